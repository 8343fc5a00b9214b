"""From what a table says of time to instants: stamps on a clock, numbered periods of a day, or nothing at all."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd

from hybridstor.language import Message, at, joined, msg
from hybridstor.model.arrays import Array, BoolArray, IntArray
from hybridstor.model.errors import InputError
from hybridstor.model.project.timeline import DAY_S, HOUR_S, clock
from hybridstor.model.project.zones import fixed_zone, standard_offset_s, zone_info
from hybridstor.reading.series.candidate import Rows
from hybridstor.reading.series.dates import LEAP_YEAR, PLAIN_YEAR

BARE_LENGTHS = {days * DAY_S // step_s: (days, step_s) for days in (365, 366) for step_s in (HOUR_S, 1800, 900)}


@dataclass(frozen=True)
class Leeway:
    """How freely a table whose every day has 24 hours may be read, when its clock has summer time."""

    is_published: bool = True  # on that clock, so that such days are a fault
    is_price: bool = False
    autumn_tells: bool = False  # a repeated hour that is given once is no gap, but a sign of standard time


_STRICT = Leeway()


def offset_s(zone: str, shown_s: int) -> int:
    shown = datetime.fromtimestamp(shown_s, UTC).replace(tzinfo=zone_info(zone))
    return int((shown.utcoffset() or timedelta()).total_seconds())


def standard_zone(zone: str) -> str:
    return fixed_zone(standard_offset_s(zone))


def _localised(shown_s: IntArray, zone: str, summer: BoolArray | bool) -> tuple[IntArray, BoolArray]:
    """The instants, and which of the times do not exist because the clocks went forward."""
    shown = pd.DatetimeIndex(shown_s.astype("datetime64[s]"))
    local = shown.tz_localize(zone, ambiguous=np.broadcast_to(summer, len(shown)), nonexistent="NaT")
    return local.as_unit("s").asi8, local.isna()


def _in_order(shown_s: IntArray, zone: str) -> tuple[IntArray, BoolArray]:
    """When the clocks go back, a time's first appearance is the summer one."""
    summer = ~pd.Index(shown_s).duplicated(keep="first" if shown_s[0] <= shown_s[-1] else "last")
    return _localised(shown_s, zone, summer)


def breaks(shown_s: IntArray, zone: str, step_s: int) -> int:
    """How many of these times do not exist, repeat another or follow a gap."""
    instants_s, impossible = _in_order(shown_s, zone)
    gaps_s = np.diff(np.sort(instants_s[~impossible]))
    return int(impossible.sum() + ((gaps_s == 0) | (gaps_s > step_s)).sum())


def from_stamps(rows: Rows, offsets_s: Array | None = None, leeway: Leeway = _STRICT) -> Rows:
    """`rows` holds times as its clock showed them."""
    shown_s = rows.instants_s
    own = np.zeros(len(shown_s), dtype=bool) if offsets_s is None else ~np.isnan(offsets_s)
    with_offsets = shown_s if offsets_s is None else shown_s - np.nan_to_num(offsets_s).astype(np.int64)
    if own.all() or rows.clock == "UTC":
        return replace(rows, instants_s=with_offsets, has_offsets=bool(own.all()))
    instants_s, impossible = _in_order(shown_s, rows.clock)
    impossible &= ~own
    filled = np.flatnonzero(impossible & ~np.isnan(rows.values))
    # Days that begin at another hour are more likely those of another zone.
    if not leeway.is_published and not own.any() and shown_s.min() % DAY_S == 0:
        if len(filled) and not _repeats_an_hour(shown_s, rows.clock):
            return _from_clock_hours(rows, leeway.is_price)
        if (
            leeway.autumn_tells
            and not impossible.any()
            and np.ptp(instants_s - shown_s)
            and not np.diff(shown_s, 2).any()
        ):
            return _in_standard_time(rows)
    if len(filled):
        time = clock(shown_s[filled[0]], "UTC")
        cause = msg("{time} does not exist in {zone}, where the clocks went forward.", time=time, zone=rows.clock)
        cure = msg(
            'If the times ignore summer time, say their clock in the header, as in "time (UTC)" or "time (UTC+1)".'
        )
        raise InputError(at(rows.place(filled[0]), joined([cause, cure])))
    rows = replace(rows, instants_s=np.where(own, with_offsets, instants_s))
    return rows.picked(np.flatnonzero(~impossible)) if impossible.any() else rows


def _repeats_an_hour(shown_s: IntArray, zone: str) -> bool:
    twice_s = shown_s[pd.Index(shown_s).duplicated()]
    return bool((_localised(twice_s, zone, True)[0] != _localised(twice_s, zone, False)[0]).any())


def follows(zone: str, shown_s: Array) -> bool:
    """Whether a day on which a zone's clocks change has other than 24 hours of rows. The first and last may be cut."""
    days, counts = np.unique(shown_s[~np.isnan(shown_s)] // DAY_S, return_counts=True)
    if len(days) < 3:
        return False
    is_odd = counts % 24 != 0  # at any step
    return bool((_lengths_s(days.astype(np.int64) * DAY_S, zone) != DAY_S)[1:-1][is_odd[1:-1]].any())


def _lengths_s(days_s: IntArray, zone: str) -> IntArray:
    return _localised(days_s + DAY_S, zone, True)[0] - _localised(days_s, zone, True)[0]


def counts_elapsed_time(rows: Rows, ends_s: Array) -> bool:
    """`rows` holds dates. Whether the days on which the clocks change end at 23:00 and 25:00, as in Datadis's files."""
    days_s, day_of = np.unique(rows.instants_s, return_inverse=True)
    last_s = np.zeros(len(days_s))
    np.maximum.at(last_s, day_of, ends_s)
    lengths_s = _lengths_s(days_s, rows.clock)
    changes = lengths_s != DAY_S
    return bool(changes.any() and (last_s == lengths_s)[changes].all())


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
    if len(spring) and not (is_price and _is_padding(rows, spring)):
        return _in_standard_time(rows)
    if len(spring):
        rows = rows.noting(
            msg("The hour that the clocks skip in spring only repeated another, or was 0, and was left out.")
        )
    once = (summer_s != _localised(shown_s, rows.clock, False)[0]) & ~pd.Index(shown_s).duplicated(keep=False)
    if once.any():
        rows = rows.noting(msg("The hour that the clocks repeat in autumn was given once, and is used twice."))
    positions = np.repeat(np.arange(len(shown_s)), np.where(impossible, 0, 1 + once))
    return from_stamps(rows.picked(positions))


def _is_padding(rows: Rows, spring: IntArray) -> bool:
    """Whether the hour that the clocks skip is 0 or a copy of its neighbour, which on most days that hour is not."""
    values = rows.values
    is_filler = (values == 0) | (values == np.roll(values, 1)) | (values == np.roll(values, -1))
    of_day_s = rows.instants_s % DAY_S
    on_other_days = np.isin(of_day_s, of_day_s[spring])
    on_other_days[spring] = False
    return bool(is_filler[spring].all() and is_filler[on_other_days].sum() <= on_other_days.sum() / 2)


def _in_standard_time(rows: Rows) -> Rows:
    zone = standard_zone(rows.clock)
    return from_stamps(replace(rows, clock=zone).noting(standard_time_note(rows.clock)))


def standard_time_note(zone: str) -> Message:
    hours = standard_offset_s(zone) / HOUR_S
    taken = msg("Every day has 24 hours, so they were read as standard time, UTC{hours:+g}, all year.", hours=hours)
    return joined([taken, msg("If they are in UTC, put (UTC) in the header of the dates.")])


def from_periods_of_year(rows: Rows, periods: Array) -> Rows:
    """`rows` holds each one's 1 January. A leap year that has only 365 days of periods lacks 29 February."""
    rows, periods = rows.picked(np.flatnonzero(rows.given())), periods[rows.given()]
    elapsed = (periods - periods.min()).astype(np.int64)
    years_s, year_of = np.unique(rows.instants_s, return_inverse=True)
    counts = np.zeros(len(years_s), dtype=np.int64)
    np.maximum.at(counts, year_of, elapsed + 1)
    if counts.max() not in BARE_LENGTHS:
        cause = msg("a year has {count:,} periods here, and needs 8,760 or 8,784 hours.", count=int(counts.max()))
        raise InputError(at(rows.place(int(np.argmax(elapsed))), cause))
    _, step_s = BARE_LENGTHS[counts.max()]
    since_s = elapsed * step_s
    is_leap = pd.DatetimeIndex(years_s.astype("datetime64[s]")).is_leap_year
    lacks_a_day = is_leap & (counts * step_s == 365 * DAY_S)
    since_s += DAY_S * (lacks_a_day[year_of] & (since_s >= (31 + 28) * DAY_S))
    zone = standard_zone(rows.clock)
    if zone != rows.clock:
        rows = rows.noting(standard_time_note(rows.clock))
    return from_stamps(
        replace(rows, instants_s=rows.instants_s + since_s, clock=zone, steps_s=np.full(len(since_s), step_s))
    )


def from_position(rows: Rows, year: int | None) -> Rows:
    """A bare column is a year of steps that follow each other from midnight on 1 January."""
    days, step_s = BARE_LENGTHS[len(rows.values)]
    if year is None or pd.Timestamp(year, 12, 31).day_of_year != days:
        year = PLAIN_YEAR if days == 365 else LEAP_YEAR
    start_s = int(datetime(year, 1, 1, tzinfo=zone_info(rows.clock)).timestamp())
    note = msg(
        "There are no times, so the {count:,} values were taken to start at 00:00 on 1 January {year} in {zone}. "
        "A year, or (UTC), in the header changes that.",
        count=len(rows.values),
        year=year,
        zone=rows.clock,
    )
    instants_s = start_s + step_s * np.arange(len(rows.values))
    return replace(rows, instants_s=instants_s, ahead_s=-start_s % HOUR_S).noting(note)


def as_typical_year(rows: Rows, generic_year: int | None = None) -> Rows:
    """A typical year takes each month from another year, or has a `generic_year` for a date. It is put in one."""
    times = pd.DatetimeIndex(rows.instants_s.astype("datetime64[s]"))
    year = LEAP_YEAR if ((times.month == 2) & (times.day == 29)).any() else PLAIN_YEAR
    if (times.year == generic_year).all():
        note = msg(
            "It is a typical year, for which {own} is only a label; it is dated {year}.", own=generic_year, year=year
        )
    elif _has_months_of_several_years(times):
        note = msg("It is a typical year, whose months come from different years; they are dated {year}.", year=year)
    else:
        return rows
    days_s = dates_s(np.full(len(times), year), times.month.to_numpy(), times.day.to_numpy())
    return replace(rows, instants_s=days_s.astype(np.int64) + rows.instants_s % DAY_S).noting(note)


def _has_months_of_several_years(times: pd.DatetimeIndex) -> bool:
    """The months are in the calendar's order, which those of a real span over several years are not."""
    return times.year.nunique() > 1 and bool((np.diff(times.month) >= 0).all())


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
