"""Generated weather: clouds that drift over a site, as maps and as the output beneath them."""

import numpy as np
import pandas as pd
from pvlib import solarposition
from scipy import ndimage

LATITUDE, LONGITUDE = 40.0, 0.0
PIXELS, DRIFT = 32, 3  # pixels an hour, eastwards


def drifting_clouds(days, seed=0):
    """Hourly times from 1 April, irradiance maps, and output per unit at their middle."""
    times = pd.date_range("2023-04-01", periods=24 * days, freq="h", tz="UTC")
    noise = ndimage.gaussian_filter(
        np.random.default_rng(seed).standard_normal((PIXELS, DRIFT * len(times) + PIXELS)), (8, 3)
    )
    clearness = 0.55 + 0.35 * np.tanh(3 * noise / noise.std())
    zenith = solarposition.ephemeris(times + pd.Timedelta("30min"), LATITUDE, LONGITUDE)["zenith"].to_numpy()
    frames = np.array([clearness[:, DRIFT * hour :][:, :PIXELS][:, ::-1] for hour in range(len(times))])
    maps = 1100 * np.maximum(np.cos(np.radians(zenith)), 0)[:, None, None] * frames
    return times, maps, maps[:, PIXELS // 2, PIXELS // 2] / 1000


def write_maps(path, times, maps):
    import netCDF4

    offsets = 0.05 * (np.arange(PIXELS) - PIXELS // 2)
    axes = {
        "time": (times - times[0]) / pd.Timedelta("1h") + 0.5,
        "lat": LATITUDE + offsets,
        "lon": LONGITUDE + offsets,
    }
    with netCDF4.Dataset(path, "w") as file:
        for name, values in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", (name,))[:] = values
        file["time"].units = f"hours since {times[0]:%Y-%m-%d}"
        file.createVariable("SIS", "f4", tuple(axes))[:] = maps
        file["SIS"].units = "W m-2"
    return path
