import pytest

import hybridstor
from tests.support.books import SIMPLE_BATTERY, problems_of


def sweep(project, **vary):
    return hybridstor.run(project, "sweep", vary={key.replace("__", "."): values for key, values in vary.items()})


def test_each_row_is_what_a_single_run_gives(project_of):
    table = (
        sweep(project_of(SIMPLE_BATTERY), battery__energy_mwh="1:3:1", finance__inflation="0%,5%")
        .tables["sweep"]
        .replace(float("nan"), None)
    )
    assert len(table) == 6
    for row in table.to_dict("records"):
        inputs = {key: row.pop(key) for key in ("battery.energy_mwh", "finance.inflation")}
        assert row == pytest.approx(hybridstor.run(project_of(SIMPLE_BATTERY | inputs)).figures)


def test_a_switch_can_be_varied_and_an_undefined_case_is_named(project_of):
    results = sweep(project_of(SIMPLE_BATTERY), battery__grid_charging="yes,no")
    assert list(results.tables["sweep"]["revenue"]) == pytest.approx([36_500, 0])
    assert any("battery.grid_charging = no: irr is undefined" in warning for warning in results.warnings)


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({"battery__power": "1,2"}, "Did you mean battery.power_mw?"),
        ({"battery__power_mw": "5:1:1"}, "never gets from 5 to 1"),
        ({"battery__power_mw": "1:1e6:0.001"}, "more than 10,000"),
        ({"battery__power_mw": "1:999:1", "battery__duration_h": "1:999:1"}, "998,001 cases"),
        ({"battery__energy_mwh": "1", "battery__duration_h": "1"}, "replace each other"),
        ({"battery__state_of_health": "0.5,2"}, "2 is above 1"),
        ({"pv__capacity_mw": "0,1"}, "no pv series"),
    ],
)
def test_bad_axes_are_refused(project_of, vary, words):
    assert words in problems_of(sweep, project_of(SIMPLE_BATTERY), **vary)[0]
