"""Tells a value that was typed beside its cell from what a template, or a note, has there."""

import re
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from numbers import Real

from hybridstor.language import unit_words
from hybridstor.model.project.declare import Kind
from hybridstor.reading.coerce import coerce
from hybridstor.reading.entries import DECLARED
from hybridstor.reading.grid import fault_of, is_blank, plain, plain_forms

_NUMERAL = re.compile(r"[-+\u2212]?[.,]?\d[\d.,\s]*%?")
_AMOUNT = re.compile(r"[-+\u2212]?\d[\d.,;:%\s]*(?:[^\s\d]{1,12})?")
_ZONE = re.compile(r"[a-z]+/[\w/+-]+|(utc|gmt)[-+:\d]*")


def is_numeral(cell: object) -> bool:
    if isinstance(cell, str):
        return bool(_NUMERAL.fullmatch(cell.strip()))
    return isinstance(cell, Real | Decimal) and not fault_of(cell)


@lru_cache(8192, typed=True)  # each formula reads the same rows
def is_stray(key: str, role: str, cell: object, has_no_value: bool) -> bool:
    """Whether a cell in the input's row, under the header that has this `role`, holds a value for it."""
    declared, text = DECLARED[key], plain(str(cell))
    own = {"if_empty": declared.when_empty, "unit": unit_words(declared.unit), "label": declared.label}.get(role, "")
    if is_blank(cell) or fault_of(cell) or text in plain_forms(own):
        return False
    if declared.kind is Kind.TIMEZONE:
        return bool(_ZONE.fullmatch(text)) and (role != "if_empty" or text != plain(str(declared.default)))
    if declared.kind is Kind.TEXT:
        return has_no_value and (is_numeral(cell) or (role in ("unit", "if_empty") and not own and text != "-"))
    with suppress(ValueError):
        value = coerce(declared, cell, in_cell=True)
        return role != "if_empty" or value != declared.default
    # In the Unit cell, an amount beside a value is refused as a unit.
    return is_numeral(cell) or (bool(_AMOUNT.fullmatch(text)) and (has_no_value or role != "unit"))
