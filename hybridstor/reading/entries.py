"""Inputs as they were entered, in tables or as overrides, and their way to checked values."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from numbers import Real

from hybridstor.language import Key, Message, Text, Voice, at, joined, msg
from hybridstor.language.voice import LANGUAGES
from hybridstor.model.errors import InputError, Problems, nearest
from hybridstor.model.project.declare import Kind, Value
from hybridstor.model.project.inputs import ALTERNATIVES, INPUTS, KILO_KEYS, KiloKey, times
from hybridstor.model.project.inputs.site import FORMAT_VERSION
from hybridstor.reading.coerce import coerce, coerce_many
from hybridstor.reading.grid import Grid, about, fault_of, is_blank, plain, shown

_KEY_HEADERS, _VALUE_HEADERS = ("key", "clave", "chave"), ("value", "valor")
_KEY_SHAPE = re.compile(r"[a-z_]{2,}\.[a-z]\w+")
_VERSION_KEY = "workbook.format_version"
_KEYS = INPUTS | {key: kilo.declared for key, kilo in KILO_KEYS.items()}
COLUMN_KEYS = [key for key, declared in _KEYS.items() if declared.kind is Kind.COLUMN]


@dataclass(frozen=True)
class Entry:
    key: str
    raw: object
    place: Text
    key_place: Text = ""
    in_cell: bool = False

    def value(self) -> Value:
        key, declared, factor = self._spelling()
        if is_blank(self.raw):  # whose default is in MW, however its key is spelt
            return INPUTS[key].default
        try:
            return times(coerce(declared, self.raw, in_cell=self.in_cell), factor)
        except ValueError as error:
            raise InputError(at(self.where, error)) from None

    def values(self) -> list[Value]:
        _, declared, factor = self._spelling()
        try:
            return [times(value, factor) for value in coerce_many(declared, self.raw, in_cell=self.in_cell)]
        except ValueError as error:
            raise InputError(at(self.where, error)) from None

    def _spelling(self) -> KiloKey:
        key = self.known_key()
        return KILO_KEYS.get(plain(self.key)) or KiloKey(key, INPUTS[key], 1)

    def known_key(self) -> str:
        """In MW, if it was spelt in kW."""
        if (key := plain(self.key)) in _KEYS:
            return KILO_KEYS[key].key if key in KILO_KEYS else key
        match = nearest(key, _KEYS, 0.5)
        cure = msg("Did you mean {name}?", name=match) if match else msg("The blank template lists them all.")
        cause = msg('there is no input "{key}".', key=self.key.strip())
        raise InputError(at(self.key_place or self.place, joined([cause, cure])))

    @property
    def where(self) -> Text:
        return about(self.place, plain(self.key))


@dataclass
class Stated:
    """The inputs that were stated, with their places. A key or series in `refused` was stated, but badly."""

    values: dict[str, Value] = field(default_factory=dict)
    places: dict[str, Text] = field(default_factory=dict)
    filled: set[str] = field(default_factory=set)
    refused: set[str] = field(default_factory=set)
    notes: list[Message] = field(default_factory=list)

    @contextmanager
    def reading(self, name: str) -> Iterator[None]:
        try:
            yield
        except InputError:
            self.refused.add(name)
            raise


def table_entries(grid: Grid, problems: Problems, notes: list[Message]) -> Iterator[Entry]:
    """The entries of every input table in a grid. Rows whose key cell holds prose, or nothing, are notes."""
    columns, ends = _table_columns(grid), _ends_of_columns(grid)
    listed = set()
    for (row, column), word in grid.words.items():
        if column not in columns and _is_column(word):
            stop = next((other for other in ends if other > row), len(grid.rows))
            listed |= {(other, column) for other in range(row, stop)}
            cells = [grid.cell(other, column) for other in range(row + 1, stop)]
            yield Entry(word, cells, grid.place(row + 1, column), grid.place(row, column), in_cell=True)
    for key_column, value_column in columns.items():
        for row in (row for row in range(len(grid.rows)) if (row, value_column) not in listed):
            key, raw = grid.cell(row, key_column), grid.cell(row, value_column)
            word = grid.words.get((row, key_column), "")
            is_key = word in _KEYS or _KEY_SHAPE.fullmatch(word)
            if not is_key and (is_blank(raw) or word in _KEY_HEADERS):
                continue
            key_place, place = grid.place(row, key_column), grid.place(row, value_column)
            if is_key or (word and nearest(word, INPUTS, 0.75)):
                yield Entry(str(key), raw, place, key_place, in_cell=True)
            elif fault := fault_of(key):
                problems.add(at(key_place, fault.message))
            elif grid.words.get((row, key_column - 1)) in _labels():
                problems.add(at(key_place, "this input has lost its key. Copy it back from a new template."))
            elif isinstance(raw, Real):
                notes.append(at(place, "{value} has no key beside it, and is not used.", value=shown(raw)))


@cache
def _labels() -> set[str]:
    return {plain(Voice(language).say(declared.label)) for declared in INPUTS.values() for language in LANGUAGES}


def _ends_of_columns(grid: Grid) -> list[int]:
    """A column of values runs down to the next row that has a key, or the heading of more tables."""
    return [
        row
        for (row, _), word in grid.words.items()
        if _KEY_SHAPE.fullmatch(word) or word.startswith(("tables:", "tablas:"))
    ]


def _is_column(word: str) -> bool:
    """Whether a word is, or is a misspelling of, the key of an input whose values run down a column."""
    return word in COLUMN_KEYS or (
        word not in _KEYS and bool(_KEY_SHAPE.fullmatch(word) and nearest(word, COLUMN_KEYS, 0.85))
    )


def _table_columns(grid: Grid) -> dict[int, int]:
    """For each column of keys, its column of values: the one headed so, or else the next."""
    columns: dict[int, int] = {}
    for (row, column), word in grid.words.items():
        if word in _KEY_HEADERS:
            beyond = range(column + 1, len(grid.rows[row]))
            headed = next((other for other in beyond if grid.words.get((row, other)) in _VALUE_HEADERS), None)
            if headed is not None:
                columns.setdefault(column, headed)
    if columns:
        return columns
    keys = [
        (column, word)
        for (_, column), word in grid.words.items()
        if _KEY_SHAPE.fullmatch(word) and not _is_column(word)
    ]
    return {column: column + 1 for column, word in keys if word in _KEYS or nearest(word, INPUTS, 0.75)}


def resolve(tables: Iterable[Entry], overrides: Iterable[Entry], problems: Problems) -> Stated:
    """Overrides replace the tables' entries, which are then not read. Within the tables, repeats must agree."""
    stated = Stated()
    for entry in overrides:
        with problems.gathering():
            _override(stated, entry)
    set_keys = [key for key, value in stated.values.items() if value is not None]
    replaced = {*stated.places, *(ALTERNATIVES.get(key) for key in set_keys)}
    for entry in tables:
        with problems.gathering():
            if (key := entry.known_key()) not in replaced:
                earlier, earlier_place = stated.values.get(key), stated.places.get(key)
                repeated = key in stated.values
                if not _same(_take(stated, key, entry), earlier) and repeated:
                    cause = msg(
                        "also stated in {place}, with another value. Delete one of the two rows.", place=earlier_place
                    )
                    problems.add(at(entry.where, cause))
    version = stated.values.get(_VERSION_KEY, FORMAT_VERSION)
    if version != FORMAT_VERSION:
        # Its other problems may be none in the newer format.
        cause = msg(
            "the workbook is in format {version}, and this hybridstor reads format {known}. Upgrade hybridstor.",
            version=version,
            known=FORMAT_VERSION,
        )
        raise InputError(at(about(stated.places[_VERSION_KEY], _VERSION_KEY), cause))
    return stated


def _override(stated: Stated, entry: Entry) -> None:
    key = entry.known_key()
    other = ALTERNATIVES.get(key, "")
    if _take(stated, key, entry) is not None and stated.values.pop(other, None) is not None:
        del stated.places[other]
        stated.notes.append(msg("{key} replaces {other}, which was set before it.", key=Key(key), other=Key(other)))
    if entry.in_cell and is_blank(entry.raw):
        stated.notes.append(at(entry.where, "the value is empty, so the input takes its default."))


def _take(stated: Stated, key: str, entry: Entry) -> Value:
    stated.places[key] = entry.place
    if not is_blank(entry.raw):
        stated.filled.add(key)
    with stated.reading(key):
        stated.values[key] = entry.value()
    return stated.values[key]


def _same(value: Value, other: Value) -> bool:
    return math.isclose(value, other) if isinstance(value, float) and isinstance(other, float) else value == other


def read_axes(entries: Iterable[Entry]) -> dict[str, list[Value]]:
    """The values that a sweep gives to each varied input."""
    axes, problems = {}, Problems()
    for entry in entries:
        with problems.gathering():
            if (key := entry.known_key()) in axes:
                problems.add(at(entry.where, "varied twice. List all its values at once."))
            axes[key] = entry.values()
    problems.raise_any()
    return axes
