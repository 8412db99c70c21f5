"""Assembles a network's plan from the models in `track`, `planning` and `risk`."""

import math
from dataclasses import replace
from datetime import date

import numpy as np
from scipy.special import ndtri

from models.days import day_of, year_end
from models.planning.compliance import Compliance
from models.planning.due import when_due
from models.planning.open_defects import number_or_none
from models.planning.year_ahead import YearAhead, failure_share
from models.records import Records
from models.risk import backtest
from models.risk.calibration import Calibration
from models.risk.discovery_lag import discovery_table
from models.risk.evidence import EvidenceGatherer
from models.risk.outlook import LEVEL, Outlook, outlook
from models.risk.recurring_clusters import ClusterGatherer
from models.track.history import PlacedNetwork
from models.track.proposal import propose_segments
from scenarios.core.schemas import Estimate
from scenarios.inputs.growth import growth_warnings
from scenarios.plan.defect_list import OpenDefects, by_urgency
from scenarios.plan.forecast_entries import add_forecasts, add_frequencies, schedules_of, totals_of
from scenarios.plan.network_warnings import forecast_warnings, record_warnings, unplaced_records
from scenarios.plan.schema import BacktestYear, ForecastScore, NetworkCalibration, Plan
from scenarios.plan.segment_entry import segment_entry
from scenarios.plan.segment_schema import DefectCluster
from scenarios.plan.settings import PlanSettings

MODEL_VERSION = "1"


def make_plan(records: Records, as_of: date, settings: PlanSettings | None = None) -> Plan:
    """The plan for a network on the day `as_of`. Later records are ignored, so any past plan can be reproduced."""
    settings, today = settings or PlanSettings(), day_of(as_of)
    policy, proposed = settings.policy(), not len(records.segments)
    if proposed:
        records = replace(records, segments=propose_segments(records.up_to(today)))
    network = PlacedNetwork(records, today, policy)
    past_years = backtest.testable_years(network.first_day, today)
    evidence = EvidenceGatherer([*(year_end(year - 1) for year in past_years), today])
    clusters, open_defects = ClusterGatherer(today), OpenDefects(network)

    entries, legal_tests_per_year, service_defects, failures = [], [], 0, 0
    for history in network.histories():
        compliance = Compliance(history, today, policy)
        due = when_due(history, compliance, today, policy)
        entries.append(segment_entry(network, history, compliance, due))
        entries[-1].open_defects = open_defects.on(history)
        legal_tests_per_year.append(due.rule.tests_per_year(entries[-1].annual_mgt) if due.rule else 0.0)
        evidence.add(history, due.next_interval_mgt)
        clusters.add(history)
        service_defects += sum(defect.service for defect in history.now.defects)
        failures += sum(defect.failure for defect in history.now.defects)
    for cluster, years in clusters.clusters():
        entries[cluster.segment].clusters.append(DefectCluster.model_validate(vars(cluster) | {"years": years}))

    discovery, prior_life_mgt = discovery_table(policy.misses), policy.misses.growth.life_mgt

    def outlook_on(day: int) -> Outlook:
        return outlook(evidence.on(day), policy.formation, discovery, prior_life_mgt)

    ahead = outlook_on(today)
    add_forecasts(entries, ahead, failure_share(failures, service_defects), today)
    year_ahead = YearAhead(schedules_of(entries, legal_tests_per_year), ahead, today, policy)
    add_frequencies(entries, year_ahead)
    scores = (backtest.score_year(year, outlook_on(year_end(year - 1)), evidence) for year in past_years)
    tested_years = [_backtest_year(score) for score in scores if score]
    calibration, unplaced = _calibration(ahead.calibration, prior_life_mgt), unplaced_records(network, open_defects.log)
    gaps = (gap for entry in entries for gap in entry.gaps)
    return Plan(
        as_of=as_of,
        model_version=MODEL_VERSION,
        rules_edition=policy.rules.edition,
        segments=entries,
        calibration=calibration,
        totals=totals_of(entries, year_ahead),
        gaps=sorted(
            gaps, key=lambda gap: (not gap.overdue, gap.last_covered is not None, gap.rule_due_date or date.max)
        ),
        open_defects=by_urgency(
            [defect for entry in entries for defect in entry.open_defects] + open_defects.elsewhere()
        ),
        backtest=tested_years,
        unplaced=unplaced,
        settings=settings,
        warnings=[
            *record_warnings(network, open_defects.log, unplaced, proposed=proposed),
            *forecast_warnings(entries, calibration, tested_years),
            *growth_warnings(policy.misses.growth, "/growth"),
            *settings.price_warnings(max((entry.annual_mgt or 0 for entry in entries), default=0)),
        ],
    )


def _calibration(fit: Calibration, prior_life_mgt: float) -> NetworkCalibration:
    factor = math.exp(ndtri((1 + LEVEL) / 2) * fit.life_spread)
    return NetworkCalibration(
        life_mgt=fit.life_mgt,
        life_interval_mgt=Estimate(
            mean=fit.life_mgt, low=fit.life_mgt / factor, high=fit.life_mgt * factor, level=LEVEL
        ),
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
