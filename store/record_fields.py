"""Converting between a table's arrays and the stored form of its records, which is one JSON object for each."""

from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.records import NO, YES, TableRows
from models.records.arrays import LEFT_OUT, Fields, is_blank, missing_values, numbered_texts
from models.records.declaration import R, RecordTable


def as_fields(table: TableRows) -> list[Fields]:
    """Each row as an object that has only the columns with a value."""
    plain = {name: json_values(column) for name, column in vars(table).items() if not is_blank(column)}
    columns = {name: values for name, values in plain.items() if values.count(None) < len(values)}
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    for name, values in columns.items():
        for row in (row for row, value in zip(rows, values, strict=True) if value is None) if None in values else ():
            del row[name]
    return rows


def as_rows(table: RecordTable[R], rows: Sequence[Fields]) -> R:
    """The inverse of `as_fields`."""
    return table.rows.of_columns(as_columns(table, rows).items())


def as_columns(table: RecordTable[Any], rows: Sequence[Fields]) -> dict[str, NDArray[Any]]:
    """The records as one array for each column of the table."""
    columns, given = {}, set[str]().union(*rows)
    for name, missing in missing_values(table.rows).items():
        if name not in given:
            is_optional = table.rows.__dataclass_fields__[name].default is LEFT_OUT
            columns[name] = np.broadcast_to(missing, len(rows)) if is_optional else np.full(len(rows), missing)
            continue
        values: Iterator[Any] = map(dict.get, rows, repeat(name), repeat(missing.tolist()))
        if missing.dtype.kind in "OM":  # equal texts share one object, to save memory, and each date is parsed once
            texts, index = numbered_texts(values)
            columns[name] = np.array(texts, missing.dtype)[index]
        else:
            columns[name] = np.fromiter(values, missing.dtype, len(rows))
    return columns


def json_values(column: NDArray[Any]) -> list[Any]:
    """A column as a list of JSON values, with None where a value is missing."""
    if column.dtype == np.int8:
        return list(map({YES: True, NO: False}.get, column.tolist()))
    if column.dtype.kind == "f":
        return [None if number != number else number + 0.0 for number in column.tolist()]
    if column.dtype.kind == "M":
        days, which = np.unique(column, return_inverse=True)
        return list(np.array([day and day.isoformat() for day in days.tolist()], dtype=object)[which])
    return [value or None for value in column.tolist()]
