"""Periods, the loan, the waterfall and the checks: what holds for any deal, and small cases by hand."""

from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hybridstor
from hybridstor.model.finance.accounts import case_accounts
from hybridstor.model.finance.ledger.lines import Line
from hybridstor.model.finance.statements import balance, checks, debt, waterfall
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.inputs import INPUTS
from hybridstor.model.project.scenario import Scenario
from tests.support.accounts import accounts_given
from tests.support.books import SIMPLE_BATTERY, daily, problems_of
from tests.support.deals import CAPEX_LINES, FULL_DEAL, random_deal, site
from tests.support.plain_plant import DAYS
from tests.support.quick import examples
from tests.support.scenarios import saved, workbook_with

YEAR = 36_500
LOAN = {"debt.tenor_years": 3, "debt.interest_rate": 0.1}
ANNUITY = LOAN | {"debt.max_gearing": 0.6}
TWO_DSCRS = LOAN | {"debt.contracted_dscr": 1.25, "debt.merchant_dscr": 2}
LENT_ON_EACH_EURO = (1 - 1.1**-3) / 0.1  # of yearly service
PAYMENT = 60_000 * 0.1 / (1 - 1.1**-3)
BAD_YEAR_2 = {"prices.level_by_year": [1, 0.1, 1]}
SEEDS = st.integers(1000, 2**32)
CENT = {"abs": 0.01, "rel": 1e-9}


@pytest.fixture
def run(project_of):
    return lambda inputs, **series: hybridstor.run(project_of(SIMPLE_BATTERY | inputs, **series))


def failed(accounts):
    lines = (line for section in (checks.CHECKS, checks.LENDERS_CHECKS) for line in section.entries)
    return {line.name for line in lines if isinstance(line, Line) and accounts[line][0] >= 1}


@examples(40)
@given(seed=SEEDS)
def test_any_deal_balances_conserves_cash_repays_its_debt_and_adds_up_to_years(seed):
    inputs = random_deal(seed)
    results = hybridstor.run(site().with_values(inputs))
    periods, years, sheet = (results.tables[name] for name in ("periods", "cash_flow", "balance_sheet"))
    held = sheet[["cash", "reserve", "maintenance_reserve"]].sum(axis=1)
    owned = held + sheet[["fixed_assets", "financing_costs", "receivables", "vat_receivable"]].sum(axis=1)
    owed = sheet[["payables", "debt_balance", "shareholder_loan", "share_capital", "retained_earnings"]].sum(axis=1)
    assert owned.tolist() == pytest.approx(owed.tolist(), **CENT)

    borrowed = np.diff(periods["debt_balance"], prepend=0)
    finance_costs = periods[["interest", "construction_interest", "debt_fee"]].sum(axis=1)
    kept = periods["pre_tax_cash_flow"] - periods["tax"] + borrowed - finance_costs - periods["equity_cash_flow"]
    assert kept.cumsum().tolist() == pytest.approx(held.tolist(), **CENT)

    assert (periods["principal"] >= -0.01).all()
    if not inputs["debt.non_recourse"]:
        assert periods[["principal", "balloon", "swept"]].sum().sum() == pytest.approx(results.figures["debt"], **CENT)
        assert failed(results.accounts) <= {"breaches"}
    is_served = periods["debt_balance"].shift(fill_value=0).gt(1) & periods["interest"].gt(0)
    assert periods["dscr"][is_served].notna().all()

    flows = ["total_revenue", "ebitda", "capex", "tax", "cfads", "debt_service", "equity_cash_flow", "export_mwh"]
    assert periods.groupby("year")[flows].sum().to_numpy() == pytest.approx(years[flows].to_numpy(), **CENT)


@examples(10)
@given(seed=SEEDS)
def test_a_years_operation_is_the_same_in_any_number_of_periods(seed):
    deal = random_deal(seed) | {"opex.revenue_share": None}  # which is not below 0 in any period
    by_count = [hybridstor.run(site().with_values(deal | {"finance.periods_per_year": count})) for count in (1, 4)]
    names = ["export_mwh", "total_revenue", "ebitda", "renewals", "closing", "depreciation"]
    yearly, quarterly = (results.tables["cash_flow"].query("year > 0")[names].to_numpy() for results in by_count)
    assert quarterly == pytest.approx(yearly, **CENT)


def test_a_pv_plants_winter_shows_in_its_dscr(run):
    pv = {"battery.power_mw": 0, "pv.capacity_mw": 1, "pv.capex_per_kw": 600, "pv.life_years": 3}
    sun = np.repeat([0.1] * 3 + [0.3] * 6 + [0.1] * 3, 24 * np.array(DAYS))
    inputs = pv | ANNUITY | {"site.timezone": "UTC", "finance.periods_per_year": 4}
    results = run(inputs, price=daily([100] * 24), pv=sun)
    cfads, service = 2400 * np.array([9, 27.3, 27.6, 9.2]), 360_000 * 0.025 / (1 - 1.025**-12)
    assert results.tables["periods"]["dscr"][1:5].tolist() == pytest.approx(cfads / service)
    assert results.figures["min_dscr"] == pytest.approx(cfads[0] / service)
    assert results.tables["cash_flow"]["dscr"][1] == pytest.approx(cfads.mean() / service)


def test_building_by_month_a_delay_and_dated_returns_by_hand(run):
    inputs = {"finance.operation_start": "2027-01-01", "finance.delay_months": 2, "debt.construction_months": 2}
    results = run(ANNUITY | inputs | {"finance.spending_by_month": [0.25, 0.75], "debt.commitment_fee": 0.02})
    periods = results.tables["periods"]
    assert periods["date"][:5].tolist() == ["2026-11-30", "2026-12-31", "2027-01-31", "2027-02-28", "2028-02-29"]
    assert periods["capex"][:5].tolist() == [25_000, 75_000, 0, 0, 0]
    drawn = np.array([0.125, 0.625, 1, 1])  # on average
    on_each_euro = (0.1 * drawn + 0.02 * (1 - drawn)) / 12
    loan = 60_000 / (1 - 0.6 * on_each_euro.sum())
    assert periods["construction_interest"][:4].tolist() == pytest.approx(loan * on_each_euro)
    years = np.array([(date.fromisoformat(day) - date(2026, 11, 30)).days / 365 for day in periods["date"]])
    flows = np.array([-25_000, -75_000, 0, 0, *[YEAR] * 4])
    assert results.figures["npv"] == pytest.approx(flows @ 1.1**-years)
    assert flows @ (1 + results.figures["irr"]) ** -years == pytest.approx(0, abs=1e-6)


def test_equity_first_draws_nothing_until_the_equity_is_spent(run):
    inputs = ANNUITY | {"debt.interest_rate": 0, "debt.construction_months": 4, "debt.funding": "equity_first"}
    assert run(inputs).tables["periods"]["debt_drawn"][:4].tolist() == pytest.approx([0, 10_000, 25_000, 25_000])


def test_the_reserve_is_drawn_and_refilled_and_cash_is_locked_up(run):
    inputs = {"debt.reserve_months": 12, "debt.tenor_years": 4, "battery.capex_per_kwh": 80}
    results = run(ANNUITY | BAD_YEAR_2 | inputs)
    payment = results.figures["debt"] * 0.1 / (1 - 1.1**-4)
    assert results.tables["balance_sheet"]["reserve"].tolist() == pytest.approx([payment, payment, 3650, payment, 0])
    paid_out = [YEAR - payment, 0, YEAR - 2 * payment + 3650, YEAR]
    assert results.tables["periods"]["equity_cash_flow"][1:].tolist() == pytest.approx(paid_out)

    sheet = run(ANNUITY | {"debt.lock_up_dscr": 1.4, "prices.level_by_year": [0.8, 1]}).tables["balance_sheet"]
    assert sheet["cash"].tolist() == pytest.approx([0, 0.8 * YEAR - PAYMENT, 0, 0, 0])


def test_two_dscrs_size_each_kind_of_income(run):
    figures = run(TWO_DSCRS | {"capacity.price_per_kw_year": 10}).figures
    assert figures["debt"] == pytest.approx((10_000 / 1.25 + YEAR / 2) * LENT_ON_EACH_EURO)


@pytest.mark.parametrize(("pv_years", "warned_year"), [(4, None), (1, 2)])
def test_baseload_that_nothing_generates_makes_no_income_contracted(run, pv_years, warned_year):
    """The PPA's price is the market's mean, so it settles nothing."""
    plant = {"pv.capacity_mw": 0.1, "pv.capex_per_kw": 5000, "pv.life_years": pv_years}
    results = run(TWO_DSCRS | plant | {"ppa.baseload_mw": 0.1, "ppa.price_per_mwh": 60}, pv=daily([1] * 24))
    service = [YEAR / 2 + 876 * 60 / 1.25 * (year <= pv_years) for year in (1, 2, 3)]
    assert results.tables["cash_flow"]["debt_service"][1:4].tolist() == pytest.approx(service)
    said = [warning for warning in results.warnings if "sells more than the site generates" in warning]
    assert [f"first in year {warned_year}" in warning for warning in said] == [True] * bool(warned_year)


@pytest.mark.parametrize("contract", ["tolling", "floor"])
def test_the_generation_tax_makes_no_part_of_a_toll_or_a_floor_merchant(run, contract):
    figures = run(TWO_DSCRS | {f"{contract}.price_per_kw_year": 40, "tax.generation_rate": 0.07}).figures
    assert (figures["debt"], figures["min_dscr"]) == pytest.approx((40_000 / 1.25 * LENT_ON_EACH_EURO, 1.25))


@pytest.mark.parametrize(
    ("contract", "service"),
    [({"ppa.share": 1, "ppa.price_per_mwh": 50}, YEAR / 2), ({"tolling.price_per_kw_year": 40}, 40_000 / 1.25)],
)
def test_a_later_batterys_loan_has_the_dscr_of_its_own_income_and_not_of_the_plants(run, contract, service):
    staged = {"pv.capacity_mw": 10, "pv.life_years": 5, "battery.build_year": 1, "debt.drawdown_year": 1}
    figures = run(TWO_DSCRS | staged | contract, pv=daily([0.2] * 24)).figures
    assert figures["debt"] == pytest.approx(service * LENT_ON_EACH_EURO)


@pytest.mark.parametrize(("series", "inputs"), [("irradiance", {}), ("pv", {"pv.dc_ac_ratio": 2})])
def test_a_loan_is_sized_on_the_same_prices_without_the_later_plant_that_weights_their_capture(run, series, inputs):
    curve = {"curve.year": [2023], "curve.pv_capture_per_mwh": [30], "pv.capacity_mw": 1, "pv.build_year": 3}
    sun = daily([0] * 9 + [0.4, 0.6, 1, 1, 0.6, 0.4] + [0] * 9) * (1000 if series == "irradiance" else 1)
    figures = run(LOAN | curve | inputs | {"debt.target_dscr": 2, "pv.life_years": 1}, **{series: sun}).figures
    assert figures["min_dscr"] == pytest.approx(2)


@pytest.mark.parametrize(("built", "rows", "paid"), [(0, 1, 10_000), (1, 1, 0), (1, 2, 10_000)])
def test_a_contingency_that_spares_a_later_asset_gets_a_warning(run, built, rows, paid):
    lines = {"capex.name": ["Contingency", "Later"], "capex.capex_share": [0.1, 0.1], "capex.year": [None, 1]}
    inputs = {key: cells[:rows] for key, cells in lines.items()} | {"battery.build_year": built}
    results = run(inputs | {"pv.capacity_mw": 1, "pv.life_years": 5}, pv=daily([0.2] * 24))
    assert results.figures["capex"] == pytest.approx(100_000 + paid)
    assert ("built in year 0, and not on: Battery" in " ".join(results.warnings)) == (not paid)


@pytest.fixture
def with_a_low_case(project_of):
    project = project_of(SIMPLE_BATTERY | LOAN | {"debt.target_dscr": 1.25, "tax.rate": 0.25})
    low, longer = Scenario({"prices.level": 0.8}), Scenario({"battery.life_years": 5})
    return project.with_scenarios({"Low": low, "Longer": longer})


def test_a_loan_that_is_sized_on_a_scenario_is_served_in_every_other(with_a_low_case):
    low = hybridstor.run(with_a_low_case.in_scenario("Low"))
    sized = with_a_low_case.with_values({"debt.sizing_scenario": "low"})
    served = hybridstor.run(sized)
    assert served.tables["cash_flow"]["debt_service"].tolist() == pytest.approx(low.tables["cash_flow"]["debt_service"])
    assert low.figures["min_dscr"] == pytest.approx(1.25)
    assert served.figures["min_dscr"] > 1.45
    assert hybridstor.run(sized.in_scenario("Low")).figures["debt"] == pytest.approx(low.figures["debt"])

    stressed = hybridstor.run(with_a_low_case.with_values({"debt.sizing_scenario": "Base"}).in_scenario("Low")).figures
    assert stressed["debt"] == pytest.approx(hybridstor.run(with_a_low_case).figures["debt"])
    assert stressed["min_dscr"] < 1.1


@pytest.mark.parametrize(("key", "is_warned"), [("prices.level", True), ("battery.availability", False)])
def test_a_sweep_says_when_it_takes_the_haircut_from_the_sizing_scenario(with_a_low_case, key, is_warned):
    sized = with_a_low_case.with_values({"debt.sizing_scenario": "Low"})
    results = hybridstor.run(sized, "sweep", vary={key: [1]})
    assert (results.tables["sweep"]["min_dscr"][0] == pytest.approx(1.25)) == is_warned
    assert ("sized on Low without its own prices.level" in " ".join(results.warnings)) == is_warned


@pytest.mark.slow
def test_and_so_does_a_run_with_an_override(tmp_path, simple_prices):
    inputs = SIMPLE_BATTERY | LOAN | {"debt.target_dscr": 1.25, "debt.sizing_scenario": "Low"}
    book = saved(workbook_with(inputs, {"Low": {"prices.level": 0.8}}), tmp_path)
    results = hybridstor.run(hybridstor.load(book, {"prices.level": 1}, {"price": simple_prices}))
    (warning,) = (warning for warning in results.warnings if "replaces it in every scenario" in warning)
    assert warning.startswith("In the scenario Low")


@pytest.mark.parametrize(("name", "words"), [("Lwo", "Low"), ("Longer", "other periods")])
def test_a_sizing_scenario_that_cannot_serve_is_refused(with_a_low_case, name, words):
    (problem,) = problems_of(hybridstor.run, with_a_low_case.with_values({"debt.sizing_scenario": name}))
    assert "debt.sizing_scenario" in problem
    assert words in problem


def test_a_loan_that_is_sized_on_p90_is_served_at_p50(run):
    pv = {"battery.power_mw": 0, "pv.capacity_mw": 1, "pv.capex_per_kw": 600, "pv.life_years": 3}
    inputs = pv | LOAN | {"debt.target_dscr": 1.2, "debt.sizing_yield": "p90", "risk.pv_life_volatility": 0.1}
    figures = run(inputs, price=daily([50] * 24), pv=daily([0.2] * 24)).figures
    assert figures["debt"] == pytest.approx(87_600 * (1 - 0.128155) / 1.2 * (1 - 1.1**-3) / 0.1, rel=1e-6)
    assert figures["min_dscr"] == pytest.approx(1.2 / (1 - 0.128155), rel=1e-6)


def test_a_signed_loan_stays_as_it_is_whatever_the_prices():
    project = site().with_values(FULL_DEAL | {"debt.sizing_yield": "p50", "debt.sweep_share": 0})
    signed = case_accounts(project, Dispatcher())
    poorer = case_accounts(project.with_values({"prices.level": 0.7}), Dispatcher(), signed=signed)
    assert poorer[debt.debt_service] == pytest.approx(signed[debt.debt_service], **CENT)


UNPAID = {"debt.non_recourse": True, "prices.level_by_year": [1, 0.01, 1]}


@pytest.mark.parametrize(
    ("inputs", "red", "warning"),
    [
        ({}, set(), ""),
        ({"debt.default_dscr": 1.6}, {"breaches"}, "covenant is breached in 3 years"),
        (BAD_YEAR_2, {"breaches"}, "Shareholders put in more to serve the debt in 1 year, year 2"),
        (UNPAID, {"breaches", "unpaid_interest", "growing_balance"}, "The debt is in arrears"),
        (
            UNPAID | {"prices.level_by_year": [1, 0.01], "battery.opex_per_kw_year": 1},
            {"breaches", "unpaid_interest", "growing_balance", "negative_cash", "debt_left", "income_gap"},
            "Cash is negative",
        ),
    ],
)
def test_a_deal_in_trouble_turns_its_checks_red(run, inputs, red, warning):
    results = run(ANNUITY | inputs)
    assert failed(results.accounts) == red
    assert any(warning in said for said in results.warnings)


@pytest.mark.parametrize(
    ("line", "check"),
    [(balance.fixed_assets, "balance_gap"), (waterfall.spare, "waterfall_gap"), (debt.uses, "funding_gap")],
    ids=lambda value: getattr(value, "name", value),
)
def test_a_row_that_is_typed_over_turns_a_check_red(line, check):
    assert check in failed(accounts_given({}, {line: np.array([0, 5.0, 0])}))


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"finance.periods_per_year": 3}, "give 1, 2 or 4"),
        ({"finance.operation_start": "01/07/2027"}, "either way round"),
        ({"finance.operation_start": 2027}, "is not a date"),
        ({"finance.spending_by_month": [0.5, 0.5]}, "there are 2 shares, and debt.construction_months is 0"),
        ({"finance.spending_by_month": [0.5, 0.4], "debt.construction_months": 2}, "add up to 90.0%"),
        (ANNUITY | {"debt.grace_months": 6}, "whole periods of 12 months"),
        (LOAN | {"debt.merchant_dscr": 2}, "sculpted debt is sized on it"),
        ({"capex.cost": [5]}, "row 1 of the table has no name"),
        ({"capex.name": ["Road"], "capex.cost": [5], "capex.year": [4]}, "the project ends in year 4"),
        ({"opex.name": ["Rent"], "opex.first_year": [3], "opex.last_year": [2]}, "before its first"),
        ({"opex.name": ["Fee"], "opex.asset": ["pv"], "opex.cost_per_mwh": [1]}, "only on the site or the battery"),
    ],
)
def test_contradictions(run, inputs, words):
    assert words in " ".join(problems_of(run, inputs))


def test_lines_of_capex_by_hand(project_of):
    figures = hybridstor.run(project_of(SIMPLE_BATTERY).with_values(CAPEX_LINES)).figures
    connection, contingency, land, yard = 300_000 + 20_000, 5000, 200_000, 20_000 + 5000 + 8000 + 1000
    assert figures["capex"] == pytest.approx(100_000 + connection + contingency + land + yard)


def test_a_line_is_not_doubted_where_its_battery_is_set_aside(project_of):
    pv = {"pv.capacity_mw": 1, "pv.capex_per_kw": 100, "pv.life_years": 4}
    fee = {"opex.name": ("Fee",), "opex.asset": ("battery",), "opex.cost_per_year": (100.0,)}
    project = project_of(SIMPLE_BATTERY | pv, pv=[0.5] * 8760).with_values(fee)
    assert not any("comes to nothing" in warning for warning in hybridstor.run(project, "compare").warnings)
    forgotten = hybridstor.run(project.with_values({"battery.power_mw": 0}))
    assert any("Fee: this line comes to nothing" in warning for warning in forgotten.warnings)


def test_a_line_that_is_measured_on_nothing_gets_a_warning(run):
    results = run({"capex.name": ["Contingency"], "capex.capex_share": [0.05], "capex.year": [1]})
    assert any("Contingency: this line comes to nothing" in warning for warning in results.warnings)


@pytest.mark.slow
def test_every_study_values_a_dated_deal_as_the_valuation_does():
    calm = {key: 0.0 for key in INPUTS if key.startswith("risk.") and key.endswith("_volatility")}
    project = site().with_values(FULL_DEAL | calm | {"risk.paths": 2, "sensitivity.discount_rates": (0.08,)})
    figures, names = hybridstor.run(project).figures, ["irr", "npv", "equity_irr", "debt", "min_dscr"]
    expected, sizes = pytest.approx([figures[name] for name in names], rel=1e-6), {"battery.power_mw": [1.5]}
    assert hybridstor.run(project, "sweep", vary=sizes).tables["sweep"].loc[0, names].tolist() == expected
    assert hybridstor.run(project, "size", vary=sizes).tables["size"]["npv"][0] == pytest.approx(figures["npv"])
    assert hybridstor.run(project, "risk").tables["paths"].loc[0, names].tolist() == expected
    by_rate = next(
        table for table in hybridstor.run(project, "sensitivity").tables.values() if "discount_rate" in table
    )
    assert by_rate["npv"][0] == pytest.approx(figures["npv"])
