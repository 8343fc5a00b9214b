"""How good a forecast's band turned out to be, in daylight."""

from collections.abc import Iterator

import numpy as np

from hybridstor.language import msg
from hybridstor.model.arrays import Array, IntArray
from hybridstor.model.resource.forecast import DARK, Measured

_FIRST_H = 4
FIRST_HOURS, WHOLE_DAY = msg("first four hours"), msg("whole day")


def pinball_loss(level: float, quantiles: Array, actual: Array) -> float:
    return float(np.maximum(level * (actual - quantiles), (1 - level) * (quantiles - actual)).mean())


def scores(measured: Measured, issues: IntArray, tail: float, low: Array, high: Array) -> Iterator[dict[str, object]]:
    """Daylight is when some day of the fortnight around had sun, so a day under snow counts against the forecast."""
    steps = measured.ahead(issues)
    daylight = (measured.at(steps[..., None] + measured.day * np.arange(-7, 8)) > DARK).any(axis=2)
    first = daylight & (np.cumsum(daylight, axis=1) * measured.timeline.step_h <= _FIRST_H)
    for horizon, counted in ((FIRST_HOURS, first), (WHOLE_DAY, daylight)) if daylight.any() else ():
        actual, below, above = measured.values[steps][counted], low[counted], high[counted]
        yield {
            "horizon": horizon.english,
            "coverage": float(((actual >= below) & (actual <= above)).mean()),
            "pinball_loss": (pinball_loss(tail, below, actual) + pinball_loss(1 - tail, above, actual)) / 2,
        }
