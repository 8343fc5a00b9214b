"""MAPSO: a particle swarm whose agents also learn from their neighbours on a torus (Raya, 2022)."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from hybridstor.model.arrays import Array

Point = tuple[int, ...]
_PULL, _INERTIA, _TOP_SPEED = 2.0, (0.9, 0.4), 0.1


def search(
    costs_of: Callable[[list[Point]], Sequence[float]], sizes: Sequence[int], agents: int, iterations: int, seed: int
) -> tuple[dict[Point, float], list[float]]:
    """Looks for the whole-number point of least cost. Returns each point tried, and the least cost after each round."""
    random, side, top = np.random.RandomState(seed), math.isqrt(agents), np.array(sizes) - 1.0
    seats, tried = np.arange(agents).reshape(side, side), dict[Point, float]()
    neighbours = np.array([np.roll(seats, shift, axis).ravel() for shift in (1, -1) for axis in (0, 1)])

    def cost_at(positions: Array) -> Array:
        points: list[Point] = list(map(tuple, np.rint(positions).astype(int).tolist()))
        new = [point for point in dict.fromkeys(points) if point not in tried]
        tried.update(zip(new, costs_of(new), strict=True))
        return np.array([tried[point] for point in points])

    position = random.uniform(0, top, (agents, len(top)))
    speed, cost = np.zeros_like(position), cost_at(position)
    own_best, own_cost, history = position.copy(), cost.copy(), []
    for inertia in np.linspace(*_INERTIA, iterations):
        leader = neighbours[cost[neighbours].argmin(axis=0), seats.ravel()]
        near_leader = position[leader] + random.uniform(-1, 1, position.shape) * (position - position[leader])
        position = np.where((cost > cost[leader])[:, None], near_leader, position)
        pulls = random.uniform(0, _PULL, (2, *position.shape))
        speed = inertia * speed + pulls[0] * (own_best - position) + pulls[1] * (own_best[own_cost.argmin()] - position)
        speed = np.clip(speed, -_TOP_SPEED * top, _TOP_SPEED * top)
        position = np.clip(position + speed, 0, top)
        cost = cost_at(position)
        own_best, own_cost = np.where((cost < own_cost)[:, None], position, own_best), np.minimum(cost, own_cost)
        history.append(float(own_cost.min()))
    # A size that makes no difference, such as half a hydrogen store's, would otherwise be left wherever it drifted.
    best = own_best[own_cost.argmin()]
    cost_at(best * (1 - np.eye(len(top))))
    tried = dict(sorted(tried.items()))  # of points that tie, the first is taken
    return tried, history
