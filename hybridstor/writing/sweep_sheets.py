"""A sweep's cases as a list, and its figures as heat maps over the varied inputs."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from hybridstor.model.project.declare import Value
from hybridstor.model.project.inputs import GROUPS, INPUTS
from hybridstor.studies.results import FIGURES, Results
from hybridstor.writing import styles
from hybridstor.writing.layout import Area, Cell, Formula, Sheet, Style

CASES_NAME, GRID_NAME = "Sweep", "IRR table"
_CURRENT = "Values for the inputs as run."
_STALE = "Out of date: an input has been changed since this table was calculated. Run again."


def cases_sheet(sweep: Results) -> Sheet:
    table = sweep.tables["sweep"]
    sheet = Sheet(CASES_NAME, [max(14, len(name) + 2) for name in table], frozen=(4, len(sweep.varied)))
    sheet.put(0, 0, CASES_NAME, styles.TITLE)
    for column, name in enumerate(table):
        if name in sweep.varied:
            label, unit, style = name, INPUTS[name].unit, styles.input_style(INPUTS[name], styles.TEXT)
        else:
            label, unit, style = FIGURES[name].label, FIGURES[name].unit, styles.number(FIGURES[name].unit)
        sheet.put_column(2, column, [label, unit or None], styles.RIGHT_HEADER)
        sheet.put_column(4, column, _cells(table[name].tolist()), style)
    return sheet


def grid_sheet(sweep: Results, figures: Sequence[str], changed_flags: str | None = None) -> Sheet:
    """One heat map under another. `changed_flags` is the range that tells when the values have gone stale."""
    table, down, across = sweep.tables["sweep"], sweep.varied[0], sweep.varied[1:]
    columns = table[across[0]].unique().tolist() if across else [None]
    rows = table[down].tolist()[:: len(columns)]
    sheet = Sheet(GRID_NAME, (26, *[14] * max(len(columns), 5)), landscape=len(columns) > 6)
    sheet.put(0, 0, GRID_NAME, styles.TITLE)
    if changed_flags:
        status = Formula(f'=IF(SUM({changed_flags})=0,"{_CURRENT}","{_STALE}")', _CURRENT)
        sheet.put_paragraph(1, status, styles.NOTE)
        sheet.alarms.append((Area(1, 0), _CURRENT))
    row = 3
    for name in figures:
        figure = FIGURES[name]
        sheet.put_band(row, f"{figure.label}, {figure.unit}", styles.SECTION)
        sheet.put_paragraph(row + 1, f"{figure.help} {sweep.remarks.get(name, '')}".strip(), styles.WRAPPED_NOTE)
        sheet.put(row + 3, 0, _axis_title(down), replace(styles.RIGHT_HEADER, wrap=True))
        if across:
            sheet.put(row + 2, 1, _axis_title(across[0]), replace(styles.TEXT, bold=True))
            sheet.put_row(row + 3, 1, _cells(columns), styles.input_style(INPUTS[across[0]], styles.HEADER))
        else:
            sheet.put(row + 3, 1, figure.label, styles.RIGHT_HEADER)
        sheet.put_column(row + 4, 0, _cells(rows), styles.input_style(INPUTS[down], styles.SECTION))
        grid = [_cells(values) for values in table[name].to_numpy().reshape(len(rows), -1).tolist()]
        sheet.heat_maps.append(sheet.put_rows(row + 4, 1, grid, styles.number(figure.unit, Style(border="box"))))
        row += len(rows) + 5
    return sheet


def no_grid_sheet() -> Sheet:
    sheet = Sheet(GRID_NAME, (90,))
    sheet.put(0, 0, GRID_NAME, styles.TITLE)
    sheet.put(1, 0, "There is no battery. To see what one would earn, fill in irr_table.powers_mw.", styles.NOTE)
    return sheet


def _axis_title(key: str) -> str:
    declared, group = INPUTS[key], GROUPS[key.partition(".")[0]].title
    return f"{group}: {declared.label}" + (f", {declared.unit}" if declared.unit else "")


def _cells(values: Sequence[Value]) -> list[Cell]:
    return [styles.UNDEFINED if pd.isna(value) else styles.input_cell(value) for value in values]
