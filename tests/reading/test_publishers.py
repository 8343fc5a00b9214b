import gzip
import io
import json
import zipfile

import openpyxl
import pandas as pd
import pytest

import hybridstor
from hybridstor.reading import limits
from tests.support.books import BLANK, problems_of
from tests.support.publishers import marginalpdbc, pvgis


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


@pytest.mark.parametrize(
    ("day", "steps", "first"),
    [
        ("2024-03-31", 23, "2024-03-30T23:00"),
        ("2024-10-27", 25, "2024-10-26T22:00"),
        ("2025-10-26", 100, "2025-10-25T22:00"),
        ("2026-03-29", 92, "2026-03-28T23:00"),
    ],
)
def test_omie_days_on_which_the_clocks_change(read, day, steps, first):
    spain, portugal = (
        read(marginalpdbc(day), flags=flags)[0] for flags in ((), ("--column", "PT", "--timezone", "Europe/Lisbon"))
    )
    assert (next(iter(spain)), list(spain.values())) == (first, list(range(101, 101 + steps)))
    assert portugal == {time: value - 100 for time, value in spain.items()}


def test_omie_as_files_a_folder_or_a_zip_with_a_reissue_and_the_turn_to_quarter_hours(read, cli, tmp_path):
    files = {
        "marginalpdbc_20251001.1": marginalpdbc("2025-10-01"),
        "marginalpdbc_20250930.2": marginalpdbc("2025-09-30", spain=200),
        "marginalpdbc_20250930.1": marginalpdbc("2025-09-30"),
    }
    values, report = read(**files)
    assert list(values.values()) == [201 + i // 4 for i in range(96)] + list(range(101, 197))
    assert "marginalpdbc_20250930.1: left out" in report
    assert len(cli("series", tmp_path).stdout.splitlines()) == 193
    assert read(zipped({f"2025/{name}": text for name, text in files.items()} | {"__MACOSX/._x": "\0"}))[0] == values
    project = hybridstor.load(BLANK, {"market.zone": "PT"}, {"price": tmp_path / "file0"})
    assert hybridstor.dispatch(project)["price"].iloc[-1] == 96


@pytest.mark.parametrize(
    ("contents", "words"),
    [
        ([marginalpdbc("2025-10-02", 24)], "incomplete"),
        ([marginalpdbc("2024-10-27", 24)], "incomplete"),
        ([marginalpdbc("2024-01-01"), marginalpdbc("2024-01-03")], "no price for 2024-01-02 00:00; 24 values"),
        ([marginalpdbc("2024-01-01"), marginalpdbc("2024-01-01", spain=1)], "24 such conflicts"),
        ([zipped({"a": "x" * 999})[:-30]], "damaged"),
        (['{"outputs": 5}'], "not an hourly series"),
    ],
)
def test_what_is_refused(read, contents, words):
    values, report = read(*contents)
    assert (values, words in report) == (None, True), report


@pytest.mark.parametrize("copy", [" (1)", "(2)", " - copia", "-1"])
def test_a_reissue_replaces_its_day_under_the_name_that_a_browser_gave_it(read, copy):
    first, again = marginalpdbc("2024-01-01"), marginalpdbc("2024-01-01", spain=200)
    values, _ = read(**{"marginalpdbc_20240101.1": first, f"marginalpdbc_20240101{copy}.2": again})
    assert list(values.values()) == list(range(201, 225))


def test_every_missing_file_is_named_by_omies_own_date_also_in_portugal(read):
    days = [f"2024-01-{day:02}" for day in (1, 3, 4, 8, 10)]
    report = read(*map(marginalpdbc, days), flags=["--timezone", "Europe/Lisbon"])[1]
    assert "5 of its 10 days lack values: 2024-01-02, 2024-01-05 to 2024-01-07, 2024-01-09. Add" in report


def test_every_file_that_cannot_be_read_is_named_at_once(read):
    values, report = read(a=marginalpdbc("2024-01-01"), b="<html>Not found</html>", c=marginalpdbc("2024-01-03"), d="")
    assert (values, [line[0] for line in report.splitlines()]) == (None, ["b", "d", "a"]), report
    assert "a and 3 more: 2 of the 4 files cannot be read" in report


def daily_report(quantity, unit):
    rows = [f"OMIE - Mercado de electricidad;Fecha Emisión :01/02/2009 - 10:45;;02/03/2009;{quantity} ({unit});;", ""]
    rows += [";" + "".join(f"{period};" for period in range(1, 25))]
    rows += [
        f"{quantity} en el sistema {zone} ({unit});" + f"  {value};" * 24
        for zone, value in (("español", "3,997"), ("portugués", "4,100"))
    ]
    return "\n".join(rows).encode("latin-1")


def test_omies_daily_report_and_its_look_alike(read):
    values, _ = read(daily_report("Precio marginal", "Cent/kWh"))
    assert (len(values), values["2009-03-01T23:00"]) == (24, 39.97)
    adjustment = daily_report("Precio de ajuste", "EUR/MWh")
    assert read(adjustment)[0] is None
    values, report = read(adjustment, flags=["--column", "portugal"])
    assert (values["2009-03-01T23:00"], "not the day-ahead market price" in report) == (4.1, True)


@pytest.mark.parametrize("form", ["csv", "xlsx", "html"])
def test_esios_with_several_zones_and_a_summed_october_hour(read, form):
    hours = {
        "00:00:00+02:00": 41,
        "01:00:00+02:00": 42,
        "02:00:00+02:00": 86,
        "03:00:00+01:00": 44,
        "04:00:00+01:00": 45,
    }
    rows = [["id", "name", "geoid", "geoname", "value", "datetime"]]
    for hour, value in hours.items():
        rows += [
            [600, "Precio mercado SPOT Diario", 1, zone, value + more, f"2019-10-27T{hour}"]
            for zone, more in (("Francia", 9), ("España", 0))
        ]
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(content)
    forms = {
        "csv": "\n".join(";".join(map(str, row)) for row in rows),
        "xlsx": content.getvalue(),
        "html": pd.DataFrame(rows[1:], columns=rows[0]).to_html(index=False),
    }
    values, report = read(forms[form])
    assert list(values.values()) == [41, 42, 43, 43, 44, 45]
    assert "is the sum of two" in report


def test_entsoe_in_both_layouts(read):
    old = """"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|ES"
"31.03.2024 01:00 - 31.03.2024 02:00","1.000","EUR"
"31.03.2024 02:00 - 31.03.2024 03:00","",""
"31.03.2024 03:00 - 31.03.2024 04:00","2.000","EUR"
"31.03.2024 04:00 - 31.03.2024 05:00","-","EUR"
"""
    assert read(old)[0] == {"2024-03-31T00:00": 1, "2024-03-31T01:00": 2}
    new = """"MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)","Intraday Price (EUR/MWh)"
"26/10/2025 02:45:00 (CEST) - 26/10/2025 02:00:00 (CET)","BZN|PT","Without Sequence","1.5","9"
"26/10/2025 02:00:00 (CET) - 26/10/2025 02:15:00 (CET)","BZN|PT","Without Sequence","2.5","9"
"""
    values, report = read(new)
    assert values == {"2025-10-26T00:45": 1.5, "2025-10-26T01:00": 2.5}
    assert "those of Portugal, and the zone wanted is Spain" in report


def test_entsoe_with_offsets_and_rows_still_to_come(read):
    rows = (f"2024-01-01T0{hour}:00+01:00,{price}" for hour, price in enumerate([1, 2, ""]))
    values, report = read("\n".join(["MTU,Day-ahead Price (EUR/MWh)", *rows]))
    assert values == {"2023-12-31T23:00": 1, "2024-01-01T00:00": 2}
    assert "from 2024-01-01 02:00 has no price yet" in report


def test_ember_ren_and_ree(read):
    ember = "Country,ISO3 Code,Datetime (UTC),Datetime (Local),Price (EUR/MWhe)\n" + "".join(
        f"{country},X,2023-06-01 0{hour}:00:00,2023-06-01 0{hour + 2}:00:00,{price + hour}\n"
        for country, price in (("Sweden", 10), ("Spain", 20))
        for hour in (0, 1)
    )
    assert read(gzip.compress(ember.encode()))[0] == {"2023-06-01T00:00": 20, "2023-06-01T01:00": 21}
    ren = "Units: €/MW\nInformation accessed on: 10/03/2026\n"
    ren += "Date;Hour;Portugal;Spain\n2023-06-01;1;1.0;2.0\n2023-06-01;2;3.0;4.0"
    in_lisbon = read(ren, flags=["--column", "Portugal", "--timezone", "Europe/Lisbon"])[0]
    assert in_lisbon == {"2023-05-31T22:00": 1, "2023-05-31T23:00": 3}
    ree = "AÑO;MES;DIA;HORA;VERANO(1)/INVIERNO(0);COEF. PERFIL P2.0TD;COEF. PERFIL P3.0TD;\n" + "".join(
        f"2021;10;31;{hour};{summer};0.{i};9;\n" for i, (hour, summer) in enumerate([(1, 1), (2, 1), (2, 0), (3, 0)], 1)
    )
    values, report = read(ree)
    assert values == {
        "2021-10-30T22:00": 0.1,
        "2021-10-30T23:00": 0.2,
        "2021-10-31T00:00": 0.3,
        "2021-10-31T01:00": 0.4,
    }, report


def test_pvgis_is_in_utc_and_per_unit_as_csv_or_json(read):
    values, _ = read(pvgis())
    assert values["2023-01-01T10:00"] == 0.2
    assert read(pvgis(), flags=["--column", "wind_speed"])[0]["2023-01-01T10:00"] == 3.25
    hourly = [{"time": f"20230101:{hour:02}10", "P": 100 * hour, "G(i)": 1.0} for hour in range(24)]
    assert read(json.dumps({"inputs": {"pv_module": {"peak_power": 5}}, "outputs": {"hourly": hourly}}))[0] == values


@pytest.mark.parametrize(
    ("slope", "azimuth", "is_flat"), [("0", "0", True), ("0", "-3", True), ("30", "0", False), ("0", "-", False)]
)
def test_pvgis_for_flat_modules_is_remarked_on_but_a_trackers_is_not(read, slope, azimuth, is_flat):
    text = f"Slope: {slope} deg. \nAzimuth: {azimuth} deg. \n{pvgis()}"
    assert ("get the file again with their slope" in read(text)[1]) == is_flat
    assert ("use it as the series ghi" in read(text, flags=["--column", "irradiance"])[1]) == is_flat
    assert (read(text, flags=["--column", "ghi"])[0] is not None) == is_flat


def test_a_typical_year_is_put_in_one_year_whatever_its_form(read):
    times = [time.replace(year=2005 + time.month) for time in pd.date_range("2023-01-01", periods=8760, freq="h")]
    csv = "time(UTC),T2m,G(h)\n" + "".join(f"{time:%Y%m%d:%H%M},5,{time.hour}\n" for time in times)
    records = [{"time(UTC)": f"{time:%Y%m%d:%H%M}", "G(h)": time.hour} for time in times]

    def epw(source):
        rows = (f"{t.year},{t.month},{t.day},{t.hour + 1},0,?,5,0,0,0,0,0,0,{t.hour}" + ",0" * 9 for t in times)
        return "\n".join([f"LOCATION,a,-,b,{source},c,37,-2,1,499", *["COMMENTS,0"] * 7, *rows])

    values, _ = read(csv)
    assert (len(values), values["2025-07-01T13:00"]) == (8760, 13)
    assert read(json.dumps({"outputs": {"tmy_hourly": records}}))[0] == read(epw("ECMWF/ERA"))[0] == values
    assert read(epw("IWEC"))[0]["2025-07-01T12:00"] == 13


def test_renewables_ninja(read):
    text = '# Renewables.ninja Wind (Point API)\n# {"params": {"capacity": "2000"}}\ntime,local_time,electricity\n'
    values, report = read(text + "2019-01-01 00:00,2019-01-01 01:00,500.125\n2019-01-01 01:00,2019-01-01 02:00,1000")
    assert values == {"2019-01-01T00:00": 0.2500625, "2019-01-01T01:00": 0.5}
    assert "for 2,000 kW" in report


def test_weather_is_not_taken_for_another_series(tmp_path):
    (tmp_path / "sun.csv").write_text(pvgis())
    assert "there is no price here" in problems_of(hybridstor.load, BLANK, {}, {"price": tmp_path / "sun.csv"})[0]


def test_what_is_too_large_is_refused_before_it_is_read(read, tmp_path):
    bomb = io.BytesIO(BLANK.read_bytes())
    with (
        zipfile.ZipFile(bomb, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/big.xml", "w") as part,
    ):
        for _ in range(limits.MOST_BYTES // 10**7 + 1):
            part.write(bytes(10**7))
    (tmp_path / "bomb.xlsx").write_bytes(bomb.getvalue())
    assert "bytes once unzipped" in problems_of(hybridstor.load, tmp_path / "bomb.xlsx")[0]
    assert "bytes once unzipped" in read(bomb.getvalue())[1]

    book = openpyxl.load_workbook(BLANK)
    book["Prices"]["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    assert "sheet Prices: there are more than" in problems_of(hybridstor.load, tmp_path / "far.xlsx")[0]
    assert (
        "steps up to this time"
        in read("time,price\n1960-01-01 00:00,1\n1960-01-01 00:15,1\n1960-01-01 00:30,1\n2190-01-01 00:00,1")[1]
    )
