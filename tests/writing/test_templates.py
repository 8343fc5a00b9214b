import zipfile

import openpyxl
import pytest

import hybridstor
from hybridstor.model.project.declare import Kind
from hybridstor.model.project.inputs import INPUTS
from hybridstor.writing.inputs.deals import DEALS
from hybridstor.writing.inputs.template_values import TEMPLATES as NAMES
from tests.support.books import BLANK, TEMPLATES, cell_of, nearly, start_cells
from tests.support.quick import slow_except


def contents(path):
    book = openpyxl.load_workbook(path)
    with zipfile.ZipFile(path) as archive:
        parts = sorted(archive.namelist())
    return parts, {
        sheet.title: (list(sheet.values), len(sheet.data_validations), sheet.column_dimensions["C"].width)
        for sheet in book
    }


@pytest.mark.parametrize("name", slow_except(NAMES, "blank"))
def test_the_shipped_templates_are_current(cli, tmp_path, name):
    assert cli("new", name, tmp_path / "new.xlsx").exit_code == 0
    is_current = contents(tmp_path / "new.xlsx") == contents(TEMPLATES / f"{name}.xlsx")
    assert is_current, "run python -m tests.support.regenerate"
    stored, shipped = (start_cells(path) for path in (tmp_path / "new.xlsx", TEMPLATES / f"{name}.xlsx"))
    expected = {address: nearly(value) for address, value in stored.items()}
    assert shipped == expected, "run python -m tests.support.regenerate --figures"


@pytest.mark.slow
def test_a_spanish_start_gives_the_checks_verdict_in_spanish(cli, tmp_path):
    assert cli("new", "standalone_battery", tmp_path / "new.xlsx", "--language", "es").exit_code == 0
    assert {"Aviso", "Warning"} & set(start_cells(tmp_path / "new.xlsx", "Inicio").values()) == {"Aviso"}


@pytest.mark.slow
def test_the_blank_template_has_every_input_with_help_and_validation():
    book = openpyxl.load_workbook(BLANK)
    for key, declared in INPUTS.items():
        cell = cell_of(book, key)
        if declared.kind is Kind.COLUMN:
            assert cell.offset(row=-2).value == declared.help.english
            continue
        assert cell.offset(column=3).value
        assert any(cell.coordinate in rule.sqref for rule in cell.parent.data_validations.dataValidation)


@pytest.mark.parametrize("name", sorted(NAMES.keys() - {"blank", *DEALS}))
def test_a_template_runs_and_says_that_its_year_is_generated(name):
    results = hybridstor.run(hybridstor.load(TEMPLATES / f"{name}.xlsx"))
    assert 0 < results.figures["irr"] < 0.35
    assert any("generated sample" in warning for warning in results.warnings)


@pytest.mark.slow
def test_a_template_saved_by_libreoffice_gives_the_same_figures(calc, tmp_path):
    calc.open(TEMPLATES / "pv_battery.xlsx")
    calc.save(tmp_path / "saved.xlsx")
    saved, shipped = (
        hybridstor.run(hybridstor.load(path)) for path in (tmp_path / "saved.xlsx", TEMPLATES / "pv_battery.xlsx")
    )
    assert saved.figures == pytest.approx(shipped.figures)
