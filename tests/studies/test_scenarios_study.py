"""Scenarios side by side, and the bridge of the NPV. The battery earns 36,500 a year for four years."""

import json
from itertools import pairwise

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hybridstor
from hybridstor.model.project.scenario import Scenario
from hybridstor.writing.results.book import results_workbook
from hybridstor.writing.sheets.chart_data import waterfall
from tests.support.books import BLANK, SIMPLE_BATTERY, SIMPLE_DAY, daily, problems_of
from tests.support.scenarios import THREE_SCENARIOS, saved, typed_under_value, with_three_scenarios


def npv_of(income=36_500, capex=100_000, rate=0.1, years=4):
    return income * (1 - (1 + rate) ** -years) / rate - capex


@pytest.fixture(scope="module")
def base(simple_prices):
    return hybridstor.load(BLANK, SIMPLE_BATTERY, {"price": simple_prices})


def study(project, vary=None, **scenarios):
    own = {name: given if isinstance(given, Scenario) else Scenario(given) for name, given in scenarios.items()}
    return hybridstor.run(project.with_scenarios(own), "scenarios", vary=vary, workers=1)


def steps_of(results):
    return [(group, pytest.approx(npv)) for group, npv in results.tables["bridge"][["group", "npv"]].to_numpy()]


def test_the_bridge_changes_the_series_and_then_each_group(base, project_of):
    halved = project_of({}, price=daily(SIMPLE_DAY) / 2).series
    low = Scenario({"finance.discount_rate": 0.2, "battery.capex_per_kwh": 120.0, "prices.level": 0.8}, halved)
    results = study(base, Low=low)
    levels = [npv_of(), npv_of(18_250), npv_of(14_600), npv_of(14_600, 120_000), npv_of(14_600, 120_000, 0.2)]
    groups = ["Market price", "Prices over the years", "Battery", "Valuation"]
    assert steps_of(results) == list(zip(groups, levels[1:], strict=True))
    assert results.tables["bridge"]["npv_change"].tolist() == pytest.approx(np.diff(levels))
    cases = results.tables["cases"]
    assert (cases["scenario"].tolist(), cases["npv"].tolist()) == (["Base", "Low"], pytest.approx(levels[::4]))


def test_a_scenarios_price_curve_is_one_step(base):
    central = base.with_values({"site.timezone": "UTC", "curve.year": (2023.0,), "curve.spread_per_mwh": (80.0,)})
    results = study(central, Low={"curve.spread_per_mwh": (40.0,)})
    assert results.tables["cases"]["npv"].tolist() == pytest.approx([npv_of(365 * 80), npv_of(365 * 40)])
    assert steps_of(results) == [("Price curve", npv_of(365 * 40))]


def test_a_group_waits_for_the_one_that_mends_it(base):
    financed = base.with_values({"debt.tenor_years": 4, "debt.max_gearing": 0.5})
    results = study(financed, Short={"battery.life_years": 3, "debt.tenor_years": 3})
    assert steps_of(results) == [("Debt", npv_of()), ("Battery", npv_of(years=3))]


def test_groups_that_need_each_other_change_together(base):
    financed = base.with_values({"debt.tenor_years": 4, "debt.max_gearing": 0.5, "debt.drawdown_year": 0})
    results = study(financed, Late={"battery.build_year": 1, "debt.drawdown_year": 1, "tax.depreciation_years": 2})
    assert steps_of(results) == [("Tax", npv_of()), ("Battery and Debt", npv_of() / 1.1)]


def test_an_override_holds_in_each_and_leaves_the_bridge(base):
    project = base.with_scenarios({"Low": Scenario({"battery.capex_per_kwh": 120.0, "prices.level": 0.5})})
    results = hybridstor.run(project.with_values({"battery.capex_per_kwh": 50.0}).in_scenario("Low"), "scenarios")
    assert results.tables["cases"]["npv"].tolist() == pytest.approx([npv_of(capex=50_000), npv_of(18_250, 50_000)])
    assert steps_of(results) == [("Prices over the years", npv_of(18_250, 50_000))]


def test_warnings_name_their_scenarios(base):
    free = {"battery.capex_per_kwh": 0.0}
    results = study(base, A=free, B=free, C={"ppa.price_per_mwh": 40.0}, D={}, E={"finance.discount_rate": None})
    expected = {
        "In the scenarios A and B:": "this asset has no CAPEX",
        "In the scenario C:": "this has no effect.",
        "In the scenario D:": "Nothing differs from the base case.",
        "In the scenario E:": "There is no bridge",
    }
    for start, words in expected.items():
        assert [warning.startswith(start) for warning in results.warnings if words in warning] == [True]


def test_an_input_that_only_a_scenario_uses_is_not_idle(base):
    results = study(
        base.with_values({"debt.interest_rate": 0.05}), Bank={"debt.tenor_years": 3, "debt.max_gearing": 0.5}
    )
    assert not any("no effect" in warning for warning in results.warnings)


def test_vary_picks_some_and_nothing_else_is_varied(base):
    both = {"Low": {"prices.level": 0.5}, "High": {"prices.level": 2.0}}
    assert study(base, {"workbook.scenario": ["high"]}, **both).tables["cases"]["scenario"].tolist() == ["Base", "High"]
    assert "Did you mean High?" in problems_of(study, base, {"workbook.scenario": ["Hihg"]}, **both)[0]
    assert "varies only workbook.scenario" in problems_of(study, base, {"tax.rate": [0.1]}, **both)[0]
    sized = problems_of(hybridstor.run, base, "size", vary={"workbook.scenario": ["Base"]})
    assert sized == ["study: size cannot vary the scenario. Use the scenarios study."]


def test_no_scenarios_and_bad_scenarios_are_errors(base):
    assert "this workbook has no scenarios. To add one, insert a column" in problems_of(study, base)[0]
    bad = {"A": Scenario(problems=("first",)), "B": Scenario(problems=("second",))}
    assert problems_of(study, base, **bad) == ["In the scenario A: first", "In the scenario B: second"]


@given(st.lists(st.integers(-9, 9).map(float), min_size=2, max_size=6))
def test_each_step_of_the_chart_spans_its_two_levels(levels):
    traces = waterfall(levels)
    for step, ends in enumerate(pairwise(levels), 1):
        tops, seen = {True: 0, False: 0}, set()  # a spreadsheet stacks each sign from zero
        for trace in traces:
            if value := np.nan_to_num(trace.values[step]):
                span = tops[value > 0], tops[value > 0] + value
                tops[value > 0] += value
                seen |= set(np.arange(min(span), max(span))) if trace.colour else set()
        assert seen == set(np.arange(min(ends), max(ends)))


def test_the_sheet_in_spanish_and_kw(base, tmp_path):
    shown = {"workbook.language": "es", "workbook.units": "kw", "workbook.study": "scenarios"}
    project = base.with_values(shown).with_scenarios({"=Bajo": Scenario({"battery.power_mw": 0.5})})
    (tmp_path / "out.xlsx").write_bytes(results_workbook(project, hybridstor.run(project), "book.xlsx", {}))
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx")["Casos"]
    rows = {row[0]: row[1:3] for row in reversed(list(sheet.values))}
    assert (sheet["C6"].value, sheet["C6"].data_type, len(sheet._charts)) == ("=Bajo", "s", 1)
    assert rows["VAN, EUR"] == pytest.approx((npv_of(), npv_of() / 2))
    assert rows["Batería: Potencia, kW"] == (1000, 500)
    assert rows["Batería"] == pytest.approx((-npv_of() / 2, npv_of() / 2))


@pytest.mark.slow
def test_each_scenario_equals_the_same_inputs_typed_under_value(cli, tmp_path):
    def answer(book, *options):
        return json.loads(cli("run", book, "--json", *options).stdout)

    book = saved(with_three_scenarios(), tmp_path)
    cases = {row.pop("scenario"): row for row in answer(book, "--study=scenarios")["tables"]["cases"]}
    assert len({row["npv"] for row in cases.values()}) == 4
    for name in THREE_SCENARIOS:
        typed = answer(saved(typed_under_value(name), tmp_path, f"{name}.xlsx"))
        chosen = answer(book, f"--set=workbook.scenario={name}")
        assert (chosen["figures"], chosen["tables"]) == (typed["figures"], typed["tables"])
        assert {figure: cases[name][figure] for figure in typed["figures"]} == typed["figures"]
    done = cli("run", book, "--set=workbook.scenario=low", "--out", tmp_path / "low.xlsx")
    assert done.stdout.startswith("Scenario: Low.")
    assert openpyxl.load_workbook(tmp_path / "low.xlsx")["Summary"]["A2"].value.startswith("Scenario: Low.")
    folder = cli("run", tmp_path, "--json", "--set=workbook.scenario=High")
    assert "book.xlsx: Scenario: High." in json.loads(folder.stdout)["warnings"]
    misspelt = cli("run", book, "--set=workbook.scenario=Lwo", "--json")
    assert (misspelt.exit_code, misspelt.stdout) == (2, "")
