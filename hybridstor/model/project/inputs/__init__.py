"""The input table. Validation, templates, cell help, messages and the reference page all come from here."""

from dataclasses import dataclass, fields

from hybridstor.model.project.declare import Input
from hybridstor.model.project.inputs import generators, money, revenues, site, storage, studies


@dataclass(frozen=True)
class Group:
    """The inputs that share a key's prefix, and where a workbook shows them."""

    fields: type
    title: str
    sheet: str


GROUPS = {
    "site": Group(site.Site, "Site and grid connection", "Site"),
    "market": Group(site.Market, "Market", "Site"),
    "prices": Group(revenues.Prices, "Prices over the years", "Site"),
    "data": Group(site.Data, "Series", "Site"),
    "dispatch": Group(site.Dispatch, "Dispatch", "Site"),
    "workbook": Group(site.Workbook, "Workbook", "Site"),
    "pv": Group(generators.Pv, "PV plant", "Components"),
    "battery": Group(storage.Battery, "Battery", "Components"),
    "wind": Group(generators.Wind, "Wind farm", "Components"),
    "finance": Group(money.Finance, "Valuation", "Finance"),
    "wacc": Group(money.Wacc, "Weighted average cost of capital (WACC)", "Finance"),
    "ppa": Group(revenues.Ppa, "Power purchase agreement (PPA)", "Finance"),
    "guarantees": Group(revenues.Guarantees, "Guarantees of origin", "Finance"),
    "tolling": Group(revenues.Tolling, "Tolling agreement", "Finance"),
    "floor": Group(revenues.Floor, "Revenue floor", "Finance"),
    "capacity": Group(revenues.Capacity, "Capacity payment", "Finance"),
    "tax": Group(money.Tax, "Tax", "Finance"),
    "debt": Group(money.Debt, "Debt", "Finance"),
    "irr_table": Group(studies.IrrTable, "IRR table of battery sizes", "Finance"),
    "size": Group(studies.Size, "Sizing", "Finance"),
    "sensitivity": Group(studies.Sensitivity, "Sensitivities", "Finance"),
}
ASSETS = {"pv": "PV", "wind": "Wind", "battery": "Battery"}  # each one's prefix, and its name in a label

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
