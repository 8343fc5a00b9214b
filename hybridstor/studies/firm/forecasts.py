"""A project's measured PV, its days, and their forecasts from whichever source it names."""

from collections.abc import Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING

import numpy as np

from hybridstor.installation import how_to_add
from hybridstor.language import Message, at, joined, msg, plural
from hybridstor.model.arrays import Array, BoolArray, IntArray
from hybridstor.model.errors import InputError, blaming
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import BAND, Series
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
        firm, notes = project.firm, list[Message]()
        if not project.pv.is_present:
            raise InputError(at(project.where("pv.capacity_mw"), "this study needs a PV plant."))
        has_band = any(name in project.series for name in BAND)
        self.project = project
        self.source = firm.source if firm.source != "auto" else "vendor" if has_band else "statistical"
        series = {"pv": pv_output(project.pv, project.site, project.series, notes)}
        if self.source == "vendor":
            series = _with_band(project, series["pv"])
        self.place, self.profiles = series["pv"].source, project.with_demand(series, notes)
        axis = self.profiles.timeline
        filled = self._filled(project.series_needed)
        self.measured = Measured(axis, np.where(filled, np.nan, self.profiles.values["pv"]))
        starts = self.profiles.day_starts(project.site.timezone)
        clocks = axis.index[starts].tz_convert(project.site.timezone).strftime("%H%M")
        issues = starts[clocks < f"00{axis.step_s // 60:02}"] + round(firm.issue_hour / axis.step_h)
        has_its_day = issues + self.measured.day <= axis.steps
        self.issues: IntArray = issues[has_its_day] if axis.steps > self.measured.day else np.array([0])

    def _filled(self, names: Sequence[str]) -> BoolArray:
        starts_s, flags = self.profiles.timeline.starts_s(), np.zeros(self.profiles.timeline.steps, dtype=bool)
        for series in (self.project.series[name] for name in names if not name.startswith(("price", "wind"))):
            flags |= np.isin(starts_s - starts_s % series.timeline.step_s, series.filled_s)
        return flags

    def _learnt_days(self, of_short_series: int) -> int:
        is_long = len(self.issues) >= _YEAR_DAYS + 2 * _LEAST_LEARNT_DAYS
        return self.project.firm.training_days or (_YEAR_DAYS if is_long else of_short_series)

    def days_to_size(self) -> IntArray:
        learnt = 0 if self.source == "vendor" else self._learnt_days(_LEAST_LEARNT_DAYS)
        least = learnt + _LEAST_SIZED_DAYS if learnt else 1
        if len(self.issues) < least:
            cause = msg(
                "there is too little history: the PV series has {days}, and {least} are needed, {learnt} of them to "
                "learn from. Give more, or a vendor's pv_low and pv_high.",
                days=plural("{count} whole day", "{count:,} whole days", len(self.issues)),
                least=least,
                learnt=learnt,
            )
            raise InputError(at(self.place, cause))
        return self.issues[learnt:]

    def quantiles(self, issues: IntArray, levels: Sequence[float]) -> Array:
        """By level, day and step."""
        if self.source == "statistical":
            return on_clear_sky_index(self.measured, self.issues, self._learn_until)(issues, levels)
        if self.source == "vendor":
            return self._vendor()(issues, levels)
        files = _network_files(self.project)
        place = self.project.where("firm.weights_file")
        if not self.project.firm.weights_file:
            raise InputError(at(place, "empty. Train the network, and name its file here."))
        from hybridstor.model.resource.forecast.network import trained

        weights, sky = files.weights(self.project.firm.weights_file), self._sky(files)
        with blaming(place):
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
            time = clock(self.measured.timeline.starts_s()[step], self.project.site.timezone)
            first = {"time": time, "low": low[step], "high": high[step]}
            cause = msg("the quantiles cross. At {time} pv_low is {low:g} and pv_high {high:g};", **first)
            extent = plural("{count} such step in all.", "{count:,} such steps in all.", len(crossed))
            cure = msg("Are the two swapped?")
            raise InputError(at(self.project.series["pv_low"].source, joined([cause, extent, cure])))
        return vendor(self.measured, low, high)

    def _sky(self, files: NetworkFiles) -> "Sky":
        from hybridstor.model.resource.forecast.network import Sky

        site, name = self.project.site, self.project.firm.maps_file
        if site.latitude is None or site.longitude is None:
            cause = msg("the network needs the site's latitude and longitude.")
            raise InputError(at(self.project.where("site.latitude"), cause))
        maps = files.maps(name, site.latitude, site.longitude) if name else None
        return Sky(self.measured, site.latitude, site.longitude, maps)

    def train(self, workers: Workers) -> Weights:
        """On the days to learn from, or on the whole of a short series."""
        files = _network_files(self.project)
        from hybridstor.model.resource.forecast.network import train

        sky, days = self._sky(files), self._learnt_days(len(self.issues))
        until = int(self.issues[days]) if days < len(self.issues) else self.measured.timeline.steps
        with blaming(self.project.where("firm.training_days")):
            return train(sky, until, workers.progress or (lambda *_: None))


def _with_band(project: Project, pv: Series) -> dict[str, Series]:
    """Over the dates that they have in common: a forecast is of its own day, and never stands in for another year's."""
    if absent := [name for name in BAND if name not in project.series]:
        cause = msg("a vendor's forecast needs the {name} series.", name=absent[0])
        raise InputError(at(project.where("firm.source"), cause))
    given = {"pv": pv} | {name: project.series[name] for name in BAND}
    start_s = max(series.timeline.start_s for series in given.values())
    end_s = min(series.timeline.end_s for series in given.values())
    if start_s >= end_s:
        raise InputError(at(given["pv_low"].source, "the forecast and the measured PV have no dates in common."))
    return {name: series.during(start_s, end_s) for name, series in given.items()}


def _network_files(project: Project) -> NetworkFiles:
    if not all(map(find_spec, ("torch", "safetensors", "netCDF4"))):
        cause = joined([msg("the network needs PyTorch."), how_to_add("forecast")])
        raise InputError(at(project.where("firm.source"), cause))
    assert project.files  # every project that has been read has them
    return project.files
