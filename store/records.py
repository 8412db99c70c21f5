"""Queries on a network's records. They see only published writes.

One SQL table holds every record table, with each record's fields as JSON, so a new record table needs no migration.
"""

import json
from collections.abc import Collection, Iterator, Sequence
from functools import cache
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import BindParameter, ColumnElement, Connection, Select, bindparam, func, select, true, tuple_

from models.records import TABLES, Records
from models.records.arrays import Fields, concatenated
from store import action_links, provenance
from store.bulk import insert_columns, insert_rows
from store.database import on_postgresql
from store.record_fields import as_columns
from store.tables import record_revisions as revisions
from store.tables import writes

LATEST = 2**31 - 1  # as a network's revision

_LOADED_AT_ONCE = 1000  # few enough to stay in the processor's cache while each column is taken from them


class Revision(NamedTuple):
    """One version of a record. `record` is its number within its table, and `revision` counts from 1."""

    record: int
    revision: int
    voided: bool
    record_key: str
    external_id: str | None
    age_stated_on: str | None  # see `RecordTable.dated_when_stored`
    fields: str  # JSON
    write: int = 0  # the number of the write that made it, once that is published

    def planning_fields(self, table: str) -> Fields:
        """The record's fields as a plan reads them."""
        return _with_stated_date(table, json.loads(self.fields), self.age_stated_on)


class NewRecords(NamedTuple):
    """The first revisions of some records, as columns. The names of places are case-folded."""

    record: Sequence[int]
    record_key: Sequence[str]
    external_id: Sequence[str | None]
    segment_id: Sequence[str]
    line: Sequence[str]
    track: Sequence[str]
    day: Sequence[str | None]
    fields: Sequence[str]  # JSON

    def revisions(self) -> Iterator[Revision]:
        for record, key, external_id, *_, fields in zip(*self, strict=True):
            yield Revision(record, 1, False, key, external_id, None, fields)


class Authored(NamedTuple):
    """A revision, with the write that made it."""

    revision: Revision
    write_number: int
    created_at: float
    key_name: str | None
    person: str | None
    reason: str | None


class Filters(NamedTuple):
    segment_id: str | None = None
    line: str | None = None
    track: str | None = None
    external_id: str | None = None
    from_date: str | None = None
    to_date: str | None = None
    voided: bool = False


class SpeltPlaces(NamedTuple):
    """Every spelling of the names in some `Filters`, in lower case. Each track comes after its line."""

    segment_id: set[str]
    line: set[str]
    track: set[tuple[str, str]]


_OWN_COLUMNS = Revision._fields[:-1]
_REVISION = [*(revisions.c[name] for name in _OWN_COLUMNS), writes.c.number.label("write")]
_INSERTED = ("network", "table_name", "write_id", *_OWN_COLUMNS, "segment_id", "line", "track", "day")
_LISTED: BindParameter[Any] = bindparam("listed", expanding=True)
_AUTHORSHIP = writes.c["number", "created_at", "key_name", "person", "reason"]


def add(
    connection: Connection, network: int, table: str, write_id: int, rows: Sequence[tuple[Revision, dict[str, Any]]]
) -> None:
    """Insert revisions as part of an unpublished write. Each comes with its fields already parsed."""
    dated = TABLES[table].dated
    values = [
        (
            network,
            table,
            write_id,
            *revision[:-1],
            fields.get("segment_id", "").casefold(),
            fields.get("line", "").casefold(),
            fields.get("track", "").casefold(),
            dated.first_day(fields) if dated else None,
        )
        for revision, fields in rows
    ]
    insert_rows(connection, revisions.name, _INSERTED, values)


def add_new(connection: Connection, network: int, table: str, write_id: int, new: NewRecords) -> None:
    """`add` for records that are given as columns."""
    shared = {"network": network, "table_name": table, "write_id": write_id, "revision": 1, "voided": False}
    columns = {name: [value] * len(new.record) for name, value in shared.items()}
    insert_columns(connection, revisions.name, columns | new._asdict())


def refresh_statistics(connection: Connection) -> None:
    """Update PostgreSQL's statistics after a large write. It plans queries by them, and may not update them in time."""
    if on_postgresql(connection):
        connection.exec_driver_sql(f"ANALYZE (SKIP_LOCKED) {revisions.name}, {writes.name}")


def last_record_number(connection: Connection, network: int, table: str) -> int:
    """The highest record number in a table, counting the rows of a write that is not yet published."""
    return connection.scalar(select(func.max(revisions.c.record)).where(*in_table(network, table))) or 0


def histories(
    connection: Connection, network: int, table: str, *, keys: Collection[str] = (), records: Collection[int] = ()
) -> dict[int, list[Revision]]:
    """Every revision, oldest first, of these records and of those that ever had one of these keys."""
    numbers = set(records)
    if keys:  # this is a separate query because PostgreSQL may run a subquery again for every row
        keyed = select(revisions.c.record).where(*in_table(network, table), revisions.c.record_key.in_(_LISTED))
        numbers.update(connection.scalars(keyed, {"listed": list(keys)}))
    if not numbers:
        return {}
    query = _published(network, table, *_REVISION).where(revisions.c.record.in_(_LISTED))
    rows = connection.execute(
        query.order_by(revisions.c.record, revisions.c.revision), {"listed": sorted(numbers)}
    ).all()
    return {record: list(map(Revision._make, history)) for record, history in groupby(rows, itemgetter(0))}


def partly_read_writes(connection: Connection, network: int, table: str) -> set[int]:
    """The numbers of the writes in which release 0.1.0 may have left columns of this table unread."""
    partly_read = writes.c.partly_read.contains(f'"{table}"', autoescape=True)
    return set(connection.scalars(select(writes.c.number).where(writes.c.network == network, partly_read)))


def has_digest(connection: Connection, network: int, write: int) -> bool:
    """Whether a write has a digest of its rows. Every write since release 0.1.0 that stored offered rows has one."""
    query = select(writes.c.rows_digest).where(writes.c.network == network, writes.c.number == write)
    return connection.scalar(query) is not None


def history(connection: Connection, network: int, table: str, record: int) -> list[Authored]:
    """Every revision of one record, oldest first."""
    query = _published(network, table, *_REVISION, *_AUTHORSHIP).where(revisions.c.record == record)
    return _authored(connection, query.order_by(revisions.c.revision))


def page(
    connection: Connection,
    network: int,
    table: str,
    filters: Filters,
    *,
    after: int,
    limit: int,
    spelt: SpeltPlaces | None = None,
) -> list[Authored]:
    """One page of records, each at its latest revision, in the order in which they were added."""
    query = _current(network, table, *_REVISION, *_AUTHORSHIP, voided=filters.voided).where(revisions.c.record > after)
    for name in ("segment_id", "line", "track"):
        if (wanted := getattr(filters, name)) is None:
            continue
        if spelt and name == "track":
            query = query.where(tuple_(revisions.c.line, revisions.c.track).in_(sorted(spelt.track)))
        else:
            query = query.where(revisions.c[name].in_(getattr(spelt, name) if spelt else [wanted.casefold()]))
    if filters.external_id is not None:
        query = query.where(revisions.c.external_id == filters.external_id)
    if filters.from_date is not None:
        query = query.where(revisions.c.day >= filters.from_date)
    if filters.to_date is not None:
        query = query.where(revisions.c.day <= filters.to_date)
    return _authored(connection, query.limit(limit))


def in_use(connection: Connection, network: int, table: str) -> list[Revision]:
    """The latest revision of every record that is not void. Use it only for a small table."""
    return [Revision(*row) for row in connection.execute(_current(network, table, *_REVISION))]


def numbers_in_use(connection: Connection, network: int, table: str) -> list[int]:
    """The numbers of the records that are not void, in the order in which `load` gives their rows."""
    return list(connection.scalars(_current(network, table, revisions.c.record)))


def matching(
    connection: Connection, network: int, table: str, condition: ColumnElement[bool], *, voided: bool = False
) -> list[Revision]:
    """The latest revisions that meet a condition, unordered, because ordering makes SQLite choose a worse index."""
    query = _current(network, table, *_REVISION, voided=voided).where(condition).order_by(None)
    return [Revision(*row) for row in connection.execute(query)]


def any_matching(connection: Connection, network: int, table: str, condition: ColumnElement[bool]) -> bool:
    """Whether any record that is not void meets a condition."""
    query = _current(network, table, revisions.c.record).where(condition).order_by(None)
    return connection.scalar(query.limit(1)) is not None


def written_by(connection: Connection, network: int, write: int) -> Iterator[tuple[str, int]]:
    """The table and record number of each row that the write with this number added."""
    write_id = connection.scalar(select(writes.c.id).where(writes.c.network == network, writes.c.number == write))
    yield from connection.execute(select(*revisions.c["table_name", "record"]).where(revisions.c.write_id == write_id))


def load(connection: Connection, network: int, revision: int) -> Records:
    """All of a network's records as they were at one of its revisions, with one query for each table."""
    return load_tables(connection, network, revision, TABLES)


def load_tables(connection: Connection, network: int, revision: int, names: Collection[str]) -> Records:
    """The same, with only these tables. Each action that is linked to a defect names it as it then was."""
    tables: dict[str, Any] = {}
    links = action_links.of_network(connection, network, revision)
    for name in (name for name in TABLES if name in names):  # in their order, which has the defects before the actions
        query = _current(network, name, *revisions.c["fields", "age_stated_on", "record"], up_to=revision)
        parts = []
        for rows in connection.execute(query.execution_options(yield_per=_LOADED_AT_ONCE)).partitions():
            texts, stated_on, numbers = zip(*rows, strict=True)
            fields = msgspec.json.decode(f"[{','.join(texts)}]")
            for record, day in zip(fields, stated_on, strict=True) if any(stated_on) else ():
                _with_stated_date(name, record, day)
            parts.append(as_columns(TABLES[name], links.applied(name, numbers, fields)))
        parts = parts or [as_columns(TABLES[name], [])]
        columns = ((each, concatenated([part.pop(each) for part in parts])) for each in list(parts[0]))
        tables[name] = TABLES[name].rows.of_columns(columns)
    return Records(**tables, provenance=provenance.load(connection, network, revision))


def _with_stated_date(table: str, fields: Fields, stated_on: str | None) -> Fields:
    if stated_on and (columns := TABLES[table].dated_when_stored):
        fields.setdefault(columns[1], stated_on)
    return fields


def in_table(network: int, table: str) -> tuple[ColumnElement[bool], ...]:
    return revisions.c.network == network, revisions.c.table_name == table


def _published(network: int, table: str, *columns: Any, up_to: int = LATEST) -> Select[*tuple[Any, ...]]:
    return select(*columns).join_from(revisions, writes).where(*in_table(network, table), writes.c.revision <= up_to)


def _current(
    network: int, table: str, *columns: Any, voided: bool = False, up_to: int = LATEST
) -> Select[*tuple[Any, ...]]:
    """A query for each record's latest revision, as of the network's revision `up_to`."""
    is_latest = (_superseded_at() <= up_to).is_not(true())
    query = _published(network, table, *columns, up_to=up_to).where(revisions.c.voided == voided, is_latest)
    return query.order_by(revisions.c.record)


@cache  # building it takes longer than running most queries
def _superseded_at() -> ColumnElement[int]:
    """The network's revision at which a row's next revision was published."""
    # This takes two look-ups by unique keys for each row. NOT EXISTS would be simpler, but for a network that is newer
    # than its statistics, PostgreSQL would then compare every row with every other.
    later, its_write = revisions.alias(), writes.alias()
    next_write = select(later.c.write_id).where(
        *(later.c[name] == revisions.c[name] for name in ("network", "table_name", "record")),
        later.c.revision == revisions.c.revision + 1,
    )
    superseded_at = select(its_write.c.revision).where(
        its_write.c.id == next_write.correlate(revisions).scalar_subquery()
    )
    return superseded_at.scalar_subquery()


def _authored(connection: Connection, query: Select[*tuple[Any, ...]]) -> list[Authored]:
    own = len(_REVISION)
    return [Authored(Revision(*row[:own]), *row[own:]) for row in connection.execute(query)]
