"""Assembles a renewal from the models in `planning/renewal`."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from models.days import date_of
from models.numerics import Floats
from models.planning.defect_log import number_or_none
from models.planning.network_fit import NetworkFit, fit_network
from models.planning.renewal.choosing import BOTH_RAILS, JobTariff, RenewalJob, choose_jobs
from models.planning.renewal.prospects import SegmentProspects, network_prospects
from models.planning.renewal.valuing import discount_factors, value_by_year
from models.planning.schedules import ScheduleChoice, SteadyYear
from models.risk.outlook import outlook
from models.risk.totals import total_interval
from models.track.rail_cells import EITHER_RAIL, CellCutter
from scenarios.core.schemas import Notice
from scenarios.plan.decisions import MOST_NAMED, PlanSource, Uncertainty, breaks_in_words, fit_warnings
from scenarios.plan.naming import counted, first_few
from scenarios.plan.posts import stretch_fields
from scenarios.plan.risk_figures import estimate
from scenarios.renewal.schema import Renewal, RenewalGain, RenewalRequest, RenewalStretch, SameMoneyInTests

MODEL_VERSION = "1"

# Under a limit of miles, one rail uses as much as two. Weighing it as a little less leaves out a second rail that would
# add almost nothing.
_ONE_RAIL_WEIGHT = 0.85
_PRICES = ("rail_mile_usd", "salvage_mile_usd", "job_start_usd")


class _Valued(NamedTuple):
    segment: int
    merit: float
    gains: Floats  # defects, breaks and discounted dollars
    variance: float  # within its segment
    fields: dict[str, Any]


def make_renewal(asked: RenewalRequest, source: PlanSource) -> Renewal:
    cutter = CellCutter(network := source.placed())
    fit = fit_network(network, source.settings.policy(), cutter.add)
    rates = outlook(fit.model).break_rate
    year, doubt = (
        _planned_year(fit, np.nan_to_num(rates)),
        Uncertainty(fit.schedules.steady, fit.model.calibration.breaks),
    )
    segments = network_prospects(fit, year, cutter.segments, cutter.cell_miles, asked.horizon_years)
    discounts = discount_factors(asked.discount_rate_pct / 100, asked.horizon_years)
    used, weighed = _tariffs(asked)
    jobs = choose_jobs(
        [each.breaks_avoided() if asked.objective == "breaks" else each.usd_saved(discounts) for each in segments],
        [each.cells.edges for each in segments],
        asked.shortest_job_miles,
        limit=asked.miles or asked.budget_usd or 0,
        used=used,
        weighed=weighed,
    )
    valued = [_valued(asked, fit, at, segments[at], job) for at, own in enumerate(jobs) for job in own]
    valued.sort(key=lambda each: -each.merit)
    totals = RenewalGain.model_validate(_gain(valued, doubt))
    ageing = np.array([each.ageing() for each in segments])
    in_tests = _in_tests(totals.cost_usd, fit, year, np.nan_to_num(rates), ageing, doubt, float(discounts.sum()))
    stretches = [RenewalStretch.model_validate(each.fields | _gain([each], doubt)) for each in valued]
    names = network.layout.rows.segment_id[[each.row for each in cutter.segments]]
    too_short = names[fit.model.evidence.segments.miles < asked.shortest_job_miles]
    unaged = names[np.array([np.isnan(each.new_at_mgt[each.portion]).any() for each in cutter.segments], bool)]
    return Renewal(
        summary=_summary(asked, stretches, totals, in_tests),
        as_of=source.as_of,
        stretches=stretches,
        totals=totals,
        same_money_in_tests=in_tests,
        inputs=asked,
        warnings=[
            *_warnings(asked, stretches, totals, too_short.tolist(), unaged.tolist()),
            *fit_warnings(names[np.isnan(rates)].tolist(), fit.model.calibration.breaks),
        ],
        model_version=MODEL_VERSION,
    )


def _planned_year(fit: NetworkFit, rates: Floats) -> SteadyYear:
    """As in the plan's forecast, the tests are those of a schedule by risk, or else those of today's practice."""
    steady, schedule = fit.schedules.steady, fit.policy.schedule
    if schedule.kind != "chart":
        return steady.year(steady.ranks(schedule, rates), rates)
    return steady.even_year(fit.schedules.practice_tests_per_year(), rates)


def _tariffs(asked: RenewalRequest) -> tuple[JobTariff, JobTariff]:
    """What a job uses of the limit, and what it is weighed by."""
    rail_usd = asked.rail_mile_usd - asked.salvage_mile_usd
    in_dollars = JobTariff(rail_usd, 2 * rail_usd, asked.job_start_usd)
    if asked.miles is None:
        return in_dollars, in_dollars
    return JobTariff(1, 1, 0), JobTariff(_ONE_RAIL_WEIGHT, 1, asked.job_start_usd / (2 * rail_usd))


def _valued(asked: RenewalRequest, fit: NetworkFit, at: int, segment: SegmentProspects, job: RenewalJob) -> _Valued:
    cells, future, rows = segment.cells, segment.of_job(job), fit.network.layout.rows
    rails, span = [0, 1] if job.rails == BOTH_RAILS else [job.rails], slice(job.start, job.stop)
    start, end = float(cells.edges[job.start]), float(cells.edges[job.stop])
    miles = round(end - start, 6)
    cost_usd = asked.cost_usd(miles * len(rails))
    values = value_by_year(future, cost_usd, asked.discount_rate_pct / 100)
    avoided = np.subtract(future.old, future.new).sum(axis=1)
    gains, best = np.array([*avoided[:2], values[0] + cost_usd]), int(values.argmax())
    ages = fit.model.evidence.segments.now_mgt[at] - cells.new_at_mgt[cells.portion[rails, span]]
    fields = {
        **{name: getattr(rows, name)[cells.row] for name in ("segment_id", "line", "track")},
        **stretch_fields(cells.numbering.ends_of(start, end)),
        "rail": "both" if job.rails == BOTH_RAILS else cells.sides[job.rails],
        "miles": miles,
        "rail_miles": miles * len(rails),
        "cost_usd": cost_usd,
        "best_year": date_of(fit.network.as_of + 1).year + best if values[best] > 0 else None,
        "best_net_present_value_usd": values[best] if values[best] > 0 else None,
        "defects_on_record": round(
            cells.defects[rails, span].sum() + cells.defects[EITHER_RAIL, span].sum() * len(rails) / 2, 2
        ),
        "rail_age_mgt": number_or_none(float(ages.mean())),
        "curve_deg": round(cells.curve_deg[span].max(), 2),
    }
    gain = gains[1] if asked.objective == "breaks" else gains[2]
    return _Valued(at, gain / (cost_usd if asked.miles is None else miles), gains, future.variance, fields)


def _gain(jobs: Sequence[_Valued], doubt: Uncertainty) -> dict[str, Any]:
    """The fields of a `RenewalGain`. Jobs on one segment share the error of its rate."""
    sums = {name: round(sum(each.fields[name] for each in jobs), 6) for name in ("miles", "rail_miles", "cost_usd")}
    segments, on = np.unique([each.segment for each in jobs], return_inverse=True)
    within, found = np.array([each.variance for each in jobs]), []
    for gains, plus in zip(
        np.reshape([each.gains for each in jobs], (-1, 3)).T, (0, 0, -sums["cost_usd"]), strict=True
    ):
        parts = np.bincount(on, gains)
        own = np.bincount(on, gains**2 * within) / np.maximum(parts**2, 1e-300) + doubt.own[segments.astype(int)]
        found.append(estimate(*total_interval(parts.astype(float), own, doubt.shared), plus=plus))
    return sums | dict(zip(("defects_avoided", "breaks_avoided", "net_present_value_usd"), found, strict=True))


def _in_tests(
    usd: float, fit: NetworkFit, year: SteadyYear, rates: Floats, ageing: Floats, doubt: Uncertainty, annuity: float
) -> SameMoneyInTests:
    """Both sides place their miles by risk, so that the money gets no credit for a better schedule."""
    steady, miles = fit.schedules.steady, doubt.of_year(year).test_miles

    def within(test_miles: float) -> SteadyYear:
        return steady.year(steady.ranks(ScheduleChoice("budget", test_miles), rates), rates)

    before, low, high = within(miles), miles, max(steady.budget_range()[1], miles)
    allowed_usd = before.test_usd.sum() + usd / annuity
    while within(high).test_usd.sum() > allowed_usd and high - low > 1e-4 * high:
        middle = (low + high) / 2
        low, high = (middle, high) if within(middle).test_usd.sum() <= allowed_usd else (low, middle)
    after = within(high) if within(high).test_usd.sum() <= allowed_usd else within(low)
    return SameMoneyInTests(
        test_miles_per_year=doubt.of_year(after).test_miles - doubt.of_year(before).test_miles,
        usd_per_year=float(after.test_usd.sum() - before.test_usd.sum()),
        spent_usd=float(after.test_usd.sum() - before.test_usd.sum()) * annuity,
        breaks_avoided=doubt.of_total(np.maximum(before.breaks - after.breaks, 0) * ageing),
    )


def _summary(asked: RenewalRequest, jobs: list[RenewalStretch], totals: RenewalGain, tests: SameMoneyInTests) -> str:
    if not jobs:
        return "No stretch can be named, because the records show none where new rail would avoid a defect."
    if tests.spent_usd > 0.99 * totals.cost_usd:
        instead = f"the same money in tests would avoid {breaks_in_words(tests.breaks_avoided.mean)}"
    elif tests.spent_usd >= 1:
        instead = (
            f"testing at the shortest intervals would avoid {breaks_in_words(tests.breaks_avoided.mean)}, "
            f"for ${tests.spent_usd:,.0f}"
        )
    else:
        instead = "no schedule by risk could use more tests"
    return (
        f"Replacing {totals.miles:,.1f} miles in {counted(len(jobs), 'job')}, for ${totals.cost_usd:,.0f}, would avoid "
        f"{breaks_in_words(totals.breaks_avoided.mean)} breaks in {counted(asked.horizon_years, 'year')}; {instead}."
    )


def _warnings(
    asked: RenewalRequest, jobs: list[RenewalStretch], totals: RenewalGain, too_short: list[str], unaged: list[str]
) -> Iterator[Notice]:
    def notice(code: str, message: str, pointer: str = "") -> Notice:
        return Notice(code=code, message=message, pointer=pointer)

    unpaid = sum(each.best_year is None for each in jobs)
    yield notice(
        "only_defects_count",
        "Only internal defects and breaks are valued. Wear, slow orders, the rule's penalties and the new rail's worth "
        "after the horizon are not, so a job is worth more than is shown. The old rail is taken to age along the "
        "formation curve for the whole horizon."
        + f" On defects alone, {counted(unpaid, 'job')} would pay in no year."
        * (unpaid > 0),
    )
    if ours := [name for name in _PRICES if getattr(asked, name) == RenewalRequest.model_fields[name].default]:
        message = "A price of rail, of salvage or of starting a job is our own rough figure. Give yours."
        yield notice("assumed_prices", message, f"/{ours[0]}")
    if 0 < asked.discount_rate_pct < 1:
        message = f"The discount rate is read as {asked.discount_rate_pct:g}%. For 7%, give 7."
        yield notice("low_discount_rate", message, "/discount_rate_pct")
    left = asked.miles - totals.miles if asked.miles else (asked.budget_usd or 0) - totals.cost_usd
    if left > (asked.shortest_job_miles if asked.miles else asked.cost_usd(2 * asked.shortest_job_miles)):
        message = "Some of the limit is left, because new rail would avoid nothing anywhere else that a job fits."
        yield notice("limit_not_used", message, "/miles" if asked.miles else "/budget_usd")
    if too_short:
        message = f"A job lies within one segment, so none fits on {first_few(too_short, MOST_NAMED)}."
        yield notice("segments_too_short", message, "/shortest_job_miles")
    if unaged:
        message = (
            f"The rail's age is unknown on {first_few(unaged, MOST_NAMED)}, so it is taken to get no worse. "
            "It may deserve a much higher rank. Give its age."
        )
        yield notice("rail_age_unknown", message)
