"""The periods of Spain's peninsular tariffs (Circular 3/2020), and what buying costs in them."""

from functools import lru_cache

import numpy as np

from hybridstor.model.arrays import Array, IntArray
from hybridstor.model.project.inputs.demand import Tariff
from hybridstor.model.project.timeline import Timeline

_HOLIDAYS = (101, 106, 501, 815, 1012, 1101, 1206, 1208, 1225)  # those with a fixed date, as month and day
_PEAK_PERIOD_BY_MONTH = np.array([0, 0, 1, 3, 3, 2, 0, 2, 2, 3, 1, 0])  # of 3.0TD and 6.1TD; P1 is 0


@lru_cache(64)
def periods(name: str, timeline: Timeline, timezone: str) -> tuple[IntArray, IntArray]:
    """Each step's period for energy and for power. P1 is 0."""
    if name == "market":
        return (np.zeros(timeline.steps, dtype=np.int64),) * 2
    local = timeline.index.tz_convert(timezone)
    hour, month = local.hour.to_numpy(), local.month.to_numpy()
    valley = (hour < 8) | (local.day_of_week >= 5) | np.isin(100 * month + local.day, _HOLIDAYS)
    peak = ((hour >= (10 if name == "2.0td" else 9)) & (hour < 14)) | ((hour >= 18) & (hour < 22))
    if name == "2.0td":
        return np.where(valley, 2, ~peak), valley.astype(np.int64)
    return (np.where(valley, 5, _PEAK_PERIOD_BY_MONTH[month - 1] + ~peak),) * 2


def buy_prices(tariff: Tariff, price: Array, timeline: Timeline, timezone: str) -> Array:
    if tariff.add_market_price and not (tariff.adder_per_mwh or tariff.energy_price_per_mwh):
        return price
    buy = price * tariff.add_market_price + tariff.adder_per_mwh
    if tariff.energy_price_per_mwh:
        buy += np.array(tariff.energy_price_per_mwh)[periods(tariff.name, timeline, timezone)[0]]
    return buy
