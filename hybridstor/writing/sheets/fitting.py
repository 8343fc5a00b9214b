"""Makes room for what a sheet holds, once its words are final: no ####, cut-off label or chart across two pages."""

import math
import textwrap
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate
from typing import Any

from hybridstor.writing.sheets.layout import Block, Formula, Sheet
from hybridstor.writing.sheets.styles import SECTION, as_shown

_LINE_POINTS, _ROW_POINTS, _POINTS_PER_WIDTH = 13.5, 15, 5.4
_LETTERS_PER_WIDTH = 1.12  # a width is that of a digit in 11 points, and our text is in 10
_MOST_ROWS = 500  # longer blocks are series, whose columns are made wide enough
_A4_PRINTED = 755 / 523  # its length over its breadth, within the margins


def _cells(sheet: Sheet) -> Iterator[tuple[int, int, Any, Block]]:
    for block in (block for block in sheet.blocks if block.area.rows <= _MOST_ROWS):
        for row, cells in enumerate(block.cells, block.area.row):
            for column, cell in enumerate(cells, block.area.column):
                if cell is not None:
                    yield row, column, cell.value if isinstance(cell, Formula) else cell, block


def fitted(sheet: Sheet) -> Sheet:
    cells, widths, heights = list(_cells(sheet)), list(sheet.widths), dict(sheet.heights)
    taken = {(row, column) for row, column, *_ in cells}
    for row, column, value, block in cells:
        style = block.style
        if isinstance(value, str) and "{{" not in value:
            runs_on = style.align in (None, "left") and (row, column + 1) not in taken
            text = (
                "" if block.merged else max(value.split() or [""], key=len) if style.wrap else "" if runs_on else value
            )
            needed = len(text) / _LETTERS_PER_WIDTH * (1.05 if style.bold else 1) * style.size / 10
        elif isinstance(value, str) or style.is_date or style.number_format in ("General", "@"):
            continue
        else:
            needed = len(as_shown(value, style.number_format))
        widths[column] = max(widths[column], math.ceil(needed) + 1)
    # Excel does not fit the height of merged cells, nor of any row until it is edited.
    for row, column, value, block in cells:
        if block.style.wrap and isinstance(value, str) and "{{" not in value:
            width = sum(widths[column:][: block.area.columns if block.merged else 1])
            letters = int(width * _LETTERS_PER_WIDTH * 10 / min(block.style.size, 10))
            lines = sum(len(textwrap.wrap(line, letters)) for line in value.split("\n"))
            if lines > 1:
                heights[row] = max(heights.get(row, 0), lines * _LINE_POINTS + 3)
    return replace(sheet, widths=widths, heights=heights)


def page_breaks(sheet: Sheet) -> list[int]:
    """The rows that start a page, for a sheet that has charts among its tables: each section is kept whole."""
    if sheet.breaks is not None:
        return list(sheet.breaks)
    if not sheet.charts or sheet.extent.rows < 4:
        return []
    bottom = max(sheet.extent.rows, *(chart.anchor[0] + chart.size_px[1] // 20 for chart in sheet.charts))
    heights = sheet.heights | dict.fromkeys(sheet.folded or (), 0.0)
    tops = [0.0, *accumulate(heights.get(row, _ROW_POINTS) for row in range(bottom))]
    bands = (block.area.row for block in sheet.blocks if block.style == SECTION and block.area.columns > 1)
    starts = sorted({*bands, *(chart.anchor[0] for chart in sheet.charts)})
    length, breaks = max(sum(sheet.widths) * _POINTS_PER_WIDTH / sheet.pages_wide, 523) * _A4_PRINTED, [0]
    for start, stop in zip(starts, [*starts[1:], bottom], strict=True):
        if tops[stop] - tops[breaks[-1]] > length:
            breaks.append(start)
    return breaks[1:]
