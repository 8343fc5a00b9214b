"""The kernel run as plain Python, which checks every index. Compiled, a bad one would go unnoticed."""

import numpy as np
import pytest
from numba.extending import is_jitted

from hybridstor.model.dispatch import kernel
from hybridstor.model.dispatch.general import solve_general
from hybridstor.model.dispatch.problem import DispatchProblem, Store, profit_per_step
from hybridstor.model.dispatch.single_store import solve_single_store

STEPS = 48


@pytest.mark.parametrize("lowest_price", [0, -100])
def test_uncompiled_it_stays_within_its_arrays_and_earns_what_the_general_solver_does(monkeypatch, lowest_price):
    for name, function in vars(kernel).items():
        if is_jitted(function):
            monkeypatch.setattr(kernel, name, function.py_func)
    prices = np.random.default_rng(0).uniform(lowest_price, 100, STEPS)
    store = Store(max_charge_mw=1, max_discharge_mw=1, ceiling_mwh=2, charge_efficiency=0.9, discharge_efficiency=0.8)
    problem = DispatchProblem(1.0, prices, prices, np.zeros(STEPS), np.zeros(STEPS), (store,))

    profit = profit_per_step(problem, solve_single_store(problem)).sum()
    assert profit == pytest.approx(profit_per_step(problem, solve_general(problem)).sum())
