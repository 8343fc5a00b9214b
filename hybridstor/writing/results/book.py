"""Chooses and orders the sheets of a study's results."""

from collections.abc import Mapping

from hybridstor.language import Voice, joined, msg
from hybridstor.model.finance.ledger.lines import Again
from hybridstor.model.finance.run import Run
from hybridstor.model.finance.statements import LEDGER, checks, markets, timeline
from hybridstor.model.project.inputs import STORAGE
from hybridstor.model.project.project import Project
from hybridstor.model.project.scenario import BASE
from hybridstor.studies.shared.results import Results
from hybridstor.writing.files import RESULTS_MARK
from hybridstor.writing.render.xlsx import render
from hybridstor.writing.results.accounts import AccountsSheets
from hybridstor.writing.results.charts import chart_sheets
from hybridstor.writing.results.dispatch import column_reference, dispatch_sheet
from hybridstor.writing.results.inputs_used import inputs_used
from hybridstor.writing.results.page import Page
from hybridstor.writing.results.sections import put_warnings
from hybridstor.writing.results.stack import sources_in
from hybridstor.writing.results.study_sheets import OF_A_VALUATION, PAGES, study_sheets
from hybridstor.writing.results.summary import summary_sheet
from hybridstor.writing.results.sweep import cases_sheet, grid_sheet, no_grid_sheet, sweep_summary
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.language import finished
from hybridstor.writing.sheets.layout import Sheet

Watched = Mapping[str, object]  # what the input cells held, where results join their inputs in one workbook


def results_workbook(project: Project, results: Results, source: str, companions: Mapping[str, Results]) -> bytes:
    """`source` names the input workbook."""
    if (study := project.workbook.study) == "sweep":
        grids = grid_sheet(results, ("irr", "npv", "storage_irr", "storage_npv"), project.voice)
        inputs = inputs_used(project, live=False, varied=results.varied, watched={})
        sheets = [sweep_summary(project, results, source), grids, cases_sheet(results), inputs.sheet]
    elif "dispatch" not in results.tables:
        sheets = lone_study_sheets(project, study, results, source, {})
    else:
        sheets = operation_sheets(results.case or project, results, source, companions, {})
        if study in PAGES:
            first, *rest = study_sheets(study, project, results, source, None)
            sheets = [first, *sheets, *rest]
    return render(finished(sheets, project.voice), {"category": RESULTS_MARK})


def portfolio_workbook(results: Results, voice: Voice) -> bytes:
    page = Page(msg("Portfolio"), Project(), results, voice)
    page.sheet.put(0, 0, page.sheet.title, styles.TITLE)
    page.row = 2
    shown = ("workbook", "irr", "npv", "equity_irr", "capex", "debt", "min_dscr", "lcoe", "storage_irr", "revenue")
    page.table(msg("Each workbook's valuation"), results.tables["portfolio"].filter(shown))
    put_warnings(page.sheet, page.row, results.cautions)
    return render(finished([page.sheet], voice), {"category": RESULTS_MARK})


def lone_study_sheets(project: Project, study: str, results: Results, source: str, watched: Watched) -> list[Sheet]:
    """With its own record of the inputs, since it may be run at another time than the valuation beside it."""
    varied = results.varied if study == "size" else ()
    if study == "scenarios":  # it is of them all, whichever is chosen
        project = project.in_scenario(BASE)
    title = msg("{study} inputs", study=PAGES[study][0])
    inputs = inputs_used(project, live=False, varied=varied, watched=watched, title=title)
    return [*study_sheets(study, project, results, source, inputs.changed if watched else None), inputs.sheet]


def operation_sheets(
    project: Project, results: Results, source: str, companions: Mapping[str, Results], watched: Watched
) -> list[Sheet]:
    """Those of a dispatch or a valuation."""
    profile, finance = results.tables["dispatch"], None
    inputs = inputs_used(project, live=bool(results.accounts), varied=(), watched=watched)
    main: list[Sheet] = []
    last: list[Sheet] = []
    if results.accounts:
        cells = inputs.cells | {"needs_run": inputs.needs_run, "changed": inputs.changed}
        cells["step_revenue"] = column_reference(profile, "revenue")
        finance = AccountsSheets(LEDGER, results.accounts, Run(project), cells, timeline.period_end)
        _point_to_the_foot(finance)
        *main, workings = finance.sheets
        # A battery on its own is the whole project.
        figures = ("storage_irr", "storage_npv", "irr") if project.assets.keys() - set(STORAGE) else ("irr", "npv")
        sweep = companions.get("sweep")
        main.append(grid_sheet(sweep, figures, project.voice, inputs.changed) if sweep else no_grid_sheet())
        last.append(workings)
    pages = {study: shown for study, shown in companions.items() if study in PAGES}
    pages |= {table: results for table in OF_A_VALUATION if table in results.tables}
    if len(sources_in(results)) == 1:
        del pages["revenue_by_month"]
    for study, shown in pages.items():
        sheet, *data = study_sheets(study, project, shown, source, inputs.changed if finance else None)
        main.append(sheet)
        last += data
    charts, chart_data = chart_sheets(project, results, finance)
    dispatch = dispatch_sheet(profile, project)
    summary = summary_sheet(project, results, source, finance, chart_data)
    return [summary, charts, *main, inputs.sheet, *last, chart_data, dispatch]


def _point_to_the_foot(finance: AccountsSheets) -> None:
    """The Cash flow sheet's rows cannot move, so those above a total may not add up to it."""
    also = (entry.line if isinstance(entry, Again) else entry for entry in checks.ALSO.entries)
    lines = (markets.afrr_revenue, markets.intraday_revenue, *also)
    if used := [line.label for line in lines if finance.shows(line)]:
        note = msg(
            "The totals also count rows at the foot of this sheet: {rows}. Waterfall has every row in its order.",
            rows=joined(used, "; "),
        )
        finance.put_remark(finance.sheet_of(markets.afrr_revenue), note)
