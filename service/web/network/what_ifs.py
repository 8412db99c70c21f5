"""Links to calculators that are filled in from a segment, or from one of its defects."""

from typing import Any

from models.planning.budget import rails_per_mile_for_rate
from models.records import DEFECT_TYPES
from models.rules.remedy import FoundDefect
from scenarios.inputs.formation import Formation
from scenarios.inputs.prices import PriceInputs
from scenarios.inputs.rules import chosen_rules, class_as_input
from scenarios.plan.schema import Plan
from scenarios.plan.segment_schema import OpenDefect, SegmentPlan
from scenarios.plan.settings import PlanSettings
from service.networks.budget import fitted_miss_model
from service.web.case_links import calculator_link

CalculatorRequest = dict[str, Any]

# For rail of unknown age, which the plan gives a rate that does not change.
_STEADY = Formation(shape=1, scale_mgt=20_000, rails_per_mile=273)


def what_ifs(entry: SegmentPlan, plan: Plan, cap_mgt: float | None) -> dict[str, str]:
    """Links to calculators, by the question that each answers."""
    requests: dict[str, tuple[str, CalculatorRequest]] = {}
    if entry.window and entry.window.tonnage_mgt:
        dates = {"annual_mgt": entry.annual_mgt, "last_test_date": str(entry.last_test_start)}
        asked = window_counts(entry) | dates | {"max_interval_mgt": cap_mgt}
        requests["the tests had found more, or fewer?"] = "next-interval", asked
    requests |= _questions_on_defect_rate(entry, plan, cap_mgt)
    if entry.track_class:
        route = entry.model_dump(include={"passenger", "hazmat"}) | _class_and_rules(entry, plan.settings)
        requests["its class or its trains changed?"] = "rule-limits", route
    return {question: calculator_link(name, _given(request)) for question, (name, request) in requests.items()}


def remedy_links(defect: OpenDefect, facts: FoundDefect, entry: SegmentPlan, settings: PlanSettings) -> dict[str, str]:
    """Links to the calculator by their labels, filled in with the very facts from which the plan got its remedy.

    There are none if the calculator cannot take those facts.
    """
    if defect.problem or defect.strictest_class or facts.type not in DEFECT_TYPES:
        return {}
    request = {name: getattr(facts, name) for name in ("size_pct", "length_in", "depth_in", "breakout", "broken")}
    request |= {"defect_type": facts.type, "found_by": "test" if facts.found_by_test else "service"}
    request |= {"found_on": str(defect.found_on), "annual_mgt": entry.annual_mgt or None}
    request |= _class_and_rules(entry, settings)
    requests = {"Every option, day by day": request}
    if entry.passenger and chosen_rules(settings).allows_passenger_trains(facts.track_class):
        requests["The same for passenger trains"] = request | {"passenger": True}
    return {label: calculator_link("remedial-action", _given(each)) for label, each in requests.items()}


def window_counts(entry: SegmentPlan) -> CalculatorRequest:
    """What `next-interval` needs to give the segment's interval."""
    names = {"track_miles", "tests", "tonnage_mgt", "detected_defects", "service_defects"}
    return _given(entry.window.model_dump(include=names)) if entry.window else {}


def _questions_on_defect_rate(
    entry: SegmentPlan, plan: Plan, cap_mgt: float | None
) -> dict[str, tuple[str, CalculatorRequest]]:
    """The questions that need the segment's traffic and its fitted defect rate."""
    if not (entry.annual_mgt and entry.formed_per_mile):
        return {}
    coming_mgt = entry.risk.steady.annual_mgt if entry.risk and entry.risk.steady else entry.annual_mgt
    settings, mgt, age = plan.settings, _rounded(coming_mgt), _rounded(entry.rail_age_mgt or 0)
    curve = _STEADY if entry.rail_age_mgt is None else settings.formation
    rails = rails_per_mile_for_rate(curve.as_model(), age, mgt, entry.formed_per_mile)
    if rails is None:
        return {}
    rail = {"rail_age_mgt": age, "formation": curve.model_dump() | {"rails_per_mile": _rounded(rails)}}
    misses = fitted_miss_model(settings.model_dump(mode="json"), _rounded(plan.calibration.life_mgt))
    year = rail | {"miss_model": misses, "annual_mgt": mgt, "min_interval_mgt": 0}
    year["max_interval_mgt"] = cap_mgt or _rounded(mgt + 1)
    prices = settings.model_dump(mode="json", include=set(PriceInputs.model_fields), exclude_defaults=True)
    miles, tests = {"track_miles": entry.track_miles}, {"tests_per_year": entry.optimal_tests_per_year}
    line = rail | miles | tests | {"annual_mgt": mgt, "growth": misses["growth"], "detection": misses["detection"]}
    return {
        "traffic or prices changed?": ("annual-cost", year | miles | prices | {"spacing": "constant"}),
        "the tests were spaced unevenly?": ("inspection-schedule", year | tests),
        "the rail stays five more years?": ("defect-forecast", rail | {"miss_model": misses, "tonnage_mgt": 5 * mgt}),
        "small defects waited for a later gang?": ("delayed-action", line),
    }


def _class_and_rules(entry: SegmentPlan, settings: PlanSettings) -> CalculatorRequest:
    rules = settings.model_dump(mode="json", include={"rules", "rule_set"})
    return rules | {"track_class": entry.track_class and class_as_input(entry.track_class)}


def _given(request: CalculatorRequest) -> CalculatorRequest:
    """The request without its blanks, and with its numbers rounded to six decimals."""
    filled = {name: value for name, value in request.items() if value is not None}
    return {name: round(value, 6) if isinstance(value, float) else value for name, value in filled.items()}


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
