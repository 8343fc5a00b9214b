"""The series that a project can have, and one series as it was read."""

from dataclasses import dataclass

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
    "pv": SeriesKind(
        "PV output",
        "Producción fotovoltaica",
        "MW per MW",
        "AC output per unit of pv.capacity_mw, from 0 to about 1.",
        "Resource",
        0.0,
        1.5,
        "Give output per unit of capacity, from 0 to about 1.",
    ),
}
SERIES_SHEETS = tuple(dict.fromkeys(kind.sheet for kind in SERIES.values()))


@dataclass(frozen=True, eq=False)
class Series:
    """Values without a gap, each the mean over its step. `place` is the cell or line of the last one."""

    timeline: Timeline
    values: Array
    source: str
    place: str

    def __post_init__(self) -> None:
        # Many cases share one series.
        self.values.flags.writeable = False
