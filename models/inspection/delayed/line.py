"""What is simulated: a line, its test plan and its repair policies, and the calendar that they follow."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from models.inspection.detection import DetectionCurve
from models.inspection.formation import FormationCurve, defects_per_mile_between
from models.inspection.growth import GrowthCurve
from models.inspection.sizing import SizingError
from models.numerics import DAYS_PER_YEAR, Floats, Ints

_DAYS_IN_MONTH = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_LIFE_FACTOR_BY_MONTH = (1.0, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.5, 1.4, 1.3, 1.2, 1.1)
_SUMMER_FACTOR = 1.6
_LAST_COLD_DAY, _FIRST_COLD_DAY = 73, 318  # 15 March and 15 November, counting 1 January as 0

REPORTED_SIZES_PCT = (15.0, 25.0)


@dataclass(frozen=True)
class Stretch:
    """Defects form in each mile in proportion to its weight. The line's total does not depend on the weights."""

    miles: float
    weight: float


@dataclass(frozen=True)
class Line:
    """Years start on 1 January, and the first starts with no defects in the rail. Sizes are in %HA."""

    track_miles: float
    years: int
    annual_mgt: float
    rail_age_mgt: float
    formation: FormationCurve
    growth: GrowthCurve
    detection: DetectionCurve
    seasonal: bool
    # Beyond the report:
    sizing_error: SizingError | None = None
    backlog_can_break: bool = False
    stretches: tuple[Stretch, ...] = ()  # end to end, in the order that the car meets them
    growth_log_sd: float = 0.0  # of each defect's speed along the growth curve, whose median is 1

    @property
    def days(self) -> int:
        return self.years * DAYS_PER_YEAR

    @property
    def waiting_has_risks(self) -> bool:
        return self.sizing_error is not None or self.backlog_can_break


@dataclass(frozen=True)
class Waiver:
    """A defect up to the size limit may wait for the follow-up gang for the grace period."""

    size_limit_pct: float
    grace_days: int


@dataclass(frozen=True)
class Policy:
    """With no grace days, every defect goes to the chase gang: immediate repair."""

    test_start_days: tuple[int, ...]  # of each year, ascending
    miles_per_day: float
    chase_repairs_per_day: int
    followup_repairs_per_day: int
    warm: Waiver
    cold: Waiver

    @property
    def delays(self) -> bool:
        """Whether any repair can wait."""
        waivers = (self.warm, self.cold)
        return self.followup_repairs_per_day > 0 and any(each.size_limit_pct and each.grace_days for each in waivers)


NO_WAIVER = Waiver(size_limit_pct=0.0, grace_days=0)


class Tally(IntEnum):
    """What one replicate counts, for each policy and year."""

    DETECTED = 0
    SERVICE = 1
    OVER_15 = 2
    OVER_25 = 3
    CAR_DAYS = 4
    CAR_MILES = 5
    BACKLOG_DAYS = 6  # the backlog when the car stops, summed over the days
    PEAK_BACKLOG = 7
    LATE_PASSES = 8
    FOLLOWUP_DAYS = 9  # on which the follow-up gang has work
    MISCLASSIFIED = 10  # left to wait, though over the size limit
    BACKLOG_BREAKS = 11  # counted as detected, and again as service defects
    LEFT_IN_RAIL = 12  # neither found nor broken when the simulation ends; in its last year


def evenly_spaced_days(tests_per_year: int) -> tuple[int, ...]:
    """Pass k is due on day floor((k - 1/2) 365 / tests). The report's program waits a full interval first."""
    return tuple((2 * k + 1) * DAYS_PER_YEAR // (2 * tests_per_year) for k in range(tests_per_year))


def due_days(policy: Policy, years: int) -> Ints:
    return np.add.outer(np.arange(years) * DAYS_PER_YEAR, policy.test_start_days).ravel()


def is_cold() -> np.typing.NDArray[np.bool_]:
    """For each day of the year, whether the cold-weather waiver holds."""
    day = np.arange(DAYS_PER_YEAR)
    return (day <= _LAST_COLD_DAY) | (day >= _FIRST_COLD_DAY)


def births_per_day(line: Line) -> Floats:
    """Expected new defects on the whole line."""
    ages = line.rail_age_mgt + np.arange(line.days + 1) * (line.annual_mgt / DAYS_PER_YEAR)
    return line.track_miles * defects_per_mile_between(line.formation, ages)


def growth_clock_mgt(line: Line) -> Floats:
    """Summer-equivalent tonnage carried before each day, and after the last.

    Every defect follows this clock: one born on day b has grown by clock[d + 1] - clock[b] when day d's car
    passes.
    """
    factors = np.repeat(_LIFE_FACTOR_BY_MONTH, _DAYS_IN_MONTH)
    speeds = _SUMMER_FACTOR / factors if line.seasonal else np.ones(DAYS_PER_YEAR)
    first_year = np.concatenate([[0.0], np.cumsum(speeds)])
    year, day = np.divmod(np.arange(line.days + 1), DAYS_PER_YEAR)
    return np.asarray((year * first_year[-1] + first_year[day]) * (line.annual_mgt / DAYS_PER_YEAR))
