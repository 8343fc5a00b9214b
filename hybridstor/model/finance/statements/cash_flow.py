"""Cash after tax: the project's, the shareholders', and what its storage and its later assets add."""

from hybridstor.language import msg
from hybridstor.model.finance.ledger.lines import Section, across, to_date
from hybridstor.model.finance.ledger.rules import when
from hybridstor.model.finance.statements import contracts, debt, operation
from hybridstor.model.finance.statements.assets import ASSETS, asset_net_cost, is_later
from hybridstor.model.finance.statements.contracts import battery_contracts
from hybridstor.model.finance.statements.debt import debt_service, reserve_funding
from hybridstor.model.finance.statements.earnings import capex, closing, ebitda, grant, pre_tax_cash_flow, renewals
from hybridstor.model.finance.statements.income import tax, unlevered_tax
from hybridstor.model.finance.statements.timeline import price_index
from hybridstor.model.project.inputs import STORAGE

AFTER_TAX, WATERFALL = Section(), Section(msg("The waterfall to shareholders"))
PARTS = Section(msg("What parts of it add, before corporate tax"))

AFTER_TAX.again(unlevered_tax)
project_cash_flow = AFTER_TAX.flow("Project cash flow", "EUR", pre_tax_cash_flow - unlevered_tax, strong=True)
project_cash_flow.column(17, "Less the tax that would be paid with no debt.")
cumulative_cash_flow = AFTER_TAX.level("Cumulative cash", "EUR", to_date(project_cash_flow))

WATERFALL.again(ebitda, renewals, tax)
cfads = WATERFALL.flow("CFADS", "EUR", ebitda - renewals - tax, strong=True).column(22, "EBITDA less renewals and tax.")
WATERFALL.again(debt_service, reserve_funding)
investment = WATERFALL.flow("CAPEX, less grants and salvage", "EUR", capex - grant - closing)
net_drawing = WATERFALL.flow(
    "Debt drawn, less its costs", "EUR", debt.debt_drawn - debt.debt_fee - debt.construction_interest
)
equity_cash_flow = WATERFALL.flow(
    "Equity cash flow", "EUR", cfads - debt_service - reserve_funding - investment + net_drawing, strong=True
).column(26, "What shareholders put in and take out.")

_storage_gain = contracts.storage_margin + operation.real_storage_bonus * price_index
storage_cash_flow = PARTS.flow(
    "Storage cash flow", "EUR", _storage_gain + battery_contracts - across(ASSETS, asset_net_cost, only=STORAGE)
).column(27, "What the battery adds, before corporate tax.")

# Where the battery was there first, later assets change only what its toll or floor replaces.
_addition_gain = (operation.real_addition_margin + operation.real_addition_bonus) * price_index
_addition_contracts = when(
    is_later.of("battery"), battery_contracts, contracts.tolling + contracts.floor - contracts.first_contracts
)
addition_cash_flow = PARTS.flow(
    "Cash flow of assets built later",
    "EUR",
    _addition_gain + _addition_contracts - across(ASSETS, is_later * asset_net_cost),
)
