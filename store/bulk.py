"""Inserting many rows directly through the database driver. SQLAlchemy would double the time of a large import."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, exc

from store.database import on_postgresql


def insert_rows(connection: Connection, table: str, columns: Sequence[str], rows: Sequence[tuple[Any, ...]]) -> None:
    quote = connection.dialect.identifier_preparer.quote
    into = f"{quote(table)} ({', '.join(map(quote, columns))})"
    if not on_postgresql(connection):
        connection.exec_driver_sql(f"INSERT INTO {into} VALUES ({', '.join('?' * len(columns))})", list(rows))
        return
    driver_error = connection.dialect.loaded_dbapi.Error
    try:
        with connection.connection.cursor().copy(f"COPY {into} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
    except driver_error as error:
        raise exc.DBAPIError.instance(f"COPY {into}", None, error, driver_error) from error
