"""Workbooks edited as analysts edit them. Most edits are made to the sheets' rows, which is quick."""

from copy import deepcopy
from functools import cache

import openpyxl
import pytest

import hybridstor
from hybridstor.language import Voice
from hybridstor.reading.grid import Grid
from hybridstor.reading.project import Changes, read_project
from hybridstor.reading.workbook import read_sheets
from hybridstor.writing.inputs.templates import input_workbook, template_project
from tests.support.books import BLANK, ROOT, SIMPLE_BATTERY, address_of, cell_of, problems_of

LABEL, KEY, VALUE, UNIT, IF_EMPTY, HELP = range(-2, 4)


@cache
def blank_rows(language, units):
    project = template_project("blank", None, language).with_values({"workbook.units": units}, "test")
    return {grid.name: grid.rows for grid in read_sheets("", input_workbook(project)).grids}


class Book:
    def __init__(self, language="en", units="mw"):
        self.sheets = deepcopy(blank_rows(language, units))
        self.sheets["Prices"][4:] = [[45_000 + hour / 24, 10.0 + hour] for hour in range(24)]

    def find(self, key):
        """Its value's sheet, row and column."""
        for name, rows in self.sheets.items():
            for row, cells in enumerate(rows):
                if key in cells:
                    return (name, row, 2) if cells.index(key) == 1 else (name, row + 1, cells.index(key))
        raise KeyError(key)

    def put(self, key, cell, across=0, down=0):
        name, row, column = self.find(key)
        rows = self.sheets[name]
        rows += [[""] * 6 for _ in range(row + down + 1 - len(rows))]
        rows[row + down][column + across] = cell
        return f"{name}!{'ABCDEF'[column + across]}{row + down + 1}"

    def read(self):
        return read_project([Grid(name, rows) for name, rows in self.sheets.items()], Changes())

    def notes(self):
        return [Voice().say(note) for note in self.read().notes]


@pytest.fixture
def book():
    return Book()


@pytest.mark.parametrize(
    ("key", "typed", "unit", "expected"),
    [
        ("site.export_limit_mw", 5000.0, "kW", 5),
        ("site.export_limit_mw", 5e6, "W", 5),
        ("site.export_limit_mw", 5.0, "MW (AC)", 5),
        ("site.export_limit_mw", 5.0, "", 5),
        ("market.injection_toll_per_mwh", 0.0005, "EUR/kWh", 0.5),
        ("market.injection_toll_per_mwh", "0,05", "céntimos de euro por kWh", 0.5),
        ("battery.capex_per_kwh", 210.0, "k€/MWh", 210),
        ("pv.capex_per_kw", 0.6, "M€/MWp", 600),
        ("pv.capex_per_kw", 0.6, "€/Wp", 600),
        ("pv.opex_per_kw_year", 12.0, "€/(kW·año)", 12),
        ("pv.opex_per_kw_year", 1.0, "EUR/kW-mes", 12),
        ("tax.loss_allowance", 700.0, "miles de euros", 700_000),
        ("battery.life_years", 180.0, "months", 15),
        ("battery.life_years", 15.0, "anos", 15),
        ("debt.reserve_months", 0.5, "años", 6),
        ("data.fill_gaps_h", 90.0, "min", 1.5),
        ("finance.inflation", 0.02, "% anual", 0.02),
        ("battery.charge_efficiency", 0.9, "p.u.", 0.9),
        ("irr_table.powers_mw", "500; 1500", "kW", (0.5, 1.5)),
        ("battery.max_cycles_per_year", 300.0, "cycles", 300),
    ],
)
def test_a_changed_unit_is_honoured(book, key, typed, unit, expected):
    book.put(key, typed)
    book.put(key, unit, UNIT)
    project = book.read()
    assert (project.value(key), project.notes) == (expected, ())


@pytest.mark.parametrize(
    ("key", "unit"),
    [
        ("site.export_limit_mw", "MVA"),
        ("site.export_limit_mw", "%"),
        ("site.export_limit_mw", "MW (x1000)"),
        ("battery.capex_per_kwh", "EUR/kW"),
        ("battery.capex_per_kwh", "USD/kWh"),
        ("pv.opex_per_kw_year", "EUR/MWh"),
        ("finance.inflation", "%/month"),
        ("battery.life_years", "cycles"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_refused_if_there_is_a_value(book, key, unit):
    place = book.put(key, unit, UNIT)
    assert book.notes() == []
    book.put(key, 1.0)
    assert problems_of(book.read)[0].startswith(f'{place} ({key}): the unit "{unit}" cannot be converted')


def test_months_must_make_whole_years(book):
    place = book.put("battery.life_years", 18.0)
    book.put("battery.life_years", "meses", UNIT)
    assert problems_of(book.read) == [f"{place} (battery.life_years): in years, 1.5 is not a whole number."]


@pytest.mark.parametrize(("units", "old", "new", "expected"), [("mw", "mw", "kw", 0.04), ("kw", "kw", "mw", 40)])
def test_a_respelt_key_outweighs_the_unit_left_beside_it(units, old, new, expected):
    book = Book(units=units)
    book.put(f"site.export_limit_{old}", 40.0)
    place = book.put(f"site.export_limit_{old}", f"site.export_limit_{new}", KEY)
    assert book.read().site.export_limit_mw == expected
    assert book.notes()[0].startswith(place.replace("!B", "!D"))


def test_a_kw_workbook_takes_mw_in_a_unit_cell():
    book = Book("es", "kw")
    book.put("site.export_limit_kw", 2.0)
    book.put("site.export_limit_kw", "MW", UNIT)
    assert book.read().site.export_limit_mw == 2


def test_the_unit_in_a_tables_title(book):
    key = "tariff.energy_price_per_mwh"
    book.put(key, 0.12)
    book.put(key, "Energía (€/kWh)", down=-3)
    assert book.read().value(key) == (120,)
    place = book.put(key, "Energy, EUR/kW", down=-3)
    assert problems_of(book.read)[0].startswith(place)


def test_the_unit_above_a_series(book):
    book.sheets["Prices"][2][1] = "c€/kWh"
    assert book.read().series["price"].values[0] == 100
    book.sheets["Prices"][3][1] = "price (EUR/kWh)"
    assert "Prices!B3 (price): the header below states another unit" in problems_of(book.read)[0]
    book.sheets["Prices"][3][1] = "price"
    book.sheets["Prices"][2][1] = "k€/MWh"
    assert book.read().series["price"].values[0] == 10_000
    book.sheets["Prices"][2][1] = "m€/kWh"
    assert 'Prices!B3 (price): the unit "m€/kWh" cannot' in " ".join(problems_of(book.read))
    book.sheets["Prices"][2][1] = "pesetas"
    assert book.notes() == ['Prices!B3 (price): "pesetas" is not a unit that is known, and changes nothing.']


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("units", ["mw", "kw"])
def test_a_template_holds_nothing_that_passes_for_an_edit(language, units):
    assert Book(language, units).notes() == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests/fixtures/format_1").glob("*_*.xlsx")), ids=lambda path: path.stem
)
def test_nor_does_a_released_one(path):
    assert hybridstor.load(path).notes == ()


def insert_column(book, at, cells):
    for row, others in enumerate(book.sheets["Site"]):
        others.insert(at, cells.get(row, ""))


@pytest.mark.parametrize("at", [0, 2, 3, 6])
def test_a_second_column_headed_value_is_an_error(book, at):
    insert_column(book, at, {3: "Valor"})
    assert "more than one column is headed" in problems_of(book.read)[0]


def test_the_users_own_columns_and_tables_are_ignored(book):
    row = book.find("site.export_limit_mw")[1]
    book.put("site.export_limit_mw", 5.0)
    for cells in ({3: "Unit", row: "kW"}, {3: "Value", row: 7.0}, {3: "Offer"}, {}):
        insert_column(book, 6, cells)
    insert_column(book, 3, {3: "Value (low)", row: 3.0, row + 1: 3.0})
    assert (book.read().site.export_limit_mw, book.notes()) == (5, [])


def test_columns_in_another_order(book):
    book.put("site.export_limit_mw", 500.0)
    book.put("site.export_limit_mw", "kW", UNIT)
    book.sheets["Site"] = [cells[::-1] for cells in book.sheets["Site"]]
    assert (book.read().site.export_limit_mw, book.notes()) == (0.5, [])


def test_a_table_below_has_its_own_columns(book):
    prices = book.sheets["Prices"]
    book.sheets = {"Prices": prices, "Site": [["Key", "Value"], ["site.latitude", 40.0], ["Key", "Old", "Value"]]}
    book.sheets["Site"].append(["site.export_limit_mw", 1.0, 2.0])
    assert book.read().site.export_limit_mw == 2


def test_a_renamed_value_header_beside_an_inserted_column(book):
    book.sheets["Site"][3][2] = "Base"
    assert book.notes() == []
    insert_column(book, 2, {3: "Offer"})
    assert book.notes() == ["Site!C4: no column is headed Value, so the values were taken from this one."]


@pytest.mark.parametrize("across", [LABEL, KEY, UNIT, IF_EMPTY, HELP])
@pytest.mark.parametrize(
    ("key", "typed"),
    [
        ("battery.charge_efficiency", 0.95),
        ("battery.charge_efficiency", "95 %"),
        ("battery.grid_charging", "no"),
        ("market.zone", "portugal"),
        ("site.timezone", "Europe/Lisbon"),
    ],
)
def test_a_value_typed_beside_its_cell_is_named(book, key, typed, across):
    place = book.put(key, typed, across)
    (note,) = book.notes()
    assert note.startswith(place)
    assert "not used" in note


def test_a_value_typed_in_an_inserted_column(book):
    row = book.find("site.export_limit_mw")[1]
    insert_column(book, 3, {row: 5.0})
    assert book.notes() == [
        f"Site!D{row + 1} (site.export_limit_mw): 5 is not used. If it is the value, move it to Site!C{row + 1}."
    ]


@pytest.mark.parametrize(
    ("key", "across", "down"), [("tax.from_year", -1, 0), ("tax.rate_by_year", 1, 2), ("tax.rate_by_year", 0, -2)]
)
def test_a_value_just_outside_a_tables_column_is_named(book, key, across, down):
    place = book.put(key, 0.25, across, down)
    assert [note.partition(" ")[0] for note in book.notes()] == [place]


def test_a_column_pasted_over_its_key(book):
    book.put("prices.spread_by_year", 0.9)
    place = book.put("prices.spread_by_year", 1.0, down=-1)
    assert problems_of(book.read) == [f"{place}: this input has lost its key. Copy it back from a new template."]


def test_a_note_does_not_cut_a_column_short_and_a_total_is_named(book):
    for down, level in enumerate([1.0, "90%", 0.8]):
        place = book.put("prices.level_by_year", level, down=down)
    book.put("prices.level_by_year", "omip.pt", 3, 1)
    assert (book.read().prices.level_by_year, book.notes()) == ((1, 0.9, 0.8), [])
    book.put("prices.level_by_year", "Media", -2, 2)
    assert book.notes()[0].startswith(place)


def test_a_row_pushed_aside_by_an_inserted_cell(book):
    book.put("site.export_limit_mw", 5.0)
    row = book.find("site.export_limit_mw")[1]
    book.sheets["Site"][row].insert(0, "")
    assert book.notes() == [f"Site!C{row + 1}: site.export_limit_mw is outside the column of keys, and is not read."]


@pytest.mark.parametrize(
    ("typed", "expected"),
    [("0,05", (0.05,)), ("10,20,40", (10, 20, 40)), ("1, 5", (1, 5)), ("1,5;", (1.5,)), ("0,5; 2", (0.5, 2))],
)
def test_commas_in_a_list(book, typed, expected):
    book.put("irr_table.durations_h", typed)
    assert (book.read().irr_table.durations_h, book.notes()) == (expected, [])


@pytest.mark.parametrize("typed", ["2,05", "1,000", "0,5, 1,5"])
def test_commas_that_could_mean_either(book, typed):
    book.put("irr_table.durations_h", typed)
    assert "a comma could be a decimal mark" in problems_of(book.read)[0]


@pytest.mark.parametrize(("typed", "expected"), [("10,20", (10, 20)), ("2,4", (2, 4)), ("0,5", (0, 5))])
def test_two_numbers_stay_a_list_with_a_warning(book, typed, expected):
    book.put("irr_table.powers_mw", typed)
    assert book.read().irr_table.powers_mw == expected
    assert "read as two values" in book.notes()[0]


def test_merged_and_hidden_cells(tmp_path, simple_prices):
    book = openpyxl.load_workbook(BLANK)
    for key, value in (SIMPLE_BATTERY | {"battery.charge_efficiency": 0.9}).items():
        cell_of(book, key).value = value
    first, second = (cell_of(book, f"battery.{way}_efficiency") for way in ("charge", "discharge"))
    place = address_of(book, "battery.discharge_efficiency")
    book["Components"].merge_cells(f"{first.coordinate}:{second.coordinate}")
    book["Components"].row_dimensions[first.row].hidden = True
    book.save(tmp_path / "book.xlsx")
    project = hybridstor.load(tmp_path / "book.xlsx", series={"price": simple_prices})
    assert project.battery.charge_efficiency == 0.9
    assert Voice().say(project.notes[0]).startswith(f"{place} (battery.discharge_efficiency): it is merged with")
