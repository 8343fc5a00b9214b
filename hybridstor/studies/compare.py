"""The `compare` study: scenarios side by side. A plant's are its strategies, and a consumer's its kinds of storage."""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from hybridstor.language import Message, at, joined, msg
from hybridstor.model.errors import InputError
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.conflicts import conflicts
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
    labels = {label.english: label for label in scenarios}
    table.insert(0, "scenario", list(labels))
    shared = list(series_advice(project))
    own = [at(label, note) for label, results in scenarios.items() for note in results.cautions if note not in shared]
    return Results({}, {"scenarios": table}, messages=[*shared, *own], labels=labels, case=project)


def _strategies(project: Project) -> Iterator[tuple[Message, Results]]:
    if not project.battery.is_present or len(project.assets) == 1:
        raise InputError(at(project.where("battery.power_mw"), "comparing needs a battery and a generator, or a load."))
    dispatcher, ruled = Dispatcher(), project.with_values({"battery.strategy": "time_of_use"})
    best = dispatcher.rule_hours(ruled.with_values({"battery.time_of_use_hours": None}))
    yield msg("No battery"), value_study(project.with_values(_NO_BATTERY), dispatcher)
    rules = {msg("Time of use"): project.battery.time_of_use_hours, msg("Time of use, best hours"): best}
    for label, hours in rules.items():
        if hours:
            case = ruled.with_values({"battery.time_of_use_hours": hours})
            yield joined([label, as_text(hours)], ": "), value_study(case, dispatcher)
    optimal = project.with_values({"battery.strategy": "optimal"})
    yield msg("Optimal dispatch"), value_study(optimal, dispatcher)
    for label, coupling in _other_coupling(optimal, msg("Optimal dispatch")):
        yield label, value_study(optimal.with_values(coupling), dispatcher)


def _other_coupling(project: Project, scenario: Message) -> Iterator[tuple[Message, Setting]]:
    """DC beside AC, or AC beside DC, where the PV plant's inverters can be shared. The costs are the same."""
    if project.battery.coupling == "dc":
        yield msg("{scenario}, AC-coupled", scenario=scenario), {"battery.coupling": "ac"}
    elif project.battery.is_present and not any(conflicts(project.with_values({"battery.coupling": "dc"}))):
        yield msg("{scenario}, DC-coupled", scenario=scenario), {"battery.coupling": "dc"}


def _kinds_of_storage(project: Project, axes: Axes, workers: Workers) -> Iterator[tuple[Message, Results]]:
    """Each is sized over those of `axes` that belong to it, or else taken as stated."""
    kinds = {
        msg("No storage"): (_NO_BATTERY | _NO_HYDROGEN, STORAGE),
        msg("Battery"): (_NO_HYDROGEN, HYDROGEN),
        msg("Hydrogen"): (_NO_BATTERY, ("battery",)),
    }
    kinds |= {label: (_NO_HYDROGEN | other, HYDROGEN) for label, other in _other_coupling(project, msg("Battery"))}
    for (kind, (setting, absent)), penalised in product(kinds.items(), (False, True)):
        case = project.with_values(setting | {"load.curtailment_penalty": penalised})
        own = {key: values for key, values in axes.items() if not key.startswith(absent)}
        if absent == STORAGE or case.has_storage or any(key.startswith(STORAGE) for key in own):
            label = msg("{scenario}, with the penalty", scenario=kind) if penalised else kind
            yield label, size_study(case, own, workers) if own else value_study(case)
