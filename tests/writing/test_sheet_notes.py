"""The labels and notes without which a sheet of results would be misread."""

import math

import pytest

import hybridstor
from hybridstor.language import Voice
from hybridstor.model.project.inputs import INPUTS
from hybridstor.studies import run_study
from hybridstor.writing.results.book import lone_study_sheets, operation_sheets, results_workbook
from hybridstor.writing.results.spans import year_title
from hybridstor.writing.sheets.cells import input_shown
from hybridstor.writing.sheets.language import finished
from tests.support.books import SIMPLE_BATTERY

LOAN = {"debt.tenor_years": 3, "debt.interest_rate": 0.05, "debt.target_dscr": 1.4, "debt.max_gearing": 0.9}
FLOOR = {"floor.price_per_kw_year": 50, "floor.years": 2}


def sheets_of(project, study="value"):
    results = run_study(project, study)
    if study == "value":
        sheets = operation_sheets(project, results, "book.xlsx", {}, {})
    else:
        sheets = lone_study_sheets(project, study, results, "book.xlsx", {})
    return {sheet.tab: sheet for sheet in finished(sheets, project.voice)}


def texts_in_view(sheet):
    rows = ((row, cells) for block in sheet.blocks for row, cells in enumerate(block.cells, block.area.row))
    return [cell for row, cells in rows if row not in (sheet.folded or ()) for cell in cells if isinstance(cell, str)]


def says(sheet, words):
    return any(words in text for text in texts_in_view(sheet))


@pytest.mark.parametrize(
    ("start", "title"),
    [(None, "Year"), ("2027-01-01", "Year (1 is 2027)"), ("2027-07-01", "Year (1 starts on 2027-07-01)")],
)
def test_an_axis_of_years_says_when_the_first_is(start, title):
    assert Voice().say(year_title(hybridstor.Project().with_values({"finance.operation_start": start}))) == title


@pytest.mark.parametrize(
    ("key", "value", "shown"),
    [
        ("opex.capex_share", (math.nan, 0.004), "-; 0,4%"),
        ("capex.cost", (4e6, 0.5), "4.000.000; 0,5"),
        ("opex.asset", ("battery", "site"), "batería; planta"),
        ("debt.repayment", "annuity", "cuota constante"),
    ],
)
def test_an_input_is_shown_in_the_readers_words_with_its_gaps(key, value, shown):
    assert Voice("es").say(input_shown(INPUTS[key], value)) == shown


@pytest.mark.slow
def test_cash_flow_names_the_rows_at_its_foot_that_its_totals_count(project_of):
    late = {"finance.receivable_days": 30}
    plain, paid_late = (sheets_of(project_of(SIMPLE_BATTERY | inputs))["Cash flow"] for inputs in ({}, late))
    assert says(paid_late, "at the foot of this sheet: Increase in working capital.")
    assert not says(plain, "The totals also count")


def test_the_rows_in_view_add_up_to_the_equity_cash_flow(project_of):
    sheet = sheets_of(project_of(SIMPLE_BATTERY | LOAN))["Cash flow"]
    labels = {block.cells[0][0]: block.area.row for block in sheet.blocks if block.area.column == 0}
    totals = {block.area.row: block.cells[0][0] for block in sheet.blocks if block.area[1:] == (2, 1, 1)}
    cfads, *uses, drawn, equity = (
        totals[row].value for row in range(labels["CFADS"], labels["Equity cash flow"] + 1) if row not in sheet.folded
    )
    assert cfads - sum(uses) + drawn == pytest.approx(equity)


@pytest.mark.slow
def test_a_choice_that_formulas_read_is_in_the_readers_language(project_of, calc, tmp_path):
    project = project_of(SIMPLE_BATTERY | LOAN | {"debt.repayment": "annuity", "workbook.language": "es"})
    results = run_study(project, "value")
    (tmp_path / "out.xlsx").write_bytes(results_workbook(project, results, "book.xlsx", {}))
    calc.open(tmp_path / "out.xlsx")
    calc.recalculate()
    assert {row[1]: row[2] for row in calc.sheet("Datos usados")}["debt.repayment"] == "cuota constante"
    debt = {row[0]: row[2] for row in calc.sheet("Deuda")}
    assert (debt["Esculpida"], debt["Deuda"]) == (0, pytest.approx(90_000))


def test_only_an_axis_too_long_for_libreoffice_to_break_its_labels_has_them_spaced(project_of):
    dated = {"finance.operation_start": "2027-01-01", "finance.periods_per_year": 2}
    sheets = sheets_of(project_of(SIMPLE_BATTERY | LOAN | dated)).values()
    assert min(chart.categories.rows for sheet in sheets for chart in sheet.charts if chart.has_spaced_labels) > 100


def test_monthly_revenue_says_that_it_leaves_contracts_out(project_of):
    sheets = sheets_of(project_of(SIMPLE_BATTERY | FLOOR))
    assert "Monthly revenue, before contracts" in [chart.title for chart in sheets["Charts"].charts]


def test_an_empty_or_idle_input_is_folded_unless_the_accounts_would_follow_it(project_of):
    texts = texts_in_view(sheets_of(project_of(SIMPLE_BATTERY))["Inputs used"])
    keys = {"curve.year", "battery.renew_below", "battery.availability", "wacc.cost_of_equity", "Guarantees of origin"}
    assert keys & set(texts) == {"battery.availability", "wacc.cost_of_equity"}


@pytest.mark.parametrize(("covenant", "breaches"), [(1.01, 0), (1.9, 4)])
def test_risk_counts_the_paths_below_the_covenant(project_of, covenant, breaches):
    calm = {key: 0 for key in INPUTS if key.startswith("risk.") and "volatility" in key}
    inputs = SIMPLE_BATTERY | LOAN | calm | {"risk.paths": 4, "debt.default_dscr": covenant}
    sheet = sheets_of(project_of(inputs), "risk")["Risk"]
    assert says(sheet, f"below the covenant of {covenant}: {breaches} of 4.")
    assert not says(sheet, "PV and wind energy")
    assert says(sheet, "Margin at risk: The median less P95.")
