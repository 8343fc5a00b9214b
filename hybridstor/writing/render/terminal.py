"""Results as a few lines of text."""

import pandas as pd

from hybridstor.model.project.declare import Value, as_text
from hybridstor.model.project.inputs import INPUTS
from hybridstor.studies.shared.quantities import FIGURES
from hybridstor.studies.shared.results import Results
from hybridstor.writing.sheets.styles import UNDEFINED, as_shown, number, unit_label
from hybridstor.writing.sheets.units import MEGA, Units

_MOST_ROWS_SHOWN = 40
_MAIN_FIGURES = ("irr", "npv", "lcoe", "storage_irr", "storage_npv")
_TOO_LONG = (
    "dispatch",
    "cash_flow",
    "size",
    "monthly",
    "convergence",
    "paths",
    "statistics",
    "fan",
    "parameters",
    "days",
    "example_days",
)


def results_text(results: Results, units: Units = MEGA) -> str:
    figures = {name: value for name, value in results.figures.items() if value is not None or name in ("irr", "npv")}
    if "statistics" in results.tables:
        figures = {name: value for name, value in figures.items() if name.endswith(("mean", "p90", "probability"))}
    lines = (
        f"{units.quantity(name).label:<32}{value_text(name, value, units):>15} "
        f"{unit_label(units.quantity(name).unit.strip('%')) or ''}"
        for name, value in figures.items()
    )
    tables = (_table_text(table, units) for name, table in results.tables.items() if name not in _TOO_LONG)
    return "\n\n".join(filter(None, ["\n".join(line.rstrip() for line in lines), *tables]))


def _table_text(table: pd.DataFrame, units: Units) -> str:
    names = [name for name in table if name != "problems" and (name not in FIGURES or name in _MAIN_FIGURES)]
    shown = {units.spelling(name): [value_text(name, value, units) for value in table[name].tolist()] for name in names}
    return str(pd.DataFrame(shown).to_string(index=False, max_rows=_MOST_ROWS_SHOWN))


def value_text(name: str, value: Value, units: Units) -> str:
    if pd.isna(shown := units.values(name, value)):
        return UNDEFINED
    if name in INPUTS or isinstance(shown, str):
        return as_text(shown)
    return as_shown(shown, number(units.quantity(name).unit, values=shown).number_format)
