"""Sending wake-ups, from a thread of its own so that no request ever waits for the broker."""

import logging
import threading
from collections.abc import Callable
from typing import Any

from celery import Celery

from store import shards
from store.database import Database, DatabaseUnavailableError
from workers.celery_app import WAKE_TASK

log = logging.getLogger(__name__)

# By default a frozen Redis holds a publisher for over 25 seconds.
_IMPATIENT = {"max_retries": 0, "socket_connect_timeout": 0.4, "socket_timeout": 0.4}


class Waker:
    def __init__(self, database: Database, app: Celery, most_idle: Callable[[], int], stopping: threading.Event):
        """`most_idle` bounds how many workers could take a shard just now."""
        self._database, self._app, self._most_idle, self._stopping = database, app, most_idle, stopping
        self._asked = threading.Event()
        self._broker_failed = False
        self.thread = threading.Thread(target=self._serve, name="waker", daemon=True)

    def wake(self) -> None:
        """Returns at once. The next sweep makes up for a miss."""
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
        """Only an idle worker takes a message, so those still unread stand for the next workers to be free."""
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
        return self._app.connection_for_write(transport_options=_IMPATIENT)

    def _unread(self, broker: Any) -> int:
        return int(broker.default_channel.queue_declare(self._app.conf.task_default_queue).message_count)
