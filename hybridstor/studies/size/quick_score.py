"""A short cut for sizing a site under the self-consumption rule, where every year is the same.

It keeps no schedule and no accounts, so it is several times quicker. The size that it finds is valued in full.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from hybridstor.model.finance.assets import net_cost, own_lines
from hybridstor.model.finance.cash_flow import discount_rate
from hybridstor.model.operation.conditions import conditions_in, dispatch_problem, market_prices, stores_in
from hybridstor.model.operation.life import life
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.inputs.asset import Asset
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.cases import Axes, Setting

_SIZES = ("capacity_mw", "power_mw", "charge_power_mw", "energy_mwh", "duration_h", "modules")
_NEEDS_THE_ACCOUNTS = (
    "tax.rate",
    "tax.rate_by_year",
    "tariff.power_price_per_kw_year",
    "ppa.share",
    "ppa.baseload_mw",
    "guarantees.price_per_mwh",
    "tolling.price_per_kw_year",
    "floor.price_per_kw_year",
    "capacity.price_per_kw_year",
    "battery.balancing_income_per_year",
    "battery.fade_per_1000_cycles",
    "tariff.add_market_price",
    "site.transformer_efficiency",
)


def quick_scorer(project: Project, axes: Axes, objective: str) -> Callable[[Setting], float] | None:
    """The objective of any setting of `axes`, or None if the project is not of the kind that this serves."""
    rate = discount_rate(project)
    if rate is None or not (
        project.has_load
        and project.battery.strategy == "self_consumption"
        and project.finance.project_years
        and all(map(project.is_default, _NEEDS_THE_ACCOUNTS))
        and objective in ("npv", "lcoe", "lcoe_with_penalty")
        and all(key.partition(".")[2] in _SIZES for key in axes)
    ):
        return None
    largest = project.with_values({key: max(values) for key, values in axes.items()})  # type: ignore[type-var]
    years = list(life(largest, Dispatcher()))
    if len({year.conditions for year in years}) > 1 or not years[0].totals.load_mwh:
        return None
    from hybridstor.model.dispatch import rules  # numba is slow to load

    conditions, totals, _ = years[0]
    profiles, year = conditions.profiles, np.arange(len(years) + 1.0)
    problem = dispatch_problem(largest, conditions, market_prices(largest, conditions, profiles.values["price"]))
    outputs = [profiles.values.get(name, 0 * problem.load) for name in ("pv", "wind")]
    limits_mw = np.full(problem.steps, problem.import_limit_mw)
    series = np.column_stack([*outputs, problem.load, problem.sell_per_mwh, problem.buy_per_mwh, limits_mw])
    index, discount, absent = (1 + project.finance.inflation) ** year, (1 + rate) ** -year, np.zeros(10)
    weight, discounted_mwh = float(index[1:] @ discount[1:]), totals.load_mwh * float(discount[1:].sum())

    @cache
    def present_cost(asset: Asset) -> float:
        return float(net_cost(own_lines(asset, largest.finance, largest.horizon_years)) @ discount)

    def score(setting: Setting) -> float:
        case = project.with_values(setting)
        these = conditions_in(case, 1, profiles, conditions.health * case.battery.is_present)
        first, second, *_ = *(rules.scalars(store, problem.step_h) for store in stores_in(case, these)), absent, absent
        bought, wasted = rules.self_consumption_costs(
            first,
            second,
            series,
            these.pv_mw,
            these.wind_mw,
            float(problem.export_limit_mw),
            not project.site.curtail_on_price,
        )
        running: float = (bought + wasted * (objective == "lcoe_with_penalty")) * problem.step_h
        cost = sum(map(present_cost, case.assets.values())) + weight * running
        return weight * totals.grid_only_cost - cost if objective == "npv" else cost / discounted_mwh

    return score
