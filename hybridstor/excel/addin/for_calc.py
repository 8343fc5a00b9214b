"""Installs the worksheet functions in LibreOffice Calc, and says how to test them there.

They go in the user's Standard library of macros, the only place where Calc finds a function by its plain name.
"""

import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from xml.sax.saxutils import escape

from hybridstor import installation
from hybridstor.excel.addin.doctor import SOLVER, Link, files_link
from hybridstor.excel.addin.places import calc_profile
from hybridstor.excel.addin.vba import constant, hand_written, literal, wrappers
from hybridstor.excel.calc.client import stop_worker
from hybridstor.excel.calc.messages import NO_ANSWER
from hybridstor.language import at, msg
from hybridstor.model.errors import InputError
from hybridstor.reading.workbook import read_sheets
from hybridstor.studies.shared.known_case import FORMULA, expect_known, known_project
from hybridstor.writing.files import remove, save
from hybridstor.writing.inputs.templates import input_sheets
from hybridstor.writing.render.libreoffice import find_libreoffice, run_libreoffice
from hybridstor.writing.render.xlsx import render
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.layout import Formula, Sheet

NAME = "LibreOffice"
_ENTRY = b' <library:element library:name="hybridstor"/>\n'
_END = b"</library:library>"


def _folder() -> Path:
    return calc_profile() / "hybridstor"


def _module(profile: Path) -> Path:
    return profile / "basic/Standard/hybridstor.xba"


def _index(profile: Path) -> Path:
    return _module(profile).with_name("script.xlb")


def files() -> dict[Path, bytes]:
    python = Path(sys.executable)
    if sys.platform == "win32":
        python = python.with_name("pythonw.exe")  # opens no window
    basic = (
        "Option VBASupport 1\n",  # a range then arrives as an object, not as a copy of a million rows
        hand_written("libreoffice/formulas.bas"),
        wrappers(described=False),
        constant("HybridstorInterpreter", literal(python.as_uri())),
        constant("HybridstorFolder", literal(_folder().as_uri())),
    )
    module = (
        '<?xml version="1.0" encoding="UTF-8"?>\n<script:module xmlns:script="http://openoffice.org/2000/script" '
        f'script:name="hybridstor" script:language="StarBasic">{escape(chr(10).join(basic))}</script:module>'
    )
    return {_module(calc_profile()): module.encode(), _folder() / "no.answer": NO_ANSWER}


def install() -> Path:
    _add_to(calc_profile())
    stop_worker(_folder())  # it may be an older version
    return _module(calc_profile())


def _add_to(profile: Path) -> None:
    if not _index(profile).exists():
        run_libreoffice(_program(), profile, "--terminate_after_init")  # its first start makes the profile
    if not _index(profile).exists():
        raise InputError(at(_index(profile), "LibreOffice did not make this file. Start and close it, and try again."))
    for path, content in files().items():
        save(_module(profile) if path.suffix == ".xba" else path, content, make_folder=True)
    # A library with no modules is one empty element.
    index = re.sub(rb"(<library:library\b[^>]*)/>", rb"\1>\n" + _END, _unlisted(profile))
    save(_index(profile), index.replace(_END, _ENTRY + _END))


def _unlisted(profile: Path) -> bytes:
    return re.sub(rb' *<library:element library:name="hybridstor"\s*/>\r?\n?', b"", _index(profile).read_bytes())


def uninstall() -> bool:
    stop_worker(_folder())
    shutil.rmtree(_folder(), ignore_errors=True)
    if _index(calc_profile()).exists():
        save(_index(calc_profile()), _unlisted(calc_profile()))
    return remove(_module(calc_profile()))


def links() -> Iterator[Link]:
    command = installation.command("addin install --host libreoffice")
    yield SOLVER
    yield Link(msg("LibreOffice is installed"), _program, msg("Install LibreOffice Calc, and put soffice on the PATH."))
    yield files_link(files, command)
    cure = msg("Close LibreOffice, and run: {command}", command=command)
    yield Link(msg("LibreOffice lists the add-in"), _check_listed, cure)
    cure = msg("See {log}, then run: {command}", log=_folder() / "worker.log", command=command)
    yield Link(msg("A formula gives a known answer"), _evaluate, cure)


def _check_listed() -> None:
    if _unlisted(calc_profile()) == _index(calc_profile()).read_bytes():
        raise LookupError(msg("it is not in {path}", path=_index(calc_profile())))


def _program() -> str:
    if not (found := find_libreoffice()):
        raise InputError(msg("LibreOffice was not found. Install it, and put soffice on the PATH."))
    return found


def _evaluate() -> None:
    """In a profile of its own, so that it works while the user's LibreOffice is open."""
    answer = Sheet("Answer", (20,))
    answer.put(0, 0, Formula(FORMULA, ""), styles.TEXT)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _add_to(folder / "profile/user")
        save(folder / "case.xlsx", render([answer, *input_sheets(known_project())], {}))
        conversion = "--convert-to", "xlsx", "--outdir", str(folder / "out"), str(folder / "case.xlsx")
        run_libreoffice(_program(), folder / "profile/user", *conversion)
        (grid,) = read_sheets("case.xlsx", (folder / "out/case.xlsx").read_bytes(), ["Answer"]).grids
    expect_known(grid.cell(0, 0))
