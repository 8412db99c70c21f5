"""What a rule set requires of the internal rail tests on one kind of track.

Days are whole numbers, as in `models.days`. Tonnage is in million gross tons (MGT).
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

from models.numerics import TOLERANCE

Combination = Literal["shorter", "longer"]

# Takes a tonnage in MGT. Gives the last day on which the track has carried no more than that since a test began, or
# None if it never carries more.
TonnageDay = Callable[[float], int | None]


class Provision(NamedTuple):
    """Something that the rules say, in a sentence, and the paragraph that says it."""

    text: str
    paragraph: str


class TrackUse(NamedTuple):
    """The facts about a stretch of track that decide which requirement applies to it."""

    track_class: str
    passenger: bool = False
    hazmat: bool = False


class LastTest(NamedTuple):
    """The test from which an interval is counted, and the traffic that followed it."""

    start: int  # the day on which it began
    tonnage_day: TonnageDay | None  # None if no tonnage is known
    # The days of the tests before it, in order. None if the records may have begun too late to show them.
    earlier_days: Sequence[int] | None = None


class SafeInterval(NamedTuple):
    """An interval that is within both of these is never a breach, whatever the day on which it starts."""

    days: float
    mgt: float


class StatedLimits(NamedTuple):
    """A requirement's figures, for `rule-limits` to report. No date is computed from these. None means no limit."""

    max_interval_mgt: float | None = None
    max_interval_days: int | None = None  # for a limit set in months, the days that can never exceed it
    whichever_is: Combination | None = None  # which of those two holds, if both exist
    max_interval_months: int | None = None
    each_calendar_year: bool = False
    never_over_years: int | None = None
    min_tests_per_year: int | None = None
    min_interval_days: int | None = None


class SearchRequirement(ABC):
    """How often one kind of track must be tested.

    A subclass gives `paragraph` and the three abstract methods. The other members suit a rule that limits the days
    between tests and sets no failure target; override those that do not fit.
    """

    paragraph: str  # where the rule says so
    limits_tonnage: bool = False  # whether the lawful date cannot be known without the tonnage
    cap_mgt: float | None = None  # the tonnage that no interval may exceed, whatever the calendar says
    service_failure_target: float | None = None  # service failures allowed per track mile in 12 months
    target_paragraph: str = ""
    gap_provision: Provision | None = None  # what to do about an untested stretch, if not `RuleSet.untested_stretch`
    counts_tests_by_year: bool = False  # if so, the lawful day depends on `LastTest.earlier_days`
    safe_interval: SafeInterval | None = None  # it only saves time: the lawful day of a shorter one is not asked for

    @abstractmethod
    def last_lawful_day(self, last: LastTest) -> int | None:
        """The last day for the next test, or None if there is no such day. Without tonnage, take the safe reading."""

    @abstractmethod
    def tests_per_year(self, annual_mgt: float | None) -> float:
        """The least frequency that meets the rule over many years, at steady traffic. None is unknown traffic."""

    @abstractmethod
    def in_words(self) -> str:
        """The requirement as one sentence. Every page and result that explains the rule uses this."""

    @cached_property
    def requires_tests(self) -> bool:
        """Whether this track has to be tested at all."""
        return self.tests_per_year(math.inf) > 0

    def cap_mgt_on(self, day: int) -> float | None:
        """`cap_mgt` as it was on a past day. Override this if the limit has changed over the years."""
        return self.cap_mgt

    def least_tests_per_year(self, annual_mgt: float) -> int:
        """`tests_per_year`, rounded up to whole tests."""
        return math.ceil(self.tests_per_year(annual_mgt) - TOLERANCE)

    def last_day_before_certain_breach(self, last: LastTest) -> int | None:
        """The day after which the rule is broken for certain.

        It is later than `last_lawful_day` only where missing tonnage might have allowed a longer interval.
        """
        return self.last_lawful_day(last)

    def has_enough_tests(self, completed_days: Sequence[int]) -> bool:
        """Whether the tests completed on these days, in order, were enough for their calendar year."""
        return len(completed_days) >= self.tests_per_year(None)

    def stated_limits(self) -> StatedLimits:
        """The figures that `rule-limits` reports beside the sentence."""
        return StatedLimits(max_interval_mgt=self.cap_mgt)
