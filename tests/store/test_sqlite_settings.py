"""The settings of SQLite that make a large import quicker, and what they must leave alone."""

import sqlite3
from contextlib import closing

import pytest
from sqlalchemy.exc import IntegrityError

from store.database import Database


def add_orphan(database, **options):
    with database.write(**options) as connection:
        connection.exec_driver_sql("INSERT INTO child VALUES (1)")


@pytest.mark.parametrize("fails", [False, True])
def test_foreign_keys_are_checked_again_after_a_write_that_spared_them(tmp_path, fails):
    with closing(Database(tmp_path / "keys.db")) as database:
        with database.write() as connection:
            connection.exec_driver_sql("CREATE TABLE parent (id INTEGER PRIMARY KEY)")
            connection.exec_driver_sql("CREATE TABLE child (parent INTEGER UNIQUE REFERENCES parent)")
        add_orphan(database, foreign_keys=False)
        if fails:
            with pytest.raises(IntegrityError, match="UNIQUE"):
                add_orphan(database, foreign_keys=False)
        with pytest.raises(IntegrityError, match="FOREIGN KEY"), database.write() as connection:
            connection.exec_driver_sql("INSERT INTO child VALUES (2)")


def test_only_a_new_file_gets_large_pages(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as old:
        old.executescript("PRAGMA page_size = 4096; CREATE TABLE kept (a); INSERT INTO kept VALUES (7);")
    for name, size in (("new.db", 16384), ("old.db", 4096)):
        with closing(Database(tmp_path / name)) as database, database.write() as connection:
            connection.exec_driver_sql("CREATE TABLE more (a)")
            assert connection.exec_driver_sql("PRAGMA page_size").scalar() == size
