"""The `compare` study: scenarios side by side. A plant's are its strategies, and a consumer's its kinds of storage."""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from hybridstor.model.errors import InputError
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.declare import as_text
from hybridstor.model.project.inputs import HYDROGEN, STORAGE
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.advice import series_advice
from hybridstor.studies.shared.cases import Axes, Setting, of_one_length
from hybridstor.studies.shared.results import Results
from hybridstor.studies.shared.workers import Workers
from hybridstor.studies.size import size_study
from hybridstor.studies.value import value_study

_NO_BATTERY: Setting = {"battery.modules": 0}
_NO_HYDROGEN: Setting = {"electrolyser.capacity_mw": 0.0, "fuel_cell.capacity_mw": 0.0}


def compare_study(project: Project, axes: Axes, workers: Workers) -> Results:
    # Every scenario lasts as long as the project does, or they could not be compared.
    project = of_one_length(project, axes)
    project = project.with_values({"finance.project_years": project.horizon_years})
    scenarios = dict(_kinds_of_storage(project, axes, workers) if project.has_load else _strategies(project))
    table = pd.DataFrame([results.figures for results in scenarios.values()], dtype=float)
    table = table[sorted(table, key=lambda name: name not in axes)]
    table.insert(0, "scenario", list(scenarios))
    shared = list(series_advice(project))
    own = (
        f"{label}: {warning}"
        for label, results in scenarios.items()
        for warning in results.cautions
        if warning not in shared
    )
    return Results({}, {"scenarios": table}, messages=[*shared, *own], case=project)


def _strategies(project: Project) -> Iterator[tuple[str, Results]]:
    if not project.battery.is_present or len(project.assets) == 1:
        raise InputError(f"{project.where('battery.power_mw')}: comparing needs a battery and a generator, or a load.")
    dispatcher, ruled = Dispatcher(), project.with_values({"battery.strategy": "time_of_use"})
    best = dispatcher.rule_hours(ruled.with_values({"battery.time_of_use_hours": None}))
    yield "No battery", value_study(project.with_values(_NO_BATTERY), dispatcher)
    for label, hours in (("Time of use", project.battery.time_of_use_hours), ("Time of use, best hours", best)):
        if hours:
            yield (
                f"{label}: {as_text(hours)}",
                value_study(ruled.with_values({"battery.time_of_use_hours": hours}), dispatcher),
            )
    yield "Optimal dispatch", value_study(project.with_values({"battery.strategy": "optimal"}), dispatcher)


def _kinds_of_storage(project: Project, axes: Axes, workers: Workers) -> Iterator[tuple[str, Results]]:
    """Each is sized over those of `axes` that belong to it, or else taken as stated."""
    kinds = {
        "No storage": (_NO_BATTERY | _NO_HYDROGEN, STORAGE),
        "Battery": (_NO_HYDROGEN, HYDROGEN),
        "Hydrogen": (_NO_BATTERY, ("battery",)),
    }
    for (label, (setting, absent)), penalised in product(kinds.items(), (False, True)):
        case = project.with_values(setting | {"load.curtailment_penalty": penalised})
        own = {key: values for key, values in axes.items() if not key.startswith(absent)}
        if label == "No storage" or case.has_storage or any(key.startswith(STORAGE) for key in own):
            yield label + ", with the penalty" * penalised, size_study(case, own, workers) if own else value_study(case)
