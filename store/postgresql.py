"""Connecting to PostgreSQL, and having it store and order whatever SQLite does, so that data can move between them."""

import re
import selectors
from typing import Any

import psycopg
from psycopg.abc import Buffer
from psycopg.adapt import Dumper, Loader
from sqlalchemy import Engine, String, Text, create_engine, event, exc, make_url
from sqlalchemy.ext.compiler import compiles

_ANSWER_SECONDS = 2  # also the least that libpq takes as a connect_timeout
_FROZEN_SECONDS = 5  # after which a silent client's transaction is ended, and its locks freed
_CONNECTIONS = 10  # in each of a process's two pools, opened as they are needed

# A URL's own parameters override these. The last four notice a host that has vanished in mid-query.
_DEFAULTS = {
    "application_name": "railcadence",
    "connect_timeout": _ANSWER_SECONDS,
    "keepalives_idle": 5,
    "keepalives_interval": 2,
    "keepalives_count": 3,
    "tcp_user_timeout": 10_000,
}


@compiles(String, "postgresql")
@compiles(Text, "postgresql")
def _text_of_any_length(kind: String, compiler: object, **options: Any) -> str:
    """A column is ordered by its bytes, whatever the database's locale."""
    return 'TEXT COLLATE "C"' if "type_expression" in options else "TEXT"


class _NulEscaper(Dumper):
    """PostgreSQL's text cannot hold NUL. Bytes 0 and 1 are sent as 1 1 and 1 2, which keeps their order."""

    def dump(self, text: str) -> bytes:
        return text.encode().replace(b"\1", b"\1\2").replace(b"\0", b"\1\1")


class _NulRestorer(Loader):
    def load(self, data: Buffer) -> str:
        text = str(data, "utf-8")
        return re.sub("\1([\1\2])", lambda found: chr(ord(found[1]) - 1), text) if "\1" in text else text


def engines(url: str, wait_seconds: float) -> tuple[Engine, Engine]:
    """For writing, where each statement sees what is committed, and for reading, from one snapshot."""
    limits = f"SET lock_timeout = '{wait_seconds}s'; SET idle_in_transaction_session_timeout = '{_FROZEN_SECONDS}s'"
    return (
        _engine(url, wait_seconds, "READ COMMITTED", limits),
        _engine(url, wait_seconds, "REPEATABLE READ", "SET default_transaction_read_only = on"),
    )


def _engine(url: str, wait_seconds: float, isolation: str, session_settings: str) -> Engine:
    parsed = make_url(url).set(drivername="postgresql+psycopg")
    defaults = {name: value for name, value in _DEFAULTS.items() if name not in parsed.query}
    engine = create_engine(
        parsed,
        # A plan prepared while a table was small would be kept all through an import.
        connect_args={**defaults, "client_encoding": "utf8", "prepare_threshold": None},
        isolation_level=isolation,
        use_native_hstore=False,
        pool_size=_CONNECTIONS,
        max_overflow=0,
        pool_timeout=wait_seconds,
        pool_use_lifo=True,
    )

    @event.listens_for(engine, "connect")
    def configure(connection: psycopg.Connection[Any], _: object) -> None:
        if (encoding := connection.info.parameter_status("server_encoding")) not in ("UTF8", "SQL_ASCII"):
            raise psycopg.OperationalError(f"its encoding is {encoding}, and must be UTF8")
        connection.adapters.register_dumper(str, _NulEscaper)
        connection.adapters.register_loader("text", _NulRestorer)
        connection.execute(f"SET jit = off; {session_settings}".encode())
        connection.commit()

    @event.listens_for(engine, "checkout")
    def ping(connection: psycopg.Connection[Any], *_: object) -> None:
        """As `pool_pre_ping`, but that would wait for ever on a frozen server."""
        try:
            answered = _answers_in_time(connection.pgconn)
        except psycopg.Error as error:
            raise exc.InvalidatePoolError from error  # the server has restarted: the pool connects anew
        if not answered:
            raise psycopg.OperationalError(f"no answer in {_ANSWER_SECONDS} seconds")

    return engine


def _answers_in_time(connection: psycopg.pq.abc.PGconn) -> bool:
    connection.send_query(b"")
    with selectors.DefaultSelector() as selector:
        selector.register(connection.socket, selectors.EVENT_READ)
        while True:
            while connection.is_busy():
                if not selector.select(_ANSWER_SECONDS):
                    return False
                connection.consume_input()
            if (result := connection.get_result()) is None:
                return True
            if result.status != psycopg.pq.ExecStatus.EMPTY_QUERY:
                raise psycopg.OperationalError(result.get_error_message())
