"""One module for each question that can be asked of a project. Each returns `Results`."""

from hybridstor.model.errors import InputError, unknown_name
from hybridstor.model.project.project import Project
from hybridstor.studies.dispatch import dispatch_study
from hybridstor.studies.results import Results
from hybridstor.studies.sweep import Axes, irr_table_axes, sweep_study
from hybridstor.studies.value import value_study
from hybridstor.studies.workers import Progress

# Whether each study needs whole years of prices.
NEEDS_WHOLE_YEARS = {"value": True, "dispatch": False, "sweep": True}


def check_study(study: str, varies: bool) -> None:
    if study not in NEEDS_WHOLE_YEARS:
        raise InputError(f"study: {unknown_name('study', study, NEEDS_WHOLE_YEARS)}")
    if varies and study != "sweep":
        raise InputError(f"study: {study} varies no inputs. Use the sweep study.")


def run_study(project: Project, study: str, axes: Axes | None = None, progress: Progress | None = None) -> Results:
    check_study(study, bool(axes))
    if study == "sweep":
        return sweep_study(project, axes or irr_table_axes(project), progress)
    return value_study(project) if study == "value" else dispatch_study(project)


def irr_table(project: Project, progress: Progress | None = None) -> Results | None:
    """The sweep of battery sizes that goes with a valuation, if there is a battery to size."""
    axes = irr_table_axes(project)
    return sweep_study(project, axes, progress) if axes else None
