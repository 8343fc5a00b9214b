"""Reads a whole column of cells as numbers or as times, keeping a reason for each cell that is neither."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd

from hybridstor.model.arrays import Array, BoolArray
from hybridstor.model.project.timeline import DAY_S
from hybridstor.reading.grid import fault_of, is_blank, shown
from hybridstor.reading.numbers import ambiguous, read_with

SERIAL_OF_1970 = 25569
DAYS_FROM_1900_TO_1904 = 1462
_YEARS_S = (-20 * 365 * DAY_S, 230 * 365 * DAY_S)  # 1950 to 2200; a number outside them is not a date
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?\s?(Z|[+-]\d\d(?::?\d\d)?)?)?")


@dataclass(frozen=True, eq=False)
class Column:
    """`values` is NaN where a cell is blank or refused. `refused` gives the reasons, by position."""

    values: Array
    refused: dict[int, str]


@dataclass(frozen=True, eq=False)
class TimeColumn(Column):
    """Seconds after 1970: in UTC where a time carried its own offset, and as the clock showed it elsewhere."""

    has_offset: BoolArray


def read_numbers(cells: list[object]) -> Column:
    values, others = _floats(cells)
    refused, texts = {}, {}
    for i in [*others, *np.flatnonzero(values < -2e9).tolist()]:
        cell = cells[i]
        values[i] = np.nan
        if fault := fault_of(cell):
            refused[i] = fault.message
        elif isinstance(cell, str) and not is_blank(cell):
            texts[i] = cell
        elif isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
            values[i] = float(cell)
        elif not is_blank(cell):
            refused[i] = f"{shown(cell)} is not a number."
    if texts:
        _read_texts(texts, values, refused)
    return Column(values, refused)


def _floats(cells: list[object]) -> tuple[Array, list[int]]:
    """The cells that are floats already, and the positions of the rest."""
    values = np.array([cell if type(cell) is float else np.nan for cell in cells], dtype=float)
    return values, np.flatnonzero(np.isnan(values)).tolist()


def _read_texts(texts: dict[int, str], values: Array, refused: dict[int, str]) -> None:
    """A column has one decimal mark: the one under which more of its cells are numbers."""
    distinct = set(texts.values())
    point, comma = ({text: read_with(text, mark) for text in distinct} for mark in ".,")
    lead = sum((point[text] is not None) - (comma[text] is not None) for text in texts.values())
    reading = point if lead >= 0 else comma
    for i, text in texts.items():
        if reading[text] is None:
            mixed = point[text] is not None or comma[text] is not None
            refused[i] = f"{shown(text)} " + ("has the other decimal mark." if mixed else "is not a number.")
        elif lead == 0 and comma[text] not in (None, point[text]):
            refused[i] = ambiguous(text)
        else:
            values[i] = reading[text]


def read_times(cells: list[object], dates_from_1904: bool) -> TimeColumn:
    """Dates, Excel's serial numbers and ISO 8601 text, rounded to the minute because filled-down times drift."""
    serials, others = _floats(cells)
    has_offset = np.zeros(len(cells), dtype=bool)
    moments: dict[int, date] = {}
    for i in others:
        cell = cells[i]
        if isinstance(cell, str):
            cell = _parsed(cell.strip())
        if isinstance(cell, date) and cell is not pd.NaT:
            moments[i] = cell
        elif isinstance(cell, Real) and not isinstance(cell, bool):
            serials[i] = float(cell)
    seconds = (serials - SERIAL_OF_1970 + dates_from_1904 * DAYS_FROM_1900_TO_1904) * DAY_S
    positions = list(moments)
    seconds[positions] = [_seconds(moment) for moment in moments.values()]
    has_offset[positions] = [getattr(moment, "tzinfo", None) is not None for moment in moments.values()]
    seconds[~((seconds > _YEARS_S[0]) & (seconds < _YEARS_S[1]))] = np.nan
    refused = {i: _not_a_time(cells[i]) for i in np.flatnonzero(np.isnan(seconds)).tolist() if not is_blank(cells[i])}
    return TimeColumn(np.round(seconds / 60) * 60, refused, has_offset)


def _parsed(text: str) -> datetime | None:
    try:
        return datetime.fromisoformat(text) if _ISO.fullmatch(text) else None
    except ValueError:
        return None


def _seconds(moment: date) -> float:
    seconds = (moment.toordinal() - 719163) * DAY_S  # 719163 is 1970-01-01
    if not isinstance(moment, datetime):
        return seconds
    if moment.tzinfo is not None:
        return moment.timestamp()
    return seconds + moment.hour * 3600 + moment.minute * 60 + moment.second


def _not_a_time(cell: object) -> str:
    fault = fault_of(cell)
    return fault.message if fault else f"{shown(cell)} is not a date and time. Write it as 2025-03-27 14:00."
