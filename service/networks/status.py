"""Whether a network's plan is fresh, and what it changed."""

import json
import time
from datetime import date
from typing import Self

from pydantic import BaseModel, Field

from scenarios.core.faults import quoted
from scenarios.plan.snapshot import Changes, PlanSnapshot, changes_between
from service.networks.errors import NotStoredError
from service.timestamps import Timestamp
from store import networks, plans
from store.database import Connection
from workers.stored_settings import settings_of

LATEST = "latest"
_DAY_SECONDS = 86_400


class PlanSummary(BaseModel):
    id: str
    as_of: date
    created_at: Timestamp
    records_revision: int
    rules_edition: str
    data_through: dict[str, date | None] = Field(description="The last date that it used from each dated table")
    segments: int
    overdue: int = Field(description="Overdue tests, gaps and defects, including segments never tested")
    in_breach: int = Field(description="The number of segments in breach")

    @classmethod
    def of(cls, plan: plans.PlanHeader) -> Self:
        return cls.model_validate(vars(plan) | json.loads(plan.about))


class Reason(BaseModel):
    code: str = Field(
        description="`no_plan_today`, `records_changed`, `settings_changed`, `last_run_failed` or `table_quiet`"
    )
    message: str


class NetworkStatus(BaseModel):
    network: str
    today: date = Field(description="In the network's time zone")
    fresh: bool
    reasons: list[Reason] = Field(description="Why the plan is not fresh")
    records_revision: int
    plan: PlanSummary | None = Field(description="The latest plan")


class PlanChanges(Changes):
    plan: str
    since: str | None = Field(description="The plan compared with; null if there is none, and then everything is new")


def plan_named(connection: Connection, network: networks.StoredNetwork, plan_id: str) -> plans.PlanHeader:
    today = settings_of(network).today()
    plan = plans.latest(connection, network.number, today) if plan_id == LATEST else plans.by_id(connection, plan_id)
    if plan is None or plan.network != network.number:
        missing = "no plan yet. A POST to its /plans makes one" if plan_id == LATEST else f"no plan {quoted(plan_id)}"
        raise NotStoredError(f"The network {quoted(network.name)} has {missing}.")
    return plan


def status_of(connection: Connection, network: networks.StoredNetwork) -> NetworkStatus:
    settings, now = settings_of(network), time.time()
    today = settings.local_time(now).date()
    plan, reasons = plans.latest(connection, network.number, today), []

    def stale(code: str, message: str) -> None:
        reasons.append(Reason(code=code, message=message))

    if plan is None or plan.as_of < today:
        stale("no_plan_today", f"There is no plan for {today}." + (f" The latest is for {plan.as_of}." if plan else ""))
    if plan and plan.records_revision != network.revision:
        stale("records_changed", "The records have changed since the plan was made.")
    if plan and json.loads(plan.settings) != settings.of_the_plan().model_dump(mode="json"):
        stale("settings_changed", "The settings have changed since the plan was made.")
    if network.last_run_error:
        stale("last_run_failed", f"The last run failed: {network.last_run_error}")
    for table, most_days in settings.max_quiet_days.items():
        quiet_days = (now - json.loads(network.rows_changed_at).get(table, network.created_at)) / _DAY_SECONDS
        if quiet_days > most_days:
            stale(
                "table_quiet",
                f"The {table} table has had no new rows for {quiet_days:.1f} days; {most_days} are allowed.",
            )
    return NetworkStatus(
        network=network.name,
        today=today,
        fresh=not reasons,
        reasons=reasons,
        records_revision=network.revision,
        plan=None if plan is None else PlanSummary.of(plan),
    )


def stored_snapshot(connection: Connection, plan: plans.PlanHeader) -> PlanSnapshot:
    return PlanSnapshot.model_validate_json(plans.text(connection, plan.id, "standing") or "")


def changes_of(
    connection: Connection, network: networks.StoredNetwork, plan_id: str, since: str | None = None
) -> PlanChanges:
    """By default, since the plan that was the latest until this one."""
    plan = plan_named(connection, network, plan_id)
    before = (
        [plan_named(connection, network, since)]
        if since
        else plans.page(connection, network.number, before=plan, limit=1)
    )
    changes = changes_between(
        stored_snapshot(connection, before[0]) if before else None, stored_snapshot(connection, plan)
    )
    return PlanChanges(**dict(changes), plan=plan.id, since=before[0].id if before else None)
