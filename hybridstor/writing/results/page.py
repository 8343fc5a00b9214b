"""A sheet that is filled from the top down with figures, tables and charts."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hybridstor.model.project.inputs import INPUTS
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.results import Results
from hybridstor.writing.results.summary import put_figures
from hybridstor.writing.results.sweep import cells_of, header_of
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.chart_data import ROWS_A_CHART, Trace, add_chart, chart_data_sheet, money_axis
from hybridstor.writing.sheets.layout import Cell, Sheet, Style
from hybridstor.writing.sheets.units import units_of

_CHART_PX = (900, 400)


class Page:
    """A study's sheet, filled from the top down, and the sheet of numbers behind its charts."""

    def __init__(self, name: str, project: Project, results: Results) -> None:
        self.project, self.results, self.units, self.row = project, results, units_of(project), 4
        self.sheet, self.data = Sheet(name, (36, *[15] * 7), landscape=False), chart_data_sheet(f"{name} data")

    def widen(self, columns: int) -> None:
        self.sheet.widths = (*self.sheet.widths, *[15] * (columns - len(self.sheet.widths)))
        self.sheet.pages_wide = -(-len(self.sheet.widths) // 14)

    def figures(self, title: str, names: Sequence[str]) -> None:
        figures = self.results.figures
        self.row = put_figures(
            self.sheet, self.row, title, {name: figures[name] for name in names if name in figures}, self.units
        )

    def _style(self, name: str, values: pd.Series) -> Style:
        if name in INPUTS:
            return styles.input_style(INPUTS[name], styles.TEXT)
        return styles.number(self.units.quantity(name).unit, values=values)

    def table(self, title: str, table: pd.DataFrame) -> None:
        self.widen(table.shape[1])
        self.sheet.put_band(self.row, title, styles.SECTION)
        for column, name in enumerate(table):
            style = self._style(name, values := self.units.values(name, table[name]))
            align: Any = "right" if column else "left"
            self.sheet.put(
                self.row + 1,
                column,
                header_of(name, self.units),
                replace(styles.HEADER, wrap=True, align=align),
            )
            self.sheet.put_column(
                self.row + 2,
                column,
                cells_of(values.tolist(), name),
                replace(style, align=align),
            )
        self.row += len(table) + 3

    def across(self, title: str, table: pd.DataFrame, names: Sequence[str]) -> None:
        """A few rows of a table side by side, under their first column."""
        self.sheet.put_band(self.row, title, styles.SECTION)
        for column, header in enumerate([None, *table.iloc[:, 0]]):
            self.sheet.put(self.row + 1, column, header, replace(styles.RIGHT_HEADER, wrap=True))
        for row, name in enumerate(shown := [name for name in names if name in table], self.row + 2):
            self.sheet.put(row, 0, header_of(name, self.units), styles.TEXT)
            values = self.units.values(name, table[name])
            self.sheet.put_row(row, 1, cells_of(values.tolist()), self._style(name, values))
        self.row += len(shown) + 3

    def chart(self, title: str, labels: Sequence[Cell], traces: Sequence[Trace], unit: str, **look: Any) -> None:
        largest = np.nanmax(np.abs(np.array([trace.values for trace in traces], dtype=float)), initial=0)
        axis = (
            money_axis(largest)
            if unit == "EUR"
            else {"y_title": unit, "y_format": "0.0%" if unit == "%" else "General"}
        )
        chart = add_chart(self.data, title, labels, traces, size_px=_CHART_PX, **axis, **look)
        self.sheet.charts.append(replace(chart, anchor=(self.row, 0)))
        self.row += ROWS_A_CHART
