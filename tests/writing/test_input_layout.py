"""What an input workbook shows, and its Start sheet."""

import zipfile

import openpyxl
import pytest

import hybridstor
from hybridstor.excel.functions import HYBRID_IRR
from hybridstor.language import Voice
from hybridstor.model.project.inputs import CHOICES, INPUT_SHEETS, INPUTS
from hybridstor.reading.coerce import coerce
from hybridstor.writing.inputs.template_values import TEMPLATES as NAMES
from hybridstor.writing.inputs.templates import input_sheets, template_project
from hybridstor.writing.sheets.styles import EDITABLE
from tests.support.books import SIMPLE_BATTERY, TEMPLATES, cell_of, start_cells
from tests.support.quick import slow_except


def sheets_of(name):
    sheets = input_sheets(template_project(name), NAMES[name])
    return [sheet for sheet in sheets if sheet.name in INPUT_SHEETS]


def test_the_stand_alone_battery_shows_at_most_110_rows():
    assert 60 < sum(sheet.extent.rows - len(sheet.folded) for sheet in sheets_of("standalone_battery")) <= 110


@pytest.mark.parametrize("name", slow_except(NAMES, "financed_battery"))
def test_no_value_is_folded_away(name):
    filled = [
        row in sheet.folded
        for sheet in sheets_of(name)
        for block in sheet.blocks
        for row, cells in enumerate(block.cells, block.area.row)
        if block.style.fill == EDITABLE.fill and cells[0] is not None
    ]
    assert filled and not any(filled)


def test_each_choice_is_read_in_either_language():
    for declared in (declared for declared in INPUTS.values() if declared.choices):
        one = declared.item if declared.of_text else declared
        for language in ("en", "es"):
            words = [Voice(language).say(CHOICES[choice]) for choice in declared.choices]
            assert tuple(coerce(one, word.upper(), in_cell=True) for word in words) == declared.choices
            assert len(",".join(words)) <= 255 and not any("," in word for word in words)  # or Excel has no list


@pytest.mark.slow
def test_a_spanish_workbook_has_spanish_choices_and_labelled_tables(cli, tmp_path):
    cli("new", "home_pv", tmp_path / "casa.xlsx", "--language", "es", "--set", "battery.health_by_year=1" + ";0.9" * 14)
    book = openpyxl.load_workbook(tmp_path / "casa.xlsx")
    assert (book.active.title, cell_of(book, "battery.strategy").value) == ("Inicio", "autoconsumo")
    assert hybridstor.load(tmp_path / "casa.xlsx").battery.strategy == "self_consumption"
    second = [cell_of(book, key).offset(row=1) for key in ("battery.health_by_year", "tariff.energy_price_per_kwh")]
    assert [cell.parent.cell(cell.row, 1).value for cell in second] == ["Año 2", "P2"]
    assert cell_of(book, "battery.life_years").row < second[0].row < cell_of(book, "wind.capacity_kw").row


def beside(cells, label):
    return next(cells["B" + address[1:]] for address, text in cells.items() if str(text).startswith(label))


@pytest.mark.slow
def test_start_stores_the_figures_of_what_was_set(cli, tmp_path, simple_prices):
    values = SIMPLE_BATTERY | {"battery.opex_per_kwh_year": 5}
    settings = [f"--set={key}={value}" for key, value in values.items()]
    cli("new", "blank", book := tmp_path / "b.xlsx", *settings, f"--series=price={simple_prices}")
    cells, formulas = start_cells(book), start_cells(book, stored=False)

    def irr(capex, opex):
        return pytest.approx(hybridstor.irr([-1000 * capex, *[36_500 - 1000 * opex] * 4]), abs=1e-6)

    assert beside(cells, "IRR (TIR)") == irr(100, 5)
    assert beside(cells, "NPV") == pytest.approx(31_500 * (1 - 1.1**-4) / 0.1 - 100_000, abs=0.1)
    grid = [cells[address] for address, formula in formulas.items() if "HYBRID_TABLE" in str(formula)]
    assert grid == [irr(capex, opex) for capex in (80, 100, 120) for opex in (4, 5, 6)]
    assert beside(cells, "Market price").startswith("price: from simple.csv (")
    assert not any("generated sample, not" in str(text) for text in cells.values())

    file = openpyxl.load_workbook(book)
    assert b"fullCalcOnLoad" not in zipfile.ZipFile(book).read("xl/workbook.xml")
    links = [cell.hyperlink.location for cell in file["Start"]["A"] if cell.hyperlink]
    targets = [file.defined_names[link].attr_text.replace("$", "") for link in links]
    assert f"Components!{cell_of(file, 'battery.power_mw').coordinate}" in targets
    # A program may pass every sheet.
    assert HYBRID_IRR(*([list(row) for row in sheet.values] for sheet in file)) == irr(100, 5)


def test_the_blank_templates_start_says_what_is_missing():
    cells = start_cells(TEMPLATES / "blank.xlsx")
    assert (beside(cells, "IRR (TIR)"), "price" in beside(cells, "Error")) == ("#VALUE!", True)


@pytest.mark.slow
def test_setting_inputs_keeps_a_templates_scenarios(cli, tmp_path):
    settings = ("workbook.scenario=Low", "afrr.level=0.5", "finance.project_years=2", "debt.tenor_years=2")
    done = cli("new", "financed_battery", book := tmp_path / "b.xlsx", *(f"--set={one}" for one in settings))
    assert "replaces it in every scenario" in done.output
    made, shipped = hybridstor.load(book), hybridstor.load(TEMPLATES / "financed_battery.xlsx")
    assert (made.scenario, made.afrr.level) == ("Low", 0.5)
    for name in ("Base", "Low", "High"):
        assert made.in_scenario(name).curve == shipped.in_scenario(name).curve
    assert made.curve != shipped.curve
