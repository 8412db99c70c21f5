"""What an undo needs to know about a network's writes: which are undone, and which records each one repeated.

A row that is already stored adds no revision. Its write still vouches for it, so the record must stay if the write
that first stored it is undone. Writes are named by their numbers.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection, select, update

from models.numerics import Ints
from store.tables import writes

Bounds = Sequence[int]  # ranges of record numbers: the first of each, and then the number after its last

_REVISION_BITS = 32


class Undo(NamedTuple):
    undoes: int
    bars_rows: bool  # an earlier release made it, and so the rows that it undid stay out when they are sent again


class Repeats:
    """The revisions that a write in progress has given, as (record, revision), packed because there may be millions."""

    def __init__(self) -> None:
        self._given: dict[str, list[Ints]] = {}
        self._unchanged: dict[str, list[Ints]] = {}

    def note(self, table: str, *, written: Sequence[tuple[int, int]], unchanged: Sequence[tuple[int, int]]) -> None:
        pairs = np.array([*unchanged, *written], dtype=np.int64).reshape(-1, 2)
        if len(pairs):
            self._given.setdefault(table, []).append(pairs[:, 0] << _REVISION_BITS | pairs[:, 1])
        if unchanged:
            self._unchanged.setdefault(table, []).append(pairs[: len(unchanged), 0])

    def note_new(self, table: str, records: Sequence[int]) -> None:
        """Note that the write adds these records."""
        self._given.setdefault(table, []).append(np.array(records, dtype=np.int64) << _REVISION_BITS | 1)

    def digest(self) -> str | None:
        digest = hashlib.sha256()
        for table, parts in sorted(self._given.items()):
            digest.update(table.encode() + np.sort(np.concatenate(parts)).astype("<i8").tobytes())
        return digest.hexdigest() if self._given else None

    def unchanged(self) -> dict[str, Bounds]:
        numbers = {table: np.unique(np.concatenate(parts)) for table, parts in self._unchanged.items()}
        return {table: np.setxor1d(each, each + 1, assume_unique=True).tolist() for table, each in numbers.items()}


def store_repeats(connection: Connection, network: int, write_id: int, repeats: Repeats) -> None:
    """Store what a write repeated. One that only sends an earlier write again vouches for nothing, so that a single
    undo removes a file which was sent twice.
    """
    if (digest := repeats.digest()) is None:
        return
    unchanged = repeats.unchanged()
    same = select(writes.c.number).where(writes.c.network == network, writes.c.rows_digest == digest)
    if unchanged and (earlier := set(connection.scalars(same))) and earlier - undone(connection, network):
        return
    repeated = json.dumps(unchanged, separators=(",", ":")) if unchanged else None
    connection.execute(update(writes).where(writes.c.id == write_id).values(rows_digest=digest, repeated=repeated))


def all_undos(connection: Connection, network: int) -> dict[int, Undo]:
    """Every published undo, by its number."""
    query = select(*writes.c["number", "undoes", "bars_rows"]).where(
        writes.c.network == network, writes.c.undoes > 0, writes.c.revision.is_not(None)
    )
    return {number: Undo(undoes, bool(bars_rows)) for number, undoes, bars_rows in connection.execute(query)}


def undone(connection: Connection, network: int) -> set[int]:
    """The writes that are undone now."""
    return undone_by({number: undo.undoes for number, undo in all_undos(connection, network).items()})


def undone_by(undos: Mapping[int, int]) -> set[int]:
    """The writes that are undone, given what each undo undoes. An undo that was itself undone does not count."""
    found: set[int] = set()
    for number in sorted(undos, reverse=True):
        if number not in found:
            found.add(undos[number])
    return found


def repeats_since(connection: Connection, network: int, write: int) -> Iterator[tuple[int, dict[str, Bounds]]]:
    """Each later write that repeated records, oldest first, with those records by table."""
    query = select(*writes.c["number", "repeated"]).where(
        writes.c.network == network, writes.c.number > write, writes.c.repeated.is_not(None)
    )
    return ((number, json.loads(text)) for number, text in connection.execute(query.order_by(writes.c.number)).all())


def repeated_by(connection: Connection, network: int, write: int) -> dict[str, Bounds]:
    """The records that one write repeated, by table."""
    query = select(writes.c.repeated).where(writes.c.network == network, writes.c.number == write)
    return dict(json.loads(connection.scalar(query) or "{}"))


def among(bounds: Bounds, records: Sequence[int]) -> list[int]:
    """Those of these records that lie within the ranges."""
    numbers = np.asarray(records, dtype=np.int64)
    return list(numbers[np.searchsorted(bounds, numbers, side="right") % 2 == 1].tolist())
