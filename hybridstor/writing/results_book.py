"""Chooses and orders the sheets of a study's results."""

from collections.abc import Mapping

from hybridstor.model.project.project import Project
from hybridstor.studies.results import Results
from hybridstor.writing.cash_flow_sheet import cash_flow_sheet
from hybridstor.writing.chart_sheets import chart_sheets
from hybridstor.writing.dispatch_sheet import column_reference, dispatch_sheet
from hybridstor.writing.files import RESULTS_MARK
from hybridstor.writing.inputs_sheet import inputs_used
from hybridstor.writing.layout import Sheet
from hybridstor.writing.summary_sheet import summary_sheet
from hybridstor.writing.sweep_sheets import cases_sheet, grid_sheet, no_grid_sheet
from hybridstor.writing.xlsx import render


def results_workbook(project: Project, results: Results, source: str, irr_table: Results | None = None) -> bytes:
    return render(results_sheets(project, results, source, irr_table), {"category": RESULTS_MARK})


def results_sheets(
    project: Project,
    results: Results,
    source: str,
    irr_table: Results | None = None,
    watched: Mapping[str, object] | None = None,
) -> list[Sheet]:
    """`source` names the input workbook. `irr_table` is the sweep of battery sizes that goes with a valuation.

    Where the results join their inputs in one workbook, `watched` is what its cells and columns held for this run.
    """
    is_valuation = "cash_flow" in results.tables
    inputs = inputs_used(project, live=is_valuation, varied=results.varied, watched=watched or {})
    if results.varied:
        grids = grid_sheet(results, ("irr", "npv", "storage_irr", "storage_npv"))
        return [summary_sheet(project, results, source, None), grids, cases_sheet(results), inputs.sheet]

    profile, cash_flow, valuation_sheets = results.tables["dispatch"], None, []
    if is_valuation:
        cash_flow = cash_flow_sheet(project, results, inputs, column_reference(profile, "revenue"))
        # A battery on its own is the whole project.
        figures = ("storage_irr", "storage_npv", "irr") if project.pv.is_present else ("irr", "npv")
        grids = grid_sheet(irr_table, figures, inputs.changed) if irr_table else no_grid_sheet()
        valuation_sheets = [cash_flow.sheet, grids]
    charts, chart_data = chart_sheets(project, results, cash_flow)
    summary = summary_sheet(project, results, source, cash_flow)
    return [
        summary,
        charts,
        *valuation_sheets,
        dispatch_sheet(profile, project.site.timezone),
        inputs.sheet,
        chart_data,
    ]
