"""Brings series and tax presets into the open workbook, with the user's consent."""

from collections.abc import Collection, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from hybridstor import download
from hybridstor.excel.press import Press
from hybridstor.excel.registry import Words
from hybridstor.model.errors import InputError, Problems
from hybridstor.model.project.declare import as_text
from hybridstor.model.project.inputs import INPUT_SHEETS
from hybridstor.model.project.series import BAND, HISTORIES, SERIES
from hybridstor.reading.entries import table_entries
from hybridstor.reading.grid import Grid, is_blank, plain
from hybridstor.reading.project import read_inputs
from hybridstor.reading.series.choice import Files, find_candidates
from hybridstor.reading.series.tables import find_columns
from hybridstor.writing.inputs.presets import Template
from hybridstor.writing.render.open_series import Slot, write_series

_ASK = Words(
    "Put this in the workbook? It replaces any series of the same name, and cannot be undone.",
    "¿Ponerlo en el libro? Sustituye a la serie del mismo nombre, y no se puede deshacer.",
)
_PVGIS_LAST_YEAR = 2023  # of its version 5.3; only the year first offered


def download_into(pressed: Press) -> str | None:
    project, _ = read_inputs(pressed.sheets())
    site, is_omie = project.site, pressed.choice == "omie"
    if not is_omie and (site.latitude is None or site.longitude is None):
        raise InputError(f"{project.where('site.latitude')}: fill in the site's latitude and longitude first.")
    offered = date.today().year - 1 if is_omie else _PVGIS_LAST_YEAR
    year = pressed.book.app.macro("HybridstorAsk")(pressed.say(Words("Which year?", "¿Qué año?")), str(offered))
    if not year:
        return None
    if not str(year).strip().isdecimal():
        raise InputError(f'"{year}" is not a year.')
    words = Words("Downloading", "Descargando")
    pressed.status(words)
    if is_omie:
        return import_into(pressed, download.omie_year(int(year), pressed.progress(words)))
    return import_into(pressed, [download.pvgis_year(site.latitude or 0, site.longitude or 0, int(year))])


def import_into(pressed: Press, paths: Sequence[Path]) -> str | None:
    grids, notes = pressed.sheets(), list[str]()
    (project, options), files = read_inputs(grids), Files(paths, notes)
    series = {name: files.series(name, options, notes) for name in _wanted(files)}
    slots, added = {}, dict.fromkeys((kind.sheet for kind in SERIES.values()), 0)
    for name in series:
        sheet = SERIES[name].sheet
        if not (grid := next((grid for grid in grids if plain(grid.name) == plain(sheet)), None)):
            raise InputError(f"{pressed.book.name}: there is no sheet named {sheet}. Add one.")
        row, column, rows = _own_columns(grid, name) or (3 - grid.origin[0], grid.width + 1 + 3 * added[sheet], 1)
        added[sheet] += rows == 1 and column > grid.width
        slots[name] = Slot(pressed.book.sheets[grid.name], row + grid.origin[0], column + grid.origin[1], rows)
    report = [f"{name}: {one.describe(project.site.timezone)}" for name, one in series.items()]
    if pressed.book.app.alert("\n\n".join([*report, *notes, pressed.say(_ASK)]), "hybridstor", "yes_no") != "yes":
        return None
    for name, one in series.items():
        write_series(slots[name], name, one, project.site.timezone)
    for grid in grids:
        _relabel(pressed.book.sheets[grid.name], grid, series, files.source)
    return None


def _relabel(page: Any, grid: Grid, names: Collection[str], source: str) -> None:
    """A template says beside each series where it came from."""
    for (row, column), word in grid.words.items():
        name, _, origin = word.partition(": ")
        if name in names and origin.startswith(("generated sample", "from ", "muestra generada", "de ")):
            page.range((row + grid.origin[0] + 1, column + grid.origin[1] + 1)).value = f"'{name}: from {source}."


def _wanted(files: Files) -> list[str]:
    """A weather file has many series. Its output is taken if it has one, and else all of them."""
    if not files.names:
        raise InputError(
            f'{files.source}: its header does not say what it holds. Head the column "price", "pv" or "wind".'
        )
    outputs = [
        name for name in files.names if name in ("price", "pv", "wind", "load", *BAND, *HISTORIES, "price_forecast")
    ]
    return outputs or files.names


def _own_columns(grid: Grid, name: str) -> tuple[int, int, int] | None:
    """The row of the header, the column of the times, and the rows in use, if the sheet has the series already."""
    columns = find_columns(grid)
    for table, column in columns:
        alone = sum(other.roles == table.roles for other, _ in columns) == 1 and table.roles == {"when": column - 1}
        if alone and grid.words.get((table.first_row - 1, column)) == name:
            return table.first_row - 1, column - 1, len(grid.rows) - table.first_row + 1
    for candidate in find_candidates(grid):
        if candidate.name == name and not candidate.is_empty:
            raise InputError(
                f"{candidate.place}: this {name} series is in a layout of your own. Delete it, and import again."
            )
    return None


def preset_into(pressed: Press, preset: Template) -> str | None:
    writes = {}
    for grid in pressed.sheets(INPUT_SHEETS):
        for entry in (entry for entry in table_entries(grid, Problems(), []) if plain(entry.key) in preset.values):
            value, held = preset.values[plain(entry.key)], entry.raw if isinstance(entry.raw, list) else [entry.raw]
            cells: list[object] = list(value) if isinstance(value, tuple) else [value]
            cells += [None] * (sum(not is_blank(cell) for cell in held) - len(cells))
            writes[plain(entry.key)] = grid.name, entry.place.rpartition("!")[2], [[cell] for cell in cells]
    if missing := preset.values.keys() - writes.keys():
        raise InputError(f"{pressed.book.name}: there is no cell for {min(missing)}. Copy it back from a new template.")
    lines = (
        f"{key}: {as_text(value) or '-'}  {preset.sources.get(key, '')}".strip() for key, value in preset.values.items()
    )
    question = Words("Replace these inputs? It cannot be undone.", "¿Sustituir estos datos? No se puede deshacer.")
    if pressed.book.app.alert("\n".join([*lines, "", pressed.say(question)]), "hybridstor", "yes_no") == "yes":
        for sheet, address, rows in writes.values():
            pressed.book.sheets[sheet].range(address).value = rows
    return None
