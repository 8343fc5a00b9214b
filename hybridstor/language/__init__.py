"""Everything that is said to a user. A message holds named values, and a voice puts it into words where it is shown."""

from hybridstor.language.messages import Amount, Key, Message, Text, Unit, at, joined, listed, msg, plural
from hybridstor.language.voice import ENGLISH, LANGUAGES, Voice, system_voice

__all__ = [
    "ENGLISH",
    "LANGUAGES",
    "Amount",
    "Key",
    "Message",
    "Text",
    "Unit",
    "Voice",
    "at",
    "joined",
    "listed",
    "msg",
    "plural",
    "system_voice",
]
