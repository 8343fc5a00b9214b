"""The accounts again, in plain loops that share nothing with the product, for a site whose trading is known by hand.

Prices are 10 for half of each day and 110 for the rest. PV gives a quarter of its capacity in every hour, which is more
than the battery can take. The battery has no losses, lasts an hour, and cycles once a day.
"""

from collections import defaultdict

HOURS, DAYS, CHEAP, DEAR, PV_PER_UNIT = 8760, 365, 10, 110, 0.25
MEAN_PRICE = (CHEAP + DEAR) / 2


def plain_accounts(inputs):
    """Lines as lists by year, and figures. An input that is absent is zero."""
    get = defaultdict(float, {key: value for key, value in inputs.items() if value is not None})
    years = range(inputs["finance.project_years"] + 1)
    index = [(1 + get["finance.inflation"]) ** year for year in years]
    pv = asset(inputs, get, "pv", get["pv.capacity_mw"], index)
    battery = asset(inputs, get, "battery", get["battery.power_mw"], index)
    lines = {name: [pv[name][year] + battery[name][year] for year in years] for name in pv}
    rows = [trading(get, year, index[year], pv["runs"][year], battery["runs"][year]) for year in years]
    lines |= {name: [row[name] for row in rows] for name in rows[0]}

    ebitda = [lines["revenue"][year] + lines["contract_revenue"][year] - lines["opex"][year] for year in years]
    spent = [lines["capex"][year] - lines["grant"][year] + lines["renewals"][year] for year in years]
    depreciation = depreciate(spent, inputs.get("tax.depreciation_years") or years[-1])
    ebit = [ebitda[year] - depreciation[year] + lines["closing"][year] for year in years]
    before_tax = [ebitda[year] - spent[year] + lines["closing"][year] for year in years]
    tax_with_no_debt = corporate_tax(inputs, get, ebitda, ebit, [0] * len(years))
    project = [before_tax[year] - tax_with_no_debt[year] for year in years]

    start, tax = min(inputs["pv.build_year"], inputs["battery.build_year"]), tax_with_no_debt
    for _ in range(100):
        cfads = [ebitda[year] - lines["renewals"][year] - tax[year] for year in years]
        loan = borrow(inputs, get, start, lines["capex"][start] - lines["grant"][start], cfads)
        tax = corporate_tax(inputs, get, ebitda, ebit, loan["finance_costs"])

    lines |= loan | {"ebitda": ebitda, "depreciation": depreciation, "tax": tax, "cfads": cfads}
    lines |= {"pre_tax_cash_flow": before_tax, "project_cash_flow": project}
    lines["net_income"] = [ebit[year] - loan["finance_costs"][year] - tax[year] for year in years]
    lines["equity_cash_flow"] = [before_tax[year] - tax[year] + loan["from_the_lender"][year] for year in years]
    lines["storage_cash_flow"] = [lines["battery_income"][year] - battery["net_cost"][year] for year in years]

    def present(flows):
        return sum(flow / (1 + get["finance.discount_rate"]) ** year for year, flow in enumerate(flows))

    covers = [cash / due for cash, due in zip(cfads, loan["debt_service"], strict=True) if due > 0]
    figures = {
        "capex": sum(lines["capex"]),
        "npv": present(project),
        "storage_npv": present(lines["storage_cash_flow"]),
        "lcoe": (present(lines["net_cost"]) + present(lines["purchases"])) / present(lines["export_mwh"]),
        "debt": loan["debt_balance"][start],
        "min_dscr": min(covers, default=None),
    }
    return lines, figures


def asset(inputs, get, name, size_mw, index):
    kw, built, life = 1000 * size_mw, inputs[f"{name}.build_year"], inputs[f"{name}.life_years"]
    price = kw * (get[f"{name}.capex_per_kw"] + get[f"{name}.capex_per_kwh"])
    again, horizon = inputs.get(f"{name}.replacement_fraction"), len(index) - 1
    end = min(built + life, horizon) if again is None else horizon
    lines = {line: [0.0] * len(index) for line in ("runs", "capex", "grant", "opex", "renewals", "closing")}
    lines["capex"][built] = price * index[built]
    lines["grant"][built] = lines["capex"][built] * get[f"{name}.grant_fraction"]
    years_left, last_price = life, price
    for year in range(built + 1, end + 1):
        lines["runs"][year] = 1
        lines["opex"][year] = kw * get[f"{name}.opex_per_kw_year"] * index[year]
        years_left -= 1
        if years_left == 0 and year < end:
            years_left, last_price = life, price * again
            lines["renewals"][year] = last_price * index[year]
    credit = last_price * years_left / life if get["finance.credit_unused_life"] else 0
    salvage = price * get[f"{name}.salvage_fraction"] - kw * get[f"{name}.decommissioning_per_kw"]
    lines["closing"][end] = (credit + salvage) * index[end]
    parts = zip(*(lines[line] for line in ("capex", "grant", "opex", "renewals", "closing")), strict=True)
    return lines | {"net_cost": [capex - grant + opex + new - back for capex, grant, opex, new, back in parts]}


def trading(get, year, index, pv_runs, battery_runs):
    def in_force(contract, asset):
        return 0 < year - get[f"{asset}.build_year"] <= (get[f"{contract}.years"] or 1000)

    def price_of(contract, key):
        return get[f"{contract}.{key}"] * (index if get[f"{contract}.indexed"] else 1)

    generated_mwh, battery_mw = get["pv.capacity_mw"] * PV_PER_UNIT * HOURS * pv_runs, get["battery.power_mw"]
    cycled_mwh = battery_mw * DAYS * battery_runs
    margin = income = cycled_mwh * (DEAR - CHEAP) * index
    if battery_runs and get["tolling.price_per_kw_year"] and in_force("tolling", "battery"):
        income = 1000 * battery_mw * price_of("tolling", "price_per_kw_year")
    if battery_runs and get["floor.price_per_kw_year"] and in_force("floor", "battery"):
        floor = 1000 * battery_mw * price_of("floor", "price_per_kw_year")
        income = floor if margin < floor else floor + get["floor.upside_share"] * (margin - floor)
    if battery_runs and in_force("capacity", "battery"):
        income += 1000 * battery_mw * get["capacity.firm_fraction"] * get["capacity.price_per_kw_year"]
    income += get["battery.balancing_income_per_year"] * index * battery_runs

    sold_mwh = get["ppa.share"] * generated_mwh + get["ppa.baseload_mw"] * HOURS if in_force("ppa", "pv") else 0
    settled = sold_mwh * (price_of("ppa", "price_per_mwh") - MEAN_PRICE * index)
    return {
        "revenue": generated_mwh * MEAN_PRICE * index + margin,
        "contract_revenue": settled + generated_mwh * get["guarantees.price_per_mwh"] * index + income - margin,
        "battery_income": income,
        "export_mwh": generated_mwh or cycled_mwh,
        "purchases": 0 if pv_runs else cycled_mwh * CHEAP * index,
    }


def depreciate(spent, term):
    charges, last = [0.0] * len(spent), len(spent) - 1
    for year, amount in enumerate(spent):
        for later in range(year + 1, year + term + 1):
            charges[min(later, last)] += amount / term
    return charges


def corporate_tax(inputs, get, ebitda, ebit, finance_costs):
    taxes, undeducted, losses = [], 0.0, 0.0
    for earnings, profit, costs in zip(ebitda, ebit, finance_costs, strict=True):
        deducted = undeducted = undeducted + costs
        if inputs["tax.interest_cap_fraction"] is not None:
            deducted = min(deducted, max(get["tax.interest_cap_fraction"] * earnings, get["tax.interest_allowance"]))
        undeducted -= deducted
        profit -= deducted
        if get["tax.carry_losses"] and profit < 0:
            losses, profit = losses - profit, 0
        elif profit > 0:
            offset = min(losses, profit, max(get["tax.loss_cap_fraction"] * profit, get["tax.loss_allowance"]))
            losses, profit = losses - offset, profit - offset
        taxes.append(profit * get["tax.rate"])
    return taxes


def borrow(inputs, get, start, net_capex, cfads):
    rate, term, target = (
        get["debt.interest_rate"],
        range(start + 1, start + 1 + inputs["debt.tenor_years"]),
        get["debt.target_dscr"],
    )
    payments = [(max(cash, 0) / target if target else 1) if year in term else 0 for year, cash in enumerate(cfads)]
    worth = sum(payments[year] / (1 + rate) ** (year - start) for year in term)
    raising = get["debt.fee_fraction"] + rate * get["debt.construction_months"] / 24
    held = get["debt.reserve_months"] / 12
    debt = 0.0
    for _ in range(200 if worth else 0):  # the loan also funds its own costs and reserve
        debt = get["debt.max_gearing"] * (net_capex + debt * raising + held * payments[start + 1] * debt / worth)
        debt = min(debt, worth) if target else debt
    service = [payment * debt / worth if debt else 0 for payment in payments]

    lines, owed, reserve = defaultdict(list, debt_service=service), 0.0, 0.0
    for year, (paid, next_paid) in enumerate(zip(service, [*service[1:], 0], strict=True)):
        interest, drawn = owed * rate if year in term else 0, debt if year == start else 0
        owed += drawn + interest - paid
        lines["interest"].append(interest)
        lines["debt_balance"].append(owed)
        lines["finance_costs"].append(interest + debt * raising / len(term) if year in term else 0)
        lines["from_the_lender"].append(drawn * (1 - raising) - paid + reserve - held * next_paid)
        reserve = held * next_paid
    return lines
