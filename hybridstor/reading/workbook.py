"""Reads sheets of an .xlsx or .xlsm file into grids. The file is only ever opened for reading."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook

from hybridstor.language import Message, at, joined, msg
from hybridstor.model.errors import InputError, system_reason
from hybridstor.reading.grid import UNCALCULATED, Fault, Grid, error_fault
from hybridstor.reading.limits import MOST_BYTES, MOST_CELLS, check_limit
from hybridstor.reading.sheet_names import titles_for

_SIGNS_OF_FAULTS = (b"<f>", b"<f ", b"<f/", b":f>", b":f ", b":f/", b' t="e"', b" t='e'")
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,})\d+"[^>/]*>')
_FILLED_ROW = re.compile(rb' r="[A-Z]+(\d+)"[^>/]*>')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"')
_TRUE = ("1", "true")


class Sheets(NamedTuple):
    grids: list[Grid]
    notes: list[Message]


def read_file(path: Path) -> bytes:
    try:
        check_limit(str(path), path.stat().st_size, MOST_BYTES, msg("bytes"))
        with path.open("rb") as file:
            return file.read(-1 if path.is_file() else MOST_BYTES)  # a pipe or a device has no size
    except FileNotFoundError:
        raise InputError(at(path, "there is no such file.")) from None
    except OSError as error:
        cause = msg("it cannot be read ({code}). Is it a file that you may open?", code=system_reason(error))
        raise InputError(at(path, cause)) from None


def read_sheets(name: str, content: bytes, wanted: Collection[str] | None = None) -> Sheets:
    """The `wanted` sheets, matched in any case or by a translation, or else all of them."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return _read_sheets(name, content, archive, wanted)
    except (zipfile.BadZipFile, zlib.error, KeyError, ElementTree.ParseError, CalamineError):
        cause = msg("this is not an .xlsx or .xlsm workbook, or it is damaged or has a password.")
        cure = msg("Open it in Excel and save it as .xlsx, without a password.")
        raise InputError(at(name, joined([cause, cure]))) from None


def _read_sheets(name: str, content: bytes, archive: zipfile.ZipFile, wanted: Collection[str] | None) -> Sheets:
    check_limit(name, sum(part.file_size for part in archive.infolist()), MOST_BYTES, msg("bytes once unzipped"))
    for part in archive.namelist():
        if part.count("/") == 1 and part.endswith(".xml"):
            archive.read(part)  # fails if it is larger than it claims, which calamine would not notice
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    settings = {key: value for tag in ("workbookPr", "calcPr") for key, value in _attributes(book, tag).items()}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {link.attrib["Id"]: posixpath.join("/xl", link.attrib["Target"]).lstrip("/") for link in links}
    values = CalamineWorkbook.from_filelike(io.BytesIO(content))
    grids, has_formulas = [], False
    sheets = {sheet.attrib["name"]: sheet for sheet in book.iterfind("{*}sheets/{*}sheet")}
    for title, sheet in sheets.items():
        if wanted is not None and not any(title in titles_for(name, sheets) for name in wanted):
            continue
        xml = archive.read(parts[next(value for key, value in sheet.items() if key.endswith("}id"))])
        place = msg("{book}, sheet {sheet}", book=name, sheet=title)
        check_limit(place, _cells_spanned(xml), MOST_CELLS, msg("cells between A1 and the last one used"))
        rows = _rows(values, title)
        # calamine gives errors and uncalculated formulas as empty cells, which would pass for defaults.
        if any(sign in xml for sign in _SIGNS_OF_FAULTS):
            for row, column, fault in _formulas_and_errors(xml, settings.get("fullCalcOnLoad") in _TRUE):
                has_formulas = True
                if fault:
                    _put(rows, row, column, fault)
        grids.append(Grid(title, rows, dates_from_1904=settings.get("date1904") in _TRUE, merged=_merged(xml)))
    stale = has_formulas and settings.get("calcMode") == "manual" and settings.get("calcOnSave") in ("0", "false")
    note = msg(
        "{book} is set to manual calculation, so its formulas may be out of date. Press F9 in Excel and save it.",
        book=name,
    )
    return Sheets(grids, [note] if stale else [])


def read_other_workbook(name: str, content: bytes) -> list[Grid]:
    """The sheets of an .xls, .xlsb or .ods file. Their error cells arrive empty, so they serve only for series."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return [Grid(title, _rows(book, title)) for title in book.sheet_names]
    except CalamineError:
        raise InputError(at(name, "it is damaged or has a password. Save it from Excel as .xlsx or CSV.")) from None


def _rows(book: CalamineWorkbook, title: str) -> list[list[object]]:
    return book.get_sheet_by_name(title).to_python(skip_empty_area=False)  # type: ignore[return-value]


def _cells_spanned(xml: bytes) -> int:
    """At most the rectangle that calamine would fill. One stray cell far away makes it vast."""
    if not (far := _FAR_COLUMN.findall(xml)):
        return 0
    return max(map(int, _FILLED_ROW.findall(xml))) * (max(_column_of(letters.decode()) for letters in set(far)) + 1)


def _merged(xml: bytes) -> list[tuple[int, int, int, int]]:
    spans = _MERGED.findall(xml, max(xml.rfind(b"sheetData"), 0))
    return [
        (int(top) - 1, _column_of(left.decode()), int(bottom) - 1, _column_of(right.decode()))
        for left, top, right, bottom in spans
    ]


def _attributes(book: ElementTree.Element, tag: str) -> dict[str, str]:
    element = book.find("{*}" + tag)
    return {} if element is None else element.attrib


def _formulas_and_errors(xml: bytes, never_calculated: bool) -> Iterator[tuple[int, int, Fault | None]]:
    """Libraries that write formulas without calculating them store nothing, or 0 and a request to calculate."""
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] != "row":
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            column = _column_of(cell.attrib["r"]) if "r" in cell.attrib else column + 1
            stored = cell.findtext("{*}v")
            if cell.get("t") == "e":
                yield row, column, error_fault(stored or "#N/A")
            elif cell.find("{*}f") is not None:
                missing = not stored and (cell.get("t") != "str" or never_calculated)
                yield row, column, UNCALCULATED if missing or (never_calculated and stored == "0") else None
        element.clear()


def _column_of(reference: str) -> int:
    column = 0
    for letter in reference.rstrip("0123456789"):
        column = column * 26 + ord(letter) - ord("A") + 1
    return column - 1


def _put(rows: list[list[object]], row: int, column: int, fault: Fault) -> None:
    rows.extend([] for _ in range(row + 1 - len(rows)))
    rows[row].extend([None] * (column + 1 - len(rows[row])))
    rows[row][column] = fault
