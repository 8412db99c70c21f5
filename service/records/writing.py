"""One write to a network's records: all of it becomes visible at once, or none."""

import json
import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

from pydantic import BaseModel, Field

from models.records import Segments
from models.records.tables.segments import clashes
from scenarios.core.faults import InputError, quoted
from service.networks.errors import ConflictError, network_named
from service.records.ledger import Decision, Ledger, Offer
from store import networks, records, writes
from store.database import Connection, Database, DatabaseUnavailableError
from store.record_fields import Fields, as_columns
from store.records import Revision
from workers.stored_settings import settings_of
from workers.submission import KeyReusedError

BATCH_ROWS = 5000  # in one transaction

_MANY_ROWS = 1000
_LEASE_SECONDS = 30
_WAIT_SECONDS = 120
_POLL_SECONDS = 0.05


class Caller(NamedTuple):
    """Who writes, and what tells a retry."""

    person: str | None = None
    idempotency_key: str | None = None
    request_digest: str = ""
    key_name: str | None = None


class WriteAnswer(BaseModel):
    import_id: int | None = Field(None, description="Names this write, so that it can be voided; null on a dry run")
    records_revision: int | None = Field(None, description="The network's, after this write")
    tables: dict[str, dict[str, int]] = Field({}, description="By table, how many rows had each outcome")
    notes: list[str] = []


_NOTES = {
    "still_void": "were voided earlier, and stay void",
    "superseded": "repeat values that were corrected since, and were not applied",
}


class Write:
    def __init__(self, database: Database, network: networks.StoredNetwork, write_id: int | None) -> None:
        """With no id it is a dry run."""
        self.database, self.network, self._id = database, network.number, write_id
        self.counts: dict[str, Counter[str]] = {}
        self.changed = False
        self._today = str(settings_of(network).today())
        self._last_record: dict[str, int] = {}
        self._had_records: dict[str, bool] = {}
        self._segments: dict[int, Fields | None] = {}

    def offer(self, table: str, offers: Sequence[Offer], *, revive: bool = False) -> list[Decision]:
        """At most BATCH_ROWS, each with a key of its own."""
        with self.database.read() as connection:
            if table not in self._last_record:
                self._last_record[table] = records.last_record_number(connection, self.network, table)
                self._had_records[table] = self._last_record[table] > 0
            keys = [offer.key for offer in offers] if self._had_records[table] else []
            named = [offer.record for offer in offers if offer.record]
            ledger = Ledger(
                records.histories(connection, self.network, table, keys=keys, records=named), self._today, revive=revive
            )
        verdicts = []
        for offer in offers:
            verdicts.append(ledger.judge(offer, self._last_record[table] + 1))
            self._last_record[table] += verdicts[-1].outcome == "added"
        self.counts.setdefault(table, Counter()).update(verdict.outcome for verdict in verdicts)
        changes = [(verdict.revision, verdict.fields) for verdict in verdicts if verdict.fields]
        if len({revision.record for revision, _ in changes}) < len(changes):
            raise InputError("/rows", "Two of these rows change the same record. Send one.")
        self.add(table, changes)
        return verdicts

    def add(self, table: str, changes: Sequence[tuple[Revision, Fields]]) -> None:
        self.changed |= bool(changes)
        if table == "segments":
            self._segments |= {revision.record: None if revision.voided else fields for revision, fields in changes}
        if self._id is not None:
            with self.database.write() as connection:
                self.keep(connection)
                if changes:
                    records.add(connection, self.network, table, self._id, changes)

    def keep(self, connection: Connection) -> None:
        if self._id is not None and not writes.renew(connection, self._id, _LEASE_SECONDS):
            raise DatabaseUnavailableError("this write stalled and was given up")

    def finish(self, answer: WriteAnswer) -> None:
        """Checks what only the whole can show, and fills in the counts."""
        answer.tables = {table: dict(counts) for table, counts in self.counts.items()}
        answer.notes += [
            f"{counts[outcome]:,} rows of {table} {note}. To apply one, post it with its id and present revision."
            for table, counts in self.counts.items()
            for outcome, note in _NOTES.items()
            if counts[outcome]
        ]
        if not self._segments:
            return
        with self.database.read() as connection:
            stored = {
                each.record: json.loads(each.fields) for each in records.standing(connection, self.network, "segments")
            }
        rows = [fields for fields in (stored | self._segments).values() if fields]
        for row, other in enumerate(clashes(Segments(**as_columns("segments", rows))).tolist()):
            if other >= 0:
                first, second = (quoted(rows[each]["segment_id"]) for each in (row, other))
                raise InputError(
                    "",
                    f"Segments {first} and {second} would be in force at once on the same track. Nothing was stored. "
                    "End the old one with effective_to, in this write or before it.",
                )


def write_records(
    database: Database,
    name: str,
    caller: Caller,
    work: Callable[[Write], WriteAnswer],
    *,
    kind: Literal["import", "rows", "void"],
    reason: str | None = None,
    dry_run: bool = False,
    on_publish: Callable[[Connection], None] = lambda connection: None,
) -> str:
    """Runs `work` once no other write holds the network, and gives its answer as JSON; a retry gets the first one's."""
    with database.read() as connection:
        network = network_named(connection, name)
    if dry_run:
        answer = work(write := Write(database, network, None))
        write.finish(answer)
        return answer.model_dump_json()

    begun = _begin(database, network.number, caller, kind, reason)
    if isinstance(begun, str):
        return begun
    try:
        answer = work(write := Write(database, network, begun))
        write.finish(answer)
        if sum(counts["added"] for counts in write.counts.values()) >= _MANY_ROWS:
            with database.write_concurrently() as connection:
                records.refresh_statistics(connection)
        with database.write() as connection:
            write.keep(connection)
            number, revision = writes.next_numbers(connection, network.number, changes_records=write.changed)
            answer.import_id, answer.records_revision = number, revision
            text, fed = answer.model_dump_json(), [table for table, counts in write.counts.items() if counts["added"]]
            writes.publish(
                connection,
                network.number,
                begun,
                number=number,
                revision=revision,
                answer=text,
                new_rows_in=fed,
                at=time.time(),
            )
            on_publish(connection)
    except BaseException:
        with suppress(DatabaseUnavailableError):  # its lease will run out, and the next write will clear it
            with database.write() as connection:
                writes.give_up(connection, begun)
            _clear_abandoned(database, network.number)
        raise
    return text


def _begin(database: Database, network: int, caller: Caller, kind: str, reason: str | None) -> int | str:
    """The new write's id, or the answer that this request already had."""
    deadline = time.monotonic() + _WAIT_SECONDS
    while time.monotonic() < deadline:
        _clear_abandoned(database, network)
        with database.write() as connection:
            if caller.idempotency_key and (
                earlier := writes.by_idempotency_key(connection, network, caller.idempotency_key)
            ):
                if earlier.request_digest != caller.request_digest:
                    raise KeyReusedError(f"import {earlier.number}")
                return writes.answer(connection, earlier.id)
            about = {"kind": kind, "reason": reason, "created_at": time.time(), **caller._asdict()}
            if write_id := writes.begin(connection, network, _LEASE_SECONDS, **about):
                return write_id
        time.sleep(_POLL_SECONDS)
    raise ConflictError("", "Another import is still writing to this network. Nothing was stored; send this again.")


def _clear_abandoned(database: Database, network: int) -> None:
    more = True
    while more:
        with database.write() as connection:
            more = writes.clear_some_abandoned(connection, network)
