"""Sizes well above real use, past which input is refused before it can exhaust memory."""

from hybridstor.model.errors import InputError

MOST_BYTES = 400_000_000  # of one series' files together, or of a workbook, once unpacked
MOST_FILES = 20_000
MOST_ROWS = 3_000_000
MOST_CELLS = 30_000_000
MOST_STEPS = 2_000_000  # 57 years of 15 minutes


def check_limit(place: str, amount: int, most: int, what: str) -> None:
    if amount > most:
        raise InputError(f"{place}: there are more than {most:,} {what}, which is the limit. Keep only what is needed.")
