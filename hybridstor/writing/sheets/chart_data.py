"""A sheet of the numbers behind charts, with a table for each chart, side by side."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hybridstor.language import Text, msg
from hybridstor.model.arrays import Array
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.layout import Cell, Chart, Plot, PlotKind, Sheet

ROWS_A_CHART = 21
_HEADER_ROW, _WIDTH_A_PAGE = 2, 200


class Trace(NamedTuple):
    name: Text
    values: ArrayLike
    kind: PlotKind
    colour: str | None


def chart_data_sheet(title: Text) -> Sheet:
    sheet = Sheet(title, (), frozen=(_HEADER_ROW + 2, 0))
    sheet.put(0, 0, title, styles.TITLE)
    return sheet


def add_chart(
    data: Sheet,
    title: Text,
    labels: Sequence[Cell],
    traces: Sequence[Trace],
    *,
    on_axis: Sequence[Cell] = (),
    **look: Any,
) -> Chart:
    """Write a chart's table at the right of `data`. `look` is the rest of `Chart`.

    A long axis shows every `label_every`th of `on_axis` and blanks between, since LibreOffice would choose its own.
    With 100 labels or fewer, each must fit under its column, or LibreOffice breaks it over several lines.
    """
    column = len(data.widths)
    data.widths = (*data.widths, 18, *(max(13, len(str(trace.name)) + 1) for trace in traces), 14 if on_axis else 3)
    data.pages_wide = math.ceil(sum(data.widths) / _WIDTH_A_PAGE)
    data.put(_HEADER_ROW, column, title, styles.NOTE)
    data.put(_HEADER_ROW + 1, column, look.get("x_title"), styles.HEADER)
    data.put_row(_HEADER_ROW + 1, column + 1, [trace.name for trace in traces], styles.RIGHT_HEADER)
    categories = data.put_column(_HEADER_ROW + 2, column, labels, replace(styles.TEXT, align="left"))
    if on_axis:
        spaced = [" " if number % look["label_every"] else label for number, label in enumerate(on_axis)]
        last, note = len(data.widths) - 1, replace(styles.NOTE, align="center")
        data.put(_HEADER_ROW + 1, last, msg("On the axis"), note)
        categories = data.put_column(_HEADER_ROW + 2, last, spaced, note)
        look["has_spaced_labels"] = True
    plots, is_large = [], look.get("y_format", "").endswith(",")  # its axis is in thousands or millions
    for number, trace in enumerate(traces, column + 1):
        cells = [None if np.isnan(value) else value + 0.0 for value in np.asarray(trace.values, dtype=float).tolist()]
        area = data.put_column(_HEADER_ROW + 2, number, cells, styles.number("EUR" if is_large else ""))
        plots.append(Plot(trace.name, area, trace.kind, trace.colour))
    has_negatives = any((np.asarray(trace.values, dtype=float) < 0).any() for trace in traces)
    from_zero = traces[0].kind == "column" and not has_negatives
    return Chart(title=title, from_zero=from_zero, source=data.name, categories=categories, plots=plots, **look)


def waterfall(levels: Sequence[float]) -> list[Trace]:
    """Stacked columns for the first level, each step to the next, and the last level.

    A spreadsheet stacks positive and negative values apart, so a step that crosses zero is drawn in two parts.
    """
    starts, ends = np.array(levels[:-1]), np.array(levels[1:])
    lows, highs = np.minimum(starts, ends), np.maximum(starts, ends)
    gaps = np.maximum(lows, 0) + np.minimum(highs, 0)
    above, below = np.maximum(highs, 0) - np.maximum(lows, 0), np.minimum(lows, 0) - np.minimum(highs, 0)

    def steps(name: Text, values: Array, colour: str | None) -> Trace:
        return Trace(name, [np.nan, *values, np.nan], "column", colour)

    rises = ends >= starts
    return [
        steps(msg("Gap from zero"), gaps, None),
        Trace(msg("Total"), [levels[0], *[np.nan] * len(starts), levels[-1]], "column", styles.NAVY),
        steps(msg("Rise above zero"), above * rises, styles.GREEN),
        steps(msg("Rise below zero"), below * rises, styles.GREEN),
        steps(msg("Fall above zero"), above * ~rises, styles.RED),
        steps(msg("Fall below zero"), below * ~rises, styles.RED),
    ]


def money_axis(largest: float) -> dict[str, Any]:
    if largest >= 1e7:
        return {"y_title": msg("Million EUR"), "y_format": "#,##0,,"}
    if largest >= 1e6:
        return {"y_title": msg("Million EUR"), "y_format": "#,##0.0,,"}
    return {"y_title": msg("Thousand EUR"), "y_format": "#,##0,"} if largest >= 1e4 else {"y_title": "EUR"}


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20 and so on, or of their tenths, that is at least this."""
    return float(next(one for step in (1, 2, 5, 10) if (one := step * 10 ** np.floor(np.log10(least))) >= least))


def label_step(count: int, most: int = 16) -> int:
    """Every how many of an axis' labels to show."""
    return int(round_step(max(count / most, 1)))


def histogram(values: ArrayLike) -> tuple[ArrayLike, Array]:
    """Counts and edges. There are about twenty bins at most, of a round width."""
    low, high = float(np.min(values)), float(np.max(values))
    width = round_step(max(high - low, 1e-3 * abs(high), 1e-9) / 20)
    return np.histogram(values, width * np.arange(np.floor(low / width - 1e-9), np.floor(high / width) + 2))
