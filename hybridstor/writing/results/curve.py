"""The sheet of the price curve."""

from hybridstor.language import Message, joined, listed, msg
from hybridstor.model.operation.prices import spread_hours
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import MARKET_OUTPUTS
from hybridstor.studies.shared.quantities import quantity
from hybridstor.writing.results.page import Page
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.cells import in_units, unit_of
from hybridstor.writing.sheets.chart_data import Trace
from hybridstor.writing.sheets.layout import PlotKind

_COLOURS = {"baseload": styles.NAVY, "pv_capture": styles.AMBER, "wind_capture": styles.GREEN, "spread": styles.RED}
_KINDS: dict[str, PlotKind] = {"asked": "points", "reached": "line"}


def fill(page: Page) -> None:
    table = page.results.tables["curve"].dropna(axis="columns", how="all")
    page.widen(table.shape[1])
    page.sheet.put_paragraph(3, _basis(page.project), styles.WRAPPED)
    page.row += 1
    page.table(msg("Asked and reached"), table)
    years = [str(year) for year in table["calendar_year"]]
    look = {"x_title": msg("Year"), "label_every": -(-len(years) // 15), "on_axis": years if len(years) <= 30 else ()}
    traces = [
        Trace(quantity(name).label, in_units(name, table[name], page.voice), kind, colour)
        for figure, colour in _COLOURS.items()
        for stage, kind in _KINDS.items()
        if (name := f"{figure}_{stage}") in table
    ]
    page.chart(msg("Prices by year"), years, traces, unit_of("baseload_reached", page.voice), **look)
    hours = [
        Trace(quantity(name).label, table[name], "column", colour)
        for name, colour in (("negative_hours", styles.RED), ("zero_hours", styles.PALE_BLUE))
    ]
    page.chart(msg("Hours at or below zero"), years, hours, "h", **look)
    if "battery_income_per_mw" in table:
        income = Trace(quantity("battery_income_per_mw").label, table["battery_income_per_mw"], "column", styles.GREEN)
        page.chart(msg("The battery's income per MW"), years, [income], "EUR", **look)


def _basis(project: Project) -> Message:
    money = msg("In the money of {year}.", year=project.curve.money_year or project.first_calendar_year - 1)
    if project.prices.terms == "nominal":
        money = msg("In the money of each year.")
    spread = msg("The spread is each day's dearest {hours:g} h less its cheapest.", hours=spread_hours(project))
    markets = [MARKET_OUTPUTS[name] for name in project.capture_profiles if MARKET_OUTPUTS[name] in project.series]
    capture = msg("Capture prices are weighted by the project's own output.") if project.capture_profiles else None
    if markets:
        capture = msg("Capture prices are weighted by {series}, or else by the project's own.", series=listed(markets))
    is_scaled = project.prices.level != 1 or project.prices.level_by_year or project.prices.spread_by_year
    scaled = msg("What is reached includes the price level and its indices.") if is_scaled else None
    income = msg("The battery's income is what it adds in the markets, before any contract.")
    return joined([money, spread, capture, scaled, income if project.battery.is_present else None])
