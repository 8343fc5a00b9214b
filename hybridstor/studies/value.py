"""The `value` study: dispatch each kind of year in the project's life, then the cash flow and its returns."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from hybridstor.model.arrays import Array
from hybridstor.model.errors import counted
from hybridstor.model.finance.cash_flow import asset_costs, cash_flow, discount_rate, project_wacc
from hybridstor.model.finance.returns import chosen_irr, irr_roots, npv, payback_years, several_roots
from hybridstor.model.operation import Dispatcher
from hybridstor.model.project.project import Project
from hybridstor.studies.advice import input_advice, require_assets, series_advice
from hybridstor.studies.dispatch import dispatch_figures, dispatch_results
from hybridstor.studies.results import CASH_FLOW_COLUMNS, FIGURES, Results


@dataclass(frozen=True, eq=False)
class Valuation:
    """One case's figures and cash flow, with a remark on each figure that is undefined or not unique."""

    figures: dict[str, float | None]
    lines: dict[str, Array]
    remarks: dict[str, str]
    advice: list[str]


def value_study(project: Project) -> Results:
    require_assets(project)
    dispatcher = Dispatcher()
    first_year = dispatch_results(project, project.years()[0], dispatcher)
    valuation = value_case(project, dispatcher)
    return Results(
        figures=valuation.figures,
        tables=first_year.tables
        | {
            "cash_flow": pd.DataFrame({name: valuation.lines[name] for name in CASH_FLOW_COLUMNS}).astype({"year": int})
        },
        warnings=[*series_advice(project), *valuation.advice, *dict.fromkeys(valuation.remarks.values())],
        workings={**first_year.workings, **valuation.lines},
        remarks=valuation.remarks,
    )


def value_case(project: Project, dispatcher: Dispatcher) -> Valuation:
    years = project.years()
    lives = {asset: costs.life_years for asset, costs in asset_costs(project).items()}
    # A year is set by its prices and by the assets that are not running, so a long life has few kinds of year.
    kinds = [
        (min(year, len(years) - 1), tuple(asset for asset, life in lives.items() if life <= year))
        for year in range(max(1, *lives.values()))
    ]
    totals = {
        (prices, idle): [
            dispatcher.totals(project.without(*gone), years[prices]) for gone in (idle, (*idle, "battery"))
        ]
        for prices, idle in dict.fromkeys(kinds)
    }
    lines = cash_flow(project, [totals[kind][0].trade for kind in kinds], [totals[kind][1].trade for kind in kinds])
    figures, remarks = _returns(project, lines)
    figures |= dispatch_figures(*totals[kinds[0]])
    advice = [*input_advice(project), *_value_advice(project, len(years), len(kinds))]
    return Valuation({name: figures[name] for name in FIGURES if name in figures}, lines, remarks, advice)


def _returns(project: Project, lines: dict[str, Array]) -> tuple[dict[str, float | None], dict[str, str]]:
    flows, storage_flows = lines["project_cash_flow"], lines["storage_cash_flow"]
    figures: dict[str, float | None] = {"capex": float(lines["capex"].sum()), "payback_years": payback_years(flows)}
    remarks = {}
    if figures["payback_years"] is None:
        remarks["payback_years"] = "payback_years is undefined: cumulative cash is still negative at the end."

    for name, these_flows in (("irr", flows), ("storage_irr", storage_flows)):
        roots = irr_roots(these_flows)
        figures[name] = chosen_irr(roots)
        if len(roots) > 1:
            remarks[name] = f"{name} is not unique. {several_roots(roots)}"
        elif name == "storage_irr" and not project.battery.is_present:
            remarks[name] = "storage_irr is undefined: there is no battery."
        elif not roots:
            remarks[name] = f"{name} is undefined: {_why_no_irr(these_flows)}."

    if (wacc := project_wacc(project)) is not None:
        figures["wacc"] = wacc
    if (rate := discount_rate(project)) is None:
        for name in ("npv", "storage_npv", "lcoe"):
            figures[name] = None
            remarks[name] = (
                f"npv, storage_npv and lcoe are undefined: {project.where('finance.discount_rate')} is empty, "
                "and there is no WACC."
            )
    else:
        figures["npv"], figures["storage_npv"] = npv(rate, flows), npv(rate, storage_flows)
        energy_mwh = npv(rate, lines["export_mwh"])
        figures["lcoe"] = npv(rate, lines["total_cost"]) / energy_mwh if energy_mwh else None
        if not energy_mwh:
            remarks["lcoe"] = "lcoe is undefined: no energy is exported."
    return figures, remarks


def _why_no_irr(flows: Array) -> str:
    if flows.min() >= 0:
        return "no year's cash flow is negative, so there is no investment to earn a return on"
    return "no year's cash flow is positive" if flows.max() <= 0 else "no discount rate brings the NPV to zero"


def _value_advice(project: Project, price_years: int, life_years: int) -> Iterator[str]:
    for asset, costs in asset_costs(project).items():
        if costs.life_years and not costs.capex:
            yield f"{project.where(f'{asset}.capex_per_kw')}: this asset has no CAPEX, so it is valued as if free."
    if 1 < price_years < life_years:
        yield f"The prices cover {price_years} years; the last is repeated up to year {life_years}."
    elif price_years > life_years:
        yield f"The prices cover {price_years} years; the project lasts {counted(life_years, 'year')} and uses no more."
