"""Forecasters' curves that have a column for each year."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, takewhile

from hybridstor.language import Text, msg
from hybridstor.reading.grid import Grid, is_blank
from hybridstor.reading.series import tables, units
from hybridstor.reading.series.candidate import Candidate
from hybridstor.reading.series.clocks import BARE_LENGTHS
from hybridstor.reading.series.layouts import Table

_YEAR_COLUMN, _COUNT_COLUMN = -1, -2  # made up here, for the roles that no column has
_MOST_TITLE_ROWS, _MOST_TIME_COLUMNS = 30, 6


@dataclass(frozen=True, eq=False)
class YearsAcross(Table):
    """The columns of `years`, from `first_column`, as if they stood one under another."""

    years: Sequence[int] = ()
    first_column: int = 0

    @property
    def _height(self) -> int:
        return len(self.grid.rows) - self.first_row

    def cells(self, column: int) -> Sequence[object]:
        if column == _YEAR_COLUMN:
            return [float(year) for year in self.years for _ in range(self._height)]
        if column == _COUNT_COLUMN:
            return [float(row) for row in range(self._height)] * len(self.years)
        if column < self.first_column:
            return list(self.grid.column(column, self.first_row)) * len(self.years)
        columns = (self.grid.column(column + i, self.first_row) for i in range(len(self.years)))
        return list(chain.from_iterable(columns))

    def place(self, i: int, column: int) -> Text:
        later = i // self._height
        place = self.grid.place(self.row_of(i), column + later if column >= self.first_column else max(column, 0))
        return msg("{place}, year {year}", place=place, year=self.years[later])

    def row_of(self, i: int) -> int:
        return self.first_row + i % self._height


def years_across(grid: Grid) -> list[Candidate]:
    """Beside the month, day and hour, or the hour of the year, or nothing. Each year is also a column of its own."""
    for row, headers in enumerate(grid.rows[:_MOST_TITLE_ROWS]):
        start = next((column for column, cell in enumerate(headers[:_MOST_TIME_COLUMNS]) if year_in(cell)), None)
        years = [] if start is None else [year_in(cell) for cell in takewhile(year_in, headers[start:])]
        if start is None or len(years) < 2 or years != list(range(years[0], years[0] + len(years))):
            continue
        if not (roles := _roles(grid, row, start)):
            continue
        table = YearsAcross(grid, row + 1, roles | {"year": _YEAR_COLUMN}, years=years, first_column=start)
        whole = tables.candidate(table, start)
        name = whole.name or units.name_of(table.preamble.text, whole.unit)
        unit = whole.unit or units.unit_of(table.preamble.text)
        label = msg("{start} to {end}", start=years[0], end=years[-1])
        singles = (tables.candidate(*found) for found in tables.find_columns(grid))
        return [replace(whole, label=label, name=name, unit=unit), *(replace(year, is_aside=True) for year in singles)]
    return []


def year_in(cell: object) -> int:
    """The year that a header is, or 0."""
    found = re.fullmatch(r"\s*((?:19|20|21)\d\d)(?:\.0)?\s*", str(cell))
    return int(found[1]) if found else 0


def _roles(grid: Grid, row: int, start: int) -> dict[str, int]:
    headers = grid.rows[row][:start]
    roles = {role: column for column, cell in enumerate(headers) if (role := tables.role_of(cell))}
    if roles.keys() >= {"month", "day", "hour"} and roles.keys().isdisjoint({"year", "when", "end"}):
        return roles
    if len(grid.rows) - row <= min(BARE_LENGTHS):
        return {}
    if counters := [column for column in range(start) if tables.is_counter(grid, row + 1, column)]:
        return {"hour": counters[0]}
    return {"hour": _COUNT_COLUMN} if all(map(is_blank, headers)) and is_blank(grid.cell(row + 1, start - 1)) else {}
