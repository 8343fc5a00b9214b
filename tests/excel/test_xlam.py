import inspect
import io
import re
import sys
import zipfile
from xml.etree import ElementTree

import pytest
import xlwings
from oletools.olevba import VBA_Parser

from hybridstor import installation
from hybridstor.excel import macros, udfs
from hybridstor.excel.addin import for_excel, trial, vba
from hybridstor.excel.addin.doctor import examine
from hybridstor.excel.addin.vba import _MESSAGES
from hybridstor.excel.addin.xlam import XLWINGS_FOLDER, build_xlam
from hybridstor.excel.hosts import FUNCTIONS
from hybridstor.excel.ribbon import BUTTONS
from hybridstor.language.voice import LANGUAGES, Voice


@pytest.fixture(scope="module")
def addin(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "hybridstor.xlam"
    path.write_bytes(build_xlam())
    return path


@pytest.fixture(scope="module")
def modules(addin):
    """As read back by olevba, which shares no code with what wrote them."""
    return {name.partition(".")[0]: code for *_, name, code in VBA_Parser(str(addin)).extract_macros()}


def test_building_is_reproducible_and_replaces_only_itself(addin, cli, tmp_path):
    for _ in range(2):
        assert cli("addin", "build", "--out", tmp_path / "ours.xlam").exit_code == 0
    assert (tmp_path / "ours.xlam").read_bytes() == addin.read_bytes()
    (tmp_path / "theirs.xlam").write_text("mine")
    assert cli("addin", "build", "--out", tmp_path / "theirs.xlam").exit_code == 2


@pytest.mark.slow
def test_the_vba_lints_clean(addin):
    from pyvbaanalysis import analyze_office_file

    def findings(path):
        found = analyze_office_file(str(path))
        return {(name, one.severity.value, one.message) for name in found for one in found[name]}

    ours, asked = findings(addin), re.findall(r'"(Hybridstor\w+)"', inspect.getsource(trial))
    # xlwings' own module has remarks on unused names, as shipped.
    new = {message for *_, message in ours - findings(XLWINGS_FOLDER / "quickstart_addin_ribbon.xlam")}
    assert new <= {f"Private Function '{name}' is never called." for name in asked}
    assert "error" not in {severity for _, severity, _ in ours}


def test_modules_keep_the_licence_and_suit_any_code_page(modules):
    assert "Copyright (C) 2014-present, Zoomer Analytics" in modules["xlwings"]
    ours = modules["RibbonMyAddin"]
    assert ours.isascii()
    assert "\n" not in ours.replace("\r\n", "")
    assert max(map(len, ours.splitlines())) < 1023  # VBA's longest line
    assert vba.literal('Iñ"') == '"I" & ChrW(241) & """"'


def test_every_wrapper_resolves_to_a_python_function(modules):
    ours = modules["RibbonMyAddin"]
    wrapped = re.findall(r'(HYBRID_\w+) = Formula\("(\w+)"', ours)
    assert wrapped == [(name, name) for name in FUNCTIONS]
    assert f'CallUDF("{udfs.__name__}"' in ours
    for name, function in FUNCTIONS.items():
        assert callable(getattr(udfs, name))
        assert f'Describe "{name}"' in ours
        helps = [function.help, *(argument.help for argument in function.all_arguments)]
        assert max(len(Voice(code).say(text)) for text in helps for code in LANGUAGES) <= 255  # the wizard's longest


def test_every_text_of_the_vba_is_in_both_languages(modules):
    ours = modules["RibbonMyAddin"]
    for pair in ('"Starting", "Iniciando"', '"Size", "Dimensionar"', '"The Weibull shape.", "El par" & ChrW(225)'):
        assert f"Say({pair}" in ours
    assert not re.findall(r'Say\("[^"]*"\)', ours)


def test_every_ribbon_callback_resolves(addin, modules):
    ours = modules["RibbonMyAddin"]
    with zipfile.ZipFile(addin) as archive:
        elements = list(ElementTree.parse(io.BytesIO(archive.read("customUI/customUI.xml"))).iter())
    assert f"from {macros.__name__} import {macros.main.__name__};" in ours
    pressed = set()
    for element in elements:
        for name, callback in element.items():
            if name.startswith(("on", "get")):
                assert f"Public Sub {callback}(control As IRibbonControl" in ours
                assert f'Case "{element.get("id")}":' in ours
        if element.get("onAction"):
            pressed.add(element.get("id").partition(".")[0])
    assert pressed == BUTTONS.keys()


def test_a_workbook_cannot_choose_what_runs(modules):
    theirs = "\n".join(line for line in modules["xlwings"].splitlines() if not line.lstrip().startswith("'"))
    assert "Function GetConfig(" not in theirs
    assert "Workbook.FullName" not in theirs
    assert "-B -c" not in theirs  # without -P, the current folder would be on the path
    assert '"cmd.exe' not in theirs
    assert f"HybridstorInterpreter = {vba.literal(sys.executable)}" in modules["RibbonMyAddin"]
    for name in ("RunPython", "ExecuteWindows", "RunFrozenPython", "SaveConfigToFile", "KillFileOnMac"):
        first_statement = re.search(rf"Function {name}\((?:.*_\n)*.*\n(.*)", theirs)[1]
        assert first_statement.strip() == "If HybridstorCalledByCell() Then Exit Function"


@pytest.mark.parametrize(
    ("platform", "installed"),
    [
        ("win32", ["Microsoft/Excel/XLSTART/hybridstor.xlam"]),
        (
            "darwin",
            [
                f"Library/Application Scripts/com.microsoft.Excel/xlwings-{xlwings.__version__}.applescript",
                "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel/"
                "hybridstor.xlam",
            ],
        ),
    ],
)
def test_install_the_doctors_first_links_and_uninstall(tmp_path, monkeypatch, platform, installed):
    def first_links():
        return [holds for _, (holds, _) in zip(range(2), examine(for_excel.links()), strict=False)]

    for_excel.SOLVER.test()  # numba must not load under a borrowed platform
    for name in ("HOME", "APPDATA"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setattr(sys, "platform", platform)
    assert first_links() == [True, False]
    path = for_excel.install()
    assert sorted(str(file.relative_to(tmp_path)) for file in tmp_path.rglob("*") if file.is_file()) == installed
    assert first_links() == [True, True]
    monkeypatch.setattr(sys, "executable", "/another/python")
    assert first_links() == [True, False]
    assert (for_excel.uninstall(), path.exists(), for_excel.uninstall()) == (True, False, False)


@pytest.mark.skipif(sys.platform != "linux", reason="it would install")
@pytest.mark.parametrize("command", ["install", "uninstall", "doctor"])
def test_where_there_is_no_excel(cli, command):
    done = cli("addin", command)
    assert (done.exit_code, "--host libreoffice" in done.stderr) == (2, True)


@pytest.mark.skipif(sys.platform != "linux", reason="it would start Excel")
def test_the_doctor_speaks_the_systems_language(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("LANGUAGE", "es")
    assert cli("addin", "doctor").stderr.startswith("Excel funciona en Windows y macOS.")
    monkeypatch.setattr(for_excel, "excel_addin", lambda: tmp_path / "hybridstor.xlam")
    monkeypatch.setenv("HOME", str(tmp_path))
    done = cli("addin", "doctor")
    assert done.exit_code == 1
    assert done.stdout.splitlines()[:-1] == [
        "bien    El optimizador da un resultado conocido",
        f"FALLO   El complemento está instalado y al día: no existe {tmp_path / 'hybridstor.xlam'}",
        f"        Cierre la hoja de cálculo y ejecute: {installation.command('addin install')}",
    ]


@pytest.mark.parametrize("language", LANGUAGES)
def test_no_message_of_the_vba_is_too_long_for_a_cell_of_an_array(language):
    assert max(len(Voice(language).say(message)) for message in _MESSAGES.values()) < 255
