"""What a spreadsheet calls."""

from hybridstor.excel import functions

__all__ = ["functions"]
