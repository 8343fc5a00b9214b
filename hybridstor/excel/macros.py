"""What happens around every press of a button. The add-in calls `press`."""

import itertools
import traceback
from typing import Any

from hybridstor.excel.press import Press
from hybridstor.excel.ribbon import BUTTONS
from hybridstor.language import Message, Voice, joined, msg
from hybridstor.language.voice import system_voice
from hybridstor.model.errors import Failure
from hybridstor.studies.shared.workers import stop_helpers

_MOST_CHARACTERS = 1500  # what a message box can show on a small screen
_FAULT = msg("Something unexpected went wrong. If a cell is being edited, leave it and try again.")


def press(control: str, language: str, dates_from_1904: int, book: Any = None) -> None:
    """`control` is a button's name, followed for a menu by a point and the choice. `language` is Excel's."""
    if book is None:
        import xlwings

        book = xlwings.Book.caller()
    name, _, choice = control.partition(".")
    pressed = Press(book, system_voice(language), bool(dates_from_1904), choice)
    mode = "info"
    try:
        message = BUTTONS[name].action(pressed)
    except Failure as failure:
        message = joined([msg("It could not be done:"), *failure.messages], "\n")
        mode = "critical"
    except KeyboardInterrupt:
        message = msg("Cancelled. Nothing was changed.")
    except Exception:
        message = joined([_FAULT, traceback.format_exc(limit=-2)], "\n")
        mode = "critical"
    finally:
        stop_helpers()
        book.app.status_bar = False
    if message:
        book.app.alert(_shortened(message, pressed.voice), "hybridstor", mode=mode)


def _shortened(message: Message, voice: Voice) -> str:
    lines = voice.say(message).splitlines()
    shown = max(2, sum(length <= _MOST_CHARACTERS for length in itertools.accumulate(map(len, lines))))
    if len(lines) > shown:
        lines[shown:] = [voice.say(msg("... and {count} more.", count=len(lines) - shown))]
    return "\n".join(lines)
