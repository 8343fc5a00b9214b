"""Cash after tax: the project's, what is available for debt service, and what its storage and its later assets add."""

from hybridstor.language import msg
from hybridstor.model.finance.ledger.inputs import optional
from hybridstor.model.finance.ledger.lines import Later, Line, Section, across, before, to_date, total_within
from hybridstor.model.finance.ledger.rules import least, when
from hybridstor.model.finance.statements import costs, debt, revenues
from hybridstor.model.finance.statements.assets import ASSETS, asset_net_cost, is_later
from hybridstor.model.finance.statements.construction import finish
from hybridstor.model.finance.statements.debt import debt_service, repaying, reserve_funding
from hybridstor.model.finance.statements.earnings import (
    capex,
    closing,
    ebitda,
    grant,
    pre_tax_cash_flow,
    renewals,
    working_capital_increase,
)
from hybridstor.model.finance.statements.income import tax, unlevered_tax
from hybridstor.model.finance.statements.timeline import length, month, months
from hybridstor.model.project.inputs import STORAGE

AFTER_TAX, WATERFALL = Section(), Section(msg("The waterfall to shareholders"), is_read_whole=True)
PARTS, MAINTENANCE = Section(msg("What parts of it add, before corporate tax")), Section(msg("Maintenance reserve"))

AFTER_TAX.again(unlevered_tax)
project_cash_flow = AFTER_TAX.flow("Project cash flow", "EUR", pre_tax_cash_flow - unlevered_tax, strong=True)
project_cash_flow.column(17, "Less the tax that would be paid with no debt.")
cumulative_cash_flow = AFTER_TAX.level("Cumulative cash", "EUR", to_date(project_cash_flow))

# A renewal is saved for evenly, over the stated years that end with it, or over all the loan's until then.
_saving_years = optional("debt.maintenance_years")
_is_saved_for = _saving_years * repaying > 0
saving_rate = MAINTENANCE.level(
    "To save each year for this period's renewals",
    "EUR",
    when(_is_saved_for, renewals / least(_saving_years, (month - finish) / months)),
)
maintenance_saved = MAINTENANCE.flow(
    "Saved", "EUR", repaying * length * total_within(saving_rate, month, month, month + _saving_years * months)
)
maintenance_spent = MAINTENANCE.flow("Spent on renewals", "EUR", when(_is_saved_for, renewals))
maintenance_funding = MAINTENANCE.flow(
    "Paid into the maintenance reserve", "EUR", maintenance_saved - maintenance_spent
).column(43, "Less what it pays for renewals.")
maintenance_reserve: Line = MAINTENANCE.level(
    "Maintenance reserve", "EUR", lambda: when(_saving_years > 0, before(maintenance_reserve) + maintenance_funding)
).balance(5, "Saved for renewals.")

WATERFALL.again(ebitda, renewals, tax)
cfads: Line = WATERFALL.flow(
    "CFADS", "EUR", ebitda - renewals - tax - working_capital_increase - maintenance_funding, strong=True
).column(22, "EBITDA less renewals, tax, and any working capital and maintenance reserve.")
WATERFALL.again(debt_service, reserve_funding)
investment = WATERFALL.flow("CAPEX, less grants and salvage", "EUR", capex - grant - closing)
net_drawing = WATERFALL.flow(
    "Debt drawn, less its costs", "EUR", debt.debt_drawn - debt.debt_fee - debt.construction_interest
)
equity_cash_flow: Line = WATERFALL.flow(
    "Equity cash flow", "EUR", lambda: Later("paid_out") - Later("paid_in"), strong=True
).column(26, "What shareholders put in and take out, with their loan.")

_storage_cost = across(ASSETS, asset_net_cost, only=STORAGE) + costs.own_storage_cost
storage_cash_flow = PARTS.flow("Storage cash flow", "EUR", revenues.storage_income - _storage_cost)
storage_cash_flow.column(27, "What the battery adds, before corporate tax.")
_addition_cost = across(ASSETS, is_later * asset_net_cost) + costs.own_addition_cost
addition_cash_flow = PARTS.flow("Cash flow of assets built later", "EUR", revenues.addition_income - _addition_cost)
