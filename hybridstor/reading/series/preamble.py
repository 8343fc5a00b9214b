"""What the lines above a table say of it: its clock, what its times mark, and the units of its columns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from hybridstor.language import Message, at, listed, msg
from hybridstor.model.errors import InputError
from hybridstor.model.project.timeline import HOUR_S
from hybridstor.model.project.zones import fixed_zone, standard_offset_s
from hybridstor.reading.grid import Grid, is_blank, plain
from hybridstor.reading.series import units
from hybridstor.reading.series.candidate import Stamp

ZONE_KEY = r"time ?zone|tz|utc offset|(?:zona|huso|fuso) horari[ao]"
# Labels whose value is beside or below them, the most exact first, and the seconds in a unit of a bare number.
_KEYS = {"utc_offset_seconds": 1, "timezone_abbreviation": HOUR_S, ZONE_KEY: HOUR_S}
_NUMBER = r"[+-]?\d+(?:[.,]\d+)?"
_LABELLED = re.compile(rf"(?<!local )\b(?:{ZONE_KEY}) ?[:=] ?({_NUMBER})(?::(\d\d))?(?![\d/])")
_ABOUT_THE_TIMES = ("time reference", rf"(?<!local )\b(?:{ZONE_KEY})\b", "")  # the surest lines first
# The clock of the moment of a download, and a file's name, are not the table's clock.
_ASIDES = re.compile(r"\d:\d\d(:\d\d)? ?([ap]m )?\(?(utc|gmt|[cwe]es?t)\S*|\S+\.[a-z]\w{2,3}\b")
# A workbook's own advice on what to type, and its inputs.
_NOT_OF_THE_TABLE = re.compile(r"(write|escriba)\b.* time \(utc\)|site\.timezone")
_STEP = r"(?:the |each |its |cada |la |su )?(?:time )?(?:interval|period|step|hour|hora)\w*\b(?!\W*\d)"
_STAMPS: dict[Stamp, str] = {
    "end": rf"\b(?:end of|fi(?:n|nal|m) d(?:el?|[oa])) {_STEP}|\b(?:hour|period|interval)[- ]ending\b(?!\W*\d)",
    "middle": rf"\b(?:(?:middle|center|centre) of|(?:centro|mitad|meio) d(?:el?|[oa])) {_STEP}",
    "start": rf"\b(?:(?:start|beginning) of|(?:inicio|comienzo) d(?:el?|[oa])) {_STEP}|\bhour[- ]beginning\b",
}


@dataclass(frozen=True, eq=False)
class Preamble:
    """The rows of `grid` above `header_row`."""

    grid: Grid
    header_row: int

    @cached_property
    def lines(self) -> dict[int, str]:
        """By row, in plain form. A separator may have cut a sentence into cells, so they are joined again."""
        rows = enumerate(self.grid.rows[: max(self.header_row, 0)])
        lines = {row: plain(" ".join(str(cell) for cell in cells if not is_blank(cell))) for row, cells in rows}
        return {row: line for row, line in lines.items() if line and not _NOT_OF_THE_TABLE.search(line)}

    @cached_property
    def text(self) -> str:
        return "\n".join(self.lines.values())

    def stamp(self) -> Stamp | None:
        found = [stamp for stamp, pattern in _STAMPS.items() if re.search(pattern, self.text)]
        return found[0] if len(found) == 1 else None

    def unit_of(self, header: str) -> units.Unit | None:
        """From a legend, such as `#GHI - Global irradiation [Wh/m2]`. A size, as in `PV plant (50 MW)`, is no unit."""
        legends = re.findall(rf"(?m)^#? ?{re.escape(plain(header))} .*", self.text)
        bracketed = re.findall(r"[(\[]([^\d()\[\]][^ ()\[\]]*)[)\]]", " ".join(legends))
        return next(filter(None, map(units.unit_of, bracketed)), None)

    def clock(self) -> tuple[str | None, Message | None]:
        """The zone that is stated or implied, and perhaps a warning that it is in doubt or could not be used."""
        if labelled := next(self._labelled_clocks(), None):
            return labelled, None
        if longitude := re.search(rf"(?s) in lst\b.*longitude ({_NUMBER})", self.text):
            return self._solar_band(longitude[1]), None
        for pattern in _ABOUT_THE_TIMES:
            lines = {row: line for row, line in self.lines.items() if re.search(pattern, line)}
            zones = list(dict.fromkeys(zone for row, line in lines.items() for zone in self._named(line, row)))
            # In "CET (UTC+1)" the offset is only the region's standard time.
            standards = {fixed_zone(standard_offset_s(zone)) for zone in zones if "/" in zone} - {"UTC"}
            zones = [zone for zone in zones if zone not in standards]
            if len(zones) == 1:
                return zones[0], None
            if zones:
                return None, msg("The lines above the table name {zones}, so none was used.", zones=listed(zones))
        if re.search(rf"\b(?:{ZONE_KEY}) ?[:=]", self.text):
            return None, msg("The time zone above the table was not understood, and was not used.")
        if longitude := re.search(rf"(?s)nasa/power.*longitude ({_NUMBER})", self.text):
            doubt = msg(
                "It does not state its clock, so NASA's usual one, local solar time, was taken. If it is in UTC, put "
                "(UTC) in the header of the hours."
            )
            return self._solar_band(longitude[1]), doubt
        return None, None

    def _solar_band(self, longitude: str) -> str:
        """NASA's local solar time is in whole hours."""
        return self._fixed(round(_number(longitude) / 15) * HOUR_S, 0)

    def _labelled_clocks(self) -> Iterator[str]:
        for key, unit_s in _KEYS.items():
            for row in (row for row, line in self.lines.items() if re.search(key, line)):
                for column, cell in enumerate(self.grid.rows[row]):
                    if isinstance(cell, str) and re.fullmatch(key, plain(cell).strip("#: ")):
                        yield from self._clocks_in(row, column + 1, unit_s)
                        for below in [other for other in self.lines if other > row][:2]:  # units may come between
                            yield from self._clocks_in(below, column, unit_s)
        for row, line in self.lines.items():
            if found := _LABELLED.search(line):
                minutes = int(found[2] or 0) * (-1 if found[1].startswith("-") else 1)
                yield self._fixed(_number(found[1]) * HOUR_S + minutes * 60, row)

    def _clocks_in(self, row: int, column: int, unit_s: int) -> list[str]:
        text = plain(str(self.grid.cell(row, column)))
        if re.fullmatch(_NUMBER, text):
            text = re.sub(r"[.,](?=\d{3}$)", "", text) if unit_s == 1 else text  # a spreadsheet's 3,600
            return [self._fixed(_number(text) * unit_s, row)]
        return self._named(f"(utc{text})" if re.fullmatch(r"[+-]\d\d?:\d\d", text) else f"({text})", row)[:1]

    def _named(self, text: str, row: int) -> list[str]:
        try:
            return units.clocks_in(units.without_the_west(_ASIDES.sub(" ", text)))
        except ValueError as error:
            raise InputError(at(self.grid.place(row, 0), error)) from None

    def _fixed(self, offset_s: float, row: int) -> str:
        try:
            return fixed_zone(offset_s)
        except ValueError as error:
            raise InputError(at(self.grid.place(row, 0), error)) from None


def _number(text: str) -> float:
    return float(text.replace(",", "."))
