"""A project's accounts, from the dispatch of each of its years."""

from collections.abc import Sequence

import numpy as np

from hybridstor.model.finance.ledger.ledger import Accounts
from hybridstor.model.finance.ledger.lines import Line
from hybridstor.model.finance.periods import by_period
from hybridstor.model.finance.run import Earlier, Run, health_of, later_assets, renewals_of
from hybridstor.model.finance.sizing_case import built_by, sizing_case
from hybridstor.model.finance.statements import (
    LEDGER,
    cash_flow,
    construction,
    contracts,
    costs,
    debt,
    earnings,
    returns,
    revenues,
    timeline,
)
from hybridstor.model.finance.statements.assets import asset_capex
from hybridstor.model.operation.life import Year, life
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.inputs import STORAGE
from hybridstor.model.project.project import Project

_SIZED_ON = (debt.sizing_cfads, debt.sizing_share)
_SIGNED = (*_SIZED_ON, debt.net_capex, construction.settled_share)


def case_accounts(
    project: Project,
    dispatcher: Dispatcher,
    years: Sequence[Year] | None = None,
    *,
    wanted: Line | None = None,
    signed: Accounts | None = None,
    shown_revenue: float = np.nan,
) -> Accounts:
    """Every line, or only what the `wanted` one needs. With `signed`, that case's loan is kept and not sized anew."""
    years = years or list(life(project, dispatcher))
    run = _run_of(project, dispatcher, years, of_parts=wanted is None or wanted in returns.OF_PARTS)
    if wanted is None:
        run = _with_the_year_shown(run, years, shown_revenue)
    if signed:
        return LEDGER.evaluate(run._replace(is_sized_apart=True), wanted, {line: signed[line] for line in _SIGNED})
    if not project.debt.tenor_years or wanted in returns.WITHOUT_DEBT:
        return LEDGER.evaluate(run, wanted)
    case = sizing_case(project)
    earlier = _earlier(case or project, dispatcher)
    if case is None:
        return LEDGER.evaluate(run._replace(earlier=earlier), wanted)
    # The gearing is of what is really spent, so that the tax of the sizing case is that of the loan that is signed.
    net_capex = LEDGER.evaluate(run, debt.net_capex)[debt.net_capex]
    other = _run_of(case, dispatcher, list(life(case, dispatcher)), of_parts=False)
    sized = LEDGER.evaluate(other._replace(earlier=earlier), fixed={debt.net_capex: net_capex})
    return LEDGER.evaluate(run._replace(is_sized_apart=True), wanted, {line: sized[line] for line in _SIZED_ON})


def _run_of(project: Project, dispatcher: Dispatcher, years: Sequence[Year], of_parts: bool) -> Run:
    """What storage and later assets add takes more dispatch, so it is worked out only where it matters."""
    totals, calendar = by_period(project, dispatcher, years), project.calendar

    def without(assets: tuple[str, ...]) -> object:
        return by_period(project, dispatcher, years, assets) if assets else totals

    is_replaced = project.tolling.price_per_kw_year or project.floor.price_per_kw_year
    on_margin = of_parts or is_replaced or any(line.asset == "battery" for line in project.opex.lines)
    storage = STORAGE if on_margin and project.has_storage else ()
    addition = later_assets(project) if of_parts else ()
    without_storage = without(storage)
    return Run(
        project,
        totals,
        without_storage,
        without_addition=without(addition),
        without_either=without(storage + addition) if addition else without_storage,
        health=health_of(years, calendar),
        cells_renewed=renewals_of(years, calendar),
    )


def _with_the_year_shown(run: Run, years: Sequence[Year], shown_revenue: float) -> Run:
    number, calendar = run.project.dispatch.year, run.calendar
    if np.isnan(shown_revenue):
        return run
    spans_two = calendar.is_dated and (run.project.start.month, run.project.start.day) != (1, 1)
    not_shown = run.totals.revenue[calendar.years == number].sum() - years[number - 1].totals.revenue
    return run._replace(shown_revenue=shown_revenue, revenue_not_shown=not_shown if spans_two else 0.0)


def _earlier(project: Project, dispatcher: Dispatcher) -> Earlier:
    if project.drawdown_year <= project.first_build_year or not project.debt.is_sculpted:
        return Earlier()
    earlier = built_by(project, project.drawdown_year - 1).with_values({"debt.max_gearing": 0.0})
    run = _run_of(earlier, dispatcher, list(life(earlier, dispatcher)), of_parts=False)
    lines = cash_flow.cfads, revenues.own_income, contracts.contracted_income
    return Earlier(*(LEDGER.evaluate(run, line)[line] for line in lines))


def discount_rate(project: Project) -> float | None:
    return LEDGER.evaluate(Run(project), returns.rate).value(returns.rate)


def binding_limit(accounts: Accounts) -> str:
    """What sets the size of the loan: gearing, interest or cover, or none if nothing is lent."""
    lines = debt.debt, debt.debt_by_gearing, debt.planned_debt, debt.by_net_value, timeline.tolerance
    amount, most, planned, net, tolerance = (accounts[line][0] for line in lines)
    holds = {"none": amount <= 0, "gearing": amount >= most, "interest": planned < net - tolerance}
    return next((name for name in holds if holds[name]), "cover")


def total_capex(project: Project) -> float:
    return float(LEDGER.evaluate(Run(project), earnings.capex)[earnings.capex].sum())


def storage_capex(project: Project) -> float:
    """With its part of the user's lines, which is all that they cost it once the running costs are taken out."""
    of_assets = LEDGER.evaluate(Run(project), earnings.capex)
    of_lines = LEDGER.evaluate(Run(project.with_values({"opex.name": None})), costs.own_storage_cost)
    own = sum(of_assets[asset_capex.of(name)].sum() for name in project.assets if name in STORAGE)
    return float(own + of_lines[costs.own_storage_cost].sum())
