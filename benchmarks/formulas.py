"""A worksheet function, as xlwings calls it."""

import itertools
from collections.abc import Iterator
from pathlib import Path

import openpyxl

from benchmarks.measure import Reading, in_linprog_years, pv_project, require_same
from hybridstor.studies import run_study
from hybridstor.writing.inputs.templates import input_workbook
from tests.support.com import Cells, call_udf, value2


def formula(folder: Path) -> Iterator[Reading]:
    (folder / "book.xlsx").write_bytes(input_workbook(pv_project()))
    book = openpyxl.load_workbook(folder / "book.xlsx")
    ranges = [Cells(sheet.title, [list(map(value2, row)) for row in sheet.values]) for sheet in book]
    require_same(call_udf("HYBRID_IRR", *ranges), run_study(pv_project(), "value").figures["irr"])
    powers_mw = itertools.count(20.5, 0.01)  # a new one each time, so that no answer is cached
    yield in_linprog_years(
        "`HYBRID_IRR` from raw ranges, through xlwings' converters",
        lambda: call_udf("HYBRID_IRR", *ranges, "battery.power_mw", next(powers_mw)),
        30,
        0.1,
    )


BENCHMARKS = [formula]
