"""Which rows of an import's sheets are the same record, as the database would tell if they came one file at a time."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.numerics import Mask
from models.records.arrays import Fields, distinct_values, is_missing
from models.records.declaration import RecordTable
from models.records.pairing import AFTER_ANY_DAY, Pairing
from models.records.place_names import PlaceNames, is_keyed_by_place, prefix_columns
from models.records.places import TRACK_COLUMNS
from models.records.track_names import plain_track
from service.records.reading.column_ranks import ColumnRanks
from service.records.reading.ranks import Ranks, combined, order_of, ranked, repeats_in
from store.record_fields import as_fields

_Columns = Mapping[str, NDArray[Any]]


def plain_places(table: RecordTable[Any], columns: _Columns, names: PlaceNames) -> dict[str, NDArray[Any]]:
    """The columns of the place as they are compared. It is empty if no two rows can spell one place in two ways."""
    if not is_keyed_by_place(table):
        return {}
    tracks = {name.casefold() for name in distinct_values(columns["track"])}
    if not (names.has_aliases or names.has_prefixes or len(set(map(plain_track, tracks))) < len(tracks)):
        return {}
    written = [columns[name].tolist() if name in columns else [""] * len(columns["track"]) for name in TRACK_COLUMNS]
    number: dict[tuple[str, str, str], int] = {}
    which = np.fromiter((number.setdefault(each, len(number)) for each in zip(*written, strict=True)), np.intc)
    distinct = np.array([(*names.plain(*each), names.only_prefix(*each[:2])) for each in number], object).reshape(-1, 4)
    plain = {name: distinct[which, at] for at, name in enumerate(TRACK_COLUMNS) if name in columns}
    for name in prefix_columns(table) if names.has_prefixes else ():
        plain[name] = np.where(columns[name] == distinct[which, 3], "", columns[name])
    return plain


def has_external_id(columns: _Columns) -> Mask:
    """Which rows have one. Some tables have no such column."""
    if "external_id" not in columns:
        return np.zeros(len(next(iter(columns.values()))), bool)
    return ~is_missing(columns["external_id"])


class RowKeys:
    """`key` is a number for each row, which is equal for rows that are the same record."""

    def __init__(self, table: RecordTable[Any], columns: _Columns, ranks: ColumnRanks, sheet: Ranks) -> None:
        self._table, self._columns, self._sheet = table, columns, sheet
        self.beside: list[int] = []  # rows with no number that are kept beside an earlier sheet's
        self.in_key, no_variant = table.key.rows_using(columns)
        self.has_id: Mask = has_external_id(columns)
        self.id_from = np.empty(0, np.intp)  # if only some rows have an external id, the row that gives each its own
        if len(sheet) and self.has_id.all():
            self.key = _exactly(columns["external_id"])
            return
        used = [(ranks.of(name), rows) for name, rows in self.in_key.items() if rows.any() or not len(rows)]
        self.key = combined([own if rows.all() else np.where(rows, own, -1) for own, rows in used])
        if table.key.numbered and no_variant.any():
            # Rows with equal keys are numbered in the order of their values, so that sorting a file changes nothing.
            order = order_of([self.key, sheet, *ranks.in_full()])
            steps = np.arange(len(order))
            occurrence = np.empty_like(steps)
            occurrence[order] = steps - np.maximum.accumulate(np.where(repeats_in([self.key, sheet], order), 0, steps))
            if len(sheet) and sheet[0] != sheet[-1]:
                self._pair_across_sheets(order, no_variant, occurrence)
            self.key = combined([self.key, np.where(no_variant, occurrence, 0)])
        if self.has_id.any():
            self._share_ids(_exactly(columns["external_id"]))

    def _share_ids(self, ids: Ranks) -> None:
        """A row that has no external id is the record of a row that has one, and is otherwise the same."""
        given = np.flatnonzero(self.has_id)
        given = given[np.argsort(ids[given], kind="stable")]
        keys, first = np.unique(self.key[given], return_index=True)
        source = np.full(self.key.max() + 1, -1)
        source[keys] = given[first]
        self.id_from = np.where(self.has_id | (source[self.key] < 0), np.arange(len(ids)), source[self.key])
        self.key = combined([ids[self.id_from], np.where(self.has_id[self.id_from], -1, self.key)])

    def _pair_across_sheets(self, order: Ranks, no_variant: Mask, occurrence: Ranks) -> None:
        """Give each row the `occurrence` of the record that it is in earlier sheets."""
        key = self.key
        spread = np.unique(key[order][repeats_in([key], order) & ~repeats_in([self._sheet], order)])
        rows = order[np.isin(key[order], spread)]
        fields = as_fields(self._table.rows(**{name: column[rows] for name, column in self._columns.items()}))
        sheets: dict[int, dict[int, list[tuple[int, Fields]]]] = {}
        for row, values in zip(rows.tolist(), fields, strict=True):
            sheets.setdefault(int(self._sheet[row]), {}).setdefault(int(key[row]), []).append((row, values))
        known: dict[int, dict[int, list[Fields]]] = {}
        for _, groups in sorted(sheets.items()):
            pairings = {each: Pairing(self._table, [values for _, values in group]) for each, group in groups.items()}
            repeats_from = AFTER_ANY_DAY
            for each, pairing in pairings.items():
                if pairing.pair_surely(known.setdefault(each, {})):
                    repeats_from = min(repeats_from, pairing.day)
            for each, pairing in pairings.items():
                if repeats_from <= pairing.day:
                    pairing.record_of |= pairing.remeasured(known[each])
                beside = np.array([groups[each][at][0] for at in pairing.unpaired()], dtype=np.intp)
                if pairing.unclaimed(known[each]):
                    self.beside += beside[no_variant[beside] & ~self.has_id[beside]].tolist()
                for at, (row, values) in enumerate(groups[each]):
                    occurrence[row] = record = pairing.record_of.get(at, len(known[each]))
                    known[each].setdefault(record, []).append(values)


def _exactly(ids: NDArray[Any]) -> Ranks:
    """Ranks that heed letter case, as some systems' ids do."""
    by_name, by_spelling = ranked(ids)
    return by_name if by_spelling is None else by_spelling
