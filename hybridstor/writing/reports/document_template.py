"""A template that is a Word document or a PowerPoint presentation."""

import io
import zipfile
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import NamedTuple

from hybridstor.language import Message, at, joined, msg
from hybridstor.model.errors import Problems
from hybridstor.writing.render.in_place import document, paragraphs, text_tables
from hybridstor.writing.render.in_place.charts import store_values
from hybridstor.writing.render.in_place.document import Part
from hybridstor.writing.render.in_place.package import Element, Package
from hybridstor.writing.render.in_place.slides import drop_slide, fit_table
from hybridstor.writing.render.in_place.text_tables import Marked
from hybridstor.writing.render.in_place.workbook import Workbook
from hybridstor.writing.reports.answers import Answers
from hybridstor.writing.reports.passages import Passage
from hybridstor.writing.reports.placeholders import Placeholder
from hybridstor.writing.reports.sheet_template import SheetTemplate, marked_passages
from hybridstor.writing.reports.template import Template


@dataclass(eq=False)
class Paragraph(Passage):
    part: Part
    element: Element


class _ChartData(NamedTuple):
    """A chart, and the part that is its workbook."""

    chart: Part
    part: str
    template: SheetTemplate


class DocumentTemplate(Template[Paragraph]):
    def __init__(self, name: str, package: Package) -> None:
        self._package, self.suffix = package, package.suffix
        self._chart_data: list[_ChartData] = []
        found, problems = [], Problems()
        for part in document.parts_of(package, name):
            for element, place in document.marked_paragraphs(package, part):
                paragraphs.unbind(element)
                found.append(Paragraph(place, paragraphs.runs_of(element), element.getparent(), part, element))
            if part.is_chart:
                with problems.gathering():
                    self._read_chart(part, problems)
        super().__init__(found, problems)

    def _read_chart(self, chart: Part, problems: Problems) -> None:
        package, root = self._package, self._package.xml(chart.name)
        for part in package.links(chart.name, "package").values():
            if part.lower().endswith((".xlsx", ".xlsm")) and zipfile.is_zipfile(io.BytesIO(package.parts[part])):
                book = Workbook(Package(chart.place, package.parts[part]), chart.place)
                if not (marked := [passage for sheet in book.sheets for passage in marked_passages(sheet)]):
                    continue
                if "chartex" in root.tag:
                    problems.add(
                        at(chart.place, "waterfalls, and other charts that came with Office 2016, cannot be filled.")
                    )
                for passage in marked:  # Office makes every chart's data a table, whether or not the user wants one
                    if passage.cell and passage.sheet.heads_a_table(passage.cell):
                        passage.sheet.drop_tables()
                self._chart_data.append(_ChartData(chart, part, SheetTemplate(book)))
                book.sheets[0].charts.append(root)
                return
        if any("{{" in (value.text or "") for value in root.iter("{*}v")):
            cause = msg("its placeholders must be in a workbook that is embedded in it, not in a linked one.")
            problems.add(at(chart.place, cause))

    @property
    def _charts(self) -> list[_ChartData]:
        return [data for data in self._chart_data if data.chart.name in self._package.parts]

    @property
    def placeholders(self) -> list[Placeholder]:
        return [*super().placeholders, *(asked for data in self._charts for asked in data.template.placeholders)]

    def settle(self, answers: Answers) -> None:
        super().settle(answers)
        for data in self._charts:
            data.template.settle(answers)

    def _check(self, passage: Paragraph, problems: Problems) -> None:
        for asked in (asked for asked in passage.asked if asked.is_table):
            if not passage.is_one_placeholder:
                problems.add(at(passage.place, "a table needs a cell to itself, with no other text."))
            elif not asked.is_one_column and document.own_cell(passage.element) is None:
                problems.add(at(passage.place, "this has several columns. Insert a table, and put it alone in a cell."))
        if "slide" in passage.scopes and not passage.part.slide:
            problems.add(at(passage.place, "this is not on a slide."))
        if "row" in passage.scopes and text_tables.cell_of(passage.element) is None:
            problems.add(at(passage.place, "this is not in a row."))

    def _holds(self, passage: Paragraph) -> bool:
        return document.holds(self._package, passage.part, passage.element)

    def _leave_out_whole(self, passage: Paragraph, scope: str) -> None:
        if scope == "slide":
            drop_slide(self._package, passage.part.slide)
        else:
            document.take_out_row(self._package, passage.part, next(passage.element.iterancestors("{*}tr")))

    def _leave_out_between(self, first: Paragraph, last: Paragraph) -> None:
        def if_emptied(end: Paragraph) -> list[Element]:
            has_more = paragraphs.shows_more_beyond(end.element, after=end is last)
            return [end.element] if end.is_blank and not end.tokens and not has_more else []

        between = takewhile(lambda block: block is not last.element, first.element.itersiblings())
        document.take_out_blocks(self._package, first.part, *if_emptied(first), *between, *if_emptied(last))

    def filled(self, answers: Answers) -> tuple[bytes, list[Message]]:
        problems, warnings = Problems(), list[Message]()
        rows: dict[tuple[Part, Element], dict[Element, Marked]] = {}
        for passage in self.passages:
            with problems.gathering():
                self._fill(passage, answers, rows)
        for data in self._charts:
            with problems.gathering():
                self._package.parts[data.part], _ = data.template.filled(replace(answers, leaves_gaps=True))
                store_values(data.template.book, self._package.xml(data.chart.name))
        grown = []
        for (part, row), marked in rows.items():
            with problems.gathering():
                grown.append((part, marked, text_tables.fill_row(row, marked)))
        problems.raise_any()
        for part, marked, new in grown:
            first = next(iter(marked.values()))
            body = new[first.table.has_header :]
            if part.name == part.slide and body and not fit_table(self._package, part.slide, body):
                cause = msg("this table runs off its slide.")
                cure = msg("On a slide with no chart, it would go on to further slides.")
                warnings.append(at(first.place, joined([cause, cure])))
        return self._package.content(), warnings

    def _fill(
        self, passage: Paragraph, answers: Answers, rows: dict[tuple[Part, Element], dict[Element, Marked]]
    ) -> None:
        """Text is written now. A table is only noted in `rows`, so that its row is copied with its text done."""
        element, asked = passage.element, passage.asked
        if not (asked and asked[0].is_table):
            is_marker = passage.is_blank and not paragraphs.shows_more_than_text(element)
            passage.write(answers.text)
            if is_marker and len(element.getparent().findall("{*}p")) > 1:
                document.take_out_blocks(self._package, passage.part, element)
        elif (cell := document.own_cell(element)) is None:
            paragraphs.repeat(element, [str(row[0].value) for row in answers.text_table(asked[0]).rows])
        else:
            row = next(cell.iterancestors("{*}tr"))
            rows.setdefault((passage.part, row), {})[cell] = Marked(passage.place, answers.text_table(asked[0]))
