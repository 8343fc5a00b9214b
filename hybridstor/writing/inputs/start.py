"""The Start sheet: what a workbook is, how to go on, and its key figures as live formulas.

Nothing reads this sheet, so its formulas cannot be circular. Each is given its ranges, which LibreOffice needs and
which spare Excel a recalculation at every change. None is an array or spills.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from hybridstor.language import Text, joined, msg, unit_words
from hybridstor.model.finance.accounts import discount_rate
from hybridstor.model.project.declare import Kind, column_title
from hybridstor.model.project.inputs import ALTERNATIVES, ASSETS, GROUPS, INPUTS, START_HERE
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import SERIES
from hybridstor.studies.shared.quantities import FIGURES
from hybridstor.writing.inputs.in_view import has_value
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.layout import Formula, Sheet

TITLE = msg("Start")
_STEPS = (
    msg("1. Type your project's values in the shaded cells of Site, Components and Finance. Links are below."),
    msg("2. Put your own prices and output in Prices and Resource: paste them, or press Import data or Download."),
    msg("3. Press Check inputs, and then Run, on the hybridstor tab. In a terminal, it is hybridstor run."),
    msg("4. Try Size, Sensitivity, Scenarios and Risk, and press Report for the paper. Backtest needs past prices."),
)
_ERRORS = {
    msg("#NAME?"): msg(
        "The add-in is not loaded, or the workbook comes from another computer. Install the add-in, and press Repair "
        "links. Your inputs are safe, and hybridstor run needs no add-in."
    ),
    msg("#VALUE!"): msg("An input or a series is missing or wrong. The check above says which."),
    msg("#NUM!"): msg("The figure does not exist, such as the IRR of a project that never pays."),
    msg("#N/A"): msg("Python did not answer: press Doctor. Excel for macOS has the buttons, but not the formulas."),
}
_MAIN_INPUTS = (
    *("site.export_limit_mw", "ev.chargers", "load.household_mwh", "pv.capacity_mw", "pv.capex_per_kw"),
    *("wind.capacity_mw", "wind.capex_per_kw", "battery.power_mw", "battery.duration_h", "battery.capex_per_kwh"),
    *("battery.life_years", "finance.discount_rate", "finance.inflation", "tax.rate", "debt.tenor_years"),
)
# Cases that differ only in costs share one dispatch, so a grid of these takes about as long as one valuation.
_GRID_INPUTS = (
    *("pv.capex_per_kw", "wind.capex_per_kw", "battery.capex_per_kwh", "pv.opex_per_kw_year", "wind.opex_per_kw_year"),
    *("battery.opex_per_kwh_year", "battery.opex_per_kw_year", "battery.capex_per_kw"),
)
_GRID_STEP = 0.2
_OWN_FUNCTIONS = {"irr": "HYBRID_IRR", "npv": "HYBRID_NPV", "lcoe": "HYBRID_LCOE"}
_CHECK_LINES, _THREE_LINES_POINTS, _TWO_LINES_POINTS = 3, 42, 29


class Mirrored(NamedTuple):
    """A cell of another sheet, and what it holds."""

    reference: str
    value: float | Text | None

    def formula(self, if_empty: Text = "") -> Formula:
        shown = if_empty if self.value is None else self.value
        return Formula(f'=IF({self.reference}="",{{empty}},{self.reference})', shown, {"empty": if_empty})


class InputCells(NamedTuple):
    value: Mirrored
    unit: Mirrored | None


@dataclass(frozen=True)
class Start:
    """`ranges` are the formulas' arguments, `main` the keys to link to, and `origins` the notes beside the series."""

    title: Text
    paragraphs: Sequence[Text]
    ranges: Sequence[str]
    cells: Mapping[str, InputCells]
    main: Sequence[str]
    origins: Mapping[str, Mirrored]


def main_inputs(project: Project) -> tuple[str, ...]:
    """For a workbook that names none. A blank one gets those that most projects start with."""
    if not project.can_be_valued:
        return tuple(key for key in _MAIN_INPUTS if not key.startswith(("ev.", "load.", "tax.", "debt.")))
    keys = (key if has_value(project, key) else ALTERNATIVES.get(key, key) for key in _MAIN_INPUTS)
    return tuple(key for key in keys if has_value(project, key))


def start_sheet(start: Start, project: Project) -> Sheet:
    sheet = Sheet(TITLE, (44, *[15] * 6), landscape=False)
    sheet.put(0, 0, start.title, styles.TITLE)
    sheet.put(1, 0, START_HERE, styles.NOTE)
    for row, paragraph in enumerate(filter(None, start.paragraphs), 2):
        sheet.put_paragraph(row, paragraph, styles.WRAPPED)
    ranges = ",".join(start.ranges)
    for row, step in enumerate(_STEPS, _section(sheet, msg("Steps"))):
        sheet.put_paragraph(row, step, styles.WRAPPED)
    _figures(sheet, project, ranges)
    _inputs(sheet, {key: start.cells[key] for key in start.main if key in start.cells})
    _series(sheet, start.origins)
    _check(sheet, ranges)
    _grid(sheet, project, start.cells, ranges)
    for row, (error, meaning) in enumerate(_ERRORS.items(), _section(sheet, msg("If a formula shows an error"))):
        sheet.put(row, 0, msg("{error} means:", error=error), styles.TEXT)
        sheet.put_paragraph(row, meaning, styles.WRAPPED_NOTE, 1)
    return sheet


def _section(sheet: Sheet, title: Text) -> int:
    """Gives the first row under its heading."""
    row = sheet.extent.rows + 1
    sheet.put_band(row, title, styles.SECTION)
    return row + 1


def _figures(sheet: Sheet, project: Project, ranges: str) -> None:
    is_discounted = discount_rate(project) is not None or not project.can_be_valued
    has_debt = bool(project.debt.tenor_years and project.debt.max_gearing)
    generates = project.pv.is_present or bool(project.wind.capacity_mw or project.wind.turbines)
    applies = {"irr": True, "npv": is_discounted, "equity_irr": has_debt, "min_dscr": has_debt, "capex": True}
    applies["lcoe"] = is_discounted and generates
    names = [name for name in applies if applies[name]]
    for row, name in enumerate(names, _section(sheet, msg("Key figures: live formulas, which follow your inputs"))):
        figure = FIGURES[name]
        call = f"{_OWN_FUNCTIONS[name]}({ranges})" if name in _OWN_FUNCTIONS else f'HYBRID_RESULT("{name}",{ranges})'
        unit = unit_words(figure.unit) if figure.unit.startswith("EUR") else None
        sheet.put(row, 0, joined([figure.label, unit], ", "), styles.TEXT)
        sheet.put(row, 1, Formula(f"={call}", ""), replace(styles.number(figure.unit), bold=True, align="center"))
        sheet.put_paragraph(row, figure.help, styles.WRAPPED_NOTE, 2)


def _link(sheet: Sheet, row: int, words: Text, name: str, target: Mirrored) -> None:
    """Through a defined name, which follows its cell when rows are inserted."""
    name = f"go_to_{name.replace('.', '_')}"
    sheet.names[name], sheet.links[row, 0] = target.reference, name
    sheet.put(row, 0, words, styles.LINK)


def _inputs(sheet: Sheet, inputs: Mapping[str, InputCells]) -> None:
    first = _section(sheet, msg("Main inputs of the base case: click a name to go to its cell"))
    for row, (key, cells) in enumerate(inputs.items(), first):
        declared, prefix = INPUTS[key], key.partition(".")[0]
        _link(sheet, row, joined([ASSETS.get(prefix, GROUPS[prefix].title), declared.label], ": "), key, cells.value)
        if declared.kind is Kind.COLUMN:
            sheet.put(row, 1, msg("a table"), replace(styles.NOTE, align="center"))
            continue
        style = styles.input_style(declared, styles.TEXT)
        shown_as = style.number_format.replace("@", "General")  # formatted as text, a formula would show itself
        sheet.put(
            row, 1, cells.value.formula(declared.when_empty), replace(style, number_format=shown_as, align="center")
        )
        if cells.unit and declared.unit not in ("", "%", "yes/no"):
            sheet.put(row, 2, cells.unit.formula(), styles.NOTE)


def _series(sheet: Sheet, origins: Mapping[str, Mirrored]) -> None:
    first = _section(sheet, msg("Series: real data or a sample"))
    for row, (name, origin) in enumerate(origins.items(), first):
        _link(sheet, row, SERIES[name].label, name, origin)
        sheet.put_paragraph(row, origin.formula(), styles.WARNING, 1)
        sheet.heights[row] = _TWO_LINES_POINTS
    note = msg("The check below, and every run, warns of any generated sample in the series that are used.")
    sheet.put_paragraph(first + len(origins), note, styles.WRAPPED_NOTE)


def _check(sheet: Sheet, ranges: str) -> None:
    first = _section(sheet, msg("Check: the first lines of HYBRID_CHECK. Check inputs lists them all"))
    call = f"HYBRID_CHECK({ranges})"
    verdict = Formula(f'=SUBSTITUTE(INDEX({call},1,1),"Warning",{{warning}})', "", {"warning": msg("Warning")})
    sheet.put(first, 0, verdict, replace(styles.TEXT, bold=True))
    for line in range(_CHECK_LINES):
        sheet.put_paragraph(first + line, Formula(f'=IFERROR(INDEX({call},{line + 1},2),"")', ""), styles.WARNING, 1)
        sheet.heights[first + line] = _THREE_LINES_POINTS


def _grid(sheet: Sheet, project: Project, cells: Mapping[str, InputCells], ranges: str) -> None:
    """Each cell picks from one table, which is remembered. LibreOffice would drop an array formula's stored values."""
    costs = {}
    for key in _GRID_INPUTS if project.can_be_valued else ():
        is_in_use = key.partition(".")[0] in project.assets and project.value(key) and project.is_money_only(key)
        if is_in_use and key in cells and cells[key].value.value == project.value(key):  # and so in its own unit
            costs[key] = cells[key].value
    if len(costs) < 2:
        return
    down, across, *_ = costs
    row = _section(sheet, msg("IRR at lower and higher costs"))
    sheet.put(row, 0, msg("Lower and higher by"), styles.TEXT)
    step = sheet.put(row, 1, _GRID_STEP, replace(styles.EDITABLE, number_format="0%")).reference()

    def tried(cost: Mirrored) -> list[Formula]:
        value = float(str(cost.value))
        lower = Formula(f"={cost.reference}*(1-{step})", value * (1 - _GRID_STEP))
        higher = Formula(f"={cost.reference}*(1+{step})", value * (1 + _GRID_STEP))
        return [lower, Formula(f"={cost.reference}", value), higher]

    def title(key: str) -> Text:
        return joined([ASSETS[key.partition(".")[0]], column_title(INPUTS[key])], ": ")

    top, header = row + 2, replace(styles.SECTION, number_format="#,##0.0", align="right")
    sheet.put(top - 1, 1, title(across), styles.NOTE)
    sheet.put(top, 0, title(down), replace(styles.WRAPPED_NOTE, align="right"))
    rows = sheet.put_column(top + 1, 0, tried(costs[down]), header)
    columns = sheet.put_row(top, 1, tried(costs[across]), header)
    table = f'HYBRID_TABLE("irr",{ranges},"{down}",{rows.reference()},"{across}",{columns.reference()})'
    under_headers = range(2, 2 + rows.rows), range(2, 2 + columns.columns)
    grid = [[Formula(f"=INDEX({table},{i},{j})", "") for j in under_headers[1]] for i in under_headers[0]]
    sheet.heat_maps.append((sheet.put_rows(top + 1, 1, grid, styles.number("%")), styles.HEAT))
    if project.battery.is_present:
        sheet.put(top + 1 + rows.rows, 0, msg("For other sizes of battery, press IRR table."), styles.NOTE)
