"""Finds the tables of inputs in a grid, and the entries in them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import product
from typing import NamedTuple
from weakref import WeakKeyDictionary

from hybridstor.language import Message, Text, at, joined, listed, msg
from hybridstor.model.errors import Problems, nearest
from hybridstor.model.project.inputs import CURVE_COLUMNS, INPUTS, KILO_KEYS
from hybridstor.reading.curve import block
from hybridstor.reading.curve.pasted import NO_CURVE, pasted_curve
from hybridstor.reading.entries import DECLARED, Entry, UnitCell
from hybridstor.reading.grid import Grid, about, fault_of, is_blank, plain, shown
from hybridstor.reading.misplaced import around_column, around_value, check_titles, displaced_keys
from hybridstor.reading.strays import is_numeral
from hybridstor.reading.table_layout import COLUMN_KEYS, OTHER_SPELLING, TABLES_HEADING, TITLE_ROWS, Table, labels_of
from hybridstor.reading.unit_cells import is_unit, unit_factor

_HEADERS = {
    "label": ("input", "dato", "dado"),
    "key": ("key", "clave", "chave"),
    "value": ("value", "valor"),
    "unit": ("unit", "units", "unidad", "unidades", "unidade"),
    "if_empty": ("if empty", "si esta vacio", "se vazio"),
    "help": ("help", "ayuda", "ajuda"),
}
_ROLES = {header: role for role, headers in _HEADERS.items() for header in headers}
_KEY_SHAPE = re.compile(r"[a-z_]{2,}\.[a-z]\w+")
_NAMED_KEY = re.compile(rf"({_KEY_SHAPE.pattern})\s*[(\[](.+)[)\]]", re.IGNORECASE)


class NamedColumn(NamedTuple):
    """Values under a key that has a name after it, as in tax.from_year (Low). Only a scenario reads them."""

    name: str
    entry: Entry
    notes: list[Message]


@dataclass
class Found:
    """What a grid holds. `taken` has the key that each cell is read for. `in_kilo` counts keys by spelling.

    `curve_rows` are those that the price curve takes up.
    """

    tables: list[Table] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    named_columns: list[NamedColumn] = field(default_factory=list)
    by_row: dict[Table, dict[int, Entry]] = field(default_factory=dict)
    taken: dict[tuple[int, int], str] = field(default_factory=dict)
    in_kilo: Counter[bool] = field(default_factory=Counter)
    curve_rows: range = range(0)
    problems: Problems = field(default_factory=Problems)
    notes: list[Message] = field(default_factory=list)

    def rows_of(self, table: Table) -> dict[int, Entry]:
        return self.by_row.setdefault(table, {})

    def settled(self, entry: Entry, notes: list[Message]) -> Entry:
        return _with_unit_settled(entry, self.in_kilo, notes)


# A sheet's formulas read the same grids one after another.
_read: WeakKeyDictionary[Grid, Found] = WeakKeyDictionary()


def found_in(grid: Grid) -> Found:
    if grid not in _read:
        _read[grid] = _find_with_curve(grid)
    return _read[grid]


def table_entries(grid: Grid, problems: Problems, notes: list[Message]) -> list[Entry]:
    """The entries of every input table in a grid. Rows whose key cell holds prose, or nothing, are notes."""
    found = found_in(grid)
    for problem in found.problems.found:
        problems.add(problem)
    notes += found.notes
    return list(found.entries)


def _find_with_curve(grid: Grid) -> Found:
    """The price curve's rows are read apart from the rest. A formula's range may also be a curve, and nothing else."""
    rows = block.block_rows(grid)
    found = _find(block.without(grid, rows))
    if rows:
        found.taken |= dict.fromkeys(product(rows, range(grid.width)), "curve.year")
        found.curve_rows = rows
        for name, cell, part in block.by_scenario(grid, rows):
            _add_curve(found, grid, part, name, grid.place(*cell))
        return found
    whole = range(len(grid.rows))
    may_be_a_curve = grid.is_range and not found.tables and not block.is_under_keys(grid, whole)
    if may_be_a_curve and (pasted := pasted_curve(grid, whole)):
        found = Found(entries=pasted.entries, notes=pasted.notes, curve_rows=whole)
        found.problems.found += pasted.problems
    return found


def _add_curve(found: Found, grid: Grid, rows: range, scenario: str, heading: Text) -> None:
    is_under_keys = not scenario and block.is_under_keys(grid, rows)
    own = block.without_our_words(grid, rows)
    if not is_under_keys and (pasted := pasted_curve(own, rows)):
        found.problems.found += pasted.problems
        found.notes += [] if scenario else pasted.notes
        for entry in pasted.entries:
            if scenario:
                emptied = replace(entry, raw="empty" if entry.is_empty else entry.raw, key_place=heading)
                notes = pasted.notes if entry.key == "curve.year" else []
                found.named_columns.append(NamedColumn(scenario, emptied, notes))
            else:
                found.entries.append(entry)
        _check_width(found, grid, pasted.last_column, heading, may_go_on=True)
    elif not is_under_keys and any(is_numeral(cell) for row in rows for cell in grid.rows[row][: len(CURVE_COLUMNS)]):
        found.problems.add(at(heading, NO_CURVE))
    else:
        keyed = _find(block.only(grid, rows))
        found.entries += keyed.entries
        found.named_columns += keyed.named_columns
        found.problems.found += keyed.problems.found
        found.notes += keyed.notes
        filled = (column for row, column in keyed.taken if is_numeral(grid.cell(row, column)))
        _check_width(found, grid, max(filled, default=0), heading, may_go_on=False)


def _check_width(found: Found, grid: Grid, last_column: int, heading: Text, *, may_go_on: bool) -> None:
    """The sheet's name, which formulas read, stands for its columns as far as Help."""
    if (help_column := next((table.beside["help"] for table in found.tables if "help" in table.beside), None)) is None:
        return
    cure = msg("Insert columns before Help until the curve ends short of it, or bring it in with Import data.")
    if grid.is_range and may_go_on and last_column == help_column == grid.width - 1:
        found.problems.add(at(heading, joined([msg("the curve may go on beyond the range that is read."), cure])))
    elif not grid.is_range and last_column > help_column:
        found.notes.append(at(heading, joined([msg("formulas do not see the curve beyond the column Help."), cure])))


def _find(grid: Grid) -> Found:
    found = Found()
    problems, notes, taken = found.problems, found.notes, found.taken
    tables = found.tables = _headed_tables(grid, problems) or _bare_tables(grid, notes)
    key_columns = {table.key for table in tables}
    entries = []
    for (row, column), word in grid.words.items():
        key, name = _key_and_name(word)
        if column not in key_columns and _is_column(key):
            rows = range(row + 1, _end_of_column(grid, row, column, tables))
            taken |= {(other, column): key for other in (row, *rows)}
            cells = [grid.cell(other, column) for other in rows]
            place, key_place = grid.place(row + 1, column), grid.place(row, column)
            unit = _unit_in_title(grid, row, column, key)
            entry = Entry(key, cells, place, key_place, in_cell=True, unit=unit)
            around = list(around_column(grid, rows, column, key))
            if name:
                _, as_typed = _key_and_name(str(grid.cell(row, column)).strip())
                found.named_columns.append(NamedColumn(as_typed or name, entry, around))
            else:
                entries.append(entry)
                notes += around
    check_titles(grid, taken.keys(), problems)
    for table in tables:
        for row in (row for row in table.rows if (row, table.value) not in taken):
            if in_row := _row_entry(grid, table, row, problems, notes):
                entries.append(in_row)
                found.rows_of(table)[row] = in_row
                taken |= dict.fromkeys([(row, table.key), (row, table.value)], in_row.key)
    if tables:
        notes += displaced_keys(grid, entries, taken.keys())
    found.in_kilo.update(key in KILO_KEYS for entry in entries if (key := plain(entry.key)) in OTHER_SPELLING)
    found.entries = [found.settled(entry, notes) for entry in entries]
    return found


def _key_and_name(text: str) -> tuple[str, str]:
    """The name is empty unless the text is a key and then something in brackets."""
    named = _NAMED_KEY.fullmatch(text)
    return (named[1], named[2].strip()) if named else (text, "")


def _headed_tables(grid: Grid, problems: Problems) -> list[Table]:
    """Each reaches down to the next row of headers in its column of keys."""
    tables: list[Table] = []
    for (row, column), word in grid.words.items():
        if _ROLES.get(word) != "key":
            continue
        headers = _headers_around(grid, row, column)
        values = [other for other, role in headers.items() if role == "value"]
        rivals = [other for other in values if not _is_in_own_table(grid, row, column, other)]
        if (value := next((other for other in values if other > column), next(iter(rivals), None))) is None:
            continue
        rivals = sorted({value, *rivals})
        if len(rivals) > 1:
            cells = listed(grid.place(row, other) for other in rivals)
            cause = msg("more than one column is headed {header}: {cells}.", header=grid.cell(row, value), cells=cells)
            cure = msg("Keep that header over the values to use, and rename the rest.")
            problems.add(at(grid.place(row, rivals[-1]), joined([cause, cure])))
        beside = {
            role: other
            for other, role in reversed(headers.items())
            if role not in ("key", "value") and not _is_in_own_table(grid, row, column, other)
        }
        above = next((table for table in reversed(tables) if table.key == column), None)
        if above:
            tables[tables.index(above)] = replace(above, rows=range(above.rows.start, row))
        rows = range(row if above else 0, len(grid.rows))
        tables.append(Table(rows, column, value, beside, header_row=row, span=_span(grid, row, column)))
    return tables


def _headers_around(grid: Grid, row: int, key_column: int) -> dict[int, str]:
    """The roles of the headers that go with a Key, by column."""
    words = {column: grid.words.get((row, column), "") for column in _span(grid, row, key_column)}
    return {column: _ROLES[word] for column, word in words.items() if word in _ROLES}


def _span(grid: Grid, row: int, key_column: int) -> range:
    """Tables side by side each start at a label or a key."""
    roles = {column: _ROLES.get(grid.words.get((row, column), "")) for column in range(len(grid.rows[row]))}
    keys = [column for column, role in roles.items() if role == "key"]
    starts = [0, *(column - 1 if roles[column - 1] == "label" else column for column in keys[1:]), len(roles)]
    number = keys.index(key_column)
    return range(starts[number], starts[number + 1])


def _is_in_own_table(grid: Grid, row: int, key_column: int, column: int) -> bool:
    """Whether a header is among the user's own, beyond the inputs' headers and parted from them by an empty column."""
    between = range(min(key_column, column) + 1, max(key_column, column))
    gaps = [other for other in between if is_blank(grid.cell(row, other))]
    if not gaps:
        return False
    beyond = range(gaps[-1], column) if column > key_column else range(gaps[0])
    return any(grid.words.get((row, other), "value") not in _ROLES for other in beyond)


def _bare_tables(grid: Grid, notes: list[Message]) -> list[Table]:
    """With no header Value, the values are those next to the keys."""
    columns = {
        column: None
        for (_, column), word in grid.words.items()
        if _KEY_SHAPE.fullmatch(word) and not _is_column(word) and (word in DECLARED or nearest(word, INPUTS, 0.75))
    }
    tables = {column: Table(range(len(grid.rows)), column, column + 1) for column in columns}
    for (row, column), word in grid.words.items():
        if column in tables and _ROLES.get(word) == "key":
            beside = {role: other for other, role in _headers_around(grid, row, column).items() if role != "key"}
            tables[column] = replace(tables[column], beside=beside)
            if beside.get("unit", 0) > column + 2:
                note = msg("no column is headed Value, so the values were taken from this one.")
                notes.append(at(grid.place(row, column + 1), note))
    return list(tables.values())


def _row_entry(grid: Grid, table: Table, row: int, problems: Problems, notes: list[Message]) -> Entry | None:
    key, raw = grid.cell(row, table.key), grid.cell(row, table.value)
    word = grid.words.get((row, table.key), "")
    is_key = word in DECLARED or _KEY_SHAPE.fullmatch(word)
    if not is_key and (_ROLES.get(word) == "key" or (is_blank(raw) and is_blank(key))):
        return None
    key_place, place = grid.place(row, table.key), grid.place(row, table.value)
    if is_key or (word and not is_blank(raw) and nearest(word, INPUTS, 0.75)):
        notes += around_value(grid, table, row, word)
        return Entry(str(key), raw, place, key_place, in_cell=True, unit=_unit_in_row(grid, table, row))
    has_label = grid.words.get((row, table.label)) in _labels()
    if is_blank(raw):
        if has_label and (is_numeral(key) or len(word.split()) == 1):
            notes.append(
                at(key_place, "{value} stands in place of this input's key, and is not used.", value=shown(key))
            )
    elif fault := fault_of(key):
        problems.add(at(key_place, fault.message))
    elif has_label:
        problems.add(at(key_place, "this input has lost its key. Copy it back from a new template."))
    elif is_numeral(raw):
        notes.append(at(place, "{value} has no key beside it, and is not used.", value=shown(raw)))
    return None


def _unit_in_row(grid: Grid, table: Table, row: int) -> UnitCell | None:
    """Under no header, the cell after the value counts if it reads as a unit. A number is a value gone astray."""
    column = table.beside.get("unit", table.value + 1)
    cell = grid.cell(row, column)
    if not isinstance(cell, str) or is_blank(cell) or is_numeral(cell) or fault_of(cell):
        return None
    is_stated = "unit" in table.beside or (is_unit(cell) and column not in table.beside.values())
    return UnitCell(cell.strip(), grid.place(row, column)) if is_stated else None


def _with_unit_settled(entry: Entry, in_kilo: Counter[bool], notes: list[Message]) -> Entry:
    """Without its unit cell, if that is not to be followed. `in_kilo` counts the grid's keys by their spelling."""
    key = plain(entry.key)
    if not entry.unit or key not in DECLARED:
        return entry
    declared, (typed, place) = DECLARED[key], entry.unit
    if not (declared.is_number or declared.is_list):
        return replace(entry, unit=None)
    if entry.is_empty:
        return entry if declared.unit else replace(entry, unit=None)
    if not declared.unit:
        if is_unit(typed) and unit_factor(typed, "%") is None:
            notes.append(at(about(place, key), "this input has no unit, so {text} changes nothing.", text=shown(typed)))
        return replace(entry, unit=None)
    if key not in OTHER_SPELLING or unit_factor(typed, DECLARED[OTHER_SPELLING[key]].unit) != 1:
        return entry
    # If the other keys agree with this unit, it is the key that the user changed.
    others = in_kilo - Counter([key in KILO_KEYS])
    if (key in KILO_KEYS) != (others[True] > others[False]):
        note = msg(
            "this says {typed}, but the value was read in {unit}, as its key says. Make the two agree.",
            typed=typed,
            unit=declared.unit,
        )
        notes.append(at(about(place, key), note))
        return replace(entry, unit=None)
    return entry


@cache
def _labels() -> set[str]:
    return {label for key in INPUTS for label in labels_of(key)}


def _is_column(word: str) -> bool:
    """Whether a word is, or is a misspelling of, the key of an input whose values run down a column."""
    return word in COLUMN_KEYS or (
        word not in DECLARED and bool(_KEY_SHAPE.fullmatch(word) and nearest(word, COLUMN_KEYS, 0.85))
    )


def _end_of_column(grid: Grid, key_row: int, own_column: int, tables: Sequence[Table]) -> int:
    """A column of values runs down to the next row that has a key, or the heading of more tables."""
    # The keys of a table that lies wholly to its right are nothing to it.
    key_columns = {table.key for table in tables if min(table.key, table.value, *table.beside.values()) <= own_column}
    for (row, column), word in grid.words.items():
        is_own_key = column == own_column or column in key_columns
        is_named_below = column == own_column and _NAMED_KEY.fullmatch(word)
        if row > key_row and (
            (is_own_key and _KEY_SHAPE.fullmatch(word))
            or is_named_below
            or _is_column(word)
            or word.startswith(TABLES_HEADING)
        ):
            return row
    return len(grid.rows)


def _unit_in_title(grid: Grid, key_row: int, column: int, key: str) -> UnitCell | None:
    """A template writes "label, unit" above a column's key. Under another label, only what reads as a unit counts."""
    for row in range(max(key_row - TITLE_ROWS, 0), key_row) if key in DECLARED else ():
        if not (word := grid.words.get((row, column))):
            continue
        title = str(grid.cell(row, column)).strip()
        label = next((label for label in labels_of(key) if word.startswith(f"{label},")), None)
        parts = [part.strip() for part in re.split(r"[,(\[]|[)\]]$| (?:in|en|em) ", title)[1:] if part.strip()]
        typed = next(filter(is_unit, parts), None)
        if label and not typed:
            typed = title.split(",")[label.count(",") + 1].strip()
        if typed and (label or not word.endswith(".")):  # the help is a sentence
            return UnitCell(typed, grid.place(row, column))
    return None
