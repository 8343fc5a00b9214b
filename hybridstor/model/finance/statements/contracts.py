"""What contracts add to the market's revenue, or take from it."""

from hybridstor.language import msg
from hybridstor.model.arrays import Array
from hybridstor.model.finance.ledger.inputs import stated, stated_or
from hybridstor.model.finance.ledger.lines import Section
from hybridstor.model.finance.ledger.rules import Given, Rule, flag, most, when
from hybridstor.model.finance.run import Run
from hybridstor.model.finance.statements import assets, operation
from hybridstor.model.finance.statements.timeline import last_year, price_index, year
from hybridstor.model.operation.conditions import in_term, ppa_start

CONTRACTS = Section(msg("Contracts"))
_battery_kw, _battery_runs = assets.size.of("battery"), assets.running.of("battery")


def _price(contract: str, key: str) -> Rule:
    return stated(f"{contract}.{key}") * when(stated(f"{contract}.indexed"), price_index, 1)


def _ppa_in_force(run: Run) -> Array | float:
    """As the dispatch saw it."""
    project = run.project
    return in_term(ppa_start(project), project.ppa.years, run.years) if project.assets or project.has_load else 0.0


def _within_term(contract: str) -> Rule:
    end = stated("battery.build_year") + stated_or(f"{contract}.years", last_year)
    return _battery_runs * flag(year <= end)


# A PPA settles the difference between its price and the market's.
ppa_on = CONTRACTS.flow("PPA in force", "flag", Given(_ppa_in_force))
ppa_price = CONTRACTS.level("PPA price", "EUR/MWh", _price("ppa", "price_per_mwh"))
_on_generation = ppa_price * operation.renewable_mwh - operation.real_renewable_value * price_index
_on_one_mw = ppa_price * operation.hours - operation.real_baseload_value * price_index
ppa_as_produced = CONTRACTS.flow("PPA settlement, as produced", "EUR", ppa_on * stated("ppa.share") * _on_generation)
ppa_baseload = CONTRACTS.flow("PPA settlement, baseload", "EUR", ppa_on * stated("ppa.baseload_mw") * _on_one_mw)
guarantees = CONTRACTS.flow(
    "Guarantees of origin", "EUR", stated("guarantees.price_per_mwh") * operation.renewable_mwh * price_index
)


def _toll_less(margin: Rule) -> Rule:
    fee = _battery_kw * _price("tolling", "price_per_kw_year")
    return when(stated("tolling.price_per_kw_year") > 0, tolling_on * (fee - margin))


def _floor_less(margin: Rule) -> Rule:
    upside = stated("floor.upside_share") * most(margin - floor_level, 0)
    return when(stated("floor.price_per_kw_year") > 0, floor_on * (floor_level + upside - margin))


# A toll or a floor is received in place of the battery's own margin.
storage_margin = CONTRACTS.flow("The battery's market margin", "EUR", operation.real_storage_margin * price_index)
tolling_on = CONTRACTS.flow("Within the tolling term", "flag", _within_term("tolling"))
tolling = CONTRACTS.flow("Tolling fee, less the margin", "EUR", _toll_less(storage_margin))
floor_on = CONTRACTS.flow("Within the floor's term", "flag", _within_term("floor"))
floor_level = CONTRACTS.level("The floor", "EUR", _battery_kw * _price("floor", "price_per_kw_year"))
floor = CONTRACTS.flow("Floor and upside, less the margin", "EUR", _floor_less(storage_margin))
_first_margin = operation.real_first_margin * price_index
first_contracts = CONTRACTS.flow(
    "Both, were there no later assets", "EUR", _toll_less(_first_margin) + _floor_less(_first_margin)
)

capacity_on = CONTRACTS.flow("Within the capacity term", "flag", _within_term("capacity"))
_firm_kw = _battery_kw * stated("capacity.firm_fraction")
capacity = CONTRACTS.flow("Capacity payment", "EUR", capacity_on * _firm_kw * stated("capacity.price_per_kw_year"))
balancing = CONTRACTS.flow(
    "Balancing income", "EUR", _battery_runs * stated("battery.balancing_income_per_year") * price_index
)
battery_contracts = CONTRACTS.flow(
    "The battery's contracts", "EUR", tolling + floor + capacity + balancing, strong=True
)
