"""Reads a worksheet function's arguments: ranges of input tables and series, then key, value pairs."""

from collections.abc import Sequence

from hybridstor.model.errors import InputError
from hybridstor.reading.entries import Entry
from hybridstor.reading.grid import RANGE_NAMING, Grid, fault_of, shown


def split_arguments(arguments: Sequence[object]) -> tuple[list[Grid], list[Entry]]:
    grids, entries = [], []
    numbered = ((f"argument {number}", _unwrapped(argument)) for number, argument in enumerate(arguments, 1))
    for place, argument in numbered:
        if isinstance(argument, list | tuple):
            rows = argument if all(isinstance(row, list | tuple) for row in argument) else [argument]
            grids.append(Grid(place, rows, RANGE_NAMING))
        elif fault := fault_of(argument):
            raise InputError(f"{place}: {fault.message}")
        elif not isinstance(argument, str):
            found = "an empty cell" if argument is None else shown(argument)
            raise InputError(f'{place}: {found} is neither a range nor a key such as "battery.power_mw".')
        elif pair := next(numbered, None):
            entries.append(Entry(argument, pair[1], pair[0], place, in_cell=True))
        else:
            raise InputError(f'{place}: "{argument}" has no value after it. Keys and values come in pairs.')
    return grids, entries


def _unwrapped(argument: object) -> object:
    """A single cell arrives as a value or as a range of one."""
    inner = argument
    while isinstance(inner, list | tuple) and len(inner) == 1:
        inner = inner[0]
    return argument if isinstance(inner, list | tuple) else inner
