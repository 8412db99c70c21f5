"""The cluster scan and the dispersion test, on synthetic defects whose truth is known."""

import math

import numpy as np
import pytest
from scipy.stats import binom

from models.risk import scatter
from models.risk.clusters import WINDOW_MILES, find_clusters

MILES = 30.0


def on_one(mileposts, miles=MILES):
    mileposts = np.array(mileposts, dtype=float)
    return find_clusters(np.zeros(len(mileposts), dtype=int), mileposts, np.zeros(1), np.array([miles]))


def network(rng, segments, planted, defects=8):
    """Segments of very different rates, the first few with a cluster at mileposts 11.75 to 12.25."""
    segment = np.repeat(np.arange(segments), rng.integers(5, 80, segments))
    mileposts = np.append(rng.uniform(0, MILES, len(segment)), rng.uniform(11.75, 12.25, planted * defects))
    segment = np.append(segment, np.repeat(np.arange(planted), defects))
    return segment, mileposts, np.zeros(segments), np.full(segments, MILES)


def is_planted(cluster):
    return cluster.from_mp < 12.25 and cluster.to_mp > 11.75


@pytest.mark.parametrize("defects", [5, 50, 500])
@pytest.mark.parametrize("decimals", [6, 1, 0])
def test_uniform_mileposts_seldom_give_a_cluster_however_they_are_rounded(defects, decimals):
    rng = np.random.default_rng(defects + decimals)
    assert np.mean([bool(on_one(rng.uniform(0, MILES, defects).round(decimals))) for _ in range(200)]) <= 0.05


@pytest.mark.parametrize("middle", [0.25, 12.0, 12.5, 29.75])
def test_a_planted_cluster_is_found_within_a_mile_across_a_milepost_and_at_either_end(middle):
    rng = np.random.default_rng(1)
    for _ in range(50):
        mileposts = np.append(rng.uniform(0, MILES, 30), rng.uniform(middle - 0.25, middle + 0.25, 10))
        found = [each for each in on_one(mileposts) if each.from_mp < middle + 0.25 and each.to_mp > middle - 0.25]
        assert len(found) == 1
        assert found[0].defects == np.sum((mileposts >= found[0].from_mp) & (mileposts <= found[0].to_mp))


def test_a_large_network_of_uniform_segments_seldom_gives_any_cluster():
    rng = np.random.default_rng(2)
    assert sum(bool(find_clusters(*network(rng, 200, 0))) for _ in range(40)) <= 2


def test_false_discoveries_stay_within_the_rate_among_real_ones():
    found = find_clusters(*network(np.random.default_rng(3), 2000, 400, defects=14))
    real = [cluster for cluster in found if cluster.segment < 400 and is_planted(cluster)]
    assert len(real) >= 0.95 * len(found)
    assert len({cluster.segment for cluster in real}) >= 380


def test_the_p_value_is_the_binomial_tail_times_the_windows_tried():
    (cluster,) = on_one([3.123457, 12.01, 12.03, 12.05, 12.07, 25.5])
    share = 0.1 / MILES
    tail = sum(math.comb(5, k) * share**k * (1 - share) ** (5 - k) for k in (3, 4, 5))
    assert (cluster.from_mp, cluster.to_mp, cluster.defects) == (12.01, 12.07, 4)
    assert cluster.p_value == pytest.approx(6 * 7 * tail, rel=1e-4)  # 6 defects, 7 widths up to 15 miles
    assert cluster.expected_defects == pytest.approx(6 * share)


def test_two_clusters_stay_two_and_a_long_one_stays_one():
    background = np.linspace(0.013, 99.9, 100)
    two = on_one([*background, *np.linspace(20, 20.2, 15), *np.linspace(26, 26.2, 15)], 100)
    assert [round(cluster.from_mp) for cluster in two] == [20, 26]
    (long,) = on_one([*background, *np.linspace(20, 44, 900)], 100)
    assert (long.from_mp, long.to_mp) == pytest.approx((20, 44), abs=0.5)


def test_row_order_and_stray_defects_change_nothing():
    rng = np.random.default_rng(4)
    segment, mileposts, from_mp, to_mp = network(rng, 50, 10, defects=14)
    mileposts = mileposts.round(1)
    found = find_clusters(segment, mileposts, from_mp, to_mp)
    segment, mileposts = np.append(segment, [-1, 0, 0, 0]), np.append(mileposts, [12, np.nan, -1, 31])
    order = rng.permutation(len(segment))
    assert found
    assert find_clusters(segment[order], mileposts[order], from_mp, to_mp) == found


def test_no_cluster_spans_two_segments_or_lies_on_one_without_limits():
    segment = np.repeat([0, 1, 2], 6)
    mileposts = np.concatenate([np.linspace(29.951, 29.999, 6), np.linspace(30.001, 30.049, 6), np.full(6, 5.0)])
    found = find_clusters(segment, mileposts, np.array([0, 30, np.nan]), np.array([30, 60, np.nan]))
    assert [(cluster.segment, cluster.defects) for cluster in found] == [(0, 6), (1, 6)]
    assert on_one([]) == []


@pytest.mark.parametrize(("bins", "defects"), [(100, 4), (100, 10), (100, 50), (1000, 30), (5, 40), (30, 600)])
def test_the_dispersion_test_holds_its_level_on_sparse_and_dense_counts(bins, defects):
    counts = np.random.default_rng(5).multinomial(defects, np.full(bins, 1 / bins), 3000)
    # Three standard errors above 5%.
    assert np.mean([scatter.dispersion(each).p_value <= 0.05 for each in counts]) <= 0.062


def test_on_dense_counts_the_dispersion_test_is_the_chi_square_test():
    from scipy.special import chdtrc

    counts = np.array([1040, 960, 1000, 1055, 945, 1010, 990, 1030, 970, 1000])
    chi_square = ((counts - 1000) ** 2).sum() / 1000
    found = scatter.dispersion(counts)
    assert found.index == pytest.approx(chi_square / 9)
    assert found.p_value == pytest.approx(chdtrc(9, chi_square), rel=0.002)


def test_the_quick_bounds_rule_out_no_window_that_a_plain_scan_would_report():
    rng, reported = np.random.default_rng(5), []
    for _ in range(150):
        crowd = rng.uniform(10, 10 + rng.choice([0.1, 1, 5]), rng.integers(2, 14))
        ticks = np.rint(1e6 * np.append(rng.uniform(0, MILES, rng.integers(3, 70)), crowd))
        widths = [width for width in WINDOW_MILES if width <= MILES / 2]
        least = 1.0
        for width in widths:
            most = max(((start <= ticks) & (ticks <= start + 1e6 * width)).sum() for start in ticks)
            if most >= 3:
                least = min(least, len(ticks) * len(widths) * binom.sf(most - 2, len(ticks) - 1, width / MILES))
        found = min((cluster.p_value for cluster in on_one(ticks / 1e6)), default=None)
        assert found == (pytest.approx(least, rel=1e-3) if least <= 0.05 else None)
        reported.append(found is not None)
    assert 30 < sum(reported) < 120
