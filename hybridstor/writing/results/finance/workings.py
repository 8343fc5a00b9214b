"""The rows of the Workings sheet: what dispatch gave, each asset's costs, the contracts, and the checks."""

import re
from dataclasses import replace

from hybridstor.model.project.inputs import ASSETS, STORAGE
from hybridstor.studies.shared.figures import FLOWS
from hybridstor.studies.shared.quantities import FIGURES
from hybridstor.writing.results.finance.row import NA, Row, Sections, figure, level, line, present_value, single


def _asset(name: str) -> list[Row]:
    label, unit = ASSETS[name], "kwh" if name == "tank" else "kw"
    energy = (
        {"capex": "+{battery_kwh}*{~.capex_per_kwh}", "opex": "+{battery_kwh}*{~.opex_per_kwh_year}"}
        if name == "battery"
        else {}
    )
    cells = "+{battery_kwh}*{~.capex_per_kwh}*{~.renewal_cost_fraction}*{cells_renewed}" * (name == "battery")
    rows = [
        single("kw", "size", "kWh" if name == "tank" else "kW"),
        single("cost", "CAPEX at year-0 prices", "EUR", "{~_kw}*{~.capex_per_kw}" + energy.get("capex", "")),
        single("upkeep", "O&M at year-0 prices", "EUR", "{~_kw}*{~.opex_per_kw_year}" + energy.get("opex", "")),
        single("is_later", "is built after the first", "flag"),
        Row("running", "running", "flag"),
        Row("retired", "retires", "flag"),
        Row("replaced", "share of CAPEX replaced", "%"),
        Row("unused", "share of CAPEX unused", "%"),
        Row("capex", "CAPEX", "EUR", "IF({year}={~.build_year},{~_cost},0)*{price_index}"),
        Row("grant", "grant", "EUR", "{~_capex}*{~.grant_fraction}"),
        Row("opex", "O&M", "EUR", "{~_upkeep}*{~_running}*{price_index}"),
        Row("renewals", "renewals", "EUR", f"({{~_cost}}*{{~_replaced}}{cells})*{{price_index}}"),
        Row(
            "closing",
            "salvage less decommissioning",
            "EUR",
            "({~_cost}*({~_unused}+{~_retired}*{~.salvage_fraction})-{~_kw}*{~.decommissioning_per_kw}*{~_retired})*{price_index}",
        ),
        Row("net_cost", "net cost", "EUR", "{~_capex}-{~_grant}+{~_opex}+{~_renewals}-{~_closing}", strong=True),
    ]
    return [
        replace(
            row,
            name=f"{name}_{row.name}",
            label=f"{label}: {row.label}",
            formula=row.formula
            and re.sub(r"_per_kw\b|_per_kw(?=_year)", f"_per_{unit}", row.formula).replace("~", name),
        )
        for row in rows
    ]


def _price(key: str) -> str:
    return f'{{{key}}}*IF({{{key.partition(".")[0]}.indexed}}="yes",{{price_index}},1)'


def _tolling(margin: str) -> str:
    fee = f"{{battery_kw}}*{_price('tolling.price_per_kw_year')}"
    return f"IF({{tolling.price_per_kw_year}}>0,{{tolling_on}}*({fee}-{margin}),0)"


def _floor(margin: str) -> str:
    upside = f"{{floor.upside_share}}*MAX({margin}-{{floor_level}},0)"
    return f"IF({{floor.price_per_kw_year}}>0,{{floor_on}}*({{floor_level}}+{upside}-{margin}),0)"


_FIRST_MARGIN = "{real_first_margin}*{price_index}"
CHECKS = [
    # {needs_run} and {step_revenue} are columns of other sheets.
    single("stale_inputs", "Changed inputs that need a run", "flag", "SUM({needs_run})"),
    single(
        "stale_debt",
        "Debt is sculpted to today's CFADS",
        "EUR",
        "{is_sculpted}*SUMPRODUCT(ABS({cfads:all}-{sizing_cfads:all})*{debt_repaying:all})",
    ),
    single(
        "dispatch_gap",
        "The year shown against its dispatch",
        "EUR",
        "ABS(SUMPRODUCT(({real_sales:all}-{real_tolls:all}-{real_purchases:all})*({year:all}={dispatch.year}))-SUM({step_revenue}))",
    ),
    single(
        "cash_gap",
        "Cumulative cash against its parts",
        "EUR",
        "ABS({cumulative_cash_flow:last}-{sales:total}-{contract_revenue:total}-{grid_only_cost:total}+{total_cost:total}+{unlevered_tax:total})",
    ),
    single("funding_gap", "Sources equal uses", "EUR", "ABS({funded}-{debt}-{equity_in})"),
    single("debt_left", "Debt ends at zero", "EUR", "ABS({debt_balance:last})"),
    single("income_gap", "Net income equals equity cash", "EUR", "ABS({net_income:total}-{equity_cash_flow:total})"),
]

WORKINGS: Sections = {
    "Checks: each should be zero": CHECKS,
    "From the dispatch: values, at year-0 prices": [
        line("export_mwh"),
        line("import_mwh"),
        Row("renewable_mwh", "Generation not curtailed", "MWh"),
        Row("curtailed_mwh@yearly", "Curtailed", "MWh"),
        Row("discharge_mwh", "Discharged", "MWh"),
        line("cycles"),
        line("health", summed=False),
        Row("cells_renewed", "New cells, as a share of nameplate", "%"),
        Row("load_mwh", "Demand", "MWh"),
        Row("unmet_mwh", "Unmet demand", "MWh"),
        Row("hours", "Hours", "h"),
        Row("real_sales", "Sales", "EUR"),
        Row("real_tolls", "Tolls", "EUR"),
        Row("real_purchases", "Purchases", "EUR"),
        Row("real_power_charges", "Of which, charges for power", "EUR"),
        Row("real_grid_only_cost", "The whole load, bought", "EUR"),
        Row("real_curtailed_cost", "Curtailment, at the buying price", "EUR"),
        Row("real_generation_tax", "Generation tax", "EUR"),
        Row("real_renewable_value", "Generation at market prices", "EUR"),
        Row("real_discharge_value", "What the discharge is worth", "EUR"),
        Row("real_baseload_value", "1 MW of baseload at market prices", "EUR"),
        Row("real_storage_margin", "Market margin that storage adds", "EUR"),
        Row("real_storage_bonus", "PPA and guarantees that it adds", "EUR"),
        Row("real_first_margin", "Its margin, with no later assets", "EUR"),
        Row("real_addition_margin", "Market margin that later assets add", "EUR"),
        Row("real_addition_bonus", "PPA and guarantees that they add", "EUR"),
    ],
    "Contracts": [
        Row("ppa_on", "PPA in force", "flag"),
        level("ppa_price", "PPA price", "EUR/MWh", _price("ppa.price_per_mwh")),
        Row(
            "ppa_as_produced",
            "PPA settlement, as produced",
            "EUR",
            "{ppa_on}*{ppa.share}*({ppa_price}*{renewable_mwh}-{real_renewable_value}*{price_index})",
        ),
        Row(
            "ppa_baseload",
            "PPA settlement, baseload",
            "EUR",
            "{ppa_on}*{ppa.baseload_mw}*({ppa_price}*{hours}-{real_baseload_value}*{price_index})",
        ),
        Row("guarantees", "Guarantees of origin", "EUR", "{guarantees.price_per_mwh}*{renewable_mwh}*{price_index}"),
        Row("storage_margin", "The battery's market margin", "EUR", "{real_storage_margin}*{price_index}"),
        Row("tolling_on", "Within the tolling term", "flag"),
        Row("tolling", "Tolling fee, less the margin", "EUR", _tolling("{storage_margin}")),
        Row("floor_on", "Within the floor's term", "flag"),
        level("floor_level", "The floor", "EUR", f"{{battery_kw}}*{_price('floor.price_per_kw_year')}"),
        Row("floor", "Floor and upside, less the margin", "EUR", _floor("{storage_margin}")),
        Row(
            "first_contracts",
            "Both, were there no later assets",
            "EUR",
            f"{_tolling(_FIRST_MARGIN)}+{_floor(_FIRST_MARGIN)}",
        ),
        Row("capacity_on", "Within the capacity term", "flag"),
        Row(
            "capacity",
            "Capacity payment",
            "EUR",
            "{capacity_on}*{battery_kw}*{capacity.firm_fraction}*{capacity.price_per_kw_year}",
        ),
        Row(
            "balancing",
            "Balancing income",
            "EUR",
            "{battery_running}*{battery.balancing_income_per_year}*{price_index}",
        ),
        Row(
            "battery_contracts",
            "The battery's contracts",
            "EUR",
            "{tolling}+{floor}+{capacity}+{balancing}",
            strong=True,
        ),
    ],
    **{label: _asset(name) for name, label in ASSETS.items()},
    "Other workings": [
        level("calendar_year", "Calendar year", "year"),
        level("price_index", "Price index", "index", "(1+{finance.inflation})^{year}"),
        Row(
            "total_cost", "Costs in the LCOE", "EUR", "{spending}-{closing}+{opex}+{tolls}+{purchases}+{generation_tax}"
        ),
        Row("net_cost", "The same, less sales and contracts", "EUR", "{total_cost}-{sales}-{contract_revenue}"),
        Row("penalised_cost", "The same, with the penalty", "EUR", "{net_cost}+{real_curtailed_cost}*{price_index}"),
        Row("storage_net_cost", "Net cost of all storage", "EUR", "+".join(f"{{{name}_net_cost}}" for name in STORAGE)),
        Row(
            "storage_cost",
            "Costs in the LCOS",
            "EUR",
            "{storage_net_cost}+{real_discharge_value}*{price_index}-{storage_margin}",
        ),
        level(
            "recovery_years",
            "Cumulative cash turns positive at",
            "years",
            "IF(AND({cumulative_cash_flow}>=0,{cumulative_cash_flow}-{project_cash_flow}<0),"
            "{year}-{cumulative_cash_flow}/{project_cash_flow},0)",
        ),
        figure(
            "wacc",
            "IF(ISNUMBER({wacc.cost_of_equity}),(1-{wacc.debt_share})*{wacc.cost_of_equity}"
            f"+{{wacc.debt_share}}*{{wacc.cost_of_debt}}*(1-{{wacc.tax_rate}}),{NA})",
        ),
        single(
            "rate", "Discount rate used", "%", "IF(ISNUMBER({finance.discount_rate}),{finance.discount_rate},{wacc})"
        ),
        single("discounted_total_cost", "Discounted costs", "EUR", present_value("total_cost")),
        single("discounted_export_mwh", "Discounted exports", "MWh", present_value("export_mwh")),
        single("discounted_storage_cost", "Discounted costs of storage", "EUR", present_value("storage_cost")),
        single("discounted_discharge_mwh", "Discounted discharge", "MWh", present_value("discharge_mwh")),
        single("discounted_load_mwh", "Discounted demand", "MWh", present_value("load_mwh")),
        single(
            "discounted_penalised_cost", "Discounted costs, with the penalty", "EUR", present_value("penalised_cost")
        ),
        single("battery_kwh", "Battery nameplate energy", "kWh"),
        single("is_staged", "Built in stages", "flag", f"MAX({','.join(f'{{{name}_is_later}}' for name in ASSETS)})"),
        single("last_year", "Last year", "year", "{year:last}"),
        single("drawdown_year", "Year that the debt is drawn", "year"),
        single(
            "depreciation_years",
            "Years of depreciation",
            "count",
            "IF(ISNUMBER({tax.depreciation_years}),{tax.depreciation_years},{last_year})",
        ),
    ],
    "Constants": [
        single("months", "Months in a year", "count"),
        single("drawn_on_average", "Debt drawn, on average, while building", "%"),
        single("tiny", "A divisor's least", "index"),
        single("tolerance", "Tolerance of the checks", "EUR"),
        *(single(f"{name}_guess", f"Start of the search: {FIGURES[name].label}", "%") for name in FLOWS),
    ],
}
