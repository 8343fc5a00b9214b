"""What contracts pay for, and when cells are renewed, for a battery that earns 100 a day for each MWh."""

import numpy as np
import pytest

import hybridstor
from tests.support.books import SIMPLE_BATTERY, SIMPLE_DAY, daily, problems_of
from tests.support.markets import BATTERY, dispatched

YEAR = 36_500
TOLL = {"tolling.price_per_kw_year": 70}
PV = {"battery.power_mw": 0, "pv.capacity_mw": 1, "pv.life_years": 1, "ppa.share": 1, "ppa.price_per_mwh": 45}
# The sun shines for an hour at each of -10, 0, 20 and 60.
PRICE, SUN = daily([30] * 10 + [-10, 0, 20, 60] + [30] * 10), daily([0] * 10 + [1] * 4 + [0] * 10)


@pytest.fixture
def run(project_of):
    return lambda inputs, **series: hybridstor.run(project_of(SIMPLE_BATTERY | inputs, **series))


def earned(results):
    return pytest.approx(results.tables["cash_flow"]["total_revenue"][1:].tolist(), abs=1e-6)


@pytest.mark.parametrize(
    ("inputs", "shares"),
    [
        ({}, [1] * 4),
        ({"battery.availability": 0.5}, [0.5] * 4),
        ({"site.export_limit_mw": 0.2}, [0.2] * 4),
        ({"site.import_limit_mw": 0.4}, [0.4] * 4),
        ({"grid.curtailed_share": 0.1}, [0.9] * 4),
        ({"battery.calendar_fade_per_year": 0.5}, [1, 0.5, 0, 0]),
        ({"battery.calendar_fade_per_year": 0.2, "site.export_limit_mw": 0.7}, [0.7, 0.7, 0.6, 0.4]),
        ({"battery.balancing_income_per_year": 9000}, [1] * 4),
    ],
)
def test_a_toll_is_paid_on_what_the_battery_can_deliver_and_nothing_stacks_on_it(run, inputs, shares):
    assert earned(run(TOLL | inputs)) == [70_000 * share for share in shares]


@pytest.mark.parametrize(
    ("inputs", "share"), [({}, 1), ({"battery.grid_charging": False}, 0), ({"site.import_limit_mw": 0.4}, 0.4)]
)
def test_before_and_after_its_generator_a_battery_is_paid_for_what_it_can_take_from_the_grid(run, inputs, share):
    plant = {"pv.capacity_mw": 1, "pv.build_year": 1, "pv.life_years": 2}
    results = run(TOLL | plant | inputs, price=PRICE, pv=daily([0] * 12 + [1] + [0] * 11))
    assert earned(results) == [70_000 * share, 70_000 + 365 * 20, 70_000 + 365 * 20, 70_000 * share]


@pytest.mark.parametrize(
    "contract",
    [
        {"ppa.baseload_mw": 0.01, "ppa.price_per_mwh": 90},
        {"ppa.share": 1, "ppa.price_per_mwh": 90, "ppa.settled_at": "meter"},
        TOLL | {"battery.balancing_per_kw_year": 3, "tolling.years": 3},
        {"floor.price_per_kw_year": 30, "floor.upside_share": 0.5, "battery.balancing_per_kw_year": 3},
        {"capacity.price_per_kw_year": 10},
        TOLL | {"opex.name": ["Fee"], "opex.asset": ["battery"], "opex.revenue_share": [0.1]},
        {"opex.name": ["Wear"], "opex.asset": ["battery"], "opex.cost_per_mwh": [5], "battery.grid_charging": False},
    ],
)
def test_a_later_generator_is_credited_with_the_contracts_that_it_brings(run, contract):
    """The PPA starts with it, and it lets the battery deliver more than the grid could charge."""
    first = {"site.import_limit_mw": 0.4} | contract
    staged = run(first | {"pv.capacity_mw": 1, "pv.build_year": 2, "pv.life_years": 2}, pv=SUN).figures
    alone = run(first | {"ppa.share": 0, "ppa.baseload_mw": 0}).figures
    assert staged["addition_npv"] == pytest.approx(staged["npv"] - alone["npv"])


def test_storage_and_an_addition_bear_the_sites_share_of_their_revenue_before_generation_tax(run):
    lease = {"opex.name": ["Lease"], "opex.revenue_share": [0.5], "tax.generation_rate": 0.1}
    site = {"pv.capacity_mw": 1, "pv.life_years": 5, "battery.build_year": 1} | lease
    both, alone = (run(site | {"battery.modules": modules}, pv=SUN).figures for modules in (1, 0))
    assert [both["storage_npv"], both["addition_npv"]] == pytest.approx([both["npv"] - alone["npv"]] * 2)


def test_a_limit_by_step_counts_on_average(run):
    assert earned(run(TOLL, export_limit=daily([0.2] * 6 + [5] * 18))) == [70_000 * 0.8] * 4


def test_limits_for_several_years_count_each_in_its_own(run):
    series = {"price": daily(SIMPLE_DAY, 731), "import_limit": np.repeat([0.2, 5], [365 * 24, 366 * 24])}
    assert earned(run(TOLL | {"site.timezone": "UTC"}, **series)) == [14_000, 70_000, 70_000, 70_000]


def test_a_dc_batterys_toll_does_not_fall_with_the_yield_that_its_loan_is_sized_on(run):
    plant = {"pv.capacity_mw": 1.25, "pv.dc_ac_ratio": 1.25, "pv.life_years": 4, "battery.coupling": "dc"}
    loan = {"debt.tenor_years": 1, "debt.target_dscr": 2, "debt.sizing_yield": "p90"}
    assert run(TOLL | plant | loan, pv=SUN * 1e-9).figures["debt"] == pytest.approx(70_000 / 2)


def test_a_floor_and_a_capacity_payment_follow_it_too(run):
    inputs = {"floor.price_per_kw_year": 50, "capacity.price_per_kw_year": 10, "battery.calendar_fade_per_year": 0.4}
    assert earned(run(inputs)) == [60_000, 36_000, 12_000, 0]


def test_a_toll_takes_the_place_of_reserve_and_a_floor_counts_it(run):
    reserve = {"afrr.up_price_per_mw_h": 4, "finance.periods_per_year": 2, "battery.life_years": 1}
    merchant = run(reserve).tables["periods"]
    assert merchant["afrr_revenue"][1] / 181 == pytest.approx(merchant["afrr_revenue"][2] / 184, rel=0.01)
    traded = merchant["total_revenue"].sum()
    assert traded > YEAR + 5000
    assert earned(run(reserve | TOLL)) == [70_000]
    floor = {"floor.price_per_kw_year": 38, "floor.upside_share": 0.5}
    assert earned(run(reserve | floor)) == [38_000 + (traded - 38_000) / 2]


def test_a_year_from_july_has_each_calendar_years_price_of_reserve(run):
    inputs = {"afrr.up_price_per_mw_h": 400, "afrr.level_by_year": [1, 0.5], "battery.life_years": 2}
    periods = run(inputs | {"finance.operation_start": "2023-07-01", "finance.periods_per_year": 2}).tables["periods"]
    per_hour = periods["afrr_revenue"][1:] / (24 * np.array([184, 181, 184, 181]))
    assert per_hour.tolist() == pytest.approx([400, 200, 200, 200], rel=0.01)


def test_balancing_income_follows_the_size_or_stops_a_sizing(run, project_of):
    assert earned(run({"battery.power_mw": 2, "battery.balancing_per_kw_year": 3})) == [2 * (YEAR + 3000)] * 4
    project = project_of(SIMPLE_BATTERY | {"battery.balancing_income_per_year": 9000})
    (problem,) = problems_of(hybridstor.run, project, "size", vary={"battery.power_mw": [1, 2]})
    assert "State battery.balancing_per_kw_year in its place" in problem
    assert problem in hybridstor.run(project, "sensitivity", vary={"battery.power_mw": [1, 2]}).warnings


@pytest.mark.parametrize(
    ("inputs", "each_day", "curtailed"),
    [
        ({}, 4 * 45, 0),
        ({"ppa.unpaid_prices": "negative"}, 3 * 45, 1),
        ({"ppa.unpaid_prices": "zero_or_negative"}, 2 * 45, 1),
        ({"site.transformer_efficiency": 0.9}, 4 * 45 - 0.1 * (-10 + 20 + 60), 0),
        ({"site.transformer_efficiency": 0.9, "ppa.settled_at": "meter"}, 0.9 * 4 * 45, 0),
    ],
)
def test_a_ppa_pays_where_and_when_it_says_and_dispatch_sees_it(run, inputs, each_day, curtailed):
    results = run(PV | inputs, price=PRICE, pv=SUN)
    assert earned(results) == [365 * each_day]
    assert results.figures["curtailed_mwh"] == pytest.approx(365 * curtailed)


def test_at_the_meter_a_battery_gains_nothing_from_energy_that_is_all_sold_at_one_price(run):
    inputs = PV | {"battery.power_mw": 1, "battery.life_years": 1, "battery.charge_efficiency": 0.9}
    assert run(inputs, price=PRICE, pv=SUN).figures["cycles"] > 300
    results = run(inputs | {"ppa.settled_at": "meter"}, price=PRICE, pv=SUN)
    assert (results.figures["cycles"], earned(results)) == (0, [365 * 4 * 45])


@pytest.mark.parametrize(("inputs", "first_year"), [({}, 365 * 4 * 45), ({"pv.capacity_mw": 0}, YEAR)])
def test_with_no_generator_running_a_battery_trades_outside_the_ppa_at_the_meter(run, inputs, first_year):
    results = run(PV | {"battery.power_mw": 1, "ppa.settled_at": "meter"} | inputs, pv=SUN)
    assert earned(results) == [first_year, YEAR, YEAR, YEAR]


@pytest.mark.parametrize("ppa_price", [10.0, 80.0])
@pytest.mark.parametrize("direction", ["up", "down"])
def test_activated_reserve_passes_the_meter_and_so_gains_nothing_from_the_ppa(ppa_price, direction):
    """At a flat price and with no losses, only the 8 MWh of two days' sunshine and the reserve that is held can pay."""
    reserve = {f"afrr.{direction}_price_per_mw_h": 1.0, "afrr.activation": 0.2, "afrr.max_share": 0.5}
    inputs = BATTERY | PV | reserve | {"ppa.price_per_mwh": ppa_price, "ppa.settled_at": "meter"}
    inputs |= {"battery.power_mw": 1.0, "battery.initial_fraction": 0.5}
    figures = dispatched(inputs, price=30.0, pv=SUN[:24]).figures
    assert figures["total_revenue"] == pytest.approx(8 * ppa_price + 48 * 0.5, abs=0.1)


@pytest.mark.parametrize("contract", ["tolling", "floor"])
def test_a_battery_under_a_toll_or_a_floor_cannot_be_under_the_ppa_too(run, contract):
    inputs = PV | {"battery.power_mw": 1, "ppa.settled_at": "meter", f"{contract}.price_per_kw_year": 30}
    (problem,) = problems_of(run, inputs, price=PRICE, pv=SUN)
    assert "(ppa.settled_at): the meter counts the battery's energy" in problem


@pytest.mark.parametrize(
    ("inputs", "bought"),
    [
        ({"battery.life_years": 5}, 100_000),  # three years of 36,500 repay it
        ({"battery.life_years": 4}, 0),
        ({"battery.life_years": 4, "battery.skip_late_renewal": False}, 100_000),
        ({"battery.life_years": 4} | TOLL, 100_000),
        ({"pv.capacity_mw": 1, "pv.life_years": 2, "battery.grid_charging": False} | TOLL, 0),  # nothing to store
    ],
)
def test_cells_are_renewed_only_if_the_years_left_repay_them(run, inputs, bought):
    ageing = {"battery.health_by_year": [1, 0.9, 0.6], "battery.renewal": "replace", "battery.renew_below": 0.7}
    results = run(ageing | inputs, pv=SUN)
    assert results.tables["cash_flow"]["renewals"][2] == bought
    assert any("not renewed for year 3" in warning for warning in results.warnings) == (not bought)


def test_a_scrapped_battery_is_written_off_and_depreciates_no_more(run):
    results = run({"finance.project_years": 6, "tax.depreciation_years": 10})
    assert results.tables["cash_flow"]["depreciation"][1:].tolist() == pytest.approx([1e4, 1e4, 1e4, 7e4, 0, 0])
