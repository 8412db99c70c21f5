"""What a reader should know about one segment's entry, including why any of its figures is missing."""

from models.days import FIRST_DAY, date_of
from models.inspection.chart import LEAST_ANNUAL_MGT, SEGMENT_MILES
from models.numerics import DAYS_PER_YEAR
from models.records import UNKNOWN
from models.track.history import History, PlacedNetwork
from scenarios.core.schemas import Notice
from scenarios.plan.segment_schema import SegmentPlan


def segment_warnings(network: PlacedNetwork, history: History, entry: SegmentPlan) -> list[Notice]:
    """Pointers are into the entry."""
    rules, rows, now = network.policy.rules, network.layout.rows, history.now
    warnings = []

    def warn(code: str, field: str, message: str) -> None:
        warnings.append(Notice(code=code, message=message, pointer=f"/{field}"))

    if not entry.tests:
        share = f"{network.policy.coverage_fraction:.0%}"
        warn(
            "never_tested", "tests", f"No runs cover {share} of it within 30 days, so it has no due date. Test it now."
        )
    elif entry.window is None and now.traffic:
        basis = (
            "the chart's longest, as its rail's age is unknown"
            if entry.rail_age_mgt is None
            else "the ideal for its rail's age"
        )
        warn("one_test", "chart_interval_mgt", f"It has had one test, so its interval is {basis}.")
    if now.traffic is None:
        warn(
            "no_tonnage",
            "annual_mgt",
            "With no tonnage it has no interval or forecast; only the rule's day limits hold.",
        )
    elif now.traffic.annual_mgt < LEAST_ANNUAL_MGT:
        warn("low_tonnage", "annual_mgt", f"The chart is not meant for track under {LEAST_ANNUAL_MGT:g} MGT a year.")
    if entry.tests and now.traffic and entry.due_date is None:
        warn("never_due", "due_date", "At this traffic the interval never runs out, and no rule sets a date.")
    if entry.low_months:
        months = ", ".join(f"{low.year}-{low.month:02}" for low in entry.low_months)
        warn(
            "low_months",
            "low_months",
            f"Tonnage is unusually low in {months}. If the export is at fault, the test is due sooner.",
        )
    if not SEGMENT_MILES[0] <= entry.track_miles <= SEGMENT_MILES[1]:
        code = "short_segment" if entry.track_miles < SEGMENT_MILES[0] else "long_segment"
        warn(code, "track_miles", "The chart is meant for segments of {:g} to {:g} miles.".format(*SEGMENT_MILES))

    if now.rule is None:
        warn("no_track_class", "track_class", "With no class, no rule is applied: its due date may be unlawful.")
    elif UNKNOWN in (rows.passenger[now.row], rows.hazmat[now.row]):
        strictest = rules.search_rule(
            rows.track_class[now.row], *(flag[now.row] != 0 for flag in (rows.passenger, rows.hazmat))
        )
        if strictest != now.rule:
            warn(
                "traffic_kind_assumed",
                "passenger",
                "A blank passenger or hazmat is taken as no. Yes has stricter limits.",
            )
    if entry.report_by:
        warn(
            "target_missed",
            "meets_target",
            f"It missed its target. Report that by {entry.report_by} ({rules.failures.report_paragraph}).",
        )
    earlier = history.periods[-2] if len(history.periods) > 1 else None
    is_new = now.first_day > max(FIRST_DAY, network.first_day) if earlier is None else earlier.limits != now.limits
    if is_new and network.as_of - now.first_day <= DAYS_PER_YEAR:
        changed = f"Its limits date from {date_of(now.first_day)}."
        warn(
            "limits_changed",
            "from_mp",
            f"{changed} A new or changed segment needs the FRA's approval ({rules.segment_paragraph}).",
        )
    return warnings
