"""A project's accounts, from the dispatch of each of its years."""

from collections.abc import Sequence

import numpy as np

from hybridstor.model.finance.ledger.ledger import Accounts
from hybridstor.model.finance.ledger.lines import Line
from hybridstor.model.finance.run import Run, later_assets, renewals_of, yearly
from hybridstor.model.finance.statements import LEDGER, debt, returns
from hybridstor.model.operation.life import Year, life
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.inputs import STORAGE
from hybridstor.model.project.project import Project


def case_accounts(
    project: Project,
    dispatcher: Dispatcher,
    years: Sequence[Year] | None = None,
    *,
    wanted: Line | None = None,
    signed: Accounts | None = None,
    shown_revenue: float = np.nan,
) -> Accounts:
    """Every line, or only what the `wanted` one needs. With `signed`, that case's loan is kept and not sized anew."""
    years = years or list(life(project, dispatcher))
    totals = yearly([year.totals for year in years])

    def without(assets: tuple[str, ...]) -> object:
        if not assets:
            return totals
        kinds = dict.fromkeys(year.conditions for year in years)
        others = {conditions: dispatcher.totals(project, conditions.without(*assets)) for conditions in kinds}
        return yearly([others[year.conditions] for year in years])

    # What storage and later assets add takes more dispatch, so it is worked out only where it matters.
    of_parts = wanted is None or wanted in returns.OF_PARTS
    on_margin = of_parts or project.tolling.price_per_kw_year or project.floor.price_per_kw_year
    storage = STORAGE if on_margin and project.has_storage else ()
    addition = later_assets(project) if of_parts else ()
    without_storage = without(storage)
    run = Run(
        project,
        totals,
        without_storage,
        without_addition=without(addition),
        without_either=without(storage + addition) if addition else without_storage,
        health=np.array([0.0, *(year.conditions.health for year in years)]),
        cells_renewed=renewals_of(years),
        shown_revenue=shown_revenue,
    )
    loan = {line: signed[line] for line in (debt.net_capex, debt.sizing_cfads)} if signed else None
    return LEDGER.evaluate(run, wanted, loan)


def discount_rate(project: Project) -> float | None:
    return LEDGER.evaluate(Run(project), returns.rate).value(returns.rate)
