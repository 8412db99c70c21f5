"""Each segment's history up to a day: its tests, tonnage, defects, relays and slow orders."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass
from datetime import tzinfo
from typing import NamedTuple

import numpy as np

from models.numerics import Floats
from models.rules.rule_set import RuleSet
from models.rules.search import SearchRequirement, TrackUse
from models.track.coverage import RunDay, Test
from models.track.numbering import PLAIN, Numbering
from models.track.rail_age import Rail, rails_on
from models.track.relay_index import Relay
from models.track.spans import Span
from models.track.traffic import StretchTraffic, Traffic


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


DAY, RECORD, MILEPOST, SERVICE, FAILURE, RELAID, MAY_BE_IN_NEW_RAIL = range(len(Defect._fields))


class PeriodDefects:
    """A period's defects, in date order. `table` has a row for each, and a column for each field of `Defect`.

    A plan needs only a few of them one by one, so the others are made only for a caller that goes through them all.
    """

    def __init__(self, table: Floats) -> None:
        self.table, self._days = table, table[:, DAY].tolist()
        self._all: list[Defect] | None = None
        # The service defects and the service failures, which are few among the defects.
        self.breaks = _as_defects(table.compress(np.logical_or(table[:, SERVICE], table[:, FAILURE]), axis=0))

    def __len__(self) -> int:
        return len(self._days)

    def __iter__(self) -> Iterator[Defect]:
        if self._all is None:
            self._all = _as_defects(self.table)
        return iter(self._all)

    def among(self, records: Set[int]) -> list[Defect]:
        """Those that are one of these rows of the defects table."""
        if not records:
            return []
        own = self.table[:, RECORD].astype(int).tolist()
        return _as_defects(self.table.compress([record in records for record in own], axis=0))

    def count_between(self, after: int, last: int) -> int:
        """How many were found after the day `after` and up to `last`."""
        return max(bisect_right(self._days, last) - bisect_right(self._days, after), 0)


def stacked(tables: Iterable[Floats]) -> Floats:
    """One table from those of several `PeriodDefects`, or of none."""
    return np.concatenate([np.empty((0, len(Defect._fields))), *tables])


def _as_defects(table: Floats) -> list[Defect]:
    return [
        Defect(int(day), int(record), milepost, service == 1, failure == 1, int(relaid), may_be_new == 1)
        for day, record, milepost, service, failure, relaid, may_be_new in table.tolist()
    ]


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


@dataclass(slots=True)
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
    defects: PeriodDefects
    relays: list[Relay]
    slow_orders: list[SlowOrder]
    numbering: Numbering = PLAIN  # gives the railroad's mileposts, for every position here is a true distance

    @property
    def miles(self) -> float:
        """The length of the segment in this period."""
        return self.limits[1] - self.limits[0]


class History:
    """Everything that is known about one segment."""

    def __init__(self, periods: list[Period], announced: list[AnnouncedUse], tests: list[Test], new_at_mgt: float):
        self.periods = periods  # oldest first
        self.now = periods[-1]  # it is in force, unless the segment has ended
        self.announced, self.tests = announced, tests
        self.new_at_mgt = new_at_mgt  # the odometer's reading when the stated rail was new; NaN if unknown

    def period_on(self, day: int) -> Period:
        """The period in force on that day, or the first period for a day before the segment existed."""
        return self.now if day >= self.now.first_day else period_on(self.periods, day)

    def count_defects(self, after: int, last: int) -> int:
        """The defects after the day `after` and up to `last` that were within the segment's limits when found."""
        count = 0
        for period in reversed(self.periods[1:]):
            count += period.defects.count_between(max(after, period.first_day - 1), last)
            last = min(last, period.first_day - 1)
        return count + self.periods[0].defects.count_between(after, last)

    def breaks_between(self, after: int, last: int) -> list[Defect]:
        """The service defects and the service failures among those."""
        return [
            defect
            for period in self.periods
            for defect in period.defects.breaks
            if after < defect.day <= last and self.period_on(defect.day) is period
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
