"""Joins the rows of the chosen columns into one series in the model's unit, noting every adjustment."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from hybridstor.model.arrays import Array
from hybridstor.model.errors import InputError, Problems
from hybridstor.model.project.series import BAND, PER_UNIT, READ_AS, SERIES, Series
from hybridstor.model.project.timeline import HOUR_S
from hybridstor.reading.grid import shown
from hybridstor.reading.series.candidate import Candidate, Options, Rows
from hybridstor.reading.series.layouts import report
from hybridstor.reading.series.time_axis import even_axis, with_steps

_ONE_KW_MW = 0.001
_USUAL_PEAK = (0.2, 1.5)  # of a plant's output over a long span, per unit
_NIGHT_DRAW = 0.01  # how far below zero a meter may read, as a share of the series' highest allowed value


def assemble(
    name: str | None,
    chosen: Sequence[Candidate],
    source: str,
    options: Options,
    notes: list[str],
    *,
    as_is: bool = False,
) -> Series:
    """With `as_is`, an output in MW whose plant is unknown stays in MW."""
    problems, parts, remarks = Problems(), [], []
    for candidate in chosen:
        with problems.gathering():
            parts.append(
                _converted(name, candidate, with_steps(name, candidate.read(READ_AS.get(name or "", name), options)))
            )
    problems.raise_any()
    rows, first = _joined(parts), chosen[0]
    remarks += [*rows.notes, *_doubts(chosen, options)]
    kind, unit = SERIES.get(name or ""), first.unit.symbol if first.unit else ""
    if (
        kind
        and kind.unit == PER_UNIT
        and any(one.unit and one.unit.base == "MW" and not one.capacity_mw for one in chosen)
    ):
        capacity_mw = _capacity_mw(name or "", chosen, rows.values, options, remarks, as_is)
        rows, kind = replace(rows, values=rows.values / (capacity_mw or 1)), kind if capacity_mw else None
    refused = dict(rows.refused)
    if kind:
        if (
            kind.low == 0
            and (
                slight := (rows.values < 0) & (rows.values > -_NIGHT_DRAW * min(kind.high, 2000)) & (name != "load")
            ).any()
        ):
            remarks.append(f"{slight.sum():,} values just below zero, as meters give at night, were taken as zero.")
            rows = replace(rows, values=np.where(slight, 0.0, rows.values))
        for i in np.flatnonzero((rows.values < kind.low) | (rows.values > kind.high)).tolist():
            refused[i] = f"{shown(rows.values[i])} is outside {kind.low:g} to {kind.high:g}. {kind.hint}"
    report(refused, rows.place, name, problems)
    with problems.gathering():
        series = even_axis(name or "value", replace(rows, refused=refused), options, remarks)
    problems.raise_any()
    notes += [f"{source}{f' ({name})' * bool(name)}: {remark}" for remark in dict.fromkeys(remarks)]
    size = f" for {first.capacity_mw * 1000:g} kW" if first.capacity_mw and kind and kind.unit == PER_UNIT else ""
    about = (
        first.publisher,
        f'"{first.label}"',
        (first.zone or "").title(),
        unit and f"in {unit}{size}",
        f"times by {rows.clock}",
    )
    unit = kind.unit if kind else first.unit.base if first.unit else ""
    return replace(series, source=source, origin=", ".join(filter(None, about)), unit=unit)


def _converted(name: str | None, candidate: Candidate, rows: Rows) -> Rows:
    if not (unit := candidate.unit):
        return rows
    wanted = SERIES[name].unit if name else unit.base
    if unit.base != wanted and (unit.base, wanted) != ("MW", PER_UNIT):
        raise InputError(
            f'{candidate.place}: "{candidate.label}" is in {unit.symbol}, and {name} needs {wanted}. Convert it.'
        )
    factor = unit.factor / (candidate.capacity_mw if wanted == PER_UNIT and candidate.capacity_mw else 1)
    hours = rows.steps_s / HOUR_S if unit.per_step and rows.steps_s is not None else 1.0
    # Rounding takes off what a power of ten leaves in binary, so that 0.0871 EUR/kWh is 87.1 exactly.
    return (
        rows if factor == 1 and not unit.per_step else replace(rows, values=np.round(rows.values * factor / hours, 12))
    )


def _joined(parts: Sequence[Rows]) -> Rows:
    if len(parts) == 1:
        return parts[0]
    starts = [0, *accumulate(len(part.values) for part in parts)]

    def place(i: int) -> str:
        number = bisect_right(starts, i) - 1
        return parts[number].place(i - starts[number])

    instants_s, values, steps_s = (
        np.concatenate([getattr(part, name) for part in parts]) for name in ("instants_s", "values", "steps_s")
    )
    refused = {
        start + i: reason for start, part in zip(starts, parts, strict=False) for i, reason in part.refused.items()
    }
    return Rows(
        instants_s,
        values,
        place,
        parts[0].clock,
        refused,
        steps_s,
        tuple(note for part in parts for note in part.notes),
    )


def _doubts(chosen: Sequence[Candidate], options: Options) -> list[str]:
    doubts = [
        f"It is {one.look_alike}, not the day-ahead market price."
        for one in chosen
        if one.look_alike and one.name in (None, "price")
    ]
    if not options.column:
        others = [one.zone for one in chosen if one.name == "price" and one.zone and one.zone != options.zone]
        doubts += [
            f"The prices are those of {zone.title() if zone.islower() else zone}, "
            f"and the zone wanted is {options.zone.title()}."
            for zone in others
        ]
    return doubts


def _capacity_mw(
    name: str, chosen: Sequence[Candidate], values_mw: Array, options: Options, remarks: list[str], as_is: bool
) -> float | None:
    """The size of the plant behind an output that is not per unit."""
    is_quantile = name in BAND  # whose peak says nothing of the plant
    stated_mw, own_mw = options.capacities_mw.get(name := READ_AS.get(name, name), (None, None))
    peak_mw = float(np.nanmax(values_mw, initial=0))
    if all(one.unit and one.unit.base == "MW" and not one.capacity_mw for one in chosen):
        if stated_mw:
            return stated_mw
        guesses = (_ONE_KW_MW, "a plant of 1 kW"), (own_mw, f"this plant, of {own_mw or 0:g} MW")
        for capacity_mw, whose in () if is_quantile else guesses:
            if capacity_mw and _USUAL_PEAK[0] <= peak_mw / capacity_mw <= _USUAL_PEAK[1]:
                remarks.append(
                    f"Its peak is {peak_mw * 1000:,.6g} kW, and it was taken as the output of {whose}. "
                    f"If it is another's, fill in {name}.series_capacity_mw."
                )
                return capacity_mw
        if as_is:
            remarks.append("The size of the plant is not known, so the values are in MW and not per unit.")
            return None
    raise InputError(
        f"{chosen[0].place}: this output peaks at {peak_mw:,.6g} MW, and the size of the plant that produced it is not "
        f"known. Fill in {name}.series_capacity_mw, or give every file per unit."
    )
