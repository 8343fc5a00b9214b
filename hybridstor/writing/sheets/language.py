"""Puts sheets into Spanish. Everything is written in English first, and looked up in spanish.toml."""

import re
import tomllib
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from hybridstor.language import Message, Voice
from hybridstor.model.project.inputs import INPUT_SHEETS
from hybridstor.model.project.series import SERIES_SHEETS
from hybridstor.writing.sheets.fitting import fitted
from hybridstor.writing.sheets.layout import Formula, Said, Sheet

_NUMBER = re.compile(r"-?(\d{1,3}(,\d{3})+|\d+)(\.\d+)?%?")
_JOINS, _SENTENCE_END = re.compile(r"(?<=\.) |: |, "), ". "
_MOST_JOINS = 12  # more than any one message of ours has
_SWAPPED = str.maketrans(",.", ".,")


@cache
def _catalogue() -> tuple[dict[str, str], list[tuple[re.Pattern[str], str]]]:
    """Whole texts, and then patterns, the longest first. In a pattern {} is any text, and {n} a number."""
    whole = tomllib.loads((files("hybridstor.writing.sheets") / "spanish.toml").read_text(encoding="utf-8"))
    patterns = [
        (
            re.compile(re.escape(text).replace(r"\{\}", "(.+?)").replace(r"\{n\}", r"(-?\d(?:[\d.,]*\d)?%?)")),
            whole.pop(text),
        )
        for text in sorted((text for text in whole if "{" in text), key=len, reverse=True)
    ]
    labels = {text: spanish for text, spanish in Voice("es").catalogue._catalog.items() if isinstance(text, str)}  # type: ignore[attr-defined]
    return labels | whole, patterns


@lru_cache(2**14)
def _translated(text: str) -> tuple[str, tuple[str, ...]]:
    """The Spanish, and the parts left as they were. Text that is not known whole is cut where that leaves least."""
    whole, patterns = _catalogue()
    if text in whole:
        return whole[text], ()
    if _NUMBER.fullmatch(text):
        return text.translate(_SWAPPED), ()
    # A gap never holds the end of a sentence, or one pattern would swallow the text around it.
    matches = ((spanish, match.groups()) for pattern, spanish in patterns if (match := pattern.fullmatch(text)))
    ways = [(spanish, gaps) for spanish, gaps in matches if not any(_SENTENCE_END in gap for gap in gaps)]
    ways += [
        (f"{{}}{join[0]}{{}}", (text[: join.start()], text[join.end() :]))
        for join in list(_JOINS.finditer(text))[:_MOST_JOINS]
    ]
    tried = []
    for spanish, gaps in ways:
        parts = list(map(_translated, gaps))
        tried.append((spanish.format(*(part[0] for part in parts)), tuple(left for part in parts for left in part[1])))
    return min(tried, key=lambda one: sum(map(len, one[1])), default=(text, (text,)))


def _spanish(text: str) -> str:
    return _translated(text)[0]


def say(cell: Any, language: str) -> Any:
    if isinstance(cell, Message):
        return Voice(language).say(cell)
    if language == "en" or not isinstance(cell, str | Formula):
        return cell
    if isinstance(cell, Formula):
        text = re.sub(r'"([^"]*)"', lambda match: f'"{_spanish(match[1])}"', cell.text)
        return Formula(text, say(cell.value, language))
    return cell.es if isinstance(cell, Said) else _spanish(cell)


def finished(sheets: Iterable[Sheet], language: str) -> list[Sheet]:
    """Ready to be rendered."""
    return [fitted(_in_language(sheet, language)) for sheet in sheets]


def _in_language(sheet: Sheet, language: str) -> Sheet:
    def said(thing: Any, *names: str) -> Any:
        return replace(thing, **{name: say(getattr(thing, name), language) for name in names})

    return replace(
        sheet,
        tab=""
        if sheet.name in (*INPUT_SHEETS, *SERIES_SHEETS)
        else say(sheet.name, language),  # inputs are found by these
        blocks=[
            replace(block, cells=[[say(cell, language) for cell in row] for row in block.cells])
            for block in sheet.blocks
        ],
        alarms=[(area, say(calm, language)) for area, calm in sheet.alarms],
        charts=[
            replace(
                said(chart, "title", "x_title", "y_title", "right_title"),
                plots=[said(plot, "name") for plot in chart.plots],
            )
            for chart in sheet.charts
        ],
        validations={
            at: replace(said(rule, "title", "help", "error"), flags=(say("yes", language), "no"))
            for at, rule in sheet.validations.items()
        },
    )
