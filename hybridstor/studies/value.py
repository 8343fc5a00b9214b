"""The `value` study: dispatch every year of the project's life, then its accounts and their returns."""

from dataclasses import replace

import pandas as pd

from hybridstor.model.operation.life import life
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.advice import require_assets, series_advice
from hybridstor.studies.shared.operation import dispatch_results
from hybridstor.studies.shared.quantities import CASH_FLOW_COLUMNS, FIGURES
from hybridstor.studies.shared.results import Results
from hybridstor.studies.shared.valuation import break_even, value_case


def value_study(project: Project, dispatcher: Dispatcher | None = None) -> Results:
    require_assets(project)
    dispatcher = dispatcher or Dispatcher()
    years = list(life(project, dispatcher))
    shown = dispatch_results(project, years[project.dispatch.year - 1].conditions, dispatcher)
    valuation = value_case(project, dispatcher, years)
    figures, remarks, lines = shown.figures | valuation.figures, dict(valuation.remarks), valuation.accounts.lines
    contracts = {"ppa.price_per_mwh": "breakeven_ppa_price", "tolling.price_per_kw_year": "breakeven_tolling_price"}
    for key, name in contracts.items():
        stated, is_sold = project.value(key), key != "ppa.price_per_mwh" or project.ppa.share or project.ppa.baseload_mw
        if project.finance.target_irr is not None and isinstance(stated, float) and stated and is_sold:
            factor = break_even(project, {key: stated}, dispatcher)
            figures[name] = factor and factor * stated
            if factor is None:
                remarks[name] = f"{name} is undefined: no price up to 100 times the one stated just meets the target."
    table = pd.DataFrame(
        {name: lines[name].astype(int) if name == "year" else lines[name] + 0.0 for name in CASH_FLOW_COLUMNS}
    )
    return replace(
        shown,
        figures={name: figures[name] for name in FIGURES if name in figures},
        tables=shown.tables | {"cash_flow": table},
        messages=[*series_advice(project), *valuation.advice, *shown.messages, *dict.fromkeys(remarks.values())],
        workings={**shown.workings, **lines},
        singles=valuation.accounts.singles,
        remarks=remarks,
        case=project,
    )
