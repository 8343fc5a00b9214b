"""Assembles a Project from grids, overrides and series files, reporting every problem at once."""

import math
from collections.abc import Iterator, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from hybridstor.language import Message, Text, at, joined, msg
from hybridstor.model.errors import InputError, Problems
from hybridstor.model.project.conflicts import check_project
from hybridstor.model.project.inputs import INPUT_SHEETS, INPUTS
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import SERIES, Series
from hybridstor.reading.entries import Entry, resolve
from hybridstor.reading.forecast_files import ForecastFiles
from hybridstor.reading.grid import Grid, is_blank, plain
from hybridstor.reading.input_tables import table_entries
from hybridstor.reading.project_sheets import project_sheets
from hybridstor.reading.series.absence import means_in
from hybridstor.reading.series.assembly import assemble
from hybridstor.reading.series.candidate import Candidate, Options
from hybridstor.reading.series.choice import Files, choose, find_candidates
from hybridstor.reading.series.tables import role_of
from hybridstor.reading.sheet_names import PROJECT_SHEETS
from hybridstor.reading.unit_cells import check_series_units
from hybridstor.reading.voice import in_stated_voice
from hybridstor.reading.workbook import read_file, read_sheets
from hybridstor.studies import STUDIES

_STUDY_RUN = msg("the study run")
_NOTHING_FOUND = msg(
    'there is neither a table of keys and values here, nor a series under headers such as "time" and "price". '
    "Include the headers."
)


@dataclass(frozen=True)
class Changes:
    """What replaces the workbook's own inputs and series for one run."""

    inputs: Sequence[Entry] = ()
    series: Mapping[str, Sequence[Path]] = field(default_factory=dict)

    def for_study(self, name: str, place: Text = _STUDY_RUN) -> "Changes":
        return replace(self, inputs=[*self.inputs, Entry("workbook.study", name, place)])


def read_book(path: Path, changes: Changes, *, to_run: bool = False) -> Project:
    """With `to_run`, what the workbook's study would refuse is reported along with the other problems."""
    with in_stated_voice([], changes.inputs):
        content = read_file(path)
    return replace(read_content(path.name, content, changes, to_run=to_run), files=ForecastFiles(path.parent))


def read_content(name: str, content: bytes, changes: Changes, *, to_run: bool = False) -> Project:
    """Only the sheets named in `PROJECT_SHEETS` are read, so copies, notes and results do no harm."""
    with in_stated_voice(_readable_sheets(name, content), changes.inputs):
        grids, notes = read_sheets(name, content, PROJECT_SHEETS)
        grids = project_sheets(name, grids)
    return read_project(grids, changes, to_run=to_run, notes=notes)


def _readable_sheets(name: str, content: bytes) -> Iterator[Grid]:
    """Each input sheet, whatever the state of the others; then all sheets, in case one has been renamed."""
    for wanted in (*([sheet] for sheet in INPUT_SHEETS), None):
        with suppress(InputError):
            yield from read_sheets(name, content, wanted).grids


def read_project(
    grids: Sequence[Grid], changes: Changes, *, to_run: bool = False, notes: Sequence[Message] = ()
) -> Project:
    problems = Problems()
    notes = list(notes)
    entries, candidates = [], []
    with in_stated_voice(grids, changes.inputs):
        for grid in grids:
            found = table_entries(grid, problems, notes)
            columns = _series_columns(grid, beside_inputs=bool(found))
            if not found and not columns and not all(is_blank(cell) for row in grid.rows for cell in row):
                problems.add(at(grid.place(0, 0), joined([_NOTHING_FOUND, means_in(grid)])))
            in_use = {column.name for column in columns if not column.is_empty} - changes.series.keys()
            check_series_units(grid, in_use, problems, notes)
            entries += found
            candidates += columns
        unnamed = [column for column in candidates if not (column.name or column.is_empty or column.is_aside)]
        has_price = "price" in changes.series or any(column.name == "price" for column in candidates)
        if len(unnamed) == 1 and not has_price:
            notes.append(
                at(unnamed[0].place, "its header does not say what this series is. It was taken as the price.")
            )
            candidates.append(replace(unnamed[0], name="price"))
        sheet_names = {grid.stands_for: str(grid.name) for grid in grids if grid.stands_for}
        return _project(entries, candidates, {}, changes, problems, notes, to_run=to_run, sheet_names=sheet_names)


def apply_changes(template: Project, changes: Changes) -> Project:
    """A template with the user's inputs and series in place of its own. It may still lack some."""
    own = [Entry(key, template.value(key), place) for key, place in template.places.items()]
    with in_stated_voice([], [*own, *changes.inputs]):
        project = _project(own, [], template.series, changes, Problems(), [], may_lack=SERIES.keys())
    return replace(project, sources=template.sources)


def read_inputs(grids: Sequence[Grid], overrides: Sequence[Entry] = ()) -> tuple[Project, Options]:
    """The inputs alone, whatever the state of the series."""
    problems = Problems()
    entries = [entry for grid in grids for entry in table_entries(grid, problems, [])]
    with in_stated_voice(grids, overrides):
        stated = resolve(entries, overrides, problems)
        problems.raise_any()
    project = Project(places=stated.places).with_values(stated.values)
    return project, _options(project, entries)


def _series_columns(grid: Grid, *, beside_inputs: bool) -> list[Candidate]:
    if beside_inputs and {"when", "day"}.isdisjoint(role_of(word) for word in grid.words.values() if len(word) < 30):
        return []
    found = find_candidates(grid)
    named = [column for column in found if column.name and not column.is_empty]
    if beside_inputs:
        return named
    if grid.is_named(SERIES["price"].sheet) and not named:
        return [replace(column, name=column.name or "price") for column in found if not column.is_aside]
    return found


def _project(
    entries: Sequence[Entry],
    candidates: Sequence[Candidate],
    own_series: Mapping[str, Series],
    changes: Changes,
    problems: Problems,
    notes: list[Message],
    *,
    to_run: bool = False,
    may_lack: Set[str] = frozenset(),
    sheet_names: Mapping[str, str] | None = None,
) -> Project:
    stated = resolve(entries, changes.inputs, problems)
    project = Project(sheet_names=sheet_names or {}).with_values(stated.values)
    strict = _options(project, entries)
    study = STUDIES[project.workbook.study]
    series = dict(own_series)

    def options_for(name: str) -> Options:
        return replace(strict, fill_gaps_h=math.inf) if study.on_the_suns_time and name != "price" else strict

    names = dict.fromkeys(column.name for column in candidates)
    for name in (name for name in names if name and name not in changes.series):
        named = [column for column in candidates if column.name == name]
        stated.places.setdefault(name, named[0].place)
        if filled := [column for column in named if not column.is_empty]:
            with problems.gathering(), stated.reading(name):
                chosen = choose(filled, name, strict)
                series[name] = assemble(name, [chosen], chosen.place, options_for(name), notes)
    for name, paths in changes.series.items():
        with problems.gathering(), stated.reading(name):
            series[name] = Files(paths, notes).series(name, options_for(name), notes)
    project = replace(
        project,
        series=series,
        places=stated.places,
        filled=stated.filled,
        notes=(*stated.notes, *notes),
        files=ForecastFiles(),
    )
    unusable = stated.refused | (may_lack - series.keys()) | ({"price"} if study.on_the_suns_time else set())
    with problems.gathering():
        check_project(project, whole_years=to_run and study.needs_whole_years, unusable=unusable)
    problems.raise_any()
    return project


def _options(project: Project, tables: Sequence[Entry]) -> Options:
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
