"""The stored texts of many records, made a column at a time. Each distinct value is turned into text only once.

They are the very texts that `as_fields`, `RecordKey.stored` and `to_json` give one record at a time.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic_core import to_json

from models.numerics import Ints
from models.records import TableRows
from models.records.arrays import Texts, numbered_texts, runs_of
from models.records.declaration import RecordTable
from models.records.field_values import without_nulls
from models.records.keys import SEPARATOR
from store.record_fields import json_values

_NOT_IN_FIELDS = ("external_id", "written_date")


class _Coded(NamedTuple):
    values: list[Any]  # the distinct ones, as JSON values, with None for a missing one
    codes: Ints  # for each row, the position of its value

    def each(self, text_of: Callable[[Any], Any], missing: Any = "") -> Texts:
        texts = [missing if value is None else text_of(value) for value in self.values]
        return np.array(texts, object)[self.codes]


class RecordTexts:
    """Some rows of one table. Each method gives an entry for each row."""

    def __init__(self, table: RecordTable[Any], rows: TableRows) -> None:
        self._table, self._columns, self._count = table, vars(rows), len(rows)
        self._coded: dict[str, _Coded] = {}

    def fields(self) -> list[str]:
        """The JSON objects."""
        members = [
            _members(name, self._column(name))
            for name in self._columns
            if name not in _NOT_IN_FIELDS and self._column(name).values != [None]
        ]
        return [f"{{{text[1:]}}}" for text in map("".join, zip(*members, strict=True))]

    def keys(self) -> Texts:
        """The keys, without regard to any external id, and without the count of one that `is_counted`."""
        key, keys = self._table.key, np.empty(self._count, object)
        for names, these in (each for each in key.rows_by_variant(self._columns) if each[1].any()):
            parts = [self._key_part(name)[these].tolist() for name in names]
            keys[these] = list(map(str.casefold, map(SEPARATOR.join, zip(*parts, strict=True))))
        for name in (name for name in key.optional if any(self._column(name).values) or name in key.defaults):
            ending = partial(_optional_part, name)
            keys += self._column(name).each(ending, ending(key.defaults.get(name)))
        return keys

    def external_ids(self) -> list[str | None]:
        return list(self._column("external_id").each(str, None).tolist())

    def folded(self, name: str) -> list[str]:
        """A column of names in the form in which they are compared."""
        return list(self._column(name).each(str.casefold).tolist())

    def first_days(self) -> list[str | None]:
        """The dates by which the records are listed and filtered."""
        if not (dated := self._table.dated):
            return [None] * self._count
        columns, together = {name: self._column(name) for name in dated.columns}, np.zeros(self._count, np.int64)
        for column in columns.values():
            together = together * len(column.values) + column.codes
        _, firsts, index = np.unique(together, return_index=True, return_inverse=True)
        rows = [{name: each.values[each.codes[row]] for name, each in columns.items()} for row in firsts.tolist()]
        return list(_Coded(list(map(without_nulls, rows)), index).each(dated.first_day).tolist())

    def _key_part(self, name: str) -> Texts:
        column, default = self._columns[name], self._table.key.defaults.get(name, "")
        return column if column.dtype == object and not default else self._column(name).each(str, default)

    def _column(self, name: str) -> _Coded:
        """A column that the table lacks is missing in every row."""
        if name not in self._coded:
            self._coded[name] = _coded(self._columns.get(name, np.broadcast_to(0, self._count)))
        return self._coded[name]


def _members(name: str, column: _Coded) -> list[str]:
    """Each row's part of its JSON object, after a comma. It is empty if the value is missing."""
    label = f',"{name}":'
    # One call encodes all the values, each on a line of its own.
    texts = to_json(column.values, indent=0).decode()[2:-2].split(",\n")
    members = np.array(["" if text == "null" else label + text for text in texts], object)
    return list(members[column.codes].tolist())


def _optional_part(name: str, value: Any) -> str:
    return f"{SEPARATOR}{name}={value}".casefold() if value else ""


def _coded(column: NDArray[Any]) -> _Coded:
    firsts, lengths = runs_of(column)
    if column.dtype == object:
        texts, index = numbered_texts(column[firsts].tolist())
        values = [text or None for text in texts]
    else:
        distinct, index = np.unique(column[firsts], return_inverse=True)
        values = json_values(distinct)
    return _Coded(values, np.repeat(index, lengths))
