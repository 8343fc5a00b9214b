"""What each asset costs, from its building to its retirement."""

from hybridstor.model.finance.ledger.inputs import is_stated, stated
from hybridstor.model.finance.ledger.lines import Section, Table, across
from hybridstor.model.finance.ledger.rules import ByItem, Given, Rule, equal, flag, least, when, whole
from hybridstor.model.finance.run import Run, later_assets
from hybridstor.model.finance.statements.operation import cells_renewed
from hybridstor.model.finance.statements.timeline import last_year, price_index, year
from hybridstor.model.project.inputs import ASSETS as LABELS

# Absent assets have rows too, so that no row of a sheet ever moves.
ASSETS = Table(lambda _: tuple(LABELS), lambda _, asset: LABELS[asset])
EACH_ASSET, ALL_ASSETS = Section(table=ASSETS), Section()


def _unit_of(asset: str) -> str:
    return "kWh" if asset == "tank" else "kW"


def _own(name: str) -> Rule:
    """The asset's own input. {} stands for the unit of its size."""
    return ByItem(lambda asset: stated(f"{asset}.{name.format(_unit_of(asset).lower())}"))


def _battery_only(rule: Rule) -> Rule:
    return ByItem(lambda asset: rule if asset == "battery" else 0)


def _size(run: Run, asset: str) -> float:
    return run.project.assets[asset].size if asset in run.project.assets else 0.0


battery_kwh = ALL_ASSETS.single("Battery nameplate energy", "kWh", Given(lambda run: run.project.battery.energy_kwh))
_cells_cost = battery_kwh * stated("battery.capex_per_kwh")

size = EACH_ASSET.single("size", _unit_of, ByItem(lambda asset: Given(lambda run: _size(run, asset))))
cost = EACH_ASSET.single("CAPEX at year-0 prices", "EUR", size * _own("capex_per_{}") + _battery_only(_cells_cost))
upkeep = EACH_ASSET.single(
    "O&M at year-0 prices",
    "EUR",
    size * _own("opex_per_{}_year") + _battery_only(battery_kwh * stated("battery.opex_per_kwh_year")),
)
is_later = EACH_ASSET.single(
    "is built after the first", "flag", ByItem(lambda asset: Given(lambda run: asset in later_assets(run.project)))
)
is_staged = ALL_ASSETS.single("Built in stages", "flag", flag(across(ASSETS, is_later) > 0))

# An asset with a cost of replacing it runs until the project ends. Any other stops when its life does.
_built, _life, _replacement = _own("build_year"), _own("life_years"), _own("replacement_fraction")
_is_replaced = ByItem(lambda asset: is_stated(f"{asset}.replacement_fraction"))
_end = when(_is_replaced, last_year, least(whole(_built + _life), last_year))
running = EACH_ASSET.flow("running", "flag", flag(size > 0, year > _built, year <= _end))
retired = EACH_ASSET.flow("retires", "flag", flag(size > 0, equal(year, _end)))

_a_life_ends = whole((year - _built) / _life) > whole((year - _built - 1) / _life)
replaced = EACH_ASSET.flow("share of CAPEX replaced", "%", when(_a_life_ends, running * (1 - retired) * _replacement))

_lives = (year - _built) / _life
_life_left = (_built - year) / _life - whole((_built - year) / _life)
_last_bought = when(_lives <= 1, 1, _replacement)
unused = EACH_ASSET.flow(
    "share of CAPEX unused", "%", when(stated("finance.credit_unused_life"), retired * _life_left * _last_bought)
)

asset_capex = EACH_ASSET.flow("CAPEX", "EUR", when(equal(year, _built), cost) * price_index)
asset_grant = EACH_ASSET.flow("grant", "EUR", asset_capex * _own("grant_fraction"))
asset_opex = EACH_ASSET.flow("O&M", "EUR", upkeep * running * price_index)

_new_cells = _battery_only(_cells_cost * stated("battery.renewal_cost_fraction") * cells_renewed)
asset_renewals = EACH_ASSET.flow("renewals", "EUR", (cost * replaced + _new_cells) * price_index)

_recovered = cost * (unused + retired * _own("salvage_fraction"))
_dismantling = size * _own("decommissioning_per_{}") * retired
asset_closing = EACH_ASSET.flow("salvage less decommissioning", "EUR", (_recovered - _dismantling) * price_index)

asset_net_cost = EACH_ASSET.flow(
    "net cost", "EUR", asset_capex - asset_grant + asset_opex + asset_renewals - asset_closing, strong=True
)
