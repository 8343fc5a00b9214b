"""The commands that make a file: `new`, `upgrade`, `report` and `train`."""

from pathlib import Path
from typing import Annotated

import typer

from hybridstor.cli.feedback import reporting
from hybridstor.cli.options import Scheduler, SeriesFiles, Settings, changes_of, file_option
from hybridstor.language import at, msg
from hybridstor.language.voice import system_voice
from hybridstor.model.errors import InputError, Problems


def new(
    template: Annotated[
        str,
        typer.Argument(
            help="financed_battery, financed_pv_battery, standalone_battery, pv_battery, wind_battery, wind_pv, "
            "hybrid_plant, ev_station, home_pv or blank."
        ),
    ],
    book: Annotated[Path, typer.Argument(help="The .xlsx file to make. It must not exist.")],
    settings: Settings = None,
    series: SeriesFiles = None,
    preset: Annotated[
        str | None,
        typer.Option(metavar="COUNTRY", help="Fill in the clock, price zone and taxes of spain or portugal."),
    ] = None,
    language: Annotated[str, typer.Option(metavar="CODE", help="en or es, for the workbook and its results.")] = "en",
) -> None:
    """Make an input workbook from a template."""
    from hybridstor.excel.start_values import new_workbook
    from hybridstor.reading.project import apply_changes
    from hybridstor.writing.files import check_target, save
    from hybridstor.writing.inputs.templates import template_project

    with reporting() as terminal:
        terminal.voice = system_voice(language)
        problems = Problems()
        with problems.gathering():
            check_target(book, may_replace_results=False)
        with problems.gathering():
            changes = changes_of(settings, series, problems)
            project = apply_changes(template_project(template, preset, language.lower()), changes)
            terminal.voice = project.voice
        problems.raise_any()
        with terminal.progress_bar(msg("Solving")):  # for the answers that Start stores
            content, check = new_workbook(template, project)
        save(book, content)
    terminal.describe(project, changes.series)
    terminal.warn(project.notes)
    if settings or series:  # what a template lacks by itself is no news
        terminal.warn(text for kind, text in check if kind == "Warning")
        terminal.warn(msg("It cannot be valued yet. {cause}", cause=text) for kind, text in check if kind == "Error")
    terminal.wrote(book)


def upgrade(
    book: Annotated[Path, typer.Argument(help="An input workbook made by an earlier release. It is left as it is.")],
    out: Annotated[Path | None, file_option("The copy, which must not exist. By default, BOOK_upgraded.")] = None,
) -> None:
    """Copy a workbook, adding the inputs that it lacks and a Start sheet."""
    from hybridstor.excel.start_values import upgraded_workbook
    from hybridstor.reading.workbook import read_file
    from hybridstor.writing.files import check_target, save

    with reporting() as terminal:
        content, target = read_file(book), out or book.with_stem(f"{book.stem}_upgraded")
        check_target(target, may_replace_results=False, inputs=[book], suffix=book.suffix.lower())
        upgraded = upgraded_workbook(book.name, content)
        terminal.voice = upgraded.project.voice
        save(target, upgraded.content)
    for note in upgraded.notes:
        terminal.say(note)
    terminal.warn(upgraded.left)
    terminal.wrote(target)


def report(
    book: Annotated[Path, typer.Argument(help="The input workbook.")],
    template: Annotated[
        Path | None,
        file_option("Your .xlsx, .docx or .pptx, or ours: memo_en, paper_en, slides_en, or _es."),
    ] = None,
    out: Annotated[Path | None, file_option("Of the template's kind, or a .pdf. By default, BOOK_report.")] = None,
    settings: Settings = None,
    series: SeriesFiles = None,
    scheduler: Scheduler = None,
) -> None:
    """Fill a report template, running only the studies that it needs."""
    from hybridstor.reading.project import read_book
    from hybridstor.report import Report
    from hybridstor.writing.files import check_target, save
    from hybridstor.writing.render.pdf import pdf_maker

    with reporting() as terminal:
        problems = Problems()
        changes = changes_of(settings, series, problems)
        with problems.gathering():
            project = read_book(book, changes)
            terminal.voice = project.voice
        with problems.gathering():
            form = Report(template or Path(f"memo_{terminal.voice.language}"), out.suffix.lower() if out else "")
            target = out or book.parent / f"{book.stem}_report{form.suffix}"
            if (suffix := target.suffix.lower()) not in (form.suffix, ".pdf"):
                raise InputError(at(target, "the name must end in {suffix} or .pdf.", suffix=form.suffix))
            check_target(target, may_replace_results=True, inputs=[book, template or book], suffix=suffix)
            to_pdf = pdf_maker(target, form.suffix) if suffix == ".pdf" else None
        problems.raise_any()
        with terminal.working(scheduler) as workers:
            content, warnings = form.filled(project, book.name, workers)
        save(target, to_pdf(content, form.language(project)) if to_pdf else content)
    terminal.warn(warnings)
    terminal.wrote(target)


def train(
    book: Annotated[Path, typer.Argument(help="The input workbook.")],
    settings: Settings = None,
    series: SeriesFiles = None,
    out: Annotated[Path | None, file_option("The .safetensors file. By default, firm.weights_file.")] = None,
) -> None:
    """Train the firm study's forecasting network on a workbook's PV series."""
    from hybridstor.reading.forecast_files import ForecastFiles
    from hybridstor.reading.project import read_book
    from hybridstor.studies.firm.forecasts import Forecasts
    from hybridstor.writing.files import WEIGHTS_SUFFIX, check_target, save
    from hybridstor.writing.render.weights import weights_content

    with reporting() as terminal:
        problems = Problems()
        with problems.gathering():
            project = read_book(book, changes_of(settings, series, problems).for_study("firm"))
            terminal.voice = project.voice
        problems.raise_any()
        target = out or ForecastFiles(book.parent).weights_path(project)
        check_target(target, may_replace_results=True, suffix=WEIGHTS_SUFFIX)
        with terminal.working(None, msg("Training")) as workers:
            weights = Forecasts(project).train(workers)
        save(target, weights_content(weights))
    terminal.say(msg("{epochs} epochs. Cross-entropy on the weeks held out: {cross_entropy:.3f}", **weights.facts))
    terminal.say(
        msg("Wrote {path}. To use it, name it in firm.weights_file and set firm.source to network.", path=target)
    )
