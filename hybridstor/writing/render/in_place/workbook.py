"""A template as a whole: its sheets, the references between them, its number formats and its caches."""

import copy
from collections.abc import Callable, Iterator
from functools import cache

from lxml import etree
from openpyxl.styles.numbers import BUILTIN_FORMATS

from hybridstor.language import Message, Text
from hybridstor.writing.render.in_place.package import Element, Package, add, beside, remove
from hybridstor.writing.render.in_place.references import Change, Span, changed
from hybridstor.writing.render.in_place.worksheet import Worksheet

_BEFORE_CALCULATION = ("{*}sheets", "{*}functionGroups", "{*}externalReferences", "{*}definedNames")
_FIRST_OWN_FORMAT = 164


class Workbook:
    def __init__(self, package: Package, owner: Text = "") -> None:
        self.package, self.root = package, package.xml(package.main)
        strings = [one for table in package.linked(package.main, "sharedStrings") for one in table.iterfind("{*}si")]
        parts = package.links(package.main, "worksheet", "chartsheet")
        self.sheets = [
            Worksheet(package, sheet.get("name"), parts[link], strings, owner)
            for sheet in self.root.iterfind("{*}sheets/{*}sheet")
            for name, link in sheet.items()
            if name.endswith("}id") and link in parts
        ]
        for string in (string for string in strings if "{{" in "".join(string.itertext())):
            remove(*string)
            add(string, "t")
        self.dates_from_1904 = any(one.get("date1904") in ("1", "true") for one in self.root.iterfind("{*}workbookPr"))
        self.warnings: list[Message] = []
        self.formatted: Callable[[str, str], str] = cache(self._formatted)
        self.shaded: Callable[[str, str], str] = cache(self._shaded)

    def number_format(self, style: str) -> str:
        for styles in self.package.linked(self.package.main, "styles"):
            number = styles.find("{*}cellXfs")[int(style)].get("numFmtId", "0")
            own = styles.find(f"{{*}}numFmts/*[@numFmtId='{number}']")
            return str(BUILTIN_FORMATS.get(int(number), "General") if own is None else own.get("formatCode"))
        return "General"

    def _shaded(self, style: str, colour: str) -> str:
        """A copy of a cell's style, with this fill."""
        for styles in self.package.linked(self.package.main, "styles"):
            looks, fills = styles.find("{*}cellXfs"), styles.find("{*}fills")
            pattern = add(add(fills, "fill"), "patternFill", patternType="solid")
            add(pattern, "fgColor", rgb=colour.replace("#", "FF"))
            fills.set("count", str(len(fills)))
            return _restyled(looks, style, fillId=str(len(fills) - 1), applyFill="1")
        return style

    def _formatted(self, style: str, number_format: str) -> str:
        """A cell's style if it has a number format of its own, and otherwise a copy of it with this one."""
        for styles in self.package.linked(self.package.main, "styles"):
            looks, formats = styles.find("{*}cellXfs"), styles.find("{*}numFmts")
            codes = {} if formats is None else {one.get("numFmtId"): one.get("formatCode") for one in formats}
            if (own := looks[int(style)].get("numFmtId", "0")) != "0" and codes.get(own) != "General":
                break
            if formats is None:
                styles.insert(0, formats := beside(styles, "numFmts"))
            number = next((known for known, code in codes.items() if code == number_format), free_format_id(styles))
            if number not in codes:
                add(formats, "numFmt", numFmtId=number, formatCode=number_format)
            formats.set("count", str(len(formats)))
            return _restyled(looks, style, numFmtId=number, applyNumberFormat="1")
        return style

    def names(self) -> Iterator[Element]:
        yield from self.root.iterfind("{*}definedNames/{*}definedName")

    def insert_rows(self, marked: Span, count: int) -> None:
        """Under a marked range. References move as in Excel, and those that end where it ends grow with it."""

        def change(span: Span, *, grows: bool = True) -> Span:
            if span.sheet != marked.sheet:
                return span
            grows = grows and span.is_range and span.bottom == marked.bottom and span.meets(marked)
            return span._replace(
                top=span.top + count * (span.top > marked.bottom),
                bottom=span.bottom + count * (span.bottom > marked.bottom or grows),
            )

        def moves(span: Span) -> Span:
            return change(span, grows=False)

        for name in self.names():
            name.text = changed(name.text or "", "", change)
        for sheet in self.sheets:
            for (row, _), formula in sheet.formulas():
                # A running total in the table's own rows ends at its own row, not at the table's last.
                is_inside = sheet.name == marked.sheet and marked.top <= row <= marked.bottom
                formula.text = changed(formula.text or "", sheet.name, moves if is_inside else change)
            for root in (sheet.root, *sheet.tables, *sheet.notes, *sheet.charts, *sheet.drawings):
                _change_all_but_cells(root, sheet.name, change, moves)
            if sheet.name == marked.sheet:
                sheet.move_down(marked.bottom + 1, count)

    def content(self) -> bytes:
        """With no value left from before, and a request to calculate on opening."""
        for sheet in self.sheets:
            sheet.close()
            for chart in sheet.charts:
                remove(*chart.iter("{*}numCache", "{*}strCache", "{*}multiLvlStrCache"))
            for drawing in sheet.drawings:
                for text in drawing.iterfind(".//{*}fld[@type='TxLink']/{*}t"):
                    text.text = ""
        for pivot in self.package.linked(self.package.main, "pivotCacheDefinition"):
            pivot.set("refreshOnLoad", "1")
        self.package.unlink(self.package.main, *self.package.links(self.package.main, "calcChain"))
        if (calculation := self.root.find("{*}calcPr")) is None:
            list(self.root.iterchildren(*_BEFORE_CALCULATION))[-1].addnext(calculation := beside(self.root, "calcPr"))
        calculation.set("fullCalcOnLoad", "1")
        calculation.attrib.pop("calcMode", None)
        return self.package.content()


def free_format_id(styles: Element) -> str:
    taken = (int(known.get("numFmtId")) for known in styles.iter("{*}numFmt"))
    return str(max([_FIRST_OWN_FORMAT, *taken]) + 1)


def _restyled(looks: Element, style: str, **changes: str) -> str:
    looks.append(look := copy.deepcopy(looks[int(style)]))
    look.attrib.update(changes)
    looks.set("count", str(len(looks)))
    return str(len(looks) - 1)


def _change_all_but_cells(root: Element, home: str, change: Change, moves: Change) -> None:
    for element in root.iter(etree.Element):
        tag = etree.QName(element).localname
        for name in ("ref", "sqref", "r1", "r2", "textlink"):
            if element.get(name):
                element.set(name, changed(element.get(name), home, moves if tag in ("mergeCell", "f") else change))
        in_cell = tag == "f" and etree.QName(element.getparent()).localname == "c"
        if tag in ("f", "formula", "formula1", "formula2", "sqref") and element.text and not in_cell:
            element.text = changed(element.text, home, change)
