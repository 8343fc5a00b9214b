"""The value of each placeholder, from the results of the studies that were run for them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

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
from hybridstor.writing.results.spans import by_step, step_labels, typical_week
from hybridstor.writing.results.summary import method_of
from hybridstor.writing.results.sweep import axis_title, cells_of, header_of
from hybridstor.writing.sheets import styles
from hybridstor.writing.sheets.language import say
from hybridstor.writing.sheets.layout import Said
from hybridstor.writing.sheets.times import serials
from hybridstor.writing.sheets.units import MEGA, Units, units_of


@dataclass(frozen=True)
class Answers:
    project: Project
    source: str
    results: Mapping[str, Results]
    warnings: Sequence[str]
    language: str

    def item(self, asked: Placeholder) -> Item:
        name, units, project = asked.name, self._units(asked), self.project
        if name in FACTS:
            facts = {
                "version": Said(__version__),
                "fingerprint": Said(project.fingerprint),
                "date": date.today().isoformat(),
            }
            return self._text((facts | {"workbook": Said(self.source), "method": method_of(project)}).get(name))
        if kilo := KILO_KEYS.get(name):
            name, units = kilo.key, Units(kilo=True)
        if "label" in asked.options:
            return self._text(quantity(name).label)
        if "unit" in asked.options:
            return self._text(styles.unit_label((units if kilo else units_of(project)).quantity(name).unit))
        if asked.study and name not in INPUTS:
            return self._column(name, [self.results[asked.study].figures.get(name)], units)[0]
        return self._input(name, (self.results[asked.study].case if asked.study else None) or project, units)

    def text(self, asked: Placeholder) -> str:
        """As it reads in a sentence."""
        value, number_format = self.item(asked)
        if value is None or isinstance(value, str):
            return value or ""
        number_format = asked.number_format or number_format
        return str(
            say(as_text(value) if number_format == "General" else styles.as_shown(value, number_format), self.language)
        )

    def table(self, asked: Placeholder) -> Table:
        if "grid" in asked.options:
            return self._grid(asked)
        columns = (
            self._own_columns(asked.name) if asked.name in OWN_TABLES and not asked.study else self._columns(asked)
        )
        if asked.column and columns and asked.column not in columns:
            raise InputError(
                f"{asked.place}: in this project, {asked.name} has only these columns: {', '.join(columns)}."
            )
        if not columns or not all(columns.values()):
            return Table([[self._text(styles.UNDEFINED)]])
        if has_header := not asked.column and len(columns) > 1:
            headers = (name.title() if not asked.study else header_of(name, self._units(asked)) for name in columns)
            lines = [[self._text(header), *items] for header, items in zip(headers, columns.values(), strict=True)]
        else:
            lines = [columns[asked.column or next(iter(columns))]]
        if "across" in asked.options:
            return Table(lines, across=True)
        return Table(list(zip(*lines, strict=True)), has_header)

    def _units(self, asked: Placeholder) -> Units:
        return units_of(self.project) if "scaled" in asked.options else MEGA

    def _text(self, text: str | None) -> Item:
        return Item(say(text, self.language) or None)

    def _column(self, name: str, values: Sequence[Any], units: Units) -> list[Item]:
        cells = [units.values(name, cell) for cell in cells_of(values, name)]
        numbers = [cell for cell in cells if not isinstance(cell, str | None)]
        style = styles.number("year" if name == "year" else units.quantity(name).unit, values=numbers)
        shown = styles.input_style(INPUTS[name], style) if name in INPUTS else style
        return [self._text(cell) if isinstance(cell, str) else Item(cell, shown.number_format) for cell in cells]

    def _input(self, key: str, project: Project, units: Units) -> Item:
        if isinstance(value := times(project.value(key), units.factor(INPUTS[key].unit)), tuple) and ":" not in as_text(
            value
        ):
            shown = (f"{100 * one:.10g}%" if INPUTS[key].unit == "%" else as_text(one) for one in value)
            return Item("; ".join(say(one, self.language) for one in shown))
        cell = styles.UNDEFINED if value is None else styles.input_cell(value)
        if cell is None or isinstance(cell, str):
            return self._text(cell)
        return Item(
            cell,
            "#,##0" if cell >= 1e4 and cell % 1 == 0 else styles.input_style(INPUTS[key], styles.TEXT).number_format,
        )

    def _columns(self, asked: Placeholder) -> dict[str, list[Item]]:
        results, units, columns = self.results[asked.study], self._units(asked), {}
        if asked.name == "week":
            table = typical_week(by_step(self.project, results), self.project.profiles().timeline.steps_a_day)
            columns["time"], table = (
                list(map(self._text, step_labels(table))),
                table.drop(columns=["storage", "without_storage"]),
            )
        elif (table := results.tables.get(asked.name)) is None:
            return {}
        elif isinstance(table.index, pd.DatetimeIndex):
            columns["time"] = [
                Item(one, styles.TIME.number_format) for one in serials(table.index, self.project.site.timezone)
            ]
        for name in table:
            if name == "figure":
                columns[name] = [self._text(quantity(one).label) for one in table[name]]
            elif asked.name == "statistics" and (name == "base" or not STATISTICS[name].unit):  # in each row's own unit
                columns[name] = [
                    self._column(figure, [value], units)[0]
                    for figure, value in zip(table["figure"], table[name].tolist(), strict=True)
                ]
            else:
                columns[name] = self._column(name, table[name].tolist(), units)
        return columns

    def _own_columns(self, name: str) -> dict[str, list[Item]]:
        project, units = self.project, units_of(self.project)
        rows = [[self._text(warning)] for warning in self.warnings or ["None."]]
        if name == "inputs":
            stated = (
                key for key in INPUTS if not project.is_default(key) and not key.startswith(("workbook.", "size."))
            )
            rows = [
                [
                    self._text(quantity(key).label),
                    Item(units.spelling(key)),
                    self._input(key, project, units),
                    self._text(styles.unit_label(units.unit(INPUTS[key].unit).strip("%"))),
                    self._text(project.places.get(key)),
                ]
                for key in stated
            ]
        elif name == "series":
            rows = [
                [self._text(SERIES[one].label), self._text(project.series[one].describe(project.site.timezone))]
                for one in project.series_needed
            ]
        return {column: [row[number] for row in rows] for number, column in enumerate(OWN_TABLES[name])}

    def _grid(self, asked: Placeholder) -> Table:
        results, units = self.results[asked.study], self._units(asked)
        if (table := results.tables.get(asked.name)) is None:
            return Table([[self._text(styles.UNDEFINED)]])
        if len(results.varied) != 2 or asked.column not in table:
            raise InputError(f"{asked.place}: a grid needs two varied inputs, and a figure that {asked.name} gives.")
        down, across = results.varied
        grid = table.pivot(index=down, columns=across, values=asked.column)
        corner = " \\ ".join(say(axis_title(key, units), self.language) for key in results.varied)
        rows = zip(self._column(down, grid.index.tolist(), units), grid.to_numpy().tolist(), strict=True)
        header = [Item(corner), *self._column(across, grid.columns.tolist(), units)]
        return Table(
            [header, *([label, *self._column(asked.column, row, units)] for label, row in rows)], has_header=True
        )
