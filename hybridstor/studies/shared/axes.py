"""The inputs that a workbook asks to have varied, and the figure that they are to make best."""

from hybridstor.language import Key, at, msg
from hybridstor.model.errors import Problems, blaming, unknown_name
from hybridstor.model.project.declare import Value
from hybridstor.model.project.inputs import INPUTS, KILO_KEYS, times
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.cases import Axes

_POWER_MULTIPLES = (0.5, 1, 2, 4)
_NUMERIC_KEYS = [key for key, declared in INPUTS.items() if declared.is_number]


def irr_table_axes(project: Project) -> Axes:
    """The power-by-duration grid of the results workbook; nothing if there is no battery to size."""
    battery, powers_mw = project.battery, project.irr_table.powers_mw
    durations = {"battery.duration_h": project.irr_table.durations_h}
    if powers_mw is None and battery.is_present:
        if battery.modules != 1 or battery.charge_power_mw:
            counts = {max(round(multiple * battery.modules), 1) for multiple in _POWER_MULTIPLES}
            return {"battery.modules": sorted(counts), **durations}
        powers_mw = tuple(multiple * battery.power_mw for multiple in _POWER_MULTIPLES)
    return {"battery.power_mw": powers_mw, **durations} if powers_mw else {}


def stated_axes(project: Project) -> Axes:
    """The inputs that the workbook asks to have sized."""
    axes, problems = dict[str, list[Value]](), Problems()
    for ordinal in ("first", "second", "third", "fourth"):
        name = getattr(project.size, f"{ordinal}_key").strip().lower()
        values = getattr(project.size, f"{ordinal}_values")
        key, declared, factor = KILO_KEYS.get(name, (name, INPUTS.get(name), 1))
        key_place = project.where(f"size.{ordinal}_key")
        if key in axes:
            problems.add(at(key_place, "it is named twice."))
        elif declared and declared.is_number:
            with problems.gathering(), blaming(project.where(f"size.{ordinal}_values")):
                axes[key] = [times(declared.checked(value), factor) for value in values or ()]
                if not values:
                    raise ValueError(msg("empty. Give the values of {key} to try.", key=Key(key)))
        elif name:
            cause = msg('there is no numeric input "{name}".', name=name)
            problems.add(at(key_place, unknown_name(cause, name, _NUMERIC_KEYS)))
        elif values:
            problems.add(at(key_place, "empty, but it has values."))
    problems.raise_any()
    return axes


def objective_of(project: Project) -> str:
    penalised = project.size.objective == "lcoe" and project.has_load and project.load.curtailment_penalty
    return "lcoe_with_penalty" if penalised else project.size.objective
