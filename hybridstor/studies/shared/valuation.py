"""One case's accounts and figures, and the questions that several studies ask of them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from hybridstor.model.finance.cash_flow import Accounts, accounts, discount_rate, later_assets
from hybridstor.model.finance.returns import npv
from hybridstor.model.operation.life import Year, life
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.operation.outcome import Totals
from hybridstor.model.project.inputs import STORAGE, keys_of
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.advice import input_advice, value_advice
from hybridstor.studies.shared.figures import FLOWS, returns
from hybridstor.studies.shared.operation import dispatch_figures
from hybridstor.studies.shared.quantities import FIGURES

Amounts = Mapping[str, float | tuple[float, ...]]


@dataclass(frozen=True, eq=False)
class Valuation:
    """One case's figures and accounts, with a remark on each figure that is undefined or not unique."""

    figures: dict[str, float | None]
    accounts: Accounts
    remarks: dict[str, str]
    advice: list[str]


def value_case(
    project: Project, dispatcher: Dispatcher, years: Sequence[Year] | None = None, signed: Accounts | None = None
) -> Valuation:
    years = years or list(life(project, dispatcher))
    books = case_accounts(project, dispatcher, years, signed=signed)
    figures, remarks = returns(project, books)
    figures |= dispatch_figures(project, years[min(project.dispatch.year, len(years)) - 1].conditions, dispatcher)
    advice = [*input_advice(project), *value_advice(project, books)]
    return Valuation({name: figures[name] for name in FIGURES if name in figures}, books, remarks, advice)


def case_accounts(
    project: Project,
    dispatcher: Dispatcher,
    years: Sequence[Year] | None = None,
    *,
    increments: bool = True,
    levered: bool = True,
    signed: Accounts | None = None,
) -> Accounts:
    """Without `increments`, what storage and later assets add is not worked out, unless a contract turns on it."""
    years = years or list(life(project, dispatcher))

    def without(*assets: str) -> list[Totals]:
        kinds = dict.fromkeys(year.conditions for year in years) if assets else {}
        totals = {conditions: dispatcher.totals(project, conditions.without(*assets)) for conditions in kinds}
        return [totals[year.conditions] if assets else year.totals for year in years]

    on_margin = bool(increments or project.tolling.price_per_kw_year or project.floor.price_per_kw_year)
    bare, first = without(*STORAGE * (on_margin and project.has_storage)), without(*later_assets(project) * increments)
    neither = without(*STORAGE, *later_assets(project)) if increments and later_assets(project) else bare
    return accounts(project, years, bare, first, neither, signed, levered=levered)


def target_rate(project: Project) -> float | None:
    return discount_rate(project) if project.finance.target_irr is None else project.finance.target_irr


def stated_amounts(project: Project, prefixes: Iterable[str], part: str) -> Amounts:
    """The inputs under these prefixes whose keys have `part` in them, and which are not zero."""
    values = ((key, project.value(key)) for prefix in prefixes for key in keys_of(prefix) if part in key)
    return {key: value for key, value in values if isinstance(value, float | tuple) and value}


def scaled(project: Project, values: Amounts, factor: float) -> Project:
    return project.with_values(
        {
            key: tuple(one * factor for one in value) if isinstance(value, tuple) else value * factor
            for key, value in values.items()
        }
    )


def break_even(project: Project, values: Amounts, dispatcher: Dispatcher) -> float | None:
    """What must multiply `values` for the NPV at the target rate to be zero, if anything from 0 to 100 does."""
    from scipy.optimize import brentq

    rate, line = target_rate(project) or 0.0, FLOWS[project.finance.target_of]

    def shortfall(factor: float) -> float:
        case = scaled(project, values, factor)
        return npv(rate, case_accounts(case, dispatcher, increments=line == "storage_cash_flow").lines[line])

    at_one = shortfall(1.0)
    # A price of exactly zero would mean that there is no contract.
    for other in (2.0, 1e-9, 100.0):
        if shortfall(other) * at_one <= 0:
            return float(brentq(shortfall, *sorted((1.0, other)), xtol=1e-9))
    return None
