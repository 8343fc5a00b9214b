"""Everything that is said to a user. A message holds named values, and a voice puts it into words where it is shown."""

from hybridstor.language.messages import (
    NO,
    UNDEFINED,
    YES,
    Amount,
    Key,
    Message,
    Numeral,
    Text,
    Unit,
    at,
    joined,
    listed,
    msg,
    plural,
    unit_words,
)
from hybridstor.language.voice import ENGLISH, LANGUAGES, Voice, system_voice

__all__ = [
    "ENGLISH",
    "LANGUAGES",
    "NO",
    "UNDEFINED",
    "YES",
    "Amount",
    "Key",
    "Message",
    "Numeral",
    "Text",
    "Unit",
    "Voice",
    "at",
    "joined",
    "listed",
    "msg",
    "plural",
    "system_voice",
    "unit_words",
]
