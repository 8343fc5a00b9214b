"""What every study returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from hybridstor.model.arrays import Array
from hybridstor.model.project.project import Project

NO_BATTERY, NO_DEBT = "storage_irr is undefined: there is no battery.", "min_dscr is undefined: there is no debt."


@dataclass(frozen=True, eq=False)
class Results:
    """A study's `figures`, `tables` and `warnings`. An undefined figure is None, and a warning says why.

    The other attributes are internal: `case` is the project that the figures are of, `workings` and `singles` hold
    what a results workbook shows beyond the tables, and `remarks` holds those of the warnings that are about one
    figure.
    """

    figures: dict[str, float | None]
    tables: dict[str, pd.DataFrame] = field(repr=False)
    warnings: list[str]
    workings: Mapping[str, Array] = field(default_factory=dict, repr=False)
    singles: Mapping[str, float] = field(default_factory=dict, repr=False)
    remarks: Mapping[str, str] = field(default_factory=dict, repr=False)
    varied: tuple[str, ...] = field(default=(), repr=False)
    case: Project | None = field(default=None, repr=False)

    @property
    def cautions(self) -> list[str]:
        """The warnings worth showing to a person, who knows whether the project has a battery or debt."""
        return [warning for warning in self.warnings if warning not in (NO_BATTERY, NO_DEBT)]
