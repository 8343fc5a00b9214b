"""Dispatch that knows one day at a time."""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from hybridstor.model.dispatch import optimise
from hybridstor.model.dispatch.problem import DispatchProblem, InfeasibleError, Schedule, StoreFlows, settle
from hybridstor.model.dispatch.warranty import within_cycles


def day_by_day(actual: DispatchProblem, expected: DispatchProblem, *, general: bool = False) -> Schedule:
    """Plan each day on `expected` prices, supposing that the next will be the same; settle at `actual` ones.

    The imagined second day is what makes energy worth keeping past midnight. Only the first day's plan is carried out.
    """

    def plan(problem: DispatchProblem) -> Schedule:
        assert problem.day_starts is not None
        flows = np.empty((len(problem.stores), 3, problem.steps))
        levels_mwh = [store.initial_mwh for store in problem.stores]
        for start, stop in pairwise([*problem.day_starts.tolist(), problem.steps]):
            today = np.arange(start, stop)
            steps = np.tile(today, 1 if stop == problem.steps else 2)
            window = replace(
                expected.at_steps(steps),
                day_starts=np.arange(0, len(steps), len(today)),
                stores=tuple(
                    replace(store, initial_mwh=level_mwh, final_mwh=store.end_mwh, most_cycles=np.inf)
                    for store, level_mwh in zip(problem.stores, levels_mwh, strict=True)
                ),
            )
            for store, planned in zip(flows, _planned(window, general).stores, strict=True):
                store[:, start:stop] = [
                    part[: len(today)] for part in (planned.charge_mw, planned.discharge_mw, planned.stored_mwh)
                ]
            levels_mwh = flows[:, 2, stop - 1].tolist()
        return settle(problem, tuple(StoreFlows(*store) for store in flows))

    return within_cycles(actual, plan)


def _planned(window: DispatchProblem, general: bool) -> Schedule:
    """A dull day may not give the energy to get back to the starting level. It then aims for less."""
    with suppress(InfeasibleError):
        return optimise(window, general=general)
    held = tuple(replace(store, final_mwh=store.initial_mwh) for store in window.stores)
    with suppress(InfeasibleError):
        return optimise(replace(window, stores=held), general=general)
    emptied = tuple(replace(store, final_mwh=store.floor_mwh) for store in window.stores)
    return optimise(replace(window, stores=emptied), general=general)
