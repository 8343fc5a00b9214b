"""What sets one project year's dispatch apart from another's."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from hybridstor.model.arrays import Array
from hybridstor.model.operation.prices import index_in
from hybridstor.model.project.alignment import Profiles
from hybridstor.model.project.inputs import HYDROGEN
from hybridstor.model.project.project import Project


class Conditions(NamedTuple):
    """Money is at year-0 prices. `health` is the share of nameplate energy left, or 0 if no battery runs."""

    profiles: Profiles
    level: float
    pv_mw: float
    wind_mw: float
    health: float
    hydrogen: bool
    generation_tax: float
    ppa_share: float
    ppa_per_mwh: float
    guarantee_per_mwh: float
    pv_headroom: float
    afrr_level: float = 0.0  # multiplies the prices of reserve; 0 where none is sold

    def without(self, *assets: str) -> "Conditions":
        return self._replace(**_absent(assets))

    def output_per_unit(self, name: str) -> Array:
        """Of a generator's working power. As modules degrade, the inverters let through some of what they clipped."""
        values = self.profiles.values
        if name == "pv" and self.pv_headroom:
            return values["pv"] + np.minimum(values["pv_clipped"], self.pv_headroom)
        return values[name]

    @property
    def sells_under_ppa(self) -> bool:
        """As produced. With no generator running, even a PPA at the meter has nothing to count."""
        return bool(self.ppa_share and (self.pv_mw or self.wind_mw))

    @property
    def running(self) -> tuple[bool, ...]:
        """Whether PV, wind, the battery and hydrogen do."""
        return tuple(map(bool, (self.pv_mw, self.wind_mw, self.health, self.hydrogen)))

    @property
    def has_storage(self) -> bool:
        return bool(self.health or self.hydrogen)


@cache
def _absent(assets: tuple[str, ...]) -> dict[str, Any]:
    fields = {"pv": ["pv_mw"], "wind": ["wind_mw"], "battery": ["health", "afrr_level"]}
    return {field: False for name in assets for field in fields.get(name, ["hydrogen"])}


def in_term(start: int, years: int | None, year: Array | int) -> Array:
    """Whether a contract for assets built in year `start` is in force."""
    return (year > start) & (year <= start + (years or np.inf))  # type: ignore[return-value]


def ppa_start(project: Project) -> int:
    built = (asset.build_year for asset in (project.pv, project.wind) if asset.is_present)
    return min(built, default=project.first_build_year)


def conditions_in(project: Project, year: int, profiles: Profiles, health: float) -> Conditions:
    prices, ppa, tax = project.prices, project.ppa, project.tax
    index = project.price_index(year)
    scale = prices.level / (index if prices.terms == "nominal" else 1)
    scheduled = (
        tax.scheduled(tax.generation_rate_by_year, project.first_calendar_year + year - 1) if tax.from_year else None
    )
    share = ppa.share if ppa.share and in_term(ppa_start(project), ppa.years, year) else 0.0
    return Conditions(
        profiles,
        scale * index_in(prices.level_by_year, year),
        project.pv.working_mw(year),
        project.wind.working_mw(year),
        health,
        "tank" in project.assets and all(project.assets[name].age(year) is not None for name in HYDROGEN),
        tax.generation_rate if scheduled is None else scheduled,
        share,
        ppa.price_per_mwh / (1 if ppa.indexed else index) if share else 0.0,
        project.guarantees.price_per_mwh,
        project.pv.headroom(year),
        afrr_level=_afrr_level(project, year) if health else 0.0,
    )


def _afrr_level(project: Project, year: int) -> float:
    if not project.has_reserve:
        return 0.0
    level = project.afrr.level * index_in(project.afrr.level_by_year, year)
    return level / (project.price_index(year) if project.prices.terms == "nominal" else 1)


def in_next_calendar_year(project: Project, year: int, each_year: Sequence[Conditions]) -> Conditions:
    """A project year's plant and contracts, on the market of the year after. The last year keeps its own."""
    own = each_year[year - 1]
    if year == len(each_year):
        return own
    market = each_year[year]
    # Both levels are at year-0 prices, and the accounts will index this one as of its own year.
    growth = 1 + project.finance.inflation if project.prices.terms == "nominal" else 1
    return own._replace(
        profiles=market.profiles,
        level=market.level * growth,
        generation_tax=market.generation_tax,
        afrr_level=_afrr_level(project, year + 1) * growth if own.health else 0.0,
    )


def market_prices(project: Project, conditions: Conditions, base: Array) -> Array:
    """One of the profiles' prices, at year-0 prices and at the year's level."""
    return base if conditions.level == 1 else base * conditions.level


def day_before(profiles: Profiles, prices: Array) -> Array:
    """The first day has none, and expects a flat price."""
    return np.concatenate([np.full(profiles.timeline.steps_a_day, prices[0]), prices])[: len(prices)]


def years_in(profiles: Profiles) -> float:
    days = profiles.timeline.steps * profiles.timeline.step_h / 24
    return 1 if 365 <= days <= 366 else days / 365
