"""The `risk` study: the valuation on many paths of price and weather, and how bad it can get."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from hybridstor.model.arrays import Array
from hybridstor.model.dispatch.problem import Schedule
from hybridstor.model.errors import InputError
from hybridstor.model.finance.accounts import case_accounts
from hybridstor.model.finance.ledger.ledger import Accounts
from hybridstor.model.finance.statements import earnings
from hybridstor.model.operation.conditions import price_year
from hybridstor.model.operation.life import life
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.alignment import Profiles
from hybridstor.model.project.project import Project
from hybridstor.model.resource.base_year import BaseYear
from hybridstor.model.resource.paths import Shocks
from hybridstor.studies.risk.uncertainty import uncertainty_of
from hybridstor.studies.shared.figures import FLOWS
from hybridstor.studies.shared.quantities import MEASURES, STATISTICS
from hybridstor.studies.shared.results import Results
from hybridstor.studies.shared.valuation import scaled, stated_amounts, target_rate, value_case
from hybridstor.studies.shared.workers import Workers
from hybridstor.studies.value import value_study

_TOTAL_LOSS = -1.0
_FAN = (90, 75, 50, 25, 10)
Outcome = tuple[dict[str, float | None], Array]  # a path's figures, and its EBITDA by year


class Paths:
    """Work for `Workers.map`. A path depends on the seed and its own number alone, so not on who works it out."""

    def __init__(self, project: Project, shocks: Shocks, signed: Accounts) -> None:
        self.project, self.shocks, self.signed = project, shocks, signed

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Paths, (self.project, self.shocks, self.signed)

    @cached_property
    def _bases(self) -> list[BaseYear]:
        project, years = self.project, self.project.years()
        bases = [BaseYear(profiles, project.site.timezone, self.shocks.uncertainty) for profiles in years]
        return [bases[price_year(project, year, len(years))] for year in range(1, project.horizon_years + 1)]

    def profiles(self, random: np.random.Generator | None) -> list[Profiles]:
        drawn = self.shocks.draw(random, len(self._bases))
        return [base.path(*shocks) for base, shocks in zip(self._bases, drawn, strict=True)]

    @cached_property
    def _median_plans(self) -> list[Schedule]:
        dispatcher = Dispatcher()
        return [
            dispatcher.operate(self.project, year.conditions).schedule
            for year in life(self.project, dispatcher, self.profiles(None))
        ]

    def __call__(self, number: int) -> Outcome:
        project, risk = self.project, self.project.risk
        random = np.random.default_rng([risk.seed, number])
        overrun = float(np.exp(risk.capex_volatility * random.standard_normal() - risk.capex_volatility**2 / 2))
        profiles = self.profiles(random)
        if risk.capex_volatility:
            project = scaled(project, stated_amounts(project, project.assets, ".capex_"), overrun)
        dispatcher = Dispatcher(dict(zip(profiles, self._median_plans, strict=True)) if risk.mode == "replay" else None)
        valuation = value_case(project, dispatcher, list(life(project, dispatcher, profiles)), signed=self.signed)
        figures, accounts = valuation.figures, valuation.accounts
        for name in ("irr", "equity_irr", "storage_irr"):
            if figures[name] is None and accounts[FLOWS[name]].sum() < 0:
                figures[name] = _TOTAL_LOSS  # left out, the worst paths would flatter every statistic
        return figures, accounts[earnings.ebitda][1:].copy()


def run_paths(project: Project, workers: Workers, notes: list[str]) -> tuple[pd.DataFrame, Array, pd.DataFrame]:
    """Each path's figures and its EBITDA by year, and the parameters used."""
    uncertainty, parameters = uncertainty_of(project, notes)
    try:
        shocks = Shocks(uncertainty)
    except ValueError as error:
        raise InputError(f"{project.where('risk.price_wind_correlation')}: {error}") from None
    dispatcher = Dispatcher()
    if project.has_storage and project.battery.strategy == "time_of_use" and not project.battery.time_of_use_hours:
        project = project.with_values({"battery.time_of_use_hours": dispatcher.rule_hours(project)})
    work = Paths(project, shocks, case_accounts(project, dispatcher))
    figures, ebitda = zip(*workers.map(work, range(project.risk.paths)), strict=True)
    return pd.DataFrame(list(figures), dtype=float), np.array(ebitda), parameters


def risk_study(project: Project, workers: Workers) -> Results:
    base, notes = value_study(project), list[str]()
    paths, ebitda, parameters = run_paths(project, workers, notes)
    rows = {name: statistics(paths[name].to_numpy()) for name in MEASURES}
    figures = {f"{name}_{statistic}": value for name, row in rows.items() for statistic, value in row.items()}
    remarks = {
        name: f"{name} is undefined: some paths have no such figure."
        for name, value in figures.items()
        if value is None
    }
    target, measure = target_rate(project), project.finance.target_of
    if target is None or paths[measure].isna().any():
        figures["miss_probability"] = figures["miss_probability_error"] = None
        notes.append(
            "miss_probability is undefined: it needs a target IRR or a discount rate, and an IRR on every path."
        )
    else:
        figures["miss_probability"] = float((paths[measure] < target).mean())
        chance = float((paths[measure] < target).sum() + 1) / (len(paths) + 2)  # no miss seen is not none possible
        figures["miss_probability_error"] = (chance * (1 - chance) / len(paths)) ** 0.5
    table = pd.DataFrame([{"figure": name, "base": base.figures[name], **row} for name, row in rows.items()])
    fan = pd.DataFrame(
        {"year": np.arange(1, ebitda.shape[1] + 1), **{f"ebitda_p{share}": exceeded(ebitda, share) for share in _FAN}}
    )
    tables = {
        "paths": paths,
        "statistics": table.astype(dict.fromkeys(["base", *STATISTICS], float)),
        "fan": fan,
        "parameters": parameters,
    }
    return Results(
        figures, tables, messages=[*notes, *_advice(paths, ebitda, base), *base.messages], remarks=remarks, case=project
    )


def exceeded(values: Array, percent: float) -> Array:
    """P90 is the value that 90% of paths exceed."""
    return np.asarray(np.quantile(values, 1 - percent / 100, axis=0))


def statistics(values: Array) -> dict[str, float | None]:
    if np.isnan(values).any():
        return dict.fromkeys(STATISTICS)
    mean, count, levels = (
        float(values.mean()),
        len(values),
        {f"p{share}": float(exceeded(values, share)) for share in (50, 75, 90, 95)},
    )
    margin = levels["p50"] - levels["p95"]
    # A quantile's sampling error is half the distance between the paths one binomial deviation to each side of it.
    beside = 100 * (0.9 * 0.1 / count) ** 0.5
    return {
        "mean": mean,
        "median": levels["p50"],
        "min": float(values.min()),
        "max": float(values.max()),
        **levels,
        "margin_at_risk": margin,
        "margin_ratio": margin / abs(mean) if mean else 0.0,
        "cvar": float(np.sort(values)[: -(-count // 20)].mean()),
        "mean_error": float(values.std(ddof=1)) / count**0.5,
        "p90_error": float(exceeded(values, 90 - beside) - exceeded(values, min(90 + beside, 100))) / 2,
    }


def _advice(paths: pd.DataFrame, ebitda: Array, base: Results) -> Iterator[str]:
    for name in ("irr", "equity_irr", "storage_irr"):
        if lost := int((paths[name] == _TOTAL_LOSS).sum()):
            yield f"On {lost:,} paths {name} does not exist because the money is lost. It is counted as -100%."
    for name in MEASURES:
        if base.figures[name] is not None and paths[name].isna().any():
            yield f"The statistics of {name} are undefined: it does not exist on {paths[name].isna().sum():,} paths."
    earned, usual = pd.Series(ebitda.sum(axis=1)), float(base.tables["cash_flow"]["ebitda"].sum())
    if usual > 0 and abs(earned.mean() - usual) > 0.02 * usual + 2 * earned.sem():
        yield (
            f"Over the paths, the mean EBITDA is {earned.mean() / usual:.0%} of the base case's, which is more than "
            "chance explains. Limits, contracts and the link between output and price make gains and losses unequal."
        )
    if len(paths) < 100:
        yield f"With {len(paths)} paths, the tails rest on very few. See the sampling errors."
