"""Finds the scenarios in tables of inputs: their columns beside Value, and their own tables' columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from hybridstor.language import Message, at, joined, msg
from hybridstor.model.project.inputs import INPUTS
from hybridstor.model.project.scenario import BASE, folded, is_base
from hybridstor.reading.entries import Entry
from hybridstor.reading.grid import Grid, about, fault_of, is_blank, plain, shown
from hybridstor.reading.input_tables import found_in
from hybridstor.reading.scenarios.roll import Roll, ScenarioCells, head_it, name_in, nothing_under
from hybridstor.reading.strays import is_numeral
from hybridstor.reading.table_layout import COLUMN_KEYS, Table

_NOT_NAMES = re.compile(r"(source|note|comment|remark|fuente|fonte|nota|comentario)s?|observacion(es)?")
_EMPTIED = ("empty", "vacio", "vazio")


def scenarios_in(grids: Sequence[Grid]) -> Roll:
    roll = Roll()
    for grid in grids:
        _read_headers(roll, grid)
    for grid in grids if roll.by_name else ():
        _read_tables(roll, grid)
        _check_out_of_place(roll, grid)
        _check_whole(roll, grid)
        _check_beside_tables(roll, grid)
    roll.check_spelling()
    for scenario in roll.by_name.values():
        for grid, table, column in scenario.columns:
            _read_column(scenario, grid, table, column)
    return roll


def _read_headers(roll: Roll, grid: Grid) -> None:
    above: dict[tuple[int, int], dict[int, ScenarioCells]] = {}
    for table in found_in(grid).tables:
        if table.header_row is None:
            continue
        # A table further down may repeat Key and Value, and leave the names out.
        headed = above.setdefault((table.key, table.value), {})
        for column in _beside_value(grid, table):
            header, place = grid.cell(table.header_row, column), grid.place(table.header_row, column)
            if fault := fault_of(header):
                roll.of_nobody.append(at(place, fault.message))
            elif is_blank(header):
                roll.of_nobody += () if column in headed else _unheaded(grid, table, column)
            elif _NOT_NAMES.fullmatch(folded(name := name_in(header))):
                headed.pop(column, None)
            elif is_base(name):
                cure = msg("Give this column another name.")
                cause = msg("{base} is the name of the column headed Value.", base=BASE)
                roll.of_nobody.append(at(place, joined([cause, cure])))
            else:
                headed[column] = roll.by_name.setdefault(folded(name), ScenarioCells(name, place))
            if column in headed:
                headed[column].columns.append((grid, table, column))


def _read_tables(roll: Roll, grid: Grid) -> None:
    """Those whose values run down a column, under a key such as curve.year (Low)."""
    found = found_in(grid)
    base_units = {plain(entry.key): entry.unit for entry in found.entries}
    for name, entry, notes in found.named_columns:
        roll.grids_read.add(grid)
        if not (scenario := roll.named(name)):
            roll.of_nobody.append(roll.no_column(entry.key_place, name))
        elif entry.is_empty:
            scenario.notes.append(nothing_under(entry.key_place))
        else:
            unit = entry.unit or (None if entry.is_implied else base_units.get(entry.key))
            scenario.entries.append(_emptied(replace(entry, unit=unit)))
            scenario.notes += notes


def _check_out_of_place(roll: Roll, grid: Grid) -> None:
    """A scenario's name where it is not read: elsewhere among a table's headers, or after a key unbracketed."""
    for table in found_in(grid).tables:
        if table.header_row is None:
            continue
        for column in set(table.span) - set(_beside_value(grid, table)):
            scenario = roll.named(grid.cell(table.header_row, column))
            if scenario and _first_filled(grid, table, column) is not None:
                cause = msg("a scenario's column must lie between Value and Unit. Move it there, or rename it.")
                scenario.problems.append(at(grid.place(table.header_row, column), cause))
    for (row, column), word in grid.words.items():
        key, _, rest = word.partition(" ")
        key = key.rstrip(",:")
        if key in COLUMN_KEYS and (scenario := roll.by_name.get(rest.strip(" :@-"))):
            scenario.problems.append(head_it(grid.place(row, column), key, scenario.name))


def _check_whole(roll: Roll, grid: Grid) -> None:
    """A formula's range must hold a scenario's column, or else reach far enough to show that there is none."""
    found = found_in(grid)
    if found.entries and not found.tables:
        roll.check_room(grid)
    for table in found.tables if grid.is_range else ():
        can_differ = any(not plain(entry.key).startswith("workbook.") for entry in found.rows_of(table).values())
        if not can_differ or (table.header_row is not None and _next_header(table)):
            continue
        cause = msg(
            "this range may leave out the scenario's column. It must hold the row of headers, from Key to Unit."
        )
        for scenario in roll.by_name.values():
            if not any(own is table for _, own, _ in scenario.columns):
                scenario.problems.append(at(grid.place(table.header_row or 0, table.value), cause))


def _check_beside_tables(roll: Roll, grid: Grid) -> None:
    """A sheet's name stands for its columns as far as Help, and a scenario's table is easily put to their right."""
    found = found_in(grid)
    rows = [row for (row, _), key in found.taken.items() if key in COLUMN_KEYS]
    if found.tables and rows and grid.rows_beyond > min(rows) + grid.origin[0]:
        cause = msg(
            "the sheet goes on to the right of these tables, so this range may leave out the scenario's. Insert "
            "columns before Help until the range holds it, or move what is there."
        )
        roll.of_nobody.append(at(grid.place(min(rows), grid.width - 1), cause))


def _beside_value(grid: Grid, table: Table) -> range:
    """The columns from Value to the next of a template's headers or, if there is none, to the first with no header."""
    assert table.header_row is not None
    after = range(table.value + 1, table.span.stop)
    unheaded = (column for column in after if is_blank(grid.cell(table.header_row, column)))
    end = _next_header(table) or next(unheaded, after.stop)
    return range(after.start, end)


def _next_header(table: Table) -> int | None:
    return min((column for column in (table.key, *table.beside.values()) if column > table.value), default=None)


def _first_filled(grid: Grid, table: Table, column: int) -> int | None:
    """The first input's row that has something in this column."""
    return next((row for row in found_in(grid).rows_of(table) if not is_blank(grid.cell(row, column))), None)


def _unheaded(grid: Grid, table: Table, column: int) -> Iterator[Message]:
    assert table.header_row is not None
    for row in found_in(grid).rows_of(table):
        if is_numeral(grid.cell(row, column)):
            cause = msg(
                "{value} is in a column with no name. Type its scenario's name in {cell}, or move it.",
                value=shown(grid.cell(row, column)),
                cell=grid.place(table.header_row, column),
            )
            yield at(grid.place(row, column), cause)
            return


def _read_column(scenario: ScenarioCells, grid: Grid, table: Table, column: int) -> None:
    found = found_in(grid)
    inputs = found.rows_of(table)
    for row in table.rows:
        cell, place = grid.cell(row, column), grid.place(row, column)
        if is_blank(cell):
            scenario.notes += _merged(grid, row, column, table) if row in inputs else ()
        elif row in inputs and (key := plain(inputs[row].key)).startswith("workbook.") and key in INPUTS:
            cause = msg("this is about the workbook, and cannot differ by scenario. Empty this cell.")
            scenario.problems.append(at(about(place, key), cause))
        elif row in inputs:
            base = inputs[row]
            scenario.entries.append(_emptied(found.settled(replace(base, raw=cell, place=place), scenario.notes)))
        elif row != table.header_row and is_numeral(cell) and (row, column) not in found.taken:
            if (row, table.value) in found.taken:
                cause = msg(
                    "{value} is beside a table, under no key. Head a scenario's own table with its key and name, as "
                    "in {header}.",
                    value=shown(cell),
                    header=f"{found.taken[row, table.value]} ({scenario.name})",
                )
                scenario.problems.append(at(place, cause))
                return
            scenario.notes.append(at(place, "{value} has no key beside it, and is not used.", value=shown(cell)))


def _merged(grid: Grid, row: int, column: int, table: Table) -> Iterator[Message]:
    for top, left, bottom, right in grid.merged:
        is_inside = top <= row <= bottom and table.value < left <= column <= right
        if is_inside and not is_blank(grid.cell(top, left)):
            cause = msg("it is merged with {cell}, whose value is not this input's.", cell=grid.place(top, left))
            yield at(grid.place(row, column), joined([cause, msg("Unmerge them, and fill in each.")]))


def _emptied(entry: Entry) -> Entry:
    """A scenario's empty cell keeps the base case's value, so it takes a word to ask for the default."""
    cells = [cell for cell in entry.raw if not is_blank(cell)] if isinstance(entry.raw, list) else [entry.raw]
    is_emptied = len(cells) == 1 and isinstance(cells[0], str) and plain(cells[0]).strip("()") in _EMPTIED
    return replace(entry, raw=None) if is_emptied else entry
