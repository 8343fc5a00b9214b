"""The `wind` study: the site's Weibull distribution, and what each turbine would yield at each hub height."""

from dataclasses import replace
from itertools import product

import pandas as pd

from hybridstor.model.errors import InputError, Problems
from hybridstor.model.project.project import Project
from hybridstor.model.project.timeline import HOURS_PER_YEAR
from hybridstor.model.resource import wind as speeds
from hybridstor.model.resource.outputs import hub_factor, measured_speeds, wind_series
from hybridstor.studies.shared.advice import series_advice
from hybridstor.studies.shared.results import Results


def has_wind_speeds(project: Project) -> bool:
    return project.wind.is_present and wind_series(project.wind, project.series) != ("wind",)


def wind_study(project: Project) -> Results:
    wind = project.wind
    if not has_wind_speeds(project):
        raise InputError(
            f"{project.where('wind.capacity_mw')}: this study needs a wind farm, with wind speeds or k and c."
        )
    measured = measured_speeds(wind, project.series)
    try:
        fits = {
            "Justus": speeds.fit_justus(measured.values),
            "Maximum likelihood": speeds.fit_likelihood(measured.values),
        }
    except ValueError as error:
        raise InputError(f"{measured.source}: {error}") from None
    if not wind_series(wind, project.series):
        fits = {"As stated": speeds.Weibull(wind.weibull_k or 0, wind.weibull_c_m_s or 0), **fits}
    k, c_m_s = next(iter(fits.values()))

    others = [name.strip() for name in wind.compare_turbines.replace(",", ";").split(";") if name.strip()]
    heights_m = dict.fromkeys([wind.hub_height_m, *(wind.compare_heights_m or ())])
    rows, problems = [], Problems()
    for turbine, height_m in product(dict.fromkeys([wind.turbine, *others]), heights_m):
        case, key = replace(wind, turbine=turbine, hub_height_m=height_m), "wind.compare_turbines"
        try:
            curve, key = case.curve, "wind.compare_heights_m"
            factor = hub_factor(case)
        except ValueError as error:
            problems.add(f"{project.where(key)}: {error}")
            continue
        at_hub = measured.values * factor
        mean_kw = float(curve.power_kw(at_hub).mean()) * (1 - wind.losses)
        rows.append(
            {
                "turbine": turbine or "Your curve",
                "hub_height_m": height_m,
                "mean_speed_m_s": at_hub.mean(),
                "power_density_w_m2": speeds.power_density_w_m2(at_hub),
                "yield_mwh": mean_kw * HOURS_PER_YEAR / 1000,
                "weibull_yield_mwh": speeds.yearly_mwh(curve, speeds.Weibull(k, c_m_s * factor)) * (1 - wind.losses),
                "capacity_factor": mean_kw / curve.rated_kw,
            }
        )
    problems.raise_any()
    weibull = [{"method": method, "k": fit.k, "c_m_s": fit.c_m_s * hub_factor(wind)} for method, fit in fits.items()]
    return Results(
        {},
        {"weibull": pd.DataFrame(weibull), "turbines": pd.DataFrame(rows)},
        messages=list(series_advice(project)),
        case=project,
    )
