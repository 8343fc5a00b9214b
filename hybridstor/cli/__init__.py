"""The command line. Commands import what they need when they run, so that `--help` is quick."""

import atexit
import gc
import os
import sys
from typing import Annotated

import typer

from hybridstor.cli import drop, make, run
from hybridstor.cli.addin import addin
from hybridstor.cli.data import download, show_series
from hybridstor.cli.wildcards import expanded
from hybridstor.version import __version__

_SOLVING = ("new", "upgrade", "run", "report", "drop")
app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for command in (make.new, make.upgrade, run.run, make.report, drop.drop, make.train):
    app.command()(command)
app.command("series")(show_series)
app.add_typer(download, name="download")
app.add_typer(addin, name="addin")


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"hybridstor {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Value and size plants that mix PV, wind, batteries and hydrogen, from an Excel workbook."""
    if context.invoked_subcommand in _SOLVING and sys.stderr.isatty() and "--help" not in sys.argv:
        from hybridstor.cli.compiling import tell_of_compiling

        tell_of_compiling()


def main() -> None:
    # Python would search a workbook's cells for garbage again and again, and all its objects once more at the end.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    if not sys.stdout.isatty():
        # HiGHS prints the odd line of its own straight to the process's output, which would spoil piped JSON.
        ours = os.fdopen(os.dup(1), "w", encoding=sys.stdout.encoding, errors="replace")
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        sys.stdout = ours
    words = list(expanded(sys.argv[1:])) if sys.platform == "win32" else sys.argv[1:]
    app(words, prog_name="hybridstor", windows_expand_args=False)
