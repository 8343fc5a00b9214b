"""Optimal dispatch: one problem statement and two exact solvers."""

from contextlib import suppress

from hybridstor.model.dispatch.checks import broken_warranty
from hybridstor.model.dispatch.problem import DispatchProblem, Schedule, settle
from hybridstor.model.dispatch.warranty import within_cycles


def optimise(problem: DispatchProblem, *, general: bool = False) -> Schedule:
    """The optimal schedule, from the fastest solver that applies unless the `general` one is asked for."""
    # The solvers are imported late because numba and scipy are slow to load.
    if not problem.stores:
        return settle(problem, ())
    if len(problem.stores) == 1 and not general and not problem.peak_charges:
        from hybridstor.model.dispatch.single_store import TooIntricateError, solve_single_store

        with suppress(TooIntricateError):
            schedule = within_cycles(problem, solve_single_store)
            # It knows no daily limit, but a best schedule that happens to keep it is the best that does.
            if not broken_warranty(problem, problem.stores[0], schedule.stores[0]):
                return schedule
    from hybridstor.model.dispatch.general import solve_general

    return solve_general(problem)
