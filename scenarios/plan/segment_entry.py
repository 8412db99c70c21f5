"""The part of a segment's entry that depends only on its own history: its dates, gaps and compliance."""

from datetime import date

from models.days import date_of, last_whole_year, year_end
from models.numerics import TOLERANCE
from models.planning.compliance import Compliance, FailurePeriod
from models.planning.due import ChartInterval, Due
from models.planning.lawful import Lawfulness
from models.rules.search import Provision
from models.track.coverage import TEST_DAYS, partial_test
from models.track.history import History, Period
from models.track.placed_network import PlacedNetwork
from models.track.rail_age import ages_mgt
from scenarios.plan import segment_schema as schema
from scenarios.plan.posts import stretch_fields


def dated(day: int | None) -> date | None:
    return None if day is None else date_of(day)


def segment_entry(
    network: PlacedNetwork, history: History, compliance: Compliance, lawfulness: Lawfulness, due: Due
) -> schema.SegmentPlan:
    as_of, rules, rows, now = network.as_of, network.policy.rules, network.layout.rows, history.now
    rule, window, reading = due.chart.rule, due.chart.window, due.chart.reading
    traffic, last, extent = now.traffic, history.tests[-1] if history.tests else None, _extent(network, now)
    period, so_far = compliance.failure_period(as_of, back=1), compliance.failure_period(as_of, back=0)
    # A period before the first record may look free of failures only because nothing was recorded.
    recorded = len(network.records.defects) > 0 and network.first_day <= period.last_day
    period_rule, stretch = history.period_on(period.last_day).rule, compliance.penalised_stretch(as_of)
    report, penalty = rules.missed_target_report, rules.missed_target_penalty
    gap_rule = (rule and rule.gap_provision) or rules.untested_stretch
    if rule and not rule.requires_tests:
        gap_rule = Provision("The rules do not require this track to be tested.", rule.paragraph)
    ages = traffic and ages_mgt(history.rails_on(as_of), traffic.odometer.at(as_of))
    low_months = traffic.low_months(last.start) if traffic and last else []
    return schema.SegmentPlan(
        segment_id=rows.segment_id[now.row],
        line=rows.line[now.row],
        track=rows.track[now.row],
        **extent,
        passenger=now.use.passenger,
        hazmat=now.use.hazmat,
        status=due.status,
        rule_status=due.rule_status,
        due_date=dated(due.day),
        limited_by=due.limited_by,
        rule_due_date=dated(due.rule_day),
        rule_paragraph=(rule and rule.paragraph) or None,
        next_interval_mgt=due.next_interval_mgt,
        chart_interval_mgt=due.chart.chart_mgt,
        meets_chart=(window.mgt or 0) / window.tests <= reading.next_mgt + TOLERANCE if window and reading else None,
        window=_window(due.chart),
        tests=len(history.tests),
        last_test_date=last and date_of(last.end),
        last_test_start=last and date_of(last.start),
        mgt_since_last_test=traffic.odometer.between(last.start, as_of) if traffic and last else None,
        service_defects_since_last_test=due.recent_breaks,
        annual_mgt=traffic and traffic.annual_mgt,
        rail_age_mgt=sum(share * age for share, age in ages) if ages else None,
        partial_test=_partial_test(history),
        low_months=[
            schema.LowMonth(year=1970 + month // 12, month=month % 12 + 1, mgt=mgt) for month, mgt in low_months
        ],
        gaps=[
            schema.UntestedGap(
                segment_id=rows.segment_id[now.row],
                **stretch_fields(now.numbering.ends_of(gap.from_mp, gap.to_mp)),
                last_covered=dated(gap.last_covered),
                invalid_run=gap.invalid_run,
                rule_due_date=dated(gap.lawful_until),
                overdue=gap.overdue,
                paragraph=gap_rule.paragraph,
                remedy=gap_rule.text,
                protected=gap.protected,
                protected_until=dated(gap.protected_until),
            )
            for gap in lawfulness.gaps()
        ],
        service_failure_rate=len(period.failures) / period.miles if recorded else None,
        service_failure_target=period.target,
        meets_target=not period.over_target if recorded and period.target is not None else None,
        target_paragraph=(period_rule and period_rule.target_paragraph) or None,
        report_by=date_of(period.last_day + report.within_days) if report and period.missed else None,
        last_period=_failure_count(period),
        year_so_far=_failure_count(so_far),
        penalty=schema.Penalty(
            interval_mgt=penalty.interval_mgt,
            **stretch_fields(now.numbering.ends_of(*stretch)),
            paragraph=penalty.paragraph,
        )
        if penalty and stretch
        else None,
        audit=[
            schema.PastBreach(
                from_date=date_of(first),
                to_date=date_of(final),
                days=final - first,
                tonnage_mgt=mgt,
                rule_due_date=dated(lawful_until),
                paragraph=paragraph,
            )
            for first, final, lawful_until, mgt, paragraph in compliance.audit()
        ],
        current_tests_per_year=window and window.tests_per_year,
        annual_report=_annual_report(network, history, extent, compliance.policy.owner_name),
        # These are filled in later. Pydantic would make a deep copy of each default, which is slow.
        warnings=[],
        reasons=[],
        violations=[],
        clusters=[],
        open_defects=[],
        open_suspects=[],
        plugs=[],
    )


def _extent(network: PlacedNetwork, period: Period) -> dict[str, object]:
    rows = network.layout.rows
    return {
        **stretch_fields(network.limits_of(period.row)),
        "track_miles": round(period.miles, 9),
        "track_class": rows.track_class[period.row] or None,
    }


def _window(chart: ChartInterval) -> schema.WindowCounts | None:
    window, reading = chart.window, chart.reading
    return window and schema.WindowCounts(
        after=date_of(window.after),
        through=date_of(window.last_day),
        track_miles=round(window.miles, 9),
        tests=window.tests,
        tonnage_mgt=window.mgt,
        detected_defects=window.detected,
        service_defects=window.service,
        master_interval_mgt=reading and reading.master_mgt,
        adjusted_interval_mgt=reading and reading.adjusted_mgt,
        limited_by=reading and reading.limited_by,
    )


def _partial_test(history: History) -> schema.PartialTest | None:
    now = history.now
    partial = partial_test(now.run_days, now.limits, history.tests[-1] if history.tests else None)
    return partial and schema.PartialTest(
        from_date=date_of(partial.first_day),
        to_date=date_of(partial.last_day),
        covered_fraction=round(partial.covered_miles / now.miles, 9),
        remaining=[
            schema.UncoveredStretch(**stretch_fields(now.numbering.ends_of(*each))) for each in partial.remaining
        ],
        complete_by=date_of(partial.first_day + TEST_DAYS - 1),
    )


def _failure_count(period: FailurePeriod) -> schema.FailureCount:
    return schema.FailureCount(
        from_date=date_of(period.first_day),
        to_date=date_of(period.last_day),
        service_failures=len(period.failures),
        allowed_failures=period.allowed,
        all_service_failures=len(period.failures) + period.relaid_failures,
    )


def _annual_report(
    network: PlacedNetwork, history: History, extent_now: dict[str, object], owner_name: str
) -> schema.AnnualReportLine:
    year, rows = last_whole_year(network.as_of), network.layout.rows
    after, last = year_end(year - 1), year_end(year)
    period, breaks = history.period_on(last), history.breaks_between(after, last)
    methods = [test.method for test in history.tests if after < test.complete <= last]
    service = sum(defect.service for defect in breaks)
    return schema.AnnualReportLine(
        year=year,
        **(extent_now if period is history.now else _extent(network, period)),
        tonnage_mgt=period.traffic and period.traffic.odometer.between(after, last),
        stop_and_verify_tests=methods.count("stop_and_verify"),
        continuous_tests=methods.count("continuous"),
        tests_of_unrecorded_method=methods.count(""),
        detected_defects=history.count_defects(after, last) - service,
        service_defects=service,
        service_failures=sum(defect.failure for defect in breaks),
        owner_name=owner_name,
        division=rows.division[period.row],
        subdivision=rows.subdivision[period.row] or rows.line[period.row],
    )
