"""The inputs of a site that consumes: its demand, and the tariff at which it buys."""

from dataclasses import dataclass
from typing import Any

from hybridstor.language import msg
from hybridstor.model.project.declare import choice, column, declare, flag, fraction, number, numbers, whole
from hybridstor.model.project.inputs import lacking
from hybridstor.model.project.relevance import idle_if, needs, needs_series, only_with

# Raya (2022): a 50 kW charger, in steps of ten minutes.
_CHARGE_KW = (39.291, 39.382, 39.5, 39.641, 39.805, 40.038, 32.463, 18.874, 10.978, 9.855, 6.067, 5.642, 2.209)
TARIFF_PERIODS = {"market": (1, 1), "2.0td": (3, 2), "3.0td": (6, 6), "6.1td": (6, 6)}  # of energy, and of power


def _buys_no_energy(project: Any, tariff: "Tariff") -> bool:
    """Storage never values an export above the tariff, so a tariff with no market price steers it all the same."""
    steers_storage = project.has_storage and not tariff.add_market_price
    return not (lacking.may_import(project) or steers_storage)


def _buys_no_power(project: Any, tariff: "Tariff") -> bool:
    """Contracted power is paid for, used or not."""
    return not (lacking.may_import(project) or (tariff.contracted_mw and tariff.power_price_per_kw_year))


_NO_ENERGY_BOUGHT = idle_if(_buys_no_energy, lacking.NEVER_BUYS)
_NO_POWER_BOUGHT = idle_if(_buys_no_power, lacking.NEVER_BUYS)


def _arrivals(label: str, when_empty: str) -> Any:
    return declare(column(f"Arrivals: {label}", "cars/h", high=1e4, when_empty=when_empty), "24 values, from 00:00.")


@dataclass(frozen=True)
class Load:
    household_mwh: float = declare(
        number("Household demand a year", "MWh", 0.0, when_empty="none"),
        "With no load series, it is spread by the mean day of REE's 2.0TD profile.",
        idle_if(
            lambda project, _: "load" in project.series,
            msg("The load series is used in place of the household's demand."),
        ),
    )
    scale: float = declare(fraction("Scale of the load series", 1.0, high=1e6), "Multiplies it.", needs_series("load"))
    yearly_mwh: float | None = declare(
        number("Yearly demand", "MWh", high=1e9, when_empty="as in the series"),
        "The load series is scaled to it, as a profile needs.",
        needs_series("load"),
    )
    curtailment_penalty: bool = declare(
        flag("Penalise curtailment", False, money_only=True),
        "Yes: sizing by LCOE also counts curtailed energy, at the price of buying it. The cash flow never does.",
        lacking.NO_LOAD,
    )


@dataclass(frozen=True)
class Ev:
    chargers: int = declare(
        whole("Chargers", "", 0, high=1e4, when_empty="no station"),
        "Cars queue when all are busy. Their demand adds to any load series.",
    )
    arrivals: str = declare(
        choice("Arrivals are", "expected", "random"),
        "expected: spread evenly over each hour. random: drawn from a Poisson distribution.",
    )
    seed: int = declare(whole("Seed", "", 0, high=1e9), "Of random arrivals.", only_with("ev.arrivals", "random"))
    cars_per_day: float | None = declare(
        number("Cars a day", "", when_empty="as in the tables"), "The tables are scaled to this mean."
    )
    summer_months: tuple[float, ...] = declare(
        numbers("Summer months", "", (4.0, 5.0, 6.0, 7.0, 8.0, 9.0), low=1, high=12),
        "The rest are winter.",
        needs("ev.summer_weekday", "ev.summer_weekend"),
    )
    winter_weekday: tuple[float, ...] | None = _arrivals("winter weekday", "")
    winter_weekend: tuple[float, ...] | None = _arrivals("winter weekend", "as on weekdays")
    summer_weekday: tuple[float, ...] | None = _arrivals("summer weekday", "as in winter")
    summer_weekend: tuple[float, ...] | None = _arrivals("summer weekend", "as in winter")
    charge_kw: tuple[float, ...] = declare(
        column("Charging curve", "kW", _CHARGE_KW, high=5000, when_empty="Raya's (2022)"),
        "One car's power in each ten minutes. If empty, 54 kWh in 130 minutes.",
    )


@dataclass(frozen=True)
class Tariff:
    name: str = declare(
        choice("Tariff", *TARIFF_PERIODS),
        "market has one period. The others are the peninsula's (Circular 3/2020).",
        _NO_ENERGY_BOUGHT,
        needs("tariff.energy_price_per_mwh", "tariff.power_price_per_kw_year", "tariff.contracted_mw"),
    )
    add_market_price: bool = declare(
        flag("Pay the market price too", True),
        "No: the periods' prices and the adder are the whole price.",
        _NO_ENERGY_BOUGHT,
    )
    adder_per_mwh: float = declare(
        number("Adder", "EUR/MWh", 0.0, high=2000), "On all the energy bought.", _NO_ENERGY_BOUGHT
    )
    energy_price_per_mwh: tuple[float, ...] | None = declare(
        column("Energy price by period", "EUR/MWh", high=2000), "From P1.", _NO_ENERGY_BOUGHT
    )
    power_price_per_kw_year: tuple[float, ...] | None = declare(
        column("Power price by period", "EUR/kW-year", high=1e4), "From P1. 2.0TD has two.", _NO_POWER_BOUGHT
    )
    contracted_mw: tuple[float, ...] | None = declare(
        column("Contracted power by period", "MW"),
        "It limits imports. If empty, each period's highest import is paid for.",
        _NO_POWER_BOUGHT,
    )
