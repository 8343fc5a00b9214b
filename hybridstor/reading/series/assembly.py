"""Joins the rows of the chosen columns into one series in the model's unit, noting every adjustment."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from hybridstor.language import Amount, Key, Message, Text, at, joined, msg, plural
from hybridstor.model.arrays import Array
from hybridstor.model.errors import InputError, Problems
from hybridstor.model.project.series import (
    BAND,
    MARKET_OUTPUTS,
    PER_UNIT,
    READ_AS,
    RESERVE_PRICES,
    SERIES,
    TRADING,
    Series,
    SeriesKind,
)
from hybridstor.model.project.timeline import HOUR_S
from hybridstor.reading.grid import about, quoted, unit_to_type
from hybridstor.reading.sample import sample_of
from hybridstor.reading.series.candidate import Candidate, Options, Rows
from hybridstor.reading.series.layouts import report
from hybridstor.reading.series.time_axis import even_axis, with_steps
from hybridstor.reading.series.units import zone_name
from hybridstor.studies.shared.severity import Severity, graded

_ONE_KW_MW = 0.001
_USUAL_PEAK = (0.2, 1.5)  # of a plant's output over a long span, per unit
_STAMPS = {
    "start": msg("each the start of its step"),
    "middle": msg("each the middle of its step"),
    "end": msg("each the end of its step"),
    "instant": msg("each a reading at the start of its step"),
}
_FOR_ITS_STEP = msg(
    "Its unit names no time, so each price was taken as paying for its own step, and a mean as paying for an hour. "
    "Head it (EUR/MW/h) or (EUR/MW/15 min) to say which. ESIOS's are for 15 minutes."
)
_NIGHT_DRAW = 0.01  # how far below zero a meter may read, as a share of the series' highest allowed value


def assemble(
    name: str | None,
    chosen: Sequence[Candidate],
    source: Text,
    options: Options,
    notes: list[Message],
    *,
    as_is: bool = False,
) -> Series:
    """With `as_is`, an output in MW whose plant is unknown stays in MW."""
    problems = Problems()
    parts = []
    chosen = [replace(column, unit=column.unit and column.unit.as_for(name)) for column in chosen]
    for candidate in chosen:
        with problems.gathering():
            rows = candidate.read(READ_AS.get(name or "", name), options)
            parts.append(_converted(name, candidate, with_steps(name, rows)))
    problems.raise_any()
    rows, first = _joined(parts), chosen[0]
    remarks = [*rows.notes, *_doubts(chosen, options)]
    kind = SERIES.get(name or "")
    capacity_mw = None
    if kind and kind.unit == PER_UNIT and any(map(_lacks_capacity, chosen)):
        capacity_mw = _capacity_mw(name or "", chosen, rows.values, options, remarks, as_is)
        rows = replace(rows, values=rows.values / (capacity_mw or 1))
        kind = kind if capacity_mw else None
    if kind:
        rows = _in_range(name, kind, rows, remarks, has_unit=bool(first.unit))
    report(rows.refused, rows.place, name, problems)
    is_market = name in ("price", "price_intraday") and bool(first.publisher)
    with problems.gathering():
        series = even_axis(name, rows, options, remarks, is_market=is_market)
    problems.raise_any()
    notes += [at(about(source, name), remark) for remark in dict.fromkeys(remarks)]
    unit = kind.unit if kind else first.unit.base if first.unit else ""
    series = replace(series, sample=sample_of(name, rows), plant_mw=capacity_mw, zone=first.zone or "")
    origin = _origin(first, rows, kind, first.capacity_mw or capacity_mw)
    return replace(series, source=source, origin=origin, unit=unit, unit_stated=bool(first.unit))


def _lacks_capacity(candidate: Candidate) -> bool:
    return candidate.unit is not None and candidate.unit.base == "MW" and not candidate.capacity_mw


def _in_range(name: str | None, kind: SeriesKind, rows: Rows, remarks: list[Message], *, has_unit: bool) -> Rows:
    values = rows.values
    slight = (values < 0) & (values > -_NIGHT_DRAW * min(kind.high, 2000))
    if kind.low == 0 and name not in ("load", *TRADING) and slight.any():
        values = np.where(slight, 0.0, values)
        remarks.append(
            plural(
                "{count:,} value just below zero, as meters give at night, was taken as zero.",
                "{count:,} values just below zero, as meters give at night, were taken as zero.",
                int(slight.sum()),
            )
        )
    refused = dict(rows.refused)
    # A power is quoted in the reader's units only if its header has one. Bare numbers are MW, in any workbook.
    is_converted = kind.unit == "MW" and has_unit
    cure = msg("Check its sign and its unit.") if is_converted else kind.hint
    for i in np.flatnonzero((values < kind.low) | (values > kind.high)).tolist():
        numbers = values[i], kind.low, kind.high
        value, low, high = (Amount(number, "MW") if is_converted else number for number in numbers)
        refused[i] = msg("{value} is outside {low} to {high}. {cure}", value=value, low=low, high=high, cure=cure)
    return replace(rows, values=values, refused=refused)


def _origin(column: Candidate, rows: Rows, kind: SeriesKind | None, plant_mw: float | None) -> Message:
    unit = msg("in {unit}", unit=column.unit.symbol) if column.unit else None
    if column.unit and plant_mw and kind and kind.unit == PER_UNIT:
        unit = msg("in {unit} for {size_kw:,.9g} kW", unit=column.unit.symbol, size_kw=plant_mw * 1000)
    times = msg("times by each time's own offset") if rows.has_offsets else msg("times by {clock}", clock=rows.clock)
    stamp = _STAMPS.get(rows.stamp or "")
    zone = zone_name(column.zone or "")
    return joined(
        [column.publisher, None if column.label == zone else quoted(column.label), zone, unit, times, stamp], ", "
    )


def _converted(name: str | None, candidate: Candidate, rows: Rows) -> Rows:
    if not (unit := candidate.unit):
        return rows
    wanted = SERIES[name].unit if name else unit.base
    if unit.base != wanted and (unit.base, wanted) != ("MW", PER_UNIT):
        cause = msg(
            '"{label}" is in {unit}, and {name} needs {wanted}. Convert it.',
            label=candidate.label,
            unit=unit.symbol,
            name=name,
            wanted=unit_to_type(wanted),
        )
        raise InputError(at(candidate.place, cause))
    factor = unit.factor / (candidate.capacity_mw if wanted == PER_UNIT and candidate.capacity_mw else 1)
    if name in RESERVE_PRICES and unit.per_step and not candidate.publisher:
        rows = rows.noting(_FOR_ITS_STEP)
    if factor == 1 and not unit.per_step:
        return rows
    hours = rows.steps_s / HOUR_S if unit.per_step and rows.steps_s is not None else 1.0
    # Rounding takes off what a power of ten leaves in binary, so that 0.0871 EUR/kWh is 87.1 exactly.
    return replace(rows, values=np.round(rows.values * factor / hours, 12))


def _joined(parts: Sequence[Rows]) -> Rows:
    if len(parts) == 1:
        return parts[0]
    starts = [0, *accumulate(len(part.values) for part in parts)]

    def place(i: int) -> Text:
        number = bisect_right(starts, i) - 1
        return parts[number].place(i - starts[number])

    instants_s, values, steps_s = (
        np.concatenate([getattr(part, name) for part in parts]) for name in ("instants_s", "values", "steps_s")
    )
    refused = {
        start + i: reason for start, part in zip(starts, parts, strict=False) for i, reason in part.refused.items()
    }
    notes = tuple(note for part in parts for note in part.notes)
    return replace(
        parts[0], instants_s=instants_s, values=values, place=place, refused=refused, steps_s=steps_s, notes=notes
    )


def _doubts(chosen: Sequence[Candidate], options: Options) -> Iterator[Message]:
    for column in chosen:
        if column.look_alike and column.name in (None, "price"):
            yield msg("It is {what}, not the day-ahead market price.", what=column.look_alike)
        yield from other_zone(column.name, column.zone, options)


def other_zone(name: str | None, zone: str | None, options: Options) -> Iterator[Message]:
    if not options.column and name in ("price", "price_intraday") and zone and zone != options.zone:
        own, wanted = zone_name(zone), zone_name(options.zone)
        doubt = msg("The prices are those of {zone}, and the zone wanted is {wanted}.", zone=own, wanted=wanted)
        yield graded(Severity.UNSOUND, doubt)


def _capacity_mw(
    name: str, chosen: Sequence[Candidate], values_mw: Array, options: Options, remarks: list[Message], as_is: bool
) -> float | None:
    """The size of the plant behind an output that is not per unit."""
    if name in MARKET_OUTPUTS.values():
        return float(np.nanmax(values_mw, initial=0)) or 1.0
    is_quantile = name in BAND  # whose peak says nothing of the plant
    plant = READ_AS.get(name, name)
    stated_mw, own_mw = options.capacities_mw.get(plant, (None, None))
    key = Key(f"{plant}.series_capacity_mw")
    peak_mw = float(np.nanmax(values_mw, initial=0))
    if all(map(_lacks_capacity, chosen)):
        if stated_mw:
            return stated_mw
        own = msg("this plant, of {size}", size=Amount(own_mw or 0, "MW"))
        guesses = (_ONE_KW_MW, msg("a plant of 1 kW")), (own_mw, own)
        for capacity_mw, whose in () if is_quantile else guesses:
            if capacity_mw and _USUAL_PEAK[0] <= peak_mw / capacity_mw <= _USUAL_PEAK[1]:
                taken = msg(
                    "Its peak is {kw:,.6g} kW, and it was taken as the output of {plant}.",
                    kw=peak_mw * 1000,
                    plant=whose,
                )
                remarks.append(
                    joined([taken, msg("If it is another's, fill in {key} and have it read again.", key=key)])
                )
                return capacity_mw
        if as_is:
            remarks.append(msg("The size of the plant is not known, so the values are in MW and not per unit."))
            return None
    peak = Amount(peak_mw, "MW")
    cause = msg("this output peaks at {peak}, and the size of the plant that produced it is not known.", peak=peak)
    cure = msg("Fill in {key}, or give every file per unit.", key=key)
    raise InputError(at(chosen[0].place, joined([cause, cure])))
