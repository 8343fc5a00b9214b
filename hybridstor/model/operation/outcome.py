"""A checked schedule, as a table and as totals at the grid's meter."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridstor.model.arrays import Array
from hybridstor.model.dispatch.problem import DispatchProblem, Schedule, StoreFlows, nothing
from hybridstor.model.operation.conditions import Conditions, years_in
from hybridstor.model.operation.tariff import buy_prices
from hybridstor.model.project.inputs.asset import KW_PER_MW
from hybridstor.model.project.project import Project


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
    load_mwh: float = 0.0
    unmet_mwh: float = 0.0
    own_supply_mwh: float = 0.0
    power_charges: float = 0.0
    curtailed_cost: float = 0.0  # at the price of buying it
    grid_only_cost: float = 0.0  # of buying the whole load

    @property
    def revenue(self) -> float:
        return self.sales - self.tolls - self.purchases

    @property
    def margin(self) -> float:
        return self.revenue - self.generation_tax


@dataclass(frozen=True, eq=False)
class Operation:
    """`hours` are those of a time-of-use rule."""

    conditions: Conditions
    problem: DispatchProblem
    schedule: Schedule
    project: Project
    price: Array
    hours: tuple[float, ...] = ()

    @property
    def delivered(self) -> float:
        return self.project.site.transformer_efficiency

    @cached_property
    def buy(self) -> Array:
        timeline = self.conditions.profiles.timeline
        return buy_prices(self.project.tariff, self.price, timeline, self.project.site.timezone)

    def totals(self) -> Totals:
        problem, schedule, price, step_h = self.problem, self.schedule, self.price, self.problem.step_h
        export_mw, import_mw = self.metered_mw()
        export_mwh = export_mw.sum() * step_h
        used_mw = problem.generation_mw - schedule.curtailed_mw
        steps_at_limit = np.count_nonzero(schedule.export_mw >= problem.export_limit_mw * (1 - 1e-9))
        stores = list(zip(problem.stores, schedule.stores, strict=True))
        tax, power_charges = self.conditions.generation_tax, self._paid_for_power()
        totals = {
            "export_mwh": export_mwh,
            "import_mwh": import_mw.sum() * step_h,
            "sales": _sum_of(export_mw, price) * step_h,
            "tolls": export_mwh * self.project.market.injection_toll_per_mwh,
            "purchases": _sum_of(self._bought_mw(), self.buy) * step_h + power_charges,
            "generation_tax": tax * _sum_of(export_mw, np.maximum(price, 0)) * step_h if tax else 0.0,
            "bonus": 0.0 if problem.bonus_per_mwh is None else _sum_of(used_mw, problem.bonus_per_mwh) * step_h,
            "renewable_mwh": used_mw.sum() * step_h,
            "renewable_value": _sum_of(used_mw, price) * step_h,
            "curtailed_mwh": schedule.curtailed_mw.sum() * step_h,
            "hours_at_limit": steps_at_limit * step_h if problem.export_limit_mw > 0 else 0.0,
            "discharge_mwh": sum(flows.discharge_mw.sum() for _, flows in stores) * step_h,
            "discharge_value": sum(_sum_of(flows.discharge_mw, price) for _, flows in stores) * step_h,
            "cycles": sum(
                np.dot(store.cycles_per_mw(step_h), (flows.charge_mw.sum(), flows.discharge_mw.sum()))
                for store, flows in stores[:1]
            ),
            "hours": problem.steps * step_h,
            "baseload_value": price.sum() * step_h,
            "power_charges": power_charges,
        }
        if (load_mw := problem.load_mw) is not None:
            totals |= {"load_mwh": load_mw.sum() * step_h, "unmet_mwh": schedule.unmet_mw.sum() * step_h}
            from_stores_mw, own_mw = self.supply_mw()
            totals["discharge_value"] += _sum_of(from_stores_mw, self.buy - price) * step_h
            totals["own_supply_mwh"] = own_mw.sum() * step_h
            totals["curtailed_cost"] = _sum_of(schedule.curtailed_mw, self.buy) * step_h
            energy_cost = _sum_of(load_mw, self.buy) * step_h / self.delivered
            totals["grid_only_cost"] = energy_cost + self._power_charges(load_mw)
        return Totals(**{name: float(total) for name, total in totals.items()})

    def supply_mw(self) -> tuple[Array, Array]:
        """What the load takes from the stores; and from the site's own generation, at once or through them."""
        schedule, none = self.schedule, nothing(self.problem.steps)
        served_mw, used_mw = self.problem.load - schedule.unmet_mw, self.problem.generation_mw - schedule.curtailed_mw
        charge_mw = sum((flows.charge_mw for flows in schedule.stores), none)
        direct_mw = np.minimum(used_mw, served_mw)
        from_stores_mw = np.minimum(sum((flows.discharge_mw for flows in schedule.stores), none), served_mw - direct_mw)
        own_share = np.minimum(used_mw - direct_mw, charge_mw).sum() / (charge_mw.sum() or 1)
        return from_stores_mw, direct_mw + own_share * from_stores_mw

    def _paid_for_power(self) -> float:
        if not self.project.tariff.power_price_per_kw_year:
            return 0.0
        return self._power_charges(self.schedule.import_mw + self.schedule.unmet_mw)

    def _power_charges(self, import_mw: Array) -> float:
        tariff = self.project.tariff
        if charges := self.problem.peak_charges:
            return float(charges.peaks_mw(import_mw) @ charges.per_mw)
        if not (tariff.contracted_mw and tariff.power_price_per_kw_year):
            return 0.0
        yearly = float(np.dot(tariff.contracted_mw, tariff.power_price_per_kw_year)) * KW_PER_MW
        return yearly * years_in(self.conditions.profiles)

    def metered_mw(self) -> tuple[Array, Array]:
        if self.delivered == 1:
            return self.schedule.export_mw, self.schedule.import_mw
        return self.schedule.export_mw * self.delivered, self.schedule.import_mw / self.delivered

    def _bought_mw(self) -> Array:
        """Unmet load is costed as if it were bought, so that failing to serve it never looks like a saving."""
        if self.problem.load_mw is None:
            return self.metered_mw()[1]
        return (self.schedule.import_mw + self.schedule.unmet_mw) / self.delivered

    def revenue_by_step(self) -> Array:
        """Charges for power are spread evenly."""
        sold = self.metered_mw()[0] * (self.price - self.project.market.injection_toll_per_mwh)
        revenue = (sold - self._bought_mw() * self.buy) * self.problem.step_h
        if charges := self._paid_for_power():
            revenue -= charges / self.problem.steps
        return revenue

    def table(self) -> pd.DataFrame:
        problem, schedule, (export_mw, import_mw) = self.problem, self.schedule, self.metered_mw()
        battery = schedule.stores[0] if self.conditions.health else StoreFlows(*[nothing(problem.steps)] * 3)
        columns = {
            "price": self.price,
            "generation_mw": problem.generation_mw,
            "charge_mw": battery.charge_mw,
            "discharge_mw": battery.discharge_mw,
            "stored_mwh": battery.stored_mwh,
            "export_mw": export_mw,
            "import_mw": import_mw,
            "curtailed_mw": schedule.curtailed_mw,
            "revenue": self.revenue_by_step(),
        }
        if problem.load_mw is not None:
            columns |= {"load_mw": problem.load_mw, "unmet_mw": schedule.unmet_mw, "buy_price": self.buy}
        if self.conditions.hydrogen:
            gas = schedule.stores[-1]
            columns |= {"electrolyser_mw": gas.charge_mw, "fuel_cell_mw": gas.discharge_mw}
            columns["hydrogen_mwh"] = gas.stored_mwh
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
