"""A record as it is stored: a JSON object of the columns that it has, and back to a table's arrays."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.network.records import NO, YES, Columns, Records

Fields = dict[str, Any]

HOLDERS: dict[str, type[Columns]] = {field.name: type(getattr(Records(), field.name)) for field in fields(Records)}


def as_fields(table: Columns) -> list[Fields]:
    plain = {name: _plain(column) for name, column in vars(table).items()}
    columns = {name: values for name, values in plain.items() if values.count(None) < len(values)}
    return [
        {name: value for name, value in zip(columns, row, strict=True) if value is not None}
        for row in zip(*columns.values(), strict=True)
    ]


def as_columns(table: str, rows: Sequence[Fields]) -> dict[str, NDArray[Any]]:
    columns = {}
    for name, missing in vars(HOLDERS[table].of(segment_id="")).items():
        blank = missing.tolist()[0]
        values = [row.get(name, blank) for row in rows]
        if missing.dtype == object:  # equal texts share one object
            distinct: dict[str, str] = {}
            values = [distinct.setdefault(text, text) for text in values]
        columns[name] = np.array(values, dtype=missing.dtype)
    return columns


def _plain(column: NDArray[Any]) -> list[Any]:
    """With None for what is missing."""
    if column.dtype == np.int8:
        return [{YES: True, NO: False}.get(flag) for flag in column.tolist()]
    if column.dtype.kind == "f":
        return [None if number != number else number + 0.0 for number in column.tolist()]
    if column.dtype.kind == "M":
        return [day and day.isoformat() for day in column.tolist()]
    return [value or None for value in column.tolist()]
