"""The `run` command."""

from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hybridstor.cli.feedback import BAD_INPUT, reporting, warn, working
from hybridstor.cli.options import Scheduler, SeriesFiles, Settings, changes_of, pairs
from hybridstor.language import Voice
from hybridstor.model.errors import Problems

if TYPE_CHECKING:
    from hybridstor.reading.project import Changes


def run(
    book: Annotated[Path, typer.Argument(help="The input workbook, or a folder of them. None is ever changed.")],
    study: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="value, dispatch, sweep (implied by --vary), size, sensitivity, compare, wind, risk or firm. "
            "By default, workbook.study.",
        ),
    ] = None,
    settings: Settings = None,
    series: SeriesFiles = None,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUES", help="Vary an input over 10,20,40 or from:to:step.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The results workbook. By default, BOOK_results.xlsx.")
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print JSON, and write a workbook only with --out.")] = False,
    scheduler: Scheduler = None,
) -> None:
    """Run a study on a workbook and write its results."""
    from hybridstor import studies
    from hybridstor.reading.entries import Entry, read_axes
    from hybridstor.reading.project import read_book
    from hybridstor.writing.files import check_target, save
    from hybridstor.writing.render.json_text import results_json
    from hybridstor.writing.render.terminal import results_text
    from hybridstor.writing.results.book import results_workbook

    named = book.resolve() if book.is_dir() else book
    target = out or (None if json else named.parent / f"{named.stem}_results.xlsx")
    with reporting():
        changes = changes_of(settings, series, problems := Problems())
        if study := study or ("sweep" if vary else None):
            changes = changes.for_study(study, "--study")
        if target and book.parent.is_dir():
            with problems.gathering():
                check_target(target, may_replace_results=True, inputs=chain([book], *changes.series.values()))
        if book.is_dir():
            if study not in (None, "value"):
                problems.add(f"{book}: a folder's workbooks are valued. Run another study on each by itself.")
            problems.raise_any()
            _run_folder(book, changes, target, json, scheduler)
            return
        with problems.gathering():
            project = read_book(book, changes, to_run=True)
        with problems.gathering():
            axes = read_axes(Entry(*pair, "--vary") for pair in pairs("--vary", "KEY=VALUES", vary, problems))
        problems.raise_any()
        with working(scheduler) as workers:
            results = studies.run_study(project, project.workbook.study, axes, workers)
            companions = studies.companions(results, workers) if target else {}
        if target:
            save(target, results_workbook(project, results, book.name, companions))
    if json:
        typer.echo(results_json(results))
    else:
        for name in (name for name in project.series_needed if name in project.series):
            typer.echo(f"{name}: {project.series[name].describe(project.site.timezone)}")
        typer.echo(results_text(results, project.voice))
        warn(results.cautions)
        typer.echo(f"Wrote {target}")


def _run_folder(folder: Path, changes: "Changes", target: Path | None, json: bool, scheduler: str | None) -> None:
    from hybridstor.portfolio import portfolio, workbooks_in
    from hybridstor.writing.files import save
    from hybridstor.writing.render.json_text import results_json
    from hybridstor.writing.render.terminal import results_text
    from hybridstor.writing.results.book import portfolio_workbook

    with working(scheduler) as workers:
        results = portfolio(workbooks_in(folder), changes, workers)
    if target:
        language = next((str(entry.value()) for entry in changes.inputs if entry.key == "workbook.language"), "en")
        save(target, portfolio_workbook(results, Voice(language)))
    typer.echo(results_json(results) if json else f"{results_text(results, Voice())}\nWrote {target}")
    warn([] if json else results.warnings)
    if results.tables["portfolio"]["problems"].notna().any():
        raise typer.Exit(BAD_INPUT)
