"""The value stored with each formula: the model's own, which a spreadsheet's recalculation must reproduce."""

import numpy as np

from hybridstor.model.arrays import Array
from hybridstor.model.finance.cash_flow import discount_rate, later_assets
from hybridstor.model.finance.debt import MONTHS
from hybridstor.model.finance.returns import npv
from hybridstor.model.project.inputs import ASSETS
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.figures import FLOWS
from hybridstor.studies.shared.quantities import FIGURES
from hybridstor.studies.shared.results import Results


def yearly_values(results: Results) -> dict[str, Array]:
    lines = dict(results.workings)
    lines["investment"] = lines["capex"] - lines["grant"] - lines["closing"]
    lines["net_drawing"] = lines["debt_drawn"] - lines["debt_fee"] - lines["construction_interest"]
    return lines


def single_values(project: Project, results: Results) -> dict[str, float | None]:
    rate, lines, singles, debt = discount_rate(project), results.workings, results.singles, project.debt
    drawn, shown = project.drawdown_year, project.dispatch.year
    equity_in = float((lines["cfads"] + lines["closing"] - lines["equity_cash_flow"])[drawn])
    costs = (
        lines["total_cost"]
        + lines["unlevered_tax"]
        - lines["sales"]
        - lines["contract_revenue"]
        - lines["grid_only_cost"]
    )
    values: dict[str, float | None] = {
        **dict.fromkeys(FIGURES),
        **results.figures,
        **singles,
        "rate": rate,
        "battery_kwh": project.battery.energy_kwh,
        "is_staged": float(bool(later_assets(project))),
        "last_year": project.horizon_years,
        "drawdown_year": drawn,
        "depreciation_years": project.tax.depreciation_years or project.horizon_years,
        "first_reserve": lines["reserve"][drawn],
        "equity_in": equity_in,
        "is_sculpted": float(debt.is_sculpted and debt.target_dscr is not None),
        "gearing_cap": 1.0 if debt.max_gearing is None else debt.max_gearing,
        "months": MONTHS,
        "drawn_on_average": 0.5,
        "tiny": 1e-9,
        "tolerance": 1.0,
        "stale_inputs": 0,
        "stale_debt": float(np.abs(lines["cfads"] - lines["sizing_cfads"]) @ lines["debt_repaying"]),
        "dispatch_gap": abs(
            lines["revenue"][shown] / lines["price_index"][shown] - results.tables["dispatch"]["revenue"].sum()
        ),
        "cash_gap": abs(lines["cumulative_cash_flow"][-1] + costs.sum()),
        "funding_gap": abs(singles["funded"] - singles["debt"] - equity_in),
        "debt_left": abs(lines["debt_balance"][-1]),
        "income_gap": abs(lines["net_income"].sum() - lines["equity_cash_flow"].sum()),
    }
    for line in ("total_cost", "export_mwh", "storage_cost", "discharge_mwh", "load_mwh", "penalised_cost"):
        values[f"discounted_{line}"] = None if rate is None else npv(rate, lines[line])
    for name in ASSETS:
        asset = project.assets.get(name)
        amounts = (asset.size, asset.capex, asset.opex_per_year) if asset else (0, 0, 0)
        values |= dict(zip((f"{name}_kw", f"{name}_cost", f"{name}_upkeep"), amounts, strict=True))
        values[f"{name}_is_later"] = float(name in later_assets(project))
    for name in FLOWS:
        # Starting beside our root makes the spreadsheet find the same one where there are several.
        values[f"{name}_guess"] = 0.1 if (irr := results.figures.get(name)) is None else round(irr, 3) or 0.001
    return values
