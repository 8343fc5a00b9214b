"""The dispatch problem that every solver answers, and the schedule that it returns."""

from dataclasses import dataclass, fields, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from hybridstor.model.arrays import Array, IntArray

UNMET_PER_MWH = 1e5


@lru_cache(16)
def nothing(steps: int) -> Array:
    zeros = np.zeros(steps)
    zeros.flags.writeable = False
    return zeros


class PeakCharges(NamedTuple):
    """Each step's period, and what each period's highest import costs."""

    period: IntArray
    per_mw: Array

    def peaks_mw(self, import_mw: Array) -> Array:
        peaks_mw = np.zeros(len(self.per_mw))
        np.maximum.at(peaks_mw, self.period, import_mw)
        return peaks_mw


class InfeasibleError(Exception):
    """No schedule keeps every store within its bounds and returns it to its starting level."""


@dataclass(frozen=True)
class Store:
    """stored[t] = retention * stored[t-1] + (charge_efficiency * charge - discharge / discharge_efficiency) * dt.

    Power is measured on the AC side. The store starts at `initial_mwh`, and ends there unless given `final_mwh`.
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
    final_mwh: float | None = None
    most_cycles: float = np.inf
    most_cycles_a_day: float = np.inf
    min_charge_mw: float = 0.0  # a rule keeps to these two; the optimisers relax them
    min_discharge_mw: float = 0.0

    @property
    def end_mwh(self) -> float:
        return self.initial_mwh if self.final_mwh is None else self.final_mwh

    def cycles_per_mw(self, step_h: float) -> tuple[float, float]:
        """Of a step's charging and discharging. A cycle moves twice the usable capacity into and out of the store."""
        per_mwh = step_h / (2 * (self.ceiling_mwh - self.floor_mwh))
        return self.charge_efficiency * per_mwh, per_mwh / self.discharge_efficiency

    def upkeep_mw(self, step_h: float) -> float:
        """The charging power that makes up for self-discharge at the floor."""
        return self.floor_mwh * (1 - self.retention_per_step) / (self.charge_efficiency * step_h)


@dataclass(frozen=True, eq=False)
class DispatchProblem:
    """Maximise the sum of dt * (export * sell price - import * buy price - wear cost * discharge).

    Generation that is not curtailed also earns `bonus_per_mwh`. Load that cannot be met costs
    `UNMET_PER_MWH`, so it is a last resort. `day_starts` is needed for a daily limit on cycles.
    `must_run_mw` is the part of `generation_mw` that may not be curtailed; it never exceeds the load and the export
    limit.
    The sell price never exceeds the buy price, so importing and exporting at once cannot pay.
    """

    step_h: float
    sell_per_mwh: Array
    buy_per_mwh: Array
    generation_mw: Array
    must_run_mw: Array
    stores: tuple[Store, ...] = ()
    export_limit_mw: float = np.inf
    import_limit_mw: float | Array = np.inf
    bonus_per_mwh: Array | None = None
    day_starts: IntArray | None = None
    load_mw: Array | None = None
    peak_charges: PeakCharges | None = None

    def __post_init__(self) -> None:
        if (self.sell_per_mwh > self.buy_per_mwh).any():
            raise ValueError("The solvers need a sell price no higher than the buy price.")

    @property
    def steps(self) -> int:
        return len(self.sell_per_mwh)

    @property
    def bonus(self) -> Array:
        return nothing(self.steps) if self.bonus_per_mwh is None else self.bonus_per_mwh

    @property
    def load(self) -> Array:
        return nothing(self.steps) if self.load_mw is None else self.load_mw

    def at_steps(self, steps: IntArray) -> "DispatchProblem":
        arrays: dict[str, Any] = {
            one.name: value[steps]
            for one in fields(self)
            if isinstance(value := getattr(self, one.name), np.ndarray) and one.name != "day_starts"
        }
        return replace(self, **arrays, day_starts=None, peak_charges=None)

    def with_store(self, **changes: Any) -> "DispatchProblem":
        """The same, with its first store changed."""
        return replace(self, stores=(replace(self.stores[0], **changes), *self.stores[1:]))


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

    def change_mwh(self, store: Store, step_h: float) -> Array:
        return (store.charge_efficiency * self.charge_mw - self.discharge_mw / store.discharge_efficiency) * step_h

    def cycles_per_step(self, store: Store, step_h: float) -> Array:
        charging, discharging = store.cycles_per_mw(step_h)
        return charging * self.charge_mw + discharging * self.discharge_mw


@dataclass(frozen=True, eq=False)
class Schedule:
    stores: tuple[StoreFlows, ...]
    export_mw: Array
    import_mw: Array
    curtailed_mw: Array
    unmet_mw: Array


def settle(problem: DispatchProblem, stores: tuple[StoreFlows, ...]) -> Schedule:
    """Complete a schedule with the best exports, imports and curtailment for what the stores do.

    Where selling and curtailing pay the same, the energy is sold.
    """
    most_mw, least_mw = problem.generation_mw, problem.must_run_mw
    if problem.load_mw is not None:
        most_mw, least_mw = most_mw - problem.load_mw, least_mw - problem.load_mw
    for flows in stores:
        output_mw = flows.discharge_mw - flows.charge_mw
        most_mw, least_mw = most_mw + output_mw, least_mw + output_mw
    least_price = 0.0 if problem.bonus_per_mwh is None else -problem.bonus_per_mwh  # at which generating still pays
    net_mw = np.where(problem.sell_per_mwh >= least_price, most_mw, np.minimum(np.maximum(least_mw, 0.0), most_mw))
    np.copyto(net_mw, least_mw, where=problem.buy_per_mwh < least_price)
    np.clip(net_mw, -problem.import_limit_mw, problem.export_limit_mw, out=net_mw)
    export_mw = np.maximum(net_mw, 0.0)
    unmet_mw = nothing(problem.steps) if problem.load_mw is None else np.maximum(net_mw - most_mw, 0.0)
    return Schedule(stores, export_mw, export_mw - net_mw, np.maximum(most_mw - net_mw, 0.0), unmet_mw)


def profit_per_step(problem: DispatchProblem, schedule: Schedule) -> Array:
    """What the solvers maximise: revenue and the bonus, less wear and unmet load. Peak charges are apart."""
    profit = (schedule.export_mw * problem.sell_per_mwh - schedule.import_mw * problem.buy_per_mwh) * problem.step_h
    profit += problem.bonus * (problem.generation_mw - schedule.curtailed_mw) * problem.step_h
    profit -= UNMET_PER_MWH * problem.step_h * schedule.unmet_mw
    for store, flows in zip(problem.stores, schedule.stores, strict=True):
        profit -= store.wear_cost_per_mwh * problem.step_h * flows.discharge_mw
    return profit
