"""Connections and transactions, alike on SQLite and PostgreSQL."""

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
_TURN = int.from_bytes(b"railcade")  # names our advisory lock
# PostgreSQL's codes for no privilege, no such table and no such schema: the operator's to mend.
_NOT_SET_UP = ("42501", "42P01", "3F000")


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
    """The database cannot be reached, read or written just now. The transaction was stored whole, or not at all."""


class Database:
    """A SQLite file, or PostgreSQL by its URL. Reads have a pool of their own, and never wait for a write."""

    def __init__(self, target: Path | str) -> None:
        self.target = target
        if isinstance(target, Path):
            self._writers, self._readers = sqlite.engines(target, _WAIT_SECONDS)
        else:
            from store import postgresql  # its driver is slow to import

            self._writers, self._readers = postgresql.engines(target, _WAIT_SECONDS)

    def __reduce__(self) -> tuple[type["Database"], tuple[Path | str]]:
        """A child process opens connections of its own."""
        return Database, (self.target,)

    def __str__(self) -> str:
        """With no password."""
        if isinstance(self.target, Path):
            return str(self.target)
        url = self._writers.url
        return URL.create("postgresql", url.username, None, url.host, url.port, url.database).render_as_string()

    @contextmanager
    def write(self, *, patient: bool = False) -> Iterator[Connection]:
        """One at a time, so it may read and then write. Keep it short: every other `write` waits.

        A `patient` one, such as a migration, is under none of PostgreSQL's time limits.
        """
        with _transaction(self._writers) as connection:
            if on_postgresql(connection):
                if patient:
                    connection.exec_driver_sql("SET LOCAL lock_timeout = 0")
                    connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_TURN})")
            yield connection

    def write_concurrently(self) -> AbstractContextManager[Connection]:
        """On PostgreSQL this runs beside any other write, so it must lock the rows that it relies on."""
        return _transaction(self._writers)

    def read(self) -> AbstractContextManager[Connection]:
        """One consistent view."""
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
        if our_fault and getattr(error.orig, "sqlstate", None) not in _NOT_SET_UP:
            raise
        raise DatabaseUnavailableError(str(error.orig).partition("\n")[0]) from error
