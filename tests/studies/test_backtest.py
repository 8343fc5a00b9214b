"""The project on each real year. A day's cycle earns 100 times the year's factor."""

import json
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

import hybridstor
from hybridstor.writing.results.book import results_workbook
from tests.support.books import SIMPLE_BATTERY, SIMPLE_DAY, TEMPLATES, daily, problems_of, real, write_series
from tests.support.scenarios import HEADER_ROW, saved, type_in

FACTORS = {2021: 0.5, 2022: 2.0, 2023: 1.0}
ANNUITY = (1 - 1.1**-4) / 0.1
CURVE = {"curve.year": [2023], "curve.baseload_per_mwh": [180], "curve.spread_per_mwh": [300]}
PV = {"pv.capacity_mw": 1, "pv.capex_per_kw": 100, "pv.life_years": 4, "finance.discount_rate": 0.1}


def npv_of(factor):
    return 36_500 * factor * ANNUITY - 100_000


def years_of(day, factors):
    return np.concatenate([daily(day) * factor for factor in factors])


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    return write_series(
        tmp_path_factory.mktemp("history") / "h.csv", years_of(SIMPLE_DAY, FACTORS.values()), "2021-01-01"
    )


def backtest(project):
    return hybridstor.run(project, "backtest", workers=1)


def says(results, words):
    return any(words in warning for warning in results.warnings)


def test_each_year_serves_the_whole_life_and_the_base_case_is_ranked(project_of, history):
    results = backtest(project_of(SIMPLE_BATTERY, price_history=history))
    table = results.tables["backtest"]
    assert table["price_year"].tolist() == list(FACTORS)
    assert table["mean_price_per_mwh"].tolist() == pytest.approx([30, 120, 60])
    assert table["npv"].tolist() == pytest.approx([npv_of(factor) for factor in FACTORS.values()])
    assert [results.figures[name] for name in ("years_tested", "years_below_base", "npv")] == pytest.approx(
        [3, 1, npv_of(1)]
    )
    assert not says(results, "is above") and not says(results, "those of 2021, serve")


def test_nominal_prices_of_reserve_stay_as_stated_while_the_real_year_follows_inflation(project_of):
    """Without energy behind it, 1 MW of upward reserve is held in every hour in which the PV plant sells at 50."""
    reserve = {"afrr.up_price_per_mw_h": 10, "afrr.hold_h": 0, "battery.life_years": 1, "pv.life_years": 1}
    inputs = SIMPLE_BATTERY | PV | reserve | {"prices.terms": "nominal", "finance.inflation": 0.1}
    flat = {"price": daily([50] * 24), "price_history": daily([50] * 24), "pv": daily([0.1] * 24)}
    (npv,) = backtest(project_of(inputs, **flat)).tables["backtest"]["npv"]
    assert npv == pytest.approx((87_600 + 876 * 50 * 1.1) / 1.1 - 200_000, abs=100)


@pytest.mark.parametrize("view", [{"prices.level": 3}, {"prices.level_by_year": [3]}, CURVE])
def test_a_view_of_future_prices_is_the_base_cases_alone(project_of, history, view):
    results = backtest(project_of(SIMPLE_BATTERY | view, price_history=history))
    assert results.tables["backtest"]["npv"].tolist() == pytest.approx([npv_of(factor) for factor in FACTORS.values()])
    assert results.figures["npv"] == pytest.approx(npv_of(3))
    assert results.warnings[0] == "The base case's NPV is above that of 3 of the 3 real years."
    assert says(results, f"Only the base case has these: {next(iter(view))}")


def test_the_loan_and_the_tax_calendar_stay_those_of_the_base_case(project_of, history):
    debt = {"debt.tenor_years": 4, "debt.interest_rate": 0.05, "debt.target_dscr": 2}
    results = backtest(project_of(SIMPLE_BATTERY | debt, price_history=history))
    assert results.tables["backtest"]["min_dscr"].tolist() == pytest.approx([1, 4, 2])
    assert says(results, "On the prices of 2021: The DSCR falls below 2.")
    ended = {"tax.from_year": [2000, 2023], "tax.generation_rate_by_year": [0.07, 0]}
    untaxed = backtest(project_of(SIMPLE_BATTERY | ended, price_history=history))
    assert untaxed.tables["backtest"]["npv"][0] == pytest.approx(npv_of(0.5))


@pytest.mark.slow
def test_a_year_has_its_own_weather_where_there_is_a_history(project_of, history, tmp_path):
    sun = [0.0] * 12 + [0.5] * 4 + [0.0] * 8  # 2 MWh a day, at the dear price
    sunny = write_series(tmp_path / "sun.csv", years_of(sun, [1.2, 1.4]), "2021-01-01")
    results = backtest(project_of(PV, pv=daily(sun), price_history=history, pv_history=sunny))
    assert results.tables["backtest"]["revenue"].tolist() == pytest.approx(730 * 110 * np.array([0.6, 2.8, 1]))
    assert says(results, "its mean is 130% of the project's own output")
    alone = backtest(project_of(PV, pv=daily(sun), price_history=history))
    assert says(alone, "On the prices of 2021 and 2022: The pv series does not cover them")


def test_another_years_forecast_is_left_out(project_of, history):
    upside_down = daily(SIMPLE_DAY[::-1])
    inputs = SIMPLE_BATTERY | {"dispatch.foresight": "forecast"}
    results = backtest(project_of(inputs, price_forecast=upside_down, price_history=history))
    # Planned on the day before, every day but the first is right.
    assert results.tables["backtest"]["revenue"][1] == pytest.approx(364 * 200, abs=200)
    assert says(
        results, "On the prices of 2021 and 2022: The price_forecast series does not cover them, and is left out"
    )


@pytest.mark.parametrize(
    ("start", "days", "years", "left_out"),
    [
        ("2020-12-31 23:00", 730, [2021, 2022], 0),
        ("2020-12-22", 800, [2021, 2022], 70),
        ("2021-09-01", 730, [2022, 2023], 0),
    ],
)
def test_whole_years_are_found_on_any_clock(project_of, tmp_path, start, days, years, left_out):
    file = write_series(tmp_path / "history.csv", daily(SIMPLE_DAY, days), start)
    results = backtest(project_of(SIMPLE_BATTERY, price_history=file))
    assert results.tables["backtest"]["price_year"].tolist() == years
    assert says(results, f"{left_out} days are in no whole year") == bool(left_out)


def test_without_a_history_the_prices_years_serve(project_of, history):
    results = backtest(project_of(SIMPLE_BATTERY, price=history))
    assert results.tables["backtest"]["npv"].tolist() == pytest.approx([npv_of(factor) for factor in FACTORS.values()])
    assert says(results, "the years of the price series are taken as real")
    assert "a backtest needs whole years of past prices" in problems_of(backtest, project_of(SIMPLE_BATTERY))[0]
    no_rate = project_of(SIMPLE_BATTERY | {"finance.discount_rate": None}, price=history)
    assert "ranks years by their NPV" in problems_of(backtest, no_rate)[0]


def test_a_history_of_less_than_a_year_says_how_much_it_has(project_of):
    (problem,) = problems_of(backtest, project_of(SIMPLE_BATTERY, price_history=daily(SIMPLE_DAY, 100)))
    assert "price_history has only" in problem
    assert "2023-04-11" in problem


@pytest.mark.slow
def test_doing_as_a_templates_refusal_says_gives_a_backtest(tmp_path):
    template = TEMPLATES / "standalone_battery.xlsx"
    (problem,) = problems_of(backtest, hybridstor.load(template))
    book = openpyxl.load_workbook(template)
    sheet = book[re.search(r"On the (\w+) sheet", problem)[1]]
    times = pd.date_range("2022-01-01", "2023-01-01", freq="h", tz="Europe/Madrid", inclusive="left")
    columns = times.tz_localize(None).to_pydatetime(), daily(SIMPLE_DAY).tolist()
    for header, cells in zip(re.findall(r'"(.+?)"', problem), columns, strict=True):
        type_in(sheet.cell(HEADER_ROW, sheet.max_column + 1), (header, *cells))
    table = backtest(hybridstor.load(saved(book, tmp_path))).tables["backtest"]
    assert table[["price_year", "mean_price_per_mwh"]].to_numpy().tolist() == [[2022, 60]]


def test_the_sheet_ranks_the_base_case_among_the_years(project_of, history, tmp_path):
    project = project_of(SIMPLE_BATTERY | {"prices.level": 1.5, "workbook.study": "backtest"}, price_history=history)
    (tmp_path / "out.xlsx").write_bytes(results_workbook(project, backtest(project), "book.xlsx", {}))
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    rows = {row[0]: row[1:6] for row in book["Backtest"].values}
    assert rows["NPV (VAN), EUR"] == pytest.approx([npv_of(factor) for factor in (1.5, 0.5, 1, 3.5 / 3, 2)])
    hidden = [cell.value for cell in book["Backtest"]["A"] if book["Backtest"].row_dimensions[cell.row].hidden]
    assert hidden == ["PV equivalent hours, h", "Wind equivalent hours, h"]
    assert [cell.value for cell in book["Backtest data"]["A"][4:]] == ["2021", "2023", "Base case", "2022"]


@pytest.mark.slow
def test_real_years_pay_a_battery_what_an_independent_solver_found(cli):
    files = [f"--series=price_history={real(f'price_es_{year}')}" for year in (2023, 2024, 2025)]
    battery = {"power_mw": 1, "duration_h": 2, "charge_efficiency": 0.93, "discharge_efficiency": 0.93, "life_years": 2}
    settings = [f"--set=battery.{name}={value}" for name, value in battery.items()]
    base = [f"--series=price={real('price_es_2025')}", "--set=finance.discount_rate=7%"]
    done = json.loads(
        cli("run", TEMPLATES / "blank.xlsx", "--study=backtest", "--json", *files, *settings, *base).stdout
    )
    assert [row["revenue"] for row in done["tables"]["backtest"]] == pytest.approx([49_579, 49_909, 70_798], abs=1)
    assert done["figures"]["years_below_base"] == 2
