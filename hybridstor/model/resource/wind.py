"""Wind speed: its change with height, its Weibull distribution, and what a turbine makes of it."""

import math
from typing import NamedTuple

import numpy as np

from hybridstor.language import msg
from hybridstor.model.arrays import Array
from hybridstor.model.project.timeline import HOURS_PER_YEAR
from hybridstor.model.resource.sample_year import autoregressive
from hybridstor.model.resource.turbines import PowerCurve

AIR_KG_M3 = 1.225
_HOURLY_PERSISTENCE = 0.93  # spells of half a day or so


class Weibull(NamedTuple):
    k: float
    c_m_s: float

    def share_below(self, speed_m_s: Array) -> Array:
        return np.asarray(1 - np.exp(-((speed_m_s / self.c_m_s) ** self.k)))


def shear(measured_m: float, hub_m: float, roughness_m: float) -> float:
    """What multiplies a speed on its way to hub height: the logarithmic profile, ln(z / z0) / ln(z_ref / z0)."""
    lower_m = min(measured_m, hub_m)
    if lower_m <= roughness_m or roughness_m <= 0:
        lengths = {"height": lower_m, "roughness": roughness_m}
        raise ValueError(msg("a height of {height:g} m is not above the roughness length, {roughness:g} m.", **lengths))
    return math.log(hub_m / roughness_m) / math.log(measured_m / roughness_m)


def power_density_w_m2(speed_m_s: Array) -> float:
    return float(0.5 * AIR_KG_M3 * np.mean(speed_m_s**3))


def fit_justus(speed_m_s: Array) -> Weibull:
    """k = (deviation / mean) ^ -1.086 and c = mean / Gamma(1 + 1/k), with the sample deviation (Justus, 1978)."""
    _require_variety(speed_m_s)
    k = float(speed_m_s.std(ddof=1) / speed_m_s.mean()) ** -1.086
    return Weibull(k, float(speed_m_s.mean()) / math.gamma(1 + 1 / k))


def fit_likelihood(speed_m_s: Array) -> Weibull:
    """By maximum likelihood. Calms are left out, since a speed of zero has no likelihood."""
    from scipy import stats

    _require_variety(moving := speed_m_s[speed_m_s > 0])
    start = fit_justus(moving)
    k, _, c_m_s = stats.weibull_min.fit(moving, start.k, floc=0, scale=start.c_m_s)
    return Weibull(float(k), float(c_m_s))


def _require_variety(speed_m_s: Array) -> None:
    if len(speed_m_s) < 2 or speed_m_s.min() < 0 or speed_m_s.min() == speed_m_s.max():
        raise ValueError(msg("a Weibull fit needs at least two different wind speeds, and none below zero."))


def yearly_mwh(curve: PowerCurve, wind: Weibull) -> float:
    """8,760 hours times the integral of the power curve over the distribution, before losses."""
    edges_m_s = np.linspace(curve.speeds_m_s[0], curve.speeds_m_s[-1], 5001)
    middles_m_s = (edges_m_s[1:] + edges_m_s[:-1]) / 2
    return float(curve.power_kw(middles_m_s) @ np.diff(wind.share_below(edges_m_s))) * HOURS_PER_YEAR / 1000


def generated_speeds(wind: Weibull, hours: int, seed: int) -> Array:
    """The distribution's own quantiles, in the order of autocorrelated noise. The seed moves them, not their values."""
    noise = autoregressive(np.random.RandomState(seed), hours, _HOURLY_PERSISTENCE, memory=150)
    share = (np.argsort(np.argsort(noise)) + 0.5) / hours
    return np.asarray(wind.c_m_s * (-np.log1p(-share)) ** (1 / wind.k))
