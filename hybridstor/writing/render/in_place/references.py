"""Finds and changes the references in a formula, a chart's series or a defined name."""

import re
from collections.abc import Callable
from typing import NamedTuple

from openpyxl.utils import column_index_from_string, get_column_letter

_CELL, _SHEET = r"\$?[A-Z]{1,3}\$?\d+", r"'(?:[^']|'')+'"
# Text, and the brackets of tables and of other workbooks, are matched only to be passed over.
_TOKEN = re.compile(
    rf"""(?:"(?:[^"]|"")*")|(?<![\w.$!\]])(?P<sheet>(?:{_SHEET}|[\w.]+)!)?(?P<area>{_CELL}(?::{_CELL})?|\$?\d+:\$?\d+)"""
    rf"(?![\w(!.\[])|\[[^\]]*\]|{_SHEET}!"
)
_CORNER = re.compile(r"(\$?)([A-Z]*)(\$?)(\d+)")
_LAST_ROW, _LAST_COLUMN = 2**20, 2**14


class Span(NamedTuple):
    """Rows and columns count from 1. `is_range` is false for a reference to one cell, with no colon."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int
    is_range: bool = True

    def meets(self, other: "Span") -> bool:
        across = self.left <= other.right and other.left <= self.right
        return self.sheet == other.sheet and across and self.top <= other.bottom and other.top <= self.bottom

    def flipped(self) -> "Span":
        return Span(self.sheet, self.left, self.top, self.right, self.bottom, self.is_range)


Change = Callable[[Span], Span]


def changed(text: str, home: str, change: Change) -> str:
    """`home` is the sheet of references that name none."""

    def rewritten(match: re.Match[str]) -> str:
        if not match["area"]:
            return match[0]
        corners = _CORNER.findall(match["area"])
        first, last, prefix = corners[0], corners[-1], match["sheet"] or ""
        sheet = prefix[1:-2].replace("''", "'") if prefix.startswith("'") else prefix[:-1] or home
        left, right = (column_index_from_string(one[1]) for one in (first, last)) if first[1] else (1, _LAST_COLUMN)
        if (new := change(old := Span(sheet, int(first[3]), left, int(last[3]), right, len(corners) > 1))) == old:
            return match[0]
        ends = [
            f"{corner[0]}{get_column_letter(column) * bool(corner[1])}{corner[2]}{min(row, _LAST_ROW)}"
            for corner, row, column in ((first, new.top, new.left), (last, new.bottom, new.right))
        ]
        return prefix + (":".join(ends) if new.is_range else ends[0])

    return _TOKEN.sub(rewritten, text)


def spans_in(text: str, home: str) -> list[Span]:
    found: list[Span] = []
    changed(text, home, lambda span: found.append(span) or span)  # type: ignore[func-returns-value]
    return found


def address(row: int, column: int) -> str:
    return f"{get_column_letter(column)}{row}"
