"""Testing a line through the life of its rail, with each interval chosen from what the last one found."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from models.inspection.chart import Chart, Procedure, read_chart
from models.inspection.forecast import Mix, formed_by_age
from models.inspection.misses import MissModel, missed_fraction
from models.numerics import TOLERANCE, Floats

GROUP = 200  # lives that run side by side on one stream of random numbers

_READINGS_KEPT = 2**16

# From the last intervals and their service and total defects a mile, the next intervals.
Scheduler = Callable[[Floats, Floats, Floats], Floats]


@dataclass(frozen=True)
class Winter:
    """Another miss model, for an interval whose closing test falls near the turn of the year."""

    year_start_fraction: float = 0.2
    year_end_fraction: float = 0.1
    misses: MissModel | None = None  # None for eq. 20


@dataclass(frozen=True)
class AgeingLine:
    """The truth, of which the chart knows nothing. The rail is new on the first day of the first year."""

    mix: Mix
    misses: MissModel
    winter: Winter | None
    annual_mgt: float
    years: int
    first_test_mgt: float

    @property
    def end_mgt(self) -> float:
        return self.annual_mgt * self.years


@dataclass(frozen=True)
class Guide:
    chart: Chart
    method: Procedure
    first_interval_mgt: float
    min_interval_mgt: float
    max_interval_mgt: float | None


class Lives(NamedTuple):
    """A row for each life. Its last tests lie past the line's end, so that its intervals cover every year."""

    ages_mgt: Floats  # at each test
    formed: Floats  # expected defects a mile, from new rail up to each test
    missed: Floats  # the share of each interval's defects that break

    @property
    def service(self) -> Floats:
        """Expected service defects a mile in each interval."""
        return np.diff(self.formed) * self.missed


def severe_winter_missed(intervals_mgt: Floats) -> Floats:
    """Eqs. 20a and 20b: cracks that break at 30 %HA, after 20 MGT."""
    ratio = np.maximum(0.03 * np.maximum(intervals_mgt - 4, 0), 0.48 + 0.05 * (intervals_mgt - 20))
    return np.asarray(ratio / (1 + ratio))


def constant_life(line: AgeingLine, interval_mgt: float) -> Lives:
    steps = np.arange((line.end_mgt - line.first_test_mgt) // interval_mgt + 3)
    ages = line.first_test_mgt + interval_mgt * steps[None]
    closing = ages[:, 1:]
    return Lives(ages, formed_by_age(line.mix, ages), _missed(line, np.full(closing.shape, interval_mgt), closing))


def expected_life(line: AgeingLine, guide: Guide) -> Lives:
    """The report's simulation, in which the chart is fed expected counts."""
    return _lives(line, guide.first_interval_mgt, 1, scheduler(guide), lambda per_mile: per_mile)


def sampled_lives(
    line: AgeingLine, guide: Guide, choose: Scheduler, *, track_miles: float, seed: int, group: int
) -> Lives:
    """One group of lives in which the chart is fed Poisson counts."""
    rng = np.random.default_rng([group, seed])

    def counted(per_mile: Floats) -> Floats:
        return rng.poisson(per_mile * track_miles) / track_miles

    return _lives(line, guide.first_interval_mgt, GROUP, choose, counted)


def scheduler(guide: Guide) -> Scheduler:
    """Whole counts and rounded intervals recur, so it remembers its readings."""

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
