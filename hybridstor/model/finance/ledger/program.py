"""Turns lines into steps for the kernel, in an order in which each finds its operands ready."""

from collections.abc import Collection, Iterable
from graphlib import CycleError, TopologicalSorter

import numpy as np

from hybridstor.model.arrays import IntArray
from hybridstor.model.finance.ledger.lines import Line, Row, Solved, Timing
from hybridstor.model.finance.ledger.rules import OF_ALL_PERIODS, Apply, Constant, Given, Op, Rule, Scope

_LOOK_AHEAD = (*OF_ALL_PERIODS, Op.AFTER, Op.TOTAL_WITHIN)


class Program:
    """All that `wanted` needs. Lines that are `fixed` have a row and no step. Raises `ValueError` for a bad rule.

    A single value fills its row, so that every step works alike.
    """

    def __init__(self, wanted: Iterable[Row], scope: Scope, fixed: Collection[Line] = ()) -> None:
        self._scope, self._fixed = scope, fixed
        self._numbers: dict[Rule, int] = {}
        self._steps: dict[int, tuple[Op, list[int]]] = {}
        self.constants: dict[int, float] = {}
        self.givens: dict[int, Given] = {}
        for row in wanted:
            rule = row.line.rule
            self._number(Row(rule.line) if isinstance(rule, Solved) else row)
        self.size = len(self._numbers)
        self._rows = {number: rule for rule, number in self._numbers.items() if isinstance(rule, Row)}
        self.rows = {(row.line.name, row.item): number for number, row in self._rows.items()}
        self.varying = {number for number, row in self._rows.items() if row.line.timing is not Timing.SINGLE}
        order = self._within_a_period()
        self._needs = self._all_needs(order)
        # What a loop's steps need is the same, and is more than anything that they use needs.
        self.steps = self._packed(sorted(order, key=lambda step: (self._needs[step].bit_count(), self._needs[step])))

    def steps_after(self, row: int) -> IntArray:
        """Those that a change in one row reaches."""
        return self.steps[[bool(self._needs[own] >> row & 1) for own in self.steps[:, 1].tolist()]]

    def _number(self, rule: Rule) -> int:
        if rule in self._numbers:
            return self._numbers[rule]
        number = self._numbers[rule] = len(self._numbers)
        if isinstance(rule, Row) and rule.line in self._fixed:
            return number
        meaning = rule.rule_in(self._scope) if isinstance(rule, Row) else rule
        if isinstance(meaning, Constant):
            self.constants[number] = meaning.value
        elif isinstance(meaning, Given) and (meaning.cell or meaning is not rule):
            self.givens[number] = meaning
        elif isinstance(meaning, Apply):
            self._steps[number] = meaning.op, list(map(self._number, meaning.operands))
        elif isinstance(meaning, Row):
            self._steps[number] = Op.COPY, [self._number(meaning)]
        else:
            raise ValueError(f"{meaning} has no formula, so it must be the whole rule of a line of its own.")
        return number

    def _within_a_period(self) -> list[int]:
        uses = {own: [] if op is Op.BEFORE else operands for own, (op, operands) in self._steps.items()}
        try:
            return [number for number in TopologicalSorter(uses).static_order() if number in self._steps]
        except CycleError as error:
            raise ValueError(f"These lines form a circle: {self._names(error.args[1])}.") from None

    def _all_needs(self, order: list[int]) -> list[int]:
        """For each row, as bits: itself, and every row that it uses, however indirectly."""
        needs, earlier = [1 << number for number in range(self.size)], None
        while needs != earlier:
            earlier = needs.copy()
            for own in order:
                for operand in self._steps[own][1]:
                    needs[own] |= needs[operand]
        return needs

    def _packed(self, order: list[int]) -> IntArray:
        steps = np.zeros((len(order), 8), dtype=np.int64)
        for step, own, following in zip(steps, order, [*order[1:], None], strict=False):
            op, operands = self._steps[own]
            if op in _LOOK_AHEAD and self._needs[operands[0]] == self._needs[own]:
                raise ValueError(f"{self._names(operands)} needs later periods of itself.")
            if op >= Op.BEFORE and operands[0] not in self.varying:  # a sheet has it once, and the grid in every period
                raise ValueError(f"{op.name} takes what varies by period, and {self._names(operands[:1])} does not.")
            if op is Op.NPV and operands[1] in self.varying:
                raise ValueError(f"{self._names(operands[:1])} must be discounted at a single rate.")
            if op not in OF_ALL_PERIODS and not self.varying.isdisjoint(operands):
                if own in self._rows and own not in self.varying:
                    raise ValueError(f"{self._names([own])} is a single value, but its rule varies by period.")
                self.varying.add(own)
            step[: 2 + len(operands)] = op, own, *operands
            step[6:] = own in self.varying, following is not None and self._needs[following] == self._needs[own]
        return steps

    def _names(self, numbers: Iterable[int]) -> str:
        return ", ".join(self._rows[number].line.name for number in numbers if number in self._rows)
