"""Results as a few lines of text."""

import pandas as pd

from hybridstor.language import UNDEFINED, Key, Numeral, Text, Voice
from hybridstor.model.project.declare import Value
from hybridstor.model.project.inputs import INPUTS
from hybridstor.studies.shared.quantities import FIGURES, quantity
from hybridstor.studies.shared.results import Results
from hybridstor.writing.sheets.cells import in_units, input_text, unit_label, unit_of
from hybridstor.writing.sheets.styles import as_shown, number

_MOST_ROWS_SHOWN, _LEAST_LABEL_WIDTH = 40, 32
_MAIN_FIGURES = ("irr", "npv", "lcoe", "storage_irr", "storage_npv")
_TOO_LONG = {
    "dispatch",
    "cash_flow",
    "periods",
    "balance_sheet",
    "monthly",
    "size",
    "convergence",
    "days",
    "example_days",
}
_TOO_LONG |= {"paths", "statistics", "fan", "parameters", "revenue_by_year", "revenue_by_month", "curve"}


def results_text(results: Results, voice: Voice) -> str:
    tables = (_table_text(table, results, voice) for name, table in results.tables.items() if name not in _TOO_LONG)
    return "\n\n".join(filter(None, [_figures_text(results, voice), *tables]))


def _figures_text(results: Results, voice: Voice) -> str:
    names = [name for name, value in results.figures.items() if value is not None or name in ("irr", "npv")]
    if "statistics" in results.tables:
        names = [name for name in names if name.endswith(("mean", "p90", "probability"))]
    labels = {name: voice.say(quantity(name).label) for name in names}
    width = max([_LEAST_LABEL_WIDTH, *map(len, labels.values())])
    lines = []
    for name, label in labels.items():
        value = voice.say(_shown(name, results.figures[name], results, voice))
        unit = voice.say(unit_label(unit_of(name, voice).strip("%")) or "")
        lines.append(f"{label:<{width}}{value:>15} {unit}".rstrip())
    return "\n".join(lines)


def _table_text(table: pd.DataFrame, results: Results, voice: Voice) -> str:
    names = [name for name in table if name != "problems" and (name not in FIGURES or name in _MAIN_FIGURES)]
    columns = {
        voice.say(Key(name)): [voice.say(_shown(name, value, results, voice)) for value in table[name].tolist()]
        for name in names
    }
    return str(pd.DataFrame(columns).to_string(index=False, max_rows=_MOST_ROWS_SHOWN))


def _shown(name: str, value: Value, results: Results, voice: Voice) -> Text:
    if pd.isna(value):
        return UNDEFINED
    if isinstance(value, str):
        return results.labels.get(value, value)
    scaled = in_units(name, value, voice)
    if name in INPUTS:
        return input_text(scaled)
    return Numeral(as_shown(scaled, number(unit_of(name, voice), values=scaled).number_format))
