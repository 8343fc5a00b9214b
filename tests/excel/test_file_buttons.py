"""The buttons that make, open or mend a file: New, Report, Portfolio, Help and Repair links."""

import sys
import webbrowser
from types import SimpleNamespace

import openpyxl
import pytest

import hybridstor
from hybridstor.excel import repair
from hybridstor.excel.ribbon import BUTTONS
from hybridstor.writing.inputs.template_values import TEMPLATES as NAMES
from tests.support.books import cell_of
from tests.support.buttons import BOOK, pressed


@pytest.mark.slow
def test_new_opens_each_template_and_replaces_no_file(book, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "blank_1.xlsx").write_text("mine")
    assert BUTTONS["new"].choices.keys() == NAMES.keys()
    assert [pressed(f"new.{name}", book) for name in ("blank", "pv_battery")] == [None, None]
    assert [opened.name for opened in book.app.books][1:] == ["blank_2.xlsx", "pv_battery_1.xlsx"]
    assert (tmp_path / "blank_1.xlsx").read_text() == "mine"
    assert hybridstor.run(hybridstor.load(tmp_path / "pv_battery_1.xlsx")).figures["irr"] > 0


def test_repair_links_changes_only_other_copies_of_the_addin(book, monkeypatch):
    here, changed = r"C:\Users\me\XLSTART\hybridstor.xlam", []
    links = (r"C:\Users\other\XLSTART\Hybridstor.xlam", here, r"C:\prices.xlsx", r"C:\not_hybridstor.xlam")
    vars(book.impl)["api"] = SimpleNamespace(LinkSources=lambda kind: links, ChangeLink=lambda *a: changed.append(a))
    monkeypatch.setattr(repair, "excel_addin", lambda: here)
    monkeypatch.setattr(sys, "platform", "win32")
    assert pressed("repair_links", book, "es") == "Vínculos reparados: 1."
    assert changed == [(links[0], here, 1)]


def test_help_opens_a_local_page_in_the_users_language(book, tmp_path, monkeypatch):
    opened = []
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    monkeypatch.setattr(webbrowser, "open", opened.append)
    assert pressed("help", book, "es") is None
    page = tmp_path / "hybridstor/help.html"
    assert opened == [page.as_uri()]
    assert all(words in page.read_text(encoding="utf-8") for words in ("HYBRID_TIR", "Reparar vínculos", "pv.capex"))


@pytest.mark.slow
def test_report_and_portfolio_open_new_workbooks(book, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    cell_of(book.impl.my_file, "risk.paths").value = 3
    assert "generated sample" in pressed("report.memo_es", book, "es")
    book.app.impl.my_replies += ["", str(BOOK)]
    assert [pressed(control, book) for control in ("report.own", "value_portfolio")] == [None, None]
    assert [opened.name for opened in book.app.books][1:] == ["memo_es_1.xlsx", "portfolio_1.xlsx"]
    memo, table = (openpyxl.load_workbook(tmp_path / f"{name}_1.xlsx").active for name in ("memo_es", "portfolio"))
    assert memo["A5"].value == pytest.approx(table["B5"].value) == hybridstor.run(hybridstor.load(BOOK)).figures["irr"]
    monkeypatch.setattr("typer.launch", (launched := []).append)
    pressed("report.paper_en", book)
    assert (launched, len(book.app.books)) == ([str(tmp_path / "paper_en_1.docx")], 3)
    assert (tmp_path / "paper_en_1.docx").read_bytes().startswith(b"PK")


def test_new_files_go_where_the_system_says_that_documents_is(book, tmp_path, monkeypatch):
    for folder in ("Documents", "OneDrive/Documentos"):
        (tmp_path / folder).mkdir(parents=True)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setattr("platformdirs.user_documents_path", lambda: tmp_path / "OneDrive/Documentos")
    assert pressed("new.blank", book) is None
    assert list(tmp_path.rglob("*.xlsx")) == [tmp_path / "OneDrive/Documentos/blank_1.xlsx"]
