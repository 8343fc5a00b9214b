"""A set of statements, checked when it is made, and its numbers for one case."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from hybridstor.language import Message
from hybridstor.model.arrays import Array
from hybridstor.model.errors import SolverError
from hybridstor.model.finance.ledger.lines import Line, Offer, Row, Section, Solved, Timing
from hybridstor.model.finance.ledger.program import Program
from hybridstor.model.finance.ledger.rules import Scope

_MOST_ROUNDS = 500


@dataclass(frozen=True, eq=False)
class Accounts:
    """The numbers of the lines that were asked for. It holds their names, not their rules, so it can be pickled."""

    rows: Mapping[tuple[str, str], int]
    grid: Array

    def __getitem__(self, line: Line | Row) -> Array:
        """By period."""
        row: Array = self.grid[self.rows[(line.line.name, line.item) if isinstance(line, Row) else (line.name, "")]]
        return row

    def value(self, line: Line | Row) -> float | None:
        """A single value, or a flow's total. None if it is undefined."""
        declared = line.line if isinstance(line, Row) else line
        if isinstance(declared.rule, Solved):
            return declared.rule.solve(self[declared.rule.line])
        value = float(self[line][0] if declared.timing is Timing.SINGLE else self[line].sum())
        return None if math.isnan(value) else value + 0.0


class Circle(NamedTuple):
    """A given line that must come to equal another that depends on it. No formula may, so it is repeated here."""

    assumed: Line
    found: Line
    failure: Message


class Ledger:
    """`namespaces` hold the variables that name the lines. `timeline` is a given line, and heads every sheet."""

    def __init__(
        self,
        sheets: Mapping[Message, Sequence[Section]],
        namespaces: Iterable[Mapping[str, object]],
        timeline: Line,
        any_case: Any,
        circle: Circle | None = None,
    ) -> None:
        self.sheets, self.timeline, self._circle = sheets, timeline, circle
        entries = (entry for sections in sheets.values() for section in sections for entry in section.entries)
        self.lines = (timeline, *(entry for entry in entries if isinstance(entry, Line)))
        self._tables = tuple(dict.fromkeys(line.table for line in self.lines if line.table))
        self._program = lru_cache(64)(self._compile)
        named: dict[str, Line] = {}
        for name, line in (variable for namespace in namespaces for variable in namespace.items()):
            if isinstance(line, Line):
                if named.setdefault(name, line) is not line or line not in self.lines:
                    raise ValueError(f"The line {name} is on no sheet, or another has its name.")
                line.name = line.name or name
        if unnamed := [line for line in self.lines if not line.name and not isinstance(line.rule, Solved)]:
            raise ValueError(f"The line {unnamed[0].label} has no name. Give it a variable.")
        whole = self._program(None, self._items(any_case), ()).program
        self.cells_read = {given.cell for given in whole.givens.values()}

    def offered(self, how: Callable[[Line], Offer | None]) -> dict[str, Line]:
        """By name, in the order of their places."""
        offers = sorted((offer.place, line.name, line) for line in self.lines if (offer := how(line)))
        if [place for place, *_ in offers] != list(range(len(offers))):
            raise ValueError(f"The places must run from 0 to {len(offers) - 1}, with one line in each.")
        return {name: line for _, name, line in offers}

    def scope(self, case: Any) -> Scope:
        return Scope(dict(zip(self._tables, self._items(case), strict=True)))

    def _items(self, case: Any) -> tuple[tuple[str, ...], ...]:
        return tuple(table.items(case) for table in self._tables)

    def _compile(self, wanted: Line | None, items: Any, fixed: tuple[Line, ...]) -> "_Compiled":
        scope = Scope(dict(zip(self._tables, items, strict=True)))
        lines = self.lines if wanted is None else (self.timeline, wanted)
        rows = [line.of(item) for line in lines for item in (scope.items[line.table] if line.table else [""])]
        program = Program(rows, scope, fixed)
        if self._circle and (self._circle.assumed.name, "") in program.rows and self._circle.assumed not in fixed:
            return _Compiled(Program([*rows, Row(self._circle.found)], scope, fixed), self._circle)
        return _Compiled(program, None)

    def evaluate(
        self, case: Any, wanted: Line | None = None, fixed: Mapping[Line, Array | float] | None = None
    ) -> Accounts:
        """The `wanted` line and all that it uses, or else every line. `fixed` values replace their lines' rules."""
        return self._program(wanted, self._items(case), tuple(fixed or ())).evaluate(case, fixed or {})


class _Compiled:
    def __init__(self, program: Program, circle: Circle | None) -> None:
        self.program, self.circle = program, circle
        self.varying = {row: given.source for row, given in program.givens.items() if row in program.varying}
        self.single = {row: given.source for row, given in program.givens.items() if row not in program.varying}
        self.single_rows = np.array([*self.single, *program.constants], dtype=int)
        self.again = program.steps_after(program.rows[circle.assumed.name, ""]) if circle else program.steps

    def evaluate(self, case: Any, fixed: Mapping[Line, Array | float]) -> Accounts:
        from hybridstor.model.finance.ledger.kernel import run  # numba is slow to load

        program = self.program
        grid = np.empty((program.size, len(self.varying[0](case))))  # the first row is the timeline
        accounts = Accounts(program.rows, grid)
        singles = [*(source(case) for source in self.single.values()), *program.constants.values()]
        grid[self.single_rows] = np.array(singles, dtype=float)[:, None]
        for row, source in self.varying.items():
            grid[row] = source(case)
        for line, values in fixed.items():
            if (line.name, "") in program.rows:
                accounts[line][:] = values
        run(program.steps, grid)
        if not self.circle:
            return accounts
        assumed, found = accounts[self.circle.assumed], accounts[self.circle.found]
        for _ in range(_MOST_ROUNDS):
            assumed[:] = found
            run(self.again, grid)
            if np.abs(found - assumed).max() <= 1e-12 * np.abs(found).max():
                return accounts
        raise SolverError(self.circle.failure)
