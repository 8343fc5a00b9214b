import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hybridstor
from hybridstor.model.finance.returns import irr_roots, is_unambiguous
from hybridstor.model.finance.statements.cash_flow import project_cash_flow
from hybridstor.model.finance.statements.returns import payback_years
from tests.support.accounts import accounts_given
from tests.support.books import SIMPLE_BATTERY


@pytest.mark.filterwarnings("ignore:The NPV is zero")
@pytest.mark.parametrize(
    ("flows", "irr"),
    [
        ([-50, -100, 600, 300, -100], 1.8544178285),
        ([-1678.87, 771.96, 1814.05, 3520.30, 3552.95, 3584.99, 4789.91, -1], 1.0042698487),
        ([-5, 10.5, 1, -8, 1], 0.0885983385),
        ([-100, 100, 0, -7], -0.0832996662),
        ([-100, 0, 0, 74], -0.0954958303),
        ([0, -100, 110, 0], 0.1),
        ([-100, 50, 50], 0),
        ([-1, 2, -1], 0),
    ],
)
def test_the_root_rule(flows, irr):
    assert hybridstor.irr(flows) == pytest.approx(irr, abs=1e-7 if irr == 0 else 1e-10)


@pytest.mark.parametrize("flows", [[1, 2, 3], [0, 0, 0], [], [-1], [-1, 1, -1]])
def test_no_root_gives_no_number(flows):
    assert hybridstor.irr(flows) is None


def test_several_roots_are_listed():
    with pytest.warns(UserWarning, match=r"10\.0000% and 20\.0000%"):
        assert hybridstor.irr([-100, 230, -132]) == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("roots", "expected"),
    [
        ([0.08], True),
        ([-0.93, 0.08], True),
        ([-0.45, 0.3], False),
        ([-0.7, -0.3], False),
        ([-0.93, 0.08, 4.0], False),
        ([], False),
    ],
)
def test_only_a_root_far_below_zero_and_the_irr_leaves_no_doubt(roots, expected):
    assert is_unambiguous(roots) is expected


@pytest.mark.parametrize(("outlay_per_kw", "is_warned_of"), [(40, False), (80, True)])
def test_a_valuation_warns_of_a_second_root_only_if_it_is_near(project_of, outlay_per_kw, is_warned_of):
    """Nine years of 36,500 and a net outlay of 3,500 or 43,500 put it near -91% or -46%."""
    ending = {"battery.life_years": 10, "battery.decommissioning_per_kw": outlay_per_kw}
    results = hybridstor.run(project_of(SIMPLE_BATTERY | ending))
    assert len(irr_roots(np.array([-100, *[36.5] * 9, 36.5 - outlay_per_kw]))) == 2
    assert any("is not unique" in warning for warning in results.warnings) is is_warned_of


def test_a_flow_that_is_not_a_number_is_refused():
    with pytest.raises(hybridstor.InputError):
        hybridstor.irr([-1, np.nan, 2])


@given(st.sets(st.integers(-8, 30), min_size=1, max_size=4))
def test_flows_built_from_their_roots_give_them_back(tenths):
    rates = sorted(tenth / 10 for tenth in tenths)
    assert irr_roots(np.poly([1 + rate for rate in rates])) == pytest.approx(rates, abs=1e-7)


@given(st.lists(st.integers(-1000, 1000), min_size=2, max_size=40))
def test_the_npv_is_zero_at_every_root_and_keeps_its_sign_where_there_is_none(amounts):
    flows, roots = np.array(amounts, dtype=float), irr_roots(np.array(amounts, dtype=float))
    for root in roots:
        terms = flows / (1 + root) ** np.arange(len(flows))
        assert abs(terms.sum()) <= 1e-9 * np.abs(terms).sum()
    signs = np.sign([np.polyval(flows[::-1], 1 / (1 + rate)) for rate in np.linspace(-0.8003, 3, 200)])
    assert np.count_nonzero(signs[1:] * signs[:-1] < 0) <= len(roots)


@pytest.mark.parametrize(
    ("flows", "years"), [([-100, 40, 40, 40], 2.5), ([-100, 150, -100, 100], 2.5), ([-100, 99], None), ([0, 5], 0)]
)
def test_payback_is_when_cash_turns_positive_for_good(flows, years):
    assert accounts_given({}, {project_cash_flow: flows}).value(payback_years) == years
