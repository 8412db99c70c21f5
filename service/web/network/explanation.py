"""Sentences that explain, with the numbers, why a segment's next test is due when it is."""

import math
from collections.abc import Iterator
from datetime import date

from models.inspection.chart import ORRINGER_1990
from models.planning.network_schedules import MONTH_DAYS
from models.planning.policy import PlanPolicy
from models.planning.schedules import LONGEST_YEARS
from models.rules.search import SearchRequirement
from scenarios.plan.posts import ends_of
from scenarios.plan.schedule_entries import why_on_the_chart
from scenarios.plan.schema import Plan
from scenarios.plan.segment_schema import SegmentPlan, WindowCounts
from service.web.wording import counted, mileposts

_CHART_LIMITS = {
    "min_ratio": f"kept to at least {ORRINGER_1990.min_ratio:g} times the last interval",
    "max_ratio": f"kept to at most {ORRINGER_1990.max_ratio:g} times the last interval",
    "cap_mgt": "kept to the chart's longest interval",
}


def headline(entry: SegmentPlan, rule: SearchRequirement | None, today: date) -> str:
    """What to do about testing this segment, in a sentence or two."""
    if not entry.tests:
        advice = "The rules do not require a test." if rule and not rule.requires_tests else "Test it now."
        return f"The whole segment has never been tested. {advice}"
    late = [gap for gap in entry.gaps if gap.overdue]
    if late and entry.status != "overdue":
        more = f" and {len(late) - 1:,} more" * (len(late) > 1)
        whole = f" The whole segment is due by {entry.due_date}." if entry.due_date else ""
        return f"Test {mileposts(ends_of(late[0]))}{more} now.{whole}"
    if entry.due_date is None:
        return "Its next test has no due date."
    days = (entry.due_date - today).days
    if days < 0:
        return f"The test was due on {entry.due_date}, {counted(-days, 'day')} ago."
    return f"Test it by {entry.due_date}, in {counted(days, 'day')}." if days else "Test it today."


def partial_test(entry: SegmentPlan, today: date) -> str:
    """That the latest runs did not count as a test, and what remains. Empty if there are no such runs."""
    if (partial := entry.partial_test) is None:
        return ""
    runs = (
        f"on {partial.to_date}"
        if partial.from_date == partial.to_date
        else f"from {partial.from_date} to {partial.to_date}"
    )
    remaining = ", ".join(mileposts(ends_of(each)) for each in partial.remaining)
    advice = f"Test that by {partial.complete_by}, and the runs will count together as one test."
    if today > partial.complete_by:
        advice = (
            f"The last day to complete it was {partial.complete_by}, so the next test must cover the whole segment."
        )
    return (
        f"The testing {runs} covered {math.floor(100 * partial.covered_fraction)}% of the segment, so it did not count "
        f"as a test. What remains is {remaining}. {advice}"
    )


def follows_the_chart(entry: SegmentPlan, policy: PlanPolicy) -> bool:
    return policy.schedule.kind == "chart" or entry.risk_interval() is None


def reasons(
    entry: SegmentPlan, planned: SegmentPlan, plan: Plan, rule: SearchRequirement | None, policy: PlanPolicy
) -> dict[str, str]:
    """The paragraphs of the explanation by their titles, starting with the one that decides the date.

    `planned` is the segment in `plan`, which `entry` may have brought up to date.
    """
    by_chart = follows_the_chart(entry, policy)
    parts = {
        "What sets the date": _decision(entry, policy),
        "A month either way": _month_either_way(entry, planned),
        "Since the last test": _since_the_last(entry),
        "The scheduling chart": _chart(entry, policy) if by_chart else iter(()),
        "The schedule": _not_by_risk(planned, plan, policy) if by_chart else _schedule(entry, planned),
        "The rule": _rule(entry, rule, policy),
    }
    return {title: text for title, sentences in parts.items() if (text := " ".join(sentences))}


def _mgt(value: float | None) -> str:
    return f"{round(value or 0, 1):,g} MGT"


def _decision(entry: SegmentPlan, policy: PlanPolicy) -> Iterator[str]:
    if entry.limited_by == "recent_breaks":
        breaks = counted(entry.service_defects_since_last_test, "service defect")
        yield (
            f"There have been {breaks} on this {entry.track_miles:g}-mile segment since the last test. A test is "
            f"due at once after {policy.recent_breaks} or more, if that is over {policy.recent_breaks_per_mile:g} "
            "per mile."
        )
    elif entry.limited_by == "rule":
        yield "The rule sets the date."
        if not follows_the_chart(entry, policy):
            yield "The schedule would not test it any sooner."
        elif entry.chart_interval_mgt:
            yield "Its limit comes before the scheduling chart's."
    elif entry.limited_by == "risk":
        yield "The network's schedule sets the date, by the risk of a break."
        yield f"It is the last day within {_mgt(entry.next_interval_mgt)} of the last test."
        if (entry.next_interval_mgt or 0) > 0.99 * min(ORRINGER_1990.cap_mgt, LONGEST_YEARS * (entry.annual_mgt or 0)):
            yield "That is the longest interval that it ever gives."
    elif entry.limited_by == "chart":
        yield "The scheduling chart sets the date."
        yield f"It is the last day within {_mgt(entry.next_interval_mgt)} of the last test."


def _month_either_way(entry: SegmentPlan, planned: SegmentPlan) -> Iterator[str]:
    risk, is_as_planned = entry.risk, (entry.due_date, entry.status) == (planned.due_date, planned.status)
    if risk is None or risk.month_later_breaks is None or not is_as_planned:
        return
    waiting = "Another month's wait" if entry.status == "overdue" else "A month later"
    unlawful = entry.due_date and entry.rule_due_date and (entry.rule_due_date - entry.due_date).days < MONTH_DAYS
    also = ", and go past the lawful date" * bool(unlawful)
    yield f"{waiting} would add {_breaks(risk.month_later_breaks)} expected breaks{also}."
    if risk.month_sooner_breaks is not None:
        yield f"A month sooner would cost ${risk.month_sooner_usd:,.0f} and save {_breaks(risk.month_sooner_breaks)}."


def _breaks(count: float) -> str:
    return f"{count:,.1f}" if count >= 0.95 else f"{count:.2f}" if count >= 0.005 else "under 0.01"


def _not_by_risk(planned: SegmentPlan, plan: Plan, policy: PlanPolicy) -> Iterator[str]:
    if (kind := policy.schedule.kind) != "chart":
        cause = (
            why_on_the_chart(planned, kind) if plan.settings.schedule.kind == kind else "it was chosen since the plan"
        )
        yield f"The network's {kind} schedule does not set this date, because {cause}."


def _schedule(entry: SegmentPlan, planned: SegmentPlan) -> Iterator[str]:
    if (risk := entry.risk) is None:
        return
    yield (
        f"The {risk.schedule} schedule tests this segment about {risk.tests_per_year:.1f} times in a steady year, for "
        f"{_breaks(risk.breaks_per_year)} expected breaks. Its intervals vary with the season."
    )
    if risk.chance_of_missing_target is not None:
        yield f"The chance of missing its service failure target in such a year is {risk.chance_of_missing_target:.0%}."
    curves = f", with {risk.curve_fraction:.0%} of the track in curves" * (risk.curve_fraction > 0)
    yield (
        f"About {risk.defects_per_mile_mgt * entry.track_miles:,.2g} defects form here with each MGT, and a typical "
        f"one grows for {risk.life_mgt.mean:.0f} MGT ({risk.life_mgt.low:.0f} to {risk.life_mgt.high:.0f}){curves}. "
        f"A test costs ${risk.test_usd:,.0f}, and a derailment ${round(risk.derailment_usd, -3):,.0f}."
    )
    if entry.last_test_start != planned.last_test_start:
        yield "The plan has not seen the last test, so this date is provisional: it takes the year's shortest interval."


def _since_the_last(entry: SegmentPlan) -> Iterator[str]:
    if entry.last_test_start is None:
        return
    yield f"The last test began on {entry.last_test_start}, and the interval counts from then."
    if entry.mgt_since_last_test is None:
        yield "No tonnage is recorded."
    else:
        carried, yearly = _mgt(entry.mgt_since_last_test), _mgt(entry.annual_mgt)
        yield f"The track has carried {carried} since then, and carries {yearly} a year."


def _chart(entry: SegmentPlan, policy: PlanPolicy) -> Iterator[str]:
    if entry.chart_interval_mgt is None:
        return
    if entry.window and entry.window.master_interval_mgt is not None:
        yield from _reading(entry.window, entry.chart_interval_mgt)
    else:
        basis = "the longest, as the rail's age is unknown" if entry.rail_age_mgt is None else "the ideal for its age"
        yield f"With fewer than two tests to learn from, the interval is {basis}: {_mgt(entry.chart_interval_mgt)}."
    if entry.chart_interval_mgt < policy.least_interval_mgt:
        yield f"That is raised to the shortest interval in the settings, {_mgt(policy.least_interval_mgt)}."


def _reading(window: WindowCounts, chart_mgt: float) -> Iterator[str]:
    rate = (window.detected_defects + window.service_defects) / window.track_miles / window.tests
    yield (
        f"From {window.after} to {window.through}, {counted(window.tests, 'test')} over {_mgt(window.tonnage_mgt)} "
        f"found {counted(window.detected_defects, 'defect')}. Service defects in that time: {window.service_defects:,}."
    )
    yield f"That is {rate:.2f} per mile per test, for which the master curve gives {_mgt(window.master_interval_mgt)}."
    previous = (window.tonnage_mgt or 0) / window.tests
    last = (
        f"The last interval was {_mgt(previous)}" if window.tests == 1 else f"The intervals averaged {_mgt(previous)}"
    )
    if _mgt(previous) == _mgt(window.adjusted_interval_mgt):
        yield f"{last}."
    else:
        yield f"{last}, cut to {_mgt(window.adjusted_interval_mgt)} because service defects were above the target."
    mean = (
        f"The mean of the two is {_mgt(((window.master_interval_mgt or 0) + (window.adjusted_interval_mgt or 0)) / 2)}"
    )
    if window.limited_by in _CHART_LIMITS:
        yield f"{mean}, but the interval is {_CHART_LIMITS[window.limited_by]}: {_mgt(chart_mgt)}."
    else:
        yield f"{mean}, which the chart rounds to {_mgt(chart_mgt)}."


def _rule(entry: SegmentPlan, rule: SearchRequirement | None, policy: PlanPolicy) -> Iterator[str]:
    if rule is None:
        yield "The segment has no class that the rules in use know, so no rule is applied, and it may be in breach."
        return
    yield f"{rule.paragraph or policy.rules.edition}: {rule.in_words()}"
    if not rule.requires_tests:
        return
    if entry.penalty and (penalty := policy.rules.missed_target_penalty):
        yield penalty.in_words()
    if entry.rule_due_date:
        yield f"The last lawful day is {entry.rule_due_date}, based on the stretch that carries the most tonnage."
    late = [gap for gap in entry.gaps if gap.overdue]
    if entry.rule_status == "breach" and late and entry.tests:
        yield f"The segment is in breach, because {mileposts(ends_of(late[0]))} is untested and overdue."
    elif entry.rule_status == "breach":
        yield "The segment is in breach."
