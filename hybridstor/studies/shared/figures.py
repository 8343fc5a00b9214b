"""A valuation's figures from its accounts, with a remark on each that is undefined or not unique."""

from collections.abc import Iterator

import numpy as np

from hybridstor.language import Message, at, joined, listed, msg
from hybridstor.model.arrays import Array
from hybridstor.model.finance.ledger.ledger import Accounts
from hybridstor.model.finance.ledger.lines import Line, Solved
from hybridstor.model.finance.returns import chosen_irr, irr_roots, is_unambiguous, several_roots
from hybridstor.model.finance.statements import FIGURE_LINES, LEDGER, assets, debt, returns, timeline
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.results import NO_BATTERY, NO_DEBT

Figures = dict[str, float | None]
# The cash flow behind each rate of return.
FLOWS = {line.name: line.rule.lines[0] for line in LEDGER.lines if line.as_figure and isinstance(line.rule, Solved)}
_DISCOUNTED = (
    "npv",
    "storage_npv",
    "addition_npv",
    "npc",
    "lcoe",
    "lcos",
    "lcoe_with_penalty",
    "real_lcoe",
    "project_value",
)


def figures_of(project: Project, accounts: Accounts) -> tuple[Figures, dict[str, Message]]:
    applies = _conditions(project, accounts)
    lines = {name: line for name, line in FIGURE_LINES.items() if applies.get(name, True)}
    figures = {name: accounts.value(line) for name, line in lines.items() if name not in FLOWS}
    remarks = {}
    if figures["payback_years"] is None:
        remarks["payback_years"] = msg("payback_years is undefined: cumulative cash is still negative at the end.")
    for flows, names in _distinct_flows(accounts, {name: FLOWS[name] for name in FLOWS if name in lines}):
        roots = irr_roots(flows, accounts[timeline.elapsed])
        figures |= dict.fromkeys(names, chosen_irr(roots))
        if not is_unambiguous(roots):
            remarks |= dict.fromkeys(names, _on_the_irr(names, flows, roots))
    if not project.has_storage:
        remarks["storage_irr"] = NO_BATTERY
    remarks |= _on_discounting(project, accounts, [name for name in _DISCOUNTED if figures.get(name, 0) is None])
    if figures.get("equity_value", 0) is None:
        cause = msg("{place} is empty.", place=project.where("wacc.cost_of_equity"))
        remarks["equity_value"] = _undefined("equity_value", cause)
    if not figures["debt"]:
        remarks["min_dscr"] = NO_DEBT
    return figures, remarks


def _conditions(project: Project, accounts: Accounts) -> dict[str, object]:
    """These figures are left out, with no remark, where what they measure is not there."""
    is_staged, has_debt = accounts.value(assets.is_staged), accounts.value(debt.debt)
    return {
        "wacc": project.wacc.cost_of_equity is not None,
        "npc": project.has_load,
        "lcoe_with_penalty": project.has_load and project.load.curtailment_penalty,
        "lcos": project.has_storage,
        **dict.fromkeys(("gearing", "llcr", "average_dscr", "plcr"), has_debt),
        **dict.fromkeys(("debt_by_cover", "debt_by_gearing"), project.debt.tenor_years),
        **dict.fromkeys(("project_value", "equity_value"), project.finance.valuation_date),
        **dict.fromkeys(("addition_irr", "addition_npv"), is_staged),
    }


def _distinct_flows(accounts: Accounts, lines: dict[str, Line]) -> list[tuple[Array, list[str]]]:
    """With no tax or debt, three of the cash flows are one, but for rounding."""
    distinct: list[tuple[Array, list[str]]] = []
    for name, line in lines.items():
        flows = accounts[line]
        rounding = 1e-13 * np.abs(flows).max()
        if same := next((names for other, names in distinct if np.abs(other - flows).max() <= rounding), None):
            same.append(name)
        else:
            distinct.append((flows, [name]))
    return distinct


def _on_the_irr(names: list[str], flows: Array, roots: list[float]) -> Message:
    name, *others = names
    if roots:
        remark = joined([msg("{name} is not unique.", name=name), several_roots(roots)])
    elif flows.min() >= 0:
        cause = msg("no year's cash flow is negative, so there is no investment to earn a return on.")
        remark = _undefined(name, cause)
    elif flows.max() <= 0:
        remark = _undefined(name, msg("no year's cash flow is positive."))
    else:
        remark = _undefined(name, msg("no discount rate brings the NPV to zero."))
    return joined([remark, msg("The same holds for {names}.", names=listed(others))]) if others else remark


def _on_discounting(project: Project, accounts: Accounts, undefined: list[str]) -> Iterator[tuple[str, Message]]:
    for name in undefined:
        if accounts.value(returns.rate) is None:
            remark = msg(
                "{names} are undefined: {place} is empty, and there is no WACC.",
                names=listed(undefined),
                place=project.where("finance.discount_rate"),
            )
        elif name == "lcos":
            remark = _undefined(name, msg("no energy is discharged."))
        else:
            remark = _undefined(
                name, msg("no energy is consumed.") if project.has_load else msg("no energy is exported.")
            )
        yield name, remark


def _undefined(name: str, cause: Message) -> Message:
    return at(msg("{name} is undefined", name=name), cause)
