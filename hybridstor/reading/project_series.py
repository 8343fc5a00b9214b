"""Reads a project's series from the columns found in its grids, and from the files that replace them."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from hybridstor.language import Message, at, joined, msg
from hybridstor.model.errors import InputError, Problems
from hybridstor.model.project.inputs import INPUTS
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import SERIES, Series
from hybridstor.reading.entries import Entry, Stated
from hybridstor.reading.grid import plain
from hybridstor.reading.series.assembly import assemble, other_zone
from hybridstor.reading.series.candidate import Candidate, Options
from hybridstor.reading.series.choice import Files, choose
from hybridstor.reading.series.source_notes import SourceNote, as_imported


@dataclass(frozen=True)
class SeriesRead:
    """Notes are kept by series, so that a scenario that replaces a series is rid of its notes too."""

    series: dict[str, Series] = field(default_factory=dict)
    notes: dict[str, list[Message]] = field(default_factory=dict)

    def __or__(self, other: "SeriesRead") -> "SeriesRead":
        return SeriesRead(self.series | other.series, self.notes | other.notes)


@dataclass(frozen=True)
class SeriesReader:
    """A study that runs `on_the_suns_time` leaves out days with gaps, so only the prices must have none."""

    columns: Sequence[Candidate]
    files: Mapping[str, Sequence[Path]]
    on_the_suns_time: bool
    source_notes: Mapping[str, SourceNote]

    def read(self, options: Options, stated: Stated, problems: Problems) -> SeriesRead:
        read = self.of_columns(self.columns, options, stated, problems)
        for name, paths in self.files.items():
            notes = read.notes[name] = []
            with problems.gathering(), stated.reading(name):
                read.series[name] = Files(paths, notes).series(name, self._for(name, options), notes)
        return read

    def of_columns(
        self, columns: Sequence[Candidate], options: Options, stated: Stated, problems: Problems
    ) -> SeriesRead:
        """The series in these columns, but for those that a file replaces."""
        read = SeriesRead()
        names = dict.fromkeys(column.name for column in columns)
        for name in (name for name in names if name and name not in self.files):
            named = [column for column in columns if column.name == name]
            stated.places.setdefault(name, named[0].place)
            if filled := [column for column in named if not column.is_empty]:
                notes = read.notes[name] = []
                with problems.gathering(), stated.reading(name):
                    chosen = choose(filled, name, options)
                    series = assemble(name, [chosen], chosen.place, self._for(name, options), notes)
                    series = read.series[name] = as_imported(series, self.source_notes)
                    if series.imported_from:
                        doubts = other_zone(name, series.zone, options)
                        notes += [at(chosen.place, joined([doubt, msg("Import them again.")])) for doubt in doubts]
        return read

    def _for(self, name: str, options: Options) -> Options:
        return replace(options, fill_gaps_h=math.inf) if self.on_the_suns_time and name != "price" else options


def series_options(project: Project, tables: Sequence[Entry]) -> Options:
    capacities_mw = {}
    for name in (name for name in SERIES if f"{name}.series_capacity_mw" in INPUTS):
        plant = getattr(project, name)
        own_mw = plant.capacity_mw
        # An override resizes the plant, but not the one whose output the sheet holds.
        for entry in (entry for entry in tables if plain(entry.key) in (f"{name}.capacity_mw", f"{name}.capacity_kw")):
            with suppress(InputError):
                own_mw = entry.value() or own_mw
        capacities_mw[name] = plant.series_capacity_mw, own_mw
    return Options(project.site.timezone, project.market.zone, project.data.fill_gaps_h, capacities_mw=capacities_mw)
