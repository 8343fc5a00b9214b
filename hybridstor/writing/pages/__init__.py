"""The sheets of the studies that give tables: figures, tables, charts and warnings, one under another."""

from collections.abc import Callable

from hybridstor.model.project.declare import as_text as as_text
from hybridstor.model.project.inputs import INPUTS as INPUTS
from hybridstor.model.project.project import Project
from hybridstor.studies.quantities import STATISTICS as STATISTICS
from hybridstor.studies.quantities import quantity as quantity
from hybridstor.studies.results import Results
from hybridstor.studies.size import objective_of as objective_of
from hybridstor.writing import styles as styles
from hybridstor.writing.chart_data import Trace as Trace
from hybridstor.writing.layout import Sheet
from hybridstor.writing.pages import firm, risk, size, tables
from hybridstor.writing.pages.page import Page
from hybridstor.writing.summary_sheet import put_heading, put_warnings
from hybridstor.writing.sweep_sheets import axis_title as axis_title
from hybridstor.writing.sweep_sheets import cells_of as cells_of
from hybridstor.writing.sweep_sheets import put_heat_map as put_heat_map
from hybridstor.writing.sweep_sheets import put_status

PAGES: dict[str, tuple[str, Callable[[Page], None]]] = {
    "size": ("Size", size.fill),
    "sensitivity": ("Sensitivity", tables.sensitivity),
    "compare": ("Scenarios", tables.compare),
    "wind": ("Wind", tables.wind),
    "risk": ("Risk", risk.fill),
    "firm": ("Firm", firm.fill),
    "monthly": ("Monthly", tables.monthly),
}


def study_sheets(study: str, project: Project, results: Results, source: str, changed_flags: str | None) -> list[Sheet]:
    """The study's own sheet, and then that of its charts' numbers if it has charts."""
    name, fill = PAGES[study]
    page = Page(name, project, results)
    put_heading(page.sheet, name, project, source)
    put_status(page.sheet, 2, changed_flags)
    fill(page)
    if study != "monthly":  # it is part of a valuation, whose warnings are on Summary
        put_warnings(page.sheet, page.row, results)
    return [page.sheet, *[page.data] * bool(page.sheet.charts)]
