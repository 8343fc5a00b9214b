"""The inputs of a site that consumes: its demand, and the tariff at which it buys."""

from dataclasses import dataclass
from typing import Any

from hybridstor.model.project.declare import Kind, declare, declare_choice, declare_flag, declare_fraction

# Raya (2022): a 50 kW charger, in steps of ten minutes.
_CHARGE_KW = (39.291, 39.382, 39.5, 39.641, 39.805, 40.038, 32.463, 18.874, 10.978, 9.855, 6.067, 5.642, 2.209)
TARIFF_PERIODS = {"market": (1, 1), "2.0td": (3, 2), "3.0td": (6, 6), "6.1td": (6, 6)}  # of energy, and of power


def _arrivals(label: str, when_empty: str) -> Any:
    return declare(
        f"Arrivals: {label}", "cars/h", "24 values, from 00:00.", kind=Kind.COLUMN, high=1e4, when_empty=when_empty
    )


@dataclass(frozen=True)
class Load:
    household_mwh: float = declare(
        "Household demand a year",
        "MWh",
        "With no load series, it is spread by the mean day of REE's 2.0TD profile.",
        0.0,
        when_empty="none",
    )
    scale: float = declare_fraction("Scale of the load series", "Multiplies it.", 1.0, high=1e6)
    yearly_mwh: float | None = declare(
        "Yearly demand",
        "MWh",
        "The load series is scaled to it, as a profile needs.",
        high=1e9,
        when_empty="as in the series",
    )
    curtailment_penalty: bool = declare_flag(
        "Penalise curtailment",
        "Yes: sizing by LCOE also counts curtailed energy, at the price of buying it. The cash flow never does.",
        False,
        money_only=True,
    )


@dataclass(frozen=True)
class Ev:
    chargers: int = declare(
        "Chargers",
        "",
        "Cars queue when all are busy. Their demand adds to any load series.",
        0,
        kind=Kind.WHOLE,
        high=1e4,
        when_empty="no station",
    )
    arrivals: str = declare_choice(
        "Arrivals are",
        "expected: spread evenly over each hour. random: drawn from a Poisson distribution.",
        "expected",
        "random",
    )
    seed: int = declare("Seed", "", "Of random arrivals.", 0, kind=Kind.WHOLE, high=1e9)
    cars_per_day: float | None = declare(
        "Cars a day", "", "The tables are scaled to this mean.", when_empty="as in the tables"
    )
    summer_months: tuple[float, ...] = declare(
        "Summer months", "", "The rest are winter.", (4.0, 5.0, 6.0, 7.0, 8.0, 9.0), kind=Kind.NUMBERS, low=1, high=12
    )
    winter_weekday: tuple[float, ...] | None = _arrivals("winter weekday", "")
    winter_weekend: tuple[float, ...] | None = _arrivals("winter weekend", "as on weekdays")
    summer_weekday: tuple[float, ...] | None = _arrivals("summer weekday", "as in winter")
    summer_weekend: tuple[float, ...] | None = _arrivals("summer weekend", "as in winter")
    charge_kw: tuple[float, ...] = declare(
        "Charging curve",
        "kW",
        "One car's power in each ten minutes. If empty, 54 kWh in 130 minutes.",
        _CHARGE_KW,
        kind=Kind.COLUMN,
        high=5000,
        when_empty="Raya's (2022)",
    )


@dataclass(frozen=True)
class Tariff:
    name: str = declare_choice(
        "Tariff", "market has one period. The others are the peninsula's (Circular 3/2020).", *TARIFF_PERIODS
    )
    add_market_price: bool = declare_flag(
        "Pay the market price too", "No: the periods' prices and the adder are the whole price.", True
    )
    adder_per_mwh: float = declare("Adder", "EUR/MWh", "On all the energy bought.", 0.0, high=2000)
    energy_price_per_mwh: tuple[float, ...] | None = declare(
        "Energy price by period", "EUR/MWh", "From P1.", kind=Kind.COLUMN, high=2000
    )
    power_price_per_kw_year: tuple[float, ...] | None = declare(
        "Power price by period", "EUR/kW-year", "From P1. 2.0TD has two.", kind=Kind.COLUMN, high=1e4
    )
    contracted_mw: tuple[float, ...] | None = declare(
        "Contracted power by period",
        "MW",
        "It limits imports. If empty, each period's highest import is paid for.",
        kind=Kind.COLUMN,
    )
