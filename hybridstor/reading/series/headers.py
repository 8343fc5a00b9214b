"""What the headers of a table's times say of them, and so which clock they are on."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from hybridstor.language import Message, at
from hybridstor.model.arrays import Array
from hybridstor.model.errors import InputError
from hybridstor.reading.grid import Grid, is_blank, plain
from hybridstor.reading.series import clocks, units
from hybridstor.reading.series.candidate import Stamp
from hybridstor.reading.series.preamble import ZONE_KEY, Preamble
from hybridstor.reading.series.publishers import Publisher

_STANDARD_TIME = re.compile(r"standard time|no dst|hora estandar|horario de invierno|sin cambio (de hora|horario)")
_STAMP_WORDS: dict[Stamp, str] = {
    "start": r"start|beginning|inicio|inicial|desde",
    "middle": r"middle|mid|midpoint|centre|center|centro|mitad|meio",
    "end": r"end|ending|he|fin|final|fim|hasta",
}
_OWN_HEADER = re.compile(r"time \((\w+/[\w/+-]+|UTC[+-]\d\d:\d\d)(, start)?\)")
_ADVICE_ON_ENDS = re.compile(r"time \(utc\).* \(end\)")
_OTHER_TIMES = re.compile(r"(date|time|datetime|timestamp|fecha|data|hora)(?![a-z])")  # of a series yet to be filled in
_CLEAN_CSV = "time_utc", "value"
_ROWS_WITH_SOURCES = 30


@dataclass(frozen=True, eq=False)
class Headers:
    """The `row` of a grid that heads the columns with these `roles`. It is -1 if there is none."""

    grid: Grid
    row: int
    roles: Mapping[str, int]

    def over(self, column: int) -> str:
        return str(self.grid.cell(self.row, column) or "") if self.row >= 0 else ""

    @property
    def _of_the_time(self) -> str:
        """The header of the column that has the time of day."""
        return next((self.over(self.roles[role]) for role in ("hour", "when", "end") if role in self.roles), "")

    def stamp(self) -> Stamp | None:
        for header in (self._of_the_time, *map(self.over, self.roles.values())):
            found = [stamp for stamp, pattern in _STAMP_WORDS.items() if units.has_word(pattern, plain(header))]
            if len(found) == 1:
                return found[0]
        return "end" if "end" in self.roles else None

    def are_own(self) -> bool:
        """Whether the times are headed as this program heads them in a workbook."""
        return bool(_OWN_HEADER.fullmatch(self._of_the_time))

    def are_of_an_import(self, name: str | None) -> bool:
        """Whether this program wrote the times. It notes the source of a series, and weather's days are UTC's."""
        if not self.are_own():
            return (self.over(0), self.over(1)) == _CLEAN_CSV
        notes = (cell for cells in self.grid.rows[:_ROWS_WITH_SOURCES] for cell in cells if isinstance(cell, str))
        return name not in ("price", "load") or any(re.match(rf"{name}\w*: (from|de) ", note) for note in notes)

    def would_state_starts(self) -> bool:
        """Whether an import that looks like ends would say "start". Older sheets, with no advice on ends, do not."""
        above = (cell for cells in self.grid.rows[: max(self.row, 0)] for cell in cells if isinstance(cell, str))
        return any(_ADVICE_ON_ENDS.search(plain(cell)) for cell in above)

    def named_clock(self, column: int) -> str | None:
        """In the header of the times, a row of units below it, the header of the values, or a remark beside them."""
        if self.row < 0:
            return None
        rows = range(self.row, min(self.row + 2, len(self.grid.rows)))
        cells = [(row, other) for row in rows for other in self.roles.values()]
        for row, other in (*cells, (self.row, column), *self._remarks()):
            text = self.grid.cell(row, other)
            if not isinstance(text, str) or text.strip(" '")[:1].isdigit():
                continue
            try:
                named = units.clock_of(
                    units.without_the_west(text) if row == self.row and other not in self.roles.values() else text
                )
            except ValueError as error:
                raise InputError(at(self.grid.place(row, other), error)) from None
            if named:
                return named
        return None

    def _remarks(self) -> Iterator[tuple[int, int]]:
        """A header with nothing below it, and a column that only says the zone again and again."""
        for column, header in enumerate(self.grid.rows[self.row]):
            if not isinstance(header, str) or not header or self.row + 1 == len(self.grid.rows):
                continue
            if re.fullmatch(ZONE_KEY, plain(header).replace("_", " ")):
                if len(set(self.grid.column(column, self.row + 1)) - {None, ""}) == 1:
                    yield self.row + 1, column
            elif not _OTHER_TIMES.match(plain(header)) and all(map(is_blank, self.grid.column(column, self.row + 1))):
                yield self.row, column

    def unnamed_clock(
        self, preamble: Preamble, publisher: Publisher | None, site_zone: str, shown_s: Array
    ) -> tuple[str, tuple[Message, ...]]:
        """By the lines above, the publisher or the site, with a warning for what is only assumed."""
        stated, doubt = preamble.clock()
        doubts = (doubt,) if doubt else ()
        if stated:
            return stated, doubts
        if publisher and publisher.clocks:
            return site_zone if site_zone in publisher.clocks else publisher.clocks[0], doubts
        words = plain(" ".join([preamble.text, *map(self.over, self.roles.values())]))
        if _STANDARD_TIME.search(words):
            return clocks.standard_zone(site_zone), doubts
        if publisher and clocks.standard_zone(site_zone) != site_zone and not clocks.follows(site_zone, shown_s):
            return clocks.standard_zone(site_zone), (*doubts, clocks.standard_time_note(site_zone))
        return site_zone, doubts
