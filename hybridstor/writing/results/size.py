"""The sheet of the size study."""

import numpy as np

from hybridstor.model.project.declare import as_text
from hybridstor.studies.shared.axes import objective_of
from hybridstor.studies.shared.quantities import quantity
from hybridstor.writing.results.page import Page
from hybridstor.writing.results.sweep import axis_title, put_heat_map
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.chart_data import Trace

_MOST_LINES, _MOST_COLUMNS = 7, 60


def fill(page: Page) -> None:
    results, objective = page.results, objective_of(page.project)
    table, varied = results.tables["size"], results.varied
    across_count = table[varied[1]].nunique() if varied[1:] and page.project.size.method == "grid" else 1
    page.widen(across_count + 1 if across_count <= _MOST_COLUMNS else 0)
    page.figures("The best case", [*varied, *dict.fromkeys([objective, "npv", "irr", "lcoe", "capex"])])
    unit = page.units.quantity(objective).unit
    if (steps := results.tables.get("convergence")) is not None:
        trace = Trace(quantity(objective).label, page.units.values(objective, steps[objective]), "line", styles.NAVY)
        title = f"MAPSO's best so far, of {len(table):,} cases tried"
        page.chart(
            title, steps["iteration"].tolist(), [trace], unit, x_title="Iteration", label_every=-(-len(steps) // 20)
        )
    if page.project.size.method != "grid":
        return
    for key in varied[2:]:  # the surface passes through the best of the other inputs
        table = table[table[key] == (results.case or page.project).value(key)]
    down, *across = varied[:2]
    groups = list(table.groupby(across[0], sort=False)) if across else [("", table)]
    drawn = [groups[i] for i in np.unique(np.linspace(0, len(groups) - 1, _MOST_LINES).round().astype(int))]
    traces = [
        Trace(
            f"{as_text(page.units.values(across[0], value))} {page.units.quantity(across[0]).unit}"
            if across
            else objective,
            page.units.values(objective, group[objective]),
            "line",
            shade,
        )
        for (value, group), shade in zip(drawn, styles.SHADES[-len(drawn) :], strict=True)
    ]
    labels = [as_text(value) for value in page.units.values(down, groups[0][1][down]).tolist()]
    title = str(quantity(objective).label) + (f", a line for each {quantity(across[0]).label}" if across else "")
    page.chart(title, labels, traces, unit, x_title=axis_title(down, page.units), label_every=-(-len(labels) // 20))
    if len(groups) <= _MOST_COLUMNS:
        page.row = put_heat_map(page.sheet, page.row, table, varied[:2], objective, units=page.units)
    else:
        page.table("Every case", table)
