"""How every command shows warnings, progress and failure."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import typer

from hybridstor.model.errors import DownloadError, InputError, SolverError

BAD_INPUT, FAILED = 2, 1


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


@contextmanager
def progress_bar(doing: str = "Solving") -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task(doing, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
