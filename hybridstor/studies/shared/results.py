"""What every study returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from hybridstor.language import Message, Voice, msg
from hybridstor.model.arrays import Array
from hybridstor.model.finance.ledger.ledger import Accounts
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.project import Project

NO_BATTERY = msg("storage_irr is undefined: there is no battery.")
NO_ENERGY = msg("The energy's P50 and P90 are undefined: there is no PV or wind output.")
NO_DEBT = msg("min_dscr is undefined: there is no debt.")


@dataclass(frozen=True, eq=False)
class Results:
    """A study's `figures`, `tables` and `warnings`. An undefined figure is None, and a warning says why.

    The other attributes are internal. A study gives `messages`, and `told` makes the warnings of them. `remarks`
    holds those that are about one figure or table, and `labels` the message behind each of our own words in a table,
    which holds it in English. `case` is the project that the figures are of, and `dispatcher` knows its years.
    """

    figures: dict[str, float | None]
    tables: dict[str, pd.DataFrame] = field(repr=False)
    warnings: list[str] = field(default_factory=list)
    messages: Sequence[Message] = field(default=(), repr=False)
    remarks: Mapping[str, Message] = field(default_factory=dict, repr=False)
    labels: Mapping[str, Message] = field(default_factory=dict, repr=False)
    varied: tuple[str, ...] = field(default=(), repr=False)
    case: Project | None = field(default=None, repr=False)
    accounts: Accounts | None = field(default=None, repr=False)
    dispatcher: Dispatcher | None = field(default=None, repr=False)
    step_revenue_without_storage: Array | None = field(default=None, repr=False)

    @property
    def cautions(self) -> list[Message]:
        """The messages worth showing to a person, who knows whether the project has a battery, debt or generators."""
        return [message for message in self.messages if message not in (NO_BATTERY, NO_DEBT, NO_ENERGY)]

    def told(self, voice: Voice) -> "Results":
        return replace(self, warnings=list(map(voice.say, self.messages)))
