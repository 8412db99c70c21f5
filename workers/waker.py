"""Sending wake-up messages to workers. A separate thread does it, so that no request waits for the broker."""

import logging
import threading
from collections.abc import Callable
from typing import Any

from celery import Celery

from store import shards
from store.database import Database, DatabaseUnavailableError
from workers.celery_app import WAKE_TASK

log = logging.getLogger(__name__)

# With the default options, publishing to a Redis that hangs blocks for over 25 seconds.
_SHORT_TIMEOUTS = {"max_retries": 0, "socket_connect_timeout": 0.4, "socket_timeout": 0.4}


class Waker:
    def __init__(self, database: Database, app: Celery, most_idle: Callable[[], int], stopping: threading.Event):
        """`most_idle` returns an upper bound on the number of workers that could take a shard now."""
        self._database, self._app, self._most_idle, self._stopping = database, app, most_idle, stopping
        self._asked = threading.Event()
        self._broker_failed = False
        self.thread = threading.Thread(target=self._serve, name="waker", daemon=True)

    def wake(self) -> None:
        """Ask for messages to be sent, and return at once. If they are lost, the scheduler asks again in a second."""
        self._asked.set()

    def broker_answers(self) -> bool:
        try:
            with self._connect() as broker:
                self._unread(broker)
        except Exception:  # kombu, redis-py and sockets each have errors of their own
            return False
        return True

    def _serve(self) -> None:
        while self._asked.wait() and not self._stopping.is_set():
            self._asked.clear()
            try:
                with self._database.read() as connection:
                    wanted = shards.count(connection, shards.WAITING, up_to=self._most_idle())
            except DatabaseUnavailableError:
                continue
            if wanted:
                self._top_up(wanted)

    def _top_up(self, wanted: int) -> None:
        """Send messages until `wanted` are unread.

        Only idle workers take messages, so each unread one will wake a worker.
        """
        try:
            with self._connect() as broker:
                for _ in range(wanted - self._unread(broker)):
                    self._app.tasks[WAKE_TASK].apply_async(producer=self._app.amqp.Producer(broker, auto_declare=False))
        except Exception as error:
            if not self._broker_failed:
                log.warning("Cannot reach the broker; jobs are stored, and will run when it is back: %s", error)
            self._broker_failed = True
        else:
            self._broker_failed = False

    def _connect(self) -> Any:
        return self._app.connection_for_write(transport_options=_SHORT_TIMEOUTS)

    def _unread(self, broker: Any) -> int:
        return int(broker.default_channel.queue_declare(self._app.conf.task_default_queue).message_count)
