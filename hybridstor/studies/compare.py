"""The `compare` study: the same site with no battery, under the rule, and dispatched optimally."""

import pandas as pd

from hybridstor.model.errors import InputError
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.declare import Value, as_text
from hybridstor.model.project.project import Project
from hybridstor.studies.advice import input_advice, series_advice
from hybridstor.studies.results import Results
from hybridstor.studies.value import value_case


def compare_study(project: Project) -> Results:
    if not project.battery.is_present or len(project.assets) == 1:
        raise InputError(f"{project.where('battery.power_mw')}: comparing strategies needs a battery and a generator.")
    rule: dict[str, Value] = {"battery.strategy": "time_of_use"}
    scenarios: dict[str, dict[str, Value]] = {"No battery": {"battery.power_mw": 0.0}}
    if hours := project.battery.time_of_use_hours:
        scenarios[f"Time of use: {as_text(hours)}"] = rule
    dispatcher, searching = Dispatcher(), rule | {"battery.time_of_use_hours": None}
    best = dispatcher.rule_hours(project.with_values(searching))
    scenarios[f"Time of use, best hours: {as_text(best)}"] = rule | {"battery.time_of_use_hours": best}
    scenarios["Optimal dispatch"] = {"battery.strategy": "optimal"}
    # Every scenario lasts as long as the project does, or they could not be compared.
    same: dict[str, Value] = {"finance.project_years": project.horizon_years}
    cases = {label: value_case(project.with_values(same | values), dispatcher) for label, values in scenarios.items()}
    table = pd.DataFrame([case.figures for case in cases.values()], dtype=float)
    table.insert(0, "scenario", list(cases))
    remarks = (
        f"{label}: {remark}"
        for label, case in cases.items()
        for remark in dict.fromkeys(case.remarks.values())
        if "there is no" not in remark
    )
    return Results({}, {"scenarios": table}, [*series_advice(project), *input_advice(project), *remarks], case=project)
