"""A project valued on many paths of price and weather."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridstor.language import Message
from hybridstor.model.arrays import Array
from hybridstor.model.errors import blaming
from hybridstor.model.finance.accounts import case_accounts
from hybridstor.model.finance.ledger.ledger import Accounts
from hybridstor.model.finance.statements import earnings
from hybridstor.model.operation.life import Year, life
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.operation.outcome import Operation
from hybridstor.model.operation.prices import yearly_profiles
from hybridstor.model.project.alignment import Profiles
from hybridstor.model.project.project import Project
from hybridstor.model.project.timeline import Timeline
from hybridstor.model.resource.base_year import BaseYear
from hybridstor.model.resource.paths import Lasting, Shocks, draw_lasting, lognormal
from hybridstor.studies.shared.account_tables import by_year
from hybridstor.studies.shared.figures import FLOWS
from hybridstor.studies.shared.uncertainty import scenarios_drawn, uncertainty_of
from hybridstor.studies.shared.valuation import scaled, stated_amounts, value_case
from hybridstor.studies.shared.workers import Workers

TOTAL_LOSS = -1.0


class Outcome(NamedTuple):
    """A path's results, and what was drawn for it. `by_year` has the factors on level, spread, PV and wind."""

    figures: dict[str, float | None]
    ebitda: Array
    generation_mwh: Array
    scenario: str
    lasting: Lasting
    overrun: float
    by_year: Array


class _Centre:
    """A case that paths vary around."""

    def __init__(self, project: Project, shocks: Shocks) -> None:
        self.project, self._shocks = project, shocks
        years = yearly_profiles(project)
        bases, by_timeline = dict[Profiles, BaseYear](), dict[Timeline, BaseYear]()
        for profiles in dict.fromkeys(years):
            base = BaseYear(
                profiles, project.site.timezone, shocks.uncertainty, like=by_timeline.get(profiles.timeline)
            )
            bases[profiles] = by_timeline[profiles.timeline] = base
        self._bases = [bases[profiles] for profiles in years]
        self._shape = len(years), *np.max([base.shape for base in bases.values()], axis=0).tolist()

    def profiles(self, drawn: Sequence[tuple[Array, Array]], lasting: Lasting) -> list[Profiles]:
        widened = {base: base.widened(lasting.spread) for base in set(self._bases)}
        for_life = np.array([[lasting.price], [lasting.price], [1], [1]])
        block = np.empty(self._shape)  # many small arrays would go back to the system, and be fetched for each path
        years = zip(self._bases, drawn, block, strict=True)
        return [widened[base].path(factors * for_life, shapes, room) for base, (factors, shapes), room in years]

    @cached_property
    def median_plans(self) -> list[Operation]:
        dispatcher = Dispatcher()
        years = life(self.project, dispatcher, self.profiles(self._shocks.draw(None, len(self._bases)), Lasting()))
        return [dispatcher.operate(self.project, year.conditions) for year in years]


class Paths:
    """Work for `Workers.map`. A path depends on the seed and its own number alone, so not on who works it out."""

    def __init__(self, cases: Sequence[Project], weights: Sequence[float], shocks: Shocks, signed: Accounts) -> None:
        self.cases, self.weights, self.shocks, self.signed = cases, weights, shocks, signed

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Paths, (self.cases, self.weights, self.shocks, self.signed)

    @cached_property
    def _centres(self) -> list[_Centre]:
        return [_Centre(case, self.shocks) for case in self.cases]

    def __call__(self, number: int) -> Outcome:
        risk = self.cases[0].risk
        # What lasts has a stream of its own, so that it leaves the yearly and weekly shocks as they are.
        random, for_life = np.random.default_rng([risk.seed, number]), np.random.default_rng([risk.seed, number, 1])
        lasting = draw_lasting(self.shocks.uncertainty, for_life)
        centre = self._centres[int(np.searchsorted(np.cumsum(self.weights[:-1]), for_life.random(), "right"))]
        overrun = lognormal(risk.capex_volatility, random.standard_normal())
        drawn = self.shocks.draw(random, centre.project.horizon_years)
        project, profiles = _as_drawn(centre.project, lasting, overrun), centre.profiles(drawn, lasting)
        plans = dict(zip(profiles, centre.median_plans, strict=True)) if risk.mode == "replay" else None
        dispatcher = Dispatcher(plans)
        years = list(life(project, dispatcher, profiles))
        valuation = value_case(project, dispatcher, years, signed=self.signed)
        figures, accounts = valuation.figures, valuation.accounts
        for name in ("irr", "equity_irr", "storage_irr"):
            if figures[name] is None and accounts[FLOWS[name]].sum() < 0:
                figures[name] = TOTAL_LOSS  # left out, the worst paths would flatter every statistic
        ebitda = by_year(project.calendar, accounts, earnings.ebitda)
        return Outcome(
            figures=figures,
            ebitda=ebitda[-project.horizon_years :].copy(),  # or every path's accounts would be kept
            generation_mwh=generation_mwh(years),
            scenario=project.scenario,
            lasting=lasting,
            overrun=overrun,
            by_year=np.array([factors for factors, _ in drawn]).mean(axis=2),
        )


def _as_drawn(project: Project, lasting: Lasting, overrun: float) -> Project:
    """With the shocks that scale inputs. Those of the market price are in the path's profiles."""
    project = project.with_values(
        {
            "pv.availability": project.pv.availability * lasting.pv,
            "wind.availability": project.wind.availability * lasting.wind,
            "afrr.level": project.afrr.level * lasting.afrr,
        }
    )
    if overrun != 1:
        costs = {**stated_amounts(project, project.assets, ".capex_"), **stated_amounts(project, ["capex"], ".cost")}
        project = scaled(project, costs, overrun)
    return project


def generation_mwh(years: Sequence[Year]) -> Array:
    """By year, before curtailment."""
    return np.array([year.totals.renewable_mwh + year.totals.curtailed_mwh for year in years])


def run_paths(project: Project, workers: Workers, notes: list[Message]) -> tuple[list[Outcome], pd.DataFrame]:
    """Also the parameters used."""
    uncertainty, parameters = uncertainty_of(project, notes)
    with blaming(project.where("risk.price_wind_correlation")):
        shocks = Shocks(uncertainty)
    dispatcher, weights = Dispatcher(), scenarios_drawn(project, notes)
    cases = [_with_rule_hours(case, dispatcher) for case in weights]
    work = Paths(cases, list(weights.values()), shocks, case_accounts(project, dispatcher))
    return list(workers.map(work, range(project.risk.paths))), parameters


def _with_rule_hours(project: Project, dispatcher: Dispatcher) -> Project:
    """A rule's best hours are found once, and not with each path's hindsight."""
    if project.has_storage and project.battery.strategy == "time_of_use" and not project.battery.time_of_use_hours:
        return project.with_values({"battery.time_of_use_hours": dispatcher.rule_hours(project)})
    return project


def figures_table(outcomes: Sequence[Outcome]) -> pd.DataFrame:
    return pd.DataFrame([outcome.figures for outcome in outcomes], dtype=float)


def exceeded(values: Array, percent: float) -> Array:
    """P90 is the value that 90% of paths exceed."""
    return np.asarray(np.quantile(values, 1 - percent / 100, axis=0))
