"""The doctor's links in an imitation of Excel, and that each can fail.

The workbook is xlwings' double. Macros run in the add-in's own VBA, and our formulas in xlwings' own server.
LibreOffice calculates and shows the results.
"""

import re
from contextlib import nullcontext
from types import SimpleNamespace

import pytest
import xlwings

from hybridstor.excel import log
from hybridstor.excel.addin import for_excel
from hybridstor.excel.addin.doctor import Link, examine
from hybridstor.excel.addin.trial import Trial
from hybridstor.excel.macros import press
from hybridstor.language import msg
from tests.support import excel_double
from tests.support.books import TEMPLATES, cell_of
from tests.support.com import Cells, call_udf, value2
from tests.support.excel_double import App, as_windows_delivers, open_book, reachable
from tests.support.vba import Excel, run_as_python_would
from tests.support.vba_world import chart_object

SHEETS = ("Site", "Components", "Finance", "Prices")


class Desk:
    def __init__(self, folder):
        self.folder, self.values, self.table, self.is_stale = folder, {}, False, False
        self.double = App(delivery=lambda cell: self.values.get(cell.value, as_windows_delivers(cell)))
        run = self.double.run
        vars(self.double).update(calculate=self.calculate)
        vars(self.double)["run"] = lambda name, arguments: (self.run if "!" in name else run)(name, arguments)
        self.trial = Trial(xlwings.App(impl=self.double), folder)
        self.file = self.trial.book.impl.my_file
        self.vba = Excel()
        self.vba.add_workbook().name = self.trial.book.name
        self.vba.world.shell = run_as_python_would

    def run(self, macro, arguments):
        if macro.endswith("HybridstorShown"):
            return self.calc.text("!".join(arguments[1:]))
        with reachable(self.double):
            answer = self.vba.call(macro.partition("!")[2], *arguments)
        if macro.endswith("PressButton") and "Summary" in self.file:
            self.show_results()
        return answer

    def show_results(self):
        self.file.save(self.folder / "results.xlsx")
        self.calc.open(self.folder / "results.xlsx")
        self.vba.add_sheet("Charts")
        first = self.trial.book.sheets["Charts"].impl.my_charts[0]
        self.chart = chart_object(len(first.series), first.my_source.shape[0])
        self.vba.sheet("Charts").sheet.chart_objects = {1: self.chart, first.name: self.chart}
        for name, *arguments in self.double.my_macros:
            if name == "HybridstorFinishChart" and arguments[1:3] == ["Charts", first.name]:
                self.vba.call(name, *arguments)
        self.values[self.file["Summary"]["B5"].value] = self.calc.get("Summary!B5")[0][0]

    def calculate(self):
        page = self.file["Trial"]
        formulas = {cell.value for row in page.iter_rows() for cell in row if "HYBRID" in str(cell.value).upper()}
        for formula in formulas - (self.values.keys() if self.is_stale else set()):
            self.values[formula] = self.evaluate(formula, page["C1"].value)
        for row in (2, 3) if self.table else ():
            page[f"F{row}"] = self.evaluate(page["F1"].value, page[f"E{row}"].value)
        self.vba.fire("AfterCalculate")

    def evaluate(self, formula, linked):
        def rows(title):
            return [[linked if one == "=Trial!C1" else value2(one) for one in row] for row in self.file[title].values]

        outer, name, given = re.fullmatch(r"=(?:([A-Z.]+)\()?(\w+)\((.*?)\)+", formula).groups()
        if name == "HybridstorTallArray":
            answer = self.vba.call(name)
        else:
            overrides = [one.strip('"') if '"' in one else float(one) for one in given.split(",") if '"' in given]
            answer = call_udf(name, *overrides, *(Cells(title, rows(title)) for title in SHEETS))
        return float(len(answer)) if outer == "ROWS" else {"\x012015": 3.0}[answer] if outer else answer


@pytest.fixture
def desk(tmp_path, monkeypatch):
    desk = Desk(tmp_path)
    monkeypatch.setattr(xlwings.App, "activate", lambda app, steal_focus=False: None)
    native = SimpleNamespace(Table=lambda ColumnInput: setattr(desk, "table", True))
    monkeypatch.setattr(excel_double.Range, "api", native)
    return desk


def failed(links):
    return [str(finding).splitlines()[0].removeprefix("FAILED  ") for holds, finding in examine(links) if not holds]


@pytest.mark.slow
def test_the_ribbons_links_go_through_its_entry_point_and_see_a_spoilt_format_or_chart(desk, calc):
    desk.calc = calc
    findings = [str(finding) for _, finding in examine(for_excel.ribbon_links(desk.trial))]
    assert findings[0].startswith("ok      The add-in's macros run: Excel 16.0 (17928), Windows")
    assert findings[1:3] == [
        "ok      The Run button's macro gives a known answer",
        "ok      Numbers and times are shown as meant: 25.00% | 29,200 | 2025-01-01 00:00",
    ]
    assert findings[3].startswith("ok      A chart is drawn as meant: ") and "|168|24|" in findings[3]
    assert "main('run'" in desk.vba.world.commands[0]

    calc.put("Dispatch!A5", "yyyy-01-01 00:00")  # as in a Spanish Excel, whose code for a year is aaaa
    desk.chart.Chart.Axes(1).TickLabelSpacing = 1
    desk.vba.unknown_icons.append("MacroPlay")
    for test, seen in ((desk.trial.number_formats, "yyyy-01"), (desk.trial.chart, "168"), (desk.trial.icons, "Macro")):
        with pytest.raises((ValueError, LookupError), match=seen):
            test()


@pytest.mark.slow
def test_a_button_whose_python_cannot_start_fails_its_link(desk):
    desk.vba.world.has_python = False
    assert failed(for_excel.ribbon_links(desk.trial)) == [
        "The Run button's macro gives a known answer: it wrote no results"
    ]


@pytest.mark.slow
def test_the_formulas_links_hold_and_see_a_stale_answer_or_a_missing_event(desk):
    assert failed(for_excel.formula_links(desk.trial)) == []
    desk.is_stale, desk.vba.application.enable_events = True, False
    with pytest.raises(ValueError, match=r"it gave 0\.82\d*, and should give 0\.46"):
        desk.trial.edits()
    with pytest.raises(ValueError, match="AfterCalculate"):
        desk.trial.end_of_recalculation()


def test_the_button_saves_a_report_with_the_log_and_none_of_the_users_figures(tmp_path, monkeypatch):
    def links(trial):
        yield Link(msg("The add-in's macros run"), trial.facts, msg("Please send us the report."), False)
        yield Link(msg("Excel has every button's icon"), lambda: Trial.icons(trial), msg("Please send us the report."))

    excel = Excel(language="es")
    excel.unknown_icons.append("Help")
    trial = Trial.__new__(Trial)
    trial.app = SimpleNamespace(macro=lambda name: lambda *given: excel.call(name.partition("!")[2], *given))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setattr(for_excel, "excel_addin", lambda: tmp_path / "hybridstor.xlam")
    monkeypatch.setattr(for_excel, "build_xlam", lambda: b"built")
    monkeypatch.setattr(xlwings, "engines", {"excel": None})
    monkeypatch.setattr(for_excel, "own_excel", lambda: nullcontext(trial))
    monkeypatch.setattr(for_excel, "ribbon_links", links)
    for_excel.install()
    book = open_book(TEMPLATES / "blank.xlsx")
    cell_of(book.impl.my_file, "site.name").value = "Secret"
    log.log_failure("run", ValueError("Secret"))

    press("doctor", "en", 0, book)
    (report,) = tmp_path.glob("hybridstor_doctor_*.txt")
    box, text = book.app.impl.my_alerts[0][1], report.read_text(encoding="utf-8-sig")
    assert str(report) in box and "FAILED  Excel has every button's icon: Help" in box
    expected = ("ok      The solver", "es, country 34, separators , . ;", "FAILED", "ValueError", "xlwings 0.")
    assert [words for words in expected if words not in text] == []
    assert "Secret" not in text and str(tmp_path) not in text
