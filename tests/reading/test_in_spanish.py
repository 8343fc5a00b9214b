"""Each kind of bad input, in a Spanish workbook on an English system; and whose language a failure takes."""

import gzip
import itertools
from datetime import datetime

import pytest
import xlsxwriter

import hybridstor
from hybridstor import download
from hybridstor.language import Voice
from hybridstor.model.errors import Failure
from hybridstor.portfolio import portfolio
from hybridstor.reading.arguments import split_arguments
from hybridstor.reading.entries import Entry
from hybridstor.reading.forecast_files import ForecastFiles
from hybridstor.reading.project import Changes, read_inputs, read_project
from hybridstor.reading.series.candidate import Options
from hybridstor.reading.series.choice import Files
from hybridstor.studies.shared.workers import Workers
from tests.support.books import SIMPLE_BATTERY, problems_of
from tests.support.publishers import marginalpdbc, pvgis
from tests.support.spanish import english_words

SPANISH = Voice("es")
IN_SPANISH = ["workbook.language", "es"]
IN_KW = ["workbook.units", "kw"]
BAD = ["pv.capex_per_kw", "mucho"]
HOURS = [f"2023-01-01 {hour:02}:00" for hour in range(24)]


def table(header="fecha;precio", values=range(24), times=HOURS):
    return "\n".join([header, *(f"{time};{value}" for time, value in zip(times, values, strict=False))])


@pytest.fixture
def book_of(tmp_path):
    """A small workbook with a battery and a day of prices. A sheet given as None is left out."""
    numbers = itertools.count()

    def write(**changed):
        sheets = {
            "Site": [IN_SPANISH],
            "Components": list(SIMPLE_BATTERY.items()),
            "Finance": [],
            "Prices": [["fecha", "precio"], *zip(HOURS, range(24), strict=True)],
        }
        path = tmp_path / f"libro{next(numbers)}.xlsx"
        with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
            for name, rows in (sheets | changed).items():
                if rows is not None:
                    sheet = book.add_worksheet(name)
                    for number, cells in enumerate(rows):
                        sheet.write_row(number, 0, cells)
        return path

    return write


@pytest.fixture
def file_of(tmp_path):
    def write(content):
        (tmp_path / "a.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / "a.csv"

    return write


def assert_spanish(texts, words):
    text = "\n".join(texts)
    assert words in text
    assert english_words(text) == []


def failure_of(work, *arguments):
    with pytest.raises(Failure) as caught:
        work(*arguments)
    return caught.value


def test_the_check_finds_english_but_not_names():
    assert english_words("a.csv, line 3: la celda is empty.") == ["line", "is", "empty"]
    assert english_words('Prices!B7 (battery.power_mw): la serie price de the_file.csv no tiene "the time".') == []


@pytest.mark.parametrize(
    ("row", "sentence"),
    [
        (BAD, '"mucho" no es un número. Escriba solo el número, en EUR/kW.'),
        (["pv.life_years", True], "VERDADERO no es un número. Escriba solo el número, en años."),
        (["battery.grid_charging", 2.5], "2,5 no es ni sí ni no."),
        (["pv.capex_per_kw", "#VALUE!"], "la celda muestra el error #¡VALOR!. Corrija su fórmula, o escriba un valor."),
        (["irr_table.durations_h", "0:2:0,0001"], '"0:2:0,0001" da más de 10.000 valores. Use un paso mayor.'),
    ],
)
def test_whole_sentences(book_of, row, sentence):
    assert problems_of(hybridstor.load, book_of(Finance=[row])) == [f"Finance!B1 ({row[0]}): {sentence}"]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["pv.capex_per_kw", "=1+1"]], "no tiene un valor calculado"),
        ([["pv.capex_per_kw", "1.144"]], '"1.144" puede ser 1,144 o 1144'),
        ([["pv.capex_per_kw", "5%"]], "es un porcentaje"),
        ([["risk.seed", "5%"]], "va en números enteros"),
        ([["pv.capex_per_kw", datetime(2025, 3, 1)]], "la fecha u hora 2025-03-01"),
        ([["pv.capex_per_kw", -1.5]], "-1,5"),
        ([["battery.charge_efficiency", 95.5]], "95,5%"),
        ([["pv.life_years", 2.5]], "2,5"),
        ([["dispatch.solver", "linporg"]], 'no existe la opción "linporg"'),
        ([["site.timezone", "Marte"]], '"Marte"'),
        ([["irr_table.durations_h", "1:2"]], "desde:hasta:paso"),
        ([["irr_table.durations_h", "2,5:1:1"]], "nunca llega de 2,5 a 1"),
        ([["irr_table.durations_h", ";"]], "no hay valores"),
        ([["battery.powr_mw", 1]], 'no existe el dato "battery.powr_mw"'),
        ([["tax.rate", 0], ["zz.qqqqqq", 1]], "La plantilla en blanco"),
        ([["tax.rate", 0], ["#REF!", 1]], "Finance!A2: la celda muestra el error #REF!"),
        ([[None, "tax.rate", 0], ["Inflation", None, 1]], "ha perdido su clave"),
        ([["battery.power_mw", 7]], "también figura en Components!B1"),
        ([["battery.energy_mwh", 7]], "Finance!B1"),
        ([["prices.level_by_year"], [1], [None], [1]], "valor 2 de la columna: está vacío"),
        ([["workbook.format_version", 99], BAD], "Actualice hybridstor"),
        ([["fecha", "precio"], *([time, 1] for time in HOURS)], "una segunda serie price, además de la de Finance!B1"),
        ([["apuntes"]], "ni una tabla de claves y valores"),
        (None, "no hay ninguna hoja llamada Finance"),
    ],
)
def test_cells_keys_tables_and_sheets(book_of, rows, words):
    assert_spanish(problems_of(hybridstor.load, book_of(Finance=rows)), words)


def test_a_gap_in_a_sheet(book_of):
    prices = [["fecha", "precio"], *([time, 1] for time in HOURS if time != HOURS[3])]
    assert problems_of(hybridstor.load, book_of(Prices=prices)) == [
        "Prices!B5: la serie price no tiene valor para 2023-01-01 03:00; falta 1 valor en total."
    ]


ESIOS = "id;name;value;datetime\n805;Precio medio;1;2023-01-01T00:00:00+01:00"
SWAPPED = ["2023-01-01", "2023-02-01", "2023-12-01", "2023-01-13"]
FAR_APART = ["1960-01-01 00:00", "1960-01-01 00:15", "1960-01-01 00:30", "2190-01-01 00:00"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        # Files
        ("solo palabras", "a.csv, línea 1: no se ha encontrado ninguna serie"),
        (b"fecha;precio\0;1;2;3", "no es texto ni un libro"),
        (b"PK roto", "archivo comprimido está dañado"),
        (b"\xd0\xcf\x11\xe0", "está dañado o tiene contraseña"),
        (b"CDF\x01", "NetCDF de mapas"),
        ("<html></html>", "página web"),
        ("<table><tr><td>nada</td></tr></table>", "a.csv, fila 1:"),
        ("{\nroto", "a.csv, línea 2: este JSON está dañado"),
        ('{"outputs": 5}', "no es una serie horaria"),
        ('a;b\n"' + "x" * 140_000, "línea 2: se abren unas comillas"),
        # Values
        (table(values=["x"] * 8 + [1] * 16), "tampoco se pueden usar 3 celdas más"),
        (table(values=["1,5", "2,5", "3.5"]), "el otro separador decimal"),
        (table(values=[1, 100_000.5]), "100000,5 no está entre -10000 y 100000"),
        # Time axes
        (table(times=[*HOURS[:9], "ayer"]), '"ayer" no es una fecha y hora'),
        (table(times=[*HOURS[:9], ""]), "un valor sin fecha"),
        (table(times=HOURS[:1]), "un solo instante"),
        (table(times=["2023-01-01", "2023-01-02"]), "intervalos de 1.440 minutos"),
        (table(times=[*HOURS[:9], "2023-01-01 09:07"]), "no es el inicio de un intervalo de 60 minutos"),
        (table(times=[*HOURS[:3], HOURS[2]], values=[1, 1, 1.5, 2.5]), "2,5 aquí y 1,5 en a.csv, línea 4"),
        (table(times=["2023-03-26 01:00", "2023-03-26 02:00"]), "donde se adelantó la hora"),
        (table(times=SWAPPED), "la fecha es el día 1 del mes 2"),
        (table("fecha (Marte/Olimpo);precio"), '"Marte/Olimpo"'),
        (table("fecha;hora;precio", times=["2023-01-01;1", "2023-01-01;25"]), "no tiene periodo 25"),
        (table("fecha;hora;precio", times=[f"2023-01-01;{hour}" for hour in (1, 2, "x")]), "no es una hora"),
        (table("fecha;hora;precio", times=[f"2023-01-01;{hour}" for hour in (1, 2, "#REF!")]), "el error #REF!"),
        (table("mes;día;hora;precio", times=["2;28;1", "2;30;1"]), "esa fecha no existe"),
        ("precio\n" + "1\n" * 1200, "hay 1.200 valores y ninguna fecha"),
        # Gaps
        (table(times=[*HOURS, "2023-03-01 00:00"], values=range(25)), "faltan 1.392 valores en total"),
        # Units and columns
        (table("fecha;precio (USD/MWh)"), "está en USD"),
        (table("fecha;precio (p.u.)"), "está en valores por unidad"),
        (table("fecha;precio A;precio B", ["1;2"] * 24), "podrían valer varias columnas"),
        (table("", ["1;2"] * 24), '"columna 2", "columna 3"'),
        # Publishers
        (table("fecha;PVPC (€/MWh)"), "es una tarifa minorista"),
        (ESIOS, "es otro indicador"),
        (marginalpdbc("2024-10-27", 24), "el archivo está incompleto"),
        (pvgis(), "aquí no está la serie price"),
        # Limits
        (table(times=FAR_APART), "el límite de intervalos hasta esta fecha, que es 2.000.000"),
        (gzip.compress(b"\n" * 3_000_001), "el límite de líneas, que es 3.000.000"),
    ],
    ids=lambda value: ascii(value[-20:]),
)
def test_series_files(book_of, file_of, content, words):
    assert_spanish(problems_of(hybridstor.load, book_of(), {}, {"price": file_of(content)}), words)


def test_files_that_are_not_there(book_of, file_of, tmp_path):
    (tmp_path / "vacía").mkdir()
    series = {"price": tmp_path / "no.csv", "pv": tmp_path / "vacía", "sol": file_of(table())}
    absent, empty, unknown = problems_of(hybridstor.load, book_of(), {}, series)
    assert_spanish([absent], "ese archivo no existe")
    assert_spanish([empty], "no contiene ningún archivo")
    assert_spanish([unknown], 'no existe la serie "sol"')
    assert_spanish(problems_of(hybridstor.load, tmp_path, dict([IN_SPANISH])), "no se puede leer")


@pytest.mark.parametrize("sheet", ["Prices", "Finance"])
def test_a_sheet_that_is_too_large(book_of, sheet):
    book = book_of(**{sheet: [[]] * 2000 + [[None] * 16_000 + [1]]})
    assert_spanish(problems_of(hybridstor.load, book), f"hoja {sheet}: se supera el límite de celdas")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([[BAD]], "argumento 2, fila 1, columna 2 (pv.capex_per_kw)"),
        ([[["fecha;precio"], *([f"{time};x"] for time in HOURS)]], "argumento 2, fila 2, columna 1 (price)"),
        (["pv.life_years", [[1, 2]]], "argumento 3 (pv.life_years): este dato admite un solo valor"),
    ],
)
def test_ranges(arguments, words):
    grids, overrides = split_arguments([[IN_SPANISH], *arguments])
    assert_spanish(problems_of(read_project, grids, Changes(overrides)), words)


@pytest.mark.parametrize(
    ("argument", "words"),
    [(None, "una celda vacía no es un rango"), (2.5, "2,5 no es un rango"), ("tax.rate", "van por parejas")],
)
def test_arguments_out_of_place(argument, words):
    assert_spanish(map(SPANISH.say, failure_of(split_arguments, [argument]).messages), words)


def test_downloads_and_the_networks_files(server, file_of):
    server.script = [(503, "")] * 9
    failures = {
        "ha respondido con el código 503": failure_of(download.pvgis_year, 37, -2, 2023),
        "latitud 91,5": failure_of(download.pvgis_year, 91.5, 0, 2023),
        "OMIE ofrece de 2018": failure_of(download.omie_year, 2001, print),
        "la ruta completa": failure_of(ForecastFiles().path, "pesos.safetensors"),
    }
    for words, failure in failures.items():
        assert_spanish(map(SPANISH.say, failure.messages), words)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("price", marginalpdbc("2024-01-01"), "marginalpdbc, España, en EUR/MWh, horas de Europe/Madrid"),
        ("price", table("", times=[f"{time}+01:00" for time in HOURS]), '"columna 2", cada hora con su propio desfase'),
        ("price", table("fecha;precio Portugal"), "son los de Portugal, y la zona pedida es España"),
        ("price", "precio\n" + "1\n" * 8760, "los 8.760 valores empiezan"),
        ("pv", pvgis(kwp=2.5), "en W para 2,5 kW"),
        ("pv", table("fecha;fv (kW)", [0.75, -0.001]), "Su máximo es de 0,75 kW"),
    ],
    ids=lambda value: ascii(value[-20:]),
)
def test_how_a_series_was_understood(file_of, name, content, words):
    notes = []
    series = Files([file_of(content)], notes).series(name, Options(), notes)
    assert_spanish(map(SPANISH.say, [series.origin, *notes]), words)


@pytest.mark.parametrize("column", ["columna 3", "column 3"])
def test_a_column_is_chosen_by_its_label_in_either_language(file_of, column):
    series = Files([file_of(table("", ["1;2"] * 24))], []).series("price", Options(column=column), [])
    assert series.values.tolist() == [2] * 24


@pytest.mark.parametrize(("header", "stated"), [("fecha;consumo (kW)", True), ("fecha;consumo", False)])
def test_a_series_knows_whether_its_unit_was_stated(file_of, header, stated):
    assert Files([file_of(table(header))], []).series("load", Options(), []).unit_stated == stated


def test_a_kw_workbook_hears_of_kw(book_of, file_of):
    book = book_of(Site=[IN_SPANISH, IN_KW])
    assert problems_of(hybridstor.load, book, {}, {"pv": file_of(table("fecha;fv (kW)", [0, 4321.5, 5000]))}) == [
        "a.csv, línea 1: esta producción llega a 5.000 kW, y no se conoce el tamaño de la planta que la generó. "
        "Rellene pv.series_capacity_kw, o dé todos los archivos por unidad."
    ]
    demand = file_of(table("fecha;consumo (kW)", [1, -2.5]))
    assert_spanish(problems_of(hybridstor.load, book, {}, {"load": demand}), "-2,5 kW no está entre 0 kW")


@pytest.mark.parametrize(("key", "unit"), [("pv.capacity_mw", "MW"), ("pv.capacity_kw", "kW")])
def test_the_unit_to_type_is_the_keys_and_not_the_workbooks(book_of, key, unit):
    (problem,) = problems_of(hybridstor.load, book_of(Site=[IN_SPANISH, IN_KW, [key, "x"]]))
    assert problem == f'Site!B3 ({key}): "x" no es un número. Escriba solo el número, en {unit}.'


@pytest.mark.parametrize(
    ("sheets", "inputs", "voice"),
    [
        ({"Site": [["workbook.language", "Español"], IN_KW]}, {}, Voice("es", kilo=True)),
        ({"Site": [IN_SPANISH, IN_KW]}, {"workbook.language": "en"}, Voice("en", kilo=True)),
        ({"Site": [IN_SPANISH, IN_KW]}, {"workbook.units": "mw"}, SPANISH),
        ({"Site": [IN_SPANISH, ["workbook.units", "gw"]]}, {"workbook.language": "klingon"}, SPANISH),
        ({"Site": []}, {}, Voice("en")),
        ({"Site": [["workbook.language", None]]}, {}, Voice("en")),
        ({"Site": [], "Components": None}, {}, Voice("en")),
        ({"Site": [["workbook.language", "klingon"]]}, {}, None),
        ({"Site": [["workbook.language", "#REF!"]]}, dict([IN_SPANISH]), SPANISH),
        ({"Site": None, "Emplazamiento": [IN_SPANISH]}, {}, SPANISH),
        ({"Site": None}, {}, None),
    ],
)
def test_whose_voice_a_workbooks_failure_takes(book_of, sheets, inputs, voice):
    assert failure_of(hybridstor.load, book_of(Finance=[BAD], **sheets), inputs).voice == voice


def test_a_workbook_that_cannot_be_opened_has_only_an_overrides_voice(file_of, tmp_path):
    for path in (file_of("no es un libro"), tmp_path / "no.xlsx"):
        assert failure_of(hybridstor.load, path).voice is None
        assert_spanish(problems_of(hybridstor.load, path, dict([IN_SPANISH])), path.name)


@pytest.mark.parametrize(("pair", "voice"), [([], None), (IN_SPANISH, SPANISH)])
def test_ranges_that_state_no_language_have_only_an_overrides_voice(pair, voice):
    assert failure_of(read_inputs, *split_arguments([[BAD], *pair])).voice == voice


def test_the_python_functions_follow_the_project(book_of):
    project = hybridstor.load(book_of())
    assert problems_of(hybridstor.run, project, "sweep", vary={"tax.rate": "0:1"}) == [
        'vary (tax.rate): "0:1" no tiene la forma desde:hasta:paso, como 0:50:2.'
    ]
    assert failure_of(hybridstor.dispatch, project.with_values({"pv.capacity_mw": 1})).voice == SPANISH


def test_irr_follows_the_system(monkeypatch):
    monkeypatch.setenv("LANGUAGE", "es")
    assert problems_of(hybridstor.irr, [float("nan")]) == ["flows: dé un número finito para cada año."]


@pytest.mark.parametrize(
    ("system", "overrides", "words"),
    [("en", [], "is not a number"), ("es", [], "no es un número"), ("en", [IN_SPANISH], "no es un número")],
)
def test_a_portfolio_follows_an_override_or_else_the_system(book_of, monkeypatch, system, overrides, words):
    monkeypatch.setenv("LANGUAGE", system)
    changes = Changes([Entry(*pair, "--set") for pair in overrides])
    results = portfolio([book_of(Finance=[BAD])], changes, Workers())
    assert words in results.tables["portfolio"]["problems"][0]
    assert words in results.warnings[0]
