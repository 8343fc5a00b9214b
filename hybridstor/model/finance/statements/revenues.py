"""What the site earns in markets and contracts, and how much of that its storage and its later assets add."""

from hybridstor.language import msg
from hybridstor.model.finance.ledger.lines import Section
from hybridstor.model.finance.ledger.rules import when
from hybridstor.model.finance.statements import assets, contracts, operation
from hybridstor.model.finance.statements.contracts import battery_contracts, guarantees, ppa_as_produced, ppa_baseload
from hybridstor.model.finance.statements.markets import MARKETS, other_markets
from hybridstor.model.finance.statements.timeline import price_index

PROJECT, INCOMES = Section(msg("The project")), Section(msg("Whose income it is"))

sales = PROJECT.flow("Sales", "EUR", operation.real_sales * price_index).column(3, "Exports at the market price.")
tolls = PROJECT.flow("Tolls", "EUR", operation.real_tolls * price_index).column(4, "The injection toll on exports.")
purchases = PROJECT.flow("Purchases", "EUR", operation.real_purchases * price_index)
purchases.column(5, "Imports under the tariff, with its charges for power.")
revenue = PROJECT.flow("Market revenue", "EUR", sales - tolls - purchases, strong=True)
revenue.column(6, "Sales less tolls and purchases.")

contract_revenue = PROJECT.flow(
    "Contract revenue", "EUR", ppa_as_produced + ppa_baseload + guarantees + battery_contracts
).column(7, "What contracts add to that, or take from it.")
grid_only_cost = PROJECT.flow("Bill avoided", "EUR", operation.real_grid_only_cost * price_index)
grid_only_cost.column(8, "What buying the whole load from the grid would cost.")
generation_tax = PROJECT.flow("Generation tax", "EUR", operation.real_generation_tax * price_index)
generation_tax.column(9, "On sales at positive prices.")

total_revenue = MARKETS.flow("Total revenue", "EUR", revenue + other_markets + contract_revenue, strong=True)
total_revenue.column(32, "Of every market and contract.")

storage_income = INCOMES.flow(
    "What storage adds, after generation tax",
    "EUR",
    contracts.storage_margin + operation.real_storage_bonus * price_index + battery_contracts,
)
# Where the battery was there first, later assets change what it can deliver, and what its toll or floor replaces.
_changed = (
    contracts.tolling
    + contracts.floor
    - contracts.first_contracts
    + (contracts.capacity + contracts.balancing) * (1 - contracts.first_delivered)
)
_addition_contracts = (
    when(assets.is_later.of("battery"), battery_contracts, _changed) + contracts.ppa_is_later * ppa_baseload
)
addition_income = INCOMES.flow(
    "What later assets add to it",
    "EUR",
    (operation.real_addition_margin + operation.real_addition_bonus) * price_index + _addition_contracts,
)
_more_margin = operation.real_storage_margin - operation.real_first_margin
_more_bonus = operation.real_storage_bonus - operation.real_first_bonus
added_to_storage = INCOMES.flow(
    "What they add to an earlier battery's",
    "EUR",
    when(assets.is_later.of("battery"), 0, (_more_margin + _more_bonus) * price_index + _changed),
)
own_income = INCOMES.flow(
    "Income, contracted or merchant", "EUR", total_revenue + grid_only_cost - contracts.tax_made_good
)
