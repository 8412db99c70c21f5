"""The forecast and the cheapest frequency, on synthetic networks whose truth is known."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy import stats

from models.inspection.detection import ULTRASONIC_1990
from models.inspection.formation import FormationCurve
from models.inspection.growth import FAST_1990, stretched
from models.inspection.misses import PhysicalMisses, missed_fraction
from models.risk.discovery_lag import discovery_table
from models.risk.outlook import ForecastCounts
from scenarios.plan.make import make_plan
from service.demo.network import as_records, random_segments
from service.demo.simulation import Truth
from tests.asking import ask
from tests.plan.building import day, defect, entry, plan, plan_of, run

LAST_DAY = date(2025, 12, 31)
TRUTHS = {
    "the defaults": Truth(),
    "worse rail, faster growth": Truth(FormationCurve(2.5, 1800, 273), stretched(FAST_1990, 28)),
    "better rail, slower growth": Truth(FormationCurve(3.4, 2000, 273), stretched(FAST_1990, 55)),
    "unknown ages": Truth(),
}
# 0.04 over the least error possible, which `tests.following.forecast_floor` measures.
BREAK_ERRORS = dict(zip(TRUTHS, (0.786, 0.732, 0.861, 0.786), strict=True))


def synthetic(segments, truth, seed=1):
    rng = np.random.default_rng(seed)
    return as_records(rng, *random_segments(rng, segments, last_day=LAST_DAY, years=5, ages_mgt=(150, 550)), truth)


@pytest.mark.long
@pytest.mark.parametrize("name", TRUTHS)
def test_forecast_of_a_year_that_the_plan_has_not_seen(name):
    records = synthetic(1000, TRUTHS[name])
    if name == "unknown ages":
        records = replace(records, segments=replace(records.segments, rail_age_mgt=np.full(1000, np.nan)))
    made = make_plan(records, date(2024, 12, 31))
    assert made.calibration.life_mgt == pytest.approx(TRUTHS[name].growth.life_mgt, rel=0.1)

    # Counted here from the defects' own ids, and not by the plan.
    names = [each.segment_id for each in made.segments]
    number_of = {name: number for number, name in enumerate(names)}
    on = np.array([number_of[defect_id.rpartition("-")[0]] for defect_id in records.defects.defect_id])
    year = records.defects.date.astype("datetime64[Y]").astype(int) + 1970
    figures = [f"{name}: life {made.calibration.life_mgt:.1f}"]
    for field, kind in [("forecast_defects", True), ("forecast_breaks", records.defects.found_by == "service")]:
        before, actual = (np.bincount(on[(year == each) & kind], minlength=1000) for each in (2024, 2025))
        mean, low, high = (
            np.array([getattr(getattr(each, field), end) for each in made.segments]) for end in ("mean", "low", "high")
        )
        coverage, error = (
            np.mean((low <= actual) & (actual <= high)),
            np.abs(mean - actual).sum() / np.abs(before - actual).sum(),
        )
        figures.append(f"{field}: cover {coverage:.3f}, error {error:.2f}, bias {mean.sum() / actual.sum():.2f}")
        print(figures)
        assert 0.85 <= coverage <= 0.95
        assert error <= (0.65 if field == "forecast_defects" else BREAK_ERRORS[name])
        assert mean.sum() == pytest.approx(actual.sum(), rel=0.1)
        if field == "forecast_breaks":
            counted = np.bincount(
                on[(year == 2025) & kind & (records.defects.type != "defective_weld")], minlength=1000
            )
            missed = np.mean(counted > [each.year_so_far.allowed_failures for each in made.segments])
            assert np.mean([each.chance_of_missing_target for each in made.segments]) == pytest.approx(missed, abs=0.04)
    assert sum(bool(each.clusters) for each in made.segments) <= 2  # there are none to find


def test_backtest_is_the_forecast_that_the_plan_would_have_made_and_later_records_change_nothing():
    records = synthetic(30, Truth())
    then = plan_of(records, "2024-12-31")
    assert plan_of(records.up_to(np.datetime64("2024-12-31").astype(int)), "2024-12-31") == then
    *_, last = plan_of(records, "2025-12-31")["backtest"]
    assert (last["year"], last["segments"]) == (2025, 30)
    assert last["defects"]["forecast"] == pytest.approx(then["totals"]["forecast_defects"], rel=1e-3)
    assert last["defects"]["actual"] == (records.defects.date >= np.datetime64("2025-01-01")).sum()


def test_at_even_spacing_what_comes_to_light_is_the_physical_miss_model():
    model, intervals = PhysicalMisses(stretched(FAST_1990, 40), ULTRASONIC_1990), np.array([10.0, 17, 25, 40, 90])
    table = discovery_table(model)
    broken, found = table.broken_and_found_mgt(intervals, intervals, 40)
    assert broken / intervals == pytest.approx(missed_fraction(model, intervals), rel=0.005)
    assert broken + found == pytest.approx(intervals, rel=0.001)


def test_intervals_are_within_one_of_scipys_quantiles():
    mean, shape = (axis.ravel() for axis in np.meshgrid([0.05, 1, 7, 300, 20_000], [0.3, 4, 500]))
    low, high = ForecastCounts(mean, shape).interval()
    expected_low, expected_high = stats.nbinom(shape, shape / (shape + mean)).interval(0.9)
    assert np.abs(low - expected_low).max() <= 1
    assert np.abs(high - expected_high).max() <= 1
    assert ((low <= mean) & (mean <= high)).all()


def test_a_year_with_a_second_test_in_it_brings_more_to_light():
    tests = [run(day("2020-01-01", 240 * number)) for number in range(6)]
    soon, late = (entry(day("2020-01-01", 1200 + later), {"rail_age_mgt": 600}, tests=tests) for later in (220, 5))
    assert (soon["forecast_tests"], late["forecast_tests"]) == (2, 1)
    assert soon["forecast_defects"]["mean"] > 1.5 * late["forecast_defects"]["mean"]


@pytest.mark.parametrize(("latest_days", "expected_days"), [(105, 101.5), (50, 50)], ids=["chance", "a new practice"])
def test_the_present_interval_pools_a_steady_practice_and_follows_a_change(latest_days, expected_days):
    apart = [100] * 9 + [latest_days] * -(-365 // latest_days)
    tests = [run(day("2020-01-01", later)) for later in np.cumsum([0, *apart]).tolist()]
    found = entry(day(tests[-1]["date"], 10), {"rail_age_mgt": 600}, tests=tests)
    assert found["forecast_interval_mgt"] == pytest.approx(0.1 * expected_days, rel=0.01)


def test_defects_in_relaid_rail_leave_the_forecast():
    tests = [run(day("2022-01-01", 180 * number)) for number in range(6)]
    defects = [defect(test["date"], milepost / 10, "test") for test in tests for milepost in range(50)]
    tables = {"segment": {"rail_age_mgt": 400}, "tests": tests, "defects": defects}
    relaid = entry("2024-08-01", **tables, relays=[run("2024-07-01", 0, 6)])["forecast_defects"]["mean"]
    assert relaid < 2 < 80 < entry("2024-08-01", **tables)["forecast_defects"]["mean"]


@pytest.mark.parametrize(("annual_mgt", "age"), [(80, 300), (25, 900), (100, 20)])
def test_with_no_history_the_cheapest_frequency_is_annual_costs_and_never_below_the_rule(annual_mgt, age):
    found = entry("2024-01-01", {"annual_mgt": annual_mgt, "rail_age_mgt": age})
    route = {"track_miles": 20, "annual_mgt": annual_mgt, "rail_age_mgt": age, "formation": "mixed-freight"}
    expected = ask("annual-cost", **route, miss_model={"kind": "physical"}, spacing="constant", min_interval_mgt=0)
    assert found["optimal_tests_per_year"] == expected["optimal_tests_per_year"] >= found["least_tests_per_year"]
    cheapest = expected["options"][expected["optimal_tests_per_year"] - 1]["total_usd"]
    assert found["optimal_cost_usd"] == pytest.approx(
        cheapest, rel=0.005 if age > 50 else 0.1
    )  # new rail's rate has a floor


@pytest.mark.parametrize(("days_apart", "verdict"), [(200, "too_few"), (40, "right"), (10, "too_many")])
def test_todays_frequency_is_judged_against_it(days_apart, verdict):
    tests = [run(day("2024-01-01", later)) for later in range(0, 401, days_apart)]
    defects = [defect(tests[-1]["date"], milepost / 5, "test") for milepost in range(20)]
    assert (
        entry("2025-02-04", {"annual_mgt": 80, "rail_age_mgt": 300}, tests=tests, defects=defects)["frequency"]
        == verdict
    )


def test_totals_put_each_schedules_tests_in_their_quarters():
    # 0.3 MGT a day: the rule's 30 MGT is 100 days, and the chart's 15 is 50.
    totals = plan(
        "2024-12-31",
        {"annual_mgt": 109.5},
        tests=[run("2024-11-10"), run("2024-12-14"), run("2024-12-31", 0, 1)],
        settings={"least_interval_mgt": 15, "test_hour_usd": 600},
    )["totals"]
    assert [quarter["test_miles"] for quarter in totals["legal_minimum"]["quarters"]] == [20, 0, 20, 20]
    assert [quarter["test_miles"] for quarter in totals["due_dates"]["quarters"]] == [40, 20, 40, 40]
    assert totals["due_dates"]["test_usd"] == 140 * 40
    assert [quarter["to_date"] for quarter in totals["optimum"]["quarters"]] == [
        "2025-03-31",
        "2025-06-30",
        "2025-09-30",
        "2025-12-31",
    ]


def test_a_cluster_must_come_back_to_be_persistent():
    spread = [defect(day("2021-01-05", 35 * number), number / 2, "test") for number in range(40)]
    one_day = [defect("2024-03-01", 7 + number / 100) for number in range(20)]
    every_year = [defect(f"{2021 + number % 4}-03-01", 7 + number / 100) for number in range(20)]
    assert entry("2024-12-31", defects=spread + one_day)["clusters"] == []
    [cluster] = entry("2024-12-31", defects=spread + every_year)["clusters"]
    assert (cluster["from_mp"], cluster["to_mp"], cluster["years"]) == (7, 7.19, 4)
