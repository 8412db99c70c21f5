"""The jobs table: each job's request, its progress and its outcome."""

import uuid
from collections.abc import Collection
from dataclasses import dataclass, fields
from itertools import chain
from typing import Any, Literal, NamedTuple

from sqlalchemy import ColumnElement, Connection, delete, func, insert, or_, select, true, update

from store.database import NOW
from store.tables import jobs, shards

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
UNFINISHED = ("queued", "running")


@dataclass(frozen=True)
class StoredJob:
    number: int
    id: str
    name: str
    status: Status
    model_version: str
    restarted_from_version: str | None
    request_digest: str
    round: int
    estimated_seconds: float
    done_seconds: float
    created_at: float
    started_at: float | None
    finished_at: float | None
    error: str | None
    network: str | None
    key_name: str | None

    @property
    def ended(self) -> bool:
        return self.status not in UNFINISHED

    @property
    def progress(self) -> float:
        """The finished share of the estimated work. It reaches 1 only when the job has succeeded."""
        return 1.0 if self.status == "succeeded" else min(self.done_seconds / self.estimated_seconds, 0.999)


class InputsAndState(NamedTuple):
    """A job's inputs, and the state folded from its finished rounds, both as JSON."""

    inputs: str
    state: str | None


class Viewer(NamedTuple):
    """An access key that is looking at jobs.

    It sees the jobs that it submitted and the jobs of the networks that it may use. A key that may use every network
    also sees jobs that were submitted without a key.
    """

    key_name: str
    networks: frozenset[str] | None  # None for all


_SELECT = select(*(jobs.c[field.name] for field in fields(StoredJob)))


def add(
    connection: Connection,
    *,
    name: str,
    model_version: str,
    inputs: str,
    estimated_seconds: float,
    request_digest: str,
    idempotency_key: str | None,
    network: str | None = None,
    key_name: str | None = None,
    job_id: str | None = None,
) -> StoredJob:
    row = insert(jobs).values(
        id=job_id or str(uuid.uuid4()),
        name=name,
        status="queued",
        model_version=model_version,
        inputs=inputs,
        request_digest=request_digest,
        idempotency_key=idempotency_key,
        network=network,
        key_name=key_name,
        round=0,
        estimated_seconds=estimated_seconds,
        done_seconds=0,
        served_at=0,
        created_at=NOW,
    )
    return StoredJob(*connection.execute(row.returning(*_SELECT.selected_columns)).one())


def by_id(connection: Connection, job_id: str, viewer: Viewer | None = None) -> StoredJob | None:
    return _newest(connection, (jobs.c.id == job_id) & or_(*chain(*_seen_by(viewer))))


def by_ids(connection: Connection, ids: Collection[str]) -> list[StoredJob]:
    """Those of these jobs that exist, in any order."""
    return [StoredJob(*row) for row in connection.execute(_SELECT.where(jobs.c.id.in_(ids)))]


def by_number(connection: Connection, number: int) -> StoredJob | None:
    return _newest(connection, jobs.c.number == number)


def by_idempotency_key(connection: Connection, key: str) -> StoredJob | None:
    return _newest(connection, jobs.c.idempotency_key == key)


def any_unfinished(connection: Connection, name: str, network: str, *, apart_from: str | None) -> bool:
    """Whether a network has a queued or running job of this kind, apart from those of one submitter."""
    wanted = (jobs.c.name == name) & (jobs.c.network == network) & jobs.c.status.in_(UNFINISHED)
    return _newest(connection, wanted & jobs.c.key_name.is_distinct_from(apart_from)) is not None


def newest_of(connection: Connection, name: str, network: str) -> StoredJob | None:
    """A network's newest job of one kind, whatever its status."""
    return _newest(connection, (jobs.c.name.concat("") == name) & (jobs.c.network == network))


def unfinished_of(connection: Connection, network: str, key_name: str | None) -> StoredJob | None:
    """The newest queued or running job that one submitter started on a network."""
    theirs = (jobs.c.network == network) & (jobs.c.key_name == key_name)
    return _newest(connection, theirs & jobs.c.status.in_(UNFINISHED))


def newest_of_requests(connection: Connection, digests: list[str], viewer: Viewer | None = None) -> StoredJob | None:
    """The newest job whose request has one of these digests."""
    return _newest(connection, jobs.c.request_digest.in_(digests) & or_(*chain(*_seen_by(viewer))))


def page(
    connection: Connection,
    *,
    status: Status | None,
    name: str | None,
    before: int | None,
    limit: int,
    viewer: Viewer | None = None,
) -> list[StoredJob]:
    """List jobs, newest first. With `before`, only jobs with a lower number are listed."""
    query = _SELECT.order_by(jobs.c.number.desc()).limit(limit)
    if before is not None:
        query = query.where(jobs.c.number < before)
    wanted = [(column, value) for column, value in ((jobs.c.status, status), (jobs.c.name, name)) if value is not None]
    # Each visibility condition gets its own query, because each can use an index and their OR cannot. Network jobs are
    # few, so the index on the network is best for them. Appending "" to a column stops SQLite using that one's index.
    by_key, by_network = _seen_by(viewer)
    queries = [query.where(seen, *(column == value for column, value in wanted)) for seen in by_key]
    queries += [query.where(seen, *(column.concat("") == value for column, value in wanted)) for seen in by_network]
    found = {row.number: StoredJob(*row) for each in queries for row in connection.execute(each)}
    return [found[number] for number in sorted(found, reverse=True)[:limit]]


def count_unfinished(connection: Connection, key_name: str | None) -> int:
    query = select(func.count()).where(jobs.c.key_name == key_name, jobs.c.status.in_(UNFINISHED))
    return connection.execute(query).scalar_one()


def inputs_and_state(connection: Connection, number: int) -> InputsAndState:
    return InputsAndState(*connection.execute(select(jobs.c.inputs, jobs.c.state).where(jobs.c.number == number)).one())


def inputs_of(connection: Connection, numbers: list[int]) -> dict[int, str]:
    found = connection.execute(select(jobs.c.number, jobs.c.inputs).where(jobs.c.number.in_(numbers)))
    return {row.number: row.inputs for row in found}


def result(connection: Connection, number: int) -> str | None:
    text: str | None = connection.scalar(select(jobs.c.result).where(jobs.c.number == number))
    return text


def warning_parts(connection: Connection, number: int) -> str | None:
    text: str | None = connection.scalar(select(jobs.c.warning_parts).where(jobs.c.number == number))
    return text


def note_warning_parts(connection: Connection, number: int, parts: str) -> None:
    """Store the parts of a result's warnings. Call it in the transaction that stores the result."""
    connection.execute(update(jobs).where(jobs.c.number == number).values(warning_parts=parts))


def begin_round(
    connection: Connection, number: int, *, state: str, done_seconds: float, estimated_seconds: float | None = None
) -> None:
    """Store the new state and delete the finished round's shards. The caller then adds the next round's shards."""
    done, estimate = jobs.c.done_seconds + done_seconds, estimated_seconds or jobs.c.estimated_seconds
    _replace_shards(connection, number, state=state, done_seconds=done, estimated_seconds=estimate)


def start_again(
    connection: Connection, number: int, *, model_version: str, inputs: str, estimated_seconds: float
) -> None:
    """Discard the work done by another version of the model. The caller then adds the first round's shards."""
    _replace_shards(
        connection,
        number,
        restarted_from_version=jobs.c.model_version,
        model_version=model_version,
        inputs=inputs,
        estimated_seconds=estimated_seconds,
        done_seconds=0,
        state=None,
    )


def note_version(connection: Connection, number: int, model_version: str) -> None:
    """Record which model version ran a network job, if it is not the version under which the job was queued."""
    upgraded = update(jobs).where(jobs.c.number == number, jobs.c.model_version != model_version)
    connection.execute(upgraded.values(restarted_from_version=jobs.c.model_version, model_version=model_version))


def end(
    connection: Connection, number: int, status: Status, *, result: str | None = None, error: str | None = None
) -> None:
    """Give an unfinished job its final status. A job that has already ended is left unchanged.

    To fail a job, call `workers.failures.fail_job`, which also does what the job declares for a failure.
    """
    _replace_shards(connection, number, status=status, result=result, error=error, state=None, finished_at=NOW)


def remove(connection: Connection, number: int) -> None:
    connection.execute(delete(jobs).where(jobs.c.number == number))


def remove_ended(connection: Connection, network: str, key_name: str | None, *, keep_seconds: float = 0) -> None:
    """Remove the ended jobs that one submitter started on a network, except those of the last `keep_seconds`."""
    theirs = (jobs.c.network == network) & (jobs.c.key_name == key_name)
    if keep_seconds:
        theirs &= jobs.c.finished_at < NOW - keep_seconds
    connection.execute(delete(jobs).where(theirs, jobs.c.status.not_in(UNFINISHED)))


def _replace_shards(connection: Connection, number: int, **values: Any) -> None:
    unfinished = update(jobs).where(jobs.c.number == number, jobs.c.status.in_(UNFINISHED))
    connection.execute(unfinished.values(round=jobs.c.round + 1, **values))
    connection.execute(delete(shards).where(shards.c.job_number == number))


def _seen_by(viewer: Viewer | None) -> tuple[list[ColumnElement[bool]], list[ColumnElement[bool]]]:
    """Conditions on a job's key, and conditions on its network. The viewer sees a job if any one of them holds."""
    if viewer is None:
        return [true()], []
    own = jobs.c.key_name == viewer.key_name
    if viewer.networks is None:
        return [own, jobs.c.key_name.is_(None)], [jobs.c.network.is_not(None)]
    return [own], [jobs.c.network == name for name in viewer.networks]


def _newest(connection: Connection, condition: ColumnElement[bool]) -> StoredJob | None:
    row = connection.execute(_SELECT.where(condition).order_by(jobs.c.number.desc()).limit(1)).first()
    return None if row is None else StoredJob(*row)
