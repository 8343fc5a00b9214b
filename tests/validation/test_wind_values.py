"""Against Robles (2023) and González (2019), and values worked out independently."""

import numpy as np
import pytest

import hybridstor
from hybridstor.excel.functions import HYBRID_WIND_YIELD
from tests.support.books import BLANK, TEMPLATES, real, write_series

ROBLES = {"finance.discount_rate": 0.05, "pv.capex_per_kw": 704.727272727, "pv.opex_per_kw_year": 9.0909090909}
ROBLES |= {"wind.capex_per_kw": 1144.318181818, "wind.opex_per_kw_year": 23.6363636364}


@pytest.mark.parametrize(("turbine", "gwh"), [("V90/2000", 6.407), ("E-82/3000", 6.872)])
def test_yield_from_k_and_c(turbine, gwh):
    assert HYBRID_WIND_YIELD(turbine, 1.7391, 7.755) / 1000 == pytest.approx(gwh, abs=0.0005)


def test_almerias_wind_at_105_m():
    inputs = {"wind.turbine": "G114/2500", "wind.turbines": 1, "wind.hub_height_m": 105, "wind.measured_height_m": 10}
    series = {"price": real("price_es_2023"), "wind_speed": real("raw/pvgis_hourly/Almeria2023 PG3-SARAH3.csv")}
    tables = hybridstor.run(hybridstor.load(BLANK, inputs, series), "wind").tables
    found = tables["turbines"]["mean_speed_m_s"][0], *tables["weibull"].loc[0, ["k", "c_m_s"]]
    assert found == pytest.approx((3.6200, 1.9969, 4.0847), abs=0.00005)


# The study's series are not public. Flat ones, at a price of 100, are scaled to give its yearly cash flows.
@pytest.mark.parametrize(
    ("first", "second", "built", "flows", "npv", "irr"),
    [
        (("pv", 50), ("wind", 40), 0, (4e6, 8_083_156.78, 5e6), 32_914_472.7, 8.75),
        (("wind", 50), ("pv", 46), 0, (5e6, 8_654_199.61, 4e6), 32_338_445.9, 8.36),
        (("wind", 50), ("pv", 66), 12, (5_598_850.19, 9_534_547.85, 5_306_798.98), 30_270_491.0, 8.35),
        (("pv", 50), ("wind", 56), 12, (4_020_302.26, 9_268_526.44, 6_270_712.21), 29_606_851.8, 9.15),
    ],
)
def test_robles_four_plants_through_the_staged_cash_flow(project_of, first, second, built, flows, npv, irr):
    opex = [ROBLES[f"{name}.opex_per_kw_year"] * 1000 * size_mw for name, size_mw in (first, second)]
    alone_mw, together_mw, later_mw = (np.array(flows) + np.array([opex[0], sum(opex), opex[1]])) / (100 * 8760)
    inputs = ROBLES | {f"{name}.capacity_mw": size_mw for name, size_mw in (first, second)}
    inputs |= {f"{second[0]}.build_year": built, "site.export_limit_mw": together_mw}
    series = {first[0]: np.full(8760, alone_mw / first[1]), second[0]: np.full(8760, later_mw / second[1])}
    results = hybridstor.run(project_of(inputs, price=np.full(8760, 100), **series))
    assert (results.figures["npv"], 100 * results.figures["irr"]) == (
        pytest.approx(npv, abs=1),
        pytest.approx(irr, abs=0.005),
    )
    assert len(results.tables["cash_flow"]) == 26 + built
    if built:
        cost = ROBLES[f"{second[0]}.capex_per_kw"] * 1000 * second[1]
        added = [-cost, *[flows[1] - flows[0]] * 13, *[flows[2]] * 12]
        assert results.figures["addition_irr"] == pytest.approx(hybridstor.irr(added))


@pytest.mark.parametrize(
    ("modules", "revenue", "npv"),
    [(0, 3.6398, 39.5800), (1, 3.6426, 38.5595), (2, 3.6452, 37.5369), (4, 3.6491, 35.4713)],
)
def test_gonzalez_npvs_from_his_revenues(tmp_path, modules, revenue, npv):
    # Nothing is traded: the published revenue comes from a baseload contract, at a market price of zero.
    inputs = {"battery.modules": modules, "battery.self_discharge_per_month": 0, "wind.losses": 0}
    inputs |= {"ppa.baseload_mw": 1, "ppa.price_per_mwh": revenue * 1e6 / 8760, "ppa.indexed": True}
    nothing = write_series(tmp_path / "nothing.csv", np.zeros(8760))
    project = hybridstor.load(TEMPLATES / "wind_battery.xlsx", inputs, {"price": nothing, "wind": nothing})
    assert hybridstor.run(project).figures["npv"] / 1e6 == pytest.approx(npv, abs=0.001)
