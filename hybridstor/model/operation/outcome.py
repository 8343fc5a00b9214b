"""A checked schedule, as a table and as totals at the grid's meter."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridstor.model.arrays import Array
from hybridstor.model.dispatch.problem import DispatchProblem, Schedule, StoreFlows
from hybridstor.model.operation.conditions import Conditions


class Totals(NamedTuple):
    """Over some span, at year-0 prices. A `value` is at the market price; `bonus` is the PPA's and the guarantees'."""

    export_mwh: float = 0.0
    import_mwh: float = 0.0
    sales: float = 0.0
    tolls: float = 0.0
    purchases: float = 0.0
    generation_tax: float = 0.0
    bonus: float = 0.0
    renewable_mwh: float = 0.0
    renewable_value: float = 0.0
    curtailed_mwh: float = 0.0
    hours_at_limit: float = 0.0
    discharge_mwh: float = 0.0
    discharge_value: float = 0.0
    cycles: float = 0.0
    hours: float = 0.0
    baseload_value: float = 0.0  # of one MW in every step

    @property
    def revenue(self) -> float:
        return self.sales - self.tolls - self.purchases

    @property
    def margin(self) -> float:
        return self.revenue - self.generation_tax


@dataclass(frozen=True, eq=False)
class Operation:
    """`delivered` is the transformer's efficiency, and `hours` are those of a time-of-use rule."""

    conditions: Conditions
    problem: DispatchProblem
    schedule: Schedule
    price: Array
    toll_per_mwh: float
    delivered: float
    hours: tuple[float, ...] = ()

    def totals(self) -> Totals:
        problem, schedule, price, step_h = self.problem, self.schedule, self.price, self.problem.step_h
        out_h, in_h, tax = step_h * self.delivered, step_h / self.delivered, self.conditions.generation_tax
        export_mwh, used_mw = schedule.export_mw.sum() * out_h, problem.generation_mw - schedule.curtailed_mw
        battery = [0.0, 0.0, 0.0]
        for store, flows in zip(problem.stores[:1], schedule.stores, strict=False):
            discharge_mw, (charging, discharging) = flows.discharge_mw.sum(), store.cycles_per_mw(step_h)
            cycles = charging * flows.charge_mw.sum() + discharging * discharge_mw
            battery = [discharge_mw * step_h, _sum_of(flows.discharge_mw, price) * step_h, cycles]
        totals = (
            export_mwh,
            schedule.import_mw.sum() * in_h,
            _sum_of(schedule.export_mw, price) * out_h,
            export_mwh * self.toll_per_mwh,
            _sum_of(schedule.import_mw, price) * in_h,
            tax * _sum_of(schedule.export_mw, np.maximum(price, 0)) * out_h if tax else 0.0,
            0.0 if problem.bonus_per_mwh is None else _sum_of(used_mw, problem.bonus_per_mwh) * step_h,
            used_mw.sum() * step_h,
            _sum_of(used_mw, price) * step_h,
            schedule.curtailed_mw.sum() * step_h,
            np.count_nonzero(schedule.export_mw >= problem.export_limit_mw * (1 - 1e-9)) * step_h,
            *battery,
            problem.steps * step_h,
            price.sum() * step_h,
        )
        return Totals(*map(float, totals))

    def metered_mw(self) -> tuple[Array, Array]:
        if self.delivered == 1:
            return self.schedule.export_mw, self.schedule.import_mw
        return self.schedule.export_mw * self.delivered, self.schedule.import_mw / self.delivered

    def revenue_per_step(self) -> Array:
        export_mw, import_mw = self.metered_mw()
        return (export_mw * (self.price - self.toll_per_mwh) - import_mw * self.price) * self.problem.step_h

    def table(self) -> pd.DataFrame:
        problem, schedule, (export_mw, import_mw) = self.problem, self.schedule, self.metered_mw()
        battery = schedule.stores[0] if schedule.stores else StoreFlows(*np.zeros((3, problem.steps)))
        columns = {
            "price": self.price,
            "generation_mw": problem.generation_mw,
            "charge_mw": battery.charge_mw,
            "discharge_mw": battery.discharge_mw,
            "stored_mwh": battery.stored_mwh,
            "export_mw": export_mw,
            "import_mw": import_mw,
            "curtailed_mw": schedule.curtailed_mw,
            "revenue": self.revenue_per_step(),
        }
        block = np.empty((len(columns), problem.steps))
        for row, values in zip(block, columns.values(), strict=True):
            np.add(values, 0.0, out=row)  # turns -0.0 into 0.0
        index = self.conditions.profiles.timeline.index.copy()
        return pd.DataFrame(block.T, index=index, columns=_labels(*columns).copy(), copy=False)


@cache
def _labels(*names: str) -> pd.Index:
    return pd.Index(names)  # which takes a tenth as long as the dispatch


def _sum_of(first: Array, second: Array) -> float:
    # Not `@`, whose rounding depends on how many threads the library beneath it uses.
    return float(np.einsum("i,i", first, second))
