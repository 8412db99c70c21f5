"""A year of tests: its expected breaks, and the spacing that gives the fewest. Liu et al. 2014, eqs. 1-5."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models.inspection.formation import FormationCurve, defects_per_mile_between, defects_per_mile_mgt
from models.inspection.misses import LinearMisses, MissModel, missed_fraction
from models.inspection.spacing import least_cost_intervals
from models.numerics import TOLERANCE, Floats

TABULATED_INTERVALS = 257
_SHORTEST_SHARE = 0.1  # of the constant interval; the search tries nothing shorter


@dataclass(frozen=True)
class MileOfTrack:
    """One mile of track through one year, which starts with a test."""

    annual_mgt: float
    rail_age_mgt: float
    formation: FormationCurve
    misses: MissModel


@dataclass(frozen=True)
class Bounds:
    min_interval_mgt: float
    max_interval_mgt: float


@dataclass(frozen=True)
class Schedule:
    intervals_mgt: Floats
    breaks_by_interval: Floats
    breaks_per_mile: float
    detected_per_mile: float


def feasible_tests(annual_mgt: float, bounds: Bounds) -> tuple[int, float]:
    """Fewest and most tests a year whose intervals can meet the bounds; none if the first is the greater."""
    if annual_mgt < bounds.min_interval_mgt:
        return 1, 1
    fewest = max(1, math.ceil(annual_mgt / bounds.max_interval_mgt - TOLERANCE))
    if bounds.min_interval_mgt < TOLERANCE:
        return fewest, math.inf
    return fewest, math.floor(annual_mgt / bounds.min_interval_mgt + TOLERANCE)


def expected_defects(track: MileOfTrack, intervals_mgt: Floats) -> Schedule:
    """Breaks and detected defects per mile over these intervals. Eq. 1."""
    formed = _formed(track, np.cumsum(intervals_mgt) - intervals_mgt, intervals_mgt)
    breaks = formed * missed_fraction(track.misses, intervals_mgt)
    return Schedule(intervals_mgt, breaks, float(breaks.sum()), float((formed - breaks).sum()))


def constant_schedule(track: MileOfTrack, tests: int) -> Schedule:
    return expected_defects(track, np.full(tests, track.annual_mgt / tests))


def optimal_schedule(track: MileOfTrack, tests: int, bounds: Bounds) -> Schedule:
    """The spacing of a feasible number of tests that gives the fewest breaks. Eqs. 2 to 5."""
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
    """The shortest and longest that one interval can be, given that the others must meet the bounds too."""
    floor = max(bounds.min_interval_mgt, _SHORTEST_SHARE * annual_mgt / tests)
    return (
        max(floor, annual_mgt - (tests - 1) * bounds.max_interval_mgt),
        min(bounds.max_interval_mgt, annual_mgt - (tests - 1) * floor),
    )


def midpoint_error(track: MileOfTrack, schedule: Schedule) -> float:
    """Relative error in the year's defects from taking the rate at each interval's middle, as eq. 1 does."""
    ages = track.rail_age_mgt + np.array([0, track.annual_mgt])
    exact = float(defects_per_mile_between(track.formation, ages)[0])
    return (schedule.breaks_per_mile + schedule.detected_per_mile - exact) / max(exact, TOLERANCE)


def _formed(track: MileOfTrack, starts_mgt: Floats, lengths_mgt: Floats) -> Floats:
    middles = track.rail_age_mgt + starts_mgt + lengths_mgt / 2
    return defects_per_mile_mgt(track.formation, middles) * lengths_mgt


def _quick_missed_fraction(model: MissModel, shortest: float, longest: float) -> Callable[[Floats], Floats]:
    """The search asks for thousands of values, so it reads the physical model off a smooth table."""
    if isinstance(model, LinearMisses):
        return lambda intervals: missed_fraction(model, intervals)
    from scipy.interpolate import PchipInterpolator  # slow to import, and seldom needed

    points = np.geomspace(shortest, longest, TABULATED_INTERVALS)
    log_missed = PchipInterpolator(points, np.log(np.maximum(missed_fraction(model, points), 1e-300)))
    return lambda intervals: np.exp(log_missed(intervals))
