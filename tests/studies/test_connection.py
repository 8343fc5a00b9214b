"""DC coupling and the grid's orders, against calculations by hand; and every market and limit together."""

import itertools

import numpy as np
import pytest

import hybridstor
from hybridstor.model.project.inputs import INPUTS
from tests.support.books import SIMPLE_DAY, problems_of
from tests.support.markets import BATTERY, CLIPPED, RESERVE, SUN, dispatched, site, valued

DC = BATTERY | CLIPPED | {"battery.coupling": "dc"}
RULE = {"battery.strategy": "time_of_use", "battery.time_of_use_hours": (0.0, 16.0, 22.0, 23.0)}
WAYS = [{}, {"dispatch.foresight": "day_ahead"}, {"dispatch.foresight": "forecast"}, {"dispatch.solver": "linprog"}]
NOON = {"grid.curtailed_share": 0.25, "grid.curtailed_hours": (10.0, 14.0)}


@pytest.mark.parametrize("way", WAYS)
def test_a_dc_battery_stores_what_the_inverter_would_clip(way):
    figures = dispatched(DC | way, pv=SUN).figures
    assert (figures["revenue"], figures["storage_revenue"]) == pytest.approx((2 * 300, 2 * 100))
    assert figures["recovered_mwh"] == pytest.approx(4)
    assert figures["curtailed_mwh"] == pytest.approx(0)


def test_a_rule_charges_with_all_the_sunshine_and_is_full_halfway_through_the_clipping():
    figures = dispatched(DC | RULE, pv=SUN).figures
    assert (figures["recovered_mwh"], figures["storage_revenue"]) == pytest.approx((2, 100))


def test_an_ac_battery_cannot():
    figures = dispatched(DC | {"battery.coupling": "ac"}, pv=SUN).figures
    assert (figures["revenue"], "recovered_mwh" in figures) == (pytest.approx(400), False)


def test_a_dc_battery_cannot_discharge_through_a_full_inverter():
    dear_noon = [10.0] * 10 + [100.0] * 4 + [10.0] * 10
    gains = [
        dispatched(DC | {"battery.coupling": coupling}, pv=SUN, price=dear_noon).figures["storage_revenue"]
        for coupling in ("ac", "dc")
    ]
    assert gains == pytest.approx([2 * 2 * 90, 2 * 2 * 10])


def test_a_dc_battery_serves_the_load_with_it():
    figures = dispatched(DC | {"battery.strategy": "self_consumption"}, pv=SUN, load=1.0).figures
    assert (figures["recovered_mwh"], figures["revenue"]) == pytest.approx((4, -2 * 18 * 50))


def test_a_dc_battery_holds_no_upward_reserve_behind_a_full_inverter():
    """Twelve hours of sun, far more than it can store."""
    inputs = DC | RESERVE | {"afrr.down_price_per_mw_h": 0.0, "battery.duration_h": 0.01, "afrr.hold_h": 0.0}
    figures = dispatched(inputs, pv=[0.0] * 6 + [0.75] * 12 + [0.0] * 6).figures
    assert figures["afrr_revenue"] == pytest.approx(2 * 12 * 10, rel=3e-3)


@pytest.mark.slow
def test_less_is_clipped_as_modules_degrade():
    """In year 2 they give 1.2 MW."""
    years = valued(DC | {"pv.degradation_per_year": 0.2}, pv=SUN).tables["cash_flow"][1:]
    assert years["export_mwh"].tolist() == pytest.approx([365 * 6, 365 * 4.8])


@pytest.mark.parametrize("share", [0.1, 0.25, 1.0])
def test_ordered_curtailment_takes_exactly_its_share(share):
    figures = dispatched(CLIPPED | NOON | {"grid.curtailed_share": share}, days=8, pv=SUN).figures
    assert (figures["curtailed_mwh"], figures["revenue"]) == pytest.approx((32 * share, 1600 * (1 - share)))


@pytest.mark.parametrize("way", WAYS)
def test_a_battery_saves_part_of_what_is_ordered_off(way):
    """On two days of eight, 4 MWh are stopped, and it can hold 2."""
    figures = dispatched(BATTERY | CLIPPED | NOON | way, days=8, pv=SUN).figures
    assert (figures["curtailed_mwh"], figures["storage_revenue"]) == pytest.approx((4, 200))


def test_a_share_that_the_hours_cannot_hold_is_refused():
    inputs = CLIPPED | {"grid.curtailed_share": 0.5, "grid.curtailed_hours": (13.0, 20.0)}
    assert "hold only 25.0%" in problems_of(dispatched, inputs, pv=SUN)[0]


@pytest.mark.parametrize("way", WAYS)
def test_flexible_access_stops_charging_in_its_hours(way):
    """An eighth of all hours is all the cheap ones of a day in four."""
    inputs = BATTERY | way | {"grid.interrupted_share": 0.125, "grid.interrupted_hours": (0.0, 12.0)}
    figures = dispatched(inputs, days=8, price=SIMPLE_DAY, price_forecast=SIMPLE_DAY).figures
    assert figures["revenue"] == pytest.approx(6 * 200)


@pytest.mark.parametrize("way", WAYS)
def test_limits_as_series_hold_beside_the_sites_own(way):
    series = {"price": SIMPLE_DAY, "price_forecast": SIMPLE_DAY}
    figures = dispatched(BATTERY | way, import_limit=[0.5] + [0.0] * 23, **series).figures
    assert figures["revenue"] == pytest.approx(2 * 50)
    figures = dispatched(
        BATTERY | way | {"site.export_limit_mw": 0.3}, export_limit=[0] * 22 + [9, 0.1], **series
    ).figures
    assert figures["revenue"] == pytest.approx(2 * 40)


def test_no_reserve_is_held_where_the_grid_forbids_its_energy():
    figures = dispatched(RESERVE, export_limit=[0, 5], import_limit=[5, 0, 0, 0]).figures
    assert figures["afrr_revenue"] == pytest.approx(24 * 10 + 12 * 4, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["grid", "lp"])
def test_sizing_keeps_to_a_limit_series(method):
    """Only 1.5 MWh can be bought each day, and each earns 36,500 EUR a year."""
    inputs = BATTERY | {"size.method": method, "battery.capex_per_kwh": 10.0, "battery.power_mw": 2.0}
    vary, limit = {"battery.energy_mwh": [1, 1.5, 2]}, [1.5] + [0.0] * 23
    figures = valued(inputs, "size", vary, price=SIMPLE_DAY, import_limit=limit).figures
    assert (figures["battery.energy_mwh"], figures["revenue"]) == pytest.approx((1.5, 1.5 * 36_500))


@pytest.mark.slow
def test_a_sweep_of_the_coupling_and_the_inverter():
    table = valued(DC, "sweep", {"battery.coupling": ["ac", "dc"], "pv.dc_ac_ratio": [2, 1.6]}, pv=SUN).tables["sweep"]
    assert table["revenue"].tolist() == pytest.approx(365 * 50 * np.array([4, 5, 6, 6]))


def test_a_dc_battery_that_outlives_the_modules_keeps_the_inverters_of_its_own_case():
    """In year 2 it fills for twelve hours, at their 0.25 or 1 MW, and earns 100 on each MWh."""
    inputs = DC | {"pv.life_years": 1, "pv.capex_per_kw": 0.0, "battery.duration_h": 12.0, "dispatch.year": 2}
    table = valued(inputs, "sweep", {"pv.capacity_mw": [0.5, 2]}, price=SIMPLE_DAY, pv=SUN).tables["sweep"]
    assert table["revenue"].tolist() == pytest.approx([3 * 36_500, 12 * 36_500])


def test_a_battery_cannot_share_inverters_that_are_built_after_it():
    (problem,) = problems_of(site, DC | {"pv.build_year": 1}, pv=SUN)
    assert "battery.coupling: dc shares the PV plant's inverters, which are built after" in problem


@pytest.mark.slow
def test_nor_does_compare_try_it():
    results = valued(DC | {"pv.build_year": 1, "battery.coupling": "ac"}, "compare", pv=SUN)
    assert results.tables["scenarios"]["scenario"].iloc[-1] == "Optimal dispatch"


RANDOM = np.random.default_rng(5)
ALL_SERIES = {
    "price": (price := RANDOM.uniform(-15, 120, 96)),
    "price_intraday": price + RANDOM.normal(0, 15, 96),
    "afrr_up": RANDOM.uniform(0, 30, 96),
    "pv": np.resize(np.maximum(np.sin((np.arange(24) - 6) * np.pi / 12), 0), 96),
    "export_limit": RANDOM.choice([0.4, 9, 9], 96),
    "import_limit": RANDOM.choice([0.4, 9, 9], 96),
}
ALL_INPUTS = RESERVE | CLIPPED | NOON | {"grid.interrupted_share": 0.2, "afrr.activation": 0.1}
ALL_INPUTS |= {"battery.charge_efficiency": 0.9, "site.transformer_efficiency": 0.98, "tax.generation_rate": 0.07}
ALL_INPUTS |= {"market.injection_toll_per_mwh": 0.5, "battery.self_discharge_per_month": 0.03}
STRATEGIES = [*WAYS, RULE, {"battery.strategy": "self_consumption"}]
EXTRAS = [
    {},
    {"battery.grid_charging": False, "site.curtail_on_price": False},
    {"load.household_mwh": 900.0, "tariff.adder_per_mwh": 20.0},
    {"ppa.share": 0.5, "ppa.price_per_mwh": 40.0, "ppa.settled_at": "meter", "battery.max_cycles_per_day": 1.0},
]


@pytest.mark.slow
@pytest.mark.parametrize(("coupling", "extra"), list(itertools.product(["ac", "dc"], EXTRAS)))
def test_all_together_keep_to_the_limits_and_the_steps_add_up(coupling, extra):
    for way in STRATEGIES:
        results = dispatched(ALL_INPUTS | {"battery.coupling": coupling} | extra | way, days=4, **ALL_SERIES)
        steps = results.tables["dispatch"]
        up_mw = 0.98 * steps.get("afrr_up_mw", 0)
        assert (steps["export_mw"] - steps["import_mw"] + up_mw <= ALL_SERIES["export_limit"] + 1e-6).all()
        assert (steps["import_mw"] <= ALL_SERIES["import_limit"] + 1e-6).all()
        for name in steps.filter(like="revenue"):
            assert steps[name].sum() == pytest.approx(results.figures[name])
        assert results.figures.get("foresight_share", 1) < 1.1


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["reoptimise", "replay"])
def test_all_together_on_paths_with_no_uncertainty_give_the_base_case(mode):
    certain = {key: 0.0 for key in INPUTS if key.endswith("_volatility")}
    inputs = ALL_INPUTS | certain | {"battery.coupling": "dc", "risk.paths": 2, "risk.mode": mode}
    inputs |= {"battery.life_years": 1, "pv.life_years": 1}
    results = valued(inputs, "risk", **ALL_SERIES)
    base = results.tables["statistics"].set_index("figure")["base"]
    assert results.tables["paths"]["npv"].tolist() == pytest.approx([base["npv"]] * 2, abs=300)


@pytest.mark.slow
def test_the_firm_study_costs_its_battery_with_reserve():
    inputs = RESERVE | {"pv.capacity_mw": 1.0, "pv.capex_per_kw": 100.0, "pv.life_years": 2}
    sun = np.tile(ALL_SERIES["pv"][:24], 365) * np.repeat(RANDOM.uniform(0.4, 1, 365), 24)
    figures = hybridstor.run(site(inputs, 365, pv=sun), "firm", workers=1).figures
    assert 0.5 * 14 * 8760 < figures["afrr_revenue"] <= 14 * 8760
