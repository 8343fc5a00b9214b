"""The worksheet functions, as plain Python functions over ranges given as lists of rows."""

from hybridstor.model.errors import InputError
from hybridstor.reading.arguments import split_arguments
from hybridstor.reading.project import Changes, read_project
from hybridstor.studies.value import value_study


def HYBRID_IRR(*arguments: object) -> float:
    """The project's IRR, from input tables and headed series, then optional key, value pairs.

    Raises `InputError` if an input is bad or there is no IRR.
    """
    grids, overrides = split_arguments(arguments)
    results = value_study(read_project(grids, Changes(overrides), whole_years=True))
    if (irr := results.figures["irr"]) is None:
        raise InputError(results.remarks["irr"])
    return irr
