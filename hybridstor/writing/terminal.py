"""Results as a few lines of text."""

import pandas as pd

from hybridstor.model.project.declare import Value, as_text
from hybridstor.model.project.inputs import INPUTS
from hybridstor.studies.results import FIGURES, Results, quantity
from hybridstor.writing.styles import UNDEFINED

_MOST_ROWS_SHOWN = 40
_MAIN_FIGURES = ("irr", "npv", "storage_irr", "storage_npv")
_TOO_LONG = ("dispatch", "cash_flow", "size")
_FORMATS = {"%": ".2%", "EUR": ",.0f", "years": ".1f", "year": ".0f", "MWh": ",.0f", "h": ",.0f"}


def results_text(results: Results) -> str:
    lines = (
        f"{name if name in INPUTS else quantity(name).label:<28}{value_text(name, value):>15} "
        + quantity(name).unit.strip("%")
        for name, value in results.figures.items()
        if value is not None or name in ("irr", "npv")
    )
    tables = (_table_text(table) for name, table in results.tables.items() if name not in _TOO_LONG)
    return "\n\n".join(filter(None, ["\n".join(line.rstrip() for line in lines), *tables]))


def _table_text(table: pd.DataFrame) -> str:
    names = [name for name in table if name not in FIGURES or name in _MAIN_FIGURES]
    shown = pd.DataFrame({name: [value_text(name, value) for value in table[name].tolist()] for name in names})
    return str(shown.to_string(index=False, max_rows=_MOST_ROWS_SHOWN))


def value_text(name: str, value: Value) -> str:
    if pd.isna(value):
        return UNDEFINED
    if name in INPUTS or isinstance(value, str):
        return as_text(value)
    return format(value, _FORMATS.get(quantity(name).unit, ",.2f"))
