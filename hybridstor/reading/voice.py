"""The voice that a workbook or ranges ask for, found even when they cannot be made into a project."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

from hybridstor.language.voice import ENGLISH, Voice
from hybridstor.model.errors import Failure, InputError, Problems
from hybridstor.model.project.inputs import GROUPS
from hybridstor.reading.entries import Entry
from hybridstor.reading.grid import Grid, is_blank, plain
from hybridstor.reading.input_tables import table_entries


@contextmanager
def in_stated_voice(grids: Iterable[Grid], overrides: Sequence[Entry]) -> Iterator[None]:
    """A failure in the block takes that voice. Until there is one, `grids` is not touched."""
    try:
        yield
    except Failure as failure:
        failure.voice = failure.voice or stated_voice(list(grids), overrides)
        raise


def stated_voice(grids: Sequence[Grid], overrides: Sequence[Entry], language: str | None = None) -> Voice | None:
    """`language` is for when none can be read. With neither, there is no voice."""
    tables = [entry for grid in grids for entry in table_entries(grid, Problems(), []) if not is_blank(entry.raw)]
    entries = [*reversed(overrides), *tables]
    is_workbook = any(grid.is_named(GROUPS["workbook"].sheet) and not grid.is_range for grid in grids)
    if is_workbook and not any(plain(entry.key) == "workbook.language" for entry in tables):
        language = ENGLISH.language
    language = _first_good("workbook.language", entries) or language
    return Voice(language, kilo=_first_good("workbook.units", entries) == "kw") if language else None


def _first_good(key: str, entries: Sequence[Entry]) -> str | None:
    for entry in (entry for entry in entries if plain(entry.key) == key):
        with suppress(InputError):
            return str(entry.value())
    return None
