"""The warnings of `policy-search`."""

from collections.abc import Iterator

from scenarios.core.messages import Message, field_name
from scenarios.core.schemas import Notice
from scenarios.plan.naming import counted
from scenarios.policy_search.racing import Picks
from scenarios.policy_search.ranges import most_tests_per_year
from scenarios.policy_search.schema import CAR_DAY_USD, GANG_DAY_USD, Findings, PolicyOutcome, PolicySearchInputs

_TARGET = "/max_service_per_mile_year"
_FEW_SERVICE_DEFECTS = 30

# The ranges for which to warn if the best policy lies at an end, with the lowest and highest values that each allows.
_EDGES = {"tests_per_year": (1, 365), "chase_repairs_per_day": (1, 10_000), "followup_repairs_per_day": (0, 10_000)}


def search_warnings(inputs: PolicySearchInputs, findings: Findings, picks: Picks) -> list[Notice]:
    found = [
        *_of_inputs(inputs),
        *(_of_best(inputs, findings, findings.best) if findings.best else _of_none(inputs, findings)),
    ]
    if picks.whole_front > len(picks.front):
        message = (
            f"The Pareto front has {picks.whole_front} policies. The {len(picks.front)} shown are spread along it."
        )
        found.append(("front_thinned", message, "/ranges"))
    notices = [Notice(code=code, message=message, pointer=pointer) for code, message, pointer in found]
    return notices + inputs.input_warnings(findings.replicates) + inputs.price_warnings(inputs.annual_mgt)


def _of_inputs(inputs: PolicySearchInputs) -> Iterator[tuple[str, str, str]]:
    for name, assumed in (("car_day_usd", CAR_DAY_USD), ("gang_day_usd", GANG_DAY_USD)):
        if getattr(inputs, name) == assumed:
            message: str = Message(
                "{} of ${:,.0f} is our own assumption, with no source. Give your own.", field_name(name), assumed
            )
            yield "assumed_day_price", message, f"/{name}"
    if dropped := len(inputs.in_ranges) - len(inputs.candidates):
        message = (
            f"{dropped:,} of the {len(inputs.in_ranges):,} policies {'was' if dropped == 1 else 'were'} not tried: "
            f"even if it finds nothing, the car can test the line only "
            f"{counted(most_tests_per_year(inputs), 'time')} a year."
        )
        yield "too_many_tests", message, "/ranges"
    if len(inputs.candidates) == 1:
        yield "one_candidate", "The ranges hold only one distinct policy, so there was no choice to make.", "/ranges"
    if not inputs.line().waiting_has_risks and any(policy.delays for policy in inputs.candidates):
        message = Message(
            "A defect that waits cannot break here, which favours large size limits and long grace periods. Give "
            "{field:sizing_error} to count that risk."
        )
        yield "waiting_has_no_risk", message, "/sizing_error"


def _of_none(inputs: PolicySearchInputs, findings: Findings) -> Iterator[tuple[str, str, str]]:
    target = inputs.max_service_per_mile_year or 0.0
    safest = min(findings.front, key=lambda each: each.service_per_mile_year.mean)
    service = safest.service_per_mile_year
    nearest = (
        f"The safest has {service.mean:.4g} ({service.low:.4g} to {service.high:.4g}), for "
        f"${safest.total_usd.mean:,.0f} a year."
    )
    if service.low > target:
        advice = "Allow more tests or larger gangs, or raise the target."
        message = Message(
            "No policy in the ranges meets {:g} service defects a mile a year. {} {}", target, nearest, advice
        )
    else:
        advice = Message("Raise {field:search_replicates} or the target.")
        message = Message(
            "No policy could be shown to meet {:g} service defects a mile a year. {} {}", target, nearest, advice
        )
    yield "target_not_met", message, _TARGET


def _of_best(inputs: PolicySearchInputs, findings: Findings, best: PolicyOutcome) -> Iterator[tuple[str, str, str]]:
    target, service = inputs.max_service_per_mile_year, best.service_per_mile_year
    if best.grace_over_rules:
        over, lawful = best.grace_over_rules[0], findings.best_within_rules
        allowed = counted(over.allowed_days, "day")
        message = f"The best policy's grace period is longer than the {allowed} of {over.paragraph}. "
        if lawful:
            message += Message(
                "{field:best_within_rules} costs ${:z,.0f} a year more.", lawful.total_usd.mean - best.total_usd.mean
            )
        else:
            message += "No policy in the ranges both keeps to the rules and meets the target."
        yield "grace_over_rules", message, "/ranges/grace_days"
    if target is not None and service.high > target:
        message = (
            f"On the fresh replicates the best policy has {service.mean:.4g} service defects a mile a year, and may "
            f"have {service.high:.4g}, so it may not meet the target. Run more replicates to find out."
        )
        yield "target_in_doubt", message, "/replicates"
    if target is not None and (years := [n for n, year in enumerate(best.service_by_year, 1) if year.mean > target]):
        worst = max(year.mean for year in best.service_by_year)
        message = (
            f"The target is for the mean over the years. The best policy is over it in year{'s' * (len(years) > 1)} "
            f"{', '.join(map(str, years))}, with up to {worst:.3g} service defects a mile."
        )
        yield "target_missed_in_some_years", message, _TARGET
    if best.late_passes_per_year.mean >= 0.5:
        message = "Under the best policy the car cannot keep to its schedule: passes start late, so fewer may be made."
        yield "passes_run_late", message, "/ranges"
    breaks = service.mean * inputs.track_miles * inputs.years * findings.replicates
    if service.high > 0 and breaks < _FEW_SERVICE_DEFECTS:
        message = (
            f"Under the best policy, all the fresh replicates together had under {_FEW_SERVICE_DEFECTS} service "
            "defects, so the confidence intervals of its service figures are rough."
        )
        yield "few_service_defects", message, "/replicates"
    chosen = best.policy.model_dump() | {"tests_per_year": best.tests_per_year}
    for name, limits in _EDGES.items():
        tried = inputs.ranges.values(name)
        if len(set(tried)) > 1 and chosen[name] in {min(tried), max(tried)} - set(limits):
            message = Message(
                "The best {}, {}, is at an end of its range. Widen the range, since a better value may lie beyond it.",
                field_name(name),
                chosen[name],
            )
            yield "best_at_end_of_range", message, f"/ranges/{name}"
