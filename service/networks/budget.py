"""`test-budget` on a network's own segments, with the rates and the growth life that its latest plan fitted."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from pydantic import Field

from models.inspection.growth import stretched
from models.inspection.misses import PhysicalMisses
from models.numerics import DAYS_PER_YEAR
from models.planning.budget import life_factors
from models.planning.segment_prices import HEAVIEST_ANNUAL_MGT
from scenarios.core.faults import quoted
from scenarios.core.limits import Limits
from scenarios.core.schemas import Inputs, Notice
from scenarios.inputs.prices import PriceInputs
from scenarios.plan.decisions import fit_warnings
from scenarios.plan.practice import at_todays_traffic, miles_added_by_forecast, practice_warnings
from scenarios.test_budget.scenario import SCENARIO
from scenarios.test_budget.schema import BudgetResult
from service.networks.errors import ConflictError
from service.networks.plan_reading import NO_FORECAST, PlanReading, SegmentRow

_LEAST = 0.001  # a segment with fewer miles or MGT a year than this is left out of the budget
_MOST_NAMED = 100
_WHOLE_TESTS_ONLY = (
    "This gives whole, evenly spaced tests, at least one a year everywhere, with no least interval, no season and one "
    "price for a derailment. Only the miles and breaks of `today` agree with the plan. For its model, use /budget."
)


class NetworkBudget(Inputs):
    budget_test_miles: float = Field(ge=0, le=1e10, description="Miles that the test cars can cover in a year")
    objective: Literal["breaks", "cost"] = Field("breaks", description="What to minimise")


def fitted_miss_model(settings: dict[str, Any], life_mgt: float) -> dict[str, Any]:
    """The network's own curves, with the growth life that its plan fitted."""
    growth = {"preset": settings["growth"]} if isinstance(settings["growth"], str) else settings["growth"]
    return {"kind": "physical", "growth": growth | {"life_mgt": life_mgt}, "detection": settings["detection"]}


def budget_for(asked: NetworkBudget, reading: PlanReading, settings_json: str, limits: Limits) -> BudgetResult:
    settings, planned, life_mgt = json.loads(settings_json), reading.rows, reading.whole.calibration.life_mgt
    usable = [e for e in planned if e.formed_per_mile is not None and min(e.annual_mgt or 0, e.track_miles) >= _LEAST]
    if not usable:
        raise ConflictError("", NO_FORECAST)
    segments = [_segment(entry) for entry in usable]
    if all(entry.risk and entry.risk.steady for entry in usable):
        _match_the_plan(segments, usable, reading.whole.settings.policy().misses, life_mgt)
    request = {
        **{name: value for name, value in settings.items() if name in PriceInputs.model_fields},
        **asked.model_dump(),
        "segments": segments,
        "max_tests_per_year": max(settings["max_tests_per_year"], *(each["min_tests_per_year"] for each in segments)),
        "miss_model": fitted_miss_model(settings, life_mgt),
    }
    result = SCENARIO.calculate(SCENARIO.admit(request, limits)[0])
    if left_out := sorted({entry.segment_id for entry in planned} - {entry.segment_id for entry in usable}):
        message = (
            f"The budget leaves out {_named(left_out)}, for lack of traffic or of a forecast. "
            "Add the test miles that the rules require there."
        )
        result.warnings.append(Notice(code="segments_left_out", message=message, pointer="/segments"))
    if unknown := [entry.segment_id for entry in usable if entry.least_tests_per_year is None]:
        message = (
            f"The fewest lawful tests are unknown for {_named(unknown)}. The budget may give only "
            "one test a year there, which may break the rules. Give the class, tonnage or tests that the plan asks for."
        )
        result.warnings.append(Notice(code="minimum_unknown", message=message, pointer="/segments"))
    if practice := reading.whole.totals.practice:
        todays_miles = at_todays_traffic(practice.test_miles, miles_added_by_forecast(planned))
        result.warnings += practice_warnings(practice.test_miles, todays_miles)
    result.warnings += fit_warnings([], reading.whole.calibration.service_defects)
    result.warnings.append(Notice(code="whole_tests_only", message=_WHOLE_TESTS_ONLY, pointer=""))
    return result


def _segment(entry: SegmentRow) -> dict[str, Any]:
    tests = entry.current_tests_per_year
    return {
        "segment_id": entry.segment_id,
        "track_miles": entry.track_miles,
        "annual_mgt": entry.annual_mgt,
        "defects_per_mile_year": entry.formed_per_mile,
        "min_tests_per_year": max(1, entry.least_tests_per_year or 1),
        "tests_per_year": tests and float(np.clip(tests, _LEAST, DAYS_PER_YEAR)),
    }


def _match_the_plan(
    segments: list[dict[str, Any]], entries: Sequence[SegmentRow], misses: PhysicalMisses, life_mgt: float
) -> None:
    """Give each segment the plan's steady year, and the life with which the calculator's simpler model repeats it."""
    terms = [(risk, risk.steady) for entry in entries if (risk := entry.risk) and risk.steady]
    rows = [
        (r.breaking_defects_per_mgt, s.annual_mgt, s.practice_tests_per_year, s.practice_breaks_per_year)
        for r, s in terms
    ]
    rate, mgt, tests, breaks = np.array(rows).T
    mgt, tests = np.clip(mgt, _LEAST, HEAVIEST_ANNUAL_MGT), np.clip(tests, _LEAST, DAYS_PER_YEAR)
    fitted = replace(misses, growth=stretched(misses.growth, life_mgt))
    factors = np.clip(life_factors(fitted, mgt / tests, breaks / np.maximum(rate * mgt, 1e-300)), 0.01, 100)
    for at, segment in enumerate(segments):
        segment["annual_mgt"], segment["life_factor"] = float(mgt[at]), float(factors[at])
        segment["defects_per_mile_year"] = float(rate[at] * mgt[at]) / segment["track_miles"]
        segment["tests_per_year"] = segment["tests_per_year"] and float(tests[at])


def _named(segment_ids: Sequence[str]) -> str:
    more = len(segment_ids) - _MOST_NAMED
    names = ", ".join(map(quoted, segment_ids[:_MOST_NAMED]))
    return f"segment{'s' * (len(segment_ids) > 1)} {names}" + f" and {more:,} more" * (more > 0)
