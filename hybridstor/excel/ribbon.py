"""How a ribbon button is declared, and what happens around every press."""

import itertools
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from hybridstor.excel.press import Press
from hybridstor.excel.registry import Words
from hybridstor.model.errors import DownloadError, InputError, SolverError
from hybridstor.studies.shared.workers import stop_helpers

_MOST_CHARACTERS = 1500  # what a message box can show on a small screen
_FAILED = Words("It could not be done:", "No se ha podido hacer:")
_FAULT = Words(
    "Something unexpected went wrong. If a cell is being edited, leave it and try again.",
    "Ha ocurrido un error inesperado. Si está editando una celda, salga de ella y vuelva a intentarlo.",
)


Macro = Callable[[Press], str | None]


@dataclass(frozen=True)
class Button:
    """`image` is one of Office's own icons. A button with `choices` is a menu of them."""

    macro: Macro
    label: Words
    tip: Words
    image: str
    choices: Mapping[str, Words]


BUTTONS: dict[str, Button] = {}


def button(label: Words, tip: Words, image: str, choices: Mapping[str, Words] | None = None) -> Callable[..., Macro]:
    def register(macro: Macro) -> Macro:
        BUTTONS[macro.__name__] = Button(macro, label, tip, image, choices or {})
        return macro

    return register


def press(control: str, language: str, dates_from_1904: int, book: Any = None) -> None:
    """`control` is a button's name, followed for a menu by a point and the choice."""
    if book is None:
        import xlwings

        book = xlwings.Book.caller()
    name, _, choice = control.partition(".")
    pressed, mode = Press(book, language, bool(dates_from_1904), choice), "critical"
    try:
        message, mode = BUTTONS[name].macro(pressed), "info"
    except (InputError, SolverError, DownloadError) as error:
        message = f"{pressed.say(_FAILED)}\n{error}"
    except KeyboardInterrupt:
        message, mode = (
            pressed.say(Words("Cancelled. Nothing was changed.", "Cancelado. No se ha cambiado nada.")),
            "info",
        )
    except Exception:
        message = f"{pressed.say(_FAULT)}\n{traceback.format_exc(limit=-2)}"
    finally:
        stop_helpers()
        book.app.status_bar = False
    if message:
        book.app.alert(_shortened(message, pressed), "hybridstor", mode=mode)


def _shortened(message: str, pressed: Press) -> str:
    lines = message.splitlines()
    shown = max(2, sum(length <= _MOST_CHARACTERS for length in itertools.accumulate(map(len, lines))))
    more = pressed.say(Words("... and {} more.", "... y {} más.")).format(len(lines) - shown)
    return "\n".join(lines[:shown] + [more] * (len(lines) > shown))
