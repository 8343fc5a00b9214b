"""Looks around the tables of inputs for values and keys that are out of place, and so are not read."""

import re
from collections.abc import Iterator, Sequence, Set

from hybridstor.language import Message, at, joined, msg
from hybridstor.model.errors import Problems
from hybridstor.reading.curve import block
from hybridstor.reading.entries import DECLARED, Entry
from hybridstor.reading.grid import Grid, about, is_blank, plain, shown
from hybridstor.reading.strays import is_numeral, is_stray
from hybridstor.reading.table_layout import COLUMN_KEYS, OTHER_SPELLING, TABLES_HEADING, TITLE_ROWS, Table, labels_of

_SUMMARY = re.compile(r"(total|sum|suma|soma|average|mean|media|promedio):?")


def around_value(grid: Grid, table: Table, row: int, key: str) -> Iterator[Message]:
    """What seems to be the input's value, but is not in its cell."""
    if key not in DECLARED:
        return
    is_empty = is_blank(grid.cell(row, table.value))
    for role, column in table.beside.items():
        cell = grid.cell(row, column)
        if cell is not None and is_stray(key, role, cell, is_empty):
            yield _misplaced(grid, (row, column), (row, table.value), key)
    if is_empty and table.beside:
        for column in (table.value - 1, table.value + 1):
            is_unheaded = not any((other, column) in grid.words for other in range(table.rows.start, row))
            is_unheaded &= table.header_row is None or is_blank(grid.cell(table.header_row, column))
            if is_numeral(grid.cell(row, column)) and is_unheaded and column not in table.beside.values():
                yield _misplaced(grid, (row, column), (row, table.value), key)
    for top, left, bottom, right in grid.merged:
        if top < row <= bottom and left <= table.value <= right and not is_blank(grid.cell(top, left)):
            cause = msg("it is merged with {cell}, whose value is not this input's.", cell=grid.place(top, left))
            cure = msg("Unmerge them, and fill in each.")
            yield at(about(grid.place(row, table.value), key), joined([cause, cure]))


def around_column(grid: Grid, rows: range, column: int, key: str) -> Iterator[Message]:
    """Numbers just outside a column's cells, under no heading of their own; and a total among them."""
    key_row = rows.start - 1
    if key_row and is_numeral(grid.cell(key_row - 1, column)):
        yield _misplaced(grid, (key_row - 1, column), (rows.start, column), key)
    for other in (column - 1, column + 1):
        if any((row, other) in grid.words for row in range(max(key_row - TITLE_ROWS + 1, 0), rows.start)):
            continue
        astray = (row for row in rows if is_numeral(grid.cell(row, other)) and is_blank(grid.cell(row, column)))
        if (row := next(astray, None)) is not None:
            yield _misplaced(grid, (row, other), (row, column), key)
    for row in rows:
        if not is_blank(grid.cell(row, column)) and any(
            _SUMMARY.fullmatch(grid.words.get((row, other), "")) for other in range(column)
        ):
            note = msg("this row seems to sum up the column, but it was read as one more of its values.")
            yield at(about(grid.place(row, column), key), note)


def displaced_keys(grid: Grid, entries: Sequence[Entry], taken: Set[tuple[int, int]]) -> Iterator[Message]:
    """Inserting or deleting a cell moves the rest of its row out of the table's columns."""
    stated = {plain(entry.key) for entry in entries}
    for (row, column), word in grid.words.items():
        is_unread = word in DECLARED and (row, column) not in taken and not {word, OTHER_SPELLING.get(word)} & stated
        if is_unread and not is_blank(grid.cell(row, column + 1)):
            yield at(grid.place(row, column), "{key} is outside the column of keys, and is not read.", key=word)


def check_titles(grid: Grid, taken: Set[tuple[int, int]], problems: Problems) -> None:
    """Numbers under a column's title need its key. Pasting one row too high covers that."""
    headings = [
        row for (row, _), word in grid.words.items() if word.startswith(TABLES_HEADING) or block.is_heading(word)
    ]
    labels = tuple(f"{label}," for key in COLUMN_KEYS for label in labels_of(key)) if headings else ()
    for (row, column), word in grid.words.items():
        if row - 1 in headings and f"{word},".startswith(labels):
            below = range(row + 1, next((other for other in headings if other > row), len(grid.rows)))
            has_key = any((other, column) in taken for other in below)
            if not has_key and any(is_numeral(grid.cell(other, column)) for other in below):
                place = grid.place(row + 2, column)
                problems.add(at(place, "this input has lost its key. Copy it back from a new template."))


def _misplaced(grid: Grid, found: tuple[int, int], own: tuple[int, int], key: str) -> Message:
    cause = msg(
        "{value} is not used. If it is the value, move it to {cell}.",
        value=shown(grid.cell(*found)),
        cell=grid.place(*own),
    )
    return at(about(grid.place(*found), key), cause)
