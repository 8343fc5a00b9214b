"""Yield studies, meters and price curves, each written over a change of the clocks and read back."""

from functools import partial

import numpy as np
import pandas as pd
import pvlib
import pytest

from hybridstor.reading.grid import Grid
from hybridstor.reading.series.choice import find_candidates
from tests.support import series_files as written
from tests.support.series_files import assert_same, on_clock, read_back, rows

SPRING = pd.date_range("2025-03-28 23:00Z", periods=71, freq="h")
AUTUMN = pd.date_range("2025-10-24 22:00Z", periods=73, freq="h")


def values_for(starts):
    return np.round(np.random.default_rng(1).uniform(2, 60, len(starts)), 3)


@pytest.fixture
def read(tmp_path):
    return partial(read_back, tmp_path / "a.csv")


# The writer, the name in the description, and what a value of 1 is in the series' unit.
FORMATS = [
    (written.pvsyst, "PVsyst", 1e-3),
    (partial(written.pvsyst, word="date", form="%m/%d/90 %H:%M", separator=","), "PVsyst", 1e-3),
    (partial(written.pvsyst, word="Datum", form="%d.%m.1990 %Hh%M", separator="\t"), "PVsyst", 1e-3),
    (partial(written.pvsyst, word="mois;jour;heure", form="%m;%d;%H"), "PVsyst", 1e-3),
    (partial(written.pvsyst, word="päiväys"), "PVsyst", 1e-3),
    (written.solargis, "Solargis", 1),
    (partial(written.solargis, typical=True), "Solargis", 1),
    (written.pvwatts, "PVWatts", 1 / 400),
    (written.sam, "SAM", 1e-3),
    (written.nsrdb, "NSRDB", 1),
    (written.open_meteo, "Open-Meteo", 1),
    (written.open_meteo_json, "Open-Meteo", 1),
    (partial(written.open_meteo_json, unix=True), "Open-Meteo", 1),
    (written.nasa_power, "NASA POWER", 1),
    (partial(written.nasa_power, standard="UTC"), "NASA POWER", 1),
    (written.nasa_power_json, "NASA POWER", 1),
    (written.vortex, "Vortex", 1),
    (written.datadis, "Datadis", 1e-3),
    (written.datadis_json, "Datadis", 1e-3),
    (written.edistribucion, "e-distribución", 1e-3),
    (written.ide, "i-DE", 1e-3),
    (written.eredes, "E-REDES", 1e-3),
    (written.esios_json, "ESIOS", 1),
    (written.redata_json, "REData", 1),
]


@pytest.mark.parametrize("starts", [SPRING, AUTUMN], ids=["spring", "autumn"])
@pytest.mark.parametrize(("write", "publisher", "factor"), FORMATS)
def test_each_format(read, write, publisher, factor, starts):
    content = write(starts, values_for(starts))
    if "mois" in content:
        content = content.replace("     ;°", ";;;°")
    series, report = read(content)
    assert_same((series, report), starts, values_for(starts) * factor)
    assert report.startswith(publisher)
    assert ("standard time" in report) == (publisher in ("PVsyst", "PVWatts", "SAM"))


@pytest.mark.parametrize(("write", "factor"), [(written.solargis, 1), (written.eredes, 1e-3)])
@pytest.mark.parametrize("first", [SPRING[0], AUTUMN[0]])
def test_quarter_hours(read, write, factor, first):
    starts = pd.date_range(first, periods=280, freq="15min")
    assert_same(read(write(starts, values_for(starts))), starts, values_for(starts) * factor)


@pytest.mark.parametrize("write", [written.pvsyst, written.solargis, written.nsrdb, written.vortex, written.ide])
def test_a_file_pasted_whole_into_one_column(write):
    lines = [[line] for line in write(SPRING, values_for(SPRING)).splitlines()]
    assert any(column.publisher and column.name for column in find_candidates(Grid("Resource", lines)))


def test_nsrdb_agrees_with_pvlib(read, tmp_path):
    content = written.nsrdb(SPRING, values_for(SPRING))
    series, _ = read(content)
    theirs, _ = pvlib.iotools.read_nsrdb_psm4(tmp_path / "a.csv")
    starts = theirs.index - pd.Timedelta(minutes=30)
    assert_same((series, ""), starts, theirs["ghi"])
    assert_same(read(content, "temperature"), starts, theirs["temp_air"])


def test_a_typical_year_of_mixed_years_is_put_in_one(read):
    starts = pd.date_range("2025-01-30 07:00Z", periods=96, freq="h")
    content = written.nsrdb(starts, values_for(starts)).replace("2025,1,", "2011,1,").replace("2025,2,", "2004,2,")
    assert_same(read(content), starts, values_for(starts))


def test_open_meteos_temperature_is_at_its_time_and_its_radiation_before(read):
    content = written.open_meteo(SPRING, values_for(SPRING))
    assert_same(read(content, "temperature"), SPRING + written.HOUR, 21.5)
    assert "is in °F" in read(content.replace("°C", "°F"), "temperature")[1]


def test_the_values_that_stand_for_none_are_gaps(read):
    values = np.where(np.arange(len(SPRING)) == 5, -999, 100.0)
    assert "no ghi for 2025-03-29 05:00" in read(written.nasa_power(SPRING, values))[1]
    assert_same(read(written.nasa_power(SPRING, values), fill_gaps_h=1), SPRING, 100)
    assert_same(read(written.solargis(SPRING, values), "temperature"), SPRING, -9)


def test_the_wind_nearest_a_hub_is_taken_and_named(read):
    found = read(written.nasa_power(SPRING, values_for(SPRING)), "wind_speed")
    assert_same(found, SPRING, 5.5)
    assert 'several heights, and "WS50M" was taken' in found[1]


def test_sams_output_alone_serves_any_plant(read):
    content = "Time stamp,System power generated | (kW)\n" + rows(range(8760), 0.5, separator=",")
    year = pd.date_range("2024-12-31 23:00Z", periods=8760, freq="h")
    assert_same(read(content, "pv"), year, 0.5)
    assert_same(read(content, "wind"), year, 0.5)


@pytest.mark.parametrize("header", ["Solar Zenith Angle", "Wind direction 100m", "dirección del viento", "solar (°)"])
def test_an_angle_is_never_output(read, header):
    content = f"time_utc;{header}\n" + rows(SPRING, 0.5)
    for name in ("pv", "wind", None):
        assert "none of these columns is a series" in read(content, name)[1]
    assert_same(read(content, column=header), SPRING, 0.5)


def without(content, *columns):
    lines = (line.split(";") for line in content.splitlines())
    return "\n".join(";".join(cell for i, cell in enumerate(cells) if i not in columns) for cells in lines)


def test_a_publisher_is_known_after_columns_are_deleted(read):
    values, in_lisbon = values_for(SPRING), partial(read, timezone="Europe/Lisbon")
    assert_same(in_lisbon(without(written.ide(SPRING, values), 0, 2, 3, 5, 6)), SPRING, values / 1000)
    periods = without(written.edistribucion(SPRING, values), 0, 3, 5)
    assert_same(in_lisbon(periods), SPRING, values / 1000)
    ren = in_lisbon(
        without(written.edistribucion(SPRING, values / 100), 0, 3, 5).replace("AE_kWh", "Portugal"), zone="portugal"
    )
    assert_same(ren, SPRING, [float(f"{value:.3f}") for value in values / 100])
    assert "laid out as REN's" in ren[1]
    assert_same(read("time,P\n" + rows(SPRING.strftime("%Y%m%d:%H30"), 500, separator=",")), SPRING, 0.5)
    esios = "id;name;geoid;value;datetime\n" + "".join(
        rows(600, "Precio mercado SPOT Diario", area, values + more, SPRING) for area, more in ((1, 4), (3, 0))
    )
    for deleted in (0, 1):
        assert_same(read(without(esios, deleted)), SPRING, values)


@pytest.mark.parametrize("starts", [SPRING, AUTUMN], ids=["spring", "autumn"])
def test_a_simulation_put_on_the_local_clock_with_a_column_added(read, starts):
    content = "date;E_Grid (%);precio\n" + rows(on_clock(starts, "Europe/Madrid"), 50, 40)
    assert_same(read(content, "pv"), starts, 0.5)
    assert_same(read(content, "price"), starts, 40)


def test_a_legend_gives_a_unit_and_a_plants_size_does_not(read):
    table = "time_utc;load\n" + rows(SPRING, 2)
    assert_same(read("load - mean demand [kW]\n" + table), SPRING, 0.002)
    assert_same(read("Load of the works (500 kW)\n" + table), SPRING, 2)


YEARS = range(2027, 2030)
PLAIN_YEAR = pd.date_range("2027-01-01", periods=8760, freq="h")
CURVE = np.random.default_rng(2).integers(1, 90, (len(YEARS), 8760))
PARTS = PLAIN_YEAR.month, PLAIN_YEAR.day, PLAIN_YEAR.hour + 1


def down(header, *columns):
    return header + "".join(rows(year, *columns, prices) for year, prices in zip(YEARS, CURVE, strict=True))


CURVES = {
    "parts": lambda: down("Año;Mes;Día;Hora;Central (€/MWh)\n", *PARTS),
    "hour of the year": lambda: down("Year;Hour;Price\n", range(1, 8761)),
    "years across": lambda: "Precio, EUR/MWh\nMes;Día;Hora;2027;2028;2029\n" + rows(*PARTS, *CURVE),
    "years across counted hours": lambda: "Hour;2027;2028;2029\n" + rows(range(8760), *CURVE),
    "years alone": lambda: "2027;2028;2029\n" + rows(*CURVE),
    "times": lambda: down("time;price\n", PLAIN_YEAR.strftime("-%m-%d %H:%M")).replace(";-", "-"),
}


@pytest.mark.parametrize("layout", CURVES)
def test_a_forecasters_curve_with_no_summer_time_and_no_leap_day(read, layout):
    found = read(CURVES[layout](), "price")
    leap_day = 8760 + 59 * 24
    expected = np.insert(CURVE.ravel(), leap_day, CURVE.ravel()[leap_day - 24 : leap_day])
    assert_same(found, pd.date_range("2026-12-31 23:00Z", periods=len(expected), freq="h"), expected)
    assert "standard time" in found[1]
    assert "29 February is absent" in found[1]


def test_flat_nights_are_no_sign_of_a_padded_hour(read):
    shown = pd.date_range("2030-03-29", periods=96, freq="h")
    prices = np.where(shown.hour < 8, 30, 70)
    found = read("fecha;hora;precio\n" + rows(shown.date, shown.hour + 1, prices))
    assert_same(found, shown.tz_localize("Etc/GMT-1"), prices)


HOURS = on_clock(SPRING, "UTC")[:24]
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("fecha;precio;precio\n" + rows(HOURS, 1, 2), 'line 1: columns 2 and 3 are both headed "precio"'),
        ("time,price\n" + rows(HOURS, 40, 5, separator=","), "line 2: this row has more cells than there are headers"),
        ("Month;2030;2031\n" + rows(MONTHS, 50, 51), 'headed "Month", 2030, 2031. These are monthly means'),
        (rows("Year", *([month] for month in MONTHS)) + rows([2030, 2031], *range(12)), "monthly means"),
        ("date;price\n" + rows(pd.date_range("2030-01-01", periods=36, freq="MS"), 50), "monthly means"),
        ("Year;Baseload\n" + rows(range(2030, 2040), 50), "yearly means"),
        ("hour;price\n" + rows(range(24), 50), "There are hours, but no dates"),
        ("plant;price\n" + rows(["a", "b"], 50), 'headed "plant", "price". There are numbers, but no times'),
        ("time;state\n" + rows(HOURS, "on"), "There are dates, but no column of numbers"),
        ("\n", "It is empty"),
        ('{"indicator": {"values": []}}', "has no values"),
    ],
    ids=lambda value: value[:20],
)
def test_a_refusal_says_what_was_seen(read, content, words):
    series, report = read(content)
    assert (series, words in report) == (None, True), report
