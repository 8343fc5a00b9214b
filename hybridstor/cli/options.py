"""The options that replace a workbook's inputs and series."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hybridstor.cli.wildcards import expanded
from hybridstor.language import Message, at, msg
from hybridstor.model.errors import Problems

if TYPE_CHECKING:
    from hybridstor.reading.project import Changes

Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Replace an input, as in battery.power_mw=20.")
]
SeriesFiles = Annotated[
    list[str] | None,
    typer.Option(
        "--series",
        metavar="NAME=FILE",
        help="Take a series from a file, folder or zip. Repeat a name to join files. curve=FILE is a price curve.",
    ),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Work on this Dask cluster, not on local cores.")
]


def file_option(help: str) -> object:
    return typer.Option(metavar="FILE", help=help)


def changes_of(settings: list[str] | None, series: list[str] | None, problems: Problems) -> "Changes":
    from hybridstor.reading.entries import Entry
    from hybridstor.reading.project import Changes

    files: dict[str, list[Path]] = {}
    for name, file in pairs("--series", msg("NAME=FILE"), series, problems):
        files.setdefault(name, []).extend(map(Path, expanded([file])))
    return Changes([Entry(*pair, "--set") for pair in pairs("--set", msg("KEY=VALUE"), settings, problems)], files)


def pairs(flag: str, form: Message, texts: list[str] | None, problems: Problems) -> Iterator[tuple[str, str]]:
    for text in texts or ():
        name, equals, value = text.partition("=")
        if equals:
            yield name.strip().lower(), value
        else:
            problems.add(at(flag, '"{text}" is not {form}.', text=text, form=form))
