"""What contracts add to the market's revenue, or take from it."""

import numpy as np

from hybridstor.language import msg
from hybridstor.model.arrays import Array
from hybridstor.model.finance.ledger.inputs import optional, stated, stated_or
from hybridstor.model.finance.ledger.lines import Line, Section
from hybridstor.model.finance.ledger.rules import Given, Rule, Term, flag, least, most, when
from hybridstor.model.finance.run import Run
from hybridstor.model.finance.statements import assets, operation
from hybridstor.model.finance.statements.timeline import (
    earlier_this_year,
    last_year,
    length,
    price_index,
    year,
    year_to_date,
)
from hybridstor.model.operation import delivery
from hybridstor.model.operation.conditions import in_term, ppa_start

CONTRACTS, DELIVERY = Section(msg("Contracts")), Section(msg("What the contracts pay for"))
FLOOR_SO_FAR = Section(msg("The floor, for the year to date"))
_battery_kw, _battery_runs = assets.size.of("battery"), assets.running.of("battery")


def _price(contract: str, key: str) -> Rule:
    return stated(f"{contract}.{key}") * when(stated(f"{contract}.indexed"), price_index, 1)


def _ppa_in_force(run: Run) -> Array | float:
    """As the dispatch saw it."""
    project = run.project
    if not (project.assets or project.has_load):
        return 0.0
    return in_term(ppa_start(project), project.ppa.years, run.calendar.years)


def _power_share(*, alone: bool) -> Given:
    def by_period(run: Run) -> Array | float:
        project = run.project
        if not delivery.has_limits_by_year(project):
            return delivery.power_share(project, alone=alone)
        shares = (delivery.power_share(project, year + 1, alone=alone) for year in range(project.horizon_years))
        return run.calendar.throughout(np.array([0.0, *shares]))

    return Given(by_period)


def _deliverable_beside(generators: Rule) -> Rule:
    """Before a generator is built, or after it retires, the battery has only the grid to charge from."""
    energy_share = stated("battery.availability") * operation.health / first_health
    return _battery_runs * least(when(generators > 0, power_share, power_share_alone), energy_share)


def _within_term(contract: str) -> Rule:
    end = stated("battery.build_year") + stated_or(f"{contract}.years", last_year)
    return _battery_runs * flag(year <= end)


# A PPA settles the difference between its price and the market's.
ppa_on = CONTRACTS.flow("PPA in force", "flag", Given(_ppa_in_force))
ppa_price = CONTRACTS.level("PPA price", "EUR/MWh", _price("ppa", "price_per_mwh"))
_ppa_share, _baseload_mw = optional("ppa.share"), optional("ppa.baseload_mw")
_counted_mwh = operation.renewable_mwh - operation.off_ppa_mwh
_on_generation = (
    ppa_price * _counted_mwh - (operation.real_renewable_value - operation.real_off_ppa_value) * price_index
)
_on_one_mw = ppa_price * operation.hours - operation.real_baseload_value * price_index
ppa_as_produced = CONTRACTS.flow("PPA settlement, as produced", "EUR", ppa_on * _ppa_share * _on_generation)
ppa_baseload = CONTRACTS.flow("PPA settlement, baseload", "EUR", ppa_on * _baseload_mw * _on_one_mw)
ppa_is_later = DELIVERY.single(
    "The PPA starts with a later asset",
    "flag",
    Given(lambda run: ppa_start(run.project) > run.project.first_build_year),
)
guarantees = CONTRACTS.flow(
    "Guarantees of origin", "EUR", optional("guarantees.price_per_mwh") * operation.renewable_mwh * price_index
)


# The battery is paid for what it can deliver: the lesser of its power at the grid, and its energy against when new.
power_share = DELIVERY.level("Share of its power that reaches the grid", "%", _power_share(alone=False))
power_share_alone = DELIVERY.level("The most in years when no generator runs", "%", _power_share(alone=True))
first_health = DELIVERY.single("Health when new", "%", Given(lambda run: run.project.battery.first_health))
deliverable = DELIVERY.level(
    "Share that it can deliver", "%", _deliverable_beside(assets.running.of("pv") + assets.running.of("wind"))
)
_first_pv, _first_wind = (assets.running.of(name) * (1 - assets.is_later.of(name)) for name in ("pv", "wind"))
first_delivered = DELIVERY.level(
    "The part of that which needs no later asset",
    "%",
    when(deliverable > 0, _deliverable_beside(_first_pv + _first_wind) / deliverable),
)
paid_kw_years = DELIVERY.flow(
    "Power that is paid for, times the period's length", "kW", _battery_kw * deliverable * length
)
_is_tolled, _has_floor = optional("tolling.price_per_kw_year") > 0, optional("floor.price_per_kw_year") > 0
tolling_fee = DELIVERY.flow(
    "Tolling fee", "EUR", lambda: when(_is_tolled, tolling_on * paid_kw_years * _price("tolling", "price_per_kw_year"))
)


def _toll_less(margin: Rule, part: Term = 1) -> Rule:
    return when(_is_tolled, tolling_fee * part - tolling_on * (margin + balancing * part))


def _above_the_floor(margin: Rule, part: Term = 1) -> Rule:
    return when(_has_floor, floor_on * (margin + balancing * part - floor_level * part))


def _floor_less(above_so_far: Line) -> Rule:
    """The floor is for a year, so a good period makes up for a bad one."""

    def settled(above: Rule) -> Rule:
        return stated("floor.upside_share") * most(above, 0) - above

    return when(_has_floor, settled(above_so_far) - settled(earlier_this_year(above_so_far)))


# A toll or a floor is received in place of the battery's own margin, and of its balancing income.
storage_margin = CONTRACTS.flow("The battery's market margin", "EUR", operation.real_storage_margin * price_index)
_first_margin = operation.real_first_margin * price_index
above_floor = year_to_date(FLOOR_SO_FAR, "Margin above the floor", lambda: _above_the_floor(storage_margin))
first_above_floor = year_to_date(
    FLOOR_SO_FAR, "The same, were there no later assets", lambda: _above_the_floor(_first_margin, first_delivered)
)
tolling_on: Line = CONTRACTS.flow("Within the tolling term", "flag", _within_term("tolling"))
tolling = CONTRACTS.flow("Tolling fee, less the margin", "EUR", lambda: _toll_less(storage_margin))
floor_on = CONTRACTS.flow("Within the floor's term", "flag", _within_term("floor"))
floor_level = CONTRACTS.level(
    "The floor", "EUR", when(_has_floor, paid_kw_years * _price("floor", "price_per_kw_year"))
)
floor = CONTRACTS.flow("Floor and upside, less the margin", "EUR", _floor_less(above_floor))
first_contracts = CONTRACTS.flow(
    "Both, were there no later assets",
    "EUR",
    lambda: _toll_less(_first_margin, first_delivered) + _floor_less(first_above_floor),
)

capacity_on = CONTRACTS.flow("Within the capacity term", "flag", _within_term("capacity"))
_for_firm_power = stated("capacity.firm_fraction") * optional("capacity.price_per_kw_year")
capacity = CONTRACTS.flow("Capacity payment", "EUR", capacity_on * paid_kw_years * _for_firm_power)
_for_balancing = optional("battery.balancing_income_per_year") + _battery_kw * optional("battery.balancing_per_kw_year")
balancing: Line = CONTRACTS.flow("Balancing income", "EUR", _for_balancing * deliverable * length * price_index)
battery_contracts = CONTRACTS.flow(
    "The battery's contracts", "EUR", tolling + floor + capacity + balancing, strong=True
)

# Baseload beyond the site's generation is bought in the market, so it fixes no income.
_sold_mwh = least(_ppa_share * _counted_mwh + _baseload_mw * operation.hours, operation.renewable_mwh)
contracted_income = DELIVERY.flow(
    "Income at contracted prices",
    "EUR",
    ppa_on * ppa_price * _sold_mwh + tolling_fee + floor_on * floor_level + capacity,
)
# The margin that they replace is net of this tax, so it comes back within their revenue, and is no one's income.
tax_made_good = DELIVERY.flow(
    "Generation tax that a toll or floor makes good",
    "EUR",
    (when(_is_tolled, tolling_on) + when(_has_floor, floor_on)) * operation.real_storage_tax * price_index,
)
