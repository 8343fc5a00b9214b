"""The first sheet of the results: the figures, the checks and the warnings."""

from collections.abc import Mapping
from dataclasses import replace

from hybridstor.model.project.inputs import INPUTS
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.quantities import OPERATION, quantity
from hybridstor.studies.shared.results import Results
from hybridstor.version import __version__
from hybridstor.writing.results.finance.sheets import FinanceSheets
from hybridstor.writing.results.finance.workings import CHECKS
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.layout import Area, Cell, Formula, Said, Sheet
from hybridstor.writing.sheets.units import Units, units_of

NAME = "Summary"
_PASSED, _FAILED = "OK", "CHECK"
_OF_CONSUMERS = OPERATION[OPERATION.index("load_mwh") :]  # last, and left out where they do not apply
# Every row is always there, so that a user's formula that points at one keeps its meaning.
_VALUE_SECTIONS = {
    "The project": (
        "irr",
        "npv",
        "pre_tax_irr",
        "payback_years",
        "lcoe",
        "lcoe_with_penalty",
        "npc",
        "capex",
        "rate",
        "wacc",
    ),
    "Debt and equity": ("equity_irr", "debt", "gearing", "min_dscr", "llcr"),
    "What its parts add": ("storage_irr", "storage_npv", "lcos", "addition_irr", "addition_npv"),
    "To meet the target IRR: values": ("breakeven_ppa_price", "breakeven_tolling_price"),
}
_FORESIGHT = {
    "perfect": "Dispatch is optimal with perfect foresight of prices, so it is the most that this market could pay.",
    "day_ahead": "Dispatch is optimised a day at a time, on that day's prices.",
    "forecast": "Dispatch is planned a day at a time on a forecast, and settled at actual prices.",
}


def summary_sheet(project: Project, results: Results, source: str, finance: FinanceSheets | None) -> Sheet:
    sheet = Sheet(NAME, (36, 16, 12, 76), landscape=False)
    put_heading(sheet, Said(project.site.name) or NAME, project, source)
    row, units = 3, units_of(project)
    if finance:
        for title, names in _VALUE_SECTIONS.items():
            row = put_figures(sheet, row, title, {name: _live(name, finance) for name in names}, units)
    title = f"Operation in year {project.dispatch.year}: values" if finance else "Over the whole span"
    shown = [name for name in OPERATION if name in results.figures or name not in _OF_CONSUMERS or project.has_load]
    if finance:
        row = _checks(sheet, row, finance)
    row = put_figures(sheet, row, title, {name: results.figures.get(name) for name in shown}, units)
    sheet.put_band(row, "Method", styles.SECTION)
    sheet.put_paragraph(row + 1, method_of(project), styles.WRAPPED)
    # Last, so that their number moves nothing that a user's formula points at.
    put_warnings(sheet, row + 3, results)
    return sheet


def put_heading(sheet: Sheet, title: str, project: Project, source: str) -> None:
    sheet.put(0, 0, title, styles.TITLE)
    prices = project.series.get("price")
    span = f" Prices from {prices.timeline.span(project.site.timezone)}." if prices else ""
    sheet.put_paragraph(
        1,
        f"From {source}, by hybridstor {__version__}.{span} Fingerprint of the inputs: {project.fingerprint}.",
        styles.WRAPPED_NOTE,
    )


def put_warnings(sheet: Sheet, row: int, results: Results) -> None:
    sheet.put_band(row, "Warnings", styles.SECTION)
    for number, warning in enumerate(results.cautions or ["None."], row + 1):
        sheet.put_paragraph(number, warning, styles.WARNING if results.cautions else styles.WRAPPED)


def method_of(project: Project) -> str:
    battery = project.battery
    ages = battery.calendar_fade_per_year or battery.fade_per_1000_cycles or battery.health_by_year
    absent = {
        "ageing": not (ages or project.pv.degradation_per_year or project.wind.degradation_per_year),
        "corporate tax": not (project.tax.rate or project.tax.rate_by_year),
        "debt": not project.debt.tenor_years,
    }
    strategy = (
        _FORESIGHT[project.dispatch.foresight]
        if battery.strategy == "optimal"
        else "The battery follows a rule that ignores prices."
    )
    return (
        " ".join(
            [strategy] * project.has_storage
            + ["Returns are against buying the whole load from the grid."] * project.has_load
            + ["The storage's own IRR and NPV are before corporate tax."]
            * (project.has_storage and not absent["corporate tax"])
            + [f"There is no {name}." for name in absent if absent[name]]
        )
        or "Every year is dispatched."
    )


def _live(name: str, finance: FinanceSheets) -> Cell:
    value = finance.singles[name]
    if not finance.has(name):
        return value
    return Formula(finance.formula(f"{{{name}:total}}", NAME), styles.UNDEFINED if value is None else value)


def put_figures(sheet: Sheet, row: int, title: str, cells: Mapping[str, Cell], units: Units) -> int:
    sheet.put_band(row, title, styles.SECTION)
    for number, (name, cell) in enumerate(cells.items(), row + 1):
        label, unit, help = ("Discount rate", "%", "As stated, or else the WACC.") if name == "rate" else quantity(name)
        if (factor := units.factor(unit)) != 1:
            unit, cell = units.unit(unit), _times(cell, factor)
        sheet.put(number, 0, label, styles.TEXT)
        value = cell.value if isinstance(cell, Formula) else cell
        style = (
            styles.number(unit, replace(styles.TEXT, bold=True), value)
            if isinstance(value, int | float)
            else styles.number(unit, styles.NOTE)
        )
        if name in INPUTS:
            style = styles.input_style(INPUTS[name], style)
        sheet.put(number, 1, styles.UNDEFINED if cell is None else cell, style)
        sheet.put(number, 2, styles.unit_label(unit.strip("%")), replace(styles.NOTE, align="center"))
        sheet.put_paragraph(number, help, styles.WRAPPED_NOTE, column=3)
    return row + len(cells) + 2


def _times(cell: Cell, factor: float) -> Cell:
    if isinstance(cell, Formula):
        value = cell.value if isinstance(cell.value, str) else cell.value * factor
        return Formula(f'=IFERROR({cell.text[1:]}*{factor:g},"{styles.UNDEFINED}")', value)
    return cell * factor if isinstance(cell, int | float) else cell


def _checks(sheet: Sheet, row: int, finance: FinanceSheets) -> int:
    sheet.put_band(row, "Checks", styles.SECTION)
    for number, check in enumerate(CHECKS, row + 1):
        formula = finance.formula(f'IF({{{check.name}}}<{{tolerance}},"{_PASSED}","{_FAILED}")', NAME)
        verdict = _PASSED if (finance.singles[check.name] or 0) < (finance.singles["tolerance"] or 0) else _FAILED
        sheet.put(number, 0, check.label, styles.TEXT)
        sheet.put(number, 1, Formula(formula, verdict), replace(styles.TEXT, align="right", colour=styles.GREEN))
    sheet.alarms.append((Area(row + 1, 1, len(CHECKS)), _PASSED))
    return row + len(CHECKS) + 2
