"""The limit on each caller's rate of requests. Each process counts its own requests, in memory."""

import math
import time

from fastapi import HTTPException

from scenarios.plan.naming import counted
from service.access.grants import Grant
from service.access_settings import AccessSettings


class RequestRates:
    """A token bucket for each key and each calendar feed. It holds a minute's requests, and refills steadily."""

    def __init__(self, settings: AccessSettings) -> None:
        self._most = settings.max_requests_per_minute
        self._limits_open_service = "max_requests_per_minute" in settings.model_fields_set
        self._buckets: dict[Grant, tuple[float, float]] = {}  # the requests left, and when they were counted

    def count(self, grant: Grant) -> None:
        """Count one request, or raise a 429. A refused request is not counted."""
        if not self._most or (grant.is_open and not self._limits_open_service):
            return
        now, per_second = time.monotonic(), self._most / 60
        left, counted_at = self._buckets.get(grant, (self._most, now))
        left = min(self._most, left + (now - counted_at) * per_second)
        if left < 1:
            seconds = math.ceil((1 - left) / per_second)
            raise HTTPException(
                429,
                f"You have sent more than {counted(self._most, 'request')} a minute "
                "(RAILCADENCE_MAX_REQUESTS_PER_MINUTE). "
                f"Wait {seconds} s, and send fewer: one request can carry many rows or cases.",
                {"Retry-After": str(seconds)},
            )
        self._buckets[grant] = left - 1, now
