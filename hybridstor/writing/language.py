"""Puts sheets into Spanish. Everything is written in English first, and looked up in spanish.toml."""

import re
import tomllib
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from hybridstor.model.project.inputs import GROUPS, INPUT_SHEETS, INPUTS
from hybridstor.model.project.series import SERIES, SERIES_SHEETS
from hybridstor.writing.fitting import fitted
from hybridstor.writing.layout import Formula, Said, Sheet

_NUMBER = re.compile(r"-?(\d{1,3}(,\d{3})+|\d+)(\.\d+)?%?")
_JOINS, _SENTENCE_END = re.compile(r"(?<=\.) |: |, "), ". "
_SWAPPED = str.maketrans(",.", ".,")


@cache
def _catalogue() -> tuple[dict[str, str], list[tuple[re.Pattern[str], str]]]:
    """Whole texts, and then patterns, the longest first. In a pattern {} is any text, and {n} a number."""
    whole = tomllib.loads((files("hybridstor.writing") / "spanish.toml").read_text(encoding="utf-8"))
    patterns = [
        (
            re.compile(re.escape(text).replace(r"\{\}", "(.+?)").replace(r"\{n\}", r"(-?\d(?:[\d.,]*\d)?%?)")),
            whole.pop(text),
        )
        for text in sorted((text for text in whole if "{" in text), key=len, reverse=True)
    ]
    labels = {one.label: one.label_es for one in INPUTS.values()} | {one.label: one.label_es for one in SERIES.values()}
    for key, one in INPUTS.items():
        title = GROUPS[key.partition(".")[0]].title
        labels[f"{title}: {one.label}"] = f"{whole.get(title, title)}: {one.label_es}"
    return labels | whole, patterns


def _known(text: str) -> str | None:
    whole, patterns = _catalogue()
    if text in whole:
        return whole[text]
    if _NUMBER.fullmatch(text):
        return text.translate(_SWAPPED)
    for pattern, spanish in patterns:
        # A gap never holds the end of a sentence, or one pattern would swallow the text around it.
        if (match := pattern.fullmatch(text)) and not any(_SENTENCE_END in part for part in match.groups()):
            return spanish.format(*map(_spanish, match.groups()))
    return None


@lru_cache(4096)
def _spanish(text: str) -> str:
    """A text that is not known whole is cut where that leaves the longest part that is."""
    if (known := _known(text)) is not None:
        return known
    if cuts := [(text[: join.start()], join[0], text[join.end() :]) for join in _JOINS.finditer(text)]:
        cuts = [cut for cut in cuts if cut[1] != ", "] or cuts
        before, join, after = max(cuts, key=lambda cut: max(len(part) * bool(_known(part)) for part in cut[::2]))
        return _spanish(before) + join + _spanish(after)
    return _unknown(text)


def _unknown(text: str) -> str:
    """Names, keys, units, and any message that has no translation."""
    return text


def say(cell: Any, language: str) -> Any:
    if language == "en" or not isinstance(cell, str | Formula):
        return cell
    if isinstance(cell, Formula):
        text = re.sub(r'"([^"]*)"', lambda match: f'"{_spanish(match[1])}"', cell.text)
        return Formula(text, say(cell.value, language))
    return cell.es if isinstance(cell, Said) else _spanish(cell)


def finished(sheets: Iterable[Sheet], language: str) -> list[Sheet]:
    """Ready to be rendered."""
    return [fitted(sheet if language == "en" else _in_spanish(sheet)) for sheet in sheets]


def _in_spanish(sheet: Sheet) -> Sheet:
    def said(thing: Any, *names: str) -> Any:
        return replace(thing, **{name: say(getattr(thing, name), "es") for name in names})

    return replace(
        sheet,
        tab="" if sheet.name in (*INPUT_SHEETS, *SERIES_SHEETS) else _spanish(sheet.name),  # inputs are found by these
        blocks=[
            replace(block, cells=[[say(cell, "es") for cell in row] for row in block.cells]) for block in sheet.blocks
        ],
        alarms=[(area, _spanish(calm)) for area, calm in sheet.alarms],
        charts=[
            replace(
                said(chart, "title", "x_title", "y_title", "right_title"),
                plots=[said(plot, "name") for plot in chart.plots],
            )
            for chart in sheet.charts
        ],
        validations={
            at: replace(said(rule, "title", "help", "error"), flags=("sí", "no"))
            for at, rule in sheet.validations.items()
        },
    )
