"""Each button answers on each template as it comes, or says clearly why it does not suit."""

import math
import sys
from types import SimpleNamespace

import openpyxl
import pytest

from hybridstor.excel import actions, repair
from hybridstor.excel.macros import press
from hybridstor.reading.sheet_names import PROJECT_SHEETS
from hybridstor.reading.workbook import read_sheets
from hybridstor.writing.inputs.template_values import TEMPLATES as NAMES
from hybridstor.writing.reports.paper import PAPERS
from tests.support import excel_double
from tests.support.books import TEMPLATES, cell_of
from tests.support.excel_double import open_book
from tests.support.reports import assert_is_whole, parts_of

STUDIES = ("irr_table", "size", "sensitivity", "compare", "scenarios", "backtest", "risk", "firm.size")
FINANCED = {"financed_battery", "financed_pv_battery"}
# For each button, the templates that it does not suit, and what it then says.
UNSUITED = {
    "compare": ({"standalone_battery", "financed_battery", "wind_pv"}, "needs a battery and a generator"),
    "scenarios": (NAMES.keys() - FINANCED, "insert a column between Value and Unit"),
    "backtest": (NAMES.keys(), "needs whole years of past prices"),  # a sample is no real year
    "firm.size": ({"standalone_battery", "financed_battery", "wind_battery"}, "PV"),
}
# These shorten the work, and change no button's choice of what to do.
BRIEF = {"risk.paths": 3, "size.iterations": 1, "size.agents": 4, "finance.project_years": 2, "debt.tenor_years": 2}
BRIEF["afrr.max_share"] = 0


def alerts_of(control, book):
    alerts = book.app.impl.my_alerts
    alerts.clear()
    press(control, "en", 0, book)
    return list(alerts)


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(NAMES.keys() - {"blank"}))
def test_each_study_answers_or_says_why_it_does_not_suit(name, tmp_path, monkeypatch):
    openpyxl.Workbook().save(tmp_path / "empty.xlsx")
    book, written = open_book(tmp_path / "empty.xlsx"), []
    # The double is slow with a year of cells, and other tests read and write through it.
    grids = read_sheets(name, (TEMPLATES / f"{name}.xlsx").read_bytes(), PROJECT_SHEETS).grids
    for cells in (cells for grid in grids[:3] for cells in grid.rows if cells[1] in BRIEF):
        cells[2] = BRIEF[cells[1]] if cells[2] or cells[1] != "debt.tenor_years" else None
    monkeypatch.setattr("hybridstor.studies.shared.workers.WORTH_STARTING_S", math.inf)
    monkeypatch.setattr(actions.Press, "sheets", lambda _: grids)
    monkeypatch.setattr(actions, "watched_cells", lambda *_: {})
    monkeypatch.setattr(actions, "write_sheets", lambda _, sheets, shown, __: written.append((sheets, shown)))
    wrong = {}
    for control in STUDIES:
        written.clear()
        alerts = alerts_of(control, book)
        unsuited, reason = UNSUITED.get(control, ((), ""))
        if name in unsuited:
            is_right = len(alerts) == 1 and reason in alerts[0][1] and "unexpected" not in alerts[0][1]
        else:
            is_right = not alerts and any(shown in [sheet.name for sheet in sheets] for sheets, shown in written)
        if not is_right:
            wrong[control] = alerts
    assert wrong == {}
    # Each form of the paper is tried on a template or two, since all are made of the same exhibits.
    paper = list(PAPERS)[sorted(NAMES.keys() - {"blank"}).index(name) % len(PAPERS)]
    monkeypatch.setattr(actions.Press, "open_new", lambda _, stem, content, suffix: written.append(content))
    [(mode, warnings)] = alerts_of(f"report.{paper}", book)
    assert mode != "critical", warnings
    assert_is_whole(written[-1])
    assert not [part for part, content in parts_of(written[-1]).items() if part.endswith(".xml") and b"{{" in content]


@pytest.mark.slow
def test_on_the_blank_template_each_says_what_is_missing():
    book = open_book(TEMPLATES / "blank.xlsx")
    for control in ("check", "run", *STUDIES[:-1], "report.memo_en"):
        [(mode, message)] = alerts_of(control, book)
        assert (mode, "price" in message, "unexpected" in message) == ("critical", True, False), control


@pytest.mark.slow
def test_a_preset_brings_what_it_fills_into_view():
    book = open_book(TEMPLATES / "blank.xlsx")
    file = book.impl.my_file
    cells = [cell_of(file, "tax.loss_allowance"), cell_of(file, "tax.from_year").offset(row=3)]
    rows = [file["Finance"].row_dimensions[cell.row] for cell in cells]
    assert [row.hidden for row in rows] == [True, True]
    book.app.impl.my_replies.append("yes")
    alerts_of("preset.spain", book)
    assert ([cell.value for cell in cells], [row.hidden for row in rows]) == ([1e6, 2028], [False, False])


def test_repair_links_enters_again_our_formulas_on_a_sheet_that_shows_name(tmp_path, monkeypatch):
    file = openpyxl.Workbook()
    file.active.append(["#NAME?", "hidden by IFERROR", "#NAME?", "Type HYBRID_IRR", "#NAME?", "#NAME?"])
    file.save(tmp_path / "book.xlsx")
    formulas = ["=HYBRID_IRR()", '=IFERROR(HYBRID_NPV(),"")', "=THEIRS()", "Type HYBRID_IRR", *["=HYBRID_CHECK()"] * 2]
    entered = []

    class Cells:
        """As an Excel without spilling has them. The last two are one array."""

        def __init__(self, cells):
            text = formulas[cells.column - 1] if len(cells) == 1 else (tuple(formulas),)
            vars(self).update(Formula=text, FormulaArray=text, HasFormula=text[0] == "=", CurrentArray=self)
            vars(self).update(HasArray=cells.column > 4, Address=min(cells.column, 5))

        def __setattr__(self, name, value):
            entered.append((name, value))

    book = open_book(tmp_path / "book.xlsx", delivery=lambda cell: -2146826259 if cell.data_type == "e" else cell.value)
    vars(book.impl)["api"] = SimpleNamespace(LinkSources=lambda kind: None)
    monkeypatch.setattr(excel_double.Range, "api", property(Cells))
    monkeypatch.setattr(repair, "excel_addin", lambda: "hybridstor.xlam")
    monkeypatch.setattr(sys, "platform", "win32")
    [(_, message)] = alerts_of("repair_links", book)
    assert message.endswith("entered again: 3.")
    assert entered == [("Formula", formulas[0]), ("Formula", formulas[1]), ("FormulaArray", formulas[4])]
