"""Sizing and the whole-life valuation."""

from collections.abc import Iterator
from pathlib import Path

import hybridstor
from benchmarks.measure import PV_SERIES, TEMPLATES, Reading, in_linprog_years


def size_grid(folder: Path) -> Iterator[Reading]:
    battery = {
        "battery.power_mw": 20,
        "battery.duration_h": 2,
        "battery.charge_efficiency": 0.9,
        "battery.life_years": 25,
    }
    project = hybridstor.load(TEMPLATES / "wind_pv.xlsx", battery, PV_SERIES)
    sizes = dict.fromkeys(("pv.capacity_mw", "wind.capacity_mw"), "0:100:4")
    yield in_linprog_years(
        "A 26 by 26 wind-PV grid with a battery", lambda: hybridstor.run(project, "size", vary=sizes), 5, 2
    )


def whole_life(folder: Path) -> Iterator[Reading]:
    project = hybridstor.load(TEMPLATES / "hybrid_plant.xlsx", {"battery.life_years": 25}, PV_SERIES)
    yield in_linprog_years("25 years with ageing, tax and sculpted debt", lambda: hybridstor.run(project), 15, 0.2)


BENCHMARKS = [size_grid, whole_life]
