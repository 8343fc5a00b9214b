"""Results as JSON."""

import json

import pandas as pd

from hybridstor.studies.shared.results import Results


def results_json(results: Results) -> str:
    tables = {name: _records(table) for name, table in results.tables.items()}
    return json.dumps({"figures": results.figures, "tables": tables, "warnings": results.warnings}, allow_nan=False)


def _records(table: pd.DataFrame) -> list[dict[str, object]]:
    columns = {name: table[name].astype(object).where(table[name].notna(), None).tolist() for name in table}
    if isinstance(table.index, pd.DatetimeIndex):
        columns = {table.index.name: table.index.strftime("%Y-%m-%dT%H:%M:%SZ").tolist(), **columns}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
