"""What every study returns, and the names of the figures and columns in it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from hybridstor.model.arrays import Array


class Quantity(NamedTuple):
    label: str
    unit: str
    help: str


FIGURES = {
    "irr": Quantity("IRR (TIR)", "%", "Of the whole project, before tax and debt."),
    "npv": Quantity("NPV (VAN)", "EUR", "At the discount rate. Year 0 is not discounted."),
    "payback_years": Quantity("Payback", "years", "Until undiscounted cumulative cash stops being negative."),
    "lcoe": Quantity("LCOE", "EUR/MWh", "CAPEX, O&M, tolls and purchases over exported energy, all discounted."),
    "capex": Quantity("CAPEX", "EUR", "Of all the assets."),
    "wacc": Quantity("WACC", "%", "Only where a cost of equity is stated."),
    "storage_irr": Quantity("Storage IRR", "%", "Of what the battery adds to the same site without it."),
    "storage_npv": Quantity("Storage NPV", "EUR", "Of what the battery adds to the same site without it."),
    "revenue": Quantity("Revenue", "EUR", "Sales less tolls and purchases, at year-0 prices."),
    "storage_revenue": Quantity("Storage revenue", "EUR", "The gain over the same site without storage."),
    "cycles": Quantity("Cycles", "", "Energy into and out of the store, over twice its usable capacity."),
}

DISPATCH_COLUMNS = {
    "price": Quantity("Price", "EUR/MWh", "The market price."),
    "generation_mw": Quantity("Generation", "MW", "Before curtailment."),
    "charge_mw": Quantity("Charge", "MW", "On the AC side."),
    "discharge_mw": Quantity("Discharge", "MW", "On the AC side."),
    "stored_mwh": Quantity("Stored", "MWh", "At the end of the step."),
    "export_mw": Quantity("Export", "MW", "To the grid."),
    "import_mw": Quantity("Import", "MW", "From the grid."),
    "curtailed_mw": Quantity("Curtailed", "MW", "Generation that is neither sold nor stored."),
    "revenue": Quantity("Revenue", "EUR", "The step's sales less tolls and purchases."),
}

CASH_FLOW_COLUMNS = {
    "year": Quantity("Year", "", "0 is the year of investment."),
    "export_mwh": Quantity("Energy exported", "MWh", "To the grid."),
    "import_mwh": Quantity("Energy imported", "MWh", "From the grid."),
    "sales": Quantity("Sales", "EUR", "Exports at the market price."),
    "tolls": Quantity("Tolls", "EUR", "The injection toll on exports."),
    "purchases": Quantity("Purchases", "EUR", "Imports at the market price."),
    "revenue": Quantity("Revenue", "EUR", "Sales less tolls and purchases."),
    "opex": Quantity("O&M", "EUR", "Of the assets that run that year."),
    "capex": Quantity("CAPEX", "EUR", "Of the assets built that year."),
    "project_cash_flow": Quantity("Project cash flow", "EUR", "Revenue less O&M and CAPEX."),
    "storage_cash_flow": Quantity("Storage cash flow", "EUR", "The project's, less that of the site without storage."),
}


@dataclass(frozen=True, eq=False)
class Results:
    """A study's `figures`, `tables` and `warnings`. An undefined figure is None, and a warning says why.

    The other attributes are internal: `workings` holds what a results workbook shows beyond the tables, and
    `remarks` holds those of the warnings that are about one figure.
    """

    figures: dict[str, float | None]
    tables: dict[str, pd.DataFrame] = field(repr=False)
    warnings: list[str]
    workings: Mapping[str, Array] = field(default_factory=dict, repr=False)
    remarks: Mapping[str, str] = field(default_factory=dict, repr=False)
    varied: tuple[str, ...] = field(default=(), repr=False)
