"""`test-budget` against brute force over `annual-cost`, and against the route of Liu et al. 2014."""

import itertools

import numpy as np
import pytest

from benchmarks.budget import answer, synthetic_request
from models.inspection.detection import ULTRASONIC_1990, ULTRASONIC_1999
from models.inspection.growth import FAST_1990, RFD_1999, stretched
from models.inspection.misses import PhysicalMisses, missed_fraction
from models.planning import knapsack
from models.planning.budget import missed_share
from scenarios.test_budget.scenario import SCENARIO
from tests.asking import ask, codes, printed, refusal

ROUTE = {"segment_id": "A", "track_miles": 200, "annual_mgt": 80, "rail_age_mgt": 300}
BY_THE_DAY = {"kind": "physical", "growth": {"sizes_pct": [10, 20, 80], "days": [0, 120, 200]}}


def allocate(segments, budget, **more):
    return ask("test-budget", segments=segments, budget_test_miles=budget, **more)


def counts(year):
    return [row["tests_per_year"] for row in year["allocation"]]


def priced_alone(segment, most_tests, **more):
    """Rows of test miles, breaks, weighted breaks and dollars, by `annual-cost`."""
    route = {name: segment[name] for name in ("track_miles", "annual_mgt", "rail_age_mgt")}
    options = ask("annual-cost", **route, spacing="constant", max_tests_per_year=most_tests, **more)["options"]
    miles, weight = segment["track_miles"], segment.get("consequence_weight", 1)
    return [
        (
            miles * each["tests_per_year"],
            miles * each["breaks_per_mile"],
            miles * each["breaks_per_mile"] * weight,
            each["total_usd"] + (weight - 1) * each["derailment_usd"],
        )
        for each in options
    ]


def figures(year):
    return [year[name] for name in ("test_miles", "total_breaks", "weighted_breaks", "total_usd")]


@pytest.mark.parametrize("objective", ["breaks", "cost"])
@pytest.mark.parametrize("miss_model", [{"kind": "linear"}, {"kind": "physical"}, BY_THE_DAY])
def test_small_networks_match_brute_force(objective, miss_model):
    rng, column = np.random.default_rng(1), 2 if objective == "breaks" else 3
    shared = {"miss_model": miss_model, "test_hour_usd": 900}
    for _ in range(6):
        segments = [
            {
                "segment_id": name,
                "track_miles": round(rng.uniform(3, 60), 1),
                "annual_mgt": rng.uniform(5, 100),
                "rail_age_mgt": rng.uniform(0, 900),
                "consequence_weight": float(rng.choice([1, 1, 4])),
                "min_tests_per_year": int(rng.integers(1, 3)),
            }
            for name in "ABCD"
        ]
        options = [priced_alone(each, 7, **shared)[each["min_tests_per_year"] - 1 :] for each in segments]
        years = np.array(list(itertools.product(*options))).sum(axis=1)
        for budget in np.linspace(years[:, 0].min(), years[:, 0].max(), 6).tolist():
            result = allocate(segments, budget, objective=objective, max_tests_per_year=7, **shared)
            assert result["test_miles"] <= budget + 1e-6
            assert result["optimality_gap"] == 0
            for year, miles in [(result, budget), *((point, point["test_miles"]) for point in result["curve"])]:
                within = years[years[:, 0] <= miles + 1e-9]
                assert figures(year)[column] == pytest.approx(within[:, column].min(), rel=1e-9)
            chosen = [rows[k - 8] for rows, k in zip(options, counts(result), strict=True)]
            assert figures(result) == pytest.approx(np.sum(chosen, axis=0), rel=1e-9)


def test_one_route_has_the_breaks_of_its_constant_schedule():  # Liu et al. 2014, eq. 1 for the case of Table 4
    result = allocate([ROUTE | {"annual_mgt": 90}], 999)
    assert (counts(result), result["test_miles"]) == ([4], 800)
    assert result["total_breaks"] / 200 == printed("0.11343")


def test_least_cost_leaves_miles_unspent():  # Liu et al. 2014, eq. 12 for the route of Table 3
    result = allocate([ROUTE], 1e6, objective="cost", miss_model={"kind": "physical"})
    assert (counts(result), round(result["total_usd"])) == ([10], 921_377)


def test_no_miles_are_spent_once_the_linear_model_gives_no_breaks():
    result = allocate([ROUTE, ROUTE | {"segment_id": "B", "annual_mgt": 9}], 1e6)
    assert (counts(result), result["total_breaks"], result["optimality_gap"]) == ([8, 1], 0, 0)
    assert "linear_model_gives_no_breaks" in codes(result)


def test_a_defect_rate_stands_in_for_an_age():  # Orringer 1990, eq. 14 at 20 MGT
    result = allocate([{"segment_id": "A", "track_miles": 10, "annual_mgt": 40, "defects_per_mile_year": 2}], 20)
    assert result["total_breaks"] == pytest.approx(20 * 0.14 / 1.14)


@pytest.mark.parametrize(
    ("given", "fewest"),
    [
        ({}, 1),
        ({"track_class": 4}, 3),  # 49 CFR 213.237(c): 80 MGT in intervals of 30
        ({"track_class": "excepted"}, 1),
        ({"track_class": 3, "passenger": True}, 3),
        ({"track_class": 3, "hazmat": True}, 3),
        ({"track_class": 3}, 1),
        ({"track_class": 4, "min_tests_per_year": 5}, 5),
    ],
)
def test_a_budget_below_the_minimum_is_refused_with_that_minimum(given, fewest):
    assert counts(allocate([ROUTE | given], 200 * fewest)) == [fewest]
    fault = refusal("test-budget", segments=[ROUTE | given], budget_test_miles=200 * fewest - 0.001)
    assert fault.pointer == "/budget_test_miles"
    assert f"at least {200 * fewest}," in fault.message


def test_rounding_does_not_break_a_budget_that_is_met_exactly():
    segments = [ROUTE | {"track_miles": 0.1}, ROUTE | {"segment_id": "B", "track_miles": 0.2}]
    assert counts(allocate(segments, 0.3)) == [1, 1]
    assert counts(allocate(segments, 2.4)) == [8, 8]


def test_a_minimum_below_the_rules_is_used_with_a_warning():
    result = allocate([ROUTE | {"track_class": 4, "min_tests_per_year": 2}], 400)
    assert counts(result) == [2]
    assert "minimum_below_rule" in codes(result)


def test_today_and_equal_frequency_are_priced_like_the_allocation():
    main = ROUTE | {"tests_per_year": 12}
    branch = ROUTE | {"segment_id": "B", "annual_mgt": 25, "min_tests_per_year": 2, "tests_per_year": 1}
    on_main, on_branch = (np.array(priced_alone(segment, 12)) for segment in (main, branch))
    result = allocate([main, branch], 1400, max_tests_per_year=5)
    assert (counts(result), counts(result["today"])) == ([5, 2], [12, 1])
    assert figures(result["today"]) == pytest.approx(on_main[11] + on_branch[0])
    assert result["equal_frequency"]["tests_per_year"] == 3.5
    assert figures(result["equal_frequency"]) == pytest.approx((on_main + on_branch)[2:4].mean(axis=0))
    assert {"today_below_minimum", "tests_at_maximum"} <= set(codes(result))


def test_today_needs_every_segment():
    result = allocate([ROUTE | {"tests_per_year": 2}, ROUTE | {"segment_id": "B"}], 1000)
    assert result["today"] is None
    assert ("today_unknown", "/segments/1/tests_per_year") in [(w["code"], w["pointer"]) for w in result["warnings"]]


def test_a_search_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(knapsack, "_most_effort", lambda segments: 1)
    result = allocate([ROUTE | {"segment_id": name} for name in "ABCDE"], 7900)
    assert result["optimality_gap"] > 0.001
    assert "gap_not_closed" in codes(result)


@pytest.mark.parametrize(
    ("segments", "pointer"),
    [
        ([ROUTE, ROUTE], "/segments/1/segment_id"),
        ([ROUTE | {"segment_id": "\ud800"}], "/segments/0/segment_id"),
        ([ROUTE | {"defects_per_mile_year": 1}], "/segments/0/defects_per_mile_year"),
        ([ROUTE | {"rail_age_mgt": None}], "/segments/0/rail_age_mgt"),
        ([ROUTE | {"hazmat": True}], "/segments/0/track_class"),
        ([ROUTE | {"min_tests_per_year": 25}], "/max_tests_per_year"),
    ],
)
def test_segments_that_do_not_fit_are_refused(segments, pointer):
    assert refusal("test-budget", segments=segments, budget_test_miles=1e6).pointer == pointer


def test_segments_at_their_extremes_are_answered_within_the_gap():
    rng = np.random.default_rng(2)
    extremes = {
        "track_miles": [0.001, 30, 200_000],
        "annual_mgt": [0.001, 40, 1000],
        "rail_age_mgt": [0, 500, 100_000],
        "consequence_weight": [0, 5e-324, 1, 1e6],
    }
    for case in range(60):
        segments = [
            {"segment_id": name} | {field: float(rng.choice(values)) for field, values in extremes.items()}
            for name in "ABCDE"
        ]
        budget = sum(segment["track_miles"] for segment in segments) * rng.uniform(1, 8)
        result = allocate(segments, budget, objective=("breaks", "cost")[case % 2])
        assert result["optimality_gap"] <= 0.001


@pytest.mark.parametrize(("kind", "most_share"), [("linear", 0.45), ("physical", 0.35)])
def test_a_large_network_is_within_the_gap_and_beats_equal_frequency(kind, most_share):
    request = synthetic_request(2000, 1, miss_model={"kind": kind})
    result = answer(request)
    assert result.optimality_gap <= 0.001
    assert result.test_miles <= request["budget_test_miles"] + 1e-6
    assert result.total_breaks <= most_share * result.equal_frequency.total_breaks
    assert result.equal_frequency.test_miles == pytest.approx(result.test_miles)
    assert "the first 50 of 2,000" in SCENARIO.present(result).tables[0].title


@pytest.mark.parametrize(
    "model", [PhysicalMisses(stretched(FAST_1990, 40), ULTRASONIC_1990), PhysicalMisses(RFD_1999, ULTRASONIC_1999)]
)
def test_the_table_of_the_physical_model_is_finer_than_the_gap(model):
    annual_mgt = np.append([40, 54], np.random.default_rng(3).uniform(20, 200, 1500))
    exact = missed_fraction(model, annual_mgt[:, None] / np.arange(1, 9))
    assert missed_share(model, annual_mgt, 8) == pytest.approx(exact, rel=2e-4, abs=1e-9)
