"""The single-store solver: exact, also at negative prices, in time proportional to the number of steps."""

import numpy as np

from hybridstor.model.dispatch import kernel
from hybridstor.model.dispatch.kernel.offers import Plant
from hybridstor.model.dispatch.problem import (
    UNMET_PER_MWH,
    DispatchProblem,
    InfeasibleError,
    Schedule,
    StoreFlows,
    settle,
)

# Pieces allowed in one function. Real prices need tens; each retry costs memory, so the search stops somewhere.
ROOMS = (128, 512, 2048, 8192)
_PRECISION = 1e-12


class TooIntricateError(Exception):
    """The problem needs more pieces than this method allows."""


def solve_single_store(problem: DispatchProblem) -> Schedule:
    """The optimal schedule, whatever the store's limits on cycles."""
    (store,) = problem.stores
    scalars = Plant(
        step_h=problem.step_h,
        unmet_per_mwh=UNMET_PER_MWH,
        # No step can move more than the store holds; saying so keeps rounding small beside its size.
        max_charge_mw=min(store.max_charge_mw, store.ceiling_mwh / (store.charge_efficiency * problem.step_h)),
        max_discharge_mw=min(store.max_discharge_mw, store.ceiling_mwh * store.discharge_efficiency / problem.step_h),
        charge_efficiency=store.charge_efficiency,
        discharge_efficiency=store.discharge_efficiency,
        wear_cost_per_mwh=store.wear_cost_per_mwh,
        retention=store.retention_per_step,
        floor_mwh=store.floor_mwh,
        ceiling_mwh=store.ceiling_mwh,
        initial_mwh=store.initial_mwh,
        final_mwh=store.end_mwh,
        tiny_mwh=_PRECISION * store.ceiling_mwh,
    )
    plant = Plant(*map(float, scalars))
    flows = np.empty(problem.steps), np.empty(problem.steps), np.empty(problem.steps)
    for room in ROOMS:
        status = kernel.optimise(plant, *problem.prices, *problem.powers_mw, room, *flows)
        if status == kernel.INFEASIBLE:
            raise InfeasibleError
        if status == kernel.SOLVED:
            return settle(problem, (StoreFlows(*flows),))
    raise TooIntricateError
