"""Warnings about projects that can be run, but are probably not what the user meant."""

from collections.abc import Iterator

import numpy as np

from hybridstor.model.errors import InputError
from hybridstor.model.project.inputs import Site
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import Series
from hybridstor.model.project.timeline import DAY_S, HOUR_S
from hybridstor.model.resource.sample_year import is_sample

# From the east of each zone to its west, with a margin for modules that do not face south.
_SOLAR_NOON_UTC_H = {"Europe/Madrid": (11.55, 13.1), "Europe/Lisbon": (11.9, 13.2), "Atlantic/Canary": (12.4, 13.7)}


def require_assets(project: Project) -> None:
    if not (project.pv.is_present or project.battery.is_present):
        raise InputError(
            f"{project.where('battery.power_mw')}: the project has no assets. "
            f"Give the battery a power and a duration, or fill in {project.where('pv.capacity_mw')}."
        )


def series_advice(project: Project) -> Iterator[str]:
    """What is the same for all the cases of a project that use the same series."""
    yield from project.notes
    yield from project.profiles().notes
    for name in project.series_needed:
        if is_sample(name, project.series[name].values):
            yield f"The {name} series is the template's generated sample, not real data. Replace it with your own."
        if name in ("pv", "irradiance", "ghi"):
            yield from _sun_advice(project.series[name], project.site)
    prices = project.series["price"]
    if len(prices.values) >= 24 and 0 < np.abs(prices.values).max() < 1:
        yield f"{prices.source}: every price is below 1 EUR/MWh. If they are in EUR/kWh, multiply them by 1,000."


def _sun_advice(series: Series, site: Site) -> Iterator[str]:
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
        yield (
            f"{series.source}: the middle of the day's sunshine is at {winter_h:.1f} h UTC in winter and "
            f"{summer_h:.1f} h in summer, which is not solar noon. Check the clock of its times: PVGIS's are UTC."
        )


def input_advice(project: Project) -> Iterator[str]:
    battery = project.battery
    if not battery.is_present and (battery.power_mw or battery.energy_mwh):
        lacking = "duration or energy" if battery.power_mw else "power"
        yield f"The battery has no {lacking}, so it is left out."
    if battery.is_present and not battery.grid_charging and not project.pv.is_present:
        yield "The battery may not charge from the grid and the site has no generation, so it never charges."
