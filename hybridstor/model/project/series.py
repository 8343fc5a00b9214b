"""The series that a project can have, and one series as it was read."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace

from hybridstor.language import Amount, Message, Text, at, joined, listed, msg
from hybridstor.model.arrays import Array
from hybridstor.model.project.timeline import Timeline


@dataclass(frozen=True)
class SeriesKind:
    """The input table's row for a series. `hint` is the likeliest cure for a value out of range."""

    label: Message
    unit: str
    help: Message
    sheet: str
    low: float
    high: float
    hint: Message


def _price(label: str, help: str) -> SeriesKind:
    hint = msg("Check the unit and the decimal mark.")
    return SeriesKind(Message(label), "EUR/MWh", Message(help), "Prices", -1e4, 1e5, hint)


def _reserve(label: str) -> SeriesKind:
    about, hint = (
        msg("For holding one MW of secondary reserve for an hour."),
        msg("Check the unit and the decimal mark."),
    )
    return SeriesKind(Message(label), PER_MW_AND_HOUR, about, "Prices", 0, 1e5, hint)


def _output(label: str, help: str) -> SeriesKind:
    hint = msg("Give output per unit of capacity, from 0 to about 1, or put its unit in the header, as in (kW).")
    return SeriesKind(Message(label), PER_UNIT, Message(help), "Resource", 0, 1.5, hint)


def _resource(label: str, unit: str, help: str, low: float, high: float) -> SeriesKind:
    return SeriesKind(Message(label), unit, Message(help), "Resource", low, high, msg("Give it in {unit}.", unit=unit))


PER_UNIT, PER_MW_AND_HOUR = "MW per MW", "EUR/MW/h"
SERIES = {
    "price": _price(
        "Market price",
        "The day-ahead price, at which the site both sells and buys. Its times set the project's calendar.",
    ),
    "price_forecast": _price("Forecast price", "What dispatch plans on, if its foresight is forecast."),
    "price_intraday": _price(
        "Intraday price", "Dispatch is optimised again at this price, at which it settles what it changes."
    ),
    "afrr_up": _reserve("Upward reserve price"),
    "afrr_down": _reserve("Downward reserve price"),
    "pv": _output("PV output", "AC output per unit of capacity."),
    "pv_low": _output("PV forecast: low", "A vendor's low quantile."),
    "pv_high": _output("PV forecast: high", "A vendor's high quantile."),
    "wind": _output("Wind output", "Net output per unit of capacity."),
    "load": _resource("Demand", "MW", "What the site consumes.", 0, 1e6),
    "export_limit": _resource("Export limit", "MW", "What the grid lets the site deliver in each step.", 0, 1e6),
    "import_limit": _resource("Import limit", "MW", "What the grid lets the site draw in each step.", 0, 1e6),
    "irradiance": _resource("Irradiance", "W/m2", "On the plane of the modules.", 0, 2000),
    "ghi": _resource("Horizontal irradiance", "W/m2", "Global, on the ground.", 0, 2000),
    "dni": _resource("Direct irradiance", "W/m2", "On a plane that faces the sun.", 0, 2000),
    "dhi": _resource("Diffuse irradiance", "W/m2", "On the ground.", 0, 2000),
    "temperature": _resource("Air temperature", "°C", "Of the air.", -70, 70),
    "wind_speed": _resource("Wind speed", "m/s", "At the height of measurement.", 0, 80),
}
HISTORIES = {f"{name}_history": name for name in ("price", "pv", "wind")}
SERIES |= {
    history: replace(
        SERIES[name],
        label=msg("{series}: history", series=SERIES[name].label),
        help=msg("Past years, for the backtest. Three or more also calibrate the risk study."),
    )
    for history, name in HISTORIES.items()
}
# Only the shape of these counts.
MARKET_OUTPUTS = {"pv": "pv_market", "wind": "wind_market"}
SERIES |= {
    market: replace(
        SERIES[name],
        label=msg("{series}: the market's", series=SERIES[name].label),
        help=msg("What the price curve's capture prices refer to, if not to the project's own. Also in MW."),
        high=1e6,
    )
    for name, market in MARKET_OUTPUTS.items()
}
IN_PLACE_OF = {"pv": ("irradiance", "ghi"), "wind": ("wind_speed", "wind.weibull_k")}
RESERVE_PRICES, GRID_LIMITS = ("afrr_up", "afrr_down"), ("export_limit", "import_limit")
TRADING = ("price_intraday", *RESERVE_PRICES, *GRID_LIMITS)
BAND = ("pv_low", "pv_high")
# What each of these is headed as in a file of its own.
READ_AS = HISTORIES | dict.fromkeys(("price_forecast", "price_intraday"), "price") | dict.fromkeys(BAND, "pv")
READ_AS |= {market: name for name, market in MARKET_OUTPUTS.items()}
SERIES_SHEETS = tuple(dict.fromkeys(kind.sheet for kind in SERIES.values()))


@dataclass(frozen=True)
class Sample:
    """How many of a series' values are the templates' generated sample, of how many, and in which cells or lines."""

    count: int
    total: int
    places: Text = ""

    @property
    def percent(self) -> float:
        """Never rounded to all or to nothing."""
        return 100.0 if self.count == self.total else min(float(f"{100 * self.count / self.total:.3g}"), 99.9)


@dataclass(frozen=True, eq=False)
class Series:
    """Values without a gap, each the mean over its step. `place` is the cell or line of the last one.

    `origin` says how it was understood: its publisher, column, unit and clock.
    """

    timeline: Timeline
    values: Array
    source: Text
    place: Text
    origin: Text = ""
    unit: str = ""
    filled_s: tuple[int, ...] = ()  # the start of each step that was missing
    unit_stated: bool = False  # by its header or its publisher
    sample: Sample | None = None
    plant_mw: float | None = None  # what an output in MW was divided by
    zone: str = ""  # whose prices they are, if the publisher says
    imported_from: str = ""  # the files that a sheet's values came from, as its note says

    def __post_init__(self) -> None:
        # Many cases share one series.
        self.values.flags.writeable = False

    @property
    def is_sample(self) -> bool:
        """Whether it is the generated sample, but for a few edits."""
        return self.sample is not None and self.sample.percent > 90

    @property
    def checksum(self) -> str:
        """Of its times and values, to far fewer digits than a spreadsheet keeps. Adding 0 takes the sign off -0."""
        digest = hashlib.sha256(f"{self.timeline.start_s} {self.timeline.step_s}".encode())
        digest.update((self.values + 0.0).astype("<f4").tobytes())
        return digest.hexdigest()[:8]

    @property
    def _as_understood(self) -> Text:
        return msg("{source} ({origin})", source=self.source, origin=self.origin) if self.origin else self.source

    @property
    def provenance(self) -> Message:
        """For the note beside it on a sheet, which has to stay true after the user has pasted over it.

        Its end is the same in every language, since `reading/series/source_notes.py` reads it back.
        """
        if self.sample is None:
            facts = filter(None, [self.checksum, f"{self.plant_mw:.12g} MW" if self.plant_mw else "", self.zone])
            return joined([msg("from {source}.", source=self._as_understood), f"[{', '.join(facts)}]"])
        if self.sample.percent < 100:
            return msg(
                "from {source}, with some generated sample. A run warns of any that is left.", source=self.source
            )
        return msg("generated sample at first, not real data. Paste over all of it: a run warns of any that is left.")

    def during(self, start_s: int, end_s: int) -> "Series":
        """The whole steps between two instants that it covers."""
        axis = self.timeline
        start, stop = -((axis.start_s - start_s) // axis.step_s), (end_s - axis.start_s) // axis.step_s
        return replace(self, timeline=axis.between(start, stop), values=self.values[start:stop])

    def describe(self, timezone: str) -> Message:
        described = at(
            self.imported_from or self._as_understood,
            "{steps:,} steps of {minutes} minutes, {span} in {timezone}, mean {mean}",
            steps=self.timeline.steps,
            minutes=self.timeline.step_s // 60,
            span=self.timeline.span(timezone),
            timezone=timezone,
            mean=Amount(float(self.values.mean()), self.unit),
        )
        generated = self.sample and msg("{percent:g}% generated sample", percent=self.sample.percent)
        kept = self.imported_from and msg("imported into {cell}", cell=self.source)
        return joined([described, generated, kept], ", ")


def no_series(name: str, place: Text | None, sheet_names: Mapping[str, str]) -> Message:
    sheet = sheet_names.get(SERIES[name].sheet, SERIES[name].sheet)
    cure = msg(
        'Fill in columns headed "time" and "{name}" on the {sheet} sheet, or pass --series {name}=FILE.',
        name=name,
        sheet=sheet,
    )
    others = msg("Or give {others}.", others=listed(IN_PLACE_OF[name], either=True)) if name in IN_PLACE_OF else None
    return joined([at(place or sheet, "there is no {name} series.", name=name), cure, others])
