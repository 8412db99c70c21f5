"""How each of a segment's service failure rates was computed (49 CFR 213.241(e))."""

from itertools import count

from models.days import date_of
from models.planning.compliance import Compliance, FailurePeriod
from models.track.history import History
from scenarios.packet.schema import CountedFailure, FailureRate
from scenarios.packet.sources import PacketSources
from scenarios.plan.posts import point_fields


def failure_rates(sources: PacketSources, history: History) -> list[FailureRate]:
    """One for each 12-month period in which the segment was in force on any of the packet's days, oldest first."""
    as_of, rates = sources.network.as_of, []
    compliance = Compliance(history, as_of, sources.numbered.policy)
    first, last = max(sources.scope.first_day, history.periods[0].first_day), min(as_of, history.now.last_day)
    for back in count() if first <= last else ():
        period = compliance.failure_period(as_of, back=back)
        if period.last_day < first:
            break
        if period.first_day <= last:
            so_far = compliance.failure_period(last, back=0) if last < period.last_day else period
            rates.append(_rate(sources, history, so_far, min(last, period.last_day)))
    return rates[::-1]


def _rate(sources: PacketSources, history: History, period: FailurePeriod, through: int) -> FailureRate:
    network, table, rule = sources.network, sources.network.records.defects, history.period_on(through).rule
    defects = history.breaks_between(period.first_day - 1, through)
    counted = {defect.record for defect in period.failures}
    # A period before the first record may look free of failures only because nothing was recorded.
    recorded = len(table) > 0 and network.first_day <= through
    result = "over_target" if period.over_target else "within_target"
    if not recorded or period.target is None:
        result = "no_target" if recorded else "no_records"
    elif period.binding and through == period.last_day:
        result = "missed" if period.missed else "met"
    failures = [defect for defect in defects if defect.failure]
    for defect in failures:
        sources.show("defects", defect.record)
    return FailureRate(
        segment_id=network.layout.rows.segment_id[history.now.row],
        from_date=date_of(period.first_day),
        to_date=date_of(period.last_day),
        counted_through=date_of(through),
        track_miles=round(period.miles, 9),
        service_failures=len(period.failures),
        left_out_as_relaid=period.relaid_failures,
        other_service_defects=sum(defect.service and not defect.failure for defect in defects),
        rate=len(period.failures) / period.miles if recorded else None,
        target=period.target,
        allowed_failures=period.allowed,
        result=result,
        paragraph=rule.target_paragraph if rule else "",
        failures=[
            CountedFailure(
                record_id=sources.ids["defects"][defect.record],
                defect_id=table.defect_id[defect.record],
                date=date_of(defect.day),
                **point_fields(network.defect_post(defect.record)),
                type=table.type[defect.record],
                counted=defect.record in counted,
                relaid_on=None if defect.record in counted else date_of(defect.relaid),
            )
            for defect in failures
        ],
    )
