"""Raya (2022), on Spain's prices from June 2021 to May 2022 and Almería's weather."""

import numpy as np
import pandas as pd
import pytest

import hybridstor
from benchmarks.peers import pypsa_station_cost
from tests.support.books import TEMPLATES, real

AS_PUBLISHED = {"tariff.adder_per_mwh": 0, "tank.capex_per_kwh": 0}
# Its listing sums O&M and replacements undiscounted, and adds salvage: the same as paying it all at the start.
AS_LISTED = {
    "pv.capex_per_kw": 1200 + 25 * 7,
    "battery.capex_per_kwh": (300 + 25 * 10 + 2 * 250 + 125) / 2.3,
    "electrolyser.capex_per_kw": 400 + 25 * 8 + 200 + 150,  # the fuel cell's replacement, on this one's size
    **dict.fromkeys(("pv.opex_per_kw_year", "battery.opex_per_kwh_year", "electrolyser.opex_per_kw_year"), 0),
    **dict.fromkeys(("battery.life_years", "electrolyser.life_years", "fuel_cell.life_years"), 25),
}


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    prices = pd.concat([pd.read_csv(real(f"price_es_{year}")) for year in (2021, 2022)])
    file = tmp_path_factory.mktemp("station") / "prices.csv"
    prices[prices["time_utc"].between("2021-05-31T22", "2022-05-31T22")].to_csv(file, index=False)
    weather = dict.fromkeys(("irradiance", "temperature"), real("raw/pvgis_hourly/Almeria2023 PG3-SARAH3.csv"))
    return lambda inputs: hybridstor.load(
        TEMPLATES / "ev_station.xlsx", AS_PUBLISHED | inputs, {"price": file} | weather
    )


def test_the_published_scenarios(station):
    published = [(389, 0, 0, 0, False, 147.4), (302, 29, 0, 0, True, 150.5), (302, 0, 31, 3, True, 159.2)]
    keys = (
        "pv.capacity_kw",
        "battery.modules",
        "electrolyser.capacity_kw",
        "fuel_cell.capacity_kw",
        "load.curtailment_penalty",
    )
    for *values, theirs in published:
        figures = hybridstor.run(station(dict(zip(keys, values, strict=True)) | AS_LISTED)).figures
        assert figures.get("lcoe_with_penalty", figures["lcoe"]) == pytest.approx(theirs, rel=0.11)


@pytest.mark.slow
@pytest.mark.parametrize("penalty", [False, True])
def test_costed_as_the_study_does_a_battery_barely_pays(station, penalty):
    sizes = {"pv.capacity_kw": "0:500:1", "battery.modules": "0:250:1"}
    as_listed, right = (
        hybridstor.run(station(costs | {"load.curtailment_penalty": penalty}), "size", vary=sizes).figures
        for costs in (AS_LISTED, {})
    )
    assert as_listed["pv.capacity_mw"] == pytest.approx(0.302 if penalty else 0.389, rel=0.11)
    assert (as_listed["battery.modules"] <= 29 * penalty, right["battery.modules"]) == (True, 250)


@pytest.mark.slow
@pytest.mark.parametrize("penalty", [False, True])
def test_mapso_comes_within_a_thousandth_of_the_exhaustive_grid(station, penalty):
    project, name = station({"load.curtailment_penalty": penalty}), "lcoe_with_penalty" if penalty else "lcoe"
    sizes = {"pv.capacity_kw": "0:500:2", "battery.modules": "0:250:2"}

    def best(inputs):
        return hybridstor.run(project.with_values(inputs), "size", vary=sizes).figures[name]

    exhaustive = best({"size.method": "grid"})
    assert sum(exhaustive <= best({"size.seed": seed}) <= 1.001 * exhaustive for seed in range(20)) >= 19


@pytest.mark.slow
def test_a_battery_with_hydrogen_costs_what_pypsa_finds(station):
    inputs = {"electrolyser.capacity_kw": 60, "fuel_cell.capacity_kw": 20, "battery.strategy": "optimal"}
    results = hybridstor.run(station(inputs | {"pv.capacity_kw": 450, "site.curtail_on_price": True}), "dispatch")
    step = results.tables["dispatch"]
    assert np.all(step[["discharge_mw", "fuel_cell_mw"]].sum() > 1)
    theirs = pypsa_station_cost(*step[["price", "generation_mw", "load_mw"]].to_numpy().T)
    assert -results.figures["revenue"] == pytest.approx(theirs, rel=1e-7)
