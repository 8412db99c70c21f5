"""The worker and the scheduler as threads of the serving process, joined by Celery's in-memory broker."""

import logging
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from scenarios.core.declarations import Simulation
from store import shards
from store.database import Database, DatabaseUnavailableError
from workers.celery_app import WAKE_TASK, create_celery
from workers.nightly import start_nightly_plans
from workers.runner import ShardRunner
from workers.sweeper import Sweeper

log = logging.getLogger(__name__)

_SWEEP_SECONDS = 1.0
_START_SECONDS = 60


class EmbeddedWorkers:
    def __init__(
        self, database: Database, simulations: Mapping[str, Simulation[Any, Any]], *, count: int, lease_seconds: float
    ) -> None:
        self._database, self._count = database, count
        self._runner = ShardRunner(database, simulations, lease_seconds, on_new_shards=self.wake)
        self._sweeper = Sweeper(database, lease_seconds)
        self._celery = create_celery(self._runner.drain)
        self._worker: Any = None
        self._scheduler = threading.Thread(target=self._schedule, name="scheduler", daemon=True)

    def start(self) -> None:
        if self._count == 0:
            return
        self._sweeper.free_all()
        self._celery.set_default()  # or the pool's threads receive tasks and never run them
        ready = threading.Event()
        self._worker = self._celery.WorkController(
            pool="threads",
            concurrency=self._count,
            without_heartbeat=True,
            without_mingle=True,
            without_gossip=True,
            ready_callback=lambda consumer: ready.set(),
        )
        threading.Thread(target=self._worker.start, name="celery", daemon=True).start()
        if not ready.wait(_START_SECONDS):
            raise RuntimeError("the Celery worker did not start")
        self.wake()  # the broker's queue died with the last process
        self._scheduler.start()

    def stop_claiming(self) -> None:
        """Running blocks hand their shards back at their next checkpoint."""
        self._runner.stopping.set()

    def stop(self) -> None:
        self.stop_claiming()
        if self._worker is not None:
            self._scheduler.join()
            self._worker.stop()

    def wake(self) -> None:
        """Sends a message for each idle worker that has a shard to take. The next sweep makes up for a miss."""
        if self._worker is None or self._runner.stopping.is_set():
            return
        try:
            with self._database.read() as connection:
                idle = self._count - shards.count(connection, shards.LEASED, up_to=self._count)
                wanted = shards.count(connection, shards.WAITING, up_to=idle)
        except DatabaseUnavailableError:
            return
        for _ in range(wanted):
            self._celery.tasks[WAKE_TASK].delay()

    def _schedule(self) -> None:
        while not self._runner.stopping.wait(_SWEEP_SECONDS):
            try:
                self._sweeper.sweep()
                with suppress(DatabaseUnavailableError):  # the sweeper has logged it
                    start_nightly_plans(self._database, time.time())
                self.wake()
            except Exception:
                log.exception("A sweep failed; the next will try again")
