"""Reads the note that an import leaves beside a series, which `Series.provenance` words.

A note is believed only of the values that it was written for, since users paste over a series and leave its note.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from hybridstor.model.project.series import Series
from hybridstor.reading.grid import Grid

_NOTE = re.compile(
    r"\w+: (?:from|de) (?P<source>.+)\. "
    r"\[(?P<checksum>[0-9a-f]{8})(?:, (?P<plant_mw>\d+(?:\.\d+)?(?:e[+-]\d+)?) MW)?(?:, (?P<zone>[^\]]+))?\]"
)
_ROWS_WITH_NOTES = 30


@dataclass(frozen=True)
class SourceNote:
    source: str
    plant_mw: float | None
    zone: str


def source_notes(grids: Iterable[Grid]) -> dict[str, SourceNote]:
    """By the checksum of the series that each is about."""
    cells = (cell for grid in grids for row in grid.rows[:_ROWS_WITH_NOTES] for cell in row if isinstance(cell, str))
    return {
        note["checksum"]: SourceNote(note["source"], float(note["plant_mw"] or 0) or None, note["zone"] or "")
        for note in map(_NOTE.fullmatch, cells)
        if note
    }


def as_imported(series: Series, notes: Mapping[str, SourceNote]) -> Series:
    """A sheet's series, with what was known of it when it was read from its files."""
    if not notes or not (note := notes.get(series.checksum)):
        return series
    return replace(series, imported_from=note.source, plant_mw=note.plant_mw, zone=note.zone)
