"""The name, label, unit and meaning of every figure and column."""

from typing import NamedTuple

from hybridstor.model.project.inputs import GROUPS, INPUTS


class Quantity(NamedTuple):
    label: str
    unit: str
    help: str


FIGURES = {
    "irr": Quantity("IRR (TIR)", "%", "Of the whole project, after the tax that it would pay with no debt."),
    "npv": Quantity("NPV (VAN)", "EUR", "Of the same flows, at the discount rate. Year 0 is not discounted."),
    "pre_tax_irr": Quantity("IRR before tax", "%", "Before corporate tax, after generation tax."),
    "payback_years": Quantity("Payback", "years", "Until undiscounted cumulative cash stops being negative."),
    "lcoe": Quantity("LCOE", "EUR/MWh", "Discounted costs over discounted exports or, with a load, the NPC over it."),
    "lcoe_with_penalty": Quantity(
        "LCOE with the penalty", "EUR/MWh", "Also counting what is curtailed. Only if asked for."
    ),
    "npc": Quantity("Net present cost", "EUR", "Of serving the load, less any sales. Only with a load."),
    "capex": Quantity("CAPEX", "EUR", "Of building every asset once, before grants."),
    "wacc": Quantity("WACC", "%", "Only where a cost of equity is stated."),
    "equity_irr": Quantity("Equity IRR", "%", "After tax and debt."),
    "debt": Quantity("Debt", "EUR", "The amount drawn."),
    "gearing": Quantity("Gearing", "%", "Debt over all that it helps to fund. Only with debt."),
    "min_dscr": Quantity("Lowest DSCR", "", "CFADS over debt service, in the worst year that has any."),
    "llcr": Quantity("LLCR", "", "CFADS over the tenor, discounted at the loan's rate, over the debt. Only with debt."),
    "storage_irr": Quantity("Storage IRR", "%", "Of what the battery adds to the same site, before corporate tax."),
    "storage_npv": Quantity("Storage NPV", "EUR", "Of what the battery adds to the same site, before corporate tax."),
    "lcos": Quantity(
        "LCOS", "EUR/MWh", "The battery's costs and its charging, over energy discharged, both discounted."
    ),
    "addition_irr": Quantity(
        "Addition's IRR", "%", "Of what assets built later add to the first, before corporate tax."
    ),
    "addition_npv": Quantity(
        "Addition's NPV", "EUR", "Of the same flows, discounted to year 0. Only if built in stages."
    ),
    "breakeven_ppa_price": Quantity("Break-even PPA price", "EUR/MWh", "Meets the target IRR. Only with both stated."),
    "breakeven_tolling_price": Quantity(
        "Break-even tolling fee", "EUR/kW-year", "Meets the target IRR. Only with both stated."
    ),
    "revenue": Quantity("Revenue", "EUR", "Market sales less tolls and purchases in the year shown, at year-0 prices."),
    "storage_revenue": Quantity("Storage revenue", "EUR", "The gain in that over the same site without storage."),
    "cycles": Quantity("Cycles", "", "Energy into and out of the store, over twice its usable capacity."),
    "foresight_share": Quantity(
        "Share of perfect foresight", "%", "Of the storage revenue. Only with less foresight, or a rule."
    ),
    "curtailed_mwh": Quantity("Curtailed", "MWh", "Generation that is neither sold nor stored."),
    "hours_at_limit": Quantity("Hours at the limit", "h", "With export at the export limit."),
    "equivalent_hours": Quantity("Equivalent hours", "h", "Energy exported, over the export limit. Only with a limit."),
    "pv_hours": Quantity(
        "PV equivalent hours", "h", "Output per MW, before availability, degradation and curtailment."
    ),
    "wind_hours": Quantity(
        "Wind equivalent hours", "h", "Output per MW, before availability, degradation and curtailment."
    ),
    "pv_capture_price": Quantity("PV capture price", "EUR/MWh", "The mean price, weighted by that output."),
    "wind_capture_price": Quantity("Wind capture price", "EUR/MWh", "The mean price, weighted by that output."),
    "load_mwh": Quantity("Demand", "MWh", "Only with a load."),
    "unmet_mwh": Quantity("Unmet demand", "MWh", "What the limit on imports left unserved."),
    "renewable_share": Quantity(
        "Renewable share", "%", "Of the demand, met by the site's own generation, at once or through storage."
    ),
    "ev_charges": Quantity("Charges", "count", "In a year. Only with a charging station."),
    "ev_mean_wait_min": Quantity("Mean wait", "minutes", "For a charger, over all cars."),
    "ev_longest_wait_min": Quantity("Longest wait", "minutes", "To the next ten."),
    "ev_peak_mw": Quantity("Station's peak", "MW", "Over ten minutes."),
    "tank_kg": Quantity("Tank", "kg", "Only with hydrogen."),
    "tank_litres": Quantity("Tank volume", "litres", "As an ideal gas at its pressure."),
    "hydrogen_peak_mwh": Quantity("Most hydrogen held", "MWh", "In the year shown."),
    "hydrogen_peak_kg": Quantity("Most hydrogen held, by mass", "kg", "At 33 kWh/kg."),
    "hydrogen_peak_litres": Quantity("Most hydrogen held, by volume", "litres", "At the tank's pressure."),
}

SPANISH_FIGURES = {"tir": "irr", "van": "npv"}
OPERATION = tuple(FIGURES)[tuple(FIGURES).index("revenue") :]  # those of one year's dispatch
# The risk study gives each statistic of each measure, under a name such as npv_p90.
MEASURES = ("revenue", "irr", "npv", "equity_irr", "storage_irr", "min_dscr")
STATISTICS = {
    "mean": Quantity("Mean", "", "Over the paths."),
    "median": Quantity("Median", "", "The same as P50."),
    "min": Quantity("Lowest", "", "The worst path."),
    "max": Quantity("Highest", "", "The best path."),
    **{
        f"p{share}": Quantity(f"P{share}", "", f"The value exceeded {share}% of the time.")
        for share in (50, 75, 90, 95)
    },
    "margin_at_risk": Quantity("Margin at risk", "", "The median less P95."),
    "margin_ratio": Quantity("Margin over the mean", "%", "The margin at risk, over the size of the mean."),
    "cvar": Quantity("Conditional value at risk", "", "The mean of the worst 5% of paths."),
    "mean_error": Quantity("Sampling error of the mean", "", "One standard error."),
    "p90_error": Quantity("Sampling error of P90", "", "One standard error."),
}

RISK_FIGURES = (
    *(f"{measure}_{statistic}" for measure in MEASURES for statistic in STATISTICS),
    "miss_probability",
    "miss_probability_error",
)
# What only one study gives, as a figure or as a column of its tables.
STUDY_QUANTITIES = {
    "breakeven_capex": Quantity(
        "Break-even CAPEX", "EUR", "sensitivity: the CAPEX that meets the target IRR, all unit costs scaled alike."
    ),
    "discount_rate": Quantity("Discount rate", "%", "sensitivity: a row of `discount_rates`."),
    "price_year": Quantity(
        "Price year", "year", "sensitivity: a row of `price_years`, whose prices serve every project year."
    ),
    "best_npv": Quantity("NPV at the best size", "EUR", "sensitivity: beside it, each sized key holds its best value."),
    "input": Quantity("Input", "", "sensitivity: a row of `tornado`."),
    "npv_low": Quantity("NPV if lower", "EUR", "sensitivity: with the input moved down."),
    "npv_high": Quantity("NPV if higher", "EUR", "sensitivity: with the input moved up."),
    "irr_low": Quantity("IRR if lower", "%", "sensitivity: with the input moved down."),
    "irr_high": Quantity("IRR if higher", "%", "sensitivity: with the input moved up."),
    "scenario": Quantity("Scenario", "", "compare: a row of `scenarios`, beside the `value` figures."),
    "method": Quantity("Method", "", "wind: a row of `weibull`, at hub height."),
    "k": Quantity("Shape, k", "", "wind: of the Weibull distribution."),
    "c_m_s": Quantity("Scale, c", "m/s", "wind: of the Weibull distribution."),
    "turbine": Quantity("Turbine", "", "wind: a row of `turbines`."),
    "hub_height_m": Quantity("Hub height", "m", "wind: empty if the speeds are used as measured."),
    "mean_speed_m_s": Quantity("Mean speed", "m/s", "wind: at hub height."),
    "power_density_w_m2": Quantity("Power density", "W/m2", "wind: half of 1.225 kg/m3 times the mean cubed speed."),
    "yield_mwh": Quantity("Yield", "MWh", "wind: of one turbine in 8,760 hours, after losses, from the speeds."),
    "weibull_yield_mwh": Quantity("Weibull yield", "MWh", "wind: the same, from k and c as stated, or else by Justus."),
    "capacity_factor": Quantity("Capacity factor", "%", "wind: the yield over 8,760 hours at its rating."),
    "iteration": Quantity(
        "Iteration", "count", "size: a row of MAPSO's `convergence`, beside the best objective so far."
    ),
    "month": Quantity("Month", "", "value: a row of `monthly`, which a site with a load has."),
    "import_mwh": Quantity("From the grid", "MWh", "value: in `monthly`."),
    "generation_mwh": Quantity("Generation", "MWh", "value: in `monthly`, before curtailment."),
    "charge_mwh": Quantity("Charged", "MWh", "value: in `monthly`, into the battery and the electrolyser."),
    "discharge_mwh": Quantity("Discharged", "MWh", "value: in `monthly`, from the battery and the fuel cell."),
    "export_mwh": Quantity("Exported", "MWh", "value: in `monthly`."),
    "miss_probability": Quantity(
        "Chance of missing the target", "%", "risk: the share of paths whose IRR is below it."
    ),
    "miss_probability_error": Quantity("Its sampling error", "%", "risk: one standard error."),
    "figure": Quantity("Figure", "", "risk: a row of `statistics`, with a column for each statistic."),
    "base": Quantity("Base case", "", "risk: the figure with no uncertainty."),
    "year": Quantity("Year", "year", "risk: a row of `fan`."),
    **{
        f"ebitda_p{share}": Quantity(f"P{share}", "EUR", f"risk: the EBITDA exceeded {share}% of the time.")
        for share in (90, 75, 50, 25, 10)
    },
    "parameter": Quantity("Parameter", "", "risk: a row of `parameters`."),
    "value": Quantity("Value", "", "risk: as used."),
    "source": Quantity("Source", "", "risk: stated, history or default."),
    "storage_mwh": Quantity("Storage", "MWh", "firm: the smallest usable capacity that meets the target."),
    "storage_h": Quantity("At the PV's rating", "hours", "firm: the same, over the PV plant's capacity."),
    "tail": Quantity("Tail", "%", "firm: of the forecast. 5% is the band from 5% to 95%."),
    "violation_share": Quantity("Violations", "%", "firm: steps that overflow, run dry or fall short of demand."),
    "overflow_share": Quantity("Overflows", "%", "firm: in `violations`, steps with more than the store can hold."),
    "dry_share": Quantity("Runs dry", "%", "firm: in `violations`, steps that ask more than it holds."),
    "short_share": Quantity(
        "Falls short", "%", "firm: in `violations`, steps in which the rule gives less than demand."
    ),
    "worst_day_mwh": Quantity("The worst day needs", "MWh", "firm: by its linear programme."),
    "top_up_mwh": Quantity("Daily top-up", "MWh", "firm: the mean of what a day ends below its starting level."),
    "days_sized": Quantity("Days sized", "count", "firm: after those that are only learnt from."),
    "days_left_out": Quantity("Days left out", "count", "firm: for missing data or a missing forecast."),
    "date": Quantity("Date", "", "firm: a row of `days`, for each tail."),
    "needed_mwh": Quantity("Capacity needed", "MWh", "firm: by that day's linear programme."),
    "forecaster": Quantity("Forecaster", "", "firm: a row of `skill`."),
    "horizon": Quantity("Horizon", "", "firm: the first four hours of daylight after the forecast, or all."),
    "coverage": Quantity("Coverage", "%", "firm: the share of daylight measurements within the band."),
    "pinball_loss": Quantity("Pinball loss", "index", "firm: per unit, the mean over the band's two quantiles."),
    "sky": Quantity("Sky", "", "firm: clear or cloudy, in `example_days`, which also has columns of `dispatch`."),
    "time": Quantity("Time", "", "firm: in `example_days`, by the site's clock."),
    "low_mw": Quantity("Low quantile", "MW", "firm: in `example_days`."),
    "high_mw": Quantity("High quantile", "MW", "firm: in `example_days`."),
    "output_mw": Quantity("Output", "MW", "firm: in `example_days`, what the rule gives to the demand and the grid."),
    "workbook": Quantity("Workbook", "", "portfolio: a row of `portfolio`, beside the `value` figures."),
    "problems": Quantity("Problems", "", "portfolio: why it could not be valued."),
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
    "load_mw": Quantity("Demand", "MW", "This and the next two are there only with a load."),
    "unmet_mw": Quantity("Unmet", "MW", "Demand that is not served."),
    "buy_price": Quantity("Buying price", "EUR/MWh", "Under the tariff."),
    "electrolyser_mw": Quantity("Electrolyser", "MW", "This and the next two are there only with hydrogen."),
    "fuel_cell_mw": Quantity("Fuel cell", "MW", "On its electric side."),
    "hydrogen_mwh": Quantity("Hydrogen", "MWh", "In the tank at the end of the step."),
}

CASH_FLOW_COLUMNS = {
    "year": Quantity("Year", "", "0 is the year of investment."),
    "export_mwh": Quantity("Energy exported", "MWh", "To the grid."),
    "import_mwh": Quantity("Energy imported", "MWh", "From the grid."),
    "sales": Quantity("Sales", "EUR", "Exports at the market price."),
    "tolls": Quantity("Tolls", "EUR", "The injection toll on exports."),
    "purchases": Quantity("Purchases", "EUR", "Imports under the tariff, with its charges for power."),
    "revenue": Quantity("Market revenue", "EUR", "Sales less tolls and purchases."),
    "contract_revenue": Quantity("Contract revenue", "EUR", "What contracts add to that, or take from it."),
    "grid_only_cost": Quantity("Bill avoided", "EUR", "What buying the whole load from the grid would cost."),
    "generation_tax": Quantity("Generation tax", "EUR", "On sales at positive prices."),
    "opex": Quantity("O&M", "EUR", "Of the assets that run that year."),
    "ebitda": Quantity("EBITDA", "EUR", "Both revenues and the bill avoided, less generation tax and O&M."),
    "capex": Quantity("CAPEX", "EUR", "Of the assets built that year."),
    "grant": Quantity("Grants", "EUR", "On that CAPEX."),
    "renewals": Quantity("Renewals", "EUR", "Replacements and new cells."),
    "closing": Quantity("Salvage less decommissioning", "EUR", "Of the assets that retire that year."),
    "pre_tax_cash_flow": Quantity("Cash flow before tax", "EUR", "EBITDA and the four columns after it."),
    "project_cash_flow": Quantity("Project cash flow", "EUR", "Less the tax that would be paid with no debt."),
    "depreciation": Quantity("Depreciation", "EUR", "Of CAPEX and renewals, less grants."),
    "interest": Quantity("Interest", "EUR", "On the debt at the start of the year."),
    "tax": Quantity("Corporate tax", "EUR", "As paid, with the debt."),
    "net_income": Quantity("Net income", "EUR", "After depreciation, finance costs and tax."),
    "cfads": Quantity("CFADS", "EUR", "EBITDA less renewals and tax."),
    "debt_service": Quantity("Debt service", "EUR", "Interest and principal."),
    "debt_balance": Quantity("Debt outstanding", "EUR", "At the end of the year."),
    "dscr": Quantity("DSCR", "", "CFADS over debt service; undefined in a year with none."),
    "equity_cash_flow": Quantity("Equity cash flow", "EUR", "What shareholders put in and take out."),
    "storage_cash_flow": Quantity("Storage cash flow", "EUR", "What the battery adds, before corporate tax."),
    "health": Quantity("Battery health", "%", "The share of nameplate energy that it holds that year."),
    "cycles": Quantity("Cycles", "", "Of the battery."),
}


def quantity(name: str) -> Quantity:
    """Of a figure, a study's column, or an input's key."""
    if name in INPUTS:
        declared = INPUTS[name]
        return Quantity(f"{GROUPS[name.partition('.')[0]].title}: {declared.label}", declared.unit, declared.help)
    for measure in MEASURES:
        if statistic := STATISTICS.get(name.removeprefix(f"{measure}_")) if name.startswith(f"{measure}_") else None:
            return Quantity(
                f"{FIGURES[measure].label}: {statistic.label}", statistic.unit or FIGURES[measure].unit, statistic.help
            )
    return (
        FIGURES.get(name)
        or STATISTICS.get(name)
        or STUDY_QUANTITIES.get(name)
        or DISPATCH_COLUMNS.get(name)
        or CASH_FLOW_COLUMNS[name]
    )
