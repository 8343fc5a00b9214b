"""The inputs that say what a study is to explore."""

from dataclasses import dataclass
from typing import Any

from hybridstor.model.project.declare import Kind, declare, declare_choice, declare_fraction


@dataclass(frozen=True)
class IrrTable:
    powers_mw: tuple[float, ...] | None = declare(
        "Powers",
        "MW",
        "The rows of the IRR table, such as 10; 20; 40 or 10:50:10 (from, to, step).",
        kind=Kind.NUMBERS,
        when_empty="half, one, two and four times the battery's",
    )
    durations_h: tuple[float, ...] = declare(
        "Durations", "h", "Its columns.", (1.0, 2.0, 4.0, 8.0), kind=Kind.NUMBERS, high=1e4
    )


def _key(ordinal: str) -> Any:
    return declare(f"{ordinal} input", "", "The key of an input to size, such as pv.capacity_mw.", "", kind=Kind.TEXT)


def _values() -> Any:
    return declare(
        "Its values", "", "As in 10; 20; 40 or 0:50:2 (from, to, step).", kind=Kind.NUMBERS, low=-1e9, high=1e9
    )


@dataclass(frozen=True)
class Size:
    objective: str = declare_choice(
        "Objective",
        "The figure to make best. The LCOE is made lowest.",
        "npv",
        "irr",
        "lcoe",
        "storage_npv",
        "storage_irr",
        "equity_irr",
        "npv_p90",
        "irr_p90",
    )
    method: str = declare_choice(
        "Method",
        "grid values every case. mapso searches the same cases with a swarm. lp finds the best NPV between "
        "each input's lowest and highest value, in one linear programme.",
        "grid",
        "mapso",
        "lp",
    )
    agents: int = declare(
        "MAPSO: agents", "", "A square number, since they sit on a square.", 25, kind=Kind.WHOLE, low=4, high=2500
    )
    iterations: int = declare(
        "MAPSO: iterations", "", "Each values every agent once.", 100, kind=Kind.WHOLE, low=1, high=10_000
    )
    seed: int = declare("MAPSO: seed", "", "The same seed gives the same search.", 0, kind=Kind.WHOLE, high=1e9)
    first_key: str = _key("First")
    first_values: tuple[float, ...] | None = _values()
    second_key: str = _key("Second")
    second_values: tuple[float, ...] | None = _values()
    third_key: str = _key("Third")
    third_values: tuple[float, ...] | None = _values()
    fourth_key: str = _key("Fourth")
    fourth_values: tuple[float, ...] | None = _values()


@dataclass(frozen=True)
class Sensitivity:
    change: float = declare_fraction(
        "Change in the tornado", "Each input is moved down and up by this share of itself.", 0.1, low=0.001, high=0.9
    )
    discount_rates: tuple[float, ...] = declare(
        "Discount rates",
        "%",
        "As in 4%; 6%; 8% or 1%:10%:1%.",
        tuple(percent / 100 for percent in range(1, 11)),
        kind=Kind.NUMBERS,
        low=-0.5,
        high=1.0,
        when_empty="1% to 10%",
    )
