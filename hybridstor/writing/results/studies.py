"""The sheets of the studies that give tables: figures, tables, charts and warnings, one under another."""

from collections.abc import Callable

from hybridstor.model.project.project import Project
from hybridstor.studies.shared.results import Results
from hybridstor.writing.results import firm, risk, size, tables
from hybridstor.writing.results.page import Page
from hybridstor.writing.results.summary import put_heading, put_warnings
from hybridstor.writing.results.sweep import put_status
from hybridstor.writing.sheets.layout import Sheet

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
