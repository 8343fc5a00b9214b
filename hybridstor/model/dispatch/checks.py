"""The physical checks that every schedule passes before it is used, whichever solver made it."""

from bisect import bisect
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from hybridstor.language import Message, joined, msg
from hybridstor.model.dispatch.problem import DispatchProblem, Reserve, Schedule, Store, StoreFlows
from hybridstor.model.errors import SolverError

# As a share of the largest power or energy in the problem.
TOLERANCE = 1e-7


def _site_rules() -> Sequence[Message]:
    return (
        msg("the export limit"),
        msg("the sign of imports"),
        msg("the import limit"),
        msg("the ban on importing while exporting"),
        msg("the sign of curtailment"),
        msg("the limit on curtailment"),
        msg("the bounds of unmet load"),
        msg("the rating of the shared inverter"),
        msg("the room for reserve under the grid's limits"),
        msg("the site's energy balance"),
    )


def _store_rules() -> Sequence[Message]:
    return (
        msg("the charging power"),
        msg("the discharging power"),
        msg("the ban on charging while discharging"),
        msg("the store's bounds"),
        msg("the store's energy balance"),
    )


def check_schedule(problem: DispatchProblem, schedule: Schedule) -> None:
    """Raise `SolverError` unless energy balances and every limit holds in every step."""
    from hybridstor.model.dispatch import passes  # numba is slow to load

    steps, site = problem.steps, problem.powers_mw
    sizes = [max(store.max_charge_mw, store.max_discharge_mw, store.ceiling_mwh) for store in problem.stores]
    slack = TOLERANCE * max([*sizes, passes.largest_size(site.generation, site.load)])

    for store, flows in zip(problem.stores, schedule.stores, strict=True):
        series = flows.charge_mw, flows.discharge_mw, *flows.with_activation_mw(store), flows.stored_mwh
        rates = store.max_charge_mw, store.max_discharge_mw, *store.mwh_per_mw(problem.step_h), store.retention_per_step
        limits = store.initial_mwh, *rates, store.floor_mwh, store.ceiling_mwh
        _require(_store_rules, partial(passes.check_store, *series, *limits, slack), steps)
        if not abs(flows.stored_mwh[-1] - store.end_mwh) <= slack:
            raise _broken(msg("the store's final level"), steps)
        if warranty := broken_warranty(problem, store, flows):
            raise _broken(warranty, steps)
    if problem.stores and schedule.stores[0].up_mw is not None:
        _check_reserve(problem.reserve, problem.stores[0], schedule.stores[0], slack)
    site_mw = schedule.export_mw, schedule.import_mw, schedule.curtailed_mw, schedule.unmet_mw
    _require(_site_rules, partial(passes.check_site, *site, *schedule.storage_mw, *site_mw, slack), steps)


def broken_warranty(problem: DispatchProblem, store: Store, flows: StoreFlows) -> Message | None:
    if store.most_cycles_a_day < np.inf and problem.day_starts is not None:
        by_day = np.add.reduceat(flows.cycles_per_step(store, problem.step_h), problem.day_starts)
        if by_day.max() > store.most_cycles_a_day + 1e-6:
            return msg("the daily limit on cycles")
    if store.most_cycles < np.inf and flows.cycles(store, problem.step_h) > store.most_cycles * (1 + 1e-6):
        return msg("the yearly limit on cycles")
    return None


def _check_reserve(reserve: Reserve | None, store: Store, flows: StoreFlows, slack: float) -> None:
    up_mw, down_mw = flows.reserve_mw
    most_up_mw, most_down_mw = (0.0, 0.0) if reserve is None else (reserve.most_up_mw, reserve.most_down_mw)
    output_mw, levels_mwh = flows.discharge_mw - flows.charge_mw, (flows.before_mwh(store), flows.stored_mwh)
    down_mwh_per_mw, up_mwh_per_mw = store.mwh_per_mw(store.hold_h)
    room = {
        msg("the bounds of reserve"): (up_mw, down_mw, most_up_mw - up_mw, most_down_mw - down_mw),
        msg("the power behind the reserve"): (
            store.max_discharge_mw - output_mw - up_mw,
            store.max_charge_mw + output_mw - down_mw,
        ),
        msg("the energy behind the reserve"): (
            np.minimum(*levels_mwh) - store.floor_mwh - up_mw * up_mwh_per_mw,
            store.ceiling_mwh - np.maximum(*levels_mwh) - down_mw * down_mwh_per_mw,
        ),
    }
    for rule, margins in room.items():
        for margin in margins:
            if not margin.min() >= -slack:  # so that NaN fails
                raise _broken(rule, int(np.argmin(margin >= -slack)) + 1)


def _require(rules: Callable[[], Sequence[Message]], broken_within: Callable[[int], int], steps: int) -> None:
    """`broken_within` gives a bit for each rule that is broken in so many steps from the first."""
    if broken_within(steps):
        step = bisect(range(steps + 1), 0, key=broken_within)
        raise _broken(next(rule for bit, rule in enumerate(rules()) if broken_within(step) >> bit & 1), step)


def _broken(rule: Message, step: int) -> SolverError:
    cause = msg("The schedule breaks {rule} in step {step:,}, so it was not used.", rule=rule, step=step)
    return SolverError(joined([cause, msg("This is a fault in hybridstor: please report it, with the workbook.")]))
