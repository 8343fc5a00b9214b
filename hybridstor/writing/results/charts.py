"""The charts of a dispatch and a cash flow."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from hybridstor.model.project.project import Project
from hybridstor.studies.shared.results import Results
from hybridstor.writing.results.finance.sheets import FinanceSheets
from hybridstor.writing.results.spans import by_month, by_step, step_labels, typical_week
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.chart_data import (
    HALF_PX,
    ROWS_A_CHART,
    WIDE_PX,
    Trace,
    add_chart,
    chart_data_sheet,
    money_axis,
)
from hybridstor.writing.sheets.layout import Chart, Plot, Sheet
from hybridstor.writing.sheets.units import units_of

NAME, DATA_NAME = "Charts", "Chart data"


def chart_sheets(project: Project, results: Results, cash_flow: FinanceSheets | None) -> tuple[Sheet, Sheet]:
    table = by_step(project, results)
    steps_a_day = project.profiles().timeline.steps_a_day

    data, sheet = chart_data_sheet(DATA_NAME), Sheet(NAME, (72, 73), landscape=False)
    sheet.put(0, 0, NAME, styles.TITLE)
    sheet.put(1, 0, "The typical week is the one with the median storage revenue.", styles.NOTE)
    wide = list(_week_charts(data, typical_week(table, steps_a_day), steps_a_day, project))
    halves = [_monthly_chart(data, table, project), *([_cash_chart(cash_flow, results)] if cash_flow else [])]
    if _generates(project) and not project.has_load:
        halves.append(_duration_chart(data, table))
    if cash_flow and results.figures["debt"]:
        halves.append(_debt_chart(data, results))
    places = [(row, 0) for row in range(len(wide))] + [(len(wide) + i // 2, i % 2) for i in range(len(halves))]
    for chart, (row, column) in zip(wide + halves, places, strict=True):
        sheet.charts.append(replace(chart, anchor=(2 + ROWS_A_CHART * row, column)))
    return sheet, data


def _week_charts(data: Sheet, week: pd.DataFrame, steps_a_day: int, project: Project) -> Iterator[Chart]:
    labels = step_labels(week)
    units, year = units_of(project), week.index[0].year
    power, week = (
        units.unit("MW"),
        week.assign(**{name: week[name] * units.factor("MW") for name in week.filter(regex="_mw$")}),
    )
    price = Trace("Price (EUR/MWh, right)", week.get("buy_price", week["price"]), "line", "#404040")
    every = steps_a_day if len(week) > 2 * steps_a_day else steps_a_day // 8
    look = {"size_px": WIDE_PX, "y_title": power, "y_format": "General", "label_every": every, "gap_percent": 0}
    stores = (
        (
            "Battery",
            "discharge_mw",
            "charge_mw",
            "stored_mwh",
            project.battery.nameplate_mwh * project.battery.is_present,
        ),
        (
            "Hydrogen",
            "fuel_cell_mw",
            "electrolyser_mw",
            "hydrogen_mwh",
            project.tank.energy_mwh * ("hydrogen_mwh" in week),
        ),
    )
    for name, discharge, charge, stored, size_mwh in (store for store in stores if store[-1]):
        traces = [
            Trace("Discharge", week[discharge], "column", styles.GREEN),
            Trace("Charge", -week[charge], "column", styles.BLUE),
            Trace("Stored (% of nameplate, right)", 100 * week[stored] / size_mwh, "line", styles.AMBER),
            price,
        ]
        yield add_chart(
            data, f"{name} dispatch in a typical week of {year}", labels, traces, right_title="EUR/MWh, %", **look
        )
    if project.has_load:
        bought = np.minimum(week["import_mw"], week["load_mw"] - week["unmet_mw"])
        traces = [
            Trace("From the site", week["load_mw"] - week["unmet_mw"] - bought, "column", styles.AMBER),
            Trace("From the grid", bought, "column", styles.PALE_BLUE),
            Trace("Unmet", week["unmet_mw"], "column", styles.RED),
            Trace("Generation", week["generation_mw"], "line", styles.NAVY),
        ]
        yield add_chart(data, f"Demand in a typical week of {year}", labels, traces, **look)
    elif _generates(project):
        traces = [
            Trace("Export", week["export_mw"], "column", styles.PALE_BLUE),
            Trace("Curtailed", week["curtailed_mw"], "column", "#F4A6A0"),
            price,
        ]
        yield add_chart(
            data, f"Export and curtailment in a typical week of {year}", labels, traces, right_title="EUR/MWh", **look
        )


def _monthly_chart(data: Sheet, table: pd.DataFrame, project: Project) -> Chart:
    months = by_month(table)
    labels = list(months.index)
    traces = [Trace("Without storage", months["without_storage"], "column", styles.AMBER)] * (
        _generates(project) or project.has_load
    )
    traces += [Trace("Added by storage", months["storage"], "column", styles.GREEN)] * project.has_storage
    axis = money_axis(months.sum(axis=1).abs().max())
    every = -(-len(labels) // 13)
    return add_chart(
        data,
        "Monthly revenue" + ", after the bill" * project.has_load,
        labels,
        traces,
        size_px=HALF_PX,
        label_every=every,
        **axis,
    )


def _cash_chart(cash_flow: FinanceSheets, results: Results) -> Chart:
    plots = [
        Plot("Cash flow", cash_flow.line("project_cash_flow"), "column", styles.PALE_BLUE),
        Plot("Cumulative", cash_flow.line("cumulative_cash_flow"), "line", styles.NAVY),
    ]
    axis = money_axis(np.abs(results.workings["cumulative_cash_flow"]).max())
    years, every = cash_flow.timeline, 5 if cash_flow.years > 16 else 1
    source = cash_flow.sheet_of("project_cash_flow")
    return Chart("Cumulative cash", HALF_PX, source, years, plots, x_title="Year", label_every=every, **axis)


def _generates(project: Project) -> bool:
    return project.pv.is_present or project.wind.is_present


def _duration_chart(data: Sheet, table: pd.DataFrame) -> Chart:
    shares = np.linspace(0, 1, 101)
    looks = (("Generation", "generation_mw", styles.AMBER), ("Export", "export_mw", styles.NAVY))
    traces = [Trace(name, np.quantile(table[column], 1 - shares), "line", colour) for name, column, colour in looks]
    look = {"y_title": "MW", "y_format": "General", "x_title": "Share of the time at or above", "label_every": 20}
    return add_chart(data, "Duration curve", [f"{share:.0%}" for share in shares], traces, size_px=HALF_PX, **look)


def _debt_chart(data: Sheet, results: Results) -> Chart:
    lines = {name: results.workings[name][1:] for name in ("year", "principal", "interest", "cfads")}
    traces = [
        Trace("Principal", lines["principal"], "column", styles.BLUE),
        Trace("Interest", lines["interest"], "column", styles.PALE_BLUE),
        Trace("CFADS", lines["cfads"], "line", styles.GREEN),
    ]
    axis = money_axis(np.abs(lines["cfads"]).max())
    return add_chart(
        data,
        "Debt service, as run",
        lines["year"].tolist(),
        traces,
        size_px=HALF_PX,
        x_title="Year",
        label_every=2,
        **axis,
    )
