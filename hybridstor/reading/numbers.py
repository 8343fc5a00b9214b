"""Numbers written as text, with either decimal mark. What could be read in two ways is refused."""

import re

from hybridstor.language import Message, joined, msg

_SPACES = dict.fromkeys(map(ord, " \t\u00a0\u202f\u2009"), " ") | {0x2212: "-"}


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} ']\d{{3}})+"
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d{{1,3}})?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def read_with(text: str, mark: str) -> float | None:
    """The number that `text` is if `mark` is the decimal mark, or None if it is not one."""
    text = (text if text.isascii() else text.translate(_SPACES)).strip()
    return float(text.translate(_TO_PYTHON[mark])) if _PATTERNS[mark].fullmatch(text) else None


def read_number(text: str, *, point_is_decimal: bool = False) -> float | None:
    """One number on its own, or None. `point_is_decimal` settles 1.234, as on a command line; nothing settles 1,234."""
    with_point, with_comma = read_with(text, "."), read_with(text, ",")
    if with_point is None or with_comma is None or with_point == with_comma:
        return with_comma if with_point is None else with_point
    if point_is_decimal and "." in text:
        return with_point
    raise ValueError(ambiguous(text))


def ambiguous(text: str) -> Message:
    low, high = sorted((read_with(text, mark) or 0.0 for mark in ".,"), key=abs)
    cause = msg('"{text}" could mean {low:g} or {high:.0f}.', text=text.strip(), low=low, high=high)
    return joined(
        [cause, msg("Enter it as a number, or write it with no thousands mark and other than three decimals.")]
    )
