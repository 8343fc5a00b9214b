"""The `sweep` study: the `value` figures for every combination of one or two inputs."""

from collections.abc import Iterable

import pandas as pd

from hybridstor.language import joined
from hybridstor.model.errors import InputError
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.declare import Value
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.cases import Axes, Cases, grid_settings, of_one_length, setting_text
from hybridstor.studies.shared.results import Results
from hybridstor.studies.shared.valuation import value_case
from hybridstor.studies.shared.workers import Workers

_POWER_MULTIPLES = (0.5, 1, 2, 4)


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
        name: joined(_by_case(settings, ([case[name]] if name in case else [] for case in remarks)))
        for name in dict.fromkeys(name for case in remarks for name in case)
    }
    return Results(
        figures={},
        tables={"sweep": pd.concat([pd.DataFrame(settings), pd.DataFrame(list(figures), dtype=float)], axis=1)},
        messages=list(dict.fromkeys([*shared, *_by_case(settings, advice), *by_figure.values()])),
        remarks=by_figure,
        case=project,
        varied=tuple(axes),
    )


def _answer(case: Project, dispatcher: Dispatcher) -> tuple[dict[str, float | None], dict[str, str], list[str]]:
    valuation = value_case(case, dispatcher)
    return valuation.figures, valuation.remarks, valuation.advice


def _by_case(settings: list[dict[str, Value]], messages: Iterable[list[str]], most: int = 5) -> list[str]:
    """Each distinct message once, with how many cases raised it and the first that did."""
    raised: dict[str, list[dict[str, Value]]] = {}
    for setting, case_messages in zip(settings, messages, strict=True):
        for message in case_messages:
            raised.setdefault(message, []).append(setting)
    lines = []
    for message, cases in raised.items():
        first = setting_text(cases[0])
        where = f"With {first}" if len(cases) == 1 else f"In {len(cases):,} of {len(settings):,} cases, first {first}"
        lines.append(message if len(cases) == len(settings) else f"{where}: {message}")
    return lines if len(lines) <= most else [*lines[:most], f"There are {len(lines) - most:,} more such warnings."]
