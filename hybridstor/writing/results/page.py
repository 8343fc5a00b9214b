"""A sheet that is filled from the top down with figures, tables and charts."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hybridstor.language import Message, Text, Voice, joined, msg
from hybridstor.model.project.inputs import INPUTS
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.results import Results
from hybridstor.writing.results.sections import put_figures
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.cells import cells_of, header_of, in_units, unit_of
from hybridstor.writing.sheets.chart_data import ROWS_A_CHART, Trace, add_chart, chart_data_sheet, money_axis
from hybridstor.writing.sheets.layout import Cell, Sheet, Style

_CHART_PX = (900, 400)


class Page:
    """A study's sheet, filled from the top down, and the sheet of numbers behind its charts."""

    def __init__(self, title: Message, project: Project, results: Results, voice: Voice) -> None:
        self.project, self.results, self.voice = project, results, voice
        self.sheet = Sheet(title, (36, *[15] * 7), landscape=False)
        self.data = chart_data_sheet(msg("{study} data", study=title))
        self.row = 4

    def widen(self, columns: int) -> None:
        self.sheet.widths = (*self.sheet.widths, *[15] * (columns - len(self.sheet.widths)))
        self.sheet.pages_wide = -(-len(self.sheet.widths) // 14)

    def fold(self, rows: Iterable[int]) -> None:
        self.sheet.folded = {*(self.sheet.folded or ()), *rows}

    def explain_figures(self, *first: Text) -> None:
        """Above tables that have no room for each figure's meaning."""
        terms = msg(
            "Revenue and operation are those of year {year}, at year-0 prices. Revenue is the day-ahead market's "
            "alone; total revenue adds the other markets and the contracts.",
            year=self.project.dispatch.year,
        )
        of_storage = msg("The storage's own IRR and NPV are before corporate tax.")
        self.sheet.put_paragraph(3, joined([*first, terms, of_storage]), styles.WRAPPED)

    def figures(self, title: Message, names: Sequence[str]) -> None:
        shown = {name: self.results.figures[name] for name in names if name in self.results.figures}
        self.row = put_figures(self.sheet, self.row, title, shown, self.voice)

    def _column(self, table: pd.DataFrame, name: str) -> tuple[Sequence[Cell], Style]:
        values = in_units(name, table[name], self.voice)
        cells = cells_of(values.tolist(), self.results.labels)
        if name in INPUTS:
            return cells, styles.input_style(INPUTS[name], styles.TEXT)
        return cells, styles.number(unit_of(name, self.voice), values=values)

    def table(self, title: Message, table: pd.DataFrame) -> None:
        self.widen(table.shape[1])
        self.sheet.put_band(self.row, title, styles.SECTION)
        for column, name in enumerate(table):
            cells, style = self._column(table, name)
            align: Any = "right" if column else "left"
            header_style = replace(styles.COLUMN_HEADER, align=align)
            self.sheet.put(self.row + 1, column, header_of(name, self.voice), header_style)
            self.sheet.put_column(self.row + 2, column, cells, replace(style, align=align))
        self.row += len(table) + 3

    def across(self, title: Message, table: pd.DataFrame, names: Sequence[str]) -> None:
        """A few rows of a table side by side, under their first column."""
        self.widen(len(table) + 1)
        self.sheet.put_band(self.row, title, styles.SECTION)
        headers, _ = self._column(table, table.columns[0])
        self.sheet.put_row(self.row + 1, 0, [None, *headers], styles.COLUMN_HEADER)
        shown = [name for name in names if name in table]
        for row, name in enumerate(shown, self.row + 2):
            self.sheet.put(row, 0, header_of(name, self.voice), styles.TEXT)
            self.sheet.put_row(row, 1, *self._column(table, name))
        self.row += len(shown) + 3

    def chart(self, title: Message, labels: Sequence[Cell], traces: Sequence[Trace], unit: Text, **look: Any) -> None:
        largest = np.nanmax(np.abs(np.array([trace.values for trace in traces], dtype=float)), initial=0)
        y_format = "0.0%" if unit == "%" else "General"
        axis = money_axis(largest) if unit == "EUR" else {"y_title": unit, "y_format": y_format}
        chart = add_chart(self.data, title, labels, traces, size_px=_CHART_PX, **axis, **look)
        self.sheet.charts.append(replace(chart, anchor=(self.row, 0)))
        self.row += ROWS_A_CHART
