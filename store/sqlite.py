"""Connecting to a SQLite file."""

import sqlite3
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event


def engines(path: Path, wait_seconds: float) -> tuple[Engine, Engine]:
    """An engine for writing, which has a single connection, and an engine for reading."""
    # Under a plain BEGIN, a transaction that reads and then writes fails if another wrote meanwhile.
    writer = _engine(path, wait_seconds, begin="BEGIN IMMEDIATE", pool_size=1, max_overflow=0)
    return writer, _engine(path, wait_seconds, begin="BEGIN", pool_size=8, max_overflow=-1)


def _engine(path: Path, wait_seconds: float, *, begin: str, **pool: Any) -> Engine:
    engine = create_engine(
        URL.create("sqlite", database=str(path)),
        connect_args={"timeout": wait_seconds},
        pool_timeout=wait_seconds,
        **pool,
    )

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        connection.isolation_level = None  # stops the driver from issuing its own BEGIN
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA synchronous = FULL")  # an accepted job must outlive a power cut
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA cache_size = -16000")  # KiB: enough for one batch of an import, with its indexes

    @event.listens_for(engine, "begin")
    def start(connection: Connection) -> None:
        connection.exec_driver_sql(begin)

    return engine
