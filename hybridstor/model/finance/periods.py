"""Shares each year's dispatch among the periods of the accounts, by the months that each covers."""

from calendar import monthrange
from collections.abc import Sequence
from datetime import date
from functools import lru_cache

import numpy as np

from hybridstor.model.arrays import Array
from hybridstor.model.finance.run import ByPeriod, yearly
from hybridstor.model.operation.conditions import Conditions, in_next_calendar_year
from hybridstor.model.operation.life import Year
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.operation.totals import Totals
from hybridstor.model.project.calendar import MONTHS
from hybridstor.model.project.project import Project


def by_period(project: Project, dispatcher: Dispatcher, years: Sequence[Year], without: Sequence[str] = ()) -> ByPeriod:
    """The site's totals, or those that it would have `without` some assets.

    A year that starts after 1 January spans two calendar years. Its plant is dispatched on the market of each.
    """
    calendar, conditions = project.calendar, [year.conditions for year in years]

    def sums(each_year: Sequence[Conditions]) -> list[tuple[Totals, Array]]:
        known = {} if without else {year.conditions: (year.totals, year.by_month) for year in years}
        for kind in each_year:
            if kind not in known:
                known[kind] = dispatcher.sums(project, kind.without(*without))
        return [known[kind] for kind in each_year]

    if not calendar.is_dated:
        totals = [totals for totals, _ in sums(conditions)] if without else [year.totals for year in years]
        return yearly(totals, calendar)
    this_year, next_year = _month_shares(project.start, calendar.periods_per_year)
    table = np.array([by_month for _, by_month in sums(conditions)]) @ this_year  # by year, field and period
    if next_year.any():
        later = [_on_the_next_market(project, number, conditions) for number in range(1, len(years) + 1)]
        table += np.array([by_month for _, by_month in sums(later)]) @ next_year
    operating = table.transpose(1, 0, 2).reshape(len(Totals._fields), -1)
    return Totals(*np.pad(operating, ((0, 0), (calendar.before_year_1, 0))))


def _on_the_next_market(project: Project, year: int, each_year: Sequence[Conditions]) -> Conditions:
    """A curve in the money of a stated year inflates by calendar years, and the price index by project years."""
    later = in_next_calendar_year(project, year, each_year)
    if project.prices.terms == "real" and project.curve.money_year and project.has_curve and year < len(each_year):
        return later._replace(level=later.level * (1 + project.finance.inflation))
    return later


@lru_cache(64)
def _month_shares(start: date, periods_per_year: int) -> tuple[Array, Array]:
    """By month and period: the share of each month of a year's first calendar year that it has, and of its second.

    If periods start within a month, that month is shared by days.
    """
    passed = (start.day - 1) / monthrange(start.year, start.month)[1]
    bounds = start.month - 1 + passed + np.linspace(0, MONTHS, periods_per_year + 1)
    months = np.arange(2.0 * MONTHS)[:, None]
    shares = np.clip(np.minimum(months + 1, bounds[1:]) - np.maximum(months, bounds[:-1]), 0, 1)
    return shares[:MONTHS], shares[MONTHS:]
