"""The sheet of the risk study."""

from dataclasses import replace

import numpy as np

from hybridstor.studies.shared.quantities import STATISTICS, quantity
from hybridstor.writing.results.page import Page
from hybridstor.writing.results.sweep import cells_of, header_of
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.chart_data import Trace, histogram


def fill(page: Page) -> None:
    tables, sheet, risk = page.results.tables, page.sheet, page.project.risk
    how = "each dispatched anew" if risk.mode == "reoptimise" else "each replaying the median path's schedule"
    sheet.put_paragraph(
        3,
        f"{risk.paths:,} paths from seed {risk.seed}, {how}. P90 is the value exceeded 90% of the time.",
        styles.WRAPPED,
    )
    page.row += 1
    sheet.put_band(page.row, "Over the paths", styles.SECTION)
    names, statistics = ["base", *STATISTICS], tables["statistics"]
    sheet.put_column(page.row + 1, 0, [None], styles.HEADER)
    sheet.put_column(page.row + 2, 0, [quantity(name).label for name in names], styles.TEXT)
    for column, row in enumerate(statistics.to_dict("records"), 1):
        figure = quantity(row["figure"])
        sheet.put(page.row + 1, column, header_of(row["figure"]), replace(styles.RIGHT_HEADER, wrap=True))
        for number, name in enumerate(names, page.row + 2):
            sheet.put(number, column, cells_of([row[name]])[0], styles.number(quantity(name).unit or figure.unit))
    page.row += len(names) + 3
    page.figures("Against the target IRR", ["miss_probability", "miss_probability_error"])

    name = next(name for name in ("npv", "irr", "revenue") if tables["paths"][name].notna().all())
    counts, edges = histogram(tables["paths"][name])
    scale, unit = (
        (0.01, "%") if name == "irr" else (1e6, "million EUR") if np.abs(edges).max() >= 1e7 else (1e3, "thousand EUR")
    )
    labels = [f"{edge / scale:,g}" for edge in edges[1:]]
    trace = Trace("Paths", counts, "column", styles.BLUE)
    page.chart(
        f"{quantity(name).label} over the paths",
        labels,
        [trace],
        "Paths",
        x_title=f"Up to, {unit}",
        gap_percent=10,
    )
    fan, shades = (
        tables["fan"],
        (styles.RED, styles.AMBER, styles.SHADES[6], styles.SHADES[3], styles.SHADES[1]),
    )
    traces = [
        Trace(quantity(name).label, fan[name], "line" if len(fan) > 1 else "bar", shade)
        for name, shade in zip(list(fan)[1:], shades, strict=True)
    ]
    page.chart("EBITDA by year", fan["year"].tolist(), traces, "EUR", x_title="Year")
    page.table("Volatilities and correlations used", tables["parameters"])
