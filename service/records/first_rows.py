"""Storing a file's rows in a table that has no records yet, a column at a time.

Every row is then a new record, so there is nothing for the ledger to decide. The records get the same numbers, keys
and fields as if each row had been offered.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from models.numerics import Ints
from models.records import TableRows
from models.records.arrays import Texts, numbered_texts
from models.records.declaration import RecordTable
from models.records.keys import external_key
from service.records.pending_write import Write
from service.records.reading.row_keys import has_external_id
from store.record_texts import RecordTexts
from store.records import NewRecords

BATCH_ROWS = 20_000  # in one transaction, which takes about a tenth of a second


def are_all_new(write: Write, table: RecordTable[Any]) -> bool:
    """Whether the table is empty, and is not one whose records are checked, dated or linked as they are stored."""
    needs_each_row = table.clashes or table.dated_when_stored or table.names_a_defect
    return not (needs_each_row or write.last_record(table.name))


def add_first_rows(write: Write, table: RecordTable[Any], rows: TableRows) -> None:
    write.add_new(table.name, _batches(table, rows))


def _batches(table: RecordTable[Any], rows: TableRows) -> Iterator[NewRecords]:
    order, keys = _in_order_with_keys(table, rows) if _may_be_alike(table, rows) else (None, None)
    for start in range(0, len(rows), BATCH_ROWS):
        batch = slice(start, min(start + BATCH_ROWS, len(rows)))
        these = batch if order is None else order[batch]
        texts = RecordTexts(table, rows.take(these))
        yield NewRecords(
            record=range(batch.start + 1, batch.stop + 1),
            record_key=(texts.keys() if keys is None else keys[these]).tolist(),
            external_id=texts.external_ids(),
            segment_id=texts.folded("segment_id"),
            line=texts.folded("line"),
            track=texts.folded("track"),
            day=texts.first_days(),
            fields=texts.fields(),
        )


def _may_be_alike(table: RecordTable[Any], rows: TableRows) -> bool:
    """Whether some rows may agree in their key's columns. Otherwise each batch's keys can wait for its turn."""
    columns = vars(rows)
    if has_external_id(columns).any():
        return True
    return bool(table.key.numbered and table.key.rows_by_variant(columns)[-1][1].any())


def _in_order_with_keys(table: RecordTable[Any], rows: TableRows) -> tuple[Ints, Texts]:
    """The rows in the order in which their records are numbered, and each row's whole key."""
    columns, keys, order = vars(rows), RecordTexts(table, rows).keys(), np.arange(len(rows))
    has_id = has_external_id(columns)
    if table.key.numbered:
        # Rows that are alike follow the first of them, and those with no external id are counted from 1.
        group = numbered_texts(keys.tolist())[1]
        order = np.argsort(group, kind="stable")
        counted = order[(table.key.rows_by_variant(columns)[-1][1] & ~has_id)[order]]
        counts = np.arange(1, len(counted) + 1) - np.searchsorted(group[counted], group[counted])
        keys[counted] += counts.astype(str).astype(object)
    if has_id.any():
        keys[has_id] = list(map(external_key, columns["external_id"][has_id].tolist()))
    return order, keys
