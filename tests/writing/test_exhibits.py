"""What the paper's exhibits say, for the simple battery, whose figures can be worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

import hybridstor
from hybridstor import report
from hybridstor.language import Voice
from hybridstor.model.project.scenario import Scenario
from hybridstor.studies.shared.workers import Workers
from hybridstor.writing.reports.exhibits import EXHIBITS, SENTENCES
from hybridstor.writing.reports.exhibits.case import Case, Number, chance_in_words, in_words
from hybridstor.writing.reports.exhibits.overview import doubt_of_p50
from tests.support.books import write_series
from tests.support.reports import LOAN, SMALL


def exhibit(name, project):
    studies = report._Studies(project, Workers(count=1), finds_best_sizes=False)
    shown = EXHIBITS[name].show(Case(project, studies))
    columns = {name: [str(in_words(entry)) for entry in column.entries] for name, column in shown.columns.items()}
    return columns, str(shown.comment).replace("\u00a0", " ")


def test_sources_and_uses_are_those_worked_out_by_hand(project_of):
    project = project_of(SMALL | LOAN | {"battery.grant_fraction": 0.2, "debt.fee_fraction": 0.2})
    # The debt is half of 80,000 and of its own fee of a fifth: 40,000 / 0.9.
    columns, comment = exhibit("funding", project)
    assert columns == {
        "item": ["Debt", "Grants", "Owners' equity", "Battery", "Fees and interest"],
        "sources": ["44,444", "20,000", "44,444", "", ""],
        "uses": ["", "", "", "100,000", "8,889"],
    }
    assert "108,889 EUR" in comment


@pytest.mark.parametrize(
    ("inputs", "npv"),
    [({}, "15,700"), ({"battery.power_mw": 10}, "157"), ({"battery.power_mw": 100}, "1.57")],
    ids=["euros", "thousands", "millions"],
)
def test_money_is_rounded_to_suit_the_project(project_of, inputs, npv):
    columns, comment = exhibit("swings", project_of(SMALL | inputs))
    assert f"from an NPV of {npv} " in comment
    # A tenth of the CAPEX of 100,000, in the same unit.
    assert columns["lower"][columns["input"].index("Battery: CAPEX")] in ("10,000", "100", "1.00")


def test_the_returns_stand_beside_what_is_required_of_each(project_of):
    inputs = SMALL | LOAN | {"finance.target_of": "equity_irr", "finance.target_irr": 0.4}
    columns, _ = exhibit("returns", project_of(inputs))
    del columns["p50"], columns["p90"]
    assert list(zip(*columns.values(), strict=True)) == [
        ("Project IRR", "17.1%", "", ""),
        ("Equity IRR", "32.4%", "40.0%", "no"),  # 24,000 a year for four years, on 50,000
        ("NPV at 10.0%, EUR", "15,700", "0", "yes"),
        ("Lowest DSCR", "2.92", "1.20", "yes"),
    ]


def test_the_bins_of_the_risk_hold_every_path_and_part_at_the_hurdle(project_of):
    project = project_of(SMALL | {"risk.paths": 12})
    studies = report._Studies(project, Workers(count=1), finds_best_sizes=False)
    columns = EXHIBITS["outcomes"].show(Case(project, studies)).columns
    below, above = (
        sum(one.value for one in columns[name].entries if isinstance(one, Number)) for name in ("below", "above")
    )
    assert (below, below + above) == pytest.approx(((studies["risk"].tables["paths"]["irr"] < 0.1).mean(), 1))


def with_paths(project, **columns):
    """Its studies, with these figures for the paths of the risk study."""
    studies = report._Studies(project, Workers(count=1), finds_best_sizes=False)
    studies["risk"].tables["paths"] = pd.DataFrame(columns)
    return Case(project, studies)


def test_a_rare_miss_of_the_hurdle_is_in_red(project_of):
    case = with_paths(project_of(SMALL), irr=[0.09, *np.linspace(0.15, 0.2, 199)])
    assert EXHIBITS["outcomes"].show(case).columns["below"].entries[0].value == 1 / 200


def test_bins_are_of_two_and_a_half_points_where_five_would_leave_few(project_of):
    case = with_paths(project_of(SMALL), irr=np.linspace(0.001, 0.249, 20))
    labels = list(map(str, EXHIBITS["outcomes"].show(case).columns["irr"].entries))
    assert (len(labels), labels[4]) == (10, "10 to 12.5")


def test_the_first_page_gives_the_mean_npv_where_it_is_far_above_the_median(project_of):
    case = with_paths(project_of(SMALL), irr=[0.17])
    for median, is_told in ((9000, True), (12_000, False)):  # the CAPEX is 100,000
        case.results["risk"].figures.update(npv_mean=15_000, npv_p50=median)
        assert ("mean NPV to 15,000" in str(EXHIBITS["returns"].show(case).comment)) == is_told


def test_a_rare_chance_is_not_rounded_away():
    shown = [str(chance_in_words(share)) for share in (0, 1 / 5000, 1 / 200, 0.01, 0.634, 199 / 200, 1)]
    assert shown == ["0%", "0.02%", "0.5%", "1%", "63%", "99.5%", "100%"]


def test_a_covenant_that_is_breached_only_on_paths_is_the_worst_finding(project_of):
    """The DSCR is 2.92 as valued, and far above 1 on every path."""
    project = project_of(SMALL | LOAN | {"debt.default_dscr": 2.9, "debt.lock_up_dscr": 2.91})
    case = Case(project, report._Studies(project, Workers(count=1), finds_best_sizes=False))
    lowest = case.results["risk"].tables["paths"]["min_dscr"]
    breached = f"{(lowest < 2.9).mean():.0%}"
    assert lowest.min() > 1
    assert str(SENTENCES["worst_finding"](case)).startswith(f"On {breached} of the paths the DSCR breaches")
    assert f"on {breached} of all paths. It never falls below 1." in str(EXHIBITS["outcomes"].show(case).comment)
    assert any("locked up" in str(entry) for entry in EXHIBITS["findings"].show(case).columns["finding"].entries)


def test_each_row_of_the_cash_flow_adds_up(project_of):
    columns, _ = exhibit("yearly", project_of(SMALL | LOAN))
    assert list(zip(*columns.values(), strict=True))[:2] == [
        ("0", "0", "0", "-100,000", "0", "-100,000", "0", "50,000", "-50,000"),
        ("1", "36,500", "36,500", "0", "0", "36,500", "-12,500", "0", "24,000"),
    ]


def test_the_revenue_stack_says_when_an_asset_stops(project_of):
    assert (
        "Battery: its life ends with year 4" in exhibit("income", project_of(SMALL | {"finance.project_years": 6}))[1]
    )
    assert "life" not in exhibit("income", project_of(SMALL))[1]


def test_the_annex_words_choices_and_gives_the_volatilities_that_were_used(project_of):
    project = project_of(SMALL | LOAN | {"debt.repayment": "annuity", "finance.target_of": "equity_irr"})
    case = with_paths(project)
    columns = EXHIBITS["assumptions"].show(case).columns
    values = dict(zip(map(str, columns["input"].entries), map(Voice("es").say, columns["value"].entries), strict=True))
    assert {"cuota constante", "TIR del accionista"} <= {*values.values()}
    assert (values["Spread volatility, for life"], "PV volatility, for life" in values) == ("35%", False)


def test_the_annex_gives_defaults_that_are_not_neutral_and_whose_each_cost_is(project_of):
    lines = {"opex.name": "Fee {x}", "opex.asset": "battery", "opex.revenue_share": "4%"}
    lines |= {"capex.name": "Contingency", "capex.capex_share": "3%"}
    project = project_of(SMALL | LOAN | lines | {"battery.life_years": 15, "debt.default_dscr": 1})
    columns, _ = exhibit("assumptions", project)
    assert set(zip(columns["input"], columns["value"], strict=True)) >= {
        ("Life", "15 years"),
        ("Repayment", "annuity"),
        ("Default DSCR", "1.00"),
        ("Battery: Fee {x}", "share of revenue: 4%"),
        ("Contingency", "share of CAPEX: 3%"),
    }


def test_each_subject_of_the_annex_fits_one_line_of_the_memo(project_of):
    """LibreOffice does not make a row taller for what is filled in."""
    inputs = {"wacc.cost_of_equity": 0.1, "wacc.cost_of_debt": 0.05, "wacc.debt_share": 0.5}
    case = Case(project_of(SMALL | inputs | {"finance.discount_rate": None}), {})
    subjects = [one for one in EXHIBITS["assumptions"].show(case).columns["subject"].entries if one]
    said = [Voice(language).say(subject) for subject in subjects for language in ("en", "es")]
    assert ("WACC" in said, max(map(len, said)) < 28) == (True, True)


def test_the_largest_lines_of_capex_are_uses_of_their_own(project_of):
    lines = {"capex.name": "A; B; C; D; E; A", "capex.cost": [3000, 1000, 5000, 4000, 2000, 3000]}
    columns, _ = exhibit("funding", project_of(SMALL | lines))
    assert columns["item"][1:] == ["Battery", "A", "C", "D", "E", "Other CAPEX"]
    assert columns["uses"][1:] == ["100,000", "6,000", "5,000", "4,000", "2,000", "1,000"]


@pytest.mark.parametrize(("dscr", "limit"), [(2, "The limit on gearing"), (4, "The DSCR required")])
def test_the_cover_says_what_sets_the_size_of_the_loan(project_of, dscr, limit):
    """Half of the CAPEX is covered 2.92 times."""
    _, comment = exhibit("cover", project_of(SMALL | LOAN | {"debt.target_dscr": dscr, "debt.lock_up_dscr": 1.3}))
    assert comment.endswith(f"locked up below 1.30. {limit} sets the size of the loan.")


def test_the_paper_says_whether_returns_are_after_tax_and_in_what_money_prices_are(project_of):
    assert "no corporate tax is counted" in exhibit("returns", project_of(SMALL))[1]
    assert "after corporate tax" in exhibit("returns", project_of(SMALL | {"tax.rate": 0.25}))[1]
    curve = SMALL | {"curve.year": "2025", "curve.baseload_per_mwh": "50"}
    cases = {"year 0": {}, "2020": {"curve.money_year": 2020}, "each year": {"prices.terms": "nominal"}}
    for money, inputs in cases.items():
        assert str(SENTENCES["price_basis"](Case(project_of(curve | inputs), {}))).endswith(f"money of {money}.")


def test_the_payback_speaks_of_debt_only_where_there_is_some(project_of):
    assert ["debt" in exhibit("payback", project_of(inputs))[1] for inputs in (SMALL, SMALL | LOAN)] == [False, True]


def test_a_covenant_that_no_path_breaches_is_said_to_hold(project_of):
    assert exhibit("outcomes", project_of(SMALL | LOAN))[1].endswith("No path breaches the DSCR covenant of 1.20.")


def test_a_week_of_quarter_hours_is_shown_by_the_hour_with_a_label_a_day(project_of, tmp_path):
    prices = write_series(tmp_path / "quarters.csv", [0, 10, 20, 50] * 8760, minutes=15)
    columns, _ = exhibit("week_by_hour", project_of(SMALL, price=prices))
    assert [(hour, label[:3]) for hour, label in enumerate(columns["day"]) if label.strip()] == [
        (24 * day, name) for day, name in enumerate(("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"))
    ]
    assert (columns["price"], "generation_mw" in columns) == (["20.00"] * 168, False)


def test_assumptions_are_grouped_and_rounded_and_leave_out_what_has_no_effect(project_of):
    inputs = {"battery.opex_per_kw_year": 9.090909, "finance.inflation": 0.0212345, "debt.interest_rate": 0.05}
    inputs |= {"opex.name": "Land", "opex.cost_per_year": "1200", "opex.revenue_share": "2%"}
    project = project_of(SMALL | inputs | {"prices.level_by_year": "100%;90%;80%;70%;60%;50%"})
    project = project.with_values({"prices.spread_by_year": (1, 1.5, 1, 0.9, 1, 1)})
    project = project.with_scenarios({"Dear": Scenario({"battery.capex_per_kw": 1234.56})})
    columns, _ = exhibit("assumptions", project)
    last = [column[-1] for column in columns.values()]
    assert last == ["Changed in the scenario Dear", "Battery: CAPEX for power", "1,234.6 EUR/kW"]
    values = dict(zip(columns["input"], columns["value"], strict=True))
    assert (values["O&M for power"], values["Inflation"]) == ("9.091 EUR/kW-year", "2.12%")
    assert values["Land"] == "1,200 EUR/year; share of revenue: 2%"
    assert {"100% to 50%, in 6 values", "6 values, between 90% and 150%"} <= {*values.values()}
    assert ("Interest rate" in values, columns["subject"].count("Battery")) == (False, 1)
    spanish = EXHIBITS["assumptions"].show(Case(project, {})).columns["value"].entries
    assert "9,091 EUR/kW-año" in map(Voice("es").say, spanish)


@pytest.mark.parametrize("count", [6, 30, 100, 200])
def test_p50_is_placed_between_the_ranks_that_the_binomial_gives(count):
    """The paths' IRRs are 1%, 2% and so on, so each is its own rank."""
    rank = int(binom.ppf(0.025, count, 0.5))
    irrs = np.random.default_rng(0).permutation(np.arange(1, count + 1)) / 100
    assert f"between {rank}.0% and {count + 1 - rank}.0%" in str(doubt_of_p50(irrs))


def test_p50_is_doubted_only_where_the_paths_leave_it_open():
    assert doubt_of_p50(np.linspace(0, 0.1, 1000)) is None  # the 469th and the 532nd are 0.63 points apart
    assert doubt_of_p50(np.full(4, 0.07)) is None
    assert doubt_of_p50(np.array([0.01, np.nan, 0.2])) is None
    assert "do not fix P50" in str(doubt_of_p50(np.array([0.01, 0.05, 0.2])))


def test_the_first_page_doubts_the_p50_of_a_few_paths(project_of):
    project = project_of(SMALL | {"risk.paths": 6})
    results = {name: hybridstor.run(project, name) for name in ("value", "risk")}
    irrs = results["risk"].tables["paths"]["irr"]
    assert f"between {irrs.min():.1%} and {irrs.max():.1%}" in str(
        EXHIBITS["returns"].show(Case(project, results)).comment
    )
