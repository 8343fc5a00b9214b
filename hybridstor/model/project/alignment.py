"""Puts a project's series on one time axis, by instant and never by row."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pandas as pd

from hybridstor.language import Message, at, joined, msg, plural
from hybridstor.model.arrays import Array, IntArray
from hybridstor.model.errors import InputError, Problems
from hybridstor.model.project.series import Series
from hybridstor.model.project.timeline import DAY_S, Timeline, clock


@dataclass(frozen=True, eq=False)
class Profiles:
    """Series on one time axis, with a note of each adjustment that was needed."""

    timeline: Timeline
    values: Mapping[str, Array]
    notes: tuple[Message, ...] = ()
    facts: Mapping[str, float] = field(default_factory=dict)  # figures of a series that was generated

    def day_starts(self, timezone: str) -> IntArray:
        """The first step of each day by the local clock."""
        return _day_starts(self.timeline, timezone)

    def months(self, timezone: str) -> tuple[IntArray, IntArray]:
        """The steps at which months begin by the local clock and the last one ends; and each one's number, from 0."""
        return _months(self.timeline, timezone)

    def between(self, start: int, stop: int) -> "Profiles":
        if (start, stop) == (0, self.timeline.steps):
            return self
        values = {name: values[start:stop] for name, values in self.values.items()}
        return Profiles(self.timeline.between(start, stop), values, self.notes, self.facts)


@lru_cache(64)
def _day_starts(timeline: Timeline, timezone: str) -> IntArray:
    days = timeline.index.tz_convert(timezone).day.to_numpy()
    return np.flatnonzero(np.diff(days, prepend=0))


@lru_cache(64)
def _months(timeline: Timeline, timezone: str) -> tuple[IntArray, IntArray]:
    months = timeline.index.tz_convert(timezone).month.to_numpy().astype(np.int64) - 1
    starts = np.flatnonzero(np.diff(months, prepend=-1))
    return np.append(starts, timeline.steps), months[starts]


def align(series: Mapping[str, Series], timezone: str) -> Profiles:
    """Lay every series over the span of the first, at the shortest step that any of them has."""
    lead_name, lead = next(iter(series.items()))
    # Hours on a clock such as UTC+5:30 begin halfway through those of UTC.
    lags_s = (given.timeline.start_s - lead.timeline.start_s for given in series.values())
    step_s = math.gcd(*(given.timeline.step_s for given in series.values()), *lags_s)
    timeline = Timeline(lead.timeline.start_s, step_s, lead.timeline.steps * lead.timeline.step_s // step_s)
    values, notes, problems = dict[str, Array](), list[Message](), Problems()
    for name, given in series.items():
        is_shaped = name == "price_intraday" and given.timeline.step_s > lead.timeline.step_s
        if given.timeline.step_s != step_s and not is_shaped:
            note = msg(
                "The {name} series has {own}-minute steps; each value is held over the {shortest}-minute steps of the "
                "dispatch.",
                name=name,
                own=given.timeline.step_s // 60,
                shortest=step_s // 60,
            )
            notes.append(note)
        with problems.gathering():
            if name == "price_intraday":
                values[name] = _intraday(given, Profiles(timeline, values), lead, timezone, notes)
            else:
                values[name] = _lay(name, given, timeline, timezone, lead_name, notes)
    problems.raise_any()
    return Profiles(timeline, values, tuple(notes))


def _intraday(series: Series, laid: Profiles, day_ahead: Series, timezone: str, notes: list[Message]) -> Array:
    """A battery trades on every difference from the day-ahead's price, so none may come from joining the two."""
    own, wanted_s, price = series.timeline, laid.timeline.starts_s(), laid.values["price"]
    outside = (wanted_s < own.start_s) | (wanted_s >= own.end_s)
    if outside.sum() >= min(laid.timeline.steps_a_day, len(outside)):
        spans = {"own": own.span(timezone), "wanted": laid.timeline.span(timezone)}
        cause = msg("the intraday prices run from {own}, and the day-ahead's from {wanted}.", **spans)
        cure = msg("Give both for the same days: against other days, a battery trades on differences that never were.")
        raise InputError(at(series.place, joined([cause, cure])))
    steps = np.clip((wanted_s - own.start_s) // own.step_s, 0, own.steps - 1)
    values = series.values[steps]
    if own.step_s > day_ahead.timeline.step_s:
        means = np.bincount(steps, price * ~outside) / np.maximum(np.bincount(steps, ~outside), 1)
        values = values + price - means[steps]
        note = msg(
            "The intraday prices have {minutes}-minute steps. Within each, they take the shape of the day-ahead's.",
            minutes=own.step_s // 60,
        )
        notes.append(note)
    lacking = outside | np.isin(own.start_s + steps * own.step_s, series.filled_s)
    if count := int(lacking.sum()):
        note = plural(
            "{count} step has no intraday price of its own, and takes the day-ahead's.",
            "{count:,} steps have no intraday price of their own, and take the day-ahead's.",
            count,
        )
        notes.append(note)
    return np.where(lacking, price, values)


def _lay(name: str, series: Series, timeline: Timeline, timezone: str, lead_name: str, notes: list[Message]) -> Array:
    own = series.timeline
    if own == timeline:
        return series.values
    wanted_s = timeline.starts_s()
    outside = (wanted_s < own.start_s) | (wanted_s >= own.end_s)
    if count := int(outside.sum()):
        lead = msg("the prices") if lead_name == "price" else msg("the {name} series", name=lead_name)
        if own.end_s - own.start_s < 365 * DAY_S:
            gap = at(series.place, "no {name} value for {time};", name=name, time=clock(wanted_s[outside][0], timezone))
            extent = plural(
                "{count} step of {lead} lacks one.", "{count:,} steps of {lead} lack one.", count, lead=lead
            )
            cure = msg("The series runs from {span}. Cover those dates, or give a whole year.", span=own.span(timezone))
            raise InputError(joined([gap, extent, cure]))
        moved_s = _same_date_within(wanted_s[outside], own)
        stand_in = msg("the same date and UTC time of its nearest year")
        if name == "load":
            moved_s = _same_weekday(wanted_s[outside], moved_s, own, timezone)
            stand_in = msg("the nearest like weekday and clock time of its nearest year")
        wanted_s[outside] = moved_s
        spans = {"own": own.span(timezone), "wanted": timeline.span(timezone)}
        mismatch = msg("The {name} series runs from {own} and {lead} from {wanted}.", name=name, lead=lead, **spans)
        remedy = plural(
            "For the {count} step outside it, {stand_in} is used.",
            "For the {count:,} steps outside it, {stand_in} is used.",
            count,
            stand_in=stand_in,
        )
        notes.append(joined([mismatch, remedy]))
    return series.values[(wanted_s - own.start_s) // own.step_s]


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
