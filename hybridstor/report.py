"""Makes a report: reads its template, runs the studies that it asks for, and fills it."""

from pathlib import Path

from hybridstor.model.errors import InputError
from hybridstor.model.project.project import Project
from hybridstor.reading.workbook import read_file
from hybridstor.studies import STUDIES, run_study
from hybridstor.studies.shared.axes import irr_table_axes
from hybridstor.studies.shared.results import Results
from hybridstor.studies.shared.workers import Workers
from hybridstor.writing.reports.answers import Answers
from hybridstor.writing.reports.memo import MEMOS, memo_template
from hybridstor.writing.reports.template import Template


class Report:
    def __init__(self, template: Path) -> None:
        """`template` is a file, or the name of a memo of ours."""
        language = MEMOS.get(str(template))
        if not language and not template.exists():
            raise InputError(f"{template}: there is no such file. Our own templates are {' and '.join(MEMOS)}.")
        self._template = Template(template.name, memo_template(language) if language else read_file(template))

    def language(self, project: Project) -> str:
        stated = (option for one in self._template.placeholders if one.name == "language" for option in one.options)
        return next(stated, project.workbook.language)

    def filled(self, project: Project, source: str, workers: Workers) -> tuple[bytes, list[str]]:
        """The .xlsx, and the warnings. `source` names the input workbook."""
        asked = self._template.placeholders
        results = {name: _run(project, name, workers) for name in STUDIES if any(one.study == name for one in asked)}
        warnings = list(
            dict.fromkeys([*project.notes, *(warning for one in results.values() for warning in one.cautions)])
        )
        content, about_formulas = self._template.filled(
            Answers(project, source, results, warnings, self.language(project))
        )
        return content, [*warnings, *about_formulas]


def _run(project: Project, study: str, workers: Workers) -> Results:
    if study == "sweep" and not irr_table_axes(project):  # so that one template serves plants with no battery too
        return Results({}, {}, [])
    return run_study(project, study, None, workers)
