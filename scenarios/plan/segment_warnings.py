"""The warnings on one segment's entry in a plan, which also say why any of its figures is missing."""

from collections.abc import Iterator

from models.days import FIRST_DAY, date_of
from models.inspection.chart import LEAST_ANNUAL_MGT, SEGMENT_MILES
from models.numerics import DAYS_PER_YEAR
from models.records import NO
from models.rules.search import SearchRequirement, TrackUse
from models.track.coverage import TEST_DAYS
from models.track.history import History, PlacedNetwork
from scenarios.core.schemas import Notice
from scenarios.plan.segment_schema import SegmentPlan

Warnings = Iterator[tuple[str, str, str]]  # the code, the field of the entry that it is about, and the message


def segment_warnings(network: PlacedNetwork, history: History, entry: SegmentPlan) -> list[Notice]:
    """Each warning's pointer is relative to the segment's entry."""
    found = (*_about_the_interval(network, history, entry), *_about_the_rules(network, history, entry))
    return [Notice(code=code, message=message, pointer=f"/{field}") for code, field, message in found]


def _about_the_interval(network: PlacedNetwork, history: History, entry: SegmentPlan) -> Warnings:
    traffic = history.now.traffic
    if not entry.tests:
        share = f"{network.policy.coverage_fraction:.0%}"
        message = f"The test car has never covered {share} of this segment within {TEST_DAYS} days, so it has no "
        yield "never_tested", "tests", message + "due date. Test it now."
    elif entry.window is None and traffic:
        basis = "the ideal one for the age of its rail"
        if entry.rail_age_mgt is None:
            basis = "the longest on the scheduling chart, since the age of its rail is unknown"
        yield "one_test", "chart_interval_mgt", f"This segment has had only one test, so its interval is {basis}."
    if traffic is None:
        message = "No tonnage is recorded, so there is no interval or forecast, and only the rule's time limits apply."
        yield "no_tonnage", "annual_mgt", f"{message} Import its tonnage."
    elif traffic.annual_mgt < LEAST_ANNUAL_MGT:
        message = f"The scheduling chart is not meant for track that carries under {LEAST_ANNUAL_MGT:g} MGT a year."
        yield "low_tonnage", "annual_mgt", message
    if entry.tests and traffic and entry.due_date is None:
        message = "There is no due date: the traffic is too light to reach the interval, and no rule sets a time limit."
        yield "never_due", "due_date", message
    if entry.low_months:
        months = ", ".join(f"{low.year}-{low.month:02}" for low in entry.low_months)
        message = f"Tonnage is unusually low in {months}. If some is missing from the export, the test is due sooner."
        yield "low_months", "low_months", message
    shortest, longest = SEGMENT_MILES
    if not shortest <= entry.track_miles <= longest:
        code = "short_segment" if entry.track_miles < shortest else "long_segment"
        yield code, "track_miles", f"The scheduling chart is meant for segments of {shortest:g} to {longest:g} miles."


def _about_the_rules(network: PlacedNetwork, history: History, entry: SegmentPlan) -> Warnings:
    rules, rows, now = network.policy.rules, network.layout.rows, history.now
    if now.rule is None:
        cause = "No track class is recorded"
        if entry.track_class:
            cause = f"The rules in use ({rules.edition}) have no class {entry.track_class}"
        message = f"{cause}, so no rule is applied and the due date may be unlawful. Give its class in the segments."
        yield "no_track_class", "track_class", message
    else:
        may_carry = (bool(flag[now.row] != NO) for flag in (rows.passenger, rows.hazmat))
        if _terms(rules.search_requirement(TrackUse(now.use.track_class, *may_carry))) != _terms(now.rule):
            message = (
                "The segments do not say whether it carries passenger trains or hazardous materials, so a blank is "
                "taken as no. If it does carry them, stricter limits apply."
            )
            yield "traffic_kind_assumed", "passenger", message
    if entry.report_by and (report := rules.missed_target_report):
        message = f"This segment missed its service failure target. Report that by {entry.report_by}"
        yield "target_missed", "meets_target", f"{message} ({report.paragraph})."
    earlier = history.periods[-2] if len(history.periods) > 1 else None
    is_new = now.first_day > max(FIRST_DAY, network.first_day) if earlier is None else earlier.limits != now.limits
    if (needed := rules.segment_change) and is_new and network.as_of - now.first_day <= DAYS_PER_YEAR:
        message = f"This segment's limits date from {date_of(now.first_day)}. {needed.text} ({needed.paragraph})."
        yield "limits_changed", "from_mp", message


def _terms(rule: SearchRequirement) -> tuple[object, ...]:
    return rule.in_words(), rule.paragraph, rule.service_failure_target, rule.target_paragraph
