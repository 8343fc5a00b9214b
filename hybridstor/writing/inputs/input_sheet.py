"""A sheet of inputs: a section for each subject, with what the project uses in view and the rest folded under it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from hybridstor.language import Numeral, Text, Voice, joined, msg, unit_words
from hybridstor.model.project.declare import Input, Kind, Value, as_text, column_title
from hybridstor.model.project.inputs import ALTERNATIVES, CHOICES, GROUPS, INPUTS, keys_of
from hybridstor.model.project.project import Project
from hybridstor.writing.inputs.start import InputCells, Mirrored
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.cells import input_cell, input_in_units, input_text
from hybridstor.writing.sheets.input_tables import CURVE, Table, tables_of
from hybridstor.writing.sheets.layout import Area, Cell, Sheet, Validation

THE_TEMPLATE = msg("the template")
# Only the headings are translated. The tabs stay in English, so that formulas serve in either language.
HEADINGS = {"Site": msg("Site"), "Components": msg("Components"), "Finance": msg("Finance")}
HEADINGS |= {"Prices": msg("Prices"), "Resource": msg("Resource")}
# The reader knows these two by their first words.
_TABLES = msg("Tables: fill each column from the top. For more rows, insert them at the end")
_CURVE = msg("Price curve: fill in the columns, or paste a forecaster's table under this line, with its headers")
_SUBHEADING = replace(styles.TEXT, colour=styles.NAVY, fill="#F2F5FA")
_CLOSED = replace(styles.SECTION, bold=False, colour=styles.GREY, fill="#EDEDED")
_TITLE = replace(styles.WRAPPED, bold=True, align="right", border="box")
_HELP = replace(styles.WRAPPED_NOTE, size=9, border="box")
_KEY = replace(styles.NOTE, size=8, align="right")
_HEADER_ROW, _TABLE_WIDTH, _HELP_WIDTH = 3, 18, 72
_LONE_HELP_SPAN = 3  # the help of a table that has one column need not be so narrow


@dataclass(frozen=True)
class Columns:
    """Where each part of an input's row goes. A user's sheet may have lost those that are None."""

    label: int | None
    key: int
    value: int
    unit: int | None
    if_empty: int | None
    help: int | None
    tables: range
    scenarios: Mapping[str, int] = field(default_factory=dict)
    help_span: int = 1


class InputRows:
    """Writes sections down a sheet from `row`. `cells` then has where each input went."""

    def __init__(self, sheet: Sheet, row: int, columns: Columns, project: Project, shown: Collection[str]) -> None:
        self.sheet, self.cells = sheet, dict[str, InputCells]()
        self._row, self.columns, self._project, self._shown = row, columns, project, shown
        self._folded = sheet.folded = set[int]()

    def put_sections(self, keys: Collection[str]) -> None:
        # The curve comes last, so that a table of any length can be pasted.
        for prefix in sorted(GROUPS, key=lambda prefix: prefix == "curve"):
            if own := [key for key in keys_of(prefix) if key in keys]:
                self._section(GROUPS[prefix].title, own)

    def _section(self, title: Text, keys: Sequence[str]) -> None:
        rows = [key for key in keys if INPUTS[key].kind is not Kind.COLUMN]
        tables = list(tables_of(keys, len(self.columns.tables)))
        has_curve = CURVE in tables
        is_open = any(key in self._shown for key in keys)
        open_rows = [key for key in rows if key in self._shown or (is_open and has_curve)]
        open_tables = [table for table in tables if is_open and (has_curve or self._is_shown(table))]
        self.sheet.put_band(self._next_row(), title, styles.SECTION if is_open else _CLOSED)
        self._inputs(open_rows, open_tables)
        other_rows = [key for key in rows if key not in open_rows]
        other_tables = [table for table in tables if table not in open_tables]
        if is_open and (other_rows or other_tables):
            more = msg("More inputs: press + in the margin")
            self.sheet.put(self._next_row(), 0, more, styles.NOTE)
        with self._folding():
            self._inputs(other_rows, other_tables)

    def _is_shown(self, table: Table) -> bool:
        return any(key in self._shown for key in table.keys)

    def _next_row(self, count: int = 1) -> int:
        self._row += count
        return self._row - count

    @contextmanager
    def _folding(self) -> Iterator[None]:
        first = self._row
        yield
        self._folded.update(range(first, self._row))

    def _inputs(self, keys: Sequence[str], tables: Sequence[Table]) -> None:
        for key in keys:
            self._input_row(key)
        for table in tables:
            self._table(table)
            for name in self._project.scenarios:
                self._scenario_table(table, name)

    def _input_row(self, key: str) -> None:
        row, columns, project = self._next_row(), self.columns, self._project
        spelling, declared, value = input_in_units(key, _stated(project, key), project.voice)
        is_fixed = key == "workbook.format_version"
        unit = unit_words(declared.unit)
        beside = (
            (columns.label, declared.label, styles.WRAPPED),
            (columns.key, spelling, styles.NOTE),
            (columns.unit, unit, replace(styles.TEXT, align="center")),
            (columns.if_empty, None if is_fixed else if_empty(declared), styles.WRAPPED_NOTE),
        )
        for column, words, style in beside:
            if column is not None:
                self.sheet.put(row, column, words or None, style)
        if columns.help is not None:
            self.sheet.put_paragraph(row, _help(project, key), styles.WRAPPED_NOTE, columns.help, columns.help_span)
        values = {columns.value: value}
        if not key.startswith("workbook."):
            values |= {column: self._in_scenario(name, key) for name, column in columns.scenarios.items()}
        style = styles.input_style(declared, styles.TEXT if is_fixed else styles.EDITABLE)
        for column, own in values.items():
            wraps = declared.kind in (Kind.TEXT, Kind.NUMBERS)
            self.sheet.put(row, column, _cell(declared, own), replace(style, wrap=wraps))
            self.sheet.validations[row, column] = _validation(declared)
        self.cells[key] = InputCells(
            self._mirrored(row, columns.value, _cell(declared, value)),
            None if columns.unit is None else self._mirrored(row, columns.unit, unit),
        )

    def _mirrored(self, row: int, column: int, cell: float | Text | None) -> Mirrored:
        return Mirrored(Area(row, column).reference(self.sheet.name), cell)

    def _in_scenario(self, name: str, key: str) -> Value:
        """None where it keeps the base case's, and a word where it asks for the default."""
        own, voice = self._project.by_scenario[name].values, self._project.voice
        if key not in own or own[key] == self._project.value(key):
            return None
        if own[key] is None:  # as is the alternative of an input that it states, which needs no word
            return None if own.get(ALTERNATIVES.get(key, "")) is not None else voice.say(msg("empty"))
        return input_in_units(key, own[key], voice)[2]

    def _table(self, table: Table) -> None:
        project, is_curve = self._project, table is CURVE
        voice = Voice(project.voice.language) if is_curve else project.voice  # prices are always for a MWh
        self.sheet.put_band(self._next_row(), _CURVE if is_curve else _TABLES, _SUBHEADING)
        row, values = self._next_row(3), {}
        for column, key in enumerate(table.keys, 0 if is_curve else self.columns.tables.start):
            spelling, declared, value = input_in_units(key, _stated(project, key), voice)
            self.sheet.put(row, column, column_title(declared), _TITLE)
            span = len(self.columns.tables[:_LONE_HELP_SPAN]) if len(table.keys) == 1 else 1
            self.sheet.put_paragraph(row + 1, _help(project, key), _HELP, column, span)
            self.sheet.put(row + 2, column, spelling, _KEY)
            self.cells[key] = InputCells(self._mirrored(row + 3, column, None), None)
            values[column] = declared, value
        self._values(table, values)

    def _scenario_table(self, table: Table, name: str) -> None:
        """Under the base case's. A curve is given whole."""
        if not (keys := [key for key in table.keys if self._in_scenario(name, key) is not None]):
            return
        case, is_curve = self._project.unchecked_in(name), table is CURVE
        voice = Voice(case.voice.language) if is_curve else case.voice
        self.sheet.put_band(self._next_row(), f"curve ({name})" if is_curve else _TABLES, _SUBHEADING)
        row, values = self._next_row(), {}
        for column, key in enumerate(table.keys, 0 if is_curve else self.columns.tables.start):
            if case.value(key) if is_curve else key in keys:
                spelling, declared, value = input_in_units(key, case.value(key), voice)
                self.sheet.put(row, column, spelling if is_curve else f"{spelling} ({name})", replace(_KEY, wrap=True))
                values[column] = declared, value or (voice.say(msg("empty")),)
        self._values(table, values)

    def _values(self, table: Table, columns: Mapping[int, tuple[Input, Value]]) -> None:
        """One empty row stays in view under the last value."""
        items = {column: value if isinstance(value, tuple) else () for column, (_, value) in columns.items()}
        filled = max(map(len, items.values()))
        length = max(table.rows, filled)
        first = self._next_row(length)
        for column, (declared, _) in columns.items():
            cells = [_cell(declared.item, item) if as_text(item) else None for item in items[column]]
            style = replace(styles.input_style(declared.item, styles.EDITABLE), wrap=declared.of_text)
            self.sheet.put_column(first, column, [*cells, *[None] * (length - len(cells))], style)
            if declared.choices:
                self.sheet.validations |= {(row, column): _validation(declared.item) for row in range(first, self._row)}
        if table.label(1) and self.columns.label is not None:
            labels: list[Cell] = [table.label(number) for number in range(1, length + 1)]
            self.sheet.put_column(first, self.columns.label, labels, styles.NOTE)
        if filled:
            self._folded.update(range(first + filled + 1, self._row))


def input_sheet(name: str, project: Project, shown: Collection[str]) -> InputRows:
    keys = [key for prefix, group in GROUPS.items() if group.sheet == name for key in keys_of(prefix)]
    scenarios = [one for one in project.scenarios if not project.by_scenario[one].values.keys().isdisjoint(keys)]
    headers: list[Cell] = [msg("Input"), msg("Key"), msg("Value"), *scenarios]
    headers += [msg("Unit"), msg("If empty"), msg("Help")]
    last = len(headers) - 1
    # A wide table needs narrow columns, over several of which the help is then spread.
    width = max(len(headers), *(2 + len(table.keys) for table in tables_of(keys, len(keys)) if table is not CURVE))
    help_span = min(width - last, _HELP_WIDTH // _TABLE_WIDTH)
    widths = (38, 31, *[_TABLE_WIDTH] * (last - 2), *[_HELP_WIDTH / help_span] * (width - last))
    sheet = Sheet(name, widths, frozen=(_HEADER_ROW + 1, 0), named_columns=width)
    sheet.put(0, 0, HEADINGS[name], styles.TITLE)
    note = msg(
        "Type in the shaded cells. A grey heading is a subject that this project does not use: press + in the margin "
        "to open it. You may add rows, notes, formulas and sheets, but keep the keys and this sheet's name. For a "
        "scenario, insert a column after Value and head it with a name."
    )
    sheet.put_paragraph(1, note, styles.WRAPPED_NOTE, columns=last + help_span)
    sheet.put_row(_HEADER_ROW, 0, [*headers, *[None] * (width - len(headers))], styles.HEADER)
    sheet.put_row(_HEADER_ROW, 2, headers[2:-3], styles.RIGHT_HEADER)
    sheet.put(_HEADER_ROW, last - 2, headers[-3], replace(styles.HEADER, align="center"))
    columns = Columns(
        label=0,
        key=1,
        value=2,
        unit=last - 2,
        if_empty=last - 1,
        help=last,
        tables=range(2, width),
        scenarios={one: column for column, one in enumerate(scenarios, 3)},
        help_span=help_span,
    )
    rows = InputRows(sheet, _HEADER_ROW + 1, columns, project, shown)
    rows.put_sections(keys)
    return rows


def _stated(project: Project, key: str) -> Value:
    return project.value(key) if key in project.places else None


def _cell(declared: Input, value: Value) -> float | Text | None:
    return CHOICES[str(value)] if value in declared.choices else input_cell(value)


def _validation(declared: Input) -> Validation:
    rule = Validation.of(declared)
    return replace(rule, choices=tuple(map(CHOICES.__getitem__, declared.choices))) if declared.choices else rule


def _help(project: Project, key: str) -> Text:
    """With the source of the template's value, unless the user has replaced that."""
    if key in project.sources and project.places.get(key) == THE_TEMPLATE:
        return joined([INPUTS[key].help, msg("Source: {source}", source=project.sources[key])])
    return INPUTS[key].help


def if_empty(declared: Input) -> Text:
    if declared.kind is Kind.FRACTION and isinstance(declared.default, float):
        return Numeral(f"{declared.default:.0%}")
    if declared.default in declared.choices:
        return declared.when_empty or CHOICES[str(declared.default)]
    return declared.when_empty or input_text(declared.default)
