"""From the times of a table's rows to an even axis, naming the row of every gap, repeat and impossible time."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from hybridstor.model.arrays import Array, BoolArray, IntArray
from hybridstor.model.errors import InputError, counted
from hybridstor.model.project.timeline import Timeline, clock

STEPS_MINUTES = (60, 30, 15, 10, 5)
Place = Callable[[int], str]  # names the cell at a position in the column


def to_instants(seconds: IntArray, has_offset: BoolArray, timezone: str, place: Place) -> IntArray:
    """Clock times to UTC. When the clocks go back, a time's first appearance is the summer one."""
    if timezone == "UTC" or has_offset.all():
        return seconds
    shown = pd.DatetimeIndex(seconds.astype("datetime64[s]"))
    summer = ~shown.duplicated(keep="first" if seconds[0] <= seconds[-1] else "last")
    local = shown.tz_localize(timezone, ambiguous=summer, nonexistent="NaT")
    (impossible,) = np.nonzero(local.isna() & ~has_offset)
    if len(impossible):
        raise InputError(
            f"{place(impossible[0])}: {shown[impossible[0]]:%Y-%m-%d %H:%M} does not exist in {timezone}, where the "
            'clocks went forward. If the times are in UTC, head their column "time (UTC)".'
        )
    return np.where(has_offset, seconds, local.as_unit("s").asi8)


def even_axis(
    name: str, instants_s: IntArray, values: Array, blank: BoolArray, timezone: str, place: Place
) -> tuple[Timeline, IntArray]:
    """The axis that the rows fill, and the position of each step's row. A row that repeats another is dropped."""
    order = np.argsort(instants_s, kind="stable")
    repeats = np.diff(instants_s[order]) == 0
    problems = []
    (conflicts,) = np.nonzero(repeats & (np.abs(np.diff(values[order])) > 0))
    if len(conflicts):
        earlier, later = order[conflicts[0]], order[conflicts[0] + 1]
        problems.append(
            f"{place(later)}: {clock(instants_s[later], timezone)} has two values, {values[later]:g} here and "
            f"{values[earlier]:g} in {place(earlier)}; {counted(len(conflicts), 'such conflict')} in all."
        )
    order = order[np.append(True, ~repeats)]
    times_s = instants_s[order]
    step_s = _step_s(name, times_s, timezone, lambda i: place(order[i]))

    skipped = np.append(0, np.diff(times_s) // step_s - 1)
    if count := int(skipped.sum() + blank[order].sum()):
        first = int(np.argmax((skipped > 0) | blank[order]))
        problems.append(
            f"{place(order[first])}: no {name} for {clock(times_s[first] - skipped[first] * step_s, timezone)}; "
            f"{counted(count, 'value')} {'is' if count == 1 else 'are'} missing in all."
        )
    if problems:
        raise InputError(*problems)
    return Timeline(int(times_s[0]), step_s, len(order)), order


def _step_s(name: str, times_s: IntArray, timezone: str, place: Place) -> int:
    if len(times_s) < 2:
        raise InputError(f"{place(0)}: the {name} series has only one time, so its step is unknown.")
    gaps_s, counts = np.unique(np.diff(times_s), return_counts=True)
    step_s = int(gaps_s[np.argmax(counts)])
    if step_s / 60 not in STEPS_MINUTES:
        raise InputError(
            f"{place(1)}: the {name} series has steps of {step_s / 60:,.0f} minutes. Give hourly or 15-minute values."
        )
    (off,) = np.nonzero(times_s % step_s)
    if len(off):
        raise InputError(
            f"{place(off[0])}: {clock(times_s[off[0]], timezone)} is not the start of a {step_s // 60}-minute step; "
            f"{counted(len(off), 'such time')} in all. Give each row the time at which its step starts."
        )
    return step_s
