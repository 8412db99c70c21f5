"""Puts a network's schedules into its plan: each segment's figures, the four side by side, and their warnings."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from models.numerics import DAYS_PER_YEAR, Floats
from models.planning.due import RiskInterval
from models.planning.interval_table import STAKES
from models.planning.network_schedules import NetworkSchedules
from models.planning.schedules import RiskSchedules, ScheduleKind, SteadyYear
from models.risk.constants import LIFE
from models.risk.fitting import FEWEST_BREAKS
from models.risk.flow import LEAST_ANNUAL_MGT
from models.risk.model import RiskModel
from models.risk.outlook import LEVEL, Outlook
from scenarios.core.schemas import Notice
from scenarios.plan.forecast_entries import as_column
from scenarios.plan.naming import counted, first_few
from scenarios.plan.practice import miles_added_by_forecast
from scenarios.plan.risk_figures import Z
from scenarios.plan.risk_schema import BudgetTotals, SchedulesCompared, ScheduleTotals, SegmentRisk, SteadyTerms
from scenarios.plan.segment_schema import SegmentPlan

SCHEDULE_WARNINGS = ("/risk_model", "/settings/schedule")  # the pointers of those that are made here

_MOST_NAMED = 10
_UNSPENT = 0.99  # a budget counts as met within this share


def add_risks(
    entries: Sequence[SegmentPlan],
    intervals: Sequence[RiskInterval | None],
    schedules: NetworkSchedules,
    model: RiskModel,
    ahead: Outlook,
    steady_ranks: Floats,
    practice: SteadyYear,
) -> None:
    now, prices = model.evidence.segments, schedules.steady.prices
    year = schedules.steady.year(steady_ranks, ahead.break_rate)
    shift = schedules.month_shift(as_column(entry.due_date for entry in entries), model.day, ahead.break_rate)
    columns = {
        "tests_per_year": year.tests,
        "breaks_per_year": year.breaks,
        "chance_of_missing_target": year.chance_of_missing_target,
        **{f"month_{name}": values for name, values in shift._asdict().items()},
        "defects_per_mile_mgt": model.defects_per_mgt(now.now_mgt) / now.miles,
        "breaking_defects_per_mgt": ahead.break_rate,
        "spacing_mgt": schedules.last.spacing_mgt,
        "rate_spread": np.sqrt(model.calibration.variance),
        "curve_fraction": now.curve_share,
        "test_usd": prices.test_usd,
        "derailment_usd": prices.derailment_usd,
    }
    factors = np.exp(Z * np.sqrt(model.life_spread**2 + model.fit.covariance[LIFE, LIFE]))
    lives = np.column_stack([model.life_mgt, model.life_mgt / factors, model.life_mgt * factors]).tolist()
    table = np.column_stack(list(columns.values()))
    rows, terms = np.where(np.isnan(table), np.array(None), table).tolist(), _steady_terms(schedules.steady, practice)
    for entry, interval, (life, low, high), row, steady in zip(entries, intervals, lives, rows, terms, strict=True):
        if entry.forecast_breaks:
            entry.risk = SegmentRisk.model_validate(
                dict(
                    zip(columns, row, strict=True),
                    schedule=schedules.schedule.kind if interval else "chart",
                    interval_mgt=interval and interval.mgt,
                    shortest_interval_mgt=interval and interval.shortest_mgt,
                    life_mgt={"mean": life, "low": low, "high": high, "level": LEVEL},
                    steady=steady,
                )
            )


def _steady_terms(steady: RiskSchedules, practice: SteadyYear) -> Iterator[dict[str, object]]:
    given = steady.segments._asdict() | steady.prices._asdict()
    given |= {"practice_tests_per_year": practice.tests, "practice_breaks_per_year": practice.breaks}
    names = list(SteadyTerms.model_fields)
    return (dict(zip(names, row, strict=True)) for row in zip(*(given[name].tolist() for name in names), strict=True))


def year_totals(year: SteadyYear, track_miles: Floats) -> ScheduleTotals:
    return ScheduleTotals(
        test_miles=float((track_miles * year.tests).sum()),
        test_usd=float(year.test_usd.sum()),
        total_usd=float(year.total_usd.sum()),
        breaks=float(year.breaks.sum()),
        segments_missing_target=float(np.nansum(year.chance_of_missing_target)),
    )


def coming_test_days(entries: Sequence[SegmentPlan], schedules: NetworkSchedules, ranks: Floats, as_of: int) -> Floats:
    """By test and segment, the days of the tests, until each is past the next year. NaN where the chart sets them."""
    first_day = np.fmax(as_column(entry.due_date for entry in entries), as_of + 1)  # an overdue test is made at once
    later = schedules.steady.later_test_days(ranks, schedules.last, first_day, as_of + DAYS_PER_YEAR + 1)
    return np.where(np.isnan(ranks), np.nan, np.vstack([first_day, later]))


def schedules_compared(
    schedules: NetworkSchedules, ahead: Outlook, steady: Mapping[ScheduleKind, Floats], budget_miles: float
) -> SchedulesCompared:
    of_segments, rate = schedules.steady, np.nan_to_num(ahead.break_rate)
    miles = of_segments.segments.track_miles
    totals = {kind: dict(year_totals(of_segments.year(ranks, rate), miles)) for kind, ranks in steady.items()}
    fewest, most = of_segments.budget_range()
    breaks, usd = of_segments.next_mile(budget_miles, rate) or (None, None)
    totals["budget"] |= {"test_miles_per_year": budget_miles, "fewest_test_miles": fewest}
    totals["budget"] |= {"most_test_miles": most, "next_mile_breaks": breaks, "next_mile_usd": usd}
    out_of_reach = int((steady["target"] == len(STAKES) - 1).sum())
    totals["target"] |= {"chance": schedules.schedule.chance, "segments_out_of_reach": out_of_reach}
    return SchedulesCompared.model_validate(totals)


def schedule_warnings(
    entries: Sequence[SegmentPlan], schedules: NetworkSchedules, compared: SchedulesCompared, model: RiskModel
) -> list[Notice]:
    found = _about_the_fit(model), _about_the_schedule(entries, schedules, compared)
    return [Notice(code=code, pointer=pointer, message=message) for each in found for code, pointer, message in each]


def _about_the_fit(model: RiskModel) -> Iterator[tuple[str, str, str]]:
    breaks = model.calibration.breaks
    if breaks < FEWEST_BREAKS and len(model.life_mgt):
        assumed = "Only the growth life is fitted. The season and the other figures" if breaks else "Its figures"
        yield (
            "thin_records",
            "/risk_model",
            f"The risk model has {counted(breaks, 'service defect')} between tests to learn from, and needs "
            f"{FEWEST_BREAKS}. {assumed} are priors, which assume a northern winter. Import more years of records.",
        )


def _about_the_schedule(
    entries: Sequence[SegmentPlan], schedules: NetworkSchedules, compared: SchedulesCompared
) -> Iterator[tuple[str, str, str]]:
    kind, budget, pointer = schedules.schedule.kind, compared.budget, "/settings/schedule"
    kept: dict[str, list[str]] = {}
    for at in np.flatnonzero(np.isnan(schedules.chosen)).tolist() if kind != "chart" else ():
        kept.setdefault(why_on_the_chart(entries[at], kind), []).append(entries[at].segment_id)
    for cause, names in kept.items():
        named = first_few(names, _MOST_NAMED)
        message = f"The scheduling chart and the rule, and not the {kind} schedule, set the dates of {named}: {cause}."
        yield "segments_on_the_chart", pointer, message
    if kind == "budget":
        yield from ((code, pointer, message) for code, message in budget_faults(budget))
    if kind == "budget" and miles_added_by_forecast(entries) > (1 - _UNSPENT) * budget.test_miles_per_year:
        yield (
            "budget_stretched_by_forecast",
            pointer,
            "More tonnage is forecast, and the budget is shared out for it. That can lengthen the intervals that are "
            "running now, so a test that was overdue may no longer show as such. Do not put it off: raise the budget.",
        )
    if kind == "target" and (beyond := compared.target.segments_out_of_reach):
        yield (
            "target_out_of_reach",
            pointer,
            f"On {counted(beyond, 'segment')}, the chance of missing the target is above the one asked for, "
            "even at the shortest interval in the settings. Testing alone will not hold it: consider new rail.",
        )


def budget_faults(budget: BudgetTotals) -> Iterator[tuple[str, str]]:
    """The code and the message of a warning, if the due dates cannot keep to the budget."""
    if budget.test_miles_per_year < _UNSPENT * budget.fewest_test_miles:
        yield (
            "budget_too_small",
            f"The budget is {budget.test_miles_per_year:,.0f} test miles a year, but even the longest intervals that "
            f"are allowed take {math.ceil(budget.fewest_test_miles):,}. The due dates keep to those, so they "
            "overspend it.",
        )
    if _UNSPENT * budget.test_miles_per_year > budget.most_test_miles:
        yield (
            "budget_not_spent",
            f"Only {budget.most_test_miles:,.0f} of the budget's {budget.test_miles_per_year:,.0f} test miles a year "
            "can be used, since every segment is then at the shortest interval in the settings.",
        )


def why_on_the_chart(entry: SegmentPlan, kind: ScheduleKind) -> str:
    """The cause, for a segment that does not follow the network's schedule by risk."""
    if not entry.annual_mgt or entry.annual_mgt < LEAST_ANNUAL_MGT:
        return "no traffic is recorded there"
    if entry.risk is None:
        return "there is no forecast"
    if entry.rule_paragraph is None:
        return "the class of track is not known"
    if kind == "target" and entry.year_so_far.allowed_failures is None:
        return "no service failure target applies"
    return "the records hold no defect, or no traffic since the last test"
