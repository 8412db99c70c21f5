"""The threads with which one process runs jobs: the Celery worker, the waker, the scheduler and the alerts' courier.

A standalone `serve` runs all four. In a scaled-out service, each process runs only the ones for its role.
"""

import logging
import threading
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scenarios.core.declarations import Simulation
from store import shards
from store.database import Database, DatabaseUnavailableError
from workers.alerts.courier import Courier
from workers.alerts.settings import AlertSettings
from workers.celery_app import create_celery
from workers.celery_worker import CeleryWorker
from workers.runner import Prepare, ShardRunner
from workers.scheduler import Scheduler
from workers.sweeper import Sweeper
from workers.waker import Waker

log = logging.getLogger(__name__)

# With Redis the number of idle workers is unknown, so up to this many are woken at each one-second sweep.
MOST_UNREAD_MESSAGES = 64
_HAND_BACK_SECONDS = 15


class EmbeddedWorkers:
    def __init__(
        self,
        database: Database,
        simulations: Mapping[str, Simulation[Any, Any]],
        *,
        count: int,
        lease_seconds: float,
        schedules: bool = True,
        redis_url: str | None = None,
        keep_jobs_days: float | None = None,
        keep_nightly_plans_days: float | None = None,
        replan_after_writes: bool = False,
        alerting: AlertSettings | None = None,
        prepare: Prepare = lambda simulation, checkpoint: None,
    ) -> None:
        """`count` is how many shards may run at once. Without Redis, only this process's workers can be woken."""
        self._database, self._count, self._shared = database, count, redis_url is not None
        self._stopping = threading.Event()
        alone = not self._shared and isinstance(database.target, Path)
        self._runner = ShardRunner(database, simulations, lease_seconds, self.wake, self._stopping, prepare, alone)
        self._sweeper = Sweeper(database, lease_seconds)
        celery = create_celery(self._runner.drain, redis_url)
        self._waker = Waker(database, celery, self._most_idle, self._stopping)
        self._worker = CeleryWorker(celery, count, self._stopping) if count else None
        kept_days = keep_jobs_days, keep_nightly_plans_days, alerting.keep_deliveries_days if alerting else None
        expect_a_plan = self._runner.network_jobs.get_ready if count else None
        scheduler = Scheduler(database, self._sweeper, self.wake, *kept_days, replan_after_writes, expect_a_plan)
        self._threads = [self._waker.thread] if count or self._shared else []
        if schedules:
            self._threads.append(
                threading.Thread(target=scheduler.run, args=[self._stopping], name="scheduler", daemon=True)
            )
        if alerting and (count or schedules):  # a scheduler sends too, so that it can say when no worker is left
            courier = Courier(database, alerting)
            self._threads.append(
                threading.Thread(target=courier.run, args=[self._stopping], name="courier", daemon=True)
            )

    def start(self) -> None:
        if self._worker:
            if self._runner.alone:
                self._free_all()
            self._worker.start()
        for thread in self._threads:
            thread.start()
        self.wake()  # the previous process's messages may have been lost with it

    def stop_claiming(self) -> None:
        """Take no more shards. Each running shard is returned to the queue at its next checkpoint."""
        self._stopping.set()

    def stop(self) -> None:
        self.stop_claiming()
        self.wake()  # ends the waker's wait
        deadline = time.monotonic() + _HAND_BACK_SECONDS
        while self._runner.running and time.monotonic() < deadline:
            time.sleep(0.02)
        if self._worker:
            self._worker.stop()
        for thread in self._threads:
            thread.join(max(deadline - time.monotonic(), 0))

    def wake(self) -> None:
        """Ask for a wake-up message to be sent to each idle worker for which a shard is waiting."""
        self._waker.wake()

    def is_alive(self) -> bool:
        return all(thread.is_alive() for thread in self._threads) and (
            self._worker is None or self._worker.thread.is_alive()
        )

    def broker_answers(self) -> bool:
        return not self._shared or self._waker.broker_answers()

    def database_answers(self) -> bool:
        try:
            with self._database.read() as connection:
                shards.any_expired(connection)
        except DatabaseUnavailableError:
            return False
        return True

    def _most_idle(self) -> int:
        return MOST_UNREAD_MESSAGES if self._shared else max(self._count - len(self._runner.running), 0)

    def _free_all(self) -> None:
        try:
            self._sweeper.free_all()
        except DatabaseUnavailableError as error:
            log.warning("Cannot free the previous process's leases, so they will be left to expire: %s", error)
