"""A project: every input checked and typed, with its series and the place that each came from."""

import hashlib
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from datetime import date
from functools import cached_property, lru_cache
from itertools import pairwise
from operator import attrgetter
from typing import Any, TypeVar

import numpy as np

from hybridstor.language import Key, Message, Text, Voice, at, joined, msg
from hybridstor.model.errors import InputError, blaming
from hybridstor.model.project import inputs
from hybridstor.model.project.alignment import Profiles, align
from hybridstor.model.project.calendar import MONTHS, Calendar, months_after, shared_calendar
from hybridstor.model.project.declare import Value, as_text
from hybridstor.model.project.inputs import ALTERNATIVES, ASSETS, HYDROGEN, INPUTS
from hybridstor.model.project.inputs.asset import Asset
from hybridstor.model.project.inputs.costs import CostLine
from hybridstor.model.project.scenario import BASE, SCENARIO_KEY, Scenario, find_scenario, in_the_scenario
from hybridstor.model.project.series import GRID_LIMITS, MARKET_OUTPUTS, RESERVE_PRICES, Series, no_series
from hybridstor.model.project.sharing import Derived, Shared, copy_with, shared_copy_with
from hybridstor.model.project.timeline import DAY_S, clock
from hybridstor.model.resource.charging import station
from hybridstor.model.resource.forecast import NetworkFiles
from hybridstor.model.resource.load import household_mw, scaled_load
from hybridstor.model.resource.outputs import pv_output, pv_series, wind_output, wind_series

Held = TypeVar("Held")
_SIZES = {size.name for size in fields(inputs.generators.Generator)} | {"turbines"}
_resource_inputs = attrgetter(
    *(key for key in INPUTS if key.startswith(("pv.", "wind.")) and key.partition(".")[2] not in _SIZES),
    *(f"site.{name}" for name in ("timezone", "latitude", "longitude")),
    "dispatch.foresight",
    "curve.captures",
    "ev",
    "trading_series",
    "load.household_mwh",
    "load.scale",
    "load.yearly_mwh",
    "pv.is_present",
    "wind.is_present",
)
_DECIDE_A_RENEWAL = (
    "tolling.",
    "floor.",
    "capacity.",
    "battery.balancing_",
    "battery.capex_per_kwh",
    "battery.renewal_",
)


@lru_cache(maxsize=256)  # every case of a sweep names the same few
def place_and_key(place: Text | None, key: str) -> Message:
    return msg("{place} ({key})", place=place, key=Key(key)) if place else joined([Key(key)])


def with_alternatives(values: Mapping[str, Value]) -> dict[str, Value]:
    """Stating one of two alternatives empties the other."""
    others = (ALTERNATIVES[key] for key, value in values.items() if key in ALTERNATIVES and value is not None)
    return {**{other: INPUTS[other].default for other in others}, **values}


@dataclass(frozen=True, eq=False)
class Project:
    """What `hybridstor.load` returns, to be passed to `run` or `dispatch`. Its attributes are internal."""

    site: inputs.site.Site = field(default_factory=inputs.site.Site)
    market: inputs.site.Market = field(default_factory=inputs.site.Market)
    afrr: inputs.markets.Afrr = field(default_factory=inputs.markets.Afrr)
    grid: inputs.markets.Grid = field(default_factory=inputs.markets.Grid)
    prices: inputs.revenues.Prices = field(default_factory=inputs.revenues.Prices)
    curve: inputs.curve.Curve = field(default_factory=inputs.curve.Curve)
    load: inputs.demand.Load = field(default_factory=inputs.demand.Load)
    ev: inputs.demand.Ev = field(default_factory=inputs.demand.Ev)
    tariff: inputs.demand.Tariff = field(default_factory=inputs.demand.Tariff)
    data: inputs.site.Data = field(default_factory=inputs.site.Data)
    dispatch: inputs.site.Dispatch = field(default_factory=inputs.site.Dispatch)
    workbook: inputs.site.Workbook = field(default_factory=inputs.site.Workbook)
    pv: inputs.generators.Pv = field(default_factory=inputs.generators.Pv)
    battery: inputs.storage.Battery = field(default_factory=inputs.storage.Battery)
    wind: inputs.generators.Wind = field(default_factory=inputs.generators.Wind)
    electrolyser: inputs.hydrogen.Converter = field(default_factory=inputs.hydrogen.Converter)
    tank: inputs.hydrogen.Tank = field(default_factory=inputs.hydrogen.Tank)
    fuel_cell: inputs.hydrogen.Converter = field(default_factory=inputs.hydrogen.Converter)
    finance: inputs.money.Finance = field(default_factory=inputs.money.Finance)
    wacc: inputs.money.Wacc = field(default_factory=inputs.money.Wacc)
    ppa: inputs.revenues.Ppa = field(default_factory=inputs.revenues.Ppa)
    guarantees: inputs.revenues.Guarantees = field(default_factory=inputs.revenues.Guarantees)
    tolling: inputs.revenues.Tolling = field(default_factory=inputs.revenues.Tolling)
    floor: inputs.revenues.Floor = field(default_factory=inputs.revenues.Floor)
    capacity: inputs.revenues.Capacity = field(default_factory=inputs.revenues.Capacity)
    tax: inputs.money.Tax = field(default_factory=inputs.money.Tax)
    debt: inputs.debt.Debt = field(default_factory=inputs.debt.Debt)
    shareholders: inputs.money.Shareholders = field(default_factory=inputs.money.Shareholders)
    capex: inputs.costs.Capex = field(default_factory=inputs.costs.Capex)
    opex: inputs.costs.Opex = field(default_factory=inputs.costs.Opex)
    irr_table: inputs.studies.IrrTable = field(default_factory=inputs.studies.IrrTable)
    size: inputs.studies.Size = field(default_factory=inputs.studies.Size)
    sensitivity: inputs.studies.Sensitivity = field(default_factory=inputs.studies.Sensitivity)
    risk: inputs.risk.Risk = field(default_factory=inputs.risk.Risk)
    firm: inputs.firm.Firm = field(default_factory=inputs.firm.Firm)
    series: Mapping[str, Series] = field(default_factory=dict, repr=False)
    places: Mapping[str, Text] = field(default_factory=dict, repr=False)
    filled: Set[str] = field(default=frozenset(), repr=False)  # the keys whose cells are not empty
    sources: Mapping[str, Text] = field(default_factory=dict, repr=False)  # of a template's values, by key
    sheet_names: Mapping[str, str] = field(default_factory=dict, repr=False)  # of sheets not named in English
    notes: tuple[Message, ...] = field(default=(), repr=False)
    files: NetworkFiles | None = field(default=None, repr=False)
    by_scenario: Mapping[str, Scenario] = field(default_factory=dict, repr=False)  # with the base case, if any
    _overridden: Set[str] = field(default=frozenset(), repr=False)  # inputs and series that no scenario replaces
    _shared: Shared = field(default_factory=Shared, repr=False)

    def value(self, key: str) -> Value:
        group, name = key.split(".")
        value: Value = getattr(getattr(self, group), name)
        return value

    @property
    def voice(self) -> Voice:
        return Voice(self.workbook.language, kilo=self.workbook.units == "kw")

    def is_default(self, key: str) -> bool:
        return self.value(key) == INPUTS[key].default

    def where(self, key: str) -> Message:
        """The start of a message about an input: its place, if it has one, and its key."""
        return place_and_key(self.places.get(key), key)

    def with_values(self, values: Mapping[str, Value], place: Text | None = None) -> "Project":
        """Another case of this project. Each value has been checked against its own row of the input table."""
        if SCENARIO_KEY in values:
            others = {key: value for key, value in values.items() if key != SCENARIO_KEY}
            where = place_and_key(place or self.places.get(SCENARIO_KEY), SCENARIO_KEY)
            return self.in_scenario(str(values[SCENARIO_KEY] or ""), where).with_values(others, place)
        complete = with_alternatives(values)
        changes = self._groups_with(complete)
        if place is not None:
            changes["places"] = {**self.places, **dict.fromkeys(values, place)}
        if self.by_scenario:
            changes["_overridden"] = {*self._overridden, *complete}
        return copy_with(self, **changes)

    def _groups_with(self, values: Mapping[str, Value]) -> dict[str, Any]:
        by_group: dict[str, dict[str, Value]] = {}
        for key, value in values.items():
            group, name = key.split(".")
            by_group.setdefault(group, {})[name] = value
        return {group: shared_copy_with(getattr(self, group), **new) for group, new in by_group.items()}

    @property
    def scenarios(self) -> tuple[str, ...]:
        """Their names, as their columns are headed. The base case is not among them."""
        return tuple(name for name in self.by_scenario if name != BASE)

    @property
    def scenario(self) -> str:
        """The one that this project is in."""
        return self.workbook.scenario or BASE

    def in_scenario(self, name: str, where: Text | None = None) -> "Project":
        """This project in another scenario, or in the base case for "" or "Base". `where` is blamed for a wrong name.

        Overrides hold in every scenario: those that it was read with, and those of `with_values` and `with_series`.
        """
        with blaming(where or self.where(SCENARIO_KEY)):
            name = find_scenario(name, self.scenarios, self.workbook.format_version)
        if problems := self.by_scenario and self.by_scenario[name].problems:
            raise InputError(*(in_the_scenario(name, problem) for problem in problems))
        return self if name == self.scenario else self.unchecked_in(name)

    def unchecked_in(self, name: str) -> "Project":
        """As `in_scenario`, whatever is wrong with the scenario."""
        base, left, entered = (self.by_scenario[each] for each in (BASE, self.scenario, name))

        def switched(held: Mapping[str, Held], of: Callable[[Scenario], Mapping[str, Held]]) -> dict[str, Held]:
            kept = {key: value for key, value in held.items() if key in self._overridden or key not in of(left)}
            taken = {key: value for key, value in {**of(base), **of(entered)}.items() if key not in self._overridden}
            return kept | taken

        values = switched({}, attrgetter("values")) | {SCENARIO_KEY: "" if name == BASE else name}
        series = switched(self.series, attrgetter("series"))
        return replace(
            self,
            **self._groups_with(values),
            series=series,
            places=switched(self.places, attrgetter("places")),
            filled=(base.filled - entered.values.keys()) | entered.filled,
            notes=entered.notes,
            _shared=self._shared if series == self.series else self._shared.get(frozenset(series.items()), Shared),
        )

    def in_part_of(self, name: str, part: Collection[str]) -> "Project":
        """The base case with only some of a scenario's inputs and series. They need not fit together."""
        partial = {**self.by_scenario, name: self.by_scenario[name].only(part)}
        return replace(self.unchecked_in(BASE), by_scenario=partial).unchecked_in(name)

    def with_scenarios(self, scenarios: Mapping[str, Scenario]) -> "Project":
        """This project, as the base case of these scenarios."""
        complete = {name: replace(own, values=with_alternatives(own.values)) for name, own in scenarios.items()}
        keys = [key for own in complete.values() for key in own.values]
        placed = [key for own in complete.values() for key in own.places if key in self.places]
        base = Scenario(
            values={key: self.value(key) for key in keys},
            series={name: self.series[name] for own in complete.values() for name in own.series if name in self.series},
            places={key: self.places[key] for key in placed},
            filled=self.filled,
            notes=self.notes,
        )
        return replace(self, by_scenario={BASE: base, **complete} if scenarios else {}, _overridden=frozenset())

    def is_money_only(self, key: str) -> bool:
        """Whether an input leaves this project's dispatch alone. Inflation does not if some price is fixed in money."""
        if self.battery.may_skip_renewal and key.startswith(_DECIDE_A_RENEWAL):
            return False
        is_in_other_money = self.prices.terms == "nominal" or bool(self.curve.money_year)
        fees = (contract.price_per_kw_year for contract in (self.tolling, self.floor, self.capacity))
        has_fixed_price = is_in_other_money or (self.ppa.share > 0 and not self.ppa.indexed)
        has_fixed_price |= self.battery.may_skip_renewal and any(fees)
        return INPUTS[key].money_only and not (key == "finance.inflation" and has_fixed_price)

    @cached_property
    def fingerprint(self) -> str:
        """Changes with any input or series. Defaults are left out, so that a later release's new inputs keep it."""
        keys = sorted(key for key in INPUTS if not self.is_default(key) and not key.startswith("workbook."))
        digest = hashlib.sha256(repr([(key, as_text(self.value(key))) for key in keys]).encode())
        all_series = sorted(self.series.items())
        for name in self.scenarios:  # a loan or a study may rest on any of them
            own = self.by_scenario[name]
            digest.update(repr([name, *((key, as_text(own.values[key])) for key in sorted(own.values))]).encode())
            all_series += sorted(own.series.items())
        for name, series in all_series:
            digest.update(f"{name} {series.timeline.start_s} {series.timeline.step_s}".encode())
            digest.update((series.values.round(9) + 0.0).astype("<f8").tobytes())
        return digest.hexdigest()[:12]

    def with_series(self, **series: Series | None) -> "Project":
        """None takes a series away."""
        kept = {name: given for name, given in {**self.series, **series}.items() if given}
        return replace(self, series=kept, _overridden={*self._overridden, *series}, _shared=Shared())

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

    @property
    def has_calendar(self) -> bool:
        """The firm study can do without prices, and so without dates."""
        return bool(self.stated_first_year) or "price" in self.series

    @property
    def is_dated(self) -> bool:
        """Whether the accounts count days, and have a period for each month of building."""
        finance, debt = self.finance, self.debt
        is_timed = finance.operation_start or finance.delay_months or finance.spending_by_month
        equity_goes_first = debt.funding == "equity_first" and debt.construction_months and debt.tenor_years
        return bool(is_timed or equity_goes_first or finance.periods_per_year > 1)

    @property
    def uses_dates(self) -> bool:
        return self.is_dated or bool(self.finance.valuation_date)

    @cached_property
    def calendar(self) -> Calendar:
        finance = self.finance
        return shared_calendar(
            last_year=self.horizon_years,
            periods_per_year=finance.periods_per_year,
            is_dated=self.is_dated,
            first_spending_year=min([self.first_build_year, *map(self.year_paid, self.capex.lines)]),
            building_months=self.debt.construction_months,
            delay_months=finance.delay_months,
            spending=finance.spending_by_month,
        )

    def year_paid(self, line: CostLine) -> int:
        """Of a line of CAPEX."""
        usual = self.assets[line.asset].build_year if line.asset in self.assets else self.first_build_year
        return int(line.terms.get("year", usual))

    @property
    def planned_start(self) -> date:
        finance = self.finance
        if finance.operation_start:
            return date.fromisoformat(finance.operation_start)
        return date(finance.first_year or self.price_calendar_year, 1, 1)

    @cached_property
    def start(self) -> date:
        """The first day of year 1, after any delay."""
        delay_months = self.finance.delay_months
        return months_after(self.planned_start, delay_months) if delay_months else self.planned_start

    @property
    def stated_first_year(self) -> int | None:
        """The calendar year in which year 1 starts, unless that is left to the prices."""
        finance = self.finance
        return self.start.year if finance.operation_start or finance.delay_months else finance.first_year

    def price_index(self, year: int) -> float:
        """Year 0 is the one before operation was planned to start, so a delay adds to it."""
        return float((1 + self.finance.inflation) ** (year + self.finance.delay_months / MONTHS))

    @property
    def price_years(self) -> int:
        """0 unless the prices cover whole years."""
        bounds = self.series["price"].timeline.whole_years(self.site.timezone) if "price" in self.series else ()
        return len(bounds[1:])

    def profile_for_capture(self, name: str) -> str | None:
        """Which output weights a curve's capture price: the market's, or the plant's, or else its series alone."""
        market = MARKET_OUTPUTS[name]
        with suppress(ValueError):  # turbines with no power curve have no size, which is reported as a conflict
            if market not in self.series and getattr(self, name).is_present:
                return name
        return market if market in self.series or name in self.series else None

    @property
    def capture_profiles(self) -> dict[str, str]:
        """For each technology whose capture price is to be met, the name of its output among the profiles."""
        return {name: profile for name in self.curve.captures if (profile := self.profile_for_capture(name))}

    @property
    def _market_series(self) -> dict[str, str]:
        """The series behind each of those that is not the plant's own."""
        markets = {market: name for name, market in self.capture_profiles.items() if market != name}
        return {market: market if market in self.series else name for market, name in markets.items()}

    @property
    def has_curve(self) -> bool:
        return bool(self.curve.baseload_per_mwh or self.curve.spread_per_mwh or self.capture_profiles)

    @cached_property
    def pv_source(self) -> str:
        return pv_series(self.pv, self.series)[0]

    @cached_property
    def wind_source(self) -> str:
        return next(iter(wind_series(self.wind, self.series)), "weibull")

    @cached_property
    def price_calendar_year(self) -> int:
        """That in which most of the first year of prices lies."""
        prices = self.series["price"].timeline
        middle_s = prices.start_s + min(prices.end_s - prices.start_s, 365 * DAY_S) // 2
        return int(clock(middle_s, self.site.timezone)[:4])

    @property
    def first_calendar_year(self) -> int:
        return self.stated_first_year or self.price_calendar_year

    @cached_property
    def has_reserve(self) -> bool:
        afrr, battery = self.afrr, self.battery
        can_sell = battery.strategy == "optimal" and battery.is_present and afrr.max_share and afrr.level
        return bool(can_sell) and any(afrr.is_priced(direction, self.series) for direction in inputs.markets.DIRECTIONS)

    @cached_property
    def trading_series(self) -> tuple[str, ...]:
        """Those of the other markets and of the grid that are given, and that dispatch heeds. A rule heeds no price."""
        heeds_prices = self.battery.strategy == "optimal" or not (self.battery.is_present or self.tank.is_present)
        names = ("price_intraday",) * heeds_prices + RESERVE_PRICES * self.has_reserve + GRID_LIMITS
        return tuple(name for name in names if name in self.series)

    @property
    def series_needed(self) -> tuple[str, ...]:
        has_forecast = self.dispatch.foresight == "forecast" and "price_forecast" in self.series
        prices = ("price", "price_forecast") if has_forecast else ("price",)
        pv = pv_series(self.pv, self.series) if self.pv.is_present else ()
        wind = wind_series(self.wind, self.series) if self.wind.capacity_mw or self.wind.turbines else ()
        load = ("load",) if "load" in self.series else ()
        return (*prices, *self.trading_series, *pv, *wind, *load, *self._market_series.values())

    def profiles(self) -> Profiles:
        """The prices and each generator's output per unit, on one time axis."""
        return self._shared.get(_resource_inputs(self), self._profiles)

    def derived(self, key: Hashable, work: Callable[[], Derived]) -> Derived:
        """Worked out once for all the cases that give the same `key`, which must hold every input that it rests on."""
        return self._shared.get(key, work)

    def _profiles(self) -> Profiles:
        if missing := [name for name in self.series_needed if name not in self.series]:
            raise InputError(*(no_series(name, self.places.get(name), self.sheet_names) for name in missing))
        series = {name: self.series[name] for name in self.series_needed if name.startswith("price")}
        series |= {name: self.series[name] for name in self.trading_series}
        notes: list[Message] = []
        if self.pv.is_present:
            series["pv"] = pv_output(self.pv, self.site, self.series, notes)
        if self.wind.is_present:
            series["wind"] = wind_output(self.wind, self.series, notes)
        series |= {market: self.series[name] for market, name in self._market_series.items()}
        return self.with_demand(series, notes)

    def with_demand(self, series: Mapping[str, Series], notes: Sequence[Message]) -> Profiles:
        """These series and the site's demand, over the span of the first. What the inverters clip is set apart."""
        zone = self.site.timezone
        load = {"load": scaled_load(self.series["load"], self.load)} if "load" in self.series else {}
        profiles = align({**series, **load}, zone)
        values, facts = dict(profiles.values), dict[str, float]()
        if "pv" in values and self.pv.dc_ac_ratio:
            unclipped = values["pv"]
            values["pv"] = np.minimum(unclipped, 1 / self.pv.dc_ac_ratio)
            values["pv_clipped"] = unclipped - values["pv"]
        if self.load.household_mwh and not load:
            values["load"] = household_mw(profiles.timeline, zone, self.load.household_mwh)
        if self.ev.chargers:
            with blaming(self.where("ev.chargers")):
                demand_mw, facts = station(self.ev, profiles.timeline, zone)
            values["load"] = demand_mw + values.get("load", 0)
        return Profiles(profiles.timeline, values, (*notes, *profiles.notes), facts)

    def years(self) -> list[Profiles]:
        """The profiles, a year at a time."""
        profiles = self.profiles()

        def split() -> list[Profiles]:
            self.require_whole_years()
            return [profiles.between(*bounds) for bounds in pairwise(profiles.timeline.whole_years(self.site.timezone))]

        return self._shared.get(profiles, split)

    def require_whole_years(self) -> None:
        prices, zone = self.series["price"], self.site.timezone
        if not prices.timeline.whole_years(zone):
            cause = msg(
                "the prices run from {span}, {days:,.2f} days, and a valuation needs whole years. Complete the year, "
                "or use the dispatch study, which takes any span.",
                span=prices.timeline.span(zone),
                days=prices.timeline.steps * prices.timeline.step_h / 24,
            )
            raise InputError(at(prices.place, cause))
