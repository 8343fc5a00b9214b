"""The language, the marks in numbers and the units in which one user reads."""

import locale
import os
import sys
from abc import ABC, abstractmethod
from functools import cache
from gettext import GNUTranslations, NullTranslations
from importlib.resources import files
from io import BytesIO
from typing import NamedTuple

LANGUAGES = ("en", "es")
_IN_KILO = {"MW": ("kW", 1000.0), "MWh": ("kWh", 1000.0), "EUR/MWh": ("EUR/kWh", 0.001)}
_SWAPPED_MARKS = str.maketrans(",.", ".,")


class Sayable(ABC):
    @abstractmethod
    def said(self, voice: "Voice", spec: str = "") -> str:
        """`spec` is the format that a message gives it, as in {size:,.0f}."""


class Voice(NamedTuple):
    """With `kilo`, powers and energies are in kW and kWh."""

    language: str = "en"
    kilo: bool = False

    def say(self, value: object, spec: str = "") -> str:
        """A `str` is the user's own text, or a name, and is never changed. An exception says its message."""
        if isinstance(value, Sayable):
            return value.said(self, spec)
        if isinstance(value, Exception) and len(value.args) == 1:
            return self.say(value.args[0])
        if isinstance(value, int | float) or hasattr(value, "dtype"):
            return self.marks(format(value, spec or (".10g" if isinstance(value, float) else "")))
        return format(value, spec)

    def marks(self, number: str) -> str:
        """A number written as in English, with this language's decimal and thousands marks."""
        return number if self.language == "en" else number.translate(_SWAPPED_MARKS)

    def unit(self, unit: str) -> str:
        return _IN_KILO[unit][0] if self.kilo and unit in _IN_KILO else unit

    def factor(self, unit: str) -> float:
        """What multiplies a value in `unit` to give it in this voice's."""
        return _IN_KILO[unit][1] if self.kilo and unit in _IN_KILO else 1

    @property
    def catalogue(self) -> NullTranslations:
        return _catalogue(self.language)


ENGLISH = Voice()


@cache
def _catalogue(language: str) -> NullTranslations:
    """Compiled on first use, so that there is no .mo file to go stale."""
    if language == "en":
        return NullTranslations()
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    compiled = BytesIO()
    with (files("hybridstor.language") / f"{language}.po").open("rb") as source:
        write_mo(compiled, read_po(source))
    compiled.seek(0)
    return GNUTranslations(compiled)


def system_voice(preferred: str = "") -> Voice:
    """For when there is no workbook to ask. `preferred` is a spreadsheet's own language, such as es or es-ES.

    The variables are gettext's, in its order; Windows seldom sets them.
    """
    stated = (preferred, *(os.environ.get(name, "") for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")))
    name = next(filter(None, stated), "")
    if not name and sys.platform == "win32":
        from ctypes import windll

        name = locale.windows_locale.get(windll.kernel32.GetUserDefaultUILanguage(), "")
    language = name[:2].lower()
    return Voice(language if language in LANGUAGES else "en")
