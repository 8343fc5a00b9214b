"""Dispatch by a rule that ignores prices. No store is drawn below what it needs to end where it started."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
from numba import njit

from hybridstor.model.arrays import Array, BoolArray, IntArray
from hybridstor.model.compiled import compiled_pass
from hybridstor.model.dispatch.fitting import with_reserve
from hybridstor.model.dispatch.problem import DispatchProblem, InfeasibleError, Schedule, Store, StoreFlows, settle

_compiled = njit(cache=True, nogil=True, error_model="numpy")
_START, _RETENTION, _IN_MWH_PER_MW, _OUT_MWH_PER_MW, _FLOOR, _CEILING, _MOST_IN, _MOST_OUT, _LEAST_IN, _LEAST_OUT = (
    range(10)
)


def follow(problem: DispatchProblem, wanted_mw: Sequence[Array], *, pass_on: bool = False) -> Schedule:
    """Give each store's wanted output, as far as it and the connection can. With `pass_on`, there is one for them all,
    and each store takes what those before it left.
    """
    net_mw, flows = problem.generation_mw - problem.load, []
    most_mw = problem.net_limit_mw - (problem.must_run_mw - problem.load)
    least_mw, given_mw = np.minimum(-problem.import_limit_mw - net_mw, 0), np.zeros(problem.steps)
    for number, store in enumerate(problem.stores):
        wanted = wanted_mw[0] - given_mw if pass_on else wanted_mw[number]
        wanted = np.clip(wanted, np.minimum(least_mw - given_mw, 0), np.maximum(most_mw - given_mw, 0))
        output_mw, stored_mwh = np.empty(problem.steps), np.empty(problem.steps)
        _follow(scalars(store, problem.step_h), wanted, output_mw, stored_mwh)
        given_mw += output_mw
        flows.append(StoreFlows(np.maximum(-output_mw, 0), np.maximum(output_mw, 0), stored_mwh))
    if (given_mw + problem.generation_mw + problem.import_limit_mw).min() < -1e-9 * problem.stores[0].ceiling_mwh:
        raise InfeasibleError
    return settle(problem, tuple(flows))


def replay(problem: DispatchProblem, plan: Schedule) -> Schedule:
    """Follow another schedule's stores, and hold as much of its reserve as that leaves room for."""
    wanted_mw = [flows.discharge_mw - flows.charge_mw for flows in plan.stores]
    if not problem.reserve:
        return follow(problem, wanted_mw)
    store, planned = problem.stores[0], plan.stores[0]
    unaided = StoreFlows.from_change(
        store, problem.step_h, planned.change_mwh(store, problem.step_h), planned.stored_mwh
    )
    first, *others = follow(problem, [unaided.discharge_mw - unaided.charge_mw, *wanted_mw[1:]]).stores
    return with_reserve(problem, first.stored_mwh, planned.reserve_mw, tuple(others))


def without_minimum_loads(problem: DispatchProblem) -> DispatchProblem:
    """As the optimisers see it."""
    return replace(
        problem, stores=tuple(replace(store, min_charge_mw=0, min_discharge_mw=0) for store in problem.stores)
    )


def self_consumption(problem: DispatchProblem) -> Schedule:
    """What the load leaves goes to the stores in turn, and what it lacks comes from them."""
    return follow(
        problem, [np.minimum(problem.load, problem.powers_mw.output_limit) - problem.generation_mw], pass_on=True
    )


def _peaks(splits: list[tuple[float, ...]]) -> BoolArray:
    """By hour of the day and split, whether it is a peak. A split is when valley, peak, valley and peak start."""
    since_h = (np.arange(24)[:, None, None] - np.array(splits)) % 24
    return np.asarray(since_h.argmin(axis=2) % 2 == 1)


def time_of_use(problem: DispatchProblem, clock_hours: IntArray, hours: tuple[float, ...]) -> Schedule:
    """In valleys, generation charges the store first. In peaks, it discharges all that the site can take."""
    wanted_mw = np.where(_peaks([hours])[clock_hours, 0], _room_mw(problem), -problem.generation_mw)
    return follow(problem, [wanted_mw], pass_on=True)


def _room_mw(problem: DispatchProblem) -> Array:
    return np.maximum(problem.net_limit_mw + problem.load - problem.generation_mw, 0)


def best_hours(problem: DispatchProblem, clock_hours: IntArray) -> tuple[float, ...]:
    """Of all 21,252 ways to split a day in four, the one under which the rule earns most from the first store."""
    splits = [hours[turn:] + hours[:turn] for hours in combinations(map(float, range(24)), 4) for turn in (0, 1)]
    prices = problem.sell_per_mwh, problem.buy_per_mwh, problem.bonus
    limits_mw = problem.net_limit_mw, problem.powers_mw.import_limit
    series = np.array(
        [*prices, problem.generation_mw, problem.must_run_mw, problem.load, *limits_mw, _room_mw(problem)]
    )
    # From the floor, so that no split gains by spending what the store starts with.
    store = replace(problem.stores[0], initial_mwh=problem.stores[0].floor_mwh)
    profits = _profits(
        scalars(store, problem.step_h),
        _peaks(splits),
        clock_hours.astype(np.int64),
        series,
        float(store.wear_cost_per_mwh),
    )
    return splits[int(np.argmax(profits))]


def scalars(store: Store, step_h: float) -> Array:
    per_mw = step_h * store.charge_efficiency, step_h / store.discharge_efficiency
    powers_mw = store.max_charge_mw, store.max_discharge_mw, store.min_charge_mw, store.min_discharge_mw
    return np.array(
        [store.initial_mwh, store.retention_per_step, *per_mw, store.floor_mwh, store.ceiling_mwh, *powers_mw],
        dtype=float,
    )


@njit(inline="always")
def _step(store: Array, level_mwh: float, wanted_mw: float) -> tuple[float, float]:
    """The nearest output to that wanted which the store can give, and its new level. It always holds its floor."""
    in_mwh_per_mw, out_mwh_per_mw = store[_IN_MWH_PER_MW], store[_OUT_MWH_PER_MW]
    kept_mwh, wanted_mw = level_mwh * store[_RETENTION], min(max(wanted_mw, -store[_MOST_IN]), store[_MOST_OUT])
    level_mwh = kept_mwh - wanted_mw * (out_mwh_per_mw if wanted_mw > 0 else in_mwh_per_mw)
    level_mwh = min(max(level_mwh, store[_FLOOR]), store[_CEILING])
    drawn_mwh = kept_mwh - level_mwh
    # In MWh, so that the next step need not wait for a division.
    least_in_mwh, least_out_mwh = store[_LEAST_IN] * in_mwh_per_mw, store[_LEAST_OUT] * out_mwh_per_mw
    has_minimum = least_in_mwh > 0 or least_out_mwh > 0
    if has_minimum and -least_in_mwh * (1 - 1e-9) < drawn_mwh < least_out_mwh * (1 - 1e-9):
        return 0.0, kept_mwh
    return drawn_mwh * (1 / out_mwh_per_mw if drawn_mwh > 0 else 1 / in_mwh_per_mw), level_mwh


@njit(inline="always")
def _net(most: float, least: float, sell: float, buy: float, bonus: float, export_mw: float, import_mw: float) -> float:
    """One step of `settle`: exports less imports."""
    net = most if sell >= -bonus else least if buy < -bonus else min(max(least, 0.0), most)
    return min(max(net, -import_mw), export_mw)


@_compiled
def _reserve(store: Array, wanted_mw: Array, reserve_mwh: Array) -> int:
    """Working back from the end, the least level after each step from which the charging still to come restores the
    starting level. Returns the first step that has such a reserve above the floor.
    """
    needed_mwh, first = store[_START], len(wanted_mw)
    while first > 0 and needed_mwh > store[_FLOOR]:
        first -= 1
        reserve_mwh[first] = needed_mwh
        charge_mw = min(max(-wanted_mw[first], 0.0), store[_MOST_IN])
        needed_mwh = min((needed_mwh - charge_mw * store[_IN_MWH_PER_MW]) / store[_RETENTION], store[_CEILING])
    return first


@_compiled
def _follow(store: Array, wanted_mw: Array, output_mw: Array, stored_mwh: Array) -> None:
    level_mwh, reserve_mwh = store[_START], np.empty(len(wanted_mw))
    first_reserved = _reserve(store, wanted_mw, reserve_mwh)
    for t in range(len(wanted_mw)):
        allowed_mw = wanted_mw[t]
        if t >= first_reserved:
            spare_mwh = max(level_mwh * store[_RETENTION] - reserve_mwh[t], 0.0)
            allowed_mw = min(allowed_mw, spare_mwh / store[_OUT_MWH_PER_MW])
        output_mw[t], level_mwh = _step(store, level_mwh, allowed_mw)
        stored_mwh[t] = level_mwh


@_compiled
def _profits(store: Array, peaks: BoolArray, clock_hours: IntArray, series: Array, wear: float) -> Array:
    """Every split's profit, with load that goes unmet costed as if it were bought."""
    levels_mwh, profits = np.full(peaks.shape[1], store[_START]), np.zeros(peaks.shape[1])
    for t in range(len(clock_hours)):
        sell, buy, bonus, generation, must_run, load, export_mw, import_mw, room_mw = series[:, t]
        is_peak = peaks[clock_hours[t]]
        for i in range(len(profits)):
            output, levels_mwh[i] = _step(store, levels_mwh[i], room_mw if is_peak[i] else -generation)
            most = generation - load + output
            net = min(_net(most, must_run - load + output, sell, buy, bonus, export_mw, import_mw), most)
            profits[i] += net * (sell if net > 0 else buy) + bonus * (net + load - output) - wear * max(output, 0.0)
    return profits


@compiled_pass(any_order=True)
def self_consumption_costs(
    first: Array,
    second: Array,
    pv: Array,
    wind: Array,
    load_mw: Array,
    sell: Array,
    buy: Array,
    import_mw: Array,
    pv_mw: float,
    wind_mw: float,
    export_mw: float,
    must_run_share: float,
) -> tuple[float, float]:
    """The rule's purchases less its sales, and the price of what it curtails, per hour of step, keeping no schedule.

    An absent store is all zeros. Both start at their floors, so that neither needs a reserve.
    """
    surplus_mw = pv_mw * pv + wind_mw * wind - load_mw
    first_mwh, second_mwh = first[_START], second[_START]
    has_first, has_second = first[_CEILING] > 0, second[_CEILING] > 0
    for t in range(len(surplus_mw)):
        if has_first:
            output_mw, first_mwh = _step(first, first_mwh, -surplus_mw[t])
            surplus_mw[t] += output_mw
        if has_second:
            output_mw, second_mwh = _step(second, second_mwh, -surplus_mw[t])
            surplus_mw[t] += output_mw
    cost = wasted = 0.0  # in a loop of its own, which can take several steps at once
    for t in range(len(surplus_mw)):
        generation, most = pv_mw * pv[t] + wind_mw * wind[t], surplus_mw[t]
        least = most - generation + must_run_share * min(generation, export_mw + load_mw[t])
        net = min(_net(most, least, sell[t], buy[t], 0.0, export_mw, import_mw[t]), most)
        cost -= max(net, 0.0) * sell[t] + min(net, 0.0) * buy[t]
        wasted += (most - net) * buy[t]
    return cost, wasted
