"""Installs the add-in in Excel, on Windows or macOS, and says how to test it there."""

import contextlib
import sys
from collections.abc import Generator, Iterator
from pathlib import Path

from hybridstor.excel.addin.doctor import SOLVER, Link, files_link
from hybridstor.excel.addin.places import excel_addin, excel_scripts
from hybridstor.excel.addin.trial import Trial, own_excel
from hybridstor.excel.addin.windows import blocking_rules, check_dll, refuse_store_python
from hybridstor.excel.addin.xlam import XLWINGS_FOLDER, build_xlam
from hybridstor.excel.desktop import xlwings
from hybridstor.installation import command, how_to_reinstall
from hybridstor.language import Message, joined, msg
from hybridstor.writing.files import remove, save

NAME = "Excel"
_OUR_FAULT = msg("Please send us the report.")


def files() -> dict[Path, bytes]:
    refuse_store_python()
    installed = {excel_addin(): build_xlam()}
    if sys.platform == "darwin":
        script = f"xlwings-{xlwings.__version__}.applescript"
        installed[excel_scripts() / script] = (XLWINGS_FOLDER / script).read_bytes()
    return installed


def install() -> Path:
    for path, content in files().items():
        save(path, content, make_folder=True)
    return excel_addin()


def uninstall() -> bool:
    # The script on a Mac stays: it is xlwings' own, and other add-ins may use it.
    return remove(excel_addin())


def links() -> Generator[Link, None, None]:
    excel_addin()  # refuses where there is no Excel
    yield SOLVER
    yield files_link(files, command("addin install"))
    yield Link(msg("xlwings can drive Excel"), lambda: xlwings.engines["excel"], how_to_reinstall())
    if sys.platform == "win32":
        cure = joined([msg("Its folder must have a plain name. Buttons do not need this link."), how_to_reinstall()])
        yield Link(msg("xlwings' DLL is beside Python"), check_dll, cure, is_essential=False)
    with contextlib.ExitStack() as stack:
        opened: list[Trial] = []
        yield Link(
            msg("Excel starts and opens the add-in"),
            lambda: opened.append(stack.enter_context(own_excel())),
            msg("Install desktop Excel. Close its dialogs. On a Mac, let Terminal control it (Privacy, Automation)."),
        )
        yield from ribbon_links(opened[0])
        if sys.platform == "win32":
            yield from formula_links(opened[0])


def ribbon_links(trial: Trial) -> Iterator[Link]:
    cure = msg("Allow add-ins' macros in Excel's Trust Center, or under Preferences, Security on a Mac.")
    yield Link(msg("The add-in's macros run"), trial.facts, joined([cure, *_rules_that_are_on()]))
    if sys.platform == "win32":
        yield Link(msg("Excel has every button's icon"), trial.icons, _OUR_FAULT, is_essential=False)
    yield Link(msg("The Run button's macro gives a known answer"), trial.run_button, _way_round(), is_essential=False)
    if "Summary" in trial.book.sheet_names:
        yield Link(msg("Numbers and times are shown as meant"), trial.number_formats, _OUR_FAULT, is_essential=False)
        yield Link(msg("A chart is drawn as meant"), trial.chart, _OUR_FAULT, is_essential=False)


def formula_links(trial: Trial) -> Iterator[Link]:
    cure = msg(
        "Let Excel start python.exe in your antivirus. Excel from the Microsoft Store cannot: install it from "
        "office.com. The ribbon's buttons do not need this link."
    )
    yield Link(msg("A formula gives a known answer"), trial.formulas, joined([cure, _way_round()]))
    distrust = joined([msg("Do not rely on formulas in this Excel: use the Run button."), _OUR_FAULT])
    for claim, test, cure in (
        (msg("Formulas give errors and arrays"), trial.errors_and_arrays, _OUR_FAULT),
        (msg("An array may have more than 65,536 rows"), trial.tall_array, msg("Only 5-minute steps need so many.")),
        (msg("Excel tells when a recalculation ends"), trial.end_of_recalculation, _OUR_FAULT),
        (msg("Formulas were timed"), trial.speed, _OUR_FAULT),
        (msg("Formulas follow every kind of edit"), trial.edits, distrust),
        (msg("Formulas work in a data table"), trial.data_table, distrust),
    ):
        yield Link(claim, test, cure, is_essential=False)


def _way_round() -> Message:
    if sys.platform != "win32":
        return _OUR_FAULT
    policy = msg(
        "If Defender stops Office from creating child processes, ask IT to exempt {folder}. Until then, drop the "
        "workbook on hybridstor's shortcut, or run: {command} BOOK",
        folder=Path(sys.executable).parent,
        command=command("drop"),
    )
    return joined([*_rules_that_are_on(), policy])


def _rules_that_are_on() -> list[Message]:
    return [msg('Defender\'s rule "{rule}" is on.', rule=rule) for rule in blocking_rules()]
