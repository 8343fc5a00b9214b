"""Finds English in what should be wholly Spanish."""

import re
from functools import cache

from babel.messages.pofile import read_po

from hybridstor.model.project.inputs import INPUT_SHEETS
from hybridstor.model.project.series import SERIES, SERIES_SHEETS
from tests.support.catalogue import SPANISH

_NOT_OURS = re.compile(
    r'"[^"]*"'  # the user's own text
    r"|('[^']*'|\w+)![A-Z]+\d+"  # a cell
    r"|\S*(\w[._]\w|/)\S*"  # a key, a file, a time zone or a unit
    r"|--[\w-]+"
)
# These are spelt the same in every language.
_NAMES = {*SERIES, *INPUT_SHEETS, *SERIES_SHEETS}


def english_words(text):
    """Those of its words that the catalogue has in English and never in Spanish."""
    return [word for word in _words(_NOT_OURS.sub(" ", text)) if word not in _NAMES and word.lower() in _only_english()]


def _words(text):
    return re.findall(r"[^\W\d_]+", text)


@cache
def _only_english():
    with SPANISH.open("rb") as file:
        entries = [entry for entry in read_po(file) if entry.id]
    return _vocabulary(entry.id for entry in entries) - _vocabulary(entry.string for entry in entries)


def _vocabulary(texts):
    """Without the gaps, keys and quoted headers, which are English in the Spanish too."""
    forms = (form for text in texts for form in ([text] if isinstance(text, str) else text))
    prose = (_NOT_OURS.sub(" ", re.sub(r"\{[^{}]*\}", " ", form)) for form in forms)
    return {word.lower() for form in prose for word in _words(form)}
