"""The cases of a project that varying its inputs gives."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Generic, TypeVar, cast

from hybridstor.model.errors import InputError, Problems
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.conflicts import conflicts
from hybridstor.model.project.declare import Value, as_text
from hybridstor.model.project.inputs import ALTERNATIVES, INPUTS
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.advice import series_advice

Axes = Mapping[str, Sequence[Value]]
Setting = dict[str, Value]
Answer = TypeVar("Answer")
MOST_CASES = 100_000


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
            raise InputError(*(f"With {setting_text(setting)}: {problem}" for problem in error.problems)) from None


def setting_text(setting: Setting) -> str:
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
