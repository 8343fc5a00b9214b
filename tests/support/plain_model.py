"""docs/finance.md again, in plain loops that share nothing with the product, for a site whose trading is known by hand.

Prices are 10 for half of each day and 110 for the rest. PV gives the same in every hour of a month, and that is more
than the battery can take. The battery has no losses, lasts an hour, and cycles once a day.
"""

from collections import defaultdict
from datetime import date
from types import SimpleNamespace

from tests.support.plain_finance import counted, finance
from tests.support.plain_plant import plant

Z = {"p50": 0, "p75": 0.6744897501960817, "p90": 1.2815515655446004, "p99": 2.3263478740408408}


def plain_accounts(inputs):
    """Its periods, each with every line, and its figures. An input that is absent or None is zero."""
    get = defaultdict(float, {key: value for key, value in inputs.items() if value is not None})
    get["start"] = date.fromisoformat(get["finance.operation_start"] or "2023-01-01")
    builds = [get["pv.build_year"], get["battery.build_year"]]
    get["first_build"], get["drawn"] = min(builds), get.get("debt.drawdown_year", min(builds))
    get["sculpted"] = bool(get["debt.target_dscr"] or get["debt.merchant_dscr"])
    periods = plant(get)
    funded = sum(period.finished for period in periods if period.month == 12 * get["drawn"])

    sized_on = None
    if get["sculpted"]:
        lower = 1 - Z[get["debt.sizing_yield"] or "p50"] * get["risk.pv_life_volatility"]
        earlier = None
        if get["drawn"] > get["first_build"]:
            earlier = plant(get, lower, built_by=get["drawn"] - 1)
            finance(get | {"debt.max_gearing": 0}, earlier, funded)
        case = plant(get, lower, built_by=get["drawn"])
        finance(get, case, funded, less=earlier)
        sized_on = counted(case, earlier)
    loan = finance(get, periods, funded, sized_on)

    unlevered = [SimpleNamespace(**vars(period)) for period in periods]
    finance(get | {"debt.max_gearing": 0, "shareholders.loan_share": 0}, unlevered, funded)
    for period, with_no_debt in zip(periods, unlevered, strict=True):
        period.project_cash_flow = period.pre_tax_cash_flow - with_no_debt.tax
    return periods, figures(get, periods, loan)


def figures(get, periods, loan):
    first, rate = periods[0], get["finance.discount_rate"]

    def present(amount):
        times = ((p.day - first.day).days / 365 if get["dated"] else p.year - first.year for p in periods)
        return sum(amount(period) / (1 + rate) ** years for period, years in zip(periods, times, strict=True))

    def value_at_the_date(name, at_rate):
        day = date.fromisoformat(get["finance.valuation_date"])
        return sum(getattr(p, name) / (1 + at_rate) ** ((p.day - day).days / 365) for p in periods if p.day > day)

    costs = present(lambda p: p.capex - p.grant + p.renewals - p.closing + p.opex + p.purchases)
    found = {
        "capex": sum(period.capex for period in periods),
        "npv": present(lambda p: p.project_cash_flow),
        "storage_npv": present(lambda p: p.storage_cash_flow),
        "lcoe": costs / present(lambda p: p.export_mwh),
        "real_lcoe": costs / present(lambda p: p.export_mwh * p.index),
        "debt": loan.size,
    }
    if get["finance.valuation_date"]:
        found["project_value"] = value_at_the_date("project_cash_flow", rate)
        found["equity_value"] = value_at_the_date("equity_cash_flow", get["wacc.cost_of_equity"])
    if loan.size:
        served, factor, cover = [p for p in periods if p.debt_service > 0.001], 1, {"llcr": 0, "plcr": 0}
        for period in (period for period in periods if period.year > get["drawn"]):
            factor /= 1 + period.rate * period.length
            cover["plcr"] += factor * period.cfads / loan.size
            cover["llcr"] += factor * period.cfads / loan.size * period.in_tenor
        found |= cover | {"gearing": loan.size / loan.uses, "min_dscr": min(p.cfads / p.debt_service for p in served)}
        found["average_dscr"] = sum(p.cfads for p in served) / sum(p.debt_service for p in served)
    return found
