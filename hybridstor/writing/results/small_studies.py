"""The sheets of the studies that give little more than tables."""

import pandas as pd

from hybridstor.language import Numeral, joined, msg
from hybridstor.model.project.inputs import INPUTS
from hybridstor.studies.shared.quantities import quantity
from hybridstor.writing.results.page import Page
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.cells import cells_of, in_units
from hybridstor.writing.sheets.chart_data import Trace


def sensitivity(page: Page) -> None:
    tables, base = page.results.tables, page.results.figures["npv"] or 0.0
    break_evens = ["breakeven_capex", "breakeven_ppa_price", "breakeven_tolling_price"]
    page.figures(msg("The base case"), ["npv", "irr", "capex", *break_evens])
    change, tornado = page.project.sensitivity.change, tables["tornado"][::-1]
    traces = [
        Trace(msg("Lower by {change:.0%}", change=change), tornado["npv_low"] - base, "bar", styles.AMBER),
        Trace(msg("Higher by {change:.0%}", change=change), tornado["npv_high"] - base, "bar", styles.BLUE),
    ]
    page.chart(msg("Change in NPV"), cells_of(tornado["input"].tolist(), page.results.labels), traces, "EUR")
    page.table(msg("Each input, lower and higher by {change:.0%} of itself", change=change), tables["tornado"])
    rates = tables["discount_rates"]
    looks = (("npv", styles.NAVY), ("best_npv", styles.GREEN))
    traces = [Trace(quantity(name).label, rates[name], "line", colour) for name, colour in looks if name in rates]
    labels = [Numeral(f"{rate * 100:g}%") for rate in rates["discount_rate"]]
    page.chart(msg("NPV by discount rate"), labels, traces, "EUR")
    sized = msg("first as stated, and then the best size and its NPV") if "best_npv" in rates else None
    page.table(joined([msg("By discount rate"), sized], ": "), rates)
    page.table(joined([msg("By price year"), sized], ": "), tables["price_years"])


def compare(page: Page) -> None:
    table = page.results.tables["scenarios"]
    names = ["npv", "irr", "payback_years", "lcoe", "lcoe_with_penalty", "npc", "capex", "storage_irr", "storage_npv"]
    names += ["revenue", "storage_revenue", "cycles"]
    names += ["curtailed_mwh", "renewable_share", "unmet_mwh", "hydrogen_peak_kg"]
    names += ["intraday_revenue", "afrr_revenue", "total_revenue", "recovered_mwh"]
    page.explain_figures()
    page.across(msg("Side by side"), table, [*(name for name in table if name in INPUTS), *names])


def monthly(page: Page) -> None:
    table = page.results.tables["monthly"]
    page.table(msg("Energy in year {year}", year=page.project.dispatch.year), table)
    own, load = table["renewable_share"], table["load_mwh"]
    traces = [
        Trace(msg("From the site"), in_units("load_mwh", load * own, page.voice), "column", styles.AMBER),
        Trace(msg("From the grid"), in_units("load_mwh", load * (1 - own), page.voice), "column", styles.PALE_BLUE),
    ]
    page.chart(msg("Demand by month"), table["month"].tolist(), traces, page.voice.unit("MWh"))


def wind(page: Page) -> None:
    turbines = page.results.tables["turbines"]
    page.table(msg("Weibull distribution at hub height"), page.results.tables["weibull"])
    page.table(msg("One turbine's year"), turbines)
    if len(turbines) == 1:
        return
    labels = [
        name if pd.isna(height) else joined([name, Numeral(f"{height:g} m")], ", ")
        for name, height in turbines[["turbine", "hub_height_m"]].to_numpy()
    ]
    trace = Trace(msg("Capacity factor"), turbines["capacity_factor"], "column", styles.BLUE)
    page.chart(msg("Capacity factor"), labels, [trace], "%")
