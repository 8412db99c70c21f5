"""The last day after a test that is not a certain breach, worked out once for all the track that shares its tonnage."""

from functools import partial

from models.days import LAST_DAY
from models.rules.search import LastTest, SearchRequirement
from models.track.traffic import Odometer, StretchTraffic


class LawfulDays(dict[int, int]):
    """By the day of the test, taking nothing to be known of earlier tests. It is LAST_DAY if there is no limit."""

    def __init__(self, rule: SearchRequirement, tonnage: Odometer | StretchTraffic | None) -> None:
        self._rule, self._tonnage = rule, tonnage

    def __missing__(self, day: int) -> int:
        last = LastTest(day, partial(self._tonnage.last_day_within, day) if self._tonnage else None)
        self[day] = lawful = self._rule.last_day_before_certain_breach(last) or LAST_DAY
        return lawful
