"""One loan: the shape of its service, its size, what it funds, and its repayment."""

from hybridstor.language import msg
from hybridstor.model.finance.ledger.inputs import is_not, is_stated, stated, stated_or
from hybridstor.model.finance.ledger.lines import Line, Section, after, before
from hybridstor.model.finance.ledger.rules import Given, equal, flag, least, most, total, when
from hybridstor.model.finance.statements.earnings import capex, grant
from hybridstor.model.finance.statements.timeline import drawdown_year, drawn_on_average, months, tiny, year

SIZE, LIMITS, USES = Section(msg("Size and cover")), Section(), Section(msg("Uses and sources, in the year drawn"))
SCHEDULE, RESERVE, SHAPE, TERMS = Section(msg("Schedule")), Section(), Section(msg("Workings")), Section()
_rate, _reserve_years = stated("debt.interest_rate"), stated("debt.reserve_months") / months

# Service is level, or has the shape of CFADS where that is positive. Its present value is the debt.
sizing_cfads = SHAPE.flow("CFADS that the debt was sculpted to", "EUR", Given(lambda _: 0.0))  # until it is settled
is_drawn = SHAPE.flow("Drawn", "flag", flag(equal(year, drawdown_year)))
repaying = SHAPE.flow(
    "Repaying", "flag", flag(year > drawdown_year, year <= drawdown_year + stated("debt.tenor_years"))
)
debt_discount = SHAPE.level(
    "Discount factor at the loan's rate", "index", repaying / (1 + _rate) ** (year - drawdown_year)
)
shape = SHAPE.level("Shape of the service", "EUR", lambda: repaying * when(is_sculpted, most(sizing_cfads, 0), 1))
shape_value = TERMS.single("Present value of the shape", "EUR", total(shape * debt_discount))
is_sculpted: Line = TERMS.single(
    "Sculpted", "flag", flag(is_not("debt.repayment", "annuity"), is_stated("debt.target_dscr"))
)
service_per_unit = SHAPE.level("Service on each euro", "index", when(shape_value > 0, shape / shape_value))
next_service_per_unit = SHAPE.level("The same, next year", "index", after(service_per_unit))

# The fee, construction interest and first reserve are shares of the debt, so gearing needs no iteration.
gearing_cap = TERMS.single("Highest gearing", "%", stated_or("debt.max_gearing", 1))
construction_share = TERMS.single(
    "Construction interest on each euro", "%", _rate * stated("debt.construction_months") / months * drawn_on_average
)
debt_extras = TERMS.single(
    "Fee, interest and reserve on each euro",
    "%",
    stated("debt.fee_fraction") + construction_share + total(next_service_per_unit * is_drawn) * _reserve_years,
)
net_capex = USES.single("CAPEX less grants", "EUR", total((capex - grant) * is_drawn))
debt_by_cover = LIMITS.single(
    "The most that the DSCR allows",
    "EUR",
    lambda: when(is_sculpted, shape_value / stated("debt.target_dscr"), debt_by_gearing),
)
debt_by_gearing: Line = LIMITS.single(
    "The most that gearing allows",
    "EUR",
    when(shape_value > 0, gearing_cap * net_capex / most(1 - gearing_cap * debt_extras, tiny)),
)
debt = SIZE.single("Debt", "EUR", least(debt_by_gearing, debt_by_cover)).figure(10, "The amount drawn.")

debt_fee = USES.flow("Arrangement fee", "EUR", debt * is_drawn * stated("debt.fee_fraction"))
construction_interest = USES.flow("Interest during construction", "EUR", debt * is_drawn * construction_share)
_costs_of_raising = total(debt_fee) + total(construction_interest)
reserve = RESERVE.level("Reserve account", "EUR", debt * next_service_per_unit * _reserve_years)
first_reserve = USES.single("First reserve", "EUR", total(reserve * is_drawn))
funded = USES.single("All uses", "EUR", net_capex + _costs_of_raising + first_reserve)
debt_drawn = USES.flow("Debt drawn", "EUR", debt * is_drawn)

interest: Line = SCHEDULE.flow("Interest", "EUR", lambda: before(debt_balance) * _rate * repaying)
interest.column(19, "On the debt at the start of the year.")
principal = SCHEDULE.flow("Principal", "EUR", lambda: debt_service - interest)
debt_service: Line = SCHEDULE.flow("Debt service", "EUR", debt * service_per_unit, strong=True)
debt_service.column(23, "Interest and principal.")
debt_balance: Line = SCHEDULE.level("Debt outstanding", "EUR", lambda: before(debt_balance) + debt_drawn - principal)
debt_balance.column(24, "At the end of the year.")

reserve_funding = RESERVE.flow("Paid into the reserve", "EUR", reserve - before(reserve))
debt_costs_spread = RESERVE.flow(
    "Fee and construction interest, spread", "EUR", _costs_of_raising * repaying / most(total(repaying), 1)
)
