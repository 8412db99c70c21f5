"""Removing jobs that ended long ago.

A result that is stored with its job is removed with it. What a network job stores elsewhere, such as a plan, is kept.
"""

from sqlalchemy import Connection, Select, delete, select

from store.database import NOW
from store.tables import jobs

_REMOVED_AT_ONCE = 500


def any_old_jobs(connection: Connection, keep_seconds: float) -> bool:
    return connection.scalar(_old(keep_seconds).limit(1)) is not None


def remove_some_old_jobs(connection: Connection, keep_seconds: float) -> int:
    """Remove one batch of old jobs, and return how many were removed."""
    return connection.execute(
        delete(jobs).where(jobs.c.number.in_(_old(keep_seconds).limit(_REMOVED_AT_ONCE)))
    ).rowcount


def _old(keep_seconds: float) -> Select[int]:
    """Select the jobs that ended over `keep_seconds` ago.

    An unfinished job has no `finished_at`, so it never matches.
    """
    return select(jobs.c.number).where(jobs.c.finished_at < NOW - keep_seconds).order_by(jobs.c.finished_at)
