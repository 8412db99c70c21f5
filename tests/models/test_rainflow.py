"""Rainflow counting. The example in ASTM E1049 is checked with the validation cases."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.fracture.rainflow import rainflow
from tests.oracles.fracture import four_point_rainflow


def by_range(history):
    counts = Counter()
    for high, low, count in rainflow(np.array(history, dtype=float)).tolist():
        counts[high - low] += count
    return dict(counts)


@pytest.mark.parametrize(
    ("history", "expected"),
    [
        ([5], {}),
        ([5, 5, 5], {}),
        ([0, 10], {10: 0.5}),
        ([10, 0], {10: 0.5}),
        ([0, 10, 0], {10: 1}),
        ([0, 4, 10], {10: 0.5}),
        ([0, 10, 4], {10: 0.5, 6: 0.5}),
        ([0, 0, 10, 10, 10, 0, 0], {10: 1}),
        ([0, 5, 5, 10, 6, 6, 8, 8, 3, 3, 0], {10: 1, 2: 1}),
    ],
)
def test_short_histories_and_plateaus(history, expected):
    assert by_range(history) == expected


@given(st.lists(st.integers(-6, 6), min_size=1, max_size=40))
def test_counts_match_the_four_point_method(history):
    assert by_range(history) == four_point_rainflow(history)
