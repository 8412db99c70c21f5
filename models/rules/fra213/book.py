"""A rule book for rail testing, as data: how often to search, and what to do about a defect that is found."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from models.days import date_of, months_later, year_end
from models.numerics import DAYS_PER_YEAR, TOLERANCE
from models.records import DefectType, TrackClass

Combination = Literal["shorter", "longer"]

# The last day on which the tonnage since some start is within so many MGT; None if it always is.
TonnageDay = Callable[[float], int | None]


@dataclass(frozen=True)
class SearchRule:
    """The limits for some classes of track. A limit that is None does not exist."""

    paragraph: str
    classes: tuple[TrackClass, ...]
    carrying: Literal["anything", "passenger_or_hazmat", "passenger_and_hazmat"] = "anything"
    max_interval_mgt: float | None = None
    max_interval_days: int | None = None
    max_interval_months: int | None = None
    each_calendar_year: bool = False
    whichever_is: Combination = "shorter"  # of the tonnage limit and the calendar's
    never_over_years: int | None = None
    min_tests_per_year: int | None = None
    min_interval_days: int | None = None  # between the tests that count toward that minimum
    service_failure_target: float | None = None  # a mile a year
    target_paragraph: str = ""

    @property
    def applies(self) -> bool:
        return self.tests_per_year(math.inf) > 0

    @property
    def cap_mgt(self) -> float | None:
        """The tonnage that no interval may pass, whatever the calendar says."""
        return self.max_interval_mgt if self.whichever_is == "shorter" else None

    def tests_per_year(self, annual_mgt: float) -> float:
        """The least frequency, over many years, at steady traffic."""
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
        return math.ceil(self.tests_per_year(annual_mgt) - TOLERANCE)

    def last_lawful_day(self, start: int, tonnage_day: TonnageDay | None) -> int | None:
        """After a test that began on `start`. With no tonnage known, the calendar's limits hold alone."""
        day = earliest(
            start + self.max_interval_days if self.max_interval_days else None,
            self.max_interval_months and months_later(start, self.max_interval_months),
            year_end(date_of(start).year + 1) if self.each_calendar_year else None,
        )
        if tonnage_day is not None and self.max_interval_mgt is not None:
            by_tonnage = tonnage_day(self.max_interval_mgt)
            if self.whichever_is == "shorter" or day is None:
                day = earliest(day, by_tonnage)
            else:
                day = None if by_tonnage is None else max(day, by_tonnage)
        return earliest(day, self.never_over_years and months_later(start, 12 * self.never_over_years))


@dataclass(frozen=True)
class FailureRule:
    """What counts against the target rate of service failures, and what follows from missing it."""

    counted_types: tuple[DefectType, ...]
    always_allowed: int  # in a period, however short the segment
    report_within_days: int
    report_paragraph: str
    penalty_after_periods: int
    penalty_interval_mgt: float
    penalty_paragraph: str


@dataclass(frozen=True)
class Band:
    """A percent band includes its lower edge, and a length band its upper one. Each runs to the next."""

    start: float
    options: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Exemption:
    """For a moon-shaped breakout of the base from a derailment."""

    over_in: float
    up_to_in: float
    options: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class RemedialRow:
    types: tuple[DefectType, ...]
    sized_by: Literal["size_pct", "length_in", "depth_and_length", "nothing"]
    bands: tuple[Band, ...]  # ascending; with depth and length, one band, which includes its lower edge
    least_depth_in: float = 0.0
    breakout: tuple[tuple[str, ...], ...] | None = None
    moon_shaped: Exemption | None = None


@dataclass(frozen=True)
class Note:
    """One lettered remedy. The class's own speed holds wherever it is lower."""

    asks: str
    supervised: bool = False
    max_speed_mph: float | None = None
    bars_before_use: bool = False
    bars_within_days: int | None = None
    late_speed_mph: float | None = None
    slowed_classes: tuple[TrackClass, ...] = ()  # the classes that the next four hold for
    until_barred_mph: float | None = None
    barred_mph: float | None = None
    after_test_days: int | None = None
    after_test_mph: float | None = None
    inspect_every_days: int | None = None
    overdue_class: TrackClass | None = None


@dataclass(frozen=True)
class Rules:
    edition: str
    searches: tuple[SearchRule, ...]  # the first that fits holds
    gap_paragraph: str
    gap_remedy: str
    segment_paragraph: str
    failures: FailureRule
    remedial_paragraph: str
    remedial: tuple[RemedialRow, ...]
    notes: dict[str, Note]
    # Freight and passenger. The remedial table covers these classes only.
    class_speeds_mph: dict[TrackClass, tuple[float, float | None]]

    def search_rule(self, track_class: str, passenger: bool, hazmat: bool) -> SearchRule:
        carries = {
            "anything": True,
            "passenger_or_hazmat": passenger or hazmat,
            "passenger_and_hazmat": passenger and hazmat,
        }
        fitting = (rule for rule in self.searches if track_class in rule.classes and carries[rule.carrying])
        return next(fitting, NO_RULE)


NO_RULE = SearchRule(paragraph="", classes=())


def earliest(*days: int | None) -> int | None:
    return min((day for day in days if day is not None), default=None)
