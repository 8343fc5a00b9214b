"""Reads a table's columns as its publisher means them, where the publisher is one of those declared."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby

import numpy as np

from hybridstor.language import msg
from hybridstor.model.arrays import IntArray
from hybridstor.model.project.series import SERIES
from hybridstor.reading.grid import Grid, is_blank, plain
from hybridstor.reading.series import tables, units
from hybridstor.reading.series.candidate import Candidate, Options, Reader, Rows
from hybridstor.reading.series.layouts import Table
from hybridstor.reading.series.publishers import PUBLISHERS, Heading, Publisher

_ADDED = {*SERIES, "demand", "demanda", "consumo", "carga", "fv", "eolica"}
_MOST_ROWS_UNDER_HEADERS = 2  # of units, and blank


def find_in_table(grid: Grid) -> list[Candidate]:
    found = []
    for _, beside in groupby(tables.find_columns(grid), key=lambda pair: pair[0]):
        pairs = list(beside)
        table, columns = pairs[0][0], [column for _, column in pairs]
        found += _as_published(table, columns) or [tables.candidate(table, column) for column in columns]
    return found


def _as_published(table: Table, columns: Sequence[int]) -> list[Candidate]:
    """A table that was found by what it holds, and not by its headers, begins some rows below them."""
    first_rows = range(table.first_row, 0, -1)[: 1 + _MOST_ROWS_UNDER_HEADERS]
    for headed in () if table.across else (replace(table, first_row=row) for row in first_rows):
        headers = [_bare(cell) for cell in table.grid.rows[headed.first_row - 1]]
        own_headers = {column: header for column, header in enumerate(headers) if column in columns}
        for publisher in PUBLISHERS:
            if publisher.has_written(headed.preamble.text, headers) and (headings := _headings(publisher, own_headers)):
                return [_candidate(publisher, headed, column, headings) for column in columns]
    return []


def _bare(header: object) -> str:
    return re.sub(r" ?[(\[|].*", "", plain(header)) if isinstance(header, str) else ""


def _headings(publisher: Publisher, headers: Mapping[int, str]) -> dict[int, Heading]:
    """The columns that hold a series, the publisher's first choice first."""
    found: dict[int, Heading] = {}
    for heading in publisher.headings:
        for column, header in headers.items():
            if re.fullmatch(heading.pattern, header):
                found.setdefault(column, heading)
    return found


def _candidate(publisher: Publisher, table: Table, column: int, headings: Mapping[int, Heading]) -> Candidate:
    heading = headings.get(column, Heading("", None))
    names = [other.name for other in headings.values()]
    rivals = [other for other in headings.values() if other.name == heading.name]
    table = replace(
        table,
        publisher=publisher,
        mark=publisher.mark,
        stamp=heading.stamp or publisher.stamp,
        only=_first_block(table),
    )
    found = tables.candidate(table, column)
    is_chosen = column in headings and rivals[0] is heading
    # Someone may have added a column of their own, such as "price".
    header = _bare(found.label)
    is_price = found.name == "price" and len(header.split()) <= 2
    is_added = column not in headings and (is_price or (found.name and header in _ADDED and found.name not in names))
    name = heading.name if is_chosen else found.name if is_added else None
    has_other_heights = is_chosen and heading.name == "wind_speed" and len(rivals) > 1
    capacity = publisher.capacity_kw and re.search(publisher.capacity_kw, table.preamble.text)
    return replace(
        found,
        read=partial(_read, found.read, heading.missing, str(found.label) if has_other_heights else ""),
        name=name,
        unit=found.unit or units.unit_of(heading.unit),
        publisher=publisher.name,
        capacity_mw=float(capacity[1].replace(",", ".")) / 1000 if capacity else None,
        is_aside=not (is_chosen or name),
    )


def _first_block(table: Table) -> IntArray | None:
    """Another table may follow under headers of its own, as Open-Meteo's days follow its hours."""
    headers = _filled(table.grid.rows[table.first_row - 1])
    for i, cell in enumerate(table.cells(min(table.roles.values(), default=0))):
        is_header = isinstance(cell, str) and not cell[:1].isdigit() and tables.role_of(cell) == "when"
        if i and is_header and _filled(table.grid.rows[table.first_row + i]) != headers:
            return np.arange(i)
    return None


def _filled(cells: Sequence[object]) -> list[object]:
    return [cell for cell in cells if not is_blank(cell)]


def _read(read: Reader, missing: Sequence[float], chosen_height: str, name: str | None, options: Options) -> Rows:
    rows = read(name, options)
    if chosen_height and not options.column:
        note = msg('There are wind speeds at several heights, and "{label}" was taken.', label=chosen_height)
        rows = rows.noting(note)
    return replace(rows, values=np.where(np.isin(rows.values, missing), np.nan, rows.values))
