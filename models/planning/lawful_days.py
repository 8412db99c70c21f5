"""The last day after a test that is not a certain breach, worked out once for all the track that shares its tonnage."""

import math
from collections.abc import Sequence
from functools import partial

from models.days import LAST_DAY
from models.rules.search import LastTest, SearchRequirement
from models.track.traffic import Odometer, StretchTraffic


class LawfulDays(dict[int, int]):
    """By the day of the test, taking nothing to be known of earlier tests. It is LAST_DAY if there is no limit."""

    def __init__(self, rule: SearchRequirement, tonnage: Odometer | StretchTraffic | None) -> None:
        self._rule, self._tonnage = rule, tonnage
        self._safe_days = -math.inf
        if safe := rule.safe_interval:
            self._safe_days = min(safe.days, tonnage.fewest_days_for(safe.mgt)) if tonnage else safe.days

    def exceeded(self, starts: Sequence[int], ends: Sequence[int]) -> list[int]:
        """The positions of those of these intervals that ended too late."""
        safe_days = self._safe_days
        return [at for at, start in enumerate(starts) if ends[at] - start >= safe_days and ends[at] > self[start]]

    def __missing__(self, day: int) -> int:
        last = LastTest(day, partial(self._tonnage.last_day_within, day) if self._tonnage else None)
        self[day] = lawful = self._rule.last_day_before_certain_breach(last) or LAST_DAY
        return lawful
