"""A process's share of running jobs, on threads: all of it in `serve` alone, and one part each when scaled out."""

import logging
import threading
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scenarios.core.declarations import Simulation
from store import shards
from store.database import Database, DatabaseUnavailableError
from workers.celery_app import create_celery
from workers.consuming import CeleryWorker
from workers.runner import Prepare, ShardRunner
from workers.scheduler import Scheduler
from workers.sweeper import Sweeper
from workers.waking import Waker

log = logging.getLogger(__name__)

MOST_UNREAD_MESSAGES = 64  # in Redis, whose workers nobody counts: so many more can be woken each second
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
        prepare: Prepare = lambda simulation, checkpoint: None,
    ) -> None:
        """`count` shards run at once. With no Redis, only this process's workers can be woken."""
        self._database, self._count, self._shared = database, count, redis_url is not None
        self._stopping = threading.Event()
        alone = not self._shared and isinstance(database.target, Path)
        self._runner = ShardRunner(database, simulations, lease_seconds, self.wake, self._stopping, prepare, alone)
        self._sweeper = Sweeper(database, lease_seconds)
        celery = create_celery(self._runner.drain, redis_url)
        self._waker = Waker(database, celery, self._most_idle, self._stopping)
        self._worker = CeleryWorker(celery, count, self._stopping) if count else None
        scheduler = Scheduler(database, self._sweeper, self.wake, keep_jobs_days)
        self._threads = [self._waker.thread] if count or self._shared else []
        if schedules:
            self._threads.append(
                threading.Thread(target=scheduler.run, args=[self._stopping], name="scheduler", daemon=True)
            )

    def start(self) -> None:
        if self._worker:
            if self._runner.alone:
                self._free_all()
            self._worker.start()
        for thread in self._threads:
            thread.start()
        self.wake()  # messages may have died with the last process

    def stop_claiming(self) -> None:
        """Running blocks hand their shards back at their next checkpoint."""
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
        """Has a message sent for each idle worker that has a shard to take."""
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
            log.warning("Cannot free the last process's leases, so they must run out: %s", error)
