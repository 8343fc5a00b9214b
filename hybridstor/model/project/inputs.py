"""The input table. Validation, templates, cell help, messages and the reference page all come from here."""

from dataclasses import dataclass, fields
from typing import Any

from hybridstor.model.project.declare import Input, Kind, declare, declare_fraction

FORMAT_VERSION = 1
KW_PER_MW = 1000.0


def _cost(label: str, label_es: str, unit: str, help: str) -> Any:
    return declare(label, label_es, unit, help, 0.0, high=1e5, money_only=True)


def _life(years: int) -> Any:
    help = "Years of operation, from year 1. The asset is not replaced afterwards."
    return declare("Life", "Vida útil", "years", help, years, kind=Kind.WHOLE, low=1, high=100)


@dataclass(frozen=True)
class Site:
    name: str = declare("Project name", "Nombre del proyecto", "", "The title of the results.", "", kind=Kind.TEXT)
    timezone: str = declare(
        "Time zone",
        "Zona horaria",
        "",
        "The clock of the results, and of any time column that does not name its own.",
        "Europe/Madrid",
        kind=Kind.TIMEZONE,
    )
    latitude: float | None = declare(
        "Latitude", "Latitud", "degrees", "North is positive. For weather.", low=-90, high=90
    )
    longitude: float | None = declare(
        "Longitude", "Longitud", "degrees", "West is negative: Madrid is at -3.7.", low=-180, high=180
    )
    export_limit_mw: float | None = declare(
        "Export limit", "Límite de inyección", "MW", "The most that the site may deliver.", when_empty="no limit"
    )
    import_limit_mw: float | None = declare(
        "Import limit", "Límite de consumo", "MW", "The most that the site may draw.", when_empty="no limit"
    )
    curtail_on_price: bool = declare(
        "Curtail when selling loses money",
        "Verter si vender da pérdidas",
        "yes/no",
        "Yes: generation may be curtailed when the price is below the toll. "
        "No: only what exceeds the export limit may be.",
        True,
        kind=Kind.FLAG,
    )


@dataclass(frozen=True)
class Market:
    zone: str = declare(
        "Price zone",
        "Zona de precio",
        "",
        "Whose price to take from a file or table that has both.",
        "spain",
        kind=Kind.CHOICE,
        choices=("spain", "portugal"),
    )
    injection_toll_per_mwh: float = declare(
        "Injection toll", "Peaje de inyección", "EUR/MWh", "Paid on every MWh exported.", 0.0, high=1e4
    )


@dataclass(frozen=True)
class Data:
    fill_gaps_h: float = declare(
        "Fill gaps of up to",
        "Rellenar huecos de hasta",
        "h",
        "A gap in a series is an error unless it is this short. The results list what was filled.",
        0.0,
        high=744,
    )


@dataclass(frozen=True)
class Dispatch:
    solver: str = declare(
        "Solver",
        "Método de resolución",
        "",
        "Both find the optimum. auto takes the fastest. linprog is scipy's general solver, for a cross-check; "
        "it can take minutes.",
        "auto",
        kind=Kind.CHOICE,
        choices=("auto", "linprog"),
    )


@dataclass(frozen=True)
class Workbook:
    format_version: int = declare(
        "Format version",
        "Versión del formato",
        "",
        "Tells hybridstor how to read this workbook. Do not change it.",
        FORMAT_VERSION,
        kind=Kind.WHOLE,
        low=1,
    )


@dataclass(frozen=True)
class Pv:
    capacity_mw: float = declare(
        "Capacity",
        "Potencia pico",
        "MW",
        "Peak power, which multiplies the pv column of the Resource sheet.",
        0.0,
        when_empty="no PV",
    )
    series_capacity_mw: float | None = declare(
        "Capacity behind the series",
        "Potencia de la serie",
        "MW",
        "Only for a series in MW, kW or W: the size of the plant that produced it.",
        when_empty="this plant's",
    )
    capex_per_kw: float = _cost("CAPEX", "Inversión", "EUR/kW", "Paid in year 0.")
    opex_per_kw_year: float = _cost("O&M", "Operación y mantenimiento", "EUR/kW-year", "At year-0 prices.")
    life_years: int = _life(25)

    @property
    def is_present(self) -> bool:
        return self.capacity_mw > 0


@dataclass(frozen=True)
class Battery:
    power_mw: float = declare(
        "Power", "Potencia", "MW", "For charging and discharging, on the AC side.", 0.0, when_empty="no battery"
    )
    duration_h: float | None = declare(
        "Duration", "Duración", "h", "Energy over power. Fill in this or the energy.", high=1e4
    )
    energy_mwh: float | None = declare(
        "Energy", "Capacidad", "MWh", "Nameplate energy. Fill in this or the duration.", high=1e8
    )
    charge_efficiency: float = declare_fraction(
        "Charge efficiency", "Rendimiento de carga", "The share of the AC energy taken that is stored.", 1.0, low=0.01
    )
    discharge_efficiency: float = declare_fraction(
        "Discharge efficiency",
        "Rendimiento de descarga",
        "The share of the stored energy released that is delivered. Round trip is the product of the two.",
        1.0,
        low=0.01,
    )
    state_of_health: float = declare_fraction(
        "State of health",
        "Estado de salud",
        "The share of nameplate energy that the battery can hold, the same in every year.",
        1.0,
        low=0.01,
    )
    floor_fraction: float = declare_fraction(
        "Lowest state of charge",
        "Estado de carga mínimo",
        "The floor, as a share of what the battery can hold.",
        0.0,
        high=0.99,
    )
    initial_fraction: float | None = declare_fraction(
        "Starting state of charge",
        "Estado de carga inicial",
        "The battery starts and ends the year at this share of what it can hold.",
        when_empty="the floor",
    )
    self_discharge_per_month: float = declare_fraction(
        "Self-discharge a month",
        "Autodescarga mensual",
        "The share of stored energy lost in 730 hours at rest.",
        0.0,
        high=0.9,
    )
    wear_cost_per_mwh: float = declare(
        "Wear cost",
        "Coste de desgaste",
        "EUR/MWh",
        "The least margin, per MWh discharged, for which the battery will cycle. It steers dispatch and is not cash.",
        0.0,
        high=1e4,
    )
    grid_charging: bool = declare(
        "Charge from the grid",
        "Carga desde la red",
        "yes/no",
        "No: the battery charges only from the site's own generation.",
        True,
        kind=Kind.FLAG,
    )
    capex_per_kw: float = _cost("CAPEX for power", "Inversión por potencia", "EUR/kW", "Paid in year 0.")
    capex_per_kwh: float = _cost(
        "CAPEX for energy", "Inversión por capacidad", "EUR/kWh", "On nameplate energy; adds to the CAPEX for power."
    )
    opex_per_kw_year: float = _cost("O&M for power", "O&M por potencia", "EUR/kW-year", "At year-0 prices.")
    opex_per_kwh_year: float = _cost(
        "O&M for energy", "O&M por capacidad", "EUR/kWh-year", "On nameplate energy, at year-0 prices."
    )
    life_years: int = _life(15)

    @property
    def nameplate_mwh(self) -> float:
        return self.energy_mwh if self.energy_mwh is not None else self.power_mw * (self.duration_h or 0.0)

    @property
    def ceiling_mwh(self) -> float:
        return self.nameplate_mwh * self.state_of_health

    @property
    def is_present(self) -> bool:
        return self.power_mw > 0 and self.nameplate_mwh > 0


@dataclass(frozen=True)
class Finance:
    discount_rate: float | None = declare_fraction(
        "Discount rate",
        "Tasa de descuento",
        "For NPV (VAN) and LCOE. Nominal if there is inflation.",
        low=-0.5,
        when_empty="the WACC",
        money_only=True,
    )
    inflation: float = declare_fraction(
        "Inflation",
        "Inflación",
        "Yearly growth of prices, tolls and O&M, which are stated at year-0 prices.",
        0.0,
        low=-0.5,
        high=0.5,
        money_only=True,
    )


@dataclass(frozen=True)
class Wacc:
    cost_of_equity: float | None = declare_fraction(
        "Cost of equity",
        "Coste de los fondos propios",
        "The return that shareholders require.",
        when_empty="no WACC",
        money_only=True,
    )
    cost_of_debt: float | None = declare_fraction(
        "Cost of debt", "Coste de la deuda", "Before tax. Needed if there is a share of debt.", money_only=True
    )
    debt_share: float = declare_fraction(
        "Share of debt", "Peso de la deuda", "Debt over debt plus equity. For the WACC only.", 0.0, money_only=True
    )
    tax_rate: float = declare_fraction(
        "Tax rate on interest",
        "Tipo impositivo del escudo fiscal",
        "Lowers the cost of debt in the WACC. The cash flow itself is before tax.",
        0.0,
        money_only=True,
    )


@dataclass(frozen=True)
class IrrTable:
    powers_mw: tuple[float, ...] | None = declare(
        "Powers",
        "Potencias",
        "MW",
        "The rows of the IRR table, such as 10; 20; 40 or 10:50:10 (from, to, step).",
        kind=Kind.NUMBERS,
        when_empty="half, one, two and four times the battery's",
    )
    durations_h: tuple[float, ...] = declare(
        "Durations", "Duraciones", "h", "Its columns.", (1.0, 2.0, 4.0, 8.0), kind=Kind.NUMBERS, high=1e4
    )


@dataclass(frozen=True)
class Group:
    """The inputs that share a key's prefix, and where a workbook shows them."""

    fields: type
    title: str
    sheet: str


GROUPS = {
    "site": Group(Site, "Site and grid connection", "Site"),
    "market": Group(Market, "Market", "Site"),
    "data": Group(Data, "Series", "Site"),
    "dispatch": Group(Dispatch, "Dispatch", "Site"),
    "workbook": Group(Workbook, "Workbook", "Site"),
    "pv": Group(Pv, "PV plant", "Components"),
    "battery": Group(Battery, "Battery", "Components"),
    "finance": Group(Finance, "Valuation", "Finance"),
    "wacc": Group(Wacc, "Weighted average cost of capital (WACC)", "Finance"),
    "irr_table": Group(IrrTable, "IRR table of battery sizes", "Finance"),
}

INPUTS: dict[str, Input] = {
    f"{prefix}.{field.name}": field.metadata["input"]
    for prefix, group in GROUPS.items()
    for field in fields(group.fields)
}
INPUT_SHEETS = tuple(dict.fromkeys(group.sheet for group in GROUPS.values()))

# Two ways to state one thing: setting either replaces the other.
ALTERNATIVES = {"battery.duration_h": "battery.energy_mwh", "battery.energy_mwh": "battery.duration_h"}


def keys_of(prefix: str) -> list[str]:
    return [key for key in INPUTS if key.startswith(prefix + ".")]
