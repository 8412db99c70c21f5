"""The allocation and its bound, against brute force and against a table over whole miles."""

import numpy as np
import pytest

from models.planning import knapsack
from models.planning.knapsack import convex_hull, gap, least_harm_within, total_harm


def solve(harm, miles, budget):
    tests, least_possible = least_harm_within(harm, miles, budget, convex_hull(harm, miles))
    assert miles @ tests <= budget + 1e-6
    return total_harm(harm, tests), least_possible


def brute_force(harm, miles, budget):
    spent, done = np.zeros(1), np.zeros(1)
    for row, length in zip(harm, miles, strict=True):
        spent = np.add.outer(spent, length * np.arange(1, len(row) + 1)).ravel()
        done = np.add.outer(done, row).ravel()
    return done[spent <= budget + 1e-9].min()


def by_whole_miles(harm, miles, budget):
    least = np.zeros(int(budget) + 1)
    for row, length in zip(harm, miles.astype(int), strict=True):
        shifted = [np.append(np.full(length * k, np.inf), least)[: len(least)] + each for k, each in enumerate(row, 1)]
        least = np.min(shifted, axis=0)
    return least[-1]


def test_any_shape_of_harm_matches_brute_force():
    rng = np.random.default_rng(1)
    for case in range(400):
        segments, choices = rng.integers(1, 7, 2)
        harm = rng.exponential(size=(segments, choices)) * 10.0 ** rng.integers(-3, 3, (segments, 1))
        if case % 2:  # falling, not convex, and ending in zeros
            harm = np.sort(harm * (rng.random(harm.shape) < 0.7), axis=1)[:, ::-1].copy()
        fewest, miles = (
            rng.integers(1, min(choices, 2) + 1, segments),
            rng.uniform(0.1, 50, segments).round(case % 3 + 1),
        )
        harm[np.arange(1, choices + 1) < fewest[:, None]] = np.inf
        # One budget in three is met exactly by some allocation.
        budget = miles @ rng.integers(fewest, choices + 1) + (case % 3) * rng.uniform(0, 10)
        found, least_possible = solve(harm, miles, budget)
        assert found == pytest.approx(brute_force(harm, miles, budget), rel=1e-10, abs=0)
        assert gap(found, least_possible) == 0


@pytest.mark.parametrize("cramped", [False, True])
def test_the_bound_never_passes_the_true_optimum(monkeypatch, cramped):
    if cramped:  # so that states are merged, and searches cut short
        monkeypatch.setattr(knapsack, "_MOST_STATES", (2, 4))
        monkeypatch.setattr(knapsack, "_most_effort", lambda segments: 70_000)
    rng, gaps = np.random.default_rng(2), []
    for _ in range(15):
        # Nearly the same saving for each mile everywhere, which is the hardest kind of knapsack.
        miles = 2.0 * rng.integers(3, 20, 60)
        harm = np.outer(miles + 1, [3, 1.7, 1, 0])
        budget = 4 * miles.sum() - rng.uniform(20, 400)
        (found, least_possible), best = solve(harm, miles, budget), by_whole_miles(harm, miles, budget)
        assert least_possible <= best * (1 + 1e-10)
        gaps.append(gap(found, least_possible))
    assert (max(gaps) > knapsack.PROMISED_GAP) == cramped


def test_the_gap_closes_on_many_nearly_equal_segments():
    """25 miles must go, in steps of about 10. The Lagrangian bound says 25; the best is the three shortest."""
    miles = 10 + np.random.default_rng(3).uniform(-0.05, 0.05, 500)
    found, least_possible = solve(np.outer(miles, [1, 0]), miles, 2 * miles.sum() - 25)
    assert least_possible <= np.sort(miles)[:3].sum() * (1 + 1e-10)
    assert gap(found, least_possible) <= knapsack.PROMISED_GAP
