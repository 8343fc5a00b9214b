"""Says why a grid holds no series: what was seen in it, and what is missing."""

import re
from collections.abc import Sequence

from hybridstor.language import Message, joined, msg, plural
from hybridstor.reading.grid import MOST_TITLE_ROWS, Grid, is_blank, shown
from hybridstor.reading.series.curves import year_in
from hybridstor.reading.series.dates import looks_like_date, month_number
from hybridstor.reading.series.tables import is_number, role_of
from hybridstor.reading.series.time_axis import MONTHLY_MEANS, YEARLY_MEANS

_MOST_CELLS_SHOWN = 14


def why_no_series(grid: Grid) -> Message:
    rows = [cells for cells in grid.rows if not all(map(is_blank, cells))]
    if not rows:
        return msg("It is empty.")
    headers = _headers(rows[:MOST_TITLE_ROWS])
    cells = [shown(cell) if not year_in(cell) else str(year_in(cell)) for cell in headers if not is_blank(cell)]
    listing = joined([*cells[:_MOST_CELLS_SHOWN], "…" if cells[_MOST_CELLS_SHOWN:] else None], ", ")
    seen = plural(
        "It has {count:,} row, headed {headers}.",
        "It has {count:,} rows, headed {headers}.",
        len(rows),
        headers=listing,
    )
    return joined([seen, means_in(grid) or _missing(headers, rows[:MOST_TITLE_ROWS])])


def means_in(grid: Grid) -> Message | None:
    """What to say of a table by month or by year, if it is one."""
    rows = [cells for cells in grid.rows[:MOST_TITLE_ROWS] if not all(map(is_blank, cells))]
    roles = {role_of(cell) for cells in rows for cell in cells}
    if roles & {"day", "hour"}:
        return None
    lines = [*rows, *(column[:MOST_TITLE_ROWS] for column in grid.columns[:2])]
    if "month" in roles or any(_has_every_month(cells) for cells in lines):
        return MONTHLY_MEANS
    return YEARLY_MEANS if any(len({year_in(cell) for cell in cells} - {0}) > 2 for cells in lines) else None


def _has_every_month(cells: Sequence[object]) -> bool:
    names = (cell for cell in cells if isinstance(cell, str) and re.match(r"[^\W\d]{3}", cell))
    return {month_number(name) for name in names} >= set(range(1, 13))


def _headers(rows: Sequence[Sequence[object]]) -> Sequence[object]:
    """The first row that is as full as any, since titles are shorter."""
    return max(rows, key=lambda cells: sum(not is_blank(cell) for cell in cells))


def _missing(headers: Sequence[object], rows: Sequence[Sequence[object]]) -> Message:
    cells = [cell for row in rows if row is not headers or len(rows) > 1 for cell in row]
    has_dates, has_numbers = any(map(looks_like_date, cells)), any(map(is_number, cells))
    roles = {role_of(cell) for cell in headers}
    if has_dates and not has_numbers:
        return msg("There are dates, but no column of numbers beside them.")
    if has_numbers and not has_dates and "hour" in roles:
        return msg('There are hours, but no dates. Add a column headed "date", or two headed "month" and "day".')
    if has_numbers and not has_dates:
        return msg('There are numbers, but no times. Add a column headed "time", with times such as 2025-03-27 14:00.')
    return msg('It needs a column of times and one of values, under headers such as "time" and "price".')
