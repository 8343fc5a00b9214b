"""What each period's part of the dispatch gave. Money that is `real` is at year-0 prices."""

from operator import attrgetter

from hybridstor.language import msg
from hybridstor.model.finance.ledger.lines import Line, Section
from hybridstor.model.finance.ledger.rules import Given
from hybridstor.model.operation.totals import Totals

DISPATCH, SITE = Section(msg("From the dispatch: values, at year-0 prices")), Section(msg("The site"))
MORE_DISPATCH = Section(msg("More from the dispatch"))


def _total(label: str, unit: str, total: str, section: Section = DISPATCH) -> Line:
    getattr(Totals(), total)  # so that a misspelt one fails now
    return section.flow(label, unit, Given(attrgetter(f"totals.{total}")))


def _gain(label: str, total: str, of: str, over: str, section: Section = DISPATCH, unit: str = "EUR") -> Line:
    """Taken before indexing, so that years without the asset are exactly zero and add no root to its IRR."""
    with_it, without_it = attrgetter(f"{of}.{total}"), attrgetter(f"{over}.{total}")
    return section.flow(label, unit, Given(lambda run: with_it(run) - without_it(run)))


export_mwh = _total("Energy exported", "MWh", "export_mwh").column(1, "To the grid.")
import_mwh = _total("Energy imported", "MWh", "import_mwh").column(2, "From the grid.")
renewable_mwh = _total("Generation not curtailed", "MWh", "renewable_mwh")
curtailed_mwh = _total("Curtailed", "MWh", "curtailed_mwh")
discharge_mwh = _total("Discharged", "MWh", "discharge_mwh")
cycles = _total("Cycles", "", "cycles").column(29, "Of the battery.")
health = DISPATCH.level("Battery health", "%", Given(lambda run: run.health))
health.column(28, "The share of nameplate energy that it holds that year.")
cells_renewed = DISPATCH.flow("New cells, as a share of nameplate", "%", Given(lambda run: run.cells_renewed))
load_mwh = _total("Demand", "MWh", "load_mwh")
unmet_mwh = _total("Unmet demand", "MWh", "unmet_mwh")
hours = _total("Hours", "h", "hours")

real_sales = _total("Sales", "EUR", "sales")
real_tolls = _total("Tolls", "EUR", "tolls")
real_purchases = _total("Purchases", "EUR", "purchases")
real_power_charges = _total("Of which, charges for power", "EUR", "power_charges")
real_grid_only_cost = _total("The whole load, bought", "EUR", "grid_only_cost")
real_curtailed_cost = _total("Curtailment, at the buying price", "EUR", "curtailed_cost")
real_generation_tax = _total("Generation tax", "EUR", "generation_tax")
real_renewable_value = _total("Generation at market prices", "EUR", "renewable_value")
real_discharge_value = DISPATCH.flow(
    "What the discharge is worth",  # with the charges for power that it saves
    "EUR",
    Given(lambda run: run.totals.discharge_value + (run.without_storage.power_charges - run.totals.power_charges)),
)
real_baseload_value = _total("1 MW of baseload at market prices", "EUR", "baseload_value")

real_storage_margin = _gain("Market margin that storage adds", "margin", "totals", "without_storage")
real_storage_bonus = _gain("PPA and guarantees that it adds", "bonus", "totals", "without_storage")
real_first_margin = _gain("Its margin, with no later assets", "margin", "without_addition", "without_either")
real_addition_margin = _gain("Market margin that later assets add", "margin", "totals", "without_addition")
real_addition_bonus = _gain("PPA and guarantees that they add", "bonus", "totals", "without_addition")

has_load = SITE.single("Has demand", "flag", Given(lambda run: run.project.has_load))

storage_export_mwh = _gain("Exports that storage adds", "export_mwh", "totals", "without_storage", MORE_DISPATCH, "MWh")
addition_export_mwh = _gain(
    "Exports that later assets add", "export_mwh", "totals", "without_addition", MORE_DISPATCH, "MWh"
)
off_ppa_mwh = _total("Generation that the PPA does not count", "MWh", "off_ppa_mwh", MORE_DISPATCH)
real_off_ppa_value = _total("The same, at market prices", "EUR", "off_ppa_value", MORE_DISPATCH)
real_addition_tax = _gain(
    "Generation tax that later assets add", "generation_tax", "totals", "without_addition", MORE_DISPATCH
)
addition_discharge_mwh = _gain(
    "Discharge that later assets add", "discharge_mwh", "totals", "without_addition", MORE_DISPATCH, "MWh"
)
real_first_bonus = _gain(
    "PPA and guarantees that storage adds, with no later assets",
    "bonus",
    "without_addition",
    "without_either",
    MORE_DISPATCH,
)
real_storage_tax = _gain(
    "Generation tax that storage adds", "generation_tax", "totals", "without_storage", MORE_DISPATCH
)
