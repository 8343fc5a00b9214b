"""Real prices against values worked out independently, and against those published by del Río (2024)."""

import itertools

import numpy as np
import pytest

import hybridstor
from tests.support.books import BLANK, TEMPLATES, daily, real

LOSSY = {"battery.charge_efficiency": 0.93, "battery.discharge_efficiency": 0.93}
COSTS = {"battery.capex_per_kw": 50, "battery.capex_per_kwh": 210, "battery.life_years": 15}
HYBRID = COSTS | {
    "pv.capacity_mw": 130,
    "site.export_limit_mw": 110,
    "market.injection_toll_per_mwh": 22,
    "battery.power_mw": 20,
    "battery.duration_h": 2,
    "battery.grid_charging": False,
    "battery.charge_efficiency": 0.95,
    "battery.state_of_health": 0.9,
}
POWERS, DURATIONS = (10, 20, 40, 80), (1, 2, 4, 8)
RECOMPUTED_IRR = """3.0115 3.6172 2.7494 -0.1936  2.9314 3.5516 2.6939 -0.2537
                    2.8449 3.4893 2.6188 -0.3631  2.7639 3.3931 2.4099 -0.8761"""
PUBLISHED_REVENUE = """245679 456019 803935 1228310  479151 888350 1552372 2347578
                       910652 1676553 2895333 4324056  1744769 3169758 5276641 7519902"""
PUBLISHED_IRR = "4.71 5.10 4.06 0.80  4.35 4.72 3.56 0.22  3.62 3.88 2.59 -0.80  3.02 3.09 1.35 -2.45"


def numbers(text):
    return [float(word) for word in text.split()]


def hybrid(**changes):
    series = {"price": real("price_es_2023"), "pv": real("pvgis_almeria_2023")}
    return hybridstor.load(BLANK, HYBRID | changes, series)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("prices", "inputs", "revenue"),
    [
        ("price_es_2023", {}, 3_399_242.50),
        ("price_es_2023", {"dispatch.solver": "linprog"}, 3_399_242.50),
        ("price_es_2023", {"battery.state_of_health": 0.8}, 2_782_531.90),
        ("price_es_2023", {"battery.charge_efficiency": 0.8}, 2_292_672.02),
        ("price_es_2023", {"battery.energy_mwh": 200}, 5_629_320.00),
        ("price_es_2024", LOSSY, 2_495_456.70),
        ("price_es_2024", LOSSY | {"dispatch.solver": "linprog"}, 2_495_456.70),
        ("price_es_2025", LOSSY, 3_539_923.84),
        ("price15_es_2026_to_0708", LOSSY, 1_906_722.06),
    ],
)
def test_a_battery_alone(prices, inputs, revenue):
    inputs = {"battery.power_mw": 50, "battery.energy_mwh": 100} | inputs
    results = hybridstor.run(hybridstor.load(BLANK, inputs, {"price": real(prices)}), "dispatch")
    assert results.figures["revenue"] == pytest.approx(revenue, abs=0.01)
    table = results.tables["dispatch"]
    assert not (table["charge_mw"] * table["discharge_mw"]).any()


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["auto", "linprog"])
def test_a_battery_beside_pv(solver):
    figures = hybridstor.run(hybrid(**{"dispatch.solver": solver})).figures
    assert (figures["revenue"], figures["storage_revenue"]) == pytest.approx((12_080_155.03, 819_150.99), abs=0.01)


def test_the_recomputed_irr_table():
    vary = {"battery.power_mw": POWERS, "battery.duration_h": DURATIONS}
    table = hybridstor.run(hybrid(), "sweep", vary=vary).tables["sweep"]
    assert list(100 * table["storage_irr"]) == pytest.approx(numbers(RECOMPUTED_IRR), abs=0.00005)


@pytest.mark.parametrize(
    ("size", "revenue", "irr_percent"),
    list(zip(itertools.product(POWERS, DURATIONS), numbers(PUBLISHED_REVENUE), numbers(PUBLISHED_IRR), strict=True)),
)
def test_published_revenues_give_the_published_irrs(project_of, size, revenue, irr_percent):
    # One full cycle a day, on a spread that makes the year's revenue the published one.
    power_mw, duration_h = size
    prices = daily([0] * 12 + [revenue / (365 * power_mw * duration_h)] * 12)
    project = project_of(COSTS | {"battery.power_mw": power_mw, "battery.duration_h": duration_h}, price=prices)
    assert 100 * hybridstor.run(project).figures["irr"] == pytest.approx(irr_percent, abs=0.005)


@pytest.mark.parametrize("losses", [{}, LOSSY], ids=["template", "lossy"])
def test_the_sample_year_pays_a_two_hour_battery_about_what_2025_did(losses):
    sample, actual = (
        hybridstor.dispatch(hybridstor.load(TEMPLATES / "standalone_battery.xlsx", losses, series))["revenue"].sum()
        for series in ({}, {"price": real("price_es_2025")})
    )
    assert np.abs(sample / actual - 1) < 0.15
