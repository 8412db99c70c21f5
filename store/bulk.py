"""Inserting many rows directly through the database driver. SQLAlchemy would double the time of a large import."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

from sqlalchemy import Connection, exc

from store.database import on_postgresql

_ROWS_IN_A_STATEMENT = 500


def insert_rows(connection: Connection, table: str, columns: Sequence[str], rows: Sequence[tuple[Any, ...]]) -> None:
    if rows:
        insert_columns(connection, table, dict(zip(columns, zip(*rows, strict=True), strict=True)))


def insert_columns(connection: Connection, table: str, columns: Mapping[str, Sequence[Any]]) -> None:
    """Insert one or more rows, in order. Each column has a value for every row."""
    if not on_postgresql(connection):
        _insert_into_sqlite(connection, table, columns)
        return
    driver_error, statement = connection.dialect.loaded_dbapi.Error, f"COPY {_target(connection, table, [*columns])}"
    try:
        with connection.connection.cursor().copy(f"{statement} FROM STDIN") as copy:
            for row in zip(*columns.values(), strict=True):
                copy.write_row(row)
    except driver_error as error:
        raise exc.DBAPIError.instance(statement, None, error, driver_error) from error


def _insert_into_sqlite(connection: Connection, table: str, columns: Mapping[str, Sequence[Any]]) -> None:
    """Many rows go in each statement, and a value that they all share is sent once. That halves the time."""
    count = len(next(iter(columns.values())))
    shared = {name: values[0] for name, values in columns.items() if values.count(values[0]) == count}
    own = {name: values for name, values in columns.items() if name not in shared}
    # The rest go one by one, or the driver would keep a long statement for every number of rows.
    in_bulk = count - count % _ROWS_IN_A_STATEMENT if own else 0
    if in_bulk:
        cells, step = list(chain.from_iterable(zip(*own.values(), strict=True))), _ROWS_IN_A_STATEMENT * len(own)
        rows = ", ".join([_placeholders(len(own))] * _ROWS_IN_A_STATEMENT)
        connection.exec_driver_sql(
            f"INSERT INTO {_target(connection, table, [*shared, *own])} "
            f"SELECT {'?, ' * len(shared)}* FROM (VALUES {rows})",
            [(*shared.values(), *cells[start : start + step]) for start in range(0, in_bulk * len(own), step)],
        )
    if in_bulk < count:
        connection.exec_driver_sql(
            f"INSERT INTO {_target(connection, table, [*columns])} VALUES {_placeholders(len(columns))}",
            list(zip(*(values[in_bulk:] for values in columns.values()), strict=True)),
        )


def _target(connection: Connection, table: str, columns: Sequence[str]) -> str:
    quote = connection.dialect.identifier_preparer.quote
    return f"{quote(table)} ({', '.join(map(quote, columns))})"


def _placeholders(count: int) -> str:
    return f"({', '.join('?' * count)})"
