"""One call of a worksheet function: the project that its arguments state, and a bounded memory of answers."""

import hashlib
import io
import pickle
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from cachetools import LRUCache

from hybridstor.language import Message, Voice, msg
from hybridstor.language.voice import system_voice
from hybridstor.model.errors import InputError, Problems
from hybridstor.model.project.project import Project
from hybridstor.reading.arguments import as_grid, single_value, split_arguments
from hybridstor.reading.entries import Entry, read_axes
from hybridstor.reading.grid import Grid
from hybridstor.reading.project import Changes, read_project
from hybridstor.reading.project_sheets import project_sheets
from hybridstor.reading.voice import stated_voice
from hybridstor.studies import run_study
from hybridstor.studies.shared.results import Results

CACHE_BYTES = 64 * 2**20  # for answers, and as much again for ranges
_OVERHEAD_BYTES = 20_000  # figures, warnings and pandas' own objects
_NO_RANGES = msg(
    "Give the ranges, as in HYBRID_IRR(Site, Components, Finance, Prices, Resource). Only Excel can tell a formula "
    "without them which workbook it is in."
)


def _bytes_of(results: Results) -> int:
    return _OVERHEAD_BYTES + sum(8 * (table.size + len(table)) for table in results.tables.values())


_answers: LRUCache[bytes, Results] = LRUCache(CACHE_BYTES, _bytes_of)
_ranges: LRUCache[bytes, Grid] = LRUCache(CACHE_BYTES, lambda grid: len(grid.rows) * (80 + 50 * len(grid.rows[0])))
_lock = threading.Lock()


def digest_of(content: object) -> bytes:
    pickled = io.BytesIO()
    pickler = pickle.Pickler(pickled)
    pickler.fast = True  # equal content then gives equal bytes, whichever objects are shared
    pickler.dump(content)
    return hashlib.sha256(pickled.getbuffer()).digest()


@dataclass(frozen=True, eq=False)
class DigestedRange(Grid):
    """A range that serves many calls, and whose cells need be gone through only once."""

    rows_digest: bytes = b""


def _identity(grid: Grid) -> bytes:
    rows = grid.rows_digest if isinstance(grid, DigestedRange) else grid.rows
    return digest_of((grid.name, grid.origin, grid.dates_from_1904, grid.rows_beyond, rows))


def _seen_before(digest: bytes, grid: Grid) -> Grid:
    """The same range from an earlier call, if there was one, since a grid keeps what has been found in it."""
    with _lock:
        return _ranges.setdefault(digest, grid) if _ranges.getsizeof(grid) <= _ranges.maxsize else grid


class UndefinedError(InputError):
    """The inputs are good, but the figure asked for does not exist."""


@dataclass(frozen=True)
class Host:
    """What a spreadsheet adds to a formula's arguments. `own_sheets` says that the ranges are its workbook's."""

    dates_from_1904: bool = False
    own_sheets: bool = False
    refusal: Message | None = None
    voice: Voice = field(default_factory=system_voice)


def _apart(arguments: Sequence[object]) -> tuple[Host, list[object]]:
    host = next((argument for argument in arguments if isinstance(argument, Host)), Host())
    return host, [argument for argument in arguments if argument is not host]


def voice_of(arguments: Sequence[object]) -> Voice:
    """The one that a formula's ranges or overrides state, whatever else is wrong with them, or else its host's."""
    host, given = _apart(arguments)
    neighbours = pairwise(map(single_value, given))
    overrides = [Entry(key, value, "") for key, value in neighbours if isinstance(key, str)]
    grids = [replace(as_grid(argument, ""), is_range=True) for argument in given]
    return stated_voice(grids, overrides, host.voice.language) or host.voice


def without_host(arguments: Sequence[object]) -> list[object]:
    """What the user typed: Excel adds its workbook's sheets at the end of a formula that has no ranges."""
    host, given = _apart(arguments)
    while host.own_sheets and isinstance(given[-1], Grid) and len(given[-1].rows) > 1:
        given.pop()
    return given


def _for_cells(results: Results, format_version: int) -> Results:
    """Without the longest tables, which would crowd other answers out of memory."""
    tables = {title: table for title, table in results.tables.items() if title not in ("dispatch", "paths")}
    if format_version == 1 and "cash_flow" in tables:
        # A wider spill could run into what stands beside it in a workbook that is already laid out.
        tables["cash_flow"] = tables["cash_flow"].loc[:, :"cycles"]
    return replace(results, tables=tables, accounts=None, step_revenue_without_storage=None, case=None)


class Call:
    def __init__(self, arguments: Sequence[object], first_number: int = 1) -> None:
        self.host, given = _apart(arguments)
        if self.host.refusal:
            raise InputError(self.host.refusal)
        grids, self.overrides = split_arguments(given, first_number)
        grids = [replace(grid, dates_from_1904=self.host.dates_from_1904) for grid in grids]
        self._digests = list(map(_identity, grids))
        self.grids = list(map(_seen_before, self._digests, grids))
        if self.host.own_sheets:
            self.grids = project_sheets(msg("This workbook"), self.grids)
        elif not grids:
            raise InputError(_NO_RANGES)

    def project(self, study: str, overrides: Sequence[Entry] | None = None) -> Project:
        changes = Changes(self.overrides if overrides is None else overrides)
        return read_project(self.grids, changes.for_study(study), to_run=True)

    def study(self, name: str, varied: Sequence[Entry] = ()) -> Results:
        fixed = [entry for entry in self.overrides if entry not in varied]

        def work() -> Results:
            problems = Problems()
            with problems.gathering():
                project = self.project(name, fixed)
            with problems.gathering():
                axes = read_axes(varied)
            problems.raise_any()
            return _for_cells(run_study(project, name, axes), project.workbook.format_version)

        # The network's files may change while no cell does.
        reads_files = name == "firm" and self.project(name, fixed).firm.source == "network"
        return work() if reads_files else self.remembered((name, varied), work)

    def remembered(self, question: object, work: Callable[[], Results]) -> Results:
        """An answer holds messages, which are put into words afresh for each call."""
        key = digest_of((question, self.overrides, self._digests, self.host.own_sheets))
        with _lock:
            results = _answers.get(key)
        if results is None:
            results = work()
            if _bytes_of(results) <= _answers.maxsize:
                with _lock:
                    _answers[key] = results
        return results
