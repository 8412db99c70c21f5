"""Making one write to a network's records. All of it becomes visible at once, or none of it does."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import NamedTuple

from service.networks.errors import ConflictError, network_named
from service.records import saved_mappings
from service.records.pending_write import LEASE_SECONDS, Write, WriteAnswer
from service.records.reading.sheet_mappings import Lesson
from store import provenance, records, undos, writes
from store.database import Connection, Database, DatabaseUnavailableError
from store.networks import StoredNetwork
from workers.submission import KeyReusedError
from workers.subprocesses import Answer

WAIT_SECONDS = 120  # for the network's other writes

_MANY_ROWS = 1000
_POLL_SECONDS = 0.05

_gives_way_after: ContextVar[float | None] = ContextVar("gives_way_after", default=None)


class NetworkBusyError(Exception):
    """Another write holds the network, and nothing was stored. It is raised only inside `giving_way`."""

    def __init__(self, network: str) -> None:
        super().__init__(network)
        self.network = network


@contextmanager
def giving_way(after_seconds: float = 0) -> Iterator[None]:
    """Make `write_records` raise NetworkBusyError instead of waiting, for a caller that can wait without a thread."""
    token = _gives_way_after.set(after_seconds)
    try:
        yield
    finally:
        _gives_way_after.reset(token)


def unless_busy(work: Callable[[], Answer], after_seconds: float) -> Answer:
    """Call `work` inside `giving_way`. A subprocess can be given this without importing the web framework."""
    with giving_way(after_seconds):
        return work()


def waited_too_long() -> ConflictError:
    return ConflictError("", "Another import is still writing to this network. Nothing was stored. Try again later.")


class Caller(NamedTuple):
    """The author of a write, and its idempotency key with the digest of its request."""

    person: str | None = None
    idempotency_key: str | None = None
    request_digest: str = ""
    key_name: str | None = None


def write_records(
    database: Database,
    name: str,
    caller: Caller,
    work: Callable[[Write], WriteAnswer],
    *,
    kind: writes.Kind,
    reason: str | None = None,
    dry_run: bool = False,
    lessons: Sequence[Lesson] = (),
    on_publish: Callable[[Connection], None] = lambda connection: None,
) -> str:
    """Wait until no other write holds the network, run `work`, publish its rows, and return its answer as JSON.

    A retry with the same idempotency key gets the first answer again. The transaction that publishes the write also
    adds its `lessons` to the saved mappings, and runs `on_publish`.
    """
    with database.read() as connection:
        network = network_named(connection, name)
    if dry_run:
        answer = work(write := Write(database, network, None))
        write.finish(answer)
        return answer.model_dump_json()

    begun = _begin(database, network, caller, kind, reason)
    if isinstance(begun, str):
        return begun
    try:
        answer = work(write := Write(database, network, begun))
        write.finish(answer)
        if sum(counts["added"] for counts in write.counts.values()) >= _MANY_ROWS:
            with database.write_concurrently() as connection:
                records.refresh_statistics(connection)
        with database.write() as connection:
            write.renew_lease(connection)
            write.changed |= provenance.note(connection, network.number, begun, write.facts)
            undos.store_repeats(connection, network.number, begun, write.repeats)
            number, revision = writes.next_numbers(connection, network.number, changes_records=write.changed)
            answer.import_id, answer.records_revision = number, revision
            text, with_new_rows = (
                answer.model_dump_json(),
                [table for table, counts in write.counts.items() if counts["added"]],
            )
            writes.publish(
                connection,
                network.number,
                begun,
                number=number,
                revision=revision,
                answer=text,
                new_rows_in=with_new_rows,
                at=time.time(),
            )
            saved_mappings.remember(connection, network.number, begun, lessons)
            on_publish(connection)
    except BaseException:
        with suppress(DatabaseUnavailableError):  # its lease will expire, and the next write will delete its rows
            with database.write() as connection:
                writes.give_up(connection, begun)
            _clear_abandoned(database, network.number)
        raise
    return text


def _begin(database: Database, stored: StoredNetwork, caller: Caller, kind: str, reason: str | None) -> int | str:
    """Start the write and return its id. If this request is a retry, return its earlier answer instead."""
    network, patience = stored.number, _gives_way_after.get()
    deadline = time.monotonic() + (WAIT_SECONDS if patience is None else patience)
    while True:
        _clear_abandoned(database, network)
        with database.write() as connection:
            if caller.idempotency_key and (
                earlier := writes.by_idempotency_key(connection, network, caller.idempotency_key)
            ):
                if earlier.request_digest != caller.request_digest:
                    raise KeyReusedError(f"import {earlier.number}")
                return writes.answer(connection, earlier.id)
            about = {"kind": kind, "reason": reason, "created_at": time.time(), **caller._asdict()}
            if write_id := writes.begin(connection, network, LEASE_SECONDS, **about):
                return write_id
        if time.monotonic() >= deadline:
            raise waited_too_long() if patience is None else NetworkBusyError(stored.name)
        time.sleep(_POLL_SECONDS)


def _clear_abandoned(database: Database, network: int) -> None:
    more = True
    while more:
        with database.write() as connection:
            more = writes.clear_some_abandoned(connection, network)
