"""What a spreadsheet calls: worksheet functions, ribbon macros, and the add-in that connects them."""

from importlib import import_module


def __getattr__(name: str) -> object:
    # Loaded on first use: Calc starts a small client from this package for every formula.
    if name == "functions":
        return import_module("hybridstor.excel.functions")
    raise AttributeError(f"module 'hybridstor.excel' has no attribute {name!r}")
