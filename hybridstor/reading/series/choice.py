"""Finds the columns of files, sheets and ranges, and chooses the one that a series is to come from."""

from collections.abc import Sequence
from pathlib import Path

from hybridstor.language import at, msg
from hybridstor.model.errors import InputError, unknown_name
from hybridstor.model.project.series import READ_AS, SERIES, Series
from hybridstor.reading.grid import Grid, plain
from hybridstor.reading.series import omie, operators, weather
from hybridstor.reading.series.assembly import assemble
from hybridstor.reading.series.candidate import Candidate, Options
from hybridstor.reading.series.sources import as_columns, read_grids
from hybridstor.reading.series.tables import find_in_table
from hybridstor.reading.series.units import zone_of

_FORMATS = (
    omie.marginalpdbc,
    omie.daily_report,
    operators.esios,
    operators.entsoe,
    operators.ember,
    operators.ren,
    operators.ree_profile,
    weather.pvgis,
    weather.epw,
    weather.renewables_ninja,
    find_in_table,
)


def find_candidates(grid: Grid) -> list[Candidate]:
    grid = as_columns(grid)
    return next(filter(None, (find(grid) for find in _FORMATS)), [])


class Files:
    """Files, folders or archives that together hold one span of time."""

    def __init__(self, paths: Sequence[Path], notes: list[str]) -> None:
        self.source = paths[0].name + (f" and {len(paths) - 1} more" if len(paths) > 1 else "")
        self.by_file = []
        for grids in read_grids(paths, notes):
            if not (found := [one for grid in grids for one in find_candidates(grid) if not one.is_empty]):
                raise InputError(
                    f"{grids[0].place(0, 0) if grids else self.source}: no series was found. It needs a column of "
                    'times and one of values, under headers such as "time" and "price".'
                )
            self.by_file.append(found)

    @property
    def names(self) -> list[str]:
        """The series that every file has, the main one first."""
        return [name for name in SERIES if all(any(one.name == name for one in found) for found in self.by_file)]

    def chosen(self, name: str | None, options: Options) -> list[Candidate]:
        if name is not None and name not in SERIES:
            raise InputError(
                at(self.source, unknown_name(msg('there is no series "{name}".', name=name), name, SERIES))
            )
        return [choose(found, name, options) for found in self.by_file]

    def series(self, name: str, options: Options, notes: list[str]) -> Series:
        return assemble(name, self.chosen(name, options), self.source, options, notes)


def choose(candidates: Sequence[Candidate], name: str | None, options: Options) -> Candidate:
    """The column that the user named; or that for `name`; or the main one. Two that would do equally are an error."""
    listed = ", ".join(dict.fromkeys(f'"{one.label}"' + f" ({one.zone})" * _needs_zone(one) for one in candidates))
    zone = options.zone
    if options.column:
        word, zone = plain(options.column), zone_of(options.column) or zone
        fitting = (
            [one for one in candidates if word in (plain(one.label), one.name, plain(one.zone or ""))]
            or [one for one in candidates if one.zone and one.zone == zone_of(word)]
            or [one for one in candidates if word in plain(one.label)]
        )
        if not fitting:
            raise InputError(f'{candidates[0].place}: there is no column "{options.column}". The columns are {listed}.')
    else:
        name = name or next((name for name in SERIES if any(one.name == name for one in candidates)), None)
        fitting = [one for one in candidates if one.name == name and name]
        # A publisher's columns are all known, so one without a name is not what was asked for.
        fitting = fitting or [one for one in candidates if not one.name and (not one.publisher or len(candidates) == 1)]
        fitting = fitting or [one for one in candidates if name in READ_AS and one.name == READ_AS[name]]
        if not fitting:
            has = ", ".join(dict.fromkeys(one.name for one in candidates if one.name))
            raise InputError(f"{candidates[0].place}: there is no {name} here, but there is: {has}.")
        if all(one.look_alike for one in fitting) and READ_AS.get(name or "", name) in ("price", None):
            raise InputError(
                f'{fitting[0].place}: "{fitting[0].label}" is {fitting[0].look_alike}, not the day-ahead market price. '
                "To use it all the same, name it with: hybridstor series FILE --column NAME"
            )
        fitting = [one for one in fitting if not one.look_alike] or fitting
    fitting = [one for one in fitting if one.zone == zone] or fitting
    fitting = [one for one in fitting if plain(one.label) == one.name] or fitting
    if (
        len(fitting) > 1
        and len({one.label for one in fitting}) == 1
        and len({one.place for one in fitting}) == 1
        and not fitting[0].zone
    ):
        return fitting[0]  # one column that serves as two series
    if len(fitting) > 1:
        if fitting[0].label == fitting[1].label and fitting[0].zone == fitting[1].zone:
            raise InputError(f"{fitting[1].place}: a second {name} series, after {fitting[0].place}. Rename one.")
        cure = f'Head one, and only one, "{name}"' if name else "Choose one with --column"
        raise InputError(f"{fitting[0].place}: several columns could be meant: {listed}. {cure}.")
    return fitting[0]


def _needs_zone(candidate: Candidate) -> bool:
    return bool(candidate.zone) and zone_of(candidate.label) != candidate.zone
