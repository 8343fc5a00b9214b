"""The input workbooks that `hybridstor new` makes."""

from dataclasses import replace
from datetime import datetime

from hybridstor.language import Voice, at, msg
from hybridstor.language.voice import LANGUAGES
from hybridstor.model.errors import InputError, unknown_name
from hybridstor.model.project.declare import Value
from hybridstor.model.project.inputs import INPUT_SHEETS
from hybridstor.model.project.inputs.site import FORMAT_VERSION
from hybridstor.model.project.project import Project
from hybridstor.model.project.scenario import BASE, Scenario
from hybridstor.model.project.series import SERIES_SHEETS, Sample, Series
from hybridstor.model.resource.sample_year import QUARTER_HOURS, SAMPLE_TIMELINE, quarter_hourly_prices, sample_year
from hybridstor.writing.inputs.in_view import in_view
from hybridstor.writing.inputs.input_sheet import THE_TEMPLATE, input_sheet
from hybridstor.writing.inputs.presets import PRESETS, Template
from hybridstor.writing.inputs.series_sheet import series_sheet
from hybridstor.writing.inputs.start import Start, main_inputs, start_sheet
from hybridstor.writing.inputs.template_values import TEMPLATES
from hybridstor.writing.render.xlsx import render
from hybridstor.writing.sheets.language import finished
from hybridstor.writing.sheets.layout import Sheet


def template_project(name: str, preset: str | None = None, language: str = "en") -> Project:
    """A template's inputs and sample series. The inputs that it states are those that have a place."""
    if name not in TEMPLATES:
        cause = msg('there is no template "{name}".', name=name)
        raise InputError(at(msg("template"), unknown_name(cause, name, TEMPLATES)))
    if preset is not None and preset.lower() not in PRESETS:
        cause = msg('there is no preset "{name}".', name=preset)
        raise InputError(at(msg("preset"), unknown_name(cause, preset, PRESETS)))
    template = TEMPLATES[name]
    values, sources = template.values, template.sources
    stated: dict[str, Value] = {"workbook.format_version": FORMAT_VERSION, "workbook.language": language, **values}
    if values and language in LANGUAGES:  # any other is refused when the inputs are checked
        say = Voice(language).say
        stated["site.name"] = say(template.title)
        stated |= {key: tuple(map(say, names)) for key, names in template.line_names.items()}
    if preset:
        country = PRESETS[preset.lower()]
        stated |= country.values
        sources = {key: source for key, source in sources.items() if key not in country.values} | dict(country.sources)
    project = Project().with_values(stated, THE_TEMPLATE)
    needed = project.series_needed if values else ()
    series = {name: _sample(name, template.is_quarter_hourly) for name in needed}
    scenarios = {
        name: Scenario(own, places=dict.fromkeys(own, THE_TEMPLATE), filled=own.keys() | set())
        for name, own in template.scenarios.items()
    }
    return replace(project, series=series, sources=sources).with_scenarios(scenarios)


def _sample(name: str, is_quarter_hourly: bool) -> Series:
    """Output stays hourly, as PVGIS gives it."""
    is_fine = is_quarter_hourly and name == "price"
    timeline, values = (QUARTER_HOURS, quarter_hourly_prices()) if is_fine else (SAMPLE_TIMELINE, sample_year()[name])
    return Series(timeline, values, "", "", sample=Sample(timeline.steps, timeline.steps))


def input_workbook(project: Project, template: Template | None = None) -> bytes:
    """That of a `template` opens on a Start sheet, whose worksheet functions have yet to be calculated."""
    # A fixed date makes the same template the same file.
    return render(input_sheets(project, template), {"title": "hybridstor project", "created": datetime(2026, 1, 1)})


def input_sheets(project: Project, template: Template | None = None) -> list[Sheet]:
    if project.workbook.scenario:  # the column Value holds the base case, whichever is chosen
        project = replace(project.unchecked_in(BASE), workbook=project.workbook)
    main = (template.main_inputs or main_inputs(project)) if template else ()
    shown = in_view(project, main)
    written = [input_sheet(name, project, shown) for name in INPUT_SHEETS]
    series = [series_sheet(name, project) for name in SERIES_SHEETS]
    sheets = [*(rows.sheet for rows in written), *(sheet for sheet, _ in series)]
    if template:
        cells = {key: cell for rows in written for key, cell in rows.cells.items()}
        left_out = template.leaves_out and msg("Left out: {what}", what=template.leaves_out)
        start = Start(
            title=template.title,
            paragraphs=[template.about, template.assumes, left_out],
            ranges=[sheet.name for sheet in sheets],
            cells=cells,
            main=main,
            origins={name: origin for _, origins in series for name, origin in origins.items()},
        )
        sheets.insert(0, start_sheet(start, project))
    return finished(sheets, project.voice)
