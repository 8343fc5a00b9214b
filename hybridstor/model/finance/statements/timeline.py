"""Time, inflation, and the constants that no formula may hide."""

from hybridstor.language import msg
from hybridstor.model.finance.ledger.inputs import stated, stated_or
from hybridstor.model.finance.ledger.lines import Section, last
from hybridstor.model.finance.ledger.rules import Given

INDICES, TERMS, CONSTANTS = Section(msg("Other workings")), Section(), Section(msg("Constants"))

year = Section().level("Year", "", Given(lambda run: run.years)).column(0, "0 is the year of investment.")
calendar_year = INDICES.level(
    "Calendar year", "year", Given(lambda run: run.years + run.project.first_calendar_year - 1)
)
price_index = INDICES.level("Price index", "index", (1 + stated("finance.inflation")) ** year)

last_year = TERMS.single("Last year", "year", last(year))
drawdown_year = TERMS.single("Year that the debt is drawn", "year", Given(lambda run: run.project.drawdown_year))
depreciation_years = TERMS.single("Years of depreciation", "count", stated_or("tax.depreciation_years", last_year))

months = CONSTANTS.single("Months in a year", "count", 12)
drawn_on_average = CONSTANTS.single("Debt drawn, on average, while building", "%", 0.5)
tiny = CONSTANTS.single("A divisor's least", "index", 1e-9)
tolerance = CONSTANTS.single("Tolerance of the checks", "EUR", 1)
