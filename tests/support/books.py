"""Workbooks, ranges and files for the tests to run on."""

from datetime import datetime
from functools import lru_cache
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import to_excel

import hybridstor
from hybridstor.model.project.inputs import CURVE_COLUMNS

ROOT = Path(__file__).resolve().parents[2]
TEMPLATES = ROOT / "templates"
BLANK = TEMPLATES / "blank.xlsx"
_DATA = ROOT.parent / "shared" / "data"

# Buys 1 MWh at 10 and sells it at 110 once a day: 36,500 a year, for a CAPEX of 100,000.
SIMPLE_BATTERY = {
    "battery.power_mw": 1,
    "battery.duration_h": 1,
    "battery.capex_per_kwh": 100,
    "battery.life_years": 4,
    "finance.discount_rate": 0.1,
}
SIMPLE_DAY = [10.0] * 12 + [110.0] * 12


def require(found, reason):
    """Skip without something optional. In CI, any skip fails the run."""
    if not found:
        pytest.skip(reason)


def real(name):
    """A file of real data: a name in clean/, or a path under the data folder."""
    require(_DATA.is_dir(), "the real data in ../shared/data is absent")
    return _DATA / name if "/" in name else _DATA / "clean" / f"{name}.csv"


def case(name):
    """A file that an analyst might start from, whose right value is known."""
    require((_DATA.parent / "cases").is_dir(), "the cases in ../shared/cases are absent")
    return _DATA.parent / "cases" / name


@lru_cache(16)
def _stamps(start, steps, minutes):
    return pd.date_range(start, periods=steps, freq=f"{minutes}min", tz="UTC").strftime("%Y-%m-%dT%H:%M:%SZ")


def write_series(path, values, start="2023-01-01", minutes=60):
    pd.DataFrame({"time_utc": _stamps(start, len(values), minutes), "value": values}).to_csv(path, index=False)
    return path


def daily(day, days=365):
    return np.tile(np.array(day, dtype=float), days)


def cell_of(book, key):
    """The value cell of an input, in an openpyxl workbook."""
    for sheet in book:
        for (cell,) in sheet.iter_rows(min_col=2, max_col=2, max_row=min(sheet.max_row, 800)):
            if cell.value == key and key not in CURVE_COLUMNS:
                return cell.offset(column=1)
        for row in sheet.iter_rows(min_col=1, max_col=12, max_row=min(sheet.max_row, 800)):
            if cell := next((cell for cell in row if cell.value == key), None):
                return cell.offset(row=1)  # the first of a column of values
    raise KeyError(key)


def address_of(book, key):
    cell = cell_of(book, key)
    return f"{cell.parent.title}!{cell.coordinate}"


def about(stored, within=1e-5):
    """What LibreOffice should give for a value that openpyxl has read."""
    if isinstance(stored, datetime):
        stored = to_excel(stored)
    return pytest.approx(stored, rel=1e-7, abs=within) if isinstance(stored, int | float) else stored or ""


def ranges_of(path):
    """Each sheet but Start as a list of rows, as xlwings would pass it."""
    book = openpyxl.load_workbook(path)
    return [[list(row) for row in sheet.values] for sheet in book if sheet.title not in ("Start", "Inicio")]


def start_cells(path, title="Start", *, stored=True):
    """What the Start sheet shows before anything is calculated, or else its formulas, by address."""
    sheet = openpyxl.load_workbook(path, data_only=stored, read_only=True)[title]
    return {cell.coordinate: cell.value for row in sheet.iter_rows() for cell in row if cell.value is not None}


def nearly(stored):
    """What a stored answer may be on another machine, whose solver may stop elsewhere within its gap."""
    return stored if isinstance(stored, str) else pytest.approx(stored, rel=1e-3)


def problems_of(work, *arguments, **options):
    with pytest.raises(hybridstor.InputError) as caught:
        work(*arguments, **options)
    return list(caught.value.problems)
