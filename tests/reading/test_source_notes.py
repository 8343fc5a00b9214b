"""What a workbook remembers of the files that its series came from."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import openpyxl
import pytest

import hybridstor
from hybridstor.reading.project import Changes, read_content
from hybridstor.reading.series.candidate import Options
from hybridstor.reading.series.choice import Files
from hybridstor.studies.shared.severity import Severity, severity_of
from hybridstor.writing.inputs.templates import input_workbook
from tests.reading.test_deal_files import FORMATS, SPRING, values_for
from tests.support.books import BLANK, write_series
from tests.support.publishers import esios, esios_rows, marginalpdbc, marginalpibc, pvgis

NINJA = '# Renewables.ninja PV (Point API)\n# {"params": {"capacity": "1"}}\ntime,local_time,electricity\n' + "".join(
    f"2019-01-01 {hour:02}:00,2019-01-01 {hour + 1:02}:00,0.{hour}\n" for hour in range(9)
)
IN_KW = "time,pv (kW)\n" + "".join(f"2024-01-01 {hour:02}:00,{hour * 100}\n" for hour in range(24))


@pytest.fixture
def imported(tmp_path):
    """The path of a workbook with these texts as its series, each from a file that has its name."""

    def write(inputs, **texts):
        for name, text in texts.items():
            (tmp_path / f"{name}.txt").write_text(text, encoding="utf-8")
        project = hybridstor.load(BLANK, inputs, {name: tmp_path / f"{name}.txt" for name in texts})
        (tmp_path / "book.xlsx").write_bytes(input_workbook(project))
        return tmp_path / "book.xlsx"

    return write


def described(book, name):
    return str(hybridstor.load(book).series[name].describe("UTC"))


@pytest.mark.parametrize("language", ["en", pytest.param("es", marks=pytest.mark.slow)])
def test_a_series_names_its_files_until_one_of_its_values_is_changed(imported, language):
    book = imported({"workbook.language": language}, price=marginalpdbc("2024-01-01"))
    assert re.fullmatch(r"price.txt \(OMIE marginalpdbc, .*, imported into Prices!B4", described(book, "price"))
    edited = openpyxl.load_workbook(book)
    edited["Prices"]["B9"].value += 0.01
    edited.save(book)
    assert "price.txt" not in described(book, "price")


def test_the_checksum_follows_the_times_but_not_the_digits_that_a_spreadsheet_drops(project_of, tmp_path):
    values = np.random.default_rng(0).uniform(-10, 300, 8760)
    series = project_of({}, price=values).series["price"]
    assert replace(series, values=np.array([float(f"{value:.15g}") for value in values])).checksum == series.checksum
    later = project_of({}, price=write_series(tmp_path / "later.csv", values, "2023-01-01 01:00")).series["price"]
    assert later.checksum != series.checksum


@pytest.mark.slow
def test_spains_prices_are_remarked_on_once_the_site_is_moved_to_portugal(imported):
    book = imported({}, price=marginalpdbc("2024-01-01"))
    assert not hybridstor.load(book).notes
    (note,) = hybridstor.load(book, {"market.zone": "portugal"}).notes
    assert str(note).endswith("those of Spain, and the zone wanted is Portugal. Import them again.")
    assert severity_of(note) == Severity.UNSOUND


@pytest.mark.slow
def test_the_size_that_an_import_divided_by_is_not_called_idle_and_another_is(imported):
    book = imported(
        {"pv.capacity_mw": 1, "pv.series_capacity_mw": 2.5},
        price=marginalpdbc("2024-01-01"),
        pv=IN_KW,
    )

    def idle(inputs):
        warnings = hybridstor.run(hybridstor.load(book, inputs), "dispatch").warnings
        return [warning for warning in warnings if "pv.series_capacity_mw" in warning]

    assert idle({}) == []
    assert "imported as the output of a plant of 2.5 MW" in idle({"pv.series_capacity_mw": 5})[0]


@pytest.mark.slow
@pytest.mark.parametrize("language", ["en", "es"])
def test_a_note_that_names_a_publisher_does_not_make_the_sheet_look_like_its_file(tmp_path, language):
    day = "2025-03-29"  # the first of SPRING
    texts = [NINJA, pvgis(), esios(esios_rows(2130, [3] * 96, day)), marginalpibc(day)]
    texts += [write(SPRING, values_for(SPRING)) for write, _, _ in FORMATS if not isinstance(write, partial)]
    (file := tmp_path / "file").write_text(marginalpdbc(day))
    project = hybridstor.load(BLANK, {"workbook.language": language}, {"price": file})
    options = Options(capacities_mw=dict.fromkeys(("pv", "wind"), (0.1, None)))
    for text in texts:
        file.write_text(text, encoding="utf-8")
        files = Files([file], [])
        given = {name: files.series(name, options, []) for name in files.names or ["pv"]}
        found = read_content("book.xlsx", input_workbook(project.with_series(**given)), Changes())
        assert (found.series.keys(), found.notes) == ({"price", *given}, ())
        for name, series in given.items():
            assert found.series[name].imported_from.startswith("file (")
            assert found.series[name].timeline == series.timeline
            np.testing.assert_allclose(found.series[name].values, series.values, rtol=1e-12)
