"""Brings an older workbook up to date, as a new file.

No cell moves: the inputs that it lacks go below the rest, and a Start sheet after the others. So formulas, names,
charts, macros and links from other files need no translating, and all that is not touched is copied as it is.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count

from openpyxl.utils import get_column_letter

from hybridstor.language import Message, Text, at, joined, listed, msg, plural
from hybridstor.model.errors import Failure, InputError, spoken_in
from hybridstor.model.project.inputs import GROUPS, INPUT_SHEETS, INPUTS
from hybridstor.model.project.inputs.site import FIRST_FORMAT_WITH_SCENARIOS, FORMAT_VERSION
from hybridstor.model.project.project import Project
from hybridstor.reading.grid import Grid, is_blank, plain
from hybridstor.reading.input_tables import found_in
from hybridstor.reading.project import Changes, read_content, read_inputs
from hybridstor.reading.project_sheets import is_start, project_sheets
from hybridstor.reading.scenarios.columns import scenarios_in
from hybridstor.reading.sheet_names import PROJECT_SHEETS
from hybridstor.reading.table_layout import Table
from hybridstor.reading.workbook import read_sheets
from hybridstor.writing.inputs import start
from hybridstor.writing.inputs.input_sheet import Columns, InputRows
from hybridstor.writing.render.in_place.graft import Graft
from hybridstor.writing.render.in_place.references import address, spans_in
from hybridstor.writing.render.in_place.saved_book import SavedBook, store
from hybridstor.writing.render.xlsx import render
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.language import finished
from hybridstor.writing.sheets.layout import Area, Sheet

_VERSION = "workbook.format_version"
_USUAL = Columns(label=0, key=1, value=2, unit=3, if_empty=4, help=5, tables=range(2, 6))
_ADDED = msg("Inputs added in bringing this workbook up to date. They are empty. Press + in the margin to open them")


@dataclass(frozen=True)
class Upgraded:
    """`notes` say what was done, and `left` what could not be. A new Start sheet has yet to be calculated."""

    content: bytes
    project: Project
    start_title: str | None
    notes: Sequence[Message]
    left: Sequence[Message]


def upgrade(name: str, content: bytes) -> Upgraded:
    grids = _grids(name, content)
    project, _ = read_inputs(grids)
    with spoken_in(project.voice):
        book = SavedBook(name, content)
        if "purl.oclc.org" in book.root.tag:
            raise InputError(at(name, "it is saved as Strict Open XML. Save it as an ordinary Excel workbook first."))
        version, left = _version(project, grids)
        keys = [key for key in INPUTS if key not in project.places]
        in_new_rows = Project().with_values({"workbook.language": project.workbook.language}, "")
        in_new_rows = in_new_rows.with_values({"workbook.units": project.workbook.units, _VERSION: version}, "")
        added = [rows for sheet in INPUT_SHEETS if (rows := _new_rows(book, grids, sheet, keys, in_new_rows))]
        notes = [_where_added(rows) for rows in added]
        left += _short_ranges(book, added)
        if version != project.workbook.format_version:
            _set_version(book, grids, version)
            notes.append(msg("The format is now {version}, which has scenarios.", version=version))
        has_start = any(map(is_start, read_sheets(name, content).grids))
        if has_start and not notes:
            raise InputError(at(name, joined([msg("there is nothing to add, so no copy was made."), *left])))
        first = None if has_start else _start_sheet(name, book, grids, project, [*notes, *left])
        title = _graft(book, [rows.sheet for rows in added], first, project)
        upgraded = book.package.zipped()
        _check_same(name, content, upgraded, project)
    return Upgraded(upgraded, project, title, notes, left)


def _grids(name: str, content: bytes) -> list[Grid]:
    return project_sheets(name, read_sheets(name, content, PROJECT_SHEETS).grids)


def _version(project: Project, grids: Sequence[Grid]) -> tuple[int, list[Message]]:
    """The newest in which the user's own columns mean what they did. Renaming them could break a formula."""
    version, roll = project.workbook.format_version, scenarios_in(grids)
    places = [grid.place(table.header_row or 0, at) for one in roll.scenarios for grid, table, at in one.columns]
    if version >= FIRST_FORMAT_WITH_SCENARIOS or not (places or roll.of_nobody):
        return FORMAT_VERSION, []
    stays = msg(
        "The format stays at 1, with no scenarios, since columns of yours between Value and Unit would be read as "
        "scenarios. Move them after Help, unless that is what they are, and then type 2 in workbook.format_version."
    )
    return version, [joined([stays, msg("See {places}.", places=listed(places)) if places else roll.of_nobody[0]])]


def _new_rows(
    book: SavedBook, grids: Sequence[Grid], sheet: str, keys: list[str], project: Project
) -> InputRows | None:
    if not (own := [key for key in keys if GROUPS[key.partition(".")[0]].sheet == sheet]):
        return None
    grid = next(grid for grid in grids if grid.is_named(sheet))
    columns, title = _columns(grid), str(grid.name)
    widths = book.widths(title, max(columns.tables.stop, _USUAL.tables.stop))
    first_row = max((row for row, _ in book.cells(title)), default=0) + 2
    page = Sheet(title, widths)
    page.put_band(first_row, _ADDED, styles.HEADER)
    rows = InputRows(page, first_row + 1, columns, project, shown=[_VERSION, "workbook.language", "workbook.units"])
    rows.put_sections(own)
    return rows


def _columns(grid: Grid) -> Columns:
    """Those of the sheet's last table, which then goes on into the new rows."""
    if not (tables := [table for table in found_in(grid).tables if table.rows.stop == len(grid.rows)]):
        return _USUAL
    table = max(tables, key=lambda table: len(found_in(grid).rows_of(table)))
    after_value = range(table.value, max([table.value, *table.beside.values()]) + 1)
    is_in_order = table.key not in after_value and table.label not in after_value
    return Columns(
        label=table.label if table.label not in (-1, table.value) else None,
        key=table.key,
        value=table.value,
        unit=table.beside.get("unit"),
        if_empty=table.beside.get("if_empty"),
        help=table.beside.get("help"),
        tables=after_value if is_in_order else after_value[:1],
    )


def _where_added(rows: InputRows) -> Message:
    added = plural("{count} input was added.", "{count} inputs were added.", len(rows.cells))
    return at(f"{rows.sheet.name}!{address(rows.sheet.blocks[0].area.row + 1, 1)}", added)


def _short_ranges(book: SavedBook, added: Sequence[InputRows]) -> Iterator[Message]:
    """Worksheet functions whose ranges hold a sheet's keys, and end above its new ones."""
    keys = {rows.sheet.name: (rows.columns.key + 1, rows.sheet.extent.rows) for rows in added}

    def is_short(text: str, home: str) -> bool:
        spans = ((span, *keys[span.sheet]) for span in spans_in(text, home) if span.sheet in keys)
        return any(span.left <= key_column < span.right and span.bottom < end for span, key_column, end in spans)

    places = [name for name, reference in book.names.items() if name in PROJECT_SHEETS and is_short(reference, "")]
    for title, part in book.parts.items():
        cells = book.cells(title) if b"HYBRID_" in book.package.parts[part].upper() else {}
        for (row, column), cell in cells.items():
            if "HYBRID_" in (formula := cell.findtext("{*}f") or "").upper() and is_short(formula, title):
                places.append(f"{title}!{address(row + 1, column + 1)}")
    if places:
        yield at(listed(places), "a range ends above the added inputs, and will not see them. Give whole columns.")


def _input_rows(grids: Sequence[Grid]) -> Iterator[tuple[str, Grid, int, Table]]:
    for grid in grids:
        for table, entries in found_in(grid).by_row.items():
            yield from ((entry.known_key(), grid, row, table) for row, entry in entries.items())


def _set_version(book: SavedBook, grids: Sequence[Grid], version: int) -> None:
    for key, grid, row, table in _input_rows(grids):
        if key == _VERSION:
            store(book.constant_cell(str(grid.name), row, table.value), version)


def _start_sheet(name: str, book: SavedBook, grids: Sequence[Grid], project: Project, notes: Sequence[Text]) -> Sheet:
    def mirrored(grid: Grid, row: int, column: int) -> start.Mirrored:
        cell, reference = grid.cell(row, column), Area(row, column).reference(str(grid.name))
        return start.Mirrored(reference, cell if isinstance(cell, float | str) else None)

    cells = {}
    for key, grid, row, table in _input_rows(grids):
        unit = mirrored(grid, row, table.beside["unit"]) if "unit" in table.beside else None
        cells[key] = start.InputCells(mirrored(grid, row, table.value), unit)
    about = msg("This is {name}, brought up to date. Every cell of it is where it was.", name=name)
    ranges = [_range_of(grid, book.names) for grid in grids]
    main = [key for key in start.main_inputs(project) if key in cells and not is_blank(cells[key].value.value)]
    described = start.Start(project.site.name or name, [about, *notes], ranges, cells, main, origins={})
    taken = {plain(title) for title in book.parts}
    usual = project.voice.say(start.TITLE)
    title = next(title for n in count() if plain(title := f"{usual} (hybridstor {n})" if n else usual) not in taken)
    return replace(start.start_sheet(described, project), title=title)


def _range_of(grid: Grid, names: Mapping[str, str]) -> str:
    """The template's name for the sheet, if that still stands for its columns."""
    name = next(sheet for sheet in PROJECT_SHEETS if grid.is_named(sheet))
    title = Area(0, 0).reference(str(grid.name)).rpartition("!")[0]
    is_whole = re.fullmatch(rf"'?{re.escape(str(grid.name))}'?!\$A:\$[A-Z]+", names.get(name, ""))
    return name if is_whole else f"{title}!$A:${get_column_letter(max(grid.width, _USUAL.tables.stop) + 2)}"


def _graft(book: SavedBook, additions: Sequence[Sheet], first: Sheet | None, project: Project) -> str | None:
    """Gives the title of the Start sheet, if it adds one."""
    sheets = finished([*additions, *filter(None, [first])], project.voice)
    graft = Graft(book, SavedBook("", render(sheets, {})))
    for sheet in additions:
        graft.append_rows(sheet.name)
    if not first:
        return None
    graft.add_sheet(first.name)
    for name in sorted(first.names.keys() - book.names.keys()):
        graft.define(name, first.names[name])
    return first.name


def _check_same(name: str, before: bytes, after: bytes, project: Project) -> None:
    """The copy must state the same project, and its series too if those could be read."""
    try:
        whole = read_content(name, before, Changes())
    except InputError:
        whole = None
    try:
        copy = read_content(name, after, Changes()) if whole else read_inputs(_grids(name, after))[0]
        is_same = copy.fingerprint == (whole or project).fingerprint
        problems: Sequence[Text] = ()
    except Failure as failure:
        is_same, problems = False, failure.messages
    if not is_same:
        cause = msg(
            "in this workbook's layout, the new inputs would change how yours are read, so no copy was made. Go on "
            "using it as it is, or copy your values into a new template."
        )
        raise InputError(at(name, cause), *problems)
