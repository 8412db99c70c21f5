"""Connections and transactions that behave the same on SQLite and PostgreSQL."""

import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, ColumnElement, Connection, Double, Engine, exc
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler

from store import sqlite

__all__ = ["NOW", "Connection", "Database", "DatabaseUnavailableError", "on_postgresql", "savepoint"]

_WAIT_SECONDS = 10
_WRITE_LOCK = int.from_bytes(b"railcade")  # the id of our PostgreSQL advisory lock
# PostgreSQL's codes for a missing privilege, table and schema. These are setup problems, not bugs in our SQL.
_NOT_SET_UP = ("42501", "42P01", "3F000")
_DISK_FULL = "53100"


class _Now(ColumnElement[float]):
    type = Double()
    inherit_cache = True


@compiles(_Now)
def _seconds_since_1970(element: _Now, compiler: SQLCompiler, **options: Any) -> str:
    if compiler.dialect.name == "postgresql":
        return "date_part('epoch', statement_timestamp())"
    return "((julianday('now') - 2440587.5) * 86400.0)"


# Leases are timed by the database, so that workers need not agree on the time.
NOW = _Now()


class DatabaseUnavailableError(Exception):
    """The database cannot be reached, read or written at the moment. The transaction committed fully or not at all."""


class Database:
    """A SQLite file or a PostgreSQL URL. Reads use a separate connection pool, and never wait for a write."""

    def __init__(self, target: Path | str) -> None:
        self.target = target
        self.found_full_at: float | None = None  # when PostgreSQL last reported a full disk, by `time.monotonic`
        if isinstance(target, Path):
            self._writers, self._readers = sqlite.engines(target, _WAIT_SECONDS)
        else:
            from store import postgresql  # its driver is slow to import

            self._writers, self._readers = postgresql.engines(target, _WAIT_SECONDS)
        self._unchecked_writers = self._writers.execution_options(foreign_keys=False)

    def __reduce__(self) -> tuple[type["Database"], tuple[Path | str]]:
        """Pickle only the address, so that a subprocess opens its own connections."""
        return Database, (self.target,)

    def __str__(self) -> str:
        """The file's path, or the URL without its password."""
        if isinstance(self.target, Path):
            return str(self.target)
        url = self._writers.url
        return URL.create("postgresql", url.username, None, url.host, url.port, url.database).render_as_string()

    @contextmanager
    def write(self, *, patient: bool = False, foreign_keys: bool = True) -> Iterator[Connection]:
        """Open a write transaction. These run one at a time, so it is safe to read and then write within one.

        Keep it short, because every other `write` waits for it. `patient` lifts PostgreSQL's time limits, for long work
        such as a migration. A caller who adds many rows, and has itself checked what they refer to, can spare SQLite
        from checking the `foreign_keys` of each.
        """
        with self.write_concurrently(foreign_keys=foreign_keys) as connection:
            if on_postgresql(connection):
                if patient:
                    connection.exec_driver_sql("SET LOCAL lock_timeout = 0")
                    connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})")
            yield connection

    @contextmanager
    def write_concurrently(self, *, foreign_keys: bool = True) -> Iterator[Connection]:
        """Open a write transaction that, on PostgreSQL, runs alongside others.

        It must lock the rows that it relies on.
        """
        try:
            with _transaction(self._writers if foreign_keys else self._unchecked_writers) as connection:
                yield connection
        except DatabaseUnavailableError as error:
            if isinstance(error.__cause__, exc.DBAPIError) and _code_of(error.__cause__) == _DISK_FULL:
                self.found_full_at = time.monotonic()
            raise

    def read(self) -> AbstractContextManager[Connection]:
        """Open a read transaction, which sees one consistent snapshot."""
        return _transaction(self._readers)

    def close(self) -> None:
        self._readers.dispose()
        self._writers.dispose()


def on_postgresql(connection: Connection) -> bool:
    return connection.dialect.name == "postgresql"


@contextmanager
def savepoint(connection: Connection) -> Iterator[None]:
    """If the block raises, undo only its own writes, and leave the enclosing transaction usable."""
    with _reporting_outages(), connection.begin_nested():
        yield


@contextmanager
def _transaction(engine: Engine) -> Iterator[Connection]:
    with _reporting_outages(), engine.begin() as connection:
        yield connection


@contextmanager
def _reporting_outages() -> Iterator[None]:
    """Raise DatabaseUnavailableError for a failure of the database. An error in our own SQL passes unchanged."""
    try:
        yield
    except exc.TimeoutError as error:
        raise DatabaseUnavailableError("the database is busy") from error
    except exc.DBAPIError as error:
        our_fault = isinstance(error, exc.IntegrityError | exc.ProgrammingError | exc.DataError)
        if our_fault and _code_of(error) not in _NOT_SET_UP:
            raise
        raise DatabaseUnavailableError(str(error.orig).partition("\n")[0]) from error


def _code_of(error: exc.DBAPIError) -> str | None:
    """PostgreSQL's code for the error. SQLite's errors have none."""
    return getattr(error.orig, "sqlstate", None)
