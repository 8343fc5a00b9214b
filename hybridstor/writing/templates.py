"""The input workbooks that `hybridstor new` makes."""

from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from hybridstor.model.errors import InputError, unknown_name
from hybridstor.model.project.declare import Input, Kind, Value, as_text
from hybridstor.model.project.inputs import FORMAT_VERSION, GROUPS, INPUT_SHEETS, INPUTS, keys_of
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import SERIES, SERIES_SHEETS, Series
from hybridstor.model.resource.sample_year import SAMPLE_TIMELINE, is_sample, sample_year
from hybridstor.writing import styles
from hybridstor.writing.layout import Sheet
from hybridstor.writing.times import check_rows, serials
from hybridstor.writing.xlsx import render

_COMMON: dict[str, Value] = {
    "site.timezone": "Europe/Madrid",
    "site.curtail_on_price": True,
    "market.injection_toll_per_mwh": 0.0,
    "battery.duration_h": 2.0,
    "battery.charge_efficiency": 0.94,
    "battery.discharge_efficiency": 0.94,
    "battery.state_of_health": 0.9,
    "battery.self_discharge_per_month": 0.01,
    "battery.wear_cost_per_mwh": 3.0,
    "battery.capex_per_kw": 50.0,
    "battery.capex_per_kwh": 210.0,
    "battery.opex_per_kwh_year": 3.0,
    "battery.life_years": 15,
    "finance.discount_rate": 0.07,
    "finance.inflation": 0.02,
    "wacc.cost_of_equity": 0.1,
    "wacc.cost_of_debt": 0.055,
    "wacc.debt_share": 0.5,
    "wacc.tax_rate": 0.25,
    "irr_table.durations_h": (1.0, 2.0, 4.0, 8.0),
}


class Template(NamedTuple):
    title: str
    title_es: str
    values: dict[str, Value]


TEMPLATES = {
    "blank": Template("Blank", "En blanco", {}),
    "standalone_battery": Template(
        "Stand-alone battery",
        "Batería independiente",
        _COMMON | {"battery.power_mw": 50.0, "battery.grid_charging": True},
    ),
    "pv_battery": Template(
        "PV plant with a battery",
        "Fotovoltaica con batería",
        _COMMON
        | {
            "site.export_limit_mw": 110.0,
            "pv.capacity_mw": 130.0,
            "pv.capex_per_kw": 550.0,
            "pv.opex_per_kw_year": 10.0,
            "pv.life_years": 25,
            "battery.power_mw": 20.0,
            "battery.grid_charging": False,
        },
    ),
}

_INPUT_HEADERS = ("Input", "Key", "Value", "Unit", "If empty", "Help")
_FIRST_SERIES_ROW = 4
_SERIES_COLUMNS = 52  # room for series that are added later


def template_project(name: str) -> Project:
    """A template's inputs and sample series. The inputs that it states are those that have a place."""
    if name not in TEMPLATES:
        raise InputError(f"template: {unknown_name('template', name, TEMPLATES)}")
    title, _, values = TEMPLATES[name]
    stated = {"site.name": title, **values} if values else {}
    project = Project().with_values({"workbook.format_version": FORMAT_VERSION, **stated}, "the template")
    needed = project.series_needed if values else ()
    return replace(project, series={name: Series(SAMPLE_TIMELINE, sample_year()[name], "", "") for name in needed})


def input_workbook(project: Project) -> bytes:
    # A fixed date makes the same template the same file.
    return render(input_sheets(project), {"title": "hybridstor project", "created": datetime(2026, 1, 1)})


def input_sheets(project: Project) -> list[Sheet]:
    tables = [_input_sheet(name, project) for name in INPUT_SHEETS]
    return tables + [_series_sheet(name, project) for name in SERIES_SHEETS]


def _input_sheet(name: str, project: Project) -> Sheet:
    sheet = Sheet(name, (29, 31, 23, 15, 19, 66), frozen=(4, 0), named_columns=len(_INPUT_HEADERS))
    sheet.put(0, 0, name, styles.TITLE)
    sheet.put_paragraph(
        1,
        "Type in the shaded cells; a template's values are illustrative. You may add rows, notes, formulas and "
        "sheets. Keep the keys and this sheet's name.",
        styles.WRAPPED_NOTE,
    )
    sheet.put_row(3, 0, _INPUT_HEADERS, styles.HEADER)
    row = 4
    for prefix, group in GROUPS.items():
        if group.sheet != name:
            continue
        sheet.put_band(row, group.title, styles.SECTION)
        for key in keys_of(prefix):
            row += 1
            _input_row(sheet, row, key, project.value(key) if key in project.places else None)
        row += 2
    return sheet


def _input_row(sheet: Sheet, row: int, key: str, value: Value) -> None:
    declared, fixed = INPUTS[key], key == "workbook.format_version"
    sheet.put(row, 0, declared.label, styles.TEXT)
    sheet.put(row, 1, key, styles.NOTE)
    style = styles.input_style(declared, styles.TEXT if fixed else styles.EDITABLE)
    sheet.put(row, 2, styles.input_cell(value), replace(style, wrap=declared.kind in (Kind.TEXT, Kind.NUMBERS)))
    sheet.put(row, 3, declared.unit or None, replace(styles.TEXT, align="center"))
    sheet.put(row, 4, None if fixed else if_empty(declared) or None, styles.WRAPPED_NOTE)
    sheet.put(row, 5, declared.help, styles.WRAPPED_NOTE)
    sheet.validations[row, 2] = declared


def if_empty(declared: Input) -> str:
    if declared.kind is Kind.FRACTION and isinstance(declared.default, float):
        return f"{declared.default:.0%}"
    return declared.when_empty or as_text(declared.default)


def _series_sheet(name: str, project: Project) -> Sheet:
    """Each series has its own times beside it, since a price year and a weather year seldom match."""
    shown = {*project.series, *(("price", "pv") if project.series else ("price", "pv", "wind"))}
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
        sheet.put(2, column + 1, kind.unit, replace(styles.NOTE, align="right"))
        sheet.put(3, column, f"time ({project.site.timezone})", styles.HEADER)
        sheet.put(3, column + 1, series_name, styles.RIGHT_HEADER)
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
