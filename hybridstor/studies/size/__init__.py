"""The `size` study: the values of any inputs that make one figure best."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from hybridstor.language import msg
from hybridstor.model.arrays import Array
from hybridstor.model.errors import InputError, Problems, SolverError, unknown_name
from hybridstor.model.finance.accounts import case_accounts, discount_rate
from hybridstor.model.finance.statements import FIGURE_LINES
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.declare import Value, as_text
from hybridstor.model.project.inputs import ASSETS, INPUTS, KILO_KEYS, times
from hybridstor.model.project.project import Project
from hybridstor.studies.risk import exceeded, run_paths
from hybridstor.studies.shared.cases import Axes, Cases, Setting, check_axes, grid_settings, of_one_length
from hybridstor.studies.shared.results import Results
from hybridstor.studies.shared.workers import Workers
from hybridstor.studies.size.linear import linear_size
from hybridstor.studies.size.quick_score import quick_scorer
from hybridstor.studies.size.swarm import Point, search
from hybridstor.studies.value import value_study


def stated_axes(project: Project) -> Axes:
    """The inputs that the workbook asks to have sized."""
    axes, problems = dict[str, list[Value]](), Problems()
    for ordinal in ("first", "second", "third", "fourth"):
        key_key, values_key = f"size.{ordinal}_key", f"size.{ordinal}_values"
        key, values = str(project.value(key_key)).strip().lower(), project.value(values_key)
        if not key and not values:
            continue
        if kilo := KILO_KEYS.get(key):
            key, values = kilo.key, times(values, kilo.factor)
        if key not in INPUTS or not INPUTS[key].is_number or key in axes:
            cause = unknown_name(
                msg('there is no numeric input "{name}".', name=key),
                key,
                (name for name in INPUTS if INPUTS[name].is_number),
            )
            cause = "it is named twice." if key in axes else cause if key else "empty, but it has values."
            problems.add(f"{project.where(key_key)}: {cause}")
            continue
        try:
            axes[key] = [INPUTS[key].checked(value) for value in (values if isinstance(values, tuple) else ())]
            if not values:
                raise ValueError(f"empty. Give the values of {key} to try.")
        except ValueError as error:
            problems.add(f"{project.where(values_key)}: {error}")
    problems.raise_any()
    return axes


def size_study(project: Project, axes: Axes, workers: Workers) -> Results:
    objective, dispatcher, tables = objective_of(project), Dispatcher(), {}
    if not axes:
        raise InputError(
            f"{project.where('size.first_key')}: name an input to size and its values, or pass --vary KEY=VALUES."
        )
    if "irr" not in objective and discount_rate(project) is None and "finance.discount_rate" not in axes:
        raise InputError(f"{project.where('finance.discount_rate')}: empty, and sizing by {objective} needs it.")
    project = of_one_length(project, axes)
    if project.size.method == "lp":
        check_axes(axes, math.inf)
        best, bound = linear_size(project, axes)
        table, notes = pd.DataFrame([best | {objective: np.nan}]), list[str]()
    else:
        if project.size.method == "mapso":
            settings, scores, tables["convergence"] = _by_swarm(project, axes, workers)
        else:
            settings, _ = grid_settings(project, axes)
            scores = _scorer(project, axes, workers)(settings)
        table = pd.DataFrame(settings).assign(**{objective: scores})
        place = best_of(project, scores)
        best, found, notes = settings[place], float(scores[place]), _left_out(objective, scores)

    results = _value_at(project, best, dispatcher)
    if project.size.method == "lp":
        table[objective] = npv = results.figures["npv"] or 0.0
        if bound - npv > 1e-6 * max(abs(bound), results.figures["capex"] or 0):
            notes.append(
                f"The linear programme lets the battery burn energy at negative prices. The figures here are of the "
                f"true dispatch; no other size can have an NPV more than {bound - npv:,.0f} higher."
            )
    elif (in_full := results.figures.get(objective)) is not None:
        if not math.isclose(in_full, found, rel_tol=1e-6, abs_tol=1e-6):
            raise SolverError(
                f"The search gave {found} for the best case, and its valuation {in_full}. Please report this."
            )
    elif objective.endswith("_p90"):
        results.figures[objective] = found
    values = {key: float(value) for key, value in best.items() if isinstance(value, int | float)}
    notes += [f"The best {key} is {as_text(value)}." for key, value in best.items() if key not in values]
    return replace(
        results,
        figures=values | results.figures,
        tables=results.tables | {"size": table, **tables},
        messages=[*_edges(_in_play(axes, best, results), best), *notes, *results.messages],
        varied=tuple(axes),
    )


def objective_of(project: Project) -> str:
    penalised = project.size.objective == "lcoe" and project.has_load and project.load.curtailment_penalty
    return "lcoe_with_penalty" if penalised else project.size.objective


def score(case: Project, dispatcher: Dispatcher) -> float | None:
    objective = objective_of(case)
    if objective.endswith("_p90"):
        # Every case has the same seed, and so is judged on the same paths.
        values = run_paths(case, Workers(count=1), [])[0][objective.removesuffix("_p90")].to_numpy()
        return None if np.isnan(values).any() else float(exceeded(values, 90))
    line = FIGURE_LINES[objective]
    return case_accounts(case, dispatcher, wanted=line).value(line)


def _scorer(project: Project, axes: Axes, workers: Workers) -> Callable[[list[Setting]], Array]:
    quick, cases = quick_scorer(project, axes, objective_of(project)), Cases(project, score)
    return lambda settings: np.array(list(map(quick, settings)) if quick else workers.map(cases, settings), dtype=float)


def _by_swarm(project: Project, axes: Axes, workers: Workers) -> tuple[list[Setting], Array, pd.DataFrame]:
    """The settings tried, their scores, and the best score after each iteration."""
    size, sign, lists = project.size, 1 if project.size.objective == "lcoe" else -1, list(axes.values())
    if math.isqrt(size.agents) ** 2 != size.agents:
        raise InputError(f"{project.where('size.agents')}: {size.agents} is not a square number, such as 25 or 36.")
    grid_settings(project, {key: [values[0], values[-1]] for key, values in axes.items()})  # checks the corners
    scorer, rounds = _scorer(project, axes, replace(workers, progress=None)), itertools.count(1)

    def setting(point: Point) -> Setting:
        return {key: values[index] for key, values, index in zip(axes, lists, point, strict=True)}

    def costs_of(points: list[Point]) -> list[float]:
        costs: list[float] = np.nan_to_num(sign * scorer(list(map(setting, points))), nan=np.inf).tolist()
        if workers.progress:
            workers.progress(next(rounds), size.iterations + 1)
        return costs

    tried, history = search(costs_of, list(map(len, lists)), size.agents, size.iterations, size.seed)
    scores, bests = (
        np.where(np.isinf(costs), np.nan, sign * np.array(costs)) for costs in (list(tried.values()), history)
    )
    convergence = pd.DataFrame({"iteration": np.arange(1, len(bests) + 1), objective_of(project): bests})
    return list(map(setting, tried)), scores, convergence


def best_of(project: Project, scores: np.ndarray) -> int:
    """Of cases that tie to within rounding, the first."""
    if np.isnan(scores).all():
        raise InputError(f"{project.where('size.objective')}: {project.size.objective} is undefined in every case.")
    signed = -scores if project.size.objective == "lcoe" else scores
    return int(np.argmax(signed >= np.nanmax(signed) - 1e-10 * abs(np.nanmax(signed))))


def _value_at(project: Project, best: Setting, dispatcher: Dispatcher) -> Results:
    case = project.with_values(best, "sized")
    if case.can_be_valued:
        return value_study(case, dispatcher)
    return Results({"npv": 0.0, "capex": 0.0}, {}, messages=["No size pays: it is best to build nothing."], case=case)


def _left_out(objective: str, scores: np.ndarray) -> list[str]:
    count = int(np.isnan(scores).sum())
    return [f"{objective} is undefined in {count:,} of {len(scores):,} cases, which were passed over."] * (count > 0)


def _in_play(axes: Axes, best: Setting, results: Results) -> Axes:
    """The other sizes of an asset that is not built say nothing."""
    absent = tuple(f"{name}." for name in ASSETS if results.case and name not in results.case.assets)
    return {key: values for key, values in axes.items() if not (key.startswith(absent) and best[key])}


def _edges(axes: Axes, best: Mapping[str, Value]) -> Iterator[str]:
    for key, values in axes.items():
        numbers = [value for value in values if isinstance(value, int | float) and INPUTS[key].is_number]
        for side, edge, limit in (("lowest", min, INPUTS[key].low), ("highest", max, INPUTS[key].high)):
            if (
                len(numbers) > 1
                and isinstance(value := best[key], int | float)
                and math.isclose(value, edge(numbers), abs_tol=1e-9)
            ):
                advice = (
                    "which is as far as it can go"
                    if value == limit
                    else "so a better one may lie beyond. Widen the range"
                )
                yield f"The best {key}, {value:g}, is on the edge: the {side} value tried, {advice}."
