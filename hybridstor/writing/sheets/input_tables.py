"""The tables of inputs: which columns stand together, and what their rows are."""

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from hybridstor.language import Message, Numeral, Text, at, joined, msg
from hybridstor.model.project.declare import Kind, Value, as_text
from hybridstor.model.project.inputs import CURVE_COLUMNS, INPUTS, keys_of
from hybridstor.model.project.project import Project

_MONTHS = ("January", "February", "March", "April", "May", "June", "July", "August", "September", "October")
_MONTH_NAMES = [Message(name) for name in (*_MONTHS, "November", "December")]


class Table(NamedTuple):
    """`label` names a row by its number, from 1. A table has more `rows` if its values need them.

    The columns `named_by` say what each row is, such as its year.
    """

    keys: tuple[str, ...]
    rows: int = 30
    label: Callable[[int], Text | None] = lambda _: None
    named_by: tuple[str, ...] = ()

    @property
    def value_keys(self) -> list[str]:
        return [key for key in self.keys if key not in self.named_by]


class RowName(NamedTuple):
    order: tuple[float, ...]
    name: Text


def _year(number: int) -> Text:
    return msg("Year {number}", number=number)


def _month(number: int) -> Text | None:
    return _MONTH_NAMES[number - 1] if number <= len(_MONTH_NAMES) else None


def _hour(number: int) -> Text:
    return f"{number - 1:02}:00 - {number:02}:00"


def _ten_minutes(number: int) -> Text:
    return msg("Minutes {first} to {last}", first=10 * (number - 1), last=10 * number)


def _month_of_building(number: int) -> Text:
    return msg("Month {number} of building", number=number)


def _line(number: int) -> Text:
    return msg("Line {number}", number=number)


CURVE = Table(CURVE_COLUMNS, named_by=("curve.year", "curve.month"))
_TABLES = (
    CURVE,
    Table(("afrr.up_price_by_month", "afrr.down_price_by_month"), 12, _month),
    Table(("afrr.level_by_year",), 40, _year),
    Table(("prices.level_by_year", "prices.spread_by_year"), 40, _year),
    Table(("ev.winter_weekday", "ev.winter_weekend"), 24, _hour),
    Table(("ev.summer_weekday", "ev.summer_weekend"), 24, _hour),
    Table(("ev.charge_kw",), 30, _ten_minutes),
    Table(("tariff.energy_price_per_mwh", "tariff.power_price_per_kw_year", "tariff.contracted_mw"), 6, "P{}".format),
    Table(("battery.health_by_year",), 40, _year),
    Table(("wind.curve_speed_m_s", "wind.curve_power_kw"), 60, named_by=("wind.curve_speed_m_s",)),
    Table(("finance.spending_by_month",), 36, _month_of_building),
    Table(("tax.from_year", "tax.generation_rate_by_year", "tax.rate_by_year"), named_by=("tax.from_year",)),
    Table(("debt.rate_by_year",), 30, _year),
    Table(tuple(keys_of("capex")), 30, _line, ("capex.name",)),
    Table(tuple(keys_of("opex")), 30, _line, ("opex.name",)),
)
_BY_KEY = {key: table for table in _TABLES for key in table.keys}


def table_of(key: str) -> Table:
    return _BY_KEY.get(key) or Table((key,))


def named_rows(project: Project, key: str) -> dict[RowName, Value]:
    """The filled cells of a column, each by its row: "2030", "2030, May", "Year 2" or "Line 1: Insurance"."""
    table, rows = table_of(key), {}
    naming = {other: _filled(project, other) for other in table.named_by}
    for number, value in _filled(project, key).items():
        marks = {other: cells[number] for other, cells in naming.items() if number in cells}
        words = joined([_mark_words(other, mark) for other, mark in marks.items()], ", ")
        if (label := table.label(number)) or not marks:
            label = label or _line(number)
            rows[RowName((number,), at(label, words) if marks else label)] = value
        else:
            rows[RowName(tuple(float(str(mark)) for mark in marks.values()), words)] = value
    return rows


def _filled(project: Project, key: str) -> dict[int, Value]:
    column = project.value(key)
    return {number: item for number, item in enumerate(column if isinstance(column, tuple) else (), 1) if as_text(item)}


def _mark_words(key: str, mark: Value) -> Text | None:
    if isinstance(mark, str):
        return mark
    return _month(int(as_text(mark))) if key == "curve.month" else joined([Numeral(as_text(mark)), INPUTS[key].unit])


def tables_of(keys: Collection[str], across: int) -> Iterator[Table]:
    """The tables that hold these inputs and no others, in parts of at most `across` columns."""
    columns = [key for key in keys if INPUTS[key].kind is Kind.COLUMN]
    for table in dict.fromkeys(map(table_of, columns)):
        if table is CURVE:
            yield table
            continue
        own = [key for key in table.keys if key in columns]
        yield from (table._replace(keys=tuple(own[first : first + across])) for first in range(0, len(own), across))
