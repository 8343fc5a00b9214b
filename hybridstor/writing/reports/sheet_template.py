"""A template that is a workbook: a file of its own, or the data of a chart in Word or PowerPoint."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from hybridstor.language import Message, at, msg
from hybridstor.model.errors import Problems
from hybridstor.writing.render.in_place import tables
from hybridstor.writing.render.in_place.charts import drop_empty_series
from hybridstor.writing.render.in_place.workbook import Workbook
from hybridstor.writing.render.in_place.worksheet import At, Worksheet
from hybridstor.writing.reports.answers import Answers
from hybridstor.writing.reports.passages import Passage
from hybridstor.writing.reports.placeholders import PLACEHOLDER
from hybridstor.writing.reports.template import Template

# In a page's header &8 sets the font's size, and digits straight after it would be read as more of that size.
_SIZE_BEFORE_A_PLACEHOLDER = re.compile(r"((?<!&)&\d+)(?=\{\{)")


@dataclass(eq=False)
class SheetPassage(Passage):
    sheet: Worksheet
    cell: At | None = None


def marked_passages(sheet: Worksheet) -> Iterator[SheetPassage]:
    return (passage for passage in _passages(sheet) if "{{" in "".join(run.text or "" for run in passage.runs))


def _passages(sheet: Worksheet) -> Iterator[SheetPassage]:
    for spot, cell in sheet.cells.items():
        if runs := cell.findall("{*}is/{*}t") + cell.findall("{*}is/{*}r/{*}t"):
            yield SheetPassage(sheet.place(*spot), runs, sheet, sheet, spot)
    text_box, chart = msg("{sheet}, a text box", sheet=sheet.name), msg("{sheet}, a chart", sheet=sheet.name)
    for place, roots in ((text_box, sheet.drawings), (chart, sheet.charts)):
        for paragraph in (paragraph for root in roots for paragraph in root.iter("{*}p")):
            yield SheetPassage(place, paragraph.findall("{*}r/{*}t"), paragraph, sheet)
    margin = msg("{sheet}, the page's header or footer", sheet=sheet.name)
    for part in sheet.root.iterfind("{*}headerFooter/*"):
        part.text = part.text and _SIZE_BEFORE_A_PLACEHOLDER.sub(r"\1 ", part.text)
        yield SheetPassage(margin, [part], part, sheet, escape=lambda text: text.replace("&", "&&"))


class SheetTemplate(Template[SheetPassage]):
    suffix = ".xlsx"

    def __init__(self, book: Workbook) -> None:
        self.book, problems = book, Problems()
        for sheet in book.sheets:
            for spot, formula in sheet.formulas():
                if PLACEHOLDER.search(formula.text or ""):
                    cause = msg("a formula cannot hold a placeholder. Put it in a cell, and refer to that.")
                    problems.add(at(sheet.place(*spot), cause))
        self._left_out: set[SheetPassage] = set()
        super().__init__([passage for sheet in book.sheets for passage in marked_passages(sheet)], problems)

    def _check(self, passage: SheetPassage, problems: Problems) -> None:
        if passage.cell and passage.sheet.heads_a_table(passage.cell):
            problems.add(at(passage.place, "the header of an Excel table cannot hold a placeholder."))
        if any(asked.is_table for asked in passage.asked) and not (passage.cell and passage.is_one_placeholder):
            problems.add(at(passage.place, "a table needs a cell to itself, with no other text."))
        if "slide" in passage.scopes:
            problems.add(at(passage.place, "this is not on a slide."))
        if "row" in passage.scopes and not passage.cell:
            problems.add(at(passage.place, "this is not in a row."))

    def _holds(self, passage: SheetPassage) -> bool:
        if passage.cell:
            return passage not in self._left_out
        return passage.sheet.shows(passage.runs[0])

    def _leave_out_whole(self, passage: SheetPassage, scope: str) -> None:
        self._leave_out_between(passage, passage)

    def _leave_out_between(self, first: SheetPassage, last: SheetPassage) -> None:
        assert first.cell and last.cell
        rows = range(first.cell[0], last.cell[0] + 1)
        first.sheet.hide(rows)
        self._left_out |= {
            one for one in self._passages if one.sheet is first.sheet and one.cell and one.cell[0] in rows
        }

    def filled(self, answers: Answers) -> tuple[bytes, list[Message]]:
        book, marks, problems = self.book, [], Problems()
        for passage in self._left_out:  # so that a formula that uses it gives no number
            assert passage.cell
            passage.sheet.put(passage.cell, answers.undefined.value)
        for passage in self.passages:
            sheet, cell, asked = passage.sheet, passage.cell, passage.asked
            with problems.gathering():
                if cell and asked and asked[0].is_table:
                    marks.append((sheet, sheet.cells[cell], cell[0], answers.table(asked[0])))
                elif cell and passage.is_one_placeholder and not asked[0].number_format:
                    value, number_format, _ = answers.item(asked[0])
                    sheet.put(cell, value)
                    if "rounded" in asked[0].options:
                        sheet.cell(cell).set("s", book.formatted(sheet.style(cell), number_format))
                elif cell and passage.is_blank:
                    _clear_marker(sheet, cell)
                else:
                    passage.write(answers.text)
        problems.raise_any()
        filled: list[tables.Filled] = []
        # From the top down, so that new rows move only tables that are still to be filled.
        for (sheet, _), group in groupby(marks, lambda mark: (mark[0], mark[2])):
            now = {cell: spot for spot, cell in sheet.cells.items()}
            new = tables.fill_row(book, sheet, {now[cell]: table for _, cell, _, table in group}, filled)
            filled += new
            for table_filled in new:
                tables.follow(book, table_filled)
        drop_empty_series(book, [table.span for table in filled])
        warnings = list(dict.fromkeys([*book.warnings, *tables.short_ranges(book, filled)]))
        return book.content(), warnings


def _clear_marker(sheet: Worksheet, spot: At) -> None:
    """It held only a condition or its end. The space stops a table above it, and a row with no more is hidden."""
    sheet.put(spot, " ")
    if not any(row == spot[0] and len(cell) and (row, column) != spot for (row, column), cell in sheet.cells.items()):
        sheet.row(spot[0]).set("hidden", "1")
