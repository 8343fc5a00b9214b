"""How well the cash covers the loan."""

from hybridstor.model.finance.ledger.lines import Section, lowest
from hybridstor.model.finance.ledger.rules import UNDEFINED, total, when
from hybridstor.model.finance.statements.cash_flow import cfads, equity_cash_flow
from hybridstor.model.finance.statements.debt import SCHEDULE, USES, debt, debt_discount, debt_service, funded, is_drawn
from hybridstor.model.finance.statements.earnings import closing

RATIOS = Section()

dscr = SCHEDULE.level("DSCR", "", when(debt_service > 0, cfads / debt_service, UNDEFINED))
dscr.column(25, "CFADS over debt service; undefined in a year with none.")
equity_in = USES.single(
    "Equity and cash from operations", "EUR", total((cfads + closing - equity_cash_flow) * is_drawn)
)

gearing = RATIOS.single("Gearing", "%", when(debt > 0, debt / funded, UNDEFINED))
gearing.figure(11, "Debt over all that it helps to fund. Only with debt.")
min_dscr = RATIOS.single("Lowest DSCR", "", when(debt > 0, lowest(dscr), UNDEFINED))
min_dscr.figure(12, "CFADS over debt service, in the worst year that has any.")
llcr = RATIOS.single("LLCR", "", when(debt > 0, total(cfads * debt_discount) / debt, UNDEFINED))
llcr.figure(13, "CFADS over the tenor, discounted at the loan's rate, over the debt. Only with debt.")
