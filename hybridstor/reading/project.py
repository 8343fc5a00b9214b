"""Assembles a Project from grids, overrides and series files, reporting every problem at once."""

from collections.abc import Iterator, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from pathlib import Path

from hybridstor.language import Message, Text, at, joined, msg
from hybridstor.model.errors import InputError, Problems, blaming
from hybridstor.model.project.conflicts import check_project
from hybridstor.model.project.inputs import INPUT_SHEETS
from hybridstor.model.project.inputs.site import FIRST_FORMAT_WITH_SCENARIOS
from hybridstor.model.project.project import Project
from hybridstor.model.project.scenario import BASE, SCENARIO_KEY, find_scenario, in_the_scenario
from hybridstor.model.project.series import SERIES, TRADING
from hybridstor.reading.curve.block import without
from hybridstor.reading.curve.pasted import NO_CURVE, curve_in_files
from hybridstor.reading.entries import Entry, format_version, resolve
from hybridstor.reading.forecast_files import ForecastFiles
from hybridstor.reading.grid import Grid, is_blank, plain
from hybridstor.reading.input_tables import found_in, table_entries
from hybridstor.reading.project_series import SeriesReader, series_options
from hybridstor.reading.project_sheets import is_start, project_sheets
from hybridstor.reading.scenarios.building import BaseCase, checked, scenario_of
from hybridstor.reading.scenarios.columns import scenarios_in
from hybridstor.reading.scenarios.roll import ScenarioCells
from hybridstor.reading.scenarios.series import base_series
from hybridstor.reading.series.absence import means_in
from hybridstor.reading.series.candidate import Candidate, Options
from hybridstor.reading.series.choice import find_candidates
from hybridstor.reading.series.source_notes import SourceNote, source_notes
from hybridstor.reading.series.tables import role_of
from hybridstor.reading.sheet_names import PROJECT_SHEETS
from hybridstor.reading.unit_cells import check_series_units
from hybridstor.reading.voice import in_stated_voice
from hybridstor.reading.workbook import read_file, read_sheets
from hybridstor.studies import STUDIES

_STUDY_RUN = msg("the study run")
_CURVE = "curve"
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


@dataclass(frozen=True)
class _Cells:
    """What was found in the grids."""

    entries: Sequence[Entry]
    series: Sequence[Candidate] = ()
    scenarios: Sequence[ScenarioCells] = ()
    source_notes: Mapping[str, SourceNote] = field(default_factory=dict)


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
    grids = [grid for grid in grids if not is_start(grid)]
    with in_stated_voice(grids, changes.inputs):
        has_scenarios = _format_of(grids, changes.inputs) >= FIRST_FORMAT_WITH_SCENARIOS
        roll = scenarios_in(grids if has_scenarios else [])
        for grid in grids:
            found = table_entries(grid, problems, notes)
            columns = base_series(roll, grid, partial(_series_columns, beside_inputs=bool(found)))
            is_of_use = found or columns or grid in roll.grids_read
            if not is_of_use and not all(is_blank(cell) for row in grid.rows for cell in row):
                problems.add(at(grid.place(0, 0), joined([_NOTHING_FOUND, means_in(grid)])))
            columns = _plainly_headed(columns, notes)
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
        cells = _Cells(entries, candidates, roll.scenarios, source_notes(grids))
        return _project(cells, Project(sheet_names=sheet_names), changes, problems, notes, to_run=to_run)


def _plainly_headed(columns: Sequence[Candidate], notes: list[Message]) -> list[Candidate]:
    """A column that is kept beside the prices for reference must not put the project into another market."""
    kept = []
    for column in columns:
        if column.name not in TRADING or column.publisher or plain(str(column.label)).startswith(str(column.name)):
            kept.append(column)
        elif not column.is_empty:
            notes.append(at(column.place, 'this column is not used. To use it, head it "{name}".', name=column.name))
    return kept


def _format_of(grids: Sequence[Grid], overrides: Sequence[Entry]) -> int:
    return format_version([entry for grid in grids for entry in found_in(grid).entries], overrides)


def apply_changes(template: Project, changes: Changes) -> Project:
    """A template with the user's inputs and series in place of its own. It may still lack some."""
    own = [Entry(key, template.value(key), place) for key, place in template.places.items()]
    scenarios = []
    for name in template.scenarios:
        case = template.by_scenario[name]
        entries = [Entry(key, case.values[key], place) for key, place in case.places.items()]
        scenarios.append(ScenarioCells(name, name, entries=entries))
    with in_stated_voice([], [*own, *changes.inputs]):
        cells, start = _Cells(own, scenarios=scenarios), Project(series=template.series)
        project = _project(cells, start, changes, Problems(), [], may_lack=SERIES.keys())
    # The user must learn of what an override has taken from a scenario.
    notes = chain(project.notes, *(scenario.notes for scenario in project.by_scenario.values()))
    return replace(project, sources=template.sources, notes=tuple(dict.fromkeys(notes)))


def read_inputs(grids: Sequence[Grid], overrides: Sequence[Entry] = ()) -> tuple[Project, Options]:
    """The base case's inputs alone, whatever the state of the series."""
    problems = Problems()
    entries = [entry for grid in grids for entry in table_entries(grid, problems, [])]
    with in_stated_voice(grids, overrides):
        stated = resolve(entries, overrides, problems)
        problems.raise_any()
    stated.values.pop(SCENARIO_KEY, None)
    project = Project(places=stated.places).with_values(stated.values)
    return project, series_options(project, entries)


def _series_columns(grid: Grid, *, beside_inputs: bool) -> list[Candidate]:
    if beside_inputs and {"when", "day"}.isdisjoint(role_of(word) for word in grid.words.values() if len(word) < 30):
        return []
    found = find_candidates(without(grid, found_in(grid).curve_rows) if beside_inputs else grid)
    named = [column for column in found if column.name and not column.is_empty]
    if beside_inputs:
        return named
    if grid.is_named(SERIES["price"].sheet) and not named:
        return [replace(column, name=column.name or "price") for column in found if not column.is_aside]
    return found


def _project(
    cells: _Cells,
    start: Project,
    changes: Changes,
    problems: Problems,
    notes: list[Message],
    *,
    to_run: bool = False,
    may_lack: Set[str] = frozenset(),
) -> Project:
    changes = _with_curve_read(changes, problems, notes)
    stated = resolve(cells.entries, changes.inputs, problems)
    chosen = str(stated.values.pop(SCENARIO_KEY, ""))
    base = start.with_values(stated.values)
    study = STUDIES[base.workbook.study]
    reader = SeriesReader(cells.series, changes.series, study.on_the_suns_time, cells.source_notes)
    read = reader.read(series_options(base, cells.entries), stated, problems)
    notes = [*stated.notes, *notes]
    base = replace(
        base,
        series={**start.series, **read.series},
        places=stated.places,
        filled=stated.filled,
        notes=(*notes, *chain(*read.notes.values())),
        files=ForecastFiles(),
    )
    unusable = stated.refused | (may_lack - base.series.keys()) | ({"price"} if study.on_the_suns_time else set())
    check = partial(check_project, whole_years=to_run and study.needs_whole_years)
    scenarios, refused = {}, {BASE: set[str]()}
    base_case = BaseCase(base, entries=cells.entries, stated=stated, reader=reader, series=read, notes=notes)
    for own in cells.scenarios:
        scenarios[own.name], refused[own.name] = scenario_of(own, base_case)
    project = base.with_scenarios(scenarios)
    name = BASE
    with problems.gathering(), blaming(project.where(SCENARIO_KEY)):
        name = find_scenario(chosen, project.scenarios, project.workbook.format_version)
    if not scenarios:
        with problems.gathering():
            check(project, unusable=unusable)
        problems.raise_any()
        return project
    project = checked(project, lambda case: check(case, unusable=unusable | refused[case.scenario]), name)
    for problem in project.by_scenario[name].problems:
        problems.add(problem if name == BASE else in_the_scenario(name, problem))
    problems.raise_any()
    return project.unchecked_in(name)


def _with_curve_read(changes: Changes, problems: Problems, notes: list[Message]) -> Changes:
    """A curve's file is given as a series is, and holds inputs."""
    if not (paths := changes.series.get(_CURVE)):
        return changes
    entries = []
    with problems.gathering():
        if not (pasted := curve_in_files(paths)):
            raise InputError(at(paths[0].name, NO_CURVE))
        entries = pasted.entries
        notes += pasted.notes
    return Changes(
        [*entries, *changes.inputs], {name: files for name, files in changes.series.items() if name != _CURVE}
    )
