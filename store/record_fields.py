"""A record as it is stored: a JSON object of the columns that it has, and back to a table's arrays."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.records import NO, YES, Columns, Records

Fields = dict[str, Any]

HOLDERS: dict[str, type[Columns]] = {field.name: type(getattr(Records(), field.name)) for field in fields(Records)}


def as_fields(table: Columns) -> list[Fields]:
    plain = {name: _plain(column) for name, column in vars(table).items()}
    columns = {name: values for name, values in plain.items() if values.count(None) < len(values)}
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    for name, values in columns.items():
        for row in (row for row, value in zip(rows, values, strict=True) if value is None) if None in values else ():
            del row[name]
    return rows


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
        return list(map({YES: True, NO: False}.get, column.tolist()))
    if column.dtype.kind == "f":
        return [None if number != number else number + 0.0 for number in column.tolist()]
    if column.dtype.kind == "M":
        days, which = np.unique(column, return_inverse=True)
        return list(np.array([day and day.isoformat() for day in days.tolist()], dtype=object)[which])
    return [value or None for value in column.tolist()]
