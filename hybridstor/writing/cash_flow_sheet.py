"""Lays the cash flow's rows on one timeline, each formula with the value that the model calculated for it."""

import re
from dataclasses import dataclass, replace

from xlsxwriter.utility import xl_rowcol_to_cell

from hybridstor.model.finance.cash_flow import asset_costs, discount_rate
from hybridstor.model.finance.returns import npv
from hybridstor.model.project.inputs import KW_PER_MW
from hybridstor.model.project.project import Project
from hybridstor.studies.results import Results
from hybridstor.writing import styles
from hybridstor.writing.cash_flow_rows import SECTIONS, Row
from hybridstor.writing.inputs_sheet import InputsUsed
from hybridstor.writing.layout import Area, Cell, Formula, Sheet

NAME = "Cash flow"
_YEAR_ROW, _TOTAL, _YEAR_0 = 3, 2, 3
_YEARS_A_PAGE = 14
_REFERENCE = re.compile(r"\{([\w.]+)(?::(\w+))?\}")


@dataclass(frozen=True)
class CashFlowSheet:
    sheet: Sheet
    rows: dict[str, tuple[int, Row]]
    years: int  # year 0 included
    elsewhere: dict[str, str]

    def line(self, name: str) -> Area:
        return Area(self.rows[name][0], _YEAR_0, 1, self.years)

    def formula(self, template: str, *, year: int = 0, from_sheet: str = NAME) -> str:
        """A row's formula with its names replaced by cells."""
        return "=" + _REFERENCE.sub(lambda match: self._reference(match[1], match[2], year, from_sheet), template)

    def _reference(self, name: str, part: str | None, year: int, from_sheet: str) -> str:
        if name in self.elsewhere:
            return self.elsewhere[name]
        row, definition = self.rows[name]
        here = str(xl_rowcol_to_cell(row, _YEAR_0 + year, row_abs=name == "year"))
        if definition.yearly and part in (None, "to_date"):
            return f"{xl_rowcol_to_cell(row, _YEAR_0, col_abs=True)}:{here}" if part else here
        areas = {
            None: Area(row, _TOTAL),
            "total": Area(row, _TOTAL),
            "all": self.line(name),
            "first": Area(row, _YEAR_0),
            "one": Area(row, _YEAR_0 + 1),
            "rest": Area(row, _YEAR_0 + 1, 1, self.years - 1),
            "last": Area(row, _YEAR_0 + self.years - 1),
        }
        return areas[part].reference(None if from_sheet == NAME else NAME)


def cash_flow_sheet(project: Project, results: Results, inputs: InputsUsed, step_revenue: str) -> CashFlowSheet:
    years = len(results.workings["year"])
    width = max(11, len(f"{-max(abs(results.workings[name]).sum() for name in ('sales', 'total_cost')):,.0f}") + 1)
    sheet = Sheet(
        NAME, (32, 9, *[width] * (years + 1)), (_YEAR_ROW + 1, _YEAR_0), pages_wide=-(-years // _YEARS_A_PAGE)
    )
    sheet.put(0, 0, NAME, styles.TITLE)
    sheet.put(1, 0, "Before tax and debt. Costs are positive.", styles.NOTE)
    sheet.put_row(_YEAR_ROW, 0, ["Year", "Unit"], styles.HEADER)
    sheet.put_row(_YEAR_ROW, _TOTAL, ["Total", *range(years)], styles.RIGHT_HEADER)

    rows, row = {"year": (_YEAR_ROW, Row("year", "Year", ""))}, _YEAR_ROW + 1
    for title, definitions in SECTIONS.items():
        sheet.put_band(row, title, styles.SECTION)
        rows |= {definition.name: (number, definition) for number, definition in enumerate(definitions, row + 1)}
        row += len(definitions) + 1
    elsewhere = inputs.cells | {"changed": inputs.changed, "needs_run": inputs.needs_run, "step_revenue": step_revenue}
    laid_out = CashFlowSheet(sheet, rows, years, elsewhere)
    singles = single_values(project, results)
    for name, (row, definition) in rows.items():
        if name != "year":
            _write_row(laid_out, row, definition, results, singles)
    return laid_out


def _write_row(
    laid_out: CashFlowSheet, row: int, definition: Row, results: Results, singles: dict[str, float | str]
) -> None:
    sheet = laid_out.sheet
    base = replace(styles.TEXT, bold=True, border="top") if definition.strong else styles.TEXT
    style = styles.number(definition.unit, base if definition.formula else replace(base, colour=styles.GREEN))
    sheet.put(row, 0, definition.label, base)
    sheet.put(row, 1, definition.unit, replace(base, bold=False, colour=styles.GREY))

    def cell(value: float | str, year: int = 0) -> Cell:
        return Formula(laid_out.formula(definition.formula, year=year), value) if definition.formula else value

    if not definition.yearly:
        sheet.put(row, _TOTAL, cell(singles[definition.name]), style)
        return
    values = results.workings[definition.name] + 0.0
    sheet.put_row(row, _YEAR_0, [cell(value, year) for year, value in enumerate(values.tolist())], style)
    if definition.summed:
        total = Formula(laid_out.formula(f"SUM({{{definition.name}:all}})"), float(values.sum()))
        sheet.put(row, _TOTAL, total, styles.number(definition.unit, base))


def single_values(project: Project, results: Results) -> dict[str, float | str]:
    """The value of every row that is not yearly."""
    rate, lines = discount_rate(project), results.workings
    values: dict[str, float | None] = {
        "wacc": None,
        **results.figures,
        "rate": rate,
        "discounted_cost": None if rate is None else npv(rate, lines["total_cost"]),
        "discounted_mwh": None if rate is None else npv(rate, lines["export_mwh"]),
        "battery_mwh": project.battery.nameplate_mwh,
        "kw_per_mw": KW_PER_MW,
        "tolerance": 1.0,
        "stale_inputs": 0,
        "dispatch_gap": abs(
            lines["revenue"][1] / lines["price_index"][1] - results.tables["dispatch"]["revenue"].sum()
        ),
        "cash_gap": abs(lines["cumulative_cash_flow"][-1] - lines["sales"].sum() + lines["total_cost"].sum()),
    }
    for asset, costs in asset_costs(project).items():
        values[f"{asset}_present"] = float(costs.life_years > 0)
        values[f"{asset}_cost"], values[f"{asset}_upkeep"] = costs.capex, costs.opex_per_year
    for name in ("irr", "storage_irr"):
        # Starting beside our root makes the spreadsheet find the same one where there are several.
        values[f"{name}_guess"] = 0.1 if (irr := results.figures[name]) is None else round(irr, 3) or 0.001
    return {name: styles.UNDEFINED if value is None else value for name, value in values.items()}
