"""The dispatch problem that every solver answers, and the schedule that it returns."""

from dataclasses import dataclass

import numpy as np

from hybridstor.model.arrays import Array


class InfeasibleError(Exception):
    """No schedule keeps every store within its bounds and returns it to its starting level."""


@dataclass(frozen=True)
class Store:
    """stored[t] = retention * stored[t-1] + (charge_efficiency * charge - discharge / discharge_efficiency) * dt.

    Power is measured on the AC side. The store starts and ends at `initial_mwh`.
    """

    max_charge_mw: float
    max_discharge_mw: float
    ceiling_mwh: float
    floor_mwh: float = 0.0
    initial_mwh: float = 0.0
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    retention_per_step: float = 1.0
    wear_cost_per_mwh: float = 0.0

    def upkeep_mw(self, step_h: float) -> float:
        """The charging power that makes up for self-discharge at the floor."""
        return self.floor_mwh * (1 - self.retention_per_step) / (self.charge_efficiency * step_h)


@dataclass(frozen=True, eq=False)
class DispatchProblem:
    """Maximise the sum of dt * (export * sell price - import * buy price - wear cost * discharge).

    `must_run_mw` is the part of `generation_mw` that may not be curtailed; it never exceeds the export limit.
    The sell price never exceeds the buy price, so importing and exporting at once cannot pay.
    """

    step_h: float
    sell_per_mwh: Array
    buy_per_mwh: Array
    generation_mw: Array
    must_run_mw: Array
    stores: tuple[Store, ...] = ()
    export_limit_mw: float = np.inf
    import_limit_mw: float = np.inf

    def __post_init__(self) -> None:
        if (self.sell_per_mwh > self.buy_per_mwh).any():
            raise ValueError("The solvers need a sell price no higher than the buy price.")

    @property
    def steps(self) -> int:
        return len(self.sell_per_mwh)


@dataclass(frozen=True, eq=False)
class StoreFlows:
    """One store's part of a schedule. `stored_mwh` is the level at the end of each step."""

    charge_mw: Array
    discharge_mw: Array
    stored_mwh: Array

    @classmethod
    def from_change(cls, store: Store, step_h: float, change_mwh: Array, stored_mwh: Array) -> "StoreFlows":
        """The flows that add `change_mwh` to the store in each step, never charging and discharging at once."""
        gain_mwh = np.maximum(change_mwh, 0.0)
        return cls(
            gain_mwh / (store.charge_efficiency * step_h),
            (gain_mwh - change_mwh) * (store.discharge_efficiency / step_h),
            stored_mwh,
        )


@dataclass(frozen=True, eq=False)
class Schedule:
    stores: tuple[StoreFlows, ...]
    export_mw: Array
    import_mw: Array
    curtailed_mw: Array


def settle(problem: DispatchProblem, stores: tuple[StoreFlows, ...]) -> Schedule:
    """Complete a schedule with the best exports, imports and curtailment for what the stores do.

    Where selling and curtailing pay the same, the energy is sold.
    """
    most_mw, least_mw = problem.generation_mw, problem.must_run_mw
    for flows in stores:
        output_mw = flows.discharge_mw - flows.charge_mw
        most_mw, least_mw = most_mw + output_mw, least_mw + output_mw
    net_mw = np.where(problem.sell_per_mwh >= 0, most_mw, np.minimum(np.maximum(least_mw, 0.0), most_mw))
    np.copyto(net_mw, least_mw, where=problem.buy_per_mwh < 0)
    np.clip(net_mw, -problem.import_limit_mw, problem.export_limit_mw, out=net_mw)
    export_mw = np.maximum(net_mw, 0.0)
    return Schedule(stores, export_mw, export_mw - net_mw, np.maximum(most_mw - net_mw, 0.0))


def revenue_per_step(problem: DispatchProblem, schedule: Schedule) -> Array:
    return (schedule.export_mw * problem.sell_per_mwh - schedule.import_mw * problem.buy_per_mwh) * problem.step_h


def profit_per_step(problem: DispatchProblem, schedule: Schedule) -> Array:
    """What the solvers maximise: revenue less the cost of wear."""
    profit = revenue_per_step(problem, schedule)
    for store, flows in zip(problem.stores, schedule.stores, strict=True):
        profit -= store.wear_cost_per_mwh * problem.step_h * flows.discharge_mw
    return profit
