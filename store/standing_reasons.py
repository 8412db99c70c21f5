"""The reasons that stand against a network now, each with when it arose and who has acknowledged it."""

import hashlib
import secrets
from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields
from datetime import date
from typing import Literal, NamedTuple

from sqlalchemy import ColumnElement, Connection, bindparam, delete, func, insert, select, tuple_, update

from store.alert_tables import standing_reasons as reasons

# A reason is the plan's own, or is work that the plan has coming, or is trouble with making the plan.
Source = Literal["plan", "work", "planning"]


class FoundReason(NamedTuple):
    subject: str
    rank: int
    verdict: str
    line: str
    due_date: date | None
    content: str


@dataclass(frozen=True)
class StoredReason:
    number: int
    id: str
    source: Source
    subject: str
    rank: int
    verdict: str
    line: str
    due_date: date | None
    fingerprint: str
    since: float
    acknowledged_at: float | None
    acknowledged_by: str | None
    acknowledged_with_key: str | None
    note: str | None
    content: str


_SELECT = select(*(reasons.c[field.name] for field in fields(StoredReason))).order_by(reasons.c.rank, reasons.c.number)


def fingerprint_of(content: str) -> str:
    return hashlib.sha256(content.encode()).hexdigest()[:32]


def replace(connection: Connection, network: int, source: Source, found: Iterable[FoundReason], now: float) -> None:
    """Make these the network's reasons from this source. One whose subject already stands keeps its row."""
    query = select(reasons.c.subject, reasons.c.number, reasons.c.fingerprint)
    rows = connection.execute(query.where(reasons.c.network == network, reasons.c.source == source))
    earlier, added, reworded = {row.subject: row for row in rows}, [], []
    for each in found:
        values = each._asdict() | {"fingerprint": fingerprint_of(each.content)}
        if (row := earlier.pop(each.subject, None)) is None:
            added.append(values | {"id": secrets.token_hex(10), "network": network, "source": source, "since": now})
        elif row.fingerprint != values["fingerprint"]:
            reworded.append(values | {"row": row.number})
    this_row, gone = reasons.c.number == bindparam("row"), [{"row": row.number} for row in earlier.values()]
    if gone:
        connection.execute(delete(reasons).where(this_row), gone)
    if reworded:
        connection.execute(update(reasons).where(this_row), reworded)
    if added:
        connection.execute(insert(reasons), added)


def of_network(connection: Connection, network: int, source: Source | None = None) -> list[StoredReason]:
    """Worst first."""
    return _read(connection, network, *([reasons.c.source == source] if source else []))


def page(
    connection: Connection, network: int, *, acknowledged: bool | None, after: tuple[int, int] | None, limit: int
) -> list[StoredReason]:
    """Worst first. `after` is the rank and number of the last reason of the previous page."""
    wanted = [tuple_(reasons.c.rank, reasons.c.number) > after] if after else []
    if acknowledged is not None:
        wanted.append(reasons.c.acknowledged_at.is_not(None) if acknowledged else reasons.c.acknowledged_at.is_(None))
    return _read(connection, network, *wanted, limit=limit)


def by_id(connection: Connection, network: int, reason_id: str) -> StoredReason | None:
    return next(iter(_read(connection, network, reasons.c.id == reason_id)), None)


def with_contents(connection: Connection, network: int, contents: Collection[str]) -> list[StoredReason]:
    return _read(connection, network, reasons.c.fingerprint.in_([fingerprint_of(each) for each in contents]))


def last_acknowledged_at(connection: Connection, network: int) -> float | None:
    latest = select(func.max(reasons.c.acknowledged_at)).where(reasons.c.network == network)
    at: float | None = connection.scalar(latest)
    return at


def acknowledge(
    connection: Connection, number: int, *, person: str, key_name: str | None, note: str | None, now: float
) -> None:
    """The first acknowledgement stands, so that nobody's name is replaced."""
    unclaimed = update(reasons).where(reasons.c.number == number, reasons.c.acknowledged_at.is_(None))
    connection.execute(
        unclaimed.values(acknowledged_at=now, acknowledged_by=person, acknowledged_with_key=key_name, note=note)
    )


def _read(
    connection: Connection, network: int, *conditions: ColumnElement[bool], limit: int | None = None
) -> list[StoredReason]:
    query = _SELECT.where(reasons.c.network == network, *conditions).limit(limit)
    return [StoredReason(*row) for row in connection.execute(query)]
