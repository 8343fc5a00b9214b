import re

import openpyxl
import pytest

import hybridstor
from hybridstor import studies
from hybridstor.model.project.inputs import INPUTS
from hybridstor.writing.inputs.presets import PRESETS
from hybridstor.writing.inputs.template_values import TEMPLATES
from hybridstor.writing.inputs.templates import input_sheets, template_project
from hybridstor.writing.reports.memo import memo_template
from hybridstor.writing.results.book import results_workbook
from hybridstor.writing.sheets import language
from tests.support.books import TEMPLATES as FOLDER
from tests.support.books import address_of
from tests.support.quick import slow_except

# Keys, cells, units, sources, fingerprints and words that Spanish shares.
THE_SAME = re.compile(
    r'[^a-zA-Z]*|"?[a-z_]+"?|[a-z_]+\.\w+( = '
    r"[\d.]+)?|\w+![A-Z]+\d+|[A-Z]+\d*|(EUR/)?[kM]Wh?|[Wm°][/C]\w*|\w+/\w+|[0-9a-f]{12}"
    r"|\d+ [hm]|E-82/3000|Total|Justus|Ley \S+|[\w ]+ \(\d{4}\)"
)
RUNS = [
    ("hybrid_plant", "value risk sensitivity size", {"risk.paths": 4}),
    ("wind_battery", "value sweep", {}),
    ("ev_station", "value compare", {"electrolyser.capacity_kw": 30, "fuel_cell.capacity_kw": 9, "size.iterations": 2}),
    ("home_pv", "firm", {}),
]


@pytest.mark.slow
def test_nothing_in_any_template_study_or_memo_is_left_in_english(monkeypatch):
    unknown = set()
    monkeypatch.setattr(language, "_spanish", lambda text: unknown.update(language._translated(text)[1]) or text)
    monkeypatch.setattr("hybridstor.writing.results.book.render", lambda *arguments: b"")
    for name in TEMPLATES:
        for preset in (None, *PRESETS) if name == "blank" else (None,):
            input_sheets(template_project(name, preset, "es"))
    memo_template("es")
    for name, names, inputs in RUNS:
        for study in names.split():
            project = hybridstor.load(
                FOLDER / f"{name}.xlsx", inputs | {"workbook.language": "es", "workbook.study": study}
            )
            results_workbook(project, results := hybridstor.run(project), "libro.xlsx", studies.companions(results))
    assert len(unknown) > len(INPUTS)
    assert [text for text in unknown if not THE_SAME.fullmatch(text)] == []


@pytest.mark.parametrize("name", slow_except(["hybrid_plant", "ev_station"], "ev_station"))
def test_a_spanish_template_is_the_same_project(cli, tmp_path, name):
    cli("new", name, tmp_path / "es.xlsx", "--language", "es")
    spanish, english = hybridstor.load(tmp_path / "es.xlsx"), hybridstor.load(FOLDER / f"{name}.xlsx")
    assert [key for key in INPUTS if spanish.value(key) != english.value(key)] == ["site.name", "workbook.language"]
    assert hybridstor.run(spanish).figures == hybridstor.run(english).figures
    assert not spanish.notes
    assert "Tasa de descuento" in [cell.value for cell in openpyxl.load_workbook(tmp_path / "es.xlsx")["Finance"]["A"]]


@pytest.mark.slow
def test_spanish_results_recalculate_and_leave_the_users_text_alone(cli, calc, tmp_path):
    flags = (
        "--set=workbook.language=es",
        "--set=site.name=Battery",
        "--set=ppa.indexed=sí",
        "--set=debt.repayment=annuity",
    )
    cli("run", FOLDER / "hybrid_plant.xlsx", *flags, "--out", tmp_path / "out.xlsx")
    stored = openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True)
    calc.open(tmp_path / "out.xlsx")
    calc.recalculate()
    summary = {row[0]: row[1] for row in calc.sheet("Resumen")}
    assert (summary["TIR"], summary["VAN"]) == pytest.approx(
        (stored["Resumen"]["B5"].value, stored["Resumen"]["B6"].value)
    )
    assert (next(iter(summary)), summary["WACC"], "REVISAR" in summary.values()) == ("Battery", "n/d", False)
    calc.put(address_of(stored, "pv.capacity_mw"), 1)
    assert "REVISAR" in [row[1] for row in calc.sheet("Resumen")]


def test_numbers_in_a_warning_take_spanish_marks():
    said = language.say("Some load goes unmet in 3 years: 12,345 kWh in all.", "es")
    assert said == "Queda demanda sin cubrir en 3 años: 12.345 kWh en total."
