"""Chooses and orders the sheets of a study's results."""

from collections.abc import Mapping

from hybridstor.model.project.inputs import STORAGE
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.results import Results
from hybridstor.writing.files import RESULTS_MARK
from hybridstor.writing.render.xlsx import render
from hybridstor.writing.results.charts import chart_sheets
from hybridstor.writing.results.dispatch import column_reference, dispatch_sheet
from hybridstor.writing.results.finance.sheets import FinanceSheets
from hybridstor.writing.results.inputs_used import inputs_used
from hybridstor.writing.results.page import Page
from hybridstor.writing.results.studies import PAGES, study_sheets
from hybridstor.writing.results.summary import put_heading, put_warnings, summary_sheet
from hybridstor.writing.results.sweep import cases_sheet, grid_sheet, no_grid_sheet
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.language import finished
from hybridstor.writing.sheets.layout import Sheet
from hybridstor.writing.sheets.units import units_of

Watched = Mapping[str, object]  # what the input cells held, where results join their inputs in one workbook


def results_workbook(project: Project, results: Results, source: str, companions: Mapping[str, Results]) -> bytes:
    """`source` names the input workbook."""
    if (study := project.workbook.study) == "sweep":
        sheets = _sweep_sheets(project, results, source)
    elif "dispatch" not in results.tables:
        sheets = lone_study_sheets(project, study, results, source, {})
    else:
        sheets = operation_sheets(results.case or project, results, source, companions, {})
        if study in PAGES:
            first, *rest = study_sheets(study, project, results, source, None)
            sheets = [first, *sheets, *rest]
    return render(finished(sheets, project.workbook.language), {"category": RESULTS_MARK})


def portfolio_workbook(results: Results, language: str) -> bytes:
    page, table = Page("Portfolio", Project(), results), results.tables["portfolio"]
    page.sheet.put(0, 0, "Portfolio", styles.TITLE)
    page.row = 2
    shown = ("workbook", "irr", "npv", "equity_irr", "capex", "debt", "min_dscr", "lcoe", "storage_irr", "revenue")
    page.table("Each workbook's valuation", table.filter(shown))
    put_warnings(page.sheet, page.row, results)
    return render(finished([page.sheet], language), {"category": RESULTS_MARK})


def lone_study_sheets(project: Project, study: str, results: Results, source: str, watched: Watched) -> list[Sheet]:
    """With its own record of the inputs, since it may be run at another time than the valuation beside it."""
    varied = results.varied if study == "size" else ()
    inputs = inputs_used(project, live=False, varied=varied, watched=watched, name=f"{PAGES[study][0]} inputs")
    return [*study_sheets(study, project, results, source, inputs.changed if watched else None), inputs.sheet]


def operation_sheets(
    project: Project, results: Results, source: str, companions: Mapping[str, Results], watched: Watched
) -> list[Sheet]:
    """Those of a dispatch or a valuation."""
    profile, finance = results.tables["dispatch"], None
    inputs = inputs_used(project, live="cash_flow" in results.tables, varied=(), watched=watched)
    main: list[Sheet] = []
    last: list[Sheet] = []
    if "cash_flow" in results.tables:
        finance = FinanceSheets(project, results, inputs, column_reference(profile, "revenue"))
        *main, workings = finance.sheets.values()
        # A battery on its own is the whole project.
        figures = ("storage_irr", "storage_npv", "irr") if project.assets.keys() - set(STORAGE) else ("irr", "npv")
        main.append(
            grid_sheet(companions["sweep"], figures, inputs.changed) if "sweep" in companions else no_grid_sheet()
        )
        last.append(workings)
    pages = {study: one for study, one in companions.items() if study in PAGES} | (
        {"monthly": results} if project.has_load else {}
    )
    for study, shown in pages.items():
        sheet, *data = study_sheets(study, project, shown, source, inputs.changed if finance else None)
        main, last = [*main, sheet], [*last, *data]
    charts, chart_data = chart_sheets(project, results, finance)
    dispatch = dispatch_sheet(profile, project.site.timezone, units_of(project))
    return [summary_sheet(project, results, source, finance), charts, *main, inputs.sheet, *last, chart_data, dispatch]


def _sweep_sheets(project: Project, results: Results, source: str) -> list[Sheet]:
    summary = Sheet("Summary", (130,))
    put_heading(summary, f"A sweep of {' by '.join(results.varied)}", project, source)
    put_warnings(summary, 3, results)
    grids = grid_sheet(results, ("irr", "npv", "storage_irr", "storage_npv"))
    return [
        summary,
        grids,
        cases_sheet(results),
        inputs_used(project, live=False, varied=results.varied, watched={}).sheet,
    ]
