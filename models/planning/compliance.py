"""Judging a segment by the rules: its service failure rate, its last lawful day, and its past breaches.

Days are whole numbers, as in `models.days`. The figures come from the policy's rule set.
"""

import math
from dataclasses import dataclass
from datetime import date
from functools import lru_cache, partial
from itertools import groupby, pairwise
from typing import NamedTuple

from models.days import FIRST_DAY, LAST_DAY, date_of, day_of, last_whole_year, year_end
from models.planning.lawful_days import LawfulDays
from models.planning.policy import PlanPolicy
from models.rules.search import LastTest, SearchRequirement
from models.track.history import Defect, History, Period
from models.track.spans import Span
from models.track.traffic import Odometer, StretchTraffic


@dataclass(slots=True)
class FailurePeriod:
    """The service failures of one 12-month period, or of the part of it that has passed."""

    first_day: int
    last_day: int
    failures: list[Defect]  # those that count
    relaid_failures: int  # those that do not, because their rail was relaid before the period was settled
    miles: float
    target: float | None  # failures allowed per mile, or None if no target applies
    allowed: int | None
    binding: bool  # False before the rules had targets, when today's target is only a yardstick

    @property
    def over_target(self) -> bool:
        """Whether there were more failures than the target allows."""
        return self.allowed is not None and len(self.failures) > self.allowed

    @property
    def missed(self) -> bool:
        """Whether that broke the rules."""
        return self.binding and self.over_target


class Breach(NamedTuple):
    """An interval between two tests that was too long, or a calendar year that had too few tests."""

    first_day: int
    last_day: int
    lawful_until: int | None
    mgt: float | None
    paragraph: str


class RuleInForce(NamedTuple):
    """A requirement, and the days on which it applied to a segment."""

    first_day: int
    last_day: int
    rule: SearchRequirement


class Compliance:
    """One segment's history, judged by the rules up to the day `as_of`."""

    def __init__(self, history: History, as_of: int, policy: PlanPolicy) -> None:
        self._history, self._as_of, self.policy = history, as_of, policy
        self._periods: dict[tuple[int, int], FailurePeriod] = {}
        self._lawful_days: dict[tuple[int, int], LawfulDays] = {}
        self._failures = [each for each in history.breaks_between(FIRST_DAY - 1, LAST_DAY) if each.failure]
        self._may_be_penalised = self._has_failures_enough()

    def _has_failures_enough(self) -> bool:
        """A quick first check, which rules out the many segments that have too few failures to be penalised."""
        rules, penalty = self.policy.rules, self.policy.rules.missed_target_penalty
        if penalty is None or len(self._failures) < penalty.after_periods:
            return False
        targets = [(each.rule.service_failure_target, each.miles) for each in self._history.periods if each.rule]
        allowed = [rules.failures_allowed(target, miles) for target, miles in targets if target is not None]
        if not allowed or len(self._failures) < penalty.after_periods * (min(allowed) + 1):
            return False
        periods = [_twelve_months(each.day - 1, 0, self.policy.period_start_month) for each in self._failures]
        return sum([periods.count(each) > min(allowed) for each in set(periods)]) >= penalty.after_periods

    def lawful_days(self, rule: SearchRequirement, tonnage: Odometer | StretchTraffic | None) -> LawfulDays:
        """The last lawful day after a test on any day, for some of this segment's track."""
        if isinstance(tonnage, StretchTraffic) and len(tonnage.odometers) == 1:
            tonnage = tonnage.odometers[0]
        key = id(rule), id(tonnage)  # the value keeps both alive, so that neither id can be used again
        if key not in self._lawful_days:
            self._lawful_days[key] = LawfulDays(rule, tonnage)
        return self._lawful_days[key]

    def failure_period(self, day: int, *, back: int) -> FailurePeriod:
        """A period as it was known on `day`. `back` is 0 for the period under way, and 1 for the last whole one.

        Once the time to report it has passed, a period is settled, and later relays do not change it.
        """
        first, last = _twelve_months(day, back, self.policy.period_start_month)
        report = self.policy.rules.missed_target_report
        known = first, min(day, last + report.within_days) if report else day
        if known not in self._periods:
            self._periods[known] = self._failure_period(first, last, known[1])
        return self._periods[known]

    def _failure_period(self, first: int, last: int, day: int) -> FailurePeriod:
        through = min(last, day)
        in_period = [found for found in self._failures if first <= found.day <= through]
        failures = [found for found in in_period if found.relaid > day]
        period = self._history.period_on(through)
        target = period.rule.service_failure_target if period.rule else None
        allowed = None if target is None else self.policy.rules.failures_allowed(target, period.miles)
        return FailurePeriod(
            first,
            last,
            failures,
            len(in_period) - len(failures),
            period.miles,
            target,
            allowed,
            last >= self.policy.rules.targets_began,
        )

    def penalised_stretch(self, day: int) -> Span | None:
        """The shortest stretch that holds most of the failures, if the penalty for missed targets applies on `day`."""
        penalty = self.policy.rules.missed_target_penalty
        if penalty is None or not self._may_be_penalised:
            return None
        failures = []
        for back in range(1, penalty.after_periods + 1):
            period = self.failure_period(day, back=back)
            if not period.missed:
                return None
            failures += period.failures
        mileposts = sorted(found.milepost for found in failures if not math.isnan(found.milepost))
        most = len(failures) // 2 + 1
        holding_most = zip(mileposts, mileposts[most - 1 :], strict=False)
        return min(holding_most, key=lambda span: span[1] - span[0], default=self._history.period_on(day).limits)

    def rule_on(self, day: int) -> SearchRequirement | None:
        """What the rules required of the segment on that day, with any penalty. None if its class is unknown."""
        period = self._history.period_on(day)
        if (rule := period.rule) is None or not self._may_be_penalised:
            return rule
        # The penalty shortens an interval, so it does not reach track whose rule only counts its tests.
        if rule.counts_tests_by_year or self.penalised_stretch(day) is None or not rule.requires_tests:
            return rule
        return self.policy.rules.penalised_requirement(period.use)

    def rules_during(self, period: Period) -> list[RuleInForce]:
        """Each requirement that applied in a period up to `as_of`, in order. Days with none are left out."""
        first, last = period.first_day, min(period.last_day, self._as_of)
        if not self._may_be_penalised:
            rule = self.rule_on(first)
            return [RuleInForce(first, last, rule)] if rule and rule.requires_tests else []
        # The penalty can begin only at the end of a 12-month period, and end only then or with a relay.
        changes = [each.last_day for each in self.past_periods()] + [found.relaid for found in self._failures]
        starts = {first, *(day for day in changes if first < day <= last)}
        begun = [(next(days), rule) for rule, days in groupby(sorted(starts), self.rule_on)]
        rules = (
            RuleInForce(start, end - 1, rule)
            for (start, rule), (end, _) in pairwise([*begun, (last + 1, None)])
            if rule
        )
        return [each for each in rules if each.rule.requires_tests]

    def past_periods(self) -> list[FailurePeriod]:
        """Each whole period from that of the first service failure on, as it is known on `as_of`, latest first."""
        periods: list[FailurePeriod] = []
        first_failure = min([found.day for found in self._failures], default=LAST_DAY)
        while _twelve_months(self._as_of, len(periods) + 1, self.policy.period_start_month)[1] >= first_failure:
            periods.append(self.failure_period(self._as_of, back=len(periods) + 1))
        return periods

    def audit(self) -> list[Breach]:
        """The past breaches, oldest first.

        An interval runs from one test's start to the next one's completion, under the rule in force when it began.
        """
        history, tests, breaches = self._history, self._history.tests, []
        if len(history.periods) == 1 and not self._may_be_penalised and (rule := history.now.rule):
            lawful_days = self.lawful_days(rule, history.now.stretches)  # a quick first check, under the one rule
            if not lawful_days.exceeded([each.start for each in tests[:-1]], [each.complete for each in tests[1:]]):
                tests = []
        for before, after in pairwise(tests):
            period, rule = history.period_on(before.start), self.rule_on(before.start)
            if rule is None or rule.counts_tests_by_year or after.complete < history.periods[0].first_day:
                continue
            if after.complete > self.lawful_days(rule, stretches := period.stretches)[before.start]:
                last = LastTest(before.start, partial(stretches.last_day_within, before.start) if stretches else None)
                lawful = rule.last_lawful_day(last)
                mgt = period.traffic.odometer.between(before.start, after.complete) if period.traffic else None
                breaches.append(Breach(before.start, after.complete, lawful, mgt, rule.paragraph))
        return sorted(breaches + self._years_with_too_few_tests(), key=lambda breach: breach.first_day)

    def _years_with_too_few_tests(self) -> list[Breach]:
        history, breaches = self._history, []
        if not history.tests or not any(each.rule and each.rule.counts_tests_by_year for each in history.periods):
            return []
        first_year = date_of(max(history.tests[0].start, history.periods[0].first_day - 1)).year + 1
        for year in range(first_year, last_whole_year(self._as_of) + 1):
            first, last = year_end(year - 1) + 1, year_end(year)
            rule = history.period_on(first).rule
            completed = [test.complete for test in history.tests if first <= test.complete <= last]
            if rule and rule.counts_tests_by_year and not rule.has_enough_tests(completed):
                breaches.append(Breach(first, last, None, None, rule.paragraph))
        return breaches


@lru_cache(maxsize=16_384)
def _twelve_months(day: int, back: int, start_month: int) -> tuple[int, int]:
    tomorrow = date_of(day + 1)
    year = tomorrow.year - (tomorrow.month < start_month) - back
    return day_of(date(year, start_month, 1)), day_of(date(year + 1, start_month, 1)) - 1
