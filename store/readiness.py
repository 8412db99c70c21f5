"""Whether a database can take writes. It is judged without writing, so that a health check never waits for a writer."""

import shutil
import time
from pathlib import Path

from store.database import Connection, Database

LEAST_FREE_BYTES = 40_000_000  # about what the write-ahead log holds during an import, and as much in the database
_FULL_SECONDS = 30


def why_unwritable(database: Database, connection: Connection) -> str | None:
    """A sentence that says why writes would fail, or None. It names no path or host."""
    if isinstance(database.target, Path):
        try:
            free = shutil.disk_usage(database.target.resolve().parent).free
        except OSError:
            return "The database's folder cannot be read."
        return "The database's disk is full or nearly full. Free some space." if free < LEAST_FREE_BYTES else None
    # PostgreSQL does not report its free space, so only a failed write shows that there is none.
    if database.found_full_at is not None and time.monotonic() < database.found_full_at + _FULL_SECONDS:
        return "A write has just failed because the database's disk is full. Free some space."
    read_only = "SELECT pg_is_in_recovery() OR current_setting('default_transaction_read_only')::boolean"
    if connection.exec_driver_sql(read_only).scalar():
        return "The database is read-only. It may be a standby, or have been made so because its disk is full."
    return None
