"""Value and size hybrid plants from an Excel workbook. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING

from hybridstor.version import __version__

if TYPE_CHECKING:
    from hybridstor.api import InputError, Project, Results, dispatch, irr, load, run

__all__ = ["InputError", "Project", "Results", "__version__", "dispatch", "irr", "load", "run"]


def __getattr__(name: str) -> object:
    # Loaded on first use, so that `hybridstor --help` need not wait for pandas.
    if name == "excel":
        return import_module("hybridstor.excel")
    if name in __all__:
        return getattr(import_module("hybridstor.api"), name)
    raise AttributeError(f"module 'hybridstor' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
