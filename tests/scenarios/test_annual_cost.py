import pytest

from models.inspection import cost
from tests.asking import ask, codes, printed, refusal

ROUTE = {"track_miles": 200, "annual_mgt": 80, "rail_age_mgt": 300}
UNBOUNDED_PHYSICAL = {"miss_model": {"kind": "physical"}, "min_interval_mgt": 0, "spacing": "constant"}


def annual_cost(**changes):
    return ask("annual-cost", **ROUTE | changes)


@pytest.mark.parametrize("annual_mgt", [0.5, 2.3, 55.33, 80, 131])
def test_derailment_delay_is_the_sum_of_2014_equation_6(annual_mgt):
    headway = 55.33 / annual_mgt
    waits = [24 - train * headway for train in range(round(24 / headway) + 1)]
    assert cost.unit_costs(annual_mgt).derailment_delay_usd == pytest.approx(232 * sum(max(0, wait) for wait in waits))
    if annual_mgt == 80:
        assert 232 * sum(waits) == printed("99360")  # the paper's, whose last train waits a negative time


def test_every_frequency_is_priced_and_those_within_the_bounds_are_feasible():
    result = annual_cost()
    assert [option["tests_per_year"] for option in result["options"]] == list(range(1, 25))
    assert [option["tests_per_year"] for option in result["options"] if option["feasible"]] == [3, 4, 5, 6, 7, 8]
    assert result["options"][1]["intervals_mgt"] == [40, 40]
    assert result["optimal_tests_per_year"] == 8
    assert "optimum_at_model_limit" in codes(result)


def test_physical_model_has_a_true_minimum_on_a_flat_curve():
    result = annual_cost(**UNBOUNDED_PHYSICAL)
    totals = [option["total_usd"] for option in result["options"]]
    near = [tests for tests, total in enumerate(totals, 1) if total <= 1.01 * min(totals)]
    assert near[0] == result["near_optimal_tests_per_year"] < result["optimal_tests_per_year"] < near[-1]
    assert codes(result) == []


@pytest.mark.parametrize(
    ("changes", "best", "pointer"),
    [
        ({"min_interval_mgt": 0}, 8, "/miss_model"),
        ({"min_interval_mgt": 15}, 5, "/min_interval_mgt"),
        ({"max_tests_per_year": 4}, 4, "/max_tests_per_year"),
        ({"miss_model": {"kind": "physical"}}, 8, "/min_interval_mgt"),
        ({"test_hour_usd": 9000}, 4, None),
    ],
)
def test_optimum_at_a_limit_names_the_limit(changes, best, pointer):
    result = annual_cost(**changes)
    pointers = [warning["pointer"] for warning in result["warnings"] if warning["code"] == "optimum_at_model_limit"]
    assert (result["optimal_tests_per_year"], pointers) == (best, [pointer] if pointer else [])


def test_break_target_rules_out_cheaper_options():
    # At this price 3 tests are cheapest; optimal spacing brings 4 tests under 0.08, and even spacing does not.
    assert annual_cost(test_hour_usd=20_000)["optimal_tests_per_year"] == 3
    assert annual_cost(test_hour_usd=20_000, max_breaks_per_mile=0.08)["optimal_tests_per_year"] == 4
    assert (
        annual_cost(test_hour_usd=20_000, max_breaks_per_mile=0.08, spacing="constant")["optimal_tests_per_year"] == 5
    )


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"max_tests_per_year": 2}, "/max_tests_per_year"),
        ({"max_breaks_per_mile": 0.01, "min_interval_mgt": 15}, "/max_breaks_per_mile"),
    ],
)
def test_with_nothing_feasible_the_optimum_is_null_and_explained(changes, pointer):
    result = annual_cost(**changes)
    assert (result["optimal_tests_per_year"], result["near_optimal_tests_per_year"]) == (None, None)
    assert [(warning["code"], warning["pointer"]) for warning in result["warnings"]] == [
        ("no_feasible_option", pointer)
    ]


def test_delay_fits_are_warned_of_above_100_mgt_unless_both_are_replaced():
    assert "delay_fit_out_of_range" not in codes(annual_cost(annual_mgt=100))
    assert "delay_fit_out_of_range" in codes(annual_cost(annual_mgt=100.1))
    assert "delay_fit_out_of_range" in codes(annual_cost(annual_mgt=160, defect_delay_usd=0))
    own = annual_cost(annual_mgt=160, defect_delay_usd=0, break_delay_usd=9000)
    assert "delay_fit_out_of_range" not in codes(own)
    assert (own["unit_costs"]["defect_delay_usd"], own["unit_costs"]["break_delay_usd"]) == (0, 9000)
    assert "break_delay_fit" not in own["inputs"]


def test_extra_derailment_cost_is_paid_on_each_expected_derailment():
    plain, hazardous = annual_cost()["options"][3], annual_cost(extra_derailment_usd=5e6)["options"][3]
    assert hazardous["total_usd"] - plain["total_usd"] == pytest.approx(200 * plain["breaks_per_mile"] * 0.0084 * 5e6)


@pytest.mark.parametrize("price", [name for name in vars(cost.LIU_2014) if not name.endswith("_delay")])
def test_every_price_is_an_input_that_moves_the_total(price):
    changed = annual_cost(max_tests_per_year=1, **{price: 0.9 * getattr(cost.LIU_2014, price) or 1000})
    assert changed["options"][0]["total_usd"] != annual_cost(max_tests_per_year=1)["options"][0]["total_usd"]


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"train_mgt": 1e-5}, "/defect_delay_fit"),
        ({"break_delay_usd": 1, "break_delay_fit": {}}, "/break_delay_usd"),
        ({"scrap_rail_ton_usd": 2000}, "/scrap_rail_ton_usd"),
    ],
)
def test_prices_that_make_no_sense_are_refused(changes, pointer):
    assert refusal("annual-cost", **ROUTE | changes).pointer == pointer
