"""When a segment's next test is due, and why.

The interval comes from the scheduling chart of Orringer 1990, or from a schedule by risk. The rules and a run of recent
service defects can only bring the date forward. Days are whole numbers, and tonnage is in MGT.
"""

import math
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from models.days import earliest
from models.inspection.chart import ORRINGER_1990, ChartReading, read_chart
from models.inspection.forecast import ideal_interval_mgt
from models.inspection.formation import FormationCurve, peak_age_mgt
from models.numerics import DAYS_PER_YEAR, TOLERANCE, Floats
from models.planning.lawful import Lawfulness
from models.planning.policy import PlanPolicy
from models.rules.search import SearchRequirement
from models.track.coverage import window_tests
from models.track.history import History
from models.track.rail_age import ages_mgt

Status = Literal["overdue", "due_soon", "ok", "never_tested", "no_tonnage"]
RuleStatus = Literal["breach", "compliant", "not_applicable", "unknown"]
Limit = Literal["chart", "risk", "rule", "recent_breaks"]

_AT_THE_CAP = 0.995  # an interval by risk that is this near the rule's is the rule's


class Window(NamedTuple):
    """The recent tests and defects from which the scheduling chart is read."""

    after: int
    last_day: int
    tests: int
    mgt: float | None
    miles: float
    detected: int
    service: int

    @property
    def tests_per_year(self) -> float:
        """The rate of testing in it."""
        return self.tests * DAYS_PER_YEAR / (self.last_day - self.after)


class ChartInterval(NamedTuple):
    """What the scheduling chart gives a segment. `next_mgt` is within the least interval and the rule's cap."""

    rule: SearchRequirement | None
    window: Window | None
    reading: ChartReading | None
    chart_mgt: float | None
    next_mgt: float | None
    is_capped: bool


class RiskInterval(NamedTuple):
    """What a schedule by risk asks of a segment, after the test that began on `test_day`."""

    test_day: int
    mgt: float
    shortest_mgt: float  # after a test on any day. It is the safe reading for a test that the schedule has not seen


class Due(NamedTuple):
    """The due date of a segment (`day`), its last lawful day (`rule_day`), and the figures behind them."""

    chart: ChartInterval
    next_interval_mgt: float | None
    rule_day: int | None
    day: int | None
    limited_by: Limit | None
    recent_breaks: int
    status: Status
    rule_status: RuleStatus


def chart_interval(history: History, rule: SearchRequirement | None, as_of: int, policy: PlanPolicy) -> ChartInterval:
    """Read the scheduling chart for a segment as of the day `as_of`."""
    window, traffic = _window(history), history.now.traffic
    reading = _reading(window)
    chart_mgt = reading.next_mgt if reading else _interval_for_age(history, as_of, policy) if traffic else None
    next_mgt = chart_mgt if chart_mgt is None else max(chart_mgt, policy.least_interval_mgt)
    cap_mgt = rule.cap_mgt_on(as_of) if rule else None
    capped = next_mgt is not None and cap_mgt is not None and cap_mgt < next_mgt
    return ChartInterval(rule, window, reading, chart_mgt, cap_mgt if capped else next_mgt, capped)


def when_due(
    history: History, lawfulness: Lawfulness, as_of: int, policy: PlanPolicy, by_risk: RiskInterval | None = None
) -> Due:
    """Work out a segment's next test as of the day `as_of`. Without `by_risk`, the chart sets the interval."""
    now, rule = history.now, lawfulness.rule
    last = history.tests[-1] if history.tests else None
    chart = chart_interval(history, rule, as_of, policy)
    next_mgt, capped = chart.next_mgt, chart.is_capped
    if by_risk and now.traffic:
        risk_mgt = by_risk.mgt if last and last.start == by_risk.test_day else by_risk.shortest_mgt
        cap_mgt = (rule.cap_mgt_on(as_of) if rule else None) or math.inf
        capped = risk_mgt > _AT_THE_CAP * cap_mgt
        next_mgt = cap_mgt if capped else risk_mgt

    days: dict[Limit, int | None] = {}
    breaks = [defect.day for defect in now.defects.breaks if last and defect.service and defect.day > last.end]
    rule_day = lawfulness.last_lawful_day() if last else None
    if last:
        if now.traffic and next_mgt is not None:
            days["rule" if capped else "risk" if by_risk else "chart"] = now.traffic.odometer.last_day_within(
                last.start, next_mgt
            )
        # A rule that only counts tests would allow them to bunch, so the network's setting spreads them out.
        count = round(rule.tests_per_year(None)) if rule and rule.counts_tests_by_year else 0
        spaced = last.start + 2 * policy.twice_yearly_days // count if count else None
        days["rule"] = earliest(rule_day, spaced, days.get("rule"))
        if (risk_day := days.get("risk")) is not None and earliest(risk_day, days["rule"]) == days["rule"]:
            del days["risk"]
        too_many = too_many_breaks(now.miles, policy.recent_breaks, policy.recent_breaks_per_mile)
        days["recent_breaks"] = breaks[too_many - 1] if len(breaks) >= too_many else None
    dated = [(day, limit) for limit, day in days.items() if day is not None]
    day, limited_by = min(dated, key=lambda pair: pair[0], default=(None, None))
    return Due(
        chart=chart,
        next_interval_mgt=next_mgt,
        rule_day=rule_day,
        day=day,
        limited_by=limited_by,
        recent_breaks=len(breaks),
        status=_status(history, day, as_of, policy),
        rule_status=_rule_status(history, rule, lawfulness.in_breach),
    )


def too_many_breaks(track_miles: float, fewest: int, per_mile: float) -> int:
    """The service defects since a test that make the next one due: at least `fewest`, and over `per_mile`."""
    return max(fewest, int(per_mile * track_miles + TOLERANCE) + 1)


def legal_tests_per_year(history: History, rule: SearchRequirement | None, as_of: int) -> float:
    """The least lawful frequency in the coming year, which goes by the heaviest stretch. It is 0 with no known rule."""
    stretches = history.now.stretches
    return rule.tests_per_year(stretches.heaviest_year_mgt(as_of) if stretches else None) if rule else 0.0


def _window(history: History) -> Window | None:
    if len(history.tests) < 2:
        return None
    opening, *tests = window_tests(history.tests)
    after, last, traffic = opening.end, tests[-1].end, history.now.traffic
    service = sum([defect.service for defect in history.breaks_between(after, last)])
    miles = sum([history.period_on(test.complete).miles for test in tests]) / len(tests)
    mgt = traffic.odometer.between(after, last) if traffic else None
    return Window(after, last, len(tests), mgt, miles, history.count_defects(after, last) - service, service)


def _reading(window: Window | None) -> ChartReading | None:
    if window is None or window.mgt is None:
        return None
    mile_tests = window.miles * window.tests
    return read_chart(
        previous_mgt=window.mgt / window.tests,
        service_per_mile=window.service / mile_tests,
        total_per_mile=(window.service + window.detected) / mile_tests,
    )


def _interval_for_age(history: History, as_of: int, policy: PlanPolicy) -> float:
    """The interval in MGT for a segment with under two tests: the ideal one for the rail that needs the shortest."""
    traffic = history.now.traffic
    ages = traffic and ages_mgt(history.rails_on(as_of), traffic.odometer.at(as_of))
    if not ages:
        return ORRINGER_1990.cap_mgt
    return float(np.interp([age for _, age in ages], *_ideal_intervals(policy.formation)).min())


@cache
def _ideal_intervals(formation: FormationCurve) -> tuple[Floats, Floats]:
    """The ideal interval by rail age. The table ends at the peak of formation, so older rail never gets a longer
    one.
    """
    ages = np.linspace(0, peak_age_mgt(formation) or formation.scale_mgt, 4000)
    return ages, ideal_interval_mgt(formation, ages)


def _status(history: History, day: int | None, as_of: int, policy: PlanPolicy) -> Status:
    if not history.tests:
        return "never_tested"
    if day is not None and as_of > day:
        return "overdue"
    if history.now.traffic is None:
        return "no_tonnage"
    return "due_soon" if day is not None and day - as_of <= policy.due_soon_days else "ok"


def _rule_status(history: History, rule: SearchRequirement | None, broken: bool) -> RuleStatus:
    if rule is None:
        return "unknown"
    if not rule.requires_tests:
        return "not_applicable"
    if broken:
        return "breach"
    lacks_tonnage = history.now.traffic is None and rule.limits_tonnage
    return "unknown" if lacks_tonnage or not history.tests else "compliant"
