"""A plan as text for the command line: its verdict and reasons, then tables with the most urgent first."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from models.planning.verdict import VERDICTS
from scenarios.core.declarations import Presentation, Table
from scenarios.core.schemas import Estimate, Notice
from scenarios.plan.naming import brief_ends, counted, first_few
from scenarios.plan.risk_schema import FittedFigure
from scenarios.plan.schedule_words import next_mile_in_words, schedule_rows
from scenarios.plan.schema import Plan
from scenarios.plan.segment_schema import SegmentPlan, UntestedGap
from scenarios.plan.verdict_text import VERDICT_LABELS, counts_in_words, reason_lines
from scenarios.plan.work import needs_of, remedy_of
from scenarios.plan.work_items import place_of
from scenarios.plan.work_verdicts import verdict_of_defect, verdicts_of_all_gaps

_MOST_ROWS = 50
_MOST_NAMED = 5
_MOST_REASONS = 20
_URGENCY = ("overdue", "never_tested", "due_soon", "no_tonnage", "ok")


def verdict_headline(plan: Plan) -> str:
    counts = counts_in_words(plan.totals.by_verdict)
    headline = f"{VERDICT_LABELS[plan.verdict].upper()}." + f" Segments: {counts}." * bool(counts)
    return headline + " The cause is not on any segment." * bool(counts and plan.verdict not in plan.totals.by_verdict)


def verdict_reasons(plan: Plan) -> list[str]:
    return reason_lines(plan.reasons[:_MOST_REASONS], len(plan.reasons), "Use --out to list them all.")


def present_plan(plan: Plan) -> Presentation:
    """The details, which are shown after the verdict and its reasons."""
    totals, entries = plan.totals, sorted(plan.segments, key=_urgency)
    headline = (
        f"Plan for {plan.as_of}: {counted(totals.segments, 'segment')}, "
        f"{totals.track_miles:,.0f} miles. "
        f"{totals.by_rule_status.get('breach', 0):,} in breach of the rule on testing."
    )
    if unknown := totals.by_rule_status.get("unknown"):
        headline += f" For {counted(unknown, 'segment')}, the records cannot show whether the rule is met."
    if entries and not any(entry.forecast_defects for entry in entries):
        headline += " There is no forecast of defects, breaks or costs. The warnings say what it needs."
    tables = [
        _due(entries),
        *_untested(plan),
        Table(
            "Open defects, most urgent first",
            ("Place", "Verdict", "Type", "Found", "Needs"),
            [
                (
                    place_of(found),
                    VERDICT_LABELS[verdict_of_defect(plan, found)],
                    _words(found.type),
                    str(found.found_on),
                    needs_of(found),
                )
                for found in plan.open_defects
            ],
        ),
        Table(
            "Suspects to verify",
            ("Place", "Suspect", "Verify by", "State"),
            [
                (place_of(each), each.suspect_id, _shown(each.verify_by, "%Y-%m-%d %H:%M %z"), "OVERDUE" * each.overdue)
                for each in plan.open_suspects
            ],
        ),
        Table(
            "Used plugs that wait for a test",
            ("Place", "Put in", "Lawful until", "State"),
            [
                (
                    place_of(each),
                    str(each.installed_on),
                    _shown(each.lawful_until),
                    "OVERDUE" * each.overdue or "protected" * each.protected,
                )
                for each in plan.plugs
            ],
        ),
        _missed_targets(entries),
        Table(
            "Recurring clusters",
            ("Segment", "From MP", "To MP", "Defects", "Expected", "Years"),
            [
                (
                    entry.segment_id,
                    *brief_ends(c),
                    str(c.defects),
                    f"{c.expected_defects:.1f}",
                    str(c.years),
                )
                for entry in entries
                for c in entry.clusters
            ],
        ),
        _outlook(entries, by_chart=plan.settings.schedule.kind == "chart"),
        *_schedules(plan),
        _next_year(plan),
        Table(
            "Back-test: mean error in a segment's defects",
            ("Year", "Forecast", "Actual", "Error", "Same as last year", "In the 90% interval"),
            [
                (
                    str(year.year),
                    f"{d.forecast:,.0f}",
                    f"{d.actual:,}",
                    f"{d.error:.1f}",
                    f"{d.same_as_last_year_error:.1f}",
                    f"{d.coverage:.0%}",
                )
                for year in plan.backtest
                for d in [year.defects]
            ],
        ),
    ]
    return Presentation(headline, [_cut_short(table) for table in tables if table.rows])


def all_warnings(plan: Plan) -> list[Notice]:
    """The plan's own warnings, then one for each kind of warning on its segments."""
    kinds: dict[str, list[tuple[str, str]]] = {}
    for entry in plan.segments:
        for warning in entry.warnings:
            kinds.setdefault(warning.code, []).append((entry.segment_id, warning.message))
    grouped = []
    for code, found in kinds.items():
        (first, message), *others = found
        also = f" Also on {first_few([name for name, _ in others], _MOST_NAMED)}." if others else ""
        grouped.append(Notice(code=code, message=f"{first}: {message}{also}", pointer="/segments"))
    if violations := Counter(_words(violation.kind) for violation in plan.violations):
        counts = ", ".join(f"{kind} {count:,}" for kind, count in sorted(violations.items()))
        message = f"Violations on record, past and present: {counts}. Use --out to list them."
        grouped.append(Notice(code="past_breaches", message=message, pointer="/violations"))
    return plan.warnings + grouped


def _urgency(entry: SegmentPlan) -> tuple[int, bool, int, date]:
    in_breach, status = entry.rule_status == "breach", _URGENCY.index(entry.status)
    return VERDICTS.index(entry.verdict), not in_breach, status, entry.due_date or date.max


def _test_state(entry: SegmentPlan) -> str:
    """The status of the next test. It avoids the word "ok", which would read as a verdict on the whole segment."""
    return "not due" if entry.status == "ok" else _words(entry.status)


def _gap_state(entry: SegmentPlan, gap: UntestedGap) -> str:
    if gap.overdue or gap.protected:
        return "OVERDUE" if gap.overdue else "protected"
    return {"not_applicable": "no test required", "unknown": "unknown"}.get(entry.rule_status, "in time")


def _words(name: str) -> str:
    return name.replace("_", " ")


def _shown(value: date | float | str | None, spec: str = "") -> str:
    return "-" if value is None else _words(value) if isinstance(value, str) else format(value, spec)


def _range(estimate: Estimate | None) -> str:
    return "-" if estimate is None else f"{estimate.mean:.1f} ({estimate.low:.0f}-{estimate.high:.0f})"


def _cut_short(table: Table) -> Table:
    if len(table.rows) <= _MOST_ROWS:
        return table
    return Table(
        f"{table.title} (the first {_MOST_ROWS} of {len(table.rows):,}; --out has all)",
        table.columns,
        table.rows[:_MOST_ROWS],
    )


def _due(entries: Sequence[SegmentPlan]) -> Table:
    rows = [
        (
            entry.segment_id,
            VERDICT_LABELS[entry.verdict],
            _test_state(entry),
            "BREACH" if entry.rule_status == "breach" else _words(entry.rule_status),
            _shown(entry.due_date),
            _shown(entry.limited_by),
            _shown(entry.rule_due_date),
            _shown(entry.next_interval_mgt, ".3g"),
        )
        for entry in entries
    ]
    return Table(
        "Next tests", ("Segment", "Verdict", "Next test", "Rule", "Due", "Set by", "Lawful until", "MGT"), rows
    )


def _untested(plan: Plan) -> list[Table]:
    """One table for each remedy, which is too long to be a column."""
    named = {entry.segment_id: entry for entry in plan.segments}
    by_remedy: dict[str, list[tuple[str, ...]]] = {}
    for gap, verdict in zip(plan.gaps, verdicts_of_all_gaps(plan), strict=True):
        entry = named[gap.segment_id]
        by_remedy.setdefault(remedy_of(gap), []).append(
            (
                gap.segment_id,
                VERDICT_LABELS[verdict],
                *brief_ends(gap),
                str(gap.last_covered or "never"),
                _shown(gap.rule_due_date),
                _gap_state(entry, gap),
            )
        )
    columns = ("Segment", "Verdict", "From MP", "To MP", "Last covered", "Lawful until", "State")
    return [Table(f"Untested stretches. {remedy}", columns, rows) for remedy, rows in by_remedy.items()]


def _missed_targets(entries: Sequence[SegmentPlan]) -> Table:
    rows = [
        (
            entry.segment_id,
            VERDICT_LABELS[entry.verdict],
            str(entry.last_period.service_failures),
            _shown(entry.last_period.all_service_failures),
            _shown(entry.service_failure_rate, ".3f"),
            _shown(entry.service_failure_target, "g"),
            _shown(entry.report_by),
            f"every {penalty.interval_mgt:g} MGT; worst at MP {'-'.join(brief_ends(penalty))}"
            if (penalty := entry.penalty)
            else "",
        )
        for entry in entries
        if entry.meets_target is False
    ]
    return Table(
        "Missed service failure targets",
        ("Segment", "Verdict", "Counted", "All failures", "Per mile", "Target", "Report by", "Must test"),
        rows,
    )


def _outlook(entries: Sequence[SegmentPlan], by_chart: bool) -> Table:
    rows = [
        (
            entry.segment_id,
            _range(entry.forecast_defects),
            _range(entry.forecast_breaks),
            _shown(entry.current_tests_per_year, ".1f"),
            _shown(entry.risk.tests_per_year if entry.risk else None, ".1f"),
        )
        for entry in entries
        if entry.forecast_defects
    ]
    columns = "Segment", "Defects", "Breaks", "Tests a year now", "By the schedule"
    testing = "testing goes on as it is now" if by_chart else "tests are made when due"
    return Table(f"The next 12 months if {testing}, with 90% intervals", columns, rows)


def _schedules(plan: Plan) -> list[Table]:
    if plan.risk_model is None or not plan.totals.segments_with_forecast:
        return []
    years = [
        (
            name + " (sets the due dates)" * is_followed,
            *(f"{figure:,.0f}" for figure in (year.test_miles, year.test_usd, year.total_usd)),
            *(f"{figure:,.1f}" for figure in (year.breaks, year.segments_missing_target)),
        )
        for _, name, is_followed, year in schedule_rows(plan)
    ]
    model = plan.risk_model
    figures = [
        _fitted_row(each, is_a_day=each is model.winter_peak_day) for _, each in model if isinstance(each, FittedFigure)
    ]
    columns = "Schedule", "Test miles", "Testing", "All costs", "Breaks", "Segments missing the target"
    return [
        Table(f"A steady year under each schedule, in dollars. {next_mile_in_words(plan)}".strip(), columns, years),
        Table("The risk model", ("In words", "Figure, with its 90% interval", "Prior"), figures),
    ]


def _fitted_row(figure: FittedFigure, *, is_a_day: bool) -> tuple[str, str, str]:
    """The sentence about a day of the year gives a date, so it also has to say what the number counts."""
    words = figure.in_words + " The figure is in days after 1 January." * is_a_day
    return words, f"{figure.mean:.3g} ({figure.low:.3g} to {figure.high:.3g})", f"{figure.prior:.3g}"


def _next_year(plan: Plan) -> Table:
    programmes = {"Legal minimum": plan.totals.legal_minimum, "Due dates": plan.totals.due_dates}
    rows = [
        (name, *(f"{quarter.test_miles:,.0f}" for quarter in each.quarters))
        for name, each in programmes.items()
        if each.test_miles
    ]
    quarters = (f"From {quarter.from_date:%b} {quarter.from_date.day}" for quarter in plan.totals.due_dates.quarters)
    return Table("Test miles by quarter", ("Schedule", *quarters), rows)
