"""Stores the answers of the Start sheet's formulas, so that it shows them at once, and without the add-in.

They come from the worksheet functions themselves, given the saved workbook's own cells.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from openpyxl.utils import range_boundaries

from hybridstor.excel.calls import Host
from hybridstor.excel.hosts import Answer, CellError, evaluate
from hybridstor.model.project.project import Project
from hybridstor.reading.grid import Grid, is_blank
from hybridstor.reading.sheet_names import PROJECT_SHEETS
from hybridstor.reading.workbook import read_sheets
from hybridstor.upgrade import Upgraded, upgrade
from hybridstor.writing.inputs import start
from hybridstor.writing.inputs.template_values import TEMPLATES
from hybridstor.writing.inputs.templates import input_workbook
from hybridstor.writing.render.in_place.saved_book import SavedBook, store

# A worksheet function, perhaps within INDEX.
_CALL = re.compile(r"(?P<name>HYBRID_\w+)\((?P<arguments>[^()]*)\)(?:,(?P<row>\d+),(?P<column>\d+)\))?")
_REWORDED = re.compile(r'SUBSTITUTE\(.+,"(?P<word>\w+)","(?P<shown>\w+)"\)')
_ERRORS = {CellError.VALUE: "#VALUE!", CellError.NUM: "#NUM!"}


class NewWorkbook(NamedTuple):
    """`check` is all that HYBRID_CHECK says of it: Error, Warning or OK, and why, in the workbook's language."""

    content: bytes
    check: list[tuple[str, str]]


def new_workbook(template: str, project: Project) -> NewWorkbook:
    book = SavedBook(template, content := input_workbook(project, TEMPLATES[template]))
    answers = _store_answers(book, content, project.voice.say(start.TITLE))
    book.trust_stored_values()
    return NewWorkbook(book.package.zipped(), _lines(answers["HYBRID_CHECK"]))


def _lines(check: Answer) -> list[tuple[str, str]]:
    """A long message runs on over rows whose first cell is empty."""
    lines: list[tuple[str, str]] = []
    for kind, text in check:
        if not kind:
            kind, begun = lines.pop()
            text = f"{begun} {text}"
        lines.append((str(kind), str(text)))
    return lines


def upgraded_workbook(name: str, content: bytes) -> Upgraded:
    upgraded = upgrade(name, content)
    if not upgraded.start_title:
        return upgraded
    book = SavedBook(name, upgraded.content)
    _store_answers(book, upgraded.content, upgraded.start_title)
    return replace(upgraded, content=book.package.zipped())


def _store_answers(book: SavedBook, content: bytes, title: str) -> dict[str, Answer]:
    """`content` is the file that `book` was opened from, and `title` that of its Start sheet.

    Returns the last answer of each function.
    """
    grids = {str(grid.name): grid for grid in read_sheets(title, content, [*PROJECT_SHEETS, title]).grids}
    host, names = Host(grids[title].dates_from_1904), book.names

    @cache
    def argument(text: str) -> object:
        return text.strip('"') if text.startswith('"') else _range(names.get(text, text), grids, title)

    @cache
    def answer(name: str, arguments: str) -> Answer:
        return evaluate(name, list(map(argument, arguments.split(","))), host)

    answers = {}
    for cell in book.cells(title).values():
        if not (call := _CALL.search(formula := cell.findtext("{*}f") or "")):
            continue
        rows = answers[call["name"]] = answer(call["name"], call["arguments"])
        row, column = (int(call[part] or 1) - 1 for part in ("row", "column"))
        if isinstance(rows[0][0], CellError):  # and so is whatever is picked from it
            row = column = 0
        value = rows[row][column] if row < len(rows) else ""  # a line of the check that is not needed
        if (reworded := _REWORDED.search(formula)) and value == reworded["word"]:
            value = reworded["shown"]
        if isinstance(value, CellError):
            store(cell, _ERRORS[value], is_error=True)
        else:
            store(cell, value)
    return answers


def _range(reference: str, grids: Mapping[str, Grid], home: str) -> Grid:
    """As a spreadsheet would pass it."""
    title, _, address = reference.rpartition("!")
    grid = grids[title.strip("'") or home]
    left, top, right, bottom = range_boundaries(address)
    beyond = (number for number, cells in enumerate(grid.rows, 1) if not all(map(is_blank, cells[right:])))
    first_row, first_column = (top or 1) - 1, left - 1  # whole columns have no top
    rows = [[None if cell == "" else cell for cell in row[first_column:right]] for row in grid.rows[first_row:bottom]]
    origin = first_row, first_column
    return replace(grid, rows=rows or [[None]], origin=origin, rows_beyond=max(beyond, default=0), merged=())
