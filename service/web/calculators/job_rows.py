"""A short summary of a job, for a list or a heading."""

import json
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from scenarios.registry import SIMULATIONS
from service.context import Context
from service.web.calculators.job_gists import simulation_gist
from service.web.forms.labels import title
from store import jobs
from workers.declarations import AnyNetworkJob
from workers.other_releases import waiting_reason
from workers.registry import NETWORK_JOBS

STATUSES = {
    "queued": ("Queued", "plain"),
    "running": ("Running", "info"),
    "succeeded": ("Finished", "good"),
    "failed": ("Failed", "bad"),
    "cancelled": ("Cancelled", "warn"),
}


class JobRow(NamedTuple):
    job: jobs.StoredJob
    inputs: dict[str, Any]

    @property
    def network_job(self) -> AnyNetworkJob | None:
        """The job's declaration, if it is a network job that this release knows."""
        return NETWORK_JOBS.get(self.job.name)

    @property
    def title(self) -> str:
        kind = self.network_job.title if self.network_job else title(self.job.name)
        return f"{kind} of {self.job.network}" if self.job.network else kind

    @property
    def status(self) -> tuple[str, str]:
        """The text and the tone of the job's status badge."""
        return ("Needs another release", "warn") if self.waiting_reason else STATUSES[self.job.status]

    @property
    def waiting_reason(self) -> str | None:
        return waiting_reason(self.job)

    @property
    def gist(self) -> str:
        """What tells this run from others of its kind."""
        if self.network_job:
            return f"As of {self.inputs.get('as_of')}" + ", nightly" * bool(self.inputs.get("nightly"))
        return simulation_gist(self.job.name, self.inputs) if self.job.name in SIMULATIONS else ""

    @property
    def submitted(self) -> datetime:
        return datetime.fromtimestamp(self.job.created_at, UTC)

    @property
    def took(self) -> str:
        if self.job.started_at is None or self.job.finished_at is None:
            return ""
        seconds = self.job.finished_at - self.job.started_at
        return f"{seconds:.1f} s" if seconds < 60 else "{:,} min {} s".format(*divmod(round(seconds), 60))

    @property
    def percent(self) -> int:
        return int(100 * self.job.progress)

    @property
    def has_result(self) -> bool:
        return self.job.status == "succeeded" and self.job.name in SIMULATIONS


def job_rows(context: Context, found: Sequence[jobs.StoredJob]) -> list[JobRow]:
    with context.database.read() as connection:
        inputs = jobs.inputs_of(connection, [job.number for job in found])
    return [JobRow(job, json.loads(inputs.get(job.number, "{}"))) for job in found]
