"""What the set-up program leaves on a PC that had no Python."""

import importlib
import json
import re
import shutil
import stat
import sys

import pytest
from numba.core.dispatcher import Dispatcher
from python_calamine import CalamineWorkbook

import hybridstor
from addin.windows import embedded, pins
from addin.windows.scripts.steps import TRIALS
from hybridstor import __version__
from tests.support.books import ROOT, TEMPLATES
from tests.support.wine import SAME, USER, on_linux, windows_path

MENU = "AppData/Roaming/Microsoft/Windows/Start Menu/Programs/hybridstor"
CASES = [(path.name, {}) for path in sorted(TEMPLATES.glob("*.xlsx")) if path.stem != "blank"]
CASES += [(f"{template}.xlsx", inputs) for template, inputs in TRIALS if inputs]
DROP = "hybridstor - drop a workbook here.lnk"

RUN_CASES = """
import json, sys, hybridstor
cases = json.loads(sys.argv[2])
print(json.dumps([hybridstor.run(hybridstor.load(f"{sys.argv[1]}/{name}", inputs)).figures for name, inputs in cases]))
"""
# Nothing waits for a helper to start, so a short study would be over before it had.
RUN_ON_TWO = """
import json, sys, hybridstor
from hybridstor.studies.shared import workers
helpers = workers._Helpers.get(1)
helpers.ready.result()
batches, submit = [], helpers.pool.submit
helpers.pool.submit = lambda *job: batches.append(submit(*job)) or batches[-1]
results = hybridstor.run(hybridstor.load(sys.argv[1], {"risk.paths": 30}), "risk", workers=2)
print(json.dumps([sum(len(batch.result()) for batch in batches), results.tables["paths"]["npv"].tolist()]))
"""
READ_SHORTCUTS = """
import json, pathlib, sys, pythoncom
from win32com.shell import shell
found = {}
for path in pathlib.Path(sys.argv[1]).rglob("*hybridstor*.lnk"):
    link = pythoncom.CoCreateInstance(shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink)
    link.QueryInterface(pythoncom.IID_IPersistFile).Load(str(path))
    found[path.relative_to(sys.argv[1]).as_posix()] = (link.GetPath(0)[0], link.GetArguments())
print(json.dumps(found))
"""


@pytest.fixture(scope="module")
def shortcuts(pc):
    """The target and the arguments of each, by its path in the user's folder."""
    return json.loads(pc.python("-c", READ_SHORTCUTS, pc.home))


def open_shortcut(pc, shortcut, *dropped):
    """Explorer adds the names of dropped files to the arguments."""
    target, arguments = shortcut
    return pc.run(target, *(quoted or bare for quoted, bare in re.findall(r'"(.*?)"|(\S+)', arguments)), *dropped)


def defined(figures):
    return {name: value for name, value in figures.items() if value is not None}


def compiled_functions():
    """The start of the name of the file in which numba lists each one's machine code."""
    for path in (ROOT / "hybridstor").rglob("*.py"):
        if re.search("njit|compiled_pass", path.read_text(encoding="utf-8")):
            module = importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
            for function in vars(module).values():
                is_own = isinstance(function, Dispatcher) and function.__module__ == module.__name__
                if is_own and function.stats.cache_path:
                    folder = path.parent.relative_to(ROOT / "hybridstor")
                    yield f"{folder}/__pycache__/{path.stem}.{function.py_func.__qualname__}"


def test_every_solver_was_compiled(pc):
    found = {name: any(pc.package.glob(f"{name}-*.nbi")) for name in compiled_functions()}
    assert found
    assert [name for name in found if not found[name]] == [], "Reach these from TRIALS, in scripts/steps.py."


def test_every_template_gives_linuxs_figures_with_nothing_left_to_compile(pc):
    there = json.loads(pc.python("-c", RUN_CASES, pc.program / "Templates", json.dumps(CASES)))
    for (name, inputs), figures in zip(CASES, there, strict=True):
        here = on_linux(TEMPLATES / name, inputs)
        if "dispatch.solver" in inputs or here.get("optimality_gap") is not None:
            # Several schedules are as good, or good enough, and rounding chooses among them.
            assert figures["npv"] == pytest.approx(here["npv"], abs=1e-3 * here["capex"]), name
        else:
            assert defined(figures) == pytest.approx(defined(here), **SAME), name
    installed_at = (pc.program / "uninstall.exe").stat().st_mtime
    compiled_at = {path.name: path.stat().st_mtime for path in pc.package.rglob("*.nbc")}
    assert compiled_at
    assert [name for name, time in compiled_at.items() if time > installed_at] == []


def test_a_study_on_two_processes(pc):
    book = TEMPLATES / "standalone_battery.xlsx"
    done_by_the_helper, npv = json.loads(pc.python("-c", RUN_ON_TWO, book))
    assert 0 < done_by_the_helper < len(npv)
    alone = hybridstor.run(hybridstor.load(book, {"risk.paths": 30}), "risk", workers=1)
    assert npv == pytest.approx(alone.tables["paths"]["npv"].tolist(), **SAME)


def test_another_python_on_the_pc_is_ignored(pc):
    theirs = pc.home / "AppData/Roaming/Python/Python311/site-packages"
    theirs.mkdir(parents=True, exist_ok=True)
    variables = dict.fromkeys(("PYTHONHOME", "PYTHONPATH"), windows_path(theirs))
    paths = json.loads(pc.python("-c", "import json, sys; print(json.dumps(sys.path))", environment=variables))
    assert {path[: len(windows_path(pc.runtime))] for path in paths} == {windows_path(pc.runtime)}


def test_it_holds_every_pinned_wheel_with_its_licence_and_nothing_paid(pc):
    licences = (pc.runtime / "LICENCES.txt").read_text(encoding="utf-8")
    titles = {re.sub("[_.]", "-", name.lower()): at for name, at in re.findall(r"={79}\n(\S+) (\S+)\n={79}", licences)}
    assert titles == pins.pinned() | {"python": embedded.SERIES, "hybridstor": __version__}
    assert not (pc.runtime / embedded.PACKAGES / "xlwings/pro").exists()


def test_no_file_names_the_computer_that_built_it(pc):
    written_by_pip = [
        *pc.runtime.glob(f"{embedded.PACKAGES}/*.dist-info/*"),
        *pc.runtime.glob(f"{embedded.PACKAGES}/bin/*"),
    ]
    texts = [path.read_bytes() for path in written_by_pip if path.is_file()]
    assert texts
    assert not any(str(ROOT).encode() in text or sys.executable.encode() in text for text in texts)


def test_the_start_menu_leads_to_read_only_templates_and_the_uninstaller(pc, shortcuts):
    assert shortcuts[f"{MENU}/Uninstall hybridstor.lnk"] == [windows_path(pc.program / "uninstall.exe"), ""]
    assert shortcuts[f"{MENU}/hybridstor templates.lnk"] == [windows_path(pc.program / "Templates"), ""]
    memo = pc.program / "Templates/reports/memo_es.xlsx"
    assert memo.read_bytes() == (TEMPLATES / "reports/memo_es.xlsx").read_bytes()
    assert not memo.stat().st_mode & stat.S_IWRITE


def test_the_doctor_passes_every_link_as_far_as_excel_and_its_window_stays(pc, shortcuts):
    done = open_shortcut(pc, shortcuts[f"{MENU}/hybridstor doctor.lnk"])
    assert re.findall(r"FAILED +(\w+ \w+)", done.stdout) == ["Excel starts"], done.stdout + done.stderr
    assert done.stdout.endswith("Press Enter to close this window.")
    assert done.returncode == 1
    report = max(pc.home.glob("Documents/hybridstor_doctor_*.txt")).read_text(encoding="utf-8-sig")
    assert ("FAILED  Excel starts" in report, USER in report) == (True, False)


def test_a_dropped_workbook_gets_its_results_and_its_memo(pc, shortcuts):
    assert shortcuts[f"Desktop/{DROP}"] == shortcuts[f"{MENU}/{DROP}"]
    book = pc.home / "Documents/P&L del año [v2].xlsx"
    shutil.copy(TEMPLATES / "pv_battery.xlsx", book)
    shutil.copy(TEMPLATES / "wind_pv.xlsx", book.with_stem("P&L del año 2"))  # which that name matches, as a pattern
    done = open_shortcut(pc, shortcuts[f"Desktop/{DROP}"], book)
    assert done.returncode == 0, done.stdout + done.stderr
    irr = pytest.approx(on_linux(book)["irr"], **SAME)
    for written in ("results", "report"):
        sheets = CalamineWorkbook.from_path(book.with_stem(f"{book.stem}_{written}"))
        cells = (
            cell for name in sheets.sheet_names for row in sheets.get_sheet_by_name(name).to_python() for cell in row
        )
        assert irr in (cell for cell in cells if isinstance(cell, float)), written
