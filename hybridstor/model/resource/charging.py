"""A charging station's demand, from its cars' arrivals, in steps of ten minutes."""

from typing import NamedTuple

import numpy as np

from hybridstor.language import msg
from hybridstor.model.arrays import Array
from hybridstor.model.project.inputs.asset import KW_PER_MW
from hybridstor.model.project.inputs.demand import Ev
from hybridstor.model.project.timeline import DAY_S, HOUR_S, Timeline

_STEP_S, _COMMON_S = 600, 300  # every step of a dispatch is a multiple of the second


class Station(NamedTuple):
    demand_mw: Array
    facts: dict[str, float]


def station(ev: Ev, timeline: Timeline, timezone: str) -> Station:
    """Cars are served in the order that they come. Raises `ValueError` if the queue grows without end."""
    fine = Timeline(timeline.start_s, _STEP_S, -(-timeline.steps * timeline.step_s // _STEP_S))
    arrivals = _expected(ev, fine, timezone)
    if ev.arrivals == "random":
        arrivals = np.random.RandomState(ev.seed).poisson(arrivals).astype(float)
    length = len(ev.charge_kw)
    if arrivals.mean() * length >= ev.chargers:
        a_day = DAY_S / _STEP_S
        cars = {"served": ev.chargers * a_day / length, "coming": arrivals.mean() * a_day}
        raise ValueError(msg("they can serve {served:,.0f} cars a day, and {coming:,.0f} come. Add more.", **cars))
    # The span is a circle: cars that are charging or waiting at its end are so at its start, and no energy is lost.
    starts, queue = (part[-fine.steps :] for part in _serve(np.tile(arrivals, 2), ev.chargers, length))
    power_mw = np.convolve(np.tile(starts, 2), ev.charge_kw)[fine.steps : 2 * fine.steps] / KW_PER_MW
    held_mw = np.repeat(power_mw, _STEP_S // _COMMON_S)[: timeline.steps * timeline.step_s // _COMMON_S]

    arrived, started = np.cumsum(arrivals) + queue[-1], np.cumsum(np.tile(starts, 2))
    waits = np.searchsorted(started, arrived - 1e-6) - np.arange(fine.steps)
    facts = {
        "ev_charges": float(starts.sum()) / max(round(fine.steps * _STEP_S / DAY_S / 365), 1),
        "ev_mean_wait_min": float(queue.sum() / (arrivals.sum() or 1)) * _STEP_S / 60,
        "ev_longest_wait_min": float(max(waits.max(), 0)) * _STEP_S / 60,
        "ev_peak_mw": float(power_mw.max()),
    }
    return Station(held_mw.reshape(timeline.steps, -1).mean(axis=1), facts)


def _expected(ev: Ev, fine: Timeline, timezone: str) -> Array:
    weekday = ev.winter_weekday or ()
    winter, summer = [weekday, ev.winter_weekend or weekday], ev.summer_weekday or weekday
    table = np.array([winter, [summer, ev.summer_weekend or ev.winter_weekend or summer]])
    local = fine.index.tz_convert(timezone)
    cars = table[local.month.isin(ev.summer_months) * 1, (local.day_of_week >= 5) * 1, local.hour] * _STEP_S / HOUR_S
    if ev.cars_per_day is not None and cars.any():
        cars *= ev.cars_per_day / (cars.mean() * DAY_S / _STEP_S)
    return np.asarray(cars)


def _serve(arrivals: Array, chargers: int, length: int) -> tuple[Array, Array]:
    """The cars that start in each step, and those left waiting after it."""
    starts, queue, busy, waiting = [0.0] * length, [], 0.0, 0.0
    for cars in arrivals.tolist():
        busy -= starts[-length]
        starting = max(min(waiting + cars, chargers - busy), 0.0)
        busy, waiting = busy + starting, waiting + cars - starting
        starts.append(starting)
        queue.append(waiting)
    return np.array(starts[length:]), np.array(queue)
