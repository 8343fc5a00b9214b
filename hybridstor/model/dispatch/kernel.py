"""The compiled core of the single-store solver: exact dynamic programming over piecewise-linear functions.

The best profit so far is a continuous piecewise-linear function of stored energy, held as `knots` and `slopes`.
A step's profit is another, of the change in stored energy, held as `edges` and `gains`. Going forward, each step
takes their max-plus convolution and cuts it to the store's bounds. It leaves behind "ramps", which say what change
led to each level, and a backward pass follows them.

These functions share one file because numba does not refresh its cache when a function in another file changes.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from hybridstor.model.arrays import Array, IntArray

SOLVED, INFEASIBLE, OUT_OF_ROOM = 0, 1, 2

# A piece is a straight stretch of a convolution, with the change in stored energy at each of its ends.
# A ramp is its first three columns: from START on, the change rises one for one from FROM until it reaches TO.
START, FROM, TO, END, VALUE, SLOPE = range(6)
STEP_SEGMENTS = 5  # four prices, one of them split where discharging turns into charging

_inlined = njit(inline="always")
_allocating = njit(cache=True, nogil=True, error_model="numpy")
# Counting references to arrays would take most of the time, and only a function that allocates needs to.
_compiled = njit(cache=True, nogil=True, error_model="numpy", _nrt=False)


class Plant(NamedTuple):
    """The scalars of a single-store problem."""

    step_h: float
    export_limit_mw: float
    unmet_per_mwh: float
    max_charge_mw: float
    max_discharge_mw: float
    charge_efficiency: float
    discharge_efficiency: float
    wear_cost_per_mwh: float
    retention: float
    floor_mwh: float
    ceiling_mwh: float
    initial_mwh: float
    final_mwh: float
    tiny_mwh: float  # levels closer than this are one level
    tiny_profit: float  # profits closer than this are a tie


@_allocating
def optimise(
    plant: Plant,
    sell: Array,
    buy: Array,
    bonus: Array,
    generation: Array,
    must_run: Array,
    load: Array,
    import_limit: Array,
    room: int,
    change: Array,
    stored: Array,
) -> int:
    """Fill `change` and `stored`, in MWh, and return a status. `room` bounds the pieces of any one function."""
    steps = len(sell)
    knots, slopes = np.empty((2, room + 1)), np.empty((2, room))
    edges, gains = np.empty(STEP_SEGMENTS + 1), np.empty(STEP_SEGMENTS)
    pieces = np.empty((3, room, 6))
    ramps = np.empty((steps * (STEP_SEGMENTS + room // 128) + room, 3))
    first_ramp = np.empty(steps + 1, dtype=np.int64)
    status: int = _look_forward(
        plant,
        sell,
        buy,
        bonus,
        generation,
        must_run,
        load,
        import_limit,
        knots,
        slopes,
        edges,
        gains,
        pieces,
        ramps,
        first_ramp,
    )
    if status == SOLVED:
        _trace_back(plant, ramps, first_ramp, change, stored)
    return status


@_compiled
def _look_forward(
    plant: Plant,
    sell: Array,
    buy: Array,
    bonus: Array,
    generation: Array,
    must_run: Array,
    load: Array,
    import_limit: Array,
    knots: Array,
    slopes: Array,
    edges: Array,
    gains: Array,
    pieces: Array,
    ramps: Array,
    first_ramp: IntArray,
) -> int:
    steps, room = len(sell), slopes.shape[1]
    knots[0, 0] = plant.initial_mwh
    now, count, used, concave = 0, 0, 0, True
    for t in range(steps):
        if count + STEP_SEGMENTS > room or used + room > len(ramps):
            return OUT_OF_ROOM
        first_ramp[t] = used
        segments, step_concave = _step_profit(
            plant,
            sell[t],
            buy[t],
            bonus[t],
            generation[t] - load[t],
            must_run[t] - load[t],
            load[t],
            import_limit[t],
            edges,
            gains,
        )
        if knots[now, count] * plant.retention + edges[segments] < plant.floor_mwh - 100 * plant.tiny_mwh:
            return INFEASIBLE
        knots[1 - now, 0] = max(knots[now, 0] * plant.retention + edges[0], plant.floor_mwh)
        if concave and step_concave:
            count, used = _advance_concave(plant, knots, slopes, now, count, edges, gains, segments, ramps, used)
        else:
            best, found = _convolve(plant, knots[now], slopes[now], count, edges, gains, segments, pieces)
            if found < 0:
                return OUT_OF_ROOM
            count, used, concave = _adopt(plant, pieces[best], found, knots, slopes, 1 - now, ramps, used)
        now = 1 - now
    first_ramp[steps] = used

    slack_mwh = 1000 * plant.tiny_mwh
    if not knots[now, 0] - slack_mwh <= plant.final_mwh <= knots[now, count] + slack_mwh:
        return INFEASIBLE
    return SOLVED


@_inlined
def _step_profit(
    plant: Plant,
    sell: float,
    buy: float,
    bonus: float,
    generation: float,
    must_run: float,
    load: float,
    import_limit: float,
    edges: Array,
    gains: Array,
) -> tuple[int, bool]:
    """Fill in one step's profit; return its number of segments and whether it is concave.

    As the store's AC output falls from its highest, each MWh comes from the cheapest source left: generation that
    would be curtailed (free, less its bonus), a sale given up, a purchase, and at last load that goes unmet.
    `generation` and `must_run` are net of the load.
    """
    top = min(plant.export_limit_mw - must_run, plant.max_discharge_mw)
    bottom = max(-import_limit - generation - load, -plant.max_charge_mw)
    if sell >= -bonus:
        prices, first, second = (-bonus, sell, buy), plant.export_limit_mw - generation, -generation
    elif buy >= -bonus:
        prices, first, second = (sell, -bonus, buy), -must_run, -generation
    else:
        prices, first, second = (sell, buy, -bonus), -must_run, -must_run - import_limit
    ends = (max(first, bottom), max(second, bottom), max(-import_limit - generation, bottom), bottom)

    out_mwh_per_mw = plant.step_h / plant.discharge_efficiency
    in_mwh_per_mw = plant.step_h * plant.charge_efficiency
    edges[0] = -top * out_mwh_per_mw
    segments, concave, output = 0, True, top
    for source in range(4):
        end, price = ends[source], prices[source] if source < 3 else plant.unmet_per_mwh
        if output > 0 and end < output:
            output = max(end, 0.0)
            gains[segments] = (plant.wear_cost_per_mwh - price) * plant.discharge_efficiency
            segments += 1
            edges[segments] = -output * out_mwh_per_mw
        if end < output:
            output = end
            gains[segments] = -price / plant.charge_efficiency
            if segments and gains[segments] > gains[segments - 1]:
                concave = False
            segments += 1
            edges[segments] = -output * in_mwh_per_mw
    return segments, concave


@_inlined
def _goes_first(gain: float, edge: float, slope: float) -> bool:
    """Whether a step's segment precedes an earlier one. Ties go to the schedule that moves less energy."""
    return gain > slope or (gain == slope and edge < 0)


@_inlined
def _extend(plant: Plant, knots: Array, slopes: Array, row: int, count: int, end: float, slope: float) -> int:
    """Continue the function in `row` up to `end`, within the store's bounds; return its number of segments."""
    end = min(end, plant.ceiling_mwh)
    if end > knots[row, count] + plant.tiny_mwh:
        if count == 0 or slopes[row, count - 1] != slope:
            slopes[row, count] = slope
            count += 1
        knots[row, count] = end
    return count


@_inlined
def _advance_concave(
    plant: Plant,
    knots: Array,
    slopes: Array,
    now: int,
    count: int,
    edges: Array,
    gains: Array,
    segments: int,
    ramps: Array,
    used: int,
) -> tuple[int, int]:
    """The usual step: with both functions concave, merge their segments by falling slope."""
    growth = 1 / plant.retention
    i, kept = 0, 0
    for j in range(segments + 1):
        while i < count and (j == segments or not _goes_first(gains[j], edges[j], slopes[now, i] * growth)):
            end = knots[now, i + 1] * plant.retention + edges[j]
            kept = _extend(plant, knots, slopes, 1 - now, kept, end, slopes[now, i] * growth)
            i += 1
        if j < segments:
            carried = knots[now, i] * plant.retention
            ramps[used, START], ramps[used, FROM], ramps[used, TO] = carried + edges[j], edges[j], edges[j + 1]
            used += 1
            kept = _extend(plant, knots, slopes, 1 - now, kept, carried + edges[j + 1], gains[j])
    return kept, used


@_compiled
def _convolve(
    plant: Plant, knots: Array, slopes: Array, count: int, edges: Array, gains: Array, segments: int, pieces: Array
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
                plant, knots, slopes, i_start, i_stop, edges, gains, j_start, j_stop, value + profit, pieces[2]
            )
            found = _upper_envelope(plant, pieces[best], found, pieces[2], merged, pieces[1 - best])
            best = 1 - best
            if found < 0:
                return best, found
            j_start, profit = j_stop, profit + step_rise
            if j_start == segments:
                break
        i_start, value = i_stop, value + rise
        if i_start == count:
            return best, found


@_inlined
def _concave_run(knots: Array, slopes: Array, start: int, count: int) -> tuple[int, float]:
    """Where the concave run that begins at segment `start` stops, and how much the function rises over it."""
    stop, rise = start, 0.0
    while stop < count and (stop == start or slopes[stop] <= slopes[stop - 1]):
        rise += slopes[stop] * (knots[stop + 1] - knots[stop])
        stop += 1
    return stop, rise


@_compiled
def _merge_runs(
    plant: Plant,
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
    growth = 1 / plant.retention
    merged = 0
    while i < i_stop or j < j_stop:
        out[merged, START], out[merged, FROM] = knots[i] * plant.retention + edges[j], edges[j]
        if j < j_stop and (i == i_stop or _goes_first(gains[j], edges[j], slopes[i] * growth)):
            out[merged, SLOPE] = gains[j]
            j += 1
        else:
            out[merged, SLOPE] = slopes[i] * growth
            i += 1
        out[merged, END], out[merged, TO] = knots[i] * plant.retention + edges[j], edges[j]
        out[merged, VALUE] = value
        value += out[merged, SLOPE] * (out[merged, END] - out[merged, START])
        merged += 1
    return merged


@_compiled
def _upper_envelope(plant: Plant, a: Array, a_count: int, b: Array, b_count: int, out: Array) -> int:
    """The higher of two functions at every level that either covers. Returns its length, or -1 if out of room."""
    i, j, found, level = 0, 0, 0, -np.inf
    while True:
        while i < a_count and a[i, END] <= level + plant.tiny_mwh:
            i += 1
        while j < b_count and b[j, END] <= level + plant.tiny_mwh:
            j += 1
        if i == a_count and j == b_count:
            return found
        if found + 2 > len(out):
            return -1
        a_start = a[i, START] if i < a_count else np.inf
        b_start = b[j, START] if j < b_count else np.inf
        level = max(level, min(a_start, b_start))
        if b_start > level + plant.tiny_mwh:
            end = min(a[i, END], b_start)
            found = _copy_piece(plant, a, i, level, end, out, found)
        elif a_start > level + plant.tiny_mwh:
            end = min(b[j, END], a_start)
            found = _copy_piece(plant, b, j, level, end, out, found)
        else:
            end = min(a[i, END], b[j, END])
            lead = _value_at(a, i, level) - _value_at(b, j, level)
            last_lead = _value_at(a, i, end) - _value_at(b, j, end)
            a_wins, b_wins = max(lead, last_lead) > plant.tiny_profit, min(lead, last_lead) < -plant.tiny_profit
            if a_wins and b_wins:
                end = max(level + (end - level) * lead / (lead - last_lead), level + plant.tiny_mwh)
                a_wins = lead > 0
            elif not (a_wins or b_wins):
                middle = (level + end) / 2
                a_wins = abs(_change_at(a, i, middle)) <= abs(_change_at(b, j, middle))
            if a_wins:
                found = _copy_piece(plant, a, i, level, end, out, found)
            else:
                found = _copy_piece(plant, b, j, level, end, out, found)
        level = end


@_inlined
def _value_at(pieces: Array, i: int, level: float) -> float:
    value: float = pieces[i, VALUE] + pieces[i, SLOPE] * (level - pieces[i, START])
    return value


@_inlined
def _change_at(ramps: Array, i: int, level: float) -> float:
    change: float = min(ramps[i, FROM] + max(level - ramps[i, START], 0.0), ramps[i, TO])
    return change


@_inlined
def _copy_piece(plant: Plant, source: Array, i: int, start: float, end: float, out: Array, found: int) -> int:
    """Append the part of a piece between two levels, joining it to the last one if it simply continues it."""
    value, change, last_change = _value_at(source, i, start), _change_at(source, i, start), _change_at(source, i, end)
    last = found - 1
    if not (
        found > 0
        and out[last, SLOPE] == source[i, SLOPE]
        and abs(out[last, TO] - change) <= plant.tiny_mwh
        and (out[last, TO] > out[last, FROM]) == (last_change > change)
        and abs(_value_at(out, last, start) - value) <= plant.tiny_profit
    ):
        last = found
        out[last, START], out[last, FROM], out[last, VALUE], out[last, SLOPE] = start, change, value, source[i, SLOPE]
    out[last, END], out[last, TO] = end, last_change
    return last + 1


@_compiled
def _adopt(
    plant: Plant, pieces: Array, found: int, knots: Array, slopes: Array, row: int, ramps: Array, used: int
) -> tuple[int, int, bool]:
    """Make `pieces` the function in `row` and record their ramps; also say whether it is concave."""
    count, first, slack_mwh = 0, used, 100 * plant.tiny_mwh
    for i in range(found):
        if pieces[i, END] < plant.floor_mwh - slack_mwh or pieces[i, START] > plant.ceiling_mwh + slack_mwh:
            continue
        count = _extend(plant, knots, slopes, row, count, pieces[i, END], pieces[i, SLOPE])
        if used == first or not ramps[used - 1, TO] == pieces[i, FROM] == pieces[i, TO]:
            ramps[used, START], ramps[used, FROM], ramps[used, TO] = pieces[i, START], pieces[i, FROM], pieces[i, TO]
            used += 1
    return count, used, _concave_run(knots[row], slopes[row], 0, count)[0] == count


@_compiled
def _trace_back(plant: Plant, ramps: Array, first_ramp: IntArray, change: Array, stored: Array) -> None:
    level, growth = plant.final_mwh, 1 / plant.retention
    for t in range(len(change) - 1, -1, -1):
        moved = 0.0
        for i in range(first_ramp[t], first_ramp[t + 1]):
            if i == first_ramp[t] or ramps[i, START] <= level:
                moved = _change_at(ramps, i, level)
        if abs(moved) <= plant.tiny_mwh:
            moved = 0.0
        stored[t], change[t] = level, moved
        level = min((level - moved) * growth, plant.ceiling_mwh)
        if level <= plant.floor_mwh + plant.tiny_mwh:
            level = plant.floor_mwh
