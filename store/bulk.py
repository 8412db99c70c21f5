"""Inserting many rows directly through the database driver. SQLAlchemy would double the time of a large import."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, exc

from store.database import on_postgresql

_ROWS_IN_A_STATEMENT = 500  # a longer statement runs more slowly for each row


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
    count, done = len(next(iter(columns.values()))), 0
    shared = {name: values[0] for name, values in columns.items() if _is_one_value(values)}
    own = {name: values for name, values in columns.items() if name not in shared}
    if own and count >= (rows := _ROWS_IN_A_STATEMENT):
        target, lists = _target(connection, table, [*shared, *own]), ", ".join([_placeholders(len(own))] * rows)
        insert = f"INSERT INTO {target} SELECT {'?, ' * len(shared)}* FROM (VALUES {lists})"
        cells = [None] * (rows * len(own))
        while done + rows <= count:
            for at, values in enumerate(own.values()):
                cells[at :: len(own)] = values[done : done + rows]
            connection.exec_driver_sql(insert, (*shared.values(), *cells))
            done += rows
    if done < count:
        connection.exec_driver_sql(
            f"INSERT INTO {_target(connection, table, [*columns])} VALUES {_placeholders(len(columns))}",
            list(zip(*(values[done:] for values in columns.values()), strict=True)),
        )


def _is_one_value(values: Sequence[Any]) -> bool:
    return bool(values[0] == values[-1]) and values.count(values[0]) == len(values)


def _target(connection: Connection, table: str, columns: Sequence[str]) -> str:
    quote = connection.dialect.identifier_preparer.quote
    return f"{quote(table)} ({', '.join(map(quote, columns))})"


def _placeholders(count: int) -> str:
    return f"({', '.join('?' * count)})"
