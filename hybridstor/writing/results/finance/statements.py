"""The rows of the Cash flow, Income and Debt sheets."""

from hybridstor.model.project.inputs import ASSETS
from hybridstor.studies.shared.figures import FLOWS
from hybridstor.writing.results.finance.row import NA, Row, Sections, again, figure, level, line, present_value, single


def _irr(name: str) -> Row:
    return figure(name, f"IFERROR(IRR({{{FLOWS[name]}:all}},{{{name}_guess}}),{NA})")


def _all_assets(part: str) -> Row:
    return line(part, "+".join(f"{{{name}_{part}}}" for name in ASSETS))


def _tax(prefix: str, costs: str) -> list[Row]:
    """The same rows serve for the tax paid and, with no finance costs, for that of a project with no debt."""

    def row(name: str, label: str, formula: str, *, summed: bool = True) -> Row:
        return Row(prefix + name, label, "EUR", formula.replace("{~", "{" + prefix), summed=summed)

    interest = [
        row(
            "interest_deducted",
            "Finance costs deducted",
            "IF(ISNUMBER({tax.interest_cap_fraction}),MIN({~interest_waiting:before}+{finance_costs},"
            "MAX({tax.interest_cap_fraction}*{ebitda},{tax.interest_allowance})),{finance_costs})",
        ),
        row(
            "interest_waiting",
            "Finance costs carried forward",
            "{~interest_waiting:before}+{finance_costs}-{~interest_deducted}",
            summed=False,
        ),
    ]
    return [
        *(interest if costs else []),
        row("tax_base", "Profit before earlier losses", "{ebit}" + costs),
        row(
            "losses_used",
            "Losses used",
            "MIN({~losses_waiting:before},MAX({~tax_base},0),MAX({tax.loss_cap_fraction}*{~tax_base},{tax.loss_allowance}))",
        ),
        row("taxable", "Taxable profit", 'IF({tax.carry_losses}="yes",MAX({~tax_base},0),{~tax_base})-{~losses_used}'),
        row(
            "losses_waiting", "Losses carried forward", "{~losses_waiting:before}+{~taxable}-{~tax_base}", summed=False
        ),
        Row(
            prefix + "tax",
            "Corporate tax" if costs else "Corporate tax with no debt",
            "EUR",
            f"{{{prefix}taxable}}*{{tax_rate}}",
            strong=True,
        ),
    ]


CASH_FLOW: Sections = {
    "Returns": [
        _irr("irr"),
        figure("npv", present_value("project_cash_flow")),
        _irr("pre_tax_irr"),
        figure("payback_years", f"IF({{cumulative_cash_flow:last}}<0,{NA},MAX({{recovery_years:all}}))"),
        figure(
            "lcoe",
            f"IFERROR(IF({{load_mwh:total}}>0,{{npc}}/{{discounted_load_mwh}},{{discounted_total_cost}}/{{discounted_export_mwh}}),{NA})",
        ),
        figure("npc", f"IF({{load_mwh:total}}>0,{present_value('net_cost')},{NA})"),
        figure(
            "lcoe_with_penalty",
            f'IFERROR(IF({{load.curtailment_penalty}}="yes",{{discounted_penalised_cost}}/{{discounted_load_mwh}},{NA}),{NA})',
        ),
        _irr("equity_irr"),
        _irr("storage_irr"),
        figure("storage_npv", present_value("storage_cash_flow")),
        figure("lcos", f"IFERROR({{discounted_storage_cost}}/{{discounted_discharge_mwh}},{NA})"),
        _irr("addition_irr"),
        figure("addition_npv", f"IF({{is_staged}}=1,{present_value('addition_cash_flow')},{NA})"),
    ],
    "The project": [
        line("sales", "{real_sales}*{price_index}"),
        line("tolls", "{real_tolls}*{price_index}"),
        line("purchases", "{real_purchases}*{price_index}"),
        line("revenue", "{sales}-{tolls}-{purchases}", strong=True),
        line("contract_revenue", "{ppa_as_produced}+{ppa_baseload}+{guarantees}+{battery_contracts}"),
        line("grid_only_cost", "{real_grid_only_cost}*{price_index}"),
        line("generation_tax", "{real_generation_tax}*{price_index}"),
        _all_assets("opex"),
        line("ebitda", "{revenue}+{contract_revenue}+{grid_only_cost}-{generation_tax}-{opex}", strong=True),
        *map(_all_assets, ("capex", "grant", "renewals", "closing")),
        line("pre_tax_cash_flow", "{ebitda}-{capex}+{grant}-{renewals}+{closing}", strong=True),
        again("unlevered_tax", "Corporate tax with no debt"),
        line("project_cash_flow", "{pre_tax_cash_flow}-{unlevered_tax}", strong=True),
        level("cumulative_cash_flow", "Cumulative cash", "EUR", "SUM({project_cash_flow:to_date})"),
    ],
    "The waterfall to shareholders": [
        again("ebitda", "EBITDA"),
        again("renewals", "Renewals"),
        again("tax", "Corporate tax"),
        line("cfads", "{ebitda}-{renewals}-{tax}", strong=True),
        again("debt_service", "Debt service"),
        again("reserve_funding", "Paid into the reserve"),
        Row("investment", "CAPEX, less grants and salvage", "EUR", "{capex}-{grant}-{closing}"),
        Row("net_drawing", "Debt drawn, less its costs", "EUR", "{debt_drawn}-{debt_fee}-{construction_interest}"),
        line("equity_cash_flow", "{cfads}-{debt_service}-{reserve_funding}-{investment}+{net_drawing}", strong=True),
    ],
    "What parts of it add, before corporate tax": [
        line(
            "storage_cash_flow",
            "{storage_margin}+{real_storage_bonus}*{price_index}+{battery_contracts}-{storage_net_cost}",
        ),
        Row(
            "addition_cash_flow",
            "Cash flow of assets built later",
            "EUR",
            "({real_addition_margin}+{real_addition_bonus})*{price_index}"
            + "+IF({battery_is_later}=1,{battery_contracts},{tolling}+{floor}-{first_contracts})"
            + "".join(f"-{{{name}_is_later}}*{{{name}_net_cost}}" for name in ASSETS),
        ),
    ],
}

INCOME: Sections = {
    "Income statement": [
        again("revenue", "Market revenue"),
        again("contract_revenue", "Contract revenue"),
        again("grid_only_cost", "Bill avoided"),
        again("generation_tax", "Generation tax"),
        again("opex", "O&M"),
        Row("ebitda@income", "EBITDA", "EUR", "{ebitda}", strong=True),
        line("depreciation", "IF({year}={last_year},{spending:total}-{written_down:before},{straight_line})"),
        again("closing", "Salvage less decommissioning"),
        Row("ebit", "EBIT", "EUR", "{ebitda}-{depreciation}+{closing}", strong=True),
        Row("finance_costs", "Finance costs", "EUR", "{interest}+{debt_costs_spread}"),
        Row("tax@income", "Corporate tax", "EUR", "{tax}"),
        line("net_income", "{ebit}-{finance_costs}-{tax}", strong=True),
    ],
    "Depreciation": [
        Row("spending", "CAPEX and renewals, less grants", "EUR", "{capex}-{grant}+{renewals}"),
        Row(
            "straight_line",
            "Straight-line charge",
            "EUR",
            "SUMPRODUCT({spending:all}*({year:all}<{year})*({year:all}>={year}-{depreciation_years}))/{depreciation_years}",
        ),
        level("written_down", "Charged to date", "EUR", "SUM({straight_line:to_date})"),
    ],
    "Corporate tax": [
        level("scheduled_tax_rate", "Rate in the tax table", "%"),
        level("tax_rate", "Rate used", "%", "IF(ISNUMBER({scheduled_tax_rate}),{scheduled_tax_rate},{tax.rate})"),
        *_tax("", "-{interest_deducted}"),
    ],
    "Corporate tax if there were no debt": _tax("unlevered_", ""),
}

DEBT: Sections = {
    "Size and cover": [
        figure("debt", "MIN({debt_by_gearing},{debt_by_cover})"),
        figure("gearing", f"IF({{debt}}>0,{{debt}}/{{funded}},{NA})"),
        figure("min_dscr", f"IF({{debt}}>0,MIN({{dscr:all}}),{NA})"),
        figure("llcr", f"IF({{debt}}>0,SUMPRODUCT({{cfads:all}},{{debt_discount:all}})/{{debt}},{NA})"),
        single(
            "debt_by_cover",
            "The most that the DSCR allows",
            "EUR",
            "IF({is_sculpted}=1,{shape_value}/{debt.target_dscr},{debt_by_gearing})",
        ),
        single(
            "debt_by_gearing",
            "The most that gearing allows",
            "EUR",
            "IF({shape_value}>0,{gearing_cap}*{net_capex}/MAX(1-{gearing_cap}*{debt_extras},{tiny}),0)",
        ),
    ],
    "Uses and sources, in the year drawn": [
        single("net_capex", "CAPEX less grants", "EUR", "SUMPRODUCT(({capex:all}-{grant:all})*{debt_drawn_flag:all})"),
        Row("debt_fee", "Arrangement fee", "EUR", "{debt_drawn}*{debt.fee_fraction}"),
        Row("construction_interest", "Interest during construction", "EUR", "{debt_drawn}*{construction_share}"),
        single("first_reserve", "First reserve", "EUR", "SUMPRODUCT({reserve:all},{debt_drawn_flag:all})"),
        single(
            "funded", "All uses", "EUR", "{net_capex}+{debt_fee:total}+{construction_interest:total}+{first_reserve}"
        ),
        Row("debt_drawn", "Debt drawn", "EUR", "{debt}*{debt_drawn_flag}"),
        single(
            "equity_in",
            "Equity and cash from operations",
            "EUR",
            "SUMPRODUCT(({cfads:all}+{closing:all}-{equity_cash_flow:all})*{debt_drawn_flag:all})",
        ),
    ],
    "Schedule": [
        line("interest", "{debt_balance:before}*{debt.interest_rate}*{debt_repaying}"),
        Row("principal", "Principal", "EUR", "{debt_service}-{interest}"),
        line("debt_service", "{debt}*{service_per_unit}", strong=True),
        line("debt_balance", "{debt_balance:before}+{debt_drawn}-{principal}", summed=False),
        line("dscr", f"IF({{debt_service}}>0,{{cfads}}/{{debt_service}},{NA})", summed=False),
        level("reserve", "Reserve account", "EUR", "{debt}*{service_per_unit:after}*{debt.reserve_months}/{months}"),
        Row("reserve_funding", "Paid into the reserve", "EUR", "{reserve}-{reserve:before}"),
        Row(
            "debt_costs_spread",
            "Fee and construction interest, spread",
            "EUR",
            "({debt_fee:total}+{construction_interest:total})*{debt_repaying}/MAX({debt_repaying:total},1)",
        ),
    ],
    "Workings": [
        Row("sizing_cfads", "CFADS that the debt was sculpted to", "EUR"),
        Row("debt_drawn_flag", "Drawn", "flag", "IF({year}={drawdown_year},1,0)"),
        Row(
            "debt_repaying",
            "Repaying",
            "flag",
            "IF(AND({year}>{drawdown_year},{year}<={drawdown_year}+{debt.tenor_years}),1,0)",
        ),
        level(
            "debt_discount",
            "Discount factor at the loan's rate",
            "index",
            "{debt_repaying}/(1+{debt.interest_rate})^({year}-{drawdown_year})",
        ),
        level(
            "debt_shape", "Shape of the service", "EUR", "{debt_repaying}*IF({is_sculpted}=1,MAX({sizing_cfads},0),1)"
        ),
        level("service_per_unit", "Service on each euro", "index", "IF({shape_value}>0,{debt_shape}/{shape_value},0)"),
        level("next_service_per_unit", "The same, next year", "index", "{service_per_unit:after}+0"),
        single("shape_value", "Present value of the shape", "EUR", "SUMPRODUCT({debt_shape:all},{debt_discount:all})"),
        single(
            "is_sculpted", "Sculpted", "flag", 'IF(AND({debt.repayment}<>"annuity",ISNUMBER({debt.target_dscr})),1,0)'
        ),
        single("gearing_cap", "Highest gearing", "%", "IF(ISNUMBER({debt.max_gearing}),{debt.max_gearing},1)"),
        single(
            "construction_share",
            "Construction interest on each euro",
            "%",
            "{debt.interest_rate}*{debt.construction_months}/{months}*{drawn_on_average}",
        ),
        single(
            "debt_extras",
            "Fee, interest and reserve on each euro",
            "%",
            "{debt.fee_fraction}+{construction_share}"
            "+SUMPRODUCT({next_service_per_unit:all},{debt_drawn_flag:all})*{debt.reserve_months}/{months}",
        ),
    ],
}
