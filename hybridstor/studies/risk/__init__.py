"""The `risk` study: the valuation on many paths of price and weather, and how bad it can get."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hybridstor.language import Message, msg, plural
from hybridstor.model.arrays import Array
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.project import Project
from hybridstor.studies.risk.drivers import LABELS, drivers_table
from hybridstor.studies.risk.energy import energy_figures
from hybridstor.studies.shared.findings import RETURNS, share_short_of_cover
from hybridstor.studies.shared.paths import TOTAL_LOSS, exceeded, figures_table, run_paths
from hybridstor.studies.shared.quantities import ENERGY_FIGURES, MEASURES, STATISTICS
from hybridstor.studies.shared.results import NO_DEBT, NO_ENERGY, Results
from hybridstor.studies.shared.severity import Severity, graded
from hybridstor.studies.shared.uncertainty import SOURCES
from hybridstor.studies.shared.valuation import target_rate
from hybridstor.studies.shared.workers import Workers
from hybridstor.studies.value import value_study

_REMOTE = 0.01  # lenders ask that debt be served at P99
_FAN = (90, 75, 50, 25, 10)


def risk_study(project: Project, workers: Workers) -> Results:
    dispatcher, notes = Dispatcher(), list[Message]()
    base = value_study(project, dispatcher)
    outcomes, parameters = run_paths(project, workers, notes)
    paths, ebitda = figures_table(outcomes), np.array([outcome.ebitda for outcome in outcomes])
    rows = {name: statistics(paths[name].to_numpy()) for name in MEASURES}
    figures = {f"{name}_{statistic}": value for name, row in rows.items() for statistic, value in row.items()}
    undefined = [name for name, value in figures.items() if value is None]
    remarks = {name: msg("{name} is undefined: some paths have no such figure.", name=name) for name in undefined}
    target, measure = target_rate(project), project.finance.target_of
    if target is None or paths[measure].isna().any():
        figures["miss_probability"] = figures["miss_probability_error"] = None
        note = msg("miss_probability is undefined: it needs a target IRR or a discount rate, and an IRR on every path.")
        notes.append(note)
    else:
        figures["miss_probability"], figures["miss_probability_error"] = _chance(paths[measure] < target)
    figures["default_probability"] = figures["default_probability_error"] = None
    if base.figures["min_dscr"] is None:
        remarks["default_probability"] = NO_DEBT
    else:
        figures["default_probability"], figures["default_probability_error"] = _chance(paths["min_dscr"] < 1 - 1e-9)
    figures |= dict.fromkeys(ENERGY_FIGURES) | energy_figures(project, outcomes, dispatcher)
    if figures["energy_p50_mwh"] is None:
        notes.append(NO_ENERGY)
    elif figures["energy_p90_ten_year_mwh"] is None:
        notes.append(msg("energy_p90_ten_year_mwh is undefined: the generators run for less than ten years."))
    table = pd.DataFrame([{"figure": name, "base": base.figures[name], **row} for name, row in rows.items()])
    table = table.astype(dict.fromkeys(["base", *STATISTICS], float))
    levels = {f"ebitda_p{share}": exceeded(ebitda, share) for share in _FAN}
    fan = pd.DataFrame({"year": np.arange(1, ebitda.shape[1] + 1), **levels})
    tables = {"paths": paths, "statistics": table, "fan": fan, "parameters": parameters}
    tables["drivers"] = drivers_table(project, outcomes, paths["npv"].to_numpy())
    is_mixed = any(outcome.scenario != project.scenario for outcome in outcomes)
    if is_mixed:
        paths["scenario"] = [outcome.scenario for outcome in outcomes]
    advice = [
        *_default_advice(paths, project.debt.default_dscr),
        *notes,
        *_advice(paths, base),
        *(() if is_mixed else _off_centre(ebitda, base)),
    ]
    labels = SOURCES | LABELS
    return Results(figures, tables, messages=[*advice, *base.messages], remarks=remarks, labels=labels, case=project)


def _chance(happens: "pd.Series[bool]") -> tuple[float, float]:
    """The share of paths, and its standard error."""
    chance = float(happens.sum() + 1) / (len(happens) + 2)  # none seen is not none possible
    return float(happens.mean()), (chance * (1 - chance) / len(happens)) ** 0.5


def statistics(values: Array) -> dict[str, float | None]:
    if np.isnan(values).any():
        return dict.fromkeys(STATISTICS)
    mean, count = float(values.mean()), len(values)
    levels = {f"p{share}": float(exceeded(values, share)) for share in (50, 75, 90, 95)}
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


def _default_advice(paths: pd.DataFrame, covenant: float) -> Iterator[Message]:
    if (chance := share_short_of_cover(paths, 1)) > _REMOTE:
        warning = msg(
            "Default is not remote: on {chance:.0%} of the paths the DSCR falls below 1 at some time. Borrow less, or "
            "contract more of the income.",
            chance=chance,
        )
        yield graded(Severity.DEFAULT_RISK, warning)
    if (breached := share_short_of_cover(paths, covenant)) > max(chance, _REMOTE):
        warning = msg(
            "On {chance:.0%} of the paths the DSCR breaches its covenant of {covenant:.2f} at some time.",
            chance=breached,
            covenant=covenant,
        )
        yield graded(Severity.DEFAULT_RISK, warning)


def _advice(paths: pd.DataFrame, base: Results) -> Iterator[Message]:
    for name, words in RETURNS.items():
        is_the_projects = name != "irr" and paths[name].equals(paths["irr"])
        if not is_the_projects and (lost := int((paths[name] == TOTAL_LOSS).sum())):
            about = {"name": words, "paths": plural("{count} path", "{count:,} paths", lost)}
            note = msg("On {paths} there is no {name}, because the money is lost. It is counted as -100%.", **about)
            yield graded(Severity.NOTE, note)
    for name in MEASURES:
        lacking = int(paths[name].isna().sum())
        if lacking and base.figures[name] is not None:
            named = {"name": name, "paths": plural("{count} path", "{count:,} paths", lacking)}
            yield msg("The statistics of {name} are undefined: it does not exist on {paths}.", **named)
    if len(paths) < 100:
        yield msg("With {count} paths, the tails rest on very few. See the sampling errors.", count=len(paths))


def _off_centre(ebitda: Array, base: Results) -> Iterator[Message]:
    earned, usual = pd.Series(ebitda.sum(axis=1)), float(base.tables["cash_flow"]["ebitda"].sum())
    if usual > 0 and abs(earned.mean() - usual) > 0.02 * usual + 2 * earned.sem():
        yield msg(
            "Over the paths, the mean EBITDA is {share:.0%} of the base case's, which is more than chance explains. "
            "Limits, contracts and the link between output and price make gains and losses unequal.",
            share=earned.mean() / usual,
        )
