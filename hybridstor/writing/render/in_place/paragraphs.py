"""Paragraphs of Word, and those of DrawingML, in which slides, shapes and charts hold their text."""

import copy
from itertools import takewhile

from hybridstor.writing.render.in_place.package import Element, add, beside, remove, set_text, tag_of

# A file may hold each of these only once, so a copy goes without.
_UNIQUE = ("bookmarkStart", "bookmarkEnd", "commentRangeStart", "commentRangeEnd", "commentReference", "sectPr")
_UNIQUE_WITH_CONTENT = ("footnoteReference", "endnoteReference", "AlternateContent", "drawing", "pict", "object")
_REVISIONS = ("ins", "del", "moveFrom", "moveTo", "rPrChange")


def is_word(element: Element) -> bool:
    return "wordprocessingml" in element.tag


def runs_of(paragraph: Element) -> list[Element]:
    """Its pieces of text, also within links, controls and tracked insertions, but not those of its text boxes."""
    return [text for text in paragraph.iter("{*}t") if next(text.iterancestors("{*}p")) is paragraph]


def text_of(element: Element) -> str:
    return "".join(text.text or "" for text in element.iter("{*}t"))


def shows_more_than_text(paragraph: Element) -> bool:
    return any(tag_of(element) in (*_UNIQUE_WITH_CONTENT, "sectPr", "br") for element in paragraph.iter())


def shows_more_beyond(paragraph: Element, *, after: bool) -> bool:
    """Whether a picture, a note or a break comes before all of its text, or `after` it."""
    runs, inside = runs_of(paragraph), list(paragraph.iter())
    beyond = takewhile(lambda element: element not in runs, reversed(inside) if after else inside)
    return any(tag_of(element) in (*_UNIQUE_WITH_CONTENT, "br") for element in beyond)


def write(paragraph: Element, text: str) -> None:
    """In the font of its first words or, if it has none, in the one that typing there would have."""
    runs = runs_of(paragraph) or [_new_run(paragraph)]
    first = next((run for run in runs if (run.text or "").strip()), runs[0])
    for run in runs:
        set_text(run, text if run is first else "")
    if not text and not is_word(paragraph):  # an empty line is as tall as the font of its end, and not of its runs
        if (font := first.getparent().find("{*}rPr")) is not None:
            remove(*paragraph.findall("{*}endParaRPr"))
            add(paragraph, "endParaRPr", **font.attrib).extend(font)
        remove(*(run.getparent() for run in runs))


def _new_run(paragraph: Element) -> Element:
    run = beside(paragraph, "r")
    font = paragraph.find("{*}pPr/{*}rPr" if is_word(paragraph) else "{*}endParaRPr")
    if font is not None:
        add(run, "rPr", **font.attrib).extend(copy.deepcopy(part) for part in font if tag_of(part) not in _REVISIONS)
    if font is None or is_word(paragraph):
        paragraph.append(run)
    else:
        font.addprevious(run)
    return add(run, "t")


def copy_of(element: Element) -> Element:
    """Of a paragraph, or of a table's row, cell or column."""
    new = copy.deepcopy(element)
    remove(*new.iter(*(f"{{*}}{name}" for name in (*_UNIQUE, *_UNIQUE_WITH_CONTENT))))
    remove(*new.iterfind(".//{*}sdtPr/{*}id"), *new.findall("{*}extLst"))
    for inner in new.iter("{*}p", "{*}tr"):
        for name in [name for name in inner.attrib if name.endswith(("}paraId", "}textId"))]:
            del inner.attrib[name]
    return new


def repeat(paragraph: Element, texts: list[str]) -> None:
    """A paragraph for each text, as in a list."""
    for text in reversed(texts[1:]):
        paragraph.addnext(new := copy_of(paragraph))
        write(new, text)
    write(paragraph, texts[0])


def unbind(paragraph: Element) -> None:
    """Word would put back the text of a control that is tied to a property of the document."""
    for control in (*paragraph.iterancestors("{*}sdt"), *paragraph.iter("{*}sdt")):
        if "{{" in text_of(control):
            remove(*control.findall("{*}sdtPr/{*}dataBinding"), *control.findall("{*}sdtPr/{*}showingPlcHdr"))
