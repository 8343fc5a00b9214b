"""The name, label, unit and meaning of every figure and column."""

from typing import NamedTuple

from hybridstor.language import Message, at, joined, msg
from hybridstor.model.finance.ledger.lines import Line, Offer
from hybridstor.model.finance.statements import BALANCE_LINES, COLUMN_LINES, FIGURE_LINES
from hybridstor.model.project.inputs import GROUPS, INPUTS


class Quantity(NamedTuple):
    label: Message
    unit: str
    help: Message


def _of(label: str, unit: str, help: str) -> Quantity:
    return Quantity(Message(label), unit, Message(help))


def _percentile(share: int, unit: str) -> Quantity:
    return Quantity(joined([f"P{share}"]), unit, msg("The value exceeded {share}% of the time.", share=share))


def _offered(line: Line, offer: Offer | None) -> Quantity:
    assert offer
    return Quantity(line.label, line.unit_of(), offer.help)


CASH_FLOW_COLUMNS = {name: _offered(line, line.as_column) for name, line in COLUMN_LINES.items()}
BALANCE_COLUMNS = {name: _offered(line, line.as_balance) for name, line in BALANCE_LINES.items()}
_OF_THE_ACCOUNTS = [(name, _offered(line, line.as_figure)) for name, line in FIGURE_LINES.items()]
_FIRST_OFFERED = 19  # a sweep has a column for each figure, and those that came later go last so that none moves
FIGURES = dict(_OF_THE_ACCOUNTS[:_FIRST_OFFERED]) | {
    "breakeven_ppa_price": _of("Break-even PPA price", "EUR/MWh", "Meets the target IRR. Only with both stated."),
    "breakeven_tolling_price": _of(
        "Break-even tolling fee", "EUR/kW-year", "Meets the target IRR. Only with both stated."
    ),
    "revenue": _of("Revenue", "EUR", "Day-ahead sales less tolls and purchases in the year shown, at year-0 prices."),
    "storage_revenue": _of("Storage revenue", "EUR", "The gain in that over the same site without storage."),
    "cycles": _of("Cycles", "", "Energy into and out of the store, over twice its usable capacity."),
    "foresight_share": _of(
        "Share of perfect foresight", "%", "Of what storage earns in all markets. Only with less foresight, or a rule."
    ),
    "curtailed_mwh": _of("Curtailed", "MWh", "Generation that is neither sold nor stored."),
    "hours_at_limit": _of("Hours at the limit", "h", "With export at the export limit."),
    "equivalent_hours": _of("Equivalent hours", "h", "Energy exported, over the export limit. Only with a limit."),
    "pv_hours": _of("PV equivalent hours", "h", "Output per MW, before availability, degradation and curtailment."),
    "wind_hours": _of("Wind equivalent hours", "h", "Output per MW, before availability, degradation and curtailment."),
    "pv_capture_price": _of("PV capture price", "EUR/MWh", "The mean price, weighted by that output."),
    "wind_capture_price": _of("Wind capture price", "EUR/MWh", "The mean price, weighted by that output."),
    "load_mwh": _of("Demand", "MWh", "Only with a load."),
    "unmet_mwh": _of("Unmet demand", "MWh", "What the limit on imports left unserved."),
    "renewable_share": _of(
        "Renewable share", "%", "Of the demand, met by the site's own generation, at once or through storage."
    ),
    "ev_charges": _of("Charges", "count", "In a year. Only with a charging station."),
    "ev_mean_wait_min": _of("Mean wait", "minutes", "For a charger, over all cars."),
    "ev_longest_wait_min": _of("Longest wait", "minutes", "To the next ten."),
    "ev_peak_mw": _of("Station's peak", "MW", "Over ten minutes."),
    "tank_kg": _of("Tank", "kg", "Only with hydrogen."),
    "tank_litres": _of("Tank volume", "litres", "As an ideal gas at its pressure."),
    "hydrogen_peak_mwh": _of("Most hydrogen held", "MWh", "In the year shown."),
    "hydrogen_peak_kg": _of("Most hydrogen held, by mass", "kg", "At 33 kWh/kg."),
    "hydrogen_peak_litres": _of("Most hydrogen held, by volume", "litres", "At the tank's pressure."),
    "total_revenue": _of("Total revenue", "EUR", "Of every market and contract in the year shown, at year-0 prices."),
    "afrr_revenue": _of("Reserve revenue", "EUR", "For holding secondary reserve, and for its activated energy."),
    "intraday_revenue": _of("Intraday revenue", "EUR", "From changing the day-ahead's schedule at the intraday price."),
    "recovered_mwh": _of("Recovered from clipping", "MWh", "Only with a DC-coupled battery."),
    "optimality_gap": _of(
        "Gap to the optimum",
        "%",
        "The most that a better dispatch could add to what storage earns, in all the years. Only where not exact.",
    ),
}

SPANISH_FIGURES = {"tir": "irr", "van": "npv"}
OPERATION = tuple(FIGURES)[tuple(FIGURES).index("revenue") :]  # those of one year's dispatch
FIGURES |= _OF_THE_ACCOUNTS[_FIRST_OFFERED:]
# The risk study gives each statistic of each measure, under a name such as npv_p90.
MEASURES = ("revenue", "irr", "npv", "equity_irr", "storage_irr", "min_dscr", "total_revenue")
STATISTICS = {
    "mean": _of("Mean", "", "Over the paths."),
    "median": _of("Median", "", "The same as P50."),
    "min": _of("Lowest", "", "The worst path."),
    "max": _of("Highest", "", "The best path."),
    **{f"p{share}": _percentile(share, "") for share in (50, 75, 90, 95)},
    "margin_at_risk": _of("Margin at risk", "", "The median less P95."),
    "margin_ratio": _of("Margin over the mean", "%", "The margin at risk, over the size of the mean."),
    "cvar": _of("Conditional value at risk", "", "The mean of the worst 5% of paths."),
    "mean_error": _of("Sampling error of the mean", "", "One standard error."),
    "p90_error": _of("Sampling error of P90", "", "One standard error."),
}

ENERGY_FIGURES = ("energy_p50_mwh", "energy_p90_one_year_mwh", "energy_p90_ten_year_mwh")
RISK_FIGURES = (
    *(f"{measure}_{statistic}" for measure in MEASURES for statistic in STATISTICS),
    "miss_probability",
    "miss_probability_error",
    "default_probability",
    "default_probability_error",
    *ENERGY_FIGURES,
)
# What each market and contract pays, in the tables `revenue_by_year` and `revenue_by_month`.
_OF_THE_STACK = {
    "day_ahead_revenue": _of("Day-ahead market", "EUR", "Sales less tolls and purchases."),
    "ppa_revenue": _of("PPA and guarantees", "EUR", "The PPA's price less the market's, and guarantees of origin."),
    "tolling_revenue": _of("Net effect of tolling", "EUR", "The fee, less the battery's margin that it replaces."),
    "floor_revenue": _of(
        "Net effect of the floor", "EUR", "What the floor tops up, less the upside that is given away."
    ),
    "capacity_revenue": _of("Capacity payment", "EUR", "For the battery's firm power."),
    "balancing_revenue": _of("Balancing income", "EUR", "The sum that is stated for it."),
}
STACK = ("day_ahead_revenue", "intraday_revenue", "afrr_revenue", *list(_OF_THE_STACK)[1:], "total_revenue")
_PER_MW = msg("What the battery adds to that, over its rated power. Only where it is the only storage.")
_OF_THE_STACK |= {
    f"{name}_per_mw": Quantity((_OF_THE_STACK | FIGURES)[name].label, "EUR/MW", _PER_MW) for name in STACK
}
_OF_THE_STACK["total_revenue_per_mw"] = Quantity(msg("The battery's total"), "EUR/MW", _PER_MW)
_ASKED = "In `curve`, in its own money. Undefined where it states none."
_REACHED = "In `curve`, measured on the prices that were dispatched."
# What only one study gives, as a figure or as a column of its tables.
OF_ONE_STUDY = {
    "sensitivity": {
        "breakeven_capex": _of(
            "Break-even CAPEX",
            "EUR",
            "The CAPEX that meets the target IRR, all unit costs scaled alike. It includes your own lines.",
        ),
        "discount_rate": _of("Discount rate", "%", "A row of `discount_rates`."),
        "price_year": _of("Price year", "year", "A row of `price_years`, whose prices serve every project year."),
        "best_npv": _of("NPV at the best size", "EUR", "Beside it, each sized key holds its best value."),
        "input": _of("Input", "", "A row of `tornado`."),
        "npv_low": _of("NPV if lower", "EUR", "With the input moved down."),
        "npv_high": _of("NPV if higher", "EUR", "With the input moved up."),
        "irr_low": _of("IRR if lower", "%", "With the input moved down."),
        "irr_high": _of("IRR if higher", "%", "With the input moved up."),
    },
    "compare": {"scenario": _of("Scenario", "", "A row of `scenarios` or of `cases`, beside the `value` figures.")},
    "scenarios": {
        "group": _of("Group of inputs", "", "A row of `bridge`, beside its `scenario` and the `npv` that it leads to."),
        "npv_change": _of("Change in NPV", "EUR", "From changing that group, after those above it."),
    },
    "backtest": {
        "years_tested": _of("Real years", "count", "Each serves in turn for the project's whole life."),
        "years_below_base": _of("Years below the base case", "count", "Those with a lower NPV than the base case."),
        "mean_price_per_mwh": _of(
            "Mean price", "EUR/MWh", "In `backtest`, beside `price_year` and the `value` figures."
        ),
    },
    "wind": {
        "method": _of("Method", "", "A row of `weibull`, at hub height."),
        "k": _of("Shape, k", "", "Of the Weibull distribution."),
        "c_m_s": _of("Scale, c", "m/s", "Of the Weibull distribution."),
        "turbine": _of("Turbine", "", "A row of `turbines`."),
        "hub_height_m": _of("Hub height", "m", "Empty if the speeds are used as measured."),
        "mean_speed_m_s": _of("Mean speed", "m/s", "At hub height."),
        "power_density_w_m2": _of("Power density", "W/m2", "Half of 1.225 kg/m3 times the mean cubed speed."),
        "yield_mwh": _of("Yield", "MWh", "Of one turbine in 8,760 hours, after losses, from the speeds."),
        "weibull_yield_mwh": _of("Weibull yield", "MWh", "The same, from k and c as stated, or else by Justus."),
        "capacity_factor": _of("Capacity factor", "%", "The yield over 8,760 hours at its rating."),
    },
    "size": {
        "iteration": _of("Iteration", "count", "A row of MAPSO's `convergence`, beside the best objective so far."),
    },
    "value": {
        "month": _of("Month", "", "A row of `monthly`, which a site with a load has, or of `revenue_by_month`."),
        "import_mwh": _of("From the grid", "MWh", "In `monthly`."),
        "generation_mwh": _of("Generation", "MWh", "In `monthly`, before curtailment."),
        "charge_mwh": _of("Charged", "MWh", "In `monthly`, into the battery and the electrolyser."),
        "discharge_mwh": _of("Discharged", "MWh", "In `monthly`, from the battery and the fuel cell."),
        "export_mwh": _of("Exported", "MWh", "In `monthly`."),
        "calendar_year": _of("Year", "year", "A row of `curve`, which a project with a price curve has."),
        "baseload_asked": _of("Baseload asked", "EUR/MWh", _ASKED),
        "baseload_reached": _of("Baseload reached", "EUR/MWh", _REACHED),
        "pv_capture_asked": _of("PV capture asked", "EUR/MWh", _ASKED),
        "pv_capture_reached": _of("PV capture reached", "EUR/MWh", _REACHED),
        "wind_capture_asked": _of("Wind capture asked", "EUR/MWh", _ASKED),
        "wind_capture_reached": _of("Wind capture reached", "EUR/MWh", _REACHED),
        "spread_asked": _of("Spread asked", "EUR/MWh", _ASKED),
        "spread_reached": _of("Spread reached", "EUR/MWh", _REACHED),
        "negative_hours": _of("Negative hours", "h", "In `curve`, with a price below zero."),
        "zero_hours": _of("Hours at zero", "h", "In `curve`, with a price of zero."),
        "battery_income_per_mw": _of(
            "Battery's income", "EUR/MW", "In `curve`, what it adds in the markets, in the curve's money."
        ),
        **_OF_THE_STACK,
    },
    "risk": {
        "miss_probability": _of("Chance of missing the target", "%", "The share of paths whose IRR is below it."),
        "miss_probability_error": _of("Its sampling error", "%", "One standard error."),
        "default_probability": _of("Chance of default", "%", "The share of paths with a DSCR below 1 in any period."),
        "default_probability_error": _of("Its sampling error", "%", "One standard error."),
        "energy_p50_mwh": _of("Energy, P50", "MWh", "A year's PV and wind output, before curtailment and degradation."),
        "energy_p90_one_year_mwh": _of("Energy, one-year P90", "MWh", "The same, exceeded in nine years out of ten."),
        "energy_p90_ten_year_mwh": _of("Energy, ten-year P90", "MWh", "The same, for the mean of the first ten years."),
        "uncertainty": _of("Uncertainty", "", "A row of `drivers`."),
        "npv_share": _of("Share of the NPV's variance", "%", "Undefined with no NPV, or with too few paths."),
        "figure": _of("Figure", "", "A row of `statistics`, with a column for each statistic."),
        "base": _of("Base case", "", "The figure with no uncertainty."),
        "year": _of("Year", "year", "A row of `fan`."),
        **{f"ebitda_p{share}": _percentile(share, "EUR") for share in (90, 75, 50, 25, 10)},
        "parameter": _of("Parameter", "", "A row of `parameters`."),
        "value": _of("Value", "", "As used."),
        "source": _of("Source", "", "Stated, history or default."),
    },
    "firm": {
        "storage_mwh": _of("Storage", "MWh", "The smallest usable capacity that meets the target."),
        "storage_h": _of("At the PV's rating", "hours", "The same, over the PV plant's capacity."),
        "tail": _of("Tail", "%", "Of the forecast. 5% is the band from 5% to 95%."),
        "violation_share": _of("Violations", "%", "Steps that overflow, run dry or fall short of demand."),
        "overflow_share": _of("Overflows", "%", "In `violations`, steps with more than the store can hold."),
        "dry_share": _of("Runs dry", "%", "In `violations`, steps that ask more than it holds."),
        "short_share": _of("Falls short", "%", "In `violations`, steps in which the rule gives less than demand."),
        "worst_day_mwh": _of("The worst day needs", "MWh", "By its linear programme."),
        "top_up_mwh": _of("Daily top-up", "MWh", "The mean of what a day ends below its starting level."),
        "days_sized": _of("Days sized", "count", "After those that are only learnt from."),
        "days_left_out": _of("Days left out", "count", "For missing data or a missing forecast."),
        "date": _of(
            "Date", "", "A row of `days`, for each tail. In `periods` and `balance_sheet`, a period's last day."
        ),
        "needed_mwh": _of("Capacity needed", "MWh", "By that day's linear programme."),
        "forecaster": _of("Forecaster", "", "A row of `skill`."),
        "horizon": _of("Horizon", "", "The first four hours of daylight after the forecast, or all."),
        "coverage": _of("Coverage", "%", "The share of daylight measurements within the band."),
        "pinball_loss": _of("Pinball loss", "index", "Per unit, the mean over the band's two quantiles."),
        "sky": _of("Sky", "", "Clear or cloudy, in `example_days`, which also has columns of `dispatch`."),
        "time": _of("Time", "", "In `example_days`, by the site's clock."),
        "low_mw": _of("Low quantile", "MW", "In `example_days`."),
        "high_mw": _of("High quantile", "MW", "In `example_days`."),
        "output_mw": _of("Output", "MW", "In `example_days`, what the rule gives to the demand and the grid."),
    },
    "portfolio": {
        "workbook": _of("Workbook", "", "A row of `portfolio`, beside the `value` figures."),
        "problems": _of("Problems", "", "Why it could not be valued."),
    },
}
STUDY_QUANTITIES = {name: about for quantities in OF_ONE_STUDY.values() for name, about in quantities.items()}

DISPATCH_COLUMNS = {
    "price": _of("Price", "EUR/MWh", "The market price."),
    "generation_mw": _of("Generation", "MW", "Before curtailment."),
    "charge_mw": _of("Charge", "MW", "On the AC side."),
    "discharge_mw": _of("Discharge", "MW", "On the AC side."),
    "stored_mwh": _of("Stored", "MWh", "At the end of the step."),
    "export_mw": _of("Export", "MW", "To the grid."),
    "import_mw": _of("Import", "MW", "From the grid."),
    "curtailed_mw": _of("Curtailed", "MW", "Generation that is neither sold nor stored."),
    "revenue": _of("Revenue", "EUR", "The step's sales less tolls and purchases."),
    "load_mw": _of("Demand", "MW", "This and the next two are there only with a load."),
    "unmet_mw": _of("Unmet", "MW", "Demand that is not served."),
    "buy_price": _of("Buying price", "EUR/MWh", "Under the tariff."),
    "electrolyser_mw": _of("Electrolyser", "MW", "This and the next two are there only with hydrogen."),
    "fuel_cell_mw": _of("Fuel cell", "MW", "On its electric side."),
    "hydrogen_mwh": _of("Hydrogen", "MWh", "In the tank at the end of the step."),
    "recovered_mw": _of("Recovered", "MW", "Generation that the inverters would have clipped. Only with DC coupling."),
    "afrr_up_mw": _of("Upward reserve", "MW", "This and the next two are there only with secondary reserve."),
    "afrr_down_mw": _of("Downward reserve", "MW", "Held by the battery. Its activation adds to charge and discharge."),
    "afrr_revenue": _of("Reserve revenue", "EUR", "The step's payment for reserve, and for its activated energy."),
    "price_intraday": _of("Intraday price", "EUR/MWh", "This and the next two are there only with that series."),
    "day_ahead_mw": _of("Sold the day before", "MW", "Exports less imports, as the day-ahead market has them."),
    "intraday_revenue": _of("Intraday revenue", "EUR", "For the step's change from that."),
}


_OF_RISK = {
    f"{measure}_{name}": Quantity(at(FIGURES[measure].label, label), unit or FIGURES[measure].unit, help)
    for measure in MEASURES
    for name, (label, unit, help) in STATISTICS.items()
}
# Where two have one name, the later is meant.
_QUANTITIES = (
    BALANCE_COLUMNS | CASH_FLOW_COLUMNS | DISPATCH_COLUMNS | STUDY_QUANTITIES | STATISTICS | FIGURES | _OF_RISK
)


def quantity(name: str) -> Quantity:
    """Of a figure, a study's column, or an input's key."""
    if declared := INPUTS.get(name):
        return Quantity(at(GROUPS[name.partition(".")[0]].title, declared.label), declared.unit, declared.help)
    return _QUANTITIES[name]
