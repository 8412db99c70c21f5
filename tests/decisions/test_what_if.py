"""A what-if's axle loads, classes and refusals. Its agreement with a stored forecast is in `test_stored_decisions`."""

from datetime import date, timedelta

import numpy as np
import pytest

from scenarios import detail_fracture
from scenarios.core.faults import InputError, parse
from scenarios.plan.decisions import PlanSource, Uncertainty
from scenarios.plan.make import make_plan
from scenarios.plan.settings import PlanSettings
from scenarios.what_if.axles import axle_effect
from scenarios.what_if.make import make_what_if
from scenarios.what_if.schema import TrafficChange, WhatIfRequest
from service.demo.example import LAST_DAY, OVERDUE, example_railroad
from tests.asking import codes
from tests.decisions.planted import source_of
from tests.plan.building import month, records, run
from tests.plan.test_schedules import BY_RISK, railroad_records

DAY = date(2024, 8, 31)


def what_if(source, *changes):
    return make_what_if(parse(WhatIfRequest, {"changes": list(changes)}), source)


def one_segment(*changes, segment=None, **tables):
    source = PlanSource(records(segment, tests=[run("2024-08-01")], **tables), DAY, PlanSettings(), DAY)
    return what_if(source, *({"lines": ["1"]} | each for each in changes))


@pytest.mark.parametrize("change", [{"tonnage_factor": 2}, {"added_mgt": 36.5}, {"annual_mgt": 73}])
def test_twice_the_tonnage_halves_what_is_left_of_the_rules_30_mgt(change):
    [found] = one_segment(change | {"date": "2024-10-01"}).segments
    assert found.before.rule_due_date == date(2024, 8, 1) + timedelta(300)
    assert found.after.rule_due_date == date(2024, 9, 30) + timedelta(120)  # 6 MGT are used by then
    assert found.after.annual_mgt == pytest.approx(73)


def test_a_heavier_stretch_stays_heavier_and_still_sets_the_lawful_date():
    tonnage = [
        month(2024, at, mgt, from_mp=start, to_mp=start + 10) for at in range(1, 9) for start, mgt in ((0, 2), (10, 6))
    ]
    found = one_segment({"tonnage_factor": 2}, segment={"annual_mgt": None}, tonnage=tonnage)
    assert found.segments[0].after.rule_due_date == DAY + timedelta(int((30 - 6 * 30 / 31) / (144 / 365)))
    assert found.forecast_rows == 2 * 36


def test_a_higher_class_brings_its_rule_and_a_lower_one_moves_no_date_yet():
    light = {"track_class": "2", "annual_mgt": 10}
    raised = one_segment({"track_class": 4, "date": "2024-10-01"}, segment=light)
    assert (raised.segments[0].before.rule_due_date, raised.segments[0].after.rule_due_date) == (None, date(2025, 8, 6))
    assert (raised.legal_test_miles_before, raised.legal_test_miles_full_year) == (0, pytest.approx(20 * 365 / 370))
    lowered = one_segment({"track_class": 2, "date": "2024-10-01"})
    assert lowered.segments[0].after.rule_due_date == lowered.segments[0].before.rule_due_date
    assert lowered.legal_test_miles_full_year == 0


def test_it_says_when_a_date_goes_later_or_a_stored_forecast_still_counts():
    stored = [month(2025, at, 5, forecast=1) for at in range(1, 13)]
    assert "lawful_date_later" in codes(one_segment({"tonnage_factor": 0.5}).model_dump())
    overruled = one_segment({"annual_mgt": 10}, tonnage=stored)
    assert {"forecast_already_stored", "stored_forecasts_count"} <= set(codes(overruled.model_dump()))
    assert "no_traffic_to_change" in codes(one_segment({"added_mgt": 5}, segment={"annual_mgt": None}).model_dump())


def test_a_contract_that_ends_is_judged_by_its_own_year():
    found = one_segment({"added_mgt": 10, "date": "2025-01-01"}, {"added_mgt": -10, "date": "2025-07-01"})
    assert found.segments[0].after.annual_mgt == pytest.approx(36.5 + 10 * 181 / 365)


def test_a_forecast_for_the_main_carrier_keeps_the_others_and_takes_no_what_if():
    tonnage = [month(2024, at, mgt, carrier=name) for at in range(1, 9) for name, mgt in (("UP", 2), ("BNSF", 1))]
    tonnage += [month(2024 + at // 12, at % 12 + 1, 2.5, carrier="UP", forecast=1) for at in range(8, 24)]
    found = one_segment({"axle_tons": 17}, segment={"annual_mgt": None}, tonnage=tonnage)
    assert found.segments[0].before.annual_mgt == pytest.approx(12 * 3.5)
    with pytest.raises(InputError, match="stored forecast for the carrier"):
        one_segment({"added_mgt": 1}, tonnage=tonnage)


def test_the_ratios_are_those_of_the_calculators():
    effect = axle_effect(TrafficChange(lines=["1"], axle_tons=33), PlanSettings())
    usual, heavy = (
        detail_fracture.calculate(parse(detail_fracture.SCENARIO.inputs, {"axle_tons": tons})).safe_life_mgt
        for tons in (16.5, 33)
    )
    assert effect.life_ratio == pytest.approx(heavy / usual)
    # Orringer 1990, section 2.1.1: rail forms defects in half the tonnage under heavy haul as under mixed freight.
    assert effect.rate_ratio == pytest.approx(2, rel=0.2)
    rising = [axle_effect(TrafficChange(lines=["1"], axle_tons=tons), PlanSettings()) for tons in range(10, 40, 4)]
    assert (
        sorted(rising, key=lambda each: each.rate_ratio) == rising == sorted(rising, key=lambda each: -each.life_ratio)
    )


@pytest.mark.parametrize("schedule", [{"kind": "chart"}, *BY_RISK], ids=lambda each: each["kind"])
@pytest.mark.parametrize("tons", [12, 30])
def test_no_axle_load_lengthens_an_interval(schedule, tons):
    lines = [f"S{number:03}" for number in range(0, 24, 2)]
    found = what_if(
        source_of(railroad_records(), schedule=schedule, mobilisation_usd=9000), {"lines": lines, "axle_tons": tons}
    )
    assert len(found.segments) == len(lines)
    for each in found.segments:
        assert each.after.next_interval_mgt <= each.before.next_interval_mgt
        assert each.after.due_date <= each.before.due_date
        assert each.after.tests_per_year >= each.before.tests_per_year - 1e-9
    is_sooner = any(each.after.due_date < each.before.due_date for each in found.segments)
    assert is_sooner == (tons == 30 and schedule["kind"] != "chart")
    assert (found.full_year_at_todays_tests.breaks.mean > found.practice.breaks.mean) == (tons == 30)
    assert "axle_ratios_comparative" in codes(found.model_dump())


def test_an_axle_load_in_the_settings_is_called_only_a_first_guess():
    settings = PlanSettings.model_validate({"growth": {"kind": "detail-fracture", "axle_tons": 30}})
    assert "axle_load_only_a_prior" in codes(make_plan(records(), DAY, settings).model_dump())


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({}, "/changes/0"),
        ({"lines": ["7"], "added_mgt": 1}, "/changes/0/lines/0"),
        ({"added_mgt": 1, "tonnage_factor": 2}, "/changes/0/added_mgt"),
        ({"added_mgt": 1, "date": "2024-07-31"}, "/changes/0/date"),
        ({"added_mgt": 1, "date": "2034-07-31"}, "/changes/0/date"),
        ({"added_mgt": -40}, "/changes/0/added_mgt"),
        ({"tonnage_factor": 50}, "/changes/0/tonnage_factor"),
    ],
)
def test_a_change_that_cannot_be_is_refused(change, pointer):
    with pytest.raises(InputError) as refused:
        one_segment(change)
    assert refused.value.faults[0].pointer == pointer


def demo_with_more_on_l1(added_mgt):
    settings = PlanSettings.model_validate({"schedule": {"kind": "budget", "test_miles_per_year": 5000}})
    source = PlanSource(example_railroad(), LAST_DAY, settings, LAST_DAY)
    return what_if(source, {"lines": ["L1"], "date": "2026-02-01", "added_mgt": added_mgt})


def test_it_says_which_tests_a_fixed_budget_puts_off_and_the_changed_lines_first():
    found = demo_with_more_on_l1(14)
    later = [each for each in found.segments if each.after.due_date > each.before.due_date]
    own = [each.segment_id for each in later if each.is_named]
    assert f"come later on {len(later)} segments ({len(own)} with the new traffic)" in found.summary
    assert codes(found.model_dump())[:3] == ["changed_tests_later", "others_pay", "overdue_tests_later"]
    assert f"later on {', '.join(own)}, with the new traffic. The budget stays" in found.warnings[0].message
    assert OVERDUE in found.warnings[2].message


def test_it_names_an_overdue_test_that_would_no_longer_show_as_overdue():
    found = demo_with_more_on_l1(80)
    hidden = [each.segment_id for each in found.segments if each.before.due_date < LAST_DAY <= each.after.due_date]
    [warning] = [each for each in found.warnings if each.code == "overdue_tests_later"]
    assert f"no longer show as overdue on {', '.join(hidden)}." in warning.message


def test_the_summary_says_so_when_nothing_changes_or_lighter_traffic_puts_off_a_test():
    same = one_segment({"tonnage_factor": 1}).summary
    assert ("in place of" in same, same.endswith("and none of them moves.")) == (False, True)
    lighter = one_segment({"tonnage_factor": 0.5})
    assert lighter.summary.endswith("and come later on 1 segment.")
    assert codes(lighter.model_dump())[0] == "lighter_tests_later"


@pytest.mark.parametrize("parts", [(0.24, -1e-9), (0.24, -0.2), (-0.24, -0.1)])
def test_the_interval_of_a_change_is_that_of_its_parts_times_random_factors(parts):
    variances, rng = np.array([1.1, 0.4, 0.1]), np.random.default_rng(0)
    spreads = np.sqrt(np.log1p(variances))
    factors = rng.lognormal(-(spreads**2) / 2, spreads, (400_000, 3))
    expected = np.quantile(factors[:, :2] @ parts * factors[:, 2], [0.05, 0.95])
    doubt = Uncertainty.__new__(Uncertainty)
    doubt.own, doubt.shared = variances[:2], variances[2]
    found = doubt.of_total(np.array(parts))
    # A sum of lognormals is only nearly one, so each end may be out by a few percent of the width.
    assert (found.low, found.high) == pytest.approx(expected, abs=0.04 * np.ptp(expected))
    assert (found.low < 0 < found.high) == (expected[0] < 0 < expected[1])
