"""The first sheet of the results: the figures, the checks and the warnings."""

from dataclasses import replace

from hybridstor.model.project.project import Project
from hybridstor.studies.results import FIGURES, Results
from hybridstor.version import __version__
from hybridstor.writing import styles
from hybridstor.writing.cash_flow_rows import CHECKS
from hybridstor.writing.cash_flow_sheet import CashFlowSheet, single_values
from hybridstor.writing.layout import Area, Cell, Formula, Sheet

NAME = "Summary"
_PASSED, _FAILED = "OK", "CHECK"
_OPERATION = ("revenue", "storage_revenue", "cycles")
_VALUE_SECTIONS = {
    "The project": ("irr", "npv", "payback_years", "lcoe", "capex", "rate", "wacc"),
    "What the storage adds": ("storage_irr", "storage_npv"),
    "The first year": _OPERATION,
}
_METHOD = (
    "Dispatch is optimal with perfect foresight of prices, so it is the most that this market could pay. "
    "Assets do not age and are not replaced. There is no tax or debt."
)


def summary_sheet(project: Project, results: Results, source: str, cash_flow: CashFlowSheet | None) -> Sheet:
    sheet = Sheet(NAME, (38, 16, 10, 62))
    sheet.put(0, 0, project.site.name or NAME, styles.TITLE)
    span = project.series["price"].timeline.span(project.site.timezone)
    sheet.put_paragraph(1, f"From {source}, by hybridstor {__version__}. Prices from {span}.", styles.WRAPPED_NOTE)
    row = 3
    if cash_flow:
        values = single_values(project, results)
        for title, names in _VALUE_SECTIONS.items():
            row = _figures(sheet, row, title, {name: _live(name, values[name], cash_flow) for name in names})
        row = _checks(sheet, row, cash_flow, values)
    elif results.figures:
        row = _figures(sheet, row, "Over the whole span", {name: results.figures[name] for name in _OPERATION})
    else:
        sheet.put_paragraph(row, f"A sweep of {' by '.join(results.varied)}.", styles.WRAPPED)
        row += 2
    sheet.put_band(row, "Method", styles.SECTION)
    sheet.put_paragraph(row + 1, _METHOD, styles.WRAPPED)
    # Last, so that their number moves nothing that a user's formula points at.
    sheet.put_band(row + 3, "Warnings", styles.SECTION)
    for number, warning in enumerate(results.warnings or ["None."], row + 4):
        sheet.put_paragraph(number, warning, styles.WARNING if results.warnings else styles.WRAPPED)
    return sheet


def _live(name: str, value: float | str, cash_flow: CashFlowSheet) -> Cell:
    if name in _OPERATION:
        return value
    return Formula(cash_flow.formula(f"{{{name}:total}}", from_sheet=NAME), value)


def _figures(sheet: Sheet, row: int, title: str, cells: dict[str, Cell]) -> int:
    sheet.put_band(row, title, styles.SECTION)
    for number, (name, cell) in enumerate(cells.items(), row + 1):
        label, unit, help = FIGURES.get(name, ("Discount rate", "%", "As stated, or else the WACC."))
        sheet.put(number, 0, label, styles.TEXT)
        sheet.put(number, 1, cell, styles.number(unit, replace(styles.TEXT, bold=True)))
        sheet.put(number, 2, None if unit in ("", "%") else unit, replace(styles.NOTE, align="center"))
        sheet.put(number, 3, help, styles.WRAPPED_NOTE)
    return row + len(cells) + 2


def _checks(sheet: Sheet, row: int, cash_flow: CashFlowSheet, values: dict[str, float | str]) -> int:
    sheet.put_band(row, "Checks", styles.SECTION)
    for number, check in enumerate(CHECKS, row + 1):
        formula = cash_flow.formula(f'IF({{{check.name}}}<{{tolerance}},"{_PASSED}","{_FAILED}")', from_sheet=NAME)
        verdict = _PASSED if float(values[check.name]) < float(values["tolerance"]) else _FAILED
        sheet.put(number, 0, check.label, styles.TEXT)
        sheet.put(number, 1, Formula(formula, verdict), replace(styles.TEXT, align="right", colour=styles.GREEN))
    sheet.alarms.append((Area(row + 1, 1, len(CHECKS)), _PASSED))
    return row + len(CHECKS) + 2
