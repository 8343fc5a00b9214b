"""The firm study, and its forecasters, learnt on Golden's 2021 and tested on its 2022."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import hybridstor
from benchmarks.measure import TEMPLATES, Reading, in_linprog_years
from benchmarks.peers import DATA
from hybridstor.reading.entries import Entry
from hybridstor.reading.project import Changes, read_book
from hybridstor.studies.firm.forecasts import Forecasts
from hybridstor.studies.shared.workers import Workers
from hybridstor.writing.render.weights import weights_content

_SITE = {"site.timezone": "Etc/GMT+7", "site.latitude": 39.74, "site.longitude": -105.17, "pv.capacity_kw": 4}


def golden(inputs: dict[str, object]) -> hybridstor.Project:
    series = {"price": [DATA / "price_es_2022.csv"], "irradiance": sorted(DATA.glob("poa15_golden_us_*"))}
    entries = [Entry(*pair, "the benchmark") for pair in (_SITE | {"firm.target": 0.95} | inputs).items()]
    return read_book(TEMPLATES / "blank.xlsx", Changes(entries, series))


def firm(folder: Path) -> Iterator[Reading]:
    project = golden({})
    yield in_linprog_years(
        "Forecasting, sizing and replaying a year of 15-minute days", lambda: hybridstor.run(project, "firm"), 3, 10
    )


def forecasts(folder: Path) -> Iterator[Reading]:
    (weights := folder / "golden.safetensors").write_bytes(weights_content(Forecasts(golden({})).train(Workers())))
    for source in ("statistical", "network"):
        for hour in (0, 9):
            project = golden({"firm.source": source, "firm.issue_hour": hour, "firm.weights_file": str(weights)})
            skill = (
                hybridstor.run(project, "firm")
                .tables["skill"]
                .query("tail == 0.05")
                .set_index(["horizon", "forecaster"])
            )
            for horizon in ("first four hours", "whole day"):
                (_, coverage, loss), usual = (
                    skill.loc[horizon, source],
                    skill.loc[horizon, "climatology"]["pinball_loss"],
                )
                what = f"{source}, issued at {hour}:00, {horizon}"
                yield Reading(f"{what}: coverage", coverage, "", 0.87, 0.95)
                yield Reading(
                    f"{what}: pinball loss over climatology's",
                    loss / usual,
                    f"{loss:.4f} against {usual:.4f}",
                    at_most=1,
                )


def violations(folder: Path) -> Iterator[Reading]:
    """The published table's sizes, with our forecasts and then with a band that is 10% each side of what happened."""
    project = golden({"firm.sizes_h": "1;2;2.5;3;3.5"})
    sun = project.series["irradiance"]
    sun = sun.during(sun.timeline.end_s - 365 * 86_400, sun.timeline.end_s)
    band = {name: replace(sun, values=sun.values * share / 1000) for name, share in (("pv_low", 0.9), ("pv_high", 1.1))}
    for name, case in (("statistical", project), ("within 10%", project.with_series(**band))):
        results = hybridstor.run(case, "firm")
        for tail, table in results.tables["violations"].groupby("tail"):
            shares = " / ".join(f"{share:.1%}" for share in table["violation_share"])
            yield Reading(f"{name}, tail {tail:.0%}: hours for 95% of steps", results.figures["storage_h"], shares)


BENCHMARKS = [firm, forecasts, violations]
