"""What a call can raise. Each keeps its parts in `args`, so that it survives a trip between processes."""

from railcadence_client.shapes import Fault, Job, Json


class RailcadenceError(Exception):
    pass


class UnreachableError(RailcadenceError):
    """No answer came, even after retries. A write may have been stored: repeating it with its key is safe."""


class ServiceError(RailcadenceError):
    """The service refused. The text is its own message, and `problem` is its whole answer."""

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
    """The wait is over, and the job is not. It goes on, and can be waited for again."""

    def __str__(self) -> str:
        return f"Job {self.job['id']} is still {self.job['status']}, and {self.job['progress']:.0%} done."
