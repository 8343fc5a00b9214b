"""The `sweep` study: the `value` figures for every combination of one or two inputs."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Generic, TypeVar, cast

import pandas as pd

from hybridstor.model.errors import InputError, Problems
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.conflicts import conflicts
from hybridstor.model.project.declare import Value, as_text
from hybridstor.model.project.inputs import ALTERNATIVES, INPUTS
from hybridstor.model.project.project import Project
from hybridstor.studies.advice import series_advice
from hybridstor.studies.results import Results
from hybridstor.studies.value import value_case
from hybridstor.studies.workers import Workers

Axes = Mapping[str, Sequence[Value]]
Setting = dict[str, Value]
Answer = TypeVar("Answer")
MOST_CASES = 100_000
_POWER_MULTIPLES = (0.5, 1, 2, 4)


@dataclass(frozen=True)
class Cases(Generic[Answer]):
    """Work for `Workers.map`: asks one question of the project under each setting."""

    project: Project
    question: Callable[[Project, Dispatcher], Answer]
    dispatcher: Dispatcher = field(default_factory=Dispatcher)

    def __call__(self, setting: Setting) -> Answer:
        try:
            return self.question(self.project.with_values(setting), self.dispatcher)
        except InputError as error:
            raise InputError(*(f"With {_named(setting)}: {problem}" for problem in error.problems)) from None


def _named(setting: Setting) -> str:
    return ", ".join(f"{key} = {as_text(value)}" for key, value in setting.items())


def of_one_length(project: Project, axes: Axes) -> Project:
    """The cost of serving a load can be compared only over the same years, so every case lasts as the longest does."""
    if not project.has_load or project.finance.project_years or "finance.project_years" in axes:
        return project
    largest = project.with_values(
        {
            key: max(cast("list[float]", values))
            for key, values in axes.items()
            if INPUTS[key].is_number and None not in values
        }
    )
    cases = [project, *([] if any(conflicts(largest)) else [largest])]
    return project.with_values({"finance.project_years": max(case.horizon_years for case in cases)}, "the longest case")


def irr_table_axes(project: Project) -> Axes:
    """The power-by-duration grid of the results workbook; nothing if there is no battery to size."""
    powers_mw = project.irr_table.powers_mw
    if powers_mw is None and project.battery.is_present:
        powers_mw = tuple(multiple * project.battery.power_mw for multiple in _POWER_MULTIPLES)
    if (
        powers_mw
        and (project.battery.modules != 1 or project.battery.charge_power_mw)
        and project.irr_table.powers_mw is None
    ):
        counts = sorted({max(round(multiple * project.battery.modules), 1) for multiple in _POWER_MULTIPLES})
        return {"battery.modules": counts, "battery.duration_h": project.irr_table.durations_h}
    return {"battery.power_mw": powers_mw, "battery.duration_h": project.irr_table.durations_h} if powers_mw else {}


def sweep_study(project: Project, axes: Axes, workers: Workers) -> Results:
    if not 1 <= len(axes) <= 2:
        raise InputError(f"A sweep varies one or two inputs, not {len(axes)}. Name them with --vary KEY=VALUES.")
    settings, shared = grid_settings(project := of_one_length(project, axes), axes)
    figures, remarks, advice = zip(*workers.map(Cases(project, _answer), settings), strict=True)
    by_figure = {
        name: " ".join(_by_case(settings, ([case[name]] if name in case else [] for case in remarks)))
        for name in dict.fromkeys(name for case in remarks for name in case)
    }
    return Results(
        figures={},
        tables={"sweep": pd.concat([pd.DataFrame(settings), pd.DataFrame(list(figures), dtype=float)], axis=1)},
        warnings=list(dict.fromkeys([*shared, *_by_case(settings, advice), *by_figure.values()])),
        remarks=by_figure,
        case=project,
        varied=tuple(axes),
    )


def _answer(case: Project, dispatcher: Dispatcher) -> tuple[dict[str, float | None], dict[str, str], list[str]]:
    valuation = value_case(case, dispatcher)
    return valuation.figures, valuation.remarks, valuation.advice


def grid_settings(project: Project, axes: Axes) -> tuple[list[Setting], list[str]]:
    """Every combination of the values, all checked before any is valued, and the advice on their series."""
    check_axes(axes, MOST_CASES)
    settings, problems = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())], Problems()
    by_series = {}  # cases that use the same series get the same checks and advice on them
    for case in map(project.with_values, settings):
        for key, message, _ in conflicts(case):
            problems.add(f"{f'varied ({key})' if key in axes else project.where(key)}: {message}")
        if len(problems.found) > 10:
            break
        by_series[case.site.timezone, case.series_needed, bool(case.wind.capacity_mw)] = case
    problems.raise_any()
    for case in by_series.values():
        with problems.gathering():
            case.check(whole_years=True)
    problems.raise_any()
    return settings, [note for case in by_series.values() for note in series_advice(case)]


def check_axes(axes: Axes, most_cases: float) -> None:
    for key in axes:
        if key.startswith(("data.", "workbook.")) or key.endswith((".zone", ".series_capacity_mw")):
            raise InputError(f"{key} decides how the series are read, and cannot be varied. Run each value on its own.")
    if any(ALTERNATIVES.get(key) in axes for key in axes):
        raise InputError(f"{' and '.join(axes)} replace each other. Vary only one of them.")
    if (count := math.prod(map(len, axes.values()))) > most_cases:
        raise InputError(f"{' by '.join(axes)} makes {count:,} cases, and the most is {most_cases:,}. Use fewer.")


def _by_case(settings: list[dict[str, Value]], messages: Iterable[list[str]], most: int = 5) -> list[str]:
    """Each distinct message once, with how many cases raised it and the first that did."""
    raised: dict[str, list[dict[str, Value]]] = {}
    for setting, case_messages in zip(settings, messages, strict=True):
        for message in case_messages:
            raised.setdefault(message, []).append(setting)
    lines = []
    for message, cases in raised.items():
        first = _named(cases[0])
        where = f"With {first}" if len(cases) == 1 else f"In {len(cases):,} of {len(settings):,} cases, first {first}"
        lines.append(message if len(cases) == len(settings) else f"{where}: {message}")
    return lines if len(lines) <= most else [*lines[:most], f"There are {len(lines) - most:,} more such warnings."]
