"""A rectangle of cells that knows how to name each of them, whether it came from a sheet, a range or a text file."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import cached_property
from itertools import compress, count, repeat
from operator import itemgetter
from typing import TypeGuard

MOST_TITLE_ROWS = 100

# Over COM, Excel's errors arrive as these numbers plus their own code, which is from 2000 to 2099.
_COM_ERROR_BASE = -2146828288
_ERROR_NAMES = {2000: "#NULL!", 2007: "#DIV/0!", 2015: "#VALUE!", 2023: "#REF!", 2029: "#NAME?", 2036: "#NUM!"}
_ERROR_NAMES |= {2042: "#N/A", 2045: "#SPILL!", 2050: "#CALC!"}
_ERROR_TEXT = re.compile(r"#N/[AD]|#[¡¿]?[A-ZÁÉÍÓÚ_/0]+[!?]|#GETTING_DATA|Err:\d{3}")


@dataclass(frozen=True)
class Fault:
    """A cell whose value cannot be used, with the cause and the cure."""

    message: str


UNNAMED_ERROR = Fault("the cell shows an error. Mend its formula, or type a value.")
UNCALCULATED = Fault("this formula has no calculated value. Open the workbook in Excel, recalculate it and save it.")


@dataclass(frozen=True, eq=False)
class Grid:
    """`origin` is the sheet's row and column of the first cell, from 0. `naming` is how messages name a cell."""

    name: str
    rows: Sequence[Sequence[object]]
    naming: str = "{sheet}!{letters}{row}"
    origin: tuple[int, int] = (0, 0)
    dates_from_1904: bool = False

    @cached_property
    def width(self) -> int:
        return max(map(len, self.rows), default=0)

    def cell(self, row: int, column: int) -> object:
        cells = self.rows[row]
        return cells[column] if 0 <= column < len(cells) else None

    @cached_property
    def columns(self) -> list[tuple[object, ...]]:
        rows = self.rows
        if min(map(len, rows), default=0) < self.width:
            rows = [
                cells if len(cells) == self.width else [*cells, *[None] * (self.width - len(cells))] for cells in rows
            ]
        return [tuple(map(itemgetter(column), rows)) for column in range(self.width)]

    def column(self, column: int, first_row: int) -> Sequence[object]:
        return self.columns[column][first_row:] if column < self.width else [None] * (len(self.rows) - first_row)

    def place(self, row: int, column: int) -> str:
        row, column = int(row) + self.origin[0] + 1, int(column) + self.origin[1] + 1
        sheet = self.name if self.name.isidentifier() else f"'{self.name}'"
        return self.naming.format(name=self.name, sheet=sheet, row=row, column=column, letters=_letters(column))

    @cached_property
    def words(self) -> dict[tuple[int, int], str]:
        """The cells that could be a key or a header, in plain form, in reading order."""
        found = []
        for column, cells in enumerate(self.columns):
            texts = set(compress(cells, map(isinstance, cells, repeat(str))))
            if words := {cell: plain(cell) for cell in texts if _is_word(cell)}:
                rows = compress(count(), map(words.__contains__, cells))
                found += [((row, column), words[str(cells[row])]) for row in rows]
        return dict(sorted(found))

    @cached_property
    def headers(self) -> dict[int, dict[str, int]]:
        """For each of the opening rows that has words, its columns by word."""
        rows = (
            {plain(cell): i for i, cell in enumerate(cells) if _is_word(cell)} for cells in self.rows[:MOST_TITLE_ROWS]
        )
        return {row: columns for row, columns in enumerate(rows) if columns}


def _is_word(cell: object) -> TypeGuard[str]:
    return isinstance(cell, str) and cell[:1] not in "0123456789-"


LINE_NAMING = "{name}, line {row}"
RANGE_NAMING = "{name}, row {row}, column {column}"


def plain(text: str) -> str:
    """Lower case, with no accents, invisible marks or spare spaces."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(letter for letter in letters if unicodedata.category(letter) not in ("Mn", "Cf"))
    return " ".join(text.lower().split())


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def error_fault(name: str) -> Fault:
    return Fault(f"the cell shows the error {name}. Mend its formula, or type a value.")


def fault_of(cell: object) -> Fault | None:
    """Why a cell cannot be used, in whichever form its source reports an error."""
    if isinstance(cell, str) and _ERROR_TEXT.fullmatch(cell.strip()):
        return error_fault(cell.strip())
    if isinstance(cell, int | float) and 2000 <= cell - _COM_ERROR_BASE < 2100:
        code = int(cell - _COM_ERROR_BASE)
        return error_fault(_ERROR_NAMES.get(code, f"number {code}"))
    return cell if isinstance(cell, Fault) else None


def shown(cell: object) -> str:
    """A cell's value, for a message."""
    if isinstance(cell, date | time | timedelta):
        return f"the date or time {cell}"
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float):
        return f"{cell:.10g}"
    text = " ".join(str(cell).split())
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def _letters(column: int) -> str:
    return _letters((column - 1) // 26) + chr(ord("A") + (column - 1) % 26) if column else ""
