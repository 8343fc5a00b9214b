"""What a placeholder asks for. It is only ever looked up among known names, never evaluated."""

import re
from typing import NamedTuple

from hybridstor.language import at, joined, msg
from hybridstor.model.errors import InputError, nearest, unknown_name
from hybridstor.model.project.inputs import INPUTS, KILO_KEYS
from hybridstor.studies import STUDIES
from hybridstor.studies.shared.quantities import SPANISH_FIGURES, quantity

PLACEHOLDER = re.compile(r"\{\{(.*?)\}\}", re.DOTALL)
FACTS = ("version", "fingerprint", "date", "workbook", "method", "language")
# Tables that only reports have, with their columns. The week also has those of the dispatch.
OWN_TABLES = {
    "inputs": ("input", "key", "value", "unit", "source"),
    "series": ("input", "source"),
    "warnings": ("warning",),
    "week": ("time",),
}
OPTIONS = ("across", "grid", "scaled", "unit", "label")
_NUMBER_FORMAT = re.compile(r"(#,##)?0(\.0{1,9})?(%|,{0,3})")


class Placeholder(NamedTuple):
    """`study` is empty for an input, a fact, or a table of the report's own."""

    place: str
    study: str
    name: str
    column: str = ""
    is_table: bool = False
    options: frozenset[str] = frozenset()
    number_format: str = ""


def parse(text: str, place: str) -> Placeholder:
    """`[study:]name[.column] [| option]...`"""
    wanted, *options = (part.strip().lower() for part in text.split("|"))
    study, _, name = (part.strip() for part in wanted.rpartition(":"))
    name, column = SPANISH_FIGURES.get(name, name), ""
    if study and study not in STUDIES:
        raise InputError(at(place, unknown_name(msg('there is no study "{name}".', name=study), study, STUDIES)))
    owners = {one: "" for one in (*INPUTS, *KILO_KEYS, *FACTS, *OWN_TABLES) if not study}
    for candidate in [study] if study else STUDIES:
        owners = dict.fromkeys((*STUDIES[candidate].figures, *STUDIES[candidate].tables), candidate) | owners
    if study == "size":
        owners |= dict.fromkeys((*INPUTS, *KILO_KEYS), study)
    if name not in owners and "." in name:
        name, _, column = name.partition(".")
    is_table = name in OWN_TABLES or (name in owners and owners[name] != "" and name in STUDIES[owners[name]].tables)
    if name not in owners or (column and not is_table):
        match = nearest(wanted.rpartition(":")[2].strip(), owners)
        cure = f"Did you mean {match}?" if match else "The reference lists the inputs and the outputs."
        raise InputError(f"{place}: there is no placeholder {{{{ {wanted} }}}}. {cure}")
    if column and not _is_column(name, column):
        raise InputError(f'{place}: the table {name} has no column "{column}".')
    formats = [option for option in options if _NUMBER_FORMAT.fullmatch(option)]
    for option in options:
        if option not in (known := ("en", "es") if name == "language" else (*OPTIONS, *formats)):
            formats_too = " A number's format is written as in English: #,##0.00 or 0.0%." * ("0" in option)
            raise InputError(
                joined(
                    [
                        at(place, unknown_name(msg('there is no option "{name}".', name=option), option, known)),
                        formats_too.strip(),
                    ]
                )
            )
    if "grid" in options and not (name in ("sweep", "size") and column):
        raise InputError(f"{place}: a grid is one column of sweep or size, as in {{{{ sweep.irr | grid }}}}.")
    if not {"unit", "label"}.isdisjoint(options):
        if name in (*FACTS, *OWN_TABLES.keys() - {"week"}) or (is_table and not column):
            raise InputError(f"{place}: only a figure, an input or a column of numbers has a unit and a label.")
        return Placeholder(place, "", column or name, options=frozenset(options))
    return Placeholder(
        place,
        "value" if name == "week" else owners[name],
        name,
        column,
        is_table,
        frozenset(options),
        next(iter(formats), ""),
    )


def _is_column(table: str, column: str) -> bool:
    if column in OWN_TABLES.get(table, ()) or (table in OWN_TABLES and table != "week"):
        return column in OWN_TABLES[table]
    try:
        return bool(quantity(column))
    except KeyError:
        return False
