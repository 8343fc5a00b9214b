"""The paper as a Word document on A4."""

from collections.abc import Sequence
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.opc.part import Part
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Pt, RGBColor

from hybridstor.language import Text, Voice
from hybridstor.writing.render.in_place.package import remove
from hybridstor.writing.reports.paper import blocks
from hybridstor.writing.reports.paper.blocks import ALERT, INK, PALE, RULE, Block, Topic, ask
from hybridstor.writing.reports.paper.content import FRONT, NAME, SUBTITLE, TOPICS
from hybridstor.writing.reports.paper.graphs import LOCALES, embed_chart, saved
from hybridstor.writing.sheets.styles import GREY, NAVY, WARNING

_PAGE_CM, _MARGIN_CM = (21, 29.7), 2
_TEXT_CM = _PAGE_CM[0] - 2 * _MARGIN_CM
_CHART_CM = {False: 6.3, True: 5.6}
# Each style's size in points, its colour, whether it is bold, and the points before and after it.
_STYLES = {
    "Normal": (10, INK, False, 0, 6),
    "Title": (20, NAVY, True, 0, 0),
    "Subtitle": (10, GREY, False, 0, 8),
    "Heading 1": (13, NAVY, True, 10, 3),
    "Footer": (8, GREY, False, 0, 0),
    "Verdict": (11, NAVY, True, 0, 8),
    "Note": (8.5, GREY, False, 0, 4),
    "Gap": (5, INK, False, 0, 0),
    "Cell": (9, INK, False, 1, 1),
    "Header cell": (9, "#FFFFFF", True, 2, 2),
    "Tile": (18, NAVY, True, 3, 0),
    "Alert": (9, WARNING.colour, True, 4, 1),
}
_WORDS = {"body": "Normal", "strong": "Verdict", "note": "Note"}
_CHART = """<w:drawing {namespaces}><wp:inline><wp:extent cx="{width}" cy="{height}"/><wp:docPr id="{number}"
    name="{number}"/><a:graphic><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/chart">
    <c:chart r:id="{link}"/></a:graphicData></a:graphic></wp:inline></w:drawing>"""


def _element(name: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): value for key, value in attributes.items()})


class _Writer:
    def __init__(self, voice: Voice) -> None:
        self.voice = voice
        self.document: Any = docx.Document()
        self._set_up_styles()
        self._set_up_page()

    def _set_up_styles(self) -> None:
        styles = self.document.styles
        for name, (points, colour, is_bold, before, after) in _STYLES.items():
            style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
            remove(*style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:tabs"))
            font, spacing = style.font, style.paragraph_format
            font.name, font.size, font.bold = "Calibri", Pt(points), is_bold
            font.color.rgb = RGBColor.from_string(colour[1:])
            spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
        for language in styles.element.xpath("w:docDefaults//w:lang"):
            language.set(qn("w:val"), LOCALES[self.voice.language])
        for mode in self.document.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']"):
            mode.set(qn("w:val"), "15")

    def _set_up_page(self) -> None:
        [section] = self.document.sections
        section.page_width, section.page_height = map(Cm, _PAGE_CM)
        section.left_margin = section.right_margin = section.bottom_margin = Cm(_MARGIN_CM)
        section.top_margin = Cm(_MARGIN_CM - 0.4)
        [footer] = section.footer.paragraphs
        footer.text = f"{self.voice.say(NAME)}{ask('language', self.voice.language)}\t"
        footer.paragraph_format.tab_stops.add_tab_stop(Cm(_TEXT_CM), WD_TAB_ALIGNMENT.RIGHT)
        footer._p.append(_element("fldSimple", instr="PAGE"))

    def paragraph(self, text: Text, style: str) -> Any:
        return self.document.add_paragraph(self.voice.say(text), style)

    def topic(self, topic: Topic) -> None:
        if topic.needs:
            self.paragraph(ask(f"if {topic.needs}"), "Note")
        self.paragraph(topic.title, "Heading 1").paragraph_format.page_break_before = topic.starts_a_page
        for block in topic.blocks:
            self.block(block)
        if topic.needs:
            self.paragraph(ask("end"), "Note")

    def block(self, block: Block) -> None:
        match block:
            case blocks.Words(text, style, _):
                self.paragraph(text, _WORDS[style]).paragraph_format.keep_with_next = True
            case blocks.Tiles(figures):
                self._tiles(figures)
            case blocks.Alert(title, text):
                [cell] = self._table([blocks.WIDTH], 1).rows[0].cells
                self._put(cell, title, "Alert", fill=ALERT)
                cell.add_paragraph(self.voice.say(text))
            case blocks.Numbers(exhibit, parts, _):
                self._ruled([parts, blocks.WIDTH - parts], [ask(exhibit), ""], ["", ""], is_of_figures=True)
            case blocks.Listing(columns, keeps_together):
                headers, cells = [column.header for column in columns], [ask(column.column) for column in columns]
                table = self._ruled([column.parts for column in columns], headers, cells)
                for cell, column in zip(table.rows[1].cells, columns, strict=True):
                    cell.paragraphs[0].runs[0].bold = column.is_strong
                    cell.paragraphs[0].paragraph_format.keep_with_next = keeps_together
            case blocks.Graph():
                self._chart(block)
            case blocks.Either(table, otherwise):
                for condition, inner in ((table.exhibit, table), (f"not {table.exhibit}", otherwise)):
                    self.paragraph(ask(f"if {condition}"), "Note")
                    self.block(inner)
                    self.paragraph(ask("end"), "Note")

    def _table(self, parts: Sequence[float], rows: int) -> Any:
        table = self.document.add_table(rows, len(parts))
        table.autofit = False
        for column, share in zip(table.columns, parts, strict=True):
            for sized in (column, *column.cells):
                sized.width = Cm(_TEXT_CM * share / sum(parts))
        for row in table.rows:
            row._tr.get_or_add_trPr().append(_element("cantSplit"))
        self.paragraph("", "Gap")  # or Word would join it to a table after it
        return table

    def _put(self, cell: Any, text: Text, style: str, alignment: Any = None, fill: str = "") -> None:
        [paragraph] = cell.paragraphs
        paragraph.add_run(self.voice.say(text))
        paragraph.style, paragraph.alignment = style, alignment
        if fill:
            cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", color="auto", fill=fill[1:]))

    def _tiles(self, figures: dict[Text, str]) -> None:
        cells = self._table([1] * len(figures), 1).rows[0].cells
        for cell, (label, wanted) in zip(cells, figures.items(), strict=True):
            self._put(cell, wanted, "Tile", WD_ALIGN_PARAGRAPH.CENTER, PALE)
            cell.add_paragraph(self.voice.say(label), "Note").alignment = WD_ALIGN_PARAGRAPH.CENTER

    def _ruled(
        self, parts: Sequence[float], headers: Sequence[Text], cells: Sequence[str], *, is_of_figures: bool = False
    ) -> Any:
        table = self._table(parts, 2)
        table.rows[0]._tr.get_or_add_trPr().append(_element("tblHeader"))
        for column, (header, text) in enumerate(zip(headers, cells, strict=True)):
            alignment = WD_ALIGN_PARAGRAPH.RIGHT if column and is_of_figures else None
            self._put(table.cell(0, column), header, "Header cell", alignment, NAVY)
            self._put(table.cell(1, column), text, "Cell", alignment)
            table.cell(0, column).paragraphs[0].paragraph_format.keep_with_next = True
            table.cell(1, column).paragraphs[0].paragraph_format.keep_with_next = is_of_figures
            table.cell(1, column)._tc.get_or_add_tcPr().append(borders := _element("tcBorders"))
            borders.append(_element("bottom", val="single", sz="4", color=RULE[1:]))
        return table

    def _chart(self, graph: blocks.Graph) -> None:
        package = self.document.part.package

        def new_part(pattern: str, kind: str, content: bytes) -> Part:
            return Part(package.next_partname(f"/word/{pattern}"), kind, content, package)

        drawing = _CHART.format(
            namespaces=nsdecls("w", "wp", "a", "c", "r"),
            width=Cm(_TEXT_CM),
            height=Cm(_CHART_CM[graph.is_low]),
            number=self.document.part.next_id,
            link=embed_chart(graph, self.voice, self.document.part, new_part),
        )
        self.paragraph("", "Gap").add_run()._r.append(parse_xml(drawing))


def document(voice: Voice) -> bytes:
    writer = _Writer(voice)
    writer.paragraph(FRONT.title, "Title")
    writer.paragraph(SUBTITLE, "Subtitle")
    for block in FRONT.blocks:
        writer.block(block)
    for topic in TOPICS:
        writer.topic(topic)
    return saved(writer.document)
