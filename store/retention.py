"""Removing jobs that ended long ago. Plans are in tables of their own, and stay."""

from sqlalchemy import Connection, delete, select

from store.database import NOW
from store.tables import jobs

_REMOVED_AT_ONCE = 500


def remove_some_old_jobs(connection: Connection, keep_seconds: float) -> int:
    """How many went. An unfinished job has no `finished_at`, so it is never among them."""
    old = select(jobs.c.number).where(jobs.c.finished_at < NOW - keep_seconds).limit(_REMOVED_AT_ONCE)
    return connection.execute(delete(jobs).where(jobs.c.number.in_(old))).rowcount
