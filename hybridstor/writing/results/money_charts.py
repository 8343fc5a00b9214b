"""The charts of a project's life: its income, its cash and its loan."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from hybridstor.language import Message, msg
from hybridstor.model.finance.statements import timeline
from hybridstor.model.finance.statements.cash_flow import cumulative_cash_flow, project_cash_flow
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.quantities import quantity
from hybridstor.studies.shared.results import Results
from hybridstor.writing.results.accounts import AccountsSheets
from hybridstor.writing.results.spans import time_label, year_title
from hybridstor.writing.results.stack import COLOURS, sources_in
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.chart_data import Trace, add_chart, label_step, money_axis
from hybridstor.writing.sheets.layout import Chart, Plot, Sheet

Size = tuple[int, int]
_CASH, _FLOW, _CUMULATIVE = msg("Cumulative cash"), msg("Cash flow"), msg("Cumulative")


def cash_chart(data: Sheet, project: Project, results: Results, finance: AccountsSheets, size_px: Size) -> Chart:
    """It follows the formulas where they are by year. Months beside half-years would stretch its axis."""
    if project.is_dated:
        years = results.tables["cash_flow"]
        flows = years["project_cash_flow"]
        traces = [
            Trace(_FLOW, flows, "column", styles.PALE_BLUE),
            Trace(_CUMULATIVE, flows.cumsum(), "line", styles.NAVY),
        ]
        return _by_year(data, project, msg("Cumulative cash, as run"), years["year"].tolist(), traces, size_px)
    plots = [
        Plot(_FLOW, finance.area(project_cash_flow), "column", styles.PALE_BLUE),
        Plot(_CUMULATIVE, finance.area(cumulative_cash_flow), "line", styles.NAVY),
    ]
    look: dict[str, Any] = {"x_title": msg("Year"), "label_every": label_step(finance.periods)}
    look |= money_axis(np.abs(finance.accounts[cumulative_cash_flow]).max())
    return Chart(_CASH, size_px, finance.sheet_of(project_cash_flow), finance.area(timeline.year), plots, **look)


def debt_chart(data: Sheet, project: Project, results: Results, size_px: Size) -> Chart:
    years = results.tables["cash_flow"].query("year > 0")
    prepaid = years["swept"] + years["balloon"]
    traces = [
        Trace(msg("Principal"), years["principal"], "column", styles.BLUE),
        Trace(msg("Interest"), years["interest"], "column", styles.PALE_BLUE),
        *([Trace(msg("Sweep and balloon"), prepaid, "column", styles.AMBER)] if prepaid.any() else []),
        Trace(msg("CFADS"), years["cfads"], "line", styles.GREEN),
    ]
    return _by_year(data, project, msg("Debt service, as run"), years["year"].tolist(), traces, size_px)


def income_chart(data: Sheet, project: Project, results: Results, size_px: Size) -> Chart:
    """A site with a demand mostly buys, so what it earns is what its bill falls by."""
    years, stack = results.tables["cash_flow"].query("year > 0"), results.tables["revenue_by_year"]
    traces = [Trace(quantity(name).label, stack[name], "column", COLOURS[name]) for name in sources_in(results)]
    if project.has_load:
        saved = stack["day_ahead_revenue"].to_numpy() + years["grid_only_cost"].to_numpy()
        traces[0] = traces[0]._replace(name=msg("Bill avoided, and sales"), values=saved)
    traces.append(Trace(msg("EBITDA"), years["ebitda"], "line", styles.NAVY))
    return _by_year(data, project, msg("Income and EBITDA, as run"), years["year"].tolist(), traces, size_px)


def cover_chart(data: Sheet, project: Project, results: Results, size_px: Size) -> Chart:
    periods = results.tables["periods"].dropna(subset="dscr")
    levels = (
        (msg("Lock-up"), project.debt.lock_up_dscr, styles.AMBER),
        (msg("Covenant"), project.debt.default_dscr, styles.RED),
    )
    traces = [Trace(msg("DSCR"), periods["dscr"], "column", styles.PALE_BLUE)]
    traces += [Trace(name, [level] * len(periods), "line", colour) for name, level, colour in levels if level]
    look: dict[str, Any] = {
        "size_px": size_px,
        "y_title": msg("DSCR"),
        "y_format": "0.0",
        "label_every": label_step(len(periods)),
    }
    chart_title = msg("DSCR against its covenant, as run")
    if not project.is_dated:
        return add_chart(data, chart_title, periods["year"].tolist(), traces, x_title=msg("Year"), **look)
    ends = [time_label(datetime.fromisoformat(day), "MM/yyyy") for day in periods["date"]]
    look["label_every"] = project.finance.periods_per_year * label_step(project.debt.tenor_years or 1, most=6)
    return add_chart(data, chart_title, ends, traces, **look)


def _by_year(
    data: Sheet, project: Project, title: Message, years: Sequence[int], traces: Sequence[Trace], size_px: Size
) -> Chart:
    axis = money_axis(max(np.abs(trace.values).max() for trace in traces))
    look = {"size_px": size_px, "x_title": year_title(project), "label_every": label_step(len(years)), **axis}
    return add_chart(data, title, years, traces, **look)
