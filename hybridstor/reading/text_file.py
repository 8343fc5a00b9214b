"""Reads a CSV or other delimited text file into a grid, finding its encoding and separator."""

import codecs
import csv
import io
import re

from hybridstor.language import Message, Text, at, msg
from hybridstor.model.errors import InputError
from hybridstor.reading.grid import Grid
from hybridstor.reading.limits import MOST_CELLS, MOST_ROWS, check_limit

_LINE_NAMING = Message("{name}, line {row}")
# Of two that make as good a table, the first is meant: in files that use the others, commas are decimal marks.
_SEPARATORS = "\t;|,"
_ONE_NUMBER = re.compile(r" *[+-]?(\d{1,3}([. ]\d{3})+|\d+)(,\d+)? *")
_VALUE = re.compile(r" *[+-]?(\d[^\t;|,]*|[\d. ]*,\d+([eE][+-]?\d+)?[ €%]*)")  # a number, a date or a time
_SAMPLE_LINES = 200
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text_grid(name: Text, text: str) -> Grid:
    check_limit(name, max(text.count("\n"), text.count("\r")), MOST_ROWS, msg("lines"))
    separator = separator_of(text)
    if separator == " ":
        text = re.sub(r"(?m)^ +| +(?=\r?$)", "", text)
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    grid = Grid(name, rows, _LINE_NAMING)
    try:
        for cells in reader:
            rows.append(cells)
            # A quoted cell may span lines; empty rows keep the line numbers true.
            rows.extend([] for _ in range(reader.line_num - len(rows)))
    except csv.Error:
        raise InputError(at(grid.place(len(rows), 0), "a quotation mark is opened and never closed.")) from None
    check_limit(name, len(rows) * grid.width, MOST_CELLS, msg("cells"))
    return grid


def decode(name: str, content: bytes) -> str:
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and content[:200].count(0) > len(content[:200]) / 3:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        # Digits are the same in every code page, so a wrong guess can only spoil a header.
        text = content.decode("cp1252", errors="replace")
    text = text.replace("\ufeff", "")  # files joined end to end have a byte-order mark in the middle
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(at(name, "this is neither text nor a workbook. Give a CSV or .xlsx file."))
    return text


def separator_of(text: str) -> str:
    """The one that cuts the opening lines into the most numbers and dates."""
    lines = [line for line in text[:50_000].splitlines() if line.strip() and not line.startswith("#")][:_SAMPLE_LINES]
    if sum(bool(_ONE_NUMBER.fullmatch(line)) for line in lines) > 0.9 * len(lines):
        return ";"  # a single column, in which a comma is a decimal mark
    # Times and headers hold spaces too, so these separate only lines that have nothing but values between them.
    spaced = (len(words) > 1 and all(map(_VALUE.fullmatch, words)) for words in map(str.split, lines))
    is_spaced = sum(spaced) > len(lines) / 2 and "\t" not in lines[-1]
    present = [separator for separator in _SEPARATORS if any(separator in line for line in lines)]
    if is_spaced:
        present.append(" ")
    if len(present) < 2:
        return present[0] if present else ","
    return max(present, key=lambda separator: _merit(lines, separator))


def _merit(lines: list[str], separator: str) -> tuple[int, int]:
    rows = [cells for cells in csv.reader(lines, delimiter=separator, skipinitialspace=True) if len(cells) > 1]
    return sum(bool(_VALUE.fullmatch(cell)) for cells in rows for cell in cells), len(rows)
