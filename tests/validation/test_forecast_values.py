"""Learnt on Golden's 2021, and tested on its 2022. The full network is in the benchmarks."""

import pytest

import hybridstor
from benchmarks.forecasts import golden
from tests.support.books import real

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("hour", [0, 9])
def test_the_statistical_forecaster_is_calibrated_and_beats_climatology(hour):
    real("poa15_golden_us_2021")
    results = hybridstor.run(golden({"firm.issue_hour": hour}), "firm")
    skill = results.tables["skill"].query("tail == 0.05").set_index(["forecaster", "horizon"])
    assert results.figures["days_sized"] == 365 - (hour > 0)
    assert skill.loc["statistical", "coverage"].between(0.87, 0.95).all()
    assert (skill.loc["statistical", "pinball_loss"] < skill.loc["climatology", "pinball_loss"]).all()
