"""Renewing a shard's lease while the shard runs, and noticing if the lease is lost."""

import threading
import time
from types import TracebackType
from typing import Self

from store import shards
from store.database import Database, DatabaseUnavailableError

_WATCH_SECONDS = 0.25  # a cancelled job frees its workers within this time, plus the time to the next checkpoint


class AbandonedError(Exception):
    """Raised at a checkpoint when this worker has lost the shard's lease, or is shutting down."""


class LeaseKeeper:
    """Renews a lease from a separate thread, because a running kernel cannot pause to do it."""

    def __init__(self, database: Database, lease: shards.Lease, lease_seconds: float, stopping: threading.Event):
        self._database, self._lease, self._lease_seconds = database, lease, lease_seconds
        self._stopping = stopping
        self._lost, self._finished = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._keep, name="lease", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._finished.set()
        self._thread.join()

    def checkpoint(self) -> None:
        if self._lost.is_set() or self._stopping.is_set():
            raise AbandonedError

    def _keep(self) -> None:
        renew_every, renewed = self._lease_seconds / 3, time.monotonic()
        while not self._finished.wait(min(_WATCH_SECONDS, renew_every)):
            try:
                if time.monotonic() - renewed < renew_every:
                    with self._database.read() as connection:
                        held = shards.is_held(connection, self._lease)
                else:
                    with self._database.write_concurrently() as connection:
                        held = shards.renew(connection, self._lease, self._lease_seconds)
                    renewed = time.monotonic()
            except DatabaseUnavailableError:
                continue  # keep working: the lease is checked again before the result is stored
            if not held:
                self._lost.set()
                return
