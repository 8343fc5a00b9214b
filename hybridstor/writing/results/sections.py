"""The sections that several sheets of results have. Those that return a number give the next free row."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from hybridstor.language import UNDEFINED, Message, Text, Voice, joined, msg
from hybridstor.model.project.inputs import INPUTS
from hybridstor.model.project.project import Project
from hybridstor.model.project.timeline import clock
from hybridstor.studies.shared.quantities import Quantity, quantity
from hybridstor.version import __version__
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.cells import axis_title, cells_of, in_units, unit_label, unit_of
from hybridstor.writing.sheets.layout import Area, Cell, Formula, Sheet, Style

_RATE = Quantity(msg("Discount rate"), "%", msg("As stated, or else the WACC."))
_CURRENT = msg("Values for the inputs as run.")
_STALE = msg("Out of date: an input has been changed since this was calculated. Run again.")


def put_heading(sheet: Sheet, title: Text, project: Project, source: str, first: Text | None = None) -> None:
    sheet.put(0, 0, title, styles.TITLE)
    sentences = [msg("From {source}, by hybridstor {version}.", source=source, version=__version__)]
    if project.workbook.scenario:
        sentences.insert(0, msg("Scenario: {name}.", name=project.workbook.scenario))
    if prices := project.series.get("price"):
        start, end = (
            clock(time_s, project.site.timezone) for time_s in (prices.timeline.start_s, prices.timeline.end_s)
        )
        sentences.append(msg("Prices from {start} to {end}.", start=start, end=end))
    sentences.append(msg("Fingerprint of the inputs: {fingerprint}.", fingerprint=project.fingerprint))
    sheet.put_paragraph(1, joined([first, *sentences]), styles.WRAPPED_NOTE)


def put_status(sheet: Sheet, row: int, changed_flags: str | None) -> None:
    """`changed_flags` is the range that tells when a sheet's values have gone stale."""
    if changed_flags:
        text = f"=IF(SUM({changed_flags})=0,{{current}},{{stale}})"
        sheet.put_paragraph(row, Formula(text, _CURRENT, {"current": _CURRENT, "stale": _STALE}), styles.NOTE)
        sheet.alarms.append((Area(row, 0), _CURRENT))


def put_warnings(sheet: Sheet, row: int, warnings: Sequence[Text]) -> None:
    sheet.put_band(row, msg("Warnings"), styles.SECTION)
    for number, warning in enumerate(warnings or [msg("None.")], row + 1):
        sheet.put_paragraph(number, warning, styles.WARNING if warnings else styles.WRAPPED)


def put_figures(sheet: Sheet, row: int, title: Message, cells: Mapping[str, Cell], voice: Voice) -> int:
    sheet.put_band(row, title, styles.SECTION)
    for number, (name, cell) in enumerate(cells.items(), row + 1):
        put_figure(sheet, number, name, cell, voice)
    return row + len(cells) + 2


def put_figure(
    sheet: Sheet,
    row: int,
    name: str,
    cell: Cell,
    voice: Voice,
    look: Style = styles.TEXT,
    money_format: str = "",
    *,
    explained: bool = True,
) -> None:
    """Its label and value and, if it is to be `explained`, its unit and meaning."""
    label, unit, help = _RATE if name == "rate" else quantity(name)
    if (factor := voice.factor(unit)) != 1:
        unit, cell = voice.unit(unit), _times(cell, factor)
    value = cell.value if isinstance(cell, Formula) else cell
    style = styles.number(unit, styles.NOTE)
    if isinstance(value, int | float):
        style = styles.number(unit, replace(look, bold=True), value)
    if name in INPUTS:
        style = styles.input_style(INPUTS[name], style)
    elif unit == "EUR" and money_format:
        style = replace(style, number_format=money_format)
    sheet.put(row, 0, label, look)
    sheet.put(row, 1, UNDEFINED if cell is None else cell, style)
    if explained:
        sheet.put(row, 2, unit_label(unit.strip("%")), replace(styles.NOTE, align="center"))
        sheet.put_paragraph(row, help, styles.WRAPPED_NOTE, column=3)


def _times(cell: Cell, factor: float) -> Cell:
    if isinstance(cell, Formula):
        text = f"=IFERROR({cell.text[1:]}*{factor:g},{{undefined}})"
        value = cell.value if isinstance(cell.value, Text) else cell.value * factor
        return Formula(text, value, {**cell.words, "undefined": UNDEFINED})
    return cell * factor if isinstance(cell, int | float) else cell


def put_heat_map(
    sheet: Sheet, row: int, table: pd.DataFrame, varied: Sequence[str], name: str, voice: Voice, remark: Text = ""
) -> int:
    """`table` has every combination of the one or two `varied` inputs, in order."""
    down, *across = varied
    table = table.assign(**{column: in_units(column, table[column], voice) for column in (*varied, name)})
    columns = table[across[0]].unique().tolist() if across else [None]
    rows = table[down].tolist()[:: len(columns)]
    sheet.put_band(row, axis_title(name, voice), styles.SECTION)
    sheet.put_paragraph(row + 1, joined([quantity(name).help, remark]), styles.WRAPPED_NOTE)
    sheet.put(row + 3, 0, axis_title(down, voice), replace(styles.RIGHT_HEADER, wrap=True))
    if across:
        sheet.put(row + 2, 1, axis_title(across[0], voice), Style(bold=True))
        sheet.put_row(row + 3, 1, cells_of(columns, {}), styles.input_style(INPUTS[across[0]], styles.HEADER))
    else:
        sheet.put(row + 3, 1, quantity(name).label, styles.RIGHT_HEADER)
    sheet.put_column(row + 4, 0, cells_of(rows, {}), styles.input_style(INPUTS[down], styles.SECTION))
    grid = [cells_of(values, {}) for values in table[name].to_numpy().reshape(len(rows), -1).tolist()]
    area = sheet.put_rows(row + 4, 1, grid, styles.number(unit_of(name, voice), Style(border="box")))
    sheet.heat_maps.append((area, styles.HEAT[:: -1 if name.startswith("lcoe") else 1]))
    return row + len(rows) + 5
