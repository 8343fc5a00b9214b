"""How much a warning matters. It is graded where it is made, and keeps its grade inside other messages."""

from collections.abc import Iterable
from enum import IntEnum

from hybridstor.language import Message, Voice


class Severity(IntEnum):
    """From the least to the worst. A warning that nobody has graded is a `WARNING`."""

    NOTE = 0  # why a figure is undefined, or not unique
    WARNING = 1
    STRAIN = 2  # owners get less, or later, than they hope
    UNSOUND = 3  # the figures rest on sample data, or on an input that is hard to believe
    SHORTFALL = 4  # the hurdle is missed
    DEFAULT_RISK = 5  # a default in another scenario, or on some paths
    DEFAULT = 6
    BROKEN = 7  # the accounts fail a check of their own


class _Graded(Message):
    def said(self, voice: Voice, spec: str = "") -> str:
        return voice.say(self.values["message"], spec)


def graded(severity: Severity, message: Message) -> Message:
    """It reads as `message` does, and is equal to it."""
    return _Graded("{message}", {"message": message, "severity": severity})


def within(message: Message) -> list[Message]:
    """It, and every message that it is made of."""
    parts = (value for value in message.values.values() if isinstance(value, Message))
    return [message, *(inner for part in parts for inner in within(part))]


def wording(message: Message) -> str:
    """What two warnings that differ only in their numbers have in common."""
    return max((part.text for part in within(message)), key=len)


def severity_of(message: Message) -> Severity:
    grades = (part.values["severity"] for part in within(message) if isinstance(part, _Graded))
    return next((grade for grade in grades if isinstance(grade, Severity)), Severity.WARNING)


def worst_first(messages: Iterable[Message]) -> list[Message]:
    """For where only the first few may be seen."""
    return sorted(messages, key=severity_of, reverse=True)
