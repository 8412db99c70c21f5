"""A segment against the rules: its rate of service failures, its last lawful day, and the intervals that broke it."""

import math
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from models.days import date_of, day_of, last_whole_year, months_later
from models.numerics import TOLERANCE
from models.planning.policy import PlanPolicy
from models.rules.fra213.book import SearchRule, earliest
from models.track.history import Defect, History, Period
from models.track.spans import Span


class FailurePeriod(NamedTuple):
    """Twelve months, or the part of them that has passed."""

    first_day: int
    last_day: int
    failures: list[Defect]
    miles: float
    target: float | None
    allowed: int | None

    @property
    def missed(self) -> bool:
        return self.allowed is not None and len(self.failures) > self.allowed


class Breach(NamedTuple):
    """An interval between two tests that was too long, or a year with too few."""

    first_day: int
    last_day: int
    lawful_until: int | None
    mgt: float | None
    paragraph: str


class Compliance:
    def __init__(self, history: History, as_of: int, policy: PlanPolicy) -> None:
        self._history, self._as_of, self._policy = history, as_of, policy
        self._failures = [
            defect
            for period in history.periods
            for defect in period.defects
            if defect.failure and history.period_on(defect.day) is period
        ]

    def failure_period(self, day: int, *, back: int) -> FailurePeriod:
        """As it stood on `day`: the last whole period with `back` 1, and the one under way with 0."""
        tomorrow, month = date_of(day + 1), self._policy.period_start_month
        year = tomorrow.year - (tomorrow.month < month) - back
        first, last = day_of(date(year, month, 1)), day_of(date(year + 1, month, 1)) - 1
        failures = [found for found in self._failures if first <= found.day <= min(last, day) and found.relaid > day]
        period = self._history.period_on(min(last, day))
        target = period.rule.service_failure_target if period.rule else None
        always = self._policy.rules.failures.always_allowed
        allowed = None if target is None else max(always, math.floor(target * period.miles + TOLERANCE))
        return FailurePeriod(first, last, failures, period.miles, target, allowed)

    def penalised_stretch(self, day: int) -> Span | None:
        """Where most failures were, if the target had been missed in enough periods running to cut the interval."""
        needed = self._policy.rules.failures.penalty_after_periods
        if len(self._failures) < needed:
            return None
        failures = []
        for back in range(1, needed + 1):
            period = self.failure_period(day, back=back)
            if not period.missed:
                return None
            failures += period.failures
        mileposts = sorted(found.milepost for found in failures if not math.isnan(found.milepost))
        most = len(failures) // 2 + 1
        holding_most = zip(mileposts, mileposts[most - 1 :], strict=False)
        return min(holding_most, key=lambda span: span[1] - span[0], default=self._history.period_on(day).limits)

    def rule_on(self, day: int) -> SearchRule | None:
        """The rule of the segment's class on that day, tightened if it had missed its target."""
        rule, failures = self._history.period_on(day).rule, self._policy.rules.failures
        if rule is None or not rule.applies or self.penalised_stretch(day) is None:
            return rule
        cap = min(failures.penalty_interval_mgt, rule.cap_mgt or math.inf)
        return replace(rule, max_interval_mgt=cap, whichever_is="shorter", paragraph=failures.penalty_paragraph)

    def last_lawful_day(self, rule: SearchRule, period: Period, start: int, on: Span | None = None) -> int | None:
        stretches = period.stretches
        tonnage_day = partial(stretches.last_day_within, start, on=on or period.limits) if stretches else None
        by_count = (
            start + 2 * self._policy.twice_yearly_days // rule.min_tests_per_year if rule.min_tests_per_year else None
        )
        return earliest(rule.last_lawful_day(start, tonnage_day), by_count)

    def surely_past(self, rule: SearchRule, period: Period, start: int, day: int, on: Span | None = None) -> bool:
        """With no tonnage, a rule that allows the longer of two limits is surely broken only past its outer one."""
        if period.stretches is None and rule.whichever_is == "longer":
            lawful = rule.last_lawful_day(start, lambda mgt: None)
        else:
            lawful = self.last_lawful_day(rule, period, start, on)
        return lawful is not None and day > lawful

    def audit(self) -> list[Breach]:
        """Each past interval by the row in force when it began, from one test's start to the next one's completion."""
        history, breaches = self._history, []
        for before, after in pairwise(history.tests):
            period, rule = history.period_on(before.start), self.rule_on(before.start)
            if rule is None or rule.min_tests_per_year or after.complete < history.periods[0].first_day:
                continue
            if self.surely_past(rule, period, before.start, after.complete):
                lawful = self.last_lawful_day(rule, period, before.start)
                mgt = period.traffic.odometer.between(before.start, after.complete) if period.traffic else None
                breaches.append(Breach(before.start, after.complete, lawful, mgt, rule.paragraph))
        return sorted(breaches + self._years_with_too_few_tests(), key=lambda breach: breach.first_day)

    def _years_with_too_few_tests(self) -> list[Breach]:
        history, breaches = self._history, []
        if not history.tests or not any(period.rule and period.rule.min_tests_per_year for period in history.periods):
            return []
        first_year = date_of(max(history.tests[0].start, history.periods[0].first_day - 1)).year + 1
        for year in range(first_year, last_whole_year(self._as_of) + 1):
            first = day_of(date(year, 1, 1))
            last, rule = months_later(first, 12) - 1, history.period_on(first).rule
            if rule is None or not rule.min_tests_per_year:
                continue
            counted: list[int] = []
            for day in (test.complete for test in history.tests if first <= test.complete <= last):
                if not counted or day - counted[-1] >= (rule.min_interval_days or 0):
                    counted.append(day)
            if len(counted) < rule.min_tests_per_year:
                breaches.append(Breach(first, last, None, None, rule.paragraph))
        return breaches
