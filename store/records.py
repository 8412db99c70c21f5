"""A network's records. Every query here sees published writes only."""

import json
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import BindParameter, ColumnElement, Connection, Select, bindparam, func, select, true

from models.records import Records
from store.bulk import insert_rows
from store.database import on_postgresql
from store.record_fields import HOLDERS, as_columns
from store.tables import record_revisions as revisions
from store.tables import writes

_LOADED_AT_ONCE = 20_000


class Revision(NamedTuple):
    record: int
    revision: int
    voided: bool
    record_key: str
    external_id: str | None
    age_stated_on: str | None
    fields: str  # JSON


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


_REVISION = [revisions.c[name] for name in Revision._fields]
_INSERTED = ("network", "table_name", "write_id", *Revision._fields, "segment_id", "line", "track", "day")
_LISTED: BindParameter[Any] = bindparam("listed", expanding=True)
_AUTHORSHIP = writes.c["number", "created_at", "key_name", "person", "reason"]


def add(
    connection: Connection, network: int, table: str, write_id: int, rows: Sequence[tuple[Revision, dict[str, Any]]]
) -> None:
    """Each revision comes with its fields, parsed."""
    values = [
        (
            network,
            table,
            write_id,
            *revision,
            fields.get("segment_id", "").casefold(),
            fields.get("line", "").casefold(),
            fields.get("track", "").casefold(),
            f"{fields['year']}-{fields.get('month', 1):02}-01" if "year" in fields else fields.get("date"),
        )
        for revision, fields in rows
    ]
    insert_rows(connection, revisions.name, _INSERTED, values)


def refresh_statistics(connection: Connection) -> None:
    """After a large write. PostgreSQL plans its queries by them, and gathers its own too late, or never."""
    if on_postgresql(connection):
        connection.exec_driver_sql(f"ANALYZE (SKIP_LOCKED) {revisions.name}, {writes.name}")


def last_record_number(connection: Connection, network: int, table: str) -> int:
    """Only for the holder of the network's write, before it adds to this table."""
    return connection.scalar(select(func.max(revisions.c.record)).where(*_in(network, table))) or 0


def histories(
    connection: Connection, network: int, table: str, *, keys: Collection[str] = (), records: Collection[int] = ()
) -> dict[int, list[Revision]]:
    """Every revision, oldest first, of these records and of those that ever had one of these keys."""
    numbers = set(records)
    if keys:  # in a query of its own: as a subquery, PostgreSQL may run it again for every row
        keyed = select(revisions.c.record).where(*_in(network, table), revisions.c.record_key.in_(_LISTED))
        numbers.update(connection.scalars(keyed, {"listed": list(keys)}))
    if not numbers:
        return {}
    query = _published(network, table, *_REVISION).where(revisions.c.record.in_(_LISTED))
    rows = connection.execute(
        query.order_by(revisions.c.record, revisions.c.revision), {"listed": sorted(numbers)}
    ).all()
    return {record: list(map(Revision._make, history)) for record, history in groupby(rows, itemgetter(0))}


def history(connection: Connection, network: int, table: str, record: int) -> list[Authored]:
    query = _published(network, table, *_REVISION, *_AUTHORSHIP).where(revisions.c.record == record)
    return _authored(connection, query.order_by(revisions.c.revision))


def page(
    connection: Connection, network: int, table: str, filters: Filters, *, after: int, limit: int
) -> list[Authored]:
    """Each record as it now stands, in the order in which they were added."""
    query = _current(network, table, *_REVISION, *_AUTHORSHIP, voided=filters.voided).where(revisions.c.record > after)
    for name in ("segment_id", "line", "track"):
        if (wanted := getattr(filters, name)) is not None:
            query = query.where(revisions.c[name] == wanted.casefold())
    if filters.external_id is not None:
        query = query.where(revisions.c.external_id == filters.external_id)
    if filters.from_date is not None:
        query = query.where(revisions.c.day >= filters.from_date)
    if filters.to_date is not None:
        query = query.where(revisions.c.day <= filters.to_date)
    return _authored(connection, query.limit(limit))


def standing(connection: Connection, network: int, table: str) -> list[Revision]:
    """The records that are not void. For a small table."""
    return [Revision(*row) for row in connection.execute(_current(network, table, *_REVISION))]


def matching(
    connection: Connection, network: int, table: str, condition: ColumnElement[bool], *, voided: bool = False
) -> list[Revision]:
    """In no order: asking for one would lead SQLite away from the index that suits the condition."""
    query = _current(network, table, *_REVISION, voided=voided).where(condition).order_by(None)
    return [Revision(*row) for row in connection.execute(query)]


def written_by(connection: Connection, write_id: int) -> Iterator[tuple[str, int, int]]:
    """The table, record and revision of each of a write's rows."""
    yield from connection.execute(
        select(*revisions.c["table_name", "record", "revision"]).where(revisions.c.write_id == write_id)
    )


def load(connection: Connection, network: int, revision: int) -> Records:
    """The records as they stood at a revision: one query for each table."""
    tables: dict[str, Any] = {}
    for table, holder in HOLDERS.items():
        query = _current(network, table, revisions.c.fields, revisions.c.age_stated_on, up_to=revision)
        parts = [as_columns(table, [])]
        for rows in connection.execute(query.execution_options(yield_per=_LOADED_AT_ONCE)).partitions():
            fields = json.loads(f"[{','.join(row[0] for row in rows)}]")
            for record, (_, age_stated_on) in zip(fields, rows, strict=True):
                if age_stated_on:
                    record.setdefault("rail_age_date", age_stated_on)
            parts.append(as_columns(table, fields))
        tables[table] = holder(**{name: np.concatenate([part.pop(name) for part in parts]) for name in list(parts[0])})
    return Records(**tables)


def _in(network: int, table: str) -> tuple[ColumnElement[bool], ...]:
    return revisions.c.network == network, revisions.c.table_name == table


def _published(network: int, table: str, *columns: Any, up_to: int = 2**31 - 1) -> Select[*tuple[Any, ...]]:
    return select(*columns).join_from(revisions, writes).where(*_in(network, table), writes.c.revision <= up_to)


def _current(
    network: int, table: str, *columns: Any, voided: bool = False, up_to: int = 2**31 - 1
) -> Select[*tuple[Any, ...]]:
    # Two look-ups by unique keys for each row. Given NOT EXISTS, and a network that is newer than its statistics,
    # PostgreSQL compares every row with every other.
    later, its_write = revisions.alias(), writes.alias()
    next_write = select(later.c.write_id).where(
        *(later.c[name] == revisions.c[name] for name in ("network", "table_name", "record")),
        later.c.revision == revisions.c.revision + 1,
    )
    superseded_at = select(its_write.c.revision).where(
        its_write.c.id == next_write.correlate(revisions).scalar_subquery()
    )
    stands = (superseded_at.scalar_subquery() <= up_to).is_not(true())
    query = _published(network, table, *columns, up_to=up_to).where(revisions.c.voided == voided, stands)
    return query.order_by(revisions.c.record)


def _authored(connection: Connection, query: Select[*tuple[Any, ...]]) -> list[Authored]:
    own = len(_REVISION)
    return [Authored(Revision(*row[:own]), *row[own:]) for row in connection.execute(query)]
