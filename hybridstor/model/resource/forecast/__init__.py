"""Probabilistic forecasts of PV output, per unit. Each is issued at the start of a step, for the next 24 hours."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from hybridstor.model.arrays import Array, IntArray
from hybridstor.model.project.timeline import Timeline

DARK = 0.02  # per unit
_CLEAR_DAYS, _CLEAR_RANK = 20, 3  # the third highest of twenty, which passes over flashes at the edges of clouds


@dataclass(frozen=True, eq=False)
class Measured:
    """Output per unit. NaN is missing."""

    timeline: Timeline
    values: Array

    @property
    def day(self) -> int:
        """In steps."""
        return min(self.timeline.steps_a_day, self.timeline.steps)

    def ahead(self, issues: IntArray) -> IntArray:
        """The steps that each forecast is for."""
        return issues[:, None] + np.arange(self.day)

    def at(self, steps: IntArray) -> Array:
        inside = (steps >= 0) & (steps < len(self.values))
        return np.where(inside, self.values[np.where(inside, steps, 0)], np.nan)

    @cached_property
    def clear_sky(self) -> Array:
        """What a clear day gives, from the same time on earlier days. It needs neither the site nor its modules."""
        earlier = self.at(np.arange(len(self.values))[:, None] - self.day * np.arange(1, _CLEAR_DAYS + 1))
        clear = np.sort(np.nan_to_num(earlier), axis=1)[:, -_CLEAR_RANK]
        return np.where(np.isfinite(earlier).sum(axis=1) >= _CLEAR_DAYS // 2, clear, np.nan)


class Forecaster(Protocol):
    def __call__(self, issues: IntArray, levels: Sequence[float]) -> Array:
        """Quantiles by level, forecast and step. A forecast that cannot be made is NaN."""


class Maps(NamedTuple):
    """Irradiance around the site, in W/m2, by time, latitude and longitude."""

    times_s: IntArray
    values: NDArray[np.float32]


class Weights(NamedTuple):
    arrays: Mapping[str, NDArray[np.float32]]
    facts: Mapping[str, float]


class NetworkFiles(Protocol):
    """Reads the files that a project names, only once they are needed. Raises `InputError`."""

    def weights(self, name: str) -> Weights: ...

    def maps(self, name: str, latitude: float, longitude: float) -> Maps: ...


def vendor(measured: Measured, low: Array, high: Array) -> Forecaster:
    """The user's own band. Its two quantiles stand for every level on their side of the median."""

    def band(level: float) -> Array:
        return low if level < 0.5 else high if level > 0.5 else (low + high) / 2

    return lambda issues, levels: np.array([band(level)[measured.ahead(issues)] for level in levels])
