"""Turns a year's shocks into its prices and output, so that on average the paths are the base year."""

from copy import copy
from statistics import NormalDist

import numpy as np

from hybridstor.model.arrays import Array, IntArray
from hybridstor.model.compiled import Output, compiled_pass, unsigned
from hybridstor.model.project.alignment import Profiles
from hybridstor.model.resource.paths import HOURS, WEEKS, Uncertainty, calendar, means_by
from hybridstor.model.resource.shaping import Shaper

_NORMAL = np.array([NormalDist().inv_cdf((rank + 0.5) / 200) for rank in range(200)])
_MOVES = np.linspace(0, 4, 41)
_ADDED = np.abs(_MOVES[:, None] + _NORMAL).mean(axis=1) - _MOVES  # to the mean size of each by a normal shock
_USUAL_WEEKS = 4
_MARGIN = 3  # a shock's deviation is at most a third of the price, since cutting prices off at zero raises their mean
_LEVELS, _POWERS = 40, np.linspace(1, 3, 21)


class BaseYear:
    """A year's profiles, taken apart once so that each path is quick to make."""

    def __init__(
        self, profiles: Profiles, timezone: str, uncertainty: Uncertainty, like: "BaseYear | None" = None
    ) -> None:
        """`like` is a year with the same output and other prices."""
        self._profiles, self._shaper = profiles, Shaper(profiles, timezone)
        self._day, self._week, hour = calendar(profiles, timezone)
        self._week_and_hour, usual = self._week * HOURS + hour, self._week // _USUAL_WEEKS * HOURS + hour
        self._week_starts = np.searchsorted(self._week, np.arange(WEEKS + 1))
        steps_an_hour = round(1 / profiles.timeline.step_h)
        self._price_parts = _price_parts(profiles.values["price"], self._day, usual, steps_an_hour, uncertainty)
        self._forecast: BaseYear | None = None
        if (forecast := profiles.values.get("price_forecast")) is not None:
            self._forecast = BaseYear(Profiles(profiles.timeline, {"price": forecast}), timezone, uncertainty)
        self._outputs: dict[str, _Output] = (
            like._outputs
            if like
            else {
                name: _Output(
                    values,
                    self._week,
                    *(getattr(uncertainty, f"{name}_{span}_volatility") for span in ("year", "week")),
                )
                for name, values in profiles.values.items()
                if name in ("pv", "wind") and values.max() > 0
            }
        )

    def widened(self, ratio: float) -> "BaseYear":
        """With the same baseload and `ratio` times the spread, for a whole life. Its parts follow, not taken anew."""
        if ratio == 1:
            return self
        other, before = copy(self), self._profiles.values["price"]
        other._profiles, ratio = self._shaper.widened(ratio)
        price, (centre, _, noise) = other._profiles.values["price"], self._price_parts
        positive = np.maximum(price, 0)
        centre = np.maximum(price + ratio * (centre - np.maximum(before, 0)), 0) * (price > 0)
        centre *= positive.sum() / (centre.sum() or 1)
        swing = _swing(price - means_by(self._day, price), centre)
        other._price_parts = centre, swing, np.minimum(ratio * noise, positive / _MARGIN)
        other._forecast = self._forecast and self._forecast.widened(ratio)
        return other

    @property
    def shape(self) -> tuple[int, int]:
        """Of the room that a path's price and outputs take."""
        return 1 + len(self._outputs), self._profiles.timeline.steps

    def path(self, factors: Array, shapes: Array, room: Array | None = None) -> Profiles:
        """A forecast meets the same shocks. Intraday prices keep their distance, in step with the spread."""
        values, level, spread = dict(self._profiles.values), factors[0], factors[1]
        room = np.empty(self.shape) if room is None else room
        price, steps = values["price"], self._profiles.timeline.steps
        values["price"] = moved = room[0, :steps]
        _move_prices(
            price, *self._price_parts, self._week_starts, self._week_and_hour, level, spread, shapes.ravel(), moved
        )
        if self._forecast:
            values["price_forecast"] = self._forecast.path(factors, shapes).values["price"]
        if "price_intraday" in values:
            values["price_intraday"] = moved + spread[self._week] * (values["price_intraday"] - price)
        for row, (name, output) in enumerate(self._outputs.items(), 1):
            values[name] = room[row, :steps]
            output.fill(factors[2 if name == "pv" else 3], self._week_starts, values[name])
        return Profiles(self._profiles.timeline, values, facts=self._profiles.facts)


@compiled_pass()
def _move_prices(
    price: Array,
    centre: Array,
    swing: Array,
    noise: Array,
    week_starts: IntArray,
    week_and_hour: IntArray,
    level: Array,
    spread: Array,
    shapes: Array,
    moved: Output,
) -> None:
    """A price that is not positive stays as it is."""
    for week in range(WEEKS):
        for t in range(unsigned(week_starts[week]), unsigned(week_starts[week + 1])):
            drawn = centre[t] + noise[t] * shapes[unsigned(week_and_hour[t])]
            positive = max(level[week] * drawn + (spread[week] - level[week]) * swing[t], 0.0)
            moved[t] = positive if price[t] > 0 else price[t]


def _price_parts(
    price: Array, day: IntArray, usual: IntArray, steps_an_hour: int, uncertainty: Uncertainty
) -> tuple[Array, Array, Array]:
    """Each step's mean over the paths, the part of it that moves with the spread, and the size of its drawn shape.

    The drawn shape takes the place of some of what sets a day apart from the usual one of those weeks. Added on top,
    it would be new spread for a battery to harvest. In place of the usual shape, it would raise the price of sunshine.
    """
    deviation, positive = price - means_by(day, price), np.maximum(price, 0)
    shape = means_by(usual, deviation)
    own = deviation - shape * means_by(day, deviation * shape) / np.maximum(means_by(day, shape**2), 1e-12)
    variance = means_by(usual, own**2)
    noise = np.sqrt(np.minimum(uncertainty.shape_volatility**2 * means_by(day, deviation**2), variance))
    noise = np.minimum(noise, positive / _MARGIN)
    kept = np.sqrt(1 - np.minimum(means_by(usual, noise**2) / np.maximum(variance, 1e-12), 1))
    centre = np.maximum(price - (1 - kept) * own, 0) * (price > 0)
    centre *= means_by(usual, positive) / np.maximum(means_by(usual, centre), 1e-300)
    hourly = slice(None, None, steps_an_hour)
    noise *= _fitting(positive[hourly], centre[hourly], noise[hourly], uncertainty.hour_correlation)
    return centre, _swing(deviation, centre), noise


def _swing(deviation: Array, centre: Array) -> Array:
    return np.asarray(np.maximum(deviation, -centre * 2 / _MARGIN))


def _fitting(base: Array, centre: Array, noise: Array, hour_correlation: float) -> float:
    """The share of the noise with which prices rise and fall from hour to hour, in all, no more than the base's do."""
    jumps = np.sqrt(np.diff(noise) ** 2 + 2 * (1 - hour_correlation) * noise[1:] * noise[:-1])
    shares, moves = np.linspace(0, 1, 6), np.abs(np.diff(centre))
    travelled = [
        np.mean(moves + share * jumps * np.interp(moves / np.maximum(share * jumps, 1e-12), _MOVES, _ADDED))
        for share in shares
    ]
    return float(np.interp(np.abs(np.diff(base)).mean(), travelled, shares))


class _Output:
    """Output is held to the base year's highest. Each step is lifted by what that takes from its mean, and the
    factors are raised to a power for what it takes from their volatility.
    """

    def __init__(self, values: Array, week: IntArray, by_year: float, by_week: float) -> None:
        self._top, self._variance = values.max(), by_year**2 + by_week**2
        shares = values / self._top
        level = np.minimum((shares * _LEVELS).astype(int), _LEVELS - 1)
        energy = np.bincount(week * _LEVELS + level, shares, WEEKS * _LEVELS).reshape(WEEKS, _LEVELS)
        middles = (np.arange(_LEVELS) + 0.5) / _LEVELS
        steps = energy[energy.any(axis=1)] / middles

        def unheld(volatility: float) -> Array:
            return np.outer(_lifted(middles, volatility), _factors(volatility))

        gains = (np.einsum("wl,lf->wf", steps, np.minimum(unheld(power * by_week), 1)) for power in _POWERS)
        reached = np.maximum.accumulate([np.sqrt(np.log(one).var(axis=1).mean()) for one in gains])
        week_power = float(np.interp(by_week, reached, _POWERS)) if by_week else 1.0
        free = unheld(week_power * by_week)
        free_share = (steps.sum(axis=0) * (free * (free < 1)).mean(axis=1)).sum() / energy.sum()
        self._powers = 1 / max(free_share, 0.2), week_power
        self._volatility = float(np.hypot(self._powers[0] * by_year, week_power * by_week))
        self._lifted = _lifted(shares, self._volatility)

    def fill(self, factors: Array, week_starts: IntArray, output: Array) -> None:
        rule = *self._powers, self._variance, self._volatility, self._top
        _move_output(self._lifted, week_starts, factors, *rule, output)


@compiled_pass()
def _move_output(
    lifted: Array,
    week_starts: IntArray,
    factors: Array,
    year_power: float,
    week_power: float,
    variance: float,
    volatility: float,
    top: float,
    output: Output,
) -> None:
    shocks = np.log(factors) + variance / 2
    year = shocks.mean()  # the weeks' own shocks sum to zero
    for week in range(WEEKS):
        raised = np.exp(year_power * year + week_power * (shocks[week] - year) - volatility**2 / 2)
        for t in range(unsigned(week_starts[week]), unsigned(week_starts[week + 1])):
            output[t] = top * min(lifted[t] * raised, 1.0)


def _factors(volatility: float) -> Array:
    factors = np.exp(volatility * _NORMAL)
    return np.asarray(factors / factors.mean())


def _lifted(shares: Array, volatility: float) -> Array:
    """What has these means once it is multiplied by the factors and held to 1."""
    if not volatility:
        return shares
    factors = _factors(volatility)
    tried = np.geomspace(1 / factors.max(), 1 / factors.min(), 200)
    return np.asarray(
        shares * np.interp(shares, means := np.minimum(np.outer(tried, factors), 1).mean(axis=1), tried / means)
    )
