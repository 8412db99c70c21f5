"""Removing jobs that ended long ago. Plans are in tables of their own, and stay."""

from sqlalchemy import Connection, Select, delete, select

from store.database import NOW
from store.tables import jobs

_REMOVED_AT_ONCE = 500


def any_old_jobs(connection: Connection, keep_seconds: float) -> bool:
    return connection.scalar(_old(keep_seconds).limit(1)) is not None


def remove_some_old_jobs(connection: Connection, keep_seconds: float) -> int:
    """How many went."""
    return connection.execute(
        delete(jobs).where(jobs.c.number.in_(_old(keep_seconds).limit(_REMOVED_AT_ONCE)))
    ).rowcount


def _old(keep_seconds: float) -> Select[int]:
    """An unfinished job has no `finished_at`, so it is never among them."""
    return select(jobs.c.number).where(jobs.c.finished_at < NOW - keep_seconds).order_by(jobs.c.finished_at)
