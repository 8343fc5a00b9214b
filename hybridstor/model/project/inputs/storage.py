"""The inputs of a battery."""

from dataclasses import dataclass

from hybridstor.model.project.declare import (
    Kind,
    declare,
    declare_choice,
    declare_flag,
    declare_fraction,
    declare_money,
)
from hybridstor.model.project.inputs.asset import KW_PER_MW, Asset, declare_decommissioning, declare_life


@dataclass(frozen=True)
class _Cells:
    power_mw: float = declare(
        "Power", "MW", "For charging and discharging, on the AC side.", 0.0, when_empty="no battery"
    )
    duration_h: float | None = declare("Duration", "h", "Energy over power. Fill in this or the energy.", high=1e4)
    energy_mwh: float | None = declare("Energy", "MWh", "Nameplate energy. Fill in this or the duration.", high=1e8)
    charge_power_mw: float | None = declare("Charging power", "MW", "If it differs.", when_empty="the power")
    modules: int = declare("Modules", "", "The power and energy above are those of one module.", 1, kind=Kind.WHOLE)
    charge_efficiency: float = declare_fraction(
        "Charge efficiency", "The share of the AC energy taken that is stored.", 1.0, low=0.01
    )
    discharge_efficiency: float = declare_fraction(
        "Discharge efficiency",
        "The share of the stored energy released that is delivered. Round trip is the product of the two.",
        1.0,
        low=0.01,
    )
    converter_efficiency: float = declare_fraction(
        "Converter efficiency", "Each way, if the two above are the cells' alone.", 1.0, low=0.01
    )
    state_of_health: float = declare_fraction(
        "State of health", "The share of nameplate energy that the battery can hold before it ages.", 1.0, low=0.01
    )
    floor_fraction: float = declare_fraction(
        "Lowest state of charge", "The floor, as a share of what the battery can hold.", 0.0, high=0.99
    )
    initial_fraction: float | None = declare_fraction(
        "Starting state of charge",
        "The battery starts and ends the year at this share of what it can hold.",
        when_empty="the floor",
    )
    self_discharge_per_month: float = declare_fraction(
        "Self-discharge a month", "The share of stored energy lost in 730 hours at rest.", 0.0, high=0.9
    )
    wear_cost_per_mwh: float = declare(
        "Wear cost",
        "EUR/MWh",
        "The least margin, per MWh discharged, for which the battery will cycle. It steers dispatch and is not cash.",
        0.0,
        high=1e4,
    )
    grid_charging: bool = declare_flag(
        "Charge from the grid", "No: the battery charges only from the site's own generation.", True
    )
    capex_per_kw: float = declare_money("CAPEX for power", "EUR/kW", "At year-0 prices.")
    capex_per_kwh: float = declare_money(
        "CAPEX for energy", "EUR/kWh", "On nameplate energy; adds to the CAPEX for power."
    )
    opex_per_kw_year: float = declare_money("O&M for power", "EUR/kW-year", "At year-0 prices.")
    opex_per_kwh_year: float = declare_money("O&M for energy", "EUR/kWh-year", "On nameplate energy, at year-0 prices.")
    balancing_income_per_year: float = declare_money(
        "Balancing income", "EUR/year", "A fixed sum at year-0 prices. It holds back no capacity.", high=1e9
    )
    strategy: str = declare_choice(
        "Strategy",
        "For all the storage. optimal earns the most. time_of_use charges from the site's generation in "
        "valley hours and discharges in peaks. self_consumption stores what the load leaves, and covers what it lacks.",
        "optimal",
        "time_of_use",
        "self_consumption",
    )
    time_of_use_hours: tuple[float, ...] | None = declare(
        "Time-of-use hours",
        "h",
        "When valley, peak, valley and peak start, as in 0; 10; 14; 20.",
        kind=Kind.NUMBERS,
        high=23,
        when_empty="the best four",
    )


@dataclass(frozen=True)
class Battery(Asset, _Cells):
    life_years: float = declare_life(15)
    decommissioning_per_kw: float = declare_decommissioning()
    calendar_fade_per_year: float = declare_fraction(
        "Calendar ageing", "Nameplate energy lost in a year.", 0.0, high=0.5
    )
    fade_per_1000_cycles: float = declare_fraction(
        "Ageing by 1,000 cycles", "Nameplate energy lost in 1,000 cycles of the nameplate energy.", 0.0
    )
    renewal: str = declare_choice(
        "Renewal of cells",
        "Below the health that follows, augment adds cells to restore it, and replace buys all new ones.",
        "none",
        "augment",
        "replace",
    )
    renew_below: float = declare_fraction("Renew below a health of", "As a share of nameplate energy.", 0.0)
    renewal_cost_fraction: float = declare_fraction(
        "Cost of new cells", "As a share of the CAPEX for energy.", 1.0, high=2.0, money_only=True
    )
    max_cycles_per_year: float | None = declare(
        "Warranty: cycles a year", "", "Optimal dispatch keeps to it.", low=1, when_empty="no limit"
    )
    max_cycles_per_day: float | None = declare(
        "Warranty: cycles a day",
        "",
        "Optimal dispatch keeps to it. If it binds, a valuation can take minutes.",
        low=0.01,
        when_empty="no limit",
    )
    health_by_year: tuple[float, ...] | None = declare(
        "Supplier's health by year",
        "%",
        "From its first year, in place of the two kinds of ageing. It multiplies the state of health.",
        kind=Kind.COLUMN,
        low=0.01,
        high=1.0,
    )

    @property
    def nameplate_mwh(self) -> float:
        return self.modules * (
            self.energy_mwh if self.energy_mwh is not None else self.power_mw * (self.duration_h or 0.0)
        )

    @property
    def size_mw(self) -> float:
        return self.modules * self.power_mw if self.nameplate_mwh > 0 else 0.0

    @property
    def size(self) -> float:
        return self.size_mw * KW_PER_MW

    @property
    def first_health(self) -> float:
        return self.state_of_health * (self.health_by_year or (1,))[0]

    @property
    def energy_kwh(self) -> float:
        return self.nameplate_mwh * KW_PER_MW if self.is_present else 0.0
