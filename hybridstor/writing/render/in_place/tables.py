"""Fills a template's marked ranges, making room where need be, and has its charts and names follow."""

from collections.abc import Iterator, Sequence
from itertools import count, takewhile
from typing import NamedTuple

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
    spans = {
        at: Span(sheet.name, *at, at[0] + len(one.rows) - 1, at[1] + len(one.rows[0]) - 1) for at, one in tables.items()
    }
    for at, span in spans.items():
        check_rows(span.bottom, f"The table in {sheet.place(*at)}")
        beside = (
            column
            for row, column in sheet.cells
            if row == at[0] and at[1] < column <= span.right and len(sheet.cells[row, column])
        )
        if column := min(beside, default=span.right > _MOST_COLUMNS and _MOST_COLUMNS):
            raise InputError(
                f"{sheet.place(*at)}: this table has {len(tables[at].rows[0]):,} columns, and "
                f"{address(at[0], column)} is in its way."
            )
    _make_room(book, sheet, list(spans.values()), earlier)
    filled = []
    for at, table in tables.items():
        _write(book, sheet, at, table)
        filled.append(Filled(spans[at]._replace(top=at[0] + table.has_header), table.across))
    for own, across in list(filled):
        for row, column in _formulas_beside(sheet, own, across):
            line = own._replace(top=row, bottom=row) if across else own._replace(left=column, right=column)
            sheet.continue_formula(line)
            filled.append(Filled(line, across))
    return filled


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
        raise InputError(
            f"{sheet.place(blocked.top, blocked.left)}: new rows for this table would split the one beside it. "
            f"Leave the cells below it empty, down to row {blocked.bottom}."
        )
    marked = whole._replace(bottom=first - 1, left=min(columns), right=max(columns))
    held = {at for at, cell in sheet.cells.items() if len(cell) and not marked.left <= at[1] <= marked.right}
    if split := [at for at in sorted(held) if at[0] == first - 1 and (first, at[1]) in held]:
        book.warnings.append(f"{sheet.place(*split[0])}: rows were inserted under this cell, for the table beside it.")
    book.insert_rows(marked, max(span.bottom + 1 - row for row, span in blocks))


def _formulas_beside(sheet: Worksheet, span: Span, across: bool = False) -> list[At]:
    """Those next to a table's first values, or to each other, that use their row: they are columns of the table.

    For a table that runs across, read columns for rows.
    """
    own = span.flipped() if across else span

    def at(place: int) -> At:
        return (place, own.top) if across else (own.top, place)

    def belongs(place: int) -> bool:
        formula = sheet.cells[at(place)].find("{*}f") if at(place) in sheet.cells else None
        if formula is None or formula.get("ref"):
            return False
        used = (one.flipped() if across else one for one in spans_in(formula.text, sheet.name))
        return "[#This Row]" in formula.text or any(one.sheet == sheet.name and one.bottom == own.top for one in used)

    return [at(place) for side in (count(own.left - 1, -1), count(own.right + 1)) for place in takewhile(belongs, side)]


def _write(book: Workbook, sheet: Worksheet, at: At, table: Table) -> None:
    """A cell with no style takes that of the one before it. A number with no format takes its usual one."""
    styles: dict[int, str] = {}
    for row, items in enumerate(table.rows, at[0]):
        if row == at[0] + table.has_header:
            styles = {}
        for column, (value, number_format) in enumerate(items, at[1]):
            cell, line = sheet.cell((row, column)), 0 if table.across or (table.has_header and row == at[0]) else column
            style = styles[line] = cell.get("s") if cell.get("s", "0") != "0" else styles.get(line, "0")
            if isinstance(value, int | float) and number_format != "General":
                style, value = (
                    book.formatted(style, number_format),
                    value - DAYS_FROM_1900_TO_1904 * (book.dates_from_1904 and "yy" in number_format),
                )
            cell.set("s", style)
            sheet.put((row, column), value)
    if len(table.rows[0]) == 1:
        sheet.merge_down(at, [str(row[0].value) for row in table.rows])


def follow(book: Workbook, filled: Filled) -> None:
    """Charts, Excel tables and the print area take the table's length."""

    def printed(span: Span) -> Span:
        own = filled.span
        return (
            span._replace(bottom=max(span.bottom, own.bottom), right=max(span.right, own.right))
            if span.meets(own)
            else span
        )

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


def short_ranges(book: Workbook, filled: Sequence[Filled]) -> Iterator[str]:
    """A total that stops short of its table would look right."""
    formulas = [
        (sheet.place(*at), sheet.name, formula.text or "")
        for sheet in book.sheets
        for at, formula in sheet.formulas()
        if not any(one.span.meets(Span(sheet.name, *at, *at)) for one in filled)
    ]
    for place, home, text in (
        *formulas,
        *((f"The name {name.get('name')}", "", name.text or "") for name in book.names()),
    ):
        for one in (one for span in spans_in(text, home) for one in filled if one.cuts(span) and "_xlnm" not in place):
            yield (
                f"{place}: its range stops short of the table that runs to {address(one.span.bottom, one.span.right)}."
            )
