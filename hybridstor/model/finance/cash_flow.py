"""The yearly accounts, from year 0, in the money of each year. Costs are positive."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hybridstor.model.errors import SolverError
from hybridstor.model.finance.assets import Lines, asset_lines, net_cost
from hybridstor.model.finance.debt import debt_lines
from hybridstor.model.finance.returns import recovery_years, wacc
from hybridstor.model.finance.revenue import revenue_lines
from hybridstor.model.finance.tax import depreciation_lines, tax_lines
from hybridstor.model.operation.life import Year
from hybridstor.model.operation.outcome import Totals
from hybridstor.model.project.inputs import ASSETS, STORAGE
from hybridstor.model.project.project import Project

_MONEY = (
    "sales",
    "tolls",
    "purchases",
    "generation_tax",
    "bonus",
    "renewable_value",
    "discharge_value",
    "baseload_value",
    "power_charges",
    "curtailed_cost",
    "grid_only_cost",
)
_MOST_ROUNDS = 500


class Accounts(NamedTuple):
    lines: Lines
    singles: dict[str, float]


def project_wacc(project: Project) -> float | None:
    parts = project.wacc
    if parts.cost_of_equity is None:
        return None
    return wacc(parts.cost_of_equity, parts.cost_of_debt or 0.0, parts.debt_share, parts.tax_rate)


def discount_rate(project: Project) -> float | None:
    stated = project.finance.discount_rate
    return project_wacc(project) if stated is None else stated


def later_assets(project: Project) -> tuple[str, ...]:
    """The addition: whatever is built after the first assets."""
    return tuple(name for name, asset in project.assets.items() if asset.build_year > project.first_build_year)


def accounts(
    project: Project,
    years: Sequence[Year],
    without_storage: Sequence[Totals],
    without_addition: Sequence[Totals],
    without_either: Sequence[Totals],
    signed: Accounts | None = None,
    *,
    levered: bool = True,
) -> Accounts:
    """Each sequence has a member for each year from 1. With `signed`, that case's loan is kept and not sized anew.

    Unless `levered`, the accounts stop at the project's own cash flow.
    """
    year = np.arange(len(years) + 1.0)
    index = (1 + project.finance.inflation) ** year
    columns = np.array([Totals(), *(one.totals for one in years)]).T
    lines = {
        f"real_{name}" if name in _MONEY else name: column for name, column in zip(Totals._fields, columns, strict=True)
    }
    lines |= {"year": year, "price_index": index, "calendar_year": year + project.first_calendar_year - 1}
    lines["health"] = np.array([0.0, *(one.conditions.health for one in years)])
    lines["cells_renewed"] = np.array([*(one.renewed for one in years), 0.0])  # paid for in the year before
    # Differences are taken before indexing, so that years without the asset are exactly zero and add no IRR root.
    margin, bare_margin, first_margin, least_margin = (
        np.array([0.0, *(one.margin for one in totals)])
        for totals in ([one.totals for one in years], without_storage, without_addition, without_either)
    )
    lines["real_storage_margin"], lines["real_addition_margin"] = margin - bare_margin, margin - first_margin
    lines["real_first_margin"] = first_margin - least_margin
    for name, others in (("storage", without_storage), ("addition", without_addition)):
        lines[f"real_{name}_bonus"] = lines["real_bonus"] - np.array([0.0, *(other.bonus for other in others)])
    shaved = (bare.power_charges - one.totals.power_charges for one, bare in zip(years, without_storage, strict=True))
    lines["real_discharge_value"] += np.array([0.0, *shaved])
    lines |= asset_lines(project, year, index, lines["cells_renewed"])
    lines |= revenue_lines(project, lines)
    _before_tax(project, lines)
    taxed = _tax_with_no_debt(project, lines)
    lines["project_cash_flow"] = lines["pre_tax_cash_flow"] - lines["unlevered_tax"]
    if not levered:
        return Accounts(lines, {})

    singles = _debt_and_tax(project, lines, taxed, signed)
    lines["cumulative_cash_flow"] = np.cumsum(lines["project_cash_flow"])
    lines["recovery_years"] = recovery_years(lines["project_cash_flow"])
    lines["net_income"] = lines["ebit"] - lines["finance_costs"] - lines["tax"]
    financing = lines["debt_drawn"] - lines["debt_fee"] - lines["construction_interest"] - lines["reserve_funding"]
    lines["equity_cash_flow"] = lines["pre_tax_cash_flow"] - lines["tax"] + financing - lines["debt_service"]
    due = lines["debt_service"] > 0
    lines["dscr"] = np.divide(lines["cfads"], lines["debt_service"], out=np.full(len(year), np.nan), where=due)
    return Accounts(lines, singles)


def _before_tax(project: Project, lines: Lines) -> None:
    index, later = lines["price_index"], later_assets(project)
    lines["ebitda"] = (
        lines["revenue"] + lines["contract_revenue"] + lines["grid_only_cost"] - lines["generation_tax"] - lines["opex"]
    )
    lines["spending"] = lines["capex"] - lines["grant"] + lines["renewals"]
    lines["pre_tax_cash_flow"] = lines["ebitda"] - lines["spending"] + lines["closing"]
    lines |= {f"{name}_net_cost": lines[f"{name}_capex"] for name in ASSETS}  # zero, for those that are absent
    for name in project.assets:
        lines[f"{name}_net_cost"] = net_cost(lines, f"{name}_")
    running_costs = lines["opex"] + lines["tolls"] + lines["purchases"] + lines["generation_tax"]
    lines["total_cost"] = lines["spending"] - lines["closing"] + running_costs
    lines["net_cost"] = lines["total_cost"] - lines["sales"] - lines["contract_revenue"]
    lines["penalised_cost"] = lines["net_cost"] + lines["real_curtailed_cost"] * index
    lines["storage_net_cost"] = np.sum([lines[f"{name}_net_cost"] for name in STORAGE], axis=0)

    gains = {
        name: (lines[f"real_{name}_margin"] + lines[f"real_{name}_bonus"]) * index for name in ("storage", "addition")
    }
    lines["storage_cash_flow"] = gains["storage"] + lines["battery_contracts"] - lines["storage_net_cost"]
    later_costs = sum(lines[f"{name}_net_cost"] for name in later)
    contracts = (
        lines["battery_contracts"]
        if "battery" in later
        else lines["tolling"] + lines["floor"] - lines["first_contracts"]
    )
    lines["addition_cash_flow"] = gains["addition"] + contracts - later_costs
    # What its discharge is worth, less what it adds, is what its charging cost or gave up.
    lines["storage_cost"] = lines["storage_net_cost"] + lines["real_discharge_value"] * index - lines["storage_margin"]


def _tax_with_no_debt(project: Project, lines: Lines) -> Lines:
    tax, nothing = project.tax, np.zeros(len(lines["year"]))
    scheduled = (
        [tax.scheduled(tax.rate_by_year, year) for year in lines["calendar_year"].tolist()]
        if tax.rate_by_year
        else np.nan
    )
    lines["scheduled_tax_rate"] = nothing + np.array(scheduled, dtype=float)
    lines["tax_rate"] = np.where(np.isnan(lines["scheduled_tax_rate"]), tax.rate, lines["scheduled_tax_rate"])
    lines |= depreciation_lines(lines["spending"], tax.depreciation_years or project.horizon_years)
    lines["ebit"] = lines["ebitda"] - lines["depreciation"] + lines["closing"]
    taxed = tax_lines(tax, lines["tax_rate"], lines["ebitda"], lines["ebit"], nothing)
    lines |= {f"unlevered_{name}": values for name, values in taxed.items()}
    return taxed


def _debt_and_tax(project: Project, lines: Lines, taxed: Lines, signed: Accounts | None) -> dict[str, float]:
    """Tax depends on interest, and debt on the cash left after tax, so they are taken in turn until they agree."""
    tax, debt = project.tax, project.debt
    drawn_in, before_tax = project.drawdown_year, lines["ebitda"] - lines["renewals"]
    net_capex = float((lines["capex"] - lines["grant"])[drawn_in]) if signed is None else signed.singles["net_capex"]
    sizing = before_tax - taxed["tax"] if signed is None else signed.lines["sizing_cfads"]
    for _ in range(_MOST_ROUNDS):
        loan, singles = debt_lines(debt, drawn_in, net_capex, sizing)
        finance_costs = loan["interest"] + loan["debt_costs_spread"]
        if debt.tenor_years:
            taxed = tax_lines(tax, lines["tax_rate"], lines["ebitda"], lines["ebit"], finance_costs)
        cfads = before_tax - taxed["tax"]
        if signed or not debt.is_sculpted or np.abs(cfads - sizing).max() <= 1e-12 * np.abs(cfads).max():
            lines |= (
                loan
                | taxed
                | {
                    "finance_costs": finance_costs,
                    "cfads": cfads,
                    "sizing_cfads": sizing if debt.is_sculpted else cfads,
                }
            )
            return singles
        sizing = cfads
    raise SolverError("The debt and the tax do not settle on one answer. Try an annuity sized on gearing.")
