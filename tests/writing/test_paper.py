"""The committee paper. Its figures are those of the simple battery, which can be worked out by hand."""

import io
import re
import shutil
import subprocess
from pathlib import Path

import docx
import numpy as np
import openpyxl
import pandas as pd
import pptx
import pytest
from lxml import etree
from scipy.stats import binom

import hybridstor
from hybridstor import report
from hybridstor.language import Voice
from hybridstor.model.project.scenario import Scenario
from hybridstor.studies import STUDIES
from hybridstor.studies.shared.workers import Workers
from hybridstor.writing.reports.exhibits import EXHIBITS, SENTENCES
from hybridstor.writing.reports.exhibits.case import Case, Number, chance_in_words, in_words
from hybridstor.writing.reports.exhibits.overview import doubt_of_p50
from hybridstor.writing.reports.paper import PAPERS, paper_template
from hybridstor.writing.reports.placeholders import PLACEHOLDER
from tests.support.books import SIMPLE_BATTERY, TEMPLATES, require, write_series
from tests.support.calc import require_libreoffice
from tests.support.quick import slow_except
from tests.support.reports import assert_is_whole, parts_of

SMALL = SIMPLE_BATTERY | {"risk.paths": 4, "irr_table.powers_mw": "1", "irr_table.durations_h": "1;24"}
# Half of 100,000, repaid in four equal parts: a DSCR of 36,500 / 12,500 = 2.92.
LOAN = {"debt.tenor_years": 4, "debt.max_gearing": 0.5, "debt.default_dscr": 1.2}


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


def exhibit(name, project):
    studies = report._Studies(project, Workers(count=1), finds_best_sizes=False)
    shown = EXHIBITS[name].show(Case(project, studies))
    columns = {name: [str(in_words(entry)) for entry in column.entries] for name, column in shown.columns.items()}
    return columns, str(shown.comment).replace("\u00a0", " ")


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


def test_sources_and_uses_are_those_worked_out_by_hand(project_of):
    project = project_of(SMALL | LOAN | {"battery.grant_fraction": 0.2, "debt.fee_fraction": 0.2})
    # The debt is half of 80,000 and of its own fee of a fifth: 40,000 / 0.9.
    columns, comment = exhibit("funding", project)
    assert columns == {
        "item": ["Debt", "Grants", "Owners' equity", "Battery", "Fees and interest"],
        "sources": ["44,444", "20,000", "44,444", "", ""],
        "uses": ["", "", "", "100,000", "8,889"],
    }
    assert "108,889 EUR" in comment


@pytest.mark.parametrize(
    ("inputs", "npv"),
    [({}, "15,700"), ({"battery.power_mw": 10}, "157"), ({"battery.power_mw": 100}, "1.57")],
    ids=["euros", "thousands", "millions"],
)
def test_money_is_rounded_to_suit_the_project(project_of, inputs, npv):
    columns, comment = exhibit("swings", project_of(SMALL | inputs))
    assert f"from an NPV of {npv} " in comment
    # A tenth of the CAPEX of 100,000, in the same unit.
    assert columns["lower"][columns["input"].index("Battery: CAPEX")] in ("10,000", "100", "1.00")


def test_the_returns_stand_beside_what_is_required_of_each(project_of):
    inputs = SMALL | LOAN | {"finance.target_of": "equity_irr", "finance.target_irr": 0.4}
    columns, _ = exhibit("returns", project_of(inputs))
    del columns["p50"], columns["p90"]
    assert list(zip(*columns.values(), strict=True)) == [
        ("Project IRR", "17.1%", "", ""),
        ("Equity IRR", "32.4%", "40.0%", "no"),  # 24,000 a year for four years, on 50,000
        ("NPV at 10.0%, EUR", "15,700", "0", "yes"),
        ("Lowest DSCR", "2.92", "1.20", "yes"),
    ]


def test_the_bins_of_the_risk_hold_every_path_and_part_at_the_hurdle(project_of):
    project = project_of(SMALL | {"risk.paths": 12})
    studies = report._Studies(project, Workers(count=1), finds_best_sizes=False)
    columns = EXHIBITS["outcomes"].show(Case(project, studies)).columns
    below, above = (
        sum(one.value for one in columns[name].entries if isinstance(one, Number)) for name in ("below", "above")
    )
    assert (below, below + above) == pytest.approx(((studies["risk"].tables["paths"]["irr"] < 0.1).mean(), 1))


def with_paths(project, **columns):
    """Its studies, with these figures for the paths of the risk study."""
    studies = report._Studies(project, Workers(count=1), finds_best_sizes=False)
    studies["risk"].tables["paths"] = pd.DataFrame(columns)
    return Case(project, studies)


def test_a_rare_miss_of_the_hurdle_is_in_red(project_of):
    case = with_paths(project_of(SMALL), irr=[0.09, *np.linspace(0.15, 0.2, 199)])
    assert EXHIBITS["outcomes"].show(case).columns["below"].entries[0].value == 1 / 200


def test_bins_are_of_two_and_a_half_points_where_five_would_leave_few(project_of):
    case = with_paths(project_of(SMALL), irr=np.linspace(0.001, 0.249, 20))
    labels = list(map(str, EXHIBITS["outcomes"].show(case).columns["irr"].entries))
    assert (len(labels), labels[4]) == (10, "10 to 12.5")


def test_the_first_page_gives_the_mean_npv_where_it_is_far_above_the_median(project_of):
    case = with_paths(project_of(SMALL), irr=[0.17])
    for median, is_told in ((9000, True), (12_000, False)):  # the CAPEX is 100,000
        case.results["risk"].figures.update(npv_mean=15_000, npv_p50=median)
        assert ("mean NPV to 15,000" in str(EXHIBITS["returns"].show(case).comment)) == is_told


def test_a_rare_chance_is_not_rounded_away():
    shown = [str(chance_in_words(share)) for share in (0, 1 / 5000, 1 / 200, 0.01, 0.634, 199 / 200, 1)]
    assert shown == ["0%", "0.02%", "0.5%", "1%", "63%", "99.5%", "100%"]


def test_a_covenant_that_is_breached_only_on_paths_is_the_worst_finding(project_of):
    """The DSCR is 2.92 as valued, and far above 1 on every path."""
    project = project_of(SMALL | LOAN | {"debt.default_dscr": 2.9, "debt.lock_up_dscr": 2.91})
    case = Case(project, report._Studies(project, Workers(count=1), finds_best_sizes=False))
    lowest = case.results["risk"].tables["paths"]["min_dscr"]
    breached = f"{(lowest < 2.9).mean():.0%}"
    assert lowest.min() > 1
    assert str(SENTENCES["worst_finding"](case)).startswith(f"On {breached} of the paths the DSCR breaches")
    assert f"on {breached} of all paths. It never falls below 1." in str(EXHIBITS["outcomes"].show(case).comment)
    assert any("locked up" in str(entry) for entry in EXHIBITS["findings"].show(case).columns["finding"].entries)


def test_each_row_of_the_cash_flow_adds_up(project_of):
    columns, _ = exhibit("yearly", project_of(SMALL | LOAN))
    assert list(zip(*columns.values(), strict=True))[:2] == [
        ("0", "0", "0", "-100,000", "0", "-100,000", "0", "50,000", "-50,000"),
        ("1", "36,500", "36,500", "0", "0", "36,500", "-12,500", "0", "24,000"),
    ]


def test_the_revenue_stack_says_when_an_asset_stops(project_of):
    assert (
        "Battery: its life ends with year 4" in exhibit("income", project_of(SMALL | {"finance.project_years": 6}))[1]
    )
    assert "life" not in exhibit("income", project_of(SMALL))[1]


def test_the_annex_words_choices_and_gives_the_volatilities_that_were_used(project_of):
    project = project_of(SMALL | LOAN | {"debt.repayment": "annuity", "finance.target_of": "equity_irr"})
    case = with_paths(project)
    columns = EXHIBITS["assumptions"].show(case).columns
    values = dict(zip(map(str, columns["input"].entries), map(Voice("es").say, columns["value"].entries), strict=True))
    assert {"cuota constante", "TIR del accionista"} <= {*values.values()}
    assert (values["Spread volatility, for life"], "PV volatility, for life" in values) == ("35%", False)


def test_the_annex_gives_defaults_that_are_not_neutral_and_whose_each_cost_is(project_of):
    lines = {"opex.name": "Fee {x}", "opex.asset": "battery", "opex.revenue_share": "4%"}
    lines |= {"capex.name": "Contingency", "capex.capex_share": "3%"}
    project = project_of(SMALL | LOAN | lines | {"battery.life_years": 15, "debt.default_dscr": 1})
    columns, _ = exhibit("assumptions", project)
    assert set(zip(columns["input"], columns["value"], strict=True)) >= {
        ("Life", "15 years"),
        ("Repayment", "annuity"),
        ("Default DSCR", "1.00"),
        ("Battery: Fee {x}", "share of revenue: 4%"),
        ("Contingency", "share of CAPEX: 3%"),
    }


def test_each_subject_of_the_annex_fits_one_line_of_the_memo(project_of):
    """LibreOffice does not make a row taller for what is filled in."""
    inputs = {"wacc.cost_of_equity": 0.1, "wacc.cost_of_debt": 0.05, "wacc.debt_share": 0.5}
    case = Case(project_of(SMALL | inputs | {"finance.discount_rate": None}), {})
    subjects = [one for one in EXHIBITS["assumptions"].show(case).columns["subject"].entries if one]
    said = [Voice(language).say(subject) for subject in subjects for language in ("en", "es")]
    assert ("WACC" in said, max(map(len, said)) < 28) == (True, True)


def test_the_largest_lines_of_capex_are_uses_of_their_own(project_of):
    lines = {"capex.name": "A; B; C; D; E; A", "capex.cost": [3000, 1000, 5000, 4000, 2000, 3000]}
    columns, _ = exhibit("funding", project_of(SMALL | lines))
    assert columns["item"][1:] == ["Battery", "A", "C", "D", "E", "Other CAPEX"]
    assert columns["uses"][1:] == ["100,000", "6,000", "5,000", "4,000", "2,000", "1,000"]


@pytest.mark.parametrize(("dscr", "limit"), [(2, "The limit on gearing"), (4, "The DSCR required")])
def test_the_cover_says_what_sets_the_size_of_the_loan(project_of, dscr, limit):
    """Half of the CAPEX is covered 2.92 times."""
    _, comment = exhibit("cover", project_of(SMALL | LOAN | {"debt.target_dscr": dscr, "debt.lock_up_dscr": 1.3}))
    assert comment.endswith(f"locked up below 1.30. {limit} sets the size of the loan.")


def test_the_paper_says_whether_returns_are_after_tax_and_in_what_money_prices_are(project_of):
    assert "no corporate tax is counted" in exhibit("returns", project_of(SMALL))[1]
    assert "after corporate tax" in exhibit("returns", project_of(SMALL | {"tax.rate": 0.25}))[1]
    curve = SMALL | {"curve.year": "2025", "curve.baseload_per_mwh": "50"}
    cases = {"year 0": {}, "2020": {"curve.money_year": 2020}, "each year": {"prices.terms": "nominal"}}
    for money, inputs in cases.items():
        assert str(SENTENCES["price_basis"](Case(project_of(curve | inputs), {}))).endswith(f"money of {money}.")


def test_the_payback_speaks_of_debt_only_where_there_is_some(project_of):
    assert ["debt" in exhibit("payback", project_of(inputs))[1] for inputs in (SMALL, SMALL | LOAN)] == [False, True]


def test_a_covenant_that_no_path_breaches_is_said_to_hold(project_of):
    assert exhibit("outcomes", project_of(SMALL | LOAN))[1].endswith("No path breaches the DSCR covenant of 1.20.")


def test_a_week_of_quarter_hours_is_shown_by_the_hour_with_a_label_a_day(project_of, tmp_path):
    prices = write_series(tmp_path / "quarters.csv", [0, 10, 20, 50] * 8760, minutes=15)
    columns, _ = exhibit("week_by_hour", project_of(SMALL, price=prices))
    assert [(hour, label[:3]) for hour, label in enumerate(columns["day"]) if label.strip()] == [
        (24 * day, name) for day, name in enumerate(("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"))
    ]
    assert (columns["price"], "generation_mw" in columns) == (["20.00"] * 168, False)


def test_assumptions_are_grouped_and_rounded_and_leave_out_what_has_no_effect(project_of):
    inputs = {"battery.opex_per_kw_year": 9.090909, "finance.inflation": 0.0212345, "debt.interest_rate": 0.05}
    inputs |= {"opex.name": "Land", "opex.cost_per_year": "1200", "opex.revenue_share": "2%"}
    project = project_of(SMALL | inputs | {"prices.level_by_year": "100%;90%;80%;70%;60%;50%"})
    project = project.with_values({"prices.spread_by_year": (1, 1.5, 1, 0.9, 1, 1)})
    project = project.with_scenarios({"Dear": Scenario({"battery.capex_per_kw": 1234.56})})
    columns, _ = exhibit("assumptions", project)
    last = [column[-1] for column in columns.values()]
    assert last == ["Changed in the scenario Dear", "Battery: CAPEX for power", "1,234.6 EUR/kW"]
    values = dict(zip(columns["input"], columns["value"], strict=True))
    assert (values["O&M for power"], values["Inflation"]) == ("9.091 EUR/kW-year", "2.12%")
    assert values["Land"] == "1,200 EUR/year; share of revenue: 2%"
    assert {"100% to 50%, in 6 values", "6 values, between 90% and 150%"} <= {*values.values()}
    assert ("Interest rate" in values, columns["subject"].count("Battery")) == (False, 1)
    spanish = EXHIBITS["assumptions"].show(Case(project, {})).columns["value"].entries
    assert "9,091 EUR/kW-año" in map(Voice("es").say, spanish)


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


@pytest.mark.parametrize("count", [6, 30, 100, 200])
def test_p50_is_placed_between_the_ranks_that_the_binomial_gives(count):
    """The paths' IRRs are 1%, 2% and so on, so each is its own rank."""
    rank = int(binom.ppf(0.025, count, 0.5))
    irrs = np.random.default_rng(0).permutation(np.arange(1, count + 1)) / 100
    assert f"between {rank}.0% and {count + 1 - rank}.0%" in str(doubt_of_p50(irrs))


def test_p50_is_doubted_only_where_the_paths_leave_it_open():
    assert doubt_of_p50(np.linspace(0, 0.1, 1000)) is None  # the 469th and the 532nd are 0.63 points apart
    assert doubt_of_p50(np.full(4, 0.07)) is None
    assert doubt_of_p50(np.array([0.01, np.nan, 0.2])) is None
    assert "do not fix P50" in str(doubt_of_p50(np.array([0.01, 0.05, 0.2])))


def test_the_first_page_doubts_the_p50_of_a_few_paths(project_of):
    project = project_of(SMALL | {"risk.paths": 6})
    results = {name: hybridstor.run(project, name) for name in ("value", "risk")}
    irrs = results["risk"].tables["paths"]["irr"]
    assert f"between {irrs.min():.1%} and {irrs.max():.1%}" in str(
        EXHIBITS["returns"].show(Case(project, results)).comment
    )
