"""A project: every input checked and typed, with its series and the place that each came from."""

import hashlib
import threading
from collections.abc import Callable, Hashable, Mapping, Sequence, Set
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from operator import attrgetter
from typing import Any, TypeVar

from cachetools import LRUCache

from hybridstor.language import Text, Voice
from hybridstor.model.errors import InputError, Problems
from hybridstor.model.project.alignment import Profiles, align
from hybridstor.model.project.conflicts import conflicts
from hybridstor.model.project.declare import Value, as_text
from hybridstor.model.project.inputs import (
    ALTERNATIVES,
    ASSETS,
    HYDROGEN,
    INPUTS,
    demand,
    generators,
    hydrogen,
    money,
    revenues,
    storage,
    studies,
)
from hybridstor.model.project.inputs import firm as firm_inputs
from hybridstor.model.project.inputs import risk as risk_inputs
from hybridstor.model.project.inputs import site as site_inputs
from hybridstor.model.project.inputs.asset import Asset
from hybridstor.model.project.series import SERIES, Series
from hybridstor.model.project.timeline import clock
from hybridstor.model.resource.charging import station
from hybridstor.model.resource.forecast import NetworkFiles
from hybridstor.model.resource.load import household_mw, scaled_load
from hybridstor.model.resource.outputs import pv_output, pv_series, wind_output, wind_series

Derived = TypeVar("Derived")
_SIZES = {one.name for one in fields(generators.Generator)} | {"turbines"}
_IN_PLACE_OF = {"pv": ("irradiance", "ghi"), "wind": ("wind_speed", "wind.weibull_k")}
_resource_inputs = attrgetter(
    *(key for key in INPUTS if key.startswith(("pv.", "wind.")) and key.partition(".")[2] not in _SIZES),
    *(f"site.{name}" for name in ("timezone", "latitude", "longitude")),
    "dispatch.foresight",
    "ev",
    "load.household_mwh",
    "load.scale",
    "load.yearly_mwh",
    "pv.is_present",
    "wind.is_present",
)


# The cases of a grid have most of their groups of inputs in common.
_changed = lru_cache(maxsize=256, typed=True)(replace)


class _Shared:
    """What is derived from the series, kept for all the cases of a project, which have the same ones."""

    def __init__(self) -> None:
        self._known: LRUCache[Hashable, Any] = LRUCache(64)
        self._lock = threading.RLock()

    def get(self, key: Hashable, work: Callable[[], Derived]) -> Derived:
        with self._lock:
            if key not in self._known:
                self._known[key] = work()
            derived: Derived = self._known[key]
        return derived

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return _Shared, ()


@dataclass(frozen=True, eq=False)
class Project:
    """What `hybridstor.load` returns, to be passed to `run` or `dispatch`. Its attributes are internal."""

    site: site_inputs.Site = field(default_factory=site_inputs.Site)
    market: site_inputs.Market = field(default_factory=site_inputs.Market)
    prices: revenues.Prices = field(default_factory=revenues.Prices)
    load: demand.Load = field(default_factory=demand.Load)
    ev: demand.Ev = field(default_factory=demand.Ev)
    tariff: demand.Tariff = field(default_factory=demand.Tariff)
    data: site_inputs.Data = field(default_factory=site_inputs.Data)
    dispatch: site_inputs.Dispatch = field(default_factory=site_inputs.Dispatch)
    workbook: site_inputs.Workbook = field(default_factory=site_inputs.Workbook)
    pv: generators.Pv = field(default_factory=generators.Pv)
    battery: storage.Battery = field(default_factory=storage.Battery)
    wind: generators.Wind = field(default_factory=generators.Wind)
    electrolyser: hydrogen.Converter = field(default_factory=hydrogen.Converter)
    tank: hydrogen.Tank = field(default_factory=hydrogen.Tank)
    fuel_cell: hydrogen.Converter = field(default_factory=hydrogen.Converter)
    finance: money.Finance = field(default_factory=money.Finance)
    wacc: money.Wacc = field(default_factory=money.Wacc)
    ppa: revenues.Ppa = field(default_factory=revenues.Ppa)
    guarantees: revenues.Guarantees = field(default_factory=revenues.Guarantees)
    tolling: revenues.Tolling = field(default_factory=revenues.Tolling)
    floor: revenues.Floor = field(default_factory=revenues.Floor)
    capacity: revenues.Capacity = field(default_factory=revenues.Capacity)
    tax: money.Tax = field(default_factory=money.Tax)
    debt: money.Debt = field(default_factory=money.Debt)
    irr_table: studies.IrrTable = field(default_factory=studies.IrrTable)
    size: studies.Size = field(default_factory=studies.Size)
    sensitivity: studies.Sensitivity = field(default_factory=studies.Sensitivity)
    risk: risk_inputs.Risk = field(default_factory=risk_inputs.Risk)
    firm: firm_inputs.Firm = field(default_factory=firm_inputs.Firm)
    series: Mapping[str, Series] = field(default_factory=dict, repr=False)
    places: Mapping[str, str] = field(default_factory=dict, repr=False)
    sources: Mapping[str, Text] = field(default_factory=dict, repr=False)  # of a template's values, by key
    notes: tuple[str, ...] = field(default=(), repr=False)
    files: NetworkFiles | None = field(default=None, repr=False)
    _shared: _Shared = field(default_factory=_Shared, repr=False)

    def value(self, key: str) -> Value:
        group, name = key.split(".")
        value: Value = getattr(getattr(self, group), name)
        return value

    @property
    def voice(self) -> Voice:
        return Voice(self.workbook.language, kilo=self.workbook.units == "kw")

    def is_default(self, key: str) -> bool:
        return self.value(key) == INPUTS[key].default

    def where(self, key: str) -> str:
        """The start of a message about an input: its place, if it has one, and its key."""
        return f"{self.places[key].partition(': ')[0]} ({key})" if key in self.places else key

    def with_values(self, values: Mapping[str, Value], place: str | None = None) -> "Project":
        """Another case of this project. Each value has been checked against its own row of the input table."""
        others = (ALTERNATIVES[key] for key, value in values.items() if key in ALTERNATIVES and value is not None)
        by_group: dict[str, dict[str, Value]] = {}
        for key, value in {**{other: INPUTS[other].default for other in others}, **values}.items():
            group, name = key.split(".")
            by_group.setdefault(group, {})[name] = value
        changes: dict[str, Any] = {group: _changed(getattr(self, group), **new) for group, new in by_group.items()}
        if place is not None:
            changes["places"] = {**self.places, **dict.fromkeys(values, place)}
        return replace(self, **changes)

    def is_money_only(self, key: str) -> bool:
        """Whether an input leaves this project's dispatch alone. Inflation does not if some price is fixed in money."""
        has_fixed_price = self.prices.terms == "nominal" or (self.ppa.share > 0 and not self.ppa.indexed)
        return INPUTS[key].money_only and not (key == "finance.inflation" and has_fixed_price)

    @cached_property
    def fingerprint(self) -> str:
        """Changes with any input or series. Defaults are left out, so that a later release's new inputs keep it."""
        stated = {key: as_text(self.value(key)) for key in INPUTS if not self.is_default(key)}
        digest = hashlib.sha256(
            repr(sorted(one for one in stated.items() if not one[0].startswith("workbook."))).encode()
        )
        for name, one in sorted(self.series.items()):
            digest.update(f"{name} {one.timeline.start_s} {one.timeline.step_s}".encode())
            digest.update((one.values.round(9) + 0.0).astype("<f8").tobytes())
        return digest.hexdigest()[:12]

    def with_series(self, **series: Series) -> "Project":
        return replace(self, series={**self.series, **series}, _shared=_Shared())

    @cached_property
    def assets(self) -> dict[str, Asset]:
        """Those that are present, by the prefix of their keys."""
        present = {name: asset for name in ASSETS if (asset := getattr(self, name)).is_present}
        has_hydrogen = present.keys() >= set(HYDROGEN)
        return {name: asset for name, asset in present.items() if has_hydrogen or name not in HYDROGEN}

    @property
    def has_load(self) -> bool:
        return self.ev.chargers > 0 or self.load.household_mwh > 0 or "load" in self.series

    @property
    def can_be_valued(self) -> bool:
        """A site that only buys has no asset whose life could set the project's length."""
        return bool(self.assets or (self.has_load and self.finance.project_years))

    @property
    def has_storage(self) -> bool:
        return "battery" in self.assets or "tank" in self.assets

    @cached_property
    def horizon_years(self) -> int:
        ends = (asset.build_year + asset.life_years for asset in self.assets.values())
        return self.finance.project_years or int(max(ends, default=1))

    @cached_property
    def first_build_year(self) -> int:
        return min((asset.build_year for asset in self.assets.values()), default=0)

    @property
    def drawdown_year(self) -> int:
        return self.first_build_year if self.debt.drawdown_year is None else self.debt.drawdown_year

    @cached_property
    def price_calendar_year(self) -> int:
        """That in which most of the first year of prices lies."""
        prices = self.series["price"].timeline
        return int(
            clock(prices.start_s + min(prices.end_s - prices.start_s, 365 * 86_400) // 2, self.site.timezone)[:4]
        )

    @property
    def first_calendar_year(self) -> int:
        return self.finance.first_year or self.price_calendar_year

    @property
    def series_needed(self) -> tuple[str, ...]:
        forecast = ("price_forecast",) * (self.dispatch.foresight == "forecast" and "price_forecast" in self.series)
        pv = pv_series(self.pv, self.series) if self.pv.is_present else ()
        wind = wind_series(self.wind, self.series) if self.wind.capacity_mw or self.wind.turbines else ()
        return ("price", *forecast, *pv, *wind, *["load"] * ("load" in self.series))

    def profiles(self) -> Profiles:
        """The prices and each generator's output per unit, on one time axis."""
        return self._shared.get(_resource_inputs(self), self._profiles)

    def _profiles(self) -> Profiles:
        if missing := [name for name in self.series_needed if name not in self.series]:
            raise InputError(*map(self._no_series, missing))
        series, notes = (
            {name: self.series[name] for name in self.series_needed if name.startswith("price")},
            list[str](),
        )
        if self.pv.is_present:
            series["pv"] = pv_output(self.pv, self.site, self.series, notes)
        if self.wind.is_present:
            series["wind"] = wind_output(self.wind, self.series, notes)
        return self.with_demand(series, notes)

    def with_demand(self, series: Mapping[str, Series], notes: Sequence[str]) -> Profiles:
        """These series and the site's demand, over the span of the first."""
        zone, load = (
            self.site.timezone,
            {"load": scaled_load(self.series["load"], self.load)} if "load" in self.series else {},
        )
        profiles = align({**series, **load}, zone)
        values, facts = dict(profiles.values), dict[str, float]()
        if self.load.household_mwh and not load:
            values["load"] = household_mw(profiles.timeline, zone, self.load.household_mwh)
        if self.ev.chargers:
            try:
                demand_mw, facts = station(self.ev, profiles.timeline, zone)
            except ValueError as error:
                raise InputError(f"{self.where('ev.chargers')}: {error}") from None
            values["load"] = demand_mw + values.get("load", 0)
        return Profiles(profiles.timeline, values, (*notes, *profiles.notes), facts)

    def years(self) -> list[Profiles]:
        """The profiles, a year at a time."""

        def split() -> list[Profiles]:
            self._check_whole_years()
            return [profiles.between(*bounds) for bounds in pairwise(profiles.timeline.whole_years(self.site.timezone))]

        return self._shared.get(profiles := self.profiles(), split)

    def check(self, *, whole_years: bool = False, unusable: Set[str] = frozenset()) -> None:
        """Raise `InputError` with every way in which inputs or series fail to fit together.

        `unusable` names the inputs and series already refused, so that their absence is not reported too.
        """
        problems, found = Problems(), list(conflicts(self))
        for key, message, rests_on in found:
            if unusable.isdisjoint((key, *rests_on)):
                problems.add(f"{self.where(key)}: {message}")
        for name in self.series_needed:
            if name not in self.series and unusable.isdisjoint((name, *_IN_PLACE_OF.get(name, ()))):
                problems.add(self._no_series(name))
        can_derive = not any(conflict.key.startswith(("wind.", "site.", "ev.")) for conflict in found)
        if can_derive and "price" not in unusable and self.series.keys() >= set(self.series_needed):
            with problems.gathering():
                self.profiles()
        if whole_years and "price" in self.series:
            with problems.gathering():
                self._shared.get(("whole years", self.site.timezone), self._check_whole_years)
        problems.raise_any()

    def _check_whole_years(self) -> None:
        prices = self.series["price"]
        if not prices.timeline.whole_years(self.site.timezone):
            days = prices.timeline.steps * prices.timeline.step_h / 24
            raise InputError(
                f"{prices.place}: the prices run from {prices.timeline.span(self.site.timezone)}, {days:,.2f} days, "
                "and a valuation needs whole years. Complete the year, or use the dispatch study, which takes any span."
            )

    def _no_series(self, name: str) -> str:
        others = f" Or give {' or '.join(_IN_PLACE_OF[name])}." if name in _IN_PLACE_OF else ""
        return (
            f"{self.places.get(name, SERIES[name].sheet)}: there is no {name} series. Fill in columns headed "
            f'"time" and "{name}" on the {SERIES[name].sheet} sheet, or pass --series {name}=FILE.{others}'
        )
