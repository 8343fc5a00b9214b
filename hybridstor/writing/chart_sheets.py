"""The charts of a dispatch and a cash flow, and the sheet of numbers behind them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from hybridstor.model.project.project import Project
from hybridstor.studies.results import Results
from hybridstor.writing import cash_flow_sheet, styles
from hybridstor.writing.cash_flow_sheet import CashFlowSheet
from hybridstor.writing.layout import Area, Chart, Plot, Sheet
from hybridstor.writing.times import on_clock

NAME, DATA_NAME = "Charts", "Chart data"
_HEADER_ROW, _MONTH_COLUMN = 3, 8
_WIDE_PX, _HALF_PX, _ROWS_A_CHART = (1020, 410), (505, 410), 21
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def chart_sheets(project: Project, results: Results, cash_flow: CashFlowSheet | None) -> tuple[Sheet, Sheet]:
    table = results.tables["dispatch"].assign(without_storage=results.workings["step_revenue_without_storage"])
    table = table.assign(storage=table["revenue"] - table["without_storage"])
    steps_a_day = round(24 / project.profiles().timeline.step_h)
    table.index = on_clock(table.index, project.site.timezone)

    data = Sheet(DATA_NAME, (18, *[13] * 6, 3, 12, 16, 16), frozen=(_HEADER_ROW + 1, 0), landscape=False)
    data.put(0, 0, DATA_NAME, styles.TITLE)
    data.put(1, 0, "The week with the median storage revenue, and revenue by month in EUR.", styles.NOTE)
    week_charts = _week_charts(data, _typical_week(table, steps_a_day), steps_a_day, project)
    sheet = Sheet(NAME, (72, 73), landscape=False)
    sheet.put(0, 0, NAME, styles.TITLE)
    sheet.charts += [replace(chart, anchor=(2 + _ROWS_A_CHART * i, 0)) for i, chart in enumerate(week_charts)]
    row = 2 + _ROWS_A_CHART * len(week_charts)
    sheet.charts.append(replace(_monthly_chart(data, table, project), anchor=(row, 0)))
    if cash_flow:
        sheet.charts.append(replace(_cash_chart(cash_flow, results), anchor=(row, 1)))
    return sheet, data


def _typical_week(table: pd.DataFrame, steps_a_day: int) -> pd.DataFrame:
    """Of the whole weeks from a Monday, the one with the median storage revenue; a short series is shown whole."""
    steps = 7 * steps_a_day
    mondays = np.flatnonzero((table.index.day_of_week == 0) & (table.index == table.index.normalize()))
    starts = mondays[mondays + steps <= len(table)].tolist() or [0]
    starts.sort(key=lambda start: tuple(table[["storage", "revenue"]].iloc[start : start + steps].sum()))
    return table.iloc[starts[len(starts) // 2] :][:steps]


def _write_table(
    data: Sheet, column: int, labels: list[str], title: str, series: Mapping[str, pd.Series]
) -> list[Area]:
    """Labels and series side by side; returns the area of each, labels first."""
    data.put(_HEADER_ROW, column, title, styles.HEADER)
    data.put_row(_HEADER_ROW, column + 1, list(series), styles.RIGHT_HEADER)
    areas = [data.put_column(_HEADER_ROW + 1, column, labels, styles.TEXT)]
    for offset, values in enumerate(series.values(), 1):
        areas.append(data.put_column(_HEADER_ROW + 1, column + offset, (values + 0.0).tolist(), styles.number("")))
    return areas


def _week_charts(data: Sheet, week: pd.DataFrame, steps_a_day: int, project: Project) -> list[Chart]:
    # Labels are text, in one language, whatever the language of the Excel that shows them.
    labels = [f"{_DAYS[time.day_of_week]} {time.day} {_MONTHS[time.month - 1]} {time:%H:%M}" for time in week.index]
    series = {
        "Price": week["price"],
        "Discharge": week["discharge_mw"],
        "Charge": -week["charge_mw"],
        "Charged, %": 100 * week["stored_mwh"] / (project.battery.ceiling_mwh or 1),
        "Export": week["export_mw"],
        "Curtailed": week["curtailed_mw"],
    }
    times, price, discharge, charge, stored, export, curtailed = _write_table(data, 0, labels, "Time", series)
    price_line = Plot("Price (EUR/MWh, right)", price, "line", "#404040")
    battery = Chart(
        title=f"Battery dispatch in a typical week of {week.index[0].year}",
        anchor=(0, 0),
        size_px=_WIDE_PX,
        source=DATA_NAME,
        categories=times,
        plots=[
            Plot("Discharge (MW)", discharge, "column", styles.GREEN),
            Plot("Charge (MW)", charge, "column", styles.BLUE),
            Plot("State of charge (%, right)", stored, "line", styles.AMBER),
            price_line,
        ],
        y_title="MW",
        y_format="General",
        right_title="EUR/MWh, %",
        label_every=steps_a_day if len(week) > 2 * steps_a_day else steps_a_day // 8,
        gap_percent=0,
    )
    plant_plots = [
        Plot("Export", export, "column", "#9DC3E6"),
        Plot("Curtailed", curtailed, "column", "#F4A6A0"),
        price_line,
    ]
    plant = replace(battery, title="Export and curtailment in the same week", plots=plant_plots, right_title="EUR/MWh")
    return [chart for chart, asset in ((battery, project.battery), (plant, project.pv)) if asset.is_present]


def _monthly_chart(data: Sheet, table: pd.DataFrame, project: Project) -> Chart:
    months = table[["without_storage", "storage"]].groupby([table.index.year, table.index.month]).sum()
    labels = [f"{_MONTHS[month - 1]} {year % 100:02}" for year, month in months.index]
    series = {"Without storage": months["without_storage"], "Added by storage": months["storage"]}
    categories, *areas = _write_table(data, _MONTH_COLUMN, labels, "Month", series)
    shown = (project.pv.is_present, project.battery.is_present)
    looks = zip(series, areas, (styles.AMBER, styles.GREEN), shown, strict=True)
    plots = [Plot(name, area, "column", colour) for name, area, colour, is_shown in looks if is_shown]
    y_title, y_format = _money_axis(months.sum(axis=1).abs().max())
    every = -(-len(labels) // 13)
    return Chart(
        "Monthly revenue", (0, 0), _HALF_PX, DATA_NAME, categories, plots, y_title, y_format, label_every=every
    )


def _cash_chart(cash_flow: CashFlowSheet, results: Results) -> Chart:
    plots = [
        Plot("Cash flow", cash_flow.line("project_cash_flow"), "column", "#9DC3E6"),
        Plot("Cumulative", cash_flow.line("cumulative_cash_flow"), "line", styles.NAVY),
    ]
    y_title, y_format = _money_axis(np.abs(results.workings["cumulative_cash_flow"]).max())
    years, every = cash_flow.line("year"), 5 if cash_flow.years > 16 else 1
    title = "Cumulative cash"
    return Chart(title, (0, 0), _HALF_PX, cash_flow_sheet.NAME, years, plots, y_title, y_format, "Year", "", every)


def _money_axis(largest: float) -> tuple[str, str]:
    if largest >= 1e7:
        return "Million EUR", "#,##0,,"
    return ("Thousand EUR", "#,##0,") if largest >= 1e4 else ("EUR", "#,##0")
