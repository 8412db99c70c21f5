"""`defect-clusters` against the closed forms of Orringer 1990, section 2.1.1."""

import math

import numpy as np
import pytest

from scenarios.defect_clusters import SCENARIO
from tests.asking import ask, codes, refusal


def half_a_defect_a_mile(**more):
    return ask("defect-clusters", mileposts=np.linspace(0.37, 99.1, 50).tolist(), from_mp=0, to_mp=100, **more)


def test_miles_are_counted_by_their_defects():
    rows = half_a_defect_a_mile()["frequencies"]
    assert [row["observed_bins"] for row in rows] == [50, 50, 0, 0]
    assert [(row["from_defects"], row["to_defects"]) for row in rows] == [(0, 0), (1, 1), (2, 2), (3, None)]


def test_a_binomial_sample_is_equation_4():
    sample = half_a_defect_a_mile()["binomial_sample"]
    assert sample["chance_within_tenth"] == pytest.approx(sum(math.comb(20, x) for x in (9, 10, 11)) / 2**20)
    assert sample["chance_half_to_double"] == pytest.approx(sum(math.comb(20, x) for x in range(5, 21)) / 2**20)
    assert (sample["low_per_mile"], sample["high_per_mile"]) == (6 / 20, 14 / 20)


def test_a_poisson_sample_strays_further():  # eq. 3, with a mean of 10
    sample = half_a_defect_a_mile()["poisson_sample"]
    assert sample["chance_within_tenth"] == pytest.approx(
        sum(10**x * math.exp(-10) / math.factorial(x) for x in (9, 10, 11))
    )
    assert (sample["low_per_mile"], sample["high_per_mile"]) == (5 / 20, 15 / 20)


def test_the_examples_cluster_straddles_a_milepost():
    result = ask("defect-clusters", **SCENARIO.example)
    assert [(each["from_mp"], each["to_mp"], each["defects"]) for each in result["clusters"]] == [(117.78, 118.23, 8)]
    assert result["dispersion_p_value"] < 0.05
    assert half_a_defect_a_mile()["clusters"] == []


def test_short_end_bins_expect_less_and_stay_out_of_the_dispersion_test():
    result = ask("defect-clusters", mileposts=[0.5, 1, 1.7, 2, 3.25], from_mp=0.5, to_mp=3.25)
    assert result["bin_edges_mp"] == [0.5, 1, 2, 3, 3.25]
    assert result["defects_by_bin"] == [1, 2, 1, 1]
    assert result["dispersion_index"] == pytest.approx(0.5 / 1.5)
    empty = sum(math.exp(-5 / 2.75 * miles) for miles in (0.5, 1, 1, 0.25))
    assert result["frequencies"][0]["expected_bins"] == pytest.approx(empty)
    assert (result["binomial_sample"], codes(result)) == (None, ["rate_beyond_binomial_sample"])


def test_high_counts_are_grouped_and_every_bin_is_counted_once():
    result = ask("defect-clusters", mileposts=[5.0] * 1000, from_mp=0, to_mp=10)
    assert len(result["frequencies"]) <= 31
    for column in ("observed_bins", "expected_bins"):
        assert sum(row[column] for row in result["frequencies"]) == pytest.approx(10)
    assert "mileposts_rounded" in codes(result)


def test_no_defects_give_nulls_and_say_why():
    result = ask("defect-clusters", mileposts=[], from_mp=0, to_mp=10)
    assert (result["clusters"], result["dispersion_index"], result["poisson_sample"]) == ([], None, None)
    assert codes(result) == ["too_few_defects", "no_dispersion_test"]


@pytest.mark.parametrize(
    ("change", "pointer"),
    [({"to_mp": 0}, "/to_mp"), ({"to_mp": 6}, "/mileposts/1"), ({"to_mp": 5000, "bin_miles": 0.01}, "/bin_miles")],
)
def test_a_track_that_does_not_fit_is_refused(change, pointer):
    assert refusal("defect-clusters", **{"mileposts": [1, 7], "from_mp": 0, "to_mp": 10} | change).pointer == pointer
