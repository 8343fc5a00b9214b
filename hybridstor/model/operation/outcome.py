"""A checked schedule, as a table and as totals at the grid's meter."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridstor.model.arrays import Array
from hybridstor.model.dispatch.problem import DispatchProblem, Schedule, StoreFlows, by_step, nothing
from hybridstor.model.operation.conditions import Conditions, years_in
from hybridstor.model.operation.ppa import is_paid, premium_per_mwh
from hybridstor.model.operation.reserve import reserve_rates
from hybridstor.model.operation.stores import recoverable_mw
from hybridstor.model.operation.tariff import buy_prices
from hybridstor.model.operation.totals import MONTHS, Totals, monthly, summed
from hybridstor.model.project.inputs.asset import KW_PER_MW
from hybridstor.model.project.project import Project

_BOOKED = [Totals._fields.index(name) for name in ("sales", "tolls", "purchases", "power_charges")]
_AS_SETTLED = [Totals._fields.index(name) for name in ("generation_tax", "discharge_value")]
_GAP, _INTRADAY = map(Totals._fields.index, ("gap", "intraday_revenue"))


class Intraday(NamedTuple):
    """What was bought and sold the day before, and the price at which any change to that is settled."""

    day_ahead: Schedule
    price: Array


@dataclass(frozen=True, eq=False)
class Operation:
    """`schedule` is what really flows. `hours` are those of a time-of-use rule."""

    conditions: Conditions
    problem: DispatchProblem
    schedule: Schedule
    project: Project
    price: Array
    hours: tuple[float, ...] = ()
    intraday: Intraday | None = None

    @property
    def delivered(self) -> float:
        return self.project.site.transformer_efficiency

    @cached_property
    def buy(self) -> Array:
        timeline = self.conditions.profiles.timeline
        return buy_prices(self.project.tariff, self.price, timeline, self.project.site.timezone)

    def totals(self) -> Totals:
        return summed(self.by_month())

    def by_month(self) -> Array:
        """By field of `Totals`, and calendar month. Energies are as they flow, and sales as they were booked."""
        table = self._flows_by_month()
        if self.intraday:
            booked, before, after = (trade._flows_by_month() for trade in self._trades(self.intraday))
            table[_BOOKED] = booked[_BOOKED]
            table[_AS_SETTLED] = (booked + after - before)[_AS_SETTLED]
            table[_INTRADAY] = monthly(after).revenue - monthly(before).revenue
            table[_GAP] += booked[_GAP]
        self._add_rates(table, self._reserve_rates())
        return table

    def _trades(self, intraday: Intraday) -> tuple["Operation", "Operation", "Operation"]:
        """The day-ahead's schedule at its own price; and it, and then the final one, at the intraday price."""
        booked = replace(self, schedule=intraday.day_ahead, intraday=None)
        return booked, replace(booked, price=intraday.price), replace(self, price=intraday.price, intraday=None)

    def _flows_by_month(self) -> Array:
        from hybridstor.model.operation.passes import sum_months  # numba is slow to load

        problem, schedule, table = self.problem, self.schedule, np.zeros((len(Totals._fields), MONTHS))
        bounds, months = self.conditions.profiles.months(self.project.site.timezone)
        cycling_mw, cycles_per_mw = (nothing(problem.steps),) * 2, (0.0, 0.0)
        if problem.stores:
            cycling_mw = schedule.stores[0].with_activation_mw(problem.stores[0])
            cycles_per_mw = problem.stores[0].cycles_per_mw(problem.step_h)
        sum_months(
            bounds,
            months,
            *(by_step(self.price, problem.steps), by_step(self.buy, problem.steps), problem.bonus),
            *(problem.powers_mw.generation, problem.powers_mw.export_limit),
            *(schedule.export_mw, schedule.import_mw, schedule.curtailed_mw, schedule.unmet_mw),
            schedule.storage_mw[1],
            *cycling_mw,
            *cycles_per_mw,
            *(problem.step_h, self.delivered, self.project.market.injection_toll_per_mwh),
            self.conditions.generation_tax,
            table.reshape(-1),
        )
        self._add_rates(table, self._rarer_rates())
        return table

    def _add_rates(self, table: Array, rates: Iterator[tuple[str, Array | float]]) -> None:
        for name, per_hour in rates:
            bounds, months = self.conditions.profiles.months(self.project.site.timezone)
            per_month = np.add.reduceat(by_step(per_hour, self.problem.steps), bounds[:-1]) * self.problem.step_h
            table[Totals._fields.index(name)] += np.bincount(months, per_month, MONTHS)

    def _reserve_rates(self) -> Iterator[tuple[str, Array]]:
        if self.problem.reserve is None:
            return
        rates = reserve_rates(self.project, self.conditions, self.price)
        up_mw, down_mw = self.schedule.stores[0].reserve_mw
        capacity = up_mw * rates.up_capacity + down_mw * rates.down_capacity
        yield "afrr_capacity_revenue", capacity
        yield "afrr_energy_revenue", up_mw * rates.up_energy + down_mw * rates.down_energy
        yield "generation_tax", up_mw * rates.up_tax
        yield "discharge_mwh", up_mw * self.project.afrr.activation
        yield "discharge_value", capacity + up_mw * rates.up_energy

    def _still_clipped_mw(self) -> tuple[Array, Array] | None:
        """With DC coupling, what is recovered and what is not. Whatever is lost is taken to be clipped energy first."""
        if (clipped_mw := recoverable_mw(self.project, self.conditions)) is None:
            return None
        lost_mw = np.minimum(self.schedule.curtailed_mw, clipped_mw)
        return clipped_mw - lost_mw, lost_mw

    def _rarer_rates(self) -> Iterator[tuple[str, Array | float]]:
        """What only some projects add to a total, per hour. Charges for power are spread evenly."""
        problem, hours = self.problem, self.problem.steps * self.problem.step_h
        if power_charges := self._paid_for_power():
            yield from dict.fromkeys(("purchases", "power_charges"), power_charges / hours).items()
        if self.schedule.gap:
            yield "gap", self.schedule.gap / hours
        if clipping := self._still_clipped_mw():
            yield "recovered_mwh", clipping[0]
            yield "curtailed_mwh", -clipping[1]
        if self.conditions.sells_under_ppa and not self.project.ppa.counts_all_generation:
            yield from self._off_the_ppa()
        if (load_mw := problem.load_mw) is not None:
            from_stores_mw, own_mw = self.supply_mw()
            yield "load_mwh", load_mw
            yield "unmet_mwh", self.schedule.unmet_mw
            yield "discharge_value", from_stores_mw * (self.buy - self.price)
            yield "own_supply_mwh", own_mw
            yield "curtailed_cost", (self.schedule.curtailed_mw - (clipping[1] if clipping else 0)) * self.buy
            yield "grid_only_cost", load_mw * self.buy / self.delivered + self._power_charges(load_mw) / hours

    def _off_the_ppa(self) -> Iterator[tuple[str, Array]]:
        ppa, conditions = self.project.ppa, self.conditions
        counted_mw = used_mw = self.problem.generation_mw - self.schedule.curtailed_mw
        if ppa.settled_at == "meter":
            export_mw, import_mw = self.metered_mw()
            counted_mw = export_mw - import_mw if self.problem.load_mw is None else export_mw
            if self.problem.reserve:  # the meter also counts what is activated
                up_mw, down_mw = self.schedule.stores[0].reserve_mw
                activated_mw = self.project.afrr.activation * (up_mw * self.delivered - down_mw / self.delivered)
                counted_mw = counted_mw + activated_mw
            yield "bonus", counted_mw * premium_per_mwh(ppa, conditions.ppa_share, conditions.ppa_per_mwh, self.price)
        off_mw = used_mw - counted_mw * is_paid(ppa, self.price)
        yield "off_ppa_mwh", off_mw
        yield "off_ppa_value", off_mw * self.price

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

    def revenue_by_step(self) -> Array:
        """In the day-ahead market. Charges for power are spread evenly."""
        if self.intraday:
            return self._trades(self.intraday)[0].revenue_by_step()
        from hybridstor.model.operation.passes import revenue_by_step  # numba is slow to load

        schedule, revenue = self.schedule, np.empty(steps := self.problem.steps)
        prices = by_step(self.price, steps), by_step(self.buy, steps)
        toll = self.project.market.injection_toll_per_mwh
        flows_mw = schedule.export_mw, schedule.import_mw, schedule.unmet_mw
        revenue_by_step(*prices, *flows_mw, self.problem.step_h, self.delivered, toll, revenue)
        if charges := self._paid_for_power():
            revenue -= charges / steps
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
        if clipping := self._still_clipped_mw():
            columns |= {name: columns[name] - clipping[1] for name in ("generation_mw", "curtailed_mw")}
            columns["recovered_mw"] = clipping[0]
        if problem.reserve:
            columns["afrr_up_mw"], columns["afrr_down_mw"] = held_mw = battery.reserve_mw
            rates = reserve_rates(self.project, self.conditions, self.price)
            columns["afrr_revenue"] = rates.income(*held_mw) * problem.step_h
        if self.intraday:
            booked, before, after = self._trades(self.intraday)
            columns |= {"price_intraday": self.intraday.price, "day_ahead_mw": np.subtract(*booked.metered_mw())}
            columns["intraday_revenue"] = after.revenue_by_step() - before.revenue_by_step()
        block = np.empty((len(columns), problem.steps))
        for row, values in zip(block, columns.values(), strict=True):
            np.add(values, 0.0, out=row)  # turns -0.0 into 0.0
        index = self.conditions.profiles.timeline.index.view()  # so that renaming it changes no other
        return pd.DataFrame(block.T, index=index, columns=_labels(*columns).view(), copy=False)


@cache
def _labels(*names: str) -> pd.Index:
    return pd.Index(names)  # which takes a tenth as long as the dispatch
