"""A network's plan as a job: one shard that loads the records, plans and saves."""

import hashlib
import json
import time
from datetime import date

import numpy as np

from models.records import TABLES, Records
from scenarios.core.faults import parse
from scenarios.plan.make import MODEL_VERSION, make_plan
from scenarios.plan.network_settings import NetworkSettings
from scenarios.plan.schema import Plan
from scenarios.plan.settings import PlanSettings
from scenarios.plan.snapshot import snapshot_of
from scenarios.plan.work import work_list
from store import jobs, networks, plans, records, shards
from store.database import Connection, Database
from workers.runner import WholeJob
from workers.submission import SCHEDULER, Submitter, admit

PLAN = "plan"


def settings_of(network: networks.StoredNetwork) -> NetworkSettings:
    return parse(NetworkSettings, json.loads(network.settings))


def queue_plan(
    connection: Connection,
    network: networks.StoredNetwork,
    as_of: date | None,
    idempotency_key: str | None = None,
    submitter: Submitter = SCHEDULER,
) -> jobs.Job:
    """The job keeps the settings and the records' revision, so that whatever is written later does not reach it."""
    digest = hashlib.sha256(f"{PLAN} {network.number} {as_of}".encode()).hexdigest()
    if earlier := admit(connection, submitter, idempotency_key, digest):
        return earlier
    settings = settings_of(network)
    inputs = {
        "network": network.number,
        "revision": network.revision,
        "as_of": str(as_of or settings.today()),
        "settings": settings.of_the_plan().model_dump(mode="json"),
        "nightly": submitter is SCHEDULER,
    }
    job = jobs.add(
        connection,
        name=PLAN,
        network=network.name,
        model_version=MODEL_VERSION,
        inputs=json.dumps(inputs),
        estimated_seconds=1,
        request_digest=digest,
        idempotency_key=idempotency_key,
        key_name=submitter.key_name,
    )
    shards.add(connection, job.number, [("null", 1)])
    return job


def run_plan(database: Database, lease: shards.Lease, job_id: str, inputs_json: str) -> bool:
    """For a child process. The plan takes its job's id. False if the lease was lost, and nothing stored."""
    inputs = json.loads(inputs_json)
    with database.read() as connection:
        loaded = records.load(connection, inputs["network"], inputs["revision"])
    plan = make_plan(loaded, date.fromisoformat(inputs["as_of"]), parse(PlanSettings, inputs["settings"]))
    save = PlanToSave(plan, loaded)
    with database.write() as connection:
        if not shards.hold(connection, lease):
            return False
        save.under(connection, job_id, inputs["network"], inputs["revision"])
        if inputs.get("nightly"):
            networks.change(connection, inputs["network"], nightly_planned_at=time.time())
        jobs.note_version(connection, lease.job_number, MODEL_VERSION)
        jobs.end(connection, lease.job_number, "succeeded")
    return True


WHOLE_JOBS = {PLAN: WholeJob(MODEL_VERSION, run_plan)}


class PlanToSave:
    """Serialises first, so that the transaction which saves it is short."""

    def __init__(self, plan: Plan, source: Records) -> None:
        work = work_list(plan)
        about = {
            "rules_edition": plan.rules_edition,
            "data_through": _data_through(source, plan.as_of),
            "segments": len(plan.segments),
            "overdue": sum(item.overdue for item in work),
            "in_breach": plan.totals.by_rule_status.get("breach", 0),
        }
        self._work = [(item.kind, item.line, item.due_date, item.model_dump_json()) for item in work]
        self._columns = {
            "as_of": plan.as_of,
            "settings": plan.settings.model_dump_json(),
            "about": json.dumps(about),
            "standing": snapshot_of(plan, work).model_dump_json(),
            "result": plan.model_dump_json(),
        }

    def under(self, connection: Connection, plan_id: str, network: int, revision: int) -> None:
        identity = {"id": plan_id, "network": network, "records_revision": revision, "created_at": time.time()}
        plans.add(connection, self._work, **identity, **self._columns)


def _data_through(source: Records, as_of: date) -> dict[str, str | None]:
    """The last date that the plan used from each dated table."""
    dates = {
        name: table.dated.counts_from(source.rows_of(table)).astype("datetime64[D]")
        for name, table in TABLES.items()
        if table.dated
    }
    used = {name: days[days <= np.datetime64(as_of)] for name, days in sorted(dates.items())}
    return {name: str(days.max()) if len(days) else None for name, days in used.items()}
