"""Times as a sheet holds them."""

import pandas as pd

from hybridstor.language import Message, msg
from hybridstor.model.errors import InputError
from hybridstor.model.project.timeline import DAY_ZERO, Timeline

_MOST_STEPS = 1_048_500  # a sheet's rows, less room for headers


def on_clock(times_utc: pd.DatetimeIndex, timezone: str) -> pd.DatetimeIndex:
    return times_utc.tz_convert(timezone).tz_localize(None)


def serials(times_utc: pd.DatetimeIndex, timezone: str) -> list[float]:
    """Excel's serial numbers for what the clock showed. A cell has no time zone of its own."""
    days: list[float] = ((on_clock(times_utc, timezone) - DAY_ZERO) / pd.Timedelta(days=1)).tolist()
    return days


def times_header(timeline: Timeline, timezone: str) -> str:
    """Starts that run from one step after midnight to midnight look like ends, so their header says what they are."""
    first, last = on_clock(timeline.index[[0, -1]], timezone)
    look_like_ends = (first - first.normalize()).total_seconds() == timeline.step_s and last == last.normalize()
    return f"time ({timezone}, start)" if look_like_ends else f"time ({timezone})"


def check_rows(steps: int, what: Message) -> None:
    if steps > _MOST_STEPS:
        raise InputError(
            msg("{what} has {steps:,} steps, more than a sheet has rows. Use a shorter span.", what=what, steps=steps)
        )
