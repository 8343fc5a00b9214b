"""What an exhibit is made from, and what it is made of."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hybridstor.language import UNDEFINED, Message, Numeral, Text, joined
from hybridstor.model.finance.ledger.ledger import Accounts
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.findings import percent
from hybridstor.studies.shared.results import Results
from hybridstor.writing.sheets.styles import MoneyUnit, as_shown, money_unit

PERCENT, RATIO = "0.0%", "0.00"
_UNBROKEN, _MINUS = "\u00a0", "\u2212"  # a line can end at a plain space or hyphen


class Number(NamedTuple):
    value: float
    number_format: str = "General"
    fill: str = ""


Entry = Number | Text | None


class Column(NamedTuple):
    header: Text
    entries: Sequence[Entry]


class Shown(NamedTuple):
    """Only the columns that apply to the project, and a few sentences on what they say."""

    columns: Mapping[str, Column]
    comment: Text = ""


def number(value: float | None, number_format: str) -> Entry:
    return UNDEFINED if value is None or math.isnan(value) else Number(float(value), number_format)


def in_words(entry: Entry) -> Text:
    return Numeral(as_shown(entry.value, entry.number_format)) if isinstance(entry, Number) else entry or ""


def chance_in_words(share: float) -> Message:
    """A rare event is not rounded to none, nor a likely one to all."""
    nearest = min(share, 1 - share)
    return percent(share, -math.floor(math.log10(nearest)) - 2 if 0 < nearest < 0.01 else 0)


@dataclass(frozen=True)
class Case:
    """`results` runs a study when it is first asked for."""

    project: Project
    results: Mapping[str, Results]

    @property
    def figures(self) -> Mapping[str, float | None]:
        return self.results["value"].figures

    @property
    def accounts(self) -> Accounts:
        accounts = self.results["value"].accounts
        assert accounts
        return accounts

    @property
    def money_unit(self) -> MoneyUnit:
        return money_unit(self.figures["capex"] or 0)

    def money(self, euros: float | None) -> Entry:
        unit = self.money_unit
        return number(euros and euros / unit.euros, unit.number_format)

    def amounts(self, header: Text, euros: Iterable[float]) -> Column:
        return Column(header, [self.money(amount) for amount in euros])

    def money_in_words(self, euros: float | None) -> Message:
        symbol = self.money_unit.symbol.replace(" ", _UNBROKEN)
        if not isinstance(entry := self.money(euros), Number):
            return UNDEFINED
        digits = as_shown(entry.value, entry.number_format).replace("-", _MINUS)
        return joined([Numeral(digits), symbol], _UNBROKEN)

    def in_money(self, label: Text) -> Message:
        return joined([label, self.money_unit.symbol], ", ")
