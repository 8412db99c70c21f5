"""The job that makes a network's test plan.

A plan is stored in tables of its own, under its job's id, and outlives the job. The network also remembers why its
last plan job failed, and counts as stale until another succeeds. A plan for today raises the network's alerts, in the
transaction that stores it.
"""

import json
import time
from collections import Counter
from datetime import date
from typing import Any

import numpy as np

from models.records import TABLES, Records
from scenarios.core.schemas import Notice
from scenarios.plan.make import MODEL_VERSION, make_plan
from scenarios.plan.schema import Plan
from scenarios.plan.snapshot import snapshot_of
from scenarios.plan.work import reports_due, work_list
from store import alerts, networks, plan_parts, plans
from store.database import Connection
from workers.alerts.raising import Announcer
from workers.alerts.subjects import reasons_of
from workers.declarations import JobInputs, NetworkJob, NetworkJobRequest, SaveResult

MOST_SUMMARY_REASONS = 20


class PlanRequest(NetworkJobRequest):
    pass


class PlanToSave:
    """A plan serialised and compressed for storing. Doing this beforehand keeps the transaction that saves it short."""

    def __init__(self, plan: Plan, source: Records) -> None:
        work = work_list(plan)
        self._work, self._reasons = work + reports_due(plan), reasons_of(plan)
        self._about = {
            "verdict": plan.verdict,
            "verdict_reasons": [reason.model_dump(mode="json") for reason in plan.reasons[:MOST_SUMMARY_REASONS]],
            "verdict_reason_counts": Counter(reason.verdict for reason in plan.reasons),
            "by_verdict": plan.totals.by_verdict,
            "model_version": plan.model_version,
            "rules_edition": plan.rules_edition,
            "data_through": _data_through(source, plan.as_of),
            "segments": len(plan.segments),
            "overdue": sum(item.overdue for item in work),
            "in_breach": plan.totals.by_rule_status.get("breach", 0),
            "holds_until": plan.holds_until and plan.holds_until.isoformat(),
        }
        self._parts = plan_parts.pack(
            result=plan.model_dump_json(),
            standing=snapshot_of(plan, work, source).model_dump_json(),
            work=[
                plan_parts.WorkRow(item.kind, item.line, item.due_date, item.model_dump_json()) for item in self._work
            ],
        )
        self._as_of, self._settings = plan.as_of, plan.settings.model_dump_json()

    def under(
        self,
        connection: Connection,
        plan_id: str,
        network: int,
        revision: int,
        *,
        nightly: bool = False,
        automatic: bool = False,
        follows_a_write: bool = False,
    ) -> None:
        if (stored := alerts.hold_network(connection, network)) is None:
            return
        announcer = Announcer(connection, stored, now := time.time())
        today, before = announcer.local_time.date(), plans.latest(connection, network, self._as_of)
        before = before if before and before.as_of == self._as_of else None
        earlier = plans.earlier_for_its_date(connection, before) + 1 if before else 0
        if self._as_of <= today:
            plans.replace_automatic(connection, network, self._as_of, now)
        about = {"automatic": automatic, "follows_a_write": follows_a_write, "earlier_for_its_date": earlier}
        header = self._header(plan_id, network, revision, now, **about)
        plans.add(connection, self._parts, nightly=nightly, automatic=automatic, **header)
        # A plan that another overtook is from older records, and would bring back reasons that have gone.
        if self._as_of == today and not (before and before.records_revision > revision):
            announcer.plan_made(plan_id, self._reasons, self._work)

    def for_a_past_page(self, connection: Connection, plan_id: str, network: int, revision: int) -> None:
        """Store it without touching anything else of the network's."""
        header = self._header(plan_id, network, revision, time.time(), earlier_for_its_date=0)
        plans.add(connection, self._parts, past=True, **header)

    def _header(self, plan_id: str, network: int, revision: int, now: float, **about: object) -> dict[str, Any]:
        identity = {"id": plan_id, "network": network, "records_revision": revision, "created_at": now}
        return identity | {"as_of": self._as_of, "settings": self._settings, "about": json.dumps(self._about | about)}


def is_outdated(plan: plans.PlanHeader) -> bool:
    """Whether a stored plan was made by another version of the plan's model, which may have given other results."""
    return bool(json.loads(plan.about).get("model_version") != MODEL_VERSION)


def only_followed_a_write(plan: plans.PlanHeader) -> bool:
    """Whether a page made a stored plan after its own write, without being asked."""
    return bool(json.loads(plan.about).get("follows_a_write"))


def warnings_of_its_day(plan: Plan) -> list[Notice]:
    """A plan's warnings without the one that names later segments, which a page of a past date must not show."""
    return [warning for warning in plan.warnings if warning.code != "segments_not_yet_in_force"]


def _data_through(source: Records, as_of: date) -> dict[str, str | None]:
    """The last date that the plan used from each dated table."""
    dates = {
        name: table.dated.counts_from(source.rows_of(table)).astype("datetime64[D]")
        for name, table in TABLES.items()
        if table.dated
    }
    used = {name: days[days <= np.datetime64(as_of)] for name, days in sorted(dates.items())}
    return {name: str(days.max()) if len(days) else None for name, days in used.items()}


def _compute(inputs: JobInputs[PlanRequest]) -> Plan:
    plan = make_plan(inputs.records, inputs.as_of, inputs.settings, today=inputs.today, now=inputs.now)
    return plan.model_copy(update={"warnings": warnings_of_its_day(plan)}) if inputs.for_a_past_page else plan


def _store_plan(inputs: JobInputs[PlanRequest], plan: Plan) -> SaveResult:
    serialised = PlanToSave(plan, inputs.records)

    def save(connection: Connection) -> None:
        identity = inputs.job_id, inputs.network_number, inputs.records_revision
        if inputs.for_a_past_page:
            serialised.for_a_past_page(connection, *identity)
            return
        serialised.under(
            connection,
            *identity,
            nightly=inputs.nightly,
            automatic=inputs.automatic,
            follows_a_write=inputs.follows_a_write,
        )
        networks.change(connection, inputs.network_number, last_run_error=None)
        if inputs.nightly:
            networks.change(connection, inputs.network_number, nightly_planned_at=time.time())

    return save


def _store_error(connection: Connection, network_number: int, error: str) -> None:
    networks.change(connection, network_number, last_run_error=error)


def _read_plan(connection: Connection, job_id: str) -> str | None:
    return plans.text(connection, job_id, "result")


JOB = NetworkJob(
    name="plan",
    title="Plan",
    summary="Make the network's test plan, and store it under the job's id",
    source="49 CFR 213.113, 213.237 and 213.339, or the network's own rules",
    model_version=MODEL_VERSION,
    route="plans",
    operation_id="make_a_plan",
    inputs=PlanRequest,
    result=Plan,
    compute=_compute,
    result_page="/networks/{network}/report?plan={job_id}",
    on_success=_store_plan,
    on_failure=_store_error,
    read_result=_read_plan,
)
