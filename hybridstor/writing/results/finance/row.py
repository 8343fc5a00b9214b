"""One row of a finance sheet.

In a formula, {name} is another row (in the same year, if it is yearly) and {group.key} is an input. A yearly row also
offers {name:all}, {name:first}, {name:rest} (from year 1), {name:last}, {name:to_date} and {name:total}; and, if it is
not summed, {name:before} and {name:after}, which are empty beyond the timeline's ends.
"""

from dataclasses import dataclass

from hybridstor.studies.shared.quantities import CASH_FLOW_COLUMNS, FIGURES

NA = '"n/a"'


@dataclass(frozen=True)
class Row:
    """A row with no formula holds values from the run. `summed` yearly rows show their total."""

    name: str
    label: str
    unit: str
    formula: str | None = None
    yearly: bool = True
    summed: bool = True
    strong: bool = False


Sections = dict[str, list[Row]]


def single(name: str, label: str, unit: str, formula: str | None = None) -> Row:
    return Row(name, label, unit, formula, yearly=False)


def level(name: str, label: str, unit: str, formula: str | None = None) -> Row:
    """A yearly row that has no total, such as a balance or a rate."""
    return Row(name, label, unit, formula, summed=False)


def figure(name: str, formula: str) -> Row:
    return single(name, FIGURES[name].label, FIGURES[name].unit, formula)


def line(name: str, formula: str | None = None, *, strong: bool = False, summed: bool = True) -> Row:
    return Row(name, CASH_FLOW_COLUMNS[name].label, CASH_FLOW_COLUMNS[name].unit, formula, strong=strong, summed=summed)


def again(name: str, label: str, *, strong: bool = False) -> Row:
    """A row of another section, shown here too."""
    return Row(f"{name}@{label}", label, "EUR", f"{{{name}}}", strong=strong)


def present_value(name: str) -> str:
    return f"IF(ISNUMBER({{rate}}),NPV({{rate}},{{{name}:rest}})+{{{name}:first}},{NA})"
