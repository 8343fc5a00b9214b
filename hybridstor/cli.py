"""The command line. Commands import what they need when they run, so that `--help` is quick."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from enum import StrEnum
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Annotated

import typer

from hybridstor.model.errors import InputError, Problems, SolverError
from hybridstor.version import __version__

if TYPE_CHECKING:
    from hybridstor.reading.project import Changes

BAD_INPUT, FAILED = 2, 1

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Replace an input, as in battery.power_mw=20.")
]
SeriesFiles = Annotated[
    list[str] | None, typer.Option("--series", metavar="NAME=FILE", help="Take a series, price or pv, from a file.")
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
    template: Annotated[str, typer.Argument(help="blank, standalone_battery or pv_battery.")],
    book: Annotated[Path, typer.Argument(help="The .xlsx file to make. It must not exist.")],
    settings: Settings = None,
    series: SeriesFiles = None,
) -> None:
    """Make an input workbook from a template."""
    from hybridstor.reading.project import apply_changes
    from hybridstor.writing.files import check_target, save
    from hybridstor.writing.templates import input_workbook, template_project

    with _reporting():
        problems = Problems()
        with problems.gathering():
            check_target(book, may_replace_results=False)
        with problems.gathering():
            project = apply_changes(template_project(template), _changes(settings, series, problems))
        problems.raise_any()
        save(book, input_workbook(project))
    _warn(list(project.notes))
    typer.echo(f"Wrote {book}")


@app.command()
def run(
    book: Annotated[Path, typer.Argument(help="The input workbook. It is never changed.")],
    study: Annotated[
        str | None, typer.Option(metavar="NAME", help="value (the default), dispatch, or sweep (implied by --vary).")
    ] = None,
    settings: Settings = None,
    series: SeriesFiles = None,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUES", help="Sweep an input over 10,20,40 or from:to:step.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The results workbook. By default, BOOK_results.xlsx.")
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print JSON, and write a workbook only with --out.")] = False,
) -> None:
    """Run a study on a workbook and write its results."""
    from hybridstor import studies
    from hybridstor.reading.entries import Entry, read_axes
    from hybridstor.reading.project import read_book
    from hybridstor.writing.files import check_target, save
    from hybridstor.writing.json_text import results_json
    from hybridstor.writing.results_book import results_workbook
    from hybridstor.writing.terminal import results_text

    study = study or ("sweep" if vary else "value")
    target = out or (None if json else book.parent / f"{book.stem}_results.xlsx")
    with _reporting():
        problems = Problems()
        with problems.gathering():
            studies.check_study(study, bool(vary))
        with problems.gathering():
            changes = _changes(settings, series, problems)
            project = read_book(book, changes, whole_years=studies.NEEDS_WHOLE_YEARS.get(study, False))
        with problems.gathering():
            axes = read_axes(Entry(*pair, "--vary") for pair in _pairs("--vary", "KEY=VALUES", vary, problems))
        if target and book.parent.is_dir():
            with problems.gathering():
                check_target(target, may_replace_results=True, inputs=[book, *changes.series.values()])
        problems.raise_any()

        with _progress() as progress:
            results = studies.run_study(project, study, axes, progress)
            irr_table = studies.irr_table(project, progress) if target and study == "value" else None
        if target:
            save(target, results_workbook(project, results, book.name, irr_table))
    if json:
        typer.echo(results_json(results))
    else:
        typer.echo(results_text(results))
        _warn(results.warnings)
        typer.echo(f"Wrote {target}")


addin = typer.Typer(no_args_is_help=True, help="Put the worksheet functions and the ribbon into your spreadsheet.")
app.add_typer(addin, name="addin")


class HostName(StrEnum):
    excel = "excel"
    libreoffice = "libreoffice"


Host = Annotated[HostName, typer.Option(case_sensitive=False, help="The spreadsheet program.")]


def _installer(host: HostName) -> ModuleType:
    return import_module(f"hybridstor.excel.addin.{'for_excel' if host is HostName.excel else 'for_calc'}")


@addin.command()
def build(out: Annotated[Path, typer.Option(metavar="FILE", help="The add-in.")] = Path("hybridstor.xlam")) -> None:
    """Make the Excel add-in for this Python, without installing it. Needs no Excel."""
    from hybridstor.excel.addin.xlam import build_xlam
    from hybridstor.writing.files import check_target, save

    with _reporting():
        check_target(out, may_replace_results=True, suffix=".xlam")
        save(out, build_xlam())
    typer.echo(f"Wrote {out}")


@addin.command()
def install(host: Host = HostName.excel) -> None:
    """Install the add-in for this user. Close the spreadsheet program first."""
    from hybridstor.excel.addin.known_case import solve_known_case

    with _reporting():
        path = _installer(host).install()
        typer.echo("Compiling the solver, so that the first formula is quick...")
        solve_known_case()
    typer.echo(f"Installed {path}\nRestart {_installer(host).NAME} to use it.")


@addin.command()
def uninstall(host: Host = HostName.excel) -> None:
    """Remove the add-in. Workbooks are left alone."""
    with _reporting():
        typer.echo("Removed the add-in." if _installer(host).uninstall() else "The add-in was not installed.")


@addin.command()
def doctor(host: Host = HostName.excel) -> None:
    """Test each link from Python to a cell, and say how to mend the first that fails."""
    from hybridstor.excel.addin.doctor import examine

    with _reporting(), closing(_installer(host).links()) as links:
        for holds, report in examine(links):
            typer.echo(report)
            if not holds:
                raise typer.Exit(FAILED)


def _changes(settings: list[str] | None, series: list[str] | None, problems: Problems) -> "Changes":
    from hybridstor.reading.entries import Entry
    from hybridstor.reading.project import Changes

    files: dict[str, Path] = {}
    for name, file in _pairs("--series", "NAME=FILE", series, problems):
        if name in files:
            problems.add(f"--series: {name} is given twice. Give one file for each series.")
        files[name] = Path(file).expanduser()
    return Changes([Entry(*pair, "--set") for pair in _pairs("--set", "KEY=VALUE", settings, problems)], files)


def _pairs(flag: str, form: str, texts: list[str] | None, problems: Problems) -> Iterator[tuple[str, str]]:
    for text in texts or ():
        name, equals, value = text.partition("=")
        if equals:
            yield name.strip().lower(), value
        else:
            problems.add(f'{flag}: "{text}" is not {form}.')


def _warn(warnings: list[str]) -> None:
    for warning in warnings:
        typer.echo(f"Warning: {warning}", err=True)


@contextmanager
def _reporting() -> Iterator[None]:
    try:
        yield
    except (InputError, SolverError) as error:
        typer.echo(str(error), err=True)
        raise typer.Exit(BAD_INPUT if isinstance(error, InputError) else FAILED) from None


@contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task("Solving (the first run also compiles the solver)", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total, description="Solving")


def main() -> None:
    if not sys.stdout.isatty():
        # HiGHS prints the odd line of its own straight to the process's output, which would spoil piped JSON.
        ours = os.fdopen(os.dup(1), "w", encoding=sys.stdout.encoding, errors="replace")
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        sys.stdout = ours
    app(prog_name="hybridstor")
