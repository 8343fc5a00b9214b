"""The inputs of a hydrogen store's three parts. It is there only if all three are."""

from dataclasses import dataclass
from typing import Any

from hybridstor.language import Message
from hybridstor.model.project.declare import declare, declare_fraction, declare_money
from hybridstor.model.project.inputs.asset import KW_PER_MW, O_AND_M, Asset, Rated

KWH_PER_KG = 33.0
_KG_PER_MOL, _LITRE_ATM_PER_MOL_K, _KELVIN = 0.002016, 0.082, 298.0


def _life() -> Any:
    return declare("Life", "years", "Years of operation. It may have a fraction.", 25.0, low=1, high=100)


@dataclass(frozen=True)
class Converter(Rated):
    capacity_mw: float = declare("Power", "MW", "On its electric side.", 0.0, when_empty="no hydrogen")
    life_years: float = _life()
    efficiency: float = declare_fraction("Efficiency", "With hydrogen at 33 kWh/kg.", 1.0, low=0.01)
    min_load: float = declare_fraction("Minimum load", "It is off below this share of its power.", 0.0)


@dataclass(frozen=True)
class _Vessel:
    energy_mwh: float = declare(
        Message("Capacity", context="of a tank"),
        "MWh",
        "Of hydrogen, at 33 kWh/kg. It starts empty.",
        0.0,
        when_empty="no hydrogen",
    )
    pressure_atm: float = declare(
        "Pressure", "atm", "For its volume, as an ideal gas at 298 K.", 1.0, low=0.1, high=1000, money_only=True
    )
    capex_per_kwh: float = declare_money("CAPEX", "EUR/kWh", "At year-0 prices.")
    opex_per_kwh_year: float = declare_money(O_AND_M, "EUR/kWh-year", "At year-0 prices.")


@dataclass(frozen=True)
class Tank(Asset, _Vessel):
    life_years: float = _life()
    decommissioning_per_kwh: float = declare_money(
        "Decommissioning", "EUR/kWh", "Paid in its last year, at year-0 prices."
    )

    size_unit = "kwh"

    @property
    def size(self) -> float:
        return self.energy_mwh * KW_PER_MW

    def litres(self, kg: float) -> float:
        return kg / _KG_PER_MOL * _LITRE_ATM_PER_MOL_K * _KELVIN / self.pressure_atm
