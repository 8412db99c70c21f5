"""The rules for dropping candidates from a race and for stopping it, on synthetic figures with known true means."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from models.sampling.race import BATCHES, Contenders, batch_sums, front_of, thinned


def race_of(means, *, noise=0.0, allowed=None, most_risk=np.inf, tolerance=0.0, unseen=0.0, seed=0):
    means = np.array(means, dtype=float)
    noises = np.random.default_rng(seed).normal(0, noise, (*means.shape, BATCHES))
    allowed = np.ones(len(means), bool) if allowed is None else np.array(allowed)
    return Contenders(means[..., None] + noises, np.full(2, unseen), np.full(2, tolerance), allowed, most_risk)


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=1, max_size=25))
def test_the_pareto_front_matches_a_comparison_of_every_pair(points):
    unbeaten = {a for a in points if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in points)}
    assert front_of(np.array(points, dtype=float)).tolist() == [points.index(point) for point in sorted(unbeaten)]


def test_a_replicates_batch_does_not_depend_on_where_its_block_starts():
    samples = np.random.default_rng(1).integers(0, 100, (3 * BATCHES, 4, 2)).astype(float)
    in_parts = batch_sums(samples[:7], 0) + batch_sums(samples[7:], 7)
    np.testing.assert_array_equal(in_parts, np.moveaxis(samples.reshape(3, BATCHES, 4, 2).sum(axis=0), 0, -1))


def test_noise_that_candidates_share_does_not_hide_their_difference():
    shared = race_of([[100, 10]], noise=30).batch_means
    pair = race_of([[0, 0], [0.1, 0.1]], noise=0.001)
    assert pair._replace(batch_means=pair.batch_means + shared).contenders().tolist() == [0]
    assert race_of([[100, 10], [100.1, 10.1]], noise=30).contenders().tolist() == [0, 1]


def test_a_candidate_that_is_truly_on_the_front_is_hardly_ever_dropped():
    lost = sum(1 not in race_of([[0, 0], [9, -1e-6]], noise=1, seed=seed).contenders() for seed in range(3000))
    assert lost <= 10  # 3 are expected


def test_a_near_tie_is_resolved_only_if_there_is_a_tolerance():
    tie = [[100, 10], [100.001, 10.001]]
    assert race_of(tie, unseen=0.01, tolerance=0.01).contenders().tolist() == [0]
    assert race_of(tie, unseen=0.01).contenders().tolist() == [0, 1]


def test_the_tolerance_never_drops_a_candidate_that_may_meet_the_target_for_one_that_may_not():
    close = race_of([[100, 9.98], [100.5, 9.99]], unseen=0.04, tolerance=0.01)
    assert close.contenders().tolist() == [0]
    assert close._replace(most_risk=10).contenders().tolist() == [0, 1]


def test_an_allowed_candidate_is_not_dropped_for_one_that_is_not_allowed():
    field = race_of([[1, 1], [5, 5], [6, 6], [7, 7]], allowed=[False, True, True, False])
    assert field.contenders().tolist() == [0, 1]


def test_the_target_is_met_only_if_the_whole_t_interval_is_within_it():
    one = race_of([[1, 5]], noise=1)
    high = stats.ttest_1samp(one.batch_means[0, 1], 0).confidence_interval(0.95).high
    assert [one._replace(most_risk=high + step).meets_target()[0] for step in (-1e-9, 1e-9)] == [False, True]


@pytest.mark.parametrize(
    ("means", "most_risk", "settled"),
    [
        ([[10, 50], [20, 30]], np.inf, True),
        ([[10, 50], [20, 30]], 30.1, False),  # the second may or may not meet the target
        ([[10, 30.1], [20, 30]], np.inf, False),  # the first may be safer as well as cheaper
    ],
)
def test_a_race_ends_early_only_when_nothing_is_in_doubt(means, most_risk, settled):
    assert race_of(means, unseen=1, most_risk=most_risk).is_settled() == settled


def test_thinning_keeps_the_chosen_point_and_a_near_neighbour_of_every_other():
    means = np.column_stack([np.arange(100.0), 100 - np.arange(100.0)])
    kept = thinned(means, np.arange(100), np.full((100, 2), 4.5), keep=37)
    assert 37 in kept
    assert len(kept) <= 21
    assert np.abs(np.arange(100)[:, None] - kept).min(axis=1).max() <= 4
