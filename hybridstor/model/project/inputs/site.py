"""The inputs of the Site sheet."""

from dataclasses import dataclass

from hybridstor.model.project.declare import (
    Kind,
    declare,
    declare_choice,
    declare_flag,
    declare_fraction,
    declare_years,
)

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Site:
    name: str = declare("Project name", "", "The title of the results.", "", kind=Kind.TEXT)
    timezone: str = declare(
        "Time zone",
        "",
        "The clock of the results, and of any time column that does not name its own.",
        "Europe/Madrid",
        kind=Kind.TIMEZONE,
    )
    latitude: float | None = declare("Latitude", "degrees", "North is positive. For weather.", low=-90, high=90)
    longitude: float | None = declare(
        "Longitude", "degrees", "West is negative: Madrid is at -3.7.", low=-180, high=180
    )
    export_limit_mw: float | None = declare(
        "Export limit", "MW", "The most that the site may deliver.", when_empty="no limit"
    )
    import_limit_mw: float | None = declare(
        "Import limit", "MW", "The most that the site may draw.", when_empty="no limit"
    )
    transformer_efficiency: float = declare_fraction(
        "Transformer efficiency", "On everything exported or imported. The limits are on the grid's side.", 1.0, low=0.5
    )
    permit_share: float = declare_fraction(
        "Share kept by the first technology",
        "A hybrid gets a warning if its first generator is below this share of the export limit (RD "
        "1183/2020, art. 27).",
        0.4,
        money_only=True,
    )
    curtail_on_price: bool = declare_flag(
        "Curtail when selling loses money",
        "Yes: generation may be curtailed when the price is below the toll. "
        "No: only what exceeds the export limit may be.",
        True,
    )


@dataclass(frozen=True)
class Market:
    zone: str = declare_choice(
        "Price zone", "Whose price to take from a file or table that has both.", "spain", "portugal"
    )
    injection_toll_per_mwh: float = declare(
        "Injection toll", "EUR/MWh", "Paid on all the energy exported.", 0.0, high=1e4
    )


@dataclass(frozen=True)
class Data:
    fill_gaps_h: float = declare(
        "Fill gaps of up to",
        "h",
        "A gap in a series is an error unless it is this short. The results list what was filled.",
        0.0,
        high=744,
    )


@dataclass(frozen=True)
class Dispatch:
    foresight: str = declare_choice(
        "Foresight",
        "perfect: the whole year's prices are known. day_ahead: one day's at a time. forecast: each day is "
        "planned on the price_forecast series, or else on the day before, and settled at actual prices.",
        "perfect",
        "day_ahead",
        "forecast",
    )
    year: int = declare_years("Year shown", "The project year of the dispatch profile and its figures.", 1)
    solver: str = declare_choice(
        "Solver",
        "Both find the optimum. auto takes the fastest. linprog is scipy's general solver, for a cross-check; "
        "it can take minutes.",
        "auto",
        "linprog",
    )


@dataclass(frozen=True)
class Workbook:
    study: str = declare_choice(
        "Study",
        "What hybridstor run does. The ribbon has a button for each.",
        "value",
        "dispatch",
        "sweep",
        "size",
        "sensitivity",
        "compare",
        "wind",
        "risk",
        "firm",
    )
    language: str = declare_choice("Language of the results", "en or es. Keys are the same in both.", "en", "es")
    units: str = declare_choice(
        "Units of the results",
        "mw or kw, for what is shown to people. Figures given to formulas and programs are always in MW and MWh.",
        "mw",
        "kw",
    )
    format_version: int = declare(
        "Format version",
        "",
        "Tells hybridstor how to read this workbook. Do not change it.",
        FORMAT_VERSION,
        kind=Kind.WHOLE,
        low=1,
    )
