"""Lays the accounts out on one timeline, each line with its live formula and the value that the model gave it."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from xlsxwriter.utility import quote_sheetname, xl_col_to_name, xl_rowcol_to_cell

from hybridstor.language import UNDEFINED, YES, Message, Text, at, msg
from hybridstor.model.finance.ledger.ledger import Accounts, Ledger
from hybridstor.model.finance.ledger.lines import Again, Line, Row, Section, Timing
from hybridstor.model.project.inputs import CHOICES
from hybridstor.writing.results.formulas import Part, Speller
from hybridstor.writing.results.used_rows import used_rows
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.cells import unit_label
from hybridstor.writing.sheets.layout import Area, Cell, Formula, Sheet

_TIMELINE_ROW, _TOTAL, _FIRST_PERIOD = 3, 2, 3
_PERIODS_A_PAGE, _REMARK_COLUMNS = 14, 10
_NOTE = msg("In each year's money. Costs are positive, and green values are from the run. Unused rows are hidden.")
_UNUSED = msg("This project uses none of this sheet's rows, so they are hidden.")
# A row's formula is spelt once, with these for the columns of the period before, its own and the one after.
_COLUMN_MARKS = {-1: "\x01", 0: "\x02", 1: "\x03"}
_WORDS = {"yes": YES, "undefined": UNDEFINED}
_CHOICE = re.compile(r'(?<=<>)"(\w+)"')  # as in debt.repayment<>"annuity", whose cell is in the reader's language


class AccountsSheets:
    """`case` is what the accounts are of, and `cells` are the references that their rules name.

    `dates` is a line that heads every sheet, above the timeline.
    """

    def __init__(
        self, ledger: Ledger, accounts: Accounts, case: Any, cells: Mapping[str, str], dates: Line | None = None
    ) -> None:
        self.ledger, self.accounts, self.cells, self._dates = ledger, accounts, cells, dates
        self._used, self._rules = used_rows(ledger, accounts, case), ledger.rules(case)
        self.periods = len(accounts[ledger.timeline])
        self._case, self._scope = case, ledger.scope(case)
        self.sheets = [self._headed(title) for title in ledger.sheets]
        placed = [
            (sheet, *place)
            for sheet, sections in zip(self.sheets, ledger.sheets.values(), strict=True)
            for place in self._laid_out(sheet, sections)
        ]
        self.places = {row: (sheet.name, number) for sheet, number, row, entry in placed if isinstance(entry, Line)}
        for sheet, number, row, entry in placed:
            self._write(sheet, number, row, entry)

    def area(self, line: Line) -> Area:
        number = _TIMELINE_ROW if line is self.ledger.timeline else self.places[Row(line)][1]
        return Area(number, _FIRST_PERIOD, 1, self.periods)

    @property
    def dates_area(self) -> Area:
        return Area(_TIMELINE_ROW - 1, _FIRST_PERIOD, 1, self.periods)

    def sheet_of(self, line: Line) -> str:
        return self.places[Row(line)][0]

    def reference(self, line: Line) -> str:
        """To a single value or a flow's total, from any other sheet."""
        return _FromSheet(self, "").row(Row(line), "total")

    def shows(self, line: Line) -> bool:
        return Row(line) in self._used

    def put_remark(self, name: str, remark: Text) -> None:
        """Above the first periods of the sheet of that name."""
        sheet = next(sheet for sheet in self.sheets if sheet.name == name)
        sheet.put_paragraph(1, remark, styles.WARNING, _FIRST_PERIOD, _REMARK_COLUMNS)

    def _headed(self, title: Message) -> Sheet:
        widths = (38, 9, *[11] * (self.periods + 1))
        pages = math.ceil(self.periods / _PERIODS_A_PAGE)
        sheet = Sheet(title, widths, frozen=(_TIMELINE_ROW + 1, _FIRST_PERIOD), pages_wide=pages)
        sheet.put(0, 0, title, styles.TITLE)
        if self._dates is not None:
            sheet.put_row(_TIMELINE_ROW - 1, 0, [self._dates.label, None, None], styles.HEADER)
            dates = self.accounts[self._dates].tolist()
            sheet.put_row(_TIMELINE_ROW - 1, _FIRST_PERIOD, dates, styles.number("date", styles.HEADER))
        sheet.put_row(_TIMELINE_ROW, 0, [self.ledger.timeline.label, msg("Unit")], styles.HEADER)
        times = self.accounts[self.ledger.timeline].tolist()
        sheet.put_row(_TIMELINE_ROW, _TOTAL, [msg("Total"), *times], styles.RIGHT_HEADER)
        return sheet

    def _laid_out(self, sheet: Sheet, sections: Sequence[Section]) -> Iterator[tuple[int, Row, Line | Again]]:
        """Puts the headings, and gives each entry its row's number. A heading is folded with the last row under it."""
        number = heading = _TIMELINE_ROW
        shown = set()
        for section in sections:
            is_shown = section.shown_with is None or self.accounts.value(section.shown_with)
            if section.title:
                number = heading = number + 1
                sheet.put_band(heading, section.title, styles.SECTION)
            for item in self._scope.items[section.table] if section.table else [""]:
                if section.table and not section.title:
                    number = heading = number + 1
                    sheet.put_band(heading, section.table.label(self._case, item), styles.SECTION)
                for entry in section.entries:
                    number += 1
                    row = Row(entry.line) if isinstance(entry, Again) else entry.of(item)
                    if is_shown and row in self._used:
                        shown |= {heading, number}
                    yield number, row, entry
        sheet.folded = set(range(_TIMELINE_ROW + 1, number + 1)) - shown
        # Within the frozen columns, or scrolling would cut it.
        sheet.put_paragraph(1, _NOTE if shown else _UNUSED, styles.WRAPPED_NOTE, columns=_FIRST_PERIOD)

    def _write(self, sheet: Sheet, number: int, row: Row, entry: Line | Again) -> None:
        line, unit = row.line, row.line.unit_of(row.item)
        rule = row if isinstance(entry, Again) else self._rules[row]
        label: Text = at(line.table.label(self._case, row.item), line.label) if line.table else line.label
        base = replace(styles.TEXT, bold=True, border="top") if entry.strong else styles.TEXT
        sheet.put(number, 0, label, base)
        sheet.put(number, 1, unit_label(unit), replace(base, bold=False, colour=styles.GREY))

        is_single = line.timing is Timing.SINGLE
        values = [self.accounts.value(row)] if is_single else self.accounts[row].tolist()
        formula, words = _with_gaps(_FromSheet(self, sheet.name).formula(rule) or "")
        cells = [_cell(formula, words, value, period) for period, value in enumerate(values)]
        look = base if isinstance(cells[0], Formula) else replace(base, colour=styles.GREEN)
        sizes = np.empty(0) if is_single else self.accounts[row]
        area = sheet.put_row(number, _TOTAL if is_single else _FIRST_PERIOD, cells, styles.number(unit, look, sizes))
        if line.timing is Timing.FLOW:
            total = Formula(f"=SUM({area.reference()})", float(sizes.sum()))
            sheet.put(number, _TOTAL, total, styles.number(unit, base, sizes))
        elif entry.strong and not is_single:
            sheet.put(number, _TOTAL, None, base)  # so that its rule has no gap


def _with_gaps(formula: str) -> tuple[str, Mapping[str, Text]]:
    """With a gap for each choice that it names, and the words for all its gaps."""
    choices = {choice: CHOICES[choice] for choice in _CHOICE.findall(formula)}
    formula = _CHOICE.sub(r"{\1}", formula)
    return formula, _WORDS | choices if "{" in formula else {}


def _cell(formula: str, words: Mapping[str, Text], value: float | None, period: int) -> Cell:
    shown = UNDEFINED if value is None or math.isnan(value) else value + 0.0
    if not formula:
        return shown
    for offset, mark in _COLUMN_MARKS.items():
        formula = formula.replace(mark, xl_col_to_name(_FIRST_PERIOD + period + offset))
    return Formula(f"={formula}", shown, words)


@dataclass(frozen=True)
class _FromSheet(Speller):
    """References as seen from one sheet, with marks for columns. They can be dragged along the row."""

    book: AccountsSheets
    sheet: str

    def cell(self, name: str) -> str:
        return self.book.cells[name]

    def row(self, row: Row, part: Part) -> str:
        is_timeline, periods = row.line is self.book.ledger.timeline, self.book.periods
        sheet, number = (self.sheet, _TIMELINE_ROW) if is_timeline else self.book.places[row]
        prefix = "" if sheet == self.sheet else f"{quote_sheetname(sheet)}!"
        if row.line.timing is Timing.SINGLE or part == "total":
            return prefix + Area(number, _TOTAL).reference()
        spans = {"all": (0, periods), "last": (periods - 1, 1)}
        if part in spans:
            start, count = spans[part]
            return prefix + Area(number, _FIRST_PERIOD + start, 1, count).reference()
        column = _COLUMN_MARKS[{"before": -1, "after": 1}.get(part, 0)]
        since = xl_rowcol_to_cell(number, _FIRST_PERIOD, col_abs=True) + ":" if part == "to_date" else ""
        return f"{prefix}{since}{column}{'$' if is_timeline else ''}{number + 1}"
