"""The `series` and `download` commands."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from hybridstor.cli.feedback import reporting
from hybridstor.language import Message, msg

download = typer.Typer(no_args_is_help=True, help="Fetch a year of prices or of a site's sunshine.")
Year = Annotated[int, typer.Option(help="The calendar year.")]
Out = Annotated[Path, typer.Option(metavar="FILE", help="The .csv file to make. It must not exist.")]
Url = Annotated[str | None, typer.Option(help="Another address for the same service, such as your firm's mirror.")]


def show_series(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files, folders or zips, to be joined.")],
    column: Annotated[
        str | None, typer.Option(metavar="NAME", help="A header, a series such as temperature, or a zone such as PT.")
    ] = None,
    timezone: Annotated[str, typer.Option(metavar="ZONE", help="The clock of times that name none.")] = "Europe/Madrid",
    fill_gaps: Annotated[float, typer.Option(metavar="HOURS", min=0, help="Fill gaps of up to this length.")] = 0,
    stamps: Annotated[
        Literal["start", "middle", "end"] | None,
        typer.Option(help="What each time marks in its step, if not as found."),
    ] = None,
) -> None:
    """Read prices or weather in any known format, say what was understood, and print them as clean CSV."""
    from hybridstor.reading.entries import Entry
    from hybridstor.reading.series.assembly import assemble
    from hybridstor.reading.series.candidate import Options
    from hybridstor.reading.series.choice import Files
    from hybridstor.writing.render.series_text import series_csv

    notes: list[Message] = []
    with reporting() as terminal:
        zone = str(Entry("site.timezone", timezone, "--timezone").value())
        options = Options(zone, fill_gaps_h=fill_gaps, column=column, stamp=stamps)
        found = Files(files, notes)
        chosen = found.chosen(None, options)
        series = assemble(chosen[0].name, chosen, found.source, options, notes, as_is=True)
    terminal.say(series.describe(options.timezone), err=True)
    if others := [name for name in found.names if name != chosen[0].name]:
        terminal.say(msg("With --column, it also gives: {names}.", names=", ".join(others)), err=True)
    terminal.warn(notes)
    typer.echo(series_csv(series), nl=False)


@download.command()
def omie(
    year: Year, out: Out, zone: Annotated[str, typer.Option(help="spain or portugal.")] = "spain", url: Url = None
) -> None:
    """Day-ahead prices, from 2018."""
    from hybridstor.download import omie_year
    from hybridstor.reading.entries import Entry
    from hybridstor.reading.series.candidate import Options
    from hybridstor.reading.series.choice import Files
    from hybridstor.writing.files import check_target, save
    from hybridstor.writing.render.series_text import series_csv

    notes: list[Message] = []
    with reporting() as terminal:
        check_target(out, may_replace_results=False, suffix=".csv")
        options = Options(zone=str(Entry("market.zone", zone, "--zone").value()))
        with terminal.progress_bar(msg("Downloading")) as progress:
            series = Files(omie_year(year, progress, url), notes).series("price", options, notes)
        save(out, series_csv(series, f"OMIE price {options.zone.title()} (EUR/MWh)").encode())
    terminal.warn(notes)
    terminal.say(series.describe(options.timezone))
    terminal.wrote(out)


@download.command()
def pvgis(
    latitude: Annotated[float, typer.Option(help="Degrees north.")],
    longitude: Annotated[float, typer.Option(help="Degrees east; west is negative.")],
    year: Year,
    out: Out,
    url: Url = None,
) -> None:
    """Hourly PV output at the best fixed angles, with irradiance, temperature and wind."""
    from hybridstor.download import pvgis_year
    from hybridstor.reading.series.candidate import Options
    from hybridstor.reading.series.choice import Files
    from hybridstor.writing.files import check_target, save

    with reporting() as terminal:
        check_target(out, may_replace_results=False, suffix=".csv")
        with terminal.progress_bar(msg("Downloading")):
            path = pvgis_year(latitude, longitude, year, url)
        series = Files([path], []).series("pv", Options(), [])
        save(out, path.read_bytes())
    terminal.say(series.describe("UTC"))
    terminal.wrote(out)
