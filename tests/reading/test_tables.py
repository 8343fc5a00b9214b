"""One year of prices, written as people write them. Each spelling must give the same series."""

import io
from datetime import time

import numpy as np
import openpyxl
import pandas as pd
import pytest

import hybridstor
from hybridstor.excel.functions import HYBRID_CHECK, HYBRID_RESULT
from tests.support.books import BLANK, SIMPLE_BATTERY, problems_of, write_series

UTC = pd.date_range("2022-12-31 23:00", periods=8760, freq="h", tz="UTC")
LOCAL = UTC.tz_convert("Europe/Madrid").tz_localize(None)
PRICE = np.round(np.random.default_rng(4).uniform(-20, 1300, len(UTC)), 2)
PERIOD = pd.Series(1, LOCAL).groupby(LOCAL.date).cumsum().to_numpy()


def spanish(values, decimals=2):
    return [f"{value:,.{decimals}f}".translate(str.maketrans(",.", ".,")) for value in values]


def lines(header, *columns, separator=";"):
    return "\n".join(
        [*([header] if header else []), *(separator.join(map(str, row)) for row in zip(*columns, strict=True))]
    )


def grid(headers):
    days = pd.DataFrame({"day": LOCAL.strftime("%d/%m/%Y"), "period": PERIOD, "price": spanish(PRICE)})
    rows = days.groupby("day", sort=False)["price"].agg(";".join)
    return lines(";".join(["Fecha", *headers]), rows.index, rows)


ENDS = [f"{start:%d/%m/%Y} {start.hour + 1:02}:00" for start in LOCAL]
SPELLINGS = {
    "day first": lines("FECHA;PRECIO", LOCAL.strftime("%d/%m/%Y %H:%M"), spanish(PRICE)),
    "month first": lines("Date,Price", LOCAL.strftime("%m/%d/%y %I:%M %p"), PRICE, separator=","),
    "month names": lines(
        "Data e hora\tPreço", LOCAL.strftime("%d-%b-%Y %H:%M").str.replace("Dec", "dez"), PRICE, separator="\t"
    ),
    "offsets": lines("when,x", UTC.tz_convert("Asia/Kolkata").map(pd.Timestamp.isoformat), PRICE, separator=","),
    "fixed zone": lines("time (UTC+1);price", (UTC + pd.Timedelta(hours=1)).strftime("%Y/%m/%d %H:%M"), PRICE),
    "titles and a total": "Precios 2023;\n;\n"
    + lines("Fecha;Precio\n;€/MWh", LOCAL, PRICE)
    + "\n\nTotal;5\nFuente: OMIE",
    "newest first": lines("time;price", LOCAL[::-1], PRICE[::-1]),
    "EUR/kWh": lines("time;Precio (€/kWh)", LOCAL, spanish(PRICE / 1000, 5)),
    "cent/kWh": lines("time;Preço [cent/kWh]", LOCAL, spanish(PRICE / 10, 3)),
    "unit in a title": "Unidad: c€/kWh\n" + lines("time;España", LOCAL, np.round(PRICE / 10, 3)),
    "periods": lines("Fecha;Hora;Precio", LOCAL.strftime("%d/%m/%Y"), PERIOD, spanish(PRICE)),
    "clock hours": lines("date;hour;price", LOCAL.date, LOCAL.hour, PRICE),
    "clock times": lines("Date;Time;Price", LOCAL.date, LOCAL.strftime("%H:%M"), PRICE),
    "intervals": lines(
        "Día;Hora;Precio", LOCAL.strftime("%d.%m.%Y"), [f"{h:02}-{h + 1:02}" for h in LOCAL.hour], PRICE
    ),
    "ends": lines("time;price", ENDS, PRICE),
    "parts": lines("Año;Mes;Día;Hora;Precio", LOCAL.year, LOCAL.month, LOCAL.day, PERIOD, PRICE),
    "parts with no year": lines("mes;dia;hora;precio", LOCAL.month, LOCAL.day, PERIOD, PRICE),
    "two zones": lines("time;Portugal (EUR/MWh);Spain (EUR/MWh)", LOCAL, PRICE + 1, PRICE),
    "no header": lines("", LOCAL, PRICE),
    "no header, periods": lines("", LOCAL.date, PERIOD, PRICE),
    "grid": grid(map(str, range(1, 26))),
    "grid of H1": grid(f"H{hour}" for hour in range(1, 26)),
    "bare": lines("Precio 2023", spanish(PRICE)),
    "counted": lines("Hora;Precio 2023", range(1, 8761), PRICE),
}


@pytest.fixture
def read(cli, tmp_path):
    def series(content, *flags, encoding="utf-8"):
        (tmp_path / "a.csv").write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        done = cli("series", tmp_path / "a.csv", *flags)
        table = pd.read_csv(io.StringIO(done.stdout), index_col=0, parse_dates=True) if done.stdout else None
        assert done.exit_code == (2 if table is None else 0)
        return None if table is None else table["value"], done.stderr

    return series


def assert_is_the_year(series, report):
    assert series is not None, report
    assert (series.index[0], len(series)) == (UTC[0], len(UTC))
    np.testing.assert_allclose(series, PRICE, atol=1e-9)


@pytest.mark.parametrize("name", SPELLINGS)
def test_each_spelling(read, name):
    assert_is_the_year(*read(SPELLINGS[name]))


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_encodings(read, encoding):
    assert_is_the_year(*read(SPELLINGS["EUR/kWh"].replace("\n", "\r\n"), encoding=encoding))


def workbook(rows, title="Sheet"):
    book, content = openpyxl.load_workbook(BLANK) if title == "Prices" else openpyxl.Workbook(), io.BytesIO()
    book.remove(book[title])
    sheet = book.create_sheet(title)
    for row in rows:
        sheet.append(row)
    book.save(content)
    return content.getvalue()


def test_a_sheet_with_dates_and_times_of_day(read):
    rows = zip(LOCAL.normalize(), map(time, LOCAL.hour), PRICE, strict=True)
    assert_is_the_year(*read(workbook([["Fecha", "Hora", "Precio"], *rows])))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["periods", "grid", "bare"])
@pytest.mark.parametrize("pasted_whole", [False, True])
def test_sheets_and_ranges_read_as_files_do(tmp_path, name, pasted_whole):
    rows = [[line] if pasted_whole else line.split(";") for line in SPELLINGS[name].splitlines()]
    (tmp_path / "book.xlsx").write_bytes(workbook(rows, "Prices"))
    clean = write_series(tmp_path / "clean.csv", PRICE, "2022-12-31 23:00")
    ours, expected = (
        hybridstor.dispatch(hybridstor.load(tmp_path / "book.xlsx", SIMPLE_BATTERY, series))
        for series in ({}, {"price": clean})
    )
    pd.testing.assert_frame_equal(ours, expected)
    table = list(map(list, SIMPLE_BATTERY.items()))
    assert HYBRID_RESULT("revenue", table, rows) == pytest.approx(expected["revenue"].sum()), HYBRID_CHECK(table, rows)


def test_days_that_always_have_24_hours(read):
    days = pd.date_range("2023-01-01", periods=8760, freq="h")
    series, report = read(lines("date;hour;price", days.date, days.hour + 1, PRICE))
    assert_is_the_year(series, report)
    assert "standard time, UTC+1" in report

    by_clock = pd.Series(PRICE, LOCAL)[~LOCAL.duplicated()].reindex(days)
    for padding in ("", 0):
        series, report = read(
            lines("date;hour;price", days.date, days.hour + 1, by_clock.astype(object).fillna(padding))
        )
        assert "given once, and is used twice" in report
        assert np.flatnonzero(series.to_numpy() != PRICE).tolist() == np.flatnonzero(LOCAL.duplicated()).tolist()


def test_mixed_steps_conserve_energy_and_a_lost_quarter_is_still_a_gap(read):
    times = pd.date_range("2025-09-29", periods=48, freq="h").append(
        pd.date_range("2025-10-01", periods=96, freq="15min")
    )
    series, report = read(lines("time;demand (kWh)", times, [1000] * len(times)))
    assert (len(series), series.iloc[0], series.iloc[-1], series.sum() / 4) == (288, 1, 4, len(times))
    assert "60 and 15 minutes are mixed" in report
    holed = times.delete([53, 54, 55])
    assert "line 55: no load for 2025-10-01 01:15; 3 values" in read(lines("time;demand", holed, [1] * len(holed)))[1]


def test_a_gap_of_whole_days_is_named_from_end_to_end(read):
    times = pd.date_range("2023-01-01", periods=120, freq="h").delete(range(24, 72))
    report = read(lines("time;price", times, range(len(times))))[1]
    assert "no price for 2023-01-02 00:00; 48 values are missing" in report
    assert "2 of its 5 days lack values: 2023-01-02 to 2023-01-03. Add the files or rows of those days." in report


def test_gaps_are_filled_only_when_asked(read):
    times = pd.date_range("2023-01-01", periods=72, freq="h")
    holed = lines(
        "time;price", *zip(*((t, i) for i, t in enumerate(times) if i != 5 and not 50 <= i < 54), strict=True)
    )
    assert "no price for 2023-01-01 05:00; 5 values are missing" in read(holed)[1]
    assert "no price for 2023-01-03 02:00; 4 values are missing" in read(holed, "--fill-gaps", 1)[1]
    series, report = read(holed, "--fill-gaps", 4)
    assert (series.iloc[5], series.iloc[50:54].tolist()) == (5, [26, 27, 28, 29])
    assert "5 missing values filled in" in report


SWAPPED = [time.replace(month=time.day, day=time.month) if time.day <= 12 else time for time in LOCAL]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lines("time;price", SWAPPED, PRICE), "line 26: the date is day 1 of month 2, but the rows are in order only"),
        (lines("time;price", UTC.tz_localize(None), PRICE), "does not exist in Europe/Madrid"),
        (lines("time;price (USD/MWh)", LOCAL, PRICE), "is in USD"),
        (lines("time;PVPC (€/MWh)", LOCAL, PRICE), "a retail tariff"),
        (lines("time;price A;price B", LOCAL, PRICE, PRICE), "several columns could be meant"),
        (lines("price", PRICE[1:]), "8,759 values and no times"),
        (
            lines("date;hour;price", ["2023-01-01"] * 25, range(1, 26), range(25)),
            "line 26: 2023-01-01 has no period 25",
        ),
        (lines("time;price", ["2023-01-01 00:00", "2023-01-01 01:00"], ["1.234", "2.345"]), "could mean 1.234 or 1234"),
        (lines("time;price", ["2023-01-01", "2023-01-02"], [1, 2]), "steps of 1,440 minutes"),
        ("just words", "no series was found"),
        ("", "no series was found"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_refused(read, content, words):
    series, report = read(content)
    assert (series, words in report) == (None, True), report


def test_output_in_kw_is_scaled_by_the_plant_behind_it(tmp_path, project_of):
    sun = np.clip(np.sin((UTC.hour.to_numpy() - 6) / 12 * np.pi), 0, 1).round(3)
    (tmp_path / "pv.csv").write_text(lines("time_utc;Producción FV (kW)", UTC, 4000.0 * sun))

    def peak_mw(inputs):
        return hybridstor.dispatch(project_of(inputs, pv=tmp_path / "pv.csv"))["generation_mw"].max()

    assert peak_mw({"pv.capacity_mw": 5}) == pytest.approx(4)
    assert peak_mw({"pv.capacity_mw": 100, "pv.series_capacity_mw": 5}) == pytest.approx(80)
    assert "Fill in pv.series_capacity_mw" in problems_of(peak_mw, {"pv.capacity_mw": 100})[0]


@pytest.mark.parametrize(("header", "warned"), [("time (UTC)", False), ("time (UTC+1)", True)])
def test_sunshine_on_the_wrong_clock_is_noticed(tmp_path, project_of, header, warned):
    sun = np.clip(np.cos((UTC.hour.to_numpy() + 0.5 - 12.2) / 12 * np.pi), 0, 1).round(4)
    (tmp_path / "pv.csv").write_text(lines(f"{header};pv", UTC.tz_localize(None), sun))
    warnings = hybridstor.run(project_of({"pv.capacity_mw": 1}, pv=tmp_path / "pv.csv")).warnings
    assert any("not solar noon" in warning for warning in warnings) == warned


@pytest.mark.parametrize("header", ["price (k€/MWh)", "precio_keur_mwh", "Precio (miles de euros/MWh)"])
def test_thousands_of_euros_are_not_taken_for_euros(tmp_path, project_of, header):
    (tmp_path / "p.csv").write_text(lines(f"time;{header}", UTC, np.full(len(UTC), 0.0625)), encoding="utf-8")
    assert set(project_of({}, price=tmp_path / "p.csv").series["price"].values) == {62.5}


@pytest.mark.parametrize("unit", ["m€/kWh", "p/kWh", "pts/kWh"])
def test_money_of_a_doubtful_size_or_another_currency_is_refused(tmp_path, project_of, unit):
    (tmp_path / "p.csv").write_text(lines(f"time;price ({unit})", UTC, PRICE), encoding="utf-8")
    assert "Convert it" in problems_of(lambda: project_of({}, price=tmp_path / "p.csv"))[0]
