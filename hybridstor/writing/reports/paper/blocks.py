"""The terms in which the paper is described, whatever it is then written in. Their texts hold placeholders."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from hybridstor.language import Message, Text, joined
from hybridstor.writing.sheets.chart_data import Trace

WIDTH = 11  # a table's columns share this many parts of the page
PALE, RULE, ALERT, INK = "#EEF2F8", "#D0D7E2", "#FCEFE3", "#262626"


def ask(*parts: str) -> str:
    return f"{{{{ {' | '.join(parts)} }}}}"


def only_if(condition: str, text: Text) -> Message:
    return joined([ask(f"if {condition}"), text, ask("end")], "")


class Words(NamedTuple):
    """`lines` is the room that it is given where that cannot follow the text."""

    text: Text
    style: Literal["body", "strong", "note"] = "body"
    lines: int = 2


class Tiles(NamedTuple):
    """A row of large figures, by their labels."""

    figures: dict[Text, str]


class Alert(NamedTuple):
    title: Text
    text: Text


class Numbers(NamedTuple):
    """A whole exhibit: a column of labels, and as many of figures as it has. On a slide, a map fills the room."""

    exhibit: str
    label_parts: float = 2.75
    is_map: bool = False


class Listed(NamedTuple):
    header: Text
    column: str
    parts: int
    is_strong: bool = False


class Listing(NamedTuple):
    """A table of words. One that `keeps_together` starts a new page of a document sooner than split."""

    columns: Sequence[Listed]
    keeps_together: bool = False


class Graph(NamedTuple):
    """`labels`, and each trace's values, are what a placeholder holds. `look` is the rest of a `Chart`."""

    title: Text
    labels: str
    traces: Sequence[Trace]
    look: dict[str, object]
    is_low: bool = False


class Either(NamedTuple):
    """A table, or these words if the project gives it no rows."""

    table: Numbers
    otherwise: Words


Block = Words | Tiles | Alert | Numbers | Listing | Graph | Either


class Topic(NamedTuple):
    """A slide, or a section under a heading. It is left out unless the placeholder `needs` has a value."""

    title: Text
    blocks: Sequence[Block]
    needs: str = ""
    starts_a_page: bool = False
