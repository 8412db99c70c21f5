"""The inputs of the simulation (a line and its test and repair policies), what it counts, and its calendar.

Source: Orringer et al. 1999, sections 2 and 3. Days are counted from 0, and every year has 365.
"""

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
    """A part of the line in which defects form at a rate per mile proportional to `weight`.

    The weights move defects between stretches, and do not change the total for the line.
    """

    miles: float
    weight: float


@dataclass(frozen=True)
class Line:
    """The track, its traffic and how its defects behave. Sizes are in %HA.

    The simulation starts on 1 January, with rail of age `rail_age_mgt` that has no defects in it. The growth curve is
    for summer. With `seasonal`, defects grow faster in the colder months (Orringer et al. 1999, section 2.2).
    """

    track_miles: float
    years: int
    annual_mgt: float
    rail_age_mgt: float
    formation: FormationCurve
    growth: GrowthCurve
    detection: DetectionCurve
    seasonal: bool
    # These options are our additions to the report's model:
    sizing_error: SizingError | None = None
    backlog_can_break: bool = False
    stretches: tuple[Stretch, ...] = ()  # end to end, in the order that the car meets them
    growth_log_sd: float = 0.0  # the standard deviation of ln(a defect's growth speed); the median speed is 1

    @property
    def days(self) -> int:
        """The number of days that are simulated."""
        return self.years * DAYS_PER_YEAR

    @property
    def waiting_has_risks(self) -> bool:
        """Whether a defect that waits for repair can be larger than measured, or can break the rail."""
        return self.sizing_error is not None or self.backlog_can_break


@dataclass(frozen=True)
class Waiver:
    """Permission for a defect of up to `size_limit_pct` %HA to wait up to `grace_days` for the follow-up gang."""

    size_limit_pct: float
    grace_days: int


@dataclass(frozen=True)
class Policy:
    """When and how fast the line is tested, how many repairs each gang makes in a day, and which defects may wait.

    The waiver `cold` applies from 15 November to 15 March, and `warm` for the rest of the year. With no grace days,
    every defect goes to the chase gang, which is immediate repair.
    """

    test_start_days: tuple[int, ...]  # the days of each year on which a pass is due, ascending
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
    """What one replicate counts for each policy and year, as indices into the last axis of its tallies."""

    DETECTED = 0
    SERVICE = 1
    OVER_15 = 2
    OVER_25 = 3
    CAR_DAYS = 4
    CAR_MILES = 5
    BACKLOG_DAYS = 6  # the backlog when the car stops, summed over the days
    PEAK_BACKLOG = 7
    LATE_PASSES = 8
    FOLLOWUP_DAYS = 9  # the days on which the follow-up gang has work
    MISCLASSIFIED = 10  # defects that were left to wait although they were over the size limit
    BACKLOG_BREAKS = 11  # defects that broke while waiting; they are in both DETECTED and SERVICE
    LEFT_IN_RAIL = 12  # defects neither detected nor broken at the end; recorded in the last year


def evenly_spaced_days(tests_per_year: int) -> tuple[int, ...]:
    """The days of the year on which passes are due: pass k, from 1, is due on day floor((k - 1/2) x 365 / tests).

    Starting half an interval into the year is our choice. The report's program waits a full interval.
    """
    return tuple((2 * k + 1) * DAYS_PER_YEAR // (2 * tests_per_year) for k in range(tests_per_year))


def due_days(policy: Policy, years: int) -> Ints:
    """The days on which a policy's passes are due in all the years, counted from the start of the simulation."""
    return np.add.outer(np.arange(years) * DAYS_PER_YEAR, policy.test_start_days).ravel()


def is_cold() -> np.typing.NDArray[np.bool_]:
    """For each day of the year, whether the cold-weather waiver applies."""
    day = np.arange(DAYS_PER_YEAR)
    return (day <= _LAST_COLD_DAY) | (day >= _FIRST_COLD_DAY)


def births_per_day(line: Line) -> Floats:
    """The expected number of defects that form on the whole line on each day. Orringer et al. 1999, eq. 1."""
    ages = line.rail_age_mgt + np.arange(line.days + 1) * (line.annual_mgt / DAYS_PER_YEAR)
    return line.track_miles * defects_per_mile_between(line.formation, ages)


def growth_clock_mgt(line: Line) -> Floats:
    """The cumulative tonnage in MGT before each day and after the last, weighted by the season's speed of growth.

    A July day counts at its actual tonnage, and a January day at 1.6 times that (Orringer et al. 1999, section 2.2,
    with the factors of the program in its appendix A). All defects share this clock. One that formed on day b has moved
    clock[d + 1] - clock[b] along the summer growth curve when the car reaches it on day d.
    """
    factors = np.repeat(_LIFE_FACTOR_BY_MONTH, _DAYS_IN_MONTH)
    speeds = _SUMMER_FACTOR / factors if line.seasonal else np.ones(DAYS_PER_YEAR)
    first_year = np.concatenate([[0.0], np.cumsum(speeds)])
    year, day = np.divmod(np.arange(line.days + 1), DAYS_PER_YEAR)
    return np.asarray((year * first_year[-1] + first_year[day]) * (line.annual_mgt / DAYS_PER_YEAR))
