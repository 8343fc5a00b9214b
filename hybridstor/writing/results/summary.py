"""The first sheet of the results: the figures, the checks and the warnings."""

from dataclasses import replace

from hybridstor.language import UNDEFINED, msg
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.quantities import OPERATION
from hybridstor.studies.shared.results import Results
from hybridstor.writing.results.finance.sheets import FinanceSheets
from hybridstor.writing.results.finance.workings import CHECKS
from hybridstor.writing.results.method import method_of
from hybridstor.writing.results.sections import put_figures, put_heading, put_warnings
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.layout import Area, Cell, Formula, Sheet

TITLE = msg("Summary")
NAME = TITLE.english
_PASSED, _FAILED = msg("OK"), msg("CHECK")
_OF_CONSUMERS = OPERATION[OPERATION.index("load_mwh") :]  # last, and left out where they do not apply
_RETURNS = ("irr", "npv", "pre_tax_irr", "payback_years")
# Every row is always there, so that a user's formula that points at one keeps its meaning.
_VALUE_SECTIONS = {
    msg("The project"): (*_RETURNS, "lcoe", "lcoe_with_penalty", "npc", "capex", "rate", "wacc"),
    msg("Debt and equity"): ("equity_irr", "debt", "gearing", "min_dscr", "llcr"),
    msg("What its parts add"): ("storage_irr", "storage_npv", "lcos", "addition_irr", "addition_npv"),
    msg("To meet the target IRR: values"): ("breakeven_ppa_price", "breakeven_tolling_price"),
}


def summary_sheet(project: Project, results: Results, source: str, finance: FinanceSheets | None) -> Sheet:
    sheet = Sheet(TITLE, (36, 16, 12, 76), landscape=False)
    put_heading(sheet, project.site.name or TITLE, project, source)
    row = 3
    operation = msg("Over the whole span")
    if finance:
        for title, names in _VALUE_SECTIONS.items():
            row = put_figures(sheet, row, title, {name: _live(name, finance) for name in names}, project.voice)
        row = _checks(sheet, row, finance)
        operation = msg("Operation in year {year}: values", year=project.dispatch.year)
    shown = [name for name in OPERATION if name in results.figures or name not in _OF_CONSUMERS or project.has_load]
    row = put_figures(sheet, row, operation, {name: results.figures.get(name) for name in shown}, project.voice)
    sheet.put_band(row, msg("Method"), styles.SECTION)
    sheet.put_paragraph(row + 1, method_of(project), styles.WRAPPED)
    # Last, so that their number moves nothing that a user's formula points at.
    put_warnings(sheet, row + 3, results)
    return sheet


def _live(name: str, finance: FinanceSheets) -> Cell:
    value = finance.singles[name]
    if not finance.has(name):
        return value
    return Formula(finance.formula(f"{{{name}:total}}", NAME), UNDEFINED if value is None else value)


def _checks(sheet: Sheet, row: int, finance: FinanceSheets) -> int:
    sheet.put_band(row, msg("Checks"), styles.SECTION)
    for number, check in enumerate(CHECKS, row + 1):
        passes = finance.formula(f"{{{check.name}}}<{{tolerance}}", NAME).removeprefix("=")
        verdict = _PASSED if (finance.singles[check.name] or 0) < (finance.singles["tolerance"] or 0) else _FAILED
        formula = Formula(f"=IF({passes},{{passed}},{{failed}})", verdict, {"passed": _PASSED, "failed": _FAILED})
        sheet.put(number, 0, check.label, styles.TEXT)
        sheet.put(number, 1, formula, replace(styles.TEXT, align="right", colour=styles.GREEN))
    sheet.alarms.append((Area(row + 1, 1, len(CHECKS)), _PASSED))
    return row + len(CHECKS) + 2
