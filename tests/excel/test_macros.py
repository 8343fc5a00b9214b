"""The buttons that check the open workbook or run a study in it, and what every press has in common."""

import json
from decimal import Decimal
from types import SimpleNamespace

import openpyxl
import pytest

from hybridstor.excel.addin.xlam import _our_module
from hybridstor.excel.functions import HYBRID_CHECK
from hybridstor.reading.open_book import read_range
from hybridstor.writing.inputs.templates import input_workbook
from tests.support.books import SIMPLE_DAY, TEMPLATES, address_of, cell_of, daily, ranges_of, write_series
from tests.support.buttons import BOOK, contents, pressed
from tests.support.excel_double import as_macos_delivers, as_windows_delivers, open_book
from tests.support.publishers import marginalpdbc
from tests.support.quick import slow_except
from tests.support.scenarios import put_series, saved, with_three_scenarios

pytestmark = pytest.mark.usefixtures("one_excel")


@pytest.mark.slow
def test_run_writes_the_results_workbooks_layout_and_formulas_that_recalculate(book, cli, calc, tmp_path):
    file = book.impl.my_file
    cell_of(file, "site.name").value = "=1+1"
    cell_of(file, "site.name").data_type = "s"
    before = {sheet.title: contents(sheet) for sheet in file}
    assert pressed("run", book) is None
    assert {name: contents(file[name]) for name in before} == before
    assert (file["Summary"]["A1"].value, file["Summary"]["A1"].data_type) == ("=1+1", "s")
    assert "hybridstor: Writing the results 100%" in book.app.impl.my_statuses
    assert book.impl.my_active.name == "Summary"
    charts = book.sheets["Charts"].impl.my_charts
    assert [series.axis_group for series in charts[0].series] == ["primary", "primary", "secondary", "secondary"]
    assert [chart.my_source.shape for chart in charts] == [(168, 4), (12, 1), (2, 16)]
    assert book.app.impl.my_macros
    for name, *arguments in book.app.impl.my_macros:
        header = _our_module().partition(f"Public Sub {name}(")[2].partition(")")[0]
        assert header.count("ByVal") == len(arguments)

    done = cli("run", BOOK, "--set=site.name==1+1", "--json", "--out", tmp_path / "out.xlsx")
    theirs = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert file.sheetnames[len(before) :] == theirs.sheetnames
    for name in set(theirs.sheetnames) - {"Inputs used"}:
        ours, expected = (
            {at: v for at, v in contents(one[name], 200).items() if "$G$" not in str(v) and "$H$" not in str(v)}
            for one in (file, theirs)
        )
        assert ours == pytest.approx(expected), name

    file.save(tmp_path / "open.xlsx")
    calc.open(tmp_path / "open.xlsx")
    calc.recalculate()
    assert calc.get("Summary!B5") == [[pytest.approx(json.loads(done.stdout)["figures"]["irr"])]]
    for cell, value in ((address_of(file, "battery.capex_per_kwh"), 100), ("Prices!B100", 999)):
        assert "CHECK" not in [row[1] for row in calc.sheet("Summary")]
        earlier = calc.formula(cell)
        calc.put(cell, value)
        assert "CHECK" in [row[1] for row in calc.sheet("Summary")]
        calc.put(cell, earlier)


@pytest.mark.slow
def test_running_again_updates_in_place_and_spares_what_is_the_users(book):
    file = book.impl.my_file
    file.create_sheet("cash flow")["A1"] = "mine"
    pressed("run", book)
    file["Summary"].title = "Resumen"
    file["Resumen"]["H2"] = "a note beside the results"
    sheets, cash_flow = list(file), file["Cash flow (hybridstor 1)"]
    assert cash_flow["S4"].value == 15

    cell_of(file, "battery.life_years").value = 10
    assert pressed("irr_table", book) is None
    assert list(file) == sheets
    assert book.impl.my_active.name == "IRR table"
    assert contents(file["cash flow"]) == {"A1": "mine"}
    assert (cash_flow["N4"].value, cash_flow["O4"].value) == (10, None)
    assert file["Resumen"]["B5"].value.startswith("='Cash flow (hybridstor 1)'!")
    assert file["Resumen"]["H2"].value == "a note beside the results"
    assert len(book.sheets["Charts"].charts) == 3

    cash_flow["P7"], cell_of(file, "battery.life_years").value = "in the way", 20
    assert "'Cash flow (hybridstor 1)'!P7: the results now need this cell" in pressed("run", book)
    assert (cash_flow["P7"].value, cash_flow["N4"].value) == ("in the way", 10)

    file.remove(cash_flow)
    assert pressed("run", book) is None
    assert file["Cash flow (hybridstor 1)"]["X4"].value == 20


@pytest.mark.parametrize("delivery", [as_windows_delivers, as_macos_delivers])
@pytest.mark.parametrize("control", slow_except(["check", "run"], "run"))
def test_an_error_cell_is_named_and_nothing_is_written(delivery, control):
    book = open_book(BOOK, delivery=delivery)
    file, names = book.impl.my_file, book.sheet_names
    cell_of(file, "battery.capex_per_kwh").value = "#N/A"
    cell_of(file, "workbook.language").value = "es"
    message = pressed(control, book)
    assert "la celda muestra" in message
    assert message.startswith(f"No se ha podido hacer:\n{address_of(file, 'battery.capex_per_kwh')} (battery.capex")
    assert book.sheet_names == names


@pytest.mark.slow
def test_the_status_bar_keeps_saying_how_long_a_study_will_take(book, monkeypatch):
    monkeypatch.setattr("hybridstor.studies.shared.pace._LONG_S", 1e-9)
    cell_of(book.impl.my_file, "risk.paths").value = 4
    pressed("risk", book)
    assert "hybridstor: Solving 75%. This will take about 1 minute." in book.app.impl.my_statuses


@pytest.mark.slow
def test_run_draws_the_revenue_stack_in_the_open_workbook(book):
    cell_of(book.impl.my_file, "capacity.price_per_kw_year").value = 10
    assert pressed("run", book) is None
    by_year, by_month = book.sheets["Revenue stack"].impl.my_charts
    assert len(by_year.series) == len(by_month.series) == 3


def test_check_lists_warnings(book):
    assert "generated sample" in pressed("check", book)


@pytest.mark.slow
def test_a_spanish_excel_speaks_spanish_until_a_workbook_says_otherwise(book):
    assert pressed("check", book, "es").startswith("No errors, but note:\nThe price series")
    assert book.app.impl.my_statuses[0] == "hybridstor: Leyendo los datos"
    book.impl.my_file["Site"].title = "Hoja1"
    assert pressed("check", book, "es").startswith(f"No se ha podido hacer:\n{BOOK.name}: no hay ")


@pytest.mark.slow
def test_a_spanish_workbook_hears_spanish_in_an_english_excel(book, tmp_path):
    cell_of(book.impl.my_file, "workbook.language").value = "es"
    assert pressed("check", book).startswith("No hay errores, pero tenga en cuenta:\nLa serie price")
    assert pressed("download.pvgis", book).endswith("rellene antes la latitud y la longitud del emplazamiento.")
    (tmp_path / "day").write_text(marginalpdbc("2024-10-26"))
    book.app.impl.my_replies += [str(tmp_path / "day"), "yes"]
    assert pressed("import_data", book).endswith("y no se puede deshacer.")
    assert book.impl.my_file["Prices"]["D5"].value.startswith("price: de day (OMIE marginalpdbc, España, en EUR")


@pytest.mark.slow
def test_a_failure_while_writing_restores_excel_and_leaves_no_half_results(book):
    def fail(page):
        if page.name == "IRR table":
            raise OSError("Excel is busy")

    book.app.impl.my_before_write = fail
    assert "Excel is busy" in pressed("run", book)
    assert contents(book.impl.my_file["Summary"]) == {}


def test_currency_cells_are_read_unrounded():
    cells = SimpleNamespace(raw_value=((Decimal("0.1235"), 1.0),), api=SimpleNamespace(Value2=((0.123456, 1.0),)))
    vars(cells).update(row=3, column=2, sheet=SimpleNamespace(name="Prices"))
    assert read_range(cells, False).rows == ((0.123456, 1.0),)


@pytest.mark.parametrize("study", slow_except(["size", "sensitivity", "risk", "firm.size"], "risk"))
def test_a_study_writes_its_own_sheets_and_changes_no_input(study):
    book = open_book(TEMPLATES / "wind_pv.xlsx")
    file, name = book.impl.my_file, study.partition(".")[0].title()
    cell_of(file, "size.first_values").value = "0; 20"
    cell_of(file, "risk.paths").value = 4
    before = {sheet.title: contents(sheet) for sheet in file}
    assert pressed(study, book) is None
    assert file.sheetnames[len(before) :] == [name, f"{name} data", f"{name} inputs"]
    assert {title: contents(file[title]) for title in before} == before
    assert file[name]["A3"].value.startswith(f"=IF(SUM('{name} inputs'!")
    assert len(book.sheets[name].charts) > 0


@pytest.mark.slow
def test_the_scenarios_sheet_stands_beside_compares_and_knows_when_it_is_stale(calc, tmp_path):
    book = open_book(saved(with_three_scenarios(), tmp_path))
    file = book.impl.my_file
    assert (pressed("compare", book), pressed("scenarios", book)) == (None, None)
    assert {"Scenarios", "Cases", "Cases data", "Cases inputs"} <= set(file.sheetnames)
    assert [cell.value for cell in file["Cases"][6][1:5]] == ["Base", "Low", "High", "Lender"]
    assert len(book.sheets["Cases"].charts) == 3
    calc.open(saved(file, tmp_path, "open.xlsx"))
    calc.recalculate()
    unfilled, table = cell_of(file, "battery.life_years"), cell_of(file, "prices.level_by_year")
    lenders = next(cell for cell in file["Site"][table.row - 1] if str(cell.value).endswith("(Lender)"))
    edits = (f"Components!D{unfilled.row}", "Components!D4", f"Site!{lenders.offset(row=2).coordinate}", "Prices!C99")
    for cell in edits:
        assert calc.text("Cases!A3") == "Values for the inputs as run."
        earlier = calc.formula(cell)
        calc.put(cell, 7)
        assert calc.text("Cases!A3").startswith("Out of date"), cell
        calc.put(cell, earlier)


def test_the_scenarios_and_backtest_buttons_say_what_they_lack(book):
    assert "insert a column between Value and Unit" in pressed("scenarios", book)
    assert "On the Prices sheet, head two empty columns" in pressed("backtest", book)


@pytest.mark.slow
def test_the_backtest_button_writes_its_sheet(book):
    file = book.impl.my_file
    put_series(file["Prices"], 7, "price_history", daily(SIMPLE_DAY, 730), "2022-01-01")
    assert pressed("backtest", book) is None
    assert (file["Backtest"]["B6"].value, len(book.sheets["Backtest"].charts)) == (2, 1)


@pytest.mark.slow
def test_results_in_another_language_replace_the_earlier_ones(book):
    file = book.impl.my_file
    cell_of(file, "workbook.language").value = "es"
    pressed("run", book)
    assert "hybridstor: Escribiendo los resultados 100%" in book.app.impl.my_statuses
    names = file.sheetnames
    assert (file["Resumen"]["A5"].value, file["Resumen"]["B5"].value[:17]) == ("TIR", "='Flujo de caja'!")
    cell_of(file, "workbook.language").value = "en"
    pressed("run", book)
    assert (file.sheetnames, file["Resumen"]["A5"].value) == (names, "IRR (TIR)")


@pytest.mark.slow
def test_holding_escape_cancels_and_writes_nothing(book, monkeypatch):
    names = book.sheet_names
    monkeypatch.setattr("hybridstor.excel.press.is_escape_held", lambda: True)
    assert (pressed("risk", book), book.sheet_names) == ("Cancelled. Nothing was changed.", names)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("price", "noon", "words"), [(50, 15, "not solar noon"), (0.05, 12, "below 1 EUR/MWh")], ids=["clock", "unit"]
)
def test_the_checks_put_doubtful_data_before_routine_remarks(one_excel, project_of, tmp_path, price, noon, words):
    prices = write_series(tmp_path / "prices.csv", daily([price] * 96), minutes=15)
    sun = daily([int(noon - 3 <= hour < noon + 3) for hour in range(24)])
    project = project_of({"pv.capacity_mw": 1, "pv.capex_per_kw": 0.1}, price=prices, pv=sun)
    (path := tmp_path / "book.xlsx").write_bytes(input_workbook(project))
    for said in (pressed("check", open_book(path)), str(HYBRID_CHECK(*ranges_of(path)))):
        assert said.index(words) < said.index("60-minute steps")
