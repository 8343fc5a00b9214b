import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import hybridstor
from hybridstor.model.operation.prices import yearly_profiles
from hybridstor.writing.results.book import results_workbook
from tests.support.books import SIMPLE_BATTERY, SIMPLE_DAY, TEMPLATES, daily, problems_of, write_series
from tests.support.curves import figures_of

IN_UTC = SIMPLE_BATTERY | {"site.timezone": "UTC"}
PLANT = {"finance.project_years": 3, "debt.tenor_years": 2, "finance.inflation": 0, "finance.first_year": 2030}
FULL = {
    "curve.year": [2030, 2032],
    "curve.baseload_per_mwh": [60, 50],
    "curve.pv_capture_per_mwh": [36, 24],
    "curve.wind_capture_per_mwh": [55, 43],
    "curve.spread_per_mwh": [90, 100],
}


def plant(inputs, **series):
    return hybridstor.load(TEMPLATES / "hybrid_plant.xlsx", PLANT | inputs, series)


def prices_in(project, year):
    return hybridstor.dispatch(project.with_values({"dispatch.year": year}))["price"]


def column(results, name, table="curve"):
    return pytest.approx(results.tables[table][name].tolist())


def test_every_figure_is_met_and_a_missing_year_is_interpolated():
    project = plant(FULL)
    outputs, table = project.profiles().values, hybridstor.run(project).tables["curve"]
    for year, asked in enumerate([(60, 36, 55, 90), (55, 30, 49, 95), (50, 24, 43, 100)], 1):
        prices, row = prices_in(project, year), table.iloc[year - 1]
        assert figures_of(prices, outputs["pv"], outputs["wind"]) == pytest.approx(asked, rel=1e-6)
        assert row.filter(like="_asked").tolist() == pytest.approx(asked)
        assert row.filter(like="_reached").tolist() == pytest.approx(asked, rel=1e-6)
        assert (row["calendar_year"], row["negative_hours"]) == (2029 + year, (prices < 0).sum())
        assert (prices >= np.minimum(outputs["price"], 0)).all()


def test_a_simple_day_by_hand(project_of):
    # 10 and 110 become 50 and 90, on which a lossless MWh earns 40 a day.
    curve = {"curve.year": [2023], "curve.baseload_per_mwh": [70], "curve.spread_per_mwh": [40]}
    results = hybridstor.run(project_of(IN_UTC | curve | {"battery.power_mw": 2}))
    assert results.tables["dispatch"]["price"].iloc[[0, 12]].tolist() == pytest.approx([50, 90])
    assert column(results, "battery_income_per_mw") == [365 * 40] * 4
    assert any("ends in 2023, which then holds in real terms up to 2026" in text for text in results.warnings)


@pytest.mark.parametrize("start", [{}, {"finance.operation_start": "2027-01-01", "finance.delay_months": 6}])
def test_from_july_a_real_curve_has_the_money_of_each_calendar_year(project_of, start):
    curve = {"curve.year": [2027], "curve.baseload_per_mwh": [60], "curve.money_year": 2026, "finance.inflation": 0.1}
    dated = {"finance.operation_start": "2027-07-01", "finance.periods_per_year": 2} | start
    periods = hybridstor.run(project_of(IN_UTC | curve | dated)).tables["periods"].query("0 < year < 3")
    assert periods["revenue"].tolist() == pytest.approx([18_400 * 1.1, 18_100 * 1.21, 18_400 * 1.21, 18_100 * 1.331])


def test_its_sheet_shows_each_year_with_three_charts(project_of):
    curve = {"curve.year": [2023], "curve.baseload_per_mwh": [70], "curve.spread_per_mwh": [40]}
    project = project_of(IN_UTC | curve)
    content = results_workbook(project, hybridstor.run(project), "test", {})
    sheet = openpyxl.load_workbook(io.BytesIO(content))["Price curve"]
    rows = [row for row in sheet.values if 2026 in row]
    assert len(rows) == 1
    assert [number for number in rows[0] if number == pytest.approx(70)] == pytest.approx([70, 70])
    assert len(sheet._charts) == 3


@pytest.mark.parametrize(
    ("figure", "value", "day"), [("baseload_per_mwh", 30, [5, 55]), ("spread_per_mwh", 50, [35, 85])]
)
def test_a_lone_baseload_scales_the_day_and_a_lone_spread_keeps_its_mean(project_of, figure, value, day):
    project = project_of(IN_UTC | {"curve.year": [2023], f"curve.{figure}": [value]})
    assert hybridstor.dispatch(project)["price"].iloc[[0, 12]].tolist() == pytest.approx(day)


@pytest.mark.parametrize(
    ("terms", "baseloads"),
    [
        ({}, [60 * 1.1, 60 * 1.1**2, 60 * 1.1**3]),
        ({"curve.money_year": 2027}, [60 * 1.1**3, 60 * 1.1**4, 60 * 1.1**5]),
        ({"prices.terms": "nominal"}, [60, 60, 66]),  # beyond the curve, it holds in real terms
    ],
)
def test_the_money_that_a_curve_is_in(project_of, terms, baseloads):
    inputs = {"finance.first_year": 2030, "finance.inflation": 0.1, "battery.life_years": 3}
    curve = {"curve.year": [2030, 2031], "curve.baseload_per_mwh": [60, 60]}
    results = hybridstor.run(project_of(IN_UTC | inputs | curve | terms))
    assert column(results, "revenue", "cash_flow") == [0, *(36_500 * baseload / 60 for baseload in baseloads)]
    assert column(results, "baseload_reached") == results.tables["curve"]["baseload_asked"].tolist()


@pytest.mark.parametrize("terms", [{"curve.money_year": 2027}, {"prices.terms": "nominal"}])
def test_a_delay_leaves_each_calendar_year_its_prices(project_of, terms):
    inputs = {"finance.first_year": 2029, "finance.delay_months": 12, "finance.inflation": 0.1}
    curve = {"curve.year": [2030, 2033], "curve.baseload_per_mwh": [60, 60]}
    results = hybridstor.run(project_of(IN_UTC | inputs | curve | terms))
    assert column(results, "baseload_reached") == [60] * 4
    in_2030 = 36_500 * (1.1**3 if "curve.money_year" in terms else 1)
    assert results.tables["cash_flow"].set_index("year")["revenue"][1] == pytest.approx(in_2030)


def test_the_batterys_income_is_of_every_market(project_of):
    """It sells in the one hour that the intraday market pays 20 more for."""
    curve, intraday = {"curve.year": [2023], "curve.baseload_per_mwh": [60]}, daily(SIMPLE_DAY) + daily([0] * 23 + [20])
    results = hybridstor.run(project_of(IN_UTC | curve, price_intraday=intraday))
    assert column(results, "battery_income_per_mw") == [365 * 120] * 4


def test_a_capture_rate_is_of_the_years_baseload_and_a_column_may_have_gaps():
    curve = {"curve.year": [2030, 2031, 2032], "curve.baseload_per_mwh": [60, 40, 50]}
    results = hybridstor.run(plant(curve | {"curve.pv_capture_per_mwh": "70%;;50%"}))
    assert column(results, "pv_capture_reached") == [42, 24, 25]
    assert results.figures["pv_capture_price"] == pytest.approx(42)


def test_monthly_baseloads_are_met_and_interpolated_month_by_month():
    months = np.arange(40.0, 64, 2)
    curve = {
        "curve.year": [2030] * 13 + [2032] * 12,
        "curve.month": [None, *range(1, 13), *range(1, 13)],
        "curve.baseload_per_mwh": [None, *months, *months[::-1]],
        "curve.spread_per_mwh": [70],
    }
    project = plant(curve)
    for year, asked in ((1, months), (2, [51] * 12)):
        prices = prices_in(project, year).tz_convert("Europe/Madrid")
        assert prices.groupby(prices.index.month).mean().tolist() == pytest.approx(asked, rel=1e-6)
        assert figures_of(prices)[-1] == pytest.approx(70, rel=1e-6)


def test_capture_refers_to_the_markets_output_where_that_is_given(tmp_path):
    curve = {"curve.year": [2030], "curve.baseload_per_mwh": [60], "curve.pv_capture_per_mwh": [30]}
    own = plant(curve).profiles()
    market_mw = 20_000 * np.roll(own.values["pv"], 2)
    times = own.timeline.index.strftime("%Y-%m-%dT%H:%MZ")
    pd.DataFrame({"time": times, "solar (MW)": market_mw}).to_csv(tmp_path / "market.csv", index=False)
    results = hybridstor.run(plant(curve, pv_market=tmp_path / "market.csv"))
    assert np.average(results.tables["dispatch"]["price"], weights=market_mw) == pytest.approx(30)
    assert results.figures["pv_capture_price"] != pytest.approx(30, abs=1)


def test_a_lone_battery_takes_a_pv_series_for_the_capture_price_or_says_that_it_has_none(project_of):
    curve = IN_UTC | {"curve.year": [2023], "curve.pv_capture_per_mwh": [30]}
    sun = daily([0] * 8 + [1] * 4 + [0] * 12)
    prices = hybridstor.dispatch(project_of(curve, pv=sun))["price"]
    assert (prices.mean(), np.average(prices, weights=sun)) == pytest.approx((60, 30))
    assert any("no output to weight prices by" in text for text in hybridstor.run(project_of(curve)).warnings)


def test_quarter_hours_and_a_spread_of_four_hours(project_of, tmp_path):
    random = np.random.default_rng(3)
    quarters = np.repeat(daily(SIMPLE_DAY), 4) + random.normal(0, 8, 35_040)
    curve = {"curve.year": [2023], "curve.baseload_per_mwh": [55], "curve.spread_per_mwh": [120]}
    file = write_series(tmp_path / "quarters.csv", quarters, minutes=15)
    prices = hybridstor.dispatch(project_of(IN_UTC | curve | {"curve.spread_hours": 4}, price=file))["price"]
    assert figures_of(prices, zone="UTC", steps=16) == pytest.approx((55, 120), rel=1e-6)
    assert (prices < 0).sum() <= (quarters < 0).sum()


def test_a_forecast_keeps_its_error_in_proportion_to_the_spread(project_of):
    error = np.random.default_rng(0).normal(0, 5, 8760)
    inputs = {"dispatch.foresight": "forecast", "curve.year": [2023], "curve.spread_per_mwh": [50]}
    project = project_of(IN_UTC | inputs, price_forecast=daily(SIMPLE_DAY) + error)
    values = yearly_profiles(project)[0].values
    assert values["price_forecast"] - values["price"] == pytest.approx(error / 2)


def test_a_curve_that_cannot_be_met_names_its_years_and_the_nearest_spread(project_of):
    # Half the day cannot be more than 120 above the other half, with a mean of 60 and nothing below zero.
    curve = {"curve.year": [2023, 2024, 2025, 2026], "curve.spread_per_mwh": [100, 150, 110, 160]}
    (problem,) = problems_of(hybridstor.run, project_of(IN_UTC | curve))
    assert "cannot be met in 2024" in problem
    assert "nearest spread is 120.00 EUR/MWh" in problem
    assert problem.endswith("Nor can it be met in 2026.")


@pytest.mark.parametrize(
    ("curve", "words"),
    [
        ({"year": [2023], "baseload_per_mwh": [50, 60]}, "there are 2 values for the 1 rows"),
        ({"year": [2023, 2023], "baseload_per_mwh": [50, 60]}, "2023 has more than one row"),
        ({"year": [2023.5], "baseload_per_mwh": [50]}, "not a whole number"),
        ({"year": [2024] * 2, "month": [1, 2], "baseload_per_mwh": [5, 6]}, "2024 lacks these months: 3, 4"),
        ({"year": [2023] * 13, "month": range(1, 13), "baseload_per_mwh": [50] * 12 + [60]}, "do not average"),
    ],
)
def test_a_table_that_contradicts_itself(project_of, curve, words):
    assert words in problems_of(project_of, IN_UTC | {f"curve.{name}": curve[name] for name in curve})[0]


def test_the_months_of_a_year_before_the_project_need_not_be_whole(project_of):
    curve = {"curve.year": [2022, 2024], "curve.month": [12], "curve.baseload_per_mwh": [99, 30]}
    results = hybridstor.run(project_of(IN_UTC | curve))
    assert column(results, "baseload_reached") == [30] * 4
    assert any("starts in 2024 and the project in 2023" in text for text in results.warnings)


def test_the_results_say_when_one_years_prices_serve_the_whole_life(project_of):
    def is_said(inputs):
        return any("serve the whole life" in text for text in hybridstor.run(project_of(IN_UTC | inputs)).warnings)

    assert is_said({})
    assert not is_said({"battery.life_years": 1})
    assert not is_said({"curve.year": [2023], "curve.baseload_per_mwh": [50]})


def test_a_span_that_is_not_one_year_is_dispatched_without_the_curve_and_says_so(project_of):
    project = project_of(IN_UTC | {"curve.year": [2023], "curve.baseload_per_mwh": [30]}, price=daily(SIMPLE_DAY, 3))
    results = hybridstor.run(project, "dispatch")
    assert results.figures["revenue"] == pytest.approx(300)
    assert any("dispatched without it" in text for text in results.warnings)


@pytest.mark.parametrize(("level", "spread"), [(1, 1.3), (0.7, 1), (1.2, 0.6)])
def test_the_indices_meet_the_baseload_and_the_spread_with_no_new_negative_hour(level, spread):
    before = hybridstor.dispatch(plant({}))["price"]
    after = hybridstor.dispatch(plant({"prices.level_by_year": [level], "prices.spread_by_year": [spread]}))["price"]
    assert figures_of(after) == pytest.approx(np.multiply(figures_of(before), (level, spread)), rel=1e-6)
    assert not ((after < 0) & (before >= 0)).any()


def test_a_spread_index_beyond_reach_goes_as_far_as_it_can_and_says_so(project_of):
    results = hybridstor.run(project_of(IN_UTC | {"prices.spread_by_year": [1, 1.5]}))
    assert results.tables["cash_flow"]["revenue"][2] == pytest.approx(365 * 120, rel=1e-3)
    assert any("cannot be met in 3 years" in text and "In year 2, 80%" in text for text in results.warnings)


@pytest.mark.slow
def test_any_plausible_curve_is_met():
    random, project = np.random.default_rng(11), plant({"finance.project_years": 1, "debt.tenor_years": 1})
    outputs = project.profiles().values
    for _ in range(60):
        asked = random.uniform(25, 120) * random.uniform([1, 0.4, 0.8, 1.0], [1, 0.9, 1.0, 1.8])
        case = project.with_values({key: (float(value),) for key, value in zip(FULL, (2030, *asked), strict=True)})
        prices = hybridstor.dispatch(case)["price"]
        assert figures_of(prices, outputs["pv"], outputs["wind"]) == pytest.approx(asked, rel=1e-6)
        assert (prices >= np.minimum(outputs["price"], 0)).all()
