"""The sheets of the studies that give tables: figures, tables, charts and warnings, one under another."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hybridstor.model.project.declare import as_text
from hybridstor.model.project.inputs import INPUTS
from hybridstor.model.project.project import Project
from hybridstor.studies.results import Results, quantity
from hybridstor.writing import styles
from hybridstor.writing.chart_data import ROWS_A_CHART, Trace, add_chart, chart_data_sheet, money_axis
from hybridstor.writing.layout import Cell, Sheet
from hybridstor.writing.summary_sheet import put_figures, put_heading, put_warnings
from hybridstor.writing.sweep_sheets import axis_title, cells_of, put_heat_map, put_status

_CHART_PX = (900, 400)
_MOST_LINES, _MOST_COLUMNS = 7, 60
_SHADES = ("#C6DBEF", "#9ECAE1", "#6BAED6", "#4292C6", "#2171B5", "#08519C", "#08306B")


class Page:
    """A study's sheet, filled from the top down, and the sheet of numbers behind its charts."""

    def __init__(self, name: str, project: Project, results: Results) -> None:
        self.project, self.results, self.row = project, results, 4
        self.sheet, self.data = Sheet(name, (36, *[15] * 7), landscape=False), chart_data_sheet(f"{name} data")

    def widen(self, columns: int) -> None:
        self.sheet.widths = (*self.sheet.widths, *[15] * (columns - len(self.sheet.widths)))
        self.sheet.pages_wide = -(-len(self.sheet.widths) // 14)

    def figures(self, title: str, names: Sequence[str]) -> None:
        figures = self.results.figures
        self.row = put_figures(self.sheet, self.row, title, {name: figures[name] for name in names if name in figures})

    def table(self, title: str, table: pd.DataFrame) -> None:
        self.sheet.put_band(self.row, title, styles.SECTION)
        for column, name in enumerate(table):
            unit = quantity(name).unit
            style = styles.input_style(INPUTS[name], styles.TEXT) if name in INPUTS else styles.number(unit)
            align: Any = "right" if column else "left"
            self.sheet.put(
                self.row + 1,
                column,
                axis_title(name).removesuffix(", %"),
                replace(styles.HEADER, wrap=True, align=align),
            )
            self.sheet.put_column(self.row + 2, column, cells_of(table[name].tolist()), replace(style, align=align))
        self.row += len(table) + 3

    def across(self, title: str, table: pd.DataFrame, names: Sequence[str]) -> None:
        """A few rows of a table side by side, under their first column."""
        self.sheet.put_band(self.row, title, styles.SECTION)
        for column, header in enumerate([None, *table.iloc[:, 0]]):
            self.sheet.put(self.row + 1, column, header, replace(styles.RIGHT_HEADER, wrap=True))
        for row, name in enumerate(shown := [name for name in names if name in table], self.row + 2):
            self.sheet.put(row, 0, axis_title(name).removesuffix(", %"), styles.TEXT)
            self.sheet.put_row(row, 1, cells_of(table[name].tolist()), styles.number(quantity(name).unit))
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


def _size(page: Page) -> None:
    results, objective = page.results, page.project.size.objective
    table, varied = results.tables["size"], results.varied
    page.figures("The best case", [*varied, *dict.fromkeys([objective, "npv", "irr", "lcoe", "capex"])])
    if page.project.size.method != "grid":
        return
    for key in varied[2:]:  # the surface passes through the best of the other inputs
        table = table[table[key] == (results.case or page.project).value(key)]
    down, *across = varied[:2]
    groups = list(table.groupby(across[0], sort=False)) if across else [("", table)]
    drawn = [groups[i] for i in np.unique(np.linspace(0, len(groups) - 1, _MOST_LINES).round().astype(int))]
    traces = [
        Trace(f"{as_text(value)} {INPUTS[across[0]].unit}" if across else objective, group[objective], "line", shade)
        for (value, group), shade in zip(drawn, _SHADES[-len(drawn) :], strict=True)
    ]
    labels = [as_text(value) for value in groups[0][1][down].tolist()]
    title = quantity(objective).label + (f", a line for each {quantity(across[0]).label}" if across else "")
    page.chart(
        title, labels, traces, quantity(objective).unit, x_title=axis_title(down), label_every=-(-len(labels) // 20)
    )
    if len(groups) <= _MOST_COLUMNS:
        page.widen(len(groups) + 1)
        page.row = put_heat_map(page.sheet, page.row, table, varied[:2], objective)
    else:
        page.table("Every case", table)


def _sensitivity(page: Page) -> None:
    tables, base = page.results.tables, page.results.figures["npv"] or 0.0
    page.figures(
        "The base case", ["npv", "irr", "capex", "breakeven_capex", "breakeven_ppa_price", "breakeven_tolling_price"]
    )
    change, tornado = f"{page.project.sensitivity.change:.0%}", tables["tornado"][::-1]
    traces = [
        Trace(f"{word} by {change}", tornado[f"npv_{side}"] - base, "bar", colour)
        for word, side, colour in (("Lower", "low", styles.AMBER), ("Higher", "high", styles.BLUE))
    ]
    page.chart("Change in NPV", tornado["input"].tolist(), traces, "EUR")
    page.table(f"Each input, lower and higher by {change} of itself", tables["tornado"])
    rates = tables["discount_rates"]
    looks = (("npv", styles.NAVY), ("best_npv", styles.GREEN))
    traces = [Trace(quantity(name).label, rates[name], "line", colour) for name, colour in looks if name in rates]
    page.chart("NPV by discount rate", [f"{rate * 100:g}%" for rate in rates["discount_rate"]], traces, "EUR")
    page.table("By discount rate", rates)
    page.table("By price year", tables["price_years"])


def _compare(page: Page) -> None:
    names = (
        "npv",
        "irr",
        "lcoe",
        "capex",
        "storage_irr",
        "storage_npv",
        "revenue",
        "storage_revenue",
        "cycles",
        "curtailed_mwh",
    )
    page.across("Side by side", page.results.tables["scenarios"], names)


def _wind(page: Page) -> None:
    turbines = page.results.tables["turbines"]
    page.table("Weibull distribution at hub height", page.results.tables["weibull"])
    page.table("One turbine's year", turbines)
    labels = [
        name if pd.isna(height) else f"{name}, {height:g} m"
        for name, height in turbines[["turbine", "hub_height_m"]].to_numpy()
    ]
    page.chart(
        "Capacity factor", labels, [Trace("Capacity factor", turbines["capacity_factor"], "column", styles.BLUE)], "%"
    )


PAGES: dict[str, tuple[str, Callable[[Page], None]]] = {
    "size": ("Size", _size),
    "sensitivity": ("Sensitivity", _sensitivity),
    "compare": ("Scenarios", _compare),
    "wind": ("Wind", _wind),
}


def study_sheets(study: str, project: Project, results: Results, source: str, changed_flags: str | None) -> list[Sheet]:
    """The study's own sheet, and then that of its charts' numbers if it has charts."""
    name, fill = PAGES[study]
    page = Page(name, project, results)
    put_heading(page.sheet, name, project, source)
    put_status(page.sheet, 2, changed_flags)
    fill(page)
    put_warnings(page.sheet, page.row, results)
    return [page.sheet, *[page.data] * bool(page.sheet.charts)]
