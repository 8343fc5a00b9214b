"""Failures that a user can act on, and the words used to report them."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. Each of `problems` names a place, a cause and, where there is one, a cure."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class SolverError(RuntimeError):
    """No schedule that is both proven optimal and checked could be found."""


class DownloadError(RuntimeError):
    """A publisher could not be reached, or did not send what was asked for."""


class Problems:
    """Gathers problems, so that the user hears of them all at once."""

    def __init__(self) -> None:
        self.found: list[str] = []

    def add(self, problem: str) -> None:
        if problem not in self.found:
            self.found.append(problem)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Keep the problems of an `InputError` raised in the block, and carry on after it."""
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                self.add(problem)

    def raise_any(self) -> None:
        if self.found:
            raise InputError(*self.found)


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that `word` most resembles, if any does."""
    matches = difflib.get_close_matches(word.lower(), list(known), n=1, cutoff=cutoff)
    return matches[0] if matches else None


def unknown_name(what: str, word: str, known: Iterable[str]) -> str:
    """Say that `word` is not a known `what`, with the nearest name or else the whole list."""
    names = list(known)
    match = nearest(word, names)
    cure = f"Did you mean {match}?" if match else f"Choose from: {', '.join(names)}."
    return f'there is no {what} "{word}". {cure}'


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
