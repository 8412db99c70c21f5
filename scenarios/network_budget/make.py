"""Works out a budget from a stored plan alone, since that has every term of each segment's steady year."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import numpy as np

from models.numerics import Floats
from models.planning.schedules import RiskSchedules, ScheduleChoice, SegmentRisks, SteadyYear
from models.planning.segment_prices import SegmentPrices
from models.risk.hidden_defects import hidden_defects
from models.risk.outlook import LEVEL
from models.risk.season import WinterCold
from models.risk.totals import lognormal_limits
from scenarios.core.schemas import Notice
from scenarios.network_budget.schema import BudgetAnswer, BudgetRequest, SegmentShare
from scenarios.plan.decisions import MOST_NAMED, Uncertainty, YearFigures, breaks_in_words, fit_warnings
from scenarios.plan.naming import first_few
from scenarios.plan.practice import at_todays_traffic, miles_added_by_forecast, practice_warnings
from scenarios.plan.schedule_entries import budget_faults
from scenarios.plan.schema import Plan

MODEL_VERSION = "2"

_CURVE_POINTS = 17


class PlannedSegment(Protocol):
    """What a budget reads of a segment's entry in a plan."""

    @property
    def segment_id(self) -> str: ...
    @property
    def track_miles(self) -> float: ...
    @property
    def current_tests_per_year(self) -> float | None: ...
    @property
    def annual_mgt(self) -> float | None: ...
    @property
    def least_tests_per_year(self) -> int | None: ...
    @property
    def risk(self) -> Any: ...


def make_budget(asked: BudgetRequest, plan: Plan, segments: Sequence[PlannedSegment]) -> BudgetAnswer:
    """The plan must be of this release, and some segment must have a forecast. Its own `segments` are not read."""
    totals, known = plan.totals, [each for each in segments if each.risk]
    if not (totals.schedules and totals.practice and plan.risk_model):
        raise ValueError("An earlier release made this plan.")
    schedules, rate, lately = _schedules(plan, known)
    doubt = Uncertainty(schedules, plan.risk_model.service_defects)

    def figures(year: SteadyYear, like: tuple[SteadyYear, Any]) -> YearFigures:
        """`like` is a year beside the plan's totals for it. Their excess is on segments with no forecast."""
        own = doubt.of_year(like[0])
        return doubt.of_year(year, like[1].test_miles - own.test_miles, like[1].test_usd - own.test_usd)

    by_chart = schedules.year(schedules.ranks(ScheduleChoice("chart"), rate), rate), totals.schedules.chart
    elsewhere = totals.schedules.chart.test_miles - doubt.of_year(by_chart[0]).test_miles

    def within(test_miles: float) -> SteadyYear:
        return schedules.year(schedules.ranks(ScheduleChoice("budget", test_miles - elsewhere), rate), rate)

    miles = asked.test_miles_per_year or plan.settings.policy().schedule.test_miles_per_year
    miles = miles or max(round(totals.practice.test_miles), 1)
    year, today, limits = within(miles), schedules.even_year(lately, rate), totals.schedules.budget
    budget, practice = figures(year, by_chart), figures(today, (today, totals.practice))
    others = np.unique(
        np.geomspace(max(limits.fewest_test_miles, 1e-9), limits.most_test_miles, _CURVE_POINTS).round(6)
    )
    curve = [figures(within(each), by_chart) for each in others.tolist()]
    shares = dict(zip((each.segment_id for each in known), _shares(schedules, year, today), strict=True))
    for each in (each for each in known if each.least_tests_per_year is None):
        shares[each.segment_id]["legal_tests_per_year"] = None
    faults = budget_faults(limits.model_copy(update={"test_miles_per_year": miles}))
    todays_miles = at_todays_traffic(practice.test_miles, miles_added_by_forecast(known))
    return BudgetAnswer(
        summary=_summary(budget, practice, todays_miles),
        as_of=plan.as_of,
        budget=budget,
        practice=practice,
        practice_miles_at_todays_traffic=todays_miles,
        cheapest=figures(schedules.year(schedules.ranks(ScheduleChoice("cheapest"), rate), rate), by_chart),
        breaks_saved=doubt.of_total(today.breaks - year.breaks),
        miles_for_todays_breaks=_miles_for(practice.breaks.mean, curve),
        legal_test_miles=totals.legal_test_miles_per_year or 0,
        fewest_test_miles=limits.fewest_test_miles,
        curve=curve,
        segments=[
            SegmentShare(segment_id=each.segment_id, track_miles=each.track_miles, **shares.get(each.segment_id, {}))
            for each in segments
        ],
        inputs=BudgetRequest(test_miles_per_year=miles),
        warnings=[
            *(Notice(code=code, message=message, pointer="/test_miles_per_year") for code, message in faults),
            *_segment_warnings(segments, known),
            *practice_warnings(practice.test_miles, todays_miles),
            *fit_warnings([each.segment_id for each in segments if not each.risk], plan.risk_model.service_defects),
        ],
        model_version=MODEL_VERSION,
    )


def _schedules(plan: Plan, segments: Sequence[PlannedSegment]) -> tuple[RiskSchedules, Floats, Floats]:
    """The plan's steady schedules, its rates of defects, and the tests a year of today's practice."""
    model, policy, risks = plan.risk_model, plan.settings.policy(), [each.risk for each in segments]
    assert model

    def column(name: str) -> Floats:
        holders = risks if hasattr(risks[0], name) else (each.steady for each in risks)
        return np.array([getattr(each, name) for each in holders])

    own = {
        "track_miles": np.array([each.track_miles for each in segments]),
        "life_mgt": np.array([each.life_mgt.mean for each in risks]),
        "allowed_failures": np.full(len(risks), np.nan),
    }
    schedules = RiskSchedules(
        SegmentRisks._make(own[name] if name in own else column(name) for name in SegmentRisks._fields),
        SegmentPrices._make(map(column, SegmentPrices._fields)),
        (
            hidden_defects(policy.misses, model.life_scatter.mean, model.miss_fraction.mean),
            WinterCold(model.winter_depth.mean, model.winter_peak_day.mean),
        ),
        least_interval_mgt=policy.least_interval_mgt,
        failure_share=model.failure_fraction,
    )
    return schedules, column("breaking_defects_per_mgt"), column("practice_tests_per_year")


def _shares(schedules: RiskSchedules, year: SteadyYear, today: SteadyYear) -> Iterator[dict[str, Any]]:
    risks = schedules.segments

    def estimates(breaks: Floats) -> list[dict[str, float]]:
        rows = np.column_stack([breaks, *lognormal_limits(breaks, risks.break_variance)]).tolist()
        return [{"mean": mean, "low": low, "high": high, "level": LEVEL} for mean, low, high in rows]

    columns = {
        "annual_mgt": risks.annual_mgt.tolist(),
        "legal_tests_per_year": risks.legal_tests_per_year.tolist(),
        "practice_tests_per_year": today.tests.tolist(),
        "tests_per_year": year.tests.tolist(),
        "practice_breaks": estimates(today.breaks),
        "breaks": estimates(year.breaks),
    }
    return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))


def _miles_for(breaks: float, curve: list[YearFigures]) -> float | None:
    """Read off the curve, on which both figures are near to powers of each other."""
    miles, falling = np.log(np.maximum([(each.test_miles, each.breaks.mean) for each in curve], 1e-300)).T
    if breaks <= 0 or np.log(breaks) < falling[-1]:
        return None
    return float(np.exp(np.interp(-np.log(breaks), -falling, miles)))


def _summary(budget: YearFigures, practice: YearFigures, todays_miles: float | None) -> str:
    traffic = "" if todays_miles is None else f" at the forecast traffic, and {todays_miles:,.0f} at today's"
    return (
        f"{budget.test_miles:,.0f} test miles a year, placed by risk, would give {breaks_in_words(budget.breaks.mean)} "
        f"breaks a year, against {breaks_in_words(practice.breaks.mean)} with today's practice, which takes "
        f"{practice.test_miles:,.0f} miles{traffic}."
    )


def _segment_warnings(every: Sequence[PlannedSegment], segments: Sequence[PlannedSegment]) -> Iterator[Notice]:
    def where(code: str, these: Iterator[PlannedSegment], message: str) -> Iterator[Notice]:
        if names := [each.segment_id for each in these]:
            yield Notice(code=code, message=message.format(first_few(names, MOST_NAMED)), pointer="")

    yield from where(
        "minimum_unknown",
        (each for each in every if each.least_tests_per_year is None),
        "What the rule requires is unknown for {}, so the legal minimum may be more than is shown.",
    )
    yield from where(
        "today_unknown",
        (each for each in segments if each.current_tests_per_year is None),
        "It takes two recorded tests to tell how often a segment is tested. On {}, today's practice is taken to be the "
        "scheduling chart's interval.",
    )
    yield from where(
        "today_below_minimum",
        (
            each
            for each in segments
            if each.risk.steady.practice_tests_per_year < 0.99 * each.risk.steady.legal_tests_per_year
        ),
        "On {}, today's practice is fewer tests than the rule requires. Every budget raises them to that.",
    )
    yield from where(
        "segments_on_the_chart",
        (each for each in segments if each.risk.steady.keeps_to_chart),
        "No budget moves the tests of {}. Those keep to the scheduling chart, for lack of a class, of traffic or of "
        "any defect on record.",
    )
