"""Lays the finance rows on one timeline, each formula with the value that the model calculated for it."""

import math
import re
from dataclasses import replace

import numpy as np
from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from hybridstor.language import UNDEFINED, YES, msg
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.results import Results
from hybridstor.writing.results.finance.row import Row
from hybridstor.writing.results.finance.statements import CASH_FLOW, DEBT, INCOME
from hybridstor.writing.results.finance.values import single_values, yearly_values
from hybridstor.writing.results.finance.workings import WORKINGS
from hybridstor.writing.results.inputs_used import InputsUsed
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.cells import unit_label
from hybridstor.writing.sheets.layout import Area, Cell, Formula, Sheet

_SHEETS = {"Cash flow": CASH_FLOW, "Income": INCOME, "Debt": DEBT, "Workings": WORKINGS}
_YEAR_ROW, _TOTAL, _YEAR_0 = 3, 2, 3
_TITLES = {title.english: title for title in (msg("Cash flow"), msg("Income"), msg("Debt"), msg("Workings"))}
_YEARS_A_PAGE = 14
_REFERENCE = re.compile(r"\{([\w.@ &]+)(?::(\w+))?\}")
_YEAR = Row("year", "Year", "")


class FinanceSheets:
    def __init__(self, project: Project, results: Results, inputs: InputsUsed, step_revenue: str) -> None:
        self.lines, self.singles = yearly_values(results), single_values(project, results)
        self.years = len(self.lines["year"])  # year 0 included
        self._elsewhere = inputs.cells | {"needs_run": inputs.needs_run, "step_revenue": step_revenue}
        largest = max(abs(self.lines[name]).sum() for name in ("sales", "total_cost", "debt_service"))
        widths = (38, 9, *[max(11, len(f"{-largest:,.0f}") + 1)] * (self.years + 1))
        pages = -(-self.years // _YEARS_A_PAGE)
        self.sheets = {
            name: Sheet(_TITLES[name], widths, (_YEAR_ROW + 1, _YEAR_0), pages_wide=pages) for name in _SHEETS
        }
        placed = []
        for name, sheet in self.sheets.items():
            sheet.put(0, 0, sheet.title, styles.TITLE)
            sheet.put(
                1, 0, "In the money of each year. Costs are positive. Green cells are values from the run.", styles.NOTE
            )
            sheet.put_row(_YEAR_ROW, 0, ["Year", "Unit"], styles.HEADER)
            sheet.put_row(_YEAR_ROW, _TOTAL, ["Total", *range(self.years)], styles.RIGHT_HEADER)
            row = _YEAR_ROW + 1
            for title, definitions in _SHEETS[name].items():
                sheet.put_band(row, title, styles.SECTION)
                placed += [(name, number, definition) for number, definition in enumerate(definitions, row + 1)]
                row += len(definitions) + 1
        self._rows = {place[2].name: place for place in placed}
        for place in placed:
            self._write(*place)

    def line(self, name: str) -> Area:
        return Area(self._rows[name][1], _YEAR_0, 1, self.years)

    @property
    def timeline(self) -> Area:
        return Area(_YEAR_ROW, _YEAR_0, 1, self.years)

    def sheet_of(self, name: str) -> str:
        return self._rows[name][0]

    def has(self, name: str) -> bool:
        """Whether a figure is a cell of these sheets."""
        return name in self._rows and (not self._rows[name][2].yearly or name == "capex")

    def formula(self, template: str, sheet: str, year: int = 0) -> str:
        """A formula for a cell of `sheet`, with its names replaced by cells."""
        return "=" + _REFERENCE.sub(lambda match: self._reference(match[1], match[2], year, sheet), template)

    def _reference(self, name: str, part: str | None, year: int, from_sheet: str) -> str:
        if name in self._elsewhere:
            return self._elsewhere[name]
        sheet, row, definition = (from_sheet, _YEAR_ROW, _YEAR) if name == "year" else self._rows[name]
        prefix = "" if sheet == from_sheet else f"{quote_sheetname(sheet)}!"
        if definition.yearly and part in (None, "to_date", "before", "after"):
            here = xl_rowcol_to_cell(
                row, _YEAR_0 + year + {"before": -1, "after": 1}.get(part or "", 0), row_abs=name == "year"
            )
            return f"{prefix}{xl_rowcol_to_cell(row, _YEAR_0, col_abs=True) + ':' if part == 'to_date' else ''}{here}"
        areas = {
            "all": Area(row, _YEAR_0, 1, self.years),
            "first": Area(row, _YEAR_0),
            "rest": Area(row, _YEAR_0 + 1, 1, self.years - 1),
            "last": Area(row, _YEAR_0 + self.years - 1),
        }
        return prefix + areas.get(part or "", Area(row, _TOTAL)).reference()

    def _write(self, name: str, row: int, definition: Row) -> None:
        sheet, base = (
            self.sheets[name],
            replace(styles.TEXT, bold=True, border="top") if definition.strong else styles.TEXT,
        )
        values = self.lines[definition.name.partition("@")[0]] if definition.yearly else np.empty(0)
        style = styles.number(
            definition.unit, base if definition.formula else replace(base, colour=styles.GREEN), values
        )
        sheet.put(row, 0, definition.label, base)
        sheet.put(row, 1, unit_label(definition.unit), replace(base, bold=False, colour=styles.GREY))

        def cell(value: float | None, year: int = 0) -> Cell:
            shown = UNDEFINED if value is None or math.isnan(value) else float(value) + 0.0
            text = self.formula(definition.formula or "", name, year)
            text = text.replace('"yes"', "{yes}").replace('"n/a"', "{undefined}")
            return Formula(text, shown, {"yes": YES, "undefined": UNDEFINED}) if definition.formula else shown

        if not definition.yearly:
            sheet.put(row, _TOTAL, cell(self.singles[definition.name]), style)
            return
        sheet.put_row(row, _YEAR_0, [cell(value, year) for year, value in enumerate(values.tolist())], style)
        if definition.summed:
            total = Formula(f"=SUM({Area(row, _YEAR_0, 1, self.years).reference()})", float(values.sum()))
            sheet.put(row, _TOTAL, total, styles.number(definition.unit, base, values))
