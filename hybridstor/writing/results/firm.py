"""The sheet of the firm study."""

from hybridstor.language import Numeral, joined, msg
from hybridstor.studies.shared.quantities import quantity
from hybridstor.writing.results.page import Page
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.cells import in_units
from hybridstor.writing.sheets.chart_data import Trace, histogram

_SKIES = {"clear": msg("A clear day"), "cloudy": msg("A cloudy day")}
_LINES = {"low_mw": styles.GREY, "high_mw": "#B0B0B0"}
_LINES |= {"generation_mw": styles.AMBER, "load_mw": styles.RED, "output_mw": styles.NAVY}


def fill(page: Page) -> None:
    tables, figures, voice = page.results.tables, page.results.figures, page.voice
    size = ["storage_mwh", "storage_h", "tail", "violation_share", "worst_day_mwh", "top_up_mwh"]
    page.figures(msg("The size"), [*size, "days_sized", "days_left_out"])
    if "capex" in figures:
        valued = ["capex", "npv", "irr", "lcoe", "storage_npv", "storage_irr"]
        page.figures(msg("The project with that battery"), valued)
    page.table(msg("Steps with a violation, on measured production"), tables["violations"])
    if len(tables["skill"]):
        page.table(msg("The forecasts, in daylight"), tables["skill"])

    days = tables["days"][tables["days"]["tail"] == figures["tail"]]
    counts, edges = histogram(in_units("needed_mwh", days["needed_mwh"], voice))
    labels = [Numeral(f"{edge:g}") for edge in edges[1:]]
    trace = Trace(msg("Days"), counts, "column", styles.BLUE)
    x_title = msg("Up to, {unit}", unit=voice.unit("MWh"))
    page.chart(msg("Capacity needed by each day"), labels, [trace], msg("Days"), x_title=x_title, gap_percent=10)

    size_mwh = figures["storage_mwh"] or figures["worst_day_mwh"] or 1.0
    for sky, day in tables["example_days"].groupby("sky"):
        traces = [Trace(msg("State of charge (left)"), day["stored_mwh"] / size_mwh, "column", "#CFE8D2")]
        for name, colour in _LINES.items():
            traces.append(Trace(quantity(name).label, in_units(name, day[name], voice), "line", colour))
        title = joined([_SKIES[sky], day["time"].iloc[0][:10]], ": ")
        look = {"right_title": voice.unit("MW"), "label_every": max(len(day) // 12, 1), "gap_percent": 0}
        page.chart(title, day["time"].str[11:].tolist(), traces, "%", **look)
