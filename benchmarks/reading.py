"""Reading long series."""

import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

import hybridstor
from benchmarks import peers
from benchmarks.measure import TEMPLATES, Reading, seconds, versus
from hybridstor.writing.inputs.templates import input_workbook


def _spanish_file(folder: Path, rows: int) -> Path:
    times = pd.date_range("2024-12-31 23:00Z", periods=rows, freq="15min").tz_convert("Europe/Madrid")
    prices = np.resize(peers.column("price15_es_2026_to_0708"), rows)
    table = pd.DataFrame({"Fecha": times.strftime("%d/%m/%Y %H:%M"), "Precio": prices})
    table.to_csv(path := folder / f"{rows}.csv", sep=";", decimal=",", index=False)
    return path


def _load(prices: Path) -> hybridstor.Project:
    return hybridstor.load(TEMPLATES / "blank.xlsx", series={"price": prices})


def _peak_bytes(prices: Path) -> int:
    """What reading itself allocates, without the interpreter and its libraries."""
    tracemalloc.start()
    _load(prices)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def reading_growth(folder: Path) -> Iterator[Reading]:
    files = [_spanish_file(folder, rows) for rows in (350_000, 35_000)]
    long_s, short_s = (seconds(lambda file=file: _load(file), 3) for file in files)
    yield Reading("Reading 350,000 rows over 35,000, in time", long_s / short_s, versus(long_s, short_s), at_most=15)
    yield Reading("The same, in peak memory", _peak_bytes(files[0]) / _peak_bytes(files[1]), "", at_most=15)


def reading_workbook(folder: Path) -> Iterator[Reading]:
    def with_openpyxl() -> None:
        for sheet in openpyxl.load_workbook(book, read_only=True, data_only=True):
            list(sheet.values)

    (book := folder / "book.xlsx").write_bytes(input_workbook(_load(_spanish_file(folder, 35_040))))
    ours_s, theirs_s = seconds(lambda: hybridstor.load(book), 7), seconds(with_openpyxl, 7)
    yield Reading(
        "A 35,040-row workbook, over openpyxl's read-only time",
        ours_s / theirs_s,
        versus(ours_s, theirs_s),
        at_most=0.5,
    )


BENCHMARKS = [reading_growth, reading_workbook]
