"""Fills a template's marked ranges, making room where need be, and has its charts and names follow."""

from collections.abc import Iterator, Sequence
from itertools import count, pairwise, takewhile
from typing import NamedTuple

from hybridstor.language import Message, Text, at, joined, msg
from hybridstor.model.errors import InputError
from hybridstor.model.project.timeline import DAYS_FROM_1900_TO_1904
from hybridstor.writing.render.in_place.references import Span, address, changed, spans_in
from hybridstor.writing.render.in_place.workbook import Workbook
from hybridstor.writing.render.in_place.worksheet import At, Worksheet
from hybridstor.writing.sheets.times import check_rows

_MOST_COLUMNS = 2**14
_DATA_OF_A_SERIES = ("{*}cat", "{*}val", "{*}xVal", "{*}yVal", "{*}bubbleSize")


class Item(NamedTuple):
    value: float | str | None
    number_format: str = "General"
    fill: str = ""


class Table(NamedTuple):
    rows: Sequence[Sequence[Item]]
    has_header: bool = False
    across: bool = False


class Filled(NamedTuple):
    """Where a table's values went, without its header."""

    span: Span
    across: bool

    def fitted(self, span: Span) -> Span:
        """A row or column of it, from where that starts to the table's end."""
        own, given = (one.flipped() if self.across else one for one in (self.span, span))
        if not (given.meets(own) and own.top - 1 <= given.top and own.left <= given.left <= given.right <= own.right):
            return span
        given = given._replace(bottom=own.bottom, is_range=True)
        return given.flipped() if self.across else given

    def cuts(self, span: Span) -> bool:
        own, given = (one.flipped() if self.across else one for one in (self.span, span))
        return given.is_range and given.meets(own) and given.bottom < own.bottom and given.top <= own.top + 1


def fill_row(book: Workbook, sheet: Worksheet, tables: dict[At, Table], earlier: Sequence[Filled]) -> list[Filled]:
    """The tables whose placeholders are in one row. Each has the empty cells below it, and more rows if it needs."""
    spans = {}
    for (top, left), table in tables.items():
        spans[top, left] = Span(sheet.name, top, left, top + len(table.rows) - 1, left + len(table.rows[0]) - 1)
        _check_fits(sheet, spans[top, left])
    _make_room(book, sheet, list(spans.values()), earlier)
    filled = []
    for spot, table in tables.items():
        _write(book, sheet, spot, table)
        filled.append(Filled(spans[spot]._replace(top=spot[0] + table.has_header), table.across))
    for own, across in list(filled):
        for row, column in _formulas_beside(sheet, own, across):
            line = own._replace(top=row, bottom=row) if across else own._replace(left=column, right=column)
            sheet.continue_formula(line)
            filled.append(Filled(line, across))
    return filled


def _check_fits(sheet: Worksheet, span: Span) -> None:
    place = sheet.place(span.top, span.left)
    check_rows(span.bottom, msg("The table in {place}", place=place))
    held = [column for (row, column), cell in sheet.cells.items() if row == span.top and len(cell)]
    in_the_way = [column for column in held if span.left < column <= span.right]
    if in_the_way or span.right > _MOST_COLUMNS:
        width, cell = span.right - span.left + 1, address(span.top, min(in_the_way, default=_MOST_COLUMNS))
        cause = msg("this table has {width:,} columns, and {cell} is in its way.", width=width, cell=cell)
        raise InputError(at(place, cause))


def _make_room(book: Workbook, sheet: Worksheet, spans: list[Span], earlier: Sequence[Filled]) -> None:
    """Rows are inserted above the first thing that is in any table's way."""
    # An Excel table's row of totals may be empty under some columns.
    excel = [(spans_in(one.get("ref"), sheet.name)[0], one.get("totalsRowCount")) for one in sheet.tables]
    obstacles = [
        *sheet.occupied(spans[0].top),
        *(span._replace(top=span.bottom) for span, totals in excel if totals == "1"),
    ]
    blocks = [(one.top, span) for one in obstacles for span in spans if one.top > span.top and one.meets(span)]
    if not blocks:
        return
    first, blocked = min(blocks)
    whole = blocked._replace(left=min(span.left for span in spans), right=max(span.right for span in spans))
    columns = [whole.left, whole.right, *(column for _, column in _formulas_beside(sheet, whole))]
    if any(one.span.sheet == sheet.name and one.span.bottom >= first for one in earlier):
        cause = msg("new rows for this table would split the one beside it.")
        cure = msg("Leave the cells below it empty, down to row {row}.", row=blocked.bottom)
        raise InputError(at(sheet.place(blocked.top, blocked.left), joined([cause, cure])))
    marked = whole._replace(bottom=first - 1, left=min(columns), right=max(columns))
    held = {spot for spot, cell in sheet.cells.items() if len(cell) and not marked.left <= spot[1] <= marked.right}
    if split := [spot for spot in sorted(held) if spot[0] == first - 1 and (first, spot[1]) in held]:
        place = sheet.place(*split[0])
        book.warnings.append(at(place, "rows were inserted under this cell, for the table beside it."))
    book.insert_rows(marked, max(span.bottom + 1 - row for row, span in blocks))


def _formulas_beside(sheet: Worksheet, span: Span, across: bool = False) -> list[At]:
    """Those next to a table's first values, or to each other, that use their row: they are columns of the table.

    For a table that runs across, read columns for rows.
    """
    own = span.flipped() if across else span

    def spot(place: int) -> At:
        return (place, own.top) if across else (own.top, place)

    def belongs(place: int) -> bool:
        formula = sheet.cells[spot(place)].find("{*}f") if spot(place) in sheet.cells else None
        if formula is None or formula.get("ref"):
            return False
        used = (one.flipped() if across else one for one in spans_in(formula.text, sheet.name))
        return "[#This Row]" in formula.text or any(one.sheet == sheet.name and one.bottom == own.top for one in used)

    sides = count(own.left - 1, -1), count(own.right + 1)
    return [spot(place) for side in sides for place in takewhile(belongs, side)]


def _write(book: Workbook, sheet: Worksheet, spot: At, table: Table) -> None:
    """A cell with no style takes that of the one before it. A number with no format takes its usual one."""
    styles: dict[int, str] = {}
    for row, items in enumerate(table.rows, spot[0]):
        if row == spot[0] + table.has_header:
            styles = {}
        for column, (value, number_format, fill) in enumerate(items, spot[1]):
            cell = sheet.cell((row, column))
            line = 0 if table.across or (table.has_header and row == spot[0]) else column
            style = styles[line] = cell.get("s") if cell.get("s", "0") != "0" else styles.get(line, "0")
            if isinstance(value, int | float) and number_format != "General":
                style = book.formatted(style, number_format)
                if book.dates_from_1904 and "yy" in number_format:
                    value -= DAYS_FROM_1900_TO_1904
            cell.set("s", book.shaded(style, fill) if fill else style)
            sheet.put((row, column), value)
    if not table.across:
        first = spot[0] + table.has_header
        _style_to_the_right(sheet, range(first, spot[0] + len(table.rows)), spot[1] + len(table.rows[0]))
    if len(table.rows[0]) == 1:
        sheet.merge_down(spot, [str(row[0].value) for row in table.rows])


def _style_to_the_right(sheet: Worksheet, rows: range, left: int) -> None:
    """Rules and shading that run on from the first row through empty cells do so in every row."""

    def is_empty(spot: At) -> bool:
        return not len(sheet.cells.get(spot, ()))

    def runs_on(column: int) -> bool:
        return sheet.style((rows.start, column)) != "0" and is_empty((rows.start, column))

    for column in takewhile(runs_on, count(left)):
        for above, spot in pairwise((row, column) for row in rows):
            if is_empty(spot) and sheet.style(spot) == "0":
                sheet.cell(spot).set("s", sheet.style(above))


def follow(book: Workbook, filled: Filled) -> None:
    """Charts, Excel tables and the print area take the table's length."""

    def printed(span: Span) -> Span:
        own = filled.span
        grown = span._replace(bottom=max(span.bottom, own.bottom), right=max(span.right, own.right))
        return grown if span.meets(own) else span

    for sheet in book.sheets:
        for data in (data for chart in sheet.charts for data in chart.iter(*_DATA_OF_A_SERIES)):
            for formula in data.iter("{*}f"):
                formula.text = changed(formula.text or "", "", filled.fitted)
        for table in sheet.tables:
            for element in (element for element in table.iter() if element.get("ref")):
                element.set("ref", changed(element.get("ref"), sheet.name, printed))
    for name in book.names():
        if name.get("name") == "_xlnm.Print_Area":
            name.text = changed(name.text or "", "", printed)


def short_ranges(book: Workbook, filled: Sequence[Filled]) -> Iterator[Message]:
    """A total that stops short of its table would look right."""
    formulas: list[tuple[Text, str, str]] = [
        (sheet.place(*spot), sheet.name, formula.text or "")
        for sheet in book.sheets
        for spot, formula in sheet.formulas()
        if not any(table.span.meets(Span(sheet.name, *spot, *spot)) for table in filled)
    ]
    names = (name for name in book.names() if "_xlnm" not in name.get("name"))
    formulas += [(msg("The name {name}", name=name.get("name")), "", name.text or "") for name in names]
    for place, home, text in formulas:
        for table in (table for span in spans_in(text, home) for table in filled if table.cuts(span)):
            end = address(table.span.bottom, table.span.right)
            yield at(place, "its range stops short of the table that runs to {cell}.", cell=end)
