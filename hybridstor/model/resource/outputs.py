"""Each generator's output per unit of capacity, from whichever series the project has."""

from collections.abc import Mapping
from dataclasses import replace

from hybridstor.language import Message, msg
from hybridstor.model.project.alignment import align
from hybridstor.model.project.inputs.generators import Pv, Wind
from hybridstor.model.project.inputs.site import Site
from hybridstor.model.project.series import Series
from hybridstor.model.project.timeline import HOUR_S, Timeline
from hybridstor.model.resource import wind as speeds
from hybridstor.model.resource.pv import noct_output, plane_irradiance

PV_SOURCES, WIND_SOURCES = ("pv", "irradiance", "ghi"), ("wind", "wind_speed")


def pv_series(pv: Pv, series: Mapping[str, Series]) -> tuple[str, ...]:
    """The series that the output comes from, the main one first."""
    given = [name for name in PV_SOURCES if name in series]
    if len(given) > 1 and series[given[0]].is_sample:
        given.pop(0)
    source = pv.source if pv.source != "auto" else next(iter(given), "pv")
    parts = [name for name in ("dni", "dhi") if name in series and source == "ghi"]
    needs_temperature = source != "pv" and pv.temperature_coefficient > 0
    return (source, *parts, "temperature") if needs_temperature else (source, *parts)


def wind_series(wind: Wind, series: Mapping[str, Series]) -> tuple[str, ...]:
    """None, if the year is generated."""
    lacking = "wind" if wind.weibull_k is None and wind.weibull_c_m_s is None else "weibull"
    source = wind.source if wind.source != "auto" else next((name for name in WIND_SOURCES if name in series), lacking)
    return () if source == "weibull" else (source,)


def pv_output(pv: Pv, site: Site, series: Mapping[str, Series], notes: list[Message]) -> Series:
    """Before clipping, on the weather's own time axis, where the sun is where it was when the weather was measured."""
    source, *_ = names = pv_series(pv, series)
    weather = align({name: series[name] for name in names}, site.timezone)
    notes += weather.notes
    values = weather.values[source]
    if source == "ghi":
        values = plane_irradiance(weather.values, weather.timeline, site.latitude or 0, site.longitude or 0, pv)
    if source != "pv":
        values = noct_output(values, weather.values.get("temperature", 25.0), pv)
    return replace(series[source], timeline=weather.timeline, values=values)


def measured_speeds(wind: Wind, series: Mapping[str, Series]) -> Series:
    if wind_series(wind, series):
        return series["wind_speed"]
    prices = series["price"].timeline
    start_s = prices.start_s // HOUR_S * HOUR_S
    hours = -((start_s - prices.end_s) // HOUR_S)
    values = speeds.generated_speeds(speeds.Weibull(wind.weibull_k or 0, wind.weibull_c_m_s or 0), hours, wind.seed)
    return Series(Timeline(start_s, HOUR_S, hours), values, msg("generated from k and c"), "wind.weibull_k")


def hub_factor(wind: Wind) -> float:
    if wind.hub_height_m is None:
        return 1.0
    if wind.measured_height_m is None:
        raise ValueError(msg("state wind.measured_height_m too, or the speed at this height cannot be worked out."))
    return speeds.shear(wind.measured_height_m, wind.hub_height_m, wind.roughness_m)


def wind_output(wind: Wind, series: Mapping[str, Series], notes: list[Message]) -> Series:
    names = wind_series(wind, series)
    if names == ("wind",):
        return series["wind"]
    if not names:
        notes.append(
            msg("The wind is generated from its Weibull k and c, not measured. It has no season and no link to prices.")
        )
    measured, curve = measured_speeds(wind, series), wind.curve
    power_kw = curve.power_kw(measured.values * hub_factor(wind))
    return replace(measured, values=power_kw * (1 - wind.losses) / curve.rated_kw)
