"""Warnings about projects that can be run, but are probably not what the user meant."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from hybridstor import language
from hybridstor.language import Amount, Message, joined, plural
from hybridstor.model.dispatch.checks import broken_warranty
from hybridstor.model.errors import InputError
from hybridstor.model.finance.ledger.ledger import Accounts
from hybridstor.model.finance.statements import assets, operation
from hybridstor.model.operation.outcome import Operation
from hybridstor.model.operation.problem import dispatch_problem
from hybridstor.model.project.declare import as_text
from hybridstor.model.project.inputs import ASSETS
from hybridstor.model.project.inputs.money import differs_from_its_table
from hybridstor.model.project.inputs.site import Site
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import BAND, HISTORIES, Sample, Series
from hybridstor.model.project.timeline import DAY_S, HOUR_S, clock
from hybridstor.model.resource.outputs import PV_SOURCES
from hybridstor.studies.shared.market_advice import (
    intraday_clock_advice,
    lasting_reserve_advice,
    market_advice,
    scenario_price_advice,
)
from hybridstor.studies.shared.money_advice import money_advice
from hybridstor.studies.shared.price_advice import price_advice
from hybridstor.studies.shared.severity import Severity, graded

# The cases of a study mostly get the same advice, which is then made, and put into words, only once.
at, msg = lru_cache(256)(language.at), lru_cache(256)(language.msg)
# From the east of each zone to its west, with a margin for modules that do not face south.
_SOLAR_NOON_UTC_H = {"Europe/Madrid": (11.55, 13.1), "Europe/Lisbon": (11.9, 13.2), "Atlantic/Canary": (12.4, 13.7)}


def require_assets(project: Project) -> None:
    if not project.can_be_valued:
        cause = msg(
            "the project has no assets. Give the battery a power and a duration, or fill in {pv} or {wind}.",
            pv=project.where("pv.capacity_mw"),
            wind=project.where("wind.capacity_mw"),
        )
        raise InputError(at(project.where("battery.power_mw"), cause))


def series_advice(project: Project) -> Iterator[Message]:
    """What is the same for all the cases of a project that use the same series."""
    yield from project.notes
    yield from project.profiles().notes
    yield from sample_advice(project)
    yield from intraday_clock_advice(project)
    yield from scenario_price_advice(project)
    used = (*project.series_needed, *HISTORIES, *BAND)
    unused = [name for name, given in project.series.items() if name not in used and not given.is_sample]
    if unused:
        yield msg("These series are there, but nothing in the project uses them: {names}.", names=", ".join(unused))
    plans_ahead = project.has_storage and project.battery.strategy == "optimal"
    if plans_ahead and project.dispatch.foresight == "forecast" and "price_forecast" not in project.series:
        yield msg("There is no price_forecast series, so each day is planned on the prices of the day before.")
    prices = project.series["price"]
    if len(prices.values) >= 24 and 0 < np.abs(prices.values).max() < 1:
        doubt = at(prices.source, "every price is below 1 EUR/MWh. If they are in EUR/kWh, multiply them by 1,000.")
        yield graded(Severity.UNSOUND, doubt)


def sample_advice(project: Project) -> Iterator[Message]:
    for name in (name for name in (*project.series_needed, *HISTORIES, *BAND) if name in project.series):
        if sample := project.series[name].sample:
            yield graded(Severity.UNSOUND, _sample_left(name, sample))
        if name in PV_SOURCES:
            yield from _sun_advice(project.series[name], project.site)


def _sample_left(name: str, sample: Sample) -> Message:
    if sample.count == sample.total:
        cause = msg("The {name} series is the template's generated sample, not real data.", name=name)
        where = sample.places and msg("That is 100% of its values, in {cells}.", cells=sample.places)
    else:
        cause = msg(
            "Part of the {name} series is still the template's generated sample, not real data: {count:,} of its "
            "{total:,} values, or {percent:g}%.",
            name=name,
            count=sample.count,
            total=sample.total,
            percent=sample.percent,
        )
        where = msg("It is in {cells}.", cells=sample.places)
    return joined([cause, where, msg("Replace it with your own.")])


def _sun_advice(series: Series, site: Site) -> Iterator[Message]:
    """The sun is a clock: sunshine whose middle is not at solar noon has been given the wrong time zone."""
    axis = series.timeline
    hours = (axis.starts_s() % DAY_S + axis.step_s / 2) / HOUR_S
    season = np.cos(2 * np.pi * (axis.starts_s() / DAY_S / 365.2425 - 0.04))  # 1 in mid-January
    weights = [series.values * in_season for in_season in (season > 0.7, season < -0.7)]
    noons_h = _SOLAR_NOON_UTC_H.get(site.timezone)
    if site.longitude is not None and abs(site.longitude) < 45:
        noons_h = 12 - site.longitude / 15 - 0.65, 12 - site.longitude / 15 + 0.65
    if not noons_h or not all(weight.sum() > 0 for weight in weights):
        return
    winter_h, summer_h = (float(np.average(hours, weights=weight)) for weight in weights)
    if abs(summer_h - winter_h) > 0.65 or not all(noons_h[0] <= hour <= noons_h[1] for hour in (winter_h, summer_h)):
        cause = msg(
            "the middle of the day's sunshine is at {winter:.1f} h UTC in winter and {summer:.1f} h in summer, which "
            "is not solar noon. Check the clock of its times: PVGIS's are UTC. If that is right, check "
            "site.timezone and site.longitude.",
            winter=winter_h,
            summer=summer_h,
        )
        yield graded(Severity.UNSOUND, at(series.source, cause))


def input_advice(project: Project) -> Iterator[Message]:
    battery, site, assets = project.battery, project.site, project.assets
    yield from market_advice(project)
    if project.has_storage and battery.strategy == "self_consumption" and not project.has_load:
        yield msg("The strategy is self_consumption and there is no load, so the storage never discharges.")
    load = project.series.get("load")
    if load and not load.unit_stated and project.workbook.units == "kw":
        yield msg("The load series has no unit in its header, and was taken as MW. If it is in kW, head it load (kW).")
    if project.has_load and (
        (project.ppa.share and project.ppa.settled_at == "generator") or project.guarantees.price_per_mwh
    ):
        yield msg("The PPA and the guarantees are also paid on the generation that the site consumes itself.")
    shaves = (project.dispatch.foresight, battery.strategy) == ("perfect", "optimal") or project.tariff.contracted_mw
    if project.tariff.power_price_per_kw_year and project.has_storage and not shaves:
        yield msg(
            "This dispatch ignores the charges on peak power. Only optimal dispatch with perfect foresight shaves them."
        )
    generators = [getattr(project, name) for name in ("pv", "wind") if name in assets]
    if battery.is_present and not generators and (not battery.grid_charging or battery.strategy != "optimal"):
        yield msg("The battery may not charge from the grid and the site has no generation, so it never charges.")
    if site.export_limit_mw and generators and len(assets) > 1:
        first = min(generators, key=lambda asset: (asset.build_year, -asset.size_mw))
        if first.size_mw < site.permit_share * site.export_limit_mw:
            yield msg(
                "The first generator has {power}, less than {share:.0%} of the export limit. In Spain, the technology "
                "that holds the permit must keep that share (RD 1183/2020, art. 27).",
                power=Amount(first.size_mw, "MW"),
                share=site.permit_share,
            )
    year = project.dispatch.year
    if idle := [ASSETS[name] for name, asset in assets.items() if asset.age(year) is None]:
        shown = {"year": year, "idle": joined(idle, ", ")}
        yield msg("The dispatch shown is of year {year}, without: {idle}. dispatch.year picks another.", **shown)


def operation_advice(project: Project, operation: Operation) -> Iterator[Message]:
    battery, problem, schedule = project.battery, operation.problem, operation.schedule
    if len(short := np.flatnonzero(schedule.unmet_mw > 1e-9)):
        yield msg(
            "{energy} of the load goes unmet, in {steps}, the first at {time}, because of the limit on imports. It is "
            "costed as if it were bought.",
            energy=Amount(schedule.unmet_mw.sum() * problem.step_h, "MWh"),
            steps=_steps(len(short)),
            time=clock(operation.conditions.profiles.timeline.starts_s()[short[0]], project.site.timezone),
        )
    if (
        np.any(problem.export_limit_mw)
        and not project.tariff.add_market_price
        and (operation.price > operation.buy).any()
    ):
        yield msg(
            "In some steps the market pays more than the tariff charges. Dispatch values exports there at the tariff."
        )
    if operation.conditions.hydrogen and battery.strategy == "optimal":
        yield from _minimum_load_advice(operation)
    if operation.hours and not battery.time_of_use_hours:
        yield msg("The best hours for the time-of-use rule are {hours}, and were used.", hours=as_text(operation.hours))
    if battery.strategy != "optimal" and problem.stores:
        problem = dispatch_problem(project, operation.conditions, operation.price)
        if limit := broken_warranty(problem, problem.stores[0], operation.schedule.stores[0]):
            yield msg("The rule breaks {limit}. Only optimal dispatch keeps to a warranty.", limit=limit)


def _minimum_load_advice(operation: Operation) -> Iterator[Message]:
    """The optimum with no minimum load is a bound. The same schedule cut back to respect it is one that can be run."""
    from hybridstor.model.dispatch.rules import replay  # numba is slow to load

    store, flows = operation.problem.stores[-1], operation.schedule.stores[-1]
    pairs = (flows.charge_mw, store.min_charge_mw), (flows.discharge_mw, store.min_discharge_mw)
    too_low = [(power_mw > 1e-9) & (power_mw < least_mw * (1 - 1e-6)) for power_mw, least_mw in pairs]
    if count := int(np.count_nonzero(too_low)):
        cut_back = replace(operation, schedule=replay(operation.problem, operation.schedule))
        yield msg(
            "Optimal dispatch relaxes the minimum load of the electrolyser and fuel cell, and is below it in {steps}. "
            "Switching them off there would cost {cost:,.0f} EUR more; the true optimum lies between.",
            steps=_steps(count),
            cost=max(operation.totals().margin - cut_back.totals().margin, 0),
        )


def value_advice(project: Project, accounts: Accounts) -> Iterator[Message]:
    unmet_mwh = accounts[operation.unmet_mwh]
    yield from (graded(Severity.UNSOUND, free) for free in _free_of_cost(project, accounts))
    yield from (graded(Severity.UNSOUND, lossless) for lossless in _free_of_losses(project))
    yield from price_advice(project)
    yield from lasting_reserve_advice(project, accounts)
    if project.tax.from_year:
        yield from _tax_table_advice(project, int(project.tax.from_year[0]))
    if unmet_mwh.max() > 1e-9:
        years, energy = np.unique(project.calendar.years[unmet_mwh > 1e-9]), Amount(unmet_mwh.sum(), "MWh")
        yield msg("Some load goes unmet in {years}: {energy} in all.", years=_years(len(years)), energy=energy)
    if (is_worn := (accounts[assets.running.of("battery")] > 0) & (accounts[operation.health] == 0)).any():
        first = int(project.calendar.years[is_worn][0])
        yield msg("The battery is worn out from year {year}, before the end of its life.", year=first)
    yield from money_advice(project, accounts)


def _free_of_losses(project: Project) -> Iterator[Message]:
    if project.pv.is_present and project.pv_source != "pv" and project.pv.system_efficiency == 1:
        yield at(
            project.where("pv.system_efficiency"),
            "the PV output is worked out from sunshine, with nothing lost to soiling, wiring or the inverter, so it is "
            "too high. State what is left, such as 86%.",
        )


def _free_of_cost(project: Project, accounts: Accounts) -> Iterator[Message]:
    """Whatever is built, replaced or renewed for nothing."""
    for name, asset in project.assets.items():
        if not accounts.value(assets.cost.of(name)):
            key = f"{name}.capex_per_{asset.size_unit}"
            yield at(project.where(key), "this asset has no CAPEX, so it is valued as if free.")
        elif asset.replacement_fraction == 0 and asset.build_year + asset.life_years < project.horizon_years:
            yield at(
                project.where(f"{name}.replacement_fraction"),
                "at 0, a new one comes free after each life. State its cost, or empty this if it is not replaced.",
            )
    if project.battery.renewal != "none" and accounts[operation.cells_renewed].any():
        for key in ("battery.renewal_cost_fraction", "battery.capex_per_kwh"):
            if not project.value(key):
                yield at(
                    project.where(key), "at 0, new cells come free. State their cost, or set battery.renewal to none."
                )


def _tax_table_advice(project: Project, table_start: int) -> Iterator[Message]:
    """A rate that is changed for the whole life, and serves only its first years."""
    years_before = table_start - project.first_calendar_year
    if not project.first_build_year < years_before < project.horizon_years:
        return
    for key in ("tax.rate", "tax.generation_rate"):
        if project.value(f"{key}_by_year") and differs_from_its_table(project, key):
            cause = msg("this serves only before {year}. From then on, {key}_by_year does.", year=table_start, key=key)
            yield at(project.where(key), cause)


@lru_cache
def _years(count: int) -> Message:
    return plural("{count} year", "{count:,} years", count)


def _steps(count: int) -> Message:
    return plural("{count} step", "{count:,} steps", count)
