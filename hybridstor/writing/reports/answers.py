"""The value of each placeholder, from the results of the studies that were run for them."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from hybridstor.language import NO, UNDEFINED, Key, Message, Text, Voice, at, joined, msg
from hybridstor.model.errors import InputError
from hybridstor.model.finance.accounts import discount_rate
from hybridstor.model.project.declare import as_text
from hybridstor.model.project.inputs import CHOICES, INPUTS, KILO_KEYS, times
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import SERIES
from hybridstor.model.project.timeline import DAY_ZERO
from hybridstor.studies.shared.quantities import STATISTICS, quantity
from hybridstor.studies.shared.results import Results
from hybridstor.studies.shared.severity import Severity, severity_of, wording
from hybridstor.studies.shared.valuation import target_rate
from hybridstor.version import __version__
from hybridstor.writing.render.in_place.tables import Item, Table
from hybridstor.writing.reports.exhibits import EXHIBITS, SENTENCES
from hybridstor.writing.reports.exhibits.case import PERCENT, Case, Entry, Number, Shown, number
from hybridstor.writing.reports.heat import heat
from hybridstor.writing.reports.placeholders import FACTS, OWN_TABLES, Placeholder
from hybridstor.writing.results.method import method_of
from hybridstor.writing.results.spans import by_step, time_labels, typical_week
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.cells import axis_title, cells_of, header_of, in_units, input_cell, unit_label, unit_of
from hybridstor.writing.sheets.times import serials

_OWN_HEADERS = {"input": msg("Input"), "key": msg("Key"), "value": msg("Value"), "unit": msg("Unit")}
_OWN_HEADERS |= {"source": msg("Source")}


@dataclass(frozen=True)
class Answers:
    """`wanted` has the names of all that the template asks for.

    With `leaves_gaps`, for a chart's own data, an undefined number is an empty cell: text would be drawn as zero.
    """

    project: Project
    source: str
    fingerprint: str
    results: Mapping[str, Results]
    voice: Voice
    wanted: Collection[str] = ()
    leaves_gaps: bool = False

    @property
    def warnings(self) -> list[Message]:
        """Of the studies that have been run, the valuation's first."""
        own = self.results["value"].cautions if "value" in self.results else []
        others = (caution for study in self.results for caution in self._news(study, set(map(wording, own))))
        return list(dict.fromkeys([*self.project.notes, *own, *others]))

    def _news(self, study: str, known: Collection[str]) -> list[Message]:
        """Without remarks on what the report does not show, nor a mild warning again for each case that is valued."""
        results = self.results[study]
        shown: Collection[str] = results.remarks
        if study == "sensitivity":
            shown = self.wanted
        elif study == "sweep" and "sweep" not in self.wanted:
            shown = [self.project.finance.target_of]  # in irr_map
        unwanted = {*results.remarks.values()} - {results.remarks.get(name) for name in shown}
        cautions = [caution for caution in results.cautions if caution not in unwanted]
        if study not in ("sweep", "scenarios"):
            return cautions
        return [one for one in cautions if severity_of(one) > Severity.WARNING or wording(one) not in known]

    @property
    def _case(self) -> Case:
        return Case(self.project, self.results)

    def _exhibit(self, name: str) -> Shown:
        return EXHIBITS[name].show(self._case)

    @property
    def undefined(self) -> Item:
        return self._text(UNDEFINED)

    def has_value(self, asked: Placeholder) -> bool:
        """Whether it is, or has, anything but zero, no, empty and undefined."""
        items = [self.item(asked)] if not asked.is_table else self._cells(asked)
        nothing = (None, 0, self.undefined.value, self.voice.say(NO))
        return any(item.value not in nothing for item in items)

    def _cells(self, asked: Placeholder) -> list[Item]:
        return [item for name, items in self._columns(asked).items() if asked.column in ("", name) for item in items]

    def item(self, asked: Placeholder) -> Item:
        name, voice = asked.name, self._voice(asked)
        if name in SENTENCES:
            return self._text(SENTENCES[name](self._case))
        if name in EXHIBITS:
            return self._text(self._exhibit(name).comment)
        if name in FACTS:
            facts: dict[str, Text] = {"version": __version__, "date": date.today().isoformat(), "workbook": self.source}
            gap = self.results["value"].figures.get("optimality_gap") if "value" in self.results else None
            facts |= {"fingerprint": self.fingerprint, "method": method_of(self.project, gap)}
            return self._text(facts.get(name))
        if kilo := KILO_KEYS.get(name):
            name, voice = kilo.key, voice._replace(kilo=True)
        if "label" in asked.options:
            return self._text(quantity(name).label)
        if {"unit", "rounded"} <= asked.options and quantity(name).unit == "EUR":
            return Item(self._case.money_unit.symbol)
        if "unit" in asked.options:
            return self._text(unit_label(unit_of(name, voice if kilo else self.voice)))
        if asked.study and name not in INPUTS:
            return self._column(asked, name, [self.results[asked.study].figures.get(name)], voice)[0]
        case = self.results[asked.study].case if asked.study else None
        return self._input(name, case or self.project, voice)

    def text(self, asked: Placeholder) -> str:
        """As it reads in a sentence."""
        return self._shown(self._worded(asked.name, self.item(asked)), asked.number_format)

    def _worded(self, name: str, item: Item) -> Item:
        """A choice in the report's language. One that has a cell to itself stays as it is, for formulas to test."""
        is_choice = name in INPUTS and item.value in INPUTS[name].choices
        return self._text(CHOICES[str(item.value)]) if is_choice else item

    def text_table(self, asked: Placeholder) -> Table:
        """For cells that hold only text. A number format is for a grid's figures, and not for years or times."""
        table, is_grid = self.table(asked), "grid" in asked.options

        def shown(row: int, column: int, item: Item) -> Item:
            is_label = not (row and column) if is_grid else item.number_format == "0" and not asked.column
            return Item(self._shown(item, "" if is_label else asked.number_format), fill=item.fill)

        rows = [[shown(row, *cell) for cell in enumerate(items)] for row, items in enumerate(table.rows)]
        return table._replace(rows=rows)

    def _shown(self, item: Item, number_format: str) -> str:
        if item.value is None or isinstance(item.value, str):
            return item.value or ""
        if item.number_format == styles.TIME.number_format:
            return f"{(DAY_ZERO + pd.Timedelta(days=item.value)).round('min'):%Y-%m-%d %H:%M}"
        number_format = number_format or item.number_format
        text = as_text(item.value) if number_format in ("General", "@") else styles.as_shown(item.value, number_format)
        return self.voice.marks(text)

    def table(self, asked: Placeholder) -> Table:
        if "grid" in asked.options:
            return self._grid(asked)
        columns = self._columns(asked)
        if asked.column and asked.column not in columns and asked.name in EXHIBITS:
            columns = {}
        if asked.column and columns and asked.column not in columns:
            names = ", ".join(columns)
            cause = msg("in this project, {table} has only these columns: {names}.", table=asked.name, names=names)
            raise InputError(at(asked.place, cause))
        if not columns or not all(columns.values()):
            return Table([[self._text(UNDEFINED)]])
        if has_header := not asked.column and len(columns) > 1:
            headers = self._headers(asked, columns)
            lines = [[self._text(header), *items] for header, items in zip(headers, columns.values(), strict=True)]
        else:
            lines = [columns[asked.column or next(iter(columns))]]
        if "across" in asked.options:
            return Table(lines, across=True)
        return Table(list(zip(*lines, strict=True)), has_header)

    def _headers(self, asked: Placeholder, columns: Iterable[str]) -> list[Text]:
        if asked.name in EXHIBITS:
            return [column.header for column in self._exhibit(asked.name).columns.values()]
        if not asked.study:
            return [_OWN_HEADERS[name] for name in columns]
        is_money = {name: "rounded" in asked.options and quantity(name).unit == "EUR" for name in columns}
        return [
            self._case.in_money(quantity(name).label) if is_money[name] else header_of(name, self._voice(asked))
            for name in columns
        ]

    def _voice(self, asked: Placeholder) -> Voice:
        """Numbers are in MW unless they are asked for `scaled`, so that a template's own units hold."""
        return self.voice if asked.options & {"scaled", "rounded"} else Voice(self.voice.language)

    def _text(self, text: Text | Key | None) -> Item:
        is_gap = not text or (self.leaves_gaps and text == UNDEFINED)
        return Item(None if is_gap else self.voice.say(text))

    def _entry(self, entry: Entry) -> Item:
        return Item(*entry) if isinstance(entry, Number) else self._text(entry)

    def _column(self, asked: Placeholder, name: str, values: Sequence[Any], voice: Voice) -> list[Item]:
        if "rounded" in asked.options and quantity(name).unit in ("EUR", "%"):
            is_money = quantity(name).unit == "EUR"
            return [self._entry(self._case.money(value) if is_money else number(value, PERCENT)) for value in values]
        cells = cells_of([in_units(name, value, voice) for value in values], self.results[asked.study].labels)
        numbers = [cell for cell in cells if not isinstance(cell, Text | None)]
        style = styles.number("year" if name == "year" else unit_of(name, voice), values=numbers)
        shown = styles.input_style(INPUTS[name], style) if name in INPUTS else style
        return [self._text(cell) if isinstance(cell, Text) else Item(cell, shown.number_format) for cell in cells]

    def _input(self, key: str, project: Project, voice: Voice) -> Item:
        declared = INPUTS[key]
        value = times(project.value(key), voice.factor(declared.unit))
        if isinstance(value, tuple) and ":" not in as_text(value):
            parts = (f"{100 * part:.10g}%" if declared.unit == "%" else as_text(part) for part in value)
            return Item(voice.marks("; ".join(parts)))
        cell = UNDEFINED if value is None else input_cell(value)
        if cell is None or isinstance(cell, Text):
            return self._text(cell)
        is_large = cell >= 1e4 and cell % 1 == 0
        return Item(cell, "#,##0" if is_large else styles.input_style(declared, styles.TEXT).number_format)

    def _columns(self, asked: Placeholder) -> dict[str, list[Item]]:
        if asked.name in EXHIBITS:
            columns = self._exhibit(asked.name).columns
            return {name: list(map(self._entry, column.entries)) for name, column in columns.items()}
        return self._study_columns(asked) if asked.study else self._own_columns(asked.name)

    def _study_columns(self, asked: Placeholder) -> dict[str, list[Item]]:
        results, voice = self.results[asked.study], self._voice(asked)
        columns = {}
        if asked.name == "week":
            week = typical_week(by_step(self.project, results), self.project.profiles().timeline.steps_a_day)
            columns["time"] = list(map(self._text, time_labels(week)))
            table = week.drop(columns=["storage", "without_storage"])
        elif (table := results.tables.get(asked.name)) is None:
            return {}
        elif isinstance(table.index, pd.DatetimeIndex):
            days = serials(table.index, self.project.site.timezone)
            columns["time"] = [Item(day, styles.TIME.number_format) for day in days]
        for name in table:
            if name == "figure":
                columns[name] = [self._text(quantity(figure).label) for figure in table[name]]
            elif asked.name == "statistics" and (name == "base" or not STATISTICS[name].unit):  # in each row's own unit
                rows = zip(table["figure"], table[name].tolist(), strict=True)
                columns[name] = [self._column(asked, figure, [value], voice)[0] for figure, value in rows]
            else:
                columns[name] = self._column(asked, name, table[name].tolist(), voice)
        return columns

    def _own_columns(self, name: str) -> dict[str, list[Item]]:
        project = self.project
        if name == "inputs":
            keys = (key for key in INPUTS if not key.startswith(("workbook.", "size.")))
            rows = [self._input_row(key) for key in keys if not project.is_default(key)]
        elif name == "series":
            about = {needed: project.series[needed].describe(project.site.timezone) for needed in project.series_needed}
            rows = [[self._text(SERIES[needed].label), self._text(text)] for needed, text in about.items()]
        else:
            rows = [[self._text(warning)] for warning in self.warnings or [msg("None.")]]
        return {column: [row[place] for row in rows] for place, column in enumerate(OWN_TABLES[name])}

    def _input_row(self, key: str) -> list[Item]:
        label, spelling = self._text(quantity(key).label), self._text(Key(key))
        unit = self._text(unit_label(unit_of(key, self.voice).strip("%")))
        value = self._worded(key, self._input(key, self.project, self.voice))
        return [label, spelling, value, unit, self._text(self.project.places.get(key))]

    def _pass_mark(self, asked: Placeholder) -> float:
        """The hurdle for the IRR that has it, the discount rate for another, and zero for an NPV."""
        if asked.column == self.project.finance.target_of:
            return target_rate(self.project) or 0.0
        return (discount_rate(self.project) or 0.0) if asked.column.endswith("irr") else 0.0

    def _grid(self, asked: Placeholder) -> Table:
        results, voice = self.results[asked.study], self._voice(asked)
        if (table := results.tables.get(asked.name)) is None:
            return Table([[self._text(UNDEFINED)]])
        if len(results.varied) != 2 or asked.column not in table:
            cause = msg("a grid needs two varied inputs, and a figure that {table} gives.", table=asked.name)
            raise InputError(at(asked.place, cause))
        down, across = results.varied
        grid = table.pivot(index=down, columns=across, values=asked.column)
        corner = self._text(joined([axis_title(down, voice), axis_title(across, voice)], " \\ "))
        rows = [[corner, *self._column(asked, across, grid.columns.tolist(), voice)]]
        labels = self._column(asked, down, grid.index.tolist(), voice)
        values = grid.to_numpy().ravel().tolist()
        items = self._column(asked, asked.column, values, voice)
        if "heat" in asked.options:
            fills = heat(values, self._pass_mark(asked))
            items = [item._replace(fill=fill) for item, fill in zip(items, fills, strict=True)]
        width = len(grid.columns)
        rows += [[label, *items[row * width :][:width]] for row, label in enumerate(labels)]
        return Table(rows, has_header=True)
