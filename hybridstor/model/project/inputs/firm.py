"""The inputs of the firm study."""

from dataclasses import dataclass

from hybridstor.model.project.declare import Kind, declare, declare_choice, declare_fraction


@dataclass(frozen=True)
class Firm:
    target: float | None = declare_fraction(
        "Target",
        "The share of steps in which demand must be met, with the store neither overflowing nor running dry.",
        low=0.01,
        when_empty="enough for every day's forecast",
    )
    initial_fraction: float = declare_fraction(
        "Each day starts at", "This share of the store's capacity.", 0.5, low=0.01
    )
    tails: tuple[float, ...] = declare(
        "Tails of the forecast",
        "%",
        "5% stands for the band from 5% to 95%. The first also says what pv_low and pv_high are.",
        (0.05, 0.1),
        kind=Kind.NUMBERS,
        low=0.001,
        high=0.49,
        when_empty="5% and 10%",
    )
    sizes_h: tuple[float, ...] = declare(
        "Sizes in the table",
        "h",
        "Hours at the PV plant's rating.",
        (1.0, 2.0, 2.5, 3.0, 3.5, 4.0, 6.0, 8.0),
        kind=Kind.NUMBERS,
        high=1000,
    )
    demand_share: float | None = declare_fraction(
        "Demand over expected PV",
        "With no load series or station, each day's household demand is scaled to this share of its expected PV.",
        high=10.0,
        when_empty="as stated; with no demand, 80%",
    )
    source: str = declare_choice(
        "Forecasts come from",
        "vendor is the pv_low and pv_high series. auto takes those if they are there, and otherwise statistical.",
        "auto",
        "vendor",
        "statistical",
        "network",
    )
    issue_hour: int = declare(
        "Hour of the forecast",
        "h",
        "Each day's forecast is issued, and its 24 hours start, at this hour.",
        0,
        kind=Kind.WHOLE,
        high=23,
    )
    training_days: int | None = declare(
        "Days to learn from",
        "days",
        "The first days of the PV series, which are not sized.",
        kind=Kind.WHOLE,
        low=30,
        when_empty="a year, or 30 of a short series",
    )
    weights_file: str = declare(
        "The network's weights", "", "The .safetensors file that training makes.", "", kind=Kind.TEXT
    )
    maps_file: str = declare(
        "Satellite maps", "", "For the network: a NetCDF file, or a folder of them.", "", kind=Kind.TEXT
    )
