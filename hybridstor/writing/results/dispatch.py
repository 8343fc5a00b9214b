"""The dispatch profile, a row for each step."""

from dataclasses import replace

import pandas as pd

from hybridstor.studies.shared.quantities import DISPATCH_COLUMNS
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.layout import Area, Sheet
from hybridstor.writing.sheets.times import check_rows, serials
from hybridstor.writing.sheets.units import Units

NAME = "Dispatch"
_FIRST_ROW, _FIRST_COLUMN = 4, 2


def dispatch_sheet(table: pd.DataFrame, timezone: str, units: Units) -> Sheet:
    check_rows(len(table), "The dispatch profile")
    sheet = Sheet(NAME, (17, 17, *[12] * table.shape[1]), frozen=(_FIRST_ROW, 1), landscape=False)
    sheet.put(0, 0, NAME, styles.TITLE)
    sheet.put(1, 0, "Times are the start of each step; stored energy is at its end.", styles.NOTE)
    sheet.put_rows(2, 0, [["Time", "Time"], [timezone, "UTC"]], styles.HEADER)
    quantities = [DISPATCH_COLUMNS[name] for name in table]
    headers = [[quantity.label for quantity in quantities], [units.unit(quantity.unit) for quantity in quantities]]
    sheet.put_rows(2, _FIRST_COLUMN, headers, styles.RIGHT_HEADER)
    times = list(zip(serials(table.index, timezone), serials(table.index, "UTC"), strict=True))
    sheet.put_rows(_FIRST_ROW, 0, times, styles.TIME)
    values = table.to_numpy() * [units.factor(quantity.unit) for quantity in quantities]
    is_small = units.kilo or table[["generation_mw", "charge_mw", "discharge_mw"]].to_numpy().max() < 1
    sheet.put_rows(
        _FIRST_ROW,
        _FIRST_COLUMN,
        values.tolist(),
        replace(styles.TEXT, number_format="#,##0.0000" if is_small else "#,##0.00"),
    )
    return sheet


def column_reference(table: pd.DataFrame, name: str) -> str:
    return Area(_FIRST_ROW, _FIRST_COLUMN + list(table).index(name), len(table)).reference(NAME)
