"""What a price curve's table asks of any calendar year, and the ways in which the table can contradict itself."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import zip_longest

import numpy as np

from hybridstor.language import Message, listed, msg
from hybridstor.model.arrays import Array
from hybridstor.model.project.calendar import MONTHS
from hybridstor.model.project.inputs.curve import COLUMNS, FIGURE_COLUMNS, HIGHEST_RATE, Curve
from hybridstor.model.resource.shaping import Target

Figure = float | Array  # a year's, or those of its twelve months
_WHOLE_YEAR = 0  # in place of a month
_ROUNDING = 0.01  # by which a year's figure may differ from its months', which its author weighted otherwise


def _rows(curve: Curve) -> list[tuple[int, int]]:
    """Each row's year and month."""
    pairs = zip_longest(curve.year or (), (curve.month or ())[: len(curve.year or ())], fillvalue=math.nan)
    return [(int(year), _WHOLE_YEAR if math.isnan(month) else int(month)) for year, month in pairs]


def _cells(curve: Curve, name: str) -> dict[int, dict[int, float]]:
    """The filled cells of a column, by year and month."""
    cells: dict[int, dict[int, float]] = {}
    for (year, month), value in zip(_rows(curve), getattr(curve, name) or (), strict=False):
        if not math.isnan(value):
            cells.setdefault(year, {})[month] = value
    return dict(sorted(cells.items()))


def _months_of(cells: Mapping[int, float]) -> Array | None:
    months = [cells[month] for month in range(1, MONTHS + 1) if month in cells]
    return np.array(months) if len(months) == MONTHS else None


@lru_cache(64)
def stated_figures(curve: Curve) -> dict[str, dict[int, Figure]]:
    """By column and rising year. A year's months count only if all twelve are there, and then in place of its own."""
    stated: dict[str, dict[int, Figure]] = {}
    for name in FIGURE_COLUMNS:
        for year, cells in _cells(curve, name).items():
            months = _months_of(cells)
            if (figure := cells.get(_WHOLE_YEAR) if months is None else months) is not None:
                stated.setdefault(name, {})[year] = figure
    return stated


def holds_rates(curve: Curve, column: str) -> bool:
    """No forecast has capture prices of a euro or two in every year."""
    return not any(value > HIGHEST_RATE for value in getattr(curve, column))


def target_in(curve: Curve, year: int, own_baseload: float, weights: Mapping[str, Array], growth: float) -> Target:
    """Each column is a straight line between its years, and holds beyond them but for `growth` a year.

    `weights` are each month's share of the time, and of the output of each technology whose capture is to be met.
    """
    stated, time = stated_figures(curve), weights["time"]
    baseload = _between(stated.get("baseload_per_mwh", {year: own_baseload}), year, time, growth)
    captures = {}
    for name in weights.keys() - {"time"}:
        column = f"{name}_capture_per_mwh"
        is_rate = holds_rates(curve, column)
        capture = _between(stated[column], year, weights[name], 0.0 if is_rate else growth)
        if is_rate:  # a month's is of that month's baseload, and a year's of the year's
            capture = capture * (baseload if isinstance(capture, np.ndarray) else _mean(baseload, time))
        captures[name] = _mean(capture, weights[name])
    spread = _between(stated["spread_per_mwh"], year, time, growth) if "spread_per_mwh" in stated else None
    return Target(
        baseload=_mean(baseload, time),
        pv=captures.get("pv"),
        wind=captures.get("wind"),
        spread=None if spread is None else _mean(spread, time),
        months=tuple(baseload.tolist()) if isinstance(baseload, np.ndarray) else None,
    )


def _between(figures: Mapping[int, Figure], year: int, weights: Array, growth: float) -> Figure:
    years = list(figures)
    nearest = min(max(year, years[0]), years[-1])
    if nearest in figures:
        return figures[nearest] * (1 + growth) ** (year - nearest)
    earlier, later = years[bisect_left(years, year) - 1], years[bisect_left(years, year)]
    start, end = figures[earlier], figures[later]
    if np.ndim(start) != np.ndim(end):
        start, end = _mean(start, weights), _mean(end, weights)
    return start + (end - start) * (year - earlier) / (later - earlier)


def _mean(figure: Figure, weights: Array) -> float:
    return float((figure * weights).sum()) if isinstance(figure, np.ndarray) else figure


@lru_cache(64)
def table_faults(curve: Curve) -> tuple[tuple[str, Message], ...]:
    """The column to blame, and why."""
    return tuple(_misshapen(curve)) or tuple(_contradictions(curve))


def _misshapen(curve: Curve) -> Iterator[tuple[str, Message]]:
    years = len(curve.year or ())
    for name in COLUMNS:
        values = getattr(curve, name) or ()
        if len(values) > years and (years or name != "month"):
            counts = {"count": len(values), "years": years}
            yield name, msg("there are {count} values for the {years} rows of curve.year.", **counts)
        if name not in FIGURE_COLUMNS and (broken := [value for value in values if value % 1 > 0]):
            yield name, msg("{number:g} is not a whole number.", number=broken[0])


def _contradictions(curve: Curve) -> Iterator[tuple[str, Message]]:
    for year, month in [row for row, count in Counter(_rows(curve)).items() if count > 1][:1]:
        cause = msg("{year} has more than one row. Keep one, or give each its month in curve.month.", year=year)
        yield "year", msg("month {month} of {year} has two rows. Keep one.", month=month, year=year) if month else cause
    for year, cells in _cells(curve, "baseload_per_mwh").items():
        months, whole = _months_of(cells), cells.get(_WHOLE_YEAR)
        if months is not None and whole is not None and not math.isclose(months.mean(), whole, rel_tol=_ROUNDING):
            cause = msg("the months of {year} do not average its own row's baseload. Mend or empty that.", year=year)
            yield "baseload_per_mwh", cause


@lru_cache(64)
def part_years(curve: Curve, first_year: int, last_year: int) -> tuple[tuple[str, Message], ...]:
    """Each column with only some months of a year that the project needs. Forward curves begin and end in mid-year."""
    faults = []
    for name in FIGURE_COLUMNS:
        has_whole_year = name in stated_figures(curve)
        for year, cells in _cells(curve, name).items():
            missing = [month for month in range(1, MONTHS + 1) if month not in cells]
            is_needed = first_year <= year <= last_year or not has_whole_year
            if is_needed and 0 < len(missing) < MONTHS:
                cause = msg(
                    "{year} lacks these months: {months}. Give all twelve, or only a row for the whole year.",
                    year=year,
                    months=listed(missing),
                )
                faults.append((name, cause))
                break
    return tuple(faults)
