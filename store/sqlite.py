"""Connecting to a SQLite file."""

import os
import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event

from store.file_lock import FileLock


def engines(path: Path, wait_seconds: float) -> tuple[Engine, Engine]:
    """An engine for writing, which has a single connection, and an engine for reading."""
    # Under a plain BEGIN, a transaction that reads and then writes fails if another wrote meanwhile.
    writer = _engine(path, wait_seconds, begin="BEGIN IMMEDIATE", pool_size=1, max_overflow=0)
    _take_turns(writer, path, wait_seconds)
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
        # Only a new file takes this size, and only before the next line. It stores an import a sixth faster than 4 KiB.
        connection.execute("PRAGMA page_size = 16384")
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA synchronous = FULL")  # an accepted job must outlive a power cut
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA cache_size = -16000")  # KiB: enough for one batch of an import, with its indexes

    @event.listens_for(engine, "begin")
    def start(connection: Connection) -> None:
        checks = connection.get_execution_options().get("foreign_keys", True)
        if checks != connection.info.get("foreign_keys", True):  # SQLite allows a change only between transactions
            connection.exec_driver_sql(f"PRAGMA foreign_keys = {checks}")
            connection.info["foreign_keys"] = checks
        connection.exec_driver_sql(begin)

    return engine


def _take_turns(writer: Engine, path: Path, wait_seconds: float) -> None:
    """Hold a lock of our own around each write, so that no process commits while another checkpoints.

    SQLite frees its write lock before the checkpoint that may follow a commit. Up to version 3.51.2, another
    connection's commit at that moment can be lost, which corrupts the database (sqlite.org/wal.html, "The WAL-Reset
    Bug"). The only other checkpoint is made by the last connection to close, which has the database to itself.
    """
    held: list[FileLock] = []

    @event.listens_for(writer, "checkout")
    def lock(*_: object) -> None:
        held.append(FileLock(_lock_file(path.resolve()), wait_seconds))

    @event.listens_for(writer, "checkin")
    def unlock(*_: object) -> None:
        if held:
            held.pop().close()


def _lock_file(database: Path) -> Path:
    """The lock's file.

    It gets the database's owner and mode, so that a command run as root does not shut out `serve`.
    """
    file = database.with_name(f"{database.name}-lock")
    with suppress(OSError):  # it exists, or else taking the lock will report the fault
        file.touch(exist_ok=False)
        like = database.stat()
        file.chmod(like.st_mode)
        if hasattr(os, "chown"):
            os.chown(file, like.st_uid, like.st_gid)
    return file
