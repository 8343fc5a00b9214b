"""Files that a deal starts from, each against its known first time, count of steps and mean."""

import io

import pandas as pd
import pytest

import hybridstor
from tests.support.books import BLANK, case

LISBON = ("--timezone", "Europe/Lisbon")


@pytest.mark.parametrize(
    ("name", "flags", "first", "steps", "mean"),
    [
        ("ren_one_country.csv", (*LISBON, "--column", "portugal"), "2025-01-12T23:00", 72, 52.5),
        ("ide_hour_ending.csv", (), "2025-01-12T23:00", 48, 0.00125),
        ("eredes_quarter_ending.csv", LISBON, "2025-01-13T00:00", 192, 0.0485),
        ("open_meteo_gmt.csv", (), "2025-07-01T00:00", 48, 12.5),
        ("entsoe_resaved.csv", (), "2025-03-28T23:00", 188, 51.7),
        ("curve_24h_days.csv", (), "2030-03-29T23:00", 72, 51.5),
        ("curve_24h_days.csv", ("--timezone", "UTC+1"), "2030-03-29T23:00", 72, 51.5),
        ("edistribucion.csv", (), "2025-01-12T23:00", 48, 0.0005125),
        ("eredes_profile_autumn.csv", LISBON, "2024-10-25T23:00", 196, 0.001),
        ("vortex.txt", (), "2023-01-12T23:00", 48, 12.5),
        ("esios_api.json", (), "2025-01-12T23:00", 48, 51.5),
    ],
)
def test_each_file(cli, name, flags, first, steps, mean):
    done = cli("series", case(name), *flags)
    table = pd.read_csv(io.StringIO(done.stdout))
    assert (table["time_utc"][0][:16], len(table)) == (first, steps)
    assert table["value"].mean() == pytest.approx(mean, rel=1e-3)
    assert ("Warning" in done.stderr) == (name == "curve_24h_days.csv" and not flags)


def test_pvsysts_generic_year_is_a_typical_one_in_standard_time(cli):
    table = pd.read_csv(io.StringIO(cli("series", case("pvsyst_1990.csv")).stdout))
    assert (table["time_utc"][0], len(table), table["value"].max()) == ("2025-03-23T23:00:00Z", 96, 0.007984)


def test_pvsysts_output_is_e_grid_in_kw(simple_prices):
    project = hybridstor.load(
        BLANK, {"pv.series_capacity_mw": 0.01}, {"price": simple_prices, "pv": case("pvsyst_columns.csv")}
    )
    assert project.series["pv"].values.max() == pytest.approx(0.798)


def test_monthly_means_are_named(cli):
    done = cli("series", case("curve_year_by_month.csv"))
    assert (done.exit_code, "monthly means, not steps" in done.stderr) == (2, True)
