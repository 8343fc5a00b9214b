"""Warnings from the accounts: about the loan, its service, the user's cost lines, and what the battery is paid for."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from hybridstor.language import Key, Message, at, joined, listed, msg, plural
from hybridstor.model.finance.ledger.ledger import Accounts
from hybridstor.model.finance.run import Run, later_assets
from hybridstor.model.finance.sizing_case import in_its_sizing_scenario
from hybridstor.model.finance.statements import (
    assets,
    cash_flow,
    checks,
    contracts,
    costs,
    cover,
    earnings,
    operation,
    waterfall,
)
from hybridstor.model.finance.statements import debt as loan
from hybridstor.model.project.calendar import day_of
from hybridstor.model.project.declare import as_text
from hybridstor.model.project.inputs import ASSETS
from hybridstor.model.project.inputs.costs import WHOLE_SITE
from hybridstor.model.project.project import Project
from hybridstor.model.project.scenario import BASE, in_the_scenario
from hybridstor.studies.shared.severity import Severity, graded

_MOST_USUAL_GEARING = 0.9
_CENT = 0.01
_ON_THE_ASSETS = ("capex_share", "cost_per_kw", "cost_per_kwh")


def money_advice(project: Project, accounts: Accounts) -> Iterator[Message]:
    if project.battery.is_present:
        yield from _on_the_battery(project, accounts)
    if project.ppa.baseload_mw:
        yield from _on_the_baseload(project, accounts)
    if project.capex.lines or project.opex.lines:
        yield from _on_the_lines(project, accounts)
        yield from _on_later_assets(project)
    if project.debt.tenor_years:
        yield from _on_the_size(project, accounts)
        yield from _on_the_service(project, accounts)


def _when(project: Project, holds: ArrayLike) -> Message:
    """How many periods, and the first."""
    periods, calendar = np.flatnonzero(holds), project.calendar
    if not calendar.is_dated:
        first_year = int(calendar.years[periods[0]])
        return plural(
            "{count} year, year {first}", "{count:,} years, first year {first}", len(periods), first=first_year
        )
    first_day = day_of(calendar.last_days(project.start)[periods[0]]).isoformat()
    return plural(
        "{count} period, which ends on {first}",
        "{count:,} periods, of which the first ends on {first}",
        len(periods),
        first=first_day,
    )


def _on_the_battery(project: Project, accounts: Accounts) -> Iterator[Message]:
    battery = project.battery
    terms = (
        (project.tolling, contracts.tolling_on),
        (project.floor, contracts.floor_on),
        (project.capacity, contracts.capacity_on),
    )
    in_force = [line for contract, line in terms if contract.price_per_kw_year]
    is_always_paid = bool(battery.balancing_income_per_year or battery.balancing_per_kw_year)
    is_paid = is_always_paid or bool(in_force)
    if not is_paid and battery.renewal == "none":
        return
    runs = accounts[assets.running.of("battery")] > 0
    if battery.renewal != "none" and (is_low := runs & (accounts[operation.health] < battery.renew_below)).any():
        cause = msg(
            "cells are not renewed for year {year}, since new ones would not earn their price in the years left.",
            year=int(project.calendar.years[is_low][0]),
        )
        yield at(project.where("battery.skip_late_renewal"), cause)
    paid = runs & (is_always_paid | np.any([accounts[line] > 0 for line in in_force], axis=0))
    if is_paid and (least := accounts[contracts.deliverable][paid].min(initial=1)) < 1 - 1e-9:
        yield msg(
            "The battery's contracts pay for what it can deliver, which falls to {share:.0%} with its availability, "
            "its ageing and the grid's limits.",
            share=float(least),
        )


def _on_the_baseload(project: Project, accounts: Accounts) -> Iterator[Message]:
    ppa, generated_mwh = project.ppa, accounts[operation.renewable_mwh]
    beyond_mwh = ppa.baseload_mw * accounts[operation.hours] - (1 - ppa.share) * generated_mwh
    is_short = project.calendar.summed(beyond_mwh * accounts[contracts.ppa_on]) > _CENT
    if is_short.any():
        cause = msg(
            "the PPA sells more than the site generates, first in year {year}. The rest is bought in the market, and "
            "its gain or loss is in the returns. Check this and ppa.years.",
            year=int(project.calendar.years[project.calendar.year_ends][is_short][0]),
        )
        yield at(project.where("ppa.baseload_mw"), cause)


def _on_the_lines(project: Project, accounts: Accounts) -> Iterator[Message]:
    run = Run(project)
    for key, table, amount in (
        ("capex.name", costs.CAPEX_LINES, costs.line_capex),
        ("opex.name", costs.OPEX_LINES, costs.line_opex),
    ):
        for item in table.items(run):
            line = costs.line_of(run, item)
            is_set_aside = line.asset == "battery" and not project.battery.modules  # as in a case with no battery
            if any(line.terms.values()) and not accounts.value(amount.of(item)) and not is_set_aside:
                cause = msg("this line comes to nothing. Check its amounts, its asset and its years.")
                yield at(project.where(key), at(line.name, cause))


def _on_later_assets(project: Project) -> Iterator[Message]:
    """A contingency for the whole site is measured on one year's assets, so putting one off would seem to save it."""
    if not (later := later_assets(project)):
        return
    measured = [line for line in project.capex.lines if any(map(line.terms.get, _ON_THE_ASSETS))]
    with_no_year = [line.name for line in measured if line.asset == WHOLE_SITE and "year" not in line.terms]
    years = {project.year_paid(line) for line in measured}
    if with_no_year and (spared := [name for name in later if project.assets[name].build_year not in years]):
        cause = msg(
            "{lines}: measured only on what is built in year {year}, and not on: {assets}. For those, add a row with "
            "their capex.year.",
            lines=listed(with_no_year),
            year=project.first_build_year,
            assets=listed(ASSETS[name] for name in spared),
        )
        yield at(project.where("capex.name"), cause)


def _on_the_size(project: Project, accounts: Accounts) -> Iterator[Message]:
    debt, gearing = project.debt, accounts.value(cover.gearing)
    if gearing and not (debt.interest_rate or debt.rate_by_year):
        yield at(project.where("debt.interest_rate"), "the debt bears no interest.")
    if gearing and debt.max_gearing is None and gearing > _MOST_USUAL_GEARING:
        cause = msg("empty, so the loan funds {share:.0%} of all uses. State the lender's limit.", share=gearing)
        yield at(project.where("debt.max_gearing"), cause)
    if not debt.is_sculpted or debt.max_gearing == 0:
        return
    if debt.sizing_scenario:
        yield from _on_the_sizing_scenario(project)
    if any(asset.build_year != project.drawdown_year for asset in project.assets.values()):
        yield msg(
            "The loan is sized only on the assets built in year {year}, which it funds. Its DSCR, LLCR and PLCR are "
            "of the whole company, with the other assets' income.",
            year=project.drawdown_year,
        )
    repaid, unlimited = accounts[loan.planned_debt][0], accounts[loan.by_present_value][0]
    if repaid < unlimited - _CENT:
        cause = msg(
            "The loan can be at most {most:,.0f} EUR, not {unlimited:,.0f}, and may be repaid early, because it must "
            "pay its interest at the DSCR even when CFADS is weakest.",
            most=repaid,
            unlimited=unlimited,
        )
        is_renewed = not debt.maintenance_years and (accounts[earnings.renewals] * accounts[loan.repaying]).any()
        yield joined([cause, msg("debt.maintenance_years saves ahead for renewals.") if is_renewed else None])


def _on_the_sizing_scenario(project: Project) -> Iterator[Message]:
    """An override holds in every scenario, so it can take the lender's haircut away."""
    case = in_its_sizing_scenario(project)
    if case is project:
        return
    yield from (in_the_scenario(case.scenario, note) for note in case.notes if note not in project.notes)
    own = {key: value for key, value in case.by_scenario[case.scenario].values.items() if not key.startswith("debt.")}
    # As text, the gaps in two tables are equal.
    lost = [
        key for key, value in own.items() if (used := case.value(key)) is not value and as_text(used) != as_text(value)
    ]
    if lost and case.scenario != BASE:
        cause = msg(
            "the loan is sized on {name} without its own {keys}, since a value that is varied holds in every scenario.",
            name=case.scenario,
            keys=listed(map(Key, lost)),
        )
        yield at(project.where("debt.sizing_scenario"), cause)


def _on_the_service(project: Project, accounts: Accounts) -> Iterator[Message]:
    debt = project.debt
    if (is_negative := (accounts[cash_flow.cfads] < 0) & (accounts[loan.repaying] > 0)).any():
        negative = msg("CFADS is negative within the tenor, in {when}.", when=_when(project, is_negative))
        yield graded(Severity.DEFAULT_RISK, negative)
    lowest = accounts.value(cover.min_dscr)
    if lowest is None:
        return
    sized_at = min(filter(None, (debt.contracted_dscr or debt.target_dscr, debt.merchant_dscr or debt.target_dscr, 20)))
    if lowest < (least := sized_at if debt.is_sculpted else debt.target_dscr or 1) - 1e-6:
        yield graded(Severity.STRAIN, msg("The DSCR falls below {least:g}.", least=least))
    while_owed = accounts[waterfall.due] > 0
    troubles = (
        (accounts[checks.is_in_breach], msg("The DSCR covenant is breached"), Severity.DEFAULT),
        (accounts[waterfall.is_locked], msg("Distributions are locked up"), Severity.STRAIN),
        (accounts[waterfall.reserve_drawn], msg("The debt reserve is drawn"), Severity.DEFAULT_RISK),
        (
            accounts[waterfall.support] * while_owed,
            msg("Shareholders put in more to serve the debt"),
            Severity.DEFAULT_RISK,
        ),
        (accounts[waterfall.arrears], msg("The debt is in arrears"), Severity.DEFAULT),
        (-accounts[waterfall.cash], msg("Cash is negative"), Severity.DEFAULT),
    )
    for amounts, trouble, severity in troubles:
        if amounts.max() > _CENT:
            yield graded(severity, msg("{trouble} in {when}.", trouble=trouble, when=_when(project, amounts > _CENT)))
