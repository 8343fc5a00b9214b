"""The rows of the cash flow sheet: the model's `cash_flow`, stated as formulas that a lender can follow.

In a formula, {name} is another row (in the same year, if it is yearly) and {group.key} is an input. A yearly row
also offers {name:all}, {name:first}, {name:rest} (from year 1), {name:last} and {name:to_date}.
"""

from dataclasses import dataclass

from hybridstor.studies.results import CASH_FLOW_COLUMNS, FIGURES
from hybridstor.writing.styles import UNDEFINED


@dataclass(frozen=True)
class Row:
    """A row with no formula holds values from the run. `summed` yearly rows show their total."""

    name: str
    label: str
    unit: str
    formula: str | None = None
    yearly: bool = True
    summed: bool = True
    strong: bool = False


def _single(name: str, label: str, unit: str, formula: str | None = None) -> Row:
    return Row(name, label, unit, formula, yearly=False)


def _figure(name: str, formula: str) -> Row:
    return _single(name, FIGURES[name].label, FIGURES[name].unit, formula)


def _line(name: str, formula: str | None = None, *, strong: bool = False) -> Row:
    return Row(name, CASH_FLOW_COLUMNS[name].label, CASH_FLOW_COLUMNS[name].unit, formula, strong=strong)


def _present_value(line: str) -> str:
    return f"NPV({{rate}},{{{line}:rest}})+{{{line}:first}}"


def _or_undefined(formula: str) -> str:
    return f'IF(ISNUMBER({{rate}}),{formula},"{UNDEFINED}")'


def _irr(line: str, guess: str) -> str:
    return f'IFERROR(IRR({{{line}:all}},{{{guess}}}),"{UNDEFINED}")'


def _asset_rows(asset: str, label: str) -> list[Row]:
    running = f"IF(AND({{{asset}_present}}=1,{{year}}>0,{{year}}<={{{asset}.life_years}}),1,0)"
    return [
        Row(f"{asset}_running", f"{label} running", "flag", running),
        Row(f"{asset}_capex", f"{label} CAPEX", "EUR", f"IF({{year}}=0,{{{asset}_cost}},0)"),
        Row(f"{asset}_opex", f"{label} O&M", "EUR", f"{{{asset}_upkeep}}*{{{asset}_running}}*{{price_index}}"),
    ]


def _battery_cost(per_kw: str, per_kwh: str) -> str:
    power, energy = f"{{battery.power_mw}}*{{battery.{per_kw}}}", f"{{battery_mwh}}*{{battery.{per_kwh}}}"
    return f"{{battery_present}}*({power}+{energy})*{{kw_per_mw}}"


SECTIONS: dict[str, list[Row]] = {
    "Returns": [
        _figure("irr", _irr("project_cash_flow", "irr_guess")),
        _figure("npv", _or_undefined(_present_value("project_cash_flow"))),
        _figure("payback_years", f'IF({{cumulative_cash_flow:last}}<0,"{UNDEFINED}",MAX({{recovery_years:all}}))'),
        _figure("lcoe", f'IFERROR({{discounted_cost}}/{{discounted_mwh}},"{UNDEFINED}")'),
        _figure("storage_irr", _irr("storage_cash_flow", "storage_irr_guess")),
        _figure("storage_npv", _or_undefined(_present_value("storage_cash_flow"))),
    ],
    "Project": [
        _line("sales", "{real_sales}*{price_index}"),
        _line("tolls", "{real_tolls}*{price_index}"),
        _line("purchases", "{real_purchases}*{price_index}"),
        _line("revenue", "{sales}-{tolls}-{purchases}", strong=True),
        _line("opex", "{pv_opex}+{battery_opex}"),
        _line("capex", "{pv_capex}+{battery_capex}"),
        _line("project_cash_flow", "{revenue}-{opex}-{capex}", strong=True),
        Row("cumulative_cash_flow", "Cumulative cash", "EUR", "SUM({project_cash_flow:to_date})", summed=False),
    ],
    "What the storage adds": [
        Row(
            "storage_revenue",
            "Storage revenue",
            "EUR",
            "({real_sales}-{real_tolls}-{real_purchases}-{real_revenue_without_storage})*{price_index}",
        ),
        _line("storage_cash_flow", "{storage_revenue}-{battery_opex}-{battery_capex}", strong=True),
    ],
    "From the dispatch: values, at year-0 prices": [
        _line("export_mwh"),
        _line("import_mwh"),
        Row("real_sales", "Sales", "EUR"),
        Row("real_tolls", "Tolls", "EUR"),
        Row("real_purchases", "Purchases", "EUR"),
        Row("real_revenue_without_storage", "Revenue without storage", "EUR"),
    ],
    "Assets": [*_asset_rows("pv", "PV"), *_asset_rows("battery", "Battery")],
    "Workings": [
        Row("price_index", "Price index", "index", "(1+{finance.inflation})^{year}", summed=False),
        Row("total_cost", "Costs in the LCOE", "EUR", "{capex}+{opex}+{tolls}+{purchases}"),
        Row(
            "recovery_years",
            "Cumulative cash turns positive at",
            "years",
            "IF(AND({cumulative_cash_flow}>=0,{cumulative_cash_flow}-{project_cash_flow}<0),"
            "{year}-{cumulative_cash_flow}/{project_cash_flow},0)",
            summed=False,
        ),
        _figure(
            "wacc",
            "IF(ISNUMBER({wacc.cost_of_equity}),(1-{wacc.debt_share})*{wacc.cost_of_equity}"
            f'+{{wacc.debt_share}}*{{wacc.cost_of_debt}}*(1-{{wacc.tax_rate}}),"{UNDEFINED}")',
        ),
        _single(
            "rate", "Discount rate used", "%", "IF(ISNUMBER({finance.discount_rate}),{finance.discount_rate},{wacc})"
        ),
        _single("discounted_cost", "Discounted costs", "EUR", _or_undefined(_present_value("total_cost"))),
        _single("discounted_mwh", "Discounted exports", "MWh", _or_undefined(_present_value("export_mwh"))),
        _single("pv_present", "There is PV", "flag", "IF({pv.capacity_mw}>0,1,0)"),
        _single("pv_cost", "PV CAPEX", "EUR", "{pv.capacity_mw}*{pv.capex_per_kw}*{kw_per_mw}"),
        _single("pv_upkeep", "PV O&M a year", "EUR", "{pv.capacity_mw}*{pv.opex_per_kw_year}*{kw_per_mw}"),
        _single(
            "battery_mwh",
            "Battery nameplate energy",
            "MWh",
            "IF(ISNUMBER({battery.energy_mwh}),{battery.energy_mwh},{battery.power_mw}*{battery.duration_h})",
        ),
        _single("battery_present", "There is a battery", "flag", "IF({battery.power_mw}*{battery_mwh}>0,1,0)"),
        _single("battery_cost", "Battery CAPEX", "EUR", _battery_cost("capex_per_kw", "capex_per_kwh")),
        _single("battery_upkeep", "Battery O&M a year", "EUR", _battery_cost("opex_per_kw_year", "opex_per_kwh_year")),
    ],
    # {needs_run} and {step_revenue} are columns of other sheets.
    "Checks: each should be zero": [
        _single("stale_inputs", "Changed inputs that need a run", "flag", "SUM({needs_run})"),
        _single(
            "dispatch_gap",
            "Year 1 against the dispatch profile",
            "EUR",
            "ABS({real_sales:one}-{real_tolls:one}-{real_purchases:one}-SUM({step_revenue}))",
        ),
        _single(
            "cash_gap",
            "Cumulative cash against its parts",
            "EUR",
            "ABS({cumulative_cash_flow:last}-SUM({sales:all})+SUM({total_cost:all}))",
        ),
    ],
    "Constants": [
        _single("kw_per_mw", "kW in a MW", "kW"),
        _single("tolerance", "Tolerance of the checks", "EUR"),
        _single("irr_guess", "Where the search for the IRR starts", "%"),
        _single("storage_irr_guess", "The same, for the storage IRR", "%"),
    ],
}

CHECKS = SECTIONS["Checks: each should be zero"]
