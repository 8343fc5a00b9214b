"""Moves rows and sheets from a workbook that we have just rendered into a saved one, whose own cells stay put."""

import copy
import posixpath
from collections.abc import Sequence
from itertools import count

from hybridstor.writing.render.in_place.package import Element, add, beside, named_like, remove, tag_of
from hybridstor.writing.render.in_place.saved_book import SavedBook
from hybridstor.writing.render.in_place.workbook import free_format_id

# The order that Excel demands of an element's children, as far as the last that may have to be added.
_SHEET_ORDER = (
    *("sheetPr", "dimension", "sheetViews", "sheetFormatPr", "cols", "sheetData", "sheetCalcPr", "sheetProtection"),
    *("protectedRanges", "scenarios", "autoFilter", "sortState", "dataConsolidate", "customSheetViews", "mergeCells"),
    *("phoneticPr", "conditionalFormatting", "dataValidations"),
)
_BOOK_ORDER = ("sheets", "functionGroups", "externalReferences", "definedNames")
_STYLES_ORDER = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs")


class Graft:
    def __init__(self, book: SavedBook, donor: SavedBook) -> None:
        self._book, self._donor = book, donor
        [self._styles] = book.package.linked(book.package.main, "styles")
        [self._donor_styles] = donor.package.linked(donor.package.main, "styles")
        [strings] = donor.package.linked(donor.package.main, "sharedStrings")
        self._strings = strings.findall("{*}si")
        self._style_numbers: dict[str, str] = {}

    def append_rows(self, title: str) -> None:
        """Those of the donor's sheet of this title, which must lie below all of the book's cells."""
        sheet, donated = self._book.sheet(title), self._adopted(title)
        new = {int(line.get("r")) - 1: line for line in donated.iterfind("{*}sheetData/{*}row")}
        lines = dict(self._book.rows(title)) | new
        for row, line in lines.items():
            line.set("r", str(row + 1))
        sheet.find("{*}sheetData")[:] = [lines[row] for row in sorted(lines)]
        remove(*sheet.findall("{*}dimension"))
        for name in ("mergeCells", "dataValidations"):
            if items := donated.findall(f"{{*}}{name}/*"):
                (own := _child(sheet, name, _SHEET_ORDER)).extend(items)
                own.set("count", str(len(own)))
        layout = _child(sheet, "sheetFormatPr", _SHEET_ORDER)
        layout.set("defaultRowHeight", layout.get("defaultRowHeight", "15"))
        if layout.get("outlineLevelRow", "0") == "0":  # an outline of the user's keeps its buttons where they are
            layout.set("outlineLevelRow", "1")
            settings = _child(sheet, "sheetPr", _SHEET_ORDER)
            _child(settings, "outlinePr", ("tabColor", "outlinePr")).set("summaryBelow", "0")

    def add_sheet(self, title: str) -> None:
        """It goes last, so that the others keep their numbers, and the workbook opens on it."""
        package, root = self._book.package, self._book.root
        for other in self._book.parts:
            for view in self._book.sheet(other).iterfind("{*}sheetViews/*"):
                view.attrib.pop("tabSelected", None)  # or typing would go into both
        folder = posixpath.dirname(package.main)
        part = next(name for n in count(1) if (name := f"{folder}/worksheets/sheet{n}.xml") not in package.parts)
        sheet = self._adopted(title)
        sheet.find("{*}sheetViews/*").set("tabSelected", "1")
        link = package.add_part(part, sheet, package.main, "worksheet", "spreadsheetml.worksheet")
        sheets = root.find("{*}sheets")
        number = max(int(other.get("sheetId")) for other in sheets) + 1
        link_name = next(name for name in sheets[0].attrib if name.endswith("}id"))
        add(sheets, "sheet", name=title, sheetId=str(number), **{link_name: link})
        for view in root.iterfind("{*}bookViews/*"):
            view.set("activeTab", str(len(sheets) - 1))

    def define(self, name: str, reference: str) -> None:
        add(_child(self._book.root, "definedNames", _BOOK_ORDER), "definedName", reference, name=name)

    def _adopted(self, title: str) -> Element:
        """A donor's sheet, with its text in its cells and its styles among the book's."""
        sheet = copy.deepcopy(self._donor.sheet(title))
        for cell in sheet.iterfind("{*}sheetData/*/{*}c"):
            cell.set("s", self._style(cell.get("s", "0")))
            if cell.get("t") == "s":
                string = self._strings[int(cell.findtext("{*}v"))]
                remove(*cell)
                cell.set("t", "inlineStr")
                add(cell, "is").extend(map(copy.deepcopy, string))
        return sheet

    def _style(self, number: str) -> str:
        if number not in self._style_numbers:
            look = copy.deepcopy(self._donor_styles.find("{*}cellXfs")[int(number)])
            for kind in ("font", "fill", "border"):
                part = self._donor_styles.find(f"{{*}}{kind}s")[int(look.get(f"{kind}Id"))]
                look.set(f"{kind}Id", self._added(f"{kind}s", copy.deepcopy(part)))
            for own in self._donor_styles.iterfind(f"{{*}}numFmts/*[@numFmtId='{look.get('numFmtId')}']"):
                look.set("numFmtId", free := free_format_id(self._styles))
                self._added("numFmts", beside(look, "numFmt", numFmtId=free, formatCode=own.get("formatCode")))
            self._style_numbers[number] = self._added("cellXfs", look)
        return self._style_numbers[number]

    def _added(self, name: str, item: Element) -> str:
        """Gives its number in that list of the styles."""
        (items := _child(self._styles, name, _STYLES_ORDER)).append(item)
        items.set("count", str(len(items)))
        return str(len(items) - 1)


def _child(parent: Element, name: str, order: Sequence[str]) -> Element:
    """The one of this name, which is put in its place if there is none."""
    if (child := parent.find(named_like(parent, name))) is None:
        earlier = order[: order.index(name)]
        place = max((number for number, other in enumerate(parent, 1) if tag_of(other) in earlier), default=0)
        parent.insert(place, child := beside(parent, name))
    return child
