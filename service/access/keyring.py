"""The keys, kept in memory for a moment: a query for each request would halve the rate of calculations."""

import math
import time

from anyio import CapacityLimiter, Lock, to_thread

from service.access.grants import Grant
from service.access.tokens import FRESH_SECONDS
from store import keys
from store.database import Database, DatabaseUnavailableError


class Keyring:
    """For one event loop. However many requests wait, one query runs at a time."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._lock, self._thread = Lock(), CapacityLimiter(1)
        self._grants: dict[str, Grant | None] | None = None
        self._read_at = self._failed_at = -math.inf
        self._failure = ""

    async def grants(self, *, age: float = FRESH_SECONDS, even_if_stale: bool = False) -> dict[str, Grant | None]:
        """By each key's digest, with None for a revoked key, as they stood at most `age` seconds ago."""
        asked_at = time.monotonic()
        if self._grants is not None and self._read_at >= asked_at - age:
            return self._grants
        being_retried = self._failed_at > self._read_at and self._lock.locked()
        if not (even_if_stale and being_retried):
            async with self._lock:
                if self._read_at < asked_at - age and self._failed_at < asked_at - (age if even_if_stale else 0):
                    await self._read()
        if self._grants is None or (self._read_at < asked_at - age and not even_if_stale):
            raise DatabaseUnavailableError(self._failure)
        return self._grants

    async def _read(self) -> None:
        started_at = time.monotonic()
        try:
            self._grants = await to_thread.run_sync(self._query, limiter=self._thread)
            self._read_at = started_at
        except DatabaseUnavailableError as error:
            self._failed_at, self._failure = time.monotonic(), str(error)

    def _query(self) -> dict[str, Grant | None]:
        with self._database.read() as connection:
            return {key.digest: Grant.of(key) if key.revoked_at is None else None for key in keys.every(connection)}
