"""The compiled core of the single-store solver: exact dynamic programming over piecewise-linear functions.

The best profit so far is a continuous piecewise-linear function of stored energy, held as `knots` and `slopes`.
A step's profit is another, of the change in stored energy: its `offers`. Going forward, each step takes their max-plus
convolution and cuts it to the store's bounds. While both are concave, as they are unless a price is negative, the
`book` does that for a run of steps. Any other step takes the `envelope`. Each such stage leaves a record, by which a
backward pass finds its flows from the level at which it ends.
"""

import numpy as np

from hybridstor.model.arrays import Array, IntArray
from hybridstor.model.compiled import Output, compiled_part, compiled_pass, inlined, unsigned
from hybridstor.model.dispatch.kernel import book, envelope, offers
from hybridstor.model.dispatch.kernel.offers import STEP_SEGMENTS, Plant, Site

SOLVED, INFEASIBLE, OUT_OF_ROOM = 0, 1, 2

_FIRST_STEP, _FIRST_RECORD, _IS_A_RUN = range(3)  # of a stage
_TILE = 256  # steps whose offers are tabulated together. A run ends with its tile
_MOST_GROWTH = 100.0  # within a tile, since rounding grows with it
_MARGIN = book.MOST_ENTRIES_A_STEP * _TILE + 2


@compiled_part
def _look_forward(
    plant: Plant,
    site: Site,
    growth: Array,
    function: tuple[Array, Array],
    step: tuple[Array, Array],
    table: Array,
    entries: Array,
    pieces: Array,
    change: Array,
    records: Array,
    stages: IntArray,
) -> tuple[int, int]:
    """Returns a status, and the number of stages."""
    (knots, slopes), (edges, gains) = function, step
    steps, room, tile, slack_mwh = len(site[0]), len(slopes), len(growth) - 1, 100 * plant.tiny_mwh
    knots[0], count = plant.initial_mwh, 0
    is_concave = plant.floor_mwh - plant.tiny_mwh <= plant.initial_mwh <= plant.ceiling_mwh + plant.tiny_mwh
    t, stage, used, tabulated, tiny_profit = 0, 0, 0, -1, -1.0
    while t < steps:
        stages[stage, _FIRST_STEP], stages[stage, _FIRST_RECORD] = t, used
        row = t % tile
        tile_start, own_growth = t - row, growth[: min(tile, steps - t + row) + 1]
        if tabulated != tile_start:
            offers.tabulate(
                plant, site, tile_start, own_growth, table[0], table[1], table[2], table[3], table[4], table[5]
            )
            tabulated = tile_start
        stages[stage, _IS_A_RUN] = is_concave and table[offers.IN_GAIN, row] <= table[offers.OUT_GAIN, row]
        if stages[stage, _IS_A_RUN]:
            tail = book.open_book(plant, knots, slopes, count, growth[row], steps, entries, _MARGIN)
            row, head, tail = book.match(
                plant, site, tile_start, row, own_growth, table, entries, _MARGIN, tail, change
            )
            if row < 0:
                return INFEASIBLE, stage
            count, recorded = book.close_book(plant, entries[head:tail], growth[row], knots, slopes, records[used:])
            if count < 0:
                return OUT_OF_ROOM, stage
            t, used = tile_start + row, used + recorded
        else:
            if count + STEP_SEGMENTS > room or used + room > len(records):
                return OUT_OF_ROOM, stage
            segments = offers.step_profit(plant, site, t, edges, gains)
            if knots[count] * plant.retention + edges[segments] < plant.floor_mwh - slack_mwh:
                return INFEASIBLE, stage
            if tiny_profit < 0:
                tiny_profit = plant.tiny_mwh * offers.dearest_per_mwh(plant, site)
            ties = envelope.Ties(plant.tiny_mwh, tiny_profit)
            best, found = envelope.convolve(plant.retention, ties, knots, slopes, count, edges, gains, segments, pieces)
            if found < 0:
                return OUT_OF_ROOM, stage
            knots[0] = max(knots[0] * plant.retention + edges[0], plant.floor_mwh)
            count, used, is_concave = envelope.adopt(plant, pieces[best], found, knots, slopes, records, used)
            t += 1
        stage += 1
    stages[stage, _FIRST_STEP], stages[stage, _FIRST_RECORD] = t, used
    can_end = knots[0] - 10 * slack_mwh <= plant.final_mwh <= knots[count] + 10 * slack_mwh
    return SOLVED if can_end else INFEASIBLE, stage


@compiled_part
def _trace_back(
    plant: Plant,
    growth: Array,
    shrinkage: Array,
    change: Array,
    records: Array,
    stages: IntArray,
    charge: Array,
    discharge: Array,
    stored: Array,
) -> None:
    """`shrinkage` is 1 / `growth`."""
    level, tile = plant.final_mwh, len(growth) - 1
    for stage in range(len(stages) - 2, -1, -1):
        first, stop = stages[stage, _FIRST_STEP], stages[stage + 1, _FIRST_STEP]
        record = records[stages[stage, _FIRST_RECORD] : stages[stage + 1, _FIRST_RECORD]]
        if stages[stage, _IS_A_RUN]:
            tile_start = first - first % tile
            book.settle_book(record, level, growth[stop - tile_start], change)
            level *= growth[stop - tile_start]
            for t in range(stop - 1, first - 1, -1):
                step, shrunk = unsigned(t), shrinkage[unsigned(t + 1 - tile_start)]
                stored[step] = level * shrunk
                level -= change[step]
                change[step] *= shrunk
            level *= shrinkage[first - tile_start]
        else:
            stored[first], change[first] = level, envelope.change_that_led_to(level, record)
            level = (level - change[first]) * growth[1]
        level = _within_bounds(plant, level)

    in_mw_per_mwh = 1 / (plant.step_h * plant.charge_efficiency)
    out_mw_per_mwh = plant.discharge_efficiency / plant.step_h
    for t in range(len(stored)):
        charge[t] = change[t] * in_mw_per_mwh if change[t] > plant.tiny_mwh else 0.0
        discharge[t] = -change[t] * out_mw_per_mwh if change[t] < -plant.tiny_mwh else 0.0
        stored[t] = _within_bounds(plant, stored[t])


@inlined
def _within_bounds(plant: Plant, level: float) -> float:
    """Rounding must not leave a trace of energy in an empty store, nor of room in a full one."""
    level = plant.ceiling_mwh if level >= plant.ceiling_mwh - plant.tiny_mwh else level
    return plant.floor_mwh if level <= plant.floor_mwh + plant.tiny_mwh else level


# Last, since it is compiled as it is defined.
@compiled_pass(uses=(book, envelope, offers))
def optimise(
    plant: Plant,
    sell: Array,
    buy: Array,
    bonus: Array,
    generation: Array,
    must_run: Array,
    load: Array,
    export_limit: Array,
    import_limit: Array,
    output_limit: Array,
    room: int,
    charge: Output,
    discharge: Output,
    stored: Output,
) -> int:
    """Fill in the store's flows and levels, and return a status. `room` bounds the pieces of any one function."""
    steps, site = len(sell), (sell, buy, bonus, generation, must_run, load, export_limit, import_limit, output_limit)
    growth, shrinkage, tile = np.ones(_TILE + 1), np.ones(_TILE + 1), 0
    while tile < min(_TILE, steps) and growth[tile] < _MOST_GROWTH:
        shrinkage[tile + 1] = shrinkage[tile] * plant.retention
        growth[tile + 1] = 1 / shrinkage[tile + 1]
        tile += 1
    growth = growth[: tile + 1]
    function, step = (np.empty(room + 1), np.empty(room)), (np.empty(STEP_SEGMENTS + 1), np.empty(STEP_SEGMENTS))
    table, entries = np.empty((offers.COLUMNS, _TILE)), np.empty((2 * _MARGIN + room, 3))
    pieces, change = np.empty((3, room, 6)), np.zeros(steps + 1)
    records = np.empty((steps * (STEP_SEGMENTS + room // 64) + 2 * room, 3))
    stages = np.empty((steps + 1, 3), dtype=np.int64)
    status, last = _look_forward(plant, site, growth, function, step, table, entries, pieces, change, records, stages)
    if status == SOLVED:
        _trace_back(plant, growth, shrinkage, change, records, stages[: last + 1], charge, discharge, stored)
    return int(status)
