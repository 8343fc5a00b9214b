"""The dispatch as charts and reports show it: by the site's clock, for a typical week, with its times as labels."""

from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from babel.dates import format_datetime

from hybridstor.language import Message, Voice, msg
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.results import Results
from hybridstor.writing.sheets.times import on_clock


class _TimeLabel(Message):
    """A time in one of Babel's patterns. As text it is in the results' language, whatever that of the user's Excel."""

    def said(self, voice: Voice, spec: str = "") -> str:
        time: Any = self.values["time"]
        return format_datetime(time, self.text, locale=voice.language)


def by_step(project: Project, results: Results) -> pd.DataFrame:
    """The dispatch by the site's clock, with its revenue split into `without_storage` and `storage`."""
    table = results.tables["dispatch"].assign(without_storage=results.step_revenue_without_storage)
    table["storage"] = table["revenue"] - table["without_storage"]
    return table.set_axis(on_clock(table.index, project.site.timezone))


def typical_week(table: pd.DataFrame, steps_a_day: int) -> pd.DataFrame:
    """Of the whole weeks from a Monday, the one with the median storage revenue; a short series is shown whole."""
    steps = 7 * steps_a_day
    mondays = np.flatnonzero((table.index.day_of_week == 0) & (table.index == table.index.normalize()))
    starts = mondays[mondays + steps <= len(table)].tolist() or [0]
    starts.sort(key=lambda start: tuple(table[["storage", "revenue"]].iloc[start : start + steps].sum()))
    return table.iloc[starts[len(starts) // 2] :][:steps]


def year_title(project: Project) -> Message:
    """For an axis of the project's years, with the calendar's where the project has one."""
    if not project.finance.operation_start:
        return msg("Year")
    start = project.start
    if (start.month, start.day) == (1, 1):
        return msg("Year (1 is {year})", year=str(start.year))
    return msg("Year (1 starts on {day})", day=start.isoformat())


def step_labels(table: pd.DataFrame) -> list[Message]:
    """For an axis: midnight has its day's name, and any other step its time."""
    times = table.index.to_pydatetime()
    return [time_label(time, "HH:mm" if time.hour or time.minute else "EEE d MMM") for time in times]


def time_labels(table: pd.DataFrame, pattern: str = "EEE d MMM HH:mm") -> list[Message]:
    return [time_label(time, pattern) for time in table.index.to_pydatetime()]


def time_label(time: datetime, pattern: str) -> Message:
    return _TimeLabel(pattern, {"time": time})
