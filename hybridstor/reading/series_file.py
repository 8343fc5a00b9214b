"""Reads one series from a file that the user names."""

from dataclasses import replace
from pathlib import Path

from hybridstor.model.errors import InputError, unknown_name
from hybridstor.model.project.series import SERIES, Series
from hybridstor.reading.series_table import find_headings, read_series
from hybridstor.reading.text_file import read_text_grid
from hybridstor.reading.workbook import is_workbook, read_file, read_sheets


def read_series_file(name: str, path: Path, timezone: str, notes: list[str]) -> Series:
    """The column headed `name`, or else the file's only column of values."""
    if name not in SERIES:
        raise InputError(f"{path.name}: {unknown_name('series', name, SERIES)}")
    content = read_file(path)
    if is_workbook(content):
        sheets = read_sheets(path.name, content)
        notes += sheets.notes
        grids = [replace(grid, name=f"[{path.name}]{grid.name}") for grid in sheets.grids]
    else:
        grids = [read_text_grid(path.name, content)]
    headings = [heading for grid in grids for heading in find_headings(grid)]
    if not headings:
        raise InputError(f'{path.name}, line 1: there is no header row with "time" or "time_utc", and "{name}".')
    named = [heading for heading in headings if heading.series_name == name]
    chosen = named or [heading for heading in headings if heading.series_name is None]
    if len(chosen) != 1:
        listed = ", ".join(f'"{heading.text}"' for heading in named or headings)
        raise InputError(f'{headings[0].place}: the columns are {listed}. Head one, and only one, "{name}".')
    series = read_series(name, chosen[0], timezone, notes)
    if series is None:
        raise InputError(f"{chosen[0].place}: there are no values under this header.")
    return replace(series, source=path.name)
