"""LibreOffice shows that formulas and numbers agree. This shows that the rules behind both are the right ones."""

import random

import numpy as np
import pytest

import hybridstor
from tests.support.books import BLANK, write_series
from tests.support.plain_model import HOURS, PV_PER_UNIT, plain_accounts
from tests.support.quick import slow_except

_OF_EACH_ASSET = {
    "build_year": (0, 0, 1, 3),
    "life_years": (5, 8, 20),
    "capex_per_kw": (100, 700),
    "opex_per_kw_year": (0, 11),
    "grant_fraction": (0, 0.3),
    "salvage_fraction": (0, 0.1),
    "decommissioning_per_kw": (0, 25),
    "replacement_fraction": (None, 0.6),
}
CHOICES = {f"{asset}.{name}": values for asset in ("pv", "battery") for name, values in _OF_EACH_ASSET.items()} | {
    "pv.capacity_mw": (10, 16),
    "battery.power_mw": (1, 2),
    "battery.duration_h": (1,),
    "battery.wear_cost_per_mwh": (1,),  # so that it never cycles for nothing
    "battery.capex_per_kwh": (60, 200),
    "battery.balancing_income_per_year": (0, 9000),
    "finance.project_years": (12, 17),
    "finance.inflation": (0, 0.025),
    "finance.discount_rate": (0.04, 0.08),
    "finance.credit_unused_life": (False, True),
    "ppa.share": (0, 0.6),
    "ppa.baseload_mw": (0, 1),
    "ppa.price_per_mwh": (45, 70),
    "guarantees.price_per_mwh": (0, 1.5),
    "floor.upside_share": (0.4, 1),
    "capacity.price_per_kw_year": (0, 15),
    "capacity.firm_fraction": (0.5,),
    **{f"{contract}.years": (None, 4) for contract in ("ppa", "tolling", "floor", "capacity")},
    **{f"{contract}.indexed": (False, True) for contract in ("ppa", "tolling", "floor")},
    "tax.rate": (0, 0.25, 0.3),
    "tax.depreciation_years": (None, 4, 15),
    "tax.carry_losses": (False, True, True),
    "tax.loss_cap_fraction": (0.5, 1),
    "tax.loss_allowance": (0, 2e5),
    "tax.interest_cap_fraction": (None, 0.1),
    "tax.interest_allowance": (0, 1e5),
    "debt.tenor_years": (4, 9),
    "debt.interest_rate": (0.03, 0.07),
    "debt.target_dscr": (None, 1.3, 2.5),
    "debt.max_gearing": (0, 0.5, 0.8, 0.8),
    "debt.fee_fraction": (0, 0.02),
    "debt.reserve_months": (0, 6),
    "debt.construction_months": (0, 18),
}


@pytest.fixture(scope="module")
def site(simple_prices, tmp_path_factory):
    sunshine = write_series(tmp_path_factory.mktemp("pv") / "pv.csv", np.full(HOURS, PV_PER_UNIT))
    return hybridstor.load(BLANK, {"pv.capacity_mw": 1}, {"price": simple_prices, "pv": sunshine})


@pytest.mark.parametrize("seed", slow_except(range(60), *range(15)))
def test_a_random_deal_equals_the_plain_model(site, seed):
    choose = random.Random(seed).choice
    inputs = {key: choose(values) for key, values in CHOICES.items()}
    inputs[f"{choose(('tolling', 'floor'))}.price_per_kw_year"] = choose((0, 25, 50))
    results, (lines, figures) = hybridstor.run(site.with_values(inputs)), plain_accounts(inputs)

    table = results.tables["cash_flow"]
    shared = lines.keys() & set(table)
    assert len(shared) == 21
    for name in shared:
        assert table[name].tolist() == pytest.approx(lines[name], rel=1e-9, abs=1e-4), name
    for name, figure in figures.items():
        assert results.figures[name] == (figure and pytest.approx(figure, rel=1e-9)), name
