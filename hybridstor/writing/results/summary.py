"""The first sheet of the results: the worst findings, the figures, two charts and the checks.

Users' formulas point at its figures, so each keeps the cell that it had in the first release. What does not apply is
folded, and the findings and charts lie in rows that were empty.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from hybridstor.language import UNDEFINED, Key, Message, joined, listed, msg
from hybridstor.model.finance.accounts import binding_limit
from hybridstor.model.finance.ledger.lines import Line, Section
from hybridstor.model.finance.statements import FIGURE_LINES, debt, returns
from hybridstor.model.finance.statements.checks import CHECKS, LENDERS_CHECKS
from hybridstor.model.finance.statements.timeline import tolerance
from hybridstor.model.project.inputs import STORAGE
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.findings import findings, passes
from hybridstor.studies.shared.quantities import OPERATION, STACK
from hybridstor.studies.shared.results import Results
from hybridstor.writing.results.accounts import AccountsSheets
from hybridstor.writing.results.headline import (
    FAILED,
    NOTE,
    PASSED,
    put_state_of_checks,
    put_target,
    put_worst_findings,
    targets,
    worded,
)
from hybridstor.writing.results.method import method_of
from hybridstor.writing.results.money_charts import cash_chart, cover_chart, income_chart
from hybridstor.writing.results.sections import put_figure, put_heading, put_warnings
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.cells import input_in_units, input_text
from hybridstor.writing.sheets.layout import Area, Chart, Formula, Sheet, Style

TITLE = msg("Summary")
NAME = TITLE.english
_OF_CONSUMERS = OPERATION[OPERATION.index("load_mwh") :]  # last, and left out where they do not apply
_OF_MARKETS = (*STACK, "total_revenue_per_mw", "recovered_mwh", "optimality_gap")
_LIVE = FIGURE_LINES | {"rate": returns.rate}
_RETURNS = ("irr", "npv", "pre_tax_irr", "payback_years")
_FOR_LENDERS = (
    "real_lcoe",
    "project_value",
    "equity_value",
    "average_dscr",
    "plcr",
    "debt_by_cover",
    "debt_by_gearing",
)
_LOAN = msg("Debt and equity")
_VALUE_SECTIONS = {
    msg("The project"): (*_RETURNS, "lcoe", "lcoe_with_penalty", "npc", "capex", "rate", "wacc"),
    _LOAN: ("equity_irr", "debt", "gearing", "min_dscr", "llcr"),
    msg("What its parts add"): ("storage_irr", "storage_npv", "lcos", "addition_irr", "addition_npv"),
    msg("To meet the target IRR: values"): ("breakeven_ppa_price", "breakeven_tolling_price"),
}
_KEY_FIGURES = ("irr", "npv", "equity_irr", "min_dscr")
_KEY = Style(bold=True, size=12, colour=styles.NAVY)
_IDLE_AT_ZERO = {"storage_npv", "storage_revenue", "cycles", "curtailed_mwh", "hours_at_limit", *_OF_MARKETS}
_OF_THE_STORAGE = {"storage_irr", "storage_npv", "storage_revenue"}
_OF_THE_LOAN = {*_VALUE_SECTIONS[_LOAN], "debt_by_cover", "debt_by_gearing"}
_FINDINGS_ROW, _FIRST_BAND = 2, 3
_KEY_POINTS, _CHART_POINTS, _CHART_PX = 18, 234, 300
_CHART_WIDTHS_PX = (500, 530)  # of the columns before the notes, and of the notes


def summary_sheet(
    project: Project, results: Results, source: str, finance: AccountsSheets | None, chart_data: Sheet
) -> Sheet:
    """The numbers behind its charts are added to `chart_data`."""
    sheet = Sheet(TITLE, (42, 16, 12, 76), landscape=False, heights={0: 24}, folded=set())
    put_heading(sheet, project.site.name or TITLE, project, source, _of_the_best_case(project, results))
    found = findings(project, {"value": results})
    put_worst_findings(sheet, _FINDINGS_ROW, found)
    figures, row = _Figures(sheet, project, results, finance), _FIRST_BAND
    if finance:
        for title, names in _VALUE_SECTIONS.items():
            row = figures.put(row, title, names)
            if title is _LOAN:
                _put_charts(sheet, row - 1, _charts(chart_data, project, results, finance))
        checks = _checks(sheet, row, msg("Checks"), CHECKS, finance)
        row = figures.put_operation(_below(checks), msg("Operation in year {year}: values", year=project.dispatch.year))
    else:
        row = figures.put_operation(row, msg("Over the whole span"))
    row = figures.put(row, msg("Markets and contracts, over the same time"), _OF_MARKETS)
    if finance:
        row = figures.put(row, msg("For lenders and buyers"), _FOR_LENDERS) - 1
        _binding_limit(sheet, row, finance)
        figures.fold([] if project.debt.tenor_years else [row])
        lenders = _checks(sheet, row + 2, msg("A lender's checks"), LENDERS_CHECKS, finance)
        all_pass = all(passes(check, finance.accounts) for check in (*_lines(CHECKS), *_lines(LENDERS_CHECKS)))
        put_state_of_checks(sheet, _FIRST_BAND, [checks, lenders], all_pass)
        row = _below(lenders)
    sheet.put_band(row, msg("Method"), styles.SECTION)
    method = method_of(project, results.figures.get("optimality_gap"))
    sheet.put_paragraph(
        row + 1, joined([method, msg("Rows that this project does not use are hidden.")]), styles.WRAPPED
    )
    put_warnings(sheet, row + 3, list(map(worded, found)))  # last, since their number varies
    return sheet


def _of_the_best_case(project: Project, results: Results) -> Message | None:
    """After sizing, the sheets are not of the values in the user's workbook."""
    if not results.varied:
        return None
    values = [input_in_units(key, project.value(key), project.voice) for key in results.varied]
    found = listed(joined([Key(key), input_text(value)], " = ") for key, _, value in values)
    return msg("These results are of the best case found, with {values}.", values=found)


class _Figures:
    """Puts sections of figures, and folds the rows that do not apply. Each method gives the next free row."""

    def __init__(self, sheet: Sheet, project: Project, results: Results, finance: AccountsSheets | None) -> None:
        self._sheet, self._project, self._results, self._finance = sheet, project, results, finance
        self._values = results.tables["revenue_by_month"].sum().to_dict() | results.figures
        self._targets = targets(project, finance, has_debt=bool(self._values["debt"])) if finance else {}
        size = self._values.get("capex") or abs(self._values["total_revenue"])
        self._money_format = styles.money_unit(size).scaling_format

    def put(self, row: int, title: Message, names: Sequence[str]) -> int:
        self._sheet.put_band(row, title, styles.SECTION)
        rows = dict(enumerate(names, row + 1))
        idle = [number for number, name in rows.items() if not self._put_one(number, name)]
        self.fold(idle if len(idle) < len(names) else range(row, row + len(names) + 2))
        return row + len(names) + 2

    def put_operation(self, row: int, title: Message) -> int:
        """Rows are left for a load's figures even where there is none, so that what follows never moves."""
        every = [name for name in OPERATION if name not in _OF_MARKETS]
        names = [name for name in every if name in self._values or name not in _OF_CONSUMERS or self._project.has_load]
        end = row + len(every) + 2
        self.fold(range(self.put(row, title, names), end))
        return end

    def fold(self, rows: Iterable[int]) -> None:
        self._sheet.folded = {*(self._sheet.folded or ()), *rows}

    def _put_one(self, row: int, name: str) -> bool:
        """Whether it applies."""
        cell = _live(_LIVE[name], self._finance) if self._finance and name in _LIVE else self._values.get(name)
        value = (
            self._finance.accounts.value(_LIVE[name]) if self._finance and name == "rate" else self._values.get(name)
        )
        target = self._targets.get(name)
        look = _KEY if target or name in _KEY_FIGURES else styles.TEXT
        put_figure(self._sheet, row, name, cell, self._project.voice, look, self._money_format, explained=not target)
        if look is _KEY:
            self._sheet.heights[row] = _KEY_POINTS
        if target:
            put_target(self._sheet, row, name, value, target)
            return True
        if name in _OF_THE_LOAN and not self._project.debt.tenor_years:
            return False
        if name in _OF_THE_STORAGE and self._project.assets.keys() <= set(STORAGE) and not self._project.has_load:
            return False  # it is the whole project, whose own figures are above
        if value is None:  # it applies if a warning says why it is undefined
            return self._results.remarks.get(name) in self._results.cautions
        return not (name in _IDLE_AT_ZERO and abs(value) < 1e-9)


def _charts(data: Sheet, project: Project, results: Results, finance: AccountsSheets) -> list[Chart]:
    left_px, right_px = ((width, _CHART_PX) for width in _CHART_WIDTHS_PX)
    income = income_chart(data, project, results, left_px)
    if results.figures["min_dscr"] is None:
        return [income, cash_chart(data, project, results, finance, right_px)]
    return [income, cover_chart(data, project, results, right_px)]


def _put_charts(sheet: Sheet, row: int, charts: Sequence[Chart]) -> None:
    """Side by side in one empty row, which is made as tall as they are."""
    sheet.heights[row], sheet.folded = _CHART_POINTS, set(sheet.folded or ()) - {row}
    sheet.charts += [replace(chart, anchor=(row, column)) for chart, column in zip(charts, (0, NOTE), strict=True)]


def _live(line: Line, finance: AccountsSheets) -> Formula:
    value = finance.accounts.value(line)
    return Formula(f"={finance.reference(line)}", UNDEFINED if value is None else value)


def _binding_limit(sheet: Sheet, row: int, finance: AccountsSheets) -> None:
    words = {"none": UNDEFINED, "gearing": msg("Gearing"), "interest": msg("Interest"), "cover": msg("DSCR")}
    lines = (debt.debt, debt.debt_by_gearing, debt.planned_debt, debt.by_net_value)
    size, by_gearing, repaid, net_value = map(finance.reference, lines)
    text = (
        f"=IF({size}<=0,{{none}},IF({size}>={by_gearing},{{gearing}},"
        f"IF({repaid}<{net_value}-{finance.reference(tolerance)},{{interest}},{{cover}})))"
    )
    limit = words[binding_limit(finance.accounts)]
    sheet.put(row, 0, msg("The limit that binds"), styles.TEXT)
    sheet.put(row, 1, Formula(text, limit, words), replace(styles.TEXT, bold=True, align="right"))
    note = msg("DSCR, Gearing or Interest. The last is when the weakest period could pay interest on no more debt.")
    sheet.put_paragraph(row, note, styles.WRAPPED_NOTE, column=3)


def _checks(sheet: Sheet, row: int, title: Message, section: Section, finance: AccountsSheets) -> Area:
    """Gives the cells of their verdicts."""
    sheet.put_band(row, title, styles.SECTION)
    checks = _lines(section)
    for number, check in enumerate(checks, row + 1):
        text = f"=IF({finance.reference(check)}<{finance.reference(tolerance)},{{passed}},{{failed}})"
        verdict = PASSED if passes(check, finance.accounts) else FAILED
        formula = Formula(text, verdict, {"passed": PASSED, "failed": FAILED})
        sheet.put(number, 0, check.label, styles.TEXT)
        sheet.put(number, 1, formula, replace(styles.TEXT, align="right", colour=styles.GREEN))
    verdicts = Area(row + 1, 1, len(checks))
    sheet.alarms.append((verdicts, PASSED))
    return verdicts


def _lines(section: Section) -> list[Line]:
    return [entry for entry in section.entries if isinstance(entry, Line)]


def _below(area: Area) -> int:
    """The row after the empty one that follows it."""
    return area.row + area.rows + 1
