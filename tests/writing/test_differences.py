"""What the Cases sheet says differs between scenarios."""

import io
import math

import openpyxl
import pytest

import hybridstor
from hybridstor.model.project.scenario import Scenario
from hybridstor.writing.results.book import results_workbook
from tests.support.books import BLANK, SIMPLE_BATTERY

CURVE = {"finance.first_year": 2027, "curve.year": (2027.0, 2030.0), "curve.baseload_per_mwh": (60.0, 57.0)}


@pytest.fixture
def differences(simple_prices):
    def rows(inputs, **scenarios):
        """Each row's label and values, and whether it is hidden."""
        project = hybridstor.load(BLANK, SIMPLE_BATTERY | {"workbook.study": "scenarios"}, {"price": simple_prices})
        project = project.with_values(inputs).with_scenarios({name: Scenario(own) for name, own in scenarios.items()})
        content = results_workbook(project, hybridstor.run(project, workers=1), "book.xlsx", {})
        sheet = openpyxl.load_workbook(io.BytesIO(content))["Cases"]
        labels = [cell.value or "" for cell in sheet["A"]]
        last = next(row for row, label in enumerate(labels) if label.startswith("A blank is"))
        return [
            (label.value.strip(), *(cell.value for cell in cells), sheet.row_dimensions[label.row].hidden)
            for label, *cells in sheet.iter_rows(labels.index("What differs") + 3, last, max_col=len(scenarios) + 2)
        ]

    return rows


def test_a_curves_values_are_matched_by_their_years(differences):
    low = {"curve.year": (2027.0, 2029.0), "curve.baseload_per_mwh": (52.0, 46.0)}
    heading, *years = differences(CURVE, Low=low)
    assert "EUR/MWh" in heading[0]
    assert years == [("2027", 60, 52, False), ("2029", "-", 46, False), ("2030", 57, "-", False)]


def test_a_cost_is_named_by_its_line_and_a_case_that_leaves_it_is_blank(differences):
    costs = {"opex.name": ("Land", "Insurance"), "opex.cost_per_year": (math.nan, 500.0)}
    rows = differences(costs, Dear={"opex.cost_per_year": (100.0, 900.0)}, Small={"battery.power_mw": 0.5})
    assert rows[0][1:] == (1, None, 0.5, False)
    assert rows[2:] == [("Line 1: Land", "-", 100, None, False), ("Line 2: Insurance", 500, 900, None, False)]


def test_a_long_column_is_folded_after_twelve_rows(differences):
    _, *rows = differences({}, Falling={"prices.level_by_year": (0.9,) * 15})
    assert rows[11] == ("Year 12", "-", 0.9, False)
    assert rows[12] == ("3 more rows are hidden", None, None, False)
    assert rows[13:] == [(f"Year {year}", "-", 0.9, True) for year in (13, 14, 15)]
