"""Tables made for a reader: rounded, in the workbook's units, and with only the columns that apply to the project."""

from collections.abc import Callable
from typing import NamedTuple

from hybridstor.language import Text
from hybridstor.writing.reports.exhibits import assumptions, money, operation, overview, ranges
from hybridstor.writing.reports.exhibits.case import Case, Shown


class Exhibit(NamedTuple):
    """`study` is the one that it needs, and `columns` those that a placeholder may ask for by name."""

    study: str
    show: Callable[[Case], Shown]
    columns: tuple[str, ...] = ()


EXHIBITS = {
    "returns": Exhibit("risk", overview.returns),
    "scenario_returns": Exhibit("scenarios", overview.scenario_returns),
    "findings": Exhibit("value", overview.all_findings, ("kind", "finding")),
    "income": Exhibit("value", money.income, ("year", *money.INCOMES, "ebitda")),
    "funding": Exhibit("value", money.funding, ("item", "sources", "uses")),
    "payback": Exhibit("value", money.payback, ("year", "cash_flow", "cumulative")),
    "cover": Exhibit("value", money.cover, ("period", "dscr", "covenant", "lock_up")),
    "yearly": Exhibit("value", money.yearly),
    "irr_map": Exhibit("sweep", ranges.irr_map),
    "swings": Exhibit("value", ranges.swings, ("input", "lower", "higher")),
    "outcomes": Exhibit("risk", ranges.outcomes, ("irr", "below", "above")),
    "uncertainties": Exhibit("risk", ranges.uncertainties, ("uncertainty", "share")),
    "week_by_hour": Exhibit("value", operation.week_by_hour, ("day", *operation.POWERS, "price")),
    "assumptions": Exhibit("", assumptions.assumptions, ("subject", "input", "value")),
}
SENTENCES: dict[str, Callable[[Case], Text]] = {
    "description": lambda case: overview.description(case.project),
    "price_basis": lambda case: assumptions.price_basis(case.project),
    "verdict": overview.verdict,
    "worst_finding": overview.worst_finding,
}
