"""Random streams, alias tables, moments and confidence intervals, checked against published values and SciPy."""

from functools import reduce

import numpy as np
import pytest
from scipy import stats

from models.sampling.alias import alias_table, fill_with_draws
from models.sampling.moments import merged, moments_of
from models.sampling.ratios import ratio_interval
from models.sampling.streams import random_bits, stream_key, uniform


def test_stream_is_splitmix64():  # its widely published first outputs for the seed 1234567
    assert [random_bits(np.uint64(1234567), position) for position in range(3)] == [
        6457827717110365317,
        3203168211198807973,
        9817491932198370423,
    ]


def test_every_bit_of_the_seed_matters_and_different_addresses_have_different_keys():
    seeds = [0, *(2**bit for bit in range(63))]
    keys = [stream_key(seed, replicate, stream) for seed in seeds for replicate in range(9) for stream in range(3)]
    assert len(set(keys)) == len(keys)


def test_neighbouring_replicates_draw_uniformly_and_independently():
    draws = np.array([uniform(np.uint64(stream_key(7, replicate, 0)), 0) for replicate in range(20_000)])
    assert stats.kstest(draws, "uniform").pvalue > 0.01
    assert stats.pearsonr(draws[1:], draws[:-1]).pvalue > 0.01


def test_alias_draws_follow_the_weights():
    weights, slots = np.array([0, 1, 2, 0, 10, 0.1, 30]), np.empty(200_000, np.uint16)
    fill_with_draws(alias_table(weights), np.uint64(3), slots)
    seen = np.bincount(slots, minlength=len(weights))
    assert not seen[weights == 0].any()
    assert stats.chisquare(seen[weights > 0], weights[weights > 0] / weights.sum() * len(slots)).pvalue > 0.01


def test_merged_moments_match_those_of_the_whole_sample_even_with_a_large_mean():
    samples = 1e8 + np.random.default_rng(1).normal(size=(500, 3))
    whole = reduce(merged, map(moments_of, np.split(samples, [1, 90, 400])))
    assert whole.means == pytest.approx(samples.mean(axis=0), rel=1e-14)
    assert whole.products / 499 == pytest.approx(np.cov(samples.T), abs=1e-6)


def test_ratio_intervals_reduce_to_t_intervals_when_the_denominators_are_one():
    first, second = np.random.default_rng(2).normal(5, 2, size=(2, 12))
    moments = moments_of(np.column_stack([first, np.ones(12), second, np.ones(12)]))
    assert ratio_interval(moments, {0: 1})[1:] == pytest.approx(stats.ttest_1samp(first, 0).confidence_interval())
    paired = stats.ttest_rel(second, first).confidence_interval()
    assert ratio_interval(moments, {1: 1, 0: -1})[1:] == pytest.approx(paired)
