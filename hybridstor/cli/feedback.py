"""How every command shows warnings, progress and failure."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import typer

from hybridstor.model.errors import DownloadError, InputError, SolverError

if TYPE_CHECKING:
    from hybridstor.studies.shared.workers import Workers

BAD_INPUT, FAILED, INTERRUPTED = 2, 1, 130


def warn(warnings: list[str]) -> None:
    for warning in warnings:
        typer.echo(f"Warning: {warning}", err=True)


@contextmanager
def reporting() -> Iterator[None]:
    try:
        yield
    except (InputError, SolverError, DownloadError) as error:
        typer.echo(str(error), err=True)
        raise typer.Exit(BAD_INPUT if isinstance(error, InputError) else FAILED) from None
    except KeyboardInterrupt:
        typer.echo("Cancelled. No file was changed.", err=True)
        raise typer.Exit(INTERRUPTED) from None


@contextmanager
def progress_bar(doing: str) -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task(doing, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def working(scheduler: str | None, doing: str = "Solving") -> Iterator["Workers"]:
    from hybridstor.studies.shared.workers import Workers, stop_helpers

    with progress_bar(doing) as progress:
        try:
            yield Workers(progress, scheduler)
        finally:
            stop_helpers()
