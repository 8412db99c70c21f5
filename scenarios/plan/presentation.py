"""A plan as text for the command line: a headline, then tables with the most urgent first."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from scenarios.core.declarations import Presentation, Table
from scenarios.core.schemas import Estimate, Notice
from scenarios.plan.schema import Plan
from scenarios.plan.segment_schema import SegmentPlan
from scenarios.plan.work import needs_of, place_of

_MOST_ROWS = 50
_MOST_NAMED = 5
_URGENCY = ("overdue", "never_tested", "due_soon", "no_tonnage", "ok")


def present_plan(plan: Plan) -> Presentation:
    totals, entries = plan.totals, sorted(plan.segments, key=_urgency)
    statuses = (f"{totals.by_status[status]:,} {_words(status)}" for status in _URGENCY if status in totals.by_status)
    headline = (
        f"Plan for {plan.as_of}: {totals.segments:,} segment{'s' * (totals.segments != 1)}, "
        f"{totals.track_miles:,.0f} miles. "
        f"{', '.join(statuses) or 'Nothing to plan'}; {totals.by_rule_status.get('breach', 0):,} in breach of the rule."
    )
    if unknown := totals.by_rule_status.get("unknown"):
        headline += f" For {unknown:,}, the records cannot show whether the rule is met."
    tables = [
        _due(entries),
        Table(
            f"Untested stretches. {plan.gaps[0].remedy if plan.gaps else ''}",
            ("Segment", "From MP", "To MP", "Last covered", "Lawful until", "State"),
            [
                (
                    g.segment_id,
                    f"{g.from_mp:g}",
                    f"{g.to_mp:g}",
                    str(g.last_covered or "never"),
                    _shown(g.rule_due_date),
                    "OVERDUE" if g.overdue else "in time",
                )
                for g in plan.gaps
            ],
        ),
        Table(
            "Open defects, most urgent first",
            ("Place", "Type", "Found", "Needs"),
            [
                (place_of(found), _words(found.type), str(found.found_on), needs_of(found))
                for found in plan.open_defects
            ],
        ),
        _missed_targets(entries),
        Table(
            "Recurring clusters",
            ("Segment", "From MP", "To MP", "Defects", "Expected", "Years"),
            [
                (
                    entry.segment_id,
                    f"{c.from_mp:g}",
                    f"{c.to_mp:g}",
                    str(c.defects),
                    f"{c.expected_defects:.1f}",
                    str(c.years),
                )
                for entry in entries
                for c in entry.clusters
            ],
        ),
        _outlook(entries, plan.calibration.life_mgt),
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
        more = f" and {len(others) - _MOST_NAMED:,} more" if len(others) > _MOST_NAMED else ""
        also = f" Also on {', '.join(name for name, _ in others[:_MOST_NAMED])}{more}." if others else ""
        grouped.append(Notice(code=code, message=f"{first}: {message}{also}", pointer="/segments"))
    if audited := Counter(bool(entry.audit) for entry in plan.segments)[True]:
        breaches = sum(len(entry.audit) for entry in plan.segments)
        message = f"Past breaches of the rule: {breaches:,}, on {audited:,} of the segments. Use --out to list them."
        grouped.append(Notice(code="past_breaches", message=message, pointer="/segments"))
    return plan.warnings + grouped


def _urgency(entry: SegmentPlan) -> tuple[bool, int, date]:
    return entry.rule_status != "breach", _URGENCY.index(entry.status), entry.due_date or date.max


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
            _words(entry.status),
            "BREACH" if entry.rule_status == "breach" else _words(entry.rule_status),
            _shown(entry.due_date),
            _shown(entry.limited_by),
            _shown(entry.rule_due_date),
            _shown(entry.next_interval_mgt, ".3g"),
        )
        for entry in entries
    ]
    return Table("Next tests", ("Segment", "Status", "Rule", "Due", "Set by", "Lawful until", "MGT"), rows)


def _missed_targets(entries: Sequence[SegmentPlan]) -> Table:
    rows = [
        (
            entry.segment_id,
            str(entry.last_period.service_failures),
            _shown(entry.service_failure_rate, ".3f"),
            _shown(entry.service_failure_target, "g"),
            _shown(entry.report_by),
            f"every {penalty.interval_mgt:g} MGT; worst at MP {penalty.from_mp:g}-{penalty.to_mp:g}"
            if (penalty := entry.penalty)
            else "",
        )
        for entry in entries
        if entry.meets_target is False
    ]
    return Table(
        "Missed service failure targets", ("Segment", "Failures", "Per mile", "Target", "Report by", "Must test"), rows
    )


def _outlook(entries: Sequence[SegmentPlan], life_mgt: float) -> Table:
    rows = [
        (
            entry.segment_id,
            _range(entry.forecast_defects),
            _range(entry.forecast_breaks),
            _shown(entry.current_tests_per_year, ".1f"),
            _shown(entry.optimal_tests_per_year),
            _shown(entry.frequency),
        )
        for entry in entries
        if entry.forecast_defects
    ]
    title = f"The next 12 months, with 90% intervals (fitted growth life {life_mgt:.0f} MGT)"
    return Table(title, ("Segment", "Defects", "Breaks", "Tests a year", "Cheapest", "Current frequency"), rows)


def _next_year(plan: Plan) -> Table:
    programmes = {
        "Legal minimum": plan.totals.legal_minimum,
        "Due dates": plan.totals.due_dates,
        "Optimum": plan.totals.optimum,
    }
    rows = [
        (
            name,
            *(f"{quarter.test_miles:,.0f}" for quarter in each.quarters),
            f"{each.test_usd:,.0f}",
            f"{each.total_usd:,.0f}",
        )
        for name, each in programmes.items()
    ]
    quarters = (f"{quarter.from_date:%b} on" for quarter in plan.totals.optimum.quarters)
    return Table(
        "Test miles by quarter, and dollars for the year",
        ("Schedule", *quarters, "Testing", "All costs"),
        rows if plan.segments else [],
    )
