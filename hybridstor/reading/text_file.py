"""Reads a CSV or other delimited text file into a grid, finding its encoding and separator."""

import codecs
import csv
import io
from collections import Counter

from hybridstor.model.errors import InputError
from hybridstor.reading.grid import LINE_NAMING, Grid

# Semicolons and tabs come first: in files that use them, commas are decimal marks.
_SEPARATORS = "\t;|,"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text_grid(name: str, content: bytes) -> Grid:
    text = decode(name, content)
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=_separator(text), skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        for cells in reader:
            rows.append(cells)
            # A quoted cell may span lines; empty rows keep the line numbers true.
            rows.extend([] for _ in range(reader.line_num - len(rows)))
    except csv.Error:
        raise InputError(f"{name}, line {len(rows) + 1}: a quotation mark is opened and never closed.") from None
    return Grid(name, rows, LINE_NAMING)


def decode(name: str, content: bytes) -> str:
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and content[:200].count(0) > len(content[:200]) / 3:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        # Digits are the same in every code page, so a wrong guess can only spoil a header.
        text = content.decode("cp1252", errors="replace")
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{name}: this is neither text nor a workbook. Give a CSV or .xlsx file.")
    return text


def _separator(text: str) -> str:
    """The first separator that most of the opening lines contain."""
    lines = [line for line in text[:50_000].splitlines() if line.strip() and not line.startswith("#")]
    found = Counter(separator for line in lines for separator in _SEPARATORS if separator in line.strip())
    return next((separator for separator in _SEPARATORS if found[separator] > len(lines) / 2), ",")
