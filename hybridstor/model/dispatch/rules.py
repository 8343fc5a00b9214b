"""Dispatch by a rule that ignores prices. The store ends wherever the rule leaves it."""

from itertools import combinations

import numpy as np
from numba import njit

from hybridstor.model.arrays import Array, BoolArray, IntArray
from hybridstor.model.dispatch.problem import DispatchProblem, InfeasibleError, Schedule, StoreFlows, settle

_compiled = njit(cache=True, nogil=True, error_model="numpy")


def _peaks(splits: list[tuple[float, ...]]) -> BoolArray:
    """By hour of the day and split, whether it is a peak. A split is when valley, peak, valley and peak start."""
    since_h = (np.arange(24)[:, None, None] - np.array(splits)) % 24
    return np.asarray(since_h.argmin(axis=2) % 2 == 1)


def time_of_use(problem: DispatchProblem, clock_hours: IntArray, hours: tuple[float, ...]) -> Schedule:
    """In valleys, generation charges the store first. In peaks, it discharges all that the connection can take."""
    (store,), is_peak = problem.stores, _peaks([hours])[clock_hours, 0]
    room_mw = problem.export_limit_mw - np.minimum(problem.generation_mw, problem.export_limit_mw)
    output_mw, stored_mwh = np.empty(problem.steps), np.empty(problem.steps)
    _follow(_scalars(problem), np.where(is_peak, room_mw, -problem.generation_mw), output_mw, stored_mwh)
    if (output_mw + problem.generation_mw).min() < -problem.import_limit_mw - 1e-9 * store.ceiling_mwh:
        raise InfeasibleError
    return settle(problem, (StoreFlows(np.maximum(-output_mw, 0), np.maximum(output_mw, 0), stored_mwh),))


def best_hours(problem: DispatchProblem, clock_hours: IntArray) -> tuple[float, ...]:
    """Of all 21,252 ways to split a day in four, the one under which the rule earns most."""
    splits = [hours[turn:] + hours[:turn] for hours in combinations(map(float, range(24)), 4) for turn in (0, 1)]
    series = np.array(
        [problem.sell_per_mwh, problem.buy_per_mwh, problem.bonus, problem.generation_mw, problem.must_run_mw]
    )
    limits = float(problem.export_limit_mw), float(problem.import_limit_mw), float(problem.stores[0].wear_cost_per_mwh)
    profits = _profits(_scalars(problem), _peaks(splits), clock_hours.astype(np.int64), series, *limits)
    return splits[int(np.argmax(profits))]


def _scalars(problem: DispatchProblem) -> Array:
    (store,), step_h = problem.stores, problem.step_h
    per_mw = step_h * store.charge_efficiency, step_h / store.discharge_efficiency
    bounds = store.floor_mwh, store.ceiling_mwh, store.max_charge_mw, store.max_discharge_mw
    return np.array([store.initial_mwh, store.retention_per_step, *per_mw, *bounds], dtype=float)


@njit(inline="always")
def _step(store: Array, level_mwh: float, wanted_mw: float) -> tuple[float, float]:
    """The nearest output to that wanted which the store can give, and its new level. It always holds its floor."""
    retention, in_mwh_per_mw, out_mwh_per_mw, floor_mwh, ceiling_mwh = store[1], store[2], store[3], store[4], store[5]
    kept_mwh, wanted_mw = level_mwh * retention, min(max(wanted_mw, -store[6]), store[7])
    level_mwh = min(
        max(kept_mwh - wanted_mw * (out_mwh_per_mw if wanted_mw > 0 else in_mwh_per_mw), floor_mwh), ceiling_mwh
    )
    return (kept_mwh - level_mwh) / (out_mwh_per_mw if level_mwh < kept_mwh else in_mwh_per_mw), level_mwh


@_compiled
def _follow(store: Array, wanted_mw: Array, output_mw: Array, stored_mwh: Array) -> None:
    level_mwh = store[0]
    for t in range(len(wanted_mw)):
        output_mw[t], level_mwh = _step(store, level_mwh, wanted_mw[t])
        stored_mwh[t] = level_mwh


@_compiled
def _profits(
    store: Array,
    peaks: BoolArray,
    clock_hours: IntArray,
    series: Array,
    export_mw: float,
    import_mw: float,
    wear: float,
) -> Array:
    """Every split's profit, with each step settled as `settle` does."""
    levels_mwh, profits = np.full(peaks.shape[1], store[0]), np.zeros(peaks.shape[1])
    for t in range(len(clock_hours)):
        sell, buy, bonus, generation, must_run = series[0, t], series[1, t], series[2, t], series[3, t], series[4, t]
        is_peak, room_mw = peaks[clock_hours[t]], export_mw - min(generation, export_mw)
        for i in range(len(profits)):
            output, levels_mwh[i] = _step(store, levels_mwh[i], room_mw if is_peak[i] else -generation)
            most, least = generation + output, must_run + output
            net = most if sell >= -bonus else least if buy < -bonus else min(max(least, 0.0), most)
            net = min(max(net, -import_mw), export_mw)
            profits[i] += net * (sell if net > 0 else buy) + bonus * (net - output) - wear * max(output, 0.0)
    return profits
