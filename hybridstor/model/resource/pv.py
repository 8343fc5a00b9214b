"""PV output from weather."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from hybridstor.model.arrays import Array
from hybridstor.model.project.inputs.generators import Pv
from hybridstor.model.project.timeline import Timeline

_TRACKER_LIMIT_DEG, _ALBEDO = 60, 0.2


def noct_output(irradiance_w_m2: Array, air_c: Array | float, pv: Pv) -> Array:
    """Per unit: G / 1000 * eta * (1 - beta * (T_cell - 25)), where T_cell = T_air + (NOCT - 20) * G / 800."""
    cell_c = air_c + (pv.noct_c - 20) * irradiance_w_m2 / 800
    return np.asarray(
        np.maximum(irradiance_w_m2 / 1000 * pv.system_efficiency * (1 - pv.temperature_coefficient * (cell_c - 25)), 0)
    )


def plane_irradiance(
    weather: Mapping[str, Array], timeline: Timeline, latitude: float, longitude: float, pv: Pv
) -> Array:
    """From `ghi`, and `dni` or `dhi` if given, to the modules' plane, with pvlib's Erbs and Hay-Davies models."""
    from pvlib import irradiance, solarposition, tracking

    middles = timeline.index + pd.Timedelta(seconds=timeline.step_s / 2)
    sun = solarposition.get_solarposition(middles, latitude, longitude)
    zenith, azimuth, ghi = sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy(), weather["ghi"]
    if "dhi" in weather and "dni" in weather:
        dni, dhi = weather["dni"], weather["dhi"]
    elif "dhi" in weather:
        dhi = weather["dhi"]
        dni = np.nan_to_num(irradiance.dni(pd.Series(ghi), pd.Series(dhi), pd.Series(zenith)).to_numpy())
    elif "dni" in weather:
        dni = weather["dni"]
        dhi = np.maximum(ghi - dni * np.maximum(np.cos(np.radians(zenith)), 0), 0)
    else:
        split = irradiance.erbs(ghi, sun["zenith"].to_numpy(), middles.day_of_year.to_numpy())
        dni, dhi = split["dni"], split["dhi"]
    tilt, facing = pv.tilt_deg, pv.azimuth_deg
    if pv.tracking:
        turned = tracking.singleaxis(
            zenith, azimuth, axis_azimuth=180, max_angle=_TRACKER_LIMIT_DEG, gcr=pv.ground_cover
        )
        tilt, facing = (np.nan_to_num(turned[name]) for name in ("surface_tilt", "surface_azimuth"))  # level at night
    outside = irradiance.get_extra_radiation(middles).to_numpy()
    plane = irradiance.get_total_irradiance(
        tilt, facing, zenith, azimuth, dni, ghi, dhi, outside, albedo=_ALBEDO, model="haydavies"
    )
    return np.asarray(np.nan_to_num(plane["poa_global"]))
