"""Optimal dispatch: one problem statement and two exact solvers."""

from hybridstor.model.dispatch.checks import check_schedule
from hybridstor.model.dispatch.problem import DispatchProblem, Schedule, settle


def solve(problem: DispatchProblem, *, general: bool = False) -> Schedule:
    """The checked optimal schedule, from the fastest solver that applies unless the `general` one is asked for."""
    # The solvers are imported late because numba and scipy are slow to load.
    schedule = None
    if not problem.stores:
        schedule = settle(problem, ())
    elif len(problem.stores) == 1 and not general:
        from hybridstor.model.dispatch.single_store import solve_single_store

        schedule = solve_single_store(problem)
    if schedule is None:
        from hybridstor.model.dispatch.general import solve_general

        schedule = solve_general(problem)
    check_schedule(problem, schedule)
    return schedule
