"""Assembles a Project from grids, overrides and series files, reporting every problem at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from hybridstor.model.errors import InputError, Problems
from hybridstor.model.project.inputs import INPUT_SHEETS, Site
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import SERIES, SERIES_SHEETS, Series
from hybridstor.reading.entries import Entry, Stated, resolve, table_entries
from hybridstor.reading.grid import Grid, is_blank, plain
from hybridstor.reading.series_file import read_series_file
from hybridstor.reading.series_table import Heading, find_headings, read_series
from hybridstor.reading.workbook import read_file, read_sheets

PROJECT_SHEETS = (*INPUT_SHEETS, *SERIES_SHEETS)


@dataclass(frozen=True)
class Changes:
    """What replaces the workbook's own inputs and series for one run."""

    inputs: Sequence[Entry] = ()
    series: Mapping[str, Path] = field(default_factory=dict)


def read_book(path: Path, changes: Changes, *, whole_years: bool = False) -> Project:
    """Only the sheets named in `PROJECT_SHEETS` are read, so copies, notes and results do no harm."""
    sheets = read_sheets(path.name, read_file(path), PROJECT_SHEETS)
    require_sheets(path.name, sheets.grids)
    return read_project(sheets.grids, changes, whole_years=whole_years, notes=sheets.notes)


def require_sheets(book: str, grids: Sequence[Grid]) -> None:
    """Without one of its input sheets, a workbook would run on that sheet's defaults."""
    present = {plain(grid.name) for grid in grids}
    if missing := [name for name in INPUT_SHEETS if plain(name) not in present]:
        raise InputError(
            f"{book}: there is no sheet named {' or '.join(missing)}. Give the sheet that name back, or start from "
            "a template."
        )


def read_project(
    grids: Sequence[Grid], changes: Changes, *, whole_years: bool = False, notes: Sequence[str] = ()
) -> Project:
    problems, notes = Problems(), list(notes)
    entries, headings = [], []
    for grid in grids:
        found = list(table_entries(grid, problems, notes))
        named = [heading for heading in find_headings(grid) if heading.series_name]
        if not found and not named and not all(is_blank(cell) for row in grid.rows for cell in row):
            problems.add(
                f"{grid.place(0, 0)}: there is neither a table of keys and values here, nor a series under headers "
                'such as "time" and "price". Include the headers.'
            )
        entries += found
        headings += named
    stated = resolve(entries, changes.inputs, problems)
    series = _read_all_series(headings, changes.series, stated, problems, notes)
    project = Project(series=series, places=stated.places, notes=(*stated.notes, *notes)).with_values(stated.values)
    with problems.gathering():
        project.check(whole_years=whole_years, unusable=stated.refused)
    problems.raise_any()
    return project


def apply_changes(template: Project, changes: Changes) -> Project:
    """A template with the user's inputs and series in place of its own. It may still lack some."""
    problems = Problems()
    own = [Entry(key, template.value(key), place) for key, place in template.places.items()]
    stated = resolve(own, changes.inputs, problems)
    series = {**template.series, **_read_all_series([], changes.series, stated, problems, stated.notes)}
    project = Project(series=series, places=stated.places, notes=tuple(stated.notes)).with_values(stated.values)
    with problems.gathering():
        project.check(unusable=stated.refused | (SERIES.keys() - series.keys()))
    problems.raise_any()
    return project


def _read_all_series(
    headings: list[Heading], files: Mapping[str, Path], stated: Stated, problems: Problems, notes: list[str]
) -> dict[str, Series]:
    timezone = str(stated.values.get("site.timezone", Site.timezone))
    series: dict[str, Series] = {}
    for heading in headings:
        name = str(heading.series_name)
        if name in files:
            continue
        stated.places.setdefault(name, heading.place)
        with problems.gathering(), stated.reading(name):
            found = read_series(name, heading, timezone, notes)
            if found and name in series:
                raise InputError(f"{heading.place}: a second {name} series, after {series[name].source}. Rename one.")
            if found:
                series[name] = found
    for name, path in files.items():
        with problems.gathering(), stated.reading(name):
            series[name] = read_series_file(name, path, timezone, notes)
    return series
