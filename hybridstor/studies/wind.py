"""The `wind` study: the site's Weibull distribution, and what each turbine would yield at each hub height."""

from dataclasses import replace
from itertools import product

import pandas as pd

from hybridstor.language import at, msg
from hybridstor.model.errors import InputError, Problems, blaming
from hybridstor.model.project.inputs.generators import Wind
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import Series
from hybridstor.model.project.timeline import HOURS_PER_YEAR
from hybridstor.model.resource import wind as speeds
from hybridstor.model.resource.outputs import hub_factor, measured_speeds, wind_series
from hybridstor.studies.shared.advice import series_advice
from hybridstor.studies.shared.results import Results

_AS_STATED, _LIKELIHOOD, _OWN_CURVE = msg("As stated"), msg("Maximum likelihood"), msg("Your curve")


def has_wind_speeds(project: Project) -> bool:
    return project.wind.is_present and wind_series(project.wind, project.series) != ("wind",)


def wind_study(project: Project) -> Results:
    wind = project.wind
    if not has_wind_speeds(project):
        cause = msg("this study needs a wind farm, with wind speeds or k and c.")
        raise InputError(at(project.where("wind.capacity_mw"), cause))
    measured = measured_speeds(wind, project.series)
    fits = {}
    if not wind_series(wind, project.series):
        fits[_AS_STATED.english] = speeds.Weibull(wind.weibull_k or 0, wind.weibull_c_m_s or 0)
    with blaming(measured.source):
        fits["Justus"] = speeds.fit_justus(measured.values)
        fits[_LIKELIHOOD.english] = speeds.fit_likelihood(measured.values)
    weibull = next(iter(fits.values()))

    others = [name.strip() for name in wind.compare_turbines.replace(",", ";").split(";") if name.strip()]
    heights_m = dict.fromkeys([wind.hub_height_m, *(wind.compare_heights_m or ())])
    rows, problems = [], Problems()
    for turbine, height_m in product(dict.fromkeys([wind.turbine, *others]), heights_m):
        with problems.gathering():
            rows.append(_yield_of(project, replace(wind, turbine=turbine, hub_height_m=height_m), measured, weibull))
    problems.raise_any()
    fitted = [{"method": method, "k": fit.k, "c_m_s": fit.c_m_s * hub_factor(wind)} for method, fit in fits.items()]
    tables = {"weibull": pd.DataFrame(fitted), "turbines": pd.DataFrame(rows)}
    labels = {label.english: label for label in (_AS_STATED, _LIKELIHOOD, _OWN_CURVE)}
    return Results({}, tables, messages=list(series_advice(project)), labels=labels, case=project)


def _yield_of(project: Project, wind: Wind, measured: Series, weibull: speeds.Weibull) -> dict[str, object]:
    with blaming(project.where("wind.compare_turbines")):
        curve = wind.curve
    with blaming(project.where("wind.compare_heights_m")):
        factor = hub_factor(wind)
    at_hub = measured.values * factor
    mean_kw = float(curve.power_kw(at_hub).mean()) * (1 - wind.losses)
    weibull_mwh = speeds.yearly_mwh(curve, speeds.Weibull(weibull.k, weibull.c_m_s * factor))
    return {
        "turbine": wind.turbine or _OWN_CURVE.english,
        "hub_height_m": wind.hub_height_m,
        "mean_speed_m_s": at_hub.mean(),
        "power_density_w_m2": speeds.power_density_w_m2(at_hub),
        "yield_mwh": mean_kw * HOURS_PER_YEAR / 1000,
        "weibull_yield_mwh": weibull_mwh * (1 - wind.losses),
        "capacity_factor": mean_kw / curve.rated_kw,
    }
