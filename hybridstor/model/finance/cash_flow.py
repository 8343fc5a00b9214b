"""The yearly cash flow. Year 0 pays for the assets, which run from year 1 for their lives."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hybridstor.model.arrays import Array
from hybridstor.model.finance.returns import recovery_years, wacc
from hybridstor.model.project.inputs import KW_PER_MW
from hybridstor.model.project.project import Project


class Trade(NamedTuple):
    """What crossed the grid connection over some span, at year-0 prices."""

    export_mwh: float = 0.0
    import_mwh: float = 0.0
    sales: float = 0.0
    tolls: float = 0.0
    purchases: float = 0.0

    @property
    def revenue(self) -> float:
        return self.sales - self.tolls - self.purchases


class AssetCosts(NamedTuple):
    capex: float
    opex_per_year: float
    life_years: int


def asset_costs(project: Project) -> dict[str, AssetCosts]:
    """The costs of each asset, by the prefix of its keys. An absent asset costs nothing and has no life."""
    pv, battery = project.pv, project.battery
    pv_kw, power_kw, energy_kwh = (
        size * KW_PER_MW for size in (pv.capacity_mw, battery.power_mw, battery.nameplate_mwh)
    )
    costs = {
        "pv": AssetCosts(pv_kw * pv.capex_per_kw, pv_kw * pv.opex_per_kw_year, pv.life_years),
        "battery": AssetCosts(
            power_kw * battery.capex_per_kw + energy_kwh * battery.capex_per_kwh,
            power_kw * battery.opex_per_kw_year + energy_kwh * battery.opex_per_kwh_year,
            battery.life_years,
        ),
    }
    return {name: cost if getattr(project, name).is_present else AssetCosts(0, 0, 0) for name, cost in costs.items()}


def project_wacc(project: Project) -> float | None:
    parts = project.wacc
    if parts.cost_of_equity is None:
        return None
    return wacc(parts.cost_of_equity, parts.cost_of_debt or 0.0, parts.debt_share, parts.tax_rate)


def discount_rate(project: Project) -> float | None:
    stated = project.finance.discount_rate
    return project_wacc(project) if stated is None else stated


def cash_flow(project: Project, trades: Sequence[Trade], trades_without_storage: Sequence[Trade]) -> dict[str, Array]:
    """Every line of the cash flow, from year 0, given the trade of each year from year 1. Costs are positive."""
    year = np.arange(len(trades) + 1.0)
    index = (1 + project.finance.inflation) ** year
    lines = {"year": year, "price_index": index}
    costs = asset_costs(project)
    for name, cost in costs.items():
        lines[f"{name}_running"] = running = ((year >= 1) & (year <= cost.life_years)).astype(float)
        lines[f"{name}_capex"] = cost.capex * (year == 0)
        lines[f"{name}_opex"] = cost.opex_per_year * running * index

    lines["export_mwh"], lines["import_mwh"], *money = np.array([Trade(), *trades]).T
    for name, amounts in zip(("sales", "tolls", "purchases"), money, strict=True):
        lines[f"real_{name}"], lines[name] = amounts, amounts * index
    lines["revenue"] = lines["sales"] - lines["tolls"] - lines["purchases"]
    for total in ("capex", "opex"):
        lines[total] = np.sum([lines[f"{name}_{total}"] for name in costs], axis=0)
    lines["project_cash_flow"] = lines["revenue"] - lines["opex"] - lines["capex"]
    lines["cumulative_cash_flow"] = np.cumsum(lines["project_cash_flow"])
    lines["recovery_years"] = recovery_years(lines["project_cash_flow"])
    lines["total_cost"] = lines["capex"] + lines["opex"] + lines["tolls"] + lines["purchases"]

    lines["real_revenue_without_storage"] = np.array([0.0, *(trade.revenue for trade in trades_without_storage)])
    # Subtracting before indexing keeps the years without storage at exactly zero, so they add no false IRR root.
    real_revenue = lines["real_sales"] - lines["real_tolls"] - lines["real_purchases"]
    lines["storage_revenue"] = (real_revenue - lines["real_revenue_without_storage"]) * index
    lines["storage_cash_flow"] = lines["storage_revenue"] - lines["battery_opex"] - lines["battery_capex"]
    return lines
