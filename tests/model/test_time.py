import numpy as np
import pandas as pd
import pytest

import hybridstor
from tests.support.books import SIMPLE_BATTERY, SIMPLE_DAY, daily, problems_of, write_series

PV = {"pv.capacity_mw": 1, "pv.capex_per_kw": 500}


def test_a_leap_year_is_a_whole_year_of_366_days(project_of, tmp_path):
    prices = write_series(tmp_path / "p.csv", daily(SIMPLE_DAY, 366), "2024-01-01")
    assert hybridstor.run(project_of(SIMPLE_BATTERY, price=prices)).figures["revenue"] == pytest.approx(36_600)


def test_quarter_hours_earn_what_the_same_hours_do(project_of, tmp_path):
    prices = write_series(tmp_path / "p.csv", np.repeat(daily(SIMPLE_DAY), 4), minutes=15)
    figures = hybridstor.run(project_of(SIMPLE_BATTERY, price=prices)).figures
    assert (figures["revenue"], figures["cycles"]) == pytest.approx((36_500, 365))


def test_a_year_may_start_in_any_month(project_of, tmp_path):
    prices = write_series(tmp_path / "p.csv", daily(SIMPLE_DAY), "2021-05-31 22:00")
    assert hybridstor.run(project_of(SIMPLE_BATTERY, price=prices)).figures["revenue"] == pytest.approx(36_500)


def test_local_times_cross_both_clock_changes(project_of, tmp_path):
    times = pd.date_range("2023-01-01", "2024-01-01", freq="h", tz="Europe/Madrid", inclusive="left")
    path = tmp_path / "local.csv"
    pd.DataFrame({"time": times.strftime("%Y-%m-%d %H:%M"), "price": np.arange(8760)}).to_csv(path, index=False)
    table = hybridstor.dispatch(project_of(SIMPLE_BATTERY, price=path))
    assert list(table.index) == list(times)
    assert list(table["price"]) == list(range(8760))


def test_series_line_up_by_instant(project_of, tmp_path):
    prices = write_series(tmp_path / "p.csv", daily(SIMPLE_DAY), "2022-12-31 23:00")
    table = hybridstor.dispatch(project_of(PV, price=prices, pv=daily([0] * 12 + [1] + [0] * 11)))
    assert set(table.index[table["generation_mw"] > 0].hour) == {12}


def test_weather_from_another_year_keeps_its_dates_and_says_so(project_of, tmp_path):
    prices = write_series(tmp_path / "p.csv", daily(SIMPLE_DAY, 366), "2024-01-01")
    results = hybridstor.run(project_of(PV, price=prices, pv=np.repeat(np.arange(1, 366) / 1000, 24)))
    day_of_2023 = (1000 * results.tables["dispatch"]["generation_mw"]).round()
    assert list(day_of_2023[["2024-02-28 12:00Z", "2024-02-29 12:00Z", "2024-03-01 12:00Z"]]) == [59, 59, 60]
    assert any("same date" in warning for warning in results.warnings)


def test_hourly_weather_keeps_its_energy_on_quarter_hour_prices(project_of, tmp_path):
    prices = write_series(tmp_path / "p.csv", np.full(96, 50), minutes=15)
    table = hybridstor.dispatch(project_of(PV, price=prices, pv=np.linspace(0, 1, 24)))
    assert table["generation_mw"].sum() / 4 == pytest.approx(12)


def test_weather_that_covers_neither_the_prices_nor_a_year_is_refused(project_of):
    (problem,) = problems_of(project_of, PV, pv=np.ones(48))
    assert "no pv value for 2023-01-03 01:00" in problem


def test_part_of_a_year_can_be_dispatched_and_not_valued(project_of):
    project = project_of(SIMPLE_BATTERY, price=daily(SIMPLE_DAY, 10))
    assert hybridstor.run(project, "dispatch").figures["revenue"] == pytest.approx(1000)
    (problem,) = problems_of(hybridstor.run, project)
    assert "line 241" in problem
    assert "whole years" in problem
