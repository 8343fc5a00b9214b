"""What holding secondary reserve pays, and how much of it can be sold."""

from typing import NamedTuple

import numpy as np

from hybridstor.model.arrays import Array
from hybridstor.model.dispatch.problem import Reserve, Store, by_step
from hybridstor.model.operation.conditions import Conditions, day_before
from hybridstor.model.operation.ppa import premium_per_mwh
from hybridstor.model.operation.tariff import buy_prices
from hybridstor.model.project.alignment import Profiles
from hybridstor.model.project.project import Project


class ReserveRates(NamedTuple):
    """For an hour of each MW that the battery holds, by step and at year-0 prices."""

    up_capacity: Array
    down_capacity: Array
    up_energy: Array  # sold when it is activated, less the toll
    down_energy: Array  # bought, so usually negative
    up_tax: Array
    up_bonus: Array | float = 0.0  # what a PPA at the meter settles on activated energy
    down_bonus: Array | float = 0.0

    def income(self, up_mw: Array, down_mw: Array) -> Array:
        """Per hour, before the generation tax."""
        return up_mw * (self.up_capacity + self.up_energy) + down_mw * (self.down_capacity + self.down_energy)


def reserve_rates(project: Project, conditions: Conditions, price: Array) -> ReserveRates:
    """Reserve is paid at the meter. Activated energy is settled at the day-ahead `price` and the stated margins."""
    afrr, kept = project.afrr, project.site.transformer_efficiency
    profiles, level, tax_rate = conditions.profiles, conditions.afrr_level, conditions.generation_tax
    sold_at = price + level * afrr.up_margin_per_mwh
    bought_at = buy_prices(project.tariff, price, profiles.timeline, project.site.timezone)
    premium: Array | float = 0.0
    if conditions.sells_under_ppa and project.ppa.settled_at == "meter":
        premium = premium_per_mwh(project.ppa, conditions.ppa_share, conditions.ppa_per_mwh, price)
    return ReserveRates(
        up_capacity=level * kept * _capacity_price(project, profiles, "up"),
        down_capacity=level / kept * _capacity_price(project, profiles, "down"),
        up_energy=afrr.activation * kept * (sold_at - project.market.injection_toll_per_mwh),
        down_energy=afrr.activation / kept * (level * afrr.down_margin_per_mwh - bought_at),
        up_tax=afrr.activation * kept * tax_rate * np.maximum(sold_at, 0),
        up_bonus=afrr.activation * kept * premium,
        down_bonus=-afrr.activation / kept * premium,
    )


def reserve_on_offer(
    project: Project,
    battery: Store,
    rates: ReserveRates,
    limits_mw: tuple[float | Array, float | Array],
    forecast_from: Profiles | None,
) -> Reserve:
    """No more is sold either way than the grid's limit in that direction, and none of a reserve that has no price."""
    afrr, steps = project.afrr, len(rates.up_capacity)
    up, down = rates.up_capacity, rates.down_capacity
    if forecast_from:
        up, down = (day_before(forecast_from, capacity) for capacity in (up, down))
    most_up_mw = afrr.max_share * battery.max_discharge_mw * afrr.is_priced("up", project.series)
    most_down_mw = afrr.max_share * battery.max_charge_mw * afrr.is_priced("down", project.series)
    return Reserve(
        up_per_mw_h=up + rates.up_energy + rates.up_bonus - rates.up_tax,
        down_per_mw_h=down + rates.down_energy + rates.down_bonus,
        most_up_mw=np.minimum(by_step(limits_mw[0], steps), most_up_mw),
        most_down_mw=np.minimum(by_step(limits_mw[1], steps), most_down_mw),
    )


def _capacity_price(project: Project, profiles: Profiles, direction: str) -> Array:
    if (series := profiles.values.get(f"afrr_{direction}")) is not None:
        return series
    if by_month := getattr(project.afrr, f"{direction}_price_by_month"):
        bounds, months = profiles.months(project.site.timezone)
        return np.repeat(np.array(by_month)[months], np.diff(bounds))
    return by_step(getattr(project.afrr, f"{direction}_price_per_mw_h"), profiles.timeline.steps)
