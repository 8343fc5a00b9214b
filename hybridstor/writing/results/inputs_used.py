"""The results' record of every input and series that was used, and where each came from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from hybridstor.language import Message, msg, unit_words
from hybridstor.model.finance.statements import LEDGER
from hybridstor.model.project.inputs import ASSETS, GROUPS, INPUTS, keys_of
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import BAND, HISTORIES, SERIES
from hybridstor.studies.shared.idle import is_idle
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.cells import input_shown
from hybridstor.writing.sheets.layout import Area, Formula, Sheet, Validation

_OF_A_LOAD = ("load", "ev")
_TITLE = msg("Inputs used")
_FLAG = styles.number("flag", styles.NOTE)
_VALUE, _AS_RUN, _CHANGED, _NEEDS_RUN = 2, 5, 6, 7
_HEADERS = {0: styles.HEADER, 1: styles.HEADER, 3: replace(styles.HEADER, align="center"), 4: styles.HEADER}


@dataclass(frozen=True)
class InputsUsed:
    """The sheet, with references for other sheets' formulas: each input's cell, always in MW, and the flags."""

    sheet: Sheet
    cells: dict[str, str]
    changed: str
    needs_run: str


def inputs_used(
    project: Project, *, live: bool, varied: tuple[str, ...], watched: Mapping[str, object], title: Message = _TITLE
) -> InputsUsed:
    """With `live`, the cash flow's formulas read this sheet, so it also flags the cells that have been changed."""
    headers = [msg("Input"), msg("Key"), msg("Value"), msg("Unit"), msg("Source")]
    if live or watched:
        headers += [msg("As run"), msg("Changed"), msg("Needs a run")]
    folded: set[int] = set()
    sheet = Sheet(
        title, (32, 33, 23, 15, 18, 23, 10, 12)[: len(headers)], frozen=(4, 0), landscape=False, folded=folded
    )
    sheet.put(0, 0, title, styles.TITLE)
    if live:
        note = msg(
            "Change a shaded cell and the cash flow follows. Any other input needs a new run, and a check says so."
        )
        sheet.put_paragraph(1, note, styles.WRAPPED_NOTE)
    sheet.put(2, 0, msg("Rows that this project does not use are hidden."), styles.NOTE)
    for column, header in enumerate(headers):
        sheet.put(3, column, header, _HEADERS.get(column, styles.RIGHT_HEADER))
    cells, row = {}, 4
    for prefix, group in GROUPS.items():
        sheet.put_band(row, group.title, styles.SECTION)
        heading = row
        for key in keys_of(prefix):
            row += 1
            cells[key] = Area(row, _VALUE).reference(sheet.name)
            if not _input_row(sheet, row, key, project, live, varied):
                folded.add(row)
        row += 1
        if _is_unused(project, prefix, varied) or folded.issuperset(range(heading + 1, row)):
            folded.update(range(heading, row))
    sheet.put_band(row, msg("Series"), styles.SECTION)
    for needed in (name for name in project.series if name in (*project.series_needed, *HISTORIES, *BAND)):
        row += 1
        series, kind = project.series[needed], SERIES[needed]
        sheet.put(row, 0, kind.label, styles.TEXT)
        sheet.put(row, 1, needed, styles.NOTE)
        sheet.put_paragraph(row, series.describe(project.site.timezone), styles.WRAPPED, column=2)
    if watched:
        row += 1
        sheet.put_band(row, msg("The workbook's own cells, and the sums of its series' columns"), styles.SECTION)
        for reference, held in watched.items():
            row += 1
            _watch_row(sheet, row, reference, held)
    changed, needs_run = (Area(4, column, row - 3).reference(sheet.name) for column in (_CHANGED, _NEEDS_RUN))
    return InputsUsed(sheet, cells, changed, needs_run)


def _is_unused(project: Project, prefix: str, varied: tuple[str, ...]) -> bool:
    """A group of inputs for equipment or a demand that the project lacks, in which nothing is stated."""
    is_lacking = (prefix in ASSETS and prefix not in project.assets) or (prefix in _OF_A_LOAD and not project.has_load)
    return is_lacking and all(project.is_default(key) and key not in varied for key in keys_of(prefix))


def _watch_row(sheet: Sheet, row: int, reference: str, held: object) -> None:
    then = Area(row, _AS_RUN).reference()
    sheet.put(row, 1, reference, styles.NOTE)
    # TRUE is shown in the user's language, so it is compared as itself and not as text.
    cell = Formula(f"={held}".upper(), int(held)) if isinstance(held, bool) else held
    sheet.put(row, _AS_RUN, cell if isinstance(cell, Formula | str | float | int) else None, styles.NOTE)
    same = f"ABS(SUM({reference})-{then})<=ABS({then})*1E-10" if ":" in reference else f'{reference}&""={then}&""'
    sheet.put(row, _CHANGED, Formula(f"=IFERROR(IF({same},0,1),1)", 0), _FLAG)
    sheet.put(row, _NEEDS_RUN, Formula(f"={Area(row, _CHANGED).reference()}", 0), _FLAG)


def _input_row(sheet: Sheet, row: int, key: str, project: Project, live: bool, varied: tuple[str, ...]) -> bool:
    """Whether it is worth showing."""
    declared, is_varied = INPUTS[key], key in varied
    editable = live and project.is_money_only(key) and key in LEDGER.cells_read
    cell = msg("varied") if is_varied else input_shown(declared, project.value(key))
    sheet.put(row, 0, declared.label, styles.TEXT)
    sheet.put(row, 1, key, styles.NOTE)
    sheet.put(row, _VALUE, cell, styles.input_style(declared, styles.EDITABLE if editable else styles.WRAPPED))
    sheet.put(row, 3, unit_words(declared.unit) or None, replace(styles.NOTE, align="center"))
    sheet.put(row, 4, None if is_varied else project.places.get(key, msg("default")), styles.NOTE)
    if editable:
        sheet.validations[row, _VALUE] = Validation.of(declared)
    if live:
        sheet.put(row, _AS_RUN, cell, styles.input_style(declared, styles.WRAPPED_NOTE))
        # Joined to "", an empty cell differs from a zero.
        now, then = (Area(row, column).reference() + '&""' for column in (_VALUE, _AS_RUN))
        sheet.put(row, _CHANGED, Formula(f"=IF({now}={then},0,1)", 0), _FLAG)
        if not editable:
            sheet.put(row, _NEEDS_RUN, Formula(f"={Area(row, _CHANGED).reference()}", 0), _FLAG)
    # A default with no effect, such as a tilt of 0 beside a PV series, would be taken for an assumption.
    is_idle_default = not varied and project.is_default(key) and is_idle(project, key)
    return editable or not (cell is None or is_idle_default)
