"""Short formulas, each against a value worked by hand."""

import math

import numpy as np
import pytest

from models.fracture.cracks import share_of_head_pct, whole_head_size_m
from models.fracture.law_scatter import law_deviation
from models.fracture.stress_ratio import cycle_extremes
from models.fracture.units import INCH
from models.inspection.benefit import break_even_rate
from models.inspection.elasticity import arc_elasticity


def test_the_arc_elasticity_of_a_square_is_two_and_an_overflow_has_none():
    assert arc_elasticity(3 - 1, 3**2 - 1**2, base_input=2, base_output=4) == 2
    assert arc_elasticity(1e-300, 1e300, base_input=1, base_output=1) is None


def test_a_cycles_extremes_have_its_range_and_its_ratio():
    assert cycle_extremes(30.0, -0.5) == (20, -10)


def test_a_laws_exponent_follows_its_coefficient_by_their_correlation():
    assert law_deviation(2.0, 0.5, 0.6, 1.0, 1.0) == pytest.approx((math.exp(2), 0.5 * (0.6 + 0.8)))


@pytest.mark.parametrize("tips", [1, 2])
def test_a_crack_of_half_the_whole_head_size_covers_a_quarter_of_the_head(tips):
    each_tip_m = whole_head_size_m(4.42, two_tips=tips == 2) / 2 / tips
    assert share_of_head_pct(np.full((1, tips), each_tip_m), 4.42 * INCH**2) == pytest.approx([25])


def test_the_balance_breaks_even_where_the_interpolated_miles_reach_the_break_even_ratio():
    fractions = {"misclassified_fraction": 0.01, "near_failure_fraction": 0.05}  # these break even at a ratio of 1.25
    assert break_even_rate([(0.2, 20, 20), (0.6, 20, 30)], **fractions) == pytest.approx(0.4)
    assert break_even_rate([(0.2, 20, 20), (0.6, 20, 24)], **fractions) is None
