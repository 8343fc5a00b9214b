"""The inputs of prices over the years, and of contracts."""

from dataclasses import dataclass
from typing import Any

from hybridstor.model.project.declare import (
    Kind,
    declare,
    declare_choice,
    declare_flag,
    declare_fraction,
    declare_money,
    declare_years,
)


def _term() -> Any:
    return declare_years("Term", "From the first year that its assets run.", when_empty="the project's length")


def _indexed() -> Any:
    return declare_flag("Follows inflation", "No: the price stays fixed in the money of each year.", False)


@dataclass(frozen=True)
class Prices:
    terms: str = declare_choice(
        "The prices are",
        "real: at year-0 prices, so inflation is added. nominal: in the money of each year already.",
        "real",
        "nominal",
    )
    level: float = declare_fraction(
        "Price level", "Scales every price of every year, for a sensitivity.", 1.0, high=10.0
    )
    level_by_year: tuple[float, ...] | None = declare(
        "Level index by year",
        "%",
        "Scales each day's mean price, from year 1. The last repeats.",
        kind=Kind.COLUMN,
        high=10.0,
    )
    spread_by_year: tuple[float, ...] | None = declare(
        "Spread index by year",
        "%",
        "Scales each price's distance from its day's mean. If empty, the level index does.",
        kind=Kind.COLUMN,
        high=10.0,
    )


@dataclass(frozen=True)
class Ppa:
    share: float = declare_fraction(
        "Share sold as produced", "Of the PV and wind generation that is not curtailed.", 0.0
    )
    baseload_mw: float = declare_money("Baseload sold", "MW", "In every hour, whatever the site produces.")
    price_per_mwh: float = declare(
        "Price", "EUR/MWh", "The difference from the market price is settled.", 0.0, high=1e4
    )
    years: int | None = _term()
    indexed: bool = _indexed()


@dataclass(frozen=True)
class Guarantees:
    price_per_mwh: float = declare(
        "Price", "EUR/MWh", "On PV and wind generation that is not curtailed, at year-0 prices.", 0.0, high=1e4
    )


@dataclass(frozen=True)
class Tolling:
    price_per_kw_year: float = declare_money(
        "Fee", "EUR/kW-year", "Received for the battery, in place of what it earns in the market."
    )
    years: int | None = _term()
    indexed: bool = _indexed()


@dataclass(frozen=True)
class Floor:
    price_per_kw_year: float = declare_money("Floor", "EUR/kW-year", "The least that the battery receives for trading.")
    upside_share: float = declare_fraction(
        "Share of the upside", "What the project keeps of earnings above the floor.", 1.0, money_only=True
    )
    years: int | None = _term()
    indexed: bool = _indexed()


@dataclass(frozen=True)
class Capacity:
    price_per_kw_year: float = declare_money(
        "Payment", "EUR/kW-year", "For the battery's firm power. It does not follow inflation."
    )
    firm_fraction: float = declare_fraction("Firm share", "Of the battery's power.", 1.0, money_only=True)
    years: int | None = _term()
