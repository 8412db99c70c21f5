import pytest

from tests.asking import ask, codes, refusal

PAPER = {"annual_mgt": 80, "rail_age_mgt": 300}


@pytest.mark.parametrize("tests", range(3, 8))
def test_the_papers_line_is_answered_with_no_warning(tests):
    result = ask("inspection-schedule", **PAPER, tests_per_year=tests)
    assert (len(result["intervals_mgt"]), sum(result["intervals_mgt"])) == (tests, pytest.approx(80))
    assert codes(result) == []


def test_constant_spacing_keeps_the_ratio_of_equation_14():
    result = ask("inspection-schedule", **PAPER, tests_per_year=4, spacing="constant")
    assert result["intervals_mgt"] == [20] * 4
    assert result["breaks_per_mile"] / result["detected_per_mile"] == pytest.approx(0.14)


@pytest.mark.parametrize(
    ("request_", "allowed"),
    [
        ({"tests_per_year": 2}, "allows 3 to 8 tests"),
        ({"tests_per_year": 9}, "allows 3 to 8 tests"),
        ({"tests_per_year": 2, "min_interval_mgt": 0}, "allows 3 or more tests"),
        ({"tests_per_year": 2, "annual_mgt": 6}, "allows exactly 1 test a"),
        ({"tests_per_year": 3, "min_interval_mgt": 28}, "No number of tests"),
    ],
)
def test_impossible_number_of_tests_is_refused_with_the_range_that_works(request_, allowed):
    fault = refusal("inspection-schedule", **PAPER | request_)
    assert fault.pointer == "/tests_per_year"
    assert allowed in fault.message


@pytest.mark.parametrize(("annual_mgt", "tests"), [(6, 1), (80, 8), (90, 3), (900 * 0.1 + 1e-12, 3)])
def test_tests_are_evenly_spaced_if_the_bounds_allow_nothing_else(annual_mgt, tests):
    result = ask("inspection-schedule", annual_mgt=annual_mgt, rail_age_mgt=300, tests_per_year=tests)
    assert result["intervals_mgt"] == [annual_mgt / tests] * tests


def test_bounds_the_wrong_way_round_are_refused():
    assert refusal("inspection-schedule", **PAPER, tests_per_year=3, min_interval_mgt=31).pointer == "/min_interval_mgt"


def test_formation_takes_a_preset_or_some_of_its_figures():
    def formation(given):
        return ask("inspection-schedule", **PAPER, tests_per_year=4, formation=given)["inputs"]["formation"]

    assert formation("heavy-haul") == {"shape": 3, "scale_mgt": 1000, "rails_per_mile": 273}
    assert formation("mixed-freight") == {"shape": 3, "scale_mgt": 2000, "rails_per_mile": 273}
    assert formation({"scale_mgt": 900}) == {"shape": 3.1, "scale_mgt": 900, "rails_per_mile": 273}


@pytest.mark.parametrize(
    ("request_", "code"),
    [
        ({"annual_mgt": 25, "rail_age_mgt": 0}, "intervals_long_for_rail_age"),
        ({"annual_mgt": 25, "rail_age_mgt": 2500}, "rail_past_peak_formation"),
    ],
)
def test_ages_where_equation_1_misleads_are_warned_of(request_, code):
    assert codes(ask("inspection-schedule", **request_, tests_per_year=1)) == [code]
