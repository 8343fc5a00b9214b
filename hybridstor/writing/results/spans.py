"""The parts of a year's dispatch that charts show: a typical week, and the months."""

import numpy as np
import pandas as pd

from hybridstor.model.project.project import Project
from hybridstor.studies.shared.results import Results
from hybridstor.writing.sheets.layout import Said
from hybridstor.writing.sheets.times import on_clock

# Labels are text, so that they are in the results' language whatever that of the Excel that shows them.
_MONTHS = ("JanFebMarAprMayJunJulAugSepOctNovDec", "enefebmarabrmayjunjulagosepoctnovdic")
_DAYS = ("MonTueWedThuFriSatSun", "lunmarmiéjueviesábdom")


def by_step(project: Project, results: Results) -> pd.DataFrame:
    """The dispatch by the site's clock, with its revenue split into `without_storage` and `storage`."""
    table = results.tables["dispatch"].assign(without_storage=results.step_revenue_without_storage)
    return table.assign(storage=table["revenue"] - table["without_storage"]).set_axis(
        on_clock(table.index, project.site.timezone)
    )


def typical_week(table: pd.DataFrame, steps_a_day: int) -> pd.DataFrame:
    """Of the whole weeks from a Monday, the one with the median storage revenue; a short series is shown whole."""
    steps = 7 * steps_a_day
    mondays = np.flatnonzero((table.index.day_of_week == 0) & (table.index == table.index.normalize()))
    starts = mondays[mondays + steps <= len(table)].tolist() or [0]
    starts.sort(key=lambda start: tuple(table[["storage", "revenue"]].iloc[start : start + steps].sum()))
    return table.iloc[starts[len(starts) // 2] :][:steps]


def step_labels(table: pd.DataFrame) -> list[Said]:
    return [
        Said(
            *(
                f"{days[3 * time.day_of_week :][:3]} {time.day} {months[3 * time.month - 3 :][:3]} {time:%H:%M}"
                for days, months in zip(_DAYS, _MONTHS, strict=True)
            )
        )
        for time in table.index
    ]


def by_month(table: pd.DataFrame) -> pd.DataFrame:
    sums = table[["without_storage", "storage"]].groupby([table.index.year, table.index.month]).sum()
    labels = [
        Said(*(f"{names[3 * month - 3 :][:3]} {year % 100:02}" for names in _MONTHS)) for year, month in sums.index
    ]
    return sums.set_axis(pd.Index(labels, dtype=object))
