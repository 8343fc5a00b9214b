"""The analyst's own lines of CAPEX and of running costs, and how much of each is the storage's or a later asset's."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from hybridstor.language import msg
from hybridstor.model.finance.ledger.inputs import stated
from hybridstor.model.finance.ledger.lines import Line, Section, Table, across
from hybridstor.model.finance.ledger.rules import (
    ZERO,
    ByItem,
    Given,
    Rule,
    Term,
    as_rule,
    equal,
    flag,
    is_number,
    most,
    when,
)
from hybridstor.model.finance.run import Run
from hybridstor.model.finance.statements import assets, operation, revenues
from hybridstor.model.finance.statements.timeline import ending, indexed, last_year, length, price_index, year
from hybridstor.model.project.inputs import ASSETS, STORAGE
from hybridstor.model.project.inputs.costs import OWNERS, WHOLE_SITE, CostLine


@cache
def _parts(item: str) -> tuple[str, int, str]:
    """An item is its table, its row and its asset, as in "opex 2 battery"."""
    table, row, asset = item.split()
    return table, int(row), asset


def line_of(run: Run, item: str) -> CostLine:
    table, row, _ = _parts(item)
    line: CostLine = getattr(run.project, table).lines[row]
    return line


def asset_of(item: str) -> str:
    return _parts(item)[2]


def _table(name: str) -> Table:
    def items(run: Run) -> tuple[str, ...]:
        lines = getattr(run.project, name).lines
        return tuple(f"{name} {row} {line.asset}" for row, line in enumerate(lines) if line.name) if lines else ()

    return Table(items, lambda run, item: line_of(run, item).name)


def _given(read: Callable[[Run, CostLine], Any]) -> Rule:
    return ByItem(lambda item: Given(lambda run: read(run, line_of(run, item))))


def _term(name: str, if_empty: float | None = 0.0) -> Rule:
    return _given(lambda _, line: line.terms.get(name, if_empty))


def _sum(terms: Iterable[Rule]) -> Rule:
    return sum(terms, start=as_rule(ZERO))


def _power_kw(asset: str) -> Term:
    return assets.size.of(asset) if asset in OWNERS else 0


def _or_inflation(growth: Line) -> Rule:
    return when(is_number(growth), growth, stated("finance.inflation"))


CAPEX_LINES, OPEX_LINES = _table("capex"), _table("opex")
TOTALS, EACH_CAPEX, EACH_OPEX = Section(msg("All your lines")), Section(table=CAPEX_LINES), Section(table=OPEX_LINES)

capex_sum = EACH_CAPEX.single("sum", "EUR", _term("cost"))
capex_per_kw = EACH_CAPEX.single("for power", "EUR/kW", _term("cost_per_kw"))
capex_per_kwh = EACH_CAPEX.single("for energy", "EUR/kWh", _term("cost_per_kwh"))
capex_share = EACH_CAPEX.single("share of CAPEX", "%", _term("capex_share"))
capex_growth = EACH_CAPEX.single("indexation", "%", _term("indexation", None))
capex_life = EACH_CAPEX.single("years of depreciation", "count", _term("depreciation_years", None))
capex_year = EACH_CAPEX.single("year paid", "year", _given(lambda run, line: run.project.year_paid(line)))
capex_index = EACH_CAPEX.single("price index", "index", (1 + _or_inflation(capex_growth)) ** capex_year)


def _capex_on(asset: str) -> Rule:
    for_energy = capex_per_kwh * assets.battery_kwh if asset == "battery" else 0
    return (capex_per_kw * _power_kw(asset) + for_energy) * capex_index + capex_share * assets.first_cost.of(asset)


def _capex_on_those_built(candidates: Iterable[str]) -> Rule:
    return _sum(when(equal(stated(f"{asset}.build_year"), capex_year), _capex_on(asset)) for asset in candidates)


def _capex_amount(item: str) -> Rule:
    if (asset := asset_of(item)) == WHOLE_SITE:
        return capex_sum * capex_index + _capex_on_those_built(ASSETS)
    return when(assets.size.of(asset) > 0, capex_sum * capex_index + _capex_on(asset))


def _of_storage(whole: Line, of_the_site: Rule) -> Rule:
    return ByItem(lambda item: {WHOLE_SITE: of_the_site, "battery": whole}.get(asset_of(item), 0))


capex_amount = EACH_CAPEX.single("in all", "EUR", ByItem(_capex_amount))
capex_of_storage = EACH_CAPEX.single(
    "of which, for storage", "EUR", _of_storage(capex_amount, _capex_on_those_built(STORAGE))
)
capex_is_later = EACH_CAPEX.single(
    "is for assets built later",
    "flag",
    ByItem(
        lambda item: (
            most(*(assets.is_later.of(name) * equal(stated(f"{name}.build_year"), capex_year) for name in ASSETS))
            if asset_of(item) == WHOLE_SITE
            else assets.is_later.of(asset_of(item))
        )
    ),
)
capex_phasing = EACH_CAPEX.flow(
    "share paid", "%", _given(lambda run, line: run.calendar.spent(run.project.year_paid(line)))
)
line_capex = EACH_CAPEX.flow("CAPEX", "EUR", capex_amount * capex_phasing, strong=True)

opex_sum = EACH_OPEX.single("sum", "EUR/year", _term("cost_per_year"))
opex_per_kw = EACH_OPEX.single("for power", "EUR/kW-year", _term("cost_per_kw_year"))
opex_per_mwh = EACH_OPEX.single("for energy", "EUR/MWh", _term("cost_per_mwh"))
opex_revenue_share = EACH_OPEX.single("share of revenue", "%", _term("revenue_share"))
opex_capex_share = EACH_OPEX.single("share of CAPEX", "%", _term("capex_share"))
opex_growth = EACH_OPEX.single("indexation", "%", _term("indexation", None))
opex_first = EACH_OPEX.single(
    "first year", "year", _given(lambda run, line: line.terms.get("first_year", run.project.first_build_year + 1))
)
opex_last = EACH_OPEX.single("last year", "year", _term("last_year", None))
opex_on = EACH_OPEX.flow(
    "in force", "flag", flag(year >= opex_first, year <= when(is_number(opex_last), opex_last, last_year))
)
opex_index = EACH_OPEX.level("price index", "index", indexed(_or_inflation(opex_growth)))


def _on_asset(asset: str) -> Rule:
    """For a year, at year-0 prices."""
    return assets.running.of(asset) * (opex_per_kw * _power_kw(asset) + opex_capex_share * assets.cost.of(asset))


def _running_cost(yearly: Rule, energy_mwh: Term, income: Term) -> Rule:
    return opex_on * ((yearly * length + opex_per_mwh * energy_mwh) * opex_index + opex_revenue_share * income)


def _line_opex(item: str) -> Rule:
    if (asset := asset_of(item)) == WHOLE_SITE:
        return _running_cost(
            opex_sum + _sum(map(_on_asset, ASSETS)), operation.export_mwh, most(revenues.total_revenue, 0)
        )
    yearly = opex_sum * assets.running.of(asset) + _on_asset(asset)
    if asset == "battery":
        return _running_cost(yearly, operation.discharge_mwh, most(revenues.storage_income, 0))
    return _running_cost(yearly, 0, 0)


def _charged_on(income: Line, real_tax: Line) -> Rule:
    """The revenue that a share is charged on, less what it would be without a part whose `income` is after tax."""
    part = income + real_tax * price_index
    return most(revenues.total_revenue, 0) - most(revenues.total_revenue - part, 0)


line_opex = EACH_OPEX.flow("cost", "EUR", ByItem(_line_opex), strong=True)
_for_storage = _running_cost(
    _sum(map(_on_asset, STORAGE)),
    operation.storage_export_mwh,
    _charged_on(revenues.storage_income, operation.real_storage_tax),
)
opex_of_storage = EACH_OPEX.flow("of which, for storage", "EUR", _of_storage(line_opex, _for_storage))
_for_addition = _running_cost(
    _sum(assets.is_later.of(asset) * _on_asset(asset) for asset in ASSETS),
    operation.addition_export_mwh,
    _charged_on(revenues.addition_income, operation.real_addition_tax),
)
_more_for_the_battery = _running_cost(
    as_rule(ZERO),
    operation.addition_discharge_mwh,
    most(revenues.storage_income, 0) - most(revenues.storage_income - revenues.added_to_storage, 0),
)


def _opex_of_addition(item: str) -> Rule:
    if (asset := asset_of(item)) == WHOLE_SITE:
        return _for_addition
    return when(assets.is_later.of(asset), line_opex, _more_for_the_battery if asset == "battery" else 0)


opex_of_addition = EACH_OPEX.flow("of which, for assets built later", "EUR", ByItem(_opex_of_addition))

own_capex = TOTALS.flow("Your lines of CAPEX", "EUR", across(CAPEX_LINES, line_capex), strong=True)
own_capex.column(33, "The part of `capex` that is in your own lines.")
own_opex = TOTALS.flow("Your running costs", "EUR", across(OPEX_LINES, line_opex), strong=True)
own_opex.column(34, "The part of `opex` that is in your own lines.")
own_capex_finished = TOTALS.flow(
    "CAPEX that is finished", "EUR", across(CAPEX_LINES, capex_amount * ending(capex_year))
)
own_storage_cost = TOTALS.flow(
    "Of both, for storage",
    "EUR",
    across(CAPEX_LINES, capex_of_storage * capex_phasing) + across(OPEX_LINES, opex_of_storage),
)
own_addition_cost = TOTALS.flow(
    "Of both, for assets built later",
    "EUR",
    across(CAPEX_LINES, capex_is_later * line_capex) + across(OPEX_LINES, opex_of_addition),
)
