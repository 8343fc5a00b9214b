"""The sheets of the studies that give little more than tables."""

import pandas as pd

from hybridstor.model.project.inputs import INPUTS
from hybridstor.studies.shared.quantities import quantity
from hybridstor.writing.results.page import Page
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.chart_data import Trace


def sensitivity(page: Page) -> None:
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


def compare(page: Page) -> None:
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


def monthly(page: Page) -> None:
    table = page.results.tables["monthly"]
    page.table(f"Energy in year {page.project.dispatch.year}", table)
    parts = {
        "From the site": table["load_mwh"] * table["renewable_share"],
        "From the grid": table["load_mwh"] * (1 - table["renewable_share"]),
    }
    traces = [
        Trace(name, page.units.values("load_mwh", values), "column", colour)
        for (name, values), colour in zip(parts.items(), (styles.AMBER, styles.PALE_BLUE), strict=True)
    ]
    page.chart("Demand by month", table["month"].tolist(), traces, page.units.unit("MWh"))


def wind(page: Page) -> None:
    turbines = page.results.tables["turbines"]
    page.table("Weibull distribution at hub height", page.results.tables["weibull"])
    page.table("One turbine's year", turbines)
    if len(turbines) == 1:
        return
    labels = [
        name if pd.isna(height) else f"{name}, {height:g} m"
        for name, height in turbines[["turbine", "hub_height_m"]].to_numpy()
    ]
    page.chart(
        "Capacity factor", labels, [Trace("Capacity factor", turbines["capacity_factor"], "column", styles.BLUE)], "%"
    )
