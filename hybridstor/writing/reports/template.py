"""Finds a template's placeholders, and puts their values in."""

import zipfile
import zlib
from collections.abc import Callable, Iterator
from itertools import accumulate, groupby
from typing import NamedTuple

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
    place: str
    runs: list[Element]
    at: At | None = None
    escape: Callable[[str], str] = str

    @property
    def whole(self) -> str:
        return "".join(run.text or "" for run in self.runs)

    @property
    def is_one_placeholder(self) -> bool:
        return bool(self.at and PLACEHOLDER.fullmatch(self.whole.strip())) and self.whole.count("{{") == 1


def _texts(sheet: Worksheet) -> Iterator[_Text]:
    for at, cell in sheet.cells.items():
        if runs := cell.findall("{*}is/{*}t") + cell.findall("{*}is/{*}r/{*}t"):
            yield _Text(sheet, sheet.place(*at), runs, at)
    for kind, roots in (("a text box", sheet.drawings), ("a chart", sheet.charts)):
        for paragraph in (paragraph for root in roots for paragraph in root.iter("{*}p")):
            yield _Text(sheet, f"{sheet.name}, {kind}", paragraph.findall("{*}r/{*}t"))
    for part in sheet.root.iterfind("{*}headerFooter/*"):
        yield _Text(
            sheet, f"{sheet.name}, the page's header or footer", [part], escape=lambda text: text.replace("&", "&&")
        )


class Template:
    """Raises `InputError` with every placeholder that is wrong. It can be filled once."""

    def __init__(self, name: str, content: bytes) -> None:
        try:
            self._book = Workbook(Package(name, content))
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, SyntaxError, LookupError, ValueError, RuntimeError):
            raise InputError(f"{name}: this is not an .xlsx workbook, or it is damaged or has a password.") from None
        self._found, problems = list[tuple[_Text, list[Placeholder]]](), Problems()
        for sheet in self._book.sheets:
            for at in (at for at, formula in sheet.formulas() if PLACEHOLDER.search(formula.text or "")):
                problems.add(
                    f"{sheet.place(*at)}: a formula cannot hold a placeholder. Put it in a cell, and refer to that."
                )
            for text in (text for text in _texts(sheet) if "{{" in text.whole):
                if "{{" in PLACEHOLDER.sub("", text.whole):
                    problems.add(f"{text.place}: a placeholder here has no closing }}}}.")
                if text.at and sheet.heads_a_table(text.at):
                    problems.add(f"{text.place}: the header of an Excel table cannot hold a placeholder.")
                self._found.append((text, asked := []))
                for inner in PLACEHOLDER.findall(text.whole):
                    with problems.gathering():
                        asked.append(parse(inner, text.place))
                if any(one.is_table for one in asked) and not text.is_one_placeholder:
                    problems.add(f"{text.place}: a table needs a cell to itself, with no other text.")
        problems.raise_any()

    @property
    def placeholders(self) -> list[Placeholder]:
        return [one for _, asked in self._found for one in asked]

    def filled(self, answers: Answers) -> tuple[bytes, list[str]]:
        """The report, and warnings about the template's own formulas."""
        marks, problems = [], Problems()
        for text, asked in self._found:
            with problems.gathering():
                if text.at and asked[0].is_table:
                    marks.append((text.sheet, text.sheet.cells[text.at], text.at[0], answers.table(asked[0])))
                elif text.at and text.is_one_placeholder and not asked[0].number_format:
                    text.sheet.put(text.at, answers.item(asked[0]).value)
                else:
                    _replace(text, [text.escape(answers.text(one)) for one in asked])
        problems.raise_any()
        filled: list[tables.Filled] = []
        # From the top down, so that new rows move only tables that are still to be filled.
        for (sheet, _), group in groupby(marks, lambda mark: (mark[0], mark[2])):
            now = {cell: at for at, cell in sheet.cells.items()}
            filled += (
                new := tables.fill_row(self._book, sheet, {now[cell]: table for _, cell, _, table in group}, filled)
            )
            for one in new:
                tables.follow(self._book, one)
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
