"""A short-lived cache of the access keys. Querying them for every request would halve the rate of calculations."""

import asyncio
import logging
import math
import time

from anyio import CapacityLimiter, to_thread

from service.access.grants import Grant
from service.access.tokens import FRESH_SECONDS
from store import keys
from store.database import Database, DatabaseUnavailableError

_log = logging.getLogger(__name__)

Grants = dict[str, Grant | None]  # by each key's digest, with None for a revoked key


class KeyCache:
    """The cache, for use on one event loop.

    Only one query runs at a time, and all waiting requests share its result.
    """

    def __init__(self, database: Database) -> None:
        self._database, self._thread = database, CapacityLimiter(1)
        self._grants: Grants | None = None
        self._read_at = self._failed_at = -math.inf
        self._reading: asyncio.Future[None] | None = None
        self._read()  # fill the cache now, in case the database goes down before the first request

    def if_fresh(self) -> Grants | None:
        """The cached grants, or None if they are too old to use."""
        return self._grants if self._read_at >= time.monotonic() - FRESH_SECONDS else None

    async def grants(self, *, age: float = FRESH_SECONDS, even_if_stale: bool = False) -> Grants:
        """Return the grants as they were at most `age` seconds ago.

        If the database is down, this raises DatabaseUnavailableError. With `even_if_stale` it returns the grants that
        were last read instead.
        """
        asked_at = time.monotonic()
        if even_if_stale and self._grants is not None and self._failed_at > self._read_at:
            if self._failed_at < asked_at - FRESH_SECONDS:
                self._next_read()
            return self._grants
        while self._read_at < asked_at - age and self._failed_at < asked_at:
            await asyncio.shield(self._next_read())
        if self._grants is None or (self._read_at < asked_at - age and not even_if_stale):
            # The cause is left out: it may name hosts and users, and the caller has not been identified.
            raise DatabaseUnavailableError("the keys cannot be read")
        return self._grants

    def _next_read(self) -> asyncio.Future[None]:
        if self._reading is None or self._reading.done():
            self._reading = asyncio.ensure_future(to_thread.run_sync(self._read, limiter=self._thread))
        return self._reading

    def _read(self) -> None:
        started_at = time.monotonic()
        try:
            with self._database.read() as connection:
                known = keys.every(connection)
        except DatabaseUnavailableError as error:
            if self._failed_at <= self._read_at:
                _log.warning("Cannot read the keys: %s", error)
            self._failed_at = time.monotonic()
        else:
            self._grants = {key.digest: Grant.of(key) if key.revoked_at is None else None for key in known}
            self._read_at = started_at
