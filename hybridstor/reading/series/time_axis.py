"""From rows with instants to an even axis, naming the row of every gap and conflict."""

from dataclasses import replace

import numpy as np

from hybridstor.model.arrays import Array, BoolArray, IntArray
from hybridstor.model.errors import InputError, counted
from hybridstor.model.project.series import Series
from hybridstor.model.project.timeline import DAY_S, HOUR_S, Timeline, clock
from hybridstor.reading.limits import MOST_STEPS, check_limit
from hybridstor.reading.series.candidate import Options, Rows

STEPS_S = (HOUR_S, 1800, 900, 600, 300)
_LONGEST_LINE_S = 2 * HOUR_S  # a longer gap has a shape that a straight line would miss
_FARTHEST_DAYS = 31
_LEAST_HOURLY_RUN = 22  # a shorter run of whole hours among quarter-hours is gaps, not an hourly day


def with_steps(name: str | None, rows: Rows) -> Rows:
    """Give each row its length, where the source does not say. Hourly days may stand beside finer ones."""
    if rows.steps_s is not None:
        return rows
    times_s, position = np.unique(rows.instants_s, return_inverse=True)
    if len(times_s) < 2:
        raise InputError(f"{rows.place(0)}: the {name or 'value'} series has only one time, so its step is unknown.")
    whole = (times_s % HOUR_S == 0)[:-1] & (times_s % HOUR_S == 0)[1:]
    starts, stops = _runs(whole)
    hourly = np.zeros(len(times_s), dtype=bool)
    for start, stop in zip(starts, stops, strict=True):
        hourly[start : stop + (stop == len(whole))] = stop - start >= _LEAST_HOURLY_RUN
    # A few stray times among hours are errors, not a finer step.
    gaps_s = np.diff(times_s)
    fine_s = gaps_s[~hourly[:-1]] if (~hourly).sum() >= _LEAST_HOURLY_RUN else gaps_s
    lengths_s, counts = np.unique(fine_s, return_counts=True)
    if (step_s := int(lengths_s[np.argmax(counts)])) not in STEPS_S:
        raise InputError(
            f"{rows.place(1)}: the {name or 'value'} series has steps of {step_s / 60:,.0f} minutes. "
            "Give hourly or 15-minute values."
        )
    steps_s = np.where(hourly, HOUR_S, step_s)[position]
    if len(off := np.flatnonzero(rows.instants_s % steps_s)):
        raise InputError(
            f"{rows.place(off[0])}: its time is not the start of a {step_s // 60}-minute step; "
            f"{counted(len(off), 'such time')} in all. Give each row the time at which its step starts."
        )
    return replace(rows, steps_s=steps_s)


def _runs(flags: BoolArray) -> tuple[IntArray, IntArray]:
    edges = np.diff(np.concatenate([[0], flags, [0]]))
    return np.flatnonzero(edges > 0), np.flatnonzero(edges < 0)


def even_axis(name: str, rows: Rows, options: Options, notes: list[str]) -> Series:
    """A row that only repeats another is dropped."""
    assert rows.steps_s is not None
    zone, lengths_s = options.timezone, np.unique(rows.steps_s)
    step_s = int(np.gcd.reduce(lengths_s))
    start_s, end_s = int(rows.instants_s.min()), int((rows.instants_s + rows.steps_s).max())
    timeline = Timeline(start_s, step_s, (end_s - start_s) // step_s)
    check_limit(rows.place(int(np.argmax(rows.instants_s))), timeline.steps, MOST_STEPS, "steps up to this time")
    if len(lengths_s) > 1:
        minutes = " and ".join(str(length_s // 60) for length_s in lengths_s[::-1])
        notes.append(f"Steps of {minutes} minutes are mixed. Each longer one's value is held over the shorter steps.")

    spans = rows.steps_s // step_s
    source = np.repeat(np.arange(len(spans)), spans)
    slots = (
        (rows.instants_s[source] - start_s) // step_s
        + np.arange(len(source))
        - np.repeat(np.cumsum(spans) - spans, spans)
    )
    order = np.lexsort((np.isnan(rows.values[source]), slots))
    source, slots = source[order], slots[order]
    repeats, problems = np.diff(slots) == 0, []
    if len(conflicts := np.flatnonzero(repeats & (np.abs(np.diff(rows.values[source])) > 1e-9))):
        earlier, later = source[conflicts[0]], source[conflicts[0] + 1]
        problems.append(
            f"{rows.place(later)}: {clock(start_s + slots[conflicts[0]] * step_s, zone)} has two values, "
            f"{rows.values[later]:g} here and {rows.values[earlier]:g} in {rows.place(earlier)}; "
            f"{counted(len(conflicts), 'such conflict')} in all."
        )
    elif repeats.any():
        notes.append(f"{counted(int(repeats.sum()), 'step')} that repeated another's time and value left out.")
    source, slots = source[np.append(True, ~repeats)], slots[np.append(True, ~repeats)]
    values = np.full(timeline.steps, np.nan)
    values[slots] = rows.values[source]

    missing = np.isnan(values)
    missing[slots[np.isin(source, list(rows.refused))]] = False  # reported already
    if name != "price":
        _add_leap_days(timeline, values, missing, zone, notes)
    filled = _fill(values, missing, step_s, options.fill_gaps_h * HOUR_S)
    if count := int((missing & ~filled).sum()):
        first = int(np.argmax(missing & ~filled))
        problems.append(
            f"{rows.place(source[np.searchsorted(slots, first)])}: "
            f"no {name} for {clock(start_s + first * step_s, zone)}; "
            f"{counted(count, 'value')} {'is' if count == 1 else 'are'} missing in all."
        )
    if problems:
        raise InputError(*problems)
    if filled.any():
        first_s = start_s + int(np.argmax(filled)) * step_s
        notes.append(f"{counted(int(filled.sum()), 'missing value')} filled in, the first at {clock(first_s, zone)}.")
    return Series(timeline, values, "", rows.place(source[-1]), filled_s=tuple(timeline.starts_s()[filled].tolist()))


def _add_leap_days(timeline: Timeline, values: Array, missing: BoolArray, timezone: str, notes: list[str]) -> None:
    """Weather is often cut to 8,760 hours by leaving out 29 February."""
    day = timeline.steps_a_day
    for start, stop in zip(*_runs(missing), strict=True):
        shown = (clock(timeline.start_s + start * timeline.step_s, zone) for zone in ("UTC", timezone))
        if stop - start == day <= start and any(text.endswith("-02-29 00:00") for text in shown):
            values[start:stop] = values[start - day : start]
            missing[start:stop] = np.isnan(values[start:stop])
            notes.append("29 February is absent, and takes the values of the 28th.")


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
