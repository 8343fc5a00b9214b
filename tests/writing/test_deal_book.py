"""The results workbook of a half-yearly deal with everything, in LibreOffice."""

import openpyxl
import pytest

import hybridstor
from hybridstor.model.finance.statements import FIGURE_LINES, LEDGER
from hybridstor.studies.shared.quantities import FIGURES
from hybridstor.writing.results.book import results_workbook
from tests.support.books import about, address_of
from tests.support.deals import FULL_DEAL, site

SHEETS = [title.english for title in LEDGER.sheets]
SET_BY_THE_RUN = ("CFADS that the debt was", "Contracted share, in the case", "Start of the search")
ANNUITY = {"debt.repayment": "annuity", "debt.funding": "pro_rata", "debt.max_gearing": 0.45}
EDITS = {
    "pv.capex_per_kw": 1250,
    "battery.capex_per_kwh": 150,
    "floor.price_per_kw_year": 44,
    "finance.discount_rate": 0.06,
    "finance.receivable_days": 70,
    "tax.rate": 0.2,
    "tax.vat_rate": 0.1,
    "tax.vat_refund_months": 9,
    "debt.interest_rate": 0.05,
    "debt.hedged_share": 0.4,
    "debt.commitment_fee": 0.02,
    "debt.reserve_months": 9,
    "debt.balloon_fraction": 0.25,
    "debt.sweep_share": 0.5,
    "debt.lock_up_dscr": 1.3,
    "shareholders.loan_share": 0.3,
}


@pytest.fixture
def written(tmp_path):
    def write(inputs):
        project = site().with_values(inputs)
        (path := tmp_path / "deal.xlsx").write_bytes(results_workbook(project, hybridstor.run(project), "deal", {}))
        return path

    return write


def edit(calc, path, edits):
    book = openpyxl.load_workbook(path)
    calc.open(path)
    for key, value in edits.items():
        calc.put(address_of(book, key), value)
    calc.recalculate()


def rows_of(calc, sheet):
    return {row[0]: row for row in calc.sheet(sheet)}


def red_checks(calc):
    return {label for label, row in rows_of(calc, "Summary").items() if row[1] == "CHECK"}


def assert_shows_a_run_of(calc, path):
    stored = openpyxl.load_workbook(path, data_only=True, read_only=True)
    for name in SHEETS:
        for ours, theirs in zip(stored[name].values, calc.sheet(name), strict=True):
            if not str(ours[0]).startswith(SET_BY_THE_RUN):
                assert theirs == [about(cell, 1e-4) for cell in ours[: len(theirs)]], (name, ours[0])


@pytest.mark.slow
def test_libreoffice_gets_every_number_and_its_own_xirr_and_xnpv_agree(calc, written):
    edit(calc, path := written(FULL_DEAL), {})
    assert_shows_a_run_of(calc, path)
    figures, summary = hybridstor.run(site().with_values(FULL_DEAL)).figures, rows_of(calc, "Summary")
    for name in FIGURE_LINES.keys() & figures.keys():
        expected = "n/a" if figures[name] is None else pytest.approx(figures[name], rel=1e-7)
        assert summary[FIGURES[name].label.english][1] == expected, name
    assert summary["The limit that binds"][1] == "DSCR"
    assert red_checks(calc) == set()

    labels, dates = [row[0] for row in calc.sheet("Cash flow")], "D3:BW3"
    flows = "D{0}:BW{0}".format(labels.index("Project cash flow") + 1)
    calc.put("Cash flow!E1", f"=XNPV({FULL_DEAL['finance.discount_rate']};{flows};{dates})")
    calc.put("Cash flow!F1", f"=XIRR({flows};{dates})")
    assert calc.get("Cash flow!E1:F1") == [pytest.approx([figures["npv"], figures["irr"]], rel=1e-8)]


@pytest.mark.slow
def test_under_an_annuity_every_row_follows_an_edit_as_a_new_run_would(calc, written):
    edit(calc, written(FULL_DEAL | ANNUITY), EDITS)
    red = red_checks(calc)
    assert_shows_a_run_of(calc, written(FULL_DEAL | ANNUITY | EDITS))
    assert red <= {"The DSCR covenant is met"}


@pytest.mark.slow
def test_sculpted_debt_still_balances_after_an_edit_and_says_that_it_is_stale(calc, written):
    edit(calc, written(FULL_DEAL), EDITS)
    assert red_checks(calc) == {"Debt is sculpted to today's CFADS"}


@pytest.mark.slow
def test_what_is_typed_into_the_sheets_turns_their_checks_red(calc, written):
    edit(calc, written(FULL_DEAL | ANNUITY), {"capex.cost": 1, "debt.default_dscr": 9})
    assert red_checks(calc) == {"Changed inputs that need a run", "The DSCR covenant is met"}
    for sheet, label, check in (
        ("Balance sheet", "Fixed assets", "The balance sheet balances"),
        ("Waterfall", "Spare cash", "All cash is accounted for"),
        ("Workings", "Sales", "The year shown against its dispatch"),
    ):
        assert check not in red_checks(calc)
        calc.put(f"{sheet}!Y{[row[0] for row in calc.sheet(sheet)].index(label) + 1}", 1)
        assert check in red_checks(calc)


def test_only_the_rows_in_use_are_shown_and_under_their_dates(written):
    plain = {"pv.capacity_mw": 10, "pv.capex_per_kw": 700, "pv.life_years": 2, "finance.operation_start": "2027-07-01"}
    book = openpyxl.load_workbook(written(plain))
    shown = {
        row[0].value
        for name in SHEETS
        for row in book[name].iter_rows(max_col=1)
        if not book[name].row_dimensions[row[0].row].hidden
    }
    assert {"Sales", "Revenue of all markets", "PV: book value", "Fixed assets", "Dividends", "PV: CAPEX"} <= shown
    assert not {"Interest", "Cash sweep", "VAT paid on CAPEX", "Tolling fee", "Wind: CAPEX"} & shown
    assert [cell.value.date().isoformat() for cell in book["Cash flow"][3][3:]] == [
        f"{year}-06-30" for year in (2027, 2028, 2029)
    ]
