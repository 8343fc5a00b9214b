"""Finds a template's placeholders, and puts their values in."""

import zipfile
import zlib
from collections.abc import Callable, Iterator
from itertools import accumulate, groupby
from typing import NamedTuple

from hybridstor.language import Message, Text, at, msg
from hybridstor.model.errors import InputError, Problems
from hybridstor.writing.render.in_place import tables
from hybridstor.writing.render.in_place.package import Element, Package
from hybridstor.writing.render.in_place.workbook import Workbook
from hybridstor.writing.render.in_place.worksheet import At, Worksheet, set_text
from hybridstor.writing.reports.answers import Answers
from hybridstor.writing.reports.placeholders import PLACEHOLDER, Placeholder, parse


class _Text(NamedTuple):
    """A cell, a paragraph of a shape or chart, or a page's header. Its runs may each have their own font."""

    sheet: Worksheet
    place: Text
    runs: list[Element]
    cell: At | None = None
    escape: Callable[[str], str] = str

    @property
    def whole(self) -> str:
        return "".join(run.text or "" for run in self.runs)

    @property
    def is_one_placeholder(self) -> bool:
        return bool(self.cell and PLACEHOLDER.fullmatch(self.whole.strip())) and self.whole.count("{{") == 1


def _texts(sheet: Worksheet) -> Iterator[_Text]:
    for spot, cell in sheet.cells.items():
        if runs := cell.findall("{*}is/{*}t") + cell.findall("{*}is/{*}r/{*}t"):
            yield _Text(sheet, sheet.place(*spot), runs, spot)
    text_box, chart = msg("{sheet}, a text box", sheet=sheet.name), msg("{sheet}, a chart", sheet=sheet.name)
    for place, roots in ((text_box, sheet.drawings), (chart, sheet.charts)):
        for paragraph in (paragraph for root in roots for paragraph in root.iter("{*}p")):
            yield _Text(sheet, place, paragraph.findall("{*}r/{*}t"))
    margin = msg("{sheet}, the page's header or footer", sheet=sheet.name)
    for part in sheet.root.iterfind("{*}headerFooter/*"):
        yield _Text(sheet, margin, [part], escape=lambda text: text.replace("&", "&&"))


def _placeholders(text: _Text, problems: Problems) -> list[Placeholder]:
    if "{{" in PLACEHOLDER.sub("", text.whole):
        problems.add(at(text.place, "a placeholder here has no closing }}."))
    if text.cell and text.sheet.heads_a_table(text.cell):
        problems.add(at(text.place, "the header of an Excel table cannot hold a placeholder."))
    found = []
    for inner in PLACEHOLDER.findall(text.whole):
        with problems.gathering():
            found.append(parse(inner, text.place))
    if any(asked.is_table for asked in found) and not text.is_one_placeholder:
        problems.add(at(text.place, "a table needs a cell to itself, with no other text."))
    return found


class Template:
    """Raises `InputError` with every placeholder that is wrong. It can be filled once."""

    def __init__(self, name: str, content: bytes) -> None:
        try:
            self._book = Workbook(Package(name, content))
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, SyntaxError, LookupError, ValueError, RuntimeError):
            raise InputError(at(name, "this is not an .xlsx workbook, or it is damaged or has a password.")) from None
        self._found: list[tuple[_Text, list[Placeholder]]] = []
        problems = Problems()
        for sheet in self._book.sheets:
            for spot, formula in sheet.formulas():
                if PLACEHOLDER.search(formula.text or ""):
                    cause = msg("a formula cannot hold a placeholder. Put it in a cell, and refer to that.")
                    problems.add(at(sheet.place(*spot), cause))
            self._found += [(text, _placeholders(text, problems)) for text in _texts(sheet) if "{{" in text.whole]
        problems.raise_any()

    @property
    def placeholders(self) -> list[Placeholder]:
        return [asked for _, found in self._found for asked in found]

    def filled(self, answers: Answers) -> tuple[bytes, list[Message]]:
        """The report, and warnings about the template's own formulas."""
        marks, problems = [], Problems()
        for text, asked in self._found:
            with problems.gathering():
                if text.cell and asked[0].is_table:
                    marks.append((text.sheet, text.sheet.cells[text.cell], text.cell[0], answers.table(asked[0])))
                elif text.cell and text.is_one_placeholder and not asked[0].number_format:
                    text.sheet.put(text.cell, answers.item(asked[0]).value)
                else:
                    _replace(text, [text.escape(answers.text(placeholder)) for placeholder in asked])
        problems.raise_any()
        filled: list[tables.Filled] = []
        # From the top down, so that new rows move only tables that are still to be filled.
        for (sheet, _), group in groupby(marks, lambda mark: (mark[0], mark[2])):
            now = {cell: spot for spot, cell in sheet.cells.items()}
            new = tables.fill_row(self._book, sheet, {now[cell]: table for _, cell, _, table in group}, filled)
            filled += new
            for table_filled in new:
                tables.follow(self._book, table_filled)
        warnings = list(dict.fromkeys([*self._book.warnings, *tables.short_ranges(self._book, filled)]))
        return self._book.content(), warnings


def _replace(text: _Text, values: list[str]) -> None:
    """Each value takes the font of the run in which its placeholder began."""
    whole = text.whole
    letters = list(whole)
    for match, value in zip(PLACEHOLDER.finditer(whole), values, strict=True):
        letters[match.start() : match.end()] = [value, *[""] * (len(match[0]) - 1)]
    ends = list(accumulate(len(run.text or "") for run in text.runs))
    for run, start, stop in zip(text.runs, [0, *ends], ends, strict=False):
        set_text(run, "".join(letters[start:stop]))
