"""A project's measured PV, its days, and their forecasts from whichever source it names."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from typing import TYPE_CHECKING

import numpy as np

from hybridstor.model.arrays import Array, BoolArray, IntArray
from hybridstor.model.errors import InputError, counted
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import BAND
from hybridstor.model.project.timeline import clock
from hybridstor.model.resource.forecast import Forecaster, Measured, NetworkFiles, Weights, vendor
from hybridstor.model.resource.forecast.statistical import climatology, on_clear_sky_index
from hybridstor.model.resource.outputs import pv_output
from hybridstor.studies.shared.workers import Workers

if TYPE_CHECKING:
    from hybridstor.model.resource.forecast.network import Sky

_YEAR_DAYS, _LEAST_LEARNT_DAYS, _LEAST_SIZED_DAYS = 365, 30, 7


class Forecasts:
    """On the PV series' own time axis, which need not be that of the prices."""

    def __init__(self, project: Project) -> None:
        firm, notes = project.firm, list[str]()
        if not project.pv.is_present:
            raise InputError(f"{project.where('pv.capacity_mw')}: this study needs a PV plant.")
        has_band = any(name in project.series for name in BAND)
        self.project = project
        self.source = firm.source if firm.source != "auto" else "vendor" if has_band else "statistical"
        series = {"pv": pv_output(project.pv, project.site, project.series, notes)}
        if self.source == "vendor":
            if lacking := [name for name in BAND if name not in project.series]:
                raise InputError(f"{project.where('firm.source')}: a vendor's forecast needs the {lacking[0]} series.")
            series |= {name: project.series[name] for name in BAND}
            # A forecast is of its own day, so it never stands in for another year's.
            start_s, end_s = (
                max(one.timeline.start_s for one in series.values()),
                min(one.timeline.end_s for one in series.values()),
            )
            if start_s >= end_s:
                raise InputError(
                    f"{series['pv_low'].source}: the forecast and the measured PV have no dates in common."
                )
            series = {name: one.during(start_s, end_s) for name, one in series.items()}
        self.place, self.profiles = series["pv"].source, project.with_demand(series, notes)
        axis = self.profiles.timeline
        self.measured = Measured(
            axis, np.where(self._filled([*project.series_needed]), np.nan, self.profiles.values["pv"])
        )
        starts = self.profiles.day_starts(project.site.timezone)
        starts = starts[
            axis.index[starts].tz_convert(project.site.timezone).strftime("%H%M") < f"00{axis.step_s // 60:02}"
        ]
        starts = starts + round(firm.issue_hour / axis.step_h)
        self.issues: IntArray = (
            starts[starts + self.measured.day <= axis.steps] if axis.steps > self.measured.day else np.array([0])
        )

    def _filled(self, names: Sequence[str]) -> BoolArray:
        starts_s, flags = self.profiles.timeline.starts_s(), np.zeros(self.profiles.timeline.steps, dtype=bool)
        for one in (self.project.series[name] for name in names if not name.startswith(("price", "wind"))):
            flags |= np.isin(starts_s - starts_s % one.timeline.step_s, one.filled_s)
        return flags

    def _learnt_days(self, of_short_series: int) -> int:
        is_long = len(self.issues) >= _YEAR_DAYS + 2 * _LEAST_LEARNT_DAYS
        return self.project.firm.training_days or (_YEAR_DAYS if is_long else of_short_series)

    def days_to_size(self) -> IntArray:
        learnt = 0 if self.source == "vendor" else self._learnt_days(_LEAST_LEARNT_DAYS)
        if len(self.issues) < (least := learnt + _LEAST_SIZED_DAYS if learnt else 1):
            raise InputError(
                f"{self.place}: there is too little history: the PV series has "
                f"{counted(len(self.issues), 'whole day')}, "
                f"and {least} are needed, {learnt} of them to learn from. Give more, or a vendor's pv_low and pv_high."
            )
        return self.issues[learnt:]

    def quantiles(self, issues: IntArray, levels: Sequence[float]) -> Array:
        """By level, day and step."""
        if self.source == "statistical":
            return on_clear_sky_index(self.measured, self.issues, self._learn_until)(issues, levels)
        if self.source == "vendor":
            return self._vendor()(issues, levels)
        files = _network_files(self.project)
        if not self.project.firm.weights_file:
            raise InputError(
                f"{self.project.where('firm.weights_file')}: empty. Train the network, and name its file here."
            )
        from hybridstor.model.resource.forecast.network import trained

        weights, sky = files.weights(self.project.firm.weights_file), self._sky(files)
        with _blaming(self.project, "firm.weights_file"):
            return trained(sky, weights)(issues, levels)

    def climatology(self, issues: IntArray, levels: Sequence[float]) -> Array:
        return climatology(self.measured, self.issues, self._learn_until)(issues, levels)

    @property
    def _learn_until(self) -> int:
        """With less than a year to learn from, the statistical forecasters go on learning until they have one."""
        return int(self.issues[0]) + max(self._learnt_days(0), _YEAR_DAYS) * self.measured.day

    def _vendor(self) -> Forecaster:
        low, high = (np.where(self._filled(BAND), np.nan, self.profiles.values[name]) for name in BAND)
        if len(crossed := np.flatnonzero(low > high + 1e-9)):
            step = crossed[0]
            raise InputError(
                f"{self.project.series['pv_low'].source}: the quantiles cross. At "
                f"{clock(self.measured.timeline.starts_s()[step], self.project.site.timezone)} pv_low is {low[step]:g} "
                f"and pv_high {high[step]:g}; {counted(len(crossed), 'such step')} in all. Are the two swapped?"
            )
        return vendor(self.measured, low, high)

    def _sky(self, files: NetworkFiles) -> "Sky":
        from hybridstor.model.resource.forecast.network import Sky

        site, name = self.project.site, self.project.firm.maps_file
        if site.latitude is None or site.longitude is None:
            raise InputError(
                f"{self.project.where('site.latitude')}: the network needs the site's latitude and longitude."
            )
        return Sky(
            self.measured,
            site.latitude,
            site.longitude,
            files.maps(name, site.latitude, site.longitude) if name else None,
        )

    def train(self, workers: Workers) -> Weights:
        """On the days to learn from, or on the whole of a short series."""
        files = _network_files(self.project)
        from hybridstor.model.resource.forecast.network import train

        sky, days = self._sky(files), self._learnt_days(len(self.issues))
        with _blaming(self.project, "firm.training_days"):
            return train(
                sky,
                int(self.issues[days]) if days < len(self.issues) else self.measured.timeline.steps,
                workers.progress or (lambda *_: None),
            )


def _network_files(project: Project) -> NetworkFiles:
    if not all(map(find_spec, ("torch", "safetensors", "netCDF4"))):
        raise InputError(
            f"{project.where('firm.source')}: the network needs PyTorch. In hybridstor's folder, run: "
            'pip install ".[forecast]"'
        )
    assert project.files  # every project that has been read has them
    return project.files


@contextmanager
def _blaming(project: Project, key: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(f"{project.where(key)}: {error}") from None
