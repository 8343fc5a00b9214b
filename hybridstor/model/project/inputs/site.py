"""The inputs of the Site sheet."""

from dataclasses import dataclass

from hybridstor.model.project.declare import Kind, choice, declare, flag, fraction, number, text, whole, years

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Site:
    name: str = declare(text("Project name"), "The title of the results.")
    timezone: str = declare(
        number("Time zone", "", "Europe/Madrid", kind=Kind.TIMEZONE),
        "The clock of the results, and of any time column that does not name its own.",
    )
    latitude: float | None = declare(number("Latitude", "degrees", low=-90, high=90), "North is positive. For weather.")
    longitude: float | None = declare(
        number("Longitude", "degrees", low=-180, high=180), "West is negative: Madrid is at -3.7."
    )
    export_limit_mw: float | None = declare(
        number("Export limit", "MW", when_empty="no limit"), "The most that the site may deliver."
    )
    import_limit_mw: float | None = declare(
        number("Import limit", "MW", when_empty="no limit"), "The most that the site may draw."
    )
    transformer_efficiency: float = declare(
        fraction("Transformer efficiency", 1.0, low=0.5),
        "On everything exported or imported. The limits are on the grid's side.",
    )
    permit_share: float = declare(
        fraction("Share kept by the first technology", 0.4, money_only=True),
        "A hybrid gets a warning if its first generator is below this share of the export limit (RD "
        "1183/2020, art. 27).",
    )
    curtail_on_price: bool = declare(
        flag("Curtail when selling loses money", True),
        "Yes: generation may be curtailed when the price is below the toll. "
        "No: only what exceeds the export limit may be.",
    )


@dataclass(frozen=True)
class Market:
    zone: str = declare(
        choice("Price zone", "spain", "portugal"), "Whose price to take from a file or table that has both."
    )
    injection_toll_per_mwh: float = declare(
        number("Injection toll", "EUR/MWh", 0.0, high=1e4), "Paid on all the energy exported."
    )


@dataclass(frozen=True)
class Data:
    fill_gaps_h: float = declare(
        number("Fill gaps of up to", "h", 0.0, high=744),
        "A gap in a series is an error unless it is this short. The results list what was filled.",
    )


@dataclass(frozen=True)
class Dispatch:
    foresight: str = declare(
        choice("Foresight", "perfect", "day_ahead", "forecast"),
        "perfect: the whole year's prices are known. day_ahead: one day's at a time. forecast: each day is "
        "planned on the price_forecast series, or else on the day before, and settled at actual prices.",
    )
    year: int = declare(years("Year shown", 1), "The project year of the dispatch profile and its figures.")
    solver: str = declare(
        choice("Solver", "auto", "linprog"),
        "Both find the optimum. auto takes the fastest. linprog is scipy's general solver, for a cross-check; "
        "it can take minutes.",
    )


@dataclass(frozen=True)
class Workbook:
    study: str = declare(
        choice("Study", "value", "dispatch", "sweep", "size", "sensitivity", "compare", "wind", "risk", "firm"),
        "What hybridstor run does. The ribbon has a button for each.",
    )
    language: str = declare(choice("Language of the results", "en", "es"), "en or es. Keys are the same in both.")
    units: str = declare(
        choice("Units of the results", "mw", "kw"),
        "mw or kw, for what is shown to people. Figures given to formulas and programs are always in MW and MWh.",
    )
    format_version: int = declare(
        whole("Format version", "", FORMAT_VERSION, low=1),
        "Tells hybridstor how to read this workbook. Do not change it.",
    )
