"""A project: every input checked and typed, with its series and the place that each came from."""

import math
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from hybridstor.model.errors import InputError, Problems
from hybridstor.model.project.alignment import Profiles, align
from hybridstor.model.project.declare import Value
from hybridstor.model.project.inputs import (
    ALTERNATIVES,
    Battery,
    Data,
    Dispatch,
    Finance,
    IrrTable,
    Market,
    Pv,
    Site,
    Wacc,
    Workbook,
)
from hybridstor.model.project.series import SERIES, Series


@dataclass(frozen=True, eq=False)
class Project:
    """What `hybridstor.load` returns, to be passed to `run` or `dispatch`. Its attributes are internal."""

    site: Site = field(default_factory=Site)
    market: Market = field(default_factory=Market)
    data: Data = field(default_factory=Data)
    dispatch: Dispatch = field(default_factory=Dispatch)
    workbook: Workbook = field(default_factory=Workbook)
    pv: Pv = field(default_factory=Pv)
    battery: Battery = field(default_factory=Battery)
    finance: Finance = field(default_factory=Finance)
    wacc: Wacc = field(default_factory=Wacc)
    irr_table: IrrTable = field(default_factory=IrrTable)
    series: Mapping[str, Series] = field(default_factory=dict, repr=False)
    places: Mapping[str, str] = field(default_factory=dict, repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    # Shared by all the cases of one project, which have the same series.
    _aligned: dict[tuple[str, ...], Profiles] = field(default_factory=dict, repr=False)

    def value(self, key: str) -> Value:
        group, name = key.split(".")
        value: Value = getattr(getattr(self, group), name)
        return value

    def where(self, key: str) -> str:
        """The start of a message about an input: its place, if it has one, and its key."""
        return f"{self.places[key]} ({key})" if key in self.places else key

    def with_values(self, values: Mapping[str, Value], place: str | None = None) -> "Project":
        """Another case of this project. Each value has been checked against its own row of the input table."""
        replaced = {
            ALTERNATIVES[key]: None for key, value in values.items() if key in ALTERNATIVES and value is not None
        }
        by_group: dict[str, dict[str, Value]] = {}
        for key, value in {**replaced, **values}.items():
            group, name = key.split(".")
            by_group.setdefault(group, {})[name] = value
        changes: dict[str, Any] = {group: replace(getattr(self, group), **new) for group, new in by_group.items()}
        if place is not None:
            changes["places"] = {**self.places, **dict.fromkeys(values, place)}
        return replace(self, **changes)

    def without(self, *assets: str) -> "Project":
        """The same site with some assets left out, each named by the prefix of its keys."""
        return replace(self, **{asset: type(getattr(self, asset))() for asset in assets})

    @property
    def series_needed(self) -> tuple[str, ...]:
        return ("price", "pv") if self.pv.is_present else ("price",)

    def profiles(self) -> Profiles:
        """The series that this project uses, on one time axis."""
        key = (self.site.timezone, *self.series_needed)
        if key not in self._aligned:
            if missing := [name for name in self.series_needed if name not in self.series]:
                raise InputError(*map(self._no_series, missing))
            self._aligned[key] = align({name: self.series[name] for name in self.series_needed}, self.site.timezone)
        return self._aligned[key]

    def years(self) -> list[Profiles]:
        """The profiles, a year at a time."""
        profiles = self.profiles()
        self._check_whole_years()
        return [profiles.between(*bounds) for bounds in pairwise(profiles.timeline.whole_years(self.site.timezone))]

    def check(self, *, whole_years: bool = False, unusable: Set[str] = frozenset()) -> None:
        """Raise `InputError` with every way in which inputs or series fail to fit together.

        `unusable` names the inputs and series already refused, so that their absence is not reported too.
        """
        problems = Problems()
        for keys, conflict in self.conflicts():
            if unusable.isdisjoint(keys):
                problems.add(conflict)
        for name in self.series_needed:
            if name not in self.series and name not in unusable:
                problems.add(self._no_series(name))
        if self.series.keys() >= set(self.series_needed):
            with problems.gathering():
                self.profiles()
        if whole_years and "price" in self.series:
            with problems.gathering():
                self._check_whole_years()
        problems.raise_any()

    def conflicts(self) -> Iterator[tuple[tuple[str, ...], str]]:
        """Each contradiction between inputs, with the keys that it rests on."""
        battery, wacc = self.battery, self.wacc
        if battery.duration_h is not None and battery.energy_mwh is not None:
            implied_mwh = battery.power_mw * battery.duration_h
            if not math.isclose(implied_mwh, battery.energy_mwh):
                message = (
                    f"{self.where('battery.energy_mwh')}: {battery.energy_mwh:g} MWh is not the {implied_mwh:g} MWh "
                    f"that the power and {self.where('battery.duration_h')} give. Empty one of the two."
                )
                yield ("battery.power_mw",), message
        if battery.initial_fraction is not None and battery.initial_fraction < battery.floor_fraction:
            message = (
                f"{self.where('battery.initial_fraction')}: {battery.initial_fraction:.1%} is below the floor of "
                f"{battery.floor_fraction:.1%}. Raise it, or leave it empty to start at the floor."
            )
            yield (), message
        if wacc.cost_of_equity is not None and wacc.debt_share > 0 and wacc.cost_of_debt is None:
            message = f"{self.where('wacc.cost_of_debt')}: empty, but the WACC has a share of debt. State its cost."
            yield ("wacc.cost_of_debt",), message

    def _check_whole_years(self) -> None:
        prices = self.series["price"]
        if not prices.timeline.whole_years(self.site.timezone):
            days = prices.timeline.steps * prices.timeline.step_h / 24
            raise InputError(
                f"{prices.place}: the prices run from {prices.timeline.span(self.site.timezone)}, {days:,.2f} days, "
                "and a valuation needs whole years. Complete the year, or use the dispatch study, which takes any span."
            )

    def _no_series(self, name: str) -> str:
        return (
            f"{self.places.get(name, SERIES[name].sheet)}: there is no {name} series. Fill in the columns headed "
            f'"time" and "{name}" on the {SERIES[name].sheet} sheet, or pass --series {name}=FILE.'
        )
