"""Makes a report: reads its template, runs the studies that it asks for, and fills it."""

from itertools import chain
from pathlib import Path

from hybridstor.language import Message, at, listed, msg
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
            cause = msg("there is no such file. Our own templates are {names}.", names=listed(MEMOS))
            raise InputError(at(template, cause))
        self._template = Template(template.name, memo_template(language) if language else read_file(template))

    def language(self, project: Project) -> str:
        stated = (asked.options for asked in self._template.placeholders if asked.name == "language")
        return next(chain.from_iterable(stated), project.workbook.language)

    def filled(self, project: Project, source: str, workers: Workers) -> tuple[bytes, list[Message]]:
        """The .xlsx, and the warnings. `source` names the input workbook."""
        needed = {asked.study for asked in self._template.placeholders}
        results = {study: _run(project, study, workers) for study in STUDIES if study in needed}
        cautions = (caution for found in results.values() for caution in found.cautions)
        warnings = list(dict.fromkeys([*project.notes, *cautions]))
        voice = project.voice._replace(language=self.language(project))
        content, about_formulas = self._template.filled(Answers(project, source, results, warnings, voice))
        return content, [*warnings, *about_formulas]


def _run(project: Project, study: str, workers: Workers) -> Results:
    if study == "sweep" and not irr_table_axes(project):  # so that one template serves plants with no battery too
        return Results({}, {}, [])
    return run_study(project, study, None, workers)
