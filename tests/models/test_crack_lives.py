"""The one-tip and two-tip integrators, checked against closed forms and against SciPy's adaptive integrators."""

import math

import numpy as np
import pytest

from models.fracture import cracks, one_tip, steel
from models.fracture.cracks import FOR_TRIALS, OneTip, TwoTips
from models.fracture.life import grow, smallest_growing_m
from models.fracture.steel import Law
from tests.oracles import fracture as plain

ONE_LEVEL = np.array([[100.0, 0.0, 0.0, 1000.0]])


def random_levels(random, most_mpa=120):
    """Rows of (max, min, cycles), some of them partly or wholly in compression."""
    count = random.integers(1, 13)
    highs = np.append(most_mpa, random.uniform(-0.1, 1, count - 1) * most_mpa)
    lows = highs - random.uniform(0.1, 1.5, count) * most_mpa
    return np.column_stack([highs, lows, 10 ** random.uniform(0, 5, count)])


def as_kernel_rows(levels, steady=0.0):
    return np.insert(levels, 2, steady, axis=1)


@pytest.mark.parametrize("exponent", [0.8, 2.0, 2.13, 3.0, 4.0, 7.5])
@pytest.mark.parametrize("start", [1e-6, 1e-3, 0.03])
def test_paris_law_lives_match_the_closed_form(exponent, start):
    levels, factor = random_levels(np.random.default_rng(1)), 1.12
    law = Law(steel.THRESHOLD, 1e-11, exponent)
    crack = OneTip(law, as_kernel_rows(levels), cracks.constant_shape(factor), 60.0, start, 1.0)
    end = (60 / (factor * 120)) ** 2 / math.pi
    ranges = np.maximum(levels[:, 0], 0) - np.maximum(levels[:, 1], 0)
    speed = 1e-11 * levels[:, 2] @ (ranges * factor * math.sqrt(math.pi)) ** exponent
    power = 1 - exponent / 2
    expected = ((end**power - start**power) / power if power else math.log(end / start)) / speed

    grown = grow(crack)
    assert (grown.life_mgt, grown.sizes_m[-1, 0]) == pytest.approx((expected, end), rel=1e-9)
    halved = one_tip.lives(crack, np.array([start]), np.array([np.inf]), np.array([2.0]))
    assert halved == pytest.approx([expected / 2], rel=1e-9)


@pytest.mark.parametrize("above", [1e-4, 1e-2, 1])
def test_the_broek_rice_law_matches_its_closed_form_when_the_exponent_is_two(above):
    """With da = 2 K dK / (pi s^2), the integrand is (Kc - K) / (K^2 - Kth^2)."""
    threshold, kc = 15.0, 60.0
    start = (threshold / 100) ** 2 / math.pi * (1 + above)
    law = Law(steel.BROEK_RICE, 1e-10, 2.0, threshold, kc)

    def integral(k):
        return kc / (2 * threshold) * math.log((k - threshold) / (k + threshold)) - math.log(k**2 - threshold**2) / 2

    expected = (integral(kc) - integral(100 * math.sqrt(math.pi * start))) * 2 / (math.pi * 100**2 * 1e-10 * 1000)
    crack = OneTip(law, ONE_LEVEL, cracks.constant_shape(1.0), math.inf, start, 1.0)
    assert grow(crack).life_mgt == pytest.approx(expected, rel=1e-9)


def edge_notch(size, width=0.2):
    x = size / width
    return math.sqrt(size) * (1.99 - 0.41 * x + 18.7 * x**2 - 38.48 * x**3 + 53.85 * x**4)


def compact(size, width=0.2):
    x = size / width
    return 0.01 * math.sqrt(width) / 2 * (1 + x) * (1 - x) ** -1.5 * (7 - 7.05 * x + 4.275 * x**2)


TABLE = np.array([0.0, 0.004, 0.02, 0.19]), np.array([0.7, 1.0, 1.05, 2.0])
GEOMETRIES = {
    "constant": (cracks.constant_shape(1.3), lambda size: 1.3 * math.sqrt(math.pi * size)),
    "edge notch": (cracks.specimen_shape(cracks.SEN, 0.2), edge_notch),
    "compact": (cracks.specimen_shape(cracks.CT, 0.2, 0.01), compact),
    "table": (cracks.tabulated_shape(*TABLE), lambda size: np.interp(size, *TABLE) * math.sqrt(math.pi * size)),
}


@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("form", [steel.BROEK_RICE, steel.THRESHOLD])
@pytest.mark.parametrize("above", [1e-4, 3e-3, 0.5])
def test_one_tip_agrees_with_adaptive_quadrature_on_random_spectra(geometry, form, above):
    (shape, per_mpa), random = GEOMETRIES[geometry], np.random.default_rng([form, int(1 / above), len(geometry)])
    for _ in range(4):
        levels, exponent, threshold = random_levels(random), random.uniform(0.8, 4.5), random.uniform(12, 15)
        open_levels = levels[levels[:, 0] > 0]
        if form == steel.BROEK_RICE:
            law, rate = Law(form, 1e-10, exponent, threshold, 60.0), plain.broek_rice(1e-10, exponent, threshold, 60.0)
            onsets = threshold / open_levels[:, 0]
        else:
            law, rate = (
                Law(form, 1e-10, exponent, threshold, gamma=0.777),
                plain.innotrack(1e-10, exponent, threshold, 0.777),
            )
            onsets = np.array(
                [plain.threshold_at(threshold, 0.777, lo / hi) / (hi - max(lo, 0)) for hi, lo, _ in open_levels]
            )
        bends = [plain.size_where(per_mpa, each, 0.19) for each in (*onsets, *(1.5 * onsets)) if each < per_mpa(0.19)]
        end = plain.size_where(per_mpa, 60 / 120, 0.19)
        start = min(min(bends) * (1 + above), (min(bends) + end) / 2)
        expected = plain.one_tip_life(rate, levels.tolist(), per_mpa, start, end, [*bends, *TABLE[0]])

        crack = OneTip(law, as_kernel_rows(levels), shape, 60.0, start, 0.19)
        assert grow(crack).life_mgt == pytest.approx(expected, rel=1e-5)
        assert one_tip.lives(crack, np.array([start]), np.ones(1), np.ones(1)) == pytest.approx([expected], rel=1e-5)
        assert grow(crack._replace(initial_m=min(bends) * (1 - 1e-6))).ending == "no_growth"


@pytest.mark.parametrize("above", [1e-4, 1e-2, 1])
@pytest.mark.parametrize("seed", range(4))
def test_two_tips_agree_with_an_adaptive_solver_on_random_spectra(seed, above):
    random = np.random.default_rng(seed)
    levels, exponent = random_levels(random, most_mpa=60), random.uniform(2.5, 4.5)
    thermal, residual, aspect = random.uniform(-20, 60), random.uniform(100, 200), random.uniform(0.7, 2)
    rate = plain.innotrack(1e-12, exponent, 7.0, 0.777)

    def grows(depth):
        tips = plain.foot_intensities(depth, aspect * depth, levels[:, :2], thermal=thermal, residual=residual)
        return any(rate(*pair) for tip in tips for pair in tip)

    low, high = 1e-5, 0.01
    for _ in range(50):
        low, high = (low, middle) if grows(middle := (low + high) / 2) else (middle, high)
    start = (high * (1 + above), aspect * high * (1 + above))
    expected = plain.foot_growth(rate, levels, start, 28.0, thermal=thermal, residual=residual)

    law, front = (
        Law(steel.THRESHOLD, 1e-12, exponent, 7.0, gamma=0.777),
        cracks.foot_front(0.172, 0.0315, residual, 0.0),
    )
    crack = TwoTips(law, as_kernel_rows(levels, thermal), front, 28.0, 1.0, start, 0.1, 0.5)
    grown = grow(crack)
    assert grown.ending == "fracture"
    assert grown.life_mgt == pytest.approx(expected.t[-1], rel=1e-4)
    assert grown.sizes_m[-1] == pytest.approx(expected.y[:, -1], rel=1e-4)
    assert grow(crack, FOR_TRIALS).life_mgt == pytest.approx(expected.t[-1], rel=5e-3)
    too_small = crack._replace(initial_m=(high / 2, aspect * high / 2))
    assert smallest_growing_m(too_small) == pytest.approx(high, rel=1e-4)


def test_a_crack_is_arrested_where_k_falls_to_the_threshold():
    sizes, factors = np.array([0.01, 0.05]), np.array([2.0, 0.1])
    crack = OneTip(steel.FOOT_LAW, ONE_LEVEL, cracks.tabulated_shape(sizes, factors), 200.0, 0.01, 0.05)
    grown, last = grow(crack), grow(crack).sizes_m[-1, 0]
    assert (grown.ending, grown.life_mgt) == ("arrested", math.inf)
    assert 100 * np.interp(last, sizes, factors) * math.sqrt(math.pi * last) == pytest.approx(9.4, abs=0.4)
