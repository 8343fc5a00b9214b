"""Finds headed series in a grid and reads them: a column of times, with columns of values to its right."""

import re
from dataclasses import dataclass

import numpy as np

from hybridstor.model.errors import InputError, Problems, counted
from hybridstor.model.project.declare import known_timezone
from hybridstor.model.project.series import SERIES, Series
from hybridstor.reading.columns import read_numbers, read_times
from hybridstor.reading.grid import Grid, fault_of, is_blank, shown
from hybridstor.reading.time_axis import Place, even_axis, to_instants

_TIME_HEADER = re.compile(r"(?:time|timestamp|datetime|date|fecha|hora)(?:[ _](utc)| ?[(\[]([\w/+-]+)[)\]])?")
_NAME_AND_UNIT = re.compile(r"([a-z]+)(?:[ _,(\[]+(.*))?")
_OTHER_UNITS = re.compile(r"kwh|cent|c€|usd|gbp|[$£]")
_MOST_CELLS_NAMED = 5


@dataclass(frozen=True)
class Heading:
    """The header of a column of values, and of the times that go with it."""

    grid: Grid
    row: int
    column: int
    time_column: int

    @property
    def text(self) -> str:
        return self.grid.words[self.row, self.column]

    @property
    def place(self) -> str:
        return self.grid.place(self.row, self.column)

    @property
    def series_name(self) -> str | None:
        match = _NAME_AND_UNIT.fullmatch(self.text)
        named = match and match[1] in SERIES and (not match[2] or re.search(r"[/_]|[mk]w|p\.?u", match[2]))
        return match[1] if match and named else None


def find_headings(grid: Grid) -> list[Heading]:
    """Every headed column in the first row that has a time header. Each takes the nearest times on its left."""
    times = [position for position, word in grid.words.items() if _TIME_HEADER.fullmatch(word)]
    by_row: dict[int, list[Heading]] = {row: [] for row, _ in times}
    for row, column in grid.words:
        if row in by_row and (row, column) not in times:
            in_row = [other for other_row, other in times if other_row == row]
            time_column = max((other for other in in_row if other < column), default=in_row[0])
            by_row[row].append(Heading(grid, row, column, time_column))
    # A note such as "Date | checked" may stand above the table.
    named = [headings for headings in by_row.values() if any(heading.series_name for heading in headings)]
    return next(iter(named or list(by_row.values())[-1:]), [])


def read_series(name: str, heading: Heading, site_timezone: str, notes: list[str]) -> Series | None:
    """The series under a heading, or None if its column is empty."""
    grid, first_row = heading.grid, heading.row + 1
    if name == "price" and _OTHER_UNITS.search(heading.text):
        raise InputError(f'{heading.place}: "{heading.text}" is not in {SERIES[name].unit}. Convert the column.')
    value_cells = grid.column(heading.column, first_row)
    if all(map(is_blank, value_cells)):
        return None
    numbers = read_numbers(value_cells)
    times = read_times(grid.column(heading.time_column, first_row), grid.dates_from_1904)

    def value_place(i: int) -> str:
        return grid.place(first_row + i, heading.column)

    def time_place(i: int) -> str:
        return grid.place(first_row + i, heading.time_column)

    # A row with neither a time nor a number is blank or a note, unless its formulas have failed.
    has_time, has_number = ~np.isnan(times.values), ~np.isnan(numbers.values)
    bad_times = {
        i: times.refused.get(i, f"the {name} beside it has no time. Extend the times, or delete the value.")
        for i in np.flatnonzero(~has_time).tolist()
        if has_number[i] or (i in times.refused and fault_of(value_cells[i]))
    }
    bad_values = {i: reason for i, reason in numbers.refused.items() if has_time[i]}
    kind = SERIES[name]
    for i in np.flatnonzero((numbers.values < kind.low) | (numbers.values > kind.high)).tolist():
        bad_values[i] = f"{shown(numbers.values[i])} is outside {kind.low:g} to {kind.high:g}. {kind.hint}"
    problems = Problems()
    _report(name, bad_values, value_place, problems)
    _report(name, bad_times, time_place, problems)
    (rows,) = np.nonzero(has_time)
    if bad_times or not len(rows):
        raise InputError(*problems.found or [f"{heading.place}: no row under this header has a time and a {name}."])

    blank = ~has_number
    blank[list(bad_values)] = False
    timezone = _timezone(heading, site_timezone)
    with problems.gathering():
        seconds = times.values[rows].astype(np.int64)
        instants_s = to_instants(seconds, times.has_offset[rows], timezone, lambda i: time_place(rows[i]))
        timeline, order = even_axis(
            name, instants_s, numbers.values[rows], blank[rows], timezone, lambda i: value_place(rows[i])
        )
    problems.raise_any()
    if dropped := len(rows) - len(order):
        notes.append(f"{heading.place}: {counted(dropped, 'row')} that repeated another's time and {name} left out.")
    return Series(timeline, numbers.values[rows[order]], heading.place, value_place(rows[order[-1]]))


def _timezone(heading: Heading, site_timezone: str) -> str:
    match = _TIME_HEADER.fullmatch(heading.grid.words[heading.row, heading.time_column])
    named = match and (match[1] or match[2])
    if not named or named == "local":
        return site_timezone
    try:
        # The header's own spelling is usually right, and saves a search of every zone.
        spelt = re.search(re.escape(named), str(heading.grid.cell(heading.row, heading.time_column)), re.IGNORECASE)
        return "UTC" if named == "utc" else known_timezone(spelt[0] if spelt else named)
    except ValueError as error:
        raise InputError(f"{heading.grid.place(heading.row, heading.time_column)}: {error}") from None


def _report(name: str, reasons: dict[int, str], place: Place, problems: Problems) -> None:
    positions = sorted(reasons)
    for i in positions[:_MOST_CELLS_NAMED]:
        problems.add(f"{place(i)} ({name}): {reasons[i]}")
    if rest := positions[_MOST_CELLS_NAMED:]:
        problems.add(f"{place(rest[0])} ({name}): {len(rest):,} more cells from here down cannot be used either.")
