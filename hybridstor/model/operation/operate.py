"""Dispatches one year under the project's strategy and foresight."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from operator import attrgetter
from typing import Any

import numpy as np

from hybridstor.language import at, msg
from hybridstor.model.arrays import Array
from hybridstor.model.dispatch import optimise
from hybridstor.model.dispatch.checks import TOLERANCE, check_schedule
from hybridstor.model.dispatch.problem import DispatchProblem, InfeasibleError, Schedule, WarmStart
from hybridstor.model.dispatch.rolling import day_by_day
from hybridstor.model.errors import InputError
from hybridstor.model.operation.conditions import Conditions, conditions_in, day_before, market_prices
from hybridstor.model.operation.outcome import Intraday, Operation
from hybridstor.model.operation.prices import first_years_span, yearly_profiles
from hybridstor.model.operation.problem import dispatch_problem
from hybridstor.model.operation.stores import inverter_mw
from hybridstor.model.operation.totals import Monthly, Totals, monthly, summed
from hybridstor.model.project.alignment import Profiles
from hybridstor.model.project.inputs import HYDROGEN, INPUTS, STORAGE
from hybridstor.model.project.project import Project


def _inputs_of(*prefixes: str) -> "attrgetter[tuple[object, ...]]":
    return attrgetter(*(key for key in INPUTS if key.startswith(prefixes) and not INPUTS[key].money_only))


_site_inputs = _inputs_of(
    "site.", "grid.", "market.", "tariff.", "battery.grid_charging", "ppa.settled_at", "ppa.unpaid_prices"
)
_storage_inputs = _inputs_of(*STORAGE, "afrr.", "dispatch.")
_MOST_KNOWN = 10_000


class Dispatcher:
    """Remembers totals while one study runs, so that cases and years with the same plant and prices are solved once."""

    def __init__(self, plans: Mapping[Profiles, Operation] | None = None) -> None:
        """With `plans`, the stores follow the operation given for a year's profiles, and are not optimised."""
        self._plans = plans or {}
        self._known: dict[object, tuple[Totals, Array]] = {}
        self._warm = WarmStart()
        self._hours: dict[object, tuple[float, ...]] = {}
        self._kept: dict[object, Operation] = {}

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Dispatcher, ()  # what it knows is tied to this process's profiles

    def operate(self, project: Project, conditions: Conditions, *, totalled: bool = True) -> Operation:
        if operation := self._kept.get((project, conditions)):
            return operation
        hours = self._searched_hours(project, conditions)
        operation = _operate(project, conditions, hours, self._plans.get(conditions.profiles), self._warm)
        if totalled:
            self._remember((_key(project, conditions), hours), operation)
        return operation

    def totals(self, project: Project, conditions: Conditions) -> Totals:
        return self.sums(project, conditions)[0]

    def months(self, project: Project, conditions: Conditions) -> Monthly:
        return monthly(self.sums(project, conditions)[1])

    def sums(self, project: Project, conditions: Conditions, *, keep: bool = False) -> tuple[Totals, Array]:
        """The totals, and the same by field and calendar month. `keep` says that the schedule may be asked for next."""
        key = _key(project, conditions), self._searched_hours(project, conditions)
        if known := self._known.get(key):
            return known
        operation = self.operate(project, conditions, totalled=False)
        if keep:
            self._kept = {(project, conditions): operation}
        return self._remember(key, operation)

    def _remember(self, key: object, operation: Operation) -> tuple[Totals, Array]:
        if len(self._known) > _MOST_KNOWN:
            self._known.clear()
        by_month = operation.by_month()
        self._known[key] = sums = summed(by_month), by_month
        return sums

    def start_afresh(self) -> None:
        """Among equal optima the general solver's choice depends on where it starts, so each life starts cold."""
        self._warm = WarmStart()

    def memory(self) -> "Dispatcher":
        """Another that knows the same totals, and holds no solver."""
        other = Dispatcher()
        other._known = dict(self._known)
        return other

    def unplanned(self) -> "Dispatcher":
        return Dispatcher() if self._plans else self

    def _searched_hours(self, project: Project, conditions: Conditions) -> tuple[float, ...] | None:
        battery = project.battery
        searches = battery.strategy == "time_of_use" and conditions.has_storage and not battery.time_of_use_hours
        return self.rule_hours(project) if searches else None

    def rule_hours(self, project: Project) -> tuple[float, ...]:
        """The time-of-use rule's best, found in the first year of the battery, or else of hydrogen, and then kept."""
        battery, profiles = project.battery, project.profiles()
        year = 1 + max(project.assets[name].build_year for name in (["battery"] if battery.is_present else HYDROGEN))
        if profiles.timeline.whole_years(project.site.timezone):
            profiles = yearly_profiles(project)[min(year, project.horizon_years) - 1]
        else:
            profiles = first_years_span(project, profiles)
        first = conditions_in(project, year, profiles, battery.state_of_health * battery.is_present)
        if (key := _key(project, first)) not in self._hours:
            self._hours[key] = _operate(project, first).hours
        return self._hours[key]


def _key(project: Project, conditions: Conditions) -> object:
    site, storage = _dispatch_inputs(project)
    return site, storage if conditions.has_storage else None, conditions


@lru_cache(1)
def _dispatch_inputs(project: Project) -> tuple[object, object]:
    shared_mw = inverter_mw(project) if project.battery.coupling == "dc" else None  # a battery may outlive the modules
    # Unlike a tuple, a frozenset remembers its hash.
    return frozenset([_site_inputs(project)]), frozenset([(_storage_inputs(project), shared_mw)])


def _operate(
    project: Project,
    conditions: Conditions,
    hours: tuple[float, ...] | None = None,
    plan: Operation | None = None,
    warm: WarmStart | None = None,
) -> Operation:
    """The day-ahead first. With intraday prices, all is then planned again at those, reserve included, since its
    auction is the later one.
    """
    values, is_forecast = conditions.profiles.values, project.dispatch.foresight == "forecast"
    price = market_prices(project, conditions, values["price"])
    problem = expected = dispatch_problem(project, conditions, price)
    if is_forecast and problem.stores:
        forecast = (
            values["price_forecast"] if "price_forecast" in values else day_before(conditions.profiles, values["price"])
        )
        expected = dispatch_problem(project, conditions, market_prices(project, conditions, forecast), forecast=True)
    if plan and plan.conditions.running != conditions.running:
        plan = None  # it was made for another plant
    final_plan = plan.schedule if plan else None
    first_plan = plan.intraday.day_ahead if plan and plan.intraday else final_plan
    problem, schedule, hours = _scheduled(project, conditions, problem, expected, hours, first_plan, warm)
    if "price_intraday" not in values:
        return Operation(conditions, problem, schedule, project, price, hours)

    intraday = Intraday(schedule, market_prices(project, conditions, values["price_intraday"]))
    if is_forecast:
        # By then the day-ahead's prices are known, and are the best guess at the intraday's.
        problem = dispatch_problem(project, conditions, price)
        expected = dispatch_problem(project, conditions, price, forecast=True)
    else:
        problem = expected = dispatch_problem(project, conditions, price, traded=intraday.price)
    problem, schedule, _ = _scheduled(project, conditions, problem, expected, hours, final_plan, warm)
    return Operation(conditions, problem, schedule, project, price, hours, intraday)


def _scheduled(
    project: Project,
    conditions: Conditions,
    problem: DispatchProblem,
    expected: DispatchProblem,
    hours: tuple[float, ...] | None,
    plan: Schedule | None,
    warm: WarmStart | None,
) -> tuple[DispatchProblem, Schedule, tuple[float, ...]]:
    """The problem that was in fact solved, its checked schedule, and the hours of a time-of-use rule."""
    battery = project.battery
    try:
        if problem.stores and (plan or battery.strategy != "optimal"):
            schedule, hours = _by_rule(project, conditions, problem, battery.time_of_use_hours or hours, plan)
            problem = _as_ended(problem, schedule, most_cycles=np.inf, most_cycles_a_day=np.inf)
        else:
            schedule, hours = _optimal(project, problem, expected, warm), ()
            problem = problem if project.dispatch.foresight == "perfect" else _as_ended(problem, schedule)
    except InfeasibleError:
        cause = msg(
            "the battery cannot get the energy to make up for this loss, hold its floor and end where it started. "
            "Allow it to import or to cycle more, lower its floor or its starting state of charge, or set the "
            "self-discharge to 0."
        )
        raise InputError(at(project.where("battery.self_discharge_per_month"), cause)) from None
    check_schedule(problem, schedule)
    return problem, schedule, hours


def _as_ended(problem: DispatchProblem, schedule: Schedule, **changes: Any) -> DispatchProblem:
    """Only perfect foresight is sure to end where it started."""
    stores = zip(problem.stores, schedule.stores, strict=True)
    ended = tuple(replace(store, final_mwh=float(flows.stored_mwh[-1]), **changes) for store, flows in stores)
    return replace(problem, stores=ended)


def _optimal(project: Project, problem: DispatchProblem, expected: DispatchProblem, warm: WarmStart | None) -> Schedule:
    general = project.dispatch.solver == "linprog"
    if project.dispatch.foresight == "perfect" or not problem.stores:
        return optimise(problem, general=general, warm=warm)
    schedule = day_by_day(problem, expected, general=general)
    stores = zip(problem.stores, schedule.stores, strict=True)
    if all(flows.stored_mwh[-1] >= store.initial_mwh - TOLERANCE * store.ceiling_mwh for store, flows in stores):
        return schedule
    from hybridstor.model.dispatch import rules  # numba is slow to load

    # The last days were too dull to refill it. Replaying the plan holds back the discharges that left it short.
    return replace(rules.replay(rules.without_minimum_loads(problem), schedule), gap=schedule.gap)


def _by_rule(
    project: Project,
    conditions: Conditions,
    problem: DispatchProblem,
    hours: tuple[float, ...] | None,
    plan: Schedule | None,
) -> tuple[Schedule, tuple[float, ...]]:
    """Also returns the hours of a time-of-use rule."""
    from hybridstor.model.dispatch import rules  # numba is slow to load

    if plan and project.battery.strategy == "optimal":
        problem = rules.without_minimum_loads(problem)
    if plan:
        return rules.replay(problem, plan), ()
    if project.battery.strategy == "self_consumption":
        return rules.self_consumption(problem), ()
    clock_hours = conditions.profiles.timeline.index.tz_convert(project.site.timezone).hour.to_numpy()
    hours = hours or rules.best_hours(problem, clock_hours)
    return rules.time_of_use(problem, clock_hours, hours), hours
