"""Queueing a network job of any kind, running it, and reading its result.

A network job has a single shard. Its stored inputs are a JSON object with `network` (the network's number),
`revision`, `as_of`, `settings` and `nightly`. If its request has fields other than `as_of`, they are under `request`.
Databases already hold this format and the request digest below, so neither may change.
"""

import hashlib
import json
import time
from datetime import date
from typing import Any

from scenarios.core.faults import parse
from scenarios.core.stored_warnings import warning_parts
from scenarios.plan.network_settings import NightlySettings
from scenarios.plan.settings import PlanSettings
from store import jobs, networks, records, shards
from store.database import Connection, Database
from store.timed_ids import timed_id
from workers.declarations import AnyNetworkJob, JobInputs, NetworkJob, NetworkJobRequest, RequestT
from workers.registry import NETWORK_JOBS
from workers.stored_settings import nightly_settings_of, settings_of
from workers.submission import PAST_PAGES, REPLANNER, SCHEDULER, Submitter, admit


def queue_network_job(
    connection: Connection,
    declared: NetworkJob[RequestT, Any],
    network: networks.StoredNetwork,
    request: RequestT,
    idempotency_key: str | None = None,
    submitter: Submitter = SCHEDULER,
    *,
    follows_a_write: bool = False,
) -> jobs.StoredJob:
    """Store a new job, or return the one that an earlier request with this idempotency key made.

    The job keeps a copy of the settings and the revision of the records, so later writes do not affect it.
    `follows_a_write` marks a job that a page starts after its own write, without being asked.
    """
    digest = _request_digest(declared, network, request)
    if earlier := admit(connection, submitter, idempotency_key, digest):
        return earlier
    settings = settings_of(network)
    inputs = {
        "network": network.number,
        "revision": network.revision,
        "as_of": str(request.as_of or settings.today()),
        "settings": settings.of_the_plan().model_dump(mode="json"),
        "nightly": submitter is SCHEDULER,
        **({"follows_a_write": True} if follows_a_write else {}),
    }
    if own_fields := request.model_dump(mode="json", exclude={"as_of"}):
        inputs["request"] = own_fields
    job = jobs.add(
        connection,
        name=declared.name,
        network=network.name,
        model_version=declared.model_version,
        inputs=json.dumps(inputs),
        estimated_seconds=1,
        request_digest=digest,
        idempotency_key=idempotency_key,
        key_name=submitter.key_name,
        job_id=timed_id(time.time()) if submitter is REPLANNER else None,  # its plan will not last
    )
    shards.add(connection, job.number, [("null", 1)])
    return job


def is_under_way(connection: Connection, declared: AnyNetworkJob, network: networks.StoredNetwork) -> bool:
    """Whether the network has such a job queued or running. One for a past page renews nothing, so is not counted."""
    return jobs.any_unfinished(connection, declared.name, network.name, apart_from=PAST_PAGES.key_name)


def request_without_date(declared: NetworkJob[RequestT, Any], stored_inputs: dict[str, Any]) -> RequestT:
    """The request that started a job, without its `as_of`. Submitting it repeats the job for today."""
    return parse(declared.inputs, stored_inputs.get("request", {}))


def run_network_job(database: Database, lease: shards.Lease, job: jobs.StoredJob, inputs_json: str) -> bool:
    """Load the records, compute the result and store it. This runs in a subprocess.

    Returns False, having stored nothing, if the worker lost its lease meanwhile.
    """
    declared = NETWORK_JOBS[job.name]
    inputs = _load_inputs(database, declared, job, json.loads(inputs_json))
    result = declared.compute(inputs)
    if not isinstance(result, declared.result):
        raise TypeError(f"{job.name} computed a {type(result).__name__}, but declares a {declared.result.__name__}")
    save = declared.on_success(inputs, result) if declared.on_success else None
    result_json = None if declared.read_result else result.model_dump_json()
    with database.write() as connection:
        if not shards.hold(connection, lease):
            return False
        if save:
            save(connection)
        jobs.note_version(connection, job.number, declared.model_version)
        jobs.end(connection, job.number, "succeeded", result=result_json)
        if declared.present:
            jobs.note_warning_parts(connection, job.number, warning_parts(result.warnings))
    return True


def stored_result(connection: Connection, job: jobs.StoredJob) -> str | None:
    """The JSON result of any job, a simulation included, or None if it has none."""
    declared = NETWORK_JOBS.get(job.name)
    if declared and declared.read_result:
        return declared.read_result(connection, job.id)
    return jobs.result(connection, job.number)


def _request_digest(declared: AnyNetworkJob, network: networks.StoredNetwork, request: NetworkJobRequest) -> str:
    """Fields at their defaults are left out, so that adding a field does not change the digests of older requests."""
    text = f"{declared.name} {network.number} {request.as_of}"
    if own_fields := request.model_dump(mode="json", exclude={"as_of"}, exclude_defaults=True):
        text += f" {json.dumps(own_fields, sort_keys=True)}"
    return hashlib.sha256(text.encode()).hexdigest()


def _load_inputs(
    database: Database, declared: AnyNetworkJob, job: jobs.StoredJob, stored: dict[str, Any]
) -> JobInputs[Any]:
    as_of = date.fromisoformat(stored["as_of"])
    request = request_without_date(declared, stored).model_copy(update={"as_of": as_of})
    with database.read() as connection:
        loaded = records.load(connection, stored["network"], stored["revision"])
        network = networks.of_job(connection, job.number)
        earlier = declared.read_earlier(connection, stored["network"], as_of, request) if declared.read_earlier else {}
    now = time.time()
    return JobInputs(
        job_id=job.id,
        network_number=stored["network"],
        records_revision=stored["revision"],
        records=loaded,
        settings=parse(PlanSettings, stored["settings"]),
        as_of=as_of,
        today=(nightly_settings_of(network) if network else NightlySettings()).local_time(now).date(),
        request=request,
        earlier=earlier,
        nightly=stored.get("nightly", False),
        automatic=job.key_name == REPLANNER.key_name,
        follows_a_write=stored.get("follows_a_write", False),
        for_a_past_page=job.key_name == PAST_PAGES.key_name,
        now=now,
    )
