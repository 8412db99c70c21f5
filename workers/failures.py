"""Ending a job as failed. The runner and the sweeper both do it here, so that `on_failure` is never skipped."""

import logging

from store import jobs, networks
from store.database import Connection, DatabaseUnavailableError, savepoint
from workers.registry import NETWORK_JOBS

log = logging.getLogger(__name__)


def fail_job(connection: Connection, job: jobs.StoredJob, error: str) -> None:
    """Fail the job, and run its `on_failure` if it declares one. The caller has locked the job, which has not ended."""
    jobs.end(connection, job.number, "failed", error=error)
    declared = NETWORK_JOBS.get(job.name)
    if not (declared and declared.on_failure and job.network):
        return
    try:
        with savepoint(connection):
            if network := networks.by_name(connection, job.network):
                declared.on_failure(connection, network.number, error)
    except DatabaseUnavailableError:
        raise
    except Exception:
        # The sweeper frees every expired lease in this transaction, so one job's bug must not roll it back.
        log.exception("Job %s failed, and so did its on_failure", job.id, extra={"job_id": job.id})
