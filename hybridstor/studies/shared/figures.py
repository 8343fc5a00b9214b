"""A valuation's figures from its accounts, with a remark on each that is undefined or not unique."""

import numpy as np

from hybridstor.model.arrays import Array
from hybridstor.model.finance.cash_flow import Accounts, discount_rate, later_assets, project_wacc
from hybridstor.model.finance.returns import chosen_irr, irr_roots, npv, payback_years, several_roots
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.results import NO_BATTERY, NO_DEBT

Figures = dict[str, float | None]
FLOWS = {
    "irr": "project_cash_flow",
    "pre_tax_irr": "pre_tax_cash_flow",
    "equity_irr": "equity_cash_flow",
    "storage_irr": "storage_cash_flow",
    "addition_irr": "addition_cash_flow",
}
_VALUES = {
    "npv": "project_cash_flow",
    "storage_npv": "storage_cash_flow",
    "addition_npv": "addition_cash_flow",
    "npc": "net_cost",
}
_COSTS = {"lcoe": ("total_cost", "export_mwh", "exported"), "lcos": ("storage_cost", "discharge_mwh", "discharged")}
_COSTS_OF_LOAD = {
    "lcoe": ("net_cost", "load_mwh", "consumed"),
    "lcoe_with_penalty": ("penalised_cost", "load_mwh", "consumed"),
}


def _costs(project: Project) -> dict[str, tuple[str, str, str]]:
    return _COSTS | _COSTS_OF_LOAD if project.has_load else _COSTS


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


def one_figure(project: Project, accounts: Accounts, name: str) -> float | None:
    """A rate of return, a present value or the LCOE, without the work of the rest."""
    lines, rate = accounts.lines, discount_rate(project)
    if name in FLOWS:
        return chosen_irr(irr_roots(lines[FLOWS[name]]))
    if rate is None:
        return None
    if name in _VALUES:
        return npv(rate, lines[_VALUES[name]])
    cost, energy, _ = _costs(project)[name]
    return npv(rate, lines[cost]) / energy_mwh if (energy_mwh := npv(rate, lines[energy])) else None


def _rates_of_return(project: Project, accounts: Accounts, figures: Figures, remarks: dict[str, str]) -> None:
    names_by_flows: dict[bytes, list[str]] = {}  # with no tax or debt, three of them are one
    for name, line in FLOWS.items():
        if name != "addition_irr" or later_assets(project):
            names_by_flows.setdefault((accounts.lines[line] + 0.0).tobytes(), []).append(name)
    for names in names_by_flows.values():
        roots = irr_roots(flows := accounts.lines[FLOWS[names[0]]])
        figures |= dict.fromkeys(names, chosen_irr(roots))
        if len(roots) != 1:
            remark = f"not unique. {several_roots(roots)}" if roots else f"undefined: {_why_no_irr(flows)}."
            same = f" The same holds for {' and '.join(names[1:])}." * (len(names) > 1)
            remarks |= dict.fromkeys(names, f"{names[0]} is {remark}{same}")
    if not project.has_storage:
        remarks["storage_irr"] = NO_BATTERY


def _why_no_irr(flows: Array) -> str:
    if flows.min() >= 0:
        return "no year's cash flow is negative, so there is no investment to earn a return on"
    return "no year's cash flow is positive" if flows.max() <= 0 else "no discount rate brings the NPV to zero"


def _present_values(project: Project, accounts: Accounts, figures: Figures, remarks: dict[str, str]) -> None:
    absent = ("addition_npv",) * (not later_assets(project)) + ("lcos",) * (not project.has_storage)
    absent += ("npc",) * (not project.has_load) + ("lcoe_with_penalty",) * (not project.load.curtailment_penalty)
    names = [name for name in (*_VALUES, *_costs(project)) if name not in absent]
    figures |= {name: one_figure(project, accounts, name) for name in names}
    if discount_rate(project) is None:
        cause = f"{project.where('finance.discount_rate')} is empty, and there is no WACC"
        remarks |= dict.fromkeys(names, f"{', '.join(names[:-1])} and {names[-1]} are undefined: {cause}.")
    else:
        remarks |= {
            name: f"{name} is undefined: no energy is {_costs(project)[name][2]}."
            for name in names
            if figures[name] is None
        }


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
