"""A step's profit, as a function of the change in stored energy.

As the store's AC output falls from its highest, each MWh comes from the cheapest source left: generation that would be
curtailed (free, less its bonus), a sale given up, a purchase, and at last load that goes unmet. An offer is a stretch
of output at one of those prices. Its gain is the profit of storing one MWh more, or of drawing one less.
"""

from typing import NamedTuple

import numpy as np

from hybridstor.model.arrays import Array
from hybridstor.model.compiled import compiled_part, inlined, unsigned

Site = tuple[Array, ...]  # by step: the three prices and six powers of a `DispatchProblem`
Sources = tuple[float, tuple[float, float, float, float], tuple[float, float, float, float]]
STEP_SEGMENTS = 5  # four sources, one of them split where discharging turns into charging
# A table has each step's first offer either way, and the outputs at which its last ones end.
COLUMNS = 6
OUT_GAIN, OUT_MW, TOP_MW, IN_GAIN, IN_MW, BOTTOM_MW = range(COLUMNS)


class Plant(NamedTuple):
    """The scalars of a single-store problem."""

    step_h: float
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


@inlined
def sources_in(plant: Plant, site: Site, step: int) -> Sources:
    """The highest output, the output at which each source is used up, and each source's price."""
    t = unsigned(step)
    sell, buy, bonus, load, import_limit = site[0][t], site[1][t], site[2][t], site[5][t], site[7][t]
    generation, must_run = site[3][t] - load, site[4][t] - load
    net_limit = min(site[6][t], site[8][t] - load)
    top = min(net_limit - must_run, plant.max_discharge_mw)
    bottom = max(-import_limit - generation - load, -plant.max_charge_mw)
    if sell >= -bonus:
        prices, first, second = (-bonus, sell, buy), net_limit - generation, -generation
    elif buy >= -bonus:
        prices, first, second = (sell, -bonus, buy), -must_run, min(net_limit, 0.0) - generation
    else:
        prices, first, second = (sell, buy, -bonus), -must_run, -must_run - import_limit
    first = min(max(first, bottom), top)
    second = min(max(second, bottom), first)
    third = min(max(min(net_limit, -import_limit) - generation, bottom), second)
    return top, (first, second, third, bottom), (prices[0], prices[1], prices[2], plant.unmet_per_mwh)


@inlined
def offer_to_discharge(plant: Plant, sources: Sources, output_mw: float) -> tuple[float, float]:
    """The next above this output: its gain, which is infinite if there is none, and the output where it ends."""
    end_mw, ends, prices = sources
    price = prices[0]
    for source in range(3):
        if ends[source] > output_mw:
            end_mw, price = ends[source], prices[source + 1]
    gain = (plant.wear_cost_per_mwh - price) * plant.discharge_efficiency
    return gain if end_mw > output_mw else np.inf, end_mw


@inlined
def offer_to_charge(plant: Plant, sources: Sources, output_mw: float) -> tuple[float, float]:
    """The same, for the next below this output."""
    _, ends, prices = sources
    end_mw, price = output_mw, np.inf
    for source in range(3, -1, -1):
        if ends[source] < output_mw:
            end_mw, price = ends[source], prices[source]
    return -price * (1 / plant.charge_efficiency), end_mw


@compiled_part
def tabulate(
    plant: Plant,
    site: Site,
    first_step: int,
    growth: Array,
    out_gain: Array,
    out_mw: Array,
    top_mw: Array,
    in_gain: Array,
    in_mw: Array,
    bottom_mw: Array,
) -> None:
    """A row for each `growth` after the first. A step is concave if its gain in is at most its gain out.

    One in which the store cannot rest, or whose prices are not in order, must not pass for that, and has NaN.
    """
    tiny_mw = plant.tiny_mwh / plant.step_h
    for row in range(len(growth) - 1):
        top, ends, prices = sources = sources_in(plant, site, first_step + row)
        discharging, out_mw[row] = offer_to_discharge(plant, sources, 0.0)
        charging, in_mw[row] = offer_to_charge(plant, sources, 0.0)
        is_plain = (top >= -tiny_mw) & (ends[3] <= tiny_mw) & (prices[2] <= prices[3])
        shrunk = 1 / growth[unsigned(row + 1)]
        out_gain[row], in_gain[row] = discharging * shrunk, charging * shrunk if is_plain else np.nan
        top_mw[row], bottom_mw[row] = top, ends[3]


@compiled_part
def dearest_per_mwh(plant: Plant, site: Site) -> float:
    """Of stored energy, whatever the sign."""
    dearest = plant.wear_cost_per_mwh
    for t in range(len(site[0])):
        size = max(abs(site[0][t]), abs(site[1][t]), abs(site[2][t]))
        if size > dearest:
            dearest = size
    return dearest / plant.charge_efficiency


@compiled_part
def step_profit(plant: Plant, site: Site, step: int, edges: Array, gains: Array) -> int:
    """Fill in all of one step's offers, by the change in stored energy at their `edges`. Returns how many there are."""
    output, ends, prices = sources_in(plant, site, step)
    out_mwh_per_mw = plant.step_h / plant.discharge_efficiency
    in_mwh_per_mw = plant.step_h * plant.charge_efficiency
    edges[0], segments = -output * out_mwh_per_mw, 0
    for source in range(4):
        end, price = ends[source], prices[source]
        if output > 0 and end < output:
            output = max(end, 0.0)
            gains[segments] = (plant.wear_cost_per_mwh - price) * plant.discharge_efficiency
            segments += 1
            edges[segments] = -output * out_mwh_per_mw
        if end < output:
            output, gains[segments] = end, -price * (1 / plant.charge_efficiency)
            segments += 1
            edges[segments] = -output * in_mwh_per_mw
    return segments
