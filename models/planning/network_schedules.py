"""A network's four schedules, from its records and its fitted risk model.

Nothing that sets an interval by risk depends on the plan's date, so a due date moves only when a record comes.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from models.numerics import DAYS_PER_YEAR, Floats
from models.planning.due import ChartInterval, RiskInterval, legal_tests_per_year
from models.planning.policy import PlanPolicy
from models.planning.schedules import SCHEDULE_KINDS, RiskSchedules, ScheduleKind, SegmentRisks
from models.planning.segment_prices import segment_prices
from models.risk.flow import LEAST_ANNUAL_MGT, AfterTest, DefectFlow
from models.risk.model import RiskModel
from models.risk.outlook import break_variance
from models.rules.rule_set import RuleSet
from models.rules.search import SearchRequirement, TrackUse
from models.track.history import History

MONTH_DAYS = 30


class TrafficYear(NamedTuple):
    """A year of traffic on one segment, and what the rule asks for in it."""

    annual_mgt: float  # NaN if it is unknown
    legal_tests_per_year: float
    use: TrackUse


class SegmentFacts(NamedTuple):
    """What else the schedules need from one segment's history. NaN is unknown, or none."""

    last_test_start: float
    chart_mgt: float  # the chart's interval, within the least interval and the rule's cap
    allowed_failures: float
    has_rule: bool
    tests_per_year: float  # in the chart's window


class MonthShift(NamedTuple):
    """What moving each segment's next test by a month would do in that month. NaN where it cannot be moved."""

    later_breaks: Floats
    sooner_breaks: Floats
    sooner_usd: Floats


def expected_year(history: History, rule: SearchRequirement | None, start: int, rules: RuleSet) -> TrafficYear:
    """The year after the day `start`, with its forecast tonnage and the strictest of its announced classes.

    `rule` is today's requirement, with any penalty.
    """
    now, applying = history.now, [(rule, history.now.use)]
    for first_day, use in history.announced:
        if first_day <= start + DAYS_PER_YEAR:
            later = rules.requirement_if_known(use)
            if later and rule != now.rule and later.requires_tests and not later.counts_tests_by_year:
                later = rules.penalised_requirement(use)
            applying = [*(applying if first_day > start + 1 else ()), (later, use)]
    legal = max([legal_tests_per_year(history, each, start) for each, _ in applying])
    return TrafficYear(now.traffic.expected_mgt(start) if now.traffic else math.nan, legal, applying[-1][1])


def _year_after_last_test(history: History, rule: SearchRequirement | None, as_of: int) -> TrafficYear:
    now, start = history.now, history.tests[-1].start if history.tests else as_of
    annual_mgt = now.traffic.odometer.between(start, start + DAYS_PER_YEAR) if now.traffic else math.nan
    return TrafficYear(annual_mgt, legal_tests_per_year(history, rule, start), now.use)


def _facts(history: History, chart: ChartInterval, rules: RuleSet) -> SegmentFacts:
    target = chart.rule.service_failure_target if chart.rule else None
    return SegmentFacts(
        last_test_start=history.tests[-1].start if history.tests else math.nan,
        chart_mgt=math.nan if chart.next_mgt is None else chart.next_mgt,
        allowed_failures=math.nan if target is None else rules.failures_allowed(target, history.now.miles),
        has_rule=chart.rule is not None,
        tests_per_year=chart.window.tests_per_year if chart.window else math.nan,
    )


class NetworkSurvey(NamedTuple):
    """What `NetworkSchedules` needs of some segments in force, in their order."""

    facts: Floats  # a row for each segment, with the fields of `SegmentFacts`
    after_last_test: list[TrafficYear]
    coming: list[TrafficYear]
    defects: int
    service_defects: int
    service_failures: int

    @classmethod
    def of(
        cls, histories: Sequence[History], charts: Sequence[ChartInterval], as_of: int, rules: RuleSet
    ) -> "NetworkSurvey":
        """Survey these segments, given what the scheduling chart says of each."""
        segments = list(zip(histories, charts, strict=True))
        failures = [each.failure for history in histories for each in history.now.defects.breaks if each.service]
        return cls(
            np.reshape([_facts(history, chart, rules) for history, chart in segments], (-1, len(SegmentFacts._fields))),
            [_year_after_last_test(history, chart.rule, as_of) for history, chart in segments],
            [expected_year(history, chart.rule, as_of, rules) for history, chart in segments],
            sum(len(history.now.defects) for history in histories),
            len(failures),
            sum(failures),
        )

    @classmethod
    def joined(cls, parts: Sequence["NetworkSurvey"]) -> "NetworkSurvey":
        """One survey from several, of which there must be at least one."""
        facts, after_last_test, coming, *counts = zip(*parts, strict=True)
        return cls(np.concatenate(facts), list(chain(*after_last_test)), list(chain(*coming)), *map(sum, counts))

    @property
    def failure_share(self) -> float:
        """The share of service defects that count against the target. With no records it is 1, the safe reading."""
        return (self.service_failures + 1) / (self.service_defects + 1)


class NetworkSchedules:
    """`chosen` has the ranks that set the next due dates, and `steady` the schedules at the coming year's traffic.

    A segment keeps to the chart if it has no forecast or no known class, or if the network has no defect on record.
    """

    def __init__(self, survey: NetworkSurvey, model: RiskModel, policy: PlanPolicy) -> None:
        self._survey, self._model, self._policy, self.schedule = survey, model, policy, policy.schedule
        start, self._chart_mgt, self._allowed, self._has_rule, self._lately = survey.facts.T
        # The next test or two will meet the defects that formed at about this time.
        rate = model.defects_per_mgt(model.evidence.segments.last_test_mgt - model.life_mgt / 2)
        self._has_forecast, self.next_defects_per_mgt = ~np.isnan(rate), np.nan_to_num(rate)
        self.steady, self.chosen = self.of_year(survey.coming), np.full(len(rate), np.nan)
        if self.schedule.kind != "chart":
            self.chosen = self.next_tests.ranks(self.schedule, self.next_defects_per_mgt)
        # With fewer than two tests, the safe reading is that none before them found anything.
        spacing_mgt = np.where(np.isnan(model.spacing_mgt), 4 * model.life_mgt, model.spacing_mgt)
        self._is_tested, self.last = ~np.isnan(start), AfterTest(np.nan_to_num(start, nan=model.day), spacing_mgt)

    @cached_property
    def next_tests(self) -> RiskSchedules:
        """The schedules at the traffic of the year after each segment's last test. These set the due dates."""
        return self.of_year(self._survey.after_last_test)

    def of_year(self, years: Sequence[TrafficYear]) -> RiskSchedules:
        """The schedules if every year were like these, of which there is one for each segment."""
        model, policy, miles = self._model, self._policy, self._model.evidence.segments.miles
        annual_mgt, legal = np.nan_to_num(np.reshape([year[:2] for year in years], (-1, 2))).T
        cannot_follow = ~self._has_forecast | (annual_mgt < LEAST_ANNUAL_MGT) | (self._has_rule == 0)
        risks = SegmentRisks(
            track_miles=miles,
            annual_mgt=annual_mgt,
            life_mgt=model.life_mgt,
            break_variance=break_variance(model),
            legal_tests_per_year=legal,
            chart_tests_per_year=np.fmax(annual_mgt / self._chart_mgt, legal),
            allowed_failures=np.where(self._has_forecast, self._allowed, np.nan),
            keeps_to_chart=cannot_follow | (self._survey.defects == 0),
        )
        uses = [year.use for year in years]
        return RiskSchedules(
            risks,
            segment_prices(miles, annual_mgt, uses, policy.rules, policy.prices, policy.risk_prices),
            (model.hidden, model.constants.winter),
            least_interval_mgt=policy.least_interval_mgt,
            failure_share=self._survey.failure_share,
        )

    def intervals(self) -> list[RiskInterval | None]:
        """Each segment's interval under the chosen schedule, or None where the chart sets it."""
        if self.schedule.kind == "chart":
            return [None] * len(self.chosen)
        table, ranks = self.next_tests.table, np.nan_to_num(self.chosen)
        figures = self.last.day, table.interval_mgt(ranks, self.last), table.shortest_of_the_year_mgt(ranks)
        return [
            None if math.isnan(rank) else RiskInterval(int(day), mgt, shortest_mgt)
            for rank, day, mgt, shortest_mgt in np.column_stack([self.chosen, *figures]).tolist()
        ]

    def practice_tests_per_year(self) -> Floats:
        """Today's practice: the intervals in MGT that have really been run, at the coming year's traffic.

        With no forecast or no traffic, it is the tests a year on record. With too few tests, it is the chart's.
        """
        segments = self.steady.segments
        by_tonnage = segments.annual_mgt / self._model.evidence.segments.interval_mgt
        known = np.where(self._has_forecast & (segments.annual_mgt >= LEAST_ANNUAL_MGT), by_tonnage, self._lately)
        return np.where(np.isnan(self._lately), segments.chart_tests_per_year, known)

    def steady_ranks(self, defects_per_mgt: Floats) -> tuple[dict[ScheduleKind, Floats], float]:
        """Every schedule's ranks once the rates have come to these, and the miles that the budget has."""
        schedules, own, rates = self.steady, self.schedule, np.nan_to_num(defects_per_mgt)
        ranks: dict[ScheduleKind, Floats] = {
            kind: schedules.ranks(own._replace(kind=kind), rates) for kind in SCHEDULE_KINDS if kind != "budget"
        }
        miles = own.test_miles_per_year or schedules.test_miles(ranks[own.kind])
        return {
            **ranks,
            "budget": schedules.ranks(own._replace(kind="budget", test_miles_per_year=miles), rates),
        }, miles

    def month_shift(self, due_day: Floats, as_of: int, defects_per_mgt: Floats) -> MonthShift:
        """An overdue test is taken as made on `as_of`. Testing sooner uses up a month of the interval."""
        model, last, known = self._model, self.last, self._is_tested & ~np.isnan(due_day)
        days = np.where(known, np.maximum(due_day, as_of) - last.day, MONTH_DAYS)
        annual_mgt = np.nan_to_num([year.annual_mgt for year in self._survey.after_last_test])
        day_mgt = annual_mgt / DAYS_PER_YEAR
        flow = DefectFlow(model.hidden, model.constants.winter, model.life_mgt, annual_mgt)

        def saved_by_a_test(after_days: Floats) -> Floats:
            since_mgt, month_mgt = np.maximum(after_days, 0) * day_mgt, MONTH_DAYS * day_mgt
            untested = flow.broken_mgt(last, since_mgt + month_mgt) - flow.broken_mgt(last, since_mgt)
            saved_mgt = untested - flow.broken_mgt(flow.tested_after(last, since_mgt), month_mgt)
            return np.where(known, defects_per_mgt * np.maximum(saved_mgt, 0), np.nan)

        has_room = known & (last.day + days - MONTH_DAYS >= as_of) & (days > MONTH_DAYS)
        sooner_breaks = np.where(has_room, saved_by_a_test(days - MONTH_DAYS), np.nan)
        sooner_usd = self.steady.prices.test_usd * MONTH_DAYS / np.maximum(days, MONTH_DAYS)
        return MonthShift(saved_by_a_test(days), sooner_breaks, np.where(np.isnan(sooner_breaks), np.nan, sooner_usd))
