"""Installs the add-in in Excel, on Windows or macOS, and says how to test it there."""

import contextlib
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import xlwings

from hybridstor.excel import actions
from hybridstor.excel.addin.doctor import SOLVER, Link, files_link
from hybridstor.excel.addin.places import ADDIN_NAME, excel_addin, excel_scripts
from hybridstor.excel.addin.xlam import XLWINGS_FOLDER, build_xlam
from hybridstor.excel.press import Press
from hybridstor.language import msg
from hybridstor.studies.shared.known_case import FORMULA, expect_known, known_project
from hybridstor.writing.files import remove, save
from hybridstor.writing.inputs.templates import input_workbook
from hybridstor.writing.results import summary as summary_sheet

NAME = "Excel"
_REINSTALL = f"pip install --force-reinstall xlwings=={xlwings.__version__}"


def files() -> dict[Path, bytes]:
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


def links() -> Iterator[Link]:
    excel_addin()  # refuses where there is no Excel
    yield SOLVER
    yield files_link(files, "hybridstor addin install")
    cure = msg("Run: {command}", command=_REINSTALL)
    yield Link(msg("xlwings can drive Excel"), lambda: xlwings.engines["excel"], cure)
    if sys.platform == "win32":
        cure = msg("Run: {command}, in a virtual environment.", command=_REINSTALL)
        yield Link(msg("xlwings' DLL is beside Python"), _find_dll, cure)
    with contextlib.ExitStack() as stack:
        opened: list[Any] = []
        yield Link(
            msg("Excel starts and opens the add-in"),
            lambda: opened.append(stack.enter_context(_known_book())),
            msg("Install desktop Excel. Close its dialogs. On a Mac, let Terminal control it (Privacy, Automation)."),
        )
        cure = msg("Allow add-ins' macros in Excel's Trust Center, or under Preferences, Security on a Mac.")
        yield Link(msg("The Run button's macro gives a known answer"), lambda: _run(opened[0]), cure)
        if sys.platform == "win32":
            cure = msg(
                "Let Excel start python.exe in your antivirus. Excel from the Microsoft Store cannot: install it from "
                "office.com. The ribbon's buttons do not need this link."
            )
            yield Link(msg("A formula gives a known answer"), lambda: _evaluate(opened[0]), cure)


def _find_dll() -> None:
    name = f"xlwings64-{xlwings.__version__}.dll"
    folder = Path(sys.executable).parent
    if not any((place / name).exists() for place in (folder, folder.parent)):
        raise FileNotFoundError(msg("there is no {name} in {folder} or above it", name=name, folder=folder))


@contextlib.contextmanager
def _known_book() -> Iterator[Any]:
    """In an Excel of its own, so that the user's open workbooks are left alone."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, xlwings.App(add_book=False) as app:
        path = Path(folder) / "hybridstor_doctor.xlsx"
        save(path, input_workbook(known_project()))
        if sys.platform == "win32":  # an Excel that a program starts does not open its add-ins
            app.books.open(str(excel_addin()))
        book = app.books.open(str(path))
        if app.books[ADDIN_NAME].name != ADDIN_NAME:
            raise LookupError(msg("{name} is not loaded", name=ADDIN_NAME))
        yield book


def _run(book: Any) -> None:
    actions.run(Press(book))
    expect_known(book.sheets[summary_sheet.NAME].range("B5").value)


def _evaluate(book: Any) -> None:
    cell = book.sheets.add().range("A1")
    for formula in (FORMULA, "=HYBRID_IRR()"):
        cell.formula = formula
        book.app.calculate()
        expect_known(cell.options(err_to_str=True).value)
