"""The Celery app. Its one task takes no arguments, and only wakes a worker to look for shards."""

import ssl
import uuid
from collections.abc import Callable

from celery import Celery

WAKE_TASK = "railcadence.wake"
REDIS_QUEUE = "railcadence"
_IN_MEMORY = "memory://localhost/"  # nothing connects to the host, but kombu warns if there is none


def create_celery(on_wake: Callable[[], None], redis_url: str | None = None) -> Celery:
    """Create the app. Without `redis_url`, messages go through memory and reach only this process."""
    app = Celery("railcadence", fixups=[], set_as_current=False)
    app.conf.update(
        # Not broker_url, which another program's CELERY_BROKER_URL would override.
        broker_read_url=redis_url or _IN_MEMORY,
        broker_write_url=redis_url or _IN_MEMORY,
        task_ignore_result=True,
        # Acknowledge early: the sweeper finds lost work in the database, so the broker need not redeliver.
        task_acks_late=False,
        task_publish_retry=False,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
    )
    if redis_url:
        app.conf.update(
            task_default_queue=REDIS_QUEUE,
            # A busy worker must leave messages to an idle one.
            worker_disable_prefetch=True,
            worker_prefetch_multiplier=1,
            broker_transport_options={"socket_connect_timeout": 2, "socket_timeout": 5},
            # Without this, kombu would not verify the server's certificate.
            broker_use_ssl=redis_url.startswith("rediss:") and {"ssl_cert_reqs": ssl.CERT_REQUIRED},
        )
    else:
        app.conf.update(
            # All memory:// connections in a process share their queues, so each app needs its own queue name.
            task_default_queue=f"railcadence-{uuid.uuid4()}",
            # With any prefetch limit, the blocking loop takes seconds to notice a free slot.
            worker_prefetch_multiplier=0,
            broker_transport_options={"polling_interval": 0.02},
        )

    @app.task(name=WAKE_TASK, shared=False, lazy=False)
    def wake() -> None:
        on_wake()

    return app
