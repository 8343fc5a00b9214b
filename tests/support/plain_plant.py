"""For `plain_model`: the periods, and all that does not depend on how the plant is financed."""

import math
from collections import defaultdict
from datetime import date, timedelta
from types import SimpleNamespace

CHEAP, DEAR, MEAN_PRICE = 10, 110, 60
DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
PV_PER_UNIT = (0.2, 0.22, 0.26, 0.3, 0.36, 0.4, 0.42, 0.38, 0.32, 0.26, 0.22, 0.2)
SUMS = "capex grant finished opex renewals closing depreciation export_mwh sales purchases contract_revenue fixed"
SUMS += " battery_cost battery_income battery_mwh export_gain margin pv_runs battery_runs health"


def plant(get, yield_factor=1, built_by=100):
    sizes = {"pv": get["pv.capacity_mw"], "battery": get["battery.power_mw"]}
    kw = {name: 1000 * size * (get[f"{name}.build_year"] <= built_by) for name, size in sizes.items()}
    periods = timeline(get)
    for name in (name for name in kw if kw[name]):
        build(get, periods, name, kw[name])
    for line in rows(get, "capex"):
        own_capex(get, periods, line, kw)
    above_floor = defaultdict(float)
    for period in (period for period in periods if period.year > 0):
        trade(get, period, kw, yield_factor, above_floor)
        for line in rows(get, "opex"):
            own_running_cost(get, period, line, kw)
    settle(get, periods)
    return periods


def timeline(get):
    delay, building = int(get["finance.delay_months"]), get["debt.construction_months"]
    per_year, start = int(get["finance.periods_per_year"]) or 1, get["start"]
    equity_first = get["debt.funding"] == "equity_first" and building
    get["dated"] = get["finance.operation_start"] or per_year > 1 or delay or equity_first
    step, ends = 1 if get["dated"] else 12, [0]
    first_year = min([get["first_build"], *(line["year"] for line in rows(get, "capex") if "year" in line)])
    while paid_by(get, first_year, ends[0] - step) > 0:
        ends.insert(0, ends[0] - step)
    ends += range(12 // per_year, 12 * get["finance.project_years"] + 1, 12 // per_year)
    periods = []
    for month in ends:
        year, count = math.ceil(month / 12), start.year * 12 + start.month - 1 + delay + month
        period = SimpleNamespace(month=month, year=year, **dict.fromkeys(SUMS.split(), 0.0))
        period.length = (step if month <= 0 else 12 // per_year) / 12
        period.day = date(count // 12, count % 12 + 1, 1) - timedelta(days=1)
        period.index = (1 + get["finance.inflation"]) ** (year + delay / 12)
        periods.append(period)
    return periods


def paid_by(get, build_year, month):
    """The share of a year's CAPEX."""
    building = get["debt.construction_months"]
    left = 12 * build_year - get["finance.delay_months"] - month
    return 1 if left <= 0 else max(1 - left / building, 0) if building else 0


def rows(get, table):
    columns = {key.partition(".")[2]: cells for key, cells in get.items() if key.startswith(f"{table}.") and cells}
    names = columns.get("name", ())
    return [
        {term: cells[row] for term, cells in columns.items() if cells[row] == cells[row]} for row in range(len(names))
    ]


def pay(get, periods, amount, build_year, granted, for_battery):
    for period in periods:
        share = paid_by(get, build_year, period.month) - paid_by(get, build_year, period.month - 12 * period.length)
        period.capex += amount * share
        period.grant += amount * share * granted
        period.battery_cost += for_battery * share * (1 - granted)
        period.finished += amount * (1 - granted) * (period.month == 12 * build_year)


def depreciate(get, periods, amount, bought_year, scrapped_year, term=None):
    term, left = (get["tax.depreciation_years"] or periods[-1].year) if term is None else term, amount
    for period in (period for period in periods if bought_year < period.year <= scrapped_year):
        charge = amount * period.length / term if period.year <= bought_year + term else 0
        charge = left if period.month == 12 * scrapped_year else charge
        period.depreciation += charge
        left -= charge


def unit_cost(get, name):
    return get[f"{name}.capex_per_kw"] + get[f"{name}.capex_per_kwh"]


def last_year_of(get, name):
    end = get["finance.project_years"]
    return (
        end
        if f"{name}.replacement_fraction" in get
        else min(get[f"{name}.build_year"] + get[f"{name}.life_years"], end)
    )


def build(get, periods, name, kw):
    built, life, end = get[f"{name}.build_year"], get[f"{name}.life_years"], last_year_of(get, name)
    price, granted, is_battery = kw * unit_cost(get, name), get[f"{name}.grant_fraction"], name == "battery"
    first_cost = price * (1 + get["finance.inflation"]) ** built
    pay(get, periods, first_cost, built, granted, first_cost * is_battery)
    depreciate(get, periods, first_cost * (1 - granted), built, min(built + life, end))
    last_price, health = price, 1
    for year in range(built + 1, end + 1):
        own = [period for period in periods if period.year == year]
        index, years_left, renewal = own[0].index, -(year - built) % life, 0
        for period in own:
            setattr(period, f"{name}_runs", 1)
            period.health += health * is_battery
            period.opex += (upkeep := kw * get[f"{name}.opex_per_kw_year"] * index * period.length)
            period.battery_cost += upkeep * is_battery
        health -= get[f"{name}.calendar_fade_per_year"]
        if year < end and not years_left:
            last_price, health = price * get[f"{name}.replacement_fraction"], 1
            depreciate(get, periods, renewal := last_price * index, year, min(year + life, end))
        elif year < end and is_battery and health < get["battery.renew_below"]:
            renewal, health = (1 - health) * kw * get["battery.capex_per_kwh"] * index, 1
            depreciate(get, periods, renewal, year, min(year + years_left, end))
        own[-1].renewals += renewal
        own[-1].battery_cost += renewal * is_battery
    credit = last_price * years_left / life if get["finance.credit_unused_life"] else 0
    closing = (
        max(credit, price * get[f"{name}.salvage_fraction"]) - kw * get[f"{name}.decommissioning_per_kw"]
    ) * index
    own[-1].closing += closing
    own[-1].battery_cost -= closing * is_battery


def own_capex(get, periods, line, kw):
    owner = line["asset"]
    year = int(line.get("year", get["first_build"] if owner == "site" else get[f"{owner}.build_year"]))
    index = (1 + line.get("indexation", get["finance.inflation"])) ** year
    parts = {"fixed": line.get("cost", 0) * index * (owner == "site" or kw[owner] > 0)}
    for name in (name for name in kw if name == owner or (owner == "site" and get[f"{name}.build_year"] == year)):
        capex = unit_cost(get, name) * (1 + get["finance.inflation"]) ** get[f"{name}.build_year"]
        per_kw = line.get("cost_per_kw", 0) + line.get("cost_per_kwh", 0) * (name == "battery")
        parts[name] = kw[name] * (per_kw * index + line.get("capex_share", 0) * capex)
    amount = sum(parts.values())
    pay(get, periods, amount, year, 0, amount if owner == "battery" else parts.get("battery", 0))
    scrapped = periods[-1].year if owner == "site" else last_year_of(get, owner)
    depreciate(get, periods, amount, year, scrapped, line.get("depreciation_years"))


def trade(get, period, kw, yield_factor, above_floor):
    def in_force(contract, asset):
        return 0 < period.year - get[f"{asset}.build_year"] <= (get[f"{contract}.years"] or 1000)

    def price_of(contract, key):
        return get[f"{contract}.{key}"] * (period.index if get[f"{contract}.indexed"] else 1)

    levels, first_month = (
        get["prices.level_by_year"] or (1,),
        (get["start"].month - 1 + get["finance.delay_months"]) % 12,
    )
    ppa_on = in_force("ppa", "pv") and kw["pv"]
    all_sold_mwh = all_generated_mwh = 0
    for month in range(period.month - round(12 * period.length), period.month):
        calendar_year, of_year = divmod(int(first_month + month), 12)
        level = levels[min(calendar_year, len(levels) - 1, get["finance.project_years"] - 1)] * period.index
        hours = 24 * DAYS[of_year]
        generated_mwh = kw["pv"] / 1000 * PV_PER_UNIT[of_year] * yield_factor * hours * period.pv_runs
        cycled_mwh = kw["battery"] / 1000 * period.health * DAYS[of_year]
        period.battery_mwh += cycled_mwh
        period.export_mwh += generated_mwh or cycled_mwh
        period.export_gain += 0 if generated_mwh else cycled_mwh
        period.margin += cycled_mwh * (DEAR - CHEAP) * level
        period.purchases += (bought := 0 if generated_mwh else cycled_mwh * CHEAP * level)
        period.sales += (generated_mwh * MEAN_PRICE + cycled_mwh * (DEAR - CHEAP)) * level + bought
        sold_mwh = get["ppa.share"] * generated_mwh + get["ppa.baseload_mw"] * hours if ppa_on else 0
        all_sold_mwh, all_generated_mwh = all_sold_mwh + sold_mwh, all_generated_mwh + generated_mwh
        period.contract_revenue += sold_mwh * (price_of("ppa", "price_per_mwh") - MEAN_PRICE * level)
        period.contract_revenue += generated_mwh * get["guarantees.price_per_mwh"] * period.index
    period.fixed += min(all_sold_mwh, all_generated_mwh) * price_of("ppa", "price_per_mwh")

    paid_years = period.health * period.length
    balancing = get["battery.balancing_income_per_year"] + kw["battery"] * get["battery.balancing_per_kw_year"]
    income, fixed = period.margin + balancing * period.index * paid_years, 0
    if get["tolling.price_per_kw_year"] and in_force("tolling", "battery"):
        income = fixed = kw["battery"] * paid_years * price_of("tolling", "price_per_kw_year")
    if get["floor.price_per_kw_year"] and in_force("floor", "battery"):
        fixed, earlier = kw["battery"] * paid_years * price_of("floor", "price_per_kw_year"), above_floor[period.year]
        above_floor[period.year] += income - fixed
        income = fixed + get["floor.upside_share"] * (max(above_floor[period.year], 0) - max(earlier, 0))
    firm = kw["battery"] * paid_years * get["capacity.firm_fraction"] * in_force("capacity", "battery")
    period.battery_income = income + firm * get["capacity.price_per_kw_year"]
    period.fixed += fixed + firm * get["capacity.price_per_kw_year"]
    period.contract_revenue += period.battery_income - period.margin


def own_running_cost(get, period, line, kw):
    if not line.get("first_year", get["first_build"] + 1) <= period.year <= line.get("last_year", 1000):
        return
    index = (1 + line.get("indexation", get["finance.inflation"])) ** (period.year + get["finance.delay_months"] / 12)
    income = period.sales - period.purchases + period.contract_revenue

    def cost(assets, has_the_sum, energy_mwh, revenue):
        yearly = line.get("cost_per_year", 0) * has_the_sum
        for name in assets:
            per_kw = line.get("cost_per_kw_year", 0) + line.get("capex_share", 0) * unit_cost(get, name)
            yearly += kw[name] * per_kw * getattr(period, f"{name}_runs")
        by_volume = line.get("cost_per_mwh", 0) * energy_mwh * index + line.get("revenue_share", 0) * max(revenue, 0)
        return yearly * period.length * index + by_volume

    if line["asset"] == "site":
        period.opex += (whole := cost(kw, True, period.export_mwh, income))
        without = cost(["pv"], True, period.export_mwh - period.export_gain, income - period.battery_income)
        period.battery_cost += whole - without
    elif line["asset"] == "battery":
        period.opex += (whole := cost(["battery"], period.battery_runs, period.battery_mwh, period.battery_income))
        period.battery_cost += whole
    else:
        period.opex += cost(["pv"], period.pv_runs, 0, 0)


def settle(get, periods):
    """Earnings, working capital and VAT."""
    tied_up = vat_owed = 0
    for period in periods:
        period.revenue = period.sales - period.purchases
        income, goes_on = period.revenue + period.contract_revenue, period is not periods[-1]
        period.ebitda = income - period.opex
        period.income = income
        a_day = goes_on / (365 * period.length)
        period.receivables = get["finance.receivable_days"] * (period.sales + period.contract_revenue) * a_day
        period.payables = get["finance.payable_days"] * (period.purchases + period.opex) * a_day
        waiting = (p.capex for p in periods if 0 <= period.month - p.month < get["tax.vat_refund_months"])
        period.vat_receivable = get["tax.vat_rate"] * sum(waiting) * goes_on
        period.working_capital_increase = period.receivables - period.payables - tied_up
        period.net_vat = period.vat_receivable - vat_owed
        tied_up, vat_owed = period.receivables - period.payables, period.vat_receivable
        invested = period.capex - period.grant + period.renewals - period.closing
        period.pre_tax_cash_flow = period.ebitda - invested - period.working_capital_increase - period.net_vat
        period.storage_cash_flow = period.battery_income - period.battery_cost
