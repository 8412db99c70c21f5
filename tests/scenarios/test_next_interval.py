import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.asking import ask, codes, printed, refusal

FIGURE_23 = {"track_miles": 35, "tonnage_mgt": 34, "detected_defects": 14, "service_defects": 5}


def next_interval(**changes):
    return ask("next-interval", **FIGURE_23 | changes)


@pytest.mark.parametrize(
    ("tonnage", "detected", "service", "limited_by"),
    [(34, 14, 5, "chart"), (12, 42, 17, "min_ratio"), (14, 7, 0, "max_ratio")],
)
def test_the_last_limit_that_changed_the_interval_is_named(tonnage, detected, service, limited_by):
    result = next_interval(tonnage_mgt=tonnage, detected_defects=detected, service_defects=service)
    assert (result["limited_by"], codes(result)) == (limited_by, [])


@pytest.mark.parametrize(("tonnage", "interval"), [(30, 34), (30.01, 36)])
def test_a_tie_rounds_down(tonnage, interval):  # the mean of 40 and 30 is 35
    assert next_interval(tonnage_mgt=tonnage, detected_defects=0, service_defects=0)["next_interval_mgt"] == interval


@pytest.mark.parametrize(
    ("method", "service", "interval"), [("chart", 2, 34), ("arithmetic", 2, 40), ("arithmetic", 3, 34)]
)
def test_arithmetic_method_averages_only_above_the_target(method, service, interval):
    # 2 defects on these 20 miles is exactly the target, though 32.3 - 12.3 is a hair under 20.
    result = next_interval(
        track_miles=32.3 - 12.3, tonnage_mgt=30, detected_defects=0, service_defects=service, method=method
    )
    assert (result["next_interval_mgt"], codes(result)) == (interval, [])


@pytest.mark.parametrize(
    ("changes", "interval", "limited_by"),
    [
        ({"tonnage_mgt": 100}, 40, "cap_mgt"),  # the cap beats the 3/4 rule
        ({"max_interval_mgt": 20}, 20, "max_interval_mgt"),
        ({"max_interval_mgt": 28}, 28, "chart"),
        ({"rounding_mgt": 1}, 29, "chart"),
        ({"rounding_mgt": 0}, printed("28.534"), "chart"),
        ({"min_ratio": 0.9}, printed("30.600"), "min_ratio"),
        # By hand: master 8 + 0.08 / (0.02 x 0.4629) = 16.64; adjusted 34 - 0.0629 / 0.02 = 30.86.
        ({"target_per_mile": 0.08, "slope": 0.02, "offset_mgt": 8, "min_ratio": 0.5}, 24, "chart"),
    ],
)
def test_constants_of_the_chart_are_inputs(changes, interval, limited_by):
    result = next_interval(**changes)
    assert (result["next_interval_mgt"], result["limited_by"]) == (interval, limited_by)


@pytest.mark.parametrize(("annual_mgt", "due"), [(60, "2024-06-19"), (28, "2024-12-31"), (36.5, "2024-10-07")])
def test_due_date_is_the_last_day_within_the_interval(annual_mgt, due):  # 170.3, 365 and 280 days
    assert next_interval(annual_mgt=annual_mgt, last_test_date="2024-01-01")["due_date"] == due


@pytest.mark.parametrize(
    "changes",
    [{"annual_mgt": 60}, {"last_test_date": "2024-01-01"}, {"annual_mgt": 0.001, "last_test_date": "2024-01-01"}],
)
def test_missing_due_date_is_explained(changes):
    result = next_interval(**changes)
    assert result["due_date"] is None
    assert "no_due_date" in codes(result)


@pytest.mark.parametrize("day", ["01/02/2024", "2024-02-30", "0024-01-01", 20240101, "2024-01-01T00:00"])
def test_a_date_is_never_guessed(day):
    assert refusal("next-interval", **FIGURE_23, last_test_date=day).pointer == "/last_test_date"


@pytest.mark.parametrize(
    ("changes", "code", "warned"),
    [
        ({"track_miles": 20}, "short_segment", False),
        ({"track_miles": 19.9}, "short_segment", True),
        ({"track_miles": 50}, "long_segment", False),
        ({"track_miles": 50.1}, "long_segment", True),
        ({"annual_mgt": 5}, "low_tonnage", False),
        ({"annual_mgt": 4.9}, "low_tonnage", True),
    ],
)
def test_range_of_1990_sections_4_2_and_5_2(changes, code, warned):
    assert (code in codes(next_interval(**changes))) == warned


@pytest.mark.parametrize(
    ("counting", "miles", "detected", "service"),
    [("single_track_only", 35, 14, 5), ("both_tracks", 45, 26, 9), ("worse_track", 45, 21, 7)],
)
def test_three_ways_to_count_alternating_track_of_1990_section_5_1(counting, miles, detected, service):
    stretches = [
        {"route_miles": 6, "detected_defects": [5, 2], "service_defects": [0, 1]},
        {"route_miles": 4, "detected_defects": [3, 2], "service_defects": [1, 2]},  # a tie: the second has more breaks
    ]
    counted = next_interval(double_track={"kind": "alternating", "counting": counting, "stretches": stretches})
    by_hand = next_interval(track_miles=miles, detected_defects=detected, service_defects=service)
    assert counted | {"inputs": None} == by_hand | {"inputs": None}


def test_interlocked_track_takes_half_of_both_tonnages():
    both = next_interval(
        tonnage_mgt=68, annual_mgt=120, last_test_date="2024-01-01", double_track={"kind": "interlocked"}
    )
    assert (both["next_interval_mgt"], both["due_date"]) == (28, "2024-06-19")


@given(
    st.floats(1, 100),
    st.floats(0.5, 80),
    st.integers(0, 200),
    st.integers(0, 50),
    st.sampled_from(["chart", "arithmetic"]),
)
def test_one_more_detected_defect_never_lengthens_the_interval(miles, tonnage, detected, service, method):
    before, after = (
        next_interval(
            track_miles=miles, tonnage_mgt=tonnage, detected_defects=count, service_defects=service, method=method
        )
        for count in (detected, detected + 1)
    )
    assert 0 < after["next_interval_mgt"] <= before["next_interval_mgt"] + 1e-9 <= min(40, 1.5 * tonnage) + 3e-9
