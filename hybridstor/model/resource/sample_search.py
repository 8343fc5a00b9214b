"""Finds what is left of the templates' generated sample in a series, by its values alone.

A stretch may have been moved, scaled, raised, rounded or edited here and there. Short windows of the series are
looked up among the sample's by their shape. Each shift that they suggest is then checked value by value.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hybridstor.model.arrays import Array, BoolArray, IntArray
from hybridstor.model.resource.sample_year import sample_year

_WINDOW, _WINDOW_EVERY = 12, 3
_LEAST_CHANGES = 6  # in a window: a night or a flat price has no shape
_MOST_FALSE_LEADS = 4
_LONGEST_EDIT = 3  # values in a row that may differ within one stretch
# The looser the match, in standard deviations of the sample, the more values must bear it out.
_TOLERANCES, _VALUES_NEEDED = (1e-6, 1e-3, 0.03, 0.25), (4, 10, 60, 1500)


class _Index(NamedTuple):
    """The sample's windows, in the order of their keys."""

    starts: IntArray
    shapes: Array
    keys: Array


def sample_in(values: Array, name: str) -> BoolArray:
    """Which values come from the sample series `name`."""
    sample = sample_year()[name]
    found = np.zeros(len(values), dtype=bool)
    # Pasting may leave too few rows for a window, but leaves them where they were.
    for shift in {0, len(sample) - len(values)}:
        own, its = _overlap(len(values), len(sample), shift)
        found[own] |= _proven(np.abs(values[own] - sample[its]) < 1e-9, sample[its], _TOLERANCES[0], sample.std())
    if found.all() or len(values) < _WINDOW:
        return found
    starts, shifts, misfits = _leads(values, _index(name))
    is_open, false_leads = ~found[starts + _WINDOW // 2], 0
    while is_open.any() and false_leads < _MOST_FALSE_LEADS:
        votes = np.bincount(shifts[is_open] + len(values), 1 / misfits[is_open])
        shift = int(votes.argmax()) - len(values)
        agreeing = np.flatnonzero(is_open & (shifts == shift))
        best = agreeing[misfits[agreeing].argmin()]
        own, its = _overlap(len(values), len(sample), shift)
        matched = _grown(values[own], sample[its], starts[best] - own.start, sample.std())
        if (matched & ~found[own]).any():
            found[own] |= matched
            is_open &= ~found[starts + _WINDOW // 2]
            is_open[best] = False
        else:
            is_open[agreeing] = False
            false_leads += 1
    return found


def stretches(flags: BoolArray) -> tuple[IntArray, IntArray]:
    """The first and the last position of each run of flags. A few edited values do not end a run."""
    positions = np.flatnonzero(flags)
    is_apart = np.diff(positions, prepend=-np.inf, append=np.inf) > _LONGEST_EDIT + 1
    return positions[is_apart[:-1]], positions[is_apart[1:]]


def _overlap(length: int, sample_length: int, shift: int) -> tuple[slice, slice]:
    """The parts of a series and of the sample that meet, if position i of the one is i + shift of the other."""
    start, stop = max(0, -shift), min(length, sample_length - shift)
    return slice(start, stop), slice(start + shift, stop + shift)


def _windows(values: Array, every: int) -> _Index:
    """Each window that has a shape: its values less their mean, of length 1. Like shapes have near keys."""
    changes = np.concatenate([[0], np.cumsum(np.abs(np.diff(values)) > 1e-9)])
    starts = np.arange(0, len(values) - _WINDOW + 1, every)
    starts = starts[changes[starts + _WINDOW - 1] - changes[starts] >= _LEAST_CHANGES]
    shapes = sliding_window_view(np.nan_to_num(values), _WINDOW)[starts]
    shapes -= np.einsum("ij->i", shapes)[:, None] / _WINDOW
    shapes /= np.sqrt(np.einsum("ij,ij->i", shapes, shapes))[:, None]
    waves = np.cos(np.outer([1, 2, 3], np.arange(_WINDOW) + 0.5) * np.pi / _WINDOW) / np.sqrt(_WINDOW / 2)
    slope, bend, ripple = (np.einsum("ij,j->i", shapes, wave) for wave in waves)
    keys = 1000 * np.round(10 * slope) + 10 * np.round(10 * bend) + ripple
    order = np.argsort(keys)
    return _Index(starts[order], shapes[order], keys[order])


@cache
def _index(name: str) -> _Index:
    return _windows(sample_year()[name], 1)


def _leads(values: Array, index: _Index) -> tuple[IntArray, IntArray, Array]:
    """The windows that resemble one of the sample's: their starts, the shifts to it, and how far the shapes differ."""
    own = _windows(values, _WINDOW_EVERY)
    nearest = np.searchsorted((index.keys[:-1] + index.keys[1:]) / 2, own.keys)
    likeness = np.einsum("ij,ij->i", own.shapes, index.shapes[nearest])
    misfits = np.sqrt(np.maximum(2 - 2 * likeness, _TOLERANCES[0] ** 2))
    alike = misfits < _TOLERANCES[-1] / 2
    return own.starts[alike], (index.starts[nearest] - own.starts)[alike], misfits[alike]


def _grown(values: Array, sample: Array, start: int, deviation: float) -> BoolArray:
    """The values that lie on the same straight line against the sample as the window at `start`."""
    fitted = np.arange(start, start + _WINDOW)
    fitted = fitted[np.isfinite(values[fitted])]
    for margin in (3, 2, 1.5):  # a line through a few rounded values strays from the rest
        centred = sample[fitted] - sample[fitted].mean()
        scale = np.sum(centred * values[fitted]) / max(np.sum(centred**2), 1e-12)
        if scale <= 0:
            return np.zeros(len(values), dtype=bool)
        errors = np.abs((values - values[fitted].mean()) / scale + sample[fitted].mean() - sample) / deviation
        usual = np.sort(errors[fitted])[int(0.95 * len(fitted))]
        tolerance = min(max(margin * usual, _TOLERANCES[0]), _TOLERANCES[-1])
        agrees = errors <= tolerance
        firsts, lasts = stretches(agrees)
        around = np.flatnonzero((firsts < start + _WINDOW) & (lasts >= start))
        if not len(around):
            return np.zeros(len(values), dtype=bool)
        first, last = firsts[around[0]], lasts[around[-1]]
        fitted = first + np.flatnonzero(agrees[first : last + 1])
    return _proven(agrees, sample, tolerance, deviation)


def _proven(agrees: BoolArray, sample: Array, tolerance: float, deviation: float) -> BoolArray:
    """Of the values that agree with the sample, those in stretches too long to be chance."""
    needed = np.exp(np.interp(np.log(tolerance), np.log(_TOLERANCES), np.log(_VALUES_NEEDED)))
    # Real data has zeros too, so they are no evidence.
    telling = np.abs(sample) > tolerance * deviation
    hits = agrees & telling
    evidence = np.concatenate([[0], np.cumsum(np.where(agrees, hits, -1))])
    firsts, lasts = stretches(agrees)
    is_proven = evidence[lasts + 1] - evidence[firsts] >= needed
    proven = np.zeros(len(agrees), dtype=bool)
    for first, last in zip(firsts[is_proven], lasts[is_proven], strict=True):
        # Zeros at either end belong to the stretch only if nothing parts them from it.
        inner = first + np.flatnonzero(hits[first : last + 1])
        others = np.concatenate([[first - 1], first + np.flatnonzero(~agrees[first : last + 1]), [last + 1]])
        span = slice(others[others < inner[0]][-1] + 1, others[others > inner[-1]][0])
        proven[span] = agrees[span]
    return proven
