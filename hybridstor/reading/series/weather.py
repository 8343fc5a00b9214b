"""Weather and simulated output: PVGIS, EPW files and Renewables.ninja."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hybridstor.language import Key, at, choice_words, joined, msg
from hybridstor.model.errors import InputError
from hybridstor.model.project.timeline import HOUR_S
from hybridstor.model.project.zones import fixed_zone
from hybridstor.reading.grid import Grid, plain
from hybridstor.reading.numbers import read_number
from hybridstor.reading.series import clocks, tables, units
from hybridstor.reading.series.candidate import Candidate, Options, Rows
from hybridstor.reading.series.layouts import Table

_PVGIS = {"p": "pv", "g(i)": "irradiance", "g(h)": "ghi", "gb(n)": "dni", "gd(h)": "dhi", "t2m": "temperature"}
_PVGIS |= {"ws10m": "wind_speed"}
_COMPONENTS = ("gb(i)", "gd(i)", "gr(i)")
_FLAT = msg("Its slope is 0, so it is for modules that lie flat.")
_IF_FLAT = {
    "pv": msg("If yours do not, get the file again with their slope."),
    "irradiance": msg(
        "If yours do not, use it as the series ghi, and set {key} to {choice}.",
        key=Key("pv.source"),
        choice=choice_words("ghi"),
    ),
}
# Each series' column, and the value from which the format means "missing".
_EPW = {"ghi": (13, 9999), "dni": (14, 9999), "dhi": (15, 9999), "temperature": (6, 99.9), "wind_speed": (21, 999)}
_NINJA = {"temperature": "temperature", "wind_speed": "wind_speed"}


def _preamble(grid: Grid, rows: int) -> str:
    return "\n".join(" ".join(str(cell) for cell in cells if cell is not None) for cells in grid.rows[:rows])


def pvgis(grid: Grid) -> list[Candidate]:
    """Hourly or typical-year. Times are UTC, stamped some minutes into the hour that they stand for."""
    if not (header := tables.find_header(grid, r"time(\(utc\))?", r"p|g[bdr]?\([ihn]\)|t2m|ws10m")):
        return []
    row, columns = header
    cells, when = grid.rows[row], columns.get("time", columns.get("time(utc)", 0))
    # Others head a column P too, so where that alone is left it is the form of the times that tells.
    has_own_times = any(re.fullmatch(r"\d{8}:\d{4}", str(cell)) for cell in grid.column(when, row + 1)[:1])
    preamble = _preamble(grid, row)
    if not has_own_times and not any(word in columns for word in (*_PVGIS, *_COMPONENTS) if word != "p"):
        return []
    if "NASA/POWER" in preamble:
        return []
    table = Table(grid, row + 1, {"when": when}, clock="UTC", mark=".", stamp="start")
    power = re.search(r"\(kWp\):\s*(\d+(?:[.,]\d+)?)", preamble)
    capacity_kw = power and read_number(power[1], point_is_decimal=True)
    # A tracker's axis may be level too, but it has no azimuth.
    is_flat = re.search(r"Slope:\s*0(\.0)? deg", preamble) and not re.search(r"Azimuth:\s*-(?!\d)", preamble)

    def read(words: Sequence[str], name: str | None, options: Options) -> Rows:
        first, *rest = (table.rows(columns[word], name, options) for word in words)
        values = first.values + sum(rows.values for rows in rest)
        rows = replace(first, values=values, instants_s=first.instants_s // HOUR_S * HOUR_S)
        if is_flat and name in _IF_FLAT:
            rows = rows.noting(joined([_FLAT, _IF_FLAT[name]]))
        return clocks.as_typical_year(rows) if "time(utc)" in columns else rows

    found: list[tuple[Sequence[str], str]] = [((word,), name) for word, name in _PVGIS.items() if word in columns]
    if columns.keys() >= set(_COMPONENTS):
        found.append((_COMPONENTS, "irradiance"))
    if is_flat:  # the plane is the ground
        found += [(words, "ghi") for words, name in found if name == "irradiance"]
        if "gd(i)" in columns:
            found.append((("gd(i)",), "dhi"))
    found += [((word,), "") for word in _COMPONENTS if word in columns]
    return [
        Candidate(
            "+".join(str(cells[columns[word]]).strip() for word in words),
            grid.place(row, columns[words[0]]),
            partial(read, words),
            name or None,
            units.WATT if name == "pv" else None,
            publisher="PVGIS",
            capacity_mw=capacity_kw / 1000 if capacity_kw else None,
            is_aside=not name,
        )
        for words, name in found
    ]


def epw(grid: Grid) -> list[Candidate]:
    """Hours 1 to 24 in the standard time of the first line. PVGIS writes a zone there too, but its hours are UTC."""
    if len(grid.rows) < 9 or len(location := grid.rows[0]) < 9 or plain(str(location[0])) != "location":
        return []
    from_pvgis = "ECMWF/ERA" in str(location[4]) or "Irradiance Time Offset" in _preamble(grid, 8)
    table = Table(grid, 8, {"year": 0, "month": 1, "day": 2, "hour": 3}, clock="UTC", mark=".")

    def read(column: int, missing: float, name: str | None, options: Options) -> Rows:
        hours_east = 0 if from_pvgis else read_number(str(location[8]), point_is_decimal=True)
        if hours_east is None or abs(hours_east) > 14 or hours_east % 0.25:
            cause = msg('the time zone "{zone}" is not a number of hours from UTC.', zone=str(location[8]))
            raise InputError(at(grid.place(0, 8), cause))
        rows = clocks.as_typical_year(table.rows(column, name, options))
        values = np.where(rows.values >= missing, np.nan, rows.values)
        ahead_s = round(hours_east * HOUR_S)
        return replace(rows, values=values, instants_s=rows.instants_s - ahead_s, clock=fixed_zone(ahead_s))

    publisher = msg("PVGIS, as EPW") if from_pvgis else "EPW"
    return [
        Candidate(name, grid.place(8, _EPW[name][0]), partial(read, *_EPW[name]), name, publisher=publisher)
        for name in _EPW
    ]


def renewables_ninja(grid: Grid) -> list[Candidate]:
    """Output is in kW, for the capacity that the comments state. The first column of times is UTC."""
    header = next((row for row, cells in enumerate(grid.rows[:10]) if cells and plain(str(cells[0])) == "time"), None)
    preamble = _preamble(grid, header or 0)
    if header is None or not (
        "renewables.ninja" in preamble.lower() or list(grid.rows[header][1:3]) == ["local_time", "electricity"]
    ):
        return []
    capacity = re.search(r'capacity"*: *"*(\d+(?:\.\d+)?)', preamble)
    # Without its comments, a file does not say whether it is PV or wind.
    output = "wind" if re.search(r"ninja wind|turbine", preamble.lower()) else "pv" if header else None
    table = Table(grid, header + 1, {"when": 0}, clock="UTC", mark=".", stamp="start")
    found = []
    for column, cell in enumerate(grid.rows[header]):
        if (label := plain(str(cell))) == "electricity" or label in _NINJA:
            name, unit = (output, units.unit_of("kW")) if label == "electricity" else (_NINJA[label], None)
            read, capacity_mw = partial(table.rows, column), float(capacity[1]) / 1000 if capacity else None
            found.append(
                Candidate(label, grid.place(header, column), read, name, unit, None, "Renewables.ninja", capacity_mw)
            )
    return found
