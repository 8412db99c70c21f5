"""Following the real plan for years, on railroads whose truth is not its model."""

from statistics import fmean

import pytest

from scenarios.schedule_comparison.request import ComparisonChoices
from service.networks.plan_reading import PlanReading
from service.networks.schedule_comparison import comparison_request
from tests.asking import ask
from tests.following.follow import every_so_many_mgt, fixed_tonnage_with, follow, miles_a_year, scores
from tests.following.railroad import Railroad, TrueRail

pytestmark = pytest.mark.long
YEARS = 3


def simulated(plan, name):
    """The mean year that `schedule-comparison` gives a schedule, from the plan with which the following began."""
    asked = ComparisonChoices(years=YEARS, replicates=100, seed=1)
    request = comparison_request(asked, PlanReading(plan.model_dump_json()), plan.settings.model_dump_json())
    return ask("schedule-comparison", **request)[name]["per_year"]


def assert_within_its_ranges(score, year):
    missing = score.missing_target * len(score.chances)
    for figure, true in ((year["breaks"], score.breaks), (year["segments_missing_target"], missing)):
        assert figure["range_low"] <= true <= figure["range_high"]
    assert score.test_miles == pytest.approx(year["test_miles"]["mean"], rel=0.07)


@pytest.mark.parametrize(("winter_pct", "fewer_breaks"), [(30, 0.18), (80, 0)], ids=["a hard winter", "no winter"])
def test_a_budget_breaks_fewer_rails_than_a_fixed_tonnage_and_is_kept_lawfully(winter_pct, fewer_breaks):
    railroad = Railroad(TrueRail(winter_pct=winter_pct), 36, YEARS, 1)
    budget = miles_a_year(railroad, every_so_many_mgt(railroad, 13))
    followed = follow(railroad, {"kind": "budget", "test_miles_per_year": budget})
    ours, fixed = scores(railroad, followed.tests, fixed_tonnage_with(railroad, miles_a_year(railroad, followed.tests)))
    assert fixed.test_miles >= ours.test_miles == pytest.approx(budget, rel=0.05)
    assert ours.breaks <= (1 - fewer_breaks) * fixed.breaks
    assert (followed.past_lawful_date, ours.unlawful) == (0, 0)
    assert_within_its_ranges(ours, simulated(followed.first_plan, "budget"))


def test_a_target_is_missed_about_as_often_as_was_asked():
    # Over eight draws of the defects, the share has a mean of 0.079 and a standard deviation of 0.012. One draw would
    # exceed 0.1 about one time in twenty, and a due date that moves by a day changes the rest of a draw.
    railroad = Railroad(TrueRail(), 36, YEARS, 1)
    draws = [follow(railroad, {"kind": "target", "chance": 0.05}, seed) for seed in range(3)]
    ours = list(scores(railroad, *(followed.tests for followed in draws)))
    assert 0.025 <= fmean(score.missing_target for score in ours) <= 0.1
    assert_within_its_ranges(ours[0], simulated(draws[0].first_plan, "target"))
