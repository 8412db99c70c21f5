"""Turning a valid request into a stored job with its first round of shards."""

import hashlib
import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from scenarios.core.declarations import Block, Simulation, SimulationInputs, seeded
from store import jobs, shards
from store.database import Connection, Database


class KeyReusedError(Exception):
    """The idempotency key was used with another request. The message names what that made."""


class TooManyJobsError(Exception):
    pass


class Submitter(NamedTuple):
    key_name: str | None = None
    most_waiting: int | None = None


SCHEDULER = Submitter()  # no limit may keep a nightly plan from being made


def request_digest(simulation: Simulation[Any, Any], inputs: SimulationInputs) -> str:
    """Equal for requests that mean the same. Defaults are left out, so a new field changes no old digest."""
    request = [simulation.name, inputs.model_dump(mode="json", exclude_defaults=True)]
    return hashlib.sha256(json.dumps(request, sort_keys=True).encode()).hexdigest()


def admit(
    connection: Connection, submitter: Submitter, idempotency_key: str | None, digest: str
) -> jobs.StoredJob | None:
    """The job that this request already made, if it is a retry; else None, if there is room for another."""
    earlier = None if idempotency_key is None else jobs.by_idempotency_key(connection, idempotency_key)
    if earlier and earlier.request_digest != digest:
        raise KeyReusedError(f"job {earlier.id}")
    most = submitter.most_waiting
    if not earlier and most is not None and jobs.count_unfinished(connection, submitter.key_name) >= most:
        raise TooManyJobsError(
            f"You already have as many unfinished jobs as are allowed: {most:,} (RAILCADENCE_MAX_WAITING_JOBS). "
            "Wait for one to end, or cancel one."
        )
    return earlier


def first_round(simulation: Simulation[Any, Any], inputs: SimulationInputs) -> list[Block]:
    blocks = simulation.next_round(inputs, None)
    if not isinstance(blocks, list):
        raise TypeError(f"{simulation.name} gave a result without running a block")
    return blocks


def as_rows(blocks: list[Block]) -> Iterator[tuple[str, float]]:
    return ((json.dumps(block.task), block.seconds) for block in blocks)


def submit(
    database: Database,
    simulation: Simulation[Any, Any],
    inputs: SimulationInputs,
    idempotency_key: str | None = None,
    submitter: Submitter = SCHEDULER,
) -> jobs.StoredJob:
    """Commits the job. It will run even if no worker is ever told of it, because the sweeper finds it."""
    digest = request_digest(simulation, inputs)
    inputs = seeded(inputs)
    blocks = first_round(simulation, inputs)
    with database.write() as connection:
        if earlier := admit(connection, submitter, idempotency_key, digest):
            return earlier
        job = jobs.add(
            connection,
            name=simulation.name,
            model_version=simulation.model_version,
            inputs=inputs.model_dump_json(),
            estimated_seconds=simulation.work(inputs).seconds,
            request_digest=digest,
            idempotency_key=idempotency_key,
            key_name=submitter.key_name,
        )
        shards.add(connection, job.number, as_rows(blocks))
    return job
