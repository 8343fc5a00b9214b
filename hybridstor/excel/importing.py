"""Brings series and tax presets into the open workbook, with the user's consent."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from itertools import zip_longest
from pathlib import Path
from typing import Any

from hybridstor import download
from hybridstor.excel.importing_curve import curve_into
from hybridstor.excel.press import Press
from hybridstor.language import Message, Text, at, joined, listed, msg, unit_words
from hybridstor.model.errors import InputError, Problems
from hybridstor.model.project.declare import Value, as_text
from hybridstor.model.project.inputs import CHOICES, INPUT_SHEETS, INPUTS
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import BAND, HISTORIES, SERIES, TRADING, Series
from hybridstor.model.project.timeline import DAY_S
from hybridstor.reading.curve.pasted import curve_in_files
from hybridstor.reading.grid import Grid, is_blank, plain
from hybridstor.reading.input_tables import table_entries
from hybridstor.reading.project import read_inputs
from hybridstor.reading.series.choice import Files, find_candidates
from hybridstor.reading.series.tables import find_columns
from hybridstor.reading.unit_cells import unit_cells, unit_factor
from hybridstor.writing.inputs.presets import PRESETS
from hybridstor.writing.render.open_book import QUIET, unfold
from hybridstor.writing.render.open_series import Slot, write_series

_ASK = msg("Put this in the workbook? It replaces any series of the same name, and cannot be undone.")
_OUTPUTS = ("price", "pv", "wind", "load", *BAND, *HISTORIES, "price_forecast", *TRADING)
_FIRST_NOTE_ROW = 4  # below the headers, as in a template
_PVGIS_LAST_YEAR = 2023  # of its version 5.3; only the year first offered


def download_into(pressed: Press) -> None:
    project, _ = read_inputs(pressed.sheets())
    site = project.site
    is_omie = pressed.choice == "omie"
    if not is_omie and (site.latitude is None or site.longitude is None):
        raise InputError(at(project.where("site.latitude"), "fill in the site's latitude and longitude first."))
    offered = date.today().year - 1 if is_omie else _PVGIS_LAST_YEAR
    year = pressed.book.app.macro("HybridstorAsk")(pressed.voice.say(msg("Which year?")), str(offered))
    if not year:
        return
    if not str(year).strip().isdecimal():
        raise InputError(msg('"{text}" is not a year.', text=year))
    pressed.status(msg("Downloading"))
    if is_omie:
        import_into(pressed, download.omie_year(int(year), pressed.progress_or_cancel(msg("Downloading"))))
    else:
        import_into(pressed, [download.pvgis_year(site.latitude or 0, site.longitude or 0, int(year))])


def import_into(pressed: Press, downloaded: Sequence[Path] = ()) -> None:
    paths = downloaded or pressed.pick_files()
    if not paths:
        return
    grids = pressed.sheets()
    if len(paths) == 1 and not downloaded and (curve := curve_in_files(paths)):
        curve_into(pressed, grids, curve)
        return
    project, options = read_inputs(grids)
    notes: list[Message] = []
    files = Files(paths, notes)
    found = {name: files.series(name, options, notes) for name in _wanted(files)}
    notes += _too_short(project, found)
    slots = dict(_slots(pressed.book, grids, found))
    descriptions = [at(name, series.describe(project.site.timezone)) for name, series in found.items()]
    if not pressed.agrees(joined([*descriptions, *notes, _ASK], "\n\n")):
        return
    with pressed.book.app.properties(**QUIET):  # or Start's formulas would be calculated after each write
        for name, series in found.items():
            write_series(slots[name], name, series, project.site.timezone)
        for grid in grids:
            own = {name: series for name, series in found.items() if grid.is_named(SERIES[name].sheet)}
            _relabel(pressed, grid, own, [slots[name] for name in own])


def _too_short(project: Project, found: Mapping[str, Series]) -> Iterator[Message]:
    """Said now, while the user is choosing files, and not only at the next run."""
    for name, series in found.items():
        days = (series.timeline.end_s - series.timeline.start_s) / DAY_S
        if name == "price":
            try:
                project.with_series(price=series).require_whole_years()
            except InputError as error:
                yield joined(error.messages)
        elif days < 365:
            yield at(name, "it is shorter than a year, so it serves only with prices of the days that it covers.")


def _slots(book: Any, grids: Sequence[Grid], names: Collection[str]) -> Iterator[tuple[str, Slot]]:
    """Where each series goes: over its own columns, or else in new ones to the right of its sheet's."""
    added = Counter[str]()
    for name in names:
        sheet = SERIES[name].sheet
        grid = next((grid for grid in grids if grid.is_named(sheet)), None)
        if not grid:
            raise InputError(at(book.name, "there is no sheet named {sheet}. Add one.", sheet=sheet))
        own = _own_columns(grid, name)
        row, column, rows = own or (3 - grid.origin[0], grid.width + 1 + 3 * added[sheet], 1)
        if not own:
            added[sheet] += 1
        yield name, Slot(book.sheets[grid.name], row + grid.origin[0], column + grid.origin[1], rows)


def _relabel(pressed: Press, grid: Grid, found: Mapping[str, Series], slots: Sequence[Slot]) -> None:
    """A template says beside each series where it came from, and above it in which unit it is."""
    texts: dict[tuple[int, int], Text] = {
        (row, column): unit_words(SERIES[name].unit) for name, row, column in unit_cells(grid) if name in found
    }
    noted = {}
    for cell, word in grid.words.items():
        name, _, origin = word.partition(": ")
        if name in SERIES and origin.startswith(("generated sample", "from ", "muestra generada", "de ")):
            noted[name] = cell
    # A new note goes to the right of everything, since a cell below the others may be the user's.
    beyond = max([grid.width + 1, *(slot.column - grid.origin[1] + 3 for slot in slots)])
    for row, (name, series) in enumerate(found.items(), _FIRST_NOTE_ROW):
        texts[noted.get(name, (row, beyond))] = at(name, series.provenance)
    for (row, column), text in texts.items():
        cell = pressed.book.sheets[grid.name].range((row + grid.origin[0] + 1, column + grid.origin[1] + 1))
        cell.value = "'" + pressed.voice.say(text)


def _wanted(files: Files) -> list[str]:
    """A weather file has many series. Its output is taken if it has one, and else all of them."""
    if not files.names and len(files.main_names) > 1:
        cause = msg("these files hold different series: {names}.", names=listed(files.main_names))
        raise InputError(at(files.source, joined([cause, msg("Import the files of one series at a time.")])))
    if not files.names:
        raise InputError(
            at(files.source, 'its header does not say what it holds. Head the column "price", "pv" or "wind".')
        )
    return [name for name in files.names if name in _OUTPUTS] or files.names


def _own_columns(grid: Grid, name: str) -> tuple[int, int, int] | None:
    """The row of the header, the column of the times, and the rows in use, if the sheet has the series already."""
    columns = find_columns(grid)
    for table, column in columns:
        alone = sum(other.roles == table.roles for other, _ in columns) == 1 and table.roles == {"when": column - 1}
        if alone and grid.words.get((table.first_row - 1, column)) == name:
            return table.first_row - 1, column - 1, len(grid.rows) - table.first_row + 1
    for candidate in find_candidates(grid):
        if candidate.name == name and not candidate.is_empty:
            cause = msg("this {name} series is in a layout of your own. Delete it, and import again.", name=name)
            raise InputError(at(candidate.place, cause))
    return None


def preset_into(pressed: Press) -> None:
    preset = PRESETS[pressed.choice]
    writes, held = {}, {}
    for grid in pressed.sheets(INPUT_SHEETS):
        for entry in table_entries(grid, Problems(), []):
            if (key := plain(entry.key)) in preset.values:
                if entry.unit and unit_factor(entry.unit.text, INPUTS[key].unit, key) != 1:
                    raise InputError(
                        at(
                            entry.unit.place,
                            "the preset gives this input in {unit}. Write that unit here first.",
                            unit=unit_words(INPUTS[key].unit),
                        )
                    )
                held[key], value = entry.raw, preset.values[key]
                value = pressed.voice.say(CHOICES[str(value)]) if INPUTS[key].choices else value
                address = str(entry.place).rpartition("!")[2]
                writes[key] = pressed.book.sheets[grid.name].range(address), _covering(entry.raw, value)
    if missing := preset.values.keys() - writes.keys():
        cause = msg("there is no cell for {key}. Copy it back from a new template.", key=min(missing))
        raise InputError(at(pressed.book.name, cause))
    lines = [
        at(key, joined([as_text(value) or "-", preset.sources.get(key)], "  ")) for key, value in preset.values.items()
    ]
    about_clock = _clock_change(held["site.timezone"], preset.values["site.timezone"])
    question = msg("Replace these inputs? It cannot be undone.")
    if not pressed.agrees(joined([joined(lines, "\n"), about_clock, question], "\n\n")):
        return
    with pressed.book.app.properties(**QUIET):
        for key, (first_cell, rows) in writes.items():
            first_cell.value = rows
            if preset.values[key] is not None:
                unfold(first_cell, len(rows), is_table=isinstance(preset.values[key], tuple))


def _clock_change(held: object, zone: Value) -> Message | None:
    before = INPUTS["site.timezone"].default if is_blank(held) else held
    if plain(str(before)) == plain(str(zone)):
        return None
    return msg(
        "The site's clock changes from {before} to {after}. A column of times keeps the clock that its header names, "
        "also for what you paste there later. One that names none will be read in {after}: if it should not, head it "
        "time ({before}).",
        before=str(before),
        after=zone,
    )


def _covering(held: object, value: Value) -> list[list[object]]:
    """A value as a column, with empty cells below it for the rest of a longer one that is `held` there now."""
    typed = f"'{value}" if isinstance(value, str) else value  # so that Excel takes text as it is
    cells = typed if isinstance(typed, tuple) else (typed,)
    filled = sum(not is_blank(cell) for cell in held) if isinstance(held, list) else 1
    return [[cell] for cell, _ in zip_longest(cells, range(filled))]
