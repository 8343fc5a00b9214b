"""Measures of a list of flows. They are a year apart, or else at the given `years` since the first."""

from functools import lru_cache
from statistics import fmean

import numpy as np
import numpy_financial

from hybridstor.language import Message, Numeral, listed, msg
from hybridstor.model.arrays import Array

# A root must bring the NPV this near to zero, as a share of its terms' sizes.
_RESIDUAL = 1e-13
# From -20 to 20, in steps of 0.1% of a year's growth near zero.
_GROWTHS = np.sinh(np.linspace(-6, 6, 1200)) / 10
_REMOTE = 0.5


def npv(rate: float, flows: Array, years: Array | None = None) -> float:
    """The sum of flow / (1 + rate) ** years."""
    return float(numpy_financial.npv(rate, flows) if years is None else (flows / (1 + rate) ** years).sum())


def rate_of_return(flows: Array, years: Array | None = None) -> float | None:
    return chosen_irr(irr_roots(flows, years))


def chosen_irr(roots: list[float]) -> float | None:
    """The smallest non-negative root or, if there is none, the negative root nearest zero."""
    return min(roots, key=lambda root: (root < 0, abs(root)), default=None)


def is_unambiguous(roots: list[float]) -> bool:
    """Whether there is an IRR, and any other root is over 50 points below both it and zero.

    A last outlay D after a steady cash flow C, as in decommissioning, adds a root near -C / (C + D). While that is so
    remote, the NPV changes sign only at the IRR among the rates at which anybody would discount.
    """
    irr = chosen_irr(roots)
    return irr is not None and all(root == irr or root < min(irr, 0) - _REMOTE for root in roots)


def several_roots(roots: list[float]) -> Message:
    return msg(
        "The NPV is zero at {count} rates ({rates}); the IRR given is {irr:.4%}.",
        count=len(roots),
        rates=listed(Numeral(f"{root:.4%}") for root in roots),
        irr=chosen_irr(roots),
    )


def irr_roots(flows: Array, years: Array | None = None) -> list[float]:
    """Every rate above -100% at which the NPV is zero, in rising order.

    Of yearly flows, the NPV is a polynomial in x = 1 / (1 + rate). By Descartes' rule, one change of sign means
    exactly one root.
    """
    (nonzero,) = np.nonzero(flows)
    sign_changes = np.count_nonzero(np.diff(flows[nonzero] > 0))
    if sign_changes == 0:
        return []
    if years is not None and (years[-1] != len(years) - 1 or (years % 1).any()):
        return _dated_roots(flows[nonzero] / np.abs(flows).max(), years[nonzero] - years[nonzero[0]])
    terms = flows[nonzero[0] : nonzero[-1] + 1] / np.abs(flows).max()
    factors = [_only_root(terms.tolist())] if sign_changes == 1 else _all_roots(terms)
    # Rounding must not push a root of exactly zero to the negative side, where the rule would pass it over.
    return sorted(0.0 if abs(x - 1) < 1e-12 else 1 / x - 1 for x in factors)


def _dated_roots(terms: Array, years: Array) -> list[float]:
    """Days make it no polynomial. Each change of sign along a fine scale of ln(1 + rate) is narrowed down."""
    from scipy.optimize import brentq

    def value(growth: float) -> float:
        return float((terms * _factors(growth, years)).sum())

    is_positive = np.einsum("ij,j", _factors_along_the_scale(years.tobytes()), terms) > 0
    growths = []
    for step in np.flatnonzero(np.diff(is_positive)).tolist():
        low, high = _GROWTHS[step : step + 2].tolist()
        is_bracketed = value(low) * value(high) < 0  # or else the root is at one end, but for rounding
        growths.append(
            brentq(value, low, high, xtol=1e-15) if is_bracketed else min(low, high, key=lambda end: abs(value(end)))
        )
    return [0.0 if abs(growth) < 1e-12 else float(np.expm1(growth)) for growth in growths]


def _factors(growth: Array | float, years: Array) -> Array:
    """Discount factors, scaled so that the largest is 1 and none can overflow."""
    return np.asarray(np.exp(np.minimum(growth, 0) * years[-1] - growth * years))


@lru_cache(16)
def _factors_along_the_scale(years: bytes) -> Array:
    return _factors(_GROWTHS[:, None], np.frombuffer(years))


def _only_root(terms: list[float]) -> float:
    """Newton's method, kept inside a bracket. A root above 1 is found as its inverse, so that powers stay small."""
    inverted = (sum(terms) > 0) == (terms[0] > 0)
    if inverted:
        terms = terms[::-1]
    low, high, x = 0.0, 1.0, 0.95
    for _ in range(1100):  # enough to halve down to the smallest float
        value, slope = _value_and_slope(terms, x)
        low, high = (x, high) if (value > 0) == (terms[0] > 0) else (low, x)
        newton = x - value / slope if slope else -1.0
        if abs(newton - x) <= 1e-15 * x or high - low <= 1e-15 * high:
            break
        x = newton if low < newton < high else (low + high) / 2
    return 1 / x if inverted else x


def _value_and_slope(terms: list[float], x: float) -> tuple[float, float]:
    value = slope = 0.0
    for term in reversed(terms):
        value, slope = value * x + term, slope * x + value
    return value, slope


def _all_roots(terms: Array) -> list[float]:
    """Eigenvalues give the candidates. A repeated root comes as a cluster, some of it complex, and counts once."""
    candidates = np.roots(terms[::-1])
    nearly_real = candidates[(candidates.real > 0) & (np.abs(candidates.imag) < 1e-3 * candidates.real)]
    clusters: list[list[float]] = []
    for x in sorted(nearly_real.real.tolist()):
        if clusters and _is_root(terms, (clusters[-1][-1] + x) / 2) and x - clusters[-1][-1] < 1e-3 * x:
            clusters[-1].append(x)
        else:
            clusters.append([x])
    polished = (_polished(terms, cluster[0]) if len(cluster) == 1 else fmean(cluster) for cluster in clusters)
    return [float(x) for x in polished if x > 0 and _is_root(terms, x)]


def _small_powers(terms: Array, x: float) -> tuple[list[float], float]:
    """The same root as one of at most 1, so that long flows cannot overflow."""
    return (terms[::-1].tolist(), 1 / x) if x > 1 else (terms.tolist(), x)


def _polished(terms: Array, x: float) -> float:
    ordered, y = _small_powers(terms, x)
    for _ in range(3):
        value, slope = _value_and_slope(ordered, y)
        if abs(value) < 1e-3 * abs(slope * y):
            y -= value / slope
    return 1 / y if x > 1 else y


def _is_root(terms: Array, x: float) -> bool:
    ordered, y = _small_powers(terms, x)
    return abs(_value_and_slope(ordered, y)[0]) <= _RESIDUAL * _value_and_slope(list(map(abs, ordered)), y)[0]
