"""Results as a few lines of text."""

import pandas as pd

from hybridstor.model.project.declare import as_text
from hybridstor.studies.results import FIGURES, Results
from hybridstor.writing.styles import UNDEFINED

_MOST_CASES_SHOWN = 40
_SWEEP_FIGURES = ("irr", "npv", "storage_irr", "storage_npv")


def results_text(results: Results) -> str:
    if results.varied:
        table = results.tables["sweep"]
        shown = {key: table[key].map(as_text) for key in results.varied}
        shown |= {name: [figure_text(name, value) for value in table[name]] for name in _SWEEP_FIGURES}
        return str(pd.DataFrame(shown).to_string(index=False, max_rows=_MOST_CASES_SHOWN))
    lines = (
        f"{FIGURES[name].label:<16}{figure_text(name, value):>15} {FIGURES[name].unit.strip('%') * (value is not None)}"
        for name, value in results.figures.items()
    )
    return "\n".join(line.rstrip() for line in lines)


def figure_text(name: str, value: float | None) -> str:
    if pd.isna(value):
        return UNDEFINED
    return format(value, {"%": ".2%", "EUR": ",.0f", "years": ".1f"}.get(FIGURES[name].unit, ",.2f"))
