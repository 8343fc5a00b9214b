"""Reads a table's columns as its publisher means them, where the publisher is one of those declared."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hybridstor.language import msg
from hybridstor.model.arrays import IntArray
from hybridstor.reading.grid import Grid, is_blank, plain
from hybridstor.reading.series import tables, units
from hybridstor.reading.series.candidate import Candidate, Options, Reader, Rows
from hybridstor.reading.series.layouts import Table
from hybridstor.reading.series.publishers import PUBLISHERS, Heading, Publisher


def find_in_table(grid: Grid) -> list[Candidate]:
    columns = tables.find_columns(grid)
    if columns and (table := columns[0][0]).first_row and not table.across:
        headers = {column: _bare(cell) for column, cell in enumerate(grid.rows[table.first_row - 1])}
        for publisher in PUBLISHERS:
            is_theirs = publisher.has_written(table.preamble.text, headers.values())
            if is_theirs and (headings := _headings(publisher, headers)):
                return [_candidate(publisher, table, column, headings) for table, column in columns]
    return [tables.candidate(table, column) for table, column in columns]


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
    has_other_heights = is_chosen and heading.name == "wind_speed" and len(rivals) > 1
    capacity = publisher.capacity_kw and re.search(publisher.capacity_kw, table.preamble.text)
    return replace(
        found,
        read=partial(_read, found.read, heading.missing, str(found.label) if has_other_heights else ""),
        name=heading.name if is_chosen else None,
        unit=found.unit or units.unit_of(heading.unit),
        zone=None,
        publisher=publisher.name,
        capacity_mw=float(capacity[1].replace(",", ".")) / 1000 if capacity else None,
        is_aside=not is_chosen,
    )


def _first_block(table: Table) -> IntArray | None:
    """Another table may follow under headers of its own, as Open-Meteo's days follow its hours."""
    headers = _filled(table.grid.rows[table.first_row - 1])
    for i, cell in enumerate(table.cells(0)):
        if cell == headers[0] and _filled(table.grid.rows[table.first_row + i]) != headers:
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
