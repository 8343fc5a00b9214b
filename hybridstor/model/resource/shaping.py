"""Reshapes a span of prices so that it has a stated baseload, capture prices and daily spread.

With m each day's mean price and g a technology's output over its mean,

    new = max(a * m + b * (price - m) + sum(c * (g - 1)), min(price, 0))

The floor lets no price turn negative, or more negative than it was. There is one unknown for each figure asked for:
a for the baseload, or for each month's; b for the spread, or else b = a; and c for each capture price.
"""

from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from hybridstor.model.arrays import Array, IntArray
from hybridstor.model.project.alignment import Profiles
from hybridstor.model.project.calendar import MONTHS
from hybridstor.model.project.inputs.curve import USUAL_SPREAD_HOURS

_TOLERANCE = 1e-8  # of the largest figure asked for
_MOST_STEPS, _MOST_HALVINGS, _BISECTIONS = 30, 6, 14
_WHOLE_DAY = 0.9  # of the longest. A span on another clock begins and ends with a part of a day

Lead = dict[int, Array]  # how far the latest solution lay from its first guess, by the number of unknowns


class Target(NamedTuple):
    """In EUR/MWh. `months` are baseloads from January on, whose mean is `baseload`."""

    baseload: float
    pv: float | None = None
    wind: float | None = None
    spread: float | None = None
    months: tuple[float, ...] | None = None

    def times(self, factor: float) -> "Target":
        pv, wind, spread = (None if figure is None else figure * factor for figure in (self.pv, self.wind, self.spread))
        months = self.months and tuple(baseload * factor for baseload in self.months)
        return Target(self.baseload * factor, pv, wind, spread, months)


class Shaper:
    """`outputs` weight the capture prices, by technology."""

    def __init__(
        self,
        profiles: Profiles,
        timezone: str,
        outputs: Mapping[str, Array] = MappingProxyType({}),
        spread_hours: float = USUAL_SPREAD_HOURS,
    ) -> None:
        self.profiles, self._timezone = profiles, timezone
        self._price = price = profiles.values["price"]
        self._shares = {name: output / (output.sum() or 1) for name, output in outputs.items()}
        starts = profiles.day_starts(timezone)
        lengths = np.diff(starts, append=len(price))
        self._day_mean = np.repeat(np.add.reduceat(price, starts) / lengths, lengths)
        self._floor = np.minimum(price, 0)
        whole = np.unique(lengths[lengths >= _WHOLE_DAY * lengths.max()])
        self._days = [starts[lengths == length, None] + np.arange(length) for length in whole]
        self._ends = max(min(round(spread_hours / profiles.timeline.step_h), int(whole[0]) // 2), 1)

    @cached_property
    def own(self) -> Target:
        return self.figures_of(self._price)

    def figures_of(self, price: Array) -> Target:
        captures = {name: _dot(shares, price) for name, shares in self._shares.items()}
        by_day = np.concatenate([self._spreads(np.sort(price[days], axis=1)) for days in self._days])
        spread = float(by_day.mean())
        return Target(float(price.mean()), captures.get("pv"), captures.get("wind"), spread)

    @cached_property
    def _month(self) -> IntArray:
        bounds, months = self.profiles.months(self._timezone)
        return np.repeat(months, np.diff(bounds))

    @cached_property
    def month_weights(self) -> dict[str, Array]:
        """Each month's share of the time, under "time", and of each technology's output."""
        month = self._month
        shares = {"time": np.full(len(month), 1 / len(month)), **self._shares}
        return {name: np.bincount(month, by_step, MONTHS).astype(float) for name, by_step in shares.items()}

    def shaped(self, target: Target, lead: Lead | None = None) -> Profiles | None:
        """None if the target cannot be met. Other prices keep their distance from this one, in step with its spread."""
        if (price := self.prices_for(target, lead)) is None:
            return None
        values = {**self.profiles.values, "price": price}
        if others := [name for name in values if name.startswith("price_")]:
            spread = target.spread if target.spread is not None else self.figures_of(price).spread
            scale = _ratio(spread or 0.0, self.own.spread or 0.0, _ratio(target.baseload, self.own.baseload))
            values |= {name: price + scale * (values[name] - self._price) for name in others}
        return Profiles(self.profiles.timeline, values, self.profiles.notes, self.profiles.facts)

    def widened(self, ratio: float) -> tuple[Profiles, float]:
        """The same baseload, with the spread times `ratio` or as near as the floor allows; and the ratio reached."""
        spread = self.own.spread or 0.0
        if profiles := self.shaped(Target(self.own.baseload, spread=ratio * spread)):
            return profiles, ratio
        nearest = self._widest if ratio > 1 else self.nearest_spread(Target(self.own.baseload, spread=ratio * spread))
        if nearest is not None and (profiles := self.shaped(Target(self.own.baseload, spread=nearest))):
            return profiles, _ratio(nearest, spread)
        return self.profiles, 1.0

    @cached_property
    def _widest(self) -> float | None:
        # With no price below zero, the spread is greatest when the dearest hours hold all of each day's value.
        most = self._days[-1].shape[1] / self._ends * np.abs(self._price).mean()
        return self.nearest_spread(Target(self.own.baseload, spread=2 * float(most)))

    def nearest_spread(self, target: Target) -> float | None:
        """To that of a target that cannot be met. None if its other figures cannot be met either."""
        if target.spread is None or (price := self.prices_for(target._replace(spread=None))) is None:
            return None
        met, missed = self.figures_of(price).spread or 0.0, target.spread
        for _ in range(_BISECTIONS):
            middle = (met + missed) / 2
            if self.prices_for(target._replace(spread=middle)) is None:
                missed = middle
            else:
                met = middle
        return met

    def prices_for(self, target: Target, lead: Lead | None = None) -> Array | None:
        """Starts from the `lead` of a like target, if that works, and leaves its own there."""
        terms, weights, wanted, guesses = self._equations(target)
        lead, count = {} if lead is None else lead, len(guesses)
        for start in [guesses + lead[count], guesses] if count in lead else [guesses]:
            if solution := self._solved(target, terms, weights, wanted, start):
                price, unknowns = solution
                lead[count] = unknowns - guesses
                return price
        return None

    def _solved(
        self, target: Target, terms: Array, weights: Array, wanted: Array, unknowns: Array
    ) -> tuple[Array, Array] | None:
        """Newton's method. The figures are linear in the unknowns while no step crosses the floor or changes rank."""
        tolerance = _TOLERANCE * max(np.abs(wanted).max(), 1)
        # Only a capture price's term can reorder the steps of a day.
        reranks = target.spread is not None and (target.pv, target.wind) != (None, None)

        def attempt(unknowns: Array) -> tuple[Array, Array]:
            price = np.maximum(np.einsum("k,kt->t", unknowns, terms), self._floor)
            if reranks:
                weights[-1] = self._spread_weights(price)
            return price, np.einsum("kt,t->k", weights, price) - wanted

        price, misses = attempt(unknowns)
        for _ in range(_MOST_STEPS):
            if (worst := np.abs(misses).max()) <= tolerance:
                # A negative a would make dear days cheap, and a negative b would turn each day upside down.
                scales = unknowns[: MONTHS if target.months else 1], unknowns[-1:] * (target.spread is not None)
                return (price, unknowns) if np.concatenate(scales).min() >= -_TOLERANCE else None
            slopes = np.einsum("it,kt->ik", weights, terms * (price > self._floor))
            step = np.linalg.lstsq(slopes, misses, rcond=1e-10)[0]
            for _ in range(_MOST_HALVINGS):
                price, misses = attempt(unknowns - step)
                if np.abs(misses).max() < worst:
                    break
                step /= 2
            else:
                return None
            unknowns = unknowns - step
        return None

    def _equations(self, target: Target) -> tuple[Array, Array, Array, Array]:
        """For each figure: its unknown's term, the weights that measure it, its value, and a first guess."""
        price, steps = self._price, len(self._price)
        level = price if target.spread is None else self._day_mean
        rows: list[tuple[Array, Array, float, float]] = []
        if target.months:
            month = self._month
            for number, baseload in enumerate(target.months):
                within = (month == number).astype(float)
                weights = within / within.sum()
                rows.append((level * within, weights, baseload, _ratio(baseload, _dot(weights, price))))
        else:
            rows.append((level, np.full(steps, 1 / steps), target.baseload, _ratio(target.baseload, self.own.baseload)))
        for name, capture in (("pv", target.pv), ("wind", target.wind)):
            if capture is not None:
                rows.append((self._shares[name] * steps - 1, self._shares[name], capture, 0.0))
        if target.spread is not None:
            guess = _ratio(target.spread, self.own.spread or 0.0)
            rows.append((price - self._day_mean, self._own_spread_weights, target.spread, guess))
        terms, weights, wanted, guesses = map(np.array, zip(*rows, strict=True))
        return terms, weights, wanted, guesses

    @cached_property
    def _own_spread_weights(self) -> Array:
        return self._spread_weights(self._price)

    def _spreads(self, sorted_days: Array) -> Array:
        return np.asarray((sorted_days[:, -self._ends :] - sorted_days[:, : self._ends]).mean(axis=1))

    def _spread_weights(self, price: Array) -> Array:
        """The spread is the sum of prices times these, which pick each day's dearest and cheapest steps."""
        weights, weight = np.zeros(len(price)), 1 / (self._ends * sum(map(len, self._days)))
        for days in self._days:
            ranked = days[:, :1] + np.argsort(price[days], axis=1)
            weights[ranked[:, -self._ends :]] = weight
            weights[ranked[:, : self._ends]] -= weight
        return weights


def _ratio(wanted: float, own: float, otherwise: float = 1.0) -> float:
    return wanted / own if own > 1e-9 else otherwise


def _dot(first: Array, second: Array) -> float:
    return float(np.einsum("t,t", first, second))  # not `@`, whose rounding depends on the number of threads
