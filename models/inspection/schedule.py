"""The broken rails to expect from one year's tests, and the spacing of those tests that gives the fewest.

Source: Liu et al. 2014, eqs. 1 to 5. The paper uses the linear miss model, and any miss model works here. Intervals are
in MGT and add up to the year's traffic.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models.inspection.formation import FormationCurve, defects_per_mile_between, defects_per_mile_mgt
from models.inspection.misses import LinearMisses, MissModel, missed_fraction
from models.inspection.spacing import least_cost_intervals
from models.numerics import TOLERANCE, Floats

TABULATED_INTERVALS = 257
_SHORTEST_SHARE = 0.1  # the search tries no interval shorter than this fraction of the constant interval


@dataclass(frozen=True)
class MileOfTrack:
    """One mile of track over one year. The year starts with a test, when the rail's age is `rail_age_mgt`."""

    annual_mgt: float
    rail_age_mgt: float
    formation: FormationCurve
    misses: MissModel


@dataclass(frozen=True)
class Bounds:
    """The shortest and longest test intervals allowed, in MGT. Liu et al. 2014, eqs. 3 and 4."""

    min_interval_mgt: float
    max_interval_mgt: float


@dataclass(frozen=True)
class Schedule:
    """A year's test intervals in MGT, with the expected breaks per mile in each and the year's totals per mile."""

    intervals_mgt: Floats
    breaks_by_interval: Floats
    breaks_per_mile: float
    detected_per_mile: float


def feasible_tests(annual_mgt: float, bounds: Bounds) -> tuple[int, float]:
    """The fewest and the most tests a year whose intervals can be within the bounds.

    If the fewest exceeds the most, no number of tests is feasible. The most is infinite if there is no minimum
    interval. A line that carries less than the minimum interval in a year gets one test.
    """
    if annual_mgt < bounds.min_interval_mgt:
        return 1, 1
    fewest = max(1, math.ceil(annual_mgt / bounds.max_interval_mgt - TOLERANCE))
    if bounds.min_interval_mgt < TOLERANCE:
        return fewest, math.inf
    return fewest, math.floor(annual_mgt / bounds.min_interval_mgt + TOLERANCE)


def expected_defects(track: MileOfTrack, intervals_mgt: Floats) -> Schedule:
    """The expected breaks and detected defects per mile over consecutive intervals in MGT.

    Liu et al. 2014, eq. 1. It uses the rate of formation at the middle of each interval, which is accurate if the
    interval is short compared with the rail's age (see `midpoint_error`).
    """
    formed = _formed(track, np.cumsum(intervals_mgt) - intervals_mgt, intervals_mgt)
    breaks = formed * missed_fraction(track.misses, intervals_mgt)
    return Schedule(intervals_mgt, breaks, float(breaks.sum()), float((formed - breaks).sum()))


def constant_schedule(track: MileOfTrack, tests: int) -> Schedule:
    """The year's expected defects with `tests` equal intervals, as in Liu et al. 2014, Table 4."""
    return expected_defects(track, np.full(tests, track.annual_mgt / tests))


def optimal_schedule(track: MileOfTrack, tests: int, bounds: Bounds) -> Schedule:
    """The spacing of `tests` tests that gives the fewest breaks in the year. Liu et al. 2014, eqs. 2 to 5.

    `tests` must be within the range that `feasible_tests` gives.
    """
    constant = constant_schedule(track, tests)
    shortest, longest = search_range(track.annual_mgt, tests, bounds)
    if longest - shortest < 1e-6 * longest or constant.breaks_per_mile == 0:
        return constant
    missed = _quick_missed_fraction(track.misses, shortest, longest)
    intervals = least_cost_intervals(
        lambda starts, lengths: _formed(track, starts, lengths) * missed(lengths),
        total=track.annual_mgt,
        count=tests,
        shortest=shortest,
        longest=longest,
    )
    return min(constant, expected_defects(track, intervals), key=lambda year: year.breaks_per_mile)


def search_range(annual_mgt: float, tests: int, bounds: Bounds) -> tuple[float, float]:
    """The shortest and the longest that one interval can be, in MGT, if the others must also meet the bounds."""
    floor = max(bounds.min_interval_mgt, _SHORTEST_SHARE * annual_mgt / tests)
    return (
        max(floor, annual_mgt - (tests - 1) * bounds.max_interval_mgt),
        min(bounds.max_interval_mgt, annual_mgt - (tests - 1) * floor),
    )


def midpoint_error(track: MileOfTrack, schedule: Schedule) -> float:
    """The relative error in the year's total defects from using the rate at the middle of each interval.

    It compares Liu et al. 2014, eq. 1, with the exact integral of the formation curve.
    """
    ages = track.rail_age_mgt + np.array([0, track.annual_mgt])
    exact = float(defects_per_mile_between(track.formation, ages)[0])
    return (schedule.breaks_per_mile + schedule.detected_per_mile - exact) / max(exact, TOLERANCE)


def _formed(track: MileOfTrack, starts_mgt: Floats, lengths_mgt: Floats) -> Floats:
    middles = track.rail_age_mgt + starts_mgt + lengths_mgt / 2
    return defects_per_mile_mgt(track.formation, middles) * lengths_mgt


def _quick_missed_fraction(model: MissModel, shortest: float, longest: float) -> Callable[[Floats], Floats]:
    """A fast `missed_fraction` for the search, which needs thousands of values. A physical model is interpolated."""
    if isinstance(model, LinearMisses):
        return lambda intervals: missed_fraction(model, intervals)
    from scipy.interpolate import PchipInterpolator  # slow to import, and seldom needed

    points = np.geomspace(shortest, longest, TABULATED_INTERVALS)
    log_missed = PchipInterpolator(points, np.log(np.maximum(missed_fraction(model, points), 1e-300)))
    return lambda intervals: np.exp(log_missed(intervals))
