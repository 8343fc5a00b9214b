"""A run of concave steps, taken as an exchange takes orders.

The function's segments form a book, by falling slope. Each is energy that the store could hold more, and its owner is
the step that would charge it, or not discharge it. An offer to discharge takes the cheapest from the head while that
pays, which settles them. An offer to charge drives the dearest out of the tail. Either then joins the book, with the
amount that it has matched. So the book always spans the store's bounds: levels out of reach have an infinite slope.

Self-discharge would shrink every segment in each step. Instead, a later MWh counts for more, by its step's `growth`.
"""

import numpy as np

from hybridstor.model.arrays import Array
from hybridstor.model.compiled import compiled_part, inlined, unsigned
from hybridstor.model.dispatch.kernel.offers import (
    BOTTOM_MW,
    IN_GAIN,
    IN_MW,
    OUT_GAIN,
    OUT_MW,
    TOP_MW,
    Plant,
    Site,
    offer_to_charge,
    offer_to_discharge,
    sources_in,
)

SLOPE, LENGTH, OWNER = range(3)
LEVEL = SLOPE  # in the record of a closed book, where each segment starts
MOST_ENTRIES_A_STEP = 5  # at either end


@compiled_part
def open_book(
    plant: Plant, knots: Array, slopes: Array, count: int, grown: float, nobody: int, book: Array, head: int
) -> int:
    """Enter a concave function from `head` on, and return the tail. Its segments are `nobody`'s."""
    tail, below_mwh, above_mwh = head, knots[0] - plant.floor_mwh, plant.ceiling_mwh - knots[count]
    if below_mwh > plant.tiny_mwh:
        _put(book, tail, np.inf, below_mwh * grown, nobody)
        tail += 1
    for i in range(count):
        _put(book, tail, slopes[i] / grown, (knots[i + 1] - knots[i]) * grown, nobody)
        tail += 1
    if above_mwh > plant.tiny_mwh or tail == head:
        _put(book, tail, -np.inf, above_mwh * grown, nobody)
        tail += 1
    return tail


@compiled_part
def close_book(plant: Plant, book: Array, grown: float, knots: Array, slopes: Array, record: Array) -> tuple[int, int]:
    """Make a function of these entries again, and record whose they are. Returns the length of each, or -1."""
    count, recorded, level = 0, 0, plant.floor_mwh
    knots[0] = level
    for i in range(len(book)):
        slope, length_mwh = book[i, SLOPE] * grown, book[i, LENGTH] / grown
        if slope == -np.inf:
            break
        if slope < np.inf:
            if recorded == len(record) or count == len(slopes):
                return -1, -1
            _put(record, recorded, level, length_mwh, book[i, OWNER])
            recorded += 1
            if length_mwh > plant.tiny_mwh and (count == 0 or slopes[count - 1] != slope):
                slopes[count] = slope
                count += 1
        level += length_mwh
        knots[count] = min(level, plant.ceiling_mwh)
    return count, recorded


@compiled_part
def settle_book(record: Array, level: float, grown: float, change: Array) -> None:
    """Given the level at which the run ends, the segments below it are settled too."""
    for i in range(len(record)):
        change[int(record[i, OWNER])] += min(max(level - record[i, LEVEL], 0.0), record[i, LENGTH]) * grown


@compiled_part
def match(
    plant: Plant,
    site: Site,
    first_step: int,
    first_row: int,
    growth: Array,
    table: Array,
    book: Array,
    head: int,
    tail: int,
    change: Array,
) -> tuple[int, int, int]:
    """Take the steps of a table of offers from `first_row`, for as long as they are concave.

    Returns the row that it stopped at, or -1 if the floor cannot be held, and the book's head and tail.
    `change` gathers what is settled for each owner. Of equal slopes, a discharge goes first and a charge last, so that
    ties move the least energy.
    """
    out_mwh_per_mw = plant.step_h / plant.discharge_efficiency
    in_mwh_per_mw = plant.step_h * plant.charge_efficiency
    for number in range(first_row, len(growth) - 1):
        row, t, grown = unsigned(number), first_step + number, growth[unsigned(number + 1)]
        if not table[IN_GAIN, row] <= table[OUT_GAIN, row]:
            return number, head, tail
        tiny, leaked = plant.tiny_mwh * grown, grown - growth[row]
        if leaked:
            _put(book, tail, -np.inf, plant.ceiling_mwh * leaked, t)
            tail += 1

        gain, start_mw, end_mw = table[OUT_GAIN, row], 0.0, table[OUT_MW, row]
        while book[unsigned(head), SLOPE] > gain:
            size = (end_mw - start_mw) * out_mwh_per_mw * grown
            head, left = _take(book, head, tail, gain, size, tiny, change)
            head = _join_from_head(book, head, tail, gain, size - left, t)
            change[unsigned(t)] -= size - left
            if end_mw >= table[TOP_MW, row]:
                break
            start_mw = end_mw
            gain, end_mw = offer_to_discharge(plant, sources_in(plant, site, t), start_mw)
            gain *= 1 / grown

        gain, start_mw, end_mw = table[IN_GAIN, row], 0.0, table[IN_MW, row]
        while book[unsigned(tail - 1), SLOPE] < gain:
            size = (start_mw - end_mw) * in_mwh_per_mw * grown
            tail, left = _drive_out(book, head, tail, gain, size, tiny)
            tail = _join_from_tail(book, head, tail, gain, size - left, t)
            if end_mw <= table[BOTTOM_MW, row]:
                break
            start_mw = end_mw
            gain, end_mw = offer_to_charge(plant, sources_in(plant, site, t), start_mw)
            gain *= 1 / grown

        lacking = plant.floor_mwh * leaked
        if lacking:
            if book[unsigned(head), SLOPE] > -np.inf:
                head, lacking = _take(book, head, tail, -np.inf, lacking, tiny, change)
            if lacking > 100 * tiny:
                return -1, head, tail
    return len(growth) - 1, head, tail


@inlined
def _take(
    book: Array, head: int, tail: int, gain: float, wanted: float, tiny: float, change: Array
) -> tuple[int, float]:
    """Settle what is `wanted` of the entries above a gain. Returns the head, and what is still wanted."""
    while True:
        first = unsigned(head)
        length, owner = book[first, LENGTH], unsigned(int(book[first, OWNER]))
        if length > wanted + tiny:
            book[first, LENGTH] = length - wanted
            change[owner] += wanted
            return head, 0.0
        change[owner] += length
        head, wanted = head + 1, wanted - length
        if wanted <= tiny or head == tail or book[unsigned(head), SLOPE] <= gain:
            return head, wanted


@inlined
def _drive_out(book: Array, head: int, tail: int, gain: float, wanted: float, tiny: float) -> tuple[int, float]:
    """The same at the other end, where what leaves is never settled."""
    while True:
        last = unsigned(tail - 1)
        length = book[last, LENGTH]
        if length > wanted + tiny:
            book[last, LENGTH] = length - wanted
            return tail, 0.0
        tail, wanted = tail - 1, wanted - length
        if wanted <= tiny or head == tail or book[unsigned(tail - 1), SLOPE] >= gain:
            return tail, wanted


@inlined
def _join_from_head(book: Array, head: int, tail: int, gain: float, length: float, owner: int) -> int:
    place = head
    while place < tail and book[unsigned(place), SLOPE] > gain:
        _move(book, place, place - 1)
        place += 1
    _put(book, place - 1, gain, length, owner)
    return head - 1


@inlined
def _join_from_tail(book: Array, head: int, tail: int, gain: float, length: float, owner: int) -> int:
    place = tail
    while place > head and book[unsigned(place - 1), SLOPE] < gain:
        _move(book, place - 1, place)
        place -= 1
    _put(book, place, gain, length, owner)
    return tail + 1


@inlined
def _put(book: Array, place: int, slope: float, length: float, owner: float) -> None:
    entry = unsigned(place)
    book[entry, SLOPE], book[entry, LENGTH], book[entry, OWNER] = slope, length, owner


@inlined
def _move(book: Array, source: int, place: int) -> None:
    entry = unsigned(source)
    _put(book, place, book[entry, SLOPE], book[entry, LENGTH], book[entry, OWNER])
