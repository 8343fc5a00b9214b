"""A Word or PowerPoint template: where its paragraphs and charts are, in words that lead a user to them."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hybridstor.language import Text, joined, msg
from hybridstor.writing.render.in_place.package import Element, Package, add, beside, tag_of
from hybridstor.writing.render.in_place.paragraphs import runs_of, text_of
from hybridstor.writing.render.in_place.slides import slides_of
from hybridstor.writing.render.in_place.text_tables import cell_of, cells_of, rows_of

# The parts with text that a part can link to, by the kind of link. Reviewers' comments are left as they are.
_WITH_TEXT = {
    "header": msg("a header"),
    "footer": msg("a footer"),
    "footnotes": msg("the footnotes"),
    "endnotes": msg("the endnotes"),
    "notesSlide": msg("its notes"),
    "slideMaster": msg("the slide master"),
    "slideLayout": msg("a layout"),
    "notesMaster": msg("the notes master"),
    "handoutMaster": msg("the handout master"),
    **dict.fromkeys(("diagramData", "diagramDrawing"), msg("a diagram")),
    "chartUserShapes": msg("a text box"),
}
_CHARTS = ("chart", "chartEx")
_SECTION_BREAK = "{*}pPr/{*}sectPr"


class Part(NamedTuple):
    """`slide` is the part of the slide that it belongs to, if any."""

    name: str
    place: Text
    slide: str = ""
    is_chart: bool = False


def parts_of(package: Package, name: str) -> list[Part]:
    """Each part that can hold text, after the one that shows it."""
    found: dict[str, Part] = {}

    def visit(part: Part) -> None:
        if part.name in found or part.name not in package.parts:
            return
        found[part.name] = part
        for kind, words in _WITH_TEXT.items():
            for target in package.links(part.name, kind).values():
                visit(Part(target, joined([part.place, words], ", "), part.slide))
        for number, target in enumerate(_charts_in_order(package, part.name), 1):
            visit(Part(target, joined([part.place, msg("chart {number}", number=number)], ", "), part.slide, True))

    visit(Part(package.main, name))
    for number, slide in enumerate(slides_of(package), 1):
        visit(Part(slide, joined([name, msg("slide {number}", number=number)], ", "), slide))
    return list(found.values())


def _charts_in_order(package: Package, part: str) -> list[str]:
    charts = package.links(part, *_CHARTS)
    shown = (link for chart in package.xml(part).iter("{*}chart") for link in chart.attrib.values())
    return [charts[link] for link in dict.fromkeys(shown) if link in charts]


def marked_paragraphs(package: Package, part: Part) -> Iterator[tuple[Element, Text]]:
    """Those that have a placeholder's opening braces, each with its place."""
    root = package.xml(part.name)
    for paragraph in root.iter("{*}p"):
        if "{{" in (text := "".join(run.text or "" for run in runs_of(paragraph))):
            words = f'"{textwrap.shorten(text, 50, placeholder="…", break_long_words=True)}"'
            yield paragraph, joined([part.place, _holder(root, paragraph), words], ", ")


def _holder(root: Element, paragraph: Element) -> Text | None:
    if (cell := cell_of(paragraph)) is not None:
        row, table = next(cell.iterancestors("{*}tr")), next(cell.iterancestors("{*}tbl"))
        return msg(
            "table {table}, row {row}, column {column}",
            table=list(root.iter("{*}tbl")).index(table) + 1,
            row=rows_of(table).index(row) + 1,
            column=cells_of(row).index(cell) + 1,
        )
    holder = next(paragraph.iterancestors("{*}txbxContent", "{*}sp"), None)
    if holder is None:
        return None
    named = holder.find("{*}nvSpPr/{*}cNvPr")
    return msg("a text box") if named is None else named.get("name")


def holds(package: Package, part: Part, element: Element) -> bool:
    """Whether it is still in the file."""
    return part.name in package.parts and package.xml(part.name) in element.iterancestors()


def take_out_blocks(package: Package, part: Part, *blocks: Element) -> None:
    """A run of paragraphs and tables. Office refuses a cell or a shape that does not end in a paragraph."""
    if not blocks:
        return
    parent, last = blocks[0].getparent(), beside(blocks[0], "p")
    _keep_page_layout(blocks)
    package.take_out(part.name, *blocks)
    if [tag_of(one) for one in parent if tag_of(one) in ("p", "tbl", "sdt")][-1:] not in (["p"], ["sdt"]):
        parent.append(last)
        for page_layout in parent.findall("{*}sectPr"):
            page_layout.addprevious(last)


def _keep_page_layout(blocks: Sequence[Element]) -> None:
    """A section break holds the margins, orientation and headers of the pages before it, so it stays if any do."""
    breaks = [found for block in blocks for found in block.iterfind(_SECTION_BREAK)]
    before = next(blocks[0].itersiblings("{*}p", "{*}tbl", "{*}sdt", preceding=True), None)
    if breaks and before is not None and before.find(_SECTION_BREAK) is None:
        blocks[0].addprevious(paragraph := beside(before, "p"))
        add(paragraph, "pPr").append(breaks[0])


def take_out_row(package: Package, part: Part, row: Element) -> None:
    """A table's only row takes the table with it."""
    table = next(row.iterancestors("{*}tbl"))
    if len(rows_of(table)) > 1:
        package.take_out(part.name, row)
    elif (frame := next(table.iterancestors("{*}graphicFrame"), None)) is not None:
        package.take_out(part.name, frame)
    else:
        take_out_blocks(package, part, table)


def own_cell(paragraph: Element) -> Element | None:
    """The cell whose only text it is."""
    cell = cell_of(paragraph)
    return cell if cell is not None and text_of(cell).strip() == text_of(paragraph).strip() else None
