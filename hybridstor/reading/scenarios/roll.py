"""The roll of scenarios, with what has been found of each."""

import re
from dataclasses import dataclass, field, replace
from itertools import chain, combinations

from hybridstor.language import Message, Text, at, joined, listed, msg
from hybridstor.model.project.scenario import folded
from hybridstor.reading.entries import Entry
from hybridstor.reading.grid import Grid, is_blank
from hybridstor.reading.series.candidate import Candidate
from hybridstor.reading.table_layout import Table

_PREFIX = re.compile(r"(?i)^(e?scenario|cen[aá]rio)\s*:\s*")
_SPARE_COLUMNS = 2  # one alone may be the gap between two series


@dataclass
class ScenarioCells:
    """What the grids hold of one scenario. `columns` are those beside Value, each with its grid and table."""

    name: str
    place: Text
    columns: list[tuple[Grid, Table, int]] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    series: list[Candidate] = field(default_factory=list)
    problems: list[Message] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)


@dataclass
class Roll:
    """A scenario exists only if it has a column beside Value, so that a misspelt name elsewhere cannot make one."""

    by_name: dict[str, ScenarioCells] = field(default_factory=dict)
    of_nobody: list[Message] = field(default_factory=list)  # problems that might be any scenario's
    grids_read: set[Grid] = field(default_factory=set)  # those with a scenario's table or series

    @property
    def scenarios(self) -> list[ScenarioCells]:
        return [replace(cells, problems=[*cells.problems, *self.of_nobody]) for cells in self.by_name.values()]

    def named(self, header: object) -> ScenarioCells | None:
        return self.by_name.get(folded(name_in(header)))

    def no_column(self, place: Text, name: str) -> Message:
        names = listed(scenario.name for scenario in self.by_name.values())
        cause = msg('"{name}" heads no column beside Value. The scenarios are {names}.', name=name, names=names)
        return at(place, joined([cause, msg("Correct the name, or add its column, which may stay empty.")]))

    def check_room(self, grid: Grid) -> None:
        """A scenario's series or table lies beside the base case's, so a range that ends there may have cut it off."""
        last_columns = chain(*grid.columns[-_SPARE_COLUMNS:])
        if grid.rows_beyond and not all(map(is_blank, last_columns)):
            cause = msg(
                "this range may leave out the scenario's column, since its sheet goes on to the right. Give the "
                "sheet's name, such as Prices, or widen the range until it ends in two empty columns."
            )
            self.of_nobody.append(at(grid.place(0, grid.width - 1), cause))

    def check_spelling(self) -> None:
        """Low on one sheet and Lwo on another would be two scenarios, each with half of the changes."""
        for first, second in combinations(self.by_name.values(), 2):
            tables = [{(grid, table.header_row) for grid, table, _ in cells.columns} for cells in (first, second)]
            if _is_slip(first.name, second.name) and tables[0].isdisjoint(tables[1]):
                cause = msg(
                    '"{name}" is nearly "{other}", of {place}. Correct one. If they are two scenarios, give both a '
                    "column on one sheet.",
                    name=second.name,
                    other=first.name,
                    place=first.place,
                )
                for scenario in (first, second):
                    scenario.problems.append(at(second.place, cause))


def name_in(header: object) -> str:
    text = f"{header:.15g}" if isinstance(header, float) else str(header or "")
    return _PREFIX.sub("", " ".join(text.split()))


def nothing_under(place: Text) -> Message:
    return at(place, "there is nothing under this header, so the base case's values are used.")


def head_it(place: Text, key: str, name: str) -> Message:
    cause = msg(
        "this column is not read. If it is the scenario's, head it as in {header}. If not, rename it.",
        header=f"{key} ({name})",
    )
    return at(place, cause)


def _is_slip(name: str, other: str) -> bool:
    """Whether one letter was added, changed or swapped with the next. P50 and P90, or Case A and B, are no slip."""
    first, second = folded(name), folded(other)
    if re.findall(r"\d+|\b\w\b", first) != re.findall(r"\d+|\b\w\b", second):
        return False
    start = next((index for index, (one, two) in enumerate(zip(first, second, strict=False)) if one != two), None)
    if start is None:
        return abs(len(first) - len(second)) == 1
    first, second = first[start:], second[start:]
    is_swapped = first[:2] == second[1::-1] and first[2:] == second[2:]
    return is_swapped or first[1:] in (second, second[1:]) or first == second[1:]
