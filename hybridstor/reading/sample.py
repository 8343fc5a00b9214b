"""Names the rows of a series that still hold the templates' generated sample."""

from functools import lru_cache

import numpy as np

from hybridstor.language import Text, listed, msg, plural
from hybridstor.model.arrays import BoolArray
from hybridstor.model.project.series import READ_AS, Sample
from hybridstor.model.project.timeline import HOUR_S
from hybridstor.model.resource.sample_search import sample_in, stretches
from hybridstor.reading.series.candidate import Rows

_MOST_STRETCHES_NAMED = 6


def sample_of(name: str | None, rows: Rows) -> Sample | None:
    """The sample's PV output may have been copied to stand for the wind, or for anything else but a price."""
    name = READ_AS.get(name or "", name)
    samples = ("price", "pv") if name is None else ("price",) if name == "price" else ("pv",)
    by_time = np.argsort(rows.instants_s, kind="stable")
    rows_an_hour = 1 if rows.steps_s is None else max(HOUR_S // int(rows.steps_s.min()), 1)
    found = np.logical_or.reduce([_found(rows.values[by_time].tobytes(), sample, rows_an_hour) for sample in samples])
    if not found.any():
        return None
    in_rows = np.zeros_like(found)
    in_rows[by_time] = found
    firsts, lasts = stretches(in_rows)
    named: list[Text] = [
        msg("{first_cell} to {last_cell}", first_cell=rows.place(first), last_cell=rows.place(last))
        for first, last in zip(firsts[:_MOST_STRETCHES_NAMED], lasts, strict=False)
    ]
    if more := len(firsts) - len(named):
        end = rows.place(lasts[-1])
        named.append(plural("{count} more stretch up to {end}", "{count} more stretches up to {end}", more, end=end))
    return Sample(int(found.sum()), len(found), listed(named))


@lru_cache(8)  # a sheet's formulas read the same series one after another
def _found(content: bytes, sample: str, rows_an_hour: int) -> BoolArray:
    values = np.frombuffer(content)
    found = sample_in(values, sample)
    if rows_an_hour > 1:  # each of the sample's hours may have been spread over shorter steps
        found |= np.repeat(sample_in(values[::rows_an_hour], sample), rows_an_hour)[: len(values)]
    return found
