"""The compiled solvers and passes run as plain Python, which checks every index. Compiled, a bad one goes unnoticed."""

import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numba.extending import is_jitted

import hybridstor
from hybridstor.model.dispatch import barrier, fitting, kernel, passes
from hybridstor.model.dispatch.checks import check_schedule
from hybridstor.model.dispatch.general import solve_general
from hybridstor.model.dispatch.near_optimal import solve_near_optimal
from hybridstor.model.dispatch.problem import DispatchProblem, Reserve, Store, profit_per_step
from hybridstor.model.dispatch.single_store import solve_single_store
from hybridstor.model.operation import passes as operation_passes
from tests.support.markets import BATTERY, SUN, site
from tests.support.problems import random_problem, textbook_profit

STEPS = 48


def uncompile(monkeypatch, *modules):
    for module in modules:
        for name, function in vars(module).items():
            if is_jitted(function):
                monkeypatch.setattr(module, name, function.py_func)


def random_prices(lowest_price):
    prices = np.random.default_rng(0).uniform(lowest_price, 100, STEPS)
    store = Store(max_charge_mw=1, max_discharge_mw=1, ceiling_mwh=2, charge_efficiency=0.9, discharge_efficiency=0.8)
    return DispatchProblem(1.0, prices, prices, np.zeros(STEPS), np.zeros(STEPS), (store,))


def profit(problem, schedule):
    return profit_per_step(problem, schedule).sum()


@pytest.mark.parametrize("lowest_price", [0, -100])
def test_the_kernel_earns_what_the_general_solver_does(monkeypatch, lowest_price):
    uncompile(monkeypatch, kernel, kernel.book, kernel.envelope, kernel.offers)
    problem = random_prices(lowest_price)
    assert profit(problem, solve_single_store(problem)) == pytest.approx(profit(problem, solve_general(problem)))


def test_the_interior_point_solver_nearly_does(monkeypatch):
    uncompile(monkeypatch, barrier, fitting)
    reserve = Reserve(*(np.full(STEPS, value) for value in (9.0, 4.0, 1.0, 1.0)))
    problem = replace(random_prices(20), reserve=reserve, day_starts=np.array([0, 24]))
    problem = problem.with_store(hold_h=0.5, activation=0.1, most_cycles_a_day=2.0, most_cycles=3.5)
    best = profit(problem, solve_general(problem))
    assert profit(problem, solve_near_optimal(problem, 1e-3)) == pytest.approx(best, rel=1e-3)


def test_the_passes_give_the_figures_that_they_give_compiled(monkeypatch):
    inputs = BATTERY | {"pv.capacity_mw": 2.0, "wind.capacity_mw": 1.0, "site.export_limit_mw": 1.5}
    project = site(inputs | {"tax.generation_rate": 0.07}, price=[-5.0, 20, 70], pv=SUN, wind=[0.2, 0.9])
    compiled = hybridstor.run(project, "dispatch").figures
    uncompile(monkeypatch, passes, operation_passes)
    assert hybridstor.run(project, "dispatch").figures == pytest.approx(compiled)


@pytest.mark.parametrize("seed", range(12))
def test_a_run_that_crosses_tiles_earns_what_the_textbook_programme_does(monkeypatch, seed):
    uncompile(monkeypatch, kernel, kernel.book, kernel.envelope, kernel.offers)
    monkeypatch.setattr(kernel, "_TILE", 5)
    problem = replace(random_problem(seed), import_limit_mw=np.inf)
    if seed % 2:  # so that every step is concave
        prices = np.abs(problem.buy_per_mwh)
        problem = replace(problem, sell_per_mwh=0.9 * prices, buy_per_mwh=prices)
    check_schedule(problem, schedule := solve_single_store(problem))
    assert profit(problem, schedule) == pytest.approx(textbook_profit(problem), abs=1e-6)


def test_a_change_in_any_part_of_the_kernel_compiles_it_again():
    parts = sorted(Path(kernel.__file__).parent.glob("[a-z]*.py"))
    stamp = zlib.crc32(b"".join(part.read_bytes() for part in parts))
    assert kernel.optimise.py_func.__qualname__ == f"optimise_{stamp:08x}"
