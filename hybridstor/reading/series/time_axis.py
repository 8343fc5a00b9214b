"""From rows with instants to an even axis, naming the row of every gap and conflict."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hybridstor.language import Key, Message, at, joined, listed, msg, plural
from hybridstor.model.arrays import Array, BoolArray, IntArray
from hybridstor.model.errors import InputError
from hybridstor.model.project.series import RESERVE_PRICES, Series
from hybridstor.model.project.timeline import DAY_S, HOUR_S, Timeline, clock
from hybridstor.model.project.zones import zone_info
from hybridstor.reading.limits import MOST_STEPS, check_limit
from hybridstor.reading.series.candidate import UNNAMED, Options, Rows

STEPS_S = (HOUR_S, 1800, 900, 600, 300)
_TOO_COARSE = msg("Give hourly or 15-minute values.")
MONTHLY_MEANS = joined([msg("These are monthly means, not steps."), _TOO_COARSE])
YEARLY_MEANS = joined([msg("These are yearly means, not steps."), _TOO_COARSE])
_SHORTEST_DAY_S = DAY_S - HOUR_S
_LONGEST_LINE_S = 2 * HOUR_S  # a longer gap has a shape that a straight line would miss
_FARTHEST_DAYS = 31
_MOST_GAPS_LISTED = 12
_LEAST_HOURLY_RUN = 22  # a shorter run of whole hours among quarter-hours is gaps, not an hourly day


def with_steps(name: str | None, rows: Rows) -> Rows:
    """Give each row its length, where the source does not say. Hourly days may stand beside finer ones."""
    if rows.steps_s is not None:
        return rows
    series = name or UNNAMED
    if rows.instants_s.min() == rows.instants_s.max():
        raise InputError(at(rows.place(0), "the {name} series has only one time, so its step is unknown.", name=series))
    shown_s = rows.instants_s
    if rows.ahead_s % HOUR_S:
        shown_s = min(shown_s, shown_s + rows.ahead_s, key=lambda times_s: np.count_nonzero(times_s % HOUR_S))
    steps_s = steps_from(shown_s)
    step_s = int(steps_s.min())
    if step_s not in STEPS_S:
        cause = msg("the {name} series has steps of {minutes:,.0f} minutes.", name=series, minutes=step_s / 60)
        days = round(step_s / DAY_S)
        cure = MONTHLY_MEANS if 28 <= days <= 31 else YEARLY_MEANS if days in (365, 366) else _TOO_COARSE
        if cure is MONTHLY_MEANS and name in RESERVE_PRICES:
            key = Key(f"afrr.{name.removeprefix('afrr_')}_price_by_month")
            cure = msg("Put twelve monthly means in {key}, or give them in a file of their own.", key=key)
        raise InputError(at(rows.place(1), joined([cause, cure])))
    off = np.flatnonzero(shown_s % steps_s)
    if len(off):
        total = plural("{count:,} such time in all.", "{count:,} such times in all.", len(off))
        cause = msg("its time is not the start of a {minutes}-minute step; {total}", minutes=step_s // 60, total=total)
        cure = msg("Give each row the time at which its step starts.")
        raise InputError(at(rows.place(off[0]), joined([cause, cure])))
    return replace(rows, steps_s=steps_s)


def steps_from(starts_s: IntArray) -> IntArray:
    """The length of the step that each of two or more times starts: an hour, or else the commonest gap."""
    times_s, position = np.unique(starts_s, return_inverse=True)
    whole = (times_s % HOUR_S == 0)[:-1] & (times_s % HOUR_S == 0)[1:]
    hourly = np.zeros(len(times_s), dtype=bool)
    for start, stop in zip(*_runs(whole), strict=True):
        hourly[start : stop + (stop == len(whole))] = stop - start >= _LEAST_HOURLY_RUN
    # A few stray times among hours are errors, not a finer step.
    gaps_s = np.diff(times_s)
    fine_s = gaps_s[~hourly[:-1]] if (~hourly).sum() >= _LEAST_HOURLY_RUN else gaps_s
    lengths_s, counts = np.unique(fine_s, return_counts=True)
    step_s = lengths_s[np.argmax(counts)]
    return np.where(hourly & (step_s < HOUR_S), HOUR_S, step_s)[position]


def _runs(flags: BoolArray) -> tuple[IntArray, IntArray]:
    edges = np.diff(np.concatenate([[0], flags, [0]]))
    return np.flatnonzero(edges > 0), np.flatnonzero(edges < 0)


def even_axis(name: str | None, rows: Rows, options: Options, notes: list[Message], *, is_market: bool) -> Series:
    """A row that only repeats another is dropped. A market's own prices must have every day."""
    assert rows.steps_s is not None
    zone, lengths_s = options.timezone, np.unique(rows.steps_s)
    step_s = int(np.gcd.reduce(lengths_s))
    start_s, end_s = int(rows.instants_s.min()), int((rows.instants_s + rows.steps_s).max())
    timeline = Timeline(start_s, step_s, (end_s - start_s) // step_s)
    last = rows.place(int(np.argmax(rows.instants_s)))
    check_limit(last, timeline.steps, MOST_STEPS, msg("steps up to this time"))
    if len(lengths_s) > 1:
        mixed = msg("Steps of {minutes} minutes are mixed.", minutes=listed(lengths_s[::-1] // 60))
        notes.append(joined([mixed, msg("Each longer one's value is held over the shorter steps.")]))

    spans = rows.steps_s // step_s
    source = np.repeat(np.arange(len(spans)), spans)
    within_row = np.arange(len(source)) - np.repeat(np.cumsum(spans) - spans, spans)
    slots = (rows.instants_s[source] - start_s) // step_s + within_row
    order = np.lexsort((np.isnan(rows.values[source]), slots))
    source, slots = source[order], slots[order]
    repeats = np.diff(slots) == 0
    conflicts = np.flatnonzero(repeats & (np.abs(np.diff(rows.values[source])) > 1e-9))
    problems = []
    if len(conflicts):
        earlier, later = source[conflicts[0]], source[conflicts[0] + 1]
        cause = msg(
            "{time} has two values, {here:g} here and {there:g} in {place}; {total}",
            time=clock(start_s + slots[conflicts[0]] * step_s, zone),
            here=rows.values[later],
            there=rows.values[earlier],
            place=rows.place(earlier),
            total=plural("{count:,} such conflict in all.", "{count:,} such conflicts in all.", len(conflicts)),
        )
        problems.append(at(rows.place(later), cause))
    elif count := int(repeats.sum()):
        notes.append(
            plural(
                "{count:,} step that repeated another's time and value left out.",
                "{count:,} steps that repeated another's time and value left out.",
                count,
            )
        )
    source, slots = source[np.append(True, ~repeats)], slots[np.append(True, ~repeats)]
    values = np.full(timeline.steps, np.nan)
    values[slots] = rows.values[source]

    missing = np.isnan(values)
    missing[slots[np.isin(source, list(rows.refused))]] = False  # reported already
    if not is_market:
        _add_leap_days(timeline, values, missing, ("UTC", zone, rows.clock), notes)
    filled = _fill(values, missing, step_s, options.fill_gaps_h * HOUR_S)
    if count := int((missing & ~filled).sum()):
        first = int(np.argmax(missing & ~filled))
        time = clock(start_s + first * step_s, zone)
        total = plural("{count:,} value is missing in all.", "{count:,} values are missing in all.", count)
        cause = msg("no {name} for {time}; {total}", name=name or UNNAMED, time=time, total=total)
        cause = joined([cause, _days_lacking(timeline, missing & ~filled, rows.clock)])
        problems.append(at(rows.place(source[np.searchsorted(slots, first)]), cause))
    if problems:
        raise InputError(*problems)
    if count := int(filled.sum()):
        time = clock(start_s + int(np.argmax(filled)) * step_s, zone)
        notes.append(
            plural(
                "{count:,} missing value filled in, the first at {time}.",
                "{count:,} missing values filled in, the first at {time}.",
                count,
                time=time,
            )
        )
    return Series(timeline, values, "", rows.place(source[-1]), filled_s=tuple(timeline.starts_s()[filled].tolist()))


def _days_lacking(timeline: Timeline, missing: BoolArray, zone: str) -> Message | None:
    """Where a gap lasts a day or more, the dates of all the gaps. By the source's clock, each date is one file."""
    starts, stops = _runs(missing)
    if (stops - starts).max() * timeline.step_s < _SHORTEST_DAY_S:
        return None
    dates = timeline.index.tz_convert(zone_info(zone)).tz_localize(None).to_numpy().astype("datetime64[D]")
    days = np.arange(dates[0], dates[-1] + 1)
    is_lacking = np.isin(days, dates[missing])
    spans = [
        str(days[start])
        if stop - start == 1
        else msg("{start} to {end}", start=str(days[start]), end=str(days[stop - 1]))
        for start, stop in zip(*_runs(is_lacking), strict=True)
    ]
    return plural(
        "{count:,} of its {days:,} days lacks values: {dates}. Add that day's file or rows.",
        "{count:,} of its {days:,} days lack values: {dates}. Add the files or rows of those days.",
        int(is_lacking.sum()),
        days=len(days),
        dates=joined([*spans[:_MOST_GAPS_LISTED], "…" if spans[_MOST_GAPS_LISTED:] else None], ", "),
    )


def _add_leap_days(
    timeline: Timeline, values: Array, missing: BoolArray, zones: Sequence[str], notes: list[Message]
) -> None:
    """Weather and forecasts are often cut to 8,760 hours by leaving out 29 February."""
    day = timeline.steps_a_day
    for start, stop in zip(*_runs(missing), strict=True):
        shown = (clock(timeline.start_s + start * timeline.step_s, zone) for zone in zones)
        if stop - start == day <= start and any(text.endswith("-02-29 00:00") for text in shown):
            values[start:stop] = values[start - day : start]
            missing[start:stop] = np.isnan(values[start:stop])
            notes.append(msg("29 February is absent, and takes the values of the 28th."))


def _fill(values: Array, missing: BoolArray, step_s: int, longest_s: float) -> BoolArray:
    """Fill short gaps with a straight line, and longer ones from the nearest days that have those hours."""
    known, day = values.copy(), DAY_S // step_s
    for start, stop in zip(*_runs(missing), strict=True):
        if (length := stop - start) * step_s > longest_s:
            continue
        if length * step_s <= _LONGEST_LINE_S and start > 0 and stop < len(values):
            values[start:stop] = np.linspace(known[start - 1], known[stop], length + 2)[1:-1]
            continue
        shift = -(-length // day) * day
        for begin in (start + side * (shift + days * day) for days in range(_FARTHEST_DAYS) for side in (-1, 1)):
            if 0 <= begin <= len(values) - length and not np.isnan(known[begin : begin + length]).any():
                values[start:stop] = known[begin : begin + length]
                break
    return missing & ~np.isnan(values)
