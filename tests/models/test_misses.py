"""The physical miss model, checked against a closed form and against a fine sum over the time of the first test."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.inspection import detection
from models.inspection.growth import FAST_1990, RFD_1999, GrowthCurve
from models.inspection.misses import PhysicalMisses, missed_fraction


@given(st.floats(0, 1), st.floats(0.3, 200))
def test_a_constant_probability_of_detection_matches_the_closed_form(chance, interval):
    model = PhysicalMisses(FAST_1990, detection.table(sizes=(0, 100), chances=(chance, chance)))
    tests, part = divmod(50 / interval, 1)
    expected = (1 - chance) ** tests * (1 - part * chance)
    assert missed_fraction(model, np.array([interval]))[0] == pytest.approx(expected, rel=1e-9, abs=1e-13)


@pytest.mark.parametrize("growth", [FAST_1990, RFD_1999, GrowthCurve((1, 8, 8, 70), (0, 3, 30, 33))])
@pytest.mark.parametrize(
    "curve",
    [
        detection.ULTRASONIC_1990,
        detection.ULTRASONIC_1999,  # infinitely steep at its threshold
        detection.weibull(threshold=0, scale=30, shape=25, ceiling=0.9),  # nearly a step
        detection.log_logistic(median=20, shape=4),
        detection.table(sizes=(12, 30, 60), chances=(0.5, 0.99, 0.2), ceiling=0.8),
    ],
)
def test_quadrature_agrees_with_a_fine_sum_over_the_phase(growth, curve):
    intervals = np.array([4.0, 11, 27, 50, 130])
    expected = []
    for interval in intervals:
        missed = np.ones(200_000)
        first_test = (np.arange(len(missed)) + 0.5) / len(missed) * interval
        for later in np.arange(0, growth.life_mgt, interval):
            size = np.interp(first_test + later, growth.mgt, growth.sizes)
            missed *= np.where(first_test + later < growth.life_mgt, 1 - detection.detection_chance(curve, size), 1)
        expected.append(missed.mean())
    # The sum's own error, at the jumps, is about 1e-5.
    assert missed_fraction(PhysicalMisses(growth, curve), intervals) == pytest.approx(expected, rel=1e-4, abs=0)


def test_an_array_of_intervals_gives_the_same_results_as_one_at_a_time():
    model = PhysicalMisses(FAST_1990, detection.ULTRASONIC_1990)
    intervals = np.random.default_rng(1).integers(5, 150, 300) / 2
    one_by_one = [missed_fraction(model, np.array([interval]))[0] for interval in intervals]
    assert missed_fraction(model, intervals) == pytest.approx(one_by_one, rel=1e-12)
