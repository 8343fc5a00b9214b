"""Where the risk study's parameters come from: what is stated, or else the user's history, or else Spain's."""

import numpy as np
import pandas as pd

from hybridstor.model.errors import InputError, counted
from hybridstor.model.project.alignment import Profiles
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import HISTORIES
from hybridstor.model.resource.calibration import LEAST_YEARS, calendar_years, estimate
from hybridstor.model.resource.paths import PARAMETERS, Uncertainty

_CRISIS = (2021, 2022)
_OUTLIER = 2  # times the median year's mean price, or that fraction of it


def uncertainty_of(project: Project, notes: list[str]) -> tuple[Uncertainty, pd.DataFrame]:
    """Also a table of each parameter and its source."""
    history = {name: _years(project, series, notes) for series, name in HISTORIES.items() if series in project.series}
    estimated, rows = estimate(history, project.site.timezone), []
    for name in PARAMETERS:
        choices = (
            (project.value(f"risk.{name}"), "stated"),
            (estimated.get(name), "history"),
            (getattr(Uncertainty, name), "default"),
        )
        value, source = next(choice for choice in choices if choice[0] is not None)
        rows.append({"parameter": f"risk.{name}", "value": value, "source": source})
    if rows[0]["source"] == "default":
        notes.append(
            "Price risk is that of Spain in 2018-20 and 2023-25. To calibrate on your own, give a price_history series."
        )
    return Uncertainty(*(row["value"] for row in rows)), pd.DataFrame(rows)  # type: ignore[arg-type]


def _years(project: Project, name: str, notes: list[str]) -> dict[int, Profiles]:
    series, left_out = project.series[name], ""
    years = calendar_years(series, project.site.timezone)
    if (
        name == "price_history"
        and not project.risk.include_crisis
        and (crisis := [year for year in _CRISIS if years.pop(year, None)])
    ):
        left_out = f" The gas crisis of {' and '.join(map(str, crisis))} is left out; risk.include_crisis takes it in."
        notes.append(left_out.strip())
    if len(years) < LEAST_YEARS:
        raise InputError(
            f"{series.source}: {name} has {counted(len(years), 'whole calendar year')}, and calibration needs "
            f"{LEAST_YEARS}.{left_out}"
        )
    means = {year: float(profiles.values["values"].mean()) for year, profiles in years.items()}
    if min(means.values()) <= 0:
        raise InputError(
            f"{series.source}: the mean of {min(means, key=means.__getitem__)} is not above zero, so it has "
            f"no volatility to measure."
        )
    median = float(np.median(list(means.values())))
    odd = [
        year
        for year, mean in means.items()
        if name == "price_history" and (year in _CRISIS or not 1 / _OUTLIER < mean / median < _OUTLIER)
    ]
    if odd and len(calm := [mean for year, mean in means.items() if year not in odd]) > 1:
        notes.append(
            f"The price history includes {', '.join(map(str, odd))}, which takes the volatility by year from "
            f"{np.log(calm).std(ddof=1):.0%} to {np.log(list(means.values())).std(ddof=1):.0%}."
        )
    return years
