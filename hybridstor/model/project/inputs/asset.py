"""What every asset has: a life, and costs at its start and end."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from hybridstor.language import Message, msg
from hybridstor.model.project.declare import declare, fraction, money, number, years
from hybridstor.model.project.relevance import idle_if

KW_PER_MW = 1000.0
O_AND_M = Message("O&M", context="an input")


_NO_CAPEX = idle_if(lambda _, asset: not asset.has_capex, msg("The asset has no CAPEX."))
_NEVER_REPLACED = idle_if(
    lambda project, asset: asset.build_year + asset.life_years >= project.horizon_years,
    msg("The project ends no later than the asset's life. To have it replaced, state a longer finance.project_years."),
)


def declare_life(usual_years: int) -> Any:
    return declare(years("Life", usual_years), "Years of operation.")


@dataclass(frozen=True)
class Asset:
    life_years: float = declare_life(25)
    build_year: int = declare(
        years("Build year", 0, low=0), "It is paid for in this project year, and runs from the next."
    )
    availability: float = declare(
        fraction("Availability", 1.0, low=0.01), "The share of it that is in service, in every step."
    )
    grant_fraction: float = declare(
        fraction("Grant", 0.0, money_only=True), "The share of its first CAPEX that is granted.", _NO_CAPEX
    )
    replacement_fraction: float | None = declare(
        fraction("Cost of replacing it", high=2.0, when_empty="not replaced"),
        "As a share of its CAPEX. If stated, it is replaced at the end of each life until the project ends.",
        _NEVER_REPLACED,
    )
    salvage_fraction: float = declare(
        fraction("Salvage", 0.0, money_only=True), "The share of its CAPEX recovered in its last year.", _NO_CAPEX
    )

    size_unit: ClassVar[str] = "kw"

    @property
    def size(self) -> float:
        """In `size_unit`, which its unit costs are per. 0 if it is absent."""
        raise NotImplementedError

    @cached_property
    def is_present(self) -> bool:
        return self.size > 0

    @property
    def has_capex(self) -> bool:
        return any(getattr(self, f"capex_per_{unit}", 0) for unit in ("kw", "kwh"))

    def has_life_left(self, last_year: int) -> bool:
        """Whether it stops part of the way through a life, in a project that ends then."""
        years_run = last_year - self.build_year
        if self.replacement_fraction is None:
            years_run = min(years_run, int(self.life_years))
        return years_run % self.life_years > 0

    def age(self, year: int) -> int | None:
        """The years that it has run before this project year, or None if it does not run in it."""
        age = year - self.build_year - 1
        if not self.is_present or age < 0 or (age + 1 > self.life_years and self.replacement_fraction is None):
            return None
        return int(age % self.life_years)


def declare_decommissioning() -> Any:
    return declare(money("Decommissioning", "EUR/kW"), "Paid in its last year, at year-0 prices.")


@dataclass(frozen=True)
class _Power:
    capacity_mw: float = declare(number("Capacity", "MW", 0.0, when_empty="none"), "Rated or peak power.")
    capex_per_kw: float = declare(money("CAPEX", "EUR/kW"), "At year-0 prices.")
    opex_per_kw_year: float = declare(money(O_AND_M, "EUR/kW-year"), "At year-0 prices.")


@dataclass(frozen=True)
class Rated(Asset, _Power):
    """An asset whose size is a power."""

    decommissioning_per_kw: float = declare_decommissioning()

    @property
    def size_mw(self) -> float:
        return self.capacity_mw

    @property
    def size(self) -> float:
        return self.size_mw * KW_PER_MW
