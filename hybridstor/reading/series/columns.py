"""Reads a whole column of cells as numbers, keeping a reason for each cell that is none."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real

import numpy as np

from hybridstor.language import Message, msg
from hybridstor.model.arrays import Array
from hybridstor.reading.grid import fault_of, is_blank, shown
from hybridstor.reading.numbers import ambiguous, read_with

EITHER_MARK = ".,"  # for a source that never marks thousands
_MISSING = {"", "-", "--", "n/a", "n/e", "n/d", "na", "nan", "null", "none"}


@dataclass(frozen=True, eq=False)
class Column:
    """`values` is NaN where a cell is blank or refused. `refused` gives the reasons, by position."""

    values: Array
    refused: dict[int, Message]


def read_numbers(cells: Sequence[object], mark: str | None = None) -> Column:
    """`mark` is the decimal mark to take where the cells themselves leave it open."""
    values, others = floats(cells)
    refused, texts = {}, {}
    for i in [*others, *np.flatnonzero(values < -2e9).tolist()]:
        cell = cells[i]
        values[i] = np.nan
        if isinstance(cell, str) and not cell.startswith(("#", "Err:")):
            if cell.strip().lower() not in _MISSING:
                texts[i] = cell
        elif fault := fault_of(cell):
            refused[i] = fault.message
        elif isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
            values[i] = float(cell)
        elif not is_blank(cell):
            refused[i] = msg("{value} is not a number.", value=shown(cell))
    if texts:
        _read_texts(texts, values, refused, mark)
    return Column(values, refused)


def floats(cells: Sequence[object]) -> tuple[Array, list[int]]:
    """The cells that are floats already, and the positions of the rest."""
    values = np.array([cell if type(cell) is float else np.nan for cell in cells], dtype=float)
    return values, np.flatnonzero(np.isnan(values)).tolist()


def _read_texts(texts: dict[int, str], values: Array, refused: dict[int, Message], mark: str | None) -> None:
    """A column has one decimal mark: the one under which more of its cells are numbers."""
    counts = Counter(texts.values())
    point, comma = ({text: read_with(text.strip(" €"), tried) for text in counts} for tried in ".,")
    lead = sum(count * ((point[text] is not None) - (comma[text] is not None)) for text, count in counts.items())
    if mark == EITHER_MARK:
        mark = "," if any("," in text for text in counts) else "."
    lead = lead or {".": 1, ",": -1, None: 0}[mark]
    reading = point if lead >= 0 else comma
    for i, text in texts.items():
        if point[text] is None and comma[text] is None:
            refused[i] = msg("{value} is not a number.", value=shown(text))
        elif reading[text] is None:
            refused[i] = msg("{value} has the other decimal mark.", value=shown(text))
        elif lead == 0 and comma[text] not in (None, point[text]):
            refused[i] = ambiguous(text)
        else:
            values[i] = reading[text]
