"""The sheet of the risk study."""

import numpy as np

from hybridstor.language import Numeral, Text, at, joined, msg
from hybridstor.model.project.inputs import INPUTS
from hybridstor.studies.shared.findings import share_short_of_cover
from hybridstor.studies.shared.idle import is_idle
from hybridstor.studies.shared.quantities import ENERGY_FIGURES, STATISTICS, quantity
from hybridstor.studies.shared.results import NO_ENERGY
from hybridstor.writing.results.page import Page
from hybridstor.writing.results.spans import year_title
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.cells import cells_of, header_of
from hybridstor.writing.sheets.chart_data import Trace, histogram
from hybridstor.writing.sheets.layout import Style

_NOTE_POINTS = 28


def fill(page: Page) -> None:
    paths, seed = page.project.risk.paths, page.project.risk.seed
    how = msg("{paths:,} paths from seed {seed}, each replaying the median path's schedule.", paths=paths, seed=seed)
    if page.project.risk.mode == "reoptimise":
        how = msg("{paths:,} paths from seed {seed}, each dispatched anew.", paths=paths, seed=seed)
    page.explain_figures(how, msg("P90 is the value exceeded 90% of the time."))
    page.row += 1
    _statistics(page)
    chances = ["miss_probability", "miss_probability_error", "default_probability", "default_probability_error"]
    page.figures(msg("Against the target IRR, and the loan"), chances)
    _against_the_covenant(page)
    first = page.row
    page.figures(msg("PV and wind energy"), ENERGY_FIGURES)
    page.fold(range(first, page.row) if NO_ENERGY in page.results.messages else ())
    _drivers(page)
    _histogram_chart(page)
    _fan_chart(page)
    _parameters(page)


def _against_the_covenant(page: Page) -> None:
    """The chance of default counts a DSCR below 1, but a lender may act sooner."""
    paths, covenant = page.results.tables["paths"], page.project.debt.default_dscr
    if covenant > 1 and paths["min_dscr"].notna().any():
        breaches = round(share_short_of_cover(paths, covenant) * len(paths))
        note = msg(
            "Paths with a DSCR below the covenant of {covenant:g}: {breaches:,} of {paths:,}.",
            covenant=covenant,
            breaches=breaches,
            paths=len(paths),
        )
        _put_note_above(page, note, styles.WARNING if breaches else styles.WRAPPED_NOTE)


def _parameters(page: Page) -> None:
    table, first = page.results.tables["parameters"], page.row + 2
    page.table(msg("Volatilities and correlations used"), table)
    for row, key in enumerate(table["parameter"], first):
        page.sheet.put(row, table.shape[1], joined([" ", INPUTS[key].label]), styles.NOTE)
        page.fold([row] if is_idle(page.project, key) else ())


def _drivers(page: Page) -> None:
    """Those that the project has, from the largest."""
    drivers = page.results.tables["drivers"]
    if len(drivers := drivers[drivers["npv_share"] > 0].sort_values("npv_share", ascending=False)):
        page.table(msg("What explains the spread of the NPV"), drivers)


def _fan_chart(page: Page) -> None:
    fan = page.results.tables["fan"]
    shades = (styles.RED, styles.AMBER, styles.SHADES[6], styles.SHADES[3], styles.SHADES[1])
    traces = [
        Trace(quantity(name).label, fan[name], "line" if len(fan) > 1 else "bar", shade)
        for name, shade in zip(list(fan)[1:], shades, strict=True)
    ]
    page.chart(msg("EBITDA by year"), fan["year"].tolist(), traces, "EUR", x_title=year_title(page.project))


def _statistics(page: Page) -> None:
    sheet, names = page.sheet, ["base", *STATISTICS]
    sheet.put_band(page.row, msg("Over the paths"), styles.SECTION)
    sheet.put(page.row + 1, 0, None, styles.HEADER)
    sheet.put_column(page.row + 2, 0, [quantity(name).label for name in names], styles.TEXT)
    records = page.results.tables["statistics"].to_dict("records")
    for column, record in enumerate(sorted(records, key=lambda record: record["figure"] != "total_revenue"), 1):
        figure = record["figure"]
        sheet.put(page.row + 1, column, header_of(figure, page.voice), styles.COLUMN_HEADER)
        for row, name in enumerate(names, page.row + 2):
            style = styles.number(quantity(name).unit or quantity(figure).unit)
            sheet.put_row(row, column, cells_of([record[name]], {}), style)
    page.row += len(names) + 3
    meanings = (at(quantity(name).label, quantity(name).help) for name in ("margin_at_risk", "margin_ratio", "cvar"))
    _put_note_above(page, joined(meanings), styles.WRAPPED_NOTE)


def _put_note_above(page: Page, note: Text, style: Style) -> None:
    """In the row between two sections, so that no figure moves."""
    page.sheet.put_paragraph(page.row - 1, note, style)
    page.sheet.heights[page.row - 1] = _NOTE_POINTS


def _histogram_chart(page: Page) -> None:
    paths = page.results.tables["paths"]
    name = next(name for name in ("npv", "irr", "total_revenue") if paths[name].notna().all())
    counts, edges = histogram(paths[name])
    unit: Text
    scale, unit = (1e6, msg("million EUR")) if np.abs(edges).max() >= 1e7 else (1e3, msg("thousand EUR"))
    if name == "irr":
        scale, unit = 0.01, "%"
    labels = [Numeral(f"{edge / scale:,g}") for edge in edges[1:]]
    title = msg("{figure} over the paths", figure=quantity(name).label)
    trace = Trace(msg("Paths"), counts, "column", styles.BLUE)
    page.chart(title, labels, [trace], msg("Paths"), x_title=msg("Up to, {unit}", unit=unit), gap_percent=10)
