"""Ageing, prices, foresight and contracts, on a battery that earns 100 a day for each MWh that it holds."""

import numpy as np
import pytest

import hybridstor
from hybridstor.model.operation import operate
from tests.support.books import SIMPLE_BATTERY, SIMPLE_DAY, daily, problems_of

YEAR = 36_500
SUN = daily([0] * 10 + [1] * 4 + [0] * 10)  # two hours at 10, and two at 110


@pytest.fixture
def run(project_of):
    return lambda inputs, **series: hybridstor.run(project_of(SIMPLE_BATTERY | inputs, **series))


def column(results, name):
    return pytest.approx(results.tables["cash_flow"][name][1:].tolist(), abs=1e-6)


@pytest.mark.parametrize(
    ("inputs", "health", "renewals"),
    [
        ({"battery.calendar_fade_per_year": 0.1}, [1, 0.9, 0.8, 0.7], [0] * 4),
        ({"battery.fade_per_1000_cycles": 0.2}, [0.927**age for age in range(4)], [0] * 4),
        ({"battery.health_by_year": "100%; 95%; 91%; 91%"}, [1, 0.95, 0.91, 0.91], [0] * 4),
        ({"battery.calendar_fade_per_year": 0.1, "battery.renewal": "augment"}, [1, 0.9, 1, 0.9], [0, 10_000, 0, 0]),
        (
            {"battery.health_by_year": [1, 0.9, 0.8, 0.78], "battery.renewal": "augment"},
            [1, 0.9, 1, 0.98],
            [0, 10_000, 0, 0],
        ),
        ({"battery.health_by_year": [1, 0.9, 0.8], "battery.renewal": "replace"}, [1, 0.9, 1, 0.9], [0, 50_000, 0, 0]),
    ],
)
def test_each_year_is_dispatched_at_its_own_health(run, inputs, health, renewals):
    results = run(inputs | {"battery.renew_below": 0.85, "battery.renewal_cost_fraction": 0.5})
    assert column(results, "revenue") == [YEAR * share for share in health]
    assert column(results, "renewals") == renewals


def test_replacement_salvage_decommissioning_and_a_grant(run):
    inputs = {"finance.project_years": 7, "battery.replacement_fraction": 0.8, "finance.credit_unused_life": True}
    inputs |= {"battery.salvage_fraction": 0.05, "battery.decommissioning_per_kw": 3, "battery.grant_fraction": 0.3}
    last = YEAR + max(80_000 / 4, 5000) - 3000  # it is sold as a working asset or as scrap, and not as both
    expected = [-70_000, YEAR, YEAR, YEAR, YEAR - 80_000, YEAR, YEAR, last]
    assert run(inputs).tables["cash_flow"]["project_cash_flow"].tolist() == pytest.approx(expected)


def test_degradation_availability_and_the_limit_in_every_stage(run):
    inputs = {"battery.power_mw": 0, "pv.capacity_mw": 10, "pv.life_years": 3, "pv.degradation_per_year": 0.1}
    inputs |= {"pv.availability": 0.9, "wind.capacity_mw": 4, "wind.build_year": 2, "wind.life_years": 2}
    results = run(inputs | {"site.export_limit_mw": 10}, pv=np.ones(8760), wind=np.full(8760, 1))
    assert column(results, "export_mwh") == [8760 * mw for mw in (9, 8.1, 10, 4)]
    assert not any("RD 1183" in warning for warning in results.warnings)
    small = run(inputs | {"site.export_limit_mw": 26, "dispatch.year": 3}, pv=np.ones(8760), wind=np.ones(8760))
    assert any("RD 1183" in warning for warning in small.warnings)
    assert small.tables["dispatch"]["export_mw"].iloc[0] == pytest.approx(7.29 + 4)


def test_what_sharing_a_connection_gives(run):
    inputs = {"battery.power_mw": 0, "pv.capacity_mw": 10, "wind.capacity_mw": 4, "site.export_limit_mw": 10}
    figures = run(inputs, pv=SUN, wind=daily([0] * 12 + [0.5] * 12)).figures
    expected = {"curtailed_mwh": 365 * 4, "hours_at_limit": 365 * 4, "equivalent_hours": 365 * 6, "pv_hours": 365 * 4}
    expected |= {"pv_capture_price": 60, "wind_capture_price": 110}
    assert {name: figures[name] for name in expected} == pytest.approx(expected)


@pytest.mark.slow
def test_the_time_of_use_rule_by_hand(run):
    inputs = {"wind.capacity_mw": 1, "battery.strategy": "time_of_use", "battery.time_of_use_hours": "0;12;20;21"}
    inputs |= {"site.timezone": "UTC", "battery.modules": 2, "battery.converter_efficiency": 0.8}
    results = run(inputs | {"site.transformer_efficiency": 0.9}, wind=np.ones(8760))
    day = results.tables["dispatch"][:24]
    assert day["charge_mw"].tolist() == pytest.approx([1, 1, 0.5] + [0] * 17 + [1, 0, 0, 0])
    assert day["export_mw"].iloc[[2, 12, 21]].tolist() == pytest.approx([0.45, 0.9 * 2.6, 0.9 * 1.64])
    table = hybridstor.run(results.case, "compare").tables["scenarios"]
    assert table["revenue"].iloc[[0, 1, 2]].is_monotonic_increasing
    assert table["revenue"][3] == pytest.approx(table["revenue"].max(), rel=1e-3)


def test_warranty_limits_keep_the_best_cycles(run):
    prices = daily([10] * 6 + [110] * 6 + [10] * 6 + [50] * 6)
    for limit in ({"battery.max_cycles_per_year": 547.5}, {"battery.max_cycles_per_day": 1.5, "site.timezone": "UTC"}):
        figures = run(limit, price=prices).figures
        assert (figures["cycles"], figures["revenue"]) == pytest.approx((547.5, 365 * 120))


def test_indices_and_terms(run):
    indices = {"prices.level_by_year": [1, 2], "prices.spread_by_year": [1, 1, 0.5], "site.timezone": "UTC"}
    results = run(indices)
    assert column(results, "revenue") == [YEAR, YEAR, YEAR / 2, YEAR / 2]
    assert column(results, "sales") == [365 * price for price in (110, 170, 145, 145)]

    curve, inflation = np.concatenate([daily(SIMPLE_DAY), 2 * daily(SIMPLE_DAY, 366)]), {"finance.inflation": 0.1}
    inputs = inflation | {"battery.life_years": 2, "market.injection_toll_per_mwh": 1}
    assert column(run(inputs, price=curve), "revenue") == [365 * 99 * 1.1, 366 * 199 * 1.21]
    assert column(run(inputs | {"prices.terms": "nominal"}, price=curve), "revenue") == [365 * 98.9, 366 * 198.79]
    assert column(run({"finance.first_year": 2024}, price=curve), "revenue") == [366 * 200] * 4


def test_foresight(run):
    base, late = {"site.timezone": "UTC"}, daily([110] * 12 + [10] * 12)
    # Energy bought in the evening is worth keeping past midnight, though tomorrow's prices are not yet known.
    assert run(base | {"dispatch.foresight": "day_ahead"}, price=late).figures["foresight_share"] == pytest.approx(1)
    forecast = base | {"dispatch.foresight": "forecast"}
    assert run(forecast, price_forecast=late).figures["revenue"] == pytest.approx(-364 * 100)
    assert run(forecast).figures["foresight_share"] == pytest.approx(364 / 365)


def test_a_days_plan_ignores_later_prices(project_of):
    prices = np.random.default_rng(2).uniform(0, 100, 240)
    inputs = SIMPLE_BATTERY | {"dispatch.foresight": "day_ahead", "battery.duration_h": 8, "site.timezone": "UTC"}
    first, second = (
        hybridstor.dispatch(project_of(inputs, price=np.append(prices[:120], rest)))
        for rest in (prices[120:], prices[:120])
    )
    assert first[:120].equals(second[:120])


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        ({"tolling.price_per_kw_year": 50, "tolling.years": 2}, [50_000, 50_000, YEAR, YEAR]),
        ({"floor.price_per_kw_year": 40}, [40_000] * 4),
        ({"floor.price_per_kw_year": 30, "floor.upside_share": 0.6}, [33_900] * 4),
        ({"capacity.price_per_kw_year": 20, "capacity.firm_fraction": 0.5, "capacity.years": 1}, [46_500, *[YEAR] * 3]),
        ({"battery.balancing_income_per_year": 500, "guarantees.price_per_mwh": 5}, [37_000] * 4),
        ({"ppa.baseload_mw": 1, "ppa.price_per_mwh": 61}, [YEAR + 8760] * 4),
        (
            {"tax.from_year": [2024, 2026], "tax.generation_rate_by_year": [0.1, 0], "tax.generation_rate": 0.2},
            [365 * 78, 365 * 89, 365 * 89, YEAR],
        ),
    ],
)
def test_contracts_and_generation_tax(run, inputs, expected):
    assert column(run(inputs), "ebitda") == expected


def test_dispatch_sees_the_prices_that_the_accounts_use(run):
    prices, plant = daily([-20] * 12 + [110] * 12), {"battery.power_mw": 0, "pv.capacity_mw": 1, "pv.life_years": 1}
    assert column(run(plant, price=prices, pv=SUN), "export_mwh") == [730]
    half = run(plant | {"ppa.share": 0.5, "ppa.price_per_mwh": 30}, price=prices, pv=SUN)
    assert column(half, "ebitda") == [730 * (5 + 70)]
    assert column(run(plant | {"guarantees.price_per_mwh": 21}, price=prices, pv=SUN), "ebitda") == [730 * (1 + 131)]
    assert run({"tax.generation_rate": 0.92}).figures["cycles"] == 0


def test_the_price_that_meets_a_target_irr_and_the_lcos(run):
    figures = run({"tolling.price_per_kw_year": 10, "finance.target_irr": 0.1}).figures
    annuity = 0.1 / (1 - 1.1**-4)
    assert figures["breakeven_tolling_price"] == pytest.approx(100 * annuity)
    assert figures["lcos"] == pytest.approx(100_000 * annuity / 365 + 10)
    plant = {"pv.capacity_mw": 1, "pv.capex_per_kw": 500, "ppa.share": 0.7, "ppa.price_per_mwh": 40}
    plant |= {"finance.target_irr": 0.12, "tax.rate": 0.25}
    price = run(plant, pv=SUN).figures["breakeven_ppa_price"]
    assert run(plant | {"ppa.price_per_mwh": price}, pv=SUN).figures["irr"] == pytest.approx(0.12)


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"debt.tenor_years": 5, "debt.max_gearing": 0.5}, "after the project's last, year 4"),
        ({"debt.target_dscr": 1.3}, "State its tenor"),
        ({"ppa.share": 1.2}, "1.2 is above 1"),
        ({"tolling.price_per_kw_year": 1, "floor.price_per_kw_year": 1}, "Keep one of the two"),
        ({"battery.health_by_year": [1, None, 0.9]}, "value 2 of the column: it is empty"),
        ({"tax.from_year": [2030], "tax.rate_by_year": [0.1, 0.2]}, "2 rates for the 1 years"),
        ({"battery.time_of_use_hours": "0;14;10;20"}, "in the order of the clock"),
    ],
)
def test_contradictions(run, inputs, words):
    assert words in problems_of(run, inputs)[0]


@pytest.mark.parametrize(("year", "health"), [(1, 1.0), (3, 0.8)])
def test_the_year_shown_is_solved_once(run, monkeypatch, year, health):
    solve, stores = operate.optimise, []

    def counted(problem, **options):
        stores.extend(problem.stores)
        return solve(problem, **options)

    monkeypatch.setattr(operate, "optimise", counted)
    results = run({"battery.life_years": 4, "battery.calendar_fade_per_year": 0.1, "dispatch.year": year})
    assert len(stores) == 4
    assert results.tables["dispatch"]["revenue"].sum() == pytest.approx(health * YEAR)
