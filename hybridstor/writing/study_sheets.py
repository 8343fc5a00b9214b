"""The sheets of the studies that give tables: figures, tables, charts and warnings, one under another."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from hybridstor.model.project.declare import as_text
from hybridstor.model.project.inputs import INPUTS
from hybridstor.model.project.project import Project
from hybridstor.studies.results import STATISTICS, Results, quantity
from hybridstor.studies.size import objective_of
from hybridstor.writing import styles
from hybridstor.writing.chart_data import Trace
from hybridstor.writing.layout import Sheet
from hybridstor.writing.page import Page
from hybridstor.writing.summary_sheet import put_heading, put_warnings
from hybridstor.writing.sweep_sheets import axis_title, cells_of, put_heat_map, put_status

_MOST_LINES, _MOST_COLUMNS = 7, 60
_SHADES = ("#C6DBEF", "#9ECAE1", "#6BAED6", "#4292C6", "#2171B5", "#08519C", "#08306B")


def _size(page: Page) -> None:
    results, objective = page.results, objective_of(page.project)
    table, varied = results.tables["size"], results.varied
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
        for (value, group), shade in zip(drawn, _SHADES[-len(drawn) :], strict=True)
    ]
    labels = [as_text(value) for value in page.units.values(down, groups[0][1][down]).tolist()]
    title = quantity(objective).label + (f", a line for each {quantity(across[0]).label}" if across else "")
    page.chart(title, labels, traces, unit, x_title=axis_title(down, page.units), label_every=-(-len(labels) // 20))
    if len(groups) <= _MOST_COLUMNS:
        page.widen(len(groups) + 1)
        page.row = put_heat_map(page.sheet, page.row, table, varied[:2], objective, units=page.units)
    else:
        page.table("Every case", table)


def _sensitivity(page: Page) -> None:
    tables, base = page.results.tables, page.results.figures["npv"] or 0.0
    page.figures(
        "The base case", ["npv", "irr", "capex", "breakeven_capex", "breakeven_ppa_price", "breakeven_tolling_price"]
    )
    change, tornado = f"{page.project.sensitivity.change:.0%}", tables["tornado"][::-1]
    traces = [
        Trace(f"{word} by {change}", tornado[f"npv_{side}"] - base, "bar", colour)
        for word, side, colour in (("Lower", "low", styles.AMBER), ("Higher", "high", styles.BLUE))
    ]
    page.chart("Change in NPV", tornado["input"].tolist(), traces, "EUR")
    page.table(f"Each input, lower and higher by {change} of itself", tables["tornado"])
    rates = tables["discount_rates"]
    looks = (("npv", styles.NAVY), ("best_npv", styles.GREEN))
    traces = [Trace(quantity(name).label, rates[name], "line", colour) for name, colour in looks if name in rates]
    page.chart("NPV by discount rate", [f"{rate * 100:g}%" for rate in rates["discount_rate"]], traces, "EUR")
    page.table("By discount rate", rates)
    page.table("By price year", tables["price_years"])


def _compare(page: Page) -> None:
    table = page.results.tables["scenarios"]
    names = ["npv", "irr", "payback_years", "lcoe", "lcoe_with_penalty", "npc", "capex", "storage_irr", "storage_npv"]
    names += [
        "revenue",
        "storage_revenue",
        "cycles",
        "curtailed_mwh",
        "renewable_share",
        "unmet_mwh",
        "hydrogen_peak_kg",
    ]
    page.across("Side by side", table, [*(name for name in table if name in INPUTS), *names])


def _monthly(page: Page) -> None:
    table = page.results.tables["monthly"]
    page.table(f"Energy in year {page.project.dispatch.year}", table)
    parts = {
        "From the site": table["load_mwh"] * table["renewable_share"],
        "From the grid": table["load_mwh"] * (1 - table["renewable_share"]),
    }
    traces = [
        Trace(name, page.units.values("load_mwh", values), "column", colour)
        for (name, values), colour in zip(parts.items(), (styles.AMBER, "#9DC3E6"), strict=True)
    ]
    page.chart("Demand by month", table["month"].tolist(), traces, page.units.unit("MWh"))


def _risk(page: Page) -> None:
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
        sheet.put(
            page.row + 1, column, axis_title(row["figure"]).removesuffix(", %"), replace(styles.RIGHT_HEADER, wrap=True)
        )
        for number, name in enumerate(names, page.row + 2):
            sheet.put(number, column, cells_of([row[name]])[0], styles.number(quantity(name).unit or figure.unit))
    page.row += len(names) + 3
    page.figures("Against the target IRR", ["miss_probability", "miss_probability_error"])

    name = next(name for name in ("npv", "irr", "revenue") if tables["paths"][name].notna().all())
    counts, edges = np.histogram(tables["paths"][name], bins=20)
    scale, unit = (
        (0.01, "%") if name == "irr" else (1e6, "million EUR") if np.abs(edges).max() >= 1e7 else (1e3, "thousand EUR")
    )
    labels = [f"{middle / scale:,.1f}" for middle in (edges[1:] + edges[:-1]) / 2]
    trace = Trace("Paths", counts, "column", styles.BLUE)
    page.chart(
        f"{quantity(name).label} over the paths",
        labels,
        [trace],
        "Paths",
        x_title=f"{quantity(name).label}, {unit}",
        gap_percent=10,
        label_every=2,
    )
    fan, shades = tables["fan"], (_SHADES[1], _SHADES[3], _SHADES[6], _SHADES[3], _SHADES[1])
    traces = [
        Trace(quantity(name).label, fan[name], "line" if len(fan) > 1 else "bar", shade)
        for name, shade in zip(list(fan)[1:], shades, strict=True)
    ]
    page.chart("EBITDA by year", fan["year"].tolist(), traces, "EUR", x_title="Year")
    page.table("Volatilities and correlations used", tables["parameters"])


def _wind(page: Page) -> None:
    turbines = page.results.tables["turbines"]
    page.table("Weibull distribution at hub height", page.results.tables["weibull"])
    page.table("One turbine's year", turbines)
    labels = [
        name if pd.isna(height) else f"{name}, {height:g} m"
        for name, height in turbines[["turbine", "hub_height_m"]].to_numpy()
    ]
    page.chart(
        "Capacity factor", labels, [Trace("Capacity factor", turbines["capacity_factor"], "column", styles.BLUE)], "%"
    )


PAGES: dict[str, tuple[str, Callable[[Page], None]]] = {
    "size": ("Size", _size),
    "sensitivity": ("Sensitivity", _sensitivity),
    "compare": ("Scenarios", _compare),
    "wind": ("Wind", _wind),
    "risk": ("Risk", _risk),
    "monthly": ("Monthly", _monthly),
}


def study_sheets(study: str, project: Project, results: Results, source: str, changed_flags: str | None) -> list[Sheet]:
    """The study's own sheet, and then that of its charts' numbers if it has charts."""
    name, fill = PAGES[study]
    page = Page(name, project, results)
    put_heading(page.sheet, name, project, source)
    put_status(page.sheet, 2, changed_flags)
    fill(page)
    if study != "monthly":  # it is part of a valuation, whose warnings are on Summary
        put_warnings(page.sheet, page.row, results)
    return [page.sheet, *[page.data] * bool(page.sheet.charts)]
