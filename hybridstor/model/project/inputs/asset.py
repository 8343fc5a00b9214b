"""What every asset has: a life, and costs at its start and end."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from hybridstor.model.project.declare import (
    declare_fraction,
    declare_money,
    declare_years,
)

KW_PER_MW = 1000.0


def declare_life(years: int) -> Any:
    return declare_years("Life", "Vida útil", "Years of operation.", years)


@dataclass(frozen=True)
class Asset:
    life_years: int = declare_life(25)
    build_year: int = declare_years(
        "Build year", "Año de construcción", "It is paid for in this project year, and runs from the next.", 0, low=0
    )
    availability: float = declare_fraction(
        "Availability", "Disponibilidad", "The share of it that is in service, in every step.", 1.0, low=0.01
    )
    grant_fraction: float = declare_fraction(
        "Grant", "Subvención", "The share of its first CAPEX that is granted.", 0.0, money_only=True
    )
    replacement_fraction: float | None = declare_fraction(
        "Cost of replacing it",
        "Coste de reposición",
        "As a share of its CAPEX. If stated, it is replaced at the end of each life until the project ends.",
        high=2.0,
        when_empty="not replaced",
    )
    salvage_fraction: float = declare_fraction(
        "Salvage", "Valor residual", "The share of its CAPEX recovered in its last year.", 0.0, money_only=True
    )
    decommissioning_per_kw: float = declare_money(
        "Decommissioning", "Desmantelamiento", "EUR/kW", "Paid in its last year, at year-0 prices."
    )

    @property
    def size_mw(self) -> float:
        """0 if the asset is absent."""
        raise NotImplementedError

    @property
    def capex(self) -> float:
        raise NotImplementedError

    @property
    def opex_per_year(self) -> float:
        raise NotImplementedError

    @cached_property
    def is_present(self) -> bool:
        return self.size_mw > 0

    def age(self, year: int) -> int | None:
        """The years that it has run before this project year, or None if it does not run in it."""
        age = year - self.build_year - 1
        if not self.is_present or age < 0 or (age >= self.life_years and self.replacement_fraction is None):
            return None
        return age % self.life_years
