import numpy as np
import pytest

import hybridstor
from hybridstor.writing.inputs.deals import DEALS
from hybridstor.writing.inputs.templates import input_workbook, template_project
from tests.support.books import TEMPLATES, real, start_cells


@pytest.mark.parametrize("name", DEALS)
def test_every_assumption_has_a_source_or_is_marked_illustrative(name):
    deal = DEALS[name]
    settings = ("irr_table.", "size.", "risk.", "site.timezone", "market.zone")
    explained_by_another = {"site.permit_share", "tax.from_year", "tax.generation_rate_by_year", "tax.rate_by_year"}
    assert {key for key in deal.values if not key.startswith(settings)} - deal.sources.keys() == explained_by_another


@pytest.mark.parametrize("name", DEALS)
def test_start_says_when_the_income_from_reserve_ends(name):
    values = DEALS[name].values
    last_year = int(values["finance.operation_start"][:4]) + values["afrr.level_by_year"].index(0) - 1
    texts = map(str, start_cells(TEMPLATES / f"{name}.xlsx").values())
    assert any(text.startswith(f"Income from reserve ends after {last_year}") for text in texts)


def test_a_deal_is_of_2027_in_quarter_hours_and_its_low_and_high_lie_either_side():
    base = template_project("financed_pv_battery")
    assert (base.start.isoformat(), base.series["price"].timeline.step_s) == ("2027-01-01", 900)
    for key in ("curve.baseload_per_mwh", "curve.pv_capture_per_mwh", "curve.spread_per_mwh", "afrr.level"):
        low, middle, high = (np.array(base.in_scenario(name).value(key)) for name in ("Low", "Base", "High"))
        assert (low < middle).all()
        assert (middle < high).all()


@pytest.mark.slow
def test_a_spanish_deal_reads_back_with_its_scenarios_and_its_sample_known(tmp_path):
    made = template_project("financed_pv_battery", language="es")
    (tmp_path / "book.xlsx").write_bytes(input_workbook(made))
    read = hybridstor.load(tmp_path / "book.xlsx")
    assert (read.scenarios, read.notes, read.series["price"].sample.percent) == (("Low", "High"), (), 100)
    assert "Seguros" in read.opex.name
    for name in ("Base", "Low", "High"):
        assert read.in_scenario(name).curve == made.in_scenario(name).curve
        assert read.in_scenario(name).afrr == made.in_scenario(name).afrr


@pytest.mark.slow
@pytest.mark.parametrize("prices", ["sample", "2025"])
@pytest.mark.parametrize("name", DEALS)
def test_a_deals_loan_survives_low_and_its_returns_are_ordinary(name, prices):
    series = {"price": real("price_es_2025")} if prices == "2025" else {}
    project = hybridstor.load(TEMPLATES / f"{name}.xlsx", series=series)
    base, low = (hybridstor.run(project.in_scenario(scenario)) for scenario in ("Base", "Low"))
    periods = low.tables["periods"].query("debt_service > 0")
    assert len(periods) == 2 * project.debt.tenor_years
    assert (periods["cfads"] / periods["debt_service"]).min() > project.debt.contracted_dscr
    assert periods["debt_balance"].iloc[-1] == pytest.approx(0, abs=1)
    assert not periods[["reserve_drawn", "support"]].to_numpy().any()
    assert low.figures["debt"] == pytest.approx(base.figures["debt"])
    assert 0.35 < base.figures["gearing"] < 0.7
    assert 0.02 < low.figures["irr"] < 0.06 < base.figures["irr"] < base.figures["equity_irr"] < 0.12


@pytest.mark.slow
def test_the_hybrid_plant_seldom_defaults_on_its_loan():
    project = hybridstor.load(TEMPLATES / "hybrid_plant.xlsx", {"risk.paths": 50})
    assert hybridstor.run(project, "risk").figures["default_probability"] <= 0.02


@pytest.mark.slow
@pytest.mark.parametrize("name", DEALS)
def test_a_deal_seldom_defaults_even_with_no_income_from_reserve(name):
    hourly = template_project("pv_battery").series["price"]  # for speed
    project = template_project(name).with_series(price=hourly).with_values({"afrr.level": 0.0, "risk.paths": 20})
    assert hybridstor.run(project, "risk").figures["default_probability"] <= 0.05
