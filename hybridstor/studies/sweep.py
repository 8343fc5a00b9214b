"""The `sweep` study: the `value` figures for every combination of one or two inputs."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import product

import pandas as pd

from hybridstor.model.errors import InputError, Problems
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.conflicts import conflicts
from hybridstor.model.project.declare import Value, as_text
from hybridstor.model.project.inputs import ALTERNATIVES
from hybridstor.model.project.project import Project
from hybridstor.studies.advice import series_advice
from hybridstor.studies.results import Results
from hybridstor.studies.value import value_case
from hybridstor.studies.workers import Progress, map_cases

Axes = Mapping[str, Sequence[Value]]
MOST_CASES = 100_000
_POWER_MULTIPLES = (0.5, 1, 2, 4)


def irr_table_axes(project: Project) -> Axes:
    """The power-by-duration grid of the results workbook; nothing if there is no battery to size."""
    powers_mw = project.irr_table.powers_mw
    if powers_mw is None and project.battery.is_present:
        powers_mw = tuple(multiple * project.battery.power_mw for multiple in _POWER_MULTIPLES)
    return {"battery.power_mw": powers_mw, "battery.duration_h": project.irr_table.durations_h} if powers_mw else {}


def sweep_study(project: Project, axes: Axes, progress: Progress | None = None) -> Results:
    if not 1 <= len(axes) <= 2:
        raise InputError(f"A sweep varies one or two inputs, not {len(axes)}. Name them with --vary KEY=VALUES.")
    settings, cases = grid_cases(project, axes)
    dispatcher = Dispatcher()

    def answer(case: Project) -> tuple[dict[str, float | None], dict[str, str], list[str]]:
        valuation = value_case(case, dispatcher)
        return valuation.figures, valuation.remarks, valuation.advice

    figures, remarks, advice = zip(*map_cases(answer, cases, progress), strict=True)
    by_figure = {
        name: " ".join(_by_case(settings, ([case[name]] if name in case else [] for case in remarks)))
        for name in dict.fromkeys(name for case in remarks for name in case)
    }
    shared = [note for case in _by_series(cases) for note in series_advice(case)]
    return Results(
        figures={},
        tables={"sweep": pd.concat([pd.DataFrame(settings), pd.DataFrame(list(figures), dtype=float)], axis=1)},
        warnings=list(dict.fromkeys([*shared, *_by_case(settings, advice), *by_figure.values()])),
        remarks=by_figure,
        case=project,
        varied=tuple(axes),
    )


def grid_cases(project: Project, axes: Axes) -> tuple[list[dict[str, Value]], list[Project]]:
    """Every combination of the values, and its project. All are checked before any is valued."""
    check_axes(axes, MOST_CASES)
    settings = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    cases, problems = [project.with_values(setting, "varied") for setting in settings], Problems()
    for case in cases:
        for key, message, _ in conflicts(case):
            problems.add(f"{case.where(key)}: {message}")
        if len(problems.found) > 10:
            break
    problems.raise_any()
    for case in _by_series(cases):
        with problems.gathering():
            case.check(whole_years=True)
    problems.raise_any()
    return settings, cases


def _by_series(cases: Iterable[Project]) -> Iterable[Project]:
    """Cases that use the same series get the same checks and advice on them."""
    return {(case.site.timezone, case.series_needed, case.wind.is_present): case for case in cases}.values()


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
        first = ", ".join(f"{key} = {as_text(value)}" for key, value in cases[0].items())
        where = f"With {first}" if len(cases) == 1 else f"In {len(cases):,} of {len(settings):,} cases, first {first}"
        lines.append(message if len(cases) == len(settings) else f"{where}: {message}")
    return lines if len(lines) <= most else [*lines[:most], f"There are {len(lines) - most:,} more such warnings."]
