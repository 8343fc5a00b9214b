"""The `sensitivity` study: how the NPV and the best size move with the discount rate, the price year and the inputs."""

import math
import time
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from hybridstor.language import Message, at, msg
from hybridstor.model.arrays import Array
from hybridstor.model.errors import InputError
from hybridstor.model.finance.accounts import case_accounts, discount_rate, storage_capex, total_capex
from hybridstor.model.finance.returns import npv, rate_of_return
from hybridstor.model.finance.statements.cash_flow import project_cash_flow
from hybridstor.model.finance.statements.returns import irr
from hybridstor.model.finance.statements.timeline import elapsed
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.inputs import ASSETS, STORAGE
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.cases import Axes, Cases, fixed_income_at_any_size, grid_settings
from hybridstor.studies.shared.results import Results
from hybridstor.studies.shared.valuation import Amounts, break_even, scaled, stated_amounts
from hybridstor.studies.shared.workers import Workers
from hybridstor.studies.size import size_study
from hybridstor.studies.value import value_study


def sensitivity_study(project: Project, axes: Axes, workers: Workers) -> Results:
    """With `axes`, each row also has the sizes whose NPV is highest."""
    rate = discount_rate(project)
    if rate is None:
        raise InputError(at(project.where("finance.discount_rate"), "empty, and sensitivities of the NPV need it."))
    dispatcher, drivers, started_s = Dispatcher(), _drivers(project), time.perf_counter()
    base = value_study(project, dispatcher)
    assert base.accounts
    workers.expect(time.perf_counter() - started_s, _cases_to_dispatch(project, axes, drivers))

    def best_at(case: Project, rates: tuple[float, ...]) -> list[dict[str, object]]:
        if not axes:
            return [{} for _ in rates]
        if case.size.method != "grid":
            sized = (case.with_values({"finance.discount_rate": rate, "size.objective": "npv"}) for rate in rates)
            found = (size_study(at_rate, axes, workers).figures for at_rate in sized)
            return [{**{key: figures[key] for key in axes}, "best_npv": figures["npv"]} for figures in found]
        settings, _ = grid_settings(case, axes)
        by_setting = workers.map(Cases(case, _flows), settings)
        npvs = np.array([[npv(rate, *flows) for flows in by_setting] for rate in rates])
        return [{**settings[row.argmax()], "best_npv": row.max()} for row in npvs]

    rates, flows = project.sensitivity.discount_rates, (base.accounts[project_cash_flow], base.accounts[elapsed])
    by_rate = [
        {"discount_rate": tried, "npv": npv(tried, *flows), **best}
        for tried, best in zip(rates, best_at(project, rates), strict=True)
    ]
    by_year = []
    for case in _price_years(project):
        flows = _flows(case, dispatcher)
        row = {"price_year": case.price_calendar_year, "npv": npv(rate, *flows), "irr": rate_of_return(*flows)}
        by_year.append(row | best_at(case, (rate,))[0])

    figures, own = dict(base.figures), dict[str, Message]()
    figures["breakeven_capex"] = _break_even_capex(project, dispatcher)
    if figures["breakeven_capex"] is None:
        own["breakeven_capex"] = msg("breakeven_capex is undefined: no CAPEX just meets the target IRR.")
    if len(by_year) == 1:
        own["price_years"] = msg("There is one year of prices. Give several, one after another, to compare them.")
    tables = {"discount_rates": pd.DataFrame(by_rate), "price_years": pd.DataFrame(by_year)}
    tables["tornado"] = _tornado(project, drivers, dispatcher)
    labels = {label.english: label for label in drivers}
    flattered = filter(None, [fixed_income_at_any_size(project, axes)])
    warnings, remarks = [*flattered, *base.messages, *own.values()], {**base.remarks, **own}
    return Results(figures, tables, messages=warnings, remarks=remarks, labels=labels, varied=tuple(axes), case=project)


def _break_even_capex(project: Project, dispatcher: Dispatcher) -> float | None:
    """The assets' unit costs are scaled. The user's lines count too, as they then come to."""
    of_storage = project.finance.target_of == "storage_irr"
    assets = [name for name in project.assets if name in STORAGE or not of_storage]
    unit_costs = stated_amounts(project, assets, ".capex_")
    if (factor := break_even(project, unit_costs, dispatcher)) is None:
        return None
    return (storage_capex if of_storage else total_capex)(scaled(project, unit_costs, factor))


def _cases_to_dispatch(project: Project, axes: Axes, drivers: dict[Message, Amounts]) -> int:
    """Roughly. An input of money alone moves no dispatch, and takes no time."""
    tornado = 2 * sum(not all(map(project.is_money_only, values)) for values in drivers.values())
    sizes = math.prod(map(len, axes.values())) if axes else 0
    if project.size.method != "grid":
        sizes = min(sizes, project.size.agents * (project.size.iterations + 1))
    return tornado + project.price_years + (1 + project.price_years) * sizes


def _flows(case: Project, dispatcher: Dispatcher) -> tuple[Array, Array]:
    """The project's cash flows, and the years by which each is discounted."""
    accounts = case_accounts(case, dispatcher, wanted=irr)
    return accounts[project_cash_flow].copy(), accounts[elapsed].copy()


def _price_years(project: Project) -> Iterator[Project]:
    """The project on each year of its prices alone. Its own calendar, and so its tax, stays as it was."""
    prices, fixed = project.series["price"], project.with_values({"finance.first_year": project.planned_start.year})
    axis = prices.timeline
    for start, stop in pairwise(axis.whole_years(project.site.timezone)):
        yield fixed.with_series(price=prices.during(*(axis.start_s + step * axis.step_s for step in (start, stop))))


def _drivers(project: Project) -> dict[Message, Amounts]:
    """The inputs that each bar of the tornado moves together."""
    drivers: dict[Message, Amounts] = {
        msg("Prices"): {"prices.level": project.prices.level},
        msg("Discount rate"): {"finance.discount_rate": discount_rate(project) or 0.0},
    }
    for name in project.assets:
        drivers[at(ASSETS[name], "CAPEX")] = stated_amounts(project, [name], ".capex_")
        drivers[at(ASSETS[name], "O&M")] = stated_amounts(project, [name], ".opex_")
        if name in ("pv", "wind"):
            drivers[at(ASSETS[name], "output")] = stated_amounts(project, [name], ".availability")
    for prefix, label in (("capex", msg("Other CAPEX")), ("opex", msg("Other running costs"))):
        drivers[label] = {**stated_amounts(project, [prefix], ".cost"), **stated_amounts(project, [prefix], "_share")}
    drivers[msg("Reserve prices")] = {"afrr.level": project.afrr.level} if project.has_reserve else {}
    drivers[msg("Inflation")] = stated_amounts(project, ["finance"], ".inflation")
    drivers[msg("Corporate tax")] = stated_amounts(project, ["tax"], "tax.rate")
    drivers[msg("PPA price")] = stated_amounts(project, ["ppa"], ".price_")
    drivers[msg("Battery contracts")] = stated_amounts(project, ["tolling", "floor", "capacity"], ".price_")
    return {label: values for label, values in drivers.items() if values}


def _tornado(project: Project, drivers: dict[Message, Amounts], dispatcher: Dispatcher) -> pd.DataFrame:
    rows = []
    for label, values in drivers.items():
        row: dict[str, object] = {"input": label.english}
        for side, sign in (("low", -1), ("high", 1)):
            case = scaled(project, values, 1 + sign * project.sensitivity.change)
            flows = _flows(case, dispatcher)
            row |= {f"npv_{side}": npv(discount_rate(case) or 0.0, *flows), f"irr_{side}": rate_of_return(*flows)}
        rows.append(row)
    table = pd.DataFrame(rows, columns=["input", "npv_low", "npv_high", "irr_low", "irr_high"])
    return table.iloc[np.argsort(-(table["npv_high"] - table["npv_low"]).abs(), kind="stable")].reset_index(drop=True)
