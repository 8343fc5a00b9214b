"""What a project in the other markets is warned of, what is compared, and how long a study says that it will take."""

import numpy as np
import pytest

import hybridstor
from hybridstor.language.voice import ENGLISH
from hybridstor.model.project.scenario import Scenario
from hybridstor.studies import run_study
from hybridstor.studies.shared import workers
from hybridstor.studies.shared.market_advice import gap_advice
from hybridstor.studies.shared.pace import Pace
from tests.support.books import SIMPLE_DAY, TEMPLATES
from tests.support.markets import BATTERY, CLIPPED, RESERVE, SUN, dispatched, site, valued, warned

DC = BATTERY | CLIPPED | {"battery.coupling": "dc"}
CURVE = {"curve.year": (2023.0,), "curve.baseload_per_mwh": (50.0,)}
WEEK = np.random.default_rng(2).uniform(0, 100, 7 * 24)
INTRADAY = {"days": 7, "price": WEEK, "price_intraday": WEEK + 3}


@pytest.mark.parametrize(
    ("words", "quiet", "series", "change", "changed_series"),
    [
        (
            "Spain buys about 1,200",
            RESERVE | {"battery.power_mw": 100.0, "afrr.max_share": 0.5},
            {},
            {"afrr.max_share": 1.0},
            {},
        ),
        ("If it stands for reserve", RESERVE, {}, {"battery.balancing_income_per_year": 1.0}, {}),
        ("If it stands for reserve", BATTERY | {"battery.balancing_per_kw_year": 1.0}, {}, {}, {"afrr_up": 1}),
        ("get no inflation", RESERVE | CURVE | {"finance.inflation": 0.02}, {}, {"prices.terms": "nominal"}, {}),
        ("no downward reserve", RESERVE, {}, {"site.import_limit_mw": 0.0}, {}),
        ("cut to the 1 MW", DC, {"pv": SUN}, {"battery.power_mw": 1.5}, {}),
        ("nothing to recover", DC, {"pv": SUN}, {}, {"pv": np.minimum(SUN, 0.5)}),
        (
            "known beforehand",
            BATTERY | {"dispatch.foresight": "forecast"},
            INTRADAY,
            {"dispatch.foresight": "day_ahead"},
            {},
        ),
        ("moved by -1 h", BATTERY, INTRADAY, {}, {"price_intraday": np.roll(WEEK, 1)}),
        ("was taken as MW", BATTERY, {"import_limit": 5}, {"workbook.units": "kw"}, {}),
    ],
)
def test_a_warning_comes_with_its_cause(words, quiet, series, change, changed_series):
    assert not warned(dispatched(quiet, **series), words)
    assert warned(dispatched(quiet | change, **series | changed_series), words)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "is_warned"),
    [
        ({}, True),
        ({"afrr.level_by_year": (1.0, 1.1)}, True),
        ({"afrr.level_by_year": (1.0, 0.5)}, False),
        ({"afrr.level": 0.05}, False),
        ({"tolling.price_per_kw_year": 100.0}, False),
        ({"floor.price_per_kw_year": 100.0, "floor.upside_share": 0.1}, False),
    ],
)
def test_income_that_rests_on_prices_that_never_fall(change, is_warned):
    assert warned(valued(RESERVE | change, price=SIMPLE_DAY), "prices of reserve that never fall") == is_warned


@pytest.mark.parametrize("own", [["price"], ["price", "price_intraday"]])
def test_a_scenario_with_flat_prices_must_not_trade_on_the_base_cases_intraday_spread(own):
    flat = Scenario(series=dict.fromkeys(own, site(BATTERY, price=60.0).series["price"]))
    project = site(BATTERY, price=SIMPLE_DAY, price_intraday=SIMPLE_DAY).with_scenarios({"Flat": flat})
    earned = hybridstor.run(project.in_scenario("Flat"), "dispatch").figures["total_revenue"]
    assert earned == pytest.approx(400 if own == ["price"] else 0)
    assert warned(hybridstor.run(project, "dispatch"), "Flat: it has its own prices but") == bool(earned)


def test_a_gap_is_told_above_a_thousandth():
    assert not [*gap_advice(0.0009), *gap_advice(None)]
    assert "within 0.4%" in str(*gap_advice(0.0031))


@pytest.mark.slow
@pytest.mark.parametrize(("coupling", "other"), [("ac", "DC"), ("dc", "AC")])
def test_compare_shows_the_other_coupling(coupling, other):
    table = valued(DC | {"battery.coupling": coupling}, "compare", pv=SUN).tables["scenarios"].set_index("scenario")
    a_day = {"ac": [200, 300], "dc": [300, 200]}[coupling]
    assert (table["revenue"] / 365)[["Optimal dispatch", f"Optimal dispatch, {other}-coupled"]].tolist() == a_day


@pytest.mark.slow
def test_compare_shows_it_for_a_consumer_too():
    inputs = DC | {"battery.coupling": "ac", "battery.strategy": "self_consumption"}
    table = valued(inputs, "compare", pv=SUN, load=1.0).tables["scenarios"].set_index("scenario")
    assert (table["revenue"] / 365)[["Battery", "Battery, DC-coupled"]].tolist() == pytest.approx([-1000, -900])


@pytest.mark.slow
def test_the_tornado_moves_the_price_of_reserve():
    tornado = valued(RESERVE | {"sensitivity.change": 0.1}, "sensitivity").tables["tornado"].set_index("input")
    low, high = tornado.loc["Reserve prices", ["npv_low", "npv_high"]]
    assert high - low == pytest.approx(0.2 * 14 * 8760 * (1 / 1.1 + 1 / 1.21), rel=2e-3)


@pytest.fixture
def slow_clock(monkeypatch):
    """Whatever is timed takes a minute."""
    ticks = iter(range(0, 10**9, 60))
    clock = type("Clock", (), {"perf_counter": staticmethod(lambda: next(ticks))})
    for module in ("shared.workers", "sensitivity"):
        monkeypatch.setattr(f"hybridstor.studies.{module}.time", clock)
    monkeypatch.setattr(workers, "core_count", lambda: 1)


@pytest.mark.parametrize(
    ("study", "inputs", "axes", "time"),
    [
        ("sweep", {}, {"battery.capex_per_kwh": range(1, 13)}, "10 minutes"),
        (
            "size",
            {"size.method": "mapso", "size.agents": 4, "size.iterations": 2},
            {"battery.capex_per_kwh": range(1, 999)},
            "10 minutes",
        ),
        ("risk", {"risk.paths": 3}, None, "1 minute."),
        ("sensitivity", {}, None, "3 minutes"),
    ],
)
def test_a_long_study_says_so_once(slow_clock, study, inputs, axes, time):
    said = []
    run_study(site(BATTERY | inputs, 365, price=SIMPLE_DAY), study, axes, workers.Workers(pace=Pace(said.append)))
    assert len(said) == 1
    assert f"This will take about {time}" in ENGLISH.say(said[0])


def test_a_short_one_says_nothing_and_a_very_long_one_speaks_in_hours():
    pace = Pace((said := []).append)
    for seconds in (20, 3 * 3600, 60):
        pace.expect(seconds)
    assert list(map(str, said)) == ["This will take about 3 hours."]


@pytest.mark.slow
def test_the_command_line_says_it_beside_json(slow_clock, cli):
    done = cli("run", TEMPLATES / "standalone_battery.xlsx", "--vary", "battery.capex_per_kwh=100:400:100", "--json")
    assert "about 2 minutes" in done.stderr
    assert done.stdout.startswith("{")
