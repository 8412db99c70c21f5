"""The warnings on one segment's entry in a plan, which also say why any of its figures is missing."""

import math
from collections.abc import Iterator

import numpy as np

from models.days import FIRST_DAY, date_of
from models.inspection.chart import LEAST_ANNUAL_MGT, SEGMENT_MILES
from models.numerics import DAYS_PER_YEAR, TOLERANCE
from models.records import NO, UNKNOWN
from models.rules.search import SearchRequirement, TrackUse
from models.track.coverage import TEST_DAYS
from models.track.each_track import UNSAID
from models.track.history import History, Period
from models.track.placed_network import PlacedNetwork
from models.track.rail_age import LONGEST_REPAIR_MILES
from models.track.traffic import RISING_FACTOR, RISING_MONTHS
from scenarios.core.schemas import Notice
from scenarios.plan.idle_rows import unused_tonnage
from scenarios.plan.naming import counted
from scenarios.plan.segment_schema import SegmentPlan

CHART_WARNINGS = ("one_test", "low_tonnage", "short_segment", "long_segment")  # they concern only the scheduling chart

Warnings = Iterator[tuple[str, str, str]]  # the code, the field of the entry that it is about, and the message


def segment_warnings(network: PlacedNetwork, history: History, entry: SegmentPlan, *, by_risk: bool) -> list[Notice]:
    """Each warning's pointer is relative to the entry. `by_risk` is whether a schedule by risk set its interval."""
    found = (
        *_about_the_interval(network, history, entry),
        *_about_the_records(network, history),
        *_about_the_rules(network, history, entry),
    )
    return [
        Notice(code=code, message=message, pointer=f"/{field}")
        for code, field, message in found
        if not (by_risk and code in CHART_WARNINGS)
    ]


def _about_the_interval(network: PlacedNetwork, history: History, entry: SegmentPlan) -> Warnings:
    traffic = history.now.traffic
    if not entry.tests:
        share = f"{network.policy.coverage_fraction:.0%}"
        message = f"The test car has never covered {share} of this segment within {TEST_DAYS} days, so it has no "
        needed = history.now.rule is None or history.now.rule.requires_tests
        advice = "Test it now." if needed else "The rules do not require a test."
        yield "never_tested", "tests", f"{message}due date. {advice}"
    elif entry.window is None and traffic:
        basis = "the ideal one for the age of its rail"
        if entry.rail_age_mgt is None:
            basis = "the longest on the scheduling chart, since the age of its rail is unknown"
        yield "one_test", "chart_interval_mgt", f"This segment has had only one test, so its interval is {basis}."
    if traffic is None:
        message = "No tonnage is recorded, so there is no interval or forecast, and no tonnage limit can be checked."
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


def _about_the_records(network: PlacedNetwork, history: History) -> Warnings:
    traffic, defects = history.now.traffic, history.now.defects
    if traffic and traffic.rising:
        message = (
            f"The last {RISING_MONTHS} recorded months ran at over {RISING_FACTOR:g} times the assumed traffic, on "
            "this segment or part of it. Days with no recorded tonnage take their rate."
        )
        yield "traffic_rising", "annual_mgt", message
    if traffic and traffic.rows_overlap:
        message = "Tonnage rows of one carrier overlap, so the larger counts. If they should add up, name each carrier."
        yield "tonnage_overlaps", "annual_mgt", message
    if unused := unused_tonnage(network, history.now):
        yield "tonnage_not_used", "annual_mgt", unused
    if (stretches := history.now.stretches) and not stretches.recorded.recorded[:, -1:].all():
        known_miles = float(np.diff(stretches.edges) @ stretches.recorded.recorded[:, -1])
        if known_miles < history.now.miles / 2 - TOLERANCE:
            message = (
                f"The latest month's tonnage covers only {known_miles:.3g} of its miles. The rest is taken as alike."
            )
            yield "tonnage_covers_little", "annual_mgt", message
    if traffic and traffic.late_months:
        latest = traffic.late_months[-1]
        message = (
            f"A carrier's or direction's rows are missing in {counted(len(traffic.late_months), 'month')}, the latest "
            f"{1970 + latest // 12}-{latest % 12 + 1:02}, so its usual tonnage is assumed. Give 0 if no trains ran."
        )
        yield "carrier_months_assumed", "annual_mgt", message
    if unsure := sum([each.failure and network.broken.item(each.record) == UNKNOWN for each in defects.breaks]):
        message = (
            f"For {counted(unsure, 'service defect')}, the records do not say whether the rail broke. Each is counted "
            "as a service failure. Fill in the column for broken rails."
        )
        yield "broken_not_recorded", "last_period", message
    both = network.records.tonnage.both_tracks[
        network.placed["tonnage"].record[network.placed["tonnage"].on(history.now.row)]
    ].tolist()
    if "sum" in both:
        message = "Some tonnage is the sum for all its tracks, and is shared evenly among them."
        yield "tonnage_shared", "annual_mgt", f"{message} If this track carries more, its test is due sooner."
    if UNSAID in both:
        message = "Some tonnage is for all its tracks, and does not say whether it is each track's or their sum."
        yield "tonnage_on_each_track", "annual_mgt", f"{message} Each track is taken to carry all of it."
    if any(math.isnan(relay.rail_age_mgt) for relay in history.now.relays):
        message = "Secondhand rail was laid here with no age, so its age is unknown."
        yield "secondhand_rail", "rail_age_mgt", f"{message} Give the tonnage that it had carried."
    if history.now.relays and (same_day := sum(defect.may_be_in_new_rail for defect in defects)):
        message = (
            f"For {counted(same_day, 'defect')}, over {LONGEST_REPAIR_MILES:g} mile of the rail was relaid on the day "
            "when it was found. It may be in the new rail, so the rail laid does not close it. "
            "If it is still open but was in the old rail, record its repair on that day."
        )
        yield "found_on_day_of_relay", "open_defects", message


def strictest_requirement(network: PlacedNetwork, history: History) -> SearchRequirement | None:
    """The requirement if every blank among passenger and hazmat were a yes. None if that would change nothing."""
    rows, now = network.layout.rows, history.now
    may_carry = rows.passenger.item(now.row) != NO, rows.hazmat.item(now.row) != NO
    if may_carry == (now.use.passenger, now.use.hazmat):
        return None
    strictest = network.policy.rules.requirement_if_known(TrackUse(now.use.track_class, *may_carry))
    return strictest if strictest and now.rule and _terms(strictest) != _terms(now.rule) else None


def _about_the_rules(network: PlacedNetwork, history: History, entry: SegmentPlan) -> Warnings:
    rules, now = network.policy.rules, history.now
    if now.rule is None:
        cause = "No track class is recorded"
        if entry.track_class:
            cause = f"The rules in use ({rules.edition}) have no class {entry.track_class}"
        message = f"{cause}, so no rule is applied and it may be in breach. "
        yield "no_track_class", "track_class", f"{message}Give it one of these: {', '.join(rules.track_classes)}."
    elif strictest_requirement(network, history):
        message = (
            "The segments do not say whether it carries passenger trains or hazardous materials, so a blank is "
            "taken as no. If it does carry them, stricter limits apply."
        )
        yield "traffic_kind_assumed", "passenger", message
    if entry.report_by and (report := rules.missed_target_report):
        message = f"This segment missed its service failure target. Report that by {entry.report_by}"
        yield "target_missed", "meets_target", f"{message} ({report.paragraph})."
    if speed_mph := _order_above_track_speed(network, now):
        message = f"A slow order here, of {speed_mph:g} mph, is above the track's own limit, so it may be mistyped."
        yield "slow_order_too_fast", "track_class", f"{message} Correct its speed."
    earlier = history.periods[-2] if len(history.periods) > 1 else None
    is_new = now.first_day > max(FIRST_DAY, network.first_day) if earlier is None else earlier.limits != now.limits
    is_new &= now.rule is None or now.rule.requires_tests
    if (needed := rules.segment_change) and is_new and network.as_of - now.first_day <= DAYS_PER_YEAR:
        message = f"This segment's limits date from {date_of(now.first_day)}. {needed.text} ({needed.paragraph})."
        yield "limits_changed", "from_mp", message


def _order_above_track_speed(network: PlacedNetwork, period: Period) -> float | None:
    """The speed of a slow order in force that would slow none of the track's trains."""
    if not (speeds := [each.speed_mph for each in period.slow_orders if each.lifted_day > network.as_of]):
        return None
    most_mph = network.policy.rules.track_speed_mph(period.use.track_class, passenger=period.use.passenger)
    return max(speeds) if most_mph is not None and max(speeds) > most_mph else None


def _terms(rule: SearchRequirement) -> tuple[object, ...]:
    return rule.in_words(), rule.paragraph, rule.service_failure_target, rule.target_paragraph
