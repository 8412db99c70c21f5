"""Submitting, finding and cancelling jobs for a caller. The API and the pages both go through here."""

import hashlib
import logging
from typing import Any

from scenarios.core.declarations import Simulation, SimulationInputs
from scenarios.core.faults import quoted
from scenarios.core.messages import Message
from scenarios.schedule_comparison.request import ComparisonChoices
from scenarios.schedule_comparison.scenario import SCENARIO as COMPARISON
from service.access.grants import Grant
from service.context import Context
from service.networks.errors import NotStoredError, network_named
from service.networks.plan_reading import read_plan
from service.networks.schedule_comparison import comparison_request
from service.networks.status import LATEST, plan_named
from store import jobs, networks, plans
from workers.declarations import NetworkJob, RequestT
from workers.network_jobs import plan
from workers.network_runs import queue_network_job
from workers.stored_settings import settings_of
from workers.submission import NetworkOrigin, Submitter, request_digest, submit

_log = logging.getLogger(__name__)


def find_job(context: Context, grant: Grant, job_id: str) -> jobs.StoredJob:
    """Return the job, or raise NotStoredError. A job that the caller may not see is reported as not existing."""
    with context.database.read() as connection:
        job = jobs.by_id(connection, job_id, grant.viewer)
    if job is None:
        advice = Message("{api:GET /v1/jobs}{page:It may have been removed. The Jobs page} lists those that are kept.")
        raise NotStoredError(f"There is no job {quoted(job_id)}. " + advice)
    return job


def list_jobs(
    context: Context,
    grant: Grant,
    *,
    status: jobs.Status | None = None,
    name: str | None = None,
    before: int | None = None,
    limit: int = 50,
) -> list[jobs.StoredJob]:
    with context.database.read() as connection:
        return jobs.page(connection, status=status, name=name, before=before, limit=limit, viewer=grant.viewer)


def submit_simulation(
    context: Context,
    grant: Grant,
    simulation: Simulation[Any, Any],
    inputs: SimulationInputs,
    idempotency_key: str | None = None,
    origin: NetworkOrigin | None = None,
) -> jobs.StoredJob:
    key, submitter = grant.scoped_idempotency_key(idempotency_key), _submitter(context, grant)
    return _log_and_wake_workers(context, submit(context.database, simulation, inputs, key, submitter, origin))


def submit_comparison(
    context: Context, grant: Grant, network_name: str, asked: ComparisonChoices, idempotency_key: str | None = None
) -> jobs.StoredJob:
    """Queue `schedule-comparison` on the network's latest plan."""
    grant.require_network(network_name)
    with context.database.read() as connection:
        network = network_named(connection, network_name)
        plan = plan_named(connection, network, LATEST)
    request = comparison_request(asked, read_plan(context.database, plan), plan.settings)
    inputs, _ = COMPARISON.admit(request, context.settings)
    digest = hashlib.sha256(f"{network.number} {request_digest(COMPARISON, asked)}".encode()).hexdigest()
    origin = NetworkOrigin(network.name, digest)
    return submit_simulation(context, grant, COMPARISON, inputs, idempotency_key, origin)


def submit_network_job(
    context: Context,
    grant: Grant,
    declared: NetworkJob[RequestT, Any],
    network_name: str,
    request: RequestT,
    idempotency_key: str | None = None,
    *,
    follows_a_write: bool = False,
) -> jobs.StoredJob:
    """Queue a network job on the network's current records, and wake the workers."""
    grant.require_network(network_name)
    with context.database.read() as connection:
        stored = network_named(connection, network_name)
    settings_of(stored)  # the first call can be slow, so make it outside the write transaction
    with context.database.write() as connection:
        network = network_named(connection, network_name)
        networks.require_in_use(connection, network.number)
        job = queue_network_job(
            connection,
            declared,
            network,
            request,
            grant.scoped_idempotency_key(idempotency_key),
            _submitter(context, grant),
            follows_a_write=follows_a_write,
        )
    return _log_and_wake_workers(context, job)


def submit_plan(context: Context, grant: Grant, network_name: str) -> jobs.StoredJob:
    """Queue a plan for today."""
    return submit_network_job(context, grant, plan.JOB, network_name, plan.PlanRequest())


def submit_plan_after_write(context: Context, grant: Grant, network_name: str) -> jobs.StoredJob:
    """Queue the plan that a page shows after its own write.

    Nobody asked for it, so later changes are not counted from it. A network's first plan is the exception, because they
    have no other plan to be counted from. It is kept and listed like a requested plan, since its job is the caller's.
    """
    grant.require_network(network_name)
    with context.database.read() as connection:
        network = network_named(connection, network_name)
        has_plan = plans.latest(connection, network.number, settings_of(network).today()) is not None
    return submit_network_job(context, grant, plan.JOB, network_name, plan.PlanRequest(), follows_a_write=has_plan)


def cancel_job(context: Context, grant: Grant, job: jobs.StoredJob) -> None:
    """Cancel a job that `find_job` returned. A job that has already ended is left as it is."""
    grant.require("run")
    with context.database.write() as connection:
        jobs.end(connection, job.number, "cancelled")


def _submitter(context: Context, grant: Grant) -> Submitter:
    grant.require("run")
    return Submitter(grant.key_name, context.settings.max_waiting_jobs)


def _log_and_wake_workers(context: Context, job: jobs.StoredJob) -> jobs.StoredJob:
    _log.info("Accepted a job", extra={"job_id": job.id, "job_name": job.name, "network": job.network})
    context.wake_workers()
    return job
