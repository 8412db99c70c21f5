"""Following a job's progress: its status, and the estimates from the shards that have finished so far."""

import json
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from scenarios.core.declarations import Json, Simulation
from store import jobs, shards
from store.database import Database


class JobWatcher:
    """Follows one job. It keeps its partial state, so each shard's summary is folded only once."""

    def __init__(self, database: Database, simulations: Mapping[str, Simulation[Any, Any]], job_id: str) -> None:
        self._database, self._simulations, self._job_id = database, simulations, job_id
        self._round: int | None = None
        self._inputs: Any = None
        self._state: Json = None
        self._next_position = 0
        self._estimates: BaseModel | None = None

    def look(self) -> tuple[jobs.StoredJob | None, BaseModel | None]:
        """Return the job (None if it was deleted) and, for a running simulation, its estimates so far."""
        with self._database.read() as connection:
            job = jobs.by_id(connection, self._job_id)
            simulation = job and self._simulations.get(job.name)
            if not job or job.ended or not simulation or simulation.model_version != job.model_version:
                return job, None
            changed = job.round != self._round
            if changed:
                stored = jobs.inputs_and_state(connection, job.number)
                self._inputs = simulation.inputs.model_validate(json.loads(stored.inputs))
                self._round, self._state, self._next_position = (job.round, json.loads(stored.state or "null"), 0)
            for position, summary in shards.summaries(connection, job.number, start=self._next_position):
                if summary is None:
                    break
                self._state = simulation.fold(self._inputs, self._state, json.loads(summary))
                self._next_position, changed = position + 1, True
        if changed:
            self._estimates = None if self._state is None else simulation.estimates(self._inputs, self._state)
        return job, self._estimates
