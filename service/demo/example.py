"""The synthetic railroad in `examples`: 42 segments over six years, with one case of each problem that a plan finds.

python -m service.demo.example FOLDER
"""

import sys
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from models.records import Actions, Records
from models.records.tables.slow_orders import SlowOrders
from service.demo.double_track import with_double_track
from service.demo.network import SyntheticSegment, as_records, random_segments
from service.demo.simulation import SimulatedRun, Truth, scheduled_runs
from service.demo.suspects_and_plugs import with_suspects_and_plugs
from service.exports.record_files import write_record_files

LAST_DAY = date(2025, 12, 31)
SEED = 1990

# The segments on which each problem is planted.
OVERDUE, GAP, INVALID_RUN, MISSED_TARGET, CLUSTER, RELAY = "L1-03", "L2-05", "L2-08", "L3-02", "L3-07", "L4-04"
LATE_REPAIR, TWO_CARRIERS, PROTECTED_GAP, SHORT_SKIP, DUE_SOON = "L1-07", "L4-07", "L4-08", "L4-09", "L4-10"
_OPEN_DEFECTS = 6
_TENANT_SHARE = 0.2


def example_railroad(last_day: date = LAST_DAY) -> Records:
    rng = np.random.default_rng(SEED)
    segments, span = random_segments(rng, 40, last_day=last_day, years=6, ages_mgt=(60, 260), intervals_mgt=(10, 15))
    named = {segment.segment_id: segment.track for segment in segments}
    for segment in segments[35:]:
        _make_a_branch(rng, segment, span.last)

    track = named[OVERDUE]
    days, odometer = track.odometer()
    track.runs = [
        run for run in track.runs if np.interp(run.day, days, odometer) < np.interp(span.last, days, odometer) - 32
    ]
    track = named[GAP]
    track.runs = [
        part for run in track.runs for part in _skipping(run, track.limits[0] + 7, 0.8, since=span.last - 500)
    ]
    track = named[INVALID_RUN]
    track.runs.append(SimulatedRun(track.runs[-1].day, track.limits[1] - 2, track.limits[1] - 1.95, valid=False))
    track = named[MISSED_TARGET]
    track.start_age_mgt, track.rate_factor = 300, 1.0
    days_apart = 365 * 21 / track.month_mgt[-12:].sum()
    track.runs = scheduled_runs(rng, track.limits, int(track.odometer()[0][0]), span.last, days_apart)
    track = named[CLUSTER]
    # Young rail or light traffic may give too few defects to show a cluster, and both vary with the last day.
    track.start_age_mgt, track.rate_factor = max(track.start_age_mgt, 100), max(track.rate_factor, 1.0)
    worn = track.limits[0] + 12, track.limits[0] + 12.6
    track.hot_spot = (worn, 0.25 if track.month_mgt[-12:].sum() > 40 else 1.5)
    track = named[RELAY]
    track.start_age_mgt, track.relay = 450, (span.last - 800, (track.limits[0], round(track.limits[0] + 15, 1)))
    for segment, days_ago in zip(segments[-3:], (100, 60, 350), strict=True):
        _make_a_new_line(segment, span.last - days_ago)
    track = named[SHORT_SKIP]
    track.runs = [
        part for run in track.runs for part in _skipping(run, track.limits[0] + 9, 0.09, since=span.last - 500)
    ]
    track = named[PROTECTED_GAP]
    start, skipped_on = round(track.limits[0] + 4, 1), track.runs[-2].day
    track.runs = [part for run in track.runs for part in _skipping(run, start, 0.5, since=skipped_on)]
    slow_order = SlowOrders.of(
        line=segments[-3].line, track="1", from_mp=start, to_mp=round(start + 0.5, 2), date=skipped_on, speed_mph=25
    )

    records = as_records(rng, segments, span, Truth()).up_to(span.last)
    divisions = np.where(np.isin(records.segments.line, ["L1", "L2"]), "East", "West").astype(object)
    tables: dict[str, Any] = {"segments": replace(records.segments, division=divisions), "slow_orders": slow_order}
    records = replace(records, **tables)
    tenanted = next(segment for segment in segments if segment.segment_id == TWO_CARRIERS)
    records = _with_open_defects(_with_a_late_repair(_with_a_tenant(records, tenanted)), span.last)
    records = with_suspects_and_plugs(records, suspects_on=GAP, plugs_on=OVERDUE)
    return with_double_track(records, span.first, span.last, (CLUSTER.partition("-")[0], worn))


def _make_a_branch(rng: np.random.Generator, segment: SyntheticSegment, last: int) -> None:
    """Turn a segment into a class 3 branch line that carries 12 MGT a year."""
    track = segment.track
    segment.track_class, segment.passenger, segment.hazmat = "3", False, False
    track.month_mgt = np.round(track.month_mgt * 12 / track.month_mgt[-12:].sum(), 3)
    track.runs = scheduled_runs(rng, track.limits, int(track.odometer()[0][0]), last, 320)


def _make_a_new_line(segment: SyntheticSegment, last_tested: int) -> None:
    """Give a branch hazardous traffic, regular tests and rail with no defects, so that chance cannot set its
    verdict.
    """
    track, segment.hazmat = segment.track, True
    track.start_age_mgt, track.rate_factor = 0, 0
    days = range(last_tested, int(track.odometer()[0][0]), -330)
    track.runs = [SimulatedRun(day, *track.limits) for day in reversed(days)]


def _skipping(run: SimulatedRun, start: float, miles: float, *, since: int) -> list[SimulatedRun]:
    """The run, with a stretch left untested if the run is on or after the day `since`."""
    start, end = round(start, 1), round(start + miles, 2)
    if run.day < since:
        return [run]
    parts = run._replace(to_mp=min(run.to_mp, start)), run._replace(from_mp=max(run.from_mp, end))
    return [part for part in parts if part.to_mp > part.from_mp]


def _with_a_tenant(records: Records, segment: SyntheticSegment) -> Records:
    """Record part of a segment's tonnage as a second carrier's."""
    tonnage = records.tonnage
    shared = (tonnage.line == segment.line) & (tonnage.from_mp == segment.track.limits[0])
    tenant_mgt = np.round(np.where(shared, _TENANT_SHARE * tonnage.mgt, 0), 3).astype(np.float64)
    own_mgt = np.round(tonnage.mgt - tenant_mgt, 3).astype(np.float64)
    own = replace(tonnage, mgt=own_mgt, carrier=np.full(len(tonnage), "OWN", object))
    tenant = replace(tonnage, mgt=tenant_mgt, carrier=np.full(len(tonnage), "TENANT", object)).take(shared)
    return replace(records, tonnage=own.joined(tenant))


def _with_a_late_repair(records: Records) -> Records:
    """Leave the first defect that a test found on one segment in the track for a month, with no joint bars."""
    defects = records.defects
    on_segment = np.array([name.startswith(LATE_REPAIR) for name in defects.defect_id])
    row = np.flatnonzero(on_segment & (defects.found_by == "test"))[0]
    repaired, sizes, types = defects.repaired_date.copy(), defects.size_pct.copy(), defects.type.copy()
    repaired[row], sizes[row], types[row] = defects.date[row] + 30, 30, "detail_fracture"
    return replace(records, defects=replace(defects, repaired_date=repaired, size_pct=sizes, type=types))


def _with_open_defects(records: Records, last: int) -> Records:
    """Leave one defect open from each of the last few days of testing, and put joint bars on every second one."""
    defects = records.defects
    earlier = np.flatnonzero((defects.found_by == "test") & (defects.date.astype(int) < last))
    _, first_of_day = np.unique(defects.date[earlier], return_index=True)
    recent = earlier[first_of_day[-_OPEN_DEFECTS:]]
    repaired = defects.repaired_date.copy()
    repaired[recent] = np.datetime64("NaT")
    barred = defects.take(recent[1::2])
    actions = Actions.of(
        line=barred.line, track=barred.track, defect_id=barred.defect_id, date=barred.date + 1, action="barred"
    )
    return replace(records, defects=replace(defects, repaired_date=repaired), actions=actions)


if __name__ == "__main__":
    write_record_files(example_railroad(), Path(sys.argv[1]))
