"""A Celery worker that runs on a thread of this process.

Its pool is made of threads. The Numba kernels release the GIL, so the threads can use several cores.
"""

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
        """Start the worker's thread, without waiting for the broker to answer."""
        self._app.set_default()  # otherwise the pool's threads receive tasks and never run them
        self._controller = self._app.WorkController(
            pool="threads",
            concurrency=self._count,
            consumer_cls=_reconnecting_consumer(self._stopping),
            without_heartbeat=True,
            without_mingle=True,
            without_gossip=True,
        )
        if self._controller.use_eventloop:
            self._controller.timer.call_repeatedly(_TICK_SECONDS, self._tick)
        self.thread.start()

    def stop(self) -> None:
        """Stop the worker. Set `stopping` first. This returns within a few seconds even if the broker hangs."""
        if self._controller.use_eventloop:
            self.thread.join(_STOP_SECONDS)
        else:
            self._controller.stop()

    def _tick(self) -> None:
        """Wake Celery's Redis event loop, which would otherwise take a second to notice a free thread."""
        if self._stopping.is_set():
            raise WorkerShutdown(0)


def _reconnecting_consumer(stopping: threading.Event) -> type[Consumer]:
    class ReconnectingConsumer(Consumer):
        def ensure_connected(self, conn: Any) -> Any:
            """Retry every second without limit.

            Celery's default slows to every 30 seconds and gives up after 100 tries.
            """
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

    return ReconnectingConsumer
