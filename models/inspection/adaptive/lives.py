"""Simulates the tests of a line from new rail onward, with each interval chosen by the scheduling chart.

Source: Orringer 1990, section 4.1. One run through the years is called a life. The report gives the chart the expected
numbers of defects. We can also give it Poisson counts, to show how chance disturbs a short segment's schedule.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from models.inspection.chart import Chart, Procedure, read_chart
from models.inspection.forecast import Mix, formed_by_age
from models.inspection.misses import MissModel, missed_fraction
from models.numerics import TOLERANCE, Floats

GROUP = 200  # the number of lives that are simulated together, from one stream of random numbers

_READINGS_KEPT = 2**16

# Takes the previous intervals in MGT and their service and total defects per mile, and returns the next intervals.
Scheduler = Callable[[Floats, Floats, Floats], Floats]


@dataclass(frozen=True)
class Winter:
    """A different miss model for any interval that ends in the first or last part of a year.

    The defaults are the severe cold weather study of Orringer 1990, section 4.1.
    """

    year_start_fraction: float = 0.2
    year_end_fraction: float = 0.1
    misses: MissModel | None = None  # None means `severe_winter_missed`


@dataclass(frozen=True)
class AgeingLine:
    """How the line really behaves, which may differ from what the scheduling chart assumes.

    The rail is new on the first day of the first year, and is first tested at the age `first_test_mgt`.
    """

    mix: Mix
    misses: MissModel
    winter: Winter | None
    annual_mgt: float
    years: int
    first_test_mgt: float

    @property
    def end_mgt(self) -> float:
        """The age of the rail in MGT at the end of the last year."""
        return self.annual_mgt * self.years


@dataclass(frozen=True)
class Guide:
    """The rules by which intervals are chosen: the scheduling chart, the first interval, and limits in MGT.

    Orringer 1990, section 3, calls this the test scheduling guide.
    """

    chart: Chart
    method: Procedure
    first_interval_mgt: float
    min_interval_mgt: float
    max_interval_mgt: float | None


class Lives(NamedTuple):
    """Simulated test histories, with a row for each life.

    The last tests fall after the end of the simulated years, so that the intervals cover every year completely.
    """

    ages_mgt: Floats  # the age of the rail at each test
    formed: Floats  # the expected defects per mile, from new rail up to each test
    missed: Floats  # the fraction of each interval's defects that become service defects

    @property
    def service(self) -> Floats:
        """The expected service defects per mile in each interval."""
        return np.diff(self.formed) * self.missed


def severe_winter_missed(intervals_mgt: Floats) -> Floats:
    """The fraction of defects that become service defects in a severe winter, at each test interval in MGT.

    Orringer 1990, eqs. 20a and 20b, which are given for intervals of up to 40 MGT. They represent cracks that break the
    rail at 30 %HA, after 20 MGT of growth.
    """
    ratio = np.maximum(0.03 * np.maximum(intervals_mgt - 4, 0), 0.48 + 0.05 * (intervals_mgt - 20))
    return np.asarray(ratio / (1 + ratio))


def constant_life(line: AgeingLine, interval_mgt: float) -> Lives:
    """The single life in which the line is tested every `interval_mgt` MGT, to compare with the scheduling chart."""
    steps = np.arange((line.end_mgt - line.first_test_mgt) // interval_mgt + 3)
    ages = line.first_test_mgt + interval_mgt * steps[None]
    closing = ages[:, 1:]
    return Lives(ages, formed_by_age(line.mix, ages), _missed(line, np.full(closing.shape, interval_mgt), closing))


def expected_life(line: AgeingLine, guide: Guide) -> Lives:
    """The single life in which the scheduling chart is given expected defect counts. Orringer 1990, section 4.1."""
    return _lives(line, guide.first_interval_mgt, 1, scheduler(guide), lambda per_mile: per_mile)


def sampled_lives(
    line: AgeingLine, guide: Guide, choose: Scheduler, *, track_miles: float, seed: int, group: int
) -> Lives:
    """GROUP lives in which the scheduling chart is given Poisson defect counts for a segment of `track_miles`.

    `choose` comes from `scheduler`. The random numbers depend only on `seed` and the number of the `group`.
    """
    rng = np.random.default_rng([group, seed])

    def counted(per_mile: Floats) -> Floats:
        return rng.poisson(per_mile * track_miles) / track_miles

    return _lives(line, guide.first_interval_mgt, GROUP, choose, counted)


def scheduler(guide: Guide) -> Scheduler:
    """A function that reads the scheduling chart for many lives at once, and applies the guide's limits.

    It caches its readings, because whole-number counts and rounded intervals often recur.
    """

    @lru_cache(maxsize=_READINGS_KEPT)
    def read(previous_mgt: float, service: float, total: float) -> float:
        reading = read_chart(
            previous_mgt=previous_mgt,
            service_per_mile=service,
            total_per_mile=total,
            chart=guide.chart,
            method=guide.method,
            max_interval_mgt=guide.max_interval_mgt,
        )
        return max(reading.next_mgt, guide.min_interval_mgt)

    return lambda previous, service, total: np.fromiter(
        map(read, previous.tolist(), service.tolist(), total.tolist()), float, len(previous)
    )


def _lives(
    line: AgeingLine, first_mgt: float, count: int, choose: Scheduler, counted: Callable[[Floats], Floats]
) -> Lives:
    ages, intervals = [np.full(count, line.first_test_mgt)], np.full(count, first_mgt)
    formed, missed = [formed_by_age(line.mix, ages[0])], []
    while ages[-1].min() <= line.end_mgt + TOLERANCE:
        ages.append(ages[-1] + intervals)
        formed.append(np.maximum(formed_by_age(line.mix, ages[-1]), formed[-1]))
        missed.append(_missed(line, intervals, ages[-1]))
        new = formed[-1] - formed[-2]
        service = counted(new * missed[-1])
        intervals = choose(intervals, service, service + counted(new * (1 - missed[-1])))
    return Lives(*(np.stack(columns, axis=1) for columns in (ages, formed, missed)))


def _missed(line: AgeingLine, intervals_mgt: Floats, closing_ages_mgt: Floats) -> Floats:
    usual, winter = missed_fraction(line.misses, intervals_mgt), line.winter
    if winter is None:
        return usual
    part_of_year = (closing_ages_mgt / line.annual_mgt + TOLERANCE) % 1
    cold = (part_of_year < winter.year_start_fraction) | (part_of_year >= 1 - winter.year_end_fraction)
    if winter.misses is None:
        return np.where(cold, severe_winter_missed(intervals_mgt), usual)
    return np.where(cold, missed_fraction(winter.misses, intervals_mgt), usual)
