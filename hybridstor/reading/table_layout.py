"""What a table of inputs is made of, for those who read it and those who check it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache

from hybridstor.model.project.declare import Kind
from hybridstor.model.project.inputs import KILO_KEYS
from hybridstor.reading.entries import DECLARED
from hybridstor.reading.grid import plain_forms

COLUMN_KEYS = [key for key, declared in DECLARED.items() if declared.kind is Kind.COLUMN]
TABLES_HEADING = ("tables:", "tablas:")
TITLE_ROWS = 3  # above a column's key
OTHER_SPELLING = {key: kilo.key for key, kilo in KILO_KEYS.items()}
OTHER_SPELLING |= {key: kilo_key for kilo_key, key in OTHER_SPELLING.items()}


@dataclass(frozen=True, eq=False)
class Table:
    """The columns of keys and of values, and of whichever of a template's other headers it has.

    One that is headed Key and Value has a `header_row`, whose cells in `span` are its own and not another table's.
    """

    rows: range
    key: int
    value: int
    beside: Mapping[str, int] = field(default_factory=dict)
    header_row: int | None = None
    span: range = range(0)

    @property
    def label(self) -> int:
        return self.beside.get("label", self.key - 1)


@cache
def labels_of(key: str) -> tuple[str, ...]:
    return tuple(plain_forms(DECLARED[key].label))
