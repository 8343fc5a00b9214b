"""A pytest plugin. A plain run is quick: it leaves out the tests marked slow, and most of hypothesis' examples."""

import gc
import math
import os

import pytest
from hypothesis import settings

_USUAL_EXAMPLES = 100
_QUICK_EXAMPLES = 20


def slow_except(cases, *quick):
    """The cases of a test with one parameter, all marked slow but those named."""
    assert set(quick) <= set(cases)
    return [pytest.param(case, marks=() if case in quick else pytest.mark.slow) for case in cases]


def examples(count):
    """So many examples with --slow, and the same share of them as any other test has in a quick run."""
    return settings(max_examples=count * settings().max_examples // _USUAL_EXAMPLES)


@pytest.fixture(autouse=True)
def _no_other_processes(pytestconfig, monkeypatch):
    """Each takes seconds to start, and the tests already keep every core busy."""
    if not pytestconfig.getoption("slow"):
        monkeypatch.setattr("hybridstor.studies.shared.workers.WORTH_STARTING_S", math.inf)


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the slow tests, and all of hypothesis' examples")


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: takes seconds or needs the dev extra, and runs only with --slow")
    count = _USUAL_EXAMPLES if config.getoption("slow") else _QUICK_EXAMPLES
    settings.register_profile("seeded", max_examples=count, derandomize=True, deadline=None, database=None)
    settings.load_profile("seeded")
    gc.set_threshold(100_000)  # or it searches the cells of every open workbook again and again


def pytest_collection_modifyitems(config, items):
    if not config.getoption("slow"):
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("CI") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nCI has everything, so no test may be skipped.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
