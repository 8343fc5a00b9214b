"""Forecasters that need no training run: one on the clear-sky index, and the climatology that others must beat.

Both learn from the days up to `learn_until`, and of those only from the ones that have ended by a forecast's issue.
"""

from collections.abc import Sequence

import numpy as np

from hybridstor.model.arrays import Array, IntArray
from hybridstor.model.resource.forecast import DARK, Forecaster, Measured

_LEAST_DAYS, _RECENT_DAYS = 14, 30
_LEADS_H = (1, 2, 4)
_HEIGHTS = (0.1, 0.3, 0.6)  # of the clear sky, as a share of the day's highest
_SKIES = (0.5, 0.9)  # the clear-sky index at the issue: overcast, broken, clear
_LEAST_SAMPLE_DAYS = 15
_REFIT_DAYS = 7


def on_clear_sky_index(measured: Measured, all_issues: IntArray, learn_until: int) -> Forecaster:
    """The quantiles of the index on past days, in steps alike in lead, the sun's height and the sky at the issue."""
    steps = measured.ahead(all_issues)
    clear = measured.clear_sky[steps]
    index = np.divide(measured.values[steps], clear, out=np.full(steps.shape, np.nan), where=clear > DARK)
    lead = np.digitize(np.arange(measured.day) * measured.timeline.step_h, _LEADS_H)
    height = np.digitize(clear / np.maximum(clear.max(axis=1, keepdims=True), DARK), _HEIGHTS)
    sky = np.digitize(_index_before(measured, all_issues), _SKIES)[:, None]
    kind = (height * (len(_LEADS_H) + 1) + lead) * (len(_SKIES) + 1) + sky
    known, least = np.isfinite(index), _LEAST_SAMPLE_DAYS / measured.timeline.step_h

    def forecast(issues: IntArray, levels: Sequence[float]) -> Array:
        rows, quantiles = np.searchsorted(all_issues, issues), np.full((len(levels), len(issues), measured.day), np.nan)
        ended = np.searchsorted(all_issues + measured.day, np.minimum(issues, learn_until), side="right")
        ended = np.where(issues >= learn_until, ended, ended // _REFIT_DAYS * _REFIT_DAYS)
        for days in np.unique(ended):
            past = known & (np.arange(len(index)) < days)[:, None]
            if past.any(axis=1).sum() < _LEAST_DAYS:
                continue
            indices, kinds, heights, wanted = index[past], kind[past], height[past], (ended == days)[:, None]
            for one in np.unique(kind[rows][wanted[:, 0]]):
                these = wanted & (kind[rows] == one)
                samples = indices[kinds == one], indices[heights == height[rows][these][0]], indices
                sample = next((sample for sample in samples if len(sample) >= least), indices)
                quantiles[:, these] = np.quantile(sample, levels)[:, None]
        return np.asarray(quantiles * clear[rows])

    return forecast


def _index_before(measured: Measured, issues: IntArray) -> Array:
    """Of the last hour if the sun was up, and otherwise of the last day."""
    steps = np.maximum(measured.ahead(issues) - measured.day, 0)
    given, hour = measured.values[steps], round(1 / measured.timeline.step_h)
    clear = np.nan_to_num(measured.clear_sky[steps]) * np.isfinite(given)
    first = np.where(clear[:, -hour:].mean(axis=1) > 5 * DARK, measured.day - hour, 0)
    counted = np.arange(measured.day) >= first[:, None]
    return np.asarray(np.nansum(given * counted, axis=1) / np.maximum((clear * counted).sum(axis=1), DARK))


def climatology(measured: Measured, all_issues: IntArray, learn_until: int) -> Forecaster:
    """The quantiles of the same month and hour or, until that month has been seen, of the last 30 days."""
    times, hour = measured.timeline.index, round(1 / measured.timeline.step_h)
    all_issues = all_issues[np.isfinite(measured.values[measured.ahead(all_issues)]).all(axis=1)]
    days = measured.values[measured.ahead(all_issues)].reshape(len(all_issues), -1, hour)
    # By UTC, since a change of the clock moves the hours of a day against the sun.
    days = np.array([np.roll(day, start, axis=0) for day, start in zip(days, times.hour[all_issues], strict=True)])
    months = times.month.to_numpy()[all_issues + measured.day // 2]

    def forecast(issues: IntArray, levels: Sequence[float]) -> Array:
        quantiles = np.full((len(levels), len(issues), measured.day), np.nan)
        for row, issue in enumerate(issues):
            ended = all_issues + measured.day <= issue
            alike = ended & (all_issues < learn_until) & (months == times[issue + measured.day // 2].month)
            sample = days[alike] if alike.sum() >= _LEAST_DAYS else days[ended][-_RECENT_DAYS:]
            if len(sample):
                by_hour = np.quantile(sample, levels, axis=(0, 2))
                quantiles[:, row] = np.repeat(np.roll(by_hour, -times[issue].hour, axis=1), hour, axis=1)
        return quantiles

    return forecast
