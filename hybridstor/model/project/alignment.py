"""Puts a project's series on one time axis, by instant and never by row."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pandas as pd

from hybridstor.model.arrays import Array, IntArray
from hybridstor.model.errors import InputError, Problems, counted
from hybridstor.model.project.series import Series
from hybridstor.model.project.timeline import DAY_S, Timeline, clock


@dataclass(frozen=True, eq=False)
class Profiles:
    """Series on one time axis, with a note of each adjustment that was needed."""

    timeline: Timeline
    values: Mapping[str, Array]
    notes: tuple[str, ...] = ()
    facts: Mapping[str, float] = field(default_factory=dict)  # figures of a series that was generated

    def day_starts(self, timezone: str) -> IntArray:
        """The first step of each day by the local clock."""
        return _day_starts(self.timeline, timezone)

    def between(self, start: int, stop: int) -> "Profiles":
        axis = self.timeline
        if (start, stop) == (0, axis.steps):
            return self
        part = Timeline(axis.start_s + start * axis.step_s, axis.step_s, stop - start)
        return Profiles(
            part, {name: values[start:stop] for name, values in self.values.items()}, self.notes, self.facts
        )


@lru_cache(64)
def _day_starts(timeline: Timeline, timezone: str) -> IntArray:
    days = timeline.index.tz_convert(timezone).day.to_numpy()
    return np.flatnonzero(np.diff(days, prepend=0))


def align(series: Mapping[str, Series], timezone: str) -> Profiles:
    """Lay every series over the span of the first, at the shortest step that any of them has."""
    lead, span = next((name, one.timeline) for name, one in series.items())
    step_s = math.gcd(*(one.timeline.step_s for one in series.values()))
    timeline = Timeline(span.start_s, step_s, (span.end_s - span.start_s) // step_s)
    values, notes, problems = {}, [], Problems()
    for name, one in series.items():
        if one.timeline.step_s != step_s:
            notes.append(
                f"The {name} series has {one.timeline.step_s // 60}-minute steps; "
                f"each value is held over the {step_s // 60}-minute steps of the dispatch."
            )
        with problems.gathering():
            values[name], borrowing = _lay(
                name, one, timeline, timezone, "prices" if lead == "price" else f"{lead} series"
            )
            notes += borrowing
    problems.raise_any()
    return Profiles(timeline, values, tuple(notes))


def _lay(name: str, series: Series, timeline: Timeline, timezone: str, lead: str) -> tuple[Array, list[str]]:
    own = series.timeline
    if own == timeline:
        return series.values, []
    wanted_s = timeline.starts_s()
    outside = (wanted_s < own.start_s) | (wanted_s >= own.end_s)
    notes = []
    if outside.any():
        count, first = int(outside.sum()), clock(wanted_s[outside][0], timezone)
        if own.end_s - own.start_s < 365 * DAY_S:
            raise InputError(
                f"{series.place}: no {name} value for {first}; {counted(count, 'step')} of the {lead} lack one. "
                f"The series runs from {own.span(timezone)}. Cover those dates, or give a whole year."
            )
        moved_s, rule = _same_date_within(wanted_s[outside], own), "the same date and UTC time"
        if name == "load":
            moved_s, rule = (
                _same_weekday(wanted_s[outside], moved_s, own, timezone),
                "the nearest like weekday and clock time",
            )
        wanted_s[outside] = moved_s
        notes.append(
            f"The {name} series runs from {own.span(timezone)} and the {lead} from {timeline.span(timezone)}. "
            f"For the {counted(count, 'step')} outside it, {rule} of its nearest year is used."
        )
    return series.values[(wanted_s - own.start_s) // own.step_s], notes


def _same_date_within(instants_s: IntArray, own: Timeline) -> IntArray:
    """Move each instant by whole years into `own`. UTC is kept because the sun ignores clock changes."""
    times = pd.to_datetime(instants_s, unit="s")
    month, day, time_of_day_s = times.month.to_numpy(), times.day.to_numpy(), instants_s % DAY_S
    first_year, last_year = (pd.Timestamp(s, unit="s").year for s in (own.start_s, own.end_s))

    def in_year(year: IntArray) -> IntArray:
        months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
        first_day, next_first_day = (start.astype("datetime64[D]").astype(np.int64) for start in (months, months + 1))
        # A 29 February that the year lacks takes the 28th.
        return np.asarray(np.minimum(first_day + day - 1, next_first_day - 1) * DAY_S + time_of_day_s)

    too_early = instants_s < own.start_s
    year = np.where(too_early, first_year, last_year)
    year += too_early & (in_year(year) < own.start_s)
    year -= ~too_early & (in_year(year) >= own.end_s)
    moved_s = in_year(year)
    # 365 days of a leap year lack one date, which takes its neighbour.
    return np.asarray(moved_s - DAY_S * (moved_s >= own.end_s) + DAY_S * (moved_s < own.start_s))


def _same_weekday(wanted_s: IntArray, same_date_s: IntArray, own: Timeline, timezone: str) -> IntArray:
    """Demand follows the week and the clock, as tariffs do, and not the sun."""

    def ahead_of_utc_s(instants_s: IntArray) -> IntArray:
        times = pd.to_datetime(instants_s, unit="s", utc=True)
        return np.asarray(times.tz_convert(timezone).tz_localize(None).as_unit("s").asi8 - instants_s)

    moved_s = same_date_s + (((wanted_s - same_date_s) // DAY_S + 3) % 7 - 3) * DAY_S
    moved_s += ahead_of_utc_s(wanted_s) - ahead_of_utc_s(moved_s)
    return np.asarray(moved_s + 7 * DAY_S * ((moved_s < own.start_s) * 1 - (moved_s >= own.end_s)))
