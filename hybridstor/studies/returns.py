"""A valuation's figures from its accounts, with a remark on each that is undefined or not unique."""

import numpy as np

from hybridstor.model.arrays import Array
from hybridstor.model.finance.cash_flow import Accounts, discount_rate, later_assets, project_wacc
from hybridstor.model.finance.returns import chosen_irr, irr_roots, npv, payback_years, several_roots
from hybridstor.model.project.project import Project
from hybridstor.studies.results import NO_BATTERY, NO_DEBT

Figures = dict[str, float | None]
FLOWS = {
    "irr": "project_cash_flow",
    "pre_tax_irr": "pre_tax_cash_flow",
    "equity_irr": "equity_cash_flow",
    "storage_irr": "storage_cash_flow",
    "addition_irr": "addition_cash_flow",
}


def returns(project: Project, accounts: Accounts) -> tuple[Figures, dict[str, str]]:
    lines, remarks = accounts.lines, dict[str, str]()
    figures: Figures = {
        "capex": float(lines["capex"].sum()),
        "payback_years": payback_years(lines["project_cash_flow"]),
    }
    if figures["payback_years"] is None:
        remarks["payback_years"] = "payback_years is undefined: cumulative cash is still negative at the end."
    if (wacc := project_wacc(project)) is not None:
        figures["wacc"] = wacc
    for part in (_rates_of_return, _present_values, _cover):
        part(project, accounts, figures, remarks)
    return figures, remarks


def _rates_of_return(project: Project, accounts: Accounts, figures: Figures, remarks: dict[str, str]) -> None:
    names_by_flows: dict[bytes, list[str]] = {}  # with no tax or debt, three of them are one
    for name, line in FLOWS.items():
        if name != "addition_irr" or later_assets(project):
            names_by_flows.setdefault((accounts.lines[line] + 0.0).tobytes(), []).append(name)
    for names in names_by_flows.values():
        roots = irr_roots(flows := accounts.lines[FLOWS[names[0]]])
        figures |= dict.fromkeys(names, chosen_irr(roots))
        subject = f"{names[0]} is" if len(names) == 1 else f"{names[0]}, like {' and '.join(names[1:])}, is"
        if len(roots) != 1:
            remark = (
                f"{subject} not unique. {several_roots(roots)}"
                if roots
                else f"{subject} undefined: {_why_no_irr(flows)}."
            )
            remarks |= dict.fromkeys(names, remark)
    if not project.battery.is_present:
        remarks["storage_irr"] = NO_BATTERY


def _why_no_irr(flows: Array) -> str:
    if flows.min() >= 0:
        return "no year's cash flow is negative, so there is no investment to earn a return on"
    return "no year's cash flow is positive" if flows.max() <= 0 else "no discount rate brings the NPV to zero"


def _present_values(project: Project, accounts: Accounts, figures: Figures, remarks: dict[str, str]) -> None:
    lines, rate = accounts.lines, discount_rate(project)
    values = {"npv": "project_cash_flow", "storage_npv": "storage_cash_flow"}
    values |= {"addition_npv": "addition_cash_flow"} if later_assets(project) else {}
    costs = {"lcoe": ("total_cost", "export_mwh", "exported")}
    costs |= {"lcos": ("storage_cost", "discharge_mwh", "discharged")} if project.battery.is_present else {}
    if rate is None:
        *most, last = names = [*values, *costs]
        figures |= dict.fromkeys(names)
        cause = f"{project.where('finance.discount_rate')} is empty, and there is no WACC"
        remarks |= dict.fromkeys(names, f"{', '.join(most)} and {last} are undefined: {cause}.")
        return
    figures |= {name: npv(rate, lines[line]) for name, line in values.items()}
    for name, (cost, energy, verb) in costs.items():
        figures[name] = npv(rate, lines[cost]) / energy_mwh if (energy_mwh := npv(rate, lines[energy])) else None
        if not energy_mwh:
            remarks[name] = f"{name} is undefined: no energy is {verb}."


def _cover(project: Project, accounts: Accounts, figures: Figures, remarks: dict[str, str]) -> None:
    lines, debt = accounts.lines, accounts.singles["debt"]
    figures |= {"debt": debt, "min_dscr": float(np.nanmin(lines["dscr"])) if debt else None}
    if debt:
        figures |= {
            "gearing": debt / accounts.singles["funded"],
            "llcr": float(lines["cfads"] @ lines["debt_discount"]) / debt,
        }
    else:
        remarks["min_dscr"] = NO_DEBT
