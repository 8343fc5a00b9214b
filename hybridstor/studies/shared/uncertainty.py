"""Where the risk study's parameters come from: what is stated, or else the user's history, or else Spain's."""

import numpy as np
import pandas as pd

from hybridstor.language import Message, at, joined, listed, msg, plural
from hybridstor.model.errors import InputError
from hybridstor.model.project.alignment import Profiles
from hybridstor.model.project.inputs import keys_of
from hybridstor.model.project.project import Project
from hybridstor.model.project.scenario import BASE
from hybridstor.model.project.series import HISTORIES
from hybridstor.model.resource.calibration import LEAST_YEARS, calendar_years, estimate
from hybridstor.model.resource.paths import PARAMETERS, Uncertainty

SOURCES = {"stated": msg("stated"), "history": msg("history"), "default": msg("default")}
_WEIGHT = "risk.scenario_weight"
_ROUNDING = 0.011  # three thirds may be typed as 33% each
_CRISIS = (2021, 2022)
_OUTLIER = 2  # times the median year's mean price, or that fraction of it


def uncertainty_of(project: Project, notes: list[Message]) -> tuple[Uncertainty, pd.DataFrame]:
    """Also a table of each parameter and its source."""
    history = {name: _years(project, series, notes) for series, name in HISTORIES.items() if series in project.series}
    estimated, rows = estimate(history, project.site.timezone), []
    for name in PARAMETERS:
        key, default = f"risk.{name}", getattr(Uncertainty, name)
        stated = project.value(key) if key in project.filled or not project.is_default(key) else None
        if name.endswith("_life_volatility") and estimated.get(name, default) < default:
            del estimated[name]  # a few calm years cannot show that prices will never change for good
        choices = {"stated": stated, "history": estimated.get(name), "default": default}
        source, value = next((source, value) for source, value in choices.items() if value is not None)
        rows.append({"parameter": key, "value": value, "source": source})
    if rows[0]["source"] == "default":
        cure = msg("To calibrate on your own, give a price_history series.")
        notes.append(joined([msg("Price risk is that of Spain in 2018-20 and 2023-25."), cure]))
    return Uncertainty(*(row["value"] for row in rows)), pd.DataFrame(rows)


def scenarios_drawn(project: Project, notes: list[Message]) -> dict[Project, float]:
    """The cases that paths vary around, each with its chance. All have the base case's loan and volatilities."""
    stated = {name: own.values.get(_WEIGHT) for name, own in project.by_scenario.items()}
    if project.scenario != BASE:
        if any(stated.values()):
            note = msg(
                "The paths vary around {name} alone. Scenarios are drawn only in the base case.", name=project.scenario
            )
            notes.append(note)
        return {project: 1.0}
    stated[BASE] = project.risk.scenario_weight
    weights = {name: weight for name, weight in stated.items() if isinstance(weight, float) and weight}
    if not project.scenarios or not weights:
        return {project: 1.0}
    total = sum(weights.values())
    each = listed(msg("{name} {share:.0%}", name=name, share=weight) for name, weight in weights.items())
    if abs(total - 1) > _ROUNDING:
        cause = msg("the chances add up to {total:.0%}, not 100%: {each}.", total=total, each=each)
        raise InputError(at(project.where(_WEIGHT), cause))
    kept = {key: project.value(key) for key in (*keys_of("debt"), *keys_of("risk"))}
    del kept["debt.construction_months"]  # it is the project's, with or without a loan
    cases = {project.in_scenario(name).with_values(kept): weight / total for name, weight in weights.items()}
    for case in cases:
        if not np.array_equal(case.calendar.months, project.calendar.months):
            cause = msg(
                "the scenario {name} does not have the base case's periods, so it cannot be drawn. Give both the "
                "same length, periods, building and delay.",
                name=case.scenario,
            )
            raise InputError(at(project.where(_WEIGHT), cause))
    notes.append(msg("Each path draws a scenario: {each}.", each=each))
    return cases


def _years(project: Project, name: str, notes: list[Message]) -> dict[int, Profiles]:
    series, is_price = project.series[name], name == "price_history"
    years = calendar_years(series, project.site.timezone)
    crisis = [year for year in _CRISIS if year in years and is_price and not project.risk.include_crisis]
    left_out = None
    if crisis:
        years = {year: profiles for year, profiles in years.items() if year not in crisis}
        left_out = msg("The gas crisis of {years} is left out; risk.include_crisis takes it in.", years=listed(crisis))
        notes.append(left_out)
    if len(years) < LEAST_YEARS:
        held = plural("{count} whole calendar year", "{count} whole calendar years", len(years))
        cause = msg("{name} has {years}, and calibration needs {least}.", name=name, years=held, least=LEAST_YEARS)
        raise InputError(joined([at(series.source, cause), left_out]))
    means = {year: float(profiles.values["values"].mean()) for year, profiles in years.items()}
    lowest = min(means, key=means.__getitem__)
    if means[lowest] <= 0:
        cause = msg("the mean of {year} is not above zero, so it has no volatility to measure.", year=lowest)
        raise InputError(at(series.source, cause))
    median = float(np.median(list(means.values())))
    odd = [year for year, mean in means.items() if year in _CRISIS or not 1 / _OUTLIER < mean / median < _OUTLIER]
    calm = [mean for year, mean in means.items() if year not in odd]
    if is_price and odd and len(calm) > 1:
        note = msg(
            "The price history includes {years}, which takes the volatility by year from {calm:.0%} to {whole:.0%}.",
            years=joined(odd, ", "),
            calm=np.log(calm).std(ddof=1),
            whole=np.log(list(means.values())).std(ddof=1),
        )
        notes.append(note)
    return years
