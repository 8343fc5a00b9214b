"""Tables from system operators and data portals: ESIOS, ENTSO-E, Ember, REN and REE's load profiles."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd

from hybridstor.model.project.timeline import HOUR_S, clock
from hybridstor.reading.grid import Grid, plain
from hybridstor.reading.series import tables, units
from hybridstor.reading.series.candidate import MARKET_CLOCK, Candidate, Options, Reader, Rows
from hybridstor.reading.series.layouts import Table
from hybridstor.reading.series.omie import QUARTER_HOURS_FROM_S

_SPOT_INDICATOR = "600"
Columns = dict[str, int]


def _column(columns: Columns, pattern: str) -> int | None:
    return next((column for word, column in columns.items() if re.fullmatch(pattern, word)), None)


def _groups(table: Table, *by: int | None) -> Iterator[tuple[Table, Sequence[str]]]:
    """A table may hold several series, one under another or interleaved, which these columns tell apart."""
    found: dict[tuple[object, ...], list[int]] = {}
    tidy = cache(lambda key: tuple(str(part or "").strip().removesuffix(".0") for part in key))
    times, blanks = table.cells(table.roles["when"]), [""] * len(table.grid.rows)
    for i, key in enumerate(zip(*(blanks if column is None else table.cells(column) for column in by), strict=False)):
        if i < len(times) and times[i] and not (isinstance(text := times[i], str) and text[:1].isalpha()):
            found.setdefault(tidy(key), []).append(i)
    for key, rows in found.items():
        yield replace(table, only=np.array(rows)), list(map(str, key))


def esios(grid: Grid) -> list[Candidate]:
    if not (header := tables.find_header(grid, "id", "name", "value", "datetime")):
        return []
    row, columns = header
    whole, found = Table(grid, row + 1, {"when": columns["datetime"]}, clock=MARKET_CLOCK, mark="."), []
    for table, (indicator, area) in _groups(whole, columns["id"], columns.get("geoname")):
        title = str(table.cells(columns["name"])[0]).strip()
        is_price = units.has_word(r"precio|price|termino|coste|pvpc", plain(title))
        name = "price" if is_price or indicator == _SPOT_INDICATOR else units.name_of(title, None)
        other = name == "price" and indicator != _SPOT_INDICATOR
        what = f"{units.look_alike(title) or 'another indicator'} (the spot price is ESIOS's {_SPOT_INDICATOR})"
        read = partial(_esios_rows, partial(table.rows, columns["value"]))
        unit, zone = units.EUR_PER_MWH if name == "price" else units.MW, units.zone_of(area or title) or area or None
        found.append(
            Candidate(
                f"{indicator} {title}",
                table.place(0, columns["name"]),
                read,
                name,
                unit,
                zone,
                "ESIOS",
                look_alike=what * other,
            )
        )
    return found


def _esios_rows(read: Reader, name: str | None, options: Options) -> Rows:
    """Some exports have one row for the hour that is repeated in October, holding the sum of the two."""
    rows = read(name, options)
    rows = rows.picked(np.argsort(rows.instants_s, kind="stable"))
    times_s, notes = rows.instants_s, list(rows.notes)
    hourly = np.diff(times_s) == HOUR_S
    if name == "price" and (hourly & (times_s[:-1] >= QUARTER_HOURS_FROM_S)).any():
        notes.append(
            "From October 2025 the market has quarter-hours, which an hourly export may add up. Check the mean."
        )

    def is_same_hour(instant_s: int, other_s: int) -> bool:
        return clock(instant_s, MARKET_CLOCK) == clock(other_s, MARKET_CLOCK)

    positions, instants_s, values = np.arange(len(times_s)).tolist(), times_s.tolist(), rows.values.tolist()
    for gap in np.flatnonzero(np.diff(times_s) == 2 * HOUR_S)[::-1].tolist():
        missing_s = int(times_s[gap]) + HOUR_S
        for i in (i for i in (gap, gap + 1) if is_same_hour(times_s[i], missing_s) and 0 < i < len(times_s) - 1):
            value, usual = rows.values[i], (rows.values[i - 1] + rows.values[i + 1]) / 2
            is_sum = abs(value / 2 - usual) <= abs(value - usual)
            values[i] = value / 2 if is_sum else value
            for column, new in ((positions, i), (instants_s, missing_s), (values, values[i])):
                column.append(new)
            notes.append(
                f"The repeated hour {clock(missing_s, MARKET_CLOCK)} has one row, {value:g}, which "
                + ("is the sum of two; each takes half." if is_sum else "is used for both.")
            )
    return replace(
        rows.picked(np.array(positions)), instants_s=np.array(instants_s), values=np.array(values), notes=tuple(notes)
    )


def entsoe(grid: Grid) -> list[Candidate]:
    """The old layout names the zone in a header, and the new one in a column."""
    if not (header := tables.find_header(grid, r"mtu.*", r"(day-ahead )?price.*")):
        return []
    row, columns = header
    when, price = _column(columns, r"mtu.*") or 0, _column(columns, r"(day-ahead )?price.*") or 0
    label, found = str(grid.cell(row, price)), []
    headed_zone = next((word.upper() for word in columns if word.startswith("bzn|")), "")
    whole = Table(grid, row + 1, {"when": when}, clock=MARKET_CLOCK, mark=".")
    currencies = " ".join(map(str, set(whole.cells(columns["currency"])))) if "currency" in columns else ""
    for table, (area, sequence) in _groups(whole, columns.get("area"), columns.get("sequence")):
        zone = (area or headed_zone).rpartition("|")[2]
        read = partial(_published, partial(table.rows, price))
        title = label if "without" in sequence.lower() or not sequence else f"{label}, {sequence}"
        found.append(
            Candidate(
                title,
                grid.place(row, price),
                read,
                "price",
                units.unit_of(f"{label} {currencies}"),
                units.zone_of(zone) or zone or None,
                "ENTSO-E",
            )
        )
    return found


def _published(read: Reader, name: str | None, options: Options) -> Rows:
    """A download made during the year has rows for the days still to come."""
    rows = read(name, options)
    known = rows.given()
    if not known.any() or not (later := rows.instants_s > rows.instants_s[known].max()).any():
        return rows
    first = clock(rows.instants_s[later].min(), rows.clock)
    note = f"The {later.sum():,} rows from {first} have no price yet, and were left out."
    return replace(rows.picked(np.flatnonzero(~later)), notes=(*rows.notes, note))


def ember(grid: Grid) -> list[Candidate]:
    if not (header := tables.find_header(grid, "country", r"datetime \(utc\)", r"price.*")):
        return []
    row, columns = header
    price = _column(columns, r"price.*") or 0
    label, whole = str(grid.cell(row, price)), Table(grid, row + 1, {"when": columns["datetime (utc)"]}, mark=".")
    return [
        Candidate(
            label,
            grid.place(row, price),
            partial(table.rows, price),
            "price",
            units.unit_of(label),
            units.zone_of(country) or country,
            "Ember",
        )
        for table, (country,) in _groups(whole, columns["country"])
    ]


def ren(grid: Grid) -> list[Candidate]:
    """REN numbers the market's own periods, so they follow Madrid's clock and not Lisbon's."""
    if not (
        header := tables.find_header(
            grid, "date|data|fecha", "hour|hora|period|periodo", "portugal", "spain|espanha|espana"
        )
    ):
        return []
    is_ren = bool(re.search(r"information accessed|informacao acedida", plain(str(grid.rows[: header[0]]))))
    found = (
        tables.candidate(replace(table, clock=MARKET_CLOCK, market=is_ren), column)
        for table, column in tables.find_columns(grid)
    )
    return [replace(one, name="price", publisher="REN" * is_ren) for one in found if one.zone]


def ree_profile(grid: Grid) -> list[Candidate]:
    """Hours are those at which each ends, by the clock, with a flag for summer time."""
    if not (header := tables.find_header(grid, "mes", "dia", "hora", r"verano.*")):
        return []
    row, columns = header
    roles = {"year": columns["mes"] - 1, "month": columns["mes"], "day": columns["dia"], "hour": columns["hora"]}
    table = Table(grid, row + 1, roles, clock="UTC", mark=".")

    def read(column: int, name: str | None, options: Options) -> Rows:
        rows, summer = (table.rows(one, name, options) for one in (column, _column(columns, r"verano.*") or 0))
        hours_east = 1 + pd.Series(summer.values).ffill().fillna(0).to_numpy().astype(np.int64)
        note = "A profile gives each hour's share of a year's energy: times the year's MWh, it is the demand in MW."
        return replace(rows, instants_s=rows.instants_s - hours_east * HOUR_S, clock=MARKET_CLOCK, notes=(note,))

    profiles = [column for word, column in columns.items() if word.startswith("coef")]
    return [
        Candidate(
            str(grid.cell(row, column)),
            grid.place(row, column),
            partial(read, column),
            None if number else "load",
            publisher="REE load profile",
        )
        for number, column in enumerate(profiles)
    ]
