"""The dispatch problem that every solver answers, and the schedule that it returns."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from hybridstor.model.arrays import Array, IntArray

UNMET_PER_MWH = 1e5


@lru_cache(64)
def constant(value: float, steps: int) -> Array:
    values = np.full(steps, float(value))
    values.flags.writeable = False
    return values


def nothing(steps: int) -> Array:
    return constant(0.0, steps)


def by_step(values: float | Array | None, steps: int) -> Array:
    return np.ascontiguousarray(values, float) if isinstance(values, np.ndarray) else constant(values or 0.0, steps)


class Powers(NamedTuple):
    """A site's, in MW by step, as compiled code takes them."""

    generation: Array
    must_run: Array
    load: Array
    export_limit: Array
    import_limit: Array
    output_limit: Array


class Reserve(NamedTuple):
    """What the first store earns by holding a MW for an hour, its expected activation included, and may hold."""

    up_per_mw_h: Array
    down_per_mw_h: Array
    most_up_mw: Array
    most_down_mw: Array


class PeakCharges(NamedTuple):
    """Each step's period, and what each period's highest import costs."""

    period: IntArray
    per_mw: Array

    def peaks_mw(self, import_mw: Array) -> Array:
        peaks_mw = np.zeros(len(self.per_mw))
        np.maximum.at(peaks_mw, self.period, import_mw)
        return peaks_mw


@dataclass
class WarmStart:
    """Where the general solver ended, from which it starts a problem of the same `shape` much sooner."""

    basis: Any = None
    shape: tuple[int, int] | None = None


class InfeasibleError(Exception):
    """No schedule keeps every store within its bounds and returns it to its starting level."""


@dataclass(frozen=True)
class Store:
    """stored[t] = retention * stored[t-1] + (charge_efficiency * charge - discharge / discharge_efficiency) * dt.

    Power is measured on the AC side. The store starts at `initial_mwh`, and ends there unless given `final_mwh`.
    Reserve needs the energy to last `hold_h`. Its `activation` share adds to the charge and discharge above.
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
    hold_h: float = 0.0
    activation: float = 0.0

    @property
    def end_mwh(self) -> float:
        return self.initial_mwh if self.final_mwh is None else self.final_mwh

    def mwh_per_mw(self, hours: float) -> tuple[float, float]:
        """What charging for so long adds to the store, and what discharging takes from it."""
        return hours * self.charge_efficiency, hours / self.discharge_efficiency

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
    limit. Generation and a lone store that share an inverter deliver at most `output_limit_mw` together.
    The sell price never exceeds the buy price, so importing and exporting at once cannot pay.
    """

    step_h: float
    sell_per_mwh: Array
    buy_per_mwh: Array
    generation_mw: Array
    must_run_mw: Array
    stores: tuple[Store, ...] = ()
    export_limit_mw: float | Array = np.inf
    import_limit_mw: float | Array = np.inf
    bonus_per_mwh: Array | None = None
    day_starts: IntArray | None = None
    load_mw: Array | None = None
    peak_charges: PeakCharges | None = None
    output_limit_mw: Array | None = None
    reserve: Reserve | None = None

    # The same, as compiled code takes them.
    steps: int = field(init=False)
    prices: tuple[Array, Array, Array] = field(init=False)  # sell, buy and bonus
    powers_mw: Powers = field(init=False)

    def __post_init__(self) -> None:
        steps = len(self.sell_per_mwh)
        prices = self.sell_per_mwh, self.buy_per_mwh, self.bonus_per_mwh
        powers_mw = self.generation_mw, self.must_run_mw, self.load_mw, self.export_limit_mw, self.import_limit_mw
        inverter_mw = np.inf if self.output_limit_mw is None else self.output_limit_mw
        series = [by_step(values, steps) for values in (*prices, *powers_mw, inverter_mw)]
        vars(self).update(steps=steps, prices=tuple(series[:3]), powers_mw=Powers._make(series[3:]))

    @property
    def bonus(self) -> Array:
        return self.prices[2]

    @property
    def load(self) -> Array:
        return self.powers_mw.load

    @property
    def net_limit_mw(self) -> Array:
        """The most that exports less imports can be. Behind a shared inverter, a large load makes it negative."""
        return np.minimum(self.powers_mw.export_limit, self.powers_mw.output_limit - self.powers_mw.load)

    def at_steps(self, steps: IntArray) -> "DispatchProblem":
        arrays: dict[str, Any] = {
            one.name: value[steps]
            for one in fields(self)
            if isinstance(value := getattr(self, one.name), np.ndarray) and one.name != "day_starts"
        }
        reserve = self.reserve and Reserve(*(values[steps] for values in self.reserve))
        return replace(self, **arrays, day_starts=None, peak_charges=None, reserve=reserve)

    def with_store(self, **changes: Any) -> "DispatchProblem":
        """The same, with its first store changed."""
        return replace(self, stores=(replace(self.stores[0], **changes), *self.stores[1:]))


@dataclass(frozen=True, eq=False)
class StoreFlows:
    """One store's part of a schedule. `stored_mwh` is the level at the end of each step."""

    charge_mw: Array
    discharge_mw: Array
    stored_mwh: Array
    up_mw: Array | None = None
    down_mw: Array | None = None

    @classmethod
    def from_change(cls, store: Store, step_h: float, change_mwh: Array, stored_mwh: Array) -> "StoreFlows":
        """The flows that add `change_mwh` to the store in each step, never charging and discharging at once."""
        gained_mwh = np.where(change_mwh > 0, change_mwh, 0.0)
        in_mwh_per_mw, out_mwh_per_mw = store.mwh_per_mw(step_h)
        return cls(gained_mwh / in_mwh_per_mw, (gained_mwh - change_mwh) / out_mwh_per_mw, stored_mwh)

    @property
    def reserve_mw(self) -> tuple[Array, Array]:
        steps = len(self.stored_mwh)
        return by_step(self.up_mw, steps), by_step(self.down_mw, steps)

    def with_activation_mw(self, store: Store) -> tuple[Array, Array]:
        """All that is expected to flow in, and out."""
        if not store.activation:
            return self.charge_mw, self.discharge_mw
        up_mw, down_mw = self.reserve_mw
        return self.charge_mw + store.activation * down_mw, self.discharge_mw + store.activation * up_mw

    def before_mwh(self, store: Store) -> Array:
        """The level at the start of each step."""
        return np.concatenate([[store.initial_mwh], self.stored_mwh[:-1]])

    def change_mwh(self, store: Store, step_h: float) -> Array:
        (in_mw, out_mw), (in_mwh_per_mw, out_mwh_per_mw) = self.with_activation_mw(store), store.mwh_per_mw(step_h)
        return in_mw * in_mwh_per_mw - out_mw * out_mwh_per_mw

    def cycles_per_step(self, store: Store, step_h: float) -> Array:
        (in_mw, out_mw), (charging, discharging) = self.with_activation_mw(store), store.cycles_per_mw(step_h)
        return charging * in_mw + discharging * out_mw

    @cached_property
    def _sums_mw(self) -> list[float]:
        parts = self.charge_mw, self.discharge_mw, self.up_mw, self.down_mw
        return [0.0 if part is None else float(part.sum()) for part in parts]

    def cycles(self, store: Store, step_h: float) -> float:
        (charge_mw, discharge_mw, up_mw, down_mw), (charging, discharging) = self._sums_mw, store.cycles_per_mw(step_h)
        in_mw, out_mw = charge_mw + store.activation * down_mw, discharge_mw + store.activation * up_mw
        return charging * in_mw + discharging * out_mw


@dataclass(frozen=True, eq=False)
class Schedule:
    """No schedule has a profit more than `gap` above this one's, where a solver has proved that and not the optimum."""

    stores: tuple[StoreFlows, ...]
    export_mw: Array
    import_mw: Array
    curtailed_mw: Array
    unmet_mw: Array
    gap: float = 0.0

    @property
    def storage_mw(self) -> tuple[Array, Array, Array, Array]:
        return _storage_mw(self.stores, len(self.export_mw))


def _storage_mw(stores: tuple[StoreFlows, ...], steps: int) -> tuple[Array, Array, Array, Array]:
    """The charge, discharge, upward reserve and downward reserve of them all."""
    if not stores:
        return (nothing(steps),) * 4
    charge_mw, discharge_mw = stores[0].charge_mw, stores[0].discharge_mw
    for flows in stores[1:]:
        charge_mw, discharge_mw = charge_mw + flows.charge_mw, discharge_mw + flows.discharge_mw
    return charge_mw, discharge_mw, *stores[0].reserve_mw


def settle(problem: DispatchProblem, stores: tuple[StoreFlows, ...]) -> Schedule:
    """Complete a schedule with the best exports, imports and curtailment for what the stores do."""
    from hybridstor.model.dispatch import passes  # numba is slow to load

    steps = problem.steps
    site_mw = np.empty(steps), np.empty(steps), np.empty(steps), np.empty(steps)
    if passes.settle_site(*problem.prices, *problem.powers_mw, *_storage_mw(stores, steps), *site_mw):
        raise ValueError("The solvers need a sell price no higher than the buy price.")
    return Schedule(stores, *site_mw)


def profit_per_step(problem: DispatchProblem, schedule: Schedule) -> Array:
    """What the solvers maximise: revenue, reserve and the bonus, less wear and unmet load. Peak charges are apart."""
    per_hour = schedule.export_mw * problem.sell_per_mwh - schedule.import_mw * problem.buy_per_mwh
    per_hour += problem.bonus * (problem.generation_mw - schedule.curtailed_mw) - UNMET_PER_MWH * schedule.unmet_mw
    for store, flows in zip(problem.stores, schedule.stores, strict=True):
        per_hour -= store.wear_cost_per_mwh * flows.with_activation_mw(store)[1]
    if problem.reserve and schedule.stores:
        up_mw, down_mw = schedule.stores[0].reserve_mw
        per_hour += up_mw * problem.reserve.up_per_mw_h + down_mw * problem.reserve.down_per_mw_h
    return per_hour * problem.step_h
