import numpy as np
import openpyxl
import pytest

import hybridstor
from tests.support.books import SIMPLE_BATTERY, SIMPLE_DAY, TEMPLATES, daily, problems_of

# Each MW earns 262,800 a year until 20 MW fills the limit, and costs 500,000.
PLANT = {"pv.capacity_mw": 1, "pv.capex_per_kw": 500, "pv.life_years": 3, "site.export_limit_mw": 10}
PLANT |= {"finance.discount_rate": 0.1}
SIZES = {"pv.capacity_mw": "0:40:5"}
ANNUITY = (1 - 1.1**-3) / 0.1


@pytest.fixture
def plant(project_of):
    return lambda inputs=(), **series: project_of(PLANT | dict(inputs), pv=np.full(8760, 0.5), **series)


@pytest.mark.parametrize("method", ["grid", "lp"])
def test_the_best_size_fills_the_connection(plant, method):
    results = hybridstor.run(plant({"size.method": method}), "size", vary=SIZES)
    assert results.figures["pv.capacity_mw"] == pytest.approx(20)
    assert results.figures["npv"] == pytest.approx(20 * (262_800 * ANNUITY - 500_000))
    assert not any("edge" in warning for warning in results.warnings)


def test_the_workbook_names_the_sizes_and_an_edge_is_warned_of(plant):
    stated = {"size.first_key": "pv.capacity_mw", "size.first_values": "5;10", "size.second_key": "pv.life_years"}
    results = hybridstor.run(plant(stated | {"size.second_values": "2;9;4"}), "size")
    assert (results.figures["pv.capacity_mw"], results.figures["pv.life_years"], len(results.tables["size"])) == (
        10,
        9,
        6,
    )
    assert "pv.capacity_mw, 10, is on the edge" in results.warnings[0]
    assert "Give the values" in problems_of(hybridstor.run, plant(stated), "size")[0]


def test_with_nothing_named_the_sizes_of_the_irr_table_are_tried(project_of):
    # Each MWh pays, but only 12 can be sold through the limit in a day's 12 dear hours.
    tried = {"irr_table.powers_mw": "1;2", "irr_table.durations_h": "1;12;20", "site.export_limit_mw": 1}
    results = hybridstor.run(project_of(SIMPLE_BATTERY | tried), "size")
    assert (results.figures["battery.power_mw"], results.figures["battery.duration_h"]) == (1, 12)
    assert any("sizes in the IRR table were tried" in warning for warning in results.warnings)


@pytest.mark.parametrize("objective", ["irr", "lcoe"])
def test_other_objectives_pass_over_undefined_cases(plant, objective):
    results = hybridstor.run(plant({"size.objective": objective}), "size", vary={"pv.capacity_mw": [0, 40, 25]})
    assert results.figures["pv.capacity_mw"] == 25


@pytest.mark.slow
def test_the_linear_programme_is_at_least_as_good_as_a_grid(project_of):
    rng = np.random.default_rng(1)
    series = {"price": daily(SIMPLE_DAY) * rng.uniform(0.5, 1.5, 8760), "pv": daily([0] * 7 + [0.8] * 7 + [0] * 10)}
    inputs = PLANT | {
        "battery.capex_per_kw": 20,
        "battery.capex_per_kwh": 50,
        "battery.life_years": 3,
        "pv.capex_per_kw": 150,
    }
    inputs |= {"battery.charge_efficiency": 0.9, "battery.floor_fraction": 0.1, "battery.grid_charging": False}
    vary = {"pv.capacity_mw": "0:40:5", "battery.power_mw": "0:20:4", "battery.energy_mwh": "0:160:20"}
    grid, lp = (
        hybridstor.run(project_of(inputs | {"size.method": method}, **series), "size", vary=vary)
        for method in ("grid", "lp")
    )
    assert grid.figures["npv"] <= lp.figures["npv"] <= grid.figures["npv"] * 1.05
    assert lp.figures["battery.energy_mwh"] > 0
    assert not any("burn energy" in warning for warning in lp.warnings)  # its own NPV is that of the true dispatch


def test_what_cannot_be_sized_is_refused_at_once(plant):
    huge = dict.fromkeys(("pv.capacity_mw", "pv.capex_per_kw", "site.export_limit_mw"), "1:1000:1")
    assert "1,000,000,000 cases" in problems_of(hybridstor.run, plant(), "size", vary=huge)[0]
    taxed = plant({"size.method": "lp", "tax.rate": 0.2})
    assert "(tax.rate): with this stated" in problems_of(hybridstor.run, taxed, "size", vary=SIZES)[0]


def test_sensitivities_by_hand(plant):
    prices = np.concatenate([daily(SIMPLE_DAY), 0.5 * daily(SIMPLE_DAY, 366)])
    by_year = hybridstor.run(plant(price=prices), "sensitivity", vary=SIZES).tables["price_years"]
    assert by_year[["price_year", "pv.capacity_mw"]].to_numpy().tolist() == [[2023, 20], [2024, 0]]
    assert by_year["npv"].tolist() == pytest.approx([262_800 * ANNUITY - 500_000, 131_760 * ANNUITY - 500_000])

    results = hybridstor.run(plant({"sensitivity.discount_rates": "0%; 30%"}), "sensitivity", vary=SIZES)
    rates, tornado = results.tables["discount_rates"], results.tables["tornado"].set_index("input")
    assert (rates["npv"][0], rates["pv.capacity_mw"].tolist()) == (pytest.approx(288_400), [20, 0])
    assert tornado.loc["PV: CAPEX", "npv_low"] - results.figures["npv"] == pytest.approx(50_000)
    assert tornado.loc["Prices", "npv_high"] - results.figures["npv"] == pytest.approx(26_280 * ANNUITY)
    assert list(tornado.index[-2:]) == ["PV: CAPEX", "Discount rate"]
    assert results.figures["breakeven_capex"] == pytest.approx(262_800 * ANNUITY)


def test_the_users_own_lines_are_in_the_tornado_and_the_break_even(plant):
    lines = {"capex.name": "Grid; Contingency", "capex.cost": [40_000, 0], "capex.capex_share": [0, 0.1]}
    results = hybridstor.run(plant(lines | {"opex.name": "Land", "opex.cost_per_year": [2000]}), "sensitivity")
    saved = results.tables["tornado"].set_index("input")["npv_low"] - results.figures["npv"]
    assert saved["Other CAPEX"] == pytest.approx(0.1 * (40_000 + 50_000))
    assert saved["Other running costs"] == pytest.approx(200 * ANNUITY)
    assert results.figures["breakeven_capex"] == pytest.approx((262_800 - 2000) * ANNUITY)


def test_the_break_even_of_storage_is_what_it_earns_after_its_own_running_costs(plant):
    lines = {"capex.name": "Grid; Cabin; Fence", "capex.asset": "site; battery; pv", "capex.cost": [9e4, 2000, 7000]}
    lines |= {"capex.capex_share": [0.1, 0, 0], "opex.name": "Care", "opex.asset": "battery"}
    battery = SIMPLE_BATTERY | {"battery.life_years": 3, "finance.target_of": "storage_irr"}
    figures = hybridstor.run(plant(battery | lines | {"opex.cost_per_year": [500]}), "sensitivity").figures
    assert figures["breakeven_capex"] == pytest.approx((figures["storage_revenue"] - 500) * ANNUITY)


@pytest.mark.parametrize(
    ("template", "study"), [("wind_pv", "size"), ("wind_pv", "sensitivity"), ("wind_battery", "wind")]
)
def test_each_study_writes_its_sheet(cli, tmp_path, template, study):
    done = cli("run", TEMPLATES / f"{template}.xlsx", "--study", study, "--out", tmp_path / "out.xlsx")
    assert done.exit_code == 0, done.stderr
    assert openpyxl.load_workbook(tmp_path / "out.xlsx", read_only=True).sheetnames[0] == study.title()
