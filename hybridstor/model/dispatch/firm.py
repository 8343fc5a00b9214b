"""Storage that keeps a site's demand met while PV stays within a forecast's band (Pérez et al., 2021).

The site gives out P(t-1) - h(t), so the store holds E0 + dt * (P(t) + S(t)), where S is the running sum of h.
Arrays are by day and step, in MW. The store has no losses and no limit on its power.
"""

from typing import NamedTuple

import numpy as np

from hybridstor.language import msg
from hybridstor.model.arrays import Array, BoolArray
from hybridstor.model.errors import SolverError

_DAYS_AT_ONCE = 16  # days are independent, and starting the solver costs more than solving one


class Days(NamedTuple):
    low_mw: Array
    high_mw: Array
    demand_mw: Array
    step_h: float
    initial_fraction: float

    @property
    def most_held_mw(self) -> Array:
        """The highest h that still meets the demand."""
        return _previous(self.low_mw) - self.demand_mw


class Replay(NamedTuple):
    """By size, day and step. `output_mw` is what the rule asks for, whatever the size."""

    stored_mwh: Array
    output_mw: Array
    overflows: BoolArray
    runs_dry: BoolArray
    falls_short: BoolArray

    @property
    def violations(self) -> BoolArray:
        return self.overflows | self.runs_dry | self.falls_short


def _previous(power_mw: Array) -> Array:
    return np.pad(power_mw[:, :-1], ((0, 0), (1, 0)))


def capacities_mwh(days: Days) -> Array:
    """Each day's least capacity. Its linear programme has S for each step, and then the capacity."""
    from scipy import optimize, sparse

    count, steps = days.low_mw.shape
    one, column = sparse.eye_array(steps), np.ones((steps, 1)) / days.step_h
    rows = sparse.block_array(
        [
            [one, -(1 - days.initial_fraction) * column],  # it does not overflow
            [-one, -days.initial_fraction * column],  # nor run dry
            [one - sparse.eye_array(steps, k=-1), None],  # and demand is met
        ]
    )
    limits_mw = np.hstack([-days.high_mw, days.low_mw, days.most_held_mw])
    unit_mw, found = np.abs(limits_mw).max() or 1.0, []  # the solver's tolerances are absolute
    for limits in np.array_split(limits_mw / unit_mw, -(-count // _DAYS_AT_ONCE)):
        is_capacity = np.tile(np.arange(steps + 1) == steps, len(limits))
        matrix = sparse.block_diag([rows] * len(limits))
        result = optimize.linprog(
            is_capacity * 1.0, matrix, limits.ravel(), bounds=(None, None), options={"presolve": False}
        )
        if not result.success:
            raise SolverError(msg("A day's capacity could not be found: {cause}", cause=result.message))
        found.append(result.x[is_capacity])
    return np.asarray(np.maximum(np.concatenate(found) * unit_mw, 0))


def plans_mw(days: Days, capacity_mwh: Array) -> Array:
    """h. Many plans need the same capacity; this is the one that exports only what the store might not hold."""
    room_mw = ((1 - days.initial_fraction) * capacity_mwh / days.step_h)[:, None] - days.high_mw
    kept_mw = np.cumsum(days.most_held_mw, axis=1)
    exported_mw = np.maximum.accumulate(np.maximum(kept_mw - room_mw, 0), axis=1)
    return np.asarray(np.diff(kept_mw - exported_mw, axis=1, prepend=0))


def replay(days: Days, plan_mw: Array, actual_mw: Array, sizes_mwh: Array) -> Replay:
    """Follow the plans on what was produced. `sizes_mwh` is by size and day, or has one column for all days."""
    output_mw = _previous(actual_mw) - plan_mw
    slack_mw = 1e-6 * max(days.high_mw.max(), days.demand_mw.max())
    stored_mwh = np.empty((len(sizes_mwh), *actual_mw.shape))
    overflows, runs_dry = np.empty((2, *stored_mwh.shape), dtype=bool)
    level_mwh = days.initial_fraction * sizes_mwh
    for step, gain_mwh in enumerate((actual_mw - output_mw).T * days.step_h):
        level_mwh = level_mwh + gain_mwh
        overflows[..., step], runs_dry[..., step] = level_mwh > sizes_mwh + slack_mw, level_mwh < -slack_mw
        stored_mwh[..., step] = level_mwh = np.clip(level_mwh, 0, sizes_mwh)
    falls_short = np.broadcast_to(output_mw < days.demand_mw - slack_mw, stored_mwh.shape)
    return Replay(stored_mwh, output_mw, overflows, runs_dry, falls_short)
