import json
import os
import re
import subprocess
import sys

import numba
import openpyxl
import pytest
from numba.core import event

from hybridstor.cli.compiling import tell_of_compiling
from hybridstor.cli.wildcards import expanded
from tests.support.books import SIMPLE_BATTERY, SIMPLE_DAY, daily, write_series
from tests.support.publishers import marginalpdbc


@pytest.fixture
def book(cli, tmp_path, simple_prices):
    settings = [f"--set={key}={value}" for key, value in SIMPLE_BATTERY.items()]
    assert cli("new", "blank", tmp_path / "book.xlsx", *settings, "--series", f"price={simple_prices}").exit_code == 0
    return tmp_path / "book.xlsx"


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_run_writes_beside_the_book_and_leaves_it_alone(cli, book):
    before = book.read_bytes()
    for _ in range(2):
        done = cli("run", book)
        assert done.exit_code == 0
    assert "36,500" in done.stdout
    assert files_in(book.parent).keys() == {"book.xlsx", "book_results.xlsx"}
    assert book.read_bytes() == before


def test_json_has_the_fixed_shape_and_writes_nothing(cli, book):
    results = json.loads(cli("run", book, "--json", "--set", "finance.discount_rate=").stdout)
    assert results.keys() == {"figures", "tables", "warnings"}
    assert results["figures"]["npv"] is None
    assert results["tables"]["cash_flow"][1]["project_cash_flow"] == pytest.approx(36_500)
    assert results["tables"]["dispatch"][0]["time_utc"] == "2023-01-01T00:00:00Z"
    assert files_in(book.parent).keys() == {"book.xlsx"}


@pytest.mark.parametrize(
    ("flags", "sheet"),
    [
        (["--study", "dispatch"], "Dispatch"),
        (["--vary", "battery.power_mw=0:2:1"], "Sweep"),
        (["--vary", "battery.grid_charging=yes,no", "--vary", "finance.discount_rate=5%,7%"], "Sweep"),
    ],
)
def test_each_study_writes_a_workbook(cli, book, flags, sheet):
    assert cli("run", book, *flags).exit_code == 0
    assert sheet in openpyxl.load_workbook(book.with_name("book_results.xlsx"), read_only=True).sheetnames


def test_bad_input_exits_with_2_reports_everything_and_writes_nothing(cli, book, tmp_path):
    short = write_series(tmp_path / "short.csv", daily(SIMPLE_DAY, 3))
    before = files_in(tmp_path)
    done = cli(
        "run", book, "--set=battery.powr_mw=1", "--set=finance.inflation=2", "--set=x", f"--series=price={short}"
    )
    assert done.exit_code == 2
    for words in ("battery.power_mw?", "Did you mean 2%?", "KEY=VALUE", "short.csv, line 73"):
        assert words in done.stderr
    assert files_in(tmp_path) == before


def test_a_spanish_workbook_is_made_and_run_in_spanish(cli, tmp_path, simple_prices):
    book = tmp_path / "libro.xlsx"
    settings = [f"--set={key}={value}" for key, value in SIMPLE_BATTERY.items()]
    made = cli("new", "blank", book, "--language=es", *settings, f"--series=price={simple_prices}")
    assert made.stdout.endswith(f"Se ha escrito {book}\n")
    done = cli("run", book, "--set=finance.discount_rate=")
    assert "8.760 " in done.stdout.splitlines()[0]
    assert "36.500" in done.stdout
    assert done.stdout.endswith(f"Se ha escrito {tmp_path / 'libro_results.xlsx'}\n")
    assert {line.partition(":")[0] for line in done.stderr.splitlines()} == {"Aviso"}


@pytest.mark.slow
@pytest.mark.parametrize("command", ["run", "report", "train"])
@pytest.mark.parametrize("also", [[], ["--set=finance.inflation=2"]], ids=["a good workbook", "a bad one"])
def test_problems_found_before_reading_are_said_in_the_workbooks_language(cli, tmp_path, command, also):
    cli("new", "pv_battery", tmp_path / "libro.xlsx", "--language=es")
    done = cli(command, tmp_path / "libro.xlsx", "--set=x", *also)
    problems = done.stderr.splitlines()
    assert (done.exit_code, problems[0]) == (2, '--set: "x" no tiene la forma CLAVE=VALOR.')
    assert ["¿Quería decir 2%?" in problem for problem in problems[1:]] == [True for _ in also]


def test_the_systems_language_serves_only_where_there_is_no_workbook(cli, book, simple_prices, monkeypatch):
    monkeypatch.setenv("LANGUAGE", "es_ES:en")
    assert "no existe" in cli("run", book.with_name("missing.xlsx")).stderr
    assert "8.760 " in cli("series", simple_prices).stderr
    assert "Se ha escrito" in cli("run", book.parent, "--out", book.with_name("all.xlsx")).stdout
    assert "Wrote" in cli("run", book).stdout


def test_new_refuses_in_the_language_asked_for(cli, tmp_path):
    assert "¿Quería decir blank?" in cli("new", "blanc", tmp_path / "libro.xlsx", "--language=es").stderr
    assert cli("new", "blank", tmp_path / "livre.xlsx", "--language=fr").exit_code == 2


def test_no_file_of_the_users_is_replaced(cli, book, tmp_path):
    other = tmp_path / "other.xlsx"
    other.write_bytes(book.read_bytes())
    before = files_in(tmp_path)
    for command in (["run", book, "--out", book], ["run", book, "--out", other], ["new", "blank", other]):
        assert cli(*command).exit_code == 2
    assert files_in(tmp_path) == before


@pytest.mark.parametrize(
    "command", [pytest.param(["run"], marks=pytest.mark.slow), ["report", "--set=risk.paths=2"]], ids=["run", "report"]
)
@pytest.mark.parametrize(
    ("step", "failure", "status", "words"),
    [
        ("fsync", OSError(28, "No space left on device"), 2, "No space left"),
        ("replace", PermissionError(13, "Access is denied"), 2, "If Office has it open"),
        ("fsync", KeyboardInterrupt(), 130, "No file was changed"),
    ],
    ids=["a full disk", "open in Excel", "an interrupt"],
)
def test_a_failure_while_saving_leaves_the_earlier_file_whole(
    cli, book, monkeypatch, command, step, failure, status, words
):
    def fail(*arguments):
        raise failure

    assert cli(*command, book).exit_code == 0
    before = files_in(book.parent)
    monkeypatch.setattr(os, step, fail)
    done = cli(*command, book, "--set", "battery.power_mw=2")
    assert (done.exit_code, words in done.stderr) == (status, True)
    assert files_in(book.parent) == before


@pytest.mark.slow
def test_new_takes_wildcards_and_says_what_stops_a_valuation(cli, tmp_path):
    for day in ("2024-01-01", "2024-01-02"):
        (tmp_path / f"{day}.1").write_text(marginalpdbc(day))
    (tmp_path / "notes.txt").write_text("From OMIE")
    done = cli("new", "standalone_battery", tmp_path / "a.xlsx", "--series", f"price={tmp_path / '*.1'}")
    assert (done.exit_code, "48 steps" in done.stdout) == (0, True)
    assert re.search("It cannot be valued yet. Prices!B52: .* 2.00 days, .* takes any span.", done.stderr)
    assert cli("new", "blank", tmp_path / "b.xlsx").stderr == ""


@pytest.mark.slow
def test_new_warns_of_a_setting_that_has_no_effect(cli, tmp_path):
    done = cli("new", "standalone_battery", tmp_path / "a.xlsx", "--set", "wind.capex_per_kw=900")
    assert re.search(r"wind.capex_per_kw.* no effect", done.stderr), done.stderr


def test_compiling_is_announced_once(capsys):
    notice = tell_of_compiling()
    try:
        assert capsys.readouterr().err == ""
        for _ in range(2):
            numba.njit("float64(float64)")(lambda value: value)
    finally:
        event.unregister("numba:compile", notice)
    assert capsys.readouterr().err.count("Compiling the solvers") == 1


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "hybridstor", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"babel", "numba", "pandas", "scipy", "pvlib"}


def test_on_windows_only_stars_and_question_marks_are_wild(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("YEAR", "2025")
    for name in ("a [v2].xlsx", "a 2.xlsx", "a $YEAR.xlsx", "b 2025.csv"):
        (tmp_path / name).touch()
    as_typed = ["a [v2].xlsx", "a [12].xlsx", "a $YEAR.xlsx", "c*.csv", "--set=tax.rate=25%"]
    assert list(expanded(as_typed)) == as_typed
    assert list(expanded(["a [v?].*", "*2.xlsx", "b $YEAR.csv"])) == ["a [v2].xlsx", "a 2.xlsx", "b 2025.csv"]
