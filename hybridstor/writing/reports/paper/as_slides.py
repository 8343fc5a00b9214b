"""The paper as slides, 16 by 9: one for each topic, with its words above its charts and tables."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pptx
from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.opc.package import Part
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Cm, Emu, Pt

from hybridstor.language import Text, Voice, joined
from hybridstor.writing.render.in_place.package import remove
from hybridstor.writing.render.in_place.paragraphs import write
from hybridstor.writing.reports.paper import blocks
from hybridstor.writing.reports.paper.blocks import ALERT, INK, PALE, RULE, Block, Topic, ask
from hybridstor.writing.reports.paper.content import FRONT, NAME, SUBTITLE, TOPICS
from hybridstor.writing.reports.paper.graphs import LOCALES, embed_chart, saved
from hybridstor.writing.sheets.styles import GREY, NAVY, WARNING


class _Box(NamedTuple):
    """In centimetres."""

    left: float
    top: float
    width: float
    height: float

    @property
    def emu(self) -> tuple[int, ...]:
        return tuple(map(Cm, self))

    def columns(self, count: int) -> list["_Box"]:
        width = (self.width - _GAP_CM * (count - 1)) / count
        return [self._replace(left=self.left + place * (width + _GAP_CM), width=width) for place in range(count)]


class _Font(NamedTuple):
    points: float
    colour: str = INK
    is_bold: bool = False
    alignment: Any = PP_ALIGN.LEFT


_SLIDE_EMU, _GAP_CM = (12_192_000, 6_858_000), 0.6
_TITLE, _BODY, _FOOTER = _Box(1.5, 0.7, 30.87, 1.5), _Box(1.5, 2.3, 30.87, 15.2), _Box(1.5, 17.9, 30.87, 0.7)
_WORDS = {"body": _Font(14), "strong": _Font(16, NAVY, is_bold=True), "note": _Font(10, GREY)}
_LINE_CM, _ROW_CM, _MAP_ROW_CM, _TILES_CM, _ALERT_CM = 0.62, 0.72, 1.8, 2.3, 2.1
_TITLE_ONLY = 5  # among python-pptx's layouts
_NO_STYLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"
_CHART_TEXT = 1.2  # any larger, and thirty calendar years would touch
_RULE = f'<a:lnB {nsdecls("a")} w="6350"><a:solidFill><a:srgbClr val="{RULE[1:]}"/></a:solidFill></a:lnB>'
_NUMBER = f"""<a:fld {nsdecls("a")} id="{{B6F15528-21DE-4FAA-801E-634DDDAF4B2B}}" type="slidenum">
    <a:rPr sz="900"/><a:t>#</a:t></a:fld>"""


def _colour(code: str) -> Any:
    return RGBColor(*bytes.fromhex(code[1:]))  # type: ignore[no-untyped-call]


class _Writer:
    def __init__(self, voice: Voice) -> None:
        self.voice = voice
        self.deck: Any = pptx.Presentation()
        self.deck.slide_width, self.deck.slide_height = map(Emu, _SLIDE_EMU)
        self.deck.element.sldSz.attrib.pop("type")
        self._layout = self.deck.slide_layouts[_TITLE_ONLY]
        for layout in [layout for layout in self.deck.slide_layouts if layout.name != self._layout.name]:
            self.deck.slide_layouts.remove(layout)
        self._set_up_master()

    def _set_up_master(self) -> None:
        """The footer is the master's own text, so that it is changed in one place."""
        master = self.deck.slide_master
        title, body, *margins = master.placeholders
        title.left, title.top, title.width, title.height = _TITLE.emu
        body.left, body.top, body.width, body.height = _BODY.emu
        title.text_frame.margin_left = 0
        remove(*(shape.element for shape in (*margins, *list(self._layout.placeholders)[1:])))
        [level] = master.element.xpath("p:txStyles/p:titleStyle/a:lvl1pPr")
        level.set("algn", "l")
        (font := level.find("{*}defRPr")).attrib.update({"sz": "2600", "b": "1"})
        font.find("{*}solidFill")[:] = [parse_xml(f'<a:srgbClr {nsdecls("a")} val="{NAVY[1:]}"/>')]
        footer = joined([joined([NAME, SUBTITLE], " · "), ask("language", self.voice.language)], "")
        for text, alignment in ((footer, PP_ALIGN.LEFT), ("", PP_ALIGN.RIGHT)):
            shape = master.shapes._spTree.add_textbox(100 + len(master.shapes), "Footer", *_FOOTER.emu)
            frame = master.shapes[-1].text_frame
            frame.word_wrap, frame.margin_left, frame.margin_right = True, 0, 0
            self._say(frame.paragraphs[0], text, _Font(9, GREY, alignment=alignment))
        shape.find(".//{*}p").append(parse_xml(_NUMBER))

    def _say(self, paragraph: Any, text: Text, font: _Font) -> None:
        paragraph.alignment = font.alignment
        run = paragraph.add_run()
        run.text, run.font.size, run.font.bold = self.voice.say(text), Pt(font.points), font.is_bold
        run.font.color.rgb = _colour(font.colour)
        run.font._rPr.set("lang", LOCALES[self.voice.language])

    def _text(self, box: _Box, *lines: tuple[Text, _Font], fill: str = "") -> None:
        shape = self._slide.shapes.add_textbox(*box.emu)
        frame = shape.text_frame
        frame.word_wrap = True
        if fill:
            shape.fill.solid()
            shape.fill.fore_color.rgb, frame.vertical_anchor = _colour(fill), MSO_ANCHOR.MIDDLE
        else:
            frame.margin_left = frame.margin_top = 0
        for number, (text, font) in enumerate(lines):
            self._say(frame.add_paragraph() if number else frame.paragraphs[0], text, font)

    def topic(self, topic: Topic) -> None:
        """Tables and charts come last and side by side, so that a table that grows covers nothing."""
        self._slide = self.deck.slides.add_slide(self._layout)
        condition = ask(f"if {topic.needs}", "slide") if topic.needs else ""
        self._slide.shapes.title.text = self.voice.say(topic.title) + condition
        bands = [block for block in topic.blocks if isinstance(block, blocks.Words | blocks.Tiles | blocks.Alert)]
        room = _BODY
        for band in bands:
            height = self._band(band, room) + 0.25
            room = room._replace(top=room.top + height, height=room.height - height)
        others = [block for block in topic.blocks if block not in bands]
        for block, box in zip(others, room.columns(len(others)), strict=True):
            self._exhibit(block, box)

    def _band(self, block: Block, room: _Box) -> float:
        """Gives its height. A slide is wider than a page, so words need a line less."""
        match block:
            case blocks.Words(text, style, lines):
                scale = _WORDS[style].points / _WORDS["body"].points
                room = room._replace(height=_LINE_CM * scale * max(lines - 1, 1 + (style == "body")))
                self._text(room, (text, _WORDS[style]))
            case blocks.Tiles(figures):
                room, centred = room._replace(height=_TILES_CM), PP_ALIGN.CENTER
                for (label, wanted), box in zip(figures.items(), room.columns(len(figures)), strict=True):
                    self._text(
                        box,
                        (wanted, _Font(26, NAVY, True, centred)),
                        (label, _Font(11, GREY, False, centred)),
                        fill=PALE,
                    )
            case blocks.Alert(title, text):
                room = room._replace(height=_ALERT_CM)
                self._text(room, (title, _Font(11, WARNING.colour, is_bold=True)), (text, _Font(13)), fill=ALERT)
        return room.height

    def _exhibit(self, block: Block, box: _Box, mark: str = "") -> None:
        match block:
            case blocks.Numbers(exhibit, parts, is_map):
                font, row_cm = (_Font(18), _MAP_ROW_CM) if is_map else (_Font(12), _ROW_CM)
                fonts = [font, font._replace(alignment=PP_ALIGN.CENTER if is_map else PP_ALIGN.RIGHT)]
                box = box._replace(height=2 * row_cm)
                self._table(box, [parts, blocks.WIDTH - parts], [ask(exhibit) + mark, ""], [mark, ""], fonts)
            case blocks.Listing(columns, _):
                fonts = [_Font(12, is_bold=column.is_strong) for column in columns]
                headers, cells = [column.header for column in columns], [ask(column.column) for column in columns]
                self._table(
                    box._replace(height=2 * _ROW_CM), [column.parts for column in columns], headers, cells, fonts
                )
            case blocks.Graph():
                self._chart(block, box)
            case blocks.Either(table, otherwise):
                words = blocks.only_if(f"not {table.exhibit}", otherwise.text)
                self._text(box._replace(height=_LINE_CM), (words, _WORDS[otherwise.style]))
                self._exhibit(table, box, ask(f"if {table.exhibit}", "row"))

    def _table(
        self, box: _Box, parts: Sequence[float], headers: Sequence[Text], cells: Sequence[str], fonts: Sequence[_Font]
    ) -> None:
        table = self._slide.shapes.add_table(2, len(parts), *box.emu).table
        table._tbl.tblPr.find("{*}tableStyleId").text = _NO_STYLE
        for column, (share, header, text, font) in enumerate(zip(parts, headers, cells, fonts, strict=True)):
            table.columns[column].width = Cm(box.width * share / sum(parts))
            top, below = table.cell(0, column), table.cell(1, column)
            self._say(top.text_frame.paragraphs[0], header, font._replace(colour="#FFFFFF", is_bold=True))
            self._say(below.text_frame.paragraphs[0], text, font)
            for cell in (top, below):
                cell.margin_top = cell.margin_bottom = Pt(2)
                cell.margin_left = cell.margin_right = Pt(4)
                cell.vertical_anchor = MSO_ANCHOR.MIDDLE
                if not cell.text:
                    write(cell.text_frame.paragraphs[0]._p, "")  # which keeps its font for what is put there
            top.fill.solid()
            top.fill.fore_color.rgb = _colour(NAVY)
            below._tc.get_or_add_tcPr().append(parse_xml(_RULE))

    def _chart(self, graph: blocks.Graph, box: _Box) -> None:
        package = self.deck.part.package

        def new_part(pattern: str, kind: str, content: bytes) -> Part:
            return Part(package.next_partname(f"/ppt/{pattern}"), kind, package, content)

        link = embed_chart(graph, self.voice, self._slide.part, new_part, _CHART_TEXT)
        self._slide.shapes._add_chart_graphicFrame(link, *box.emu)


def slides(voice: Voice) -> bytes:
    writer = _Writer(voice)
    for topic in (FRONT, *TOPICS):
        writer.topic(topic)
    return saved(writer.deck)
