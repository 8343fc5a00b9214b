"""The `firm` study: how much storage keeps a PV site's demand met, given forecasts that may be wrong."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridstor.language import Amount, Key, Message, at, msg, plural
from hybridstor.model.arrays import Array, IntArray
from hybridstor.model.dispatch.firm import Days, Replay, capacities_mwh, plans_mw, replay
from hybridstor.model.errors import InputError
from hybridstor.model.project.conflicts import check_project
from hybridstor.model.project.declare import Value
from hybridstor.model.project.project import Project
from hybridstor.model.project.timeline import HOURS_PER_YEAR
from hybridstor.model.resource.forecast.skill import FIRST_HOURS, WHOLE_DAY, scores
from hybridstor.model.resource.load import household_mw
from hybridstor.studies.firm.forecasts import Forecasts
from hybridstor.studies.shared.advice import sample_advice
from hybridstor.studies.shared.results import Results
from hybridstor.studies.value import value_study

_USUAL_SHARE = 0.8
_FOR_THE_MEAN = (0.1, 0.3, 0.5, 0.7, 0.9)
_SIZE_STEP_H, _SIZES_AT_ONCE, _MOST_SIZES = 0.05, 40, 2000
_FORECASTERS = msg("vendor"), msg("statistical"), msg("network"), msg("climatology")
_SKIES = {msg("clear"): 0.9, msg("cloudy"): 0.1}  # how far each example is from the dullest day to the brightest
_LABELS = {label.english: label for label in (*_FORECASTERS, *_SKIES, FIRST_HOURS, WHOLE_DAY)}
_NO_SIZE = msg(
    "{figure} is undefined: no size meets the target, since output falls below the forecast too often. Lower the "
    "target, or try a smaller tail. The other figures are for the worst day's size.",
    figure=Key("storage_mwh"),
)


class _Band(NamedTuple):
    """The days under one pair of quantiles."""

    tail: float
    days: Days
    needed_mwh: Array
    plan_mw: Array
    actual_mw: Array

    def replay(self, sizes_mwh: Array | list[float]) -> Replay:
        return replay(self.days, self.plan_mw, self.actual_mw, np.array(sizes_mwh)[:, None])


def firm_study(project: Project) -> Results:
    forecasts, firm = Forecasts(project), project.firm
    measured, rating_mw = forecasts.measured, project.pv.size_mw
    tails = firm.tails[:1] if forecasts.source == "vendor" else firm.tails
    levels = [*_FOR_THE_MEAN, *tails, *(1 - tail for tail in tails)]
    issues = forecasts.days_to_size()
    quantiles = forecasts.quantiles(issues, levels)
    whole = np.isfinite(quantiles).all(axis=(0, 2)) & np.isfinite(measured.values[measured.ahead(issues)]).all(axis=1)
    if not whole.any():
        cause = msg(
            "no day has both a whole forecast and whole measurements. A network gives none for the days up to the end "
            "of its training, nor without recent maps."
        )
        raise InputError(at(forecasts.place, cause))
    issues, by_level = issues[whole], dict(zip(levels, quantiles[:, whole], strict=True))
    working_mw = project.pv.working_mw(project.pv.build_year + 1)
    actual_mw = working_mw * measured.values[measured.ahead(issues)]
    expected_mw = working_mw * np.mean([by_level[level] for level in _FOR_THE_MEAN], axis=0)
    demand_mw = _demand_mw(forecasts, issues, expected_mw)
    bands = []
    for tail in tails:
        low_mw, high_mw = working_mw * by_level[tail], working_mw * by_level[1 - tail]
        days = Days(low_mw, high_mw, demand_mw, measured.timeline.step_h, firm.initial_fraction)
        needed_mwh = capacities_mwh(days)
        bands.append(_Band(tail, days, needed_mwh, plans_mw(days, needed_mwh), actual_mw))

    size_mwh, band = _recommended(bands, firm.target, rating_mw)
    shown_mwh = float(band.needed_mwh.max()) if size_mwh is None else size_mwh
    run = band.replay([shown_mwh])
    skill = _skill(forecasts, issues, by_level, tails)
    figures: dict[str, float | None] = {
        "storage_mwh": size_mwh,
        "storage_h": None if size_mwh is None else round(size_mwh / rating_mw, 9),
        "tail": band.tail,
        "violation_share": float(run.violations.mean()),
        "worst_day_mwh": float(band.needed_mwh.max()),
        "top_up_mwh": float(np.maximum(firm.initial_fraction * shown_mwh - run.stored_mwh[0, :, -1], 0).mean()),
        "days_sized": float(len(issues)),
        "days_left_out": float((~whole).sum()),
    }
    dates = measured.timeline.index[issues].tz_convert(project.site.timezone).strftime("%Y-%m-%d")
    needs = [pd.DataFrame({"date": dates, "tail": tried.tail, "needed_mwh": tried.needed_mwh}) for tried in bands]
    tables = {
        "violations": pd.DataFrame([row for tried in bands for row in _violations(tried, firm.sizes_h, rating_mw)]),
        "skill": skill,
        "days": pd.concat(needs, ignore_index=True),
        "example_days": _examples(forecasts, issues, band, run),
    }
    notes = [*forecasts.profiles.notes, *sample_advice(project), *_advice(project, figures, skill)]
    cost = _costed(project, size_mwh, float(demand_mw.mean()))
    messages = list(dict.fromkeys([*notes, *cost.messages]))
    return replace(cost, figures=figures | cost.figures, tables=tables | cost.tables, messages=messages, labels=_LABELS)


def _demand_mw(forecasts: Forecasts, issues: IntArray, expected_mw: Array) -> Array:
    project, profiles = forecasts.project, forecasts.profiles
    share = project.firm.demand_share if project.has_load or project.firm.demand_share is not None else _USUAL_SHARE
    load_mw = profiles.values["load"] if project.has_load else household_mw(profiles.timeline, project.site.timezone, 1)
    demand_mw = load_mw[forecasts.measured.ahead(issues)]
    if share is None or "load" in project.series or project.ev.chargers:
        return demand_mw
    totals_mw = demand_mw.sum(axis=1, keepdims=True)
    wanted_mw = demand_mw * share * expected_mw.sum(axis=1, keepdims=True)
    return np.asarray(wanted_mw / np.where(totals_mw > 0, totals_mw, 1))


def _recommended(bands: list[_Band], target: float | None, rating_mw: float) -> tuple[float | None, _Band]:
    if target is None:
        return float(bands[0].needed_mwh.max()), bands[0]
    # Beyond this, the store could take a whole day at the rating, or give it, on top of any plan.
    most_mwh = 2 * max(band.needed_mwh.max() for band in bands) + 24 * rating_mw
    step_mwh = _SIZE_STEP_H * rating_mw * np.ceil(most_mwh / (_SIZE_STEP_H * rating_mw * _MOST_SIZES))
    within_reach = [band for band in bands if band.replay([most_mwh]).violations.mean() <= 1 - target + 1e-12]
    for first in range(0, _MOST_SIZES + 1, _SIZES_AT_ONCE) if within_reach else ():
        sizes_mwh = np.arange(first, first + _SIZES_AT_ONCE) * step_mwh
        shares = np.array([band.replay(sizes_mwh).violations.mean(axis=(1, 2)) for band in within_reach])
        if len(enough := np.flatnonzero(shares.min(axis=0) <= 1 - target + 1e-12)):
            return round(float(sizes_mwh[enough[0]]), 12), within_reach[shares[:, enough[0]].argmin()]
    return None, min(bands, key=lambda band: band.tail)


def _violations(band: _Band, sizes_h: tuple[float, ...], rating_mw: float) -> Iterator[dict[str, float]]:
    for size_h in sizes_h:
        run = band.replay([size_h * rating_mw])
        parts = {"violation": run.violations, "overflow": run.overflows, "dry": run.runs_dry, "short": run.falls_short}
        size = {"tail": band.tail, "storage_h": size_h, "storage_mwh": size_h * rating_mw}
        yield size | {f"{name}_share": float(flags.mean()) for name, flags in parts.items()}


def _skill(forecasts: Forecasts, issues: IntArray, own: Mapping[float, Array], tails: Sequence[float]) -> pd.DataFrame:
    sources = {forecasts.source: own}
    if forecasts.source != "vendor":
        usual = forecasts.climatology(issues, list(own))
        if np.isfinite(usual).all():
            sources["climatology"] = dict(zip(own, usual, strict=True))
    rows = [
        {"forecaster": source, "tail": tail, **score}
        for tail in tails
        for source, quantiles in sources.items()
        for score in scores(forecasts.measured, issues, tail, quantiles[tail], quantiles[1 - tail])
    ]
    return pd.DataFrame(rows, columns=["forecaster", "tail", "horizon", "coverage", "pinball_loss"])


def _examples(forecasts: Forecasts, issues: IntArray, band: _Band, run: Replay) -> pd.DataFrame:
    by_energy, tables = np.argsort(band.actual_mw.sum(axis=1)), []
    times = forecasts.measured.timeline.index.tz_convert(forecasts.project.site.timezone)
    for sky, place in _SKIES.items():
        day = by_energy[int(place * len(issues))]
        columns = {
            "sky": sky.english,
            "time": times[forecasts.measured.ahead(issues)[day]].strftime("%Y-%m-%d %H:%M"),
            "low_mw": band.days.low_mw[day],
            "high_mw": band.days.high_mw[day],
            "generation_mw": band.actual_mw[day],
            "load_mw": band.days.demand_mw[day],
            "output_mw": run.output_mw[day],
            "stored_mwh": run.stored_mwh[0, day],
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def _advice(project: Project, figures: Mapping[str, float | None], skill: pd.DataFrame) -> Iterator[Message]:
    if figures["storage_mwh"] is None:
        yield _NO_SIZE
    if not project.has_load:
        yield msg(
            "The project has no demand, so households are taken to use {share:.0%} of each day's expected PV output. "
            "Both the size and its valuation are of a site with that demand.",
            share=_USUAL_SHARE if project.firm.demand_share is None else project.firm.demand_share,
        )
    if left_out := int(figures["days_left_out"] or 0):
        days = plural("{count} day", "{count:,} days", left_out)
        yield msg("Left out, for missing data or a missing forecast: {days}.", days=days)
    top_up_mwh = figures["top_up_mwh"] or 0
    if top_up_mwh > 0.01 * (figures["worst_day_mwh"] or 0):
        yield msg(
            "Each day starts with the store {share:.0%} full. On average it ends {energy} below that, which the grid "
            "would have to make up.",
            share=project.firm.initial_fraction,
            energy=Amount(top_up_mwh, "MWh"),
        )
    own = skill[(skill["forecaster"] != "climatology") & (skill["horizon"] == WHOLE_DAY.english)]
    for tail, coverage in own[own["coverage"] < 0.95 - 2 * own["tail"]][["tail", "coverage"]].to_numpy():
        shares = {"due": 1 - 2 * tail, "held": coverage}
        yield msg("The forecast's band should hold {due:.0%} of daylight measurements, and holds {held:.0%}.", **shares)
    if project.wind.is_present or "tank" in project.assets:
        yield msg("The size is for the PV plant alone. Wind and hydrogen count only in its valuation.")


def _costed(project: Project, usable_mwh: float | None, mean_demand_mw: float) -> Results:
    """The valuation with a battery that can hold this much above its floor, under the project's own strategy."""
    battery = project.battery
    if usable_mwh is None:
        return Results({}, {}, messages=project.notes, remarks={"storage_mwh": _NO_SIZE}, case=project)
    sized: dict[str, Value] = {
        "battery.modules": 1,
        "battery.energy_mwh": usable_mwh / (battery.first_health * battery.availability * (1 - battery.floor_fraction)),
        "battery.power_mw": battery.modules * battery.power_mw or project.pv.size_mw,
        "battery.charge_power_mw": (battery.charge_power_mw or 0) * battery.modules or None,
    }
    yearly_mwh = mean_demand_mw * HOURS_PER_YEAR
    if not project.has_load:
        sized["load.household_mwh"] = yearly_mwh
    case = project.with_values(sized, msg("sized"))
    try:
        check_project(case, whole_years=True)
    except InputError as error:
        note = msg("The size is not costed. {problem}", problem=error.messages[0])
        return Results({}, {}, messages=[*project.notes, note], case=project)
    results = value_study(case)
    is_household = project.has_load and "load" not in project.series and not project.ev.chargers
    if not is_household or abs(yearly_mwh / project.load.household_mwh - 1) <= 0.1:
        return results
    note = msg(
        "The size is for a demand of {sized} a year, from firm.demand_share, and it is valued with {stated}. Empty "
        "that input to size for the demand stated.",
        sized=Amount(yearly_mwh, "MWh"),
        stated=Amount(project.load.household_mwh, "MWh"),
    )
    return replace(results, messages=[note, *results.messages])
