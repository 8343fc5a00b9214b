"""Tells whether times mark the start, the middle or the end of their steps, and finds the instant of each start."""

from dataclasses import dataclass, replace

import numpy as np

from hybridstor.language import Message, joined, msg
from hybridstor.model.arrays import Array, IntArray
from hybridstor.model.project.timeline import DAY_S, HOUR_S
from hybridstor.reading.series import clocks
from hybridstor.reading.series.candidate import Rows, Stamp
from hybridstor.reading.series.time_axis import STEPS_S, steps_from

_MINUTE_S, _QUARTER_S = 60, 900
_CURE = msg(
    "To state it, put (start), (middle) or (end) in the header of the times, or use hybridstor series --stamps."
)


@dataclass(frozen=True)
class Clues:
    """What is known of a table's times before they are looked at.

    `stated` is by the user or the header, and outweighs the times themselves. `usual` is the publisher's, and does not.
    """

    stated: Stamp | None = None
    usual: Stamp | None = None
    has_24_00: bool = False
    has_own_header: bool = False  # as this program heads the starts that it writes
    is_imported: bool = False  # or otherwise written by this program
    would_state_starts: bool = False  # so what looks like ends was pasted, perhaps over an import


def from_marks(rows: Rows, offsets_s: Array, clues: Clues, leeway: clocks.Leeway) -> Rows:
    """`rows` holds times as its clock showed them, and `offsets_s` those that they carried."""
    step_s = _usual_step_s(rows.instants_s)
    if not step_s:  # which is reported when the steps are checked
        return clocks.from_stamps(rows, offsets_s)
    shown_s, closes_days = _with_whole_ends(rows.instants_s, step_s)
    first = int(np.argmin(shown_s))
    has_offset = not np.isnan(offsets_s[first])
    ahead_s = int(offsets_s[first]) if has_offset else clocks.offset_s(rows.clock, int(shown_s[first]))
    are_middles = bool((np.abs(shown_s % step_s - step_s / 2) <= _MINUTE_S / 2).all())
    if (shown_s[first] - ahead_s) % step_s == 0:  # on a clock such as UTC+5:30, they may be the starts of UTC's steps
        are_middles = are_middles and shown_s[first] % DAY_S < step_s

    stamp = clues.stated or ("end" if clues.has_24_00 or closes_days else clues.usual)
    if are_middles and (stamp == "instant" or (stamp == "start" and not clues.stated and not leeway.is_published)):
        stamp = "middle"
    if not stamp:
        stamp, doubt = _guess(shown_s, step_s, ahead_s, clues, are_middles=are_middles, has_offset=has_offset)
        rows = rows.noting(joined([doubt, _CURE])) if doubt else rows

    rows = replace(rows, stamp=stamp)
    if stamp == "end":
        rows = _from_ends(replace(rows, instants_s=shown_s), offsets_s, leeway)
    elif stamp == "middle":
        starts_s = shown_s // step_s * step_s if are_middles else shown_s - step_s // 2
        rows = clocks.from_stamps(replace(rows, instants_s=starts_s), offsets_s, leeway)
    else:
        rows = clocks.from_stamps(rows, offsets_s, leeway)
    is_sure = clues.stated or clues.is_imported
    past_hour_s = int(rows.instants_s.min()) % step_s
    return replace(rows, ahead_s=-past_hour_s if is_sure and past_hour_s % _QUARTER_S == 0 else ahead_s)


def _guess(
    shown_s: IntArray, step_s: int, ahead_s: int, clues: Clues, *, are_middles: bool, has_offset: bool
) -> tuple[Stamp, Message | None]:
    """From where the days begin and end, with a warning unless they do so as starts would."""
    if are_middles and not (clues.is_imported and shown_s.min() % DAY_S > step_s):
        return "middle", msg("Every time is halfway through a step, so each was taken as the middle of its step.")
    if shown_s.min() % DAY_S != step_s or shown_s.max() % DAY_S:
        return "start", None
    seen = msg("The times run from one step after midnight to midnight.")
    # The starts of the days of a zone that is an hour behind, such as UTC's in Madrid, look just like ends.
    if step_s == HOUR_S and clues.is_imported and not clues.would_state_starts:
        return "start", None
    if step_s == HOUR_S and (clues.has_own_header or (has_offset and ahead_s == HOUR_S)):
        taken = msg(
            "They may be whole days of a zone that is an hour behind, so each was taken as the start of its step."
        )
        return "start", joined([seen, taken])
    return "end", joined([seen, msg("Each time was taken as the end of its step.")])


def _usual_step_s(shown_s: IntArray) -> int | None:
    """Times are rounded to the minute, so the middles of quarter-hours are 14 or 16 minutes apart."""
    gaps_s = np.abs(np.diff(shown_s))
    usual_s = np.median(gaps_s[gaps_s > 0]) if gaps_s.any() else 0
    if usual_s not in STEPS_S and len(gaps_s) > 1:  # the rows may be in no order
        gaps_s = np.diff(np.unique(shown_s))
        usual_s = np.quantile(gaps_s, 0.5, method="lower") if len(gaps_s) else 0
    return next((step_s for step_s in STEPS_S if abs(usual_s - step_s) <= _MINUTE_S), None)


def _with_whole_ends(shown_s: IntArray, step_s: int) -> tuple[IntArray, bool]:
    """Mend two ways of writing an end, and say if either was found: 23:59, and 00:00 under the day that it closes."""
    of_day_s = shown_s % DAY_S
    is_short = (of_day_s + _MINUTE_S) % step_s == 0
    if is_short.all() or (is_short.any() and (of_day_s[is_short] == DAY_S - _MINUTE_S).all() and of_day_s.all()):
        return shown_s + _MINUTE_S * is_short, True
    (midnights,) = np.nonzero(of_day_s == 0)
    for direction in (1, -1):
        before = midnights - direction
        if len(midnights) and before.min() >= 0 and before.max() < len(shown_s):
            back_s = shown_s[before] - shown_s[midnights]
            if ((back_s >= DAY_S - HOUR_S) & (back_s < DAY_S)).all():
                return shown_s + DAY_S * (of_day_s == 0), True
    return shown_s, False


def _from_ends(rows: Rows, offsets_s: Array, leeway: clocks.Leeway) -> Rows:
    """The step that ends as the clocks change may be stamped by the old clock or by the new. The smoother is meant."""
    ends_s = rows.instants_s
    lengths_s = steps_from(-ends_s)  # ends are the starts of time run backwards
    starts_s = ends_s - lengths_s
    longest_s = int(lengths_s.max())
    if clocks.breaks(ends_s, rows.clock, longest_s) >= clocks.breaks(starts_s, rows.clock, longest_s):
        return clocks.from_stamps(replace(rows, instants_s=starts_s), offsets_s, leeway)
    rows = clocks.from_stamps(replace(rows, steps_s=lengths_s), offsets_s)
    assert rows.steps_s is not None
    return replace(rows, instants_s=rows.instants_s - rows.steps_s, steps_s=None)
