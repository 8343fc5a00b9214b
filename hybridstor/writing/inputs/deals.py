"""Two financed projects in Spain that start in 2027. Every value has a source, or is marked as illustrative."""

import math
from collections.abc import Mapping

from hybridstor.language import Message, Text, joined, msg
from hybridstor.model.project.declare import Value
from hybridstor.writing.inputs.presets import ILLUSTRATIVE, PRESETS, Template

Values = dict[str, Value]
CostLines = Mapping[Message, Mapping[str, float | str]]  # each line's terms, by its name

# In euros of 2026. The years between are interpolated.
_CURVE_YEARS = (2027.0, 2030.0, 2035.0, 2040.0, 2056.0)
_BASELOAD = {"Base": (60, 57, 56, 56, 56), "Low": (52, 46, 44, 44, 44), "High": (68, 68, 68, 68, 68)}
_PV_CAPTURE = {"Base": (29, 29, 32, 34, 35), "Low": (23, 21, 23, 24, 25), "High": (35, 37, 41, 43, 44)}
_SPREAD = {"Base": (96, 92, 86, 82, 80), "Low": (84, 74, 66, 62, 60), "High": (108, 110, 106, 102, 100)}
_RESERVE_LEVEL = {"Low": 0.0, "High": 1.5}

_MARKET: Values = {
    "curve.money_year": 2026,
    "afrr.up_price_per_mw_h": 32.34,
    "afrr.down_price_per_mw_h": 20.42,
    "afrr.max_share": 0.3,
    "afrr.hold_h": 0.5,
    "afrr.activation": 0.09,
    "afrr.level_by_year": (0.7, 0.4, 0.0),
}
_BATTERY: Values = {
    "site.transformer_efficiency": 0.99,
    "battery.duration_h": 4.0,
    "battery.charge_efficiency": 0.94,
    "battery.discharge_efficiency": 0.94,
    "battery.floor_fraction": 0.05,
    "battery.availability": 0.97,
    "battery.wear_cost_per_mwh": 8.0,
    "battery.grid_charging": True,
    "battery.capex_per_kw": 100.0,
    "battery.capex_per_kwh": 125.0,
    "battery.opex_per_kwh_year": 2.5,
    "battery.life_years": 20,
    "battery.decommissioning_per_kw": 10.0,
    "battery.calendar_fade_per_year": 0.008,
    "battery.fade_per_1000_cycles": 0.02,
    "battery.max_cycles_per_year": 730.0,
}
_MONEY: Values = {
    "finance.discount_rate": 0.07,
    "finance.inflation": 0.02,
    "finance.operation_start": "2027-01-01",
    "finance.periods_per_year": 2,
    "finance.receivable_days": 15.0,
    "finance.payable_days": 15.0,
    "floor.price_per_kw_year": 75.0,
    "floor.upside_share": 0.8,
    "debt.interest_rate": 0.05,
    "debt.contracted_dscr": 1.3,
    "debt.merchant_dscr": 2.0,
    "debt.sizing_scenario": "Low",
    "debt.max_gearing": 0.7,
    "debt.fee_fraction": 0.02,
    "debt.commitment_fee": 0.007,
    "debt.construction_months": 12.0,
    "debt.reserve_months": 6.0,
    "debt.lock_up_dscr": 1.1,
    "debt.default_dscr": 1.05,
}
# A year with reserve is slow to dispatch, so each study starts small.
_STUDIES: Values = {
    "size.first_key": "battery.power_mw",
    "size.second_key": "battery.duration_h",
    "size.second_values": (2.0, 4.0, 6.0),
    "risk.paths": 30,
}

_GRID, _DEVELOPMENT = msg("Grid connection"), msg("Development and permits")
_LAND, _MANAGEMENT = msg("Land lease"), msg("Asset management")
_CAPEX_LINES: CostLines = {
    msg("Tax on works (ICIO)"): {"capex_share": 0.02},
    msg("Contingency"): {"capex_share": 0.03},
}
_OPEX_LINES: CostLines = {
    msg("Insurance"): {"capex_share": 0.004},
    msg("Local taxes"): {"capex_share": 0.003},
    msg("Optimiser's fee"): {"asset": "battery", "revenue_share": 0.04},
    msg("Forecast error"): {"asset": "battery", "revenue_share": 0.06},
}

_SOURCES: dict[str, Text] = {
    **dict.fromkeys(
        ("afrr.up_price_per_mw_h", "afrr.down_price_per_mw_h"), msg("Spain's mean of 2025, from a secondary source.")
    ),
    "afrr.activation": msg("About Spain's mean, from a secondary source."),
    "afrr.max_share": joined([ILLUSTRATIVE, msg("Spain buys about half of what is offered.")]),
    "afrr.level_by_year": joined(
        [ILLUSTRATIVE, msg("To be prudent, nothing is counted after 2028: batteries may fill this small market.")]
    ),
    "curve.baseload_per_mwh": joined([ILLUSTRATIVE, msg("It is no forecast. OMIE's prices of 2025 give 65.")]),
    "curve.pv_capture_per_mwh": joined([ILLUSTRATIVE, msg("OMIE's prices of 2025 give 32 for a plant in Almería.")]),
    "curve.spread_per_mwh": joined([ILLUSTRATIVE, msg("OMIE's prices of 1 January to 8 July 2026 give about 96.")]),
    "battery.capex_per_kwh": joined(
        [
            ILLUSTRATIVE,
            msg("Batteries granted Spanish aid in 2024 cost from 170 EUR/kWh in all (pv magazine, 2024-10-01)."),
        ]
    ),
    "finance.discount_rate": joined([ILLUSTRATIVE, msg("It is nominal and after tax.")]),
}
_ASSUMED = msg(
    "Income from reserve ends after 2028, and Low has none. That is a prudent and illustrative assumption, and no "
    "forecast: change it in afrr.level_by_year, on Site. The price curve is an illustration too. Dispatch knows all "
    "prices, so a cost line takes 6% of the battery's income for forecast error."
)
_LEFT_OUT = msg(
    "intraday trading, capacity payments, grants, curtailment by the grid, VAT and new cells. Shareholders take all "
    "spare cash, even beyond the profit, so retained earnings turn negative."
)
_MAIN_INPUTS = (
    "battery.power_mw",
    "battery.duration_h",
    "battery.capex_per_kwh",
    "curve.baseload_per_mwh",
    "afrr.max_share",
    "debt.tenor_years",
    "debt.interest_rate",
    "finance.discount_rate",
    "workbook.scenario",
)


def _curve(scenario: str, *, with_pv: bool) -> Values:
    columns = {"baseload": _BASELOAD, "spread": _SPREAD} | ({"pv_capture": _PV_CAPTURE} if with_pv else {})
    prices: Values = {f"curve.{name}_per_mwh": tuple(map(float, rows[scenario])) for name, rows in columns.items()}
    return {"curve.year": _CURVE_YEARS} | prices


def _cost_columns(prefix: str, lines: CostLines, usual_asset: str) -> Values:
    """All but the names, which are said in the workbook's language."""
    terms = dict.fromkeys(term for line in lines.values() for term in line if term != "asset")
    columns: Values = {f"{prefix}.asset": tuple(str(line.get("asset", usual_asset)) for line in lines.values())}
    return columns | {
        f"{prefix}.{term}": tuple(float(line.get(term, math.nan)) for line in lines.values()) for term in terms
    }


def _deal(own: Template, capex: CostLines, opex: CostLines) -> Template:
    """What is the deal's own, with all that the two have in common."""
    with_pv, spain = "pv.capacity_mw" in own.values, PRESETS["spain"]
    tables = {"capex": {**capex, **_CAPEX_LINES}, "opex": {**opex, **_OPEX_LINES}}
    assumed = _MARKET | _curve("Base", with_pv=with_pv) | _BATTERY | _MONEY | own.values
    for prefix, lines in tables.items():
        assumed |= _cost_columns(prefix, lines, usual_asset="site" if with_pv else "battery")
    return own._replace(
        assumes=_ASSUMED,
        leaves_out=_LEFT_OUT,
        main_inputs=(*own.main_inputs, *_MAIN_INPUTS),
        values=assumed | _STUDIES | spain.values,
        sources={key: _SOURCES.get(key, ILLUSTRATIVE) for key in assumed} | dict(spain.sources),
        scenarios={
            name: _curve(name, with_pv=with_pv) | {"afrr.level": level} for name, level in _RESERVE_LEVEL.items()
        },
        line_names={f"{prefix}.name": tuple(lines) for prefix, lines in tables.items()},
        is_quarter_hourly=True,
    )


DEALS = {
    "financed_battery": _deal(
        Template(
            msg("Financed battery in Spain"),
            {
                "site.export_limit_mw": 50.0,
                "site.import_limit_mw": 50.0,
                "battery.power_mw": 50.0,
                "floor.years": 12,
                "debt.max_gearing": 0.4,  # the floor alone must serve the loan in a bad half-year
                "debt.tenor_years": 12,
                "irr_table.powers_mw": (40.0, 50.0),
                "irr_table.durations_h": (2.0, 4.0, 6.0),
                "size.first_values": (40.0, 50.0, 60.0),
            },
            about=msg(
                "A battery of 50 MW and 4 hours that trades from 2027 in the day-ahead market and in secondary "
                "reserve, with a revenue floor for 12 years. Its loan is repaid half-yearly, and sized on the Low "
                "scenario."
            ),
            main_inputs=("floor.price_per_kw_year",),
        ),
        capex={_GRID: {"cost": 3e6}, _DEVELOPMENT: {"cost": 2e6}},
        opex={_LAND: {"cost_per_year": 30e3}, _MANAGEMENT: {"cost_per_year": 100e3}},
    ),
    "financed_pv_battery": _deal(
        Template(
            msg("Financed PV plant with a battery in Spain"),
            {
                "site.export_limit_mw": 80.0,
                "site.import_limit_mw": 40.0,
                "pv.capacity_mw": 100.0,
                "pv.capex_per_kw": 470.0,
                "pv.opex_per_kw_year": 8.0,
                "pv.life_years": 30,
                "pv.availability": 0.99,
                "pv.degradation_per_year": 0.004,
                "pv.decommissioning_per_kw": 10.0,
                "battery.power_mw": 60.0,
                "floor.years": 15,
                "ppa.share": 0.8,
                "ppa.price_per_mwh": 38.0,
                "ppa.years": 15,
                "ppa.unpaid_prices": "negative",
                "guarantees.price_per_mwh": 0.5,
                "debt.tenor_years": 15,
                "irr_table.powers_mw": (60.0,),
                "irr_table.durations_h": (2.0, 4.0),
                "size.first_values": (60.0, 80.0, 100.0),
            },
            about=msg(
                "100 MW of PV and a battery of 60 MW and 4 hours on one connection, from 2027. A PPA takes 80% of "
                "the PV output for 15 years, and the battery has a revenue floor. The loan is repaid half-yearly, "
                "and sized on the Low scenario. The battery runs for 20 years, and the PV plant for 30."
            ),
            main_inputs=("pv.capacity_mw", "pv.capex_per_kw", "ppa.price_per_mwh"),
        ),
        capex={_GRID: {"cost": 4e6}, _DEVELOPMENT: {"cost": 3e6}},
        opex={
            _LAND: {"asset": "pv", "cost_per_kw_year": 2.5},
            _MANAGEMENT: {"cost_per_year": 150e3},
            msg("Route to market and imbalance"): {"cost_per_mwh": 1.0},
        },
    ),
}
