"""One loan: the plan of each euro's repayment, its size, what it funds, and what is owed as it is served.

What is really paid depends on the cash, so some rules here read `waterfall`, which comes later.
"""

from hybridstor.language import msg
from hybridstor.model.finance.ledger.inputs import is_not, optional, stated, stated_or
from hybridstor.model.finance.ledger.lines import Later, Line, Section, after, before, lowest, to_date, total_within
from hybridstor.model.finance.ledger.rules import Given, Rule, between, flag, least, most, total, when
from hybridstor.model.finance.statements import construction, contracts, revenues
from hybridstor.model.finance.statements.construction import DRAWING, drawn_share, finish, period_rate, progress
from hybridstor.model.finance.statements.timeline import drawdown_year, ending, month, months, tiny, year

SIZE, LIMITS = Section(msg("Size and cover")), Section()
USES = Section(msg("Uses and sources, in the year drawn"), is_read_whole=True)
SCHEDULE, RESERVE, SHAPE, TERMS = Section(msg("Schedule")), Section(), Section(msg("Workings")), Section()
SIZING, PLAN = Section(msg("What each period can bear")), Section(msg("The plan for each euro"))
SERVED = Section(msg("Balloon, sweep and arrears"))
_has_tenor, _balloon = optional("debt.tenor_years") > 0, optional("debt.balloon_fraction")
_reserve_years, _maturity = optional("debt.reserve_months") / months, drawdown_year + stated("debt.tenor_years")

# Service is level, or is CFADS over the DSCR. Its present value, with the balloon's, is the debt.
sizing_cfads = SHAPE.flow("CFADS that the debt was sculpted to", "EUR", Given(lambda _: 0.0))  # until it is settled
is_drawn = SHAPE.flow("Drawn", "flag", ending(drawdown_year))
repaying = SHAPE.flow("Repaying", "flag", when(_has_tenor, flag(year > drawdown_year, year <= _maturity)))
debt_discount = SHAPE.level("Discount factor at the loan's rate", "index", lambda: repaying * life_discount)
shape = SHAPE.level("Shape of the service", "EUR", lambda: most(payable, 0))
service_per_unit: Line = SHAPE.level(
    "Service on each euro", "index", lambda: repaying * (before(planned_balance) * period_rate + planned_principal)
)
_in_twelve_months = total_within(service_per_unit, month, month + 1, month + months + 1)
next_service_per_unit = SHAPE.level("The same, next year", "index", when(month >= finish, _in_twelve_months))

shape_value = TERMS.single("Present value of the shape", "EUR", lambda: total(shape * amortising * plan_discount))
_any_dscr = stated("debt.target_dscr") + stated("debt.contracted_dscr") + stated("debt.merchant_dscr")
is_sculpted: Line = TERMS.single(
    "Sculpted", "flag", when(_has_tenor, flag(is_not("debt.repayment", "annuity"), _any_dscr > 0))
)

has_two_dscrs = SIZING.single(
    "Income has two DSCRs", "flag", flag(optional("debt.contracted_dscr") + optional("debt.merchant_dscr") > 0)
)
is_sized_apart = SIZING.single("Sized on another case", "flag", Given(lambda run: run.is_sized_apart))
earlier_cfads = SIZING.flow("CFADS of assets that were there before", "EUR", Given(lambda run: run.earlier.cfads))
earlier_income = SIZING.flow("Their income", "EUR", Given(lambda run: run.earlier.income))
earlier_contracted = SIZING.flow("Of which, contracted", "EUR", Given(lambda run: run.earlier.contracted_income))
counted_cfads = SIZING.flow(
    "CFADS that the loan counts, in this case", "EUR", lambda: when(_has_tenor, Later("cfads") - earlier_cfads)
)
_income, _contracted = revenues.own_income - earlier_income, contracts.contracted_income - earlier_contracted
counted_share = SIZING.level(
    "Its contracted share", "%", when(_has_tenor, when(_income > 0, between(0, _contracted / _income, 1)))
)
sizing_share = SIZING.level("Contracted share, in the case it was sized on", "%", Given(lambda _: 0.0))
_share = when(is_sized_apart, sizing_share, counted_share)
_contracted_dscr, _merchant_dscr = (
    stated_or(f"debt.{kind}_dscr", stated("debt.target_dscr")) for kind in ("contracted", "merchant")
)
sizing_dscr = SIZING.level(
    "DSCR that it is sized at",
    "",
    when(
        is_sculpted,
        when(
            has_two_dscrs, 1 / (_share / _contracted_dscr + (1 - _share) / _merchant_dscr), stated("debt.target_dscr")
        ),
    ),
)
payable: Line = SIZING.level(
    "Service that it can bear", "EUR", repaying * when(is_sculpted, sizing_cfads / sizing_dscr, 1)
)
amortising: Line = SIZING.flow(
    "After the grace period", "flag", repaying * flag(month > finish + optional("debt.grace_months"))
)
matures = SIZING.flow("The tenor ends", "flag", repaying * ending(_maturity))
life_discount: Line = SIZING.level(
    "Discount factor, from the end of building",
    "index",
    lambda: when(_has_tenor, when(year > drawdown_year, before(life_discount) / (1 + period_rate), 1)),
)
plan_discount: Line = SIZING.level(
    "The same, from the end of grace",
    "index",
    lambda: when(_has_tenor, when(amortising > 0, before(plan_discount) / (1 + period_rate), 1)),
)
served_part = SIZING.single(
    "Share of the debt that service repays, at present value", "%", 1 - _balloon * total(matures * plan_discount)
)
by_present_value = SIZING.single("The most by present value", "EUR", shape_value / served_part)
by_net_value = SIZING.single(
    "The same, net of negative CFADS", "EUR", most(total(payable * amortising * plan_discount), 0) / served_part
)

# Interest is always paid. So no period may start with more debt than it can pay interest on, or than it can bring
# down to what the next may start with. This rolls backwards from the end of the tenor.
_no_limit = by_present_value
by_interest = SIZING.level(
    "Debt whose interest it can pay",
    "EUR",
    when(repaying > 0, when(shape > 0, when(period_rate > 0, shape / period_rate, _no_limit)), _no_limit),
)
room_at_end: Line = SIZING.level(
    "The most that it may end with", "EUR", lambda: after(room_at_start) + matures * _no_limit
)
room_at_start: Line = SIZING.level(
    "The most that it may start with",
    "EUR",
    repaying * least(by_interest, (room_at_end + shape * amortising) / (1 + period_rate * amortising)),
)
_with_the_balloon = when(_balloon > 0, lowest(by_interest) / _balloon, _no_limit)
planned_debt = SIZING.single(
    "The most that the shape repays",
    "EUR",
    when(is_sculpted, least(by_present_value, total(room_at_end * is_drawn), _with_the_balloon), by_present_value),
)


def _planned_principal() -> Rule:
    """What the period's service leaves after interest, until only the balloon is owed."""
    owed = before(planned_balance)
    above_the_balloon, offered = owed - _balloon, shape / planned_debt - owed * period_rate
    repaid = when(above_the_balloon - offered < tiny, above_the_balloon, most(offered, 0))
    return when(amortising * planned_debt > 0, when(matures > 0, above_the_balloon, repaid))


planned_principal: Line = PLAN.flow("Principal on each euro", "index", _planned_principal)
planned_balance: Line = PLAN.level(
    "Owed on each euro",
    "index",
    lambda: when(planned_debt > 0, (before(planned_balance) + is_drawn - planned_principal) * (1 - matures)),
)

# The fees, construction interest and first reserve are shares of the debt, so gearing needs no iteration.
gearing_cap = TERMS.single("Highest gearing", "%", stated_or("debt.max_gearing", 1))
construction_share = TERMS.single(
    "Construction interest on each euro",
    "%",
    total(construction.interest_per_unit) + total(construction.commitment_per_unit),
)
_first_reserve_share = total(next_service_per_unit * is_drawn) * _reserve_years
debt_extras = TERMS.single(
    "Fee, interest and reserve on each euro",
    "%",
    stated("debt.fee_fraction") + construction_share + _first_reserve_share,
)
net_capex = USES.single("CAPEX less grants", "EUR", total(construction.finished_capex * is_drawn))
debt_by_cover = LIMITS.single(
    "The most that the DSCR allows",
    "EUR",
    lambda: when(is_sculpted, least(planned_debt, by_net_value), debt_by_gearing),
).figure(19, "The debt is the lower of this and the next. An annuity is sized on gearing alone.")
debt_by_gearing: Line = LIMITS.single(
    "The most that gearing allows",
    "EUR",
    when(shape_value > 0, gearing_cap * net_capex / most(1 - gearing_cap * debt_extras, tiny)),
).figure(20, "With the fees, construction interest and reserve that it funds.")
debt = SIZE.single("Debt", "EUR", when(_has_tenor, least(debt_by_gearing, debt_by_cover)))
debt.figure(10, "The amount drawn.")

debt_fee = USES.flow("Arrangement fee", "EUR", debt * construction.is_signed * stated("debt.fee_fraction"))
construction_interest = USES.flow(
    "Interest during construction", "EUR", debt * (construction.interest_per_unit + construction.commitment_per_unit)
).column(38, "With the commitment fee.")
debt_fee.column(37, "Paid when the loan is signed.")
_costs_of_raising = total(debt_fee) + total(construction_interest)
first_reserve = USES.single("First reserve", "EUR", debt * _first_reserve_share)
funded = USES.single("All uses", "EUR", net_capex + _costs_of_raising + first_reserve)
debt_drawn = USES.flow("Debt drawn", "EUR", debt * (drawn_share - before(drawn_share)))
debt_drawn.column(39, "While the assets that it funds are built.")

commitment_fee = DRAWING.flow("Commitment fee", "EUR", debt * construction.commitment_per_unit)
uses = DRAWING.flow(
    "Uses that the loan helps to fund",
    "EUR",
    net_capex * (progress - before(progress)) + debt_fee + construction_interest + first_reserve * is_drawn,
)
_beyond_the_equity = most(to_date(uses) - (funded - debt), 0) / debt
share_after_equity = DRAWING.level(
    "Uses beyond the equity, over the debt",
    "%",
    when(construction.equity_first, when(month >= finish, 1, when(debt > 0, _beyond_the_equity))),
)

# After a sweep, each instalment that is left falls in proportion.
performing = SERVED.level(
    "Owed at the start, less arrears", "EUR", lambda: before(debt_balance) - before(Later("arrears"))
)
interest: Line = SCHEDULE.flow("Interest", "EUR", lambda: when(_has_tenor, before(debt_balance) * period_rate))
interest.column(19, "On the debt at the start of each period.")
principal = SCHEDULE.flow(
    "Principal", "EUR", when(before(planned_balance) > 0, performing * (planned_principal / before(planned_balance)))
).column(40, "As it falls due, without the balloon and the sweep.")
debt_service: Line = SCHEDULE.flow("Debt service", "EUR", interest + principal, strong=True)
debt_service.column(23, "Interest and principal.")
balloon = SERVED.flow("Balloon", "EUR", when(_balloon > 0, (performing - principal) * matures))
balloon.column(41, "What is left to repay when the tenor ends.")
before_the_sweep = SERVED.level("Owed before the sweep", "EUR", performing + debt_drawn - principal - balloon)
debt_balance: Line = SCHEDULE.level(
    "Debt outstanding",
    "EUR",
    lambda: when(_has_tenor, before_the_sweep - Later("swept") + Later("arrears")),
)
debt_balance.column(24, "At the end, with any arrears.").balance(9, "With any arrears.")

reserve_target = SERVED.level(
    "Reserve that is required",
    "EUR",
    when(planned_balance > 0, before_the_sweep / planned_balance * next_service_per_unit) * _reserve_years,
)
reserve: Line = RESERVE.level(
    "Reserve account", "EUR", lambda: when(_reserve_years * debt > 0, before(reserve) + reserve_funding)
).balance(4, "For debt service.")
reserve_funding: Line = RESERVE.flow(
    "Paid into the reserve",
    "EUR",
    lambda: first_reserve * is_drawn + Later("reserve_refill") - Later("reserve_drawn") - Later("reserve_release"),
).column(42, "Less what is drawn from it or released.")
debt_costs_spread = RESERVE.flow(
    "Fee and construction interest, spread", "EUR", repaying * (_costs_of_raising / most(total(repaying), 1))
)
