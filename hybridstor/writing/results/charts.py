"""The charts of a dispatch and a cash flow."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hybridstor.language import Voice, joined, msg
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.quantities import quantity
from hybridstor.studies.shared.results import Results
from hybridstor.writing.results.accounts import AccountsSheets
from hybridstor.writing.results.money_charts import cash_chart, debt_chart
from hybridstor.writing.results.spans import by_step, step_labels, time_labels, typical_week
from hybridstor.writing.results.stack import COLOURS, sources_in
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.chart_data import ROWS_A_CHART, Trace, add_chart, chart_data_sheet, money_axis
from hybridstor.writing.sheets.layout import Chart, Sheet

_WIDE_PX, _HALF_PX = (1020, 410), (505, 410)
_MARKETS = {"day_ahead_revenue", "intraday_revenue", "afrr_revenue"}


def chart_sheets(project: Project, results: Results, finance: AccountsSheets | None) -> tuple[Sheet, Sheet]:
    table = by_step(project, results)
    steps_a_day = project.profiles().timeline.steps_a_day

    data = chart_data_sheet(msg("Chart data"))
    sheet = Sheet(msg("Charts"), (72, 73), landscape=False)
    sheet.put(0, 0, sheet.title, styles.TITLE)
    note = joined(
        [
            msg("The typical week is the one with the median storage revenue."),
            msg("Dates are those of the price series."),
        ]
    )
    sheet.put(1, 0, note, styles.NOTE)
    wide = list(_week_charts(data, typical_week(table, steps_a_day), steps_a_day, project))
    halves = [
        _monthly_chart(data, table, project, has_contracts=not set(sources_in(results)) <= _MARKETS),
        *([cash_chart(data, project, results, finance, _HALF_PX)] if finance else []),
    ]
    if _generates(project) and not project.has_load:
        halves.append(_duration_chart(data, table, project.voice))
    if finance and results.figures["debt"]:
        halves.append(debt_chart(data, project, results, _HALF_PX))
    places = [(row, 0) for row in range(len(wide))] + [(len(wide) + i // 2, i % 2) for i in range(len(halves))]
    for chart, (row, column) in zip(wide + halves, places, strict=True):
        sheet.charts.append(replace(chart, anchor=(2 + ROWS_A_CHART * row, column)))
    return sheet, data


def _week_charts(data: Sheet, week: pd.DataFrame, steps_a_day: int, project: Project) -> Iterator[Chart]:
    voice, labels, year = project.voice, time_labels(week), project.dispatch.year
    week = week.assign(**{name: week[name] * voice.factor("MW") for name in week.filter(regex="_mw$")})
    price_unit = voice.unit("EUR/MWh")
    prices = week.get("buy_price", week["price"]) * voice.factor("EUR/MWh")
    price = Trace(msg("Price ({unit}, right)", unit=price_unit), prices, "line", "#404040")
    look: dict[str, Any] = {"size_px": _WIDE_PX, "y_title": voice.unit("MW"), "y_format": "General", "gap_percent": 0}
    look["label_every"] = steps_a_day if len(week) > 2 * steps_a_day else steps_a_day // 8
    look["on_axis"] = step_labels(week)
    stores = []
    if project.battery.is_present:
        stores.append((msg("Battery"), "discharge_mw", "charge_mw", "stored_mwh", project.battery.nameplate_mwh))
    if "hydrogen_mwh" in week:
        stores.append((msg("Hydrogen"), "fuel_cell_mw", "electrolyser_mw", "hydrogen_mwh", project.tank.energy_mwh))
    full, level, right_title = 100, msg("Stored (% of nameplate, right)"), joined([price_unit, "%"], ", ")
    if voice.kilo:  # percentages would flatten prices per kWh, which share their axis
        full, level, right_title = 1, msg("Stored (share of nameplate, right)"), msg("{unit}, share", unit=price_unit)
    for store, discharge, charge, stored, size_mwh in stores:
        traces = [
            Trace(msg("Discharge"), week[discharge], "column", styles.GREEN),
            Trace(msg("Charge"), -week[charge], "column", styles.BLUE),
            Trace(level, full * week[stored] / size_mwh, "line", styles.AMBER),
            price,
        ]
        title = msg("{store} dispatch in a typical week of year {year}", store=store, year=year)
        yield add_chart(data, title, labels, traces, right_title=right_title, **look)
    if "afrr_up_mw" in week:
        traces = [
            Trace(msg("Upward reserve"), week["afrr_up_mw"], "column", styles.BLUE),
            Trace(msg("Downward reserve"), -week["afrr_down_mw"], "column", styles.PALE_BLUE),
            Trace(msg("Discharge less charge"), week["discharge_mw"] - week["charge_mw"], "line", styles.AMBER),
        ]
        yield add_chart(data, msg("Reserve in a typical week of year {year}", year=year), labels, traces, **look)
    if project.has_load:
        bought = np.minimum(week["import_mw"], week["load_mw"] - week["unmet_mw"])
        traces = [
            Trace(msg("From the site"), week["load_mw"] - week["unmet_mw"] - bought, "column", styles.AMBER),
            Trace(msg("From the grid"), bought, "column", styles.PALE_BLUE),
            Trace(msg("Unmet"), week["unmet_mw"], "column", styles.RED),
            Trace(msg("Generation"), week["generation_mw"], "line", styles.NAVY),
        ]
        yield add_chart(data, msg("Demand in a typical week of year {year}", year=year), labels, traces, **look)
    elif _generates(project):
        traces = [
            Trace(msg("Export"), week["export_mw"], "column", styles.PALE_BLUE),
            Trace(msg("Curtailed"), week["curtailed_mw"], "column", "#F4A6A0"),
            price,
        ]
        title = msg("Export and curtailment in a typical week of year {year}", year=year)
        yield add_chart(data, title, labels, traces, right_title=price_unit, **look)


def _monthly_chart(data: Sheet, table: pd.DataFrame, project: Project, has_contracts: bool) -> Chart:
    others = [name for name in ("intraday_revenue", "afrr_revenue") if name in table]
    months = table[["without_storage", "storage", *others]].resample("MS").sum()
    traces = []
    if _generates(project) or project.has_load:
        traces.append(Trace(msg("Without storage"), months["without_storage"], "column", styles.AMBER))
    if project.has_storage:
        added = msg("Added by storage, day-ahead") if others else msg("Added by storage")
        traces.append(Trace(added, months["storage"], "column", styles.GREEN))
    traces += [Trace(quantity(name).label, months[name], "column", COLOURS[name]) for name in others]
    title = msg("Monthly revenue, after the bill") if project.has_load else msg("Monthly revenue")
    title = msg("{title}, before contracts", title=title) if has_contracts else title
    look = {"size_px": _HALF_PX, "label_every": -(-len(months) // 13), **money_axis(months.sum(axis=1).abs().max())}
    return add_chart(data, title, time_labels(months, "MMM" if len(months) <= 12 else "MMM yy"), traces, **look)


def _generates(project: Project) -> bool:
    return project.pv.is_present or project.wind.is_present


def _duration_chart(data: Sheet, table: pd.DataFrame, voice: Voice) -> Chart:
    shares = np.linspace(0, 1, 101)
    powers = table[["generation_mw", "export_mw"]] * voice.factor("MW")
    traces = [
        Trace(msg("Generation"), np.quantile(powers["generation_mw"], 1 - shares), "line", styles.AMBER),
        Trace(msg("Export"), np.quantile(powers["export_mw"], 1 - shares), "line", styles.NAVY),
    ]
    labels = [f"{share:.0%}" for share in shares]
    axes = {"y_title": voice.unit("MW"), "y_format": "General", "x_title": msg("Share of the time at or above")}
    return add_chart(
        data, msg("Duration curve"), labels, traces, size_px=_HALF_PX, label_every=20, on_axis=labels, **axes
    )
