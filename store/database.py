"""Connections and transactions."""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Double, Engine, create_engine, event, exc, literal_column

__all__ = ["NOW", "Connection", "Database", "DatabaseUnavailableError"]

_WAIT_SECONDS = 10

# Leases are timed by the database, so that workers need not agree on the time.
NOW = literal_column("((julianday('now') - 2440587.5) * 86400.0)", Double)


class DatabaseUnavailableError(Exception):
    """The database cannot be reached, read or written just now. Nothing was changed."""


class Database:
    """A SQLite file. Writes queue for one connection; reads have a pool of their own, and never wait."""

    def __init__(self, path: Path) -> None:
        self._path = path
        # Under a plain BEGIN, a transaction that reads and then writes fails if another wrote meanwhile.
        self._writer = _engine(path, begin="BEGIN IMMEDIATE", pool_size=1, max_overflow=0)
        self._readers = _engine(path, begin="BEGIN", pool_size=8, max_overflow=-1)

    def __reduce__(self) -> tuple[type["Database"], tuple[Path]]:
        """A child process opens connections of its own."""
        return Database, (self._path,)

    def write(self) -> AbstractContextManager[Connection]:
        """Keep it short: every other writer waits."""
        return _transaction(self._writer)

    def read(self) -> AbstractContextManager[Connection]:
        """One consistent view."""
        return _transaction(self._readers)

    def close(self) -> None:
        self._readers.dispose()
        self._writer.dispose()


@contextmanager
def _transaction(engine: Engine) -> Iterator[Connection]:
    try:
        with engine.begin() as connection:
            yield connection
    except (exc.IntegrityError, exc.ProgrammingError):
        raise  # our fault, not an outage
    except (exc.DatabaseError, exc.TimeoutError) as error:
        raise DatabaseUnavailableError(str(getattr(error, "orig", "the database is busy"))) from error


def _engine(path: Path, *, begin: str, **pool: Any) -> Engine:
    engine = create_engine(
        URL.create("sqlite", database=str(path)),
        connect_args={"timeout": _WAIT_SECONDS},
        pool_timeout=_WAIT_SECONDS,
        **pool,
    )

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        connection.isolation_level = None  # or the driver would begin transactions in its own way
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA synchronous = FULL")  # an accepted job must outlive a power cut
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA cache_size = -16000")  # KiB: enough for one batch of an import, with its indexes

    @event.listens_for(engine, "begin")
    def start(connection: Connection) -> None:
        connection.exec_driver_sql(begin)

    return engine
