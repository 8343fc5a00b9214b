"""For `plain_model`: the loan, tax and the waterfall. Where the product has a closed form, this searches."""

from collections import defaultdict
from types import SimpleNamespace

from tests.support.plain_plant import paid_by


def finance(get, periods, funded, sized_on=None, less=None):
    """Adds its lines to each period. With no `sized_on`, the loan is sized on these periods' own CFADS, `less` some."""
    first, tenor, floating = get["drawn"], get["debt.tenor_years"], get["debt.rate_by_year"]
    for period in periods:
        period.in_tenor = first < period.year <= first + tenor
        period.rate, hedged = get["debt.interest_rate"], get["debt.hedged_share"]
        if floating:
            period.rate = (
                hedged * period.rate + (1 - hedged) * floating[min(max(period.year - first, 1), len(floating)) - 1]
            )
        period.cfads = period.maintenance_funding = 0
    save_for_renewals(get, periods)
    for _ in range(200):
        earlier = [period.cfads for period in periods]
        loan = borrow(get, periods, funded, sized_on or counted(periods, less))
        serve(get, periods, loan)
        if all(abs(period.cfads - cfads) < 1e-7 for period, cfads in zip(periods, earlier, strict=True)):
            return loan
    raise AssertionError("The loan does not settle.")


def counted(periods, less=None):
    """Each period's CFADS and the contracted share of its income, beyond those of some other periods."""
    found = []
    for own, other in zip(periods, less or [SimpleNamespace(cfads=0, income=0, fixed=0)] * len(periods), strict=True):
        income, fixed = own.income - other.income, own.fixed - other.fixed
        found.append((own.cfads - other.cfads, min(max(fixed / income, 0), 1) if income > 0 else 0))
    return found


def save_for_renewals(get, periods):
    in_tenor = [period for period in periods if period.in_tenor] if get["debt.maintenance_years"] else []
    for due in in_tenor:
        savers = [period for period in in_tenor if 0 <= due.year - period.year < get["debt.maintenance_years"]]
        due.maintenance_funding -= due.renewals
        for period in savers:
            period.maintenance_funding += due.renewals / len(savers)


def repay(get, term, bearable, size):
    """What each period of the tenor pays, what is left beyond the balloon, and whether all interest was bearable."""
    owed, balloon, payments, is_borne = size, size * get["debt.balloon_fraction"], [], True
    for period, most in zip(term, bearable, strict=True):
        interest, principal = owed * period.rate * period.length, 0
        is_borne &= owed == 0 or interest <= most
        if period.month > 12 * get["drawn"] + get["debt.grace_months"]:
            principal = min(max(most - interest, 0), owed - balloon)
        payments.append((owed, interest, principal))
        owed = balloon if principal == owed - balloon else owed - principal
    return payments, owed - balloon, is_borne


def plan(get, term, sized_on):
    """For each euro, each period's opening balance, interest and principal; and the most that the DSCR allows."""
    contracted, merchant = (get[f"debt.{kind}_dscr"] or get["debt.target_dscr"] for kind in ("contracted", "merchant"))
    bearable = [
        cfads * (share / contracted + (1 - share) / merchant) if get["sculpted"] else 1 for cfads, share in sized_on
    ]
    worth, factor = 0, 1
    for period, most in zip(term, bearable, strict=True):
        if period.month > 12 * get["drawn"] + get["debt.grace_months"]:
            factor /= 1 + period.rate * period.length
            worth += most * factor
    worth /= 1 - get["debt.balloon_fraction"] * factor
    low, high = (0, 20 * sum(map(abs, bearable))) if get["sculpted"] else (worth, worth)
    while high - low > 1e-15 * high + 1e-9:
        _, left, is_borne = repay(get, term, bearable, middle := (low + high) / 2)
        low, high = (middle, high) if is_borne and left <= 0 else (low, middle)
    if low < 1e-6:
        return [(0, 0, 0)] * len(term), 0
    each_euro = [[amount / low for amount in payment] for payment in repay(get, term, bearable, low)[0]]
    return each_euro, min(low, max(worth, 0)) if get["sculpted"] else float("inf")


def borrow(get, periods, funded, sized_on):
    term, finish = [period for period in periods if period.in_tenor], 12 * get["drawn"]
    each_euro, most = plan(get, term, [own for period, own in zip(periods, sized_on, strict=True) if period.in_tenor])
    planned = {period.month: payment for period, payment in zip(term, each_euro, strict=True)}

    def reserve_on_each_euro(month):
        next_year = sum(sum(payment[1:]) for later, payment in planned.items() if month < later <= month + 12)
        return next_year * get["debt.reserve_months"] / 12

    building = [period for period in periods if period.month <= finish]
    began = finish - get["finance.delay_months"] - get["debt.construction_months"]
    loan = SimpleNamespace(size=0, uses=funded, planned=planned, reserve_on_each_euro=reserve_on_each_euro)
    for _ in range(60):  # the loan also funds its own costs
        loan.size, equity = (size := min(get["debt.max_gearing"] * loan.uses, most)), loan.uses - size
        loan.uses = owed = paid = 0
        loan.drawing = defaultdict(lambda: (0, 0, 0, 0))
        for period in building:
            share, years = (
                paid_by(get, get["drawn"], period.month),
                min(period.length, max(period.month - began, 0) / 12),
            )
            fee = size * get["debt.fee_fraction"] * (share > 0 == paid)
            reserve = size * reserve_on_each_euro(finish) * (period.month == finish)
            spent, closing = loan.uses + funded * (share - paid) + fee + reserve, size * share
            for _ in range(8 if get["debt.funding"] == "equity_first" and get["dated"] else 1):
                mean = (owed + closing) / 2
                costs = years * (period.rate * mean + get["debt.commitment_fee"] * (size - mean))
                if get["debt.funding"] == "equity_first" and get["dated"]:
                    closing = size if period.month == finish else max(spent + costs - equity, 0)
            loan.drawing[period.month] = closing - owed, fee, costs, reserve
            loan.uses, owed, paid = spent + costs, closing, share
        if abs(loan.uses - size - equity) < 1e-9:
            break
    return loan


class Taxes:
    def __init__(self, get):
        self.get, self.losses, self.waiting = get, 0, 0
        self.ebitda = self.ebit = self.costs = self.paid = 0

    def pay(self, period, ebit, finance_costs):
        get = self.get
        self.ebitda, self.ebit, self.costs = self.ebitda + period.ebitda, self.ebit + ebit, self.costs + finance_costs
        deducted = self.waiting + self.costs
        if "tax.interest_cap_fraction" in get:
            deducted = min(deducted, max(get["tax.interest_cap_fraction"] * self.ebitda, get["tax.interest_allowance"]))
        profit, losses = self.ebit - deducted, self.losses
        if get["tax.carry_losses"] and profit < 0:
            losses, profit = losses - profit, 0
        elif profit > 0:
            offset = min(losses, profit, max(get["tax.loss_cap_fraction"] * profit, get["tax.loss_allowance"]))
            losses, profit = losses - offset, profit - offset
        tax = profit * get["tax.rate"] - self.paid
        if period.month % 12:
            self.paid += max(tax, 0)
            return max(tax, 0)
        self.losses, self.waiting = losses, self.waiting + self.costs - deducted
        self.ebitda = self.ebit = self.costs = self.paid = 0
        return tax


def serve(get, periods, loan):
    taxes, owed, arrears, reserve, cash, lent, retained = Taxes(get), 0, 0, 0, 0, 0, 0
    raising = sum(fee + costs for _, fee, costs, _ in loan.drawing.values())
    for p in periods:
        p.debt_drawn, p.debt_fee, p.construction_interest, first_reserve = loan.drawing[p.month]
        planned_balance, _, planned_principal = loan.planned.get(p.month, (0, 0, 0))
        scale = owed / planned_balance if planned_balance else loan.size * (p.month == 12 * get["drawn"])
        p.interest = (owed + arrears) * p.rate * p.length * (p.year > get["drawn"])
        p.principal = scale * planned_principal
        p.debt_service, owed = p.interest + p.principal, owed + p.debt_drawn - p.principal
        p.balloon = owed if p.month == 12 * (get["drawn"] + get["debt.tenor_years"]) else 0
        owed -= p.balloon
        p.shareholder_interest = lent * get["shareholders.loan_rate"] * p.length
        costs = p.interest + p.shareholder_interest + p.in_tenor * raising * p.length / get["debt.tenor_years"]
        p.tax = taxes.pay(p, ebit := p.ebitda - p.depreciation + p.closing, costs)
        p.net_income = ebit - costs - p.tax
        p.cfads = p.ebitda - p.renewals - p.tax - p.working_capital_increase - p.maintenance_funding

        nothing_runs, held = p.month < 12 * get["first_build"], cash
        need = p.capex - p.grant + p.net_vat + p.debt_fee + p.construction_interest + first_reserve - p.debt_drawn
        p.paid_in = max(need - cash * nothing_runs, 0)
        due = arrears + p.debt_service + p.balloon
        cash += p.cfads + p.closing + p.paid_in - need - due
        p.reserve_drawn = min(reserve, max(-cash, 0))
        target = scale * loan.reserve_on_each_euro(p.month)
        released = max(reserve + first_reserve - p.reserve_drawn - target, 0)
        reserve += first_reserve - p.reserve_drawn - released
        cash += p.reserve_drawn + released
        p.support, arrears = max(-cash, 0), 0
        if get["debt.non_recourse"] and due > 1e-6:
            p.support = min(p.support, p.balloon)
            arrears = min(max(-cash, 0) - p.support, due)
        cash += p.support + arrears
        refill = min(max(target - reserve, 0), max(cash, 0))
        reserve, cash = reserve + refill, cash - refill
        p.swept = min(max(get["debt.sweep_share"] * (cash - max(held, 0)), 0), owed) * p.in_tenor
        owed, cash = owed - p.swept, cash - p.swept

        is_last = p is periods[-1]
        is_locked = owed + arrears > 0.001 and p.cfads + 0.001 < get["debt.lock_up_dscr"] * p.debt_service
        is_locked = is_locked and get["debt.lock_up_dscr"] and p.debt_service and not is_last
        free = 0 if is_locked or nothing_runs else max(cash, 0)
        p.paid_in += p.support
        lent += p.shareholder_interest + p.paid_in * get["shareholders.loan_share"]
        p.shareholder_service = min(lent, free)
        p.dividends, retained = free - p.shareholder_service, retained + p.net_income
        if get["shareholders.dividends_from_profit"] and not is_last:
            p.dividends = min(p.dividends, max(retained, 0))
        lent, retained = lent - p.shareholder_service, retained - p.dividends
        cash -= p.shareholder_service + p.dividends
        p.equity_cash_flow = p.shareholder_service + p.dividends - p.paid_in
        p.debt_balance, p.reserve, p.cash, p.shareholder_loan, p.retained_earnings = (
            owed + arrears,
            reserve,
            cash,
            lent,
            retained,
        )
