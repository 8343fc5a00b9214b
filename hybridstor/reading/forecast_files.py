"""Reads the forecasting network's files: its weights, which are only numbers, and satellite maps in NetCDF."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hybridstor.language import at, msg
from hybridstor.model.errors import InputError
from hybridstor.model.project.project import Project
from hybridstor.model.resource.forecast import Maps, Weights
from hybridstor.reading.workbook import read_file

_PIXELS = 32  # across, around the site
_FACTS = ("step_s", "learnt_until_s", "top")


@dataclass(frozen=True)
class ForecastFiles:
    """`folder` is the workbook's, where that is known."""

    folder: Path | None = None

    def path(self, name: str) -> Path:
        path = Path(name).expanduser()
        if not path.is_absolute() and not self.folder:
            raise InputError(at(name, "give the whole path, with its folder."))
        return (self.folder or Path()) / path

    def weights_path(self, project: Project) -> Path:
        if not project.firm.weights_file:
            raise InputError(at(project.where("firm.weights_file"), "empty. Name the .safetensors file to make."))
        return self.path(project.firm.weights_file)

    def weights(self, name: str) -> Weights:
        from safetensors import SafetensorError
        from safetensors.numpy import load

        path = self.path(name)
        content = read_file(path)
        try:
            arrays = load(content)
            stated = json.loads(content[8 : 8 + int.from_bytes(content[:8], "little")])["__metadata__"]
            return Weights(arrays, {fact: float(stated[fact]) for fact in _FACTS})
        except (SafetensorError, KeyError, ValueError, TypeError):
            raise InputError(at(path, "these are not weights that hybridstor train made.")) from None

    def maps(self, name: str, latitude: float, longitude: float) -> Maps:
        path = self.path(name)
        files = sorted(path.glob("*.nc")) if path.is_dir() else [path]
        parts = [_maps_in(file, latitude, longitude) for file in files]
        if len({part.values.shape[1:] for part in parts}) != 1:
            raise InputError(at(path, "it must hold .nc files, all on one grid."))
        times_s, first = np.unique(np.concatenate([part.times_s for part in parts]), return_index=True)
        if not len(times_s):
            raise InputError(at(path, "every map is blank around the site."))
        return Maps(times_s, np.concatenate([part.values for part in parts])[first])


def _maps_in(path: Path, latitude: float, longitude: float) -> Maps:
    import netCDF4

    if not path.is_file():  # the library would take some names for addresses on the internet
        raise InputError(at(path, "there is no such file."))
    try:
        with netCDF4.Dataset(path.resolve()) as file:
            variable = _irradiance(path, file)
            times, latitudes, longitudes = (file[name] for name in variable.dimensions)
            dates = netCDF4.num2date(
                times[:], times.units, only_use_cftime_datetimes=False, only_use_python_datetimes=True
            )
            rows, columns = _around(path, latitudes[:], latitude), _around(path, longitudes[:], longitude)
            values = np.ma.masked_invalid(variable[:, rows, columns].astype(np.float32))
    except InputError:
        raise
    except (OSError, IndexError, AttributeError, RuntimeError, ValueError):
        raise InputError(at(path, "it cannot be read as NetCDF maps.")) from None
    # A map that is mostly blank is left out. In the rest, a blank takes the map's mean.
    kept = np.ma.getmaskarray(values).mean(axis=(1, 2)) < 0.5
    means = values.mean(axis=(1, 2)).filled(0)[:, None, None]
    filled = np.where(np.ma.getmaskarray(values), means, values.filled(0)).astype(np.float32)
    return Maps(np.array(dates, dtype="datetime64[s]").astype(np.int64)[kept], filled[kept])


def _irradiance(path: Path, file: Any) -> Any:
    found = {
        name: variable
        for name, variable in file.variables.items()
        if [dimension.lower()[:3] for dimension in variable.dimensions] == ["tim", "lat", "lon"]
        and getattr(variable, "units", "").startswith("W")
    }
    if "SIS" not in found and len(found) != 1:
        raise InputError(at(path, "it needs one variable in W/m2 by time, lat and lon, such as SARAH's SIS."))
    return found["SIS" if "SIS" in found else next(iter(found))]


def _around(path: Path, degrees: Any, site: float) -> slice:
    low, high = degrees.min(), degrees.max()
    if not low <= site <= high:
        cause = msg(
            "the maps run from {low:g} to {high:g} degrees, and the site is at {site:g}.", low=low, high=high, site=site
        )
        raise InputError(at(path, cause))
    start = max(min(int(np.abs(degrees - site).argmin()) - _PIXELS // 2, len(degrees) - _PIXELS), 0)
    return slice(start, start + _PIXELS)
