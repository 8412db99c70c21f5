"""The routines that the risk model uses in place of SciPy's give SciPy's answers."""

import math

import numpy as np
import pytest
from scipy import ndimage, optimize, special, stats

from models.inspection.sizing import SizingError, chance_passes_as_small, pct_per_inch
from models.risk import special_functions as ours
from models.risk.interpolation import TablePoints, read_table
from models.risk.minimising import least_between
from models.risk.outlook import LEVEL, ForecastCounts

SHAPES = [1e-3, 0.3, 1, 4.5, 60, 400, 1e5, np.nan]
COUNTS = [1, 2, 2.5, 7, 90, ours.MOST_TERMS, ours.MOST_TERMS + 1, 50_000, np.nan]


def assert_close(found, expected, rtol=1e-11):
    """The tolerance allows for the rounding of a thousand products. NaNs must be in the same places."""
    np.testing.assert_allclose(found, expected, rtol=rtol, atol=1e-300)


def test_log_odds_and_their_inverse():
    odds, chances = np.array([-800, -40, -1e-9, 0, 0.3, 40, 800, np.nan]), np.array([1e-9, 0.08, 0.5, 1 - 1e-9])
    assert_close(ours.expit(odds), special.expit(odds))
    assert_close(ours.log_expit(odds), special.log_expit(odds))
    assert_close(ours.logit(chances), special.logit(chances))


def test_the_normal_distribution():
    chances = [1e-12, 1 / 14, 0.5, 0.95]
    assert_close([ours.ndtri(chance) for chance in chances], special.ndtri(chances))
    true_pct, error = np.linspace(0, 100, 41), SizingError()
    rate = pct_per_inch(20, error.head_area_in2)
    expected = stats.norm(20 + rate * error.mean_in, rate * error.sd_in).sf(true_pct)
    assert_close(chance_passes_as_small(true_pct, limit_pct=20, error=error), expected)


def test_the_incomplete_beta_function_within_and_beyond_the_reach_of_a_sum():
    grid = np.meshgrid(SHAPES, COUNTS, [0, 1e-200, 1e-6, 0.02, 0.5, 0.97, 1 - 1e-12, 1, np.nan])
    assert_close(ours.betainc(*grid), special.betainc(*grid))


@pytest.mark.parametrize("chance", [0, 1e-6, 0.05, 0.5, 0.95, 0.999, 1])
def test_the_inverse_of_the_incomplete_beta_function(chance):
    a, b = np.meshgrid(SHAPES, COUNTS)
    found, expected = ours.betaincinv(a, b, chance), special.betaincinv(a, b, chance)
    assert_close(found, expected, rtol=1e-8)
    assert_close(1 - found, 1 - expected, rtol=1e-5)  # the allowed breaks are in proportion to this


def test_the_binomial_tail_keeps_its_digits_however_small_it_is():
    trials = np.array([3, 3, 40, 40, 40, 900, 900, 5000])[:, None]
    count, chance = np.array([0, 2, 2, 15, 39, 5, 300, 20])[:, None], np.array([1e-4, 0.01, 0.3, 1])
    assert_close(ours.bdtrc(count, trials, chance), stats.binom(trials, chance).sf(count))


def test_relative_entropy():
    count, expected = np.meshgrid([0, 1, 30], [0, 0.01, 30, 70])
    assert_close(ours.rel_entr(count, expected), special.rel_entr(count, expected))


def test_nothing_gives_nothing():
    empty = np.zeros(0)
    results = ours.betainc(empty, empty, empty), ours.betaincinv(empty, empty, 0.5), read_table(np.ones(3), empty)
    assert [each.shape for each in (*results, *ForecastCounts(empty, empty).interval())] == [(0,)] * 5


def test_a_forecasts_interval_is_the_nearest_to_its_level_of_those_beside_scipys_quantiles():
    random = np.random.default_rng(1)
    mean, shape = np.exp(random.uniform([-6, -2], [9, 6], (300, 2))).T
    counts = stats.nbinom(shape, shape / (shape + mean))
    lowest, highest = counts.interval(LEVEL)
    ends = np.array(
        [
            (np.minimum(lowest + up, np.floor(mean)), np.maximum(highest - down, np.ceil(mean)))
            for down in (0, 1)
            for up in (0, 1)
        ]
    )
    nearest = np.abs(counts.cdf(ends[:, 1]) - counts.cdf(ends[:, 0] - 1) - LEVEL).argmin(axis=0)
    np.testing.assert_array_equal(ForecastCounts(mean, shape).interval(), ends[nearest, :, np.arange(300)].T)


def test_no_defects_have_an_interval_of_none_and_no_forecast_has_no_interval():
    interval = ForecastCounts(np.array([0, np.nan]), np.array([3, np.nan])).interval()
    np.testing.assert_array_equal(interval, [[0, np.nan], [0, np.nan]])


@pytest.mark.parametrize("shape", [(5,), (4, 7), (1, 3), (3, 2, 5), (2, 4, 3, 4)])
def test_a_table_is_read_as_scipy_reads_it_inside_and_beyond_its_edges(shape):
    random = np.random.default_rng(2)
    table, places = random.normal(size=shape), random.uniform(-1.5, np.array(shape) + 1, (200, len(shape))).T
    places[:, :20], places[0, -1] = places[:, :20].round(), np.nan
    expected = ndimage.map_coordinates(table, places, order=1, mode="nearest")
    expected[-1] = np.nan
    np.testing.assert_allclose(read_table(table, *places), expected, atol=1e-14)


def test_whole_and_fractional_indices_broadcast_together():
    table = np.arange(12.0).reshape(3, 4)
    found = read_table(table, np.array([[-1], [1], [7]]), np.array([-np.inf, 1.5, np.inf]))
    assert found.tolist() == [[0, 1.5, 3], [4, 5.5, 7], [8, 9.5, 11]]
    assert read_table(table.T, 0.5, 2) == 8.5


def test_points_refuse_a_table_of_another_shape():
    with pytest.raises(ValueError, match="shape"):
        TablePoints((3, 4), 1.5, 1.5).read(np.ones((4, 3)))


@pytest.mark.parametrize(
    "function",
    [
        lambda x: (x - 0.3) ** 2,
        lambda x: math.exp(x) - 2 * x,
        lambda x: abs(x + 0.2) ** 0.5,
        lambda x: math.sin(9 * x) + x**2 / 4,
        lambda x: max(x, 0.1),
        lambda x: x,
        lambda x: -x,
        lambda x: 1.0,
    ],
    ids=["parabola", "smooth", "cusp", "several minima", "partly flat", "rising", "falling", "flat"],
)
@pytest.mark.parametrize("bounds", [(-1.3, 1.1), (0.25, 4)])
def test_the_minimiser_tries_the_points_that_scipys_does(function, bounds):
    tried, scipy_tried = [], []
    found = least_between(lambda x: tried.append(x) or function(x), *bounds, tolerance=1e-4)
    expected = optimize.minimize_scalar(
        lambda x: scipy_tried.append(x) or function(x), bounds=bounds, method="bounded", options={"xatol": 1e-4}
    )
    assert [*tried, found] == pytest.approx([*scipy_tried, expected.x], abs=1e-9)
