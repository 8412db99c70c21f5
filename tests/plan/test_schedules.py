"""The four schedules in a plan: their dates, their totals, their prices, and what they fall back on."""

from dataclasses import replace
from datetime import timedelta
from functools import cache

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize_scalar

from models.inspection.misses import missed_fraction
from models.planning.interval_table import STAKES, IntervalLimits, IntervalTable
from models.risk.flow import AfterTest, DefectFlow
from models.risk.hidden_defects import hidden_defects
from models.risk.season import WinterCold
from scenarios.core.faults import InputError, parse
from scenarios.plan.make import make_plan
from scenarios.plan.settings import PlanSettings
from scenarios.plan.work import work_list
from tests.asking import codes
from tests.following.railroad import START, Railroad, TrueRail, date_of
from tests.plan.building import SEGMENT, day, defect, month, plan, run
from tests.plan.test_risk_model import MISSES

AS_OF = date_of(START - 1)
BUDGET = {"kind": "budget", "test_miles_per_year": 3000}
BY_RISK = [{"kind": "cheapest"}, BUDGET, {"kind": "target", "chance": 0.05}]
TESTS = [run(day("2022-01-01", 180 * number)) for number in range(6)]  # the last is on 2024-06-19
FOUND = [defect(test["date"], milepost, "test") for test in TESTS for milepost in range(8)]


@cache
def railroad_records():
    return Railroad(TrueRail(ages_mgt=(100, 300)), 24, 0, 1).past()


def planned(schedule, as_of=AS_OF, records=None, **settings):
    return make_plan(
        records or railroad_records(), as_of, PlanSettings.model_validate({"schedule": schedule} | settings)
    )


def small(schedule, segment=None, defects=FOUND, **more):
    settings = {"schedule": schedule} | more.pop("settings", {})
    return plan(
        "2024-08-01", {"rail_age_mgt": 400} | (segment or {}), tests=TESTS, defects=defects, settings=settings, **more
    )


def one_table(winter, annual_mgt):
    hidden, limits = hidden_defects(MISSES, 0, 0), IntervalLimits(*np.array([[annual_mgt], [40], [3], [30.0]]))
    return IntervalTable(hidden, winter, limits), DefectFlow(hidden, winter, limits.life_mgt, limits.annual_mgt)


@pytest.mark.parametrize("rank", [5, 8, 11, 14])
def test_with_no_season_the_programme_costs_what_the_best_even_interval_does(rank):
    def cost(mgt):
        return 30 / mgt + STAKES[rank] * missed_fraction(MISSES, np.array([mgt]))[0]

    table, _ = one_table(WinterCold(0, 0), 50)
    best = minimize_scalar(cost, bounds=(3, 30), method="bounded")
    assert cost(50 / table.tests_per_year[0, rank]) == pytest.approx(best.fun, rel=0.02)


@pytest.mark.parametrize(("annual_mgt", "rank"), [(25, 5), (40, 6), (60, 7)])
def test_in_a_hard_winter_no_yearly_pattern_of_tests_costs_much_less(annual_mgt, rank):
    """The patterns are found by a random search, and scored by the same flow of defects."""
    (table, flow), rng, costs = one_table(WinterCold(0.3, 350), annual_mgt), np.random.default_rng(0), []
    for count in (1, 2, 3, 4):
        days = np.sort(rng.uniform(0, 365, (count, 20_000)), axis=0)
        intervals = np.diff(days, axis=0, append=days[:1] + 365) * annual_mgt / 365
        last, broken = AfterTest(days[0], intervals[-1]), []
        for interval in [*intervals] * 3:
            broken.append(flow.broken_mgt(last, interval))
            last = flow.tested_after(last, interval)
        costs.append(
            (count + STAKES[rank] / 30 * sum(broken[-count:]))[intervals.max(axis=0) <= 30].min(initial=np.inf)
        )
    ours = table.tests_per_year[0, rank] + STAKES[rank] / 30 * annual_mgt * np.exp(table.log_broken[0, rank])
    assert ours == pytest.approx(min(costs), rel=0.04)


def test_a_segment_tested_once_a_year_comes_to_be_tested_before_the_winter():
    for peak_day in (350, 170):
        (table, flow), last = (
            one_table(WinterCold(0.3, peak_day), 29.6),
            AfterTest(np.array([peak_day + 90.0]), np.array([30.0])),
        )
        for _ in range(8):
            last = flow.tested_after(last, table.interval_mgt(np.array([2.5]), last))
        assert 20 < (peak_day - last.day[0]) % 365.2425 < 130


@pytest.mark.parametrize("schedule", BY_RISK, ids=lambda each: each["kind"])
def test_the_schedule_sets_the_dates_and_the_work_within_the_rule(schedule):
    made, by_chart = planned(schedule), planned({"kind": "chart"})
    assert "risk" in {entry.limited_by for entry in made.segments}
    due = {item.segment_id: item.due_date for item in work_list(made) if item.kind == "test"}
    for entry, charted in zip(made.segments, by_chart.segments, strict=True):
        assert entry.limited_by != "chart"
        assert due[entry.segment_id] == entry.due_date <= entry.rule_due_date == charted.rule_due_date
        assert 6 <= entry.next_interval_mgt <= 30
        assert (entry.status == "overdue") == (entry.due_date < AS_OF)
        assert entry.status != "overdue" or entry.verdict == "act_now"
        assert entry.chart_interval_mgt == charted.chart_interval_mgt
        if entry.limited_by == "risk":
            days = (entry.due_date - entry.last_test_start).days
            assert days * entry.annual_mgt / 365 == pytest.approx(entry.next_interval_mgt, rel=0.15)
    own = getattr(made.totals.schedules, schedule["kind"])
    assert own.breaks == pytest.approx(sum(entry.risk.breaks_per_year for entry in made.segments))
    assert made.totals.due_dates.test_miles == pytest.approx(own.test_miles, rel=0.15)


def test_under_a_schedule_by_risk_the_forecast_is_for_testing_when_due():
    few, many = (planned(BUDGET | {"test_miles_per_year": miles}) for miles in (10, 3000))
    assert few.totals.forecast_breaks == pytest.approx(few.totals.schedules.budget.breaks, rel=0.15)
    assert many.totals.forecast_breaks < 0.6 * few.totals.forecast_breaks
    assert many.totals.forecast_defects == pytest.approx(planned({"kind": "chart"}).totals.forecast_defects, rel=0.25)
    assert sum(each.forecast_tests * each.track_miles for each in many.segments) == pytest.approx(
        many.totals.due_dates.test_miles, rel=0.03
    )
    chances = [sum(each.chance_of_missing_target for each in made.segments) for made in (few, many)]
    assert chances[0] == pytest.approx(
        few.totals.schedules.budget.segments_missing_target, rel=0.25
    )  # it starts better tested
    assert chances[1] < 0.6 * chances[0]


def test_each_schedule_wins_on_its_own_terms_whichever_is_chosen():
    compared = planned({"kind": "chart"}).totals.schedules
    assert compared.cheapest.total_usd < min(each.total_usd for name, each in compared if name != "cheapest")
    assert compared.budget.test_miles == pytest.approx(compared.chart.test_miles, rel=0.001)
    assert compared.budget.breaks < 0.95 * compared.chart.breaks
    under_target = planned({"kind": "target"}).totals.schedules
    assert (under_target.chart, under_target.cheapest, under_target.target) == (
        compared.chart,
        compared.cheapest,
        compared.target,
    )


def test_a_budget_is_spent_and_says_what_the_next_miles_buy():
    less, budget, more = (
        planned(BUDGET | {"test_miles_per_year": miles}).totals.schedules.budget for miles in (2800, 3000, 3200)
    )
    assert budget.test_miles == pytest.approx(3000, rel=0.001)
    assert budget.next_mile_breaks == pytest.approx((less.breaks - more.breaks) / 400, rel=0.1)
    saved_usd = (less.total_usd - less.test_usd) - (more.total_usd - more.test_usd)
    assert budget.next_mile_usd == pytest.approx(saved_usd / 400, rel=0.1)


@pytest.mark.parametrize(
    ("miles", "code", "end"), [(10, "budget_too_small", "fewest"), (1e6, "budget_not_spent", "most")]
)
def test_a_budget_that_cannot_be_kept_says_so(miles, code, end):
    made = planned(BUDGET | {"test_miles_per_year": miles})
    budget = made.totals.schedules.budget
    assert budget.test_miles == pytest.approx(getattr(budget, f"{end}_test_miles"), rel=0.001)
    assert code in [warning.code for warning in made.warnings]
    assert all(entry.due_date <= entry.rule_due_date for entry in made.segments)


def test_a_budget_says_when_forecast_tonnage_may_put_its_tests_off():
    def warns(schedule, **tables):
        made = plan("2024-12-31", tests=TESTS, defects=FOUND, settings={"schedule": schedule}, **tables)
        return "budget_stretched_by_forecast" in codes(made)

    budget, heavier = BUDGET | {"test_miles_per_year": 100}, [month(2025, at, 6, forecast=1) for at in range(1, 13)]
    assert warns(budget, tonnage=heavier)
    assert not warns(budget)
    assert not warns({"kind": "cheapest"}, tonnage=heavier)


def test_a_target_holds_each_segment_to_its_chance_and_tests_no_more_than_that_needs():
    held = []
    for entry in planned({"kind": "target", "chance": 0.1}).segments:
        risk, lawful_tests = entry.risk, max(entry.annual_mgt / 30, 365 / 370)
        assert stats.poisson.sf(entry.year_so_far.allowed_failures, risk.breaks_per_year) <= 0.1
        assert risk.chance_of_missing_target <= 0.1 + 1e-9
        held += [risk.chance_of_missing_target] * (risk.tests_per_year > 1.1 * lawful_tests)
    assert len(held) > 8
    assert held == pytest.approx([0.1] * len(held))


def test_a_target_that_testing_cannot_hold_takes_the_least_interval_and_says_so():
    many = [defect(test["date"], milepost / 20, "test") for test in TESTS for milepost in range(300)]
    made = small({"kind": "target"}, defects=many, settings={"least_interval_mgt": 12})
    assert (made["segments"][0]["next_interval_mgt"], "target_out_of_reach" in codes(made)) == (12, True)


@pytest.mark.long
@pytest.mark.parametrize("schedule", BY_RISK, ids=lambda each: each["kind"])
def test_no_due_date_moves_on_a_night_without_a_record(schedule):
    """The days cross month ends, a year's end, and the third anniversary of many tests."""
    first, *later = (planned(schedule, AS_OF + timedelta(days)) for days in (0, 1, 31, 200, 364))
    for made in later:
        assert [entry.due_date for entry in made.segments] == [entry.due_date for entry in first.segments]


@pytest.mark.parametrize("schedule", BY_RISK, ids=lambda each: each["kind"])
def test_one_segments_record_barely_moves_the_dates_of_the_others(schedule):
    records = railroad_records()
    before = planned(schedule).segments
    for row in np.flatnonzero(records.defects.found_by == "service")[-3:]:
        after = planned(
            schedule, records=replace(records, defects=records.defects.take(np.arange(len(records.defects)) != row))
        )
        moves = [
            abs((old.due_date - new.due_date).days)
            for old, new in zip(before, after.segments, strict=True)
            if old.line != records.defects.line[row]
        ]
        assert (np.median(moves) <= 2, max(moves) <= 14) == (True, True), moves


def test_recent_breaks_still_bring_the_date_forward():
    breaks = [defect(f"2024-07-0{number}", number, broken=1) for number in (1, 2, 3)]
    [entry] = small(BUDGET | {"test_miles_per_year": 25}, defects=FOUND + breaks)["segments"]
    assert (entry["due_date"], entry["limited_by"]) == ("2024-07-03", "recent_breaks")


@pytest.mark.parametrize(
    ("schedule", "segment", "defects"),
    [
        ({"kind": "cheapest"}, {"track_class": None}, FOUND),
        ({"kind": "cheapest"}, {"annual_mgt": None}, FOUND),
        ({"kind": "cheapest"}, {"annual_mgt": 0}, FOUND),
        (BUDGET, {}, []),
        ({"kind": "target"}, {"track_class": "3"}, FOUND),
    ],
    ids=["no class", "no tonnage", "no traffic", "no defect records", "no target"],
)
def test_where_a_schedule_cannot_know_the_chart_keeps_the_date(schedule, segment, defects):
    made, by_chart = (small(each, segment, defects) for each in (schedule, {"kind": "chart"}))
    fields = ("due_date", "limited_by", "next_interval_mgt", "verdict")
    assert [made["segments"][0][name] for name in fields] == [by_chart["segments"][0][name] for name in fields]
    assert "segments_on_the_chart" in codes(made)


def test_track_that_no_rule_limits_is_never_left_longer_than_the_charts_longest_interval():
    [entry] = small(BUDGET | {"test_miles_per_year": 1}, {"track_class": "2"})["segments"]
    assert (entry["next_interval_mgt"], entry["limited_by"]) == (pytest.approx(40), "risk")


def test_a_derailment_costs_what_its_class_and_its_trains_make_it():
    def usd(track_class, settings=(), **segment):
        made = small(
            {"kind": "chart"}, {"track_class": track_class} | segment, settings={"train_hour_usd": 0, **dict(settings)}
        )
        return made["segments"][0]["risk"]["derailment_usd"] / 1.65

    assert [usd(each) for each in ("1", "2", "3", "4", "5", "8", None)] == pytest.approx(
        [91e3, 277e3, 627e3, 948e3, 1126e3, 1126e3, 1126e3]
    )
    factors = {"passenger_factor": 3, "hazmat_factor": 2}
    assert (usd("4", factors, hazmat=1), usd("4", factors, hazmat=1, passenger=1)) == pytest.approx((1896e3, 5688e3))
    assert usd("4", {"derailment_damage_usd": 2 * 616_263}) == pytest.approx(1896e3)


def test_a_budget_leans_to_where_a_derailment_costs_more():
    twin = {"segment_id": "B", "line": "2", "hazmat": 1}
    segments = [SEGMENT | {"rail_age_mgt": 400} | more for more in ({}, twin)]
    tables = {
        name: [*rows, *(row | {"line": "2"} for row in rows)] for name, rows in (("tests", TESTS), ("defects", FOUND))
    }
    for factor, ratios in ((1, (0.999, 1.001)), (5, (1.3, 2.3))):
        settings = {"schedule": BUDGET | {"test_miles_per_year": 110}, "hazmat_factor": factor}
        plain, hazmat = (
            each["risk"] for each in plan("2024-08-01", segments=segments, **tables, settings=settings)["segments"]
        )
        assert ratios[0] < hazmat["tests_per_year"] / plain["tests_per_year"] < ratios[1]


def test_testing_by_the_day_costs_whole_days_and_makes_tests_rarer():
    by_day = {"test_day_usd": 3000, "test_miles_per_day": 15, "mobilisation_usd": 500}
    cheap, dear = (small({"kind": "cheapest"}, settings=each) for each in ({}, by_day))
    risks = [made["segments"][0]["risk"] for made in (cheap, dear)]
    assert [risk["test_usd"] for risk in risks] == [400, 6500]
    assert risks[1]["tests_per_year"] < 0.7 * risks[0]["tests_per_year"]
    year = dear["totals"]["due_dates"]
    assert year["test_usd"] == year["test_miles"] / 20 * 6500


def test_a_month_either_way_is_the_change_in_the_breaks_of_that_month():
    """With no break on record the model is its priors, so the figures can be worked out here."""
    [entry] = small(BUDGET | {"test_miles_per_year": 40})["segments"]
    risk, days = entry["risk"], (np.datetime64(entry["due_date"]) - np.datetime64(entry["last_test_start"])).astype(int)
    flow = DefectFlow(hidden_defects(MISSES, 0.3, 0.08), WinterCold(0.1, 351), np.array(40.0), np.array(36.5))
    last = AfterTest(np.datetime64("2024-06-19").astype(float), np.array(18.0))

    def breaks_if_tested_after(test_days, until_days):
        after = flow.tested_after(last, np.array(test_days / 10))
        mgt = flow.broken_mgt(last, np.array(test_days / 10)) + flow.broken_mgt(
            after, np.array((until_days - test_days) / 10)
        )
        return float(mgt) * risk["breaking_defects_per_mgt"]

    later = breaks_if_tested_after(days + 30, days + 30) - breaks_if_tested_after(days, days + 30)
    sooner = breaks_if_tested_after(days, days) - breaks_if_tested_after(days - 30, days)
    assert (risk["month_later_breaks"], risk["month_sooner_breaks"]) == pytest.approx((later, sooner), rel=0.02)
    assert risk["month_sooner_usd"] == pytest.approx(400 * 30 / days)


@pytest.mark.parametrize(
    ("schedule", "pointer"),
    [
        ("budget", "/schedule"),
        ({"kind": "risk"}, "/schedule"),
        ({"kind": "budget"}, "/schedule/test_miles_per_year"),
        ({"kind": "budget", "test_miles_per_year": 0}, "/schedule/test_miles_per_year"),
        ({"kind": "target", "chance": 5}, "/schedule/chance"),
        ({"kind": "cheapest", "chance": 0.1}, "/schedule/chance"),
    ],
)
def test_a_bad_schedule_is_refused_at_its_field(schedule, pointer):
    with pytest.raises(InputError) as refused:
        parse(PlanSettings, {"schedule": schedule})
    assert refused.value.faults[0].pointer == pointer
