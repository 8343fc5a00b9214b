import pytest

import hybridstor
from hybridstor.excel.functions import HYBRID_IRR
from tests.support.books import TEMPLATES, problems_of, ranges_of

BOOK = TEMPLATES / "pv_battery.xlsx"


@pytest.fixture(scope="module")
def ranges():
    return ranges_of(BOOK)


@pytest.mark.parametrize("inputs", [{}, {"battery.power_mw": 40, "battery.energy_mwh": 50}])
def test_ranges_give_the_workbooks_irr(ranges, inputs):
    pairs = [item for pair in inputs.items() for item in pair]
    assert HYBRID_IRR(*ranges[::-1], *pairs) == hybridstor.run(hybridstor.load(BOOK, inputs)).figures["irr"]


def test_a_bare_table_and_a_headed_series_are_enough():
    table = [["battery.power_mw", 1.0], ["battery.duration_h", 1.0], ["battery.capex_per_kwh", 18.25]]
    prices = [["time_utc", "price"], *([44927 + hour / 24, 10.0 if hour % 24 < 12 else 110.0] for hour in range(8760))]
    assert HYBRID_IRR(table, prices, "battery.life_years", [[1.0]]) == pytest.approx(1)


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        (["battery.power_mw"], "has no value after it"),
        (["battery.power_mw", -1], "argument 7 (battery.power_mw): -1 is below 0"),
        ([20], "neither a range nor a key"),
        ([[[1, 2], [3, 4]]], "Include the headers"),
        (["pv.capex_per_kw", 0, "battery.power_mw", 0], "irr is undefined"),
    ],
)
def test_a_failure_raises(ranges, extra, words):
    assert words in problems_of(HYBRID_IRR, *ranges, *extra)[0]
