import openpyxl
import pytest
import xlsxwriter

import hybridstor
from tests.support.books import BLANK, SIMPLE_BATTERY, address_of, cell_of, problems_of


@pytest.fixture
def book():
    """The simple battery, with two days of prices."""
    book = openpyxl.load_workbook(BLANK)
    for key, value in SIMPLE_BATTERY.items():
        cell_of(book, key).value = value
    for hour in range(48):
        book["Prices"].cell(5 + hour, 1, 45_000 + hour / 24)
        book["Prices"].cell(5 + hour, 2, 10 if hour % 24 < 12 else 110)
    return book


@pytest.fixture
def load(book, tmp_path):
    def saved_and_loaded(**options):
        book.save(tmp_path / "book.xlsx")
        return hybridstor.load(tmp_path / "book.xlsx", **options)

    return saved_and_loaded


def revenue(project):
    return hybridstor.dispatch(project)["revenue"].sum()


def test_inserted_rows_columns_notes_and_sheets_do_no_harm(book, load):
    book.copy_worksheet(book["Components"])["C6"] = "#REF!"
    book["Components"].insert_rows(7, 3)
    book["Components"]["B8"] = "Agreed with the supplier in May."
    book["Components"].insert_cols(3)
    book["Components"].insert_cols(1)
    book["Prices"].insert_rows(1, 2)
    book["Prices"]["E20"] = "a note"
    book["Prices"]["A60"] = "Source: OMIE"
    assert revenue(load()) == pytest.approx(200)


def test_every_problem_is_reported_at_once_with_its_cell(book, load):
    keys = ("battery.charge_efficiency", "battery.capex_per_kw", "finance.inflation", "site.export_limit_mw")
    for key, value in zip(keys, (95, "#DIV/0!", "=1/50", "lots"), strict=True):
        cell_of(book, key).value = value
    efficiency, capex, inflation, limit = (f"{address_of(book, key)} ({key}): " for key in keys)
    misspelt = cell_of(book, "battery.power_mw").offset(column=-1)
    misspelt.value = "battery.powr_mw"
    book["Prices"]["B7"] = book["Prices"]["B9"] = None
    assert set(problems_of(load)) == {
        efficiency + "95 is above 1. Did you mean 95%?",
        capex + "the cell shows the error #DIV/0!. Mend its formula, or type a value.",
        inflation + "this formula has no calculated value. Open the workbook in Excel, recalculate it and save it.",
        limit + '"lots" is not a number. Enter the number alone, in MW.',
        f'Components!{misspelt.coordinate}: there is no input "battery.powr_mw". Did you mean battery.power_mw?',
        "Prices!B7: no price for 2023-03-15 02:00; 2 values are missing in all.",
    }


@pytest.mark.parametrize(
    ("cell", "value", "words"),
    [
        ("B10", "#N/A", "Prices!B10 (price): the cell shows the error #N/A"),
        ("B10", "=B9", "Prices!B10 (price): this formula has no calculated value"),
        ("B10", True, "Prices!B10 (price): TRUE is not a number"),
        ("B10", 1e9, "Prices!B10 (price): 1000000000 is outside"),
        ("A10", None, "Prices!A10 (price): the price beside it has no time"),
        ("A17", 45_000, "Prices!B17: 2023-03-15 00:00 has two values"),
        ("A4", "time (Mars/Olympus)", "Prices!A4: there is no time zone"),
    ],
)
def test_a_bad_cell_in_a_series(book, load, cell, value, words):
    book["Prices"][cell] = value
    assert words in "\n".join(problems_of(load))


def test_a_deleted_row_is_a_gap(book, load):
    book["Prices"].delete_rows(8)
    assert problems_of(load) == ["Prices!B8: no price for 2023-03-15 03:00; 1 value is missing in all."]


def test_an_override_replaces_even_a_bad_cell(book, load):
    cell_of(book, "battery.state_of_health").value = "#REF!"
    assert revenue(load(inputs={"battery.state_of_health": "50%"})) == pytest.approx(100)


def test_energy_replaces_duration_in_an_override_and_must_agree_in_the_sheet(book, load):
    assert revenue(load(inputs={"battery.energy_mwh": 3})) == pytest.approx(600)
    cell_of(book, "battery.energy_mwh").value = 3
    assert "Empty one of the two" in problems_of(load)[0]


def test_a_key_stated_twice_must_agree(book, load):
    book["Site"].append(["", "battery.power_mw", 7])
    assert "also stated in Site!" in problems_of(load)[0]


def test_a_deleted_key_is_not_taken_for_a_default(book, load):
    cell_of(book, "battery.capex_per_kwh").offset(column=-1).value = None
    assert "lost its key" in problems_of(load)[0]


def test_a_renamed_sheet_is_not_taken_for_defaults(book, load):
    book["Finance"].title = "Money"
    assert "no sheet named Finance" in problems_of(load)[0]


def test_a_newer_format_is_refused(book, load):
    cell_of(book, "workbook.format_version").value = 99
    assert "Upgrade hybridstor" in problems_of(load)[0]


def test_the_1904_date_system(book, load):
    book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    assert str(hybridstor.dispatch(load()).index[0]) == "2027-03-15 23:00:00+00:00"


@pytest.mark.parametrize(("stored", "accepted"), [(2, True), (0, False)])
def test_a_formula_is_read_only_if_it_was_calculated(tmp_path, simple_prices, stored, accepted):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet, *_ = (book.add_worksheet(name) for name in ("Components", "Site", "Finance"))
        sheet.write_column(0, 0, ["battery.power_mw", "battery.duration_h"])
        sheet.write_formula(0, 1, "=1+1", None, stored)
        sheet.write(1, 1, 1)
    arguments = tmp_path / "book.xlsx", {}, {"price": simple_prices}
    if accepted:
        assert revenue(hybridstor.load(*arguments)) == pytest.approx(73_000)
    else:
        assert "Components!B1" in problems_of(hybridstor.load, *arguments)[0]


@pytest.mark.parametrize("content", [b"", b"time,price", BLANK.read_bytes()[:3000]], ids=["empty", "text", "cut"])
def test_a_file_that_is_no_workbook(tmp_path, content):
    (tmp_path / "book.xlsx").write_bytes(content)
    assert "book.xlsx: this is not an .xlsx" in problems_of(hybridstor.load, tmp_path / "book.xlsx")[0]
