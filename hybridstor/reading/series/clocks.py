"""From what a table says of time to instants: stamps on a clock, numbered periods of a day, or nothing at all."""

from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from hybridstor.language import at, joined, msg
from hybridstor.model.arrays import Array, BoolArray, IntArray
from hybridstor.model.errors import InputError
from hybridstor.model.project.timeline import DAY_S, HOUR_S, clock
from hybridstor.reading.series.candidate import Rows
from hybridstor.reading.series.units import fixed_clock

# A table with no year is put in one of these. Weather is then matched to the prices by date.
PLAIN_YEAR, LEAP_YEAR = 2025, 2024
BARE_LENGTHS = {days * DAY_S // step_s: (days, step_s) for days in (365, 366) for step_s in (HOUR_S, 1800, 900)}


def _localised(shown_s: IntArray, zone: str, summer: BoolArray | bool) -> tuple[IntArray, BoolArray]:
    """The instants, and which of the times do not exist because the clocks went forward."""
    shown = pd.DatetimeIndex(shown_s.astype("datetime64[s]"))
    local = shown.tz_localize(zone, ambiguous=np.broadcast_to(summer, len(shown)), nonexistent="NaT")
    return local.as_unit("s").asi8, local.isna()


def from_stamps(rows: Rows, offsets_s: Array | None = None) -> Rows:
    """`rows` holds times as its clock showed them. When that goes back, a time's first appearance is the summer one."""
    shown_s = rows.instants_s
    own = np.zeros(len(shown_s), dtype=bool) if offsets_s is None else ~np.isnan(offsets_s)
    with_offsets = shown_s if offsets_s is None else shown_s - np.nan_to_num(offsets_s).astype(np.int64)
    if own.all() or rows.clock == "UTC":
        return replace(rows, instants_s=with_offsets, has_offsets=bool(own.all()))
    summer = ~pd.Index(shown_s).duplicated(keep="first" if shown_s[0] <= shown_s[-1] else "last")
    instants_s, impossible = _localised(shown_s, rows.clock, summer)
    impossible &= ~own
    filled = np.flatnonzero(impossible & ~np.isnan(rows.values))
    if len(filled):
        time = clock(shown_s[filled[0]], "UTC")
        cause = msg("{time} does not exist in {zone}, where the clocks went forward.", time=time, zone=rows.clock)
        cure = msg(
            'If the times ignore summer time, say their clock in the header, as in "time (UTC)" or "time (UTC+1)".'
        )
        raise InputError(at(rows.place(filled[0]), joined([cause, cure])))
    rows = replace(rows, instants_s=np.where(own, with_offsets, instants_s))
    return rows.picked(np.flatnonzero(~impossible)) if impossible.any() else rows


def from_periods(rows: Rows, periods: Array, *, is_price: bool, market: bool = False) -> Rows:
    """`rows` holds each one's date. A `market` file is known to count the periods that elapse from midnight."""
    days_s, numbers = rows.instants_s, periods.astype(np.int64) + (periods.min() == 0)
    days, day_of = np.unique(days_s, return_inverse=True)
    has_value = rows.given()
    last = np.zeros(len(days), dtype=np.int64)
    np.maximum.at(last, day_of[has_value], numbers[has_value])
    finest_s = HOUR_S if last.max() <= 25 else 1800 if last.max() <= 50 else 900
    day_step_s = np.where((last >= 23) & (last <= 25), HOUR_S, finest_s)
    midnight_s, next_s = (_localised(days + shift, rows.clock, True)[0] for shift in (0, DAY_S))
    length_s, steps_s = next_s - midnight_s, day_step_s[day_of]
    since_s = (numbers - 1) * steps_s
    rows = replace(rows, steps_s=steps_s)

    changes = length_s != DAY_S
    if changes.any() and not market and not (last * day_step_s == length_s)[changes].any():
        kept = np.flatnonzero(has_value | (since_s < DAY_S))
        return _from_clock_hours(replace(rows, instants_s=days_s + since_s).picked(kept), is_price)
    beyond = since_s >= length_s[day_of]
    if (beyond & has_value).any():
        first = int(np.argmax(beyond & has_value))
        cause = msg("{day} has no period {period:g}.", day=clock(days_s[first], "UTC")[:10], period=periods[first])
        why = msg("It lasts {hours} hours in {zone}.", hours=length_s[day_of[first]] // HOUR_S, zone=rows.clock)
        raise InputError(at(rows.place(first), joined([cause, why])))
    return replace(rows, instants_s=midnight_s[day_of] + since_s).picked(np.flatnonzero(~beyond))


def _from_clock_hours(rows: Rows, is_price: bool) -> Rows:
    """A table whose every day has 24 hours is on standard time, or on the local clock with its odd hours patched."""
    shown_s, values = rows.instants_s, rows.values
    summer_s, impossible = _localised(shown_s, rows.clock, True)
    (spring,) = np.nonzero(impossible & ~np.isnan(values))
    beside = values[np.clip(spring - 1, 0, None)], values[np.clip(spring + 1, None, len(values) - 1)]
    is_padding = (
        is_price and ((values[spring] == 0) | (values[spring] == beside[0]) | (values[spring] == beside[1])).all()
    )
    if len(spring) and not is_padding:
        winter = datetime(PLAIN_YEAR, 1, 1, tzinfo=ZoneInfo(rows.clock))
        hours = round((winter.utcoffset() - winter.dst()).total_seconds() / HOUR_S)  # type: ignore[operator]
        taken = msg("Every day has 24 hours, so they were read as standard time, UTC{hours:+}, all year.", hours=hours)
        note = joined([taken, msg("If they are in UTC, put (UTC) in the header of the dates.")])
        return from_stamps(replace(rows, clock=fixed_clock(hours)).noting(note))
    if len(spring):
        rows = rows.noting(
            msg("The hour that the clocks skip in spring only repeated another, or was 0, and was left out.")
        )
    once = (summer_s != _localised(shown_s, rows.clock, False)[0]) & ~pd.Index(shown_s).duplicated(keep=False)
    if once.any():
        rows = rows.noting(msg("The hour that the clocks repeat in autumn was given once, and is used twice."))
    positions = np.repeat(np.arange(len(shown_s)), np.where(impossible, 0, 1 + once))
    return from_stamps(rows.picked(positions))


def from_position(rows: Rows, year: int | None) -> Rows:
    """A bare column is a year of steps that follow each other from midnight on 1 January."""
    days, step_s = BARE_LENGTHS[len(rows.values)]
    if year is None or pd.Timestamp(year, 12, 31).day_of_year != days:
        year = PLAIN_YEAR if days == 365 else LEAP_YEAR
    start_s = int(datetime(year, 1, 1, tzinfo=ZoneInfo(rows.clock)).timestamp())
    note = msg(
        "There are no times, so the {count:,} values were taken to start at 00:00 on 1 January {year} in {zone}. "
        "A year, or (UTC), in the header changes that.",
        count=len(rows.values),
        year=year,
        zone=rows.clock,
    )
    return replace(rows, instants_s=start_s + step_s * np.arange(len(rows.values))).noting(note)


def as_typical_year(rows: Rows) -> Rows:
    """A typical year takes each month from another year. They are put in one."""
    times = pd.DatetimeIndex(rows.instants_s.astype("datetime64[s]"))
    if times.year.nunique() == 1:
        return rows
    year = LEAP_YEAR if ((times.month == 2) & (times.day == 29)).any() else PLAIN_YEAR
    days_s = dates_s(np.full(len(times), year), times.month.to_numpy(), times.day.to_numpy())
    note = msg("It is a typical year, whose months come from different years; they are dated {year}.", year=year)
    return replace(rows, instants_s=days_s.astype(np.int64) + rows.instants_s % DAY_S).noting(note)


def dates_s(years: Array | IntArray, months: Array, days: Array) -> Array:
    """Midnight of each date, or NaN where there is no such date."""
    parts = pd.DataFrame({"year": years, "month": months, "day": days}, dtype=float)
    usable = parts.eq(parts.round()).all(axis=1) & parts["year"].between(1950, 2200)
    usable &= parts["month"].between(1, 12) & parts["day"].between(1, 31)
    moments = pd.to_datetime(parts[usable], errors="coerce").reindex(parts.index)
    return np.array((moments - pd.Timestamp(0)) / pd.Timedelta(seconds=1), dtype=float)


def check_day_and_month(rows: Rows) -> None:
    """An Excel in another language swaps day and month up to the 12th. Sorting would hide that, and scramble a year."""
    days_s = rows.instants_s // DAY_S * DAY_S
    if (np.diff(days_s) >= 0).all() or (np.diff(days_s) <= 0).all():
        return
    times = pd.DatetimeIndex(days_s.astype("datetime64[s]"))
    swapped_s = np.where(
        times.day <= 12, dates_s(times.year.to_numpy(), times.day.to_numpy(), times.month.to_numpy()), days_s
    )
    if (np.diff(swapped_s) >= 0).all() or (np.diff(swapped_s) <= 0).all():
        first = int(np.argmax(swapped_s != days_s))
        date = msg("day {day} of month {month}", day=times[first].day, month=times[first].month)
        cause = msg("the date is {date}, but the rows are in order only with day and month swapped.", date=date)
        cure = msg("Excel has misread them: import the original file instead.")
        raise InputError(at(rows.place(first), joined([cause, cure])))
