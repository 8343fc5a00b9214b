"""A sweep's cases as a list, and its figures as heat maps over the varied inputs."""

from collections.abc import Sequence

from hybridstor.language import Key, Text, Voice, msg
from hybridstor.model.project.inputs import INPUTS
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.quantities import quantity
from hybridstor.studies.shared.results import Results
from hybridstor.writing.results.sections import put_heading, put_heat_map, put_status, put_warnings
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.cells import cells_of, unit_label
from hybridstor.writing.sheets.layout import Sheet

_CASES, _GRID = msg("Sweep"), msg("IRR table")
GRID_NAME = _GRID.english


def sweep_summary(project: Project, sweep: Results, source: str) -> Sheet:
    down, *across = map(Key, sweep.varied)
    title = (
        msg("A sweep of {key} by {other}", key=down, other=across[0]) if across else msg("A sweep of {key}", key=down)
    )
    sheet = Sheet(msg("Summary"), (130,))
    put_heading(sheet, title, project, source)
    put_warnings(sheet, 3, sweep.cautions)
    return sheet


def cases_sheet(sweep: Results) -> Sheet:
    table = sweep.tables["sweep"]
    sheet = Sheet(_CASES, [14] * table.shape[1], frozen=(4, len(sweep.varied)), pages_wide=-(-table.shape[1] // 14))
    sheet.put(0, 0, _CASES, styles.TITLE)
    for column, name in enumerate(table):
        is_varied, unit, values = name in sweep.varied, quantity(name).unit, table[name]
        label: Text = name if is_varied else quantity(name).label
        style = styles.input_style(INPUTS[name], styles.TEXT) if is_varied else styles.number(unit, values=values)
        sheet.put_column(2, column, [label, unit_label(unit)], styles.COLUMN_HEADER)
        sheet.put_column(4, column, cells_of(values.tolist(), sweep.labels), style)
    return sheet


def grid_sheet(sweep: Results, figures: Sequence[str], voice: Voice, changed_flags: str | None = None) -> Sheet:
    """One heat map under another."""
    table = sweep.tables["sweep"]
    across = table[sweep.varied[1]].nunique() if sweep.varied[1:] else 1
    sheet = Sheet(_GRID, (26, *[14] * max(across, 5)), landscape=across > 6)
    sheet.put(0, 0, _GRID, styles.TITLE)
    put_status(sheet, 1, changed_flags)
    row = 3
    for name in figures:
        row = put_heat_map(sheet, row, table, sweep.varied, name, voice, sweep.remarks.get(name, ""))
    return sheet


def no_grid_sheet() -> Sheet:
    sheet = Sheet(_GRID, (90,))
    sheet.put(0, 0, _GRID, styles.TITLE)
    note = msg("There is no battery. To see what one would earn, fill in {key}.", key=Key("irr_table.powers_mw"))
    sheet.put(1, 0, note, styles.NOTE)
    return sheet
