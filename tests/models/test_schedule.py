"""The optimal spacing of a year's tests, checked against SciPy's SLSQP optimiser and against brute force."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from models.inspection.detection import ULTRASONIC_1990
from models.inspection.formation import LIU_2014
from models.inspection.growth import FAST_1990, stretched
from models.inspection.misses import LinearMisses, PhysicalMisses, missed_fraction
from models.inspection.schedule import Bounds, MileOfTrack, optimal_schedule


def equation_1(intervals, age, missed):
    """The year's breaks, written out from Liu et al. 2014 for any number of schedules at once."""
    middles = age + np.cumsum(intervals, axis=-1) - intervals / 2
    return (273 * stats.weibull_min.pdf(middles, 3.1, scale=2150) * intervals * missed(intervals)).sum(axis=-1)


@given(st.integers(2, 12), st.floats(10.2, 29.8), st.floats(0, 3000))
def test_linear_optimum_meets_its_bounds_and_is_no_worse_than_slsqp(tests, mean_interval, age):
    total = tests * mean_interval
    year = optimal_schedule(MileOfTrack(total, age, LIU_2014, LinearMisses()), tests, Bounds(10, 30))
    assert year.intervals_mgt.sum() == pytest.approx(total, rel=1e-9)
    assert 10 <= year.intervals_mgt.min() <= year.intervals_mgt.max() <= 30

    def relative_breaks(intervals):
        return equation_1(intervals, age, lambda x: 1 - 1 / (1 + 0.014 * (x - 10))) / year.breaks_per_mile

    assert relative_breaks(year.intervals_mgt) == pytest.approx(1)
    rival = optimize.minimize(
        relative_breaks,
        np.full(tests, mean_interval),
        bounds=[(10, 30)] * tests,
        constraints=optimize.LinearConstraint(np.ones(tests), total, total),
        method="SLSQP",
        tol=1e-12,
    )
    assert rival.fun > 1 - 1e-6


@pytest.mark.parametrize(("total", "age"), [(45, 20), (60, 300), (80, 300), (100, 900), (70, 2500)])
def test_physical_optimum_is_no_worse_than_brute_force(total, age):
    model = PhysicalMisses(stretched(FAST_1990, 40), ULTRASONIC_1990)
    year = optimal_schedule(MileOfTrack(total, age, LIU_2014, model), 3, Bounds(5, 45))
    first, second = (axis.ravel() for axis in np.meshgrid(np.arange(5, 45.1, 0.125), np.arange(5, 45.1, 0.125)))
    schedules = np.column_stack([first, second, total - first - second])
    schedules = schedules[(schedules[:, 2] >= 5) & (schedules[:, 2] <= 45)]
    best = equation_1(schedules, age, lambda x: missed_fraction(model, x)).min()
    # The lower tolerance allows for the coarse brute-force grid. The upper one allows for the search interpolating the
    # miss model, which smooths its kinks.
    assert best * 0.998 < year.breaks_per_mile < best * 1.0005


def test_an_interval_on_its_bound_is_exactly_the_bound():
    year = optimal_schedule(MileOfTrack(88, 100, LIU_2014, LinearMisses()), 3, Bounds(10, 30))
    assert year.intervals_mgt[:2].tolist() == [30, 30]
