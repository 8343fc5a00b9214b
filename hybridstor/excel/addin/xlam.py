"""Builds hybridstor.xlam from our sources and the add-in template inside the installed xlwings. Needs no Excel."""

import io
import re
import shlex
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from pyopenvba import ExcelFile

from hybridstor.excel.addin.places import log_file, source, user_folder
from hybridstor.excel.addin.vba import (
    EXCEL_SOURCES,
    constant,
    hand_written,
    literal,
    one_module,
    procedure,
    said,
    wrappers,
)
from hybridstor.excel.desktop import xlwings
from hybridstor.excel.hosts import FUNCTIONS
from hybridstor.excel.ribbon import BUTTONS
from hybridstor.installation import how_to_reinstall
from hybridstor.language import Message, joined, msg
from hybridstor.model.errors import InputError
from hybridstor.reading.sheet_names import PROJECT_SHEETS, spellings

XLWINGS_FOLDER = Path(xlwings.__file__).parent
_RIBBON_PART = "customUI/customUI.xml"
# xlwings' module must take nothing from the active workbook, its folder or Excel's current one, and fail in our words.
_CHANGES = (
    (r"(?s)\nFunction GetConfig\(.*?\nEnd Function", ""),  # settings.bas has ours
    (r"(?s)\nSub ShowError\(.*?\nEnd Sub", ""),  # and python.bas this
    (r"(?:Active|This)Workbook\.FullName", '""'),
    (r"ActiveWorkbook\.Name", '""'),  # ribbon.bas sends it, in a form that no shell changes
    (r'MsgBox "Could not find Interpreter!", vbCritical', 'Err.Raise 53, Description:="No " & PYTHON_WIN'),
    (r'MsgBox "To enable RunPython, .*', 'ShowError "", "AppleScript: " & Err.Description'),
    (r" /K ", " /C "),  # or cmd outlives a Python that fails, and the DLL waits two minutes for it
    (r'Right\$\(sht\.Name, 3\) = "\.py"', "False"),
    (r'" -B -c ', '" -B -P -c '),
    (r'"cmd\.exe ', 'Environ("ComSpec") & " '),
    (r"ToPosixPath\(PYTHON_MAC\)", "PYTHON_MAC"),  # ours is a shell's words already
    (
        r"(?m)^((?:Public |Private )?(Function|Sub) \w+\((?!\))(?:.*_\n)*.*)$",
        r"\1\n    If HybridstorCalledByCell() Then Exit \2",
    ),
)
_SHEET_SPELLINGS = ["/".join(spellings(name)) for name in PROJECT_SHEETS]  # no sheet's name holds a slash


def build_xlam() -> bytes:
    """The add-in for this Python. The same sources and Python give the same bytes."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "addin.xlam"
        path.write_bytes((XLWINGS_FOLDER / "quickstart_addin_ribbon.xlam").read_bytes())
        with ExcelFile(path) as addin:
            # Only the template's own modules are filled, which leaves the project's structure as Excel knows it.
            modules = {name: addin.get_module(name).replace("\r\n", "\n") for name in ("xlwings", "ThisWorkbook")}
            modules["xlwings"] = _confined(modules["xlwings"])
            modules["ThisWorkbook"] += source("excel/workbook.cls")
            modules["RibbonMyAddin"] = 'Attribute VB_Name = "RibbonMyAddin"\n' + _our_module()
            for name, text in modules.items():
                addin.set_module(name, text.replace("\n", "\r\n"))
            addin.save()
        content = io.BytesIO()
        with zipfile.ZipFile(path) as built, zipfile.ZipFile(content, "w") as archive:
            for name in built.namelist():
                part = _ribbon().encode() if name == _RIBBON_PART else built.read(name)
                archive.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def _confined(module: str) -> str:
    """xlwings' module, licence notice and all, with no way left for a workbook to choose what runs."""
    version = xlwings.__version__
    for pattern, replacement in _CHANGES:
        module, count = re.subn(pattern, replacement, module)
        if not count:
            cause = msg("xlwings {version} is not the release that hybridstor needs.", version=version)
            raise InputError(joined([cause, how_to_reinstall()]))
    return module.replace("\n", "\nOption Private Module\n", 1)


def _our_module() -> str:
    interpreter = f"{shlex.quote(sys.executable)} -P" if sys.platform == "darwin" else sys.executable
    slow = [name for name, function in FUNCTIONS.items() if function.is_slow]
    cases = [
        f'Case "{control}": ControlWords = Array({said(label)}, {said(tip)})' for control, label, tip in _controls()
    ]
    descriptions = (
        f'Describe "{function.name}", {said(function.help)}, Array( _\n        '
        + ", _\n        ".join(said(argument.help) for argument in function.all_arguments)
        + ")"
        for function in FUNCTIONS.values()
    )
    parts = (
        *map(hand_written, EXCEL_SOURCES),
        wrappers(described=True),
        constant("HybridstorInterpreter", literal(interpreter)),
        constant("HybridstorFolder", literal(str(user_folder()))),
        constant("HybridstorLog", literal(str(log_file()))),
        constant("HybridstorSlowFunctions", literal(f" {' '.join(slow)} ")),
        constant("HybridstorSheets", f"Array({', '.join(map(literal, _SHEET_SPELLINGS))})"),
        procedure(
            "Private Function ControlWords(controlName As String) As Variant",
            ["Select Case controlName", *cases, "End Select"],
        ),
        procedure("Public Sub HybridstorDescribeFunctions()", descriptions),
    )
    return one_module(parts)


def _controls() -> Iterator[tuple[str, Message, Message]]:
    for name, button in BUTTONS.items():
        yield name, button.label, button.tip
        yield from ((f"{name}.{choice}", label, button.tip) for choice, label in button.choices.items())


def _ribbon() -> str:
    words, action = 'getLabel="HybridstorLabel" getSupertip="HybridstorTip"', 'onAction="HybridstorPress"'
    controls = []
    for name, button in BUTTONS.items():
        common = f'id="{name}" size="large" imageMso="{button.image}" {words}'
        items = "".join(f'<button id="{name}.{choice}" {words} {action}/>' for choice in button.choices)
        controls.append(f"<menu {common}>{items}</menu>" if items else f"<button {common} {action}/>")
    return source("excel/ribbon.xml").replace("<!-- buttons -->", "\n".join(controls))
