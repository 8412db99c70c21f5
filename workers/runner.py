"""What a worker does when it is woken: claim a shard, run it, and store what it produced.

A simulation runs in rounds of shards. The worker that finishes a round's last shard folds the round's summaries
together, and then stores either the result or the next round. A network job is one shard, run in a subprocess.
"""

import errno
import json
import logging
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from scenarios.core.declarations import Checkpoint, Json, Simulation, SimulationInputs
from scenarios.core.faults import InputError, parse
from scenarios.core.stored_warnings import warning_parts
from store import jobs, shards
from store.database import Database, DatabaseUnavailableError
from store.shards import Lease
from workers.declarations import CannotComputeError
from workers.failures import fail_job
from workers.leases import AbandonedError, LeaseKeeper
from workers.network_runs import run_network_job
from workers.other_releases import waiting_reason
from workers.registry import NETWORK_JOBS
from workers.submission import as_rows, first_round
from workers.subprocesses import HeadStart

log = logging.getLogger(__name__)

_RETRY_SECONDS = 0.5
_UNKNOWN_JOB = (
    'This release has no simulation or network job named "{name}". Install the release that queued the job, '
    "and submit it again."
)

Prepare = Callable[[Simulation[Any, Any], Checkpoint], None]  # called before each block, to wait for its kernels


@dataclass(frozen=True)
class ShardRunner:
    database: Database
    simulations: Mapping[str, Simulation[Any, Any]]
    lease_seconds: float
    on_new_shards: Callable[[], None] = lambda: None
    stopping: threading.Event = field(default_factory=threading.Event)
    prepare: Prepare = lambda simulation, checkpoint: None
    # True if no other process runs this database's jobs. Otherwise a job whose name or version this release does not
    # know is left in the queue, because a worker of a later release may be able to run it.
    alone: bool = True
    running: set[Lease] = field(default_factory=set)
    network_jobs: HeadStart = field(default_factory=lambda: HeadStart(run_network_job), init=False)
    _logged_as_skipped: set[int] = field(default_factory=set, init=False)  # job numbers

    def __post_init__(self) -> None:
        if shared := NETWORK_JOBS.keys() & self.simulations.keys():
            raise TypeError(f'A simulation and a network job are both named "{min(shared)}". Rename one.')

    def drain(self) -> None:
        """Run shards until none is waiting. Calling this when there is no work is harmless."""
        try:
            while not self.stopping.is_set() and self.run_one():
                pass
            if not self.alone:
                self._log_skipped_jobs()
        except DatabaseUnavailableError as error:
            log.warning("A worker cannot use the database, and will be woken again: %s", error)

    def run_one(self) -> bool:
        """Claim one shard and run it. Returns False if no shard was waiting."""
        with self.database.write_concurrently() as connection:
            lease = shards.claim(connection, self.lease_seconds, None if self.alone else self._versions())
            if lease is None or (job := jobs.by_number(connection, lease.job_number)) is None:
                return False
            stored = jobs.inputs_and_state(connection, job.number)
        self.running.add(lease)
        try:
            with LeaseKeeper(self.database, lease, self.lease_seconds, self.stopping) as keeper:
                self._run(lease, job, stored, keeper.checkpoint)
        except AbandonedError:
            with self.database.write_concurrently() as connection:
                shards.hand_back(connection, lease)
        except DatabaseUnavailableError:
            raise
        except CannotComputeError as error:
            self._fail(lease, job, str(error))
        except InputError as error:
            self._fail(lease, job, f"This release no longer accepts the job's inputs. {error}")
        except Exception as error:
            # The same block would raise again, so there is nothing to retry.
            log.exception("Job %s failed in shard %d", job.id, lease.position, extra={"job_id": job.id})
            reason = f"railcadence failed in shard {lease.position}: {error!r}. See the service's log for details."
            self._fail(lease, job, reason)
        finally:
            self.running.discard(lease)
        return True

    def _log_skipped_jobs(self) -> None:
        """Warn once of each job that is left for another release. If the API is newer, nothing else can tell."""
        with self.database.read() as connection:
            for number in set(shards.skipped_jobs(connection, self._versions())) - self._logged_as_skipped:
                self._logged_as_skipped.add(number)
                if (job := jobs.by_number(connection, number)) and (reason := waiting_reason(job)):
                    log.warning("This worker cannot run job %s. %s", job.id, reason, extra={"job_id": job.id})

    def _versions(self) -> dict[str, str]:
        return {name: kinds[name].model_version for kinds in (NETWORK_JOBS, self.simulations) for name in kinds}

    def _run(self, lease: Lease, job: jobs.StoredJob, stored: jobs.InputsAndState, checkpoint: Checkpoint) -> None:
        if job.name in NETWORK_JOBS:
            self._run_network_job(lease, job, stored.inputs, checkpoint)
            return
        simulation = self.simulations.get(job.name)
        if simulation is None:
            self._fail(lease, job, _UNKNOWN_JOB.format(name=job.name))
            return
        inputs = parse(simulation.inputs, json.loads(stored.inputs))
        if job.model_version != simulation.model_version:
            self._start_again(lease, simulation, inputs)
            return
        self.prepare(simulation, checkpoint)
        summary = json.dumps(simulation.run_block(inputs, json.loads(lease.task), checkpoint), allow_nan=False)
        while True:  # retry through a database outage, so that the finished block is not lost
            try:
                if not self._store_unless_last(lease, summary):
                    self._fold(lease, job, simulation, inputs, json.loads(stored.state or "null"), summary, checkpoint)
                return
            except DatabaseUnavailableError:
                time.sleep(_RETRY_SECONDS)
                checkpoint()

    def _run_network_job(self, lease: Lease, job: jobs.StoredJob, inputs_json: str, checkpoint: Checkpoint) -> None:
        try:
            if self.network_jobs.call(partial(run_network_job, self.database, lease, job, inputs_json), checkpoint):
                log_end(job.id, "succeeded")
        except OSError as error:
            if error.errno not in (errno.ENOSPC, errno.EDQUOT):
                raise
            log.warning("Job %s is waiting for free disk space: %s", job.id, error, extra={"job_id": job.id})
            self.stopping.wait(_RETRY_SECONDS)
            raise AbandonedError from error

    def _store_unless_last(self, lease: Lease, summary: str) -> bool:
        """Store a shard's summary and return True, unless it is the last shard of its round.

        The last shard stays leased until the round has been folded, so that it is run again if the worker crashes.
        """
        with self.database.write_concurrently() as connection:
            if shards.hold(connection, lease) and shards.is_last_of_round(connection, lease):
                return False
            shards.complete(connection, lease, summary)
        return True

    def _fold(
        self,
        lease: Lease,
        job: jobs.StoredJob,
        simulation: Simulation[Any, Any],
        inputs: SimulationInputs,
        state: Json,
        own_summary: str,
        checkpoint: Checkpoint,
    ) -> None:
        """Fold a finished round's summaries in block order, and store the result or the next round's shards."""
        with self.database.read() as connection:
            if not shards.is_held(connection, lease):
                return
            for _, summary in shards.summaries(connection, lease.job_number):
                state = simulation.fold(inputs, state, json.loads(summary or own_summary))
                checkpoint()
        following = simulation.next_round(inputs, state)
        with self.database.write_concurrently() as connection:
            if not shards.hold(connection, lease):
                return
            if isinstance(following, list):
                jobs.begin_round(
                    connection,
                    lease.job_number,
                    state=json.dumps(state),
                    done_seconds=lease.seconds,
                    # The estimate may only fall, so that the job's progress never moves backwards.
                    estimated_seconds=min(job.estimated_seconds, following[0].job_seconds),
                )
                shards.add(connection, lease.job_number, as_rows(following))
            else:
                jobs.end(connection, lease.job_number, "succeeded", result=following.model_dump_json())
                jobs.note_warning_parts(connection, lease.job_number, warning_parts(following.warnings))
        if isinstance(following, list):
            self.on_new_shards()
        else:
            log_end(job.id, "succeeded")

    def _start_again(self, lease: Lease, simulation: Simulation[Any, Any], inputs: SimulationInputs) -> None:
        """Restart a job that another version of the model began, so that no result mixes two versions."""
        blocks = first_round(simulation, inputs)
        with self.database.write_concurrently() as connection:
            if shards.hold(connection, lease):
                jobs.start_again(
                    connection,
                    lease.job_number,
                    model_version=simulation.model_version,
                    inputs=inputs.model_dump_json(),
                    estimated_seconds=simulation.work(inputs).seconds,
                )
                shards.add(connection, lease.job_number, as_rows(blocks))
        self.on_new_shards()

    def _fail(self, lease: Lease, job: jobs.StoredJob, reason: str) -> None:
        with self.database.write_concurrently() as connection:
            if not shards.hold(connection, lease):
                return
            fail_job(connection, job, reason)
        log_end(job.id, "failed")


def log_end(job_id: str, status: jobs.Status) -> None:
    log.info("Job %s %s", job_id, status, extra={"job_id": job_id, "status": status})
