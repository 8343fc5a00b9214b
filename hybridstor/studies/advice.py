"""Warnings about projects that can be run, but are probably not what the user meant."""

from collections.abc import Iterator

import numpy as np

from hybridstor.model.errors import InputError
from hybridstor.model.project.project import Project
from hybridstor.model.resource.sample_year import is_sample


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
    prices = project.series["price"]
    if len(prices.values) >= 24 and 0 < np.abs(prices.values).max() < 1:
        yield f"{prices.source}: every price is below 1 EUR/MWh. If they are in EUR/kWh, multiply them by 1,000."


def input_advice(project: Project) -> Iterator[str]:
    battery = project.battery
    if not battery.is_present and (battery.power_mw or battery.energy_mwh):
        lacking = "duration or energy" if battery.power_mw else "power"
        yield f"The battery has no {lacking}, so it is left out."
    if battery.is_present and not battery.grid_charging and not project.pv.is_present:
        yield "The battery may not charge from the grid and the site has no generation, so it never charges."
