"""The sheet of the revenue stack."""

from dataclasses import replace

import pandas as pd

from hybridstor.language import Message, Text, msg
from hybridstor.studies.shared.quantities import STACK, quantity
from hybridstor.studies.shared.results import Results
from hybridstor.writing.results.page import Page
from hybridstor.writing.results.spans import time_labels, year_title
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.chart_data import Trace

COLOURS = {
    "day_ahead_revenue": styles.GREEN,
    "intraday_revenue": styles.PALE_BLUE,
    "afrr_revenue": styles.BLUE,
    "ppa_revenue": styles.AMBER,
    "tolling_revenue": "#8064A2",
    "floor_revenue": "#8064A2",  # never both
    "capacity_revenue": styles.GREY,
    "balancing_revenue": "#F4A6A0",
}
_BASIS = msg(
    "Years are in their own money, as in the cash flow. Months are at year-0 prices. Both are before the generation "
    "tax. Amounts per MW are what the battery adds to the site, over its rated power."
)


def sources_in(results: Results) -> list[str]:
    """The day-ahead market, and any other market or contract that ever pays or costs."""
    tables = [results.tables[name] for name in ("revenue_by_year", "revenue_by_month") if name in results.tables]
    first, *others = COLOURS
    return [first, *(name for name in others if any(table[name].abs().max() > 0.005 for table in tables))]


def fill(page: Page) -> None:
    page.sheet.put_paragraph(3, _BASIS, styles.WRAPPED)
    page.row += 1
    if (years := page.results.tables.get("revenue_by_year")) is not None:
        labels: list[Text] = [str(year) for year in years["year"]]
        _chart_and_tables(page, msg("Revenue by year"), years, labels, x_title=year_title(page.project))
    months = page.results.tables["revenue_by_month"]
    names = time_labels(pd.DataFrame(index=pd.to_datetime([f"2001-{month}" for month in months["month"]])), "MMM")
    page.results = replace(page.results, labels=dict(zip(map(str, months["month"]), names, strict=True)))
    title = msg("Revenue by month, in year {year}", year=page.project.dispatch.year)
    _chart_and_tables(page, title, months.astype({"month": str}), [*names])


def _chart_and_tables(page: Page, title: Message, table: pd.DataFrame, labels: list[Text], **look: Text) -> None:
    sources = sources_in(page.results)
    traces = [Trace(quantity(name).label, table[name], "column", COLOURS[name]) for name in sources]
    total = Trace(quantity("total_revenue").label, table["total_revenue"], "points", styles.NAVY)
    page.chart(title, labels, [*traces, total], "EUR", **look)
    period, shown = table.columns[0], [name for name in STACK if name in (*sources, "total_revenue")]
    page.table(title, table[[period, *shown]])
    if "total_revenue_per_mw" in table:
        page.table(msg("What the battery adds, per MW"), table[[period, *(f"{name}_per_mw" for name in shown)]])
