"""The Celery app. It has one task, whose message names no shard."""

import uuid
from collections.abc import Callable

from celery import Celery

WAKE_TASK = "railcadence.wake"
_BROKER = "memory://localhost/"  # nothing connects to the host, but kombu warns if there is none


def create_celery(on_wake: Callable[[], None]) -> Celery:
    app = Celery("railcadence", fixups=[], set_as_current=False)
    app.conf.update(
        # Not broker_url, which another program's CELERY_BROKER_URL would override.
        broker_read_url=_BROKER,
        broker_write_url=_BROKER,
        broker_transport_options={"polling_interval": 0.02},
        # All of a process's memory:// connections share their queues.
        task_default_queue=f"railcadence-{uuid.uuid4()}",
        task_ignore_result=True,
        # Acknowledge early. Redelivery is the sweeper's work, and it goes by SQL.
        task_acks_late=False,
        task_publish_retry=False,
        # With any prefetch limit, the blocking loop takes seconds to notice a free slot.
        worker_prefetch_multiplier=0,
        worker_enable_remote_control=False,
    )

    @app.task(name=WAKE_TASK, shared=False, lazy=False)
    def wake() -> None:
        on_wake()

    return app
