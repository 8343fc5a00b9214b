"""How a value, a unit or a column's name is shown in a cell."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from hybridstor.language import NO, UNDEFINED, YES, Numeral, Text, Voice, joined, unit_words
from hybridstor.model.project.declare import Input, Value, as_text
from hybridstor.model.project.inputs import CHOICES, INPUTS, KILO_KEYS, times
from hybridstor.studies.shared.quantities import quantity
from hybridstor.writing.sheets.styles import SUMS

_IN_KILO = {kilo.key: (spelling, kilo) for spelling, kilo in KILO_KEYS.items()}


def in_units(name: str, values: Any, voice: Voice) -> Any:
    """A number, or a column of them, of the quantity `name`, in the reader's units."""
    factor = voice.factor(quantity(name).unit)
    return values if factor == 1 or values is None else round(values * factor, 10)


def input_in_units(key: str, value: Value, voice: Voice) -> tuple[str, Input, Value]:
    """An input's key, declaration and value, in the reader's units."""
    if not (voice.kilo and key in _IN_KILO):
        return key, INPUTS[key], value
    spelling, kilo = _IN_KILO[key]
    return spelling, kilo.declared, times(value, 1 / kilo.factor)


def unit_of(name: str, voice: Voice) -> str:
    return voice.unit(quantity(name).unit)


def unit_label(unit: str) -> Text | None:
    """It is never converted, since the number beside it is not. Some units only choose a number's format."""
    return None if unit in ("", "year", "count", "index", "flag", "date") else unit_words(unit)


def axis_title(name: str, voice: Voice) -> Text:
    return joined([quantity(name).label, unit_label(unit_of(name, voice))], ", ")


def header_of(name: str, voice: Voice) -> Text:
    """For a row or column whose cells show their own percent signs."""
    return quantity(name).label if quantity(name).unit == "%" else axis_title(name, voice)


def input_text(value: Value) -> Text:
    """As the reader would type it."""
    if isinstance(value, bool):
        return YES if value else NO
    if isinstance(value, tuple) and any(isinstance(item, str) for item in value):
        return as_text(value)
    is_lone = isinstance(value, tuple) and len(value) == 1  # with no semicolon, 0,5 would be read back as 0 and 5
    return as_text(value) if is_lone or isinstance(value, str) else Numeral(as_text(value))


def input_cell(value: Value) -> float | Text | None:
    return input_text(value) or None if isinstance(value, bool | str | tuple) else value


def input_shown(declared: Input, value: Value) -> float | Text | None:
    """To be read, not typed: choices are in the reader's language, and a list has its percent signs and its gaps."""
    if value in declared.choices:
        return CHOICES[str(value)]
    if not (isinstance(value, tuple) and value):
        return input_cell(value)
    if declared.choices or declared.unit in ("%", *SUMS) or not all(map(as_text, value)):
        return joined((_item_shown(declared, item) for item in value), "; ")
    return input_text(value)


def _item_shown(declared: Input, item: float | str) -> Text:
    if isinstance(item, str):
        return CHOICES[item] if item in declared.choices else item or "-"
    if math.isnan(item):
        return "-"
    if declared.unit == "%":
        return Numeral(f"{100 * item:.10g}%")
    return Numeral(f"{item:,.12g}" if declared.unit in SUMS else as_text(item))


def cells_of(values: Sequence[Any], labels: Mapping[str, Text]) -> list[float | Text | None]:
    """A column of a study's table. Text is the user's own, unless it is among the results' `labels`."""
    return [UNDEFINED if pd.isna(value) else labels.get(value) or input_cell(value) for value in values]
