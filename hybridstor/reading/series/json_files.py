"""Lays out the JSON of each known service as the table that its CSV would hold."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from hybridstor.language import Message, at, joined, msg
from hybridstor.model.errors import InputError
from hybridstor.reading.grid import Grid

_RECORD_NAMING = Message("{name}, record {row}")
Record = Mapping[str, object]
Layout = tuple[list[list[object]], Sequence[Record]]  # the lines above the table, and its rows


def json_grid(name: str, text: str) -> Grid:
    try:
        document = json.loads(text)
        lay_out = next((lay_out for key, lay_out in _BY_KEY.items() if key in document), _records)
        preamble, records = lay_out(document)
        headers = list(records[0])
        cells = [[_scalar(record.get(header)) for header in headers] for record in records]
    except json.JSONDecodeError as error:
        raise InputError(msg("{name}, line {line}: this JSON is damaged.", name=name, line=error.lineno)) from None
    except (LookupError, TypeError, AttributeError, ValueError, RecursionError):
        known = msg(
            "Those of PVGIS, Open-Meteo, NASA POWER, ESIOS, REData and Datadis are read, and any list of records."
        )
        raise InputError(joined([at(name, "this JSON is not an hourly series, or has no values."), known])) from None
    return Grid(name, [*preamble, headers, *cells], _RECORD_NAMING, origin=(-len(preamble) - 1, 0))


def _scalar(value: object) -> object:
    return str(value) if isinstance(value, list | dict) else value


def _pvgis(document: Any) -> Layout:
    inputs, outputs = document.get("inputs", {}), document["outputs"]
    slope = inputs.get("mounting_system", {}).get("fixed", {}).get("slope", {}).get("value")
    power_kw = inputs.get("pv_module", {}).get("peak_power")
    return [[f"Slope: {slope} deg. (kWp): {power_kw}"]], outputs.get("hourly") or outputs["tmy_hourly"]


def _open_meteo(document: Any) -> Layout:
    block = "hourly" if "hourly" in document else "minutely_15"
    units = document.get(f"{block}_units", {})
    headers = [f"{key} ({units[key]})" if key in units and key != "time" else key for key in document[block]]
    records = [dict(zip(headers, row, strict=True)) for row in zip(*document[block].values(), strict=True)]
    return [["utc_offset_seconds", _scalar(document["utc_offset_seconds"])]], records


def _nasa_power(document: Any) -> Layout:
    parameters = document["properties"]["parameter"]
    longitude = float(document["geometry"]["coordinates"][0])
    lines = [f"NASA/POWER in {document['header']['time_standard']}", f"Longitude {longitude}"]
    lines += [f"{key} ({about['units']})" for key, about in document.get("parameters", {}).items()]
    records = [
        {"time": f"{hour[:8]} {hour[8:]}"} | {key: values.get(hour) for key, values in parameters.items()}
        for hour in list(parameters.values())[0]  # noqa: RUF015 (none is an IndexError, as other faults are)
    ]
    return [[line] for line in lines], records


def _indicator(number: object, title: object, values: Sequence[Record]) -> list[Record]:
    """As in ESIOS's exports."""
    named = {"id": number, "name": title}
    return [
        named | {"geoname": row.get("geo_name"), "value": row["value"], "datetime": row["datetime"]} for row in values
    ]


def _esios(document: Any) -> Layout:
    indicator = document["indicator"]
    return [], _indicator(indicator.get("id"), indicator.get("name"), indicator["values"])


def _redata(document: Any) -> Layout:
    records = []
    for series in document["included"]:
        records += _indicator(series.get("id"), series["attributes"]["title"], series["attributes"]["values"])
    return [["REData"]], records


def _records(document: Any) -> Layout:
    """A list of records, as Datadis gives, perhaps under a key. What stands beside it may state the clock."""
    if isinstance(document, list):
        return [], document
    (records,) = (value for value in document.values() if isinstance(value, list) and value)
    return [[key, value] for key, value in document.items() if not isinstance(value, list | dict)], records


_BY_KEY = {
    "outputs": _pvgis,
    "utc_offset_seconds": _open_meteo,
    "geometry": _nasa_power,
    "indicator": _esios,
    "included": _redata,
}
