"""The scheduler's loop.

Each second it frees expired leases, queues nightly and automatic plans, wakes workers, raises the alerts that time
brings, and removes old jobs, plans and deliveries. In between it glances at the networks, so that a plan soon follows a
write.
Every step writes only if its condition still holds, so several schedulers may safely run at once.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import cycle

from store import deliveries, retention
from store.database import Database, DatabaseUnavailableError
from workers.nightly import start_nightly_plans
from workers.replanning import Replanner
from workers.sweeper import Sweeper
from workers.timed_alerts import raise_timed_alerts

log = logging.getLogger(__name__)

_GLANCE_SECONDS, _GLANCES_IN_A_TURN = 0.2, 5
_SECONDS_IN_A_DAY = 86_400


@contextmanager
def _surviving_failure() -> Iterator[None]:
    """Log a step's failure and go on, since the loop must outlive it."""
    try:
        with suppress(DatabaseUnavailableError):  # the sweeper logs an outage
            yield
    except Exception:
        log.exception("A step of the scheduler failed. It will be tried again within a second")


@dataclass(frozen=True)
class Scheduler:
    database: Database
    sweeper: Sweeper
    wake: Callable[[], None]
    keep_jobs_days: float | None = None
    keep_nightly_plans_days: float | None = None
    keep_deliveries_days: float | None = None
    replan_after_writes: bool = False
    expect_a_plan: Callable[[], None] | None = None  # for workers in this process, while a burst of writes is gathered

    def run(self, stopping: threading.Event) -> None:
        for step in cycle([*[self.glance] * (_GLANCES_IN_A_TURN - 1), self.turn]):
            if stopping.wait(_GLANCE_SECONDS):
                return
            step()

    def glance(self) -> None:
        """Queue the automatic plans that are due."""
        with _surviving_failure():
            if self._replanner.has_news():
                self._replan()
                self.wake()

    def turn(self) -> None:
        steps: tuple[Callable[[], None], ...] = (
            self.sweeper.sweep,
            lambda: start_nightly_plans(self.database, time.time()),
            self._replan,
            self.wake,
            lambda: raise_timed_alerts(self.database, time.time()),
            self._remove_old_jobs,
            self._thin_plans,
            self._remove_unlisted_plan,
            self._remove_old_deliveries,
        )
        for step in steps:
            with _surviving_failure():
                step()

    def _replan(self) -> None:
        self._replanner.start_plans(time.time())
        if self._replanner.is_gathering and self.expect_a_plan:
            self.expect_a_plan()

    @cached_property
    def _replanner(self) -> Replanner:
        return Replanner(self.database, after_writes=self.replan_after_writes)

    def _remove_unlisted_plan(self) -> None:
        with self.database.read() as connection:
            now = time.time()
            plan_id = retention.replaced_plan(connection, now) or retention.spare_past_plan(connection, now)
        if plan_id:
            with self.database.write() as connection:
                retention.remove_plan(connection, plan_id)

    def _remove_old_deliveries(self) -> None:
        if self.keep_deliveries_days is None:
            return
        keep_seconds = self.keep_deliveries_days * _SECONDS_IN_A_DAY
        with self.database.read() as connection:
            if not deliveries.any_old(connection, keep_seconds):
                return
        with self.database.write() as connection:
            deliveries.remove_some_old(connection, keep_seconds)

    def _remove_old_jobs(self) -> None:
        if self.keep_jobs_days is None:
            return
        keep_seconds = self.keep_jobs_days * _SECONDS_IN_A_DAY
        with self.database.read() as connection:
            if not retention.any_old_jobs(connection, keep_seconds):
                return
        with self.database.write() as connection:
            removed = retention.remove_some_old_jobs(connection, keep_seconds)
        if removed:
            log.info("Removed %d jobs that ended over %g days ago", removed, self.keep_jobs_days)

    def _thin_plans(self) -> None:
        """Remove at most one plan, since a large one takes a while and other writers wait."""
        if self.keep_nightly_plans_days is None:
            return
        keep_seconds = self.keep_nightly_plans_days * _SECONDS_IN_A_DAY
        with self.database.read() as connection:
            if retention.spare_plan(connection, keep_seconds) is None:
                return
        with self.database.write() as connection:
            if plan_id := retention.spare_plan(connection, keep_seconds):
                retention.remove_plan(connection, plan_id)
        if plan_id:
            log.info("Removed the nightly plan %s, which was over %g days old", plan_id, self.keep_nightly_plans_days)
