"""Warnings that prices, or their indices, fall in other years than a user would think."""

import numpy as np
import pytest

from hybridstor.studies.shared.price_advice import price_advice
from tests.support.books import SIMPLE_BATTERY, write_series

FROM_JULY = {"finance.operation_start": "2025-07-01"}


def said(project):
    return " ".join(map(str, price_advice(project)))


@pytest.mark.parametrize(
    ("start", "inputs", "is_warned"),
    [("2025-07-01", FROM_JULY, True), ("2025-07-01", {}, False), ("2025-01-01", FROM_JULY, False)],
)
def test_dated_accounts_need_prices_by_calendar_year(project_of, tmp_path, start, inputs, is_warned):
    prices = write_series(tmp_path / "prices.csv", np.full(2 * 8760, 50), start)
    assert ("do not start in January" in said(project_of(SIMPLE_BATTERY | inputs, price=prices))) == is_warned


@pytest.mark.parametrize(("months", "is_warned"), [(5, False), (6, True)])
def test_a_delay_into_the_next_year_moves_the_indices(project_of, months, is_warned):
    reserve = {"afrr.up_price_per_mw_h": 10, "afrr.level_by_year": [1, 0.2], "finance.delay_months": months}
    words = "(afrr.level_by_year): with the delay, its first value is for 2026, not 2025"
    assert (words in said(project_of(SIMPLE_BATTERY | FROM_JULY | reserve))) == is_warned


@pytest.mark.parametrize(
    ("name", "days", "words"),
    [
        ("afrr_up", 731, "afrr_up series runs to 2024-12"),
        ("export_limit", 731, "runs to 2024-12"),
        ("afrr_up", 500, ""),
    ],
)
def test_the_later_years_of_another_series_are_not_dropped_in_silence(project_of, name, days, words):
    warnings = said(project_of(SIMPLE_BATTERY | {"site.timezone": "UTC"}, **{name: np.full(24 * days, 3)}))
    assert words in warnings if words else "runs to" not in warnings
