"""A Celery worker on a thread of this process, with a pool of threads. Kernels release the GIL, so they share cores."""

import logging
import threading
from typing import Any

from celery import Celery
from celery.exceptions import WorkerShutdown
from celery.worker.consumer import Consumer

log = logging.getLogger(__name__)

_RECONNECT_SECONDS = 1
_TICK_SECONDS = 0.05
_STOP_SECONDS = 3


class CeleryWorker:
    def __init__(self, app: Celery, count: int, stopping: threading.Event) -> None:
        self._app, self._count, self._stopping = app, count, stopping
        self._controller: Any = None
        self.thread = threading.Thread(target=lambda: self._controller.start(), name="celery", daemon=True)

    def start(self) -> None:
        """Does not wait for the broker."""
        self._app.set_default()  # or the pool's threads receive tasks and never run them
        self._controller = self._app.WorkController(
            pool="threads",
            concurrency=self._count,
            consumer_cls=_steady_consumer(self._stopping),
            without_heartbeat=True,
            without_mingle=True,
            without_gossip=True,
        )
        if self._controller.use_eventloop:
            self._controller.timer.call_repeatedly(_TICK_SECONDS, self._tick)
        self.thread.start()

    def stop(self) -> None:
        """Once `stopping` is set. A frozen broker cannot hold it up."""
        if self._controller.use_eventloop:
            self.thread.join(_STOP_SECONDS)
        else:
            self._controller.stop()

    def _tick(self) -> None:
        """Turns Redis's event loop, which would otherwise take a second to notice a free slot."""
        if self._stopping.is_set():
            raise WorkerShutdown(0)


def _steady_consumer(stopping: threading.Event) -> type[Consumer]:
    class SteadyConsumer(Consumer):
        def ensure_connected(self, conn: Any) -> Any:
            """Tries each second for ever, where Celery would slow to every 30 and give up after 100."""
            warned = False
            while not stopping.is_set():
                try:
                    return conn.ensure_connection(max_retries=0, reraise_as_library_errors=False)
                except conn.connection_errors + conn.channel_errors as error:
                    if not warned:
                        log.warning("The worker cannot reach the broker, and will keep trying: %s", error)
                    warned = True
                stopping.wait(_RECONNECT_SECONDS)
            raise WorkerShutdown(0)

    return SteadyConsumer
