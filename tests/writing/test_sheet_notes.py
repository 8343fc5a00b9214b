"""The labels and notes without which a sheet of results would be misread."""

import math

import pytest

import hybridstor
from hybridstor.language import Voice
from hybridstor.model.project.inputs import INPUTS
from hybridstor.studies import run_study
from hybridstor.writing.results.book import lone_study_sheets, operation_sheets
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


def test_monthly_revenue_says_that_it_leaves_contracts_out(project_of):
    sheets = sheets_of(project_of(SIMPLE_BATTERY | FLOOR))
    assert "Monthly revenue, before contracts" in [chart.title for chart in sheets["Charts"].charts]


def test_an_empty_input_is_folded_unless_the_accounts_would_follow_it(project_of):
    texts = texts_in_view(sheets_of(project_of(SIMPLE_BATTERY))["Inputs used"])
    assert ("curve.year" in texts, "wacc.cost_of_equity" in texts) == (False, True)


@pytest.mark.parametrize(("covenant", "breaches"), [(1.01, 0), (1.9, 4)])
def test_risk_counts_the_paths_below_the_covenant(project_of, covenant, breaches):
    calm = {key: 0 for key in INPUTS if key.startswith("risk.") and "volatility" in key}
    inputs = SIMPLE_BATTERY | LOAN | calm | {"risk.paths": 4, "debt.default_dscr": covenant}
    sheet = sheets_of(project_of(inputs), "risk")["Risk"]
    assert says(sheet, f"below the covenant of {covenant}: {breaches} of 4.")
    assert not says(sheet, "PV and wind energy")
