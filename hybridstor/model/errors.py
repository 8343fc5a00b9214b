"""Failures that a user can act on, and the words used to report them."""

import difflib
import errno
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from hybridstor.language import Message, Text, Voice, at, joined, msg
from hybridstor.language.voice import Sayable, system_voice


class Failure(Exception, Sayable):
    """Its `voice` is that of the workbook that it concerns, once `spoken_in` has seen it pass."""

    def __init__(self, *messages: Text) -> None:
        super().__init__(*map(str, messages))
        self.messages = messages
        self.voice: Voice | None = None

    def said(self, voice: Voice, spec: str = "") -> str:
        return " ".join(map(voice.say, self.messages))

    @property
    def problems(self) -> tuple[str, ...]:
        return tuple(map((self.voice or system_voice()).say, self.messages))

    def __str__(self) -> str:
        return "\n".join(self.problems)


class InputError(Failure, ValueError):
    """Bad input. Each of `problems` names a place, a cause and, where there is one, a cure."""


class SolverError(Failure, RuntimeError):
    """No schedule that is both proven optimal and checked could be found."""


class DownloadError(Failure, RuntimeError):
    """A publisher could not be reached, or did not send what was asked for."""


@contextmanager
def spoken_in(voice: Voice | None) -> Iterator[None]:
    """A failure in the block takes this voice, unless it was given one nearer to its cause."""
    try:
        yield
    except Failure as failure:
        failure.voice = failure.voice or voice
        raise


@contextmanager
def blaming(place: Text) -> Iterator[None]:
    """A `ValueError` in the block, which gives a cause, becomes bad input at this place."""
    try:
        yield
    except ValueError as error:
        raise InputError(at(place, error)) from None


class Problems:
    """Gathers problems, so that the user hears of them all at once, and in the first voice that any had."""

    def __init__(self) -> None:
        self.found: list[Text] = []
        self.voice: Voice | None = None

    def add(self, problem: Text) -> None:
        if problem not in self.found:
            self.found.append(problem)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Keep the problems of an `InputError` raised in the block, and carry on after it."""
        try:
            yield
        except InputError as error:
            self.voice = self.voice or error.voice
            for problem in error.messages:
                self.add(problem)

    def raise_any(self) -> None:
        if self.found:
            with spoken_in(self.voice):
                raise InputError(*self.found)


def system_reason(error: OSError) -> Text:
    """In words where a user can act on it, and otherwise by its code, since the system's own words are English."""
    if error.errno == errno.ENOSPC:
        return msg("No space left on the disk")
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return msg("Permission denied")
    return errno.errorcode.get(error.errno or 0, "?")


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that `word` most resembles, if any does."""
    matches = difflib.get_close_matches(word.lower(), list(known), n=1, cutoff=cutoff)
    return matches[0] if matches else None


def unknown_name(cause: Message, word: str, known: Iterable[str]) -> Message:
    """`cause`, and then the name nearest to `word` or else the whole list."""
    names = list(known)
    if match := nearest(word, names):
        return joined([cause, msg("Did you mean {name}?", name=match)])
    return joined([cause, msg("Choose from: {names}.", names=", ".join(names))])
