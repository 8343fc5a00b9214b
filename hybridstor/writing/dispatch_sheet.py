"""The dispatch profile, a row for each step."""

from dataclasses import replace

import pandas as pd

from hybridstor.studies.results import DISPATCH_COLUMNS
from hybridstor.writing import styles
from hybridstor.writing.layout import Area, Sheet
from hybridstor.writing.times import check_rows, serials

NAME = "Dispatch"
_FIRST_ROW, _FIRST_COLUMN = 4, 2


def dispatch_sheet(table: pd.DataFrame, timezone: str) -> Sheet:
    check_rows(len(table), "The dispatch profile")
    sheet = Sheet(NAME, (17, 17, *[12] * len(DISPATCH_COLUMNS)), frozen=(_FIRST_ROW, 1), landscape=False)
    sheet.put(0, 0, NAME, styles.TITLE)
    sheet.put(1, 0, "Times are the start of each step; stored energy is at its end.", styles.NOTE)
    sheet.put_rows(2, 0, [["Time", "Time"], [timezone, "UTC"]], styles.HEADER)
    quantities = DISPATCH_COLUMNS.values()
    headers = [[quantity.label for quantity in quantities], [quantity.unit for quantity in quantities]]
    sheet.put_rows(2, _FIRST_COLUMN, headers, styles.RIGHT_HEADER)
    times = list(zip(serials(table.index, timezone), serials(table.index, "UTC"), strict=True))
    sheet.put_rows(_FIRST_ROW, 0, times, styles.TIME)
    largest_mw = table[["generation_mw", "charge_mw", "discharge_mw"]].to_numpy().max()
    style = replace(styles.TEXT, number_format="#,##0.00" if largest_mw >= 1 else "#,##0.0000")
    sheet.put_rows(_FIRST_ROW, _FIRST_COLUMN, table[list(DISPATCH_COLUMNS)].to_numpy().tolist(), style)
    return sheet


def column_reference(table: pd.DataFrame, name: str) -> str:
    return Area(_FIRST_ROW, _FIRST_COLUMN + list(DISPATCH_COLUMNS).index(name), len(table)).reference(NAME)
