"""A sweep's cases as a list, and its figures as heat maps over the varied inputs."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from hybridstor.model.project.declare import Value
from hybridstor.model.project.inputs import INPUTS
from hybridstor.studies.shared.quantities import FIGURES
from hybridstor.studies.shared.results import Results
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.layout import Area, Cell, Formula, Sheet, Style
from hybridstor.writing.sheets.units import MEGA, Units, units_of

CASES_NAME, GRID_NAME = "Sweep", "IRR table"
_CURRENT = "Values for the inputs as run."
_STALE = "Out of date: an input has been changed since this was calculated. Run again."


def cases_sheet(sweep: Results) -> Sheet:
    table = sweep.tables["sweep"]
    sheet = Sheet(CASES_NAME, [14] * table.shape[1], frozen=(4, len(sweep.varied)), pages_wide=-(-table.shape[1] // 14))
    sheet.put(0, 0, CASES_NAME, styles.TITLE)
    for column, name in enumerate(table):
        if name in sweep.varied:
            label, unit, style = name, INPUTS[name].unit, styles.input_style(INPUTS[name], styles.TEXT)
        else:
            label, unit, style = (
                FIGURES[name].label,
                FIGURES[name].unit,
                styles.number(FIGURES[name].unit, values=table[name]),
            )
        sheet.put_column(2, column, [label, styles.unit_label(unit)], replace(styles.RIGHT_HEADER, wrap=True))
        sheet.put_column(4, column, cells_of(table[name].tolist()), style)
    return sheet


def grid_sheet(sweep: Results, figures: Sequence[str], changed_flags: str | None = None) -> Sheet:
    """One heat map under another."""
    table = sweep.tables["sweep"]
    across = table[sweep.varied[1]].nunique() if sweep.varied[1:] else 1
    sheet = Sheet(GRID_NAME, (26, *[14] * max(across, 5)), landscape=across > 6)
    sheet.put(0, 0, GRID_NAME, styles.TITLE)
    put_status(sheet, 1, changed_flags)
    row = 3
    for name in figures:
        row = put_heat_map(
            sheet,
            row,
            table,
            sweep.varied,
            name,
            sweep.remarks.get(name, ""),
            units_of(sweep.case) if sweep.case else MEGA,
        )
    return sheet


def put_status(sheet: Sheet, row: int, changed_flags: str | None) -> None:
    """`changed_flags` is the range that tells when a sheet's values have gone stale."""
    if changed_flags:
        sheet.put_paragraph(row, Formula(f'=IF(SUM({changed_flags})=0,"{_CURRENT}","{_STALE}")', _CURRENT), styles.NOTE)
        sheet.alarms.append((Area(row, 0), _CURRENT))


def put_heat_map(
    sheet: Sheet, row: int, table: pd.DataFrame, varied: Sequence[str], name: str, remark: str = "", units: Units = MEGA
) -> int:
    """`table` has every combination of the one or two `varied` inputs, in order."""
    figure, (down, *across) = units.quantity(name), varied
    table = table.assign(**{column: units.values(column, table[column]) for column in (*varied, name)})
    columns = table[across[0]].unique().tolist() if across else [None]
    rows = table[down].tolist()[:: len(columns)]
    sheet.put_band(row, f"{figure.label}, {figure.unit}", styles.SECTION)
    sheet.put_paragraph(row + 1, f"{figure.help} {remark}".strip(), styles.WRAPPED_NOTE)
    sheet.put(row + 3, 0, axis_title(down, units), replace(styles.RIGHT_HEADER, wrap=True))
    if across:
        sheet.put(row + 2, 1, axis_title(across[0], units), replace(styles.TEXT, bold=True))
        sheet.put_row(row + 3, 1, cells_of(columns), styles.input_style(INPUTS[across[0]], styles.HEADER))
    else:
        sheet.put(row + 3, 1, figure.label, styles.RIGHT_HEADER)
    sheet.put_column(row + 4, 0, cells_of(rows), styles.input_style(INPUTS[down], styles.SECTION))
    grid = [cells_of(values) for values in table[name].to_numpy().reshape(len(rows), -1).tolist()]
    area = sheet.put_rows(row + 4, 1, grid, styles.number(figure.unit, Style(border="box")))
    sheet.heat_maps.append((area, styles.HEAT[:: -1 if name.startswith("lcoe") else 1]))
    return row + len(rows) + 5


def no_grid_sheet() -> Sheet:
    sheet = Sheet(GRID_NAME, (90,))
    sheet.put(0, 0, GRID_NAME, styles.TITLE)
    sheet.put(1, 0, "There is no battery. To see what one would earn, fill in irr_table.powers_mw.", styles.NOTE)
    return sheet


def axis_title(name: str, units: Units = MEGA) -> str:
    label, unit, _ = units.quantity(name)
    return f"{label}, {unit}" if styles.unit_label(unit) else label


def header_of(name: str, units: Units = MEGA) -> str:
    """For a row or column whose cells show their own percent signs."""
    return axis_title(name, units).removesuffix(", %")


def cells_of(values: Sequence[Value], name: str = "") -> list[Cell]:
    """Text is taken for the user's own, unless the column `name` holds words of ours."""
    ours = name in ("input", "scenario", "method", "source", "forecaster", "horizon", "sky", "problems")
    return [styles.UNDEFINED if pd.isna(one) else str(one) if ours else styles.input_cell(one) for one in values]
