"""Why a network's latest plan no longer holds. The status, automatic plans and alerts all go by this."""

import json
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

from models.planning.verdict import Verdict
from scenarios.core.faults import InputError, parse
from scenarios.plan.settings import PlanSettings
from scenarios.plan.verdict_schema import OUTDATED
from store.networks import StoredNetwork
from store.plans import PlanHeader
from workers.alerts.raising import RUN_FAILED
from workers.network_jobs.plan import is_outdated
from workers.stored_settings import parse_settings, settings_of

ARCHIVED, SUSPECT_LATE, TABLE_QUIET = "archived", "suspect_overdue", "table_quiet"

_DAY_SECONDS = 86_400


class Staleness(NamedTuple):
    code: str
    message: str
    table: str | None = None

    @property
    def verdict(self) -> Verdict:
        return "act_now" if self.code == SUSPECT_LATE else OUTDATED.verdict

    @property
    def with_advice(self) -> str:
        advice = {
            ARCHIVED: "An administrator can bring it back.",
            SUSPECT_LATE: "Verify it, or protect it as a defect. A new plan will name it.",
            TABLE_QUIET: "Import its latest rows, or allow more days in the setting max_quiet_days.",
        }
        return f"{self.message} {advice.get(self.code, 'Make a new plan.')}"


def passed_limit(plan: PlanHeader | None, now: float) -> float | None:
    """The time at which one of the plan's suspects became late, if one has since the plan was made."""
    until = json.loads(plan.about).get("holds_until") if plan else None
    return limit if until and (limit := datetime.fromisoformat(until).timestamp()) < now else None


def staleness_of(network: StoredNetwork, plan: PlanHeader | None, now: float) -> Iterator[Staleness]:
    """Nothing, if the plan is fresh. Raises InputError if this release does not accept the network's settings."""
    settings = settings_of(network)
    today = settings.local_time(now).date()
    if network.archived_at is not None:
        yield Staleness(ARCHIVED, "The network is archived, so nothing is known about its track today.")
        return  # the other causes would advise a new plan, which it cannot have
    if limit := passed_limit(plan, now):
        when = f"{settings.local_time(limit):%Y-%m-%d %H:%M %Z}"
        yield Staleness(SUSPECT_LATE, f"A suspect had to be verified by {when}, and the plan shows it still open.")
    if plan is None or plan.as_of < today:
        latest = f" The latest is for {plan.as_of}." if plan else ""
        yield Staleness("no_plan_today", f"There is no plan for {today}.{latest}")
    if plan:
        yield from changes_since(plan, network)
    if network.last_run_error:
        yield Staleness(RUN_FAILED, f"The last run failed: {network.last_run_error}")
    for table, most_days in settings.max_quiet_days.items():
        quiet_days = (now - json.loads(network.rows_changed_at).get(table, network.created_at)) / _DAY_SECONDS
        if quiet_days > most_days:
            allowed = f"{most_days} {'is' if most_days == 1 else 'are'} allowed"
            message = f"The {table} table has had no new rows for {quiet_days:.1f} days; {allowed}."
            yield Staleness(TABLE_QUIET, message, table)


def changes_since(plan: PlanHeader, network: StoredNetwork) -> Iterator[Staleness]:
    """What has changed, of all that a plan was made from."""
    if is_outdated(plan):
        yield Staleness(OUTDATED.code, "Another release made the plan, and this one may give other results.")
    if plan.records_revision != network.revision:
        yield Staleness("records_changed", "The records have changed since the plan was made.")
    if not _was_made_with(plan.settings, network.settings):
        yield Staleness("settings_changed", "The settings have changed since the plan was made.")


@lru_cache(maxsize=1024)  # the scheduler asks each second for each network
def _was_made_with(plan_settings: str, network_settings: str) -> bool:
    return has_settings(plan_settings, parse_settings(network_settings).of_the_plan())


def has_settings(stored_json: str, settings: PlanSettings) -> bool:
    """Whether stored settings are the same as these. One that was added since then counts as having its default."""
    stored, wanted = json.loads(stored_json), settings.model_dump(mode="json")
    try:
        return bool(stored == wanted or parse(PlanSettings, stored).model_dump(mode="json") == wanted)
    except InputError:
        return False
