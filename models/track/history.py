"""Each segment's history up to a day: its tests, tonnage, defects, relays and slow orders."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from models.days import FIRST_DAY
from models.numerics import Floats
from models.rules.rule_set import RuleSet
from models.rules.search import SearchRequirement, TrackUse
from models.track.coverage import RunDay, Test
from models.track.numbering import PLAIN, Numbering
from models.track.rail_age import Rail, rails_on
from models.track.relay_index import Relay
from models.track.spans import Span
from models.track.traffic import StretchTraffic, Traffic

_day_found = attrgetter("day")


@dataclass(frozen=True)
class HistoryPolicy:
    """The choices that decide how records become a segment's history."""

    rules: RuleSet
    zone: tzinfo  # of the times in the records that name none
    coverage_fraction: float  # the share of a segment that runs must cover to count as a test of it
    least_gap_miles: float  # a shorter untested stretch is taken for a rounding of mileposts


class Defect(NamedTuple):
    """A defect as it lies on a segment."""

    day: int
    record: int  # its row in the defects table
    milepost: float
    service: bool
    failure: bool  # a service failure, which counts against the target
    relaid: int  # the day on which its rail was taken out, or LAST_DAY if it is still there
    may_be_in_new_rail: bool = False  # it was found on the day of a long relay, which is not taken to have removed it


DAY, RECORD, MILEPOST, SERVICE, RELAID = map(Defect._fields.index, ("day", "record", "milepost", "service", "relaid"))


class SlowOrder(NamedTuple):
    """A temporary speed limit, cut to a segment. It is not in force on the day when it is lifted."""

    first_day: int
    lifted_day: int  # LAST_DAY if it has not been lifted
    from_mp: float
    to_mp: float
    speed_mph: float


class AnnouncedUse(NamedTuple):
    """The class and traffic of a segment row that has yet to come into force."""

    first_day: int
    use: TrackUse


@dataclass(frozen=True)
class Period:
    """The time for which one row of the segments table was in force, with all the records on that row's mileposts."""

    row: int
    first_day: int
    last_day: int
    limits: Span
    use: TrackUse
    rule: SearchRequirement | None  # None if the class is unknown
    traffic: Traffic | None
    stretches: StretchTraffic | None
    run_days: list[RunDay]
    defects: list[Defect]
    relays: list[Relay]
    slow_orders: list[SlowOrder]
    numbering: Numbering = PLAIN  # gives the railroad's mileposts, for every position here is a true distance

    @property
    def miles(self) -> float:
        """The length of the segment in this period."""
        return self.limits[1] - self.limits[0]

    @cached_property
    def defect_table(self) -> Floats:
        """The defects as an array, with a row for each and a column for each field of `Defect`."""
        width = len(Defect._fields)
        return np.fromiter(chain.from_iterable(self.defects), float, width * len(self.defects)).reshape(-1, width)

    @cached_property
    def breaks(self) -> list[Defect]:
        """The service defects and the service failures, which are few among the defects."""
        return [each for each in self.defects if each.service or each.failure]


@dataclass(frozen=True)
class History:
    """Everything that is known about one segment."""

    periods: list[Period]  # oldest first; the last is in force, unless the segment has ended
    announced: list[AnnouncedUse]
    tests: list[Test]
    new_at_mgt: float  # the odometer's reading when the stated rail was new; NaN if unknown

    @property
    def now(self) -> Period:
        """The period in force."""
        return self.periods[-1]

    def period_on(self, day: int) -> Period:
        """The period in force on that day, or the first period for a day before the segment existed."""
        return self.periods[0] if len(self.periods) == 1 else period_on(self.periods, day)

    def defects_between(self, after: int, last: int) -> list[Defect]:
        """The defects after the day `after` and up to `last` that were within the segment's limits when found."""
        if len(self.periods) == 1:
            return _found_between(self.now.defects, after, last)
        return [
            defect
            for period in self.periods
            for defect in _found_between(period.defects, after, last)
            if self.period_on(defect.day) is period
        ]

    def rails_on(self, day: int) -> list[Rail]:
        """The rail in the track on that day, by age. It is empty if no tonnage is known."""
        now = self.now
        return rails_on(day, now.limits, self.new_at_mgt, now.relays, now.traffic.odometer) if now.traffic else []


def period_on(periods: list[Period], day: int) -> Period:
    """The period in force on a day. Before the segment existed it is the first, which inherits its track's past."""
    if len(periods) == 1:
        return periods[0]
    return periods[bisect_right(periods, max(day, periods[0].first_day), key=lambda period: period.first_day) - 1]


def _found_between(defects: list[Defect], after: int, last: int) -> list[Defect]:
    first = bisect_right(defects, max(after, FIRST_DAY), key=_day_found)
    return defects[first : bisect_right(defects, max(last, FIRST_DAY), key=_day_found)]
