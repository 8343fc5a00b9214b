"""The inputs of the firm study."""

from dataclasses import dataclass
from typing import Any

from hybridstor.language import msg
from hybridstor.model.project.declare import choice, declare, fraction, numbers, text, whole
from hybridstor.model.project.relevance import idle_if, only_with
from hybridstor.model.project.series import BAND


def _takes_the_vendors(project: Any, firm: "Firm") -> bool:
    has_band = any(name in project.series for name in BAND)
    return firm.source == "vendor" or (firm.source == "auto" and has_band)


_NOTHING_TO_LEARN = idle_if(_takes_the_vendors, msg("The vendor's forecast is used, so nothing is learnt."))
_OWN_DEMAND = idle_if(
    lambda project, _: "load" in project.series or project.ev.chargers,
    msg("The demand of the load series or the station is used as it is."),
)
_NETWORK = only_with("firm.source", "network")


@dataclass(frozen=True)
class Firm:
    target: float | None = declare(
        fraction("Target", low=0.01, when_empty="enough for every day's forecast"),
        "The share of steps in which demand must be met, with the store neither overflowing nor running dry.",
    )
    initial_fraction: float = declare(
        fraction("Each day starts at", 0.5, low=0.01), "This share of the store's capacity."
    )
    tails: tuple[float, ...] = declare(
        numbers("Tails of the forecast", "%", (0.05, 0.1), low=0.001, high=0.49, when_empty="5% and 10%"),
        "5% stands for the band from 5% to 95%. The first also says what pv_low and pv_high are.",
    )
    sizes_h: tuple[float, ...] = declare(
        numbers("Sizes in the table", "h", (1.0, 2.0, 2.5, 3.0, 3.5, 4.0, 6.0, 8.0), high=1000),
        "Hours at the PV plant's rating.",
    )
    demand_share: float | None = declare(
        fraction("Demand over expected PV", high=10.0, when_empty="as stated; with no demand, 80%"),
        "With no load series or station, each day's household demand is scaled to this share of its expected PV.",
        _OWN_DEMAND,
    )
    source: str = declare(
        choice("Forecasts come from", "auto", "vendor", "statistical", "network"),
        "vendor is the pv_low and pv_high series. auto takes those if they are there, and otherwise statistical.",
    )
    issue_hour: int = declare(
        whole("Hour of the forecast", "h", 0, high=23),
        "Each day's forecast is issued, and its 24 hours start, at this hour.",
    )
    training_days: int | None = declare(
        whole("Days to learn from", "days", low=30, when_empty="a year, or 30 of a short series"),
        "The first days of the PV series, which are not sized.",
        _NOTHING_TO_LEARN,
    )
    weights_file: str = declare(text("The network's weights"), "The .safetensors file that training makes.", _NETWORK)
    maps_file: str = declare(text("Satellite maps"), "For the network: a NetCDF file, or a folder of them.", _NETWORK)
