"""Turns the tables in some rows of a grid into entries of the `curve.` inputs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path

from hybridstor.language import Message, Text, at, joined, listed, msg
from hybridstor.model.errors import InputError
from hybridstor.model.project.inputs.curve import FIGURE_COLUMNS
from hybridstor.reading.curve import words
from hybridstor.reading.curve.table import Figures, Table
from hybridstor.reading.entries import Entry
from hybridstor.reading.grid import Grid, is_blank
from hybridstor.reading.series.sources import as_columns, grids_of, read_files

MOST_ROWS = 2500  # two centuries of months
NO_CURVE = msg(
    "no price curve was found. It needs years or months, down or across, and headers such as Baseload, PV capture, "
    "Wind capture and Spread."
)


@dataclass
class Pasted:
    """`entries` has every column of the curve, so that a table replaces another whole, and the terms that it states."""

    entries: list[Entry] = field(default_factory=list)
    problems: list[Message] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    last_column: int = 0


def pasted_curve(grid: Grid, rows: Sequence[int]) -> Pasted | None:
    """None if these rows hold no table of a curve."""
    if len(rows) > MOST_ROWS or not (tables := list(_tables(grid, rows))):
        return None
    pasted = Pasted(last_column=max(table.last_column for table in tables))
    labels = {label for table in tables for label in table.labels}
    texts = dict(_texts(grid, rows))
    title = " ".join(text for text in texts.values() if text not in labels)
    found = [figures for table in tables for figures in table.figures(title)]
    for table in tables:
        pasted.problems += table.problems
        pasted.notes += table.notes
    columns = {name: _chosen([one for one in found if one.meaning.column == name], pasted) for name in FIGURE_COLUMNS}
    if used := [figures for chosen in columns.values() for figures in chosen]:
        pasted.entries += _column_entries(columns, used[0].place)
        pasted.entries += _terms(used, {place: text for place, text in texts.items() if text not in labels}, pasted)
    if spread := next((figures for figures in used if figures.meaning.hours), None):
        pasted.entries.append(Entry("curve.spread_hours", spread.meaning.hours, spread.place))
    pasted.entries = [replace(entry, is_implied=True) for entry in pasted.entries]
    return pasted


def curve_in_files(paths: Sequence[Path]) -> Pasted | None:
    """The curve that one sheet of these files holds."""
    notes: list[Message] = []
    grids = [as_columns(grid) for name, content in read_files(paths, notes) for grid in grids_of(name, content, notes)]
    found = [(grid, pasted) for grid in grids if (pasted := pasted_curve(grid, range(len(grid.rows))))]
    if len(found) > 1:
        cause = msg("a second price curve, after {first}. Give a file with only one.", first=found[0][0].place(0, 0))
        raise InputError(at(found[1][0].place(0, 0), cause))
    if not found:
        return None
    pasted = found[0][1]
    if pasted.problems:
        raise InputError(*pasted.problems)
    pasted.notes += notes
    return pasted


def _texts(grid: Grid, rows: Sequence[int]) -> Iterator[tuple[Text, str]]:
    for row in rows:
        for column, cell in enumerate(grid.rows[row]):
            if isinstance(cell, str) and any(map(str.isalpha, cell)):
                yield grid.place(row, column), words.in_words(cell)


def _tables(grid: Grid, rows: Sequence[int]) -> Iterator[Table]:
    """After an empty row, a new table begins if it has its own periods and headers."""
    parts = groupby(rows, lambda row: all(map(is_blank, grid.rows[row])))
    held: list[int] = []
    for part in (list(part) for is_empty, part in parts if not is_empty):
        if _table(grid, part) and (table := _table(grid, held)):
            yield table
            held = []
        held += part
    if table := _table(grid, held):
        yield table


def _table(grid: Grid, rows: Sequence[int]) -> Table | None:
    ways = (Table(grid, rows, across) for across in (False, True))
    return next((table for table in ways if table.is_by_period), None)


def _chosen(rivals: list[Figures], pasted: Pasted) -> list[Figures]:
    """Those that make up one column: each month may have its own, and the years and the months their own tables."""
    chosen: list[Figures] = []
    for figures in sorted(rivals, key=lambda figures: -figures.meaning.merit):
        kind = figures.meaning.is_rate, figures.meaning.hours
        clashes = (
            one
            for one in chosen
            if one.values.keys() & figures.values or (one.meaning.is_rate, one.meaning.hours) != kind
        )
        if not (other := next(clashes, None)):
            chosen.append(figures)
        elif other.meaning.merit > figures.meaning.merit:
            pasted.notes.append(at(figures.place, "not used, since {other} states the same figure.", other=other.place))
        else:
            cause = msg(
                "this and {other} both seem to be {key}.", other=other.place, key=f"curve.{other.meaning.column}"
            )
            cure = msg("Keep one. A scenario's curve goes below, under a cell that says, for example, curve (Low).")
            pasted.problems.append(at(figures.place, joined([cause, cure])))
    return chosen


def _column_entries(columns: dict[str, list[Figures]], place: Text) -> Iterator[Entry]:
    periods = sorted({period for chosen in columns.values() for figures in chosen for period in figures.values})
    yield Entry("curve.year", [year for year, _ in periods], place)
    yield Entry("curve.month", [month or None for _, month in periods], place)
    for name, chosen in columns.items():
        values = {period: value for figures in chosen for period, value in figures.values.items()}
        yield Entry(f"curve.{name}", [values.get(period) for period in periods], chosen[0].place if chosen else place)


def _terms(used: list[Figures], titles: dict[Text, str], pasted: Pasted) -> Iterator[Entry]:
    """What the titles and the headers of the prices say of their money."""
    headers = [(figures.place, figures.header) for figures in used if not figures.meaning.is_rate]
    stated = {terms: place for place, text in (*titles.items(), *headers) for terms in words.terms_in(text)}
    if any(isinstance(terms, int) for terms in stated):
        stated.pop("real", None)
    if len(stated) > 1:
        cause = msg("the table states its money in more than one way. Keep only the words that are right.")
        pasted.problems.append(at(listed(dict.fromkeys(stated.values())), cause))
        return
    for terms, place in stated.items():
        yield Entry("prices.terms", "nominal" if terms == "nominal" else "real", place)
        if isinstance(terms, int):
            yield Entry("curve.money_year", terms, place)
