"""The income statement, with depreciation and corporate tax."""

from hybridstor.language import msg
from hybridstor.model.finance.ledger.inputs import is_stated, stated
from hybridstor.model.finance.ledger.lines import Line, Section, before, to_date, total_within
from hybridstor.model.finance.ledger.rules import Given, Rule, equal, is_number, least, most, total, when
from hybridstor.model.finance.run import Run
from hybridstor.model.finance.statements import earnings
from hybridstor.model.finance.statements.debt import debt_costs_spread, interest
from hybridstor.model.finance.statements.earnings import capex, closing, ebitda, grant, renewals
from hybridstor.model.finance.statements.timeline import depreciation_years, last_year, year

INCOME, DEPRECIATION = Section(msg("Income statement")), Section(msg("Depreciation"))
TAX, TAX_WITH_NO_DEBT = Section(msg("Corporate tax")), Section(msg("Corporate tax if there were no debt"))

# Straight-line from the year after each amount is spent. The last year writes off what is left.
spending = DEPRECIATION.flow("CAPEX and renewals, less grants", "EUR", capex - grant + renewals)
_in_use = total_within(spending, year, year - depreciation_years, year)
straight_line = DEPRECIATION.flow("Straight-line charge", "EUR", _in_use / depreciation_years)
written_down = DEPRECIATION.level("Charged to date", "EUR", to_date(straight_line))

INCOME.again(earnings.revenue, earnings.contract_revenue, earnings.grid_only_cost, earnings.generation_tax)
INCOME.again(earnings.opex)
INCOME.again(ebitda, strong=True)
depreciation = INCOME.flow(
    "Depreciation", "EUR", when(equal(year, last_year), total(spending) - before(written_down), straight_line)
).column(18, "Of CAPEX and renewals, less grants.")
INCOME.again(closing)
ebit = INCOME.flow("EBIT", "EUR", ebitda - depreciation + closing, strong=True)
finance_costs = INCOME.flow("Finance costs", "EUR", interest + debt_costs_spread)


def _rates_in_the_table(run: Run) -> list[float | None] | None:
    tax, year_0 = run.project.tax, run.project.first_calendar_year - 1
    return [tax.scheduled(tax.rate_by_year, year_0 + number) for number in run.years] if tax.rate_by_year else None


scheduled_tax_rate = TAX.level("Rate in the tax table", "%", Given(_rates_in_the_table))
tax_rate = TAX.level("Rate used", "%", when(is_number(scheduled_tax_rate), scheduled_tax_rate, stated("tax.rate")))

# Finance costs over their limit wait, without expiry, for a year that can use them.
_limit = most(stated("tax.interest_cap_fraction") * ebitda, stated("tax.interest_allowance"))
interest_deducted: Line = TAX.flow(
    "Finance costs deducted",
    "EUR",
    lambda: when(
        is_stated("tax.interest_cap_fraction"), least(before(interest_waiting) + finance_costs, _limit), finance_costs
    ),
)
interest_waiting: Line = TAX.level(
    "Finance costs carried forward", "EUR", lambda: before(interest_waiting) + finance_costs - interest_deducted
)


def _tax_on(profit: Rule, section: Section, label: str) -> tuple[Line, Line, Line, Line, Line]:
    """Losses wait too, unless they give tax back at once."""
    base = section.flow("Profit before earlier losses", "EUR", profit)
    usable = most(stated("tax.loss_cap_fraction") * base, stated("tax.loss_allowance"))
    carried = when(stated("tax.carry_losses"), most(0 - base, 0))
    used: Line = section.flow("Losses used", "EUR", lambda: least(before(waiting), most(base, 0), usable))
    taxed = section.flow("Taxable profit", "EUR", base - used + carried)
    waiting: Line = section.level("Losses carried forward", "EUR", lambda: before(waiting) + carried - used)
    return base, used, taxed, waiting, section.flow(label, "EUR", taxed * tax_rate, strong=True)


tax_base, losses_used, taxable, losses_waiting, tax = _tax_on(ebit - interest_deducted, TAX, "Corporate tax")
tax.column(20, "As paid, with the debt.")
INCOME.again(tax)
net_income = INCOME.flow("Net income", "EUR", ebit - finance_costs - tax, strong=True)
net_income.column(21, "After depreciation, finance costs and tax.")

unlevered_base, unlevered_losses_used, unlevered_taxable, unlevered_losses_waiting, unlevered_tax = _tax_on(
    ebit, TAX_WITH_NO_DEBT, "Corporate tax with no debt"
)
