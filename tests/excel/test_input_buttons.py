"""The buttons that write in the input sheets: Import data, Download and the presets."""

import pytest

import hybridstor
from hybridstor.model.project.inputs.curve import Curve
from hybridstor.model.resource.sample_year import SAMPLE_TIMELINE
from tests.support.books import cell_of
from tests.support.buttons import contents, pressed
from tests.support.curves import paste
from tests.support.publishers import esios, esios_rows, marginalpdbc, marginalpibc, pvgis


@pytest.mark.slow
def test_import_writes_on_a_fixed_offset(book, tmp_path):
    site = book.impl.my_file["Site"]
    cell = next(cell for row in site.iter_rows() for cell in row if cell.value == "Europe/Madrid")
    cell.value = "UTC-3"
    (tmp_path / "day").write_text(marginalpdbc("2024-10-27"))
    book.app.impl.my_replies += [str(tmp_path / "day"), "yes"]
    pressed("import_data", book)
    book.impl.my_file.save(tmp_path / "saved.xlsx")
    assert str(book.impl.my_file["Prices"]["A5"].value) == "2024-10-26 19:00:00"
    timeline = hybridstor.load(tmp_path / "saved.xlsx").series["price"].timeline
    assert (str(timeline.index[0]), timeline.steps) == ("2024-10-26 22:00:00+00:00", 25)


@pytest.mark.slow
def test_import_adds_the_series_of_other_markets(book, tmp_path):
    day = "2025-01-10"
    limits = "".join(f"\n{day} {hour:02}:00,500,7" for hour in range(24))
    picks = [
        {"price": marginalpdbc(day)},
        {"up": esios(esios_rows(2130, [3] * 96)), "down": esios(esios_rows(634, [2] * 96))},
        {"intraday": marginalpibc(day, 200)},
        {"limits": "time,export_limit (kW),import_limit" + limits},
        {"monthly": "month,afrr_down (EUR/MW/h)\n2025-01,9\n2025-02,9"},
    ]
    for files in picks:
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        book.app.impl.my_replies += ["|".join(str(tmp_path / name) for name in files), "yes"]
        pressed("import_data", book)
    book.impl.my_file.save(tmp_path / "saved.xlsx")
    found = hybridstor.load(tmp_path / "saved.xlsx").series
    firsts = {name: series.values[0] for name, series in found.items()}
    expected = {"afrr_up": 12, "afrr_down": 9, "price_intraday": 201, "export_limit": 0.5, "import_limit": 7}
    assert firsts == {"price": 101, **expected}
    files = {name: series.imported_from.split()[0] for name, series in found.items()}
    limits = {"export_limit": "limits", "import_limit": "limits"}
    assert files == {"price": "price", "afrr_up": "up", "afrr_down": "monthly", "price_intraday": "intraday", **limits}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("files", "words"),
    [
        ([marginalpdbc("2024-01-01")], "a valuation needs whole years"),
        ([pvgis()], "pv: it is shorter than a year"),
        ([marginalpdbc("2024-01-01"), pvgis()], "these files hold different series: price and pv."),
    ],
    ids=["prices", "sun", "both"],
)
def test_import_says_at_once_what_will_not_serve(book, tmp_path, files, words):
    for number, text in enumerate(files):
        (tmp_path / str(number)).write_text(text)
    book.app.impl.my_replies += ["|".join(map(str, sorted(tmp_path.iterdir()))), "no"]
    assert words in pressed("import_data", book)


def test_import_puts_a_price_curve_in_place_of_a_longer_one(book, tmp_path):
    paste(book.impl.my_file, [["Year", "Spread"], *([year, 80] for year in range(2026, 2066))], clear=True)
    (tmp_path / "curve.csv").write_text("Real 2024,2027,2030\nBaseload,60,50\nSolar capture,55%,\n")
    book.app.impl.my_replies += [str(tmp_path / "curve.csv"), "yes"]
    assert "from 2027 to 2030" in pressed("import_data", book)
    assert len(book.app.impl.my_alerts) == 1
    book.impl.my_file.save(tmp_path / "saved.xlsx")
    curve = hybridstor.load(tmp_path / "saved.xlsx").curve
    assert curve == Curve(2024, year=(2027, 2030), baseload_per_mwh=(60, 50), pv_capture_per_mwh=(0.55,))


def test_import_asks_first_and_replaces_the_whole_of_a_longer_series(book, tmp_path):
    files = [tmp_path / day for day in ("2024-10-26", "2024-10-27")]
    for file in files:
        file.write_text(marginalpdbc(file.name))
    sheet, replies = book.impl.my_file["Prices"], book.app.impl.my_replies
    before = contents(sheet)
    replies += ["", "|".join(map(str, files)), "no"]
    assert pressed("import_data", book) is None
    assert "OMIE marginalpdbc" in pressed("import_data", book)
    assert contents(sheet) == before

    replies += ["|".join(map(str, files)), "yes"]
    pressed("import_data", book)
    assert sheet["D5"].value.startswith("price: from 2024-10-26 and 1 more (OMIE marginalpdbc, Spain, in EUR/MWh, ")
    book.impl.my_file.save(tmp_path / "saved.xlsx")
    prices = hybridstor.dispatch(hybridstor.load(tmp_path / "saved.xlsx"))["price"]
    assert (str(prices.index[0]), prices.tolist()) == (
        "2024-10-25 22:00:00+00:00",
        [*range(101, 125), *range(101, 126)],
    )


@pytest.mark.slow
def test_download_needs_the_sites_place_and_fills_its_sheet(book, server, tmp_path):
    file = book.impl.my_file
    assert "latitude and longitude first" in pressed("download.pvgis", book)
    cell_of(file, "site.latitude").value, cell_of(file, "site.longitude").value = 37, -2.4
    book.app.impl.my_replies += ["2023", "yes"]
    assert "PVGIS" in pressed("download.pvgis", book)
    file.save(tmp_path / "saved.xlsx")
    project = hybridstor.load(tmp_path / "saved.xlsx", {"pv.capacity_mw": 1})
    assert hybridstor.dispatch(project).loc["2025-07-01 10:00Z", "generation_mw"] == pytest.approx(0.2)


def test_holding_escape_cancels_a_download_at_its_next_file(book, server, monkeypatch):
    monkeypatch.setattr("hybridstor.excel.press.is_escape_held", lambda: len(server.queries) > 3)
    book.app.impl.my_replies.append("2025")
    assert (pressed("download.omie", book), len(server.queries)) == ("Cancelled. Nothing was changed.", 4)


@pytest.mark.slow
def test_a_preset_fills_visible_cells_as_the_command_line_does(book, cli, tmp_path):
    book.app.impl.my_replies += ["yes", "yes"]
    assert "Ley 27/2014" in pressed("preset.spain", book)
    assert "clock changes from Europe/Madrid to Europe/Lisbon" in pressed("preset.portugal", book)
    cli(
        "new", "standalone_battery", tmp_path / "new.xlsx", "--preset", "portugal", "--set", "tax.depreciation_years=15"
    )
    book.impl.my_file.save(tmp_path / "pressed.xlsx")
    new, by_button = (hybridstor.load(tmp_path / f"{name}.xlsx").tax for name in ("new", "pressed"))
    assert (by_button, new.rate_by_year) == (new, (0.19, 0.18, 0.17))


@pytest.mark.slow
def test_a_preset_sets_its_clock_and_zone_and_moves_no_series(book, tmp_path):
    found = []
    for country in ("portugal", "spain"):
        book.app.impl.my_replies.append("yes")
        pressed(f"preset.{country}", book)
        book.impl.my_file.save(tmp_path / f"{country}.xlsx")
        project = hybridstor.load(tmp_path / f"{country}.xlsx")
        found.append((project.site.timezone, project.market.zone, project.site.permit_share))
        assert project.series["price"].timeline == SAMPLE_TIMELINE
    assert found == [("Europe/Lisbon", "portugal", 0), ("Europe/Madrid", "spain", 0.4)]
