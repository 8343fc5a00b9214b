"""The investment memo that comes with hybridstor. It is an ordinary template, which users may copy and change."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, Literal

from hybridstor.studies.shared.quantities import quantity
from hybridstor.writing.render.xlsx import render
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.language import finished
from hybridstor.writing.sheets.layout import Area, Chart, Plot, Said, Sheet

MEMOS = {"memo_en": "en", "memo_es": "es"}
_CHART_PX, _CHART_ROWS = (720, 290), 15
_DATA, _RIGHT = "Chart data", replace(styles.TEXT, align="right")
_HEADER = replace(styles.RIGHT_HEADER, wrap=True)
_KEY_FIGURES = (
    ("irr", "npv", "payback_years", "capex", "lcoe", "revenue"),
    ("equity_irr", "debt", "min_dscr", "storage_irr", "storage_npv", "cycles"),
)


def _ask(*parts: str) -> Said:
    return Said(f"{{{{ {' | '.join(parts)} }}}}")


def memo_template(language: str) -> bytes:
    data = Sheet(_DATA, [18] * 12, hidden=True)
    sheets = [_overview(data), _assumptions(), _cash_flow(), _risk(data), data]
    data.put(1, 0, _ask("language", language), styles.TEXT)
    return render(finished(sheets, language), {"created": datetime(2026, 1, 1)})


def _page(name: str, widths: Sequence[float]) -> Sheet:
    sheet = Sheet(name, widths, landscape=False)
    sheet.put(0, 0, name, styles.TITLE)
    sheet.put(1, 0, _ask("site.name"), styles.NOTE)
    return sheet


def _table(sheet: Sheet, row: int, title: str, table: str, columns: dict[str, str]) -> int:
    """`columns` are headers by name. The space under the table holds a blank row there, however long it grows."""
    sheet.put_band(row, title, styles.SECTION)
    for number, (name, header) in enumerate(columns.items()):
        align: Any = "right" if number else "left"
        sheet.put(row + 1, number, header or quantity(name).label, replace(_HEADER, align=align))
        sheet.put(row + 2, number, _ask(f"{table}.{name}"), replace(styles.TEXT, align=align))
    sheet.put(row + 3, 0, " ", styles.TEXT)
    return row + 4


def _paragraph(sheet: Sheet, row: int, text: str, lines: int) -> None:
    sheet.put_paragraph(row, text, styles.WRAPPED)
    sheet.heights[row] = 14 * lines + 4


def _chart(
    sheet: Sheet,
    data: Sheet,
    row: int,
    title: str,
    labels: str,
    plots: Sequence[tuple[str, str, Literal["column", "line", "bar"], str]],
    **look: Any,
) -> int:
    first = len(data.blocks)
    categories, *areas = (
        data.put(0, column, _ask(name, "scaled"), styles.TEXT)
        for column, name in enumerate([labels, *(plot[1] for plot in plots)], first)
    )
    drawn = [Plot(name, Area(*area), kind, colour) for (name, _, kind, colour), area in zip(plots, areas, strict=True)]
    sheet.charts.append(Chart(title, _CHART_PX, _DATA, categories, drawn, anchor=(row, 0), **look))
    return row + _CHART_ROWS


def _overview(data: Sheet) -> Sheet:
    sheet = _page("Investment memo", (24, 14, 10, 3, 25, 14, 10))
    sentence = Said(
        "For an investment of {{ capex }} EUR, the project's IRR is {{ irr }} and its NPV {{ npv }} EUR. In nine "
        "cases out of ten, the NPV exceeds {{ npv_p90 }} EUR. The chance of missing the target IRR is "
        "{{ miss_probability | 0% }}.",
        "Con una inversión de {{ capex }} EUR, la TIR del proyecto es del {{ irr }} y su VAN de {{ npv }} "
        "EUR. En nueve "
        "de cada diez casos, el VAN supera {{ npv_p90 }} EUR. La probabilidad de no alcanzar la TIR objetivo "
        "es del {{ miss_probability | 0% }}.",
    )
    _paragraph(sheet, 2, sentence, 3)
    sheet.put_band(3, "Key figures", styles.SECTION)
    for column, names in zip((0, 4), _KEY_FIGURES, strict=True):
        for row, name in enumerate(names, 4):
            label, unit, _ = quantity(name)
            sheet.put(
                row,
                column,
                Said("Revenue, year {{ dispatch.year }}", "Ingresos, año {{ dispatch.year }}")
                if name == "revenue"
                else label,
                styles.TEXT,
            )
            style = styles.number("EUR/kWh" if name == "lcoe" else unit, replace(styles.TEXT, bold=True))
            style = replace(style, number_format="[<1]0.0000;#,##0.00") if name == "lcoe" else style
            sheet.put(row, column + 1, _ask(name, "scaled"), style)
            sheet.put(
                row, column + 2, _ask(name, "unit") if unit.strip("%") else None, replace(styles.NOTE, align="center")
            )
    _paragraph(sheet, 10, _ask("method"), 3)
    flows: Any = [("Export", "week.export_mw", "line", styles.NAVY), ("Import", "week.import_mw", "line", styles.RED)]
    flows += [
        ("Generation", "week.generation_mw", "line", styles.AMBER),
        ("Discharge", "week.discharge_mw", "column", styles.GREEN),
    ]
    row = _chart(
        sheet,
        data,
        11,
        "Dispatch in a typical week",
        "week.time",
        flows[::-1],
        y_title=_ask("dispatch.export_mw", "unit"),
        y_format="General",
        label_every=0,
        gap_percent=0,
    )
    cash: Any = [("Project cash flow", "cash_flow.project_cash_flow", "column", styles.BLUE)]
    row = _chart(
        sheet, data, row, "Project cash flow", "cash_flow.year", cash, y_title="EUR", x_title="Year", label_every=0
    )
    sheet.put_band(row, "Warnings", styles.SECTION)
    sheet.put_paragraph(row + 1, _ask("warnings"), styles.WARNING)
    made = Said(
        "From {{ workbook }}, by hybridstor {{ version }} on {{ date }}. Fingerprint of the inputs: {{ fingerprint }}.",
        "A partir de {{ workbook }}, con hybridstor {{ version }} el {{ date }}. Huella de los datos: "
        "{{ fingerprint }}.",
    )
    sheet.put_paragraph(row + 2, made, styles.WRAPPED_NOTE)
    sheet.heights[row + 2] = 32
    return sheet


def _assumptions() -> Sheet:
    sheet = _page("Assumptions", (66, 20, 20, 14))
    sheet.put_band(3, "Series", styles.SECTION)
    sheet.put_paragraph(4, _ask("series.source"), styles.WRAPPED)
    sheet.put(5, 0, " ", styles.TEXT)
    sheet.put_band(6, "Inputs that differ from their neutral default", styles.SECTION)
    sheet.put(7, 0, _ask("inputs.input"), styles.TEXT)
    sheet.put_paragraph(7, _ask("inputs.value"), replace(_RIGHT, wrap=True), column=1, columns=2)
    sheet.put(7, 3, _ask("inputs.unit"), replace(styles.NOTE, align="center"))
    return sheet


def _cash_flow() -> Sheet:
    sheet = _page("Cash flow", (27, *[13] * 7))
    names = ("year", "ebitda", "capex", "renewals", "project_cash_flow", "tax", "debt_service", "equity_cash_flow")
    row = _table(
        sheet,
        3,
        "In EUR of each year. The project's cash flow is after the tax that it would pay with no debt",
        "cash_flow",
        dict.fromkeys(names, ""),
    )
    for title, name in (
        ("The project's IRR, by size of battery", "irr"),
        ("The storage's IRR, by size of battery", "storage_irr"),
    ):
        sheet.put_band(row, title, styles.SECTION)
        sheet.put(row + 1, 0, _ask(f"sweep.{name}", "grid", "scaled"), _HEADER)
        sheet.put_row(row + 2, 0, [None] * len(sheet.widths), _RIGHT)
        sheet.put(row + 3, 0, " ", styles.TEXT)
        sheet.heights[row + 1], row = 44, row + 4
    return sheet


def _risk(data: Sheet) -> Sheet:
    sheet = _page("Sensitivity and risk", (27, *[13] * 6))
    title = Said(
        "Each input, lower and higher by {{ sensitivity.change | 0% }}. NPV in EUR",
        "Cada dato, un {{ sensitivity.change | 0% }} menor y mayor. VAN en EUR",
    )
    row = _table(sheet, 3, title, "tornado", dict.fromkeys(("input", "npv_low", "npv_high", "irr_low", "irr_high"), ""))
    title = Said(
        "Over {{ risk.paths }} paths. P90 is the value exceeded 90% of the time",
        "Sobre {{ risk.paths }} trayectorias. P90 es el valor que se supera el 90% de las veces",
    )
    row = _table(
        sheet, row, title, "statistics", dict.fromkeys(("figure", "base", "mean", "p50", "p90", "p95", "p90_error"), "")
    )
    fan: Any = [
        (f"P{share}", f"fan.ebitda_p{share}", "line", shade)
        for share, shade in ((10, styles.SHADES[2]), (50, styles.NAVY), (90, styles.AMBER))
    ]
    _chart(sheet, data, row, "EBITDA by year", "fan.year", fan, y_title="EUR", x_title="Year", label_every=0)
    return sheet
