"""Each year's revenue, from the market and from contracts, in the money of that year."""

import numpy as np

from hybridstor.model.arrays import Array
from hybridstor.model.finance.assets import Lines
from hybridstor.model.operation.conditions import in_term, ppa_start
from hybridstor.model.project.inputs.asset import KW_PER_MW
from hybridstor.model.project.project import Project


def revenue_lines(project: Project, lines: Lines) -> Lines:
    """`lines` has the dispatch's totals, as `real_...` where they are money, and the assets' flags."""
    year, index, battery = lines["year"], lines["price_index"], project.battery
    ppa, tolling, floor, capacity = project.ppa, project.tolling, project.floor, project.capacity
    new = {
        name: lines[f"real_{name}"] * index
        for name in ("sales", "tolls", "purchases", "generation_tax", "grid_only_cost")
    }
    new["revenue"] = new["sales"] - new["tolls"] - new["purchases"]

    new["ppa_on"] = in_term(ppa_start(project), ppa.years, year) * float(bool(project.assets) or project.has_load)
    new["ppa_price"] = price = ppa.price_per_mwh * index**ppa.indexed
    as_produced = price * lines["renewable_mwh"] - lines["real_renewable_value"] * index
    new["ppa_as_produced"] = new["ppa_on"] * ppa.share * as_produced
    new["ppa_baseload"] = (
        new["ppa_on"] * ppa.baseload_mw * (price * lines["hours"] - lines["real_baseload_value"] * index)
    )
    new["guarantees"] = project.guarantees.price_per_mwh * lines["renewable_mwh"] * index

    def while_battery_runs(years: int | None) -> Array:
        return in_term(battery.build_year, years, year) * lines["battery_running"]

    kw = battery.size_mw * KW_PER_MW
    new["storage_margin"] = margin = lines["real_storage_margin"] * index
    for name, contract in (("tolling", tolling), ("floor", floor), ("capacity", capacity)):
        new[f"{name}_on"] = while_battery_runs(contract.years)
    fee = kw * tolling.price_per_kw_year * index**tolling.indexed
    new["floor_level"] = level = kw * floor.price_per_kw_year * index**floor.indexed

    def in_place_of(margin: Array) -> tuple[Array, Array]:
        upside = floor.upside_share * (margin - level).clip(min=0)
        tolled = new["tolling_on"] * (fee - margin) * (tolling.price_per_kw_year > 0)
        return tolled, new["floor_on"] * (level + upside - margin) * (floor.price_per_kw_year > 0)

    new["tolling"], new["floor"] = in_place_of(margin)
    new["first_contracts"] = np.add(*in_place_of(lines["real_first_margin"] * index))  # with no later assets
    new["capacity"] = new["capacity_on"] * kw * capacity.firm_fraction * capacity.price_per_kw_year
    new["balancing"] = lines["battery_running"] * battery.balancing_income_per_year * index

    new["battery_contracts"] = new["tolling"] + new["floor"] + new["capacity"] + new["balancing"]
    new["contract_revenue"] = (
        new["ppa_as_produced"] + new["ppa_baseload"] + new["guarantees"] + new["battery_contracts"]
    )
    return new
