"""How much of its rated power a battery can deliver, which is what its contracts pay for."""

import numpy as np

from hybridstor.model.operation.prices import price_year
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import GRID_LIMITS


def power_share(project: Project, year: int | None = None, *, alone: bool = False) -> float:
    """Its working power, as far as its inverter and the grid let it out and, `alone` or with no generator, in.

    A series of limits counts by its mean in that project `year`, or else in all.
    """
    battery, pv, kept = project.battery, project.pv, project.site.transformer_efficiency
    if not battery.is_present:
        return 0.0
    working_mw = battery.size_mw * battery.availability
    if battery.coupling == "dc":
        # Not times pv.availability, by which a low yield is stated too: a fee does not follow the sunshine.
        working_mw = min(working_mw, pv.size_mw / (pv.dc_ac_ratio or 1))
    out_mw = working_mw if project.has_load else _mean_mw(project, year, "export_limit", working_mw * kept) / kept
    if not alone and project.assets.keys() & {"pv", "wind"}:
        return out_mw / battery.size_mw
    if not battery.grid_charging:
        return 0.0
    in_mw = _mean_mw(project, year, "import_limit", working_mw / kept) * kept
    grid = project.grid
    return min(out_mw * (1 - grid.curtailed_share), in_mw * (1 - grid.interrupted_share)) / battery.size_mw


def has_limits_by_year(project: Project) -> bool:
    return any(limit in project.series for limit in GRID_LIMITS) and project.price_years > 1


def _mean_mw(project: Project, year: int | None, limit: str, wanted_mw: float) -> float:
    """What the site's own limit, and any series of it, let through on average."""
    stated_mw: float | None = getattr(project.site, f"{limit}_mw")
    allowed_mw = wanted_mw if stated_mw is None else min(wanted_mw, stated_mw)
    if limit not in project.series:
        return allowed_mw
    profiles = project.profiles()
    if year and has_limits_by_year(project):
        profiles = project.years()[price_year(project, year, project.price_years)]
    return float(np.minimum(profiles.values[limit], allowed_mw).mean())
