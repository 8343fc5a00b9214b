import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hybridstor
from hybridstor.excel.functions import HYBRID_CHECK
from hybridstor.installation import how_to_add
from hybridstor.model.dispatch.firm import Days, capacities_mwh, plans_mw, replay
from hybridstor.model.resource.forecast.skill import pinball_loss
from tests.support.books import TEMPLATES, daily, problems_of, ranges_of, write_series

HOME = TEMPLATES / "home_pv.xlsx"
SITE = {"pv.capacity_mw": 4, "site.timezone": "UTC"}
LOW, HIGH = np.array([0, 1, 2, 1, 0, 0]) / 4, np.array([0, 2, 4, 3, 1, 0]) / 4
DEMAND = np.array([0.5, 0.5, 0.5, 0.5, 1, 1])


@pytest.mark.parametrize("days", [0, 3], ids=["six hours", "whole days"])
def test_the_worked_case(project_of, days):
    series = {"pv_low": LOW, "pv_high": HIGH, "pv": (LOW + HIGH) / 2, "load": DEMAND}
    series = {name: daily(np.pad(values, (0, 18)), days) if days else values for name, values in series.items()}
    results = hybridstor.run(project_of(SITE | {"firm.initial_fraction": 0.5}, price=np.ones(6), **series), "firm")
    assert (results.figures["storage_mwh"], results.figures["violation_share"]) == pytest.approx((4, 0))
    assert results.tables["skill"]["coverage"].tolist() == [1, 1]
    assert any("not costed" in warning for warning in results.warnings)
    assert not any("has no demand" in warning for warning in results.warnings)


def test_a_plant_with_no_demand_is_told_which_stands_in(project_of):
    series = {name: daily(np.pad(values, (0, 18)), 3) for name, values in {"pv_low": LOW, "pv_high": HIGH}.items()}
    project = project_of(SITE | {"firm.demand_share": 0.6}, price=np.ones(6), pv=series["pv_low"], **series)
    assert any("households are taken to use 60%" in warning for warning in hybridstor.run(project, "firm").warnings)


@given(st.integers(0, 2**32))
def test_within_its_quantiles_the_size_is_enough_and_nothing_smaller_is(seed):
    random = np.random.default_rng(seed)
    shape, scale = (random.integers(1, 20), random.integers(2, 30)), 10.0 ** random.integers(-4, 3)
    low, width, demand = scale * np.maximum(random.uniform(-0.3, 1, (3, *shape)), 0) + 1e-3 * scale
    days = Days(low, low + width, demand, random.choice([0.25, 1]), random.uniform(0.05, 1))
    needed = capacities_mwh(days)
    plan = plans_mw(days, needed)
    for share in (0, 1, random.random(shape), random.integers(2, size=shape)):
        assert not replay(days, plan, low + share * width, needed[None]).violations.any()
    # The plan for a smaller store keeps all that it can, and still runs dry on a day at the low quantile.
    smaller = 0.99 * needed
    assert replay(days, plans_mw(days, smaller), low, smaller[None]).runs_dry.any(axis=2).all()


def test_a_replay_worked_by_hand():
    days = Days(np.zeros((1, 4)), np.ones((1, 4)), np.full((1, 4), 0.5), 1.0, 0.5)
    run = replay(days, np.array([[-1, -1, 0, 0.0]]), np.array([[3, 0, 0, 0.0]]), np.array([[2.0]]))
    assert (run.output_mw.tolist(), run.stored_mwh.tolist()) == ([[1, 4, 0, 0]], [[[2, 0, 0, 0]]])
    assert [np.flatnonzero(flags).tolist() for flags in run[2:]] == [[0], [1], [2, 3]]


def test_the_pinball_loss_of_a_miss_on_each_side():
    assert pinball_loss(0.1, np.array([1.0, 1.0]), np.array([3.0, 0.0])) == pytest.approx((0.2 + 0.9) / 2)


def test_the_size_recommended_is_the_smallest_that_meets_the_target_and_is_costed():
    figures = hybridstor.run(hybridstor.load(HOME), "firm").figures
    sizes = {"firm.sizes_h": [figures["storage_h"] - 0.05, figures["storage_h"]]}
    table = hybridstor.run(hybridstor.load(HOME, sizes), "firm").tables["violations"]
    smaller, chosen = table.groupby("storage_h")["violation_share"].min()
    assert smaller > 0.05 >= chosen == figures["violation_share"]
    same = hybridstor.run(hybridstor.load(HOME, {"battery.energy_mwh": figures["storage_mwh"] / 0.95})).figures
    assert (figures["npv"], figures["capex"]) == pytest.approx(
        (same["npv"], 5200 + 450 + 350_000 * figures["storage_mwh"] / 0.95)
    )


@pytest.mark.slow
def test_a_target_that_no_size_meets_gives_no_number():
    rows = HYBRID_CHECK("HYBRID_FIRM_SIZE", *ranges_of(HOME), "firm.target", 1)
    assert any("no size meets the target" in message for _, message in rows)
    assert hybridstor.run(hybridstor.load(HOME, {"firm.target": 1}), "firm").figures["storage_mwh"] is None


def test_with_no_load_a_household_takes_four_fifths_of_the_expected_energy(project_of):
    band = {
        name: daily(np.pad(values, (10, 8)), 2) for name, values in {"pv_low": LOW, "pv_high": HIGH, "pv": LOW}.items()
    }
    day = hybridstor.run(project_of(SITE, price=np.ones(6), **band), "firm").tables["example_days"][:24]
    assert (day["load_mw"].sum(), day["load_mw"].idxmax()) == (pytest.approx(0.8 * 7), 21)


@pytest.mark.slow
def test_days_with_missing_data_are_left_out_and_counted(cli, tmp_path):
    sun = hybridstor.load(HOME).series["pv"]
    table = pd.DataFrame({"time_utc": sun.timeline.index, "pv": sun.values})
    table.drop([24 * 50 + 12, *range(24 * 100 + 3, 24 * 102 + 3)]).to_csv(tmp_path / "gaps.csv", index=False)
    figures = json.loads(cli("run", HOME, "--study=firm", "--json", f"--series=pv={tmp_path}/gaps.csv").stdout)[
        "figures"
    ]
    assert (figures["days_left_out"], figures["days_sized"]) == (4, 365 - 30 - 4)
    assert cli("run", HOME, "--json", f"--series=pv={tmp_path}/gaps.csv").exit_code == 2


def test_bad_forecasts_and_too_little_history_are_refused(project_of, tmp_path):
    def refusal(**series):
        return problems_of(hybridstor.run, project_of(SITE, price=np.ones(6), **series), "firm")[0]

    assert "cross. At 2023-01-01 01:00 pv_low is 0.5 and pv_high 0.25; 4 such steps" in refusal(
        pv=LOW, pv_low=HIGH, pv_high=LOW
    )
    assert "needs the pv_high series" in refusal(pv=LOW, pv_low=LOW)
    assert "no dates in common" in refusal(
        pv=LOW, pv_low=LOW, pv_high=write_series(tmp_path / "late.csv", HIGH, "2024-01-01")
    )
    assert "has 20 whole days, and 37 are needed" in refusal(pv=daily(np.pad(HIGH, (10, 8)), 20))


def test_without_the_extra_the_network_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr("hybridstor.studies.firm.forecasts.find_spec", lambda name: name != "torch")
    project = hybridstor.load(HOME, {"firm.source": "network"})
    assert problems_of(hybridstor.run, project, "firm")[0].endswith(f"PyTorch. {how_to_add('forecast')}")
