"""Rates of return, present values and levelised costs."""

from datetime import date

import numpy as np

from hybridstor.language import Message, msg
from hybridstor.model.arrays import Array
from hybridstor.model.finance.ledger.inputs import is_stated, stated, stated_or
from hybridstor.model.finance.ledger.lines import Line, Section, Solved, across, highest, last
from hybridstor.model.finance.ledger.rules import UNDEFINED, Given, Rule, all_of, is_number, or_undefined, total, when
from hybridstor.model.finance.returns import rate_of_return
from hybridstor.model.finance.run import Run
from hybridstor.model.finance.statements import cash_flow, costs, earnings, operation, revenues
from hybridstor.model.finance.statements.assets import ASSETS, asset_net_cost, is_staged
from hybridstor.model.finance.statements.cash_flow import cumulative_cash_flow, project_cash_flow
from hybridstor.model.finance.statements.contracts import storage_margin
from hybridstor.model.finance.statements.depreciation import spending
from hybridstor.model.finance.statements.markets import other_markets
from hybridstor.model.finance.statements.operation import has_load
from hybridstor.model.finance.statements.timeline import (
    CONSTANTS,
    days,
    elapsed,
    is_dated,
    length,
    month,
    months,
    period_end,
    price_index,
)
from hybridstor.model.project.calendar import serial
from hybridstor.model.project.inputs import STORAGE

RETURNS, WORKINGS = Section(msg("Returns")), Section()
MORE_RETURNS, MORE_WORKINGS = Section(msg("More returns")), Section(msg("Discounting"))
FIRST_FLOWS = Section(shown_with=is_dated)

_running_costs = earnings.opex + revenues.tolls + revenues.purchases + revenues.generation_tax
total_cost = WORKINGS.flow("Costs in the LCOE", "EUR", spending - earnings.closing + _running_costs)
net_cost = WORKINGS.flow(
    "The same, less sales and contracts", "EUR", total_cost - revenues.sales - other_markets - revenues.contract_revenue
)
penalised_cost = WORKINGS.flow(
    "The same, with the penalty", "EUR", net_cost + operation.real_curtailed_cost * price_index
)
storage_net_cost = WORKINGS.flow(
    "Net cost of all storage", "EUR", across(ASSETS, asset_net_cost, only=STORAGE) + costs.own_storage_cost
)
# What its discharge is worth, less what it adds, is what its charging cost or gave up.
_charging_cost = operation.real_discharge_value * price_index - storage_margin
storage_cost = WORKINGS.flow("Costs in the LCOS", "EUR", storage_net_cost + _charging_cost)

# Each period's flow is spread evenly over it.
_turns_positive = all_of(cumulative_cash_flow >= 0, cumulative_cash_flow - project_cash_flow < 0)
recovery_years = WORKINGS.level(
    "Cumulative cash turns positive at",
    "years",
    when(_turns_positive, month / months - length * cumulative_cash_flow / project_cash_flow),
)

_for_equity = (1 - stated("wacc.debt_share")) * stated("wacc.cost_of_equity")
_for_debt = stated("wacc.debt_share") * stated("wacc.cost_of_debt") * (1 - stated("wacc.tax_rate"))
wacc = WORKINGS.single("WACC", "%", when(is_stated("wacc.cost_of_equity"), _for_equity + _for_debt, UNDEFINED))
wacc.figure(8, "Only where a cost of equity is stated.")
rate = WORKINGS.single("Discount rate used", "%", stated_or("finance.discount_rate", wacc))
discount_factor = MORE_WORKINGS.level("Discount factor", "index", when(is_number(rate), 1 / (1 + rate) ** elapsed))


def _present_value(flow: Rule) -> Rule:
    """As NPV gives it or, where days are counted, XNPV. The first period is not discounted."""
    return when(is_number(rate), total(flow * discount_factor), UNDEFINED)


present_cost = WORKINGS.single("Discounted costs", "EUR", _present_value(total_cost))
present_export_mwh = WORKINGS.single("Discounted exports", "MWh", _present_value(operation.export_mwh))
present_storage_cost = WORKINGS.single("Discounted costs of storage", "EUR", _present_value(storage_cost))
present_discharge_mwh = WORKINGS.single("Discounted discharge", "MWh", _present_value(operation.discharge_mwh))
present_load_mwh = WORKINGS.single("Discounted demand", "MWh", _present_value(operation.load_mwh))
present_penalised_cost = WORKINGS.single("Discounted costs, with the penalty", "EUR", _present_value(penalised_cost))


def _beside_the_root(flows: Array, years: Array) -> float:
    """Starting there makes a spreadsheet find the same IRR as we do, where there are several."""
    root = rate_of_return(flows, years)
    return 0.1 if root is None else round(root, 3) or 0.001


def _first_with_cash(flows: Array) -> float:
    return float(np.argmax(flows != 0) + 1)


# Excel's XIRR gives nonsense if its first flow is zero, so it starts at the first that is not.
_FIRST_WITH_CASH = "IFERROR(SUMPRODUCT(MATCH(1,({flows}<>0)*1,0)),1)"
_IRR = (
    "IFERROR(IF({dated}=1,XIRR(INDEX({flows},1,{first}):INDEX({flows},1,COLUMNS({flows})),"
    "INDEX({dates},1,{first}):INDEX({dates},1,COLUMNS({dates})),{start}),IRR({flows},{start})),{undefined})"
)


def _irr(label: str, flows: Line) -> Line:
    figure, timed = Message(label), (flows, elapsed)
    start = CONSTANTS.single(msg("Start of the search: {figure}", figure=figure), "%", Solved(_beside_the_root, timed))
    first = FIRST_FLOWS.single(
        msg("First period with cash: {figure}", figure=figure),
        "count",
        Solved(_first_with_cash, (flows,), _FIRST_WITH_CASH, (("flows", flows),)),
    )
    named = {"flows": flows, "dates": period_end, "dated": is_dated, "first": first, "start": start}
    return RETURNS.single(label, "%", Solved(rate_of_return, timed, _IRR, tuple(named.items())))


irr = _irr("IRR (TIR)", project_cash_flow)
irr.figure(0, "Of the whole project, after the tax that it would pay with no debt.")
npv = RETURNS.single("NPV (VAN)", "EUR", _present_value(project_cash_flow))
npv.figure(1, "Of the project's cash flow, at the discount rate. The first period is not discounted.")
pre_tax_irr = _irr("IRR before tax", earnings.pre_tax_cash_flow).figure(
    2, "Before corporate tax, after generation tax."
)
payback_years = RETURNS.single(
    "Payback", "years", when(last(cumulative_cash_flow) < 0, UNDEFINED, highest(recovery_years))
).figure(3, "From the start of year 1, until undiscounted cumulative cash stops being negative.")

lcoe = RETURNS.single(
    "LCOE", "EUR/MWh", lambda: or_undefined(when(has_load, npc / present_load_mwh, present_cost / present_export_mwh))
).figure(4, "Discounted costs over discounted exports or, with a load, the NPC over it.")
npc: Line = RETURNS.single("Net present cost", "EUR", when(has_load, _present_value(net_cost), UNDEFINED))
npc.figure(6, "Of serving the load, less any sales. Only with a load.")
lcoe_with_penalty = RETURNS.single(
    "LCOE with the penalty",
    "EUR/MWh",
    when(stated("load.curtailment_penalty"), or_undefined(present_penalised_cost / present_load_mwh), UNDEFINED),
).figure(5, "Also counting what is curtailed. Only if asked for.")

equity_irr = _irr("Equity IRR", cash_flow.equity_cash_flow).figure(9, "After tax and debt.")

_OF_STORAGE = "Of what the battery adds to the same site, before corporate tax."
storage_irr = _irr("Storage IRR", cash_flow.storage_cash_flow).figure(14, _OF_STORAGE)
storage_npv = RETURNS.single("Storage NPV", "EUR", _present_value(cash_flow.storage_cash_flow)).figure(15, _OF_STORAGE)
lcos = RETURNS.single("LCOS", "EUR/MWh", or_undefined(present_storage_cost / present_discharge_mwh))
lcos.figure(16, "The battery's costs and its charging, over energy discharged, both discounted.")

addition_irr = _irr("Addition's IRR", cash_flow.addition_cash_flow)
addition_irr.figure(17, "Of what assets built later add to the first, before corporate tax.")
addition_npv = RETURNS.single(
    "Addition's NPV", "EUR", when(is_staged, _present_value(cash_flow.addition_cash_flow), UNDEFINED)
).figure(18, "Of the same flows, discounted to the first period. Only if built in stages.")

present_real_mwh = MORE_WORKINGS.single(
    "Energy, indexed and discounted",
    "MWh",
    when(
        has_load, _present_value(operation.load_mwh * price_index), _present_value(operation.export_mwh * price_index)
    ),
)
real_lcoe = MORE_RETURNS.single(
    "Real LCOE", "EUR/MWh", or_undefined(when(has_load, npc / present_real_mwh, present_cost / present_real_mwh))
).figure(23, "The price at year-0 prices that, rising with inflation, covers the same costs.")


def _valuation_day(run: Run) -> float | None:
    day = run.project.finance.valuation_date
    return serial(date.fromisoformat(day)) if day else None


valuation_day = MORE_RETURNS.single("Valuation date", "date", Given(_valuation_day))
years_ahead = MORE_WORKINGS.level(
    "Years after the valuation date", "index", when(is_number(valuation_day), (period_end - valuation_day) / days)
)


def _value_at_the_date(flows: Line, at_rate: Rule, has_rate: Rule) -> Rule:
    still_to_come = total(flows * (years_ahead > 0) / (1 + at_rate) ** years_ahead)
    return when(is_number(valuation_day), when(has_rate, still_to_come, UNDEFINED), UNDEFINED)


project_value = MORE_RETURNS.single(
    "Value of the project", "EUR", _value_at_the_date(project_cash_flow, rate, is_number(rate))
).figure(24, "Of its cash flows after the valuation date, at the discount rate. Only with that date.")
equity_value = MORE_RETURNS.single(
    "Value of the equity",
    "EUR",
    _value_at_the_date(cash_flow.equity_cash_flow, stated("wacc.cost_of_equity"), is_stated("wacc.cost_of_equity")),
).figure(25, "Of the shareholders' cash flows after that date, at the cost of equity.")

# No loan moves these.
WITHOUT_DEBT = (irr, npv, lcoe, lcoe_with_penalty, storage_irr, storage_npv)
# These compare the site with what it would be without some of its assets.
OF_PARTS = (storage_irr, storage_npv, lcos, addition_irr, addition_npv)
