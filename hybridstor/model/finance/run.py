"""What the accounts are given: a project, and what dispatching it gave in each period."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from hybridstor.model.arrays import Array
from hybridstor.model.operation.life import Year
from hybridstor.model.operation.totals import Totals
from hybridstor.model.project.calendar import Calendar
from hybridstor.model.project.project import Project

ByPeriod = Any  # Totals whose fields are arrays by period


class Earlier(NamedTuple):
    """What the assets that were there before the loan would have alone, which it may not count."""

    cfads: Array | float = 0.0
    income: Array | float = 0.0
    contracted_income: Array | float = 0.0


class Run(NamedTuple):
    """Beside the site's own totals are those that it would have without its storage, its later assets, or both."""

    project: Project
    totals: ByPeriod = Totals()
    without_storage: ByPeriod = Totals()
    without_addition: ByPeriod = Totals()
    without_either: ByPeriod = Totals()
    health: Array | float = 0.0
    cells_renewed: Array | float = 0.0
    shown_revenue: float = np.nan  # the sum of the steps in the dispatch table
    revenue_not_shown: float = 0.0  # what the next calendar year's prices add to the year of that table
    earlier: Earlier = Earlier()
    is_sized_apart: bool = False  # the loan was sized on another case

    @property
    def calendar(self) -> Calendar:
        return self.project.calendar


def yearly(totals: Sequence[Totals], calendar: Calendar) -> ByPeriod:
    """For periods that are whole years, from the totals of year 1 on. Nothing runs before it."""
    values = np.fromiter(chain(*[Totals()] * calendar.before_year_1, *totals), dtype=float)
    return Totals(*values.reshape(-1, len(Totals._fields)).T)


def health_of(years: Sequence[Year], calendar: Calendar) -> Array:
    return calendar.throughout(np.array([0.0, *(year.conditions.health for year in years)]))


def renewals_of(years: Sequence[Year], calendar: Calendar) -> Array:
    """New cells are paid for as the year before they first run ends."""
    return calendar.at_year_ends(np.array([*(year.renewed for year in years), 0.0]))


def later_assets(project: Project) -> tuple[str, ...]:
    """The addition: whatever is built after the first assets."""
    return tuple(name for name, asset in project.assets.items() if asset.build_year > project.first_build_year)
