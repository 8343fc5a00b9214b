"""The input table. Validation, templates, cell help, messages and the reference page all come from here."""

import re
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

from hybridstor.language import Message, msg
from hybridstor.model.project.declare import Input, Value
from hybridstor.model.project.inputs import (
    demand,
    firm,
    generators,
    hydrogen,
    money,
    revenues,
    risk,
    site,
    storage,
    studies,
)


@dataclass(frozen=True)
class Group:
    """The inputs that share a key's prefix, and where a workbook shows them."""

    fields: type
    title: Message
    sheet: str


GROUPS = {
    "site": Group(site.Site, msg("Site and grid connection"), "Site"),
    "market": Group(site.Market, msg("Market"), "Site"),
    "prices": Group(revenues.Prices, msg("Prices over the years"), "Site"),
    "load": Group(demand.Load, msg("Demand"), "Site"),
    "ev": Group(demand.Ev, msg("Charging station"), "Site"),
    "tariff": Group(demand.Tariff, msg("Buying from the grid"), "Site"),
    "data": Group(site.Data, msg("Series"), "Site"),
    "dispatch": Group(site.Dispatch, msg("Dispatch"), "Site"),
    "workbook": Group(site.Workbook, msg("Workbook"), "Site"),
    "pv": Group(generators.Pv, msg("PV plant"), "Components"),
    "battery": Group(storage.Battery, msg("Battery"), "Components"),
    "wind": Group(generators.Wind, msg("Wind farm"), "Components"),
    "electrolyser": Group(hydrogen.Converter, msg("Electrolyser"), "Components"),
    "tank": Group(hydrogen.Tank, msg("Hydrogen tank"), "Components"),
    "fuel_cell": Group(hydrogen.Converter, msg("Fuel cell"), "Components"),
    "finance": Group(money.Finance, msg("Valuation"), "Finance"),
    "wacc": Group(money.Wacc, msg("Weighted average cost of capital (WACC)"), "Finance"),
    "ppa": Group(revenues.Ppa, msg("Power purchase agreement (PPA)"), "Finance"),
    "guarantees": Group(revenues.Guarantees, msg("Guarantees of origin"), "Finance"),
    "tolling": Group(revenues.Tolling, msg("Tolling agreement"), "Finance"),
    "floor": Group(revenues.Floor, msg("Revenue floor"), "Finance"),
    "capacity": Group(revenues.Capacity, msg("Capacity payment"), "Finance"),
    "tax": Group(money.Tax, msg("Tax"), "Finance"),
    "debt": Group(money.Debt, msg("Debt"), "Finance"),
    "irr_table": Group(studies.IrrTable, msg("IRR table of battery sizes"), "Finance"),
    "size": Group(studies.Size, msg("Sizing"), "Finance"),
    "sensitivity": Group(studies.Sensitivity, msg("Sensitivities"), "Finance"),
    "risk": Group(risk.Risk, msg("Risk"), "Finance"),
    "firm": Group(firm.Firm, msg("Storage for a stated confidence"), "Finance"),
}
# Each asset's prefix, and its name in a label.
ASSETS = {
    "pv": msg("PV"),
    "wind": msg("Wind"),
    "battery": msg("Battery"),
    "electrolyser": msg("Electrolyser"),
    "tank": msg("Tank"),
    "fuel_cell": msg("Fuel cell"),
}
HYDROGEN = ("electrolyser", "tank", "fuel_cell")
STORAGE = ("battery", *HYDROGEN)

INPUTS: dict[str, Input] = {
    f"{prefix}.{field.name}": field.metadata["input"]
    for prefix, group in GROUPS.items()
    for field in fields(group.fields)
}
INPUT_SHEETS = tuple(dict.fromkeys(group.sheet for group in GROUPS.values()))

# Two ways to state one thing: setting either replaces the other.
ALTERNATIVES = {"battery.duration_h": "battery.energy_mwh", "wind.capacity_mw": "wind.turbines"}
ALTERNATIVES |= {second: first for first, second in ALTERNATIVES.items()}


def keys_of(prefix: str) -> list[str]:
    return [key for key in INPUTS if key.startswith(prefix + ".")]


class KiloKey(NamedTuple):
    """A key's other spelling, in kW or kWh. `factor` turns its values into those of `key`."""

    key: str
    declared: Input
    factor: float


def _in_kilo(key: str) -> tuple[str, KiloKey]:
    declared, factor = INPUTS[key], 1000 if "_per_mwh" in key else 0.001
    other = replace(
        declared, unit=declared.unit.replace("MW", "kW"), low=declared.low / factor, high=declared.high / factor
    )
    return re.sub(r"_mw(h?)$", r"_kw\1", key), KiloKey(key, other, factor)


KILO_KEYS = dict(_in_kilo(key) for key in INPUTS if key.endswith(("_mw", "_mwh")))


def times(value: Value, factor: float) -> Value:
    """Scaled by a power of ten, without the stray digits that binary would leave."""
    if factor == 1:
        return value
    if isinstance(value, tuple):
        return tuple(float(f"{number * factor:.15g}") for number in value)
    return float(f"{value * factor:.15g}") if isinstance(value, float) else value
