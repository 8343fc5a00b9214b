"""The inputs that say what a study is to explore."""

from dataclasses import dataclass
from typing import Any

from hybridstor.model.project.declare import choice, declare, fraction, numbers, text, whole
from hybridstor.model.project.inputs import lacking
from hybridstor.model.project.relevance import only_with

_MAPSO = only_with("size.method", "mapso")


@dataclass(frozen=True)
class IrrTable:
    powers_mw: tuple[float, ...] | None = declare(
        numbers("Powers", "MW", when_empty="half, one, two and four times the battery's"),
        "The rows of the IRR table, such as 10; 20; 40 or 10:50:10 (from, to, step).",
    )
    durations_h: tuple[float, ...] = declare(
        numbers("Durations", "h", (1.0, 2.0, 4.0, 8.0), high=1e4), "Its columns.", lacking.NO_BATTERY
    )


def _key(ordinal: str) -> Any:
    return declare(text(f"{ordinal} input"), "The key of an input to size, such as pv.capacity_mw.")


def _values() -> Any:
    return declare(numbers("Its values", "", low=-1e9, high=1e9), "As in 10; 20; 40 or 0:50:2 (from, to, step).")


@dataclass(frozen=True)
class Size:
    objective: str = declare(
        choice("Objective", "npv", "irr", "lcoe", "storage_npv", "storage_irr", "equity_irr", "npv_p90", "irr_p90"),
        "The figure to make best. The LCOE is made lowest.",
    )
    method: str = declare(
        choice("Method", "grid", "mapso", "lp"),
        "grid values every case. mapso searches the same cases with a swarm. lp finds the best NPV between "
        "each input's lowest and highest value, in one linear programme.",
    )
    agents: int = declare(
        whole("MAPSO: agents", "", 25, low=4, high=2500), "A square number, since they sit on a square.", _MAPSO
    )
    iterations: int = declare(
        whole("MAPSO: iterations", "", 100, low=1, high=10_000), "Each values every agent once.", _MAPSO
    )
    seed: int = declare(whole("MAPSO: seed", "", 0, high=1e9), "The same seed gives the same search.", _MAPSO)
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
    change: float = declare(
        fraction("Change in the tornado", 0.1, low=0.001, high=0.9),
        "Each input is moved down and up by this share of itself.",
    )
    discount_rates: tuple[float, ...] = declare(
        numbers(
            "Discount rates",
            "%",
            tuple(percent / 100 for percent in range(1, 11)),
            low=-0.5,
            high=1.0,
            when_empty="1% to 10%",
        ),
        "As in 4%; 6%; 8% or 1%:10%:1%.",
    )
