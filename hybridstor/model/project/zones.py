"""Time zones by name: IANA's, and fixed offsets from UTC. Every name given out is one that pandas takes too."""

import re
from datetime import datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo, available_timezones

from hybridstor.language import msg

OFFSET = r"(?:utc|gmt|ut) ?([+\u2212-]) ?(\d\d?)(?::?([0-5]\d)|[.,](\d\d?))?"
_WIDEST_OFFSET_S = 14 * 3600


def known_timezone(name: str) -> str:
    """The usual name of a zone or an offset given in any case, or a `ValueError`."""
    try:
        return ZoneInfo(name).key
    except (KeyError, ValueError, OSError):
        offset_s = _offset_s(name)
    if offset_s is not None:
        return fixed_zone(offset_s)
    zones = {zone.lower(): zone for zone in available_timezones()}
    if name.lower() not in zones:
        raise _unknown(name)
    return zones[name.lower()]


def fixed_zone(offset_s: float) -> str:
    """The name of the clock that is always this far ahead of UTC, or a `ValueError`."""
    hours, minutes = divmod(round(abs(offset_s) / 60), 60)
    name = f"UTC{'-' if offset_s < 0 else '+'}{hours:02}:{minutes:02}"
    if abs(offset_s) > _WIDEST_OFFSET_S or offset_s % 900:
        raise _unknown(name)
    return name if offset_s else "UTC"


@lru_cache(64)
def zone_info(name: str) -> tzinfo:
    offset_s = _offset_s(name)
    return ZoneInfo(name) if offset_s is None else timezone(timedelta(seconds=offset_s))


def standard_offset_s(name: str) -> int:
    """How far ahead of UTC a zone is today when it is not on summer time."""
    offsets = (datetime(2025, month, 1, tzinfo=zone_info(name)).utcoffset() or timedelta() for month in (1, 7))
    return int(min(offsets).total_seconds())


def _offset_s(name: str) -> float | None:
    if not (found := re.fullmatch(OFFSET, name.strip().lower())):
        return None
    sign, hours, minutes, decimals = found.groups("0")
    size_s = float(f"{hours}.{decimals}") * 3600 + int(minutes) * 60
    return size_s if sign == "+" else -size_s


def _unknown(name: str) -> ValueError:
    return ValueError(
        msg('there is no time zone "{name}". Use a name such as Europe/Madrid, Europe/Lisbon, UTC or UTC+1.', name=name)
    )
