"""The series that a project can have, and one series as it was read."""

from dataclasses import dataclass, replace

from hybridstor.model.arrays import Array
from hybridstor.model.project.timeline import Timeline


@dataclass(frozen=True)
class SeriesKind:
    """The input table's row for a series. `hint` is the likeliest cure for a value out of range."""

    label: str
    label_es: str
    unit: str
    help: str
    sheet: str
    low: float
    high: float
    hint: str


def _resource(label: str, label_es: str, unit: str, help: str, low: float, high: float, hint: str = "") -> SeriesKind:
    return SeriesKind(label, label_es, unit, help, "Resource", low, high, hint or f"Give it in {unit}.")


PER_UNIT = "MW per MW"
_PER_UNIT_HINT = "Give output per unit of capacity, from 0 to about 1, or put its unit in the header, as in (kW)."
SERIES = {
    "price": SeriesKind(
        "Market price",
        "Precio de mercado",
        "EUR/MWh",
        "The day-ahead price, at which the site both sells and buys. Its times set the project's calendar.",
        "Prices",
        -1e4,
        1e5,
        "Check the unit and the decimal mark.",
    ),
    "price_forecast": SeriesKind(
        "Forecast price",
        "Precio previsto",
        "EUR/MWh",
        "What dispatch plans on, if its foresight is forecast.",
        "Prices",
        -1e4,
        1e5,
        "Check the unit and the decimal mark.",
    ),
    "pv": _resource(
        "PV output", "Producción fotovoltaica", PER_UNIT, "AC output per unit of capacity.", 0, 1.5, _PER_UNIT_HINT
    ),
    "pv_low": _resource(
        "PV forecast: low", "Previsión fotovoltaica: baja", PER_UNIT, "A vendor's low quantile.", 0, 1.5, _PER_UNIT_HINT
    ),
    "pv_high": _resource(
        "PV forecast: high",
        "Previsión fotovoltaica: alta",
        PER_UNIT,
        "A vendor's high quantile.",
        0,
        1.5,
        _PER_UNIT_HINT,
    ),
    "wind": _resource(
        "Wind output", "Producción eólica", PER_UNIT, "Net output per unit of capacity.", 0, 1.5, _PER_UNIT_HINT
    ),
    "load": _resource("Demand", "Demanda", "MW", "What the site consumes.", 0, 1e6),
    "irradiance": _resource("Irradiance", "Irradiancia", "W/m2", "On the plane of the modules.", 0, 2000),
    "ghi": _resource("Horizontal irradiance", "Irradiancia horizontal", "W/m2", "Global, on the ground.", 0, 2000),
    "dni": _resource("Direct irradiance", "Irradiancia directa", "W/m2", "On a plane that faces the sun.", 0, 2000),
    "dhi": _resource("Diffuse irradiance", "Irradiancia difusa", "W/m2", "On the ground.", 0, 2000),
    "temperature": _resource("Air temperature", "Temperatura", "°C", "Of the air.", -70, 70),
    "wind_speed": _resource("Wind speed", "Velocidad del viento", "m/s", "At the height of measurement.", 0, 80),
}
HISTORIES = {f"{name}_history": name for name in ("price", "pv", "wind")}
SERIES |= {
    history: replace(
        SERIES[name],
        label=f"{SERIES[name].label}: history",
        label_es=f"{SERIES[name].label_es}: histórico",
        help="Three past years or more, to calibrate the risk study.",
    )
    for history, name in HISTORIES.items()
}
BAND = ("pv_low", "pv_high")
# What each of these is headed as in a file of its own.
READ_AS = HISTORIES | {"price_forecast": "price"} | dict.fromkeys(BAND, "pv")
SERIES_SHEETS = tuple(dict.fromkeys(kind.sheet for kind in SERIES.values()))


@dataclass(frozen=True, eq=False)
class Series:
    """Values without a gap, each the mean over its step. `place` is the cell or line of the last one.

    `origin` says how it was understood: its publisher, column, unit and clock.
    """

    timeline: Timeline
    values: Array
    source: str
    place: str
    origin: str = ""
    unit: str = ""
    filled_s: tuple[int, ...] = ()  # the start of each step that was missing

    def __post_init__(self) -> None:
        # Many cases share one series.
        self.values.flags.writeable = False

    def during(self, start_s: int, end_s: int) -> "Series":
        """The whole steps between two instants that it covers."""
        axis = self.timeline
        start, stop = -((axis.start_s - start_s) // axis.step_s), (end_s - axis.start_s) // axis.step_s
        part = Timeline(axis.start_s + start * axis.step_s, axis.step_s, stop - start)
        return replace(self, timeline=part, values=self.values[start:stop])

    def describe(self, timezone: str) -> str:
        axis = self.timeline
        return (
            f"{self.source}{f' ({self.origin})' * bool(self.origin)}: {axis.steps:,} steps of {axis.step_s // 60} "
            f"minutes, {axis.span(timezone)} in {timezone}, mean {self.values.mean():.4g} {self.unit}"
        ).strip()
