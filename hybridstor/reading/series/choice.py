"""Finds the columns of files, sheets and ranges, and chooses the one that a series is to come from."""

from collections.abc import Sequence
from pathlib import Path

from hybridstor.language import Message, Text, at, joined, msg, plural
from hybridstor.model.errors import InputError, Problems, unknown_name
from hybridstor.model.project.series import IN_PLACE_OF, READ_AS, RESERVE_PRICES, SERIES, Series
from hybridstor.reading.grid import Grid, about, plain, plain_forms, quoted
from hybridstor.reading.series import curves, esios, monthly, omie, operators, weather
from hybridstor.reading.series.absence import why_no_series
from hybridstor.reading.series.assembly import assemble
from hybridstor.reading.series.candidate import UNNAMED, Candidate, Options
from hybridstor.reading.series.known import find_in_table
from hybridstor.reading.series.sources import as_columns, grids_of, read_files
from hybridstor.reading.series.units import zone_name, zone_of

_FORMATS = (
    omie.marginal_prices,
    omie.daily_report,
    esios.esios,
    operators.entsoe,
    operators.ember,
    operators.ren,
    operators.ree_profile,
    weather.pvgis,
    weather.epw,
    weather.renewables_ninja,
    monthly.reserve_by_month,
    curves.years_across,
    find_in_table,
)
_MOST_FILES_NAMED = 5


def find_candidates(grid: Grid) -> list[Candidate]:
    grid = as_columns(grid)
    return next(filter(None, (find(grid) for find in _FORMATS)), [])


def _columns_of(file: str, grids: Sequence[Grid]) -> list[Candidate]:
    found = [column for grid in grids for column in find_candidates(grid) if not column.is_empty]
    if not found:
        fullest = as_columns(max(grids, key=lambda grid: len(grid.rows), default=Grid(file, [])))
        raise InputError(joined([at(fullest.place(0, 0), "no series was found."), why_no_series(fullest)]))
    return found


class Files:
    """Files, folders or archives that together hold one span of time."""

    def __init__(self, paths: Sequence[Path], notes: list[Message]) -> None:
        first, more = paths[0].name, len(paths) - 1
        self.source: Text = msg("{file} and {count} more", file=first, count=more) if more else first
        self.by_file = []
        files, problems = read_files(paths, notes), Problems()
        for name, content in files:
            with problems.gathering():
                self.by_file.append(_columns_of(name, grids_of(name, content, notes)))
        if problems.found and len(files) > 1:
            advice = plural(
                "{count:,} of the {files:,} files cannot be read. Get it again, or leave it out if it is no part of "
                "this series.",
                "{count:,} of the {files:,} files cannot be read. Get them again, or leave out those that are no part "
                "of this series.",
                len(files) - len(self.by_file),
                files=len(files),
            )
            raise InputError(*problems.found[:_MOST_FILES_NAMED], at(self.source, advice))
        problems.raise_any()

    @property
    def names(self) -> list[str]:
        """The series that every file has, the main one first."""
        return [name for name in SERIES if all(name in _names(found) for found in self._files_for(name))]

    @property
    def main_names(self) -> list[str]:
        """The main series of each file, once each."""
        return list(dict.fromkeys(filter(None, map(_main_name, self.by_file))))

    def _files_for(self, name: str | None) -> list[list[Candidate]]:
        """Each direction of reserve may come in files of its own."""
        if name not in RESERVE_PRICES:
            return self.by_file
        other = [other for other in RESERVE_PRICES if other != name]
        return [found for found in self.by_file if _names(found) != other] or self.by_file

    def chosen(self, name: str | None, options: Options) -> list[Candidate]:
        if name is not None and name not in SERIES:
            raise InputError(
                at(self.source, unknown_name(msg('there is no series "{name}".', name=name), name, SERIES))
            )
        if not (name or options.column) and (main := _main_name(self.by_file[0])) in RESERVE_PRICES:
            name = main
        return [choose(found, name, options) for found in self._files_for(name or options.column)]

    def series(self, name: str, options: Options, notes: list[Message]) -> Series:
        return assemble(name, self.chosen(name, options), self.source, options, notes)


def choose(candidates: Sequence[Candidate], name: str | None, options: Options) -> Candidate:
    """The column that the user named; or that for `name`; or the main one. Two that would do equally are an error."""
    zone = options.zone
    if options.column:
        zone = zone_of(options.column) or zone
        fitting = _called(candidates, options.column)
    else:
        name = name or _main_name(candidates)
        fitting = _suited(candidates, name)
    fitting = [column for column in fitting if column.zone == zone] or fitting
    fitting = [column for column in fitting if plain(str(column.label)) == column.name] or fitting
    first, *others = fitting
    # One column may serve as two series.
    if all(
        (other.label, other.place, other.column) == (first.label, first.place, first.column) and not first.zone
        for other in others
    ):
        return first
    if first.label == others[0].label and first.column != others[0].column and str(first.place) == str(others[0].place):
        numbers = {"first": first.column + 1, "second": others[0].column + 1}
        cause = msg('columns {first} and {second} are both headed "{label}". Rename one.', label=first.label, **numbers)
        raise InputError(at(first.place, cause))
    if (first.label, first.zone) == (others[0].label, others[0].zone):
        cause = msg("a second {name} series, after {first}. Rename one.", name=name or UNNAMED, first=first.place)
        raise InputError(at(others[0].place, cause))
    cause = msg(
        "several columns could be meant: {columns}.",
        columns=_listed([column for column in candidates if column in fitting or not column.is_aside]),
    )
    cure = msg('Head one, and only one, "{name}".', name=name) if name else msg("Choose one with --column.")
    raise InputError(at(first.place, joined([cause, cure])))


def _main_name(candidates: Sequence[Candidate]) -> str | None:
    names = [name for name in SERIES if name in _names(candidates)]
    if candidates[0].publisher and names == ["temperature", "wind_speed"]:
        return "wind_speed"  # nobody downloads the two for the temperature
    if names == list(RESERVE_PRICES):
        return _names(candidates)[0]
    return next(iter(names), None)


def _called(candidates: Sequence[Candidate], text: str) -> list[Candidate]:
    """The user may have read the column's label in any language."""
    word = plain(text)
    labels = [(column, label) for column in candidates for label in plain_forms(column.label)]
    fitting = (
        [column for column, label in labels if word in (label, column.name, plain(column.zone or ""))]
        or [column for column in candidates if column.zone and column.zone == zone_of(word)]
        or [column for column, label in labels if word in label]
    )
    if not fitting:
        cause = msg('there is no column "{name}". The columns are {columns}.', name=text, columns=_listed(candidates))
        raise InputError(at(candidates[0].place, cause))
    return list(dict.fromkeys(fitting))


def _suited(candidates: Sequence[Candidate], name: str | None) -> list[Candidate]:
    offered = [column for column in candidates if not column.is_aside]
    # A publisher's columns are all known, so one without a name is not what was asked for.
    fitting = (
        [column for column in offered if name and column.name == name]
        or [column for column in offered if not column.name and (not column.publisher or len(offered) == 1)]
        or [column for column in offered if name in READ_AS and column.name == READ_AS[name]]
        or [column for column in offered if name in RESERVE_PRICES and _may_price_reserve(column)]
        or [column for column in offered if (name, column.name) == ("price", "price_intraday") and column.look_alike]
    )
    if not fitting and not _names(offered):
        cause = msg("none of these columns is a series that a project uses: {columns}.", columns=_listed(candidates))
        raise InputError(at(candidates[0].place, cause))
    if not fitting:
        raise InputError(at(candidates[0].place, _lacking(name, _names(offered))))
    genuine = [column for column in fitting if not column.look_alike or column.name == name == "price_intraday"]
    if not genuine and READ_AS.get(name or "", name) in ("price", None):
        first = fitting[0]
        cause = msg('"{label}" is {what}, not the day-ahead market price.', label=first.label, what=first.look_alike)
        cure = msg("To use it all the same, name it with: hybridstor series FILE --column NAME")
        raise InputError(at(first.place, joined([cause, cure])))
    return genuine or fitting


def _lacking(name: str | None, has: Sequence[str]) -> Message:
    cause = msg("there is no {name} here, but there is: {has}.", name=name, has=", ".join(has))
    weather = next((other for other in IN_PLACE_OF.get(name or "", ()) if other in has), None)
    if not weather:
        return cause
    cure = msg("Give the file as the series {weather}, and the output is worked out from that.", weather=weather)
    return joined([cause, cure])


def _may_price_reserve(column: Candidate) -> bool:
    return column.name == "price" and not column.publisher and bool(not column.unit or column.unit.of_reserve)


def _names(candidates: Sequence[Candidate]) -> list[str]:
    return list(dict.fromkeys(column.name for column in candidates if column.name))


def _listed(candidates: Sequence[Candidate]) -> Message:
    return joined(dict.fromkeys(map(_label_and_zone, candidates)), ", ")


def _label_and_zone(column: Candidate) -> Text:
    is_in_label = zone_of(str(column.label)) == column.zone
    return about(quoted(column.label), None if is_in_label else zone_name(column.zone or ""))
