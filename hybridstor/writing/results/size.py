"""The sheet of the size study."""

import numpy as np
import pandas as pd

from hybridstor.language import Text, joined, msg, unit_words
from hybridstor.studies.shared.axes import objective_of
from hybridstor.studies.shared.quantities import quantity
from hybridstor.writing.results.page import Page
from hybridstor.writing.results.sections import put_heat_map
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.cells import axis_title, in_units, input_text, unit_of
from hybridstor.writing.sheets.chart_data import Trace

_MOST_LINES, _MOST_COLUMNS = 7, 60


def fill(page: Page) -> None:
    results, objective = page.results, objective_of(page.project)
    table, varied = results.tables["size"], results.varied
    across_count = table[varied[1]].nunique() if varied[1:] and page.project.size.method == "grid" else 1
    page.widen(across_count + 1 if across_count <= _MOST_COLUMNS else 0)
    page.figures(msg("The best case"), [*varied, *dict.fromkeys([objective, "npv", "irr", "lcoe", "capex"])])
    if (steps := results.tables.get("convergence")) is not None:
        trace = Trace(quantity(objective).label, in_units(objective, steps[objective], page.voice), "line", styles.NAVY)
        title = msg("MAPSO's best so far, of {cases:,} cases tried", cases=len(table))
        look = {"x_title": msg("Iteration"), "label_every": -(-len(steps) // 20)}
        page.chart(title, steps["iteration"].tolist(), [trace], unit_of(objective, page.voice), **look)
    if page.project.size.method != "grid":
        return
    for key in varied[2:]:  # the surface passes through the best of the other inputs
        table = table[table[key] == (results.case or page.project).value(key)]
    _surface_chart(page, table, objective, *varied[:2])
    if across_count <= _MOST_COLUMNS:
        page.row = put_heat_map(page.sheet, page.row, table, varied[:2], objective, page.voice)
    else:
        page.table(msg("Every case"), table)


def _surface_chart(page: Page, table: pd.DataFrame, objective: str, down: str, across: str = "") -> None:
    """The objective against one input, with a line for each of a few values of the other."""
    voice, title = page.voice, quantity(objective).label
    lines: list[tuple[Text, pd.DataFrame]] = [(objective, table)]
    if across:
        title = msg('{figure}: a line for each value of "{input}"', figure=title, input=quantity(across).label)
        unit, groups = unit_words(unit_of(across, voice)), table.groupby(across, sort=False)
        lines = [(joined([input_text(in_units(across, value, voice)), unit]), cases) for value, cases in groups]
    drawn = [lines[number] for number in np.unique(np.linspace(0, len(lines) - 1, _MOST_LINES).round().astype(int))]
    # From the darkest back, as far apart as they can be. The palest is hard to see, so it is the last resort.
    palest = int(len(drawn) < len(styles.SHADES))
    shades = [styles.SHADES[round(at)] for at in np.linspace(len(styles.SHADES) - 1, palest, len(drawn))[::-1]]
    traces = [
        Trace(name, in_units(objective, cases[objective], voice), "line", shade)
        for (name, cases), shade in zip(drawn, shades, strict=True)
    ]
    labels = [input_text(value) for value in in_units(down, lines[0][1][down], voice).tolist()]
    look = {"x_title": axis_title(down, voice), "label_every": -(-len(labels) // 20)}
    page.chart(title, labels, traces, unit_of(objective, voice), **look)
