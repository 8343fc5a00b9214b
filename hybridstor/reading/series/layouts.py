"""Reads the rows of a table once its columns are known: down the page under times, or a day to a row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hybridstor.language import Message, Text, at, joined, msg, plural
from hybridstor.model.arrays import Array, BoolArray, IntArray
from hybridstor.model.errors import InputError, Problems
from hybridstor.model.project.timeline import DAY_S, HOUR_S
from hybridstor.reading.grid import Grid, about, fault_of, is_blank, shown
from hybridstor.reading.series import clocks
from hybridstor.reading.series.candidate import UNNAMED, Options, Place, Rows
from hybridstor.reading.series.columns import Column, read_numbers
from hybridstor.reading.series.dates import Times, month_number, read_hours, read_times
from hybridstor.reading.series.units import clock_of

_MOST_CELLS_NAMED = 5


def report(reasons: Mapping[int, Message], place: Place, name: str | None, problems: Problems) -> None:
    positions = sorted(reasons)
    for i in positions[:_MOST_CELLS_NAMED]:
        problems.add(at(about(place(i), name), reasons[i]))
    if rest := positions[_MOST_CELLS_NAMED:]:
        more = plural(
            "{count:,} more cell from here down cannot be used either.",
            "{count:,} more cells from here down cannot be used either.",
            len(rest),
        )
        problems.add(at(about(place(rest[0]), name), more))


@dataclass(frozen=True, eq=False)
class Table:
    """The columns that give time, by role: `when` or `end` (a date, perhaps with its time), or `year`, `month` and
    `day`; then perhaps `hour` and `minute`. A table with `across` has those hours as the headers of its columns.

    A publisher may fix the `clock`, the decimal `mark`, that periods are the `market`'s, and `only` some rows.
    """

    grid: Grid
    first_row: int
    roles: Mapping[str, int]
    across: Sequence[object] = ()
    year: int | None = None
    clock: str | None = None
    mark: str | None = None
    market: bool = False
    only: IntArray | None = None

    def cells(self, column: int) -> Sequence[object]:
        cells = self.grid.column(column, self.first_row)
        return cells if self.only is None else [cells[i] for i in self.only.tolist()]

    def place(self, i: int, column: int) -> Text:
        return self.grid.place(self._row(i), column)

    def _row(self, i: int) -> int:
        return self.first_row + (i if self.only is None else int(self.only[i]))

    def rows(self, column: int, name: str | None, options: Options) -> Rows:
        width = len(self.across) or 1
        cells = self.cells(column)
        if self.across:
            cells = [cell for row in zip(*map(self.cells, range(column, column + width)), strict=True) for cell in row]
        numbers, clock = read_numbers(cells, self.mark), self._clock(column, options)

        def place(i: int) -> Text:
            return self.place(i // width, column + i % width)

        rows = Rows(np.zeros(len(cells), dtype=np.int64), numbers.values, place, clock, numbers.refused)
        if all(all(map(is_blank, self.cells(role))) for role in self.roles.values()):
            return self._bare(rows)
        times, (hours, are_clock_times) = self._times, self._hours
        seconds = np.repeat(times.values, width)
        timed = ~np.isnan(seconds + hours)
        self._check_times(numbers, cells, timed, rows, name)
        (kept,) = np.nonzero(timed)
        notes = (times.note,) if times.note else ()
        rows = replace(rows, instants_s=np.nan_to_num(seconds).astype(np.int64), notes=notes).picked(kept)
        hours = hours[kept]
        clocks.check_day_and_month(rows)
        if (self.across or "hour" in self.roles) and not (rows.instants_s % DAY_S).any():
            if not are_clock_times or self.across:
                periods = np.unique(hours, return_inverse=True)[1].astype(np.float64) if are_clock_times else hours
                return clocks.from_periods(rows, periods, is_price=name == "price", market=self.market)
            rows = replace(rows, instants_s=rows.instants_s + hours.astype(np.int64))
        if (times.are_ends or "end" in self.roles or (are_clock_times and hours.max() == DAY_S)) and len(kept) > 1:
            step_s = int(np.median(np.abs(np.diff(rows.instants_s))))
            note = msg("Each time was taken as the end of its step.")
            rows = replace(rows, instants_s=rows.instants_s - step_s).noting(note)
        return clocks.from_stamps(rows, np.repeat(times.offsets_s, width)[kept])

    def _clock(self, column: int, options: Options) -> str:
        for row in range(self.first_row - 1, -1, -1)[:1]:
            for other in (*self.roles.values(), column):
                try:
                    if named := clock_of(str(self.grid.cell(row, other) or "")):
                        return named
                except ValueError as error:
                    raise InputError(at(self.grid.place(row, other), error)) from None
        return self.clock or options.timezone

    def _bare(self, rows: Rows) -> Rows:
        filled = np.flatnonzero(~np.isnan(rows.values)).tolist() or [0]
        count = filled[-1] - filled[0] + 1
        if count not in clocks.BARE_LENGTHS:
            cause = plural("there is {count:,} value and no times.", "there are {count:,} values and no times.", count)
            cure = msg(
                "Add a column of times, or give a whole year: 8,760 or 8,784 hours, or 35,040 or 35,136 quarter-hours."
            )
            raise InputError(at(rows.place(filled[0]), joined([cause, cure])))
        return clocks.from_position(rows.picked(np.arange(filled[0], filled[-1] + 1)), self.year)

    @cached_property
    def _times(self) -> Times:
        if "month" not in self.roles:
            return read_times(self.cells(self.roles.get("when", self.roles.get("end", 0))), self.grid.dates_from_1904)
        months = np.array([month_number(cell) for cell in self.cells(self.roles["month"])])
        days = read_numbers(self.cells(self.roles["day"])).values
        note = None
        if "year" in self.roles:
            years = read_numbers(self.cells(self.roles["year"])).values
        else:
            year = self.year or self._likely_year(months, days)
            years = np.full(len(days), year, dtype=float)
            note = None if self.year else msg("There is no year, so the dates were put in {year}.", year=year)
        seconds = clocks.dates_s(years, months, days)
        impossible = np.flatnonzero(np.isnan(seconds) & ~np.isnan(days)).tolist()
        refused = dict.fromkeys(impossible, msg("there is no such date."))
        return Times(seconds, refused, np.full(len(days), np.nan), note=note)

    def _likely_year(self, months: Array, days: Array) -> int:
        """One of the right length, in which the clocks go forward on the table's short day of March, if it has one."""
        is_leap = bool(((months == 2) & (days == 29)).any())
        march, counts = np.unique(days[months == 3], return_counts=True)
        short = march[counts < counts.max(initial=0)]
        years = [year for year in range(clocks.PLAIN_YEAR, 1996, -1) if (year % 4 == 0) == is_leap]
        return next((year for year in years if 31 - (5 * year // 4 + 4) % 7 in short), years[0])

    @cached_property
    def _hours(self) -> tuple[Array, bool]:
        count = len(self._times.values)
        if self.across:
            hours, are_clock_times = read_hours(self.across)
            return np.tile(hours, count), are_clock_times
        if "hour" not in self.roles or (self._times.values % DAY_S > 0).any():
            return np.zeros(count), False
        hours, are_clock_times = read_hours(self.cells(self.roles["hour"]))
        if "minute" in self.roles and not are_clock_times:
            return hours * HOUR_S + 60 * read_numbers(self.cells(self.roles["minute"])).values, True
        if "quarter" in self.roles and not are_clock_times:
            return 4 * (hours - np.nanmin(hours)) + read_numbers(self.cells(self.roles["quarter"])).values, False
        return hours, are_clock_times

    def _check_times(
        self, numbers: Column, cells: Sequence[object], timed: BoolArray, rows: Rows, name: str | None
    ) -> None:
        """A row with neither a time nor a number is blank or a note, unless its formulas have failed."""
        width, times = len(self.across) or 1, self._times
        problems = Problems()
        date_column = next(self.roles[role] for role in ("when", "end", "day") if role in self.roles)
        bad: dict[int, dict[int, Message]] = {}
        for i in np.flatnonzero(~timed).tolist():
            row = i // width
            if np.isnan(numbers.values[i]) and not (row in times.refused and fault_of(cells[i])):
                continue
            if not np.isnan(times.values[row]):
                hour = self.grid.cell(self._row(row), self.roles["hour"]) or ""
                not_an_hour = msg("{value} is not an hour or a period.", value=shown(hour))
                fault = fault_of(hour)
                bad.setdefault(self.roles["hour"], {})[row] = fault.message if fault else not_an_hour
            elif not _is_summary(self.grid.cell(self.first_row + row, date_column)):
                missing = msg(
                    "the {name} beside it has no time. Extend the times, or delete the value.", name=name or UNNAMED
                )
                bad.setdefault(date_column, {})[row] = times.refused.get(row, missing)
        for column, reasons in bad.items():
            report(reasons, lambda i, column=column: self.place(i, column), name, problems)  # type: ignore[misc]
        if bad:
            report({i: reason for i, reason in numbers.refused.items() if timed[i]}, rows.place, name, problems)
        elif not timed.any():
            problems.add(at(rows.place(0), "no row here has both a time and a {name}.", name=name or UNNAMED))
        problems.raise_any()


def _is_summary(cell: object) -> bool:
    words = ("total", "sum", "suma", "soma", "average", "mean", "media", "média", "promedio", "min", "max")
    return isinstance(cell, str) and cell.strip(" :").lower() in words
