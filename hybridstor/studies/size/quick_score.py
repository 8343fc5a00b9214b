"""A short cut for sizing a site under the self-consumption rule, where every year is the same.

It gives the accounts a year's totals without keeping a schedule. The size that it finds is valued in full.
"""

from collections.abc import Callable

import numpy as np

from hybridstor.model.dispatch.problem import by_step
from hybridstor.model.finance.accounts import discount_rate
from hybridstor.model.finance.run import Run, health_of, renewals_of, yearly
from hybridstor.model.finance.statements import FIGURE_LINES, LEDGER
from hybridstor.model.operation.conditions import conditions_in, market_prices
from hybridstor.model.operation.life import life
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.operation.problem import dispatch_problem
from hybridstor.model.operation.stores import stores_in
from hybridstor.model.operation.totals import Totals
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.cases import Axes, Setting

_SIZES = ("capacity_mw", "power_mw", "charge_power_mw", "energy_mwh", "duration_h", "modules")
# Each of these needs a total that the short cut does not give.
_NEEDS_A_SCHEDULE = (
    "tariff.power_price_per_kw_year",
    "ppa.share",
    "ppa.baseload_mw",
    "guarantees.price_per_mwh",
    "tolling.price_per_kw_year",
    "floor.price_per_kw_year",
    "battery.initial_fraction",
    "battery.coupling",
    "grid.curtailed_share",
    "grid.interrupted_share",
    "battery.fade_per_1000_cycles",
    "tariff.add_market_price",
    "site.transformer_efficiency",
    "finance.receivable_days",
    "finance.payable_days",
    "opex.name",
)


def quick_scorer(project: Project, axes: Axes, objective: str) -> Callable[[Setting], float | None] | None:
    """The objective of any setting of `axes`, or None if the project is not of the kind that this serves."""
    if discount_rate(project) is None or not (
        project.has_load
        and project.battery.strategy == "self_consumption"
        and project.finance.project_years
        and not project.trading_series
        and not project.battery.may_skip_renewal
        and not project.calendar.is_dated
        and project.calendar.before_year_1 == 1
        and all(map(project.is_default, _NEEDS_A_SCHEDULE))
        and objective in ("npv", "lcoe", "lcoe_with_penalty")
        and all(key.partition(".")[2] in _SIZES for key in axes)
    ):
        return None
    largest = project.with_values({key: max(values) for key, values in axes.items()})  # type: ignore[type-var]
    years = list(life(largest, Dispatcher()))
    if len({year.conditions for year in years}) > 1 or not years[0].totals.load_mwh:
        return None
    from hybridstor.model.dispatch import rules  # numba is slow to load

    conditions, totals = years[0].conditions, years[0].totals
    profiles, line = conditions.profiles, FIGURE_LINES[objective]
    problem = dispatch_problem(largest, conditions, market_prices(largest, conditions, profiles.values["price"]))
    pv, wind = (by_step(profiles.values.get(name), problem.steps) for name in ("pv", "wind"))
    series = pv, wind, problem.load, problem.sell_per_mwh, problem.buy_per_mwh, problem.powers_mw.import_limit
    export_mw, no_store = float(problem.export_limit_mw), np.zeros(10)
    must_run_share = 0.0 if project.site.curtail_on_price else 1.0
    calendar = largest.calendar
    of_the_load = yearly(
        [Totals(load_mwh=totals.load_mwh, grid_only_cost=totals.grid_only_cost)] * len(years), calendar
    )
    each_year_h = np.array([0, *[problem.step_h] * len(years)])
    health, cells_renewed = health_of(years, calendar), renewals_of(years, calendar)

    def score(setting: Setting) -> float | None:
        case = project.with_values(setting)
        these = conditions_in(case, 1, profiles, conditions.health * case.battery.is_present)
        stores = [rules.scalars(store, problem.step_h) for store in stores_in(case, these)]
        first, second, *_ = *stores, no_store, no_store
        bought, wasted = rules.self_consumption_costs(
            first, second, *series, these.pv_mw, these.wind_mw, export_mw, must_run_share
        )
        net = of_the_load._replace(purchases=bought * each_year_h, curtailed_cost=wasted * each_year_h)
        return LEDGER.evaluate(Run(case, net, net, health=health, cells_renewed=cells_renewed), line).value(line)

    return score
