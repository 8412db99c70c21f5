"""Waiting for a job."""

import math
import time

from railcadence_client.connection import Connection, path_of
from railcadence_client.errors import JobFailedError, StillRunningError
from railcadence_client.shapes import Job

_HOLD_SECONDS = 20  # shorter than the usual idle timeout of a proxy
_PAUSE_SECONDS = 0.1  # avoids a busy loop, since a service that is shutting down responds immediately


def wait_until_ended(connection: Connection, job_id: str, timeout: float | None) -> Job:
    deadline = math.inf if timeout is None else time.monotonic() + timeout
    while True:
        hold = min(max(deadline - time.monotonic(), 0), _HOLD_SECONDS)
        job: Job = connection.get(path_of("jobs", job_id), wait=round(hold, 3))
        if job["status"] not in ("queued", "running"):
            return job
        if time.monotonic() >= deadline:
            raise StillRunningError(job)
        time.sleep(_PAUSE_SECONDS)


def wait_until_succeeded(connection: Connection, job_id: str, timeout: float | None) -> None:
    job = wait_until_ended(connection, job_id, timeout)
    if job["status"] != "succeeded":
        raise JobFailedError(job)
