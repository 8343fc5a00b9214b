"""What the readers of each format hand on: columns that might be the series, and the rows of the one chosen."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from hybridstor.model.arrays import Array, BoolArray, IntArray
from hybridstor.reading.series.units import Unit

Place = Callable[[int], str]  # names the cell at a position
MARKET_CLOCK = "Europe/Madrid"  # the Iberian market's, for Portugal too


@dataclass(frozen=True)
class Options:
    """`timezone` is the clock of times that name none. `capacities_mw` are of the plants behind series in MW."""

    timezone: str = "Europe/Madrid"
    zone: str = "spain"
    fill_gaps_h: float = 0.0
    column: str | None = None
    capacities_mw: Mapping[str, tuple[float | None, float | None]] = field(default_factory=dict)  # stated, own


@dataclass(frozen=True, eq=False)
class Rows:
    """Values by their start in UTC, in the source's order. NaN is a blank, or a cell whose reason is in `refused`.

    `steps_s` is each row's length, where the source says.
    """

    instants_s: IntArray
    values: Array
    place: Place
    clock: str
    refused: Mapping[int, str] = field(default_factory=dict)
    steps_s: IntArray | None = None
    notes: tuple[str, ...] = ()

    def given(self) -> BoolArray:
        """The rows that are not blank, whether or not their value could be used."""
        given = ~np.isnan(self.values)
        given[list(self.refused)] = True
        return given

    def picked(self, positions: IntArray) -> "Rows":
        refused = (
            {new: self.refused[old] for new, old in enumerate(positions.tolist()) if old in self.refused}
            if self.refused
            else {}
        )
        steps_s = None if self.steps_s is None else self.steps_s[positions]
        instants_s, values = self.instants_s[positions], self.values[positions]
        return Rows(instants_s, values, lambda i: self.place(positions[i]), self.clock, refused, steps_s, self.notes)


Reader = Callable[[str | None, Options], Rows]  # given the series that the column is to be


@dataclass(frozen=True)
class Candidate:
    """`name` is the series that a column seems to be, and `look_alike` says why it is not the market price."""

    label: str
    place: str
    read: Reader
    name: str | None = None
    unit: Unit | None = None
    zone: str | None = None
    publisher: str = ""
    capacity_mw: float | None = None
    look_alike: str = ""
    is_empty: bool = False
