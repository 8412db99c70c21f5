"""The client's exceptions. Each keeps its data in `args`, so that it can be pickled between processes."""

from railcadence_client.shapes import Fault, Job, Json


class RailcadenceError(Exception):
    """The base class of all the client's exceptions."""


class UnreachableError(RailcadenceError):
    """The service did not respond, even after retries.

    A write may have been stored; repeating it with the same idempotency key is safe.
    """


class ServiceError(RailcadenceError):
    """The service returned an error. `str()` gives its message, and `problem` holds the whole response."""

    def __init__(self, status: int, problem: Json) -> None:
        super().__init__(status, problem)
        self.status, self.problem = status, problem
        self.errors: list[Fault] = problem.get("errors", [])

    def __str__(self) -> str:
        return str(self.problem["detail"])


class _JobError(RailcadenceError):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.job = job


class JobFailedError(_JobError):
    """The job failed, or was cancelled."""

    def __str__(self) -> str:
        return self.job["error"] or f"Job {self.job['id']} was {self.job['status']}."


class StillRunningError(_JobError):
    """The timeout passed before the job ended. The job keeps running, and you can wait for it again."""

    def __str__(self) -> str:
        return f"Job {self.job['id']} is still {self.job['status']}, and {self.job['progress']:.0%} done."
