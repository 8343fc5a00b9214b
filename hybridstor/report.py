"""Makes a report: reads its template, runs the studies that it asks for, and fills it."""

from collections.abc import Collection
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
from hybridstor.writing.reports.opening import open_template
from hybridstor.writing.reports.paper import PAPERS, paper_template

_PATHS_WITH_RESERVE = 50
_WITH_BEST_SIZES = {"discount_rates", "price_years"}


class Report:
    def __init__(self, template: Path, wanted_suffix: str = "") -> None:
        """`template` is a file, or the name of a paper of ours, which comes in the format wanted if it has it."""
        if ours := PAPERS.get(str(template)):
            language, usual = ours
            is_offered = (language, wanted_suffix) in PAPERS.values()
            content = paper_template(language, wanted_suffix if is_offered else usual)
        elif template.exists():
            content = read_file(template)
        else:
            cause = msg("there is no such file. Our own templates are {names}.", names=listed(PAPERS))
            raise InputError(at(template, cause))
        self._template = open_template(template.name, content)
        self.suffix = self._template.suffix
        stated = (asked.options for asked in self._template.placeholders if asked.name == "language")
        self._language = next(chain.from_iterable(stated), "")

    def language(self, project: Project) -> str:
        return self._language or project.workbook.language

    def filled(self, project: Project, source: str, workers: Workers) -> tuple[bytes, list[Message]]:
        """The report, and the warnings. `source` names the input workbook."""
        wanted = {asked.name for asked in self._template.placeholders}
        case = project
        if project.has_reserve and project.is_default("risk.paths"):
            case = project.with_values({"risk.paths": _PATHS_WITH_RESERVE})
        results = _Studies(case, workers, finds_best_sizes=not _WITH_BEST_SIZES.isdisjoint(wanted))
        voice = project.voice._replace(language=self.language(project))
        answers = Answers(case, source, project.fingerprint, results, voice, wanted)
        self._template.settle(answers)
        results.run({asked.study for asked in self._template.placeholders})  # before any warning is shown
        content, about_the_template = self._template.filled(answers)
        fewer = [_fewer_paths(project)] if case is not project and "risk" in results else []
        return content, [*answers.warnings, *fewer, *about_the_template]


def _fewer_paths(project: Project) -> Message:
    cause = msg(
        "with secondary reserve, a report runs {fewer} paths in place of the usual {usual}. Any other number is run as "
        "stated.",
        fewer=_PATHS_WITH_RESERVE,
        usual=project.risk.paths,
    )
    return at(project.where("risk.paths"), cause)


class _Studies(dict[str, Results]):
    """Runs each when it is first asked for. One that does not apply gives nothing, so one template serves any plant."""

    def __init__(self, project: Project, workers: Workers, *, finds_best_sizes: bool) -> None:
        self._project, self._workers, self._finds_best_sizes = project, workers, finds_best_sizes

    def run(self, needed: Collection[str]) -> None:
        self.update({study: self[study] for study in STUDIES if study in needed})

    def __missing__(self, study: str) -> Results:
        project = self._project
        varies = study != "sensitivity" or self._finds_best_sizes
        applies = {"sweep": irr_table_axes(project), "scenarios": project.scenarios}.get(study, True)
        self[study] = run_study(project, study, None, self._workers, varies=varies) if applies else Results({}, {}, [])
        return self[study]
