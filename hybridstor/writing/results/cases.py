"""The sheets of the studies that set whole cases side by side: scenarios, and real years."""

import numpy as np
import pandas as pd

from hybridstor.language import msg
from hybridstor.model.project.scenario import BASE
from hybridstor.writing.results.differences import put_differences
from hybridstor.writing.results.page import Page
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.cells import cells_of
from hybridstor.writing.sheets.chart_data import Trace, waterfall
from hybridstor.writing.sheets.layout import Cell

# Every row is always there, so that a user's formula that points at one keeps its meaning.
_RETURNS = ("npv", "irr", "equity_irr", "payback_years", "lcoe", "capex", "debt", "gearing", "min_dscr", "llcr")
_REVENUES = ("total_revenue", "revenue", "storage_revenue")
_SHOWN = (*_RETURNS, "storage_npv", "storage_irr", *_REVENUES, "cycles", "curtailed_mwh")
_OF_A_YEAR = ("npv", "irr", "equity_irr", "min_dscr", *_REVENUES, "pv_hours", "wind_hours")


def scenarios(page: Page) -> None:
    cases, bridge = page.results.tables["cases"], page.results.tables["bridge"]
    page.explain_figures()
    page.across(msg("Side by side"), cases.reindex(columns=["scenario", *_SHOWN]), _SHOWN)
    base = page.results.case
    assert base
    put_differences(page, [base.in_scenario(name) for name in cases["scenario"]])
    base_npv = cases["npv"].iloc[0]
    for name, steps in bridge.groupby("scenario", sort=False):
        title = msg("NPV from the base case to {name}", name=name)
        labels = [BASE, *cells_of(steps["group"].tolist(), page.results.labels), str(name)]
        levels = [base_npv, *steps["npv"]]
        rows = {"group": [BASE, *steps["group"]], "npv_change": [0.0, *steps["npv_change"]], "npv": levels}
        page.table(title, pd.DataFrame(rows))
        page.chart(title, labels, waterfall(levels), "EUR", has_legend=False)
    if len(bridge):
        note = msg("Each step keeps the changes before it, so its size depends on their order. Their sum does not.")
        page.sheet.put_paragraph(page.row, note, styles.WRAPPED_NOTE)
        page.row += 2


def backtest(page: Page) -> None:
    table, figures = page.results.tables["backtest"], page.results.figures
    shown = list(_OF_A_YEAR)
    table = table.reindex(columns=["price_year", "mean_price_per_mwh", *shown])
    base_label = page.project.workbook.scenario or msg("Base case")
    page.widen(len(shown) + 2)
    page.explain_figures()
    page.figures(msg("Where the base case lies"), ["years_tested", "years_below_base"])
    base = pd.DataFrame([{name: figures.get(name) for name in shown}], dtype=float)
    # An undefined IRR is mostly the worst of all, so no statistic is given without it.
    statistics = [table[shown].agg(name, skipna=False).to_frame().T for name in ("min", "median", "mean", "max")]
    summary = pd.concat([base, *statistics], ignore_index=True)
    summary.insert(0, "figure", [base_label, msg("Lowest"), msg("Median"), msg("Mean"), msg("Highest")])
    page.across(msg("The base case and the real years"), summary, shown)
    rows = enumerate(shown, page.row - len(shown) - 1)
    page.fold(row for row, name in rows if name.endswith("_hours") and figures.get(name) is None)
    labels: list[Cell] = [*map(str, table["price_year"]), base_label]
    npvs = np.array([*table["npv"], figures["npv"]], dtype=float)
    order = np.argsort(npvs, kind="stable")
    is_base = order == len(table)
    traces = [
        Trace(msg("Real years"), np.where(is_base, np.nan, npvs[order]), "column", styles.PALE_BLUE),
        Trace(base_label, np.where(is_base, npvs[order], np.nan), "column", styles.NAVY),
    ]
    page.chart(msg("NPV, from lowest to highest"), [labels[position] for position in order], traces, "EUR")
    page.table(msg("Each real year, repeated for the whole life"), table)
