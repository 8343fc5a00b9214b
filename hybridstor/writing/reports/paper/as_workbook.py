"""The paper as a workbook: one sheet that prints on A4, and a hidden one with its charts' data."""

from dataclasses import replace
from itertools import accumulate

from hybridstor.language import Text, Voice, msg
from hybridstor.writing.render.xlsx import render
from hybridstor.writing.reports.paper import blocks
from hybridstor.writing.reports.paper.blocks import ALERT, PALE, Block, Topic, ask
from hybridstor.writing.reports.paper.content import FRONT, SUBTITLE, TOPICS
from hybridstor.writing.reports.paper.graphs import CREATED, chart_of, data_sheet
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.language import finished
from hybridstor.writing.sheets.layout import Sheet, Style

_FIRST_PARTS = 3  # the column of labels has these parts of the page, and each of the others has one
_WIDTHS = (25, *[11] * (blocks.WIDTH - _FIRST_PARTS))  # in characters
_CHART_WIDTH_PX, _PX_A_POINT, _LINE_POINTS = 825, 4 / 3, 14
_CHART_POINTS = {False: 240, True: 190}
_WORDS = {
    "body": styles.WRAPPED,
    "strong": replace(styles.WRAPPED, bold=True, size=11, colour=styles.NAVY),
    "note": styles.WRAPPED_NOTE,
}
_HEADING = replace(styles.TITLE, size=12)
_HEADER = replace(styles.SECTION, align="left")
_CELL = replace(styles.TEXT, border="rule")


class _Writer:
    def __init__(self) -> None:
        self.sheet, self.data = Sheet(msg("Investment memo"), _WIDTHS, landscape=False, breaks=[]), data_sheet()
        self.row = 0

    def line(self, text: Text, style: Style, points: float) -> None:
        self.sheet.put_paragraph(self.row, text, style)
        self.sheet.heights[self.row] = points
        self.row += 1

    def marker(self, words: str) -> None:
        self.sheet.put(self.row, 0, ask(words), styles.NOTE)
        self.row += 1

    def gap(self) -> None:
        """The space in it keeps it blank, however long a table above it grows."""
        self.line(" ", styles.TEXT, 9)

    def topic(self, topic: Topic) -> None:
        if topic.starts_a_page:
            self.sheet.breaks = [*(self.sheet.breaks or ()), self.row]
            self.gap()  # which keeps the break if the topic is left out
        if topic.needs:
            self.marker(f"if {topic.needs}")
        self.line(topic.title, _HEADING, 26)
        for block in topic.blocks:
            self.block(block, topic.needs)
        if topic.needs:
            self.marker("end")

    def block(self, block: Block, needs: str = "") -> None:
        match block:
            case blocks.Words(text, style, lines):
                self.line(text, _WORDS[style], _LINE_POINTS * lines + 2)
            case blocks.Tiles(figures):
                self._tiles(figures)
            case blocks.Alert(title, text):
                self.line(title, replace(styles.WARNING, bold=True, fill=ALERT), 18)
                self.line(text, replace(styles.WRAPPED, fill=ALERT), 3 * _LINE_POINTS)
                self.gap()
            case blocks.Numbers(exhibit, _, _):
                self._numbers(exhibit)
            case blocks.Listing():
                self._listing(block)
            case blocks.Graph():
                self.sheet.heights[self.row] = points = _CHART_POINTS[block.is_low]
                chart = chart_of(block, self.data, (_CHART_WIDTH_PX, int(points * _PX_A_POINT) - 6), needs)
                self.sheet.charts.append(replace(chart, anchor=(self.row, 0)))
                self.row += 1
            case blocks.Either(table, otherwise):
                for condition, inner in ((table.exhibit, table), (f"not {table.exhibit}", otherwise)):
                    self.marker(f"if {condition}")
                    self.block(inner)
                    self.marker("end")

    def _tiles(self, figures: dict[Text, str]) -> None:
        tile = replace(styles.NOTE, fill=PALE, align="center")
        figure = replace(tile, bold=True, size=18, colour=styles.NAVY)
        for (label, wanted), (column, columns) in zip(figures.items(), ((0, 1), (1, 3), (4, 3), (7, 2)), strict=True):
            self.sheet.put_paragraph(self.row, wanted, figure, column, columns)
            self.sheet.put_paragraph(self.row + 1, label, tile, column, columns)
        self.sheet.heights |= {self.row: 32, self.row + 1: 20}
        self.row += 2
        self.gap()

    def _numbers(self, exhibit: str) -> None:
        blanks = [None] * (len(self.sheet.widths) - 1)
        self.sheet.put(self.row, 0, ask(exhibit), _HEADER)
        self.sheet.put_row(self.row, 1, blanks, replace(_HEADER, align="right", wrap=True))
        self.sheet.put(self.row + 1, 0, None, replace(_CELL, align="left"))
        self.sheet.put_row(self.row + 1, 1, blanks, replace(_CELL, align="right"))
        self.sheet.heights[self.row] = 2 * _LINE_POINTS  # LibreOffice does not fit a row to what is filled in
        self.row += 2
        self.gap()

    def _listing(self, listing: blocks.Listing) -> None:
        spans = [1, *(column.parts for column in listing.columns[1:])]
        for column, start, span in zip(listing.columns, accumulate(spans, initial=0), spans, strict=False):
            self.sheet.put_paragraph(self.row, column.header, _HEADER, start, span)
            style = replace(_CELL, wrap=True, bold=column.is_strong, align="left")
            self.sheet.put_paragraph(self.row + 1, ask(column.column), style, start, span)
        self.row += 2
        self.gap()


def workbook(voice: Voice) -> bytes:
    writer = _Writer()
    writer.line(FRONT.title, replace(styles.TITLE, size=18), 30)
    writer.line(SUBTITLE, styles.NOTE, 18)
    for block in FRONT.blocks:
        writer.block(block)
    writer.gap()
    for topic in TOPICS:
        writer.topic(topic)
    data = replace(writer.data, hidden=True, widths=(*writer.data.widths, 18))
    data.put(0, len(data.widths) - 1, ask("language", voice.language), styles.TEXT)
    return render(finished([writer.sheet, data], voice), {"created": CREATED})
