"""The `size` study: the values of any inputs that make one figure best."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from hybridstor.model.errors import InputError, Problems, unknown_name
from hybridstor.model.finance.cash_flow import discount_rate
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.declare import Value, as_text
from hybridstor.model.project.inputs import INPUTS
from hybridstor.model.project.project import Project
from hybridstor.studies.linear_size import linear_size
from hybridstor.studies.results import Results
from hybridstor.studies.returns import one_figure
from hybridstor.studies.sweep import Axes, Cases, Setting, check_axes, grid_settings
from hybridstor.studies.value import case_accounts, value_study
from hybridstor.studies.workers import Workers


def stated_axes(project: Project) -> Axes:
    """The inputs that the workbook asks to have sized."""
    axes, problems = dict[str, list[Value]](), Problems()
    for ordinal in ("first", "second", "third"):
        key_key, values_key = f"size.{ordinal}_key", f"size.{ordinal}_values"
        key, values = str(project.value(key_key)).strip().lower(), project.value(values_key)
        if not key and not values:
            continue
        if key not in INPUTS or not INPUTS[key].is_number or key in axes:
            cause = unknown_name("numeric input", key, (name for name in INPUTS if INPUTS[name].is_number))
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
    objective, dispatcher = project.size.objective, Dispatcher()
    if not axes:
        raise InputError(
            f"{project.where('size.first_key')}: name an input to size and its values, or pass --vary KEY=VALUES."
        )
    if "irr" not in objective and discount_rate(project) is None and "finance.discount_rate" not in axes:
        raise InputError(f"{project.where('finance.discount_rate')}: empty, and sizing by {objective} needs it.")
    if project.size.method == "lp":
        check_axes(axes, math.inf)
        best, bound = linear_size(project, axes)
        table, notes = pd.DataFrame([best | {objective: np.nan}]), list[str]()
    else:
        settings, _ = grid_settings(project, axes)
        scores = np.array(workers.map(Cases(project, score, dispatcher), settings), dtype=float)
        table = pd.DataFrame(settings).assign(**{objective: scores})
        best, notes = settings[best_of(project, scores)], _left_out(objective, scores)

    results = _value_at(project, best, dispatcher)
    if project.size.method == "lp":
        table[objective] = npv = results.figures["npv"] or 0.0
        if bound - npv > 1e-6 * max(abs(bound), results.figures["capex"] or 0):
            notes.append(
                f"The linear programme lets the battery burn energy at negative prices. The figures here are of the "
                f"true dispatch; no other size can have an NPV more than {bound - npv:,.0f} higher."
            )
    values = {key: float(value) for key, value in best.items() if isinstance(value, int | float)}
    notes += [f"The best {key} is {as_text(value)}." for key, value in best.items() if key not in values]
    return replace(
        results,
        figures=values | results.figures,
        tables=results.tables | {"size": table},
        warnings=[*_edges(axes, best), *notes, *results.warnings],
        varied=tuple(axes),
    )


def score(case: Project, dispatcher: Dispatcher) -> float | None:
    objective = case.size.objective
    books = case_accounts(
        case, dispatcher, increments=objective.startswith("storage"), levered=objective == "equity_irr"
    )
    return one_figure(case, books, objective)


def best_of(project: Project, scores: np.ndarray) -> int:
    """Of cases that tie to within rounding, the first."""
    if np.isnan(scores).all():
        raise InputError(f"{project.where('size.objective')}: {project.size.objective} is undefined in every case.")
    signed = -scores if project.size.objective == "lcoe" else scores
    return int(np.argmax(signed >= np.nanmax(signed) - 1e-10 * abs(np.nanmax(signed))))


def _value_at(project: Project, best: Setting, dispatcher: Dispatcher) -> Results:
    case = project.with_values(best, "sized")
    if case.assets:
        return value_study(case, dispatcher)
    return Results({"npv": 0.0, "capex": 0.0}, {}, ["No size pays: it is best to build nothing."], case=case)


def _left_out(objective: str, scores: np.ndarray) -> list[str]:
    count = int(np.isnan(scores).sum())
    return [f"{objective} is undefined in {count:,} of {len(scores):,} cases, which were passed over."] * (count > 0)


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
