import io
import json

import openpyxl
import pytest

import hybridstor
from hybridstor.studies import run_study
from hybridstor.studies.shared.quantities import FIGURES
from hybridstor.writing.results.book import operation_sheets, results_workbook
from hybridstor.writing.sheets.language import finished
from hybridstor.writing.sheets.layout import Area, Formula
from hybridstor.writing.sheets.styles import as_shown
from tests.support.books import BLANK, ROOT, SIMPLE_BATTERY, address_of
from tests.support.quick import slow_except

FIXTURES = ROOT / "tests" / "fixtures"
# The label beside each figure's cell, as the first release wrote them.
RELEASED = json.loads((FIXTURES / "summary_cells.json").read_text())
LOAN = {"debt.tenor_years": 5, "debt.interest_rate": 0.05, "debt.target_dscr": 1.4, "debt.max_gearing": 0.9}


class Summary:
    def __init__(self, project, study="value", results=None):
        self.results = results or run_study(project, study)
        (self.sheet,) = finished(operation_sheets(project, self.results, "book.xlsx", {}, {})[:1], project.voice)
        self.blocks = {
            block.area._replace(columns=1).reference().replace("$", ""): block for block in self.sheet.blocks
        }
        self.rows = {self[f"A{row + 1}"]: row for row in range(self.sheet.extent.rows) if f"A{row + 1}" in self.blocks}
        self.in_view = {label for label, row in self.rows.items() if row not in self.sheet.folded}

    def __getitem__(self, address):
        cell = self.blocks[address].cells[0][0]
        return cell.value if isinstance(cell, Formula) else cell

    def shown(self, address):
        return as_shown(self[address], self.blocks[address].style.number_format)


@pytest.fixture
def battery(simple_prices):
    def project(inputs):
        terms = {"battery.life_years": 6, "finance.discount_rate": 0.07}
        return hybridstor.load(BLANK, SIMPLE_BATTERY | terms | inputs, {"price": simple_prices})

    return project


@pytest.mark.parametrize("case", slow_except(RELEASED, "dispatch"))
def test_every_released_figure_is_in_the_cell_that_it_had(case):
    template, study, inputs, cells = RELEASED[case].values()
    summary = Summary(hybridstor.load(FIXTURES / "format_1" / f"{template}.xlsx", inputs), study)
    assert {address: summary[address.replace("B", "A")] for address in cells} == cells
    by_label = {FIGURES[name].label.english: value for name, value in summary.results.figures.items()}
    if template != "home_pv":  # which is in kW
        for address in (address for address, label in cells.items() if by_label.get(label) is not None):
            assert summary[address] == pytest.approx(by_label[cells[address]])
    assert Area(0, 0, summary.sheet.extent.rows, 4).covers(summary.sheet.extent)  # users' own cells lie beside it


@pytest.mark.slow
def test_no_row_moves_with_a_loan_a_load_or_more_warnings(battery):
    plain = Summary(battery({}))
    for inputs in (LOAN | {"finance.target_irr": 0.99}, {"load.household_mwh": 100}):
        other = Summary(battery(inputs))
        labels = [label for label, row in plain.rows.items() if 2 < row <= plain.rows["Method"]]
        assert [other.rows[label] for label in labels] == [plain.rows[label] for label in labels]


def test_the_worst_finding_comes_first_and_what_does_not_apply_is_folded(battery):
    summary = Summary(battery({"battery.capex_per_kwh": 900, "battery.power_mw": 100}))
    assert summary["A3"].startswith("• Below the hurdle: The project IRR of -")
    assert (summary["C5"], summary["D5"][:11]) == ("Not met", "Hurdle: 7%.")
    assert summary.shown("B12") == f"{summary['B12'] / 1e6:.1f} M"
    assert {"IRR (TIR)", "CAPEX", "Cycles", "Sources equal uses"} <= summary.in_view
    assert not {"Debt and equity", "Lowest DSCR", "WACC", "PV capture price", "Reserve revenue"} & summary.in_view
    assert [chart.anchor[0] in summary.sheet.folded for chart in summary.sheet.charts] == [False, False]


def test_a_lone_batterys_own_figures_are_folded_since_they_are_the_projects(battery):
    summary = Summary(battery({}))
    assert {"Storage IRR", "Storage NPV"} <= summary.rows.keys() - summary.in_view


def test_after_sizing_it_says_which_case_it_shows(battery):
    project = battery({"size.first_key": "battery.power_mw", "size.first_values": (2.0, 3.0)})
    results = run_study(project, "size")
    assert "of the best case found, with battery.power_mw = 3." in Summary(results.case, results=results)["A2"]


@pytest.mark.slow
def test_a_figure_that_applies_but_is_undefined_stays_in_view(battery):
    summary = Summary(battery({"battery.capex_per_kwh": 0, "battery.capex_per_kw": 0, "finance.discount_rate": None}))
    assert (summary["B5"], summary["B6"]) == ("n/a", "n/a")
    assert {"IRR (TIR)", "NPV (VAN)"} <= summary.in_view


@pytest.mark.slow
def test_the_verdicts_follow_edits_in_libreoffice(battery, calc, tmp_path):
    project = battery(LOAN | {"battery.capex_per_kwh": 50})
    (tmp_path / "out.xlsx").write_bytes(content := results_workbook(project, run_study(project, "value"), "x", {}))
    book = openpyxl.load_workbook(io.BytesIO(content))
    calc.open(tmp_path / "out.xlsx")

    def verdicts(edits):
        for key, value in edits.items():
            calc.put(address_of(book, key), value)
        calc.recalculate()
        return [calc.get(f"Summary!{cell}")[0][0].partition(". ")[0] for cell in ("C5", "D5", "C20", "D20", "D4")]

    assert verdicts({}) == ["Met", "Hurdle: 7%", "Met", "Covenant: 1", "Every check passes"]
    edited = verdicts({"finance.target_irr": 0.995, "debt.default_dscr": 19.5})
    assert edited == ["Not met", "Hurdle: 99.5%", "Not met", "Covenant: 19.5", "A check fails: see below"]
