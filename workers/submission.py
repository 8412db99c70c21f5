"""Turning a valid request into a stored job with its first round of shards."""

import hashlib
import json
from collections.abc import Iterator
from typing import Any

from scenarios.core.declarations import Block, Simulation, SimulationInputs, seeded
from store import jobs, shards
from store.database import Database


class KeyReusedError(Exception):
    """The idempotency key belongs to a job with another request."""

    def __init__(self, job: jobs.Job) -> None:
        self.job = job


def request_digest(simulation: Simulation[Any, Any], inputs: SimulationInputs) -> str:
    """Equal for requests that mean the same. Defaults are left out, so a new field changes no old digest."""
    request = [simulation.name, inputs.model_dump(mode="json", exclude_defaults=True)]
    return hashlib.sha256(json.dumps(request, sort_keys=True).encode()).hexdigest()


def first_round(simulation: Simulation[Any, Any], inputs: SimulationInputs) -> list[Block]:
    blocks = simulation.next_round(inputs, None)
    if not isinstance(blocks, list):
        raise TypeError(f"{simulation.name} gave a result without running a block")
    return blocks


def as_rows(blocks: list[Block]) -> Iterator[tuple[str, float]]:
    return ((json.dumps(block.task), block.seconds) for block in blocks)


def submit(
    database: Database, simulation: Simulation[Any, Any], inputs: SimulationInputs, idempotency_key: str | None = None
) -> jobs.Job:
    """Commits the job. It will run even if no worker is ever told of it, because the sweeper finds it."""
    digest = request_digest(simulation, inputs)
    inputs = seeded(inputs)
    blocks = first_round(simulation, inputs)
    with database.write() as connection:
        if idempotency_key is not None and (earlier := jobs.by_idempotency_key(connection, idempotency_key)):
            if earlier.request_digest != digest:
                raise KeyReusedError(earlier)
            return earlier
        job = jobs.add(
            connection,
            name=simulation.name,
            model_version=simulation.model_version,
            inputs=inputs.model_dump_json(),
            estimated_seconds=simulation.work(inputs).seconds,
            request_digest=digest,
            idempotency_key=idempotency_key,
        )
        shards.add(connection, job.number, as_rows(blocks))
    return job
