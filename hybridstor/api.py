"""The functions that `hybridstor` offers to Python programs."""

import warnings
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from hybridstor.language import at
from hybridstor.language.voice import system_voice
from hybridstor.model.errors import InputError, spoken_in
from hybridstor.model.finance.returns import chosen_irr, irr_roots, several_roots
from hybridstor.model.operation.life import shown_conditions
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.project import Project
from hybridstor.reading.entries import Entry, read_axes
from hybridstor.reading.project import Changes, read_book
from hybridstor.studies import run_study
from hybridstor.studies.shared.results import Results
from hybridstor.studies.shared.workers import Workers

__all__ = ["InputError", "Project", "Results", "dispatch", "irr", "load", "run"]


def load(
    book: str | PathLike[str],
    inputs: Mapping[str, object] | None = None,
    series: Mapping[str, str | PathLike[str]] | None = None,
) -> Project:
    """Read a workbook, with `inputs` and `series` files in place of its own. Raises `InputError`."""
    entries = [Entry(key, value, "inputs") for key, value in (inputs or {}).items()]
    return read_book(Path(book), Changes(entries, {name: [Path(path)] for name, path in (series or {}).items()}))


def dispatch(project: Project) -> pd.DataFrame:
    """The schedule of `dispatch.year`, or all of it if the prices cover less than one, indexed by UTC time."""
    dispatcher = Dispatcher()
    with spoken_in(project.voice):
        return dispatcher.operate(project, shown_conditions(project, dispatcher), totalled=False).table()


def run(
    project: Project,
    study: str | None = None,
    *,
    vary: Mapping[str, object] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Results:
    """Run a study, by default the workbook's. For `sweep`, `size` and `sensitivity`, `vary` maps keys to their values.

    Long work uses up to `workers` processes, by default one for each core, or else the Dask cluster at `scheduler`.
    """
    with spoken_in(project.voice):
        axes = read_axes(Entry(key, values, "vary") for key, values in (vary or {}).items())
        return run_study(project, study or project.workbook.study, axes, Workers(None, scheduler, workers))


def irr(flows: Iterable[float]) -> float | None:
    """The smallest non-negative rate at which the NPV is zero, or else the negative one nearest zero, or None.

    The first flow is year 0. If there are several such rates, a warning lists them.
    """
    amounts = np.array(list(flows), dtype=float)
    if amounts.ndim != 1 or not np.isfinite(amounts).all():
        raise InputError(at("flows", "give one finite number for each year."))
    roots = irr_roots(amounts)
    if len(roots) > 1:
        warnings.warn(system_voice().say(several_roots(roots)), stacklevel=2)
    return chosen_irr(roots)
