"""Runs a project's plant over its profiles: from inputs to the dispatch problem, and from its schedule to totals."""

from dataclasses import dataclass
from operator import attrgetter

import numpy as np
import pandas as pd

from hybridstor.model.arrays import Array
from hybridstor.model.dispatch import solve
from hybridstor.model.dispatch.problem import (
    DispatchProblem,
    InfeasibleError,
    Schedule,
    Store,
    StoreFlows,
    revenue_per_step,
)
from hybridstor.model.errors import InputError
from hybridstor.model.finance.cash_flow import Trade
from hybridstor.model.project.alignment import Profiles
from hybridstor.model.project.inputs import INPUTS, Battery
from hybridstor.model.project.project import Project

HOURS_PER_MONTH = 730.0
_dispatch_inputs = attrgetter(*(key for key, declared in INPUTS.items() if not declared.money_only))


@dataclass(frozen=True)
class Totals:
    trade: Trade
    cycles: float


@dataclass(frozen=True, eq=False)
class Operation:
    """A checked optimal schedule, with what it was made for."""

    profiles: Profiles
    problem: DispatchProblem
    schedule: Schedule
    toll_per_mwh: float

    def totals(self) -> Totals:
        schedule, price, step_h = self.schedule, self.profiles.values["price"], self.problem.step_h
        export_mwh = float(schedule.export_mw.sum()) * step_h
        trade = Trade(
            export_mwh=export_mwh,
            import_mwh=float(schedule.import_mw.sum()) * step_h,
            sales=float((schedule.export_mw * price).sum()) * step_h,
            tolls=export_mwh * self.toll_per_mwh,
            purchases=float((schedule.import_mw * self.problem.buy_per_mwh).sum()) * step_h,
        )
        stores = zip(self.problem.stores, schedule.stores, strict=True)
        return Totals(trade, sum((_cycles(store, flows, step_h) for store, flows in stores), 0.0))

    def revenue_per_step(self) -> Array:
        return revenue_per_step(self.problem, self.schedule)

    def table(self) -> pd.DataFrame:
        problem, schedule = self.problem, self.schedule
        battery = schedule.stores[0] if schedule.stores else StoreFlows(*np.zeros((3, problem.steps)))
        columns = {
            "price": self.profiles.values["price"],
            "generation_mw": problem.generation_mw,
            "charge_mw": battery.charge_mw,
            "discharge_mw": battery.discharge_mw,
            "stored_mwh": battery.stored_mwh,
            "export_mw": schedule.export_mw,
            "import_mw": schedule.import_mw,
            "curtailed_mw": schedule.curtailed_mw,
            "revenue": self.revenue_per_step(),
        }
        block = np.array(list(columns.values()))
        block += 0.0  # turns -0.0 into 0.0
        return pd.DataFrame(block.T, index=self.profiles.timeline.index.copy(), columns=list(columns), copy=False)


class Dispatcher:
    """Remembers totals while one study runs, so that cases and years with the same plant and prices are solved once."""

    def __init__(self) -> None:
        self._known: dict[object, Totals] = {}

    def operate(self, project: Project, profiles: Profiles) -> Operation:
        operation = operate(project, profiles)
        self._known[_dispatch_inputs(project), profiles.timeline] = operation.totals()
        return operation

    def totals(self, project: Project, profiles: Profiles) -> Totals:
        key = _dispatch_inputs(project), profiles.timeline
        if key not in self._known:
            self.operate(project, profiles)
        return self._known[key]


def operate(project: Project, profiles: Profiles) -> Operation:
    problem = _problem(project, profiles)
    try:
        schedule = solve(problem, general=project.dispatch.solver == "linprog")
    except InfeasibleError:
        raise InputError(
            f"{project.where('battery.self_discharge_per_month')}: the battery cannot get the energy to make up for "
            "this loss, hold its floor and end where it started. Allow it to import, lower its floor or its starting "
            "state of charge, or set the self-discharge to 0."
        ) from None
    return Operation(profiles, problem, schedule, project.market.injection_toll_per_mwh)


def _problem(project: Project, profiles: Profiles) -> DispatchProblem:
    site, battery, step_h = project.site, project.battery, profiles.timeline.step_h
    price, nothing = profiles.values["price"], np.zeros(profiles.timeline.steps)
    generation_mw = project.pv.capacity_mw * profiles.values["pv"] if project.pv.is_present else nothing
    stores = (_store(battery, step_h),) if battery.is_present else ()
    export_limit_mw = np.inf if site.export_limit_mw is None else site.export_limit_mw
    import_limit_mw = np.inf if site.import_limit_mw is None else site.import_limit_mw
    if not battery.grid_charging:
        # The grid may still make up for self-discharge at the floor, or no schedule could get through a night.
        import_limit_mw = min(import_limit_mw, sum(store.upkeep_mw(step_h) for store in stores))
    return DispatchProblem(
        step_h=step_h,
        sell_per_mwh=price - project.market.injection_toll_per_mwh,
        buy_per_mwh=price,
        generation_mw=generation_mw,
        must_run_mw=nothing if site.curtail_on_price else np.minimum(generation_mw, export_limit_mw),
        stores=stores,
        export_limit_mw=export_limit_mw,
        import_limit_mw=import_limit_mw,
    )


def _store(battery: Battery, step_h: float) -> Store:
    ceiling_mwh = battery.ceiling_mwh
    initial_fraction = battery.floor_fraction if battery.initial_fraction is None else battery.initial_fraction
    return Store(
        max_charge_mw=battery.power_mw,
        max_discharge_mw=battery.power_mw,
        ceiling_mwh=ceiling_mwh,
        floor_mwh=ceiling_mwh * battery.floor_fraction,
        initial_mwh=ceiling_mwh * initial_fraction,
        charge_efficiency=battery.charge_efficiency,
        discharge_efficiency=battery.discharge_efficiency,
        retention_per_step=(1 - battery.self_discharge_per_month) ** (step_h / HOURS_PER_MONTH),
        wear_cost_per_mwh=battery.wear_cost_per_mwh,
    )


def _cycles(store: Store, flows: StoreFlows, step_h: float) -> float:
    """The energy moved into and out of the store, over twice its usable capacity."""
    moved_mw = flows.charge_mw.sum() * store.charge_efficiency + flows.discharge_mw.sum() / store.discharge_efficiency
    return float(moved_mw) * step_h / (2 * (store.ceiling_mwh - store.floor_mwh))
