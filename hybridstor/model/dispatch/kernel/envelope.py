"""A step that is not concave, or that follows one: the max-plus convolution of any two piecewise-linear functions.

It leaves behind "ramps", which say what change in stored energy led to each level.
"""

from typing import NamedTuple

import numpy as np

from hybridstor.model.arrays import Array
from hybridstor.model.compiled import compiled_part, inlined
from hybridstor.model.dispatch.kernel.offers import Plant

# A piece is a straight stretch of a convolution, with the change in stored energy at each of its ends.
# A ramp is its first three columns: from START on, the change rises one for one from FROM until it reaches TO.
START, FROM, TO, END, VALUE, SLOPE = range(6)


class Ties(NamedTuple):
    """Levels, and profits, that are closer than these are the same."""

    mwh: float
    profit: float


@inlined
def _goes_first(gain: float, edge: float, slope: float) -> bool:
    """Whether a step's segment precedes an earlier one. Ties go to the schedule that moves less energy."""
    return gain > slope or (gain == slope and edge < 0)


@compiled_part
def convolve(
    retention: float,
    ties: Ties,
    knots: Array,
    slopes: Array,
    count: int,
    edges: Array,
    gains: Array,
    segments: int,
    pieces: Array,
) -> tuple[int, int]:
    """The general step: merge each concave run of one function with each of the other, and keep the highest.

    Returns the layer of `pieces` that holds the result and its length, which is negative if it did not fit.
    """
    best, found = 0, 0
    i_start, value = 0, 0.0
    while True:
        i_stop, rise = _concave_run(knots, slopes, i_start, count)
        j_start, profit = 0, 0.0
        while True:
            j_stop, step_rise = _concave_run(edges, gains, j_start, segments)
            merged = _merge_runs(
                retention, knots, slopes, i_start, i_stop, edges, gains, j_start, j_stop, value + profit, pieces[2]
            )
            found = _upper_envelope(ties, pieces[best], found, pieces[2], merged, pieces[1 - best])
            best = 1 - best
            if found < 0:
                return best, found
            j_start, profit = j_stop, profit + step_rise
            if j_start == segments:
                break
        i_start, value = i_stop, value + rise
        if i_start == count:
            return best, found


@inlined
def _concave_run(knots: Array, slopes: Array, start: int, count: int) -> tuple[int, float]:
    """Where the concave run that begins at segment `start` stops, and how much the function rises over it."""
    stop, rise = start, 0.0
    while stop < count and (stop == start or slopes[stop] <= slopes[stop - 1]):
        rise += slopes[stop] * (knots[stop + 1] - knots[stop])
        stop += 1
    return stop, rise


@compiled_part
def _merge_runs(
    retention: float,
    knots: Array,
    slopes: Array,
    i: int,
    i_stop: int,
    edges: Array,
    gains: Array,
    j: int,
    j_stop: int,
    value: float,
    out: Array,
) -> int:
    growth = 1 / retention
    merged = 0
    while i < i_stop or j < j_stop:
        out[merged, START], out[merged, FROM] = knots[i] * retention + edges[j], edges[j]
        if j < j_stop and (i == i_stop or _goes_first(gains[j], edges[j], slopes[i] * growth)):
            out[merged, SLOPE] = gains[j]
            j += 1
        else:
            out[merged, SLOPE] = slopes[i] * growth
            i += 1
        out[merged, END], out[merged, TO] = knots[i] * retention + edges[j], edges[j]
        out[merged, VALUE] = value
        value += out[merged, SLOPE] * (out[merged, END] - out[merged, START])
        merged += 1
    return merged


@compiled_part
def _upper_envelope(ties: Ties, a: Array, a_count: int, b: Array, b_count: int, out: Array) -> int:
    """The higher of two functions at every level that either covers. Returns its length, or -1 if out of room."""
    i, j, found, level = 0, 0, 0, -np.inf
    while True:
        while i < a_count and a[i, END] <= level + ties.mwh:
            i += 1
        while j < b_count and b[j, END] <= level + ties.mwh:
            j += 1
        if i == a_count and j == b_count:
            return found
        if found + 2 > len(out):
            return -1
        a_start = a[i, START] if i < a_count else np.inf
        b_start = b[j, START] if j < b_count else np.inf
        level = max(level, min(a_start, b_start))
        if b_start > level + ties.mwh:
            end = min(a[i, END], b_start)
            found = _copy_piece(ties, a, i, level, end, out, found)
        elif a_start > level + ties.mwh:
            end = min(b[j, END], a_start)
            found = _copy_piece(ties, b, j, level, end, out, found)
        else:
            end = min(a[i, END], b[j, END])
            lead = _value_at(a, i, level) - _value_at(b, j, level)
            last_lead = _value_at(a, i, end) - _value_at(b, j, end)
            a_wins, b_wins = max(lead, last_lead) > ties.profit, min(lead, last_lead) < -ties.profit
            if a_wins and b_wins:
                end = max(level + (end - level) * lead / (lead - last_lead), level + ties.mwh)
                a_wins = lead > 0
            elif not (a_wins or b_wins):
                middle = (level + end) / 2
                a_wins = abs(_change_at(a, i, middle)) <= abs(_change_at(b, j, middle))
            if a_wins:
                found = _copy_piece(ties, a, i, level, end, out, found)
            else:
                found = _copy_piece(ties, b, j, level, end, out, found)
        level = end


@inlined
def _value_at(pieces: Array, i: int, level: float) -> float:
    value: float = pieces[i, VALUE] + pieces[i, SLOPE] * (level - pieces[i, START])
    return value


@inlined
def _change_at(ramps: Array, i: int, level: float) -> float:
    change: float = min(ramps[i, FROM] + max(level - ramps[i, START], 0.0), ramps[i, TO])
    return change


@inlined
def _copy_piece(ties: Ties, source: Array, i: int, start: float, end: float, out: Array, found: int) -> int:
    """Append the part of a piece between two levels, joining it to the last one if it simply continues it."""
    value, change, last_change = _value_at(source, i, start), _change_at(source, i, start), _change_at(source, i, end)
    last = found - 1
    if not (
        found > 0
        and out[last, SLOPE] == source[i, SLOPE]
        and abs(out[last, TO] - change) <= ties.mwh
        and (out[last, TO] > out[last, FROM]) == (last_change > change)
        and abs(_value_at(out, last, start) - value) <= ties.profit
    ):
        last = found
        out[last, START], out[last, FROM], out[last, VALUE], out[last, SLOPE] = start, change, value, source[i, SLOPE]
    out[last, END], out[last, TO] = end, last_change
    return last + 1


@compiled_part
def adopt(
    plant: Plant, pieces: Array, found: int, knots: Array, slopes: Array, ramps: Array, used: int
) -> tuple[int, int, bool]:
    """Make `pieces` the function, within the store's bounds, and record their ramps; also say whether it is concave."""
    count, first, slack_mwh = 0, used, 100 * plant.tiny_mwh
    for i in range(found):
        if pieces[i, END] < plant.floor_mwh - slack_mwh or pieces[i, START] > plant.ceiling_mwh + slack_mwh:
            continue
        end = min(pieces[i, END], plant.ceiling_mwh)
        if end > knots[count] + plant.tiny_mwh:
            if count == 0 or slopes[count - 1] != pieces[i, SLOPE]:
                slopes[count] = pieces[i, SLOPE]
                count += 1
            knots[count] = end
        if used == first or not ramps[used - 1, TO] == pieces[i, FROM] == pieces[i, TO]:
            _record(ramps, used, pieces[i, START], pieces[i, FROM], pieces[i, TO])
            used += 1
    return count, used, _concave_run(knots, slopes, 0, count)[0] == count


@inlined
def _record(ramps: Array, place: int, start: float, first_change: float, last_change: float) -> None:
    ramps[place, START], ramps[place, FROM], ramps[place, TO] = start, first_change, last_change


@compiled_part
def change_that_led_to(level: float, ramps: Array) -> float:
    last = 0
    for i in range(1, len(ramps)):
        last = i if ramps[i, START] <= level else last
    return _change_at(ramps, last, level)
