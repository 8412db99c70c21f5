"""A network's verdict, whether its plan is fresh, and what that plan changed."""

import json
import time
from collections import Counter
from datetime import date, datetime, timedelta
from typing import Self

from pydantic import BaseModel, Field

from models.planning.verdict import VERDICTS, Verdict, decide, worst
from scenarios.core.faults import InputError, quoted
from scenarios.core.messages import Message
from scenarios.plan.naming import counted
from scenarios.plan.snapshot import Changes
from scenarios.plan.verdict_schema import OUTDATED, VERDICT, VerdictReason
from service.networks.errors import NotStoredError
from service.networks.snapshot_reading import stored_changes
from service.networks.work_ids import salted_changes
from service.timestamps import Timestamp
from store import deliveries, networks, plans
from store.database import Connection
from store.timed_ids import time_in
from workers.network_jobs.plan import MOST_SUMMARY_REASONS, only_followed_a_write
from workers.staleness import SUSPECT_LATE, Staleness, staleness_of
from workers.stored_settings import nightly_settings_of, settings_of

LATEST, LAST_NIGHT = "latest", "last_night"
_MANY_SEGMENTS = 200  # half a megabyte of JSON


class VerdictSummary(BaseModel):
    """The defaults are for `check` against a service that is too old to give a verdict."""

    verdict: Verdict = Field(OUTDATED.verdict, description=VERDICT)
    verdict_reasons: list[VerdictReason] = Field(
        [OUTDATED], description=f"Why it is not clear: the worst {MOST_SUMMARY_REASONS} reasons, worst first"
    )
    verdict_reason_counts: dict[str, int] = Field({}, description="The number of reasons in all, by their verdict")


class PlanSummary(VerdictSummary):
    by_verdict: dict[str, int] = Field({}, description="The number of segments with each verdict")
    id: str
    as_of: date
    created_at: Timestamp
    records_revision: int
    rules_edition: str
    data_through: dict[str, date | None] = Field(description="The last date that it used from each dated table")
    segments: int
    overdue: int = Field(
        description="Overdue tests, gaps and defects, including segments never tested and urgent defects"
    )
    in_breach: int = Field(description="The number of segments in breach")
    holds_until: datetime | None = Field(None, description="When its next open suspect becomes late")
    automatic: bool = Field(False, description="The network planned itself again. The next plan replaces this one")

    @classmethod
    def of(cls, plan: plans.PlanHeader) -> Self:
        about = json.loads(plan.about)
        if "verdict" not in about:
            verdict, reasons = decide(_reasons_of_outdated(about["overdue"], about["in_breach"]))
            counts = Counter(reason.verdict for reason in reasons)
            about |= {"verdict": verdict, "verdict_reasons": reasons, "verdict_reason_counts": counts}
        return cls.model_validate(vars(plan) | about)


def _reasons_of_outdated(overdue: int, in_breach: int) -> list[VerdictReason]:
    """What a plan from before there were verdicts showed as late still calls for action."""
    shown = {
        "breach": in_breach and f"{counted(in_breach, 'segment')} in breach",
        "test_overdue": overdue and f"{counted(overdue, 'item')} of work overdue",
    }
    found = (
        VerdictReason.of(code, f"The plan shows {what}. See its work list.") for code, what in shown.items() if what
    )
    return [*found, OUTDATED]


class Reason(BaseModel):
    code: str = Field(
        description="`suspect_overdue`, `no_plan_today`, `plan_outdated`, `records_changed`, `settings_changed`, "
        "`last_run_failed`, `table_quiet` or `archived`"
    )
    message: str


class NetworkStatus(VerdictSummary):
    """Its verdict is the latest plan's, but no better than `check_records` if that plan is stale or missing.

    It is `act_now` as soon as one of that plan's suspects becomes late.
    """

    network: str
    today: date = Field(description="In the network's time zone")
    fresh: bool
    reasons: list[Reason] = Field(description="Why the plan is not fresh")
    records_revision: int
    failing_alerts: int = Field(0, description="How many of its alerts have messages that do not arrive")
    plan: PlanSummary | None = Field(description="The latest plan")


class PlanChanges(Changes):
    plan: str
    since: str | None = Field(description="The plan compared with; null if there is none, and then everything is new")


def plan_named(connection: Connection, network: networks.StoredNetwork, plan_id: str) -> plans.PlanHeader:
    today = settings_of(network).today()
    plan = plans.latest(connection, network.number, today) if plan_id == LATEST else plans.by_id(connection, plan_id)
    if plan is None or plan.network != network.number:
        none_yet = Message("no plan yet. {api:A POST to its /plans makes one}{page:Make one on its page}")
        missing = none_yet if plan_id == LATEST else f"no plan {quoted(plan_id)}"
        raise NotStoredError(Message("The network {} has {}.", quoted(network.name), missing))
    return plan


def is_large(plan: plans.PlanHeader) -> bool:
    """Whether it has so many segments that exporting it is slow."""
    return bool(json.loads(plan.about)["segments"] > _MANY_SEGMENTS)


def status_of(connection: Connection, network: networks.StoredNetwork) -> NetworkStatus:
    now = time.time()
    today = nightly_settings_of(network).local_time(now).date()
    plan = plans.latest(connection, network.number, today)
    stale = list(staleness_of(network, plan, now))
    summary = None if plan is None else PlanSummary.of(plan)
    return NetworkStatus(
        **dict(_verdict_now(summary, stale)),
        network=network.name,
        today=today,
        fresh=not stale,
        reasons=[Reason(code=each.code, message=each.message) for each in stale],
        records_revision=network.revision,
        failing_alerts=deliveries.failing_alerts(connection, network.number),
        plan=summary,
    )


def status_if_known(connection: Connection, network: networks.StoredNetwork) -> NetworkStatus | None:
    """None if this release does not accept the network's settings, which must not hide the other networks."""
    try:
        return status_of(connection, network)
    except InputError:
        return None


def _verdict_now(plan: PlanSummary | None, stale: list[Staleness]) -> VerdictSummary:
    shown, counts = (plan.verdict_reasons, Counter(plan.verdict_reason_counts)) if plan else ([], Counter[str]())
    doubts = [
        VerdictReason.of(SUSPECT_LATE if each.code == SUSPECT_LATE else OUTDATED.code, each.with_advice)
        for each in stale
        if each.code != OUTDATED.code or OUTDATED not in shown
    ]
    counts.update(doubt.verdict for doubt in doubts)
    verdict, reasons = decide([*doubts, *shown])
    return VerdictSummary(
        verdict=worst(verdict, plan.verdict if plan else OUTDATED.verdict),
        verdict_reasons=reasons[:MOST_SUMMARY_REASONS],
        verdict_reason_counts={name: counts[name] for name in VERDICTS if counts[name]},
    )


def plan_the_night_before(connection: Connection, plan: plans.PlanHeader) -> plans.PlanHeader | None:
    """The last plan for an earlier date or, if there is none, the previous plan for the same date."""
    earlier_day = plans.latest(connection, plan.network, plan.as_of - timedelta(1))
    return _to_count_from(connection, earlier_day) or _to_count_from(connection, _previous(connection, plan))


def _previous(connection: Connection, plan: plans.PlanHeader) -> plans.PlanHeader | None:
    return next(iter(plans.page(connection, plan.network, before=plan, limit=1)), None)


def _to_count_from(connection: Connection, plan: plans.PlanHeader | None) -> plans.PlanHeader | None:
    """This plan or, if a page made it after a write, the last before it that was made at night or on request."""
    while plan and only_followed_a_write(plan):
        plan = _previous(connection, plan)
    return plan


def compared_with(
    connection: Connection, network: networks.StoredNetwork, plan: plans.PlanHeader, since: str | None
) -> plans.PlanHeader | None:
    """The plan that `since` names. By default, the last before this one that was made at night or on request."""
    if since == LAST_NIGHT:
        return plan_the_night_before(connection, plan)
    if since and (queued_at := time_in(since)) and queued_at < time.time() and not plans.by_id(connection, since):
        # That automatic plan has been removed. Counting from an earlier plan lists some changes again.
        its_date = nightly_settings_of(network).local_time(queued_at).date()
        return plans.last_made_before(connection, network.number, queued_at, its_date)
    if since:
        return plan_named(connection, network, since)
    return _to_count_from(connection, _previous(connection, plan))


def changes_of(
    connection: Connection, network: networks.StoredNetwork, plan_id: str, since: str | None = None
) -> PlanChanges:
    plan = plan_named(connection, network, plan_id)
    before = compared_with(connection, network, plan, since)
    changes = stored_changes(connection, before, plan)
    return PlanChanges(
        **dict(salted_changes(changes, network.work_id_salt)), plan=plan.id, since=before.id if before else None
    )
