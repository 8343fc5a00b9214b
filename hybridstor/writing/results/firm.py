"""The sheet of the firm study."""

from hybridstor.writing.results.page import Page
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.chart_data import Trace, histogram


def fill(page: Page) -> None:
    tables, figures, units = page.results.tables, page.results.figures, page.units
    size = ["storage_mwh", "storage_h", "tail", "violation_share", "worst_day_mwh", "top_up_mwh"]
    page.figures("The size", [*size, "days_sized", "days_left_out"])
    if "capex" in figures:
        page.figures("The project with that battery", ["capex", "npv", "irr", "lcoe", "storage_npv", "storage_irr"])
    page.table("Steps with a violation, on measured production", tables["violations"])
    if len(tables["skill"]):
        page.table("The forecasts, in daylight", tables["skill"])

    needed = units.values("needed_mwh", tables["days"][tables["days"]["tail"] == figures["tail"]]["needed_mwh"])
    counts, edges = histogram(needed)
    labels, trace = [f"{edge:g}" for edge in edges[1:]], Trace("Days", counts, "column", styles.BLUE)
    page.chart(
        "Capacity needed by each day", labels, [trace], "Days", x_title=f"Up to, {units.unit('MWh')}", gap_percent=10
    )

    size_mwh = figures["storage_mwh"] or figures["worst_day_mwh"] or 1.0
    lines = {
        "low_mw": styles.GREY,
        "high_mw": "#B0B0B0",
        "generation_mw": styles.AMBER,
        "load_mw": styles.RED,
        "output_mw": styles.NAVY,
    }
    for sky, day in tables["example_days"].groupby("sky"):
        traces = [Trace("State of charge (left)", day["stored_mwh"] / size_mwh, "column", "#CFE8D2")]
        traces += [
            Trace(units.quantity(name).label, units.values(name, day[name]), "line", colour)
            for name, colour in lines.items()
        ]
        look = {"right_title": units.unit("MW"), "label_every": max(len(day) // 12, 1), "gap_percent": 0}
        page.chart(f"A {sky} day: {day['time'].iloc[0][:10]}", day["time"].str[11:].tolist(), traces, "%", **look)
