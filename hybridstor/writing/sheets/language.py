"""Puts the reader's words into sheets that are described with messages."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from typing import Any

from hybridstor.language import Message, Voice
from hybridstor.writing.sheets.fitting import fitted
from hybridstor.writing.sheets.layout import Block, Cell, Chart, Formula, Sheet, Validation


def finished(sheets: Iterable[Sheet], voice: Voice) -> list[Sheet]:
    """Ready to be rendered: all that they show is a number or a `str`, and has room."""
    return [fitted(_sheet(sheet, voice)) for sheet in sheets]


def _sheet(sheet: Sheet, voice: Voice) -> Sheet:
    return replace(
        sheet,
        tab=voice.say(sheet.title),
        blocks=[_block(block, voice) for block in sheet.blocks],
        alarms=[(area, voice.say(calm)) for area, calm in sheet.alarms],
        charts=[_chart(chart, voice) for chart in sheet.charts],
        validations={place: _validation(rule, voice) for place, rule in sheet.validations.items()},
    )


def _block(block: Block, voice: Voice) -> Block:
    kinds = set(map(type, chain.from_iterable(block.cells)))
    if not any(issubclass(kind, Message | Formula) for kind in kinds):  # a long series is not worth copying
        return block
    return replace(block, cells=[[_cell(cell, voice) for cell in row] for row in block.cells])


def _cell(cell: Cell, voice: Voice) -> Any:
    if isinstance(cell, Formula):
        return Formula(cell.worded(voice), _cell(cell.value, voice))
    return voice.say(cell) if isinstance(cell, Message) else cell


def _chart(chart: Chart, voice: Voice) -> Chart:
    titles: Any = {name: voice.say(getattr(chart, name)) for name in ("title", "x_title", "y_title", "right_title")}
    return replace(chart, plots=[replace(plot, name=voice.say(plot.name)) for plot in chart.plots], **titles)


def _validation(rule: Validation, voice: Voice) -> Validation:
    title, help, error = map(voice.say, (rule.title, rule.help, rule.error))
    return Validation(rule.declared, title, help, error, tuple(map(voice.say, rule.choices)))
