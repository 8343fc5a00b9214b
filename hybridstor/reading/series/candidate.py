"""What the readers of each format hand on: columns that might be the series, and the rows of the one chosen."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from hybridstor.language import Message, Text
from hybridstor.model.arrays import Array, BoolArray, IntArray
from hybridstor.reading.series.units import Unit

Place = Callable[[int], Text]  # names the cell at a position
# What a time marks in its step. A reading at an instant stands for the step around it, or else for the one it starts.
Stamp = Literal["start", "middle", "end", "instant"]
UNNAMED = Message("value", context="a series with no name")
MARKET_CLOCK = "Europe/Madrid"  # the Iberian market's, for Portugal too


@dataclass(frozen=True)
class Options:
    """`timezone` is the clock of times that name none. `capacities_mw` are of the plants behind series in MW."""

    timezone: str = "Europe/Madrid"
    zone: str = "spain"
    fill_gaps_h: float = 0.0
    column: str | None = None
    capacities_mw: Mapping[str, tuple[float | None, float | None]] = field(default_factory=dict)  # stated, own
    stamp: Stamp | None = None  # as the user states it


@dataclass(frozen=True, eq=False)
class Rows:
    """Values by their start in UTC, in the source's order. NaN is a blank, or a cell whose reason is in `refused`.

    `steps_s` is each row's length, where the source says.
    """

    instants_s: IntArray
    values: Array
    place: Place
    clock: str
    refused: Mapping[int, Message] = field(default_factory=dict)
    steps_s: IntArray | None = None
    notes: tuple[Message, ...] = ()
    has_offsets: bool = False  # every time carried its own, so `clock` was not needed
    stamp: Stamp | None = None  # None where rows are numbered, or have no times
    ahead_s: int = 0  # steps may be whole on a clock this far ahead of UTC, and not in UTC

    def noting(self, note: Message) -> "Rows":
        return replace(self, notes=(*self.notes, note))

    def given(self) -> BoolArray:
        """The rows that are not blank, whether or not their value could be used."""
        given = ~np.isnan(self.values)
        given[list(self.refused)] = True
        return given

    def picked(self, positions: IntArray) -> "Rows":
        renumbered = enumerate(positions.tolist()) if self.refused else ()
        return replace(
            self,
            instants_s=self.instants_s[positions],
            values=self.values[positions],
            place=lambda i: self.place(positions[i]),
            refused={new: self.refused[old] for new, old in renumbered if old in self.refused},
            steps_s=None if self.steps_s is None else self.steps_s[positions],
        )


Reader = Callable[[str | None, Options], Rows]  # given the series that the column is to be


@dataclass(frozen=True)
class Candidate:
    """`name` is the series that a column seems to be, and `look_alike` says why it is not the market price.

    One that `is_aside`, such as an angle, is read only if the user names it.
    """

    label: Text
    place: Text
    read: Reader
    name: str | None = None
    unit: Unit | None = None
    zone: str | None = None
    publisher: Text = ""
    capacity_mw: float | None = None
    look_alike: Text = ""
    is_empty: bool = False
    is_aside: bool = False
    column: int = 0
