"""Sizing, the whole-life valuation and risk."""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import hybridstor
from benchmarks.measure import (
    PV_SERIES,
    TEMPLATES,
    Reading,
    against_linprog,
    in_linprog_years,
    in_turn,
    peak_mb,
    seconds,
    versus,
)
from tests.support.deals import FULL_TERMS


def size_grid(folder: Path) -> Iterator[Reading]:
    battery = {
        "battery.power_mw": 20,
        "battery.duration_h": 2,
        "battery.charge_efficiency": 0.9,
        "battery.life_years": 25,
    }
    project = hybridstor.load(TEMPLATES / "wind_pv.xlsx", battery, PV_SERIES)
    sizes = dict.fromkeys(("pv.capacity_mw", "wind.capacity_mw"), "0:100:4")
    search = partial(hybridstor.run, project, "size", vary=sizes)
    seconds(search, 5)  # the second process takes a few seconds to start
    yield in_linprog_years("A 26 by 26 wind-PV grid with a battery", search, 5, 2)


def whole_life(folder: Path) -> Iterator[Reading]:
    project = hybridstor.load(TEMPLATES / "hybrid_plant.xlsx", {"battery.life_years": 25}, PV_SERIES)
    yield in_linprog_years("25 years with ageing, tax and sculpted debt", lambda: hybridstor.run(project), 15, 0.2)


_CURVE = {
    "curve.year": [2023, 2035, 2047],
    "curve.baseload_per_mwh": [80, 60, 50],
    "curve.pv_capture_per_mwh": [55, 30, 26],
    "curve.wind_capture_per_mwh": [76, 52, 42],
    "curve.spread_per_mwh": [75, 95, 70],
}


def shaped_life(folder: Path) -> Iterator[Reading]:
    project = hybridstor.load(TEMPLATES / "hybrid_plant.xlsx", {"battery.life_years": 25} | _CURVE, PV_SERIES)
    # A project remembers its shaped years, and `with_series` gives one that has forgotten them.
    yield in_linprog_years(
        "The same, each year shaped to a curve", lambda: hybridstor.run(project.with_series()), 15, 0.2
    )


def deal(folder: Path) -> Iterator[Reading]:
    inputs = {"battery.life_years": 25, "battery.renewal": "augment", "battery.renew_below": 0.8}
    inputs |= {"floor.price_per_kw_year": 40, "ppa.unpaid_prices": "negative"}
    project = hybridstor.load(TEMPLATES / "hybrid_plant.xlsx", inputs, PV_SERIES).with_values(FULL_TERMS)
    yield in_linprog_years("A half-yearly deal of 25 years, with everything", lambda: hybridstor.run(project), 15, 0.25)


_ONE_YEAR = {"battery.power_mw": 50, "battery.energy_mwh": 100, "battery.life_years": 1, "battery.capex_per_kwh": 30}


def risk(folder: Path) -> Iterator[Reading]:
    prices = {"price": PV_SERIES["price"]}
    project = hybridstor.load(TEMPLATES / "blank.xlsx", _ONE_YEAR | {"risk.paths": 1000}, prices)
    alone, together = (partial(hybridstor.run, project, "risk", workers=count) for count in (1, 2))
    seconds(together, 5)  # the second process takes a few seconds to start
    one_s, two_s = in_turn(alone, together, 9)
    yield Reading("1,000 paths, two cores over one, in speed", one_s / two_s, versus(two_s, one_s), at_least=1.6)
    yield in_linprog_years("1,000 one-year paths, each re-optimised", lambda: hybridstor.run(project, "risk"), 5, 5)
    memory_mb = _risk_peak_mb("blank", _ONE_YEAR | {"risk.paths": 10_000}, prices)
    yield Reading("10,000 paths in one process, peak memory in MB", memory_mb, "", at_most=1000)


def whole_life_paths(folder: Path) -> Iterator[Reading]:
    project = hybridstor.load(TEMPLATES / "hybrid_plant.xlsx", {"risk.paths": 100}, PV_SERIES)
    study_s, unit_s = against_linprog(partial(hybridstor.run, project, "risk", workers=1), 5)
    path_s = study_s / project.risk.paths
    what = "A 25-year path of `hybrid_plant` on one core, in `linprog` years"
    yield Reading(what, path_s / unit_s, versus(path_s, unit_s), at_most=0.035)
    memory_mb = _risk_peak_mb("hybrid_plant", {"risk.paths": 1000}, PV_SERIES)
    yield Reading("1,000 such paths, peak memory in MB", memory_mb, "", at_most=1000)


def _risk_peak_mb(template: str, inputs: dict, series: dict[str, Path]) -> float:
    arguments = str(TEMPLATES / f"{template}.xlsx"), inputs, {name: str(file) for name, file in series.items()}
    script = f"import hybridstor; hybridstor.run(hybridstor.load(*{arguments!r}), 'risk', workers=1)"
    return peak_mb([sys.executable, "-c", script])


def swarm(folder: Path) -> Iterator[Reading]:
    project = hybridstor.load(TEMPLATES / "ev_station.xlsx", {"load.curtailment_penalty": True}, PV_SERIES)
    yield in_linprog_years(
        "MAPSO over four sizes, 25 agents by 100 iterations", lambda: hybridstor.run(project, "size"), 5, 2
    )


BENCHMARKS = [size_grid, whole_life, shaped_life, deal, risk, whole_life_paths, swarm]
