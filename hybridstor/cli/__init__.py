"""The command line. Commands import what they need when they run, so that `--help` is quick."""

import os
import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hybridstor.cli.addin import addin
from hybridstor.cli.data import download, show_series
from hybridstor.cli.feedback import BAD_INPUT, reporting, warn, working
from hybridstor.model.errors import Problems
from hybridstor.version import __version__

if TYPE_CHECKING:
    from hybridstor.reading.project import Changes

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
app.command("series")(show_series)
app.add_typer(download, name="download")
app.add_typer(addin, name="addin")

Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Replace an input, as in battery.power_mw=20.")
]
SeriesFiles = Annotated[
    list[str] | None,
    typer.Option(
        "--series", metavar="NAME=FILE", help="Take a series from a file, folder or zip. Repeat a name to join files."
    ),
]


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"hybridstor {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Value and size PV and battery plants from an Excel workbook."""


@app.command()
def new(
    template: Annotated[
        str,
        typer.Argument(
            help="blank, standalone_battery, pv_battery, wind_battery, wind_pv, hybrid_plant, ev_station or home_pv."
        ),
    ],
    book: Annotated[Path, typer.Argument(help="The .xlsx file to make. It must not exist.")],
    settings: Settings = None,
    series: SeriesFiles = None,
    preset: Annotated[
        str | None, typer.Option(metavar="COUNTRY", help="Fill in the taxes of spain or portugal.")
    ] = None,
) -> None:
    """Make an input workbook from a template."""
    from hybridstor.reading.project import apply_changes
    from hybridstor.writing.files import check_target, save
    from hybridstor.writing.templates import input_workbook, template_project

    with reporting():
        problems = Problems()
        with problems.gathering():
            check_target(book, may_replace_results=False)
        with problems.gathering():
            changes = _changes(settings, series, problems)
            project = apply_changes(template_project(template, preset), changes)
        problems.raise_any()
        save(book, input_workbook(project))
    for name in changes.series:
        typer.echo(f"{name}: {project.series[name].describe(project.site.timezone)}")
    warn(list(project.notes))
    typer.echo(f"Wrote {book}")


@app.command()
def run(
    book: Annotated[Path, typer.Argument(help="The input workbook, or a folder of them. None is ever changed.")],
    study: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help=(
                "value (the default), dispatch, sweep (implied by --vary), size, sensitivity, compare, wind, "
                "risk or firm."
            ),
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
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Work on this Dask cluster, not on local cores.")
    ] = None,
) -> None:
    """Run a study on a workbook and write its results."""
    from hybridstor import studies
    from hybridstor.reading.entries import Entry, read_axes
    from hybridstor.reading.project import read_book
    from hybridstor.writing.files import check_target, save
    from hybridstor.writing.json_text import results_json
    from hybridstor.writing.results_book import results_workbook
    from hybridstor.writing.terminal import results_text
    from hybridstor.writing.units import units_of

    study = study or ("sweep" if vary else "value")
    if book.is_dir():
        _run_folder(book, study, _target(book.resolve(), out, json), settings, series, json, scheduler)
        return
    target = _target(book, out, json)
    with reporting():
        problems = Problems()
        with problems.gathering():
            studies.check_study(study, bool(vary))
        with problems.gathering():
            needs = studies.STUDIES.get(study, studies.STUDIES["dispatch"])
            changes = replace(_changes(settings, series, problems), skip_gaps=needs.skips_gaps)
            project = read_book(book, changes, whole_years=needs.needs_whole_years)
        with problems.gathering():
            axes = read_axes(Entry(*pair, "--vary") for pair in _pairs("--vary", "KEY=VALUES", vary, problems))
        if target and book.parent.is_dir():
            with problems.gathering():
                check_target(target, may_replace_results=True, inputs=chain([book], *changes.series.values()))
        problems.raise_any()

        with working(scheduler) as workers:
            results = studies.run_study(project, study, axes, workers)
            companions = studies.companions(results, workers) if target else {}
        if target:
            save(target, results_workbook(project, study, results, book.name, companions))
    if json:
        typer.echo(results_json(results))
    else:
        for name in project.series_needed:
            typer.echo(f"{name}: {project.series[name].describe(project.site.timezone)}")
        typer.echo(results_text(results, units_of(project)))
        warn(results.cautions)
        typer.echo(f"Wrote {target}")


@app.command()
def train(
    book: Annotated[Path, typer.Argument(help="The input workbook.")],
    settings: Settings = None,
    series: SeriesFiles = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The .safetensors file. By default, firm.weights_file.")
    ] = None,
) -> None:
    """Train the firm study's forecasting network on a workbook's PV series."""
    from hybridstor.reading.forecast_files import ForecastFiles
    from hybridstor.reading.project import read_book
    from hybridstor.studies.forecasts import Forecasts
    from hybridstor.writing.files import WEIGHTS_SUFFIX, check_target, save
    from hybridstor.writing.weights import weights_content

    with reporting():
        changes = replace(_changes(settings, series, problems := Problems()), skip_gaps=True)
        problems.raise_any()
        project = read_book(book, changes)
        check_target(
            target := out or ForecastFiles(book.parent).weights_path(project),
            may_replace_results=True,
            suffix=WEIGHTS_SUFFIX,
        )
        with working(None, "Training") as workers:
            weights = Forecasts(project).train(workers)
        save(target, weights_content(weights))
    typer.echo(
        f"{weights.facts['epochs']} epochs. Cross-entropy on the weeks held out: {weights.facts['cross_entropy']:.3f}"
    )
    typer.echo(f"Wrote {target}. To use it, name it in firm.weights_file and set firm.source to network.")


def _target(book: Path, out: Path | None, json: bool) -> Path | None:
    return out or (None if json else book.parent / f"{book.stem}_results.xlsx")


def _run_folder(
    folder: Path,
    study: str,
    target: Path | None,
    settings: list[str] | None,
    series: list[str] | None,
    json: bool,
    scheduler: str | None,
) -> None:
    from hybridstor.portfolio import portfolio
    from hybridstor.writing.files import check_target, save
    from hybridstor.writing.json_text import results_json
    from hybridstor.writing.results_book import portfolio_workbook
    from hybridstor.writing.terminal import results_text

    with reporting():
        problems = Problems()
        changes = _changes(settings, series, problems)
        if study != "value":
            problems.add(f"{folder}: a folder's workbooks are valued. Run another study on each by itself.")
        problems.raise_any()
        if target:
            check_target(target, may_replace_results=True)
        with working(scheduler) as workers:
            results = portfolio(folder, changes, workers)
        if target:
            save(target, portfolio_workbook(results))
    typer.echo(results_json(results) if json else f"{results_text(results)}\nWrote {target}")
    warn([] if json else results.warnings)
    if results.tables["portfolio"]["problems"].notna().any():
        raise typer.Exit(BAD_INPUT)


def _changes(settings: list[str] | None, series: list[str] | None, problems: Problems) -> "Changes":
    from hybridstor.reading.entries import Entry
    from hybridstor.reading.project import Changes

    files: dict[str, list[Path]] = {}
    for name, file in _pairs("--series", "NAME=FILE", series, problems):
        files.setdefault(name, []).append(Path(file).expanduser())
    return Changes([Entry(*pair, "--set") for pair in _pairs("--set", "KEY=VALUE", settings, problems)], files)


def _pairs(flag: str, form: str, texts: list[str] | None, problems: Problems) -> Iterator[tuple[str, str]]:
    for text in texts or ():
        name, equals, value = text.partition("=")
        if equals:
            yield name.strip().lower(), value
        else:
            problems.add(f'{flag}: "{text}" is not {form}.')


def main() -> None:
    if not sys.stdout.isatty():
        # HiGHS prints the odd line of its own straight to the process's output, which would spoil piped JSON.
        ours = os.fdopen(os.dup(1), "w", encoding=sys.stdout.encoding, errors="replace")
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        sys.stdout = ours
    app(prog_name="hybridstor")
