"""The physical checks that every schedule passes before it is used, whichever solver made it."""

import numpy as np

from hybridstor.language import Message, joined, msg
from hybridstor.model.arrays import Array
from hybridstor.model.dispatch.problem import DispatchProblem, Schedule, Store, StoreFlows
from hybridstor.model.errors import SolverError

# As a share of the largest power or energy in the problem.
TOLERANCE = 1e-7


def check_schedule(problem: DispatchProblem, schedule: Schedule) -> None:
    """Raise `SolverError` unless energy balances and every limit holds in every step."""
    sizes = [max(store.max_charge_mw, store.max_discharge_mw, store.ceiling_mwh) for store in problem.stores]
    slack = TOLERANCE * max([float(problem.generation_mw.max()), float(problem.load.max()), *sizes])

    _within(msg("the export limit"), schedule.export_mw, 0, problem.export_limit_mw, slack)
    _within(msg("the sign of imports"), schedule.import_mw, 0, np.inf, slack)
    _within(msg("the import limit"), problem.import_limit_mw - schedule.import_mw, 0, np.inf, slack)
    both_ways_mw = np.minimum(schedule.export_mw, schedule.import_mw)
    _within(msg("the ban on importing while exporting"), both_ways_mw, 0, 0, slack)
    _within(msg("the sign of curtailment"), schedule.curtailed_mw, 0, np.inf, slack)
    surplus_mw = problem.generation_mw - schedule.curtailed_mw
    _within(msg("the limit on curtailment"), surplus_mw - problem.must_run_mw, 0, np.inf, slack)
    if problem.load_mw is not None:
        met_mw = problem.load_mw - schedule.unmet_mw
        _within(msg("the bounds of unmet load"), np.minimum(schedule.unmet_mw, met_mw), 0, np.inf, slack)
        surplus_mw += schedule.unmet_mw - problem.load_mw
    surplus_mw += schedule.import_mw
    surplus_mw -= schedule.export_mw
    for store, flows in zip(problem.stores, schedule.stores, strict=True):
        _check_store(store, flows, problem.step_h, slack)
        if broken := broken_warranty(problem, store, flows):
            raise _broken(broken, problem.steps)
        surplus_mw += flows.discharge_mw
        surplus_mw -= flows.charge_mw
    _within(msg("the site's energy balance"), surplus_mw, 0, 0, slack)


def broken_warranty(problem: DispatchProblem, store: Store, flows: StoreFlows) -> Message | None:
    if store.most_cycles == store.most_cycles_a_day == np.inf:
        return None
    cycles = flows.cycles_per_step(store, problem.step_h)
    busiest_day = 0 if problem.day_starts is None else np.add.reduceat(cycles, problem.day_starts).max()
    if busiest_day > store.most_cycles_a_day + 1e-6:
        return msg("the daily limit on cycles")
    return msg("the yearly limit on cycles") if cycles.sum() > store.most_cycles * (1 + 1e-6) else None


def _check_store(store: Store, flows: StoreFlows, step_h: float, slack: float) -> None:
    _within(msg("the charging power"), flows.charge_mw, 0, store.max_charge_mw, slack)
    _within(msg("the discharging power"), flows.discharge_mw, 0, store.max_discharge_mw, slack)
    _within(msg("the ban on charging while discharging"), np.minimum(flows.charge_mw, flows.discharge_mw), 0, 0, 0)
    _within(msg("the store's bounds"), flows.stored_mwh, store.floor_mwh, store.ceiling_mwh, slack)
    error_mwh = flows.charge_mw * (store.charge_efficiency * step_h)
    error_mwh -= flows.discharge_mw * (step_h / store.discharge_efficiency)
    error_mwh[0] += store.retention_per_step * store.initial_mwh
    error_mwh[1:] += store.retention_per_step * flows.stored_mwh[:-1]
    error_mwh -= flows.stored_mwh
    _within(msg("the store's energy balance"), error_mwh, 0, 0, slack)
    if not abs(flows.stored_mwh[-1] - store.end_mwh) <= slack:
        raise _broken(msg("the store's final level"), len(error_mwh))


def _within(rule: Message, values: Array, low: float, high: float, slack: float) -> None:
    # Written so that NaN fails.
    if not (values.min() >= low - slack and values.max() <= high + slack):
        raise _broken(rule, int(np.argmin((values >= low - slack) & (values <= high + slack))) + 1)


def _broken(rule: Message, step: int) -> SolverError:
    cause = msg("The schedule breaks {rule} in step {step:,}, so it was not used.", rule=rule, step=step)
    return SolverError(joined([cause, msg("This is a fault in hybridstor: please report it, with the workbook.")]))
