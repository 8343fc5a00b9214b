"""The inputs of a hydrogen store's three parts. It is there only if all three are."""

from dataclasses import dataclass
from typing import Any

from hybridstor.language import Message
from hybridstor.model.project.declare import declare, fraction, money, number
from hybridstor.model.project.inputs import lacking
from hybridstor.model.project.inputs.asset import KW_PER_MW, O_AND_M, Asset, Rated
from hybridstor.model.project.relevance import only_with

KWH_PER_KG = 33.0
_KG_PER_MOL, _LITRE_ATM_PER_MOL_K, _KELVIN = 0.002016, 0.082, 298.0


def _life() -> Any:
    return declare(number("Life", "years", 25.0, low=1, high=100), "Years of operation. It may have a fraction.")


@dataclass(frozen=True)
class Converter(Rated):
    capacity_mw: float = declare(
        number("Power", "MW", 0.0, when_empty="no hydrogen"), "On its electric side.", lacking.HALF_OF_HYDROGEN
    )
    life_years: float = _life()
    efficiency: float = declare(fraction("Efficiency", 1.0, low=0.01), "With hydrogen at 33 kWh/kg.")
    min_load: float = declare(
        fraction("Minimum load", 0.0),
        "It is off below this share of its power.",
        only_with("battery.strategy", "time_of_use", "self_consumption"),
    )


@dataclass(frozen=True)
class _Vessel:
    energy_mwh: float = declare(
        number(Message("Capacity", context="of a tank"), "MWh", 0.0, when_empty="no hydrogen"),
        "Of hydrogen, at 33 kWh/kg. It starts empty.",
    )
    pressure_atm: float = declare(
        number("Pressure", "atm", 1.0, low=0.1, high=1000, money_only=True), "For its volume, as an ideal gas at 298 K."
    )
    capex_per_kwh: float = declare(money("CAPEX", "EUR/kWh"), "At year-0 prices.")
    opex_per_kwh_year: float = declare(money(O_AND_M, "EUR/kWh-year"), "At year-0 prices.")


@dataclass(frozen=True)
class Tank(Asset, _Vessel):
    life_years: float = _life()
    decommissioning_per_kwh: float = declare(
        money("Decommissioning", "EUR/kWh"), "Paid in its last year, at year-0 prices."
    )

    size_unit = "kwh"

    @property
    def size(self) -> float:
        return self.energy_mwh * KW_PER_MW

    def litres(self, kg: float) -> float:
        return kg / _KG_PER_MOL * _LITRE_ATM_PER_MOL_K * _KELVIN / self.pressure_atm
