"""The detection, growth and formation curves, checked against SciPy's distributions and at their edges."""

import numpy as np
import pytest
from scipy import stats

from models.inspection import detection, formation
from models.inspection.detection import ULTRASONIC_1990, ULTRASONIC_1999, detection_chance
from models.inspection.growth import FAST_1990, GrowthCurve, mgt_to_exceed, size_after, stretched


@pytest.mark.parametrize(("curve", "threshold"), [(ULTRASONIC_1990, 5), (ULTRASONIC_1999, 3)])
def test_nothing_is_detected_at_or_below_the_threshold(curve, threshold):
    assert (detection_chance(curve, threshold + np.array([-1, 0, 0.01])) > 0).tolist() == [False, False, True]


def test_detection_formulas_match_scipy_distributions_scaled_by_the_ceiling():
    sizes = np.linspace(0, 60, 61)
    weibull = detection.weibull(threshold=4, scale=9, shape=1.7, ceiling=0.9)
    assert detection_chance(weibull, sizes) == pytest.approx(0.9 * stats.weibull_min(1.7, 4, 9).cdf(sizes))
    logistic = detection.log_logistic(median=12, shape=3, ceiling=0.8)
    assert detection_chance(logistic, sizes) == pytest.approx(0.8 * stats.fisk(3, scale=12).cdf(sizes))


def test_a_detection_table_is_zero_before_its_points_constant_after_them_and_capped_at_its_ceiling():
    table = detection.table(sizes=(10, 20, 30), chances=(0.4, 1.0, 0.6), ceiling=0.9)
    assert detection_chance(table, np.array([9.99, 10, 15, 20, 90])) == pytest.approx([0, 0.4, 0.7, 0.9, 0.6])


def test_growth_and_detection_curves_in_different_units_are_refused():
    with pytest.raises(ValueError, match="sized in mm"):
        detection.chance_after(GrowthCurve((1, 9), (0, 5), "mm"), ULTRASONIC_1990, np.zeros(1))


def test_stretching_keeps_the_sizes():
    assert size_after(stretched(FAST_1990, 40), np.array([0, 20, 38, 40])) == pytest.approx([10, 18.9, 62.5, 80])


@pytest.mark.parametrize(("size", "mgt"), [(4, -np.inf), (5, 0), (7.5, 5), (10, 20), (25, 25), (40, np.inf)])
def test_a_size_on_a_plateau_is_exceeded_only_at_the_end_of_the_plateau(size, mgt):
    assert mgt_to_exceed(GrowthCurve((5, 10, 10, 40), (0, 10, 20, 30)), size) == mgt


def test_formation_matches_the_scipy_weibull_distribution():
    ages, life = np.array([1.0, 300, 1500, 6000]), stats.weibull_min(3.1, scale=2150)
    assert formation.defects_per_mile_mgt(formation.LIU_2014, ages) == pytest.approx(273 * life.pdf(ages))
    assert formation.defects_per_mile_between(formation.LIU_2014, ages) == pytest.approx(273 * np.diff(life.cdf(ages)))
    assert formation.peak_age_mgt(formation.LIU_2014) == pytest.approx(life.pdf(np.arange(4000)).argmax(), abs=1)
