"""Assembles a what-if. It plans the changed records just as the plan would, and then applies any axle loads."""

import math
from collections.abc import Iterator

import numpy as np

from models.days import day_of
from models.planning.compliance import Compliance
from models.planning.defect_log import number_or_none
from models.planning.network_schedules import expected_year
from models.planning.schedules import RiskSchedules, SteadyYear
from models.risk.outlook import outlook
from models.risk.totals import lognormal_limits
from models.track.proposal import with_segments
from scenarios.core.schemas import Notice
from scenarios.plan.decisions import MOST_NAMED, PlanSource, Uncertainty, breaks_in_words, fit_warnings
from scenarios.plan.judged_network import JudgedNetwork
from scenarios.plan.naming import first_few
from scenarios.plan.practice import added_miles, at_todays_traffic, practice_warnings
from scenarios.plan.risk_figures import estimate
from scenarios.what_if.axles import NewAxles, axle_effect
from scenarios.what_if.changed_records import ChangedTraffic
from scenarios.what_if.moved_dates import later_tests, moved, moves_in_words
from scenarios.what_if.schema import SegmentDates, SegmentOutcome, WhatIf, WhatIfRequest

MODEL_VERSION = "2"

_LARGE_FACTOR = 5  # it may have been meant as a percentage


class _Case:
    """The network under one set of records."""

    def __init__(self, source: PlanSource) -> None:
        self.judged = JudgedNetwork(source.records, source.as_of, source.settings, today=source.today)
        self.fit, self.steady = self.judged.fit, self.judged.fit.schedules.steady
        rates = outlook(self.fit.model).break_rate
        self.has_forecast, self.rates = ~np.isnan(rates), np.nan_to_num(rates)
        self.doubt = Uncertainty(self.steady, self.fit.model.calibration.breaks)

    def practice_at_todays_traffic(self, practice_miles: float) -> float | None:
        segments = self.steady.segments
        miles = segments.track_miles * self.fit.schedules.practice_tests_per_year()
        added = sum(
            added_miles(float(miles[at]), self.judged.entries[at].annual_mgt, float(segments.annual_mgt[at]))
            for at in np.flatnonzero(self.has_forecast).tolist()
        )
        return at_todays_traffic(practice_miles, added)

    def dates(self, at: int, year: SteadyYear, annual_mgt: float) -> SegmentDates:
        breaks, entry = year.breaks[at], self.judged.entries[at]
        limits = map(float, lognormal_limits(breaks, self.steady.segments.break_variance[at]))
        return SegmentDates(
            **entry.model_dump(include={"due_date", "rule_due_date", "limited_by", "next_interval_mgt"}),
            annual_mgt=number_or_none(annual_mgt),
            tests_per_year=year.tests[at],
            breaks_per_year=estimate(breaks, *limits) if self.has_forecast[at] else None,
        )


def make_what_if(asked: WhatIfRequest, source: PlanSource) -> WhatIf:
    """Raises InputError if the request does not fit the network."""
    traffic = ChangedTraffic(asked, source.placed())
    asked, changed_records = traffic.asked, traffic.records(with_segments(source.records, day_of(source.as_of)))
    old, new = _Case(source), _Case(source._replace(records=changed_records))
    fit, entries, effects = new.fit, new.judged.entries, [axle_effect(each, source.settings) for each in asked.changes]
    place_of = {entry.segment_id: at for at, entry in enumerate(entries)}
    named = {place_of[traffic.name_of(segment)]: segment for segment in traffic.of_segments}
    axles = NewAxles(
        fit,
        {
            at: [(asked.changes[each], effect) for each in traffic.of_segments[segment] if (effect := effects[each])]
            for at, segment in named.items()
        },
    )
    years, day = list(fit.survey.coming), fit.network.as_of
    for at, segment in named.items():
        history = fit.network.history_of(segment)
        rule = Compliance(history, day, fit.policy).rule_on(day)
        years[at] = expected_year(history, rule, max(traffic.full_year_from - 1, day), fit.policy.rules)
        if axles.changed[at] and (interval := new.judged.intervals[at]):
            entries[at] = new.judged.assessment.segment(history, axles.interval(at, history, interval)).entry

    later, todays_tests = fit.schedules.of_year(years), old.fit.schedules.practice_tests_per_year()
    before = old.steady.year(old.steady.ranks(fit.policy.schedule, old.rates), old.rates)
    full_year = axles.full_year(later, new.rates)
    segments = [
        SegmentOutcome(
            **entry.model_dump(include={"segment_id", "line", "track", "track_miles"}),
            is_named=at in named,
            before=old.dates(at, before, old.fit.survey.coming[at].annual_mgt),
            after=new.dates(at, full_year, years[at].annual_mgt),
        )
        for at, (was, entry) in enumerate(zip(old.judged.entries, entries, strict=True))
        if at in named or was.due_date != entry.due_date
    ]
    filled = [
        each.model_copy(update={"from_axle_tons": effect.from_axle_tons}) if effect else each
        for each, effect in zip(asked.changes, effects, strict=True)
    ]
    practice = old.doubt.of_year(old.steady.even_year(todays_tests, old.rates))
    result = WhatIf(
        summary="",
        as_of=source.as_of,
        before=old.doubt.of_year(before),
        after=new.doubt.of_year(axles.next_year(new.rates)),
        full_year=new.doubt.of_year(full_year),
        added_breaks=new.doubt.of_total(full_year.breaks - before.breaks),
        practice=practice,
        practice_miles_at_todays_traffic=old.practice_at_todays_traffic(practice.test_miles),
        full_year_at_todays_tests=new.doubt.of_year(axles.at_these_tests(later, todays_tests, new.rates)),
        legal_test_miles_before=_legal_miles(old.steady),
        legal_test_miles_full_year=_legal_miles(later),
        segments=sorted(segments, key=lambda each: not each.is_named),
        axle_effects=[effect for effect in effects if effect],
        forecast_rows=len(traffic.rows),
        inputs=WhatIfRequest(changes=filled),
        warnings=[],
        model_version=MODEL_VERSION,
    )
    differing = [
        entries[at].segment_id
        for at, segment in named.items()
        if segment in traffic.full_year_mgt
        and not math.isclose(years[at].annual_mgt, traffic.full_year_mgt[segment], rel_tol=0.05, abs_tol=0.01)
    ]
    found = _warnings(result, source, traffic, differing)
    result.summary = _summary(result, fit.policy.schedule.kind)
    result.warnings = [
        *(Notice(code=code, message=message, pointer="/changes") for code, message in found),
        *practice_warnings(practice.test_miles, result.practice_miles_at_todays_traffic),
        *fit_warnings(
            [entries[at].segment_id for at in np.flatnonzero(~new.has_forecast | ~old.has_forecast)],
            fit.model.calibration.breaks,
        ),
    ]
    return result


def _legal_miles(schedules: RiskSchedules) -> float:
    return float((schedules.segments.track_miles * schedules.segments.legal_tests_per_year).sum())


def _summary(result: WhatIf, kind: str) -> str:
    practice, schedule = result.practice, "1990 chart" if kind == "chart" else f"{kind} schedule"
    tests = f"today's {practice.test_miles:,.0f} test miles"
    if (todays_miles := result.practice_miles_at_todays_traffic) is not None:
        tests = (
            f"the {practice.test_miles:,.0f} test miles that today's intervals take at the traffic already forecast "
            f"({todays_miles:,.0f} at today's)"
        )
    breaks = (breaks_in_words(year.breaks.mean) for year in (result.full_year_at_todays_tests, practice))
    miles = (f"{year.test_miles:,.0f}" for year in (result.full_year, result.before))
    return (
        f"With only {tests}, a year of this traffic has {_in_place_of('breaks', *breaks)}; the due dates of the "
        f"{schedule} take {_in_place_of('miles', *miles)}, and {moves_in_words(result)}."
    )


def _in_place_of(unit: str, new: str, old: str) -> str:
    return f"the same {new} {unit}" if new == old else f"{new} {unit} in place of {old}"


def _warnings(
    result: WhatIf, source: PlanSource, traffic: ChangedTraffic, differing: list[str]
) -> Iterator[tuple[str, str]]:
    def about(code: str, names: list[str], message: str) -> Iterator[tuple[str, str]]:
        if names:
            yield code, message.format(first_few(names, MOST_NAMED))

    schedule = source.settings.policy().schedule
    yield from later_tests(result, schedule.kind)
    yield from about(
        "no_traffic_to_change",
        traffic.without_traffic,
        "No tonnage is known on {}, so none was changed there. Give the new MGT a year instead.",
    )
    yield from about(
        "forecast_already_stored",
        traffic.already_forecast,
        "The plan already expects other traffic on {}, and this change comes on top of that.",
    )
    yield from about(
        "stored_forecasts_count",
        differing,
        "On {}, stored forecasts for the same months still count, so the tonnage is not what you gave. Void them.",
    )
    yield from about(
        "lawful_date_later",
        [each.segment_id for each in moved(result, "rule_due_date", sooner=False)],
        "The last lawful day comes later on {}. That holds only if the traffic or the class really falls.",
    )
    if (factor := max(change.tonnage_factor or 0 for change in result.inputs.changes)) >= _LARGE_FACTOR:
        yield (
            "large_factor",
            f"The tonnage is multiplied by {factor:g}. For {factor:g}% more, give {1 + factor / 100:g}.",
        )
    miles, budget = result.full_year.test_miles, schedule.test_miles_per_year or 0
    if schedule.kind == "budget" and miles > 1.01 * budget:
        yield "budget_too_small", f"This takes {miles:,.0f} test miles a year, and the budget is {budget:,.0f}."
    if result.axle_effects:
        yield "axle_ratios_comparative", _COMPARATIVE
        if schedule.kind == "chart":
            yield "chart_ignores_axles", _CHART_IGNORES_AXLES
        if any(each.axle_tons > 1.5 * each.from_axle_tons for each in result.axle_effects):
            yield "large_change_of_axles", _LARGE_CHANGE


_COMPARATIVE = (
    "The axle load scales the fitted rate and life by ratios from our fatigue and fracture models. Those only compare "
    "cases, and the intervals here do not allow for their error. On growth life our model contradicts the 1990 report, "
    "in the way that is safe for heavier axles, so no change of axle load lengthens an interval."
)
_CHART_IGNORES_AXLES = (
    "This network follows the 1990 chart, which shortens an interval only after the defects have come. So the axle "
    "load moves no due date, and shows only as breaks. A schedule by risk would test sooner."
)
_LARGE_CHANGE = (
    "The axle load rises by more than half. Check that both loads are means over loaded and empty cars: a train of "
    "286,000 lb cars that returns empty has a mean of about 21 tons, not 35.75."
)
