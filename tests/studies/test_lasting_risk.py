"""Uncertainty that lasts a whole life, and the figures that a lender asks of the paths."""

from statistics import NormalDist

import numpy as np
import openpyxl
import pandas as pd
import pytest

import hybridstor
from hybridstor.excel.functions import HYBRID_RISK
from hybridstor.model.project.alignment import Profiles
from hybridstor.model.project.scenario import Scenario
from hybridstor.model.resource.base_year import BaseYear
from hybridstor.model.resource.paths import PARAMETERS, Shocks, Uncertainty
from hybridstor.studies.shared.uncertainty import uncertainty_of
from tests.support.books import ROOT, SIMPLE_BATTERY, SIMPLE_DAY, TEMPLATES, daily, problems_of, ranges_of
from tests.support.curves import figures_of

Z90 = NormalDist().inv_cdf(0.9)
CALM = {f"risk.{name}": 0 for name in PARAMETERS if name.endswith("volatility")} | {"site.timezone": "UTC"}
NOTHING_LASTS = {key: 0.0 for key in CALM if key.endswith("_life_volatility")}
RELEASED = ROOT / "tests" / "fixtures" / "format_1"
# 1,825 MWh a year, all sold at 45, for a CAPEX of 300,000.
SUN = daily([0] * 9 + [0.5, 1, 1, 1, 1, 0.5] + [0] * 9)
FIXED_PRICE = {"pv.capacity_mw": 1, "pv.capex_per_kw": 300, "pv.life_years": 10, "finance.discount_rate": 0.07}
FIXED_PRICE |= {"ppa.share": 1, "ppa.price_per_mwh": 45}
LOAN = {"debt.tenor_years": 4, "debt.interest_rate": 0.05, "debt.target_dscr": 1.25, "battery.capex_per_kwh": 200}


def risk_of(project):
    return hybridstor.run(project, "risk", workers=1)


def shares_of(results):
    return results.tables["drivers"].set_index("uncertainty")["npv_share"]


@pytest.mark.parametrize("paths", [40, pytest.param(1000, marks=pytest.mark.slow)])
def test_a_fixed_price_and_a_lasting_yield_error_give_the_closed_form_p90(project_of, paths):
    results = risk_of(project_of(FIXED_PRICE | CALM | {"risk.pv_life_volatility": 0.05, "risk.paths": paths}, pv=SUN))
    income = 1825 * 45 * (1 - 1.07**-10) / 0.07
    # Three standard errors of a normal distribution's 10% quantile, as a share of the yield.
    within = 3 * 0.05 * (0.9 * 0.1 / paths) ** 0.5 / NormalDist().pdf(Z90)
    assert (results.figures["npv_p90"] + 300_000) / income == pytest.approx(1 - Z90 * 0.05, abs=within)
    for name in ("energy_p90_one_year_mwh", "energy_p90_ten_year_mwh"):
        assert results.figures[name] / 1825 == pytest.approx(1 - Z90 * 0.05, abs=within)
    assert shares_of(results)["PV yield, for life"] == pytest.approx(1)


@pytest.mark.slow
def test_ten_years_average_out_the_weather_and_not_the_yields_error(project_of):
    volatilities = {"risk.pv_life_volatility": 0.03, "risk.pv_year_volatility": 0.04, "risk.paths": 600}
    sun = SUN * np.where(np.arange(8760) < 24, 1, 0.5)  # so that a good year is not held to the highest output
    results = risk_of(project_of(FIXED_PRICE | CALM | volatilities | {"pv.degradation_per_year": 0.01}, pv=sun))
    found = [results.figures[f"energy_{name}_mwh"] / sun.sum() for name in ("p50", "p90_one_year", "p90_ten_year")]
    assert found == pytest.approx([1, 1 - Z90 * 0.05, 1 - Z90 * (0.03**2 + 0.04**2 / 10) ** 0.5], abs=0.007)
    # Of the variance of a discounted sum, with the weather's in proportion to the sum of the squared weights.
    weights = (0.99 / 1.07) ** np.arange(10)
    weather = 0.04**2 * (weights**2).sum() / weights.sum() ** 2
    assert shares_of(results)["Weather, year by year"] == pytest.approx(weather / (weather + 0.03**2), abs=0.02)


@pytest.mark.parametrize("name", ["price", "spread"])
def test_a_lasting_shock_holds_in_every_year_and_decides_default(project_of, name):
    inputs = SIMPLE_BATTERY | CALM | LOAN | {f"risk.{name}_life_volatility": 0.2, "risk.paths": 60}
    results = risk_of(project_of(inputs, price=daily(SIMPLE_DAY) + 100))
    factors, fan = results.tables["paths"]["revenue"] / 36_500, results.tables["fan"]
    assert (factors.mean(), np.log(factors).std()) == pytest.approx((1, 0.2), abs=0.06)
    assert fan["ebitda_p90"].tolist() == pytest.approx([fan["ebitda_p90"][0]] * 4)
    assert results.figures["default_probability"] == (factors < 1 / 1.25).mean() > 0.05
    assert any(text.startswith("Default is not remote") for text in results.warnings)


@pytest.mark.parametrize(("periods", "default"), [(1, 0), (2, 1), (4, 1)])
def test_default_counts_in_any_period(project_of, periods, default):
    """The year's 18,400 covers the annuity of 10,000, but all of it comes after June."""
    inputs = {"debt.tenor_years": 4, "debt.max_gearing": 0.4, "finance.periods_per_year": periods, "risk.paths": 2}
    price = np.where(np.arange(8760) < 181 * 24, 50.0, daily(SIMPLE_DAY))
    assert risk_of(project_of(SIMPLE_BATTERY | CALM | inputs, price=price)).figures["default_probability"] == default


@pytest.mark.slow
def test_calm_paths_are_the_base_case_with_dated_periods_a_curve_and_a_loan_sized_apart(project_of):
    inputs = {"finance.operation_start": "2027-07-01", "finance.periods_per_year": 4, "debt.construction_months": 9}
    inputs |= {"curve.year": (2027, 2031), "curve.spread_per_mwh": (100, 60), "debt.sizing_scenario": "Low"}
    project = project_of(SIMPLE_BATTERY | CALM | LOAN | {"risk.paths": 2, "debt.fee_fraction": 0.02})
    project = with_weights(project, None).with_values(inputs)
    base, results = hybridstor.run(project), risk_of(project)
    for name in ("total_revenue", "npv", "equity_irr", "min_dscr"):
        assert results.figures[f"{name}_p90"] == pytest.approx(base.figures[name])
    assert results.tables["fan"]["ebitda_p50"].tolist() == pytest.approx(
        base.tables["cash_flow"]["ebitda"].tolist()[-4:]
    )


def test_an_overrun_scales_the_analysts_own_lines_of_capex_too(project_of):
    inputs = SIMPLE_BATTERY | CALM | {"risk.capex_volatility": 0.2, "risk.paths": 3}
    lines = {"capex.name": ["Grid"], "capex.cost": [30_000], "capex.cost_per_kw": [20]}
    bare, whole = (risk_of(project_of(inputs | more)).tables["paths"]["capex"] for more in ({}, lines))
    assert bare.std() > 1000
    assert (whole / bare).tolist() == pytest.approx([1.5] * 3)


def test_remote_default_gets_no_warning_and_no_debt_no_figure(project_of):
    calm = risk_of(project_of(SIMPLE_BATTERY | CALM | LOAN | {"debt.target_dscr": 1, "risk.paths": 2}))
    assert (calm.figures["default_probability"], any("remote" in text for text in calm.warnings)) == (0, False)
    assert risk_of(project_of(SIMPLE_BATTERY | {"risk.paths": 2})).figures["default_probability"] is None


@pytest.mark.parametrize("ratio", [0.5, 1.5])
def test_a_lasting_spread_leaves_the_baseload_and_the_negative_hours_and_carries_other_prices(ratio):
    base = hybridstor.load(TEMPLATES / "standalone_battery.xlsx").years()[0]
    price, gap = base.values["price"], np.random.default_rng(0).normal(0, 3, base.timeline.steps)
    base = Profiles(base.timeline, {"price": price, "price_intraday": price + gap})
    year, shocks = BaseYear(base, "Europe/Madrid", Uncertainty()), Shocks(Uncertainty(price_year_volatility=0))
    drawn = shocks.draw(np.random.default_rng(1), 60)
    paths, usual = ([own.path(*one).values for one in drawn] for own in (year.widened(ratio), year))

    def mean_figures(paths):
        return np.array(figures_of(pd.Series(np.mean([path["price"] for path in paths], axis=0), base.timeline.index)))

    assert mean_figures(paths) / mean_figures(usual) == pytest.approx((1, ratio), rel=0.03)
    assert max((path["price"] < 0).sum() for path in paths) <= (price < 0).sum()
    first_week = slice(0, 24 * 6)
    moved = (paths[0]["price_intraday"] - paths[0]["price"])[first_week]
    assert moved == pytest.approx(gap[first_week] * ratio * drawn[0][0][1, 0])


def test_total_revenue_counts_the_contract_that_revenue_leaves_out(project_of):
    figures = risk_of(
        project_of(FIXED_PRICE | CALM | {"risk.price_life_volatility": 0.3, "risk.paths": 10}, pv=SUN)
    ).figures
    assert (figures["total_revenue_p90"], figures["total_revenue_max"]) == pytest.approx([1825 * 45] * 2)
    assert figures["revenue_p90"] < 0.9 * figures["revenue_p50"]


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["reoptimise", "replay"])
def test_an_error_in_the_price_of_reserve_lasts(project_of, mode):
    """With flat prices and no energy needed behind it, all of the power is held in every hour."""
    inputs = {"afrr.up_price_per_mw_h": 10, "afrr.hold_h": 0, "afrr.level": 0.8, "afrr.max_share": 0.5}
    inputs |= {"risk.paths": 30, "risk.mode": mode, "risk.afrr_life_volatility": None, "battery.life_years": 2}
    results = risk_of(project_of(SIMPLE_BATTERY | CALM | inputs, price=daily([50.0] * 24)))
    paths = results.tables["paths"]
    factors = paths["total_revenue"] / (8760 * 10 * 0.8 * 0.5)
    assert (factors.mean(), np.log(factors).std()) == pytest.approx((1, 0.45), abs=0.15)
    assert paths["afrr_revenue"].tolist() == pytest.approx(paths["total_revenue"].tolist(), rel=1e-4)
    assert results.tables["fan"]["ebitda_p90"].tolist() == pytest.approx(
        [results.figures["total_revenue_p90"]] * 2, rel=1e-4
    )
    assert shares_of(results)["Reserve prices, for life"] == pytest.approx(1, abs=1e-4)


def test_intraday_income_follows_the_curve_and_each_path(project_of):
    """The intraday spread is 20 wider than the day-ahead's 100, and the curve halves both."""
    inputs = {"curve.year": [2023], "curve.spread_per_mwh": [50], "risk.price_life_volatility": 0.3, "risk.paths": 4}
    intraday = daily(SIMPLE_DAY) + daily([0] * 23 + [20])
    paths = risk_of(project_of(SIMPLE_BATTERY | CALM | inputs, price_intraday=intraday)).tables["paths"]
    assert paths["revenue"].std() > 1000
    assert (paths["total_revenue"] / paths["revenue"]).tolist() == pytest.approx([1.2] * 4)


@pytest.mark.slow
def test_a_merchant_battery_may_well_miss_its_target():
    """Five of the six real years that calibrate its risk miss 7%. With nothing lasting, the years average out."""
    project = hybridstor.load(RELEASED / "standalone_battery.xlsx", {"risk.paths": 80})
    assert 0.25 < risk_of(project).figures["miss_probability"] < 0.5
    assert risk_of(project.with_values(NOTHING_LASTS)).figures["miss_probability"] < 0.05


@pytest.mark.slow
def test_the_memos_first_page_says_that_default_is_not_remote(cli, tmp_path):
    inputs = {"risk.paths": 10, "size.first_values": 4, "size.second_values": 4}
    flags = [f"--set={key}={value}" for key, value in inputs.items()]
    cli("report", RELEASED / "hybrid_plant.xlsx", "--template", "memo_en", "--out", tmp_path / "memo.xlsx", *flags)
    first_page = str(list(openpyxl.load_workbook(tmp_path / "memo.xlsx").worksheets[0].values))
    assert "Default is not remote: on 80% of the paths" in first_page


def test_with_nothing_lasting_the_paths_are_those_of_the_first_release():
    project = hybridstor.load(RELEASED / "hybrid_plant.xlsx", NOTHING_LASTS | {"risk.paths": 2})
    assert risk_of(project).tables["paths"]["npv"].tolist() == pytest.approx([25000418.0, 28088206.0], rel=1e-7)


def test_paths_vary_around_the_curve(project_of):
    curve = {"curve.year": [2023, 2026], "curve.spread_per_mwh": [100, 40], "risk.paths": 2}
    fan = risk_of(project_of(SIMPLE_BATTERY | CALM | curve)).tables["fan"]
    assert fan["ebitda_p50"].tolist() == pytest.approx([365 * spread for spread in (100, 80, 60, 40)])


def test_calm_history_does_not_lower_the_lasting_volatilities_and_wild_history_raises_them(project_of):
    def lasting(levels):
        history = np.concatenate([daily(SIMPLE_DAY, 365 + (year == 1)) * level for year, level in enumerate(levels)])
        uncertainty, _ = uncertainty_of(
            project_of(SIMPLE_BATTERY | {"site.timezone": "UTC"}, price_history=history), []
        )
        return uncertainty.price_life_volatility, uncertainty.spread_life_volatility

    assert lasting([1, 1, 1]) == (0.14, 0.35)
    assert lasting([1 / np.e, 1, np.e]) == pytest.approx([1 / 3**0.5] * 2)


def with_weights(project, low, **inputs):
    scenarios = {
        "Low": Scenario({"prices.level": 0.5, "risk.scenario_weight": low} | inputs),
        "Other": Scenario({"prices.level": 3.0}),
    }
    return project.with_scenarios(scenarios)


def test_paths_draw_among_scenarios_by_their_weights_and_serve_the_base_cases_loan(project_of):
    project = project_of(SIMPLE_BATTERY | CALM | LOAN | {"risk.scenario_weight": 0.7, "risk.paths": 60})
    results = risk_of(with_weights(project, 0.3, **{"debt.target_dscr": 3.0}))
    paths = results.tables["paths"]
    is_low = paths["scenario"] == "Low"
    assert is_low.mean() == pytest.approx(0.3, abs=0.12)
    assert paths["revenue"].tolist() == pytest.approx(np.where(is_low, 18_250, 36_500))
    assert paths["debt"].tolist() == pytest.approx([hybridstor.run(project).figures["debt"]] * 60)
    assert (results.figures["default_probability"], shares_of(results)["Scenario"]) == pytest.approx((is_low.mean(), 1))


def test_weights_must_add_up_and_a_chosen_scenario_is_drawn_alone(project_of):
    project = project_of(SIMPLE_BATTERY | CALM | {"risk.scenario_weight": 0.7, "risk.paths": 2})
    assert "add up to 90%, not 100%: Base 70% and Low 20%" in problems_of(risk_of, with_weights(project, 0.2))[0]
    later = {"finance.delay_months": 6}, {"debt.construction_months": 24.0}
    for other in ({"battery.life_years": 3}, {"finance.periods_per_year": 2}, *later):
        assert (
            "Low does not have the base case's periods" in problems_of(risk_of, with_weights(project, 0.3, **other))[0]
        )
    alone = risk_of(with_weights(project, 0.3).in_scenario("Low"))
    assert alone.figures["revenue_max"] == pytest.approx(18_250)
    assert any("around Low alone" in text for text in alone.warnings)


@pytest.mark.slow
def test_the_function_gives_energy_and_default():
    inputs = {"risk.paths": 6, "finance.project_years": 10, "debt.tenor_years": 8}
    figures = risk_of(hybridstor.load(TEMPLATES / "hybrid_plant.xlsx", inputs)).figures
    arguments = [*ranges_of(TEMPLATES / "hybrid_plant.xlsx"), *(cell for pair in inputs.items() for cell in pair)]
    assert HYBRID_RISK("energy", "p90_ten_year", *arguments) == figures["energy_p90_ten_year_mwh"]
    assert HYBRID_RISK("min_dscr", "default_probability", *arguments) == figures["default_probability"]


def test_a_replay_from_july_keeps_the_battery_trading_until_it_retires(project_of):
    inputs = {"finance.operation_start": "2023-07-01", "battery.life_years": 1, "finance.project_years": 2}
    project = project_of(SIMPLE_BATTERY | CALM | inputs | {"risk.mode": "replay", "risk.paths": 2})
    assert risk_of(project).tables["fan"]["ebitda_p50"].tolist() == pytest.approx([36_500, 0])


def test_and_keeps_it_storing_the_sun_until_the_modules_retire(project_of):
    plant = {"pv.capacity_mw": 1, "pv.life_years": 1, "battery.life_years": 2, "battery.grid_charging": False}
    inputs = plant | {"finance.operation_start": "2023-07-01", "risk.mode": "replay", "risk.paths": 2}
    project = project_of(SIMPLE_BATTERY | CALM | inputs, pv=daily([0] * 11 + [1] + [0] * 12))
    assert risk_of(project).tables["fan"]["ebitda_p50"].tolist() == pytest.approx([365 * 110, 0])
