"""Power curves: windpowerlib's library, the Gamesa G114, and the user's own."""

import csv
from functools import cache, lru_cache
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hybridstor.language import msg
from hybridstor.model.arrays import Array
from hybridstor.model.errors import nearest

_USUAL_CUT_OUT_M_S = 25.0


class PowerCurve(NamedTuple):
    speeds_m_s: tuple[float, ...]
    powers_kw: tuple[float, ...]
    rated_kw: float

    def power_kw(self, speed_m_s: Array) -> Array:
        """Linear between the curve's points, and zero outside them."""
        return np.asarray(np.interp(speed_m_s, self.speeds_m_s, self.powers_kw, left=0, right=0))

    def up_to(self, cut_out_m_s: float | None) -> "PowerCurve":
        """Many curves stop once they reach their rating, so the last power is held to the cut-out."""
        if cut_out_m_s is None:
            is_falling = self.powers_kw[-1] < 0.98 * max(self.powers_kw)
            if is_falling or self.speeds_m_s[-1] >= _USUAL_CUT_OUT_M_S:
                return self
            cut_out_m_s = _USUAL_CUT_OUT_M_S
        speeds_m_s = (*(speed for speed in self.speeds_m_s if speed < cut_out_m_s), cut_out_m_s)
        powers_kw = np.interp(speeds_m_s, self.speeds_m_s, self.powers_kw, left=0).tolist()
        return PowerCurve(speeds_m_s, tuple(powers_kw), self.rated_kw)


# As tabulated by González (2019).
_G114 = PowerCurve(
    (*(2.5 + 0.5 * step for step in range(18)), 22.0, 22.5, 23.0, 23.5, 24.0),
    (40, 102, 160, 257, 355, 471, 605, 750, 972, 1194, 1455, 1713, 1970, 2227, 2380, 2465, 2495, 2500,
     2500, 2460, 2400, 2335, 2250),
    2500.0,
)  # fmt: skip


@cache
def _library() -> dict[str, PowerCurve]:
    """Read from windpowerlib's own files, in watts. Importing it is slow, and would fetch them if they were absent."""
    spec = find_spec("windpowerlib")
    folder = Path(spec.origin if spec and spec.origin else "").parent / "oedb"

    def rows(name: str) -> list[dict[str, str]]:
        return list(csv.DictReader((folder / name).read_text(encoding="utf-8").splitlines()))

    ratings_w = {row["turbine_type"]: row["nominal_power"] for row in rows("turbine_data.csv")}
    curves = {"g114/2500": _G114}
    for row in rows("power_curves.csv"):
        name = row.pop("turbine_type")
        points = [(float(speed), float(watts) / 1000) for speed, watts in row.items() if watts]
        speeds_m_s, powers_kw = zip(*points, strict=True)
        curves[name.lower()] = PowerCurve(speeds_m_s, powers_kw, float(ratings_w[name]) / 1000)
    return curves


def library_curve(name: str) -> PowerCurve:
    if (key := name.strip().lower()) in _library():
        return _library()[key]
    match = nearest(key, _library(), 0.3) or "v90/2000"
    raise ValueError(msg('there is no turbine "{name}". Did you mean {match}?', name=name, match=match.upper()))


@lru_cache(16)
def own_curve(speeds_m_s: tuple[float, ...], powers_kw: tuple[float, ...]) -> PowerCurve:
    if not speeds_m_s and not powers_kw:
        raise ValueError(msg("name a turbine, or fill in the power curve."))
    if len(speeds_m_s) != len(powers_kw) or len(speeds_m_s) < 2:
        counts = {"speeds": len(speeds_m_s), "powers": len(powers_kw)}
        cause = msg("the power curve has {speeds} speeds and {powers} powers. Give pairs, two at least.", **counts)
        raise ValueError(cause)
    for before, after in pairwise(speeds_m_s):
        if after <= before:
            pair = {"before": before, "after": after}
            raise ValueError(msg("the power curve's speeds must rise, and {after} follows {before}. Sort it.", **pair))
    if min(powers_kw) < 0 or not 0 < max(powers_kw) <= 50_000:
        raise ValueError(msg("the power curve's powers must be in kW, from 0 up to the turbine's rating."))
    return PowerCurve(speeds_m_s, powers_kw, max(powers_kw))
