"""The dispatch profile, a row for each step."""

import pandas as pd

from hybridstor.language import joined, msg
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.quantities import DISPATCH_COLUMNS
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.layout import Area, Sheet, Style
from hybridstor.writing.sheets.times import check_rows, serials

_TITLE = msg("Dispatch")
_FIRST_ROW, _FIRST_COLUMN = 4, 2


def dispatch_sheet(table: pd.DataFrame, project: Project) -> Sheet:
    timezone, voice = project.site.timezone, project.voice
    check_rows(len(table), msg("The dispatch profile"))
    sheet = Sheet(_TITLE, (17, 17, *[12] * table.shape[1]), frozen=(_FIRST_ROW, 1), landscape=False)
    sheet.put(0, 0, _TITLE, styles.TITLE)
    notes = [
        msg("Year {year}, at year-0 prices.", year=project.dispatch.year),
        msg("Dates are those of the price series."),
        msg("Each year's prices are shaped to the price curve.") if project.has_curve else None,
        msg("Times are the start of each step; stored energy is at its end."),
    ]
    sheet.put(1, 0, joined(notes), styles.NOTE)
    sheet.put_rows(2, 0, [[msg("Time"), msg("Time")], [timezone, "UTC"]], styles.HEADER)
    quantities = [DISPATCH_COLUMNS[name] for name in table]
    sheet.put_row(2, _FIRST_COLUMN, [quantity.label for quantity in quantities], styles.COLUMN_HEADER)
    sheet.put_row(3, _FIRST_COLUMN, [voice.unit(quantity.unit) for quantity in quantities], styles.RIGHT_HEADER)
    times = list(zip(serials(table.index, timezone), serials(table.index, "UTC"), strict=True))
    sheet.put_rows(_FIRST_ROW, 0, times, styles.TIME)
    values = table.to_numpy() * [voice.factor(quantity.unit) for quantity in quantities]
    is_small = voice.kilo or table[["generation_mw", "charge_mw", "discharge_mw"]].to_numpy().max() < 1
    sheet.put_rows(_FIRST_ROW, _FIRST_COLUMN, values.tolist(), Style("#,##0.0000" if is_small else "#,##0.00"))
    return sheet


def column_reference(table: pd.DataFrame, name: str) -> str:
    return Area(_FIRST_ROW, _FIRST_COLUMN + list(table).index(name), len(table)).reference(_TITLE.english)
