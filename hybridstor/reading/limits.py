"""Sizes well above real use, past which input is refused before it can exhaust memory."""

from hybridstor.language import Message, Text, at, joined, msg
from hybridstor.model.errors import InputError

MOST_BYTES = 400_000_000  # of one series' files together, or of a workbook, once unpacked
MOST_FILES = 20_000
MOST_ROWS = 3_000_000
MOST_CELLS = 30_000_000
MOST_STEPS = 2_000_000  # 57 years of 15 minutes


def check_limit(place: Text, amount: int, most: int, what: Message) -> None:
    if amount > most:
        cause = msg("there are more than {most:,} {what}, which is the limit.", most=most, what=what)
        raise InputError(joined([at(place, cause), msg("Keep only what is needed.")]))
