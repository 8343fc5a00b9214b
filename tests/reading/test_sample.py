import numpy as np
import pandas as pd
import pytest

from hybridstor.language import Voice
from hybridstor.model.resource.sample_search import sample_in
from hybridstor.model.resource.sample_year import sample_year
from hybridstor.reading.grid import Grid
from hybridstor.reading.project import Changes, read_project
from hybridstor.studies.shared.advice import sample_advice
from tests.support.books import real

HOURS = np.arange(8760)


def other_year(name):
    """Like the sample in its daily shape and its zeros, but with other weather."""
    noise = np.random.default_rng(1).uniform(0.6, 1.1, 8760)
    sun = np.maximum(np.sin((HOURS % 24 - 6.7) * np.pi / 12), 0)
    return np.round(0.8 * sun * noise, 4) if name == "pv" else np.round(np.maximum(90 * noise - 80 * sun, 0), 2)


EDITS = {
    "as it is": lambda values: values,
    "scaled": lambda values: values * 1.1,
    "scaled, raised and rounded": lambda values: np.round(values * 0.93 + 0.05, 2),
    "single cells": lambda values: np.where(np.arange(len(values)) % 50 == 25, 0.777, values * 1.02),
}


@pytest.mark.parametrize("name", ["price", "pv"])
@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize(("start", "source", "length"), [(0, 0, 8760), (2160, 2160, 6600), (4000, 1003, 720)])
def test_a_stretch_is_found_wherever_it_is(name, edit, start, source, length):
    values = other_year(name)
    values[start : start + length] = EDITS[edit](sample_year()[name][source : source + length])
    found = np.flatnonzero(sample_in(values, name))
    # A night at either end could be of either.
    assert (found[0], found[-1]) == pytest.approx((start, start + length - 1), abs=14)
    assert len(found) > 0.96 * length


@pytest.mark.parametrize("name", ["price", "pv"])
def test_deleted_rows_and_repeated_years(name):
    sample = sample_year()[name]
    assert sample_in(np.delete(sample, np.arange(100, 8760, 500)), name).mean() > 0.99
    assert sample_in(np.concatenate([sample, sample * 1.02]), name).all()


@pytest.mark.parametrize("name", ["price", "pv"])
def test_zeros_flat_prices_and_a_like_shape_are_no_evidence(name):
    for values in (np.zeros(8760), np.full(8760, 86.37), other_year(name), np.zeros(2), np.full(48, np.nan)):
        assert not sample_in(values, name).any()


@pytest.mark.slow
def test_no_real_series_is_taken_for_the_sample():
    files = sorted(real("price_es_2025").parent.glob("*.csv"))
    columns = [
        column.to_numpy(float) for file in files for _, column in pd.read_csv(file).select_dtypes("number").items()
    ]
    assert len(columns) > 20
    for values in columns:
        for tried in (values, values[::4], np.round(values / max(np.nanmax(values), 1e-9), 2)):
            assert not (sample_in(tried, "price") | sample_in(tried, "pv")).any()


def project_of(prices, rows_a_day=24):
    rows = [["time (UTC)", "price"], *([43_466 + row / rows_a_day, price] for row, price in enumerate(prices.tolist()))]
    return read_project([Grid("Prices", rows)], Changes())


def test_the_warning_and_the_description_give_the_rows_and_the_share():
    prices = sample_year()["price"].copy()
    prices[:2190] = other_year("price")[:2190]
    project = project_of(prices)
    assert [Voice().say(warning) for warning in sample_advice(project)] == [
        "Part of the price series is still the template's generated sample, not real data: 6,570 of its 8,760 values, "
        "or 75%. It is in Prices!B2192 to Prices!B8761. Replace it with your own."
    ]
    assert Voice("es").say(project.series["price"].describe("UTC")).endswith("75% de muestra generada")


def test_the_last_rows_that_a_short_paste_leaves():
    prices = np.concatenate([other_year("price")[:-6], sample_year()["price"][-6:]])
    assert Voice().say(project_of(prices).series["price"].sample.places) == "Prices!B8756 to Prices!B8761"


def test_hours_spread_over_quarters():
    assert project_of(np.repeat(sample_year()["price"][:240], 4), 96).series["price"].sample.percent == 100
