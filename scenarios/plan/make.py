"""Assembles a network's plan from the models in `track`, `planning` and `risk`."""

import math
from collections.abc import Callable
from datetime import date
from functools import partial
from typing import NamedTuple

import numpy as np

from models.days import date_of
from models.planning.defect_log import number_or_none
from models.planning.frequency import log_missed_fractions
from models.planning.verdict import decide
from models.planning.year_ahead import YearAhead
from models.records import Records
from models.risk import backtest
from models.risk.calibration import Calibration
from models.risk.discovery_lag import discovery_table
from models.risk.outlook import outlook, outlook_following
from scenarios.core.forking import meanwhile
from scenarios.core.schemas import Notice, Outputs, build_validators
from scenarios.inputs.growth import growth_warnings
from scenarios.plan.defect_list import by_urgency
from scenarios.plan.forecast_entries import add_forecasts, add_frequencies, schedules_of, totals_of
from scenarios.plan.judged_network import JudgedNetwork
from scenarios.plan.network_warnings import axle_warnings, forecast_warnings, record_warnings, unplaced_records
from scenarios.plan.plug_list import soonest_due
from scenarios.plan.risk_figures import Z, estimate, risk_figures
from scenarios.plan.schedule_entries import (
    add_risks,
    coming_test_days,
    schedule_warnings,
    schedules_compared,
    year_totals,
)
from scenarios.plan.schema import BacktestYear, ForecastScore, NetworkCalibration, Plan, Unplaced
from scenarios.plan.segment_schema import DefectCluster
from scenarios.plan.settings import PlanSettings
from scenarios.plan.suspect_list import by_deadline
from scenarios.plan.violations import in_order

MODEL_VERSION = "10"


def make_plan(
    records: Records,
    as_of: date,
    settings: PlanSettings | None = None,
    *,
    today: date | None = None,
    now: float | None = None,
    processes: int = 1,
) -> Plan:
    """The plan for a network on the day `as_of`.

    Later records are ignored, so any past plan can be reproduced. The exceptions are announced segment rows and
    forecast tonnage, which are used, and records after `today` (by default the real date), which are reported.
    Suspects are judged at the end of `as_of`, or at the timestamp `now` (by default the real time) if that is on it.
    On Linux, a program with one thread may share a large plan among several `processes`. The plan is the same.
    """
    judged = JudgedNetwork(records, as_of, settings or PlanSettings(), today=today, now=now, processes=processes)
    with meanwhile(partial(_findings_apart, judged), processes) as findings_apart:
        return _plan_of(judged, findings_apart)


def prepare(settings: PlanSettings) -> None:
    """Do the part of a plan's work that needs no records. It saves time if they are still to come."""
    build_validators(Outputs)
    discovery_table(misses := settings.policy().misses)
    log_missed_fractions(misses)


class _FindingsApart(NamedTuple):
    """What needs neither the present fit nor the entries, so that another process can work it out meanwhile."""

    backtest: list[BacktestYear]
    clusters: list[tuple[int, DefectCluster]]
    unplaced: dict[str, Unplaced]
    record_warnings: list[Notice]


def _findings_apart(judged: JudgedNetwork) -> _FindingsApart:
    network, log = judged.fit.network, judged.assessment.log
    years, unplaced = list(map(_backtest_year, judged.fit.past_scores())), unplaced_records(network, log)
    warnings = record_warnings(network, log, unplaced, proposed=judged.proposed)
    return _FindingsApart(years, judged.clusters(), unplaced, warnings)


def _plan_of(judged: JudgedNetwork, findings_apart: Callable[[], _FindingsApart]) -> Plan:
    """Adds the forecast and the totals to the segments' entries."""
    fit, entries, assessment, settings = judged.fit, judged.entries, judged.assessment, judged.settings
    model, schedules, policy, day = fit.model, fit.schedules, fit.policy, fit.network.as_of
    ahead, kind, miles = outlook(model), policy.schedule.kind, schedules.steady.segments.track_miles
    steady, budget_miles = schedules.steady_ranks(ahead.break_rate)
    test_days = coming_test_days(entries, schedules, steady[kind], day)
    if kind != "chart":
        ahead = outlook_following(model, ahead, schedules.last, test_days)
    add_forecasts(entries, ahead, fit.survey.failure_share, day)
    practice = schedules.steady.even_year(schedules.practice_tests_per_year(), np.nan_to_num(ahead.break_rate))
    add_risks(entries, judged.intervals, schedules, model, ahead, steady[kind], practice)
    year_ahead = YearAhead(schedules_of(entries, fit.survey.coming), ahead, day, policy)
    add_frequencies(entries, year_ahead)
    totals = totals_of(entries, year_ahead, test_days)
    totals.schedules = compared = schedules_compared(schedules, ahead, steady, budget_miles)
    totals.practice = year_totals(practice, miles)
    totals.legal_test_miles_per_year = float((miles * schedules.steady.segments.legal_tests_per_year).sum())
    calibration = _calibration(ahead.calibration, model.prior.life_mgt)
    gaps = (gap for entry in entries for gap in entry.gaps)
    elsewhere = assessment.off_the_segments()
    verdict, reasons = decide([*(reason for entry in entries for reason in entry.reasons), *elsewhere.reasons])
    suspects = by_deadline([each for entry in entries for each in entry.open_suspects] + elsewhere.open_suspects)
    tested_years, clusters, unplaced, about_the_records = findings_apart()
    for segment, cluster in clusters:
        entries[segment].clusters.append(cluster)
    return Plan(
        as_of=date_of(day),
        verdict=verdict,
        reasons=reasons,
        model_version=MODEL_VERSION,
        rules_edition=policy.rules.edition,
        segments=entries,
        calibration=calibration,
        risk_model=risk_figures(model, policy.misses.growth, fit.survey.failure_share),
        totals=totals,
        gaps=sorted(
            gaps, key=lambda gap: (not gap.overdue, gap.last_covered is not None, gap.rule_due_date or date.max)
        ),
        open_defects=by_urgency(
            [defect for entry in entries for defect in entry.open_defects] + elsewhere.open_defects
        ),
        open_suspects=suspects,
        plugs=soonest_due([plug for entry in entries for plug in entry.plugs]),
        holds_until=min((each.verify_by for each in suspects if each.verify_by and not each.overdue), default=None),
        violations=in_order([*(each for entry in entries for each in entry.violations), *elsewhere.violations]),
        backtest=tested_years,
        unplaced=unplaced,
        settings=settings,
        warnings=[
            *about_the_records,
            *forecast_warnings(entries, calibration, tested_years),
            *schedule_warnings(entries, schedules, compared, model),
            *growth_warnings(policy.misses.growth, "/growth"),
            *axle_warnings(settings),
            *settings.price_warnings(max((entry.annual_mgt or 0 for entry in entries), default=0)),
        ],
    )


def _calibration(fit: Calibration, prior_life_mgt: float) -> NetworkCalibration:
    factor = math.exp(Z * fit.life_spread)
    return NetworkCalibration(
        life_mgt=fit.life_mgt,
        life_interval_mgt=estimate(fit.life_mgt, fit.life_mgt / factor, fit.life_mgt * factor),
        prior_life_mgt=prior_life_mgt,
        service_defects=fit.breaks,
        detected_defects=fit.found,
        curve_scale=fit.curve_scale,
        defects_per_mile_mgt=number_or_none(fit.defects_per_mile_mgt),
        prior_strength=float(np.median(fit.strength)) if len(fit.strength) else None,
    )


def _backtest_year(score: backtest.YearScore) -> BacktestYear:
    defects, breaks = (ForecastScore(**each._asdict()) for each in (score.defects, score.breaks))
    return BacktestYear(year=score.year, segments=score.segments, defects=defects, breaks=breaks)
