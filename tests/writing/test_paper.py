"""The committee paper as a whole: its shipped forms, and how they are filled and printed."""

import io
import re
import shutil
import subprocess
from pathlib import Path

import docx
import openpyxl
import pptx
import pytest
from lxml import etree

import hybridstor
from hybridstor import report
from hybridstor.model.project.scenario import Scenario
from hybridstor.studies import STUDIES
from hybridstor.studies.shared.workers import Workers
from hybridstor.writing.reports.exhibits import EXHIBITS, SENTENCES
from hybridstor.writing.reports.paper import PAPERS, paper_template
from hybridstor.writing.reports.placeholders import PLACEHOLDER
from tests.support.books import SIMPLE_BATTERY, TEMPLATES, require
from tests.support.calc import require_libreoffice
from tests.support.quick import slow_except
from tests.support.reports import LOAN, SMALL, assert_is_whole, parts_of


def texts(content):
    """Every piece of text in an Office file and in the workbooks of its charts, and the cells that its charts show."""
    found = []
    for name, part in sorted(parts_of(content).items()):
        if name.endswith(".xlsx"):
            found += texts(part)
        elif name.endswith(".xml"):
            found += [one.text for one in etree.fromstring(part).iter("{*}t", "{*}f") if one.text]
    return found


def filled(name, project):
    return report.Report(Path(name)).filled(project, "book.xlsx", Workers(count=1))[0]


@pytest.mark.parametrize("name", slow_except(PAPERS, "memo_en", "paper_es", "slides_es"))
def test_the_shipped_papers_are_current_and_whole(name):
    language, suffix = PAPERS[name]
    made = paper_template(language, suffix)
    shipped = (TEMPLATES / "reports" / f"{name}{suffix}").read_bytes()
    assert texts(shipped) == texts(made), "run python -m tests.support.regenerate"
    assert_is_whole(made)


def test_every_form_of_the_paper_asks_for_the_same_in_both_languages():
    def asked(path):
        inner = (inner.strip() for text in texts(path.read_bytes()) for inner in PLACEHOLDER.findall(text))
        return frozenset(words for words in inner if not words.startswith(("if ", "language")))

    shipped = list((TEMPLATES / "reports").iterdir())
    [same] = set(map(asked, shipped))
    assert (len(shipped), {"worst_finding", "cover.dscr", "irr_map"} <= same) == (len(PAPERS), True)


def test_no_exhibit_hides_a_studys_figure_or_table():
    assert {*EXHIBITS, *SENTENCES}.isdisjoint(
        name for study in STUDIES.values() for name in study.figures + study.tables
    )


@pytest.mark.slow
def test_the_slides_of_a_financed_project_lead_with_its_worst_finding(project_of):
    many = {f"risk.{kind}_volatility": 0.01 for kind in ("capex", "shape", "price_year", "price_week", "price_life")}
    many |= {f"risk.{kind}": 0.1 for kind in ("year_persistence", "week_correlation", "hour_correlation")}
    many |= {"risk.spread_week_volatility": 0.01, "risk.spread_life_volatility": 0.01, "risk.seed": 1}
    project = project_of(SMALL | LOAN | many | {"debt.default_dscr": 3}).with_scenarios(
        {"Low": Scenario({"prices.level": 0.5})}
    )
    content = filled("slides_en", project)
    assert_is_whole(content)
    slides = {slide.shapes.title.text: slide.shapes for slide in pptx.Presentation(io.BytesIO(content)).slides}
    words = " ".join(shape.text_frame.text for shape in slides["book.xlsx"] if shape.has_text_frame)
    assert "The worst finding\nThe DSCR covenant is breached" in words
    assert "17.1% clears the hurdle of 10.0%" in words
    _, cases = (shape.table for shape in slides["book.xlsx"] if shape.has_table)
    assert [cell.text for cell in cases.rows[2].cells][::4] == ["Low", "1.46"]

    deck = pptx.Presentation(io.BytesIO(content)).slides
    annex = [slide.shapes[-1].table for slide in deck if slide.shapes.title.text == "Annex: assumptions"]
    assert [bool(table.cell(1, 0).text) for table in annex] == [True, True]  # each starts with its subject

    def series(title):
        [chart] = (shape.chart for shape in slides[title] if shape.has_chart)
        return {one.name: list(one.values) for plot in chart.plots for one in plot.series}

    assert series("Debt cover") == {"DSCR": pytest.approx([2.92] * 4), "Covenant": [3] * 4}
    income = pytest.approx([0, *[36_500] * 4])
    assert series("Revenue stack") == {"Day-ahead market": income, "EBITDA": [None, *[pytest.approx(36_500)] * 4]}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["memo_en", "paper_en", "slides_en"])
def test_what_does_not_apply_leaves_no_heading_and_no_empty_chart(name):
    project = hybridstor.load(TEMPLATES / "wind_pv.xlsx", {"risk.paths": 4, "finance.discount_rate": None})
    content = filled(name, project)
    assert_is_whole(content)
    if name == "memo_en":
        sheet = openpyxl.load_workbook(io.BytesIO(content)).active
        shown = [cell.value for cell in sheet["A"] if not sheet.row_dimensions[cell.row].hidden]
    else:
        shown = texts(content)
    assert {"Revenue stack", "Risk", "No other scenario has been valued."} <= {*shown}
    assert {"Debt cover", "Size of the battery", "What moves the NPV", "Scenario"}.isdisjoint(shown)
    assert not [text for text in texts(content) if "{{" in text]
    charts = [
        etree.fromstring(part)
        for part_name, part in parts_of(content).items()
        if re.search(r"chart\d+.xml$", part_name)
    ]
    assert sorted(len(chart.findall(".//{*}ser")) for chart in charts) == [1, 1, 1, 2, 2, 2]


@pytest.mark.slow
def test_a_report_with_reserve_runs_fewer_paths_and_says_so(project_of, tmp_path, monkeypatch):
    monkeypatch.setattr(report, "_PATHS_WITH_RESERVE", 2)
    document = docx.Document()
    document.add_paragraph("{{ risk.paths }} {{ fingerprint }} {{ npv_p90 }}")
    document.save(tmp_path / "own.docx")
    inputs = SIMPLE_BATTERY | {"afrr.up_price_per_mw_h": 5, "battery.life_years": 1}
    for stated, paths in (({}, "2"), ({"risk.paths": 3}, "3")):
        project = project_of(inputs | stated)
        content, warnings = report.Report(tmp_path / "own.docx").filled(project, "book", Workers(count=1))
        assert texts(content)[0].split()[:2] == [paths, project.fingerprint]
        assert any(f"With {paths} paths" in str(warning) for warning in warnings)
        assert any("in place of the usual 200" in str(warning) for warning in warnings) == (not stated)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "template", "size", "words"),
    [
        ("memo_en", "wind_pv", "595", "IRR of {irr} "),
        ("memo_es", "home_pv", "595", "TIR del proyecto, del {irr},"),
        ("paper_es", "standalone_battery", "595", "TIR del proyecto, del {irr},"),
        ("slides_en", "standalone_battery", "960", "IRR of {irr} "),
    ],
)
def test_each_form_prints_with_its_verdict_on_the_first_page(cli, tmp_path, name, template, size, words):
    require_libreoffice()
    require(shutil.which("pdftotext"), "poppler is not installed")
    book = TEMPLATES / f"{template}.xlsx"
    assert cli("report", book, "--template", name, "--out", tmp_path / "p.pdf", "--set=risk.paths=4").exit_code == 0
    text = subprocess.run(["pdftotext", "-bbox", tmp_path / "p.pdf", "-"], capture_output=True, text=True).stdout
    pages = [" ".join(re.findall(r">([^<]+)</word>", page)) for page in text.split("<page ")[1:]]
    project = hybridstor.load(book, {"risk.paths": 4})
    irr = f"{hybridstor.run(project).figures['irr']:.1%}".replace(".", ",."[name.endswith("en")])
    assert {round(float(width)) for width in re.findall(r'<page width="([\d.]+)', text)} == {int(size)}
    assert (words.format(irr=irr) in pages[0], pages[0].count(irr) >= 3) == (True, True)  # with one decimal mark
    assert min(map(len, pages)) > 100
    assert project.fingerprint in pages[-1]
    assert not re.search(r"##|\{\{|Err:|#[A-Z]", " ".join(pages))


@pytest.mark.slow
def test_the_name_of_the_output_picks_the_form_of_our_paper(cli, tmp_path):
    book = shutil.copy(TEMPLATES / "standalone_battery.xlsx", tmp_path / "book.xlsx")
    cli("report", book, "--set=risk.paths=2", "--set=workbook.language=es", "--out", tmp_path / "informe.docx")
    assert "Desglose de ingresos" in [one.text for one in docx.Document(tmp_path / "informe.docx").paragraphs]
    assert "book_report.pptx" in cli("report", book, "--set=risk.paths=2", "--template=slides_en").stdout
