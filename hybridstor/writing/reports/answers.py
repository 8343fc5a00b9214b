"""The value of each placeholder, from the results of the studies that were run for them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from hybridstor.language import UNDEFINED, Key, Message, Text, Voice, at, joined, msg
from hybridstor.model.errors import InputError
from hybridstor.model.project.declare import as_text
from hybridstor.model.project.inputs import INPUTS, KILO_KEYS, times
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import SERIES
from hybridstor.studies.shared.quantities import STATISTICS, quantity
from hybridstor.studies.shared.results import Results
from hybridstor.version import __version__
from hybridstor.writing.render.in_place.tables import Item, Table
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
    project: Project
    source: str
    results: Mapping[str, Results]
    warnings: Sequence[Message]
    voice: Voice

    def item(self, asked: Placeholder) -> Item:
        name, voice = asked.name, self._voice(asked)
        if name in FACTS:
            facts: dict[str, Text] = {"version": __version__, "date": date.today().isoformat(), "workbook": self.source}
            facts |= {"fingerprint": self.project.fingerprint, "method": method_of(self.project)}
            return self._text(facts.get(name))
        if kilo := KILO_KEYS.get(name):
            name, voice = kilo.key, voice._replace(kilo=True)
        if "label" in asked.options:
            return self._text(quantity(name).label)
        if "unit" in asked.options:
            return self._text(unit_label(unit_of(name, voice if kilo else self.voice)))
        if asked.study and name not in INPUTS:
            return self._column(asked, name, [self.results[asked.study].figures.get(name)], voice)[0]
        case = self.results[asked.study].case if asked.study else None
        return self._input(name, case or self.project, voice)

    def text(self, asked: Placeholder) -> str:
        """As it reads in a sentence."""
        value, number_format = self.item(asked)
        if value is None or isinstance(value, str):
            return value or ""
        number_format = asked.number_format or number_format
        return self.voice.marks(as_text(value) if number_format == "General" else styles.as_shown(value, number_format))

    def table(self, asked: Placeholder) -> Table:
        if "grid" in asked.options:
            return self._grid(asked)
        columns = self._columns(asked) if asked.study else self._own_columns(asked.name)
        if asked.column and columns and asked.column not in columns:
            names = ", ".join(columns)
            cause = msg("in this project, {table} has only these columns: {names}.", table=asked.name, names=names)
            raise InputError(at(asked.place, cause))
        if not columns or not all(columns.values()):
            return Table([[self._text(UNDEFINED)]])
        if has_header := not asked.column and len(columns) > 1:
            headers = (header_of(name, self._voice(asked)) if asked.study else _OWN_HEADERS[name] for name in columns)
            lines = [[self._text(header), *items] for header, items in zip(headers, columns.values(), strict=True)]
        else:
            lines = [columns[asked.column or next(iter(columns))]]
        if "across" in asked.options:
            return Table(lines, across=True)
        return Table(list(zip(*lines, strict=True)), has_header)

    def _voice(self, asked: Placeholder) -> Voice:
        """Numbers are in MW unless they are asked for `scaled`, so that a template's own units hold."""
        return self.voice if "scaled" in asked.options else Voice(self.voice.language)

    def _text(self, text: Text | Key | None) -> Item:
        return Item(self.voice.say(text) if text else None)

    def _column(self, asked: Placeholder, name: str, values: Sequence[Any], voice: Voice) -> list[Item]:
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
        return {column: [row[number] for row in rows] for number, column in enumerate(OWN_TABLES[name])}

    def _input_row(self, key: str) -> list[Item]:
        label, spelling = self._text(quantity(key).label), self._text(Key(key))
        unit = self._text(unit_label(unit_of(key, self.voice).strip("%")))
        value, source = self._input(key, self.project, self.voice), self._text(self.project.places.get(key))
        return [label, spelling, value, unit, source]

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
        for label, values in zip(labels, grid.to_numpy().tolist(), strict=True):
            rows.append([label, *self._column(asked, asked.column, values, voice)])
        return Table(rows, has_header=True)
