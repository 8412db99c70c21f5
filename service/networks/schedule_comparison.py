"""The request for `schedule-comparison` on a network's segments, with the risk model that its latest plan fitted."""

import json
from datetime import timedelta
from typing import Any

from models.numerics import DAYS_PER_YEAR
from models.planning.segment_prices import HEAVIEST_ANNUAL_MGT
from models.risk.flow import LEAST_ANNUAL_MGT
from scenarios.inputs.rules import class_as_input
from scenarios.plan.segment_schema import SegmentPlan
from scenarios.schedule_comparison.request import ComparisonChoices, ComparisonInputs, RiskModelInputs
from service.networks.errors import ConflictError
from service.networks.plan_reading import NO_FORECAST, PlanReading

_LEAST_MILES = 0.001


def comparison_request(asked: ComparisonChoices, reading: PlanReading, settings_json: str) -> dict[str, Any]:
    """The simulation starts on the day after the plan's. By default it takes the plan's own budget and chance."""
    plan, entries = reading.whole, [reading.entry(row.segment_id) for row in reading.rows]
    model, compared = plan.risk_model, plan.totals.schedules
    if model is None or compared is None:
        raise ConflictError("", "An earlier release made the latest plan, so it has no risk model. Plan again.")
    penalty = plan.settings.policy().rules.missed_target_penalty
    segments = [each for entry in entries if (each := _segment(entry, penalty.after_periods if penalty else 1))]
    if not segments:
        raise ConflictError("", NO_FORECAST)
    given = {each["segment_id"] for each in segments}
    elsewhere = sum(_miles_a_year(entry) for entry in entries if entry.segment_id not in given)
    figures = {name: getattr(model, name) for name in RiskModelInputs.model_fields}
    budget_miles = (asked.test_miles_per_year or compared.budget.test_miles_per_year) - elsewhere
    return {
        **{name: value for name, value in json.loads(settings_json).items() if name in ComparisonInputs.model_fields},
        **asked.model_dump(),
        "test_miles_per_year": max(budget_miles, _LEAST_MILES),
        "chance": asked.chance or compared.target.chance,
        "start_date": str(plan.as_of + timedelta(1)),
        "risk_model": {name: getattr(figure, "mean", figure) for name, figure in figures.items()},
        "segments": segments,
        "segments_left_out": len(entries) - len(segments) or None,
        "left_out_test_miles": elsewhere if elsewhere >= _LEAST_MILES else None,
    }


def _segment(entry: SegmentPlan, penalty_years: int) -> dict[str, Any] | None:
    """None if the segment cannot be simulated."""
    risk, annual_mgt = entry.risk, entry.annual_mgt or 0
    if risk is None or entry.track_miles < _LEAST_MILES or not LEAST_ANNUAL_MGT <= annual_mgt <= HEAVIEST_ANNUAL_MGT:
        return None
    lately_mgt = (entry.window.tonnage_mgt or 0) / entry.window.tests if entry.window else entry.next_interval_mgt
    interval_mgt = min(max(lately_mgt or 0, annual_mgt / DAYS_PER_YEAR, LEAST_ANNUAL_MGT), 10_000)
    has_rule = entry.track_class and entry.rule_paragraph
    return {
        "segment_id": entry.segment_id,
        "track_miles": entry.track_miles,
        "annual_mgt": annual_mgt,
        "rail_age_mgt": entry.rail_age_mgt,
        "defects_per_mile_year": risk.defects_per_mile_mgt * annual_mgt,
        "track_class": class_as_input(entry.track_class or "") if has_rule else None,
        "passenger": entry.passenger,
        "hazmat": entry.hazmat,
        "interval_mgt": interval_mgt,
        "since_test_mgt": entry.mgt_since_last_test if entry.tests else interval_mgt,
        "life_mgt": risk.life_mgt.mean,
        "rate_spread": min(risk.rate_spread, 3),
        "years_over_target": penalty_years if entry.penalty else int(entry.meets_target is False),
    }


def _miles_a_year(entry: SegmentPlan) -> float:
    """What a segment that is left out takes from the budget."""
    by_interval = (entry.annual_mgt or 0) / entry.next_interval_mgt if entry.next_interval_mgt else 0
    return entry.track_miles * max(by_interval, entry.least_tests_per_year or 0)
