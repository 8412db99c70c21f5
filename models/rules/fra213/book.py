"""The format of `federal_rules.json`: the figures of 49 CFR part 213, or a railroad's own in the same shape.

`rule_set.py` puts a book behind the interface that all other code uses. Days are whole numbers, as in `models.days`.
"""

import math
from dataclasses import dataclass
from datetime import date
from typing import Literal

from models.days import date_of, earliest, months_later, year_end
from models.numerics import DAYS_PER_YEAR, TOLERANCE
from models.records import DefectType
from models.rules.fra213.classes import TrackClass
from models.rules.search import Combination, TonnageDay


@dataclass(frozen=True)
class SearchRule:
    """The limits on the test interval for some classes of track (213.237(c), 213.339). None means no such limit."""

    paragraph: str
    classes: tuple[TrackClass, ...]
    carrying: Literal["anything", "passenger_or_hazmat", "passenger_and_hazmat"] = "anything"
    max_interval_mgt: float | None = None
    max_interval_days: int | None = None
    max_interval_months: int | None = None
    each_calendar_year: bool = False
    whichever_is: Combination = "shorter"  # which holds, of the tonnage limit and the time limit
    never_over_years: int | None = None
    min_tests_per_year: int | None = None
    min_interval_days: int | None = None  # between the tests that count toward that minimum
    service_failure_target: float | None = None  # service failures per track mile in 12 months
    target_paragraph: str = ""
    earlier_max_interval_mgt: float | None = None  # the tonnage limit before the book's `amended_on`
    gap_paragraph: str = ""  # these two replace the book's own for these classes
    gap_remedy: str = ""

    @property
    def applies(self) -> bool:
        """Whether these classes have to be tested at all."""
        return self.tests_per_year(math.inf) > 0

    @property
    def cap_mgt(self) -> float | None:
        """The tonnage that no interval may exceed, whatever the calendar says."""
        return self.max_interval_mgt if self.whichever_is == "shorter" else None

    def tests_per_year(self, annual_mgt: float) -> float:
        """The least frequency that meets the limits over many years, at a steady `annual_mgt`."""
        by_calendar = max(
            DAYS_PER_YEAR / (self.max_interval_days or math.inf),
            12 / (self.max_interval_months or math.inf),
            float(self.each_calendar_year),
        )
        by_tonnage = annual_mgt / self.max_interval_mgt if self.max_interval_mgt else 0.0
        either = self.whichever_is == "longer" and by_calendar and self.max_interval_mgt
        return max(
            min(by_calendar, by_tonnage) if either else max(by_calendar, by_tonnage),
            1 / (self.never_over_years or math.inf),
            self.min_tests_per_year or 0,
        )

    def least_tests_per_year(self, annual_mgt: float) -> int:
        """`tests_per_year`, rounded up to whole tests."""
        return math.ceil(self.tests_per_year(annual_mgt) - TOLERANCE)

    def last_lawful_day(self, start: int, tonnage_day: TonnageDay | None) -> int | None:
        """The last day for the test after one that began on `start`. With no tonnage, only the time limits hold."""
        day = start + self.max_interval_days if self.max_interval_days else None
        if self.max_interval_months:
            day = earliest(day, months_later(start, self.max_interval_months))
        if self.each_calendar_year:
            day = earliest(day, year_end(date_of(start).year + 1))
        if tonnage_day is not None and self.max_interval_mgt is not None:
            by_tonnage = tonnage_day(self.max_interval_mgt)
            if self.whichever_is == "shorter" or day is None:
                day = earliest(day, by_tonnage)
            else:
                day = None if by_tonnage is None else max(day, by_tonnage)
        return earliest(day, months_later(start, 12 * self.never_over_years)) if self.never_over_years else day


@dataclass(frozen=True)
class FailureRule:
    """What counts against the target rate of service failures, and what follows from missing it (213.237(d))."""

    counted_types: tuple[DefectType, ...]
    always_allowed: int  # this many failures in a period never miss the target, however short the segment
    report_within_days: int
    report_paragraph: str
    penalty_after_periods: int
    penalty_interval_mgt: float
    penalty_paragraph: str


@dataclass(frozen=True)
class Band:
    """A range of defect sizes in the remedial table, from `start` to the next band's start, and its alternatives.

    A band in percent includes its lower edge, and a band in inches includes its upper edge.
    """

    start: float
    options: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Exemption:
    """The milder remedy for a moon-shaped breakout of the base that a derailment caused, by length in inches."""

    over_in: float
    up_to_in: float
    options: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class RemedialRow:
    """One row of the remedial table in 213.113(c)."""

    types: tuple[DefectType, ...]
    sized_by: Literal["size_pct", "length_in", "depth_and_length", "nothing"]
    bands: tuple[Band, ...]  # ascending; with depth and length, one band, which includes its lower edge
    least_depth_in: float = 0.0
    breakout: tuple[tuple[str, ...], ...] | None = None
    moon_shaped: Exemption | None = None


@dataclass(frozen=True)
class Note:
    """One lettered note of the remedial table. The speed limit of the track's class holds wherever it is lower."""

    asks: str
    supervised: bool = False
    max_speed_mph: float | None = None
    bars_before_use: bool = False
    bars_within_days: int | None = None
    late_speed_mph: float | None = None
    slowed_classes: tuple[TrackClass, ...] = ()  # the classes to which the next four fields apply
    until_barred_mph: float | None = None
    barred_mph: float | None = None
    after_test_days: int | None = None
    after_test_mph: float | None = None
    inspect_every_days: int | None = None
    overdue_class: TrackClass | None = None


@dataclass(frozen=True)
class VerificationRule:
    """The hours in which an indication must be verified. One that would need an urgent note has the shorter time."""

    urgent_notes: tuple[str, ...] = ("A", "A2", "B")
    stopped_hours: float = 4.0
    stopped_urgent_hours: float = 0.0
    stopped_paragraph: str = "49 CFR 213.113(b)"
    continuous_hours: float = 84.0
    continuous_paragraph: str = "49 CFR 213.240(e)(1)"
    continuous_urgent_hours: float = 36.0
    continuous_urgent_paragraph: str = "49 CFR 213.240(e)(2)"
    protection_paragraph: str = "49 CFR 213.240(e)(5)"


@dataclass(frozen=True)
class PlugRule:
    """The tonnage that a used plug rail may carry between tests, and the class whose speeds hold over it after that."""

    max_mgt: float = 30.0
    classes: tuple[TrackClass, ...] = ("3", "4", "5")
    slowed_to_class: TrackClass = "2"
    paragraph: str = "49 CFR 213.237(c)"


@dataclass(frozen=True)
class Rules:
    """A whole rule book."""

    edition: str
    searches: tuple[SearchRule, ...]  # the first that matches a track's class and traffic applies
    gap_paragraph: str
    gap_remedy: str
    segment_paragraph: str
    failures: FailureRule
    remedial_paragraph: str
    remedial: tuple[RemedialRow, ...]
    notes: dict[str, Note]
    # Freight and passenger. The remedial table covers these classes only.
    class_speeds_mph: dict[TrackClass, tuple[float, float | None]]
    gap_speed_mph: float = 25.0  # a slow order at this speed or less protects an untested stretch
    advisory_classes: tuple[TrackClass, ...] = ("excepted",)  # the remedial table does not bind these (213.5(b))
    amended_on: date | None = None  # the first day of the present tonnage limits and of the failure targets
    verification: VerificationRule = VerificationRule()
    plugs: PlugRule = PlugRule()

    def search_rule(self, track_class: str, passenger: bool, hazmat: bool) -> SearchRule:
        """The limits for this class and traffic, or `NO_RULE` if the book lists none."""
        carries = {
            "anything": True,
            "passenger_or_hazmat": passenger or hazmat,
            "passenger_and_hazmat": passenger and hazmat,
        }
        fitting = (rule for rule in self.searches if track_class in rule.classes and carries[rule.carrying])
        return next(fitting, NO_RULE)


NO_RULE = SearchRule(paragraph="", classes=())
