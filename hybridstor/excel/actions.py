"""What the buttons do. Each is a function of the open workbook that returns what to tell the user, if anything."""

from contextlib import closing
from pathlib import Path

from hybridstor import studies
from hybridstor.excel.press import SOLVING, Press
from hybridstor.excel.start_values import new_workbook, upgraded_workbook
from hybridstor.language import Message, joined, msg
from hybridstor.portfolio import portfolio
from hybridstor.reading.forecast_files import ForecastFiles
from hybridstor.reading.open_book import watched_cells
from hybridstor.reading.project import Changes, read_inputs, read_project
from hybridstor.reading.workbook import read_file
from hybridstor.report import Report
from hybridstor.studies.firm.forecasts import Forecasts
from hybridstor.studies.shared.severity import worst_first
from hybridstor.writing.files import WEIGHTS_SUFFIX, check_target, save
from hybridstor.writing.inputs.templates import template_project
from hybridstor.writing.render.open_book import write_sheets
from hybridstor.writing.render.weights import weights_content
from hybridstor.writing.results import summary as summary_sheet
from hybridstor.writing.results.book import lone_study_sheets, operation_sheets, portfolio_workbook
from hybridstor.writing.sheets.language import finished

_WRITING = msg("Writing the results")


def new(pressed: Press) -> None:
    pressed.status(SOLVING)
    project = template_project(pressed.choice, None, pressed.voice.language)
    pressed.open_new(pressed.choice, new_workbook(pressed.choice, project).content)


def upgrade(pressed: Press) -> Message | None:
    pressed.sheets()  # a workbook that is no project is not worth saving
    if not pressed.agrees(msg("Save this workbook, and make a copy of it that has this release's new inputs?")):
        return None
    pressed.book.save()
    path = Path(pressed.book.fullname)
    pressed.status(SOLVING)
    upgraded = upgraded_workbook(path.name, read_file(path))
    pressed.open_new(f"{path.stem}_upgraded", upgraded.content, path.suffix.lower())
    return joined([msg("The copy is open, and is in your Documents folder."), *upgraded.notes, *upgraded.left], "\n")


def check(pressed: Press) -> Message:
    warnings = worst_first(studies.run_study(pressed.read()[0], "value").cautions)
    return joined([msg("No errors, but note:"), *warnings], "\n") if warnings else msg("No problems found.")


def run(pressed: Press, shown: str = summary_sheet.NAME) -> None:
    """Every sheet is rewritten, whichever is `shown`, so that no two of them come from different inputs."""
    grids = pressed.sheets()
    only_dispatch = shown == summary_sheet.NAME and read_inputs(grids)[0].workbook.study == "dispatch"
    name = "dispatch" if only_dispatch else "value"
    project = read_project(grids, Changes().for_study(name), to_run=True)
    pressed.status(SOLVING)
    results = studies.run_study(project, name)
    companions = studies.companions(results, pressed.workers)
    sheets = operation_sheets(project, results, pressed.book.name, companions, watched_cells(project, grids))
    write_sheets(pressed.book, finished(sheets, project.voice), shown, pressed.progress(_WRITING))


def firm(pressed: Press) -> Message | None:
    if pressed.choice != "train":
        study(pressed, "firm")
        return None
    project, _ = pressed.read("firm")
    target = ForecastFiles().weights_path(project)
    check_target(target, may_replace_results=True, suffix=WEIGHTS_SUFFIX)
    save(target, weights_content(Forecasts(project).train(pressed.workers)))
    return msg("Wrote {path}", path=target)


def study(pressed: Press, name: str) -> None:
    project, grids = pressed.read(name)
    pressed.status(SOLVING)
    results = studies.run_study(project, name, None, pressed.workers)
    sheets = lone_study_sheets(project, name, results, pressed.book.name, watched_cells(project, grids))
    write_sheets(pressed.book, finished(sheets, project.voice), sheets[0].name, pressed.progress(_WRITING))


def report(pressed: Press) -> Message | None:
    picked = pressed.pick_files() if pressed.choice == "own" else [Path(pressed.choice)]
    if not picked:
        return None
    project = read_project(pressed.sheets(), Changes())
    pressed.status(SOLVING)
    form = Report(picked[0])
    content, warnings = form.filled(project, pressed.book.name, pressed.workers)
    pressed.open_new(picked[0].stem, content, form.suffix)
    return joined(warnings, "\n")


def value_portfolio(pressed: Press) -> None:
    if books := pressed.pick_files():
        results = portfolio(books, Changes(), pressed.workers)
        pressed.open_new("portfolio", portfolio_workbook(results, pressed.voice))


def doctor(pressed: Press) -> Message:
    # Imported here, since the add-in that these test is built from the list of buttons.
    from hybridstor.excel.addin.doctor import examine
    from hybridstor.excel.addin.doctor_report import save_report
    from hybridstor.excel.addin.for_excel import links

    pressed.status(msg("Testing, in an Excel of its own"))
    with closing(links()) as chain:
        findings = list(examine(chain))
    saved = save_report([finding for _, finding in findings], pressed.voice)
    faults = [finding for holds, finding in findings if not holds]
    return joined([saved, *(faults or [msg("No problems found.")])], "\n")
