"""Assembles a what-if. It plans the changed records just as the plan would, and then applies any axle loads."""

import math
from collections.abc import Iterator
from datetime import date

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
from scenarios.plan.naming import counted, first_few
from scenarios.plan.risk_figures import estimate
from scenarios.what_if.axles import NewAxles, axle_effect
from scenarios.what_if.changed_records import ChangedTraffic
from scenarios.what_if.schema import SegmentDates, SegmentOutcome, WhatIf, WhatIfRequest

MODEL_VERSION = "1"

_LARGE_FACTOR = 5  # it may have been meant as a percentage


class _Case:
    """The network under one set of records."""

    def __init__(self, source: PlanSource) -> None:
        self.judged = JudgedNetwork(source.records, source.as_of, source.settings, today=source.today)
        self.fit, self.steady = self.judged.fit, self.judged.fit.schedules.steady
        rates = outlook(self.fit.model).break_rate
        self.has_forecast, self.rates = ~np.isnan(rates), np.nan_to_num(rates)
        self.doubt = Uncertainty(self.steady, self.fit.model.calibration.breaks)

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
    result = WhatIf(
        summary="",
        as_of=source.as_of,
        before=old.doubt.of_year(before),
        after=new.doubt.of_year(axles.next_year(new.rates)),
        full_year=new.doubt.of_year(full_year),
        added_breaks=new.doubt.of_total(full_year.breaks - before.breaks),
        practice=old.doubt.of_year(old.steady.even_year(todays_tests, old.rates)),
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
        *fit_warnings(
            [entries[at].segment_id for at in np.flatnonzero(~new.has_forecast | ~old.has_forecast)],
            fit.model.calibration.breaks,
        ),
    ]
    return result


def _legal_miles(schedules: RiskSchedules) -> float:
    return float((schedules.segments.track_miles * schedules.segments.legal_tests_per_year).sum())


def _moved(result: WhatIf, name: str, *, sooner: bool) -> list[str]:
    """The segments on which one of the dates moves. No date is the latest of all."""
    days = ([day_of(getattr(side, name) or date.max) for side in (each.before, each.after)] for each in result.segments)
    pairs = zip(result.segments, days, strict=True)
    return [each.segment_id for each, (was, now) in pairs if (now < was if sooner else now > was)]


def _summary(result: WhatIf, kind: str) -> str:
    today, untested, sooner = (
        result.practice,
        result.full_year_at_todays_tests,
        len(_moved(result, "due_date", sooner=True)),
    )
    schedule = "1990 chart" if kind == "chart" else f"{kind} schedule"
    miles, miles_before = (f"{year.test_miles:,.0f}" for year in (result.full_year, result.before))
    taken = f"the same {miles} miles" if miles == miles_before else f"{miles} miles in place of {miles_before}"
    return (
        f"With only today's {today.test_miles:,.0f} test miles, a year of this traffic has "
        f"{breaks_in_words(untested.breaks.mean)} breaks in place of {breaks_in_words(today.breaks.mean)}; the due "
        f"dates of the {schedule} take {taken}, and come sooner on "
        f"{counted(sooner, 'segment') if sooner else 'no segment'}."
    )


def _warnings(
    result: WhatIf, source: PlanSource, traffic: ChangedTraffic, differing: list[str]
) -> Iterator[tuple[str, str]]:
    def about(code: str, names: list[str], message: str) -> Iterator[tuple[str, str]]:
        if names:
            yield code, message.format(first_few(names, MOST_NAMED))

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
        _moved(result, "rule_due_date", sooner=False),
        "The last lawful day comes later on {}. That holds only if the traffic or the class really falls.",
    )
    if (factor := max(change.tonnage_factor or 0 for change in result.inputs.changes)) >= _LARGE_FACTOR:
        yield (
            "large_factor",
            f"The tonnage is multiplied by {factor:g}. For {factor:g}% more, give {1 + factor / 100:g}.",
        )
    schedule = source.settings.policy().schedule
    if schedule.kind == "budget":
        others = {each.segment_id for each in result.segments if not each.is_named}
        yield from about(
            "others_pay",
            [name for name in _moved(result, "due_date", sooner=False) if name in others],
            "The budget stays as it is, so more tonnage is paid for by later tests on {}. Consider raising it.",
        )
        if (miles := result.full_year.test_miles) > 1.01 * (budget := schedule.test_miles_per_year or 0):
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
