"""Finds the series in a table that someone made by hand, from its headers or else from what its columns hold."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from hybridstor.language import msg
from hybridstor.reading.grid import MOST_TITLE_ROWS, Fault, Grid, is_blank, plain
from hybridstor.reading.numbers import read_with
from hybridstor.reading.series import units
from hybridstor.reading.series.candidate import Candidate
from hybridstor.reading.series.clocks import BARE_LENGTHS
from hybridstor.reading.series.columns import read_numbers
from hybridstor.reading.series.dates import looks_like_date, read_hours, read_times
from hybridstor.reading.series.layouts import Table
from hybridstor.reading.series.preamble import Preamble
from hybridstor.reading.series.time_axis import STEPS_S

_SAMPLE_ROWS = 30
_WHEN = r"(time ?stamp|date ?time|date|time|fecha|data|datum|tarih|yyyymmdd)(( y| e| and|/|-)? ?(hora|time))?"
_ROLES = {
    "when": rf"(local |interval |period )?({_WHEN}|start|mtu|instante|inicio|desde|from)"
    r"( local| start| (de )?inicio| middle| centro)?",
    "end": rf"({_WHEN} (de )?|period |interval )?(end|ending|fin|final|fim|hasta|to)( time)?",
    "year": r"year|an?.?o|annee|jahr",
    "month": r"month|mo|mes|mese|mois|monat",
    "day": r"day( of (the )?year)?|doy|dy|dia|giorno|jour|tag",
    "hour": r"(hours?|horas?)( (de )?(ending|end|fin|final|fim|beginning|start|inicio)| of (the )?year| del ano)?"
    r"|h|he|hr|hhmm|ora|heure|stunde|period[oe]?|hora/periodo",
    "minute": r"min|minut[eo]s?",
    "quarter": r"quarter|cuarto|quarto|qh",
}
_CLOCK_IN_HEADER = re.compile(r"[(\[].*[)\]]|(?<![a-z])(utc|gmt|[cw]es?t)(?![a-z])[ +\d:-]*|\b(europe|atlantic)/\S+")


def find_columns(grid: Grid) -> list[tuple[Table, int]]:
    """Every column of values, with the table that gives its times."""
    by_row = (_under_headers(grid, row) for row in range(min(len(grid.rows), MOST_TITLE_ROWS)))
    # A note such as "Date | checked" may stand above the table, so the last row of headers before the data counts.
    found: list[tuple[Table, int]] = []
    for row, columns in enumerate(by_row):
        found = columns or found
        if found and not columns and sum(map(is_number, grid.rows[row])) and row >= found[0][0].first_row:
            break
    return found or _by_content(grid) or _bare(grid)


def candidate(table: Table, column: int) -> Candidate:
    grid, row = table.grid, table.first_row - 1
    titles = [cell for cells in grid.rows[: max(row, 0)] for cell in cells if isinstance(cell, str)]
    header = None if row < 0 or table.across else grid.cell(row, column)
    label = "" if isinstance(header, Fault) else str(header or "").strip()
    about = " ".join(titles) if table.across else label
    # What stands above a known publisher's headers is about the site: it holds neither a column's unit nor the year.
    is_known = bool(table.publisher and table.publisher.headings)
    # The unit may be in the header, just below or above it, or in a title.
    near_rows = (row + 1,) if is_known else (row + 1, row - 1)
    near = [grid.cell(other, column) for other in near_rows if 0 <= other < len(grid.rows)]
    unit = next(filter(None, (units.unit_of(text) for text in (about, *near) if isinstance(text, str))), None)
    unit = unit or (table.preamble.unit_of(label) if label else None)
    name = units.name_of(about, unit)
    described = (text for text in (label, *near[:1]) if isinstance(text, str))
    is_angle = not unit and name not in ("price", "temperature") and any(map(units.is_angle, described))
    if not unit and not is_known and name in (None, "price"):
        unit = next((named for named in map(units.unit_of, titles) if named and named.base == "EUR/MWh"), None)
        name = name or (unit and "price")
    years = re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", " ".join([label, *titles]))
    table = replace(table, year=int(years[0])) if len(set(years)) == 1 and not is_known else table
    return Candidate(
        label=label or msg("column {number}", number=column + 1),
        place=grid.place(max(row, 0), column),
        read=partial(table.rows, column),
        name=None if is_angle else name,
        unit=unit,
        zone=units.zone_of(about),
        look_alike=units.look_alike(about),
        is_empty=all(map(is_blank, table.cells(column))),
        is_aside=is_angle,
        column=column,
    )


def find_header(grid: Grid, *patterns: str) -> tuple[int, dict[str, int]] | None:
    """The first row that has a header for every pattern, and its columns by header."""
    for row, columns in grid.headers.items():
        if all(any(re.fullmatch(pattern, word) for word in columns) for pattern in patterns):
            return row, columns
    return None


@lru_cache(4096)
def role_of(cell: object) -> str | None:
    if not isinstance(cell, str):
        return None
    text = _CLOCK_IN_HEADER.sub(" ", plain(cell).replace("_", " "))
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, " ".join(text.split()))), None)


def _under_headers(grid: Grid, row: int) -> list[tuple[Table, int]]:
    """Each value column takes the nearest run of time columns on its left, or else the first."""
    headers = grid.rows[row]
    if not any(isinstance(cell, str) and cell[:1].isalpha() for cell in headers) and not _hours_across(grid, row):
        return []
    if across := _hours_across(grid, row):
        chosen = _resolved(
            grid, row + 1, {column: role_of(headers[column]) or "when" for column in range(across.start)}
        )
        return [(Table(grid, row + 1, chosen, headers[across.start : across.stop]), across.start)] if chosen else []
    runs: list[dict[int, str]] = []
    for column, role in enumerate(map(role_of, headers)):
        if role and runs and column - 1 in runs[-1]:
            runs[-1][column] = role
        elif role:
            runs.append({column: role})
    if len(runs) > 1 and not all(_resolved(grid, row + 1, run) for run in runs):
        runs = [{column: role for run in runs for column, role in run.items()}]  # one set, with values among it
    tables = {min(run): Table(grid, row + 1, roles) for run in runs if (roles := _resolved(grid, row + 1, run))}
    return [
        (tables[max((start for start in tables if start < column), default=min(tables))], column)
        for column, header in enumerate(headers)
        if tables
        and not any(column in run for run in runs)
        and not is_blank(header)
        and _holds_numbers(grid, row + 1, column)
    ]


def _resolved(grid: Grid, first_row: int, roles: Mapping[int, str]) -> dict[str, int]:
    """One column for each role that is needed. "Time" may hold hours and "Day" dates, so their cells decide."""
    chosen = {role: column for column, role in reversed(list(roles.items()))}
    dated = [
        column
        for column, role in roles.items()
        if role in ("when", "end", "day", "hour") and _holds_dates(grid, first_row, column)
    ]
    timed = [
        column
        for column, role in roles.items()
        if role in ("when", "hour") and column not in dated and _holds_hours(grid, first_row, column)
    ]
    rest = {role: chosen[role] for role in ("minute", "quarter") if role in chosen} | (
        {"hour": timed[0]} if timed else {}
    )
    if dated:
        is_utc = {column: "utc" in plain(str(grid.cell(first_row - 1, column))) for column in dated}
        best = min(dated, key=lambda column: (roles[column] == "end", not is_utc[column]))
        return {"end" if roles[best] == "end" else "when": best, **rest}
    if {"month", "day"} <= chosen.keys():
        return {role: chosen[role] for role in ("year", "month", "day") if role in chosen} | rest
    if "day" in chosen and timed and _counts_days_of_year(grid, first_row, chosen["day"]):
        return {role: chosen[role] for role in ("year", "day") if role in chosen} | rest
    if chosen.keys() == {"year", "hour"} and is_counter(grid, first_row, chosen["hour"]):
        return chosen
    # Times that are empty or bad are reported when they are read.
    return {"when": chosen["when"]} if "when" in chosen and not timed else {}


def _counts_days_of_year(grid: Grid, first_row: int, column: int) -> bool:
    """Days with no month are those of a year if they run past any month's, or if the lines above say so."""
    last = next((cell for cell in reversed(grid.column(column, first_row)) if is_number(cell)), 0)
    is_said = bool(re.search(r"day of (the )?year", Preamble(grid, first_row).text))
    return is_said or read_numbers([last]).values[0] > 31


def is_counter(grid: Grid, first_row: int, column: int) -> bool:
    """Whether a column only counts the rows, from 0 or 1, past the hours of a day."""
    sample = [str(cell).removesuffix(".0") for cell in _sample(grid, first_row, column)]
    return bool(sample) and any(sample == list(map(str, range(start, start + len(sample)))) for start in (0, 1))


def _sample(grid: Grid, first_row: int, column: int) -> list[object]:
    cells = (grid.cell(row, column) for row in range(first_row, min(first_row + _SAMPLE_ROWS, len(grid.rows))))
    return [cell for cell in cells if not is_blank(cell)]


def is_number(cell: object) -> bool:
    if isinstance(cell, str):
        return any(read_with(cell.strip(" €"), mark) is not None for mark in ".,")
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def _holds_numbers(grid: Grid, first_row: int, column: int) -> bool:
    """Not a column of words, such as a currency or a country."""
    sample = _sample(grid, first_row, column)
    return (
        any(map(is_number, sample))
        or not any(isinstance(cell, str) and cell.strip()[0].isalnum() for cell in sample)
        or bool(units.name_of(str(grid.cell(first_row - 1, column)), None))
    )


def _holds_dates(grid: Grid, first_row: int, column: int) -> bool:
    sample = _sample(grid, first_row, column)[:5]
    is_date = np.isfinite(read_times(sample, grid.dates_from_1904).values)
    return is_date.sum() > len(sample) / 3 and not _holds_hours(grid, first_row, column)


def _holds_hours(grid: Grid, first_row: int, column: int) -> bool:
    sample = _sample(grid, first_row, column)
    is_headed_so = first_row > 0 and plain(str(grid.cell(first_row - 1, column))) == "hhmm"
    return bool(sample) and (is_headed_so or np.isfinite(read_hours(sample)[0]).mean() > 0.5)


def _hours_across(grid: Grid, row: int) -> range | None:
    """The columns, if a row's headers count the hours or quarter-hours of a day."""
    if len(headers := grid.rows[row]) < 25:
        return None
    for start in range(1, 6):
        hours, _ = read_hours(headers[start : start + 24])
        if (
            len(hours) == 24
            and hours[0] <= max(1, hours[1] - hours[0])
            and len(set(np.diff(hours))) == 1
            and hours[1] > hours[0]
        ):
            hours, _ = read_hours(headers[start:])
            return range(start, start + int(np.argmin(np.append(np.isfinite(hours), False))))
    return None


def _by_content(grid: Grid) -> list[tuple[Table, int]]:
    """With unknown headers or none: the first column of dates, and hours if they repeat."""
    for row, cells in enumerate(grid.rows[:MOST_TITLE_ROWS]):
        for column, cell in enumerate(cells[:20]):
            below = _sample(grid, row + 1, column)[:1]
            if below and _are_times(cell, below[0]) and any(map(is_number, cells)):
                roles = {"when": column}
                if len(set(_sample(grid, row, column)[:3])) < 3 and _holds_hours(grid, row, column + 1):
                    roles["hour"] = column + 1
                table = Table(grid, row, roles)
                return [(table, other) for other in _number_columns(grid, row) if other not in roles.values()]
    return []


def _are_times(cell: object, below: object) -> bool:
    """Two dates, or two serial numbers of this century that are a step apart."""
    if not is_number(cell) or looks_like_date(cell):
        return looks_like_date(cell) and looks_like_date(below)
    first, second = read_numbers([cell, below]).values
    return bool(36526 <= first < 73050 and np.round((second - first) * 1440) * 60 in STEPS_S)


def _number_columns(grid: Grid, row: int) -> Iterator[int]:
    return (column for column in range(grid.width) if any(map(is_number, _sample(grid, row, column)[:3])))


def _bare(grid: Grid) -> list[tuple[Table, int]]:
    """Columns of numbers alone. One that only counts the rows is passed over."""
    row = next((row for row, cells in enumerate(grid.rows[:MOST_TITLE_ROWS]) if any(map(is_number, cells))), None)
    if row is None or (grid.width > 1 and len(grid.rows) < min(BARE_LENGTHS) / 2):
        return []
    columns = list(_number_columns(grid, row))
    return [
        (Table(grid, row, {}), column) for column in columns if len(columns) == 1 or not is_counter(grid, row, column)
    ]
