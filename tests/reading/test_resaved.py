"""An input workbook and a report template, saved again by other programs and under other types."""

import subprocess
import zipfile

import openpyxl
import pytest

import hybridstor
from hybridstor.report import Report
from hybridstor.studies.shared.workers import Workers
from tests.support.books import BLANK, SIMPLE_BATTERY, cell_of
from tests.support.calc import require_libreoffice


def by_openpyxl(path, suffix):
    book = openpyxl.load_workbook(path)
    book.template = suffix == "xltx"
    book.save(target := path.with_name(f"again_{path.stem}.{suffix}"))
    return target


def by_libreoffice(path, suffix):
    require_libreoffice()
    folder = path.parent / "again"
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", suffix, "--outdir", folder, path]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    return folder / f"{path.stem}.{suffix}"


@pytest.mark.parametrize(
    ("resaved", "suffix"),
    [
        (by_openpyxl, "xltx"),
        pytest.param(by_libreoffice, "xlsx", marks=pytest.mark.slow),
        pytest.param(by_libreoffice, "xlsm", marks=pytest.mark.slow),
    ],
)
def test_both_mean_what_they_did(tmp_path, simple_prices, resaved, suffix):
    book, template = openpyxl.load_workbook(BLANK), openpyxl.Workbook()
    for key, value in (SIMPLE_BATTERY | {"battery.power_mw": 1000}).items():
        cell_of(book, key).value = value
    cell_of(book, "battery.power_mw").offset(column=1).value = "kW"
    template.active.append(["{{ revenue }}", "For {{ battery.power_mw | 0.0 }} MW"])
    book.save(tmp_path / "book.xlsx")
    template.save(tmp_path / "template.xlsx")

    project = hybridstor.load(resaved(tmp_path / "book.xlsx", suffix), series={"price": simple_prices})
    content, _ = Report(resaved(tmp_path / "template.xlsx", suffix)).filled(project, "book", Workers())
    (report := tmp_path / "report.xlsx").write_bytes(content)
    assert (project.notes, list(openpyxl.load_workbook(report).active.values)) == ((), [(36_500, "For 1.0 MW")])
    with zipfile.ZipFile(report) as archive:
        assert b"spreadsheetml.sheet.main+xml" in archive.read("[Content_Types].xml")
