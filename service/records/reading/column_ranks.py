"""A table's columns as ranks. Most are needed only if two rows have the same key, so none is ranked before then."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.records import NO, YES
from models.records.carrying import DETAILS
from models.records.declaration import RecordTable
from service.records.reading.ranks import Ranks, ranked

_Columns = Mapping[str, NDArray[Any]]


class ColumnRanks:
    """`plain` has the columns of the place as they are compared, if that is not as they are written."""

    def __init__(self, table: RecordTable[Any], columns: _Columns, plain: _Columns) -> None:
        self._table, self._columns, self._plain = table, columns, plain
        self._as_written: dict[str, tuple[Ranks, Ranks | None]] = {}
        deciding = (*table.deciding_details, *table.key.all_columns)
        self._details = {*DETAILS, "written_date", "external_id"}.difference(deciding, plain)

    def of(self, name: str) -> Ranks:
        """The ranks by which two rows are the same in one column, or differ."""
        column = self._columns[name]
        if name in self._table.key.defaults:
            return ranked(np.where(column == "", self._table.key.defaults[name], column))[0]
        if name == self._table.cautious_flag:
            # A row that says no must sort first, because the first row with a key is the one that is kept.
            return np.select([column == NO, column == YES], [0, 1], 2).astype(np.intc)
        return ranked(self._plain[name])[0] if name in self._plain else self._written(name)[0]

    @cached_property
    def of_values(self) -> dict[str, Ranks]:
        """Those of each column that can make two rows differ."""
        names = dict.fromkeys([*filter(None, [self._table.cautious_flag]), *self._columns])
        return {name: self.of(name) for name in names if name not in self._details}

    def in_full(self) -> list[Ranks]:
        """`of_values`, and then the spellings and details, which order the rows but do not make them differ."""
        return [*self.of_values.values(), *self._spellings]

    @cached_property
    def _spellings(self) -> list[Ranks]:
        found = []
        for name in self._columns:
            ranks, spelling = self._written(name)
            found += [] if spelling is None else [spelling]
            found += [ranks] if name in self._plain or name in self._details else []
        return found

    def _written(self, name: str) -> tuple[Ranks, Ranks | None]:
        if name not in self._as_written:
            self._as_written[name] = ranked(self._columns[name])
        return self._as_written[name]
