"""One module for each question that can be asked of a project. Each returns `Results`."""

from collections.abc import Callable
from typing import NamedTuple

from hybridstor.model.errors import InputError, unknown_name
from hybridstor.model.project.project import Project
from hybridstor.studies.compare import compare_study
from hybridstor.studies.dispatch import dispatch_study
from hybridstor.studies.firm import firm_study
from hybridstor.studies.results import Results
from hybridstor.studies.risk import risk_study
from hybridstor.studies.sensitivity import sensitivity_study
from hybridstor.studies.size import size_study, stated_axes
from hybridstor.studies.sweep import Axes, irr_table_axes, sweep_study
from hybridstor.studies.value import value_study
from hybridstor.studies.wind import has_wind_speeds, wind_study
from hybridstor.studies.workers import Workers


class Study(NamedTuple):
    """A study that varies inputs has `axes`: those that it takes from the project unless it is given others."""

    run: Callable[[Project, Axes, Workers], Results]
    axes: Callable[[Project], Axes] | None = None
    needs_whole_years: bool = True
    skips_gaps: bool = False


STUDIES = {
    "value": Study(lambda project, *_: value_study(project)),
    "dispatch": Study(lambda project, *_: dispatch_study(project), needs_whole_years=False),
    "sweep": Study(sweep_study, irr_table_axes),
    "size": Study(size_study, stated_axes),
    "sensitivity": Study(sensitivity_study, stated_axes),
    "compare": Study(compare_study, stated_axes),
    "wind": Study(lambda project, *_: wind_study(project), needs_whole_years=False),
    "risk": Study(lambda project, _, workers: risk_study(project, workers)),
    "firm": Study(lambda project, *_: firm_study(project), needs_whole_years=False, skips_gaps=True),
}


def check_study(name: str, varies: bool) -> None:
    if name not in STUDIES:
        raise InputError(f"study: {unknown_name('study', name, STUDIES)}")
    if varies and not STUDIES[name].axes:
        raise InputError(f"study: {name} varies no inputs. Use the sweep study.")


def run_study(project: Project, name: str, axes: Axes | None = None, workers: Workers | None = None) -> Results:
    check_study(name, bool(axes))
    study = STUDIES[name]
    return study.run(project, axes or (study.axes(project) if study.axes else {}), workers or Workers())


def companions(results: Results, workers: Workers | None = None) -> dict[str, Results]:
    """The other studies that a workbook shows with a valuation, where they apply."""
    if "cash_flow" not in results.tables or (project := results.case) is None:
        return {}
    has_rule = (
        project.battery.strategy == "time_of_use"
        and project.battery.is_present
        and len(project.assets) > 1
        and not project.has_load
    )
    applies = {"sweep": bool(irr_table_axes(project)), "wind": has_wind_speeds(project), "compare": has_rule}
    return {name: run_study(project, name, None, workers) for name in applies if applies[name]}
