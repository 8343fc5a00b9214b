"""Dispatches every year of the project's life, ageing the battery as it goes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hybridstor.model.arrays import Array
from hybridstor.model.operation.conditions import Conditions, conditions_in
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.operation.prices import first_years_span, price_year, yearly_profiles
from hybridstor.model.operation.renewal import repays
from hybridstor.model.operation.totals import Monthly, Totals, monthly
from hybridstor.model.project.alignment import Profiles
from hybridstor.model.project.inputs.storage import Battery
from hybridstor.model.project.project import Project

_WORN_OUT = 0.01


class Year(NamedTuple):
    """`renewed` is the share of nameplate energy bought as new cells just before this year."""

    conditions: Conditions
    totals: Totals
    renewed: float
    by_month: Array  # by field of `Totals`, and calendar month

    @property
    def months(self) -> Monthly:
        return monthly(self.by_month)


@dataclass
class _Cells:
    """A battery's health at the start of each year, which holds for that year."""

    battery: Battery
    health: float = 0.0
    age: int = 0
    added: float = 0.0  # by augmenting, where a table gives the health of the first cells

    def are_due(self, battery_age: int | None) -> bool:
        return bool(battery_age) and self.battery.renewal != "none" and self.health < self.battery.renew_below

    def start_year(self, battery_age: int | None, renews: bool = False) -> float:
        """Returns the share of nameplate energy that is bought."""
        battery, first = self.battery, self.battery.first_health
        if not battery_age:
            self.health, self.age, self.added = 0.0 if battery_age is None else first, 0, 0.0
        if not renews:
            return 0.0
        bought = 1.0 if battery.renewal == "replace" else max(first - self.health, 0) / battery.state_of_health
        self.age, self.added = (
            (0, 0.0) if battery.renewal == "replace" else (self.age, self.added + first - self.health)
        )
        self.health = first
        return bought

    def end_year(self, cycles: float) -> None:
        battery = self.battery
        self.age += 1
        if table := battery.health_by_year:
            self.health = battery.state_of_health * table[min(self.age, len(table) - 1)] + self.added
            return
        full_cycles = cycles * self.health * (1 - battery.floor_fraction) * battery.availability
        lost = battery.calendar_fade_per_year + battery.fade_per_1000_cycles * full_cycles / 1000
        self.health = self.health - lost if self.health - lost > _WORN_OUT else 0.0


def life(project: Project, dispatcher: Dispatcher, profiles: Sequence[Profiles] | None = None) -> Iterator[Year]:
    """From year 1. `profiles` has one for each project year, in place of the project's own."""
    cells, last = _Cells(project.battery), None
    dispatcher.start_afresh()
    working: Conditions | None = None  # of the latest year in which the battery ran
    for year, these in enumerate(yearly_profiles(project) if profiles is None else profiles, 1):
        age = project.battery.age(year)
        renews = cells.are_due(age)
        if renews and working and project.battery.skip_late_renewal:
            renews = repays(project, dispatcher, year, working)
        renewed = cells.start_year(age, renews)
        conditions = conditions_in(project, year, these, cells.health)
        if last and last.conditions == conditions:
            totals, by_month = last.totals, last.by_month
        else:
            totals, by_month = dispatcher.sums(project, conditions, keep=year == project.dispatch.year)
        yield (last := Year(conditions, totals, renewed, by_month))
        working = conditions if conditions.health else working
        cells.end_year(totals.cycles)


def shown_conditions(project: Project, dispatcher: Dispatcher, *, whole_span: bool = False) -> Conditions:
    """Those of `dispatch.year`. For year 1, the prices may cover any span: its first year is taken, or all of it."""
    if (year := project.dispatch.year) > 1:
        return next(one for number, one in enumerate(life(project, dispatcher), 1) if number == year).conditions
    profiles, cells = project.profiles(), _Cells(project.battery)
    cells.start_year(project.battery.age(1))
    if not whole_span and project.stated_first_year and profiles.timeline.whole_years(project.site.timezone):
        profiles = (years := project.years())[price_year(project, 1, len(years))]
    elif not whole_span:
        profiles = profiles.between(0, profiles.timeline.steps_in_first_year(project.site.timezone))
    return conditions_in(project, 1, first_years_span(project, profiles), cells.health)
