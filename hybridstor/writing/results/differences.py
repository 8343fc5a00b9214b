"""The inputs and series that differ between scenarios, side by side. A table's column has a row for each value."""

from collections.abc import Sequence
from dataclasses import replace

from hybridstor.language import Text, joined, msg, unit_words
from hybridstor.model.project.declare import Kind, Value
from hybridstor.model.project.inputs import INPUTS
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import SERIES
from hybridstor.studies.shared.differences import differing_inputs, differing_series
from hybridstor.studies.shared.quantities import quantity
from hybridstor.writing.results.page import Page
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.cells import input_in_units, input_shown
from hybridstor.writing.sheets.input_tables import named_rows, table_of
from hybridstor.writing.sheets.layout import Cell, Style

_EMPTY, _NOT_STATED = msg("empty"), "-"
_LEGEND = msg("A blank is as in the base case. A dash is a row that the case does not state.")
_INDENT = "    "
_ROWS_IN_VIEW = 12  # of one column; a monthly curve has hundreds


def put_differences(page: Page, cases: Sequence[Project]) -> None:
    """The first of `cases` is the base."""
    sheet, (base, *others) = page.sheet, cases
    page.widen(len(cases) + 4)  # for the keys
    page.fold(())  # so that rows which an earlier run hid are shown again
    sheet.put_band(page.row, msg("What differs"), styles.SECTION)
    sheet.put_row(page.row + 1, 0, [None, *(case.scenario for case in cases)], styles.COLUMN_HEADER)
    page.row += 2
    differing = [{*differing_inputs(base, case), *differing_series(base, case)} for case in others]
    for name in (*INPUTS, *SERIES):
        if name in INPUTS and INPUTS[name].kind is Kind.COLUMN:
            _put_column(page, cases, name)
        elif any(name in own for own in differing):
            cells = [
                _cell(page, case, name) if name in own else None for case, own in zip(others, differing, strict=True)
            ]
            style = styles.input_style(INPUTS[name], styles.WRAPPED) if name in INPUTS else styles.number("")
            _put_row(page, _label(page, name), [_cell(page, base, name), *cells], style, name)
    sheet.put_paragraph(page.row, _LEGEND, styles.WRAPPED_NOTE)
    page.row += 2


def _put_column(page: Page, cases: Sequence[Project], key: str) -> None:
    """Values are matched by what names their rows, since two curves need not have the same years."""
    table = table_of(key)
    if key in table.named_by and any(case.value(other) for case in cases for other in table.value_keys):
        return  # it shows in the names of the other columns' rows
    base, *others = columns = [named_rows(case, key) for case in cases]
    if all(own == base for own in others):
        return
    _put_row(page, _label(page, key), [None] * len(cases), styles.TEXT, key)
    declared = INPUTS[key].item
    style = replace(styles.input_style(declared, styles.TEXT), wrap=INPUTS[key].of_text)

    def cell(value: Value) -> Cell:
        return _NOT_STATED if value is None else input_shown(declared, input_in_units(key, value, page.voice)[2])

    rows = dict.fromkeys(row for own in columns for row in own)
    for number, row in enumerate(sorted(rows, key=lambda row: row.order)):
        if number == _ROWS_IN_VIEW:
            _put_row(page, joined([_INDENT, msg("{count:,} more rows are hidden", count=len(rows) - number)], ""))
        if number >= _ROWS_IN_VIEW:
            page.fold([page.row])
        cells = [cell(base.get(row)), *(None if own == base else cell(own.get(row)) for own in others)]
        _put_row(page, joined([_INDENT, row.name], ""), cells, style)


def _put_row(page: Page, label: Text, cells: Sequence[Cell] = (), style: Style = styles.TEXT, key: str = "") -> None:
    page.sheet.put(page.row, 0, label, styles.WRAPPED if key else styles.TEXT)
    if cells:
        page.sheet.put_row(page.row, 1, cells, style)
    if key:
        page.sheet.put(page.row, len(cells) + 2, key, styles.NOTE)
    page.row += 1


def _label(page: Page, name: str) -> Text:
    if name in SERIES:
        return msg("{series}: mean, {unit}", series=SERIES[name].label, unit=unit_words(SERIES[name].unit))
    unit = input_in_units(name, None, page.voice)[1].unit
    return joined([quantity(name).label, None if unit in ("%", "yes/no") else unit_words(unit)], ", ")


def _cell(page: Page, case: Project, name: str) -> Cell:
    if name in SERIES:
        return float(case.series[name].values.mean()) if name in case.series else _EMPTY
    cell = input_shown(INPUTS[name], input_in_units(name, case.value(name), page.voice)[2])
    return _EMPTY if cell is None else cell
