"""Automatic plans: a network plans itself again when its latest plan no longer holds.

Nothing has to ask for one. The cause is read from what is committed, so a crash after a write cannot lose it.
"""

import hashlib
import logging
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple, Self

from scenarios.core.faults import InputError
from scenarios.plan.verdict_schema import OUTDATED
from store import alerts, awaited_plans, jobs, networks, plans
from store.awaited_plans import AwaitedPlan
from store.database import Connection, Database
from workers.network_jobs import plan
from workers.network_runs import is_under_way, queue_network_job
from workers.staleness import TABLE_QUIET, changes_since, passed_limit, staleness_of
from workers.stored_settings import nightly_settings_of, settings_of
from workers.submission import REPLANNER

log = logging.getLogger(__name__)

QUIET_SECONDS = 0.5  # a burst of writes is over once there has been none for so long
MOST_GATHERING_SECONDS = 10
FIRST_RETRY_SECONDS = 60

_LONGEST_RETRY_SECONDS = 6 * 3600
# No plan mends a quiet table, and `workers.nightly` replaces the plan of another release.
_NOT_CAUSES = (TABLE_QUIET, OUTDATED.code)


class _Known(NamedTuple):
    """What is stored about every network. Reading it for each in turn would keep an idle service busy."""

    alerts_of: Mapping[int, Sequence[alerts.StoredAlert]]
    awaited: Mapping[int, AwaitedPlan]
    latest: plans.LatestPlans

    @classmethod
    def read(cls, connection: Connection) -> Self:
        return cls(alerts.by_network(connection), awaited_plans.by_network(connection), plans.LatestPlans(connection))


class Replanner:
    """Several may safely run at once. Without `after_writes`, only alerts and suspects call for a plan."""

    def __init__(self, database: Database, *, after_writes: bool) -> None:
        self._database, self._after_writes = database, after_writes
        self._suspects_changed: dict[int, tuple[int, int]] = {}  # by network: its revision, and its suspects' last
        self._seen: list[networks.StoredNetwork] = []
        self.is_gathering = False

    def has_news(self) -> bool:
        """Whether a network has changed, or waits for a burst to end. It is far quicker than `start_plans`."""
        with self._database.read() as connection:
            return self.is_gathering or networks.every(connection) != self._seen

    def start_plans(self, now: float) -> None:
        with self._database.read() as connection:
            known, behind = _Known.read(connection), []
            self._seen, self.is_gathering = networks.every(connection), False
            for network in self._seen:
                with suppress(InputError):  # `workers.nightly` reports settings that are no longer accepted
                    before, after = self._step(connection, network, known, now)
                    self.is_gathering |= after is not None and not after.attempts
                    if before != after:
                        settings_of(network)  # the first call can be slow, so make it outside the write transaction
                        behind.append(network.name)
        for name in behind:
            with self._database.write() as connection:
                if current := networks.by_name(connection, name):
                    self._advance(connection, current, now)

    def _advance(self, connection: Connection, network: networks.StoredNetwork, now: float) -> None:
        before, after = self._step(connection, network, _Known.read(connection), now)
        awaited_plans.note(connection, network.number, after)
        if before and after and after.queued_at != before.queued_at:
            jobs.remove_ended(connection, network.name, REPLANNER.key_name)
            request = plan.PlanRequest.model_construct(as_of=nightly_settings_of(network).local_time(now).date())
            job = queue_network_job(connection, plan.JOB, network, request, submitter=REPLANNER)
            log.info("Queued an automatic plan", extra={"job_id": job.id, "network": network.name})

    def _step(
        self, connection: Connection, network: networks.StoredNetwork, known: _Known, now: float
    ) -> tuple[AwaitedPlan | None, AwaitedPlan | None]:
        """The network's wait as it is stored, and as it should be now. A new `queued_at` calls for a job."""
        before = known.awaited.get(network.number)
        cause = self._cause(connection, network, known, now)
        if cause is None:
            return before, None
        if before is None:
            return None, AwaitedPlan(cause, since=now, changed_at=now, attempts=0, queued_at=None)
        after = before if cause == before.cause else before._replace(cause=cause, changed_at=now, attempts=0)
        if _is_time(after, now) and not is_under_way(connection, plan.JOB, network):
            after = after._replace(attempts=after.attempts + 1, queued_at=now)
        return before, after

    def _cause(self, connection: Connection, network: networks.StoredNetwork, known: _Known, now: float) -> str | None:
        """A digest of what a new plan would be made from, or None if the network needs none."""
        if network.archived_at is not None:
            return None
        today = nightly_settings_of(network).local_time(now).date()
        latest, its_alerts = known.latest.of(network.number, today), known.alerts_of.get(network.number, ())
        limit = passed_limit(latest, now)
        untold = [alert.id for alert in its_alerts if latest is None or alert.plan_id != latest.id]
        keeps_fresh = bool(its_alerts)
        if (
            limit
            or untold
            or (self._after_writes and is_behind_its_writes(network, latest, today))
            or (keeps_fresh and any(each.code not in _NOT_CAUSES for each in staleness_of(network, latest, now)))
            or self._has_other_suspects(connection, network, latest.records_revision if latest else 0)
        ):
            return hashlib.sha256(repr((network.revision, network.settings, today, limit, untold)).encode()).hexdigest()
        return None

    def _has_other_suspects(self, connection: Connection, network: networks.StoredNetwork, planned: int) -> bool:
        """Whether a suspect was added, verified, corrected or voided after the revision that was planned."""
        if planned == network.revision:
            return False
        seen, last = self._suspects_changed.get(network.number, (0, 0))
        if seen != network.revision:
            last = awaited_plans.last_revision_of(connection, network.number, "suspects")
            self._suspects_changed[network.number] = network.revision, last
        return last > planned


def is_behind_its_writes(network: networks.StoredNetwork, latest: plans.PlanHeader | None, today: date) -> bool:
    """Whether the records or settings have changed under a plan for today or yesterday.

    A caller who plans only past dates reads them as `latest`, and a plan for today would displace those.
    """
    if latest is None or latest.as_of < today - timedelta(1) or network.archived_at is not None:
        return False
    return any(each.code not in _NOT_CAUSES for each in changes_since(latest, network))


def _is_time(awaited: AwaitedPlan, now: float) -> bool:
    """Times are compared by their distance, so that a clock which is set back does not stop the plans."""
    waited = abs(now - (awaited.queued_at or awaited.since))
    if awaited.attempts:  # the plan failed or was cancelled, and nothing has changed since
        return waited >= min(FIRST_RETRY_SECONDS * 4.0 ** (awaited.attempts - 1), _LONGEST_RETRY_SECONDS)
    return abs(now - awaited.changed_at) >= QUIET_SECONDS or waited >= MOST_GATHERING_SECONDS
