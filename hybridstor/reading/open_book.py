"""Reads sheets of a workbook that is open in Excel, through xlwings."""

import math
from collections.abc import Collection, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import chain, product
from typing import Any

from hybridstor.model.errors import Problems
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import SERIES_SHEETS
from hybridstor.model.project.timeline import DAY_ZERO, DAYS_FROM_1900_TO_1904
from hybridstor.reading.curve.pasted import MOST_ROWS
from hybridstor.reading.grid import UNNAMED_ERROR, Fault, Grid, fault_of
from hybridstor.reading.input_tables import found_in, table_entries
from hybridstor.reading.scenarios.columns import scenarios_in
from hybridstor.reading.scenarios.roll import ScenarioCells
from hybridstor.reading.sheet_names import titles_for
from hybridstor.reading.table_layout import COLUMN_KEYS
from hybridstor.reading.unit_cells import unit_cells

_LONGEST_COLUMN = 200  # of an input's values
_NOT_SUMMED = (str, bool, Fault, type(None))


def read_open_sheets(book: Any, wanted: Collection[str], dates_from_1904: bool) -> list[Grid]:
    sheets = {sheet.name: sheet for sheet in book.sheets}
    titles = [title for name in wanted for title in titles_for(name, sheets)]
    return [read_range(sheet.used_range, dates_from_1904) for title, sheet in sheets.items() if title in titles]


def read_range(cells: Any, dates_from_1904: bool) -> Grid:
    raw = cells.raw_value
    if Decimal in _types(_as_rows(raw)):
        raw = cells.api.Value2  # Windows rounds a cell that is formatted as currency
    origin = cells.row - 1, cells.column - 1
    return Grid(cells.sheet.name, rows_of_raw(raw), origin=origin, dates_from_1904=dates_from_1904)


def rows_of_raw(raw: object) -> Sequence[Sequence[object]]:
    """Cells from what Excel delivers. xlwings' usual converter is slow, and turns some errors into empty cells."""
    rows = _as_rows(raw)
    return rows if _types(rows) <= {float, str, bool, type(None)} else [list(map(_cell, row)) for row in rows]


def _as_rows(raw: Any) -> Sequence[Sequence[object]]:
    if not isinstance(raw, list | tuple):
        return [[raw]]
    return raw if isinstance(raw[0], list | tuple) else [raw]


def _types(rows: Sequence[Sequence[object]]) -> set[type]:
    return set(map(type, chain.from_iterable(rows)))


def _cell(raw: object) -> object:
    if isinstance(raw, datetime):
        return raw.replace(tzinfo=None)  # Windows calls every time UTC
    if type(raw) is int:
        return fault_of(raw) or raw
    # For an error, macOS gives AppleScript's "missing value".
    return raw if raw is None or isinstance(raw, str | float | bool | Decimal) else UNNAMED_ERROR


def watched_cells(project: Project, grids: Sequence[Grid]) -> dict[str, object]:
    """What each input's cell and its unit's held, and the sum of each column on the series' sheets, by reference.

    Results in the same workbook compare these with what is there now, and so can tell when they are out of date.
    """
    places = set(project.places.values())
    in_scenarios = scenarios_in(grids if project.scenarios else []).scenarios
    watched: dict[str, object] = {}
    for grid in grids:
        if not grid.is_named(*SERIES_SHEETS):
            cells = ((str(grid.place(*at)), grid.cell(*at)) for at in product(range(len(grid.rows)), range(grid.width)))
            entries = table_entries(grid, Problems(), [])
            units = {str(entry.unit.place) for entry in entries if entry.unit and not entry.is_empty}
            watched |= {place: cell for place, cell in cells if place in places or place in units}
            for scenario in in_scenarios:
                watched |= _scenario_cells(scenario, grid)
            if curve_rows := found_in(grid).curve_rows:
                watched |= _sum_from(grid, curve_rows.start)
            for (row, column), word in grid.words.items():
                if row in curve_rows:
                    continue
                if word in COLUMN_KEYS or (in_scenarios and found_in(grid).taken.get((row, column)) in COLUMN_KEYS):
                    end = str(grid.place(row + _LONGEST_COLUMN, column)).rpartition("!")[2]
                    below = grid.column(column, row + 1)[:_LONGEST_COLUMN]
                    numbers = [_serial(cell, grid) for cell in below if type(cell) not in _NOT_SUMMED]
                    watched[f"{grid.place(row + 1, column)}:{end}"] = math.fsum(numbers)
            continue
        watched |= {str(grid.place(row, column)): grid.cell(row, column) for _, row, column in unit_cells(grid)}
        for column in range(grid.width):
            if numbers := [_serial(cell, grid) for cell in grid.column(column, 0) if type(cell) not in _NOT_SUMMED]:
                sheet, _, letters = str(grid.place(0, column)).rstrip("0123456789").rpartition("!")
                watched[f"{sheet}!{letters}:{letters}"] = math.fsum(numbers)
    return watched


def _scenario_cells(scenario: ScenarioCells, grid: Grid) -> dict[str, object]:
    """Its header, and its cell and Value's in every input's row, since one that is empty may be filled in later."""
    watched: dict[str, object] = {}
    for own_grid, table, column in scenario.columns:
        if own_grid is grid and table.header_row is not None:
            cells = product((table.header_row, *found_in(grid).rows_of(table)), (table.value, column))
            watched |= {str(grid.place(*at)): grid.cell(*at) for at in cells}
    return watched


def _sum_from(grid: Grid, row: int) -> dict[str, object]:
    """Of all the cells from this row down, where a table of any shape may be pasted."""
    end = str(grid.place(row + MOST_ROWS, grid.width - 1)).rpartition("!")[2]
    numbers = (
        cell for cells in grid.rows[row : row + MOST_ROWS + 1] for cell in cells if type(cell) not in _NOT_SUMMED
    )
    return {f"{grid.place(row, 0)}:{end}": math.fsum(_serial(cell, grid) for cell in numbers)}


def _serial(cell: Any, grid: Grid) -> float:
    if isinstance(cell, datetime):
        return (cell - DAY_ZERO) / timedelta(days=1) - grid.dates_from_1904 * DAYS_FROM_1900_TO_1904
    return float(cell)
