"""The input workbooks that `hybridstor new` makes."""

from dataclasses import replace
from datetime import datetime

from hybridstor.language import at, joined, msg
from hybridstor.model.errors import InputError, unknown_name
from hybridstor.model.project.declare import Input, Kind, Value, as_text
from hybridstor.model.project.inputs import GROUPS, INPUT_SHEETS, INPUTS, KILO_KEYS, keys_of, times
from hybridstor.model.project.inputs.site import FORMAT_VERSION
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import SERIES, SERIES_SHEETS, Series
from hybridstor.model.resource.sample_year import SAMPLE_TIMELINE, is_sample, sample_year
from hybridstor.writing.inputs.presets import PRESETS
from hybridstor.writing.inputs.template_values import TEMPLATES
from hybridstor.writing.render.xlsx import render
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.language import finished
from hybridstor.writing.sheets.layout import Cell, Said, Sheet, Validation, label_of
from hybridstor.writing.sheets.times import check_rows, serials
from hybridstor.writing.sheets.units import units_of

_TEMPLATE = "the template"
_LEAST_TABLE_ROWS, _TABLES_ACROSS = 30, 3
_INPUT_HEADERS = ("Input", "Key", "Value", "Unit", "If empty", "Help")
_FIRST_SERIES_ROW = 4
_SERIES_COLUMNS = 52  # room for series that are added later


def template_project(name: str, preset: str | None = None, language: str = "en") -> Project:
    """A template's inputs and sample series. The inputs that it states are those that have a place, their source."""
    if name not in TEMPLATES:
        raise InputError(
            at("template", unknown_name(msg('there is no template "{name}".', name=name), name, TEMPLATES))
        )
    if preset is not None and preset.lower() not in PRESETS:
        raise InputError(at("preset", unknown_name(msg('there is no preset "{name}".', name=preset), preset, PRESETS)))
    title, title_es, values, _ = TEMPLATES[name]
    title = title if language == "en" else title_es
    stated: dict[str, Value] = {"workbook.format_version": FORMAT_VERSION, **({"site.name": title} if values else {})}
    stated["workbook.language"], sources = language, dict[str, str]()
    for part in (TEMPLATES[name], *([PRESETS[preset.lower()]] if preset else [])):
        stated, sources = (
            stated | part.values,
            {key: text for key, text in sources.items() if key not in part.values} | dict(part.sources),
        )
    project = Project().with_values(stated, _TEMPLATE)
    needed = project.series_needed if values else ()
    series = {name: Series(SAMPLE_TIMELINE, sample_year()[name], "", "") for name in needed}
    return replace(
        project,
        series=series,
        places={**project.places, **{key: f"{_TEMPLATE}: {text}" for key, text in sources.items()}},
    )


def input_workbook(project: Project) -> bytes:
    # A fixed date makes the same template the same file.
    return render(input_sheets(project), {"title": "hybridstor project", "created": datetime(2026, 1, 1)})


def input_sheets(project: Project) -> list[Sheet]:
    tables = [_input_sheet(name, project) for name in INPUT_SHEETS]
    return finished(tables + [_series_sheet(name, project) for name in SERIES_SHEETS], project.workbook.language)


def _input_sheet(name: str, project: Project) -> Sheet:
    sheet = Sheet(name, (31, 33, 23, 23, 21, 70), frozen=(4, 0), named_columns=len(_INPUT_HEADERS))
    sheet.put(0, 0, name, styles.TITLE)
    sheet.put_paragraph(
        1,
        "Type in the shaded cells; a template's values are illustrative. You may add rows, notes, formulas and "
        "sheets. Keep the keys and this sheet's name.",
        styles.WRAPPED_NOTE,
    )
    sheet.put_row(3, 0, _INPUT_HEADERS, styles.HEADER)
    row, columns = 4, []
    for prefix, group in GROUPS.items():
        if group.sheet != name:
            continue
        sheet.put_band(row, group.title, styles.SECTION)
        for key in keys_of(prefix):
            if INPUTS[key].kind is Kind.COLUMN:
                columns.append(key)
                continue
            row += 1
            _input_row(sheet, row, *_as_shown(project, key))
            sheet.put(row, 5, _help(project, key), styles.WRAPPED_NOTE)
        row += 2
    for start in range(0, len(columns), _TABLES_ACROSS):
        row = _tables(sheet, row, columns[start : start + _TABLES_ACROSS], project)
    return sheet


def _help(project: Project, key: str) -> str:
    source = project.places.get(key, "").partition(f"{_TEMPLATE}: ")[2]
    return f"{INPUTS[key].help}" + f" Source: {source}" * bool(source)


def _as_shown(project: Project, key: str) -> tuple[str, Input, Value]:
    """An input's key, declaration and stated value, in kW if the project wants that."""
    value = project.value(key) if key in project.places else None
    for other, kilo in KILO_KEYS.items():
        if kilo.key == key and units_of(project).kilo:
            return other, kilo.declared, times(value, 1 / kilo.factor)
    return key, INPUTS[key], value


def _tables(sheet: Sheet, row: int, keys: list[str], project: Project) -> int:
    """Inputs whose values run down a column."""
    sheet.put_band(row, "Tables: fill each column from the top, and insert rows if you need more", styles.SECTION)
    length = _LEAST_TABLE_ROWS
    for column, (key, declared, values) in enumerate((_as_shown(project, key) for key in keys), 2):
        cells: list[Cell] = list(values) if isinstance(values, tuple) else []
        title = joined([declared.label, declared.unit], ", ")
        sheet.put(row + 1, column, title, replace(styles.TEXT, bold=True, wrap=True))
        sheet.put(row + 2, column, _help(project, keys[column - 2]), styles.WRAPPED_NOTE)
        sheet.put(row + 3, column, key, replace(styles.NOTE, size=8))
        style = styles.input_style(declared.item, styles.EDITABLE)
        sheet.put_column(row + 4, column, [*cells, *[None] * (_LEAST_TABLE_ROWS - len(cells))], style)
        length = max(length, len(cells))
    return row + length + 5


def _input_row(sheet: Sheet, row: int, key: str, declared: Input, value: Value) -> None:
    fixed = key == "workbook.format_version"
    sheet.put(row, 0, label_of(declared), styles.TEXT)
    sheet.put(row, 1, key, styles.NOTE)
    style = styles.input_style(declared, styles.TEXT if fixed else styles.EDITABLE)
    sheet.put(row, 2, styles.input_cell(value), replace(style, wrap=declared.kind in (Kind.TEXT, Kind.NUMBERS)))
    sheet.put(row, 3, declared.unit or None, replace(styles.TEXT, align="center"))
    sheet.put(row, 4, None if fixed else if_empty(declared) or None, styles.WRAPPED_NOTE)
    sheet.validations[row, 2] = Validation.of(declared)


def if_empty(declared: Input) -> str:
    if declared.kind is Kind.FRACTION and isinstance(declared.default, float):
        return f"{declared.default:.0%}"
    return (
        Said(str(declared.default))
        if declared.kind is Kind.CHOICE
        else declared.when_empty or as_text(declared.default)
    )


def _series_sheet(name: str, project: Project) -> Sheet:
    """Each series has its own times beside it, since a price year and a weather year seldom match."""
    shown = {*project.series, *(("price", "pv") if project.series else ("price", "pv", "wind"))}
    shown |= {"load"} if project.has_load else set()
    names = [series_name for series_name, kind in SERIES.items() if kind.sheet == name and series_name in shown]
    sheet = Sheet(
        name, (*(22, 14, 3) * len(names), 62), (_FIRST_SERIES_ROW, 0), landscape=False, named_columns=_SERIES_COLUMNS
    )
    sheet.put(0, 0, name, styles.TITLE)
    sheet.put_paragraph(
        1,
        "Paste a whole year, hourly or 15-minute, under the headers, or press Import data. Each time is the start of "
        "its step, on the clock that its header names: write time (UTC) there for UTC.",
        styles.WRAPPED_NOTE,
    )
    origins = []
    for number, series_name in enumerate(names):
        kind, series, column = SERIES[series_name], project.series.get(series_name), 3 * number
        time_style, value_style = (
            replace(styles.TIME, colour=styles.EDITABLE.colour),
            replace(styles.TEXT, colour=styles.EDITABLE.colour, number_format="0.00" if kind.high > 10 else "0.0000"),
        )
        sheet.column_styles |= {column: time_style, column + 1: value_style}
        sheet.put_row(2, column, [kind.label], replace(styles.TEXT, bold=True))
        in_kw = series_name == "load" and series is None and units_of(project).kilo
        sheet.put(2, column + 1, None if in_kw else kind.unit, replace(styles.NOTE, align="right"))
        sheet.put(3, column, Said(f"time ({project.site.timezone})"), styles.HEADER)
        sheet.put(3, column + 1, Said(series_name + " (kW)" * in_kw), styles.RIGHT_HEADER)
        if series is None:
            continue
        check_rows(series.timeline.steps, f"The {series_name} series")
        sheet.put_column(_FIRST_SERIES_ROW, column, serials(series.timeline.index, project.site.timezone), time_style)
        sheet.put_column(_FIRST_SERIES_ROW, column + 1, series.values.tolist(), value_style)
        is_generated = is_sample(series_name, series.values)
        origin = "generated sample, not real data. Paste your own over it" if is_generated else f"from {series.source}"
        origins.append(f"{series_name}: {origin}.")
    for row, origin in enumerate(origins, _FIRST_SERIES_ROW):
        sheet.put_row(row, len(sheet.widths) - 1, [origin], replace(styles.WARNING, bold=True, wrap=False))
    return sheet
