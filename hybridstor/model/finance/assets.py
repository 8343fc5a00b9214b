"""What each asset costs, year by year."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from hybridstor.model.arrays import Array
from hybridstor.model.project.inputs import ASSETS
from hybridstor.model.project.inputs.asset import Asset
from hybridstor.model.project.inputs.money import Finance
from hybridstor.model.project.project import Project

Lines = dict[str, Array]
ASSET_LINES = ("capex", "grant", "opex", "renewals", "closing")


def asset_lines(project: Project, year: Array, index: Array, cells_renewed: Array) -> Lines:
    """`renewals` are replacements and new cells. `closing` is salvage and unused life, less decommissioning."""
    lines: Lines = {}
    nothing = np.zeros(len(year))
    for name in ASSETS:
        own = (
            own_lines(getattr(project, name), project.finance, project.horizon_years) if name in project.assets else {}
        )
        for line in (*ASSET_LINES, "running", "replaced", "retired", "unused"):
            lines[f"{name}_{line}"] = own.get(line, nothing)
    battery = project.battery
    cell_cost = battery.energy_kwh * battery.capex_per_kwh * battery.renewal_cost_fraction
    lines["battery_renewals"] = lines["battery_renewals"] + cell_cost * cells_renewed * index
    for line in ASSET_LINES:
        lines[line] = sum((lines[f"{name}_{line}"] for name in project.assets), nothing)
    return lines


@lru_cache(maxsize=256)
def own_lines(asset: Asset, finance: Finance, horizon: int) -> Mapping[str, Array]:
    """Read-only, since the cases of a study that have this asset share them."""
    start, life, cost_share = asset.build_year, asset.life_years, asset.replacement_fraction
    year = np.arange(horizon + 1.0)
    index = (1 + finance.inflation) ** year
    end = horizon if cost_share is not None else min(int(start + life), horizon)
    running, retired = ((year > start) & (year <= end)).astype(float), (year == end).astype(float)
    replaced = (cost_share or 0.0) * (
        (year > start) & (year < end) & ((year - start) // life > (year - start - 1) // life)
    )
    unused_share = -(end - start) % life / life * (1.0 if end - start <= life else cost_share or 0.0)
    unused = retired * unused_share * finance.credit_unused_life
    cost = asset.capex * index
    capex = cost * (year == start)
    dismantling = asset.decommissioning * index
    lines = {
        "running": running,
        "replaced": replaced,
        "retired": retired,
        "unused": unused,
        "capex": capex,
        "grant": capex * asset.grant_fraction,
        "opex": asset.opex_per_year * running * index,
        "renewals": cost * replaced,
        "closing": cost * (unused + retired * asset.salvage_fraction) - dismantling * retired,
    }
    for values in lines.values():
        values.flags.writeable = False
    return lines


def net_cost(lines: Mapping[str, Array], prefix: str = "") -> Array:
    capex, grant, opex, renewals, closing = (lines[prefix + line] for line in ASSET_LINES)
    return capex - grant + opex + renewals - closing
