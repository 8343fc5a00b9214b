"""A series as a clean CSV file."""

import numpy as np

from hybridstor.model.project.series import Series


def series_csv(series: Series, header: str = "value") -> str:
    times = np.datetime_as_string(series.timeline.starts_s().astype("datetime64[s]"), timezone="UTC").tolist()
    values = np.round(series.values, 12) + 0.0
    return f"time_utc,{header}\n" + "".join(map("{},{}\n".format, times, values.tolist()))
