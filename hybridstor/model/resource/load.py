"""A site's demand, from its own series or from a standard profile."""

from dataclasses import replace

import numpy as np

from hybridstor.model.arrays import Array
from hybridstor.model.project.inputs.demand import Load
from hybridstor.model.project.series import Series
from hybridstor.model.project.timeline import HOURS_PER_YEAR, Timeline

# The mean day of Red Eléctrica's 2.0TD profile for 2021, by the local clock.
_HOUSEHOLD = np.array([
    92, 77, 68, 64, 62, 62, 68, 79, 89, 99, 108, 111, 113, 119, 120, 111, 106, 106, 112, 120, 131, 140, 132, 113,
])  # fmt: skip


def household_mw(timeline: Timeline, timezone: str, yearly_mwh: float) -> Array:
    shape = _HOUSEHOLD[timeline.index.tz_convert(timezone).hour] / _HOUSEHOLD.mean()
    return np.asarray(shape * yearly_mwh / HOURS_PER_YEAR)


def scaled_load(series: Series, load: Load) -> Series:
    yearly_mwh = float(series.values.mean()) * HOURS_PER_YEAR
    to_stated = 1 if load.yearly_mwh is None or not yearly_mwh else load.yearly_mwh / yearly_mwh
    return replace(series, values=series.values * (load.scale * to_stated))
