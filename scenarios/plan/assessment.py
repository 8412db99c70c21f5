"""Judging a network one segment at a time: each segment's entry with its verdict, and then what lies on no segment.

The plan and a segment's page both go through here, so they cannot disagree.
"""

import time
from collections.abc import Sequence
from datetime import timedelta
from functools import cached_property, partial
from itertools import repeat
from typing import NamedTuple

import numpy as np

from models.days import date_of
from models.planning.compliance import Compliance
from models.planning.defect_log import DefectLog
from models.planning.due import ChartInterval, RiskInterval, when_due
from models.planning.lawful import Lawfulness
from models.planning.policy import PlanPolicy
from models.planning.verdict import decide
from models.track.history import Defect, History, Period
from models.track.placed_network import PlacedNetwork
from scenarios.plan import naming, violations
from scenarios.plan.defect_list import OpenDefects, by_urgency
from scenarios.plan.field_schema import OpenSuspect
from scenarios.plan.plug_list import PlugList, plug_reasons
from scenarios.plan.posts import STRETCH_FIELDS
from scenarios.plan.record_reasons import record_reasons
from scenarios.plan.segment_entry import segment_entry
from scenarios.plan.segment_reasons import SegmentReasons, defect_reasons
from scenarios.plan.segment_schema import OpenDefect, SegmentPlan
from scenarios.plan.segment_warnings import segment_warnings
from scenarios.plan.suspect_list import SuspectList
from scenarios.plan.verdict_schema import VerdictReason, Violation

_TRACKED_ELSEWHERE = "or turn on the setting repairs_tracked_elsewhere."


class AssessedSegment(NamedTuple):
    entry: SegmentPlan  # without the forecast and the clusters, which need the whole network
    open_defects: list[tuple[Defect, OpenDefect]]
    chart: ChartInterval


class OffTheSegments(NamedTuple):
    """What belongs to no segment in force."""

    open_defects: list[OpenDefect]
    open_suspects: list[OpenSuspect]
    reasons: list[VerdictReason]
    violations: list[Violation]


class Assessment:
    """`now` is the time by which the suspects of a plan for today are judged. By default it is the real time."""

    def __init__(self, network: PlacedNetwork, policy: PlanPolicy, now: float | None = None) -> None:
        self._network, self._policy, self.log = network, policy, DefectLog(network)
        self.defects = OpenDefects(network, self.log)
        self.suspects, self.plugs = (
            SuspectList(network, self.log, time.time() if now is None else now),
            PlugList(network, self.log),
        )
        self._soon = date_of(network.as_of) + timedelta(policy.due_soon_days)
        self._record_reasons: dict[str | None, list[VerdictReason]] = {}
        for reason in record_reasons(network, self.log):
            self._record_reasons.setdefault(reason.segment_id, []).append(reason)

    def segment(self, history: History, by_risk: RiskInterval | None = None) -> AssessedSegment:
        """Judge one segment that is in force. Without `by_risk`, the scheduling chart sets its interval."""
        return self.segments([history], [by_risk])[0]

    def segments(self, histories: Sequence[History], by_risk: Sequence[RiskInterval | None]) -> list[AssessedSegment]:
        """Judge several. Each step is taken for all of them in turn, which keeps its code in the processor's caches."""
        network, policy, as_of = self._network, self._policy, self._network.as_of
        compliances = [Compliance(history, as_of, policy) for history in histories]
        lawful = [Lawfulness(*each, as_of, policy) for each in zip(histories, compliances, strict=True)]
        dues = list(map(when_due, histories, lawful, repeat(as_of), repeat(policy), by_risk))
        entries = list(map(partial(segment_entry, network), histories, compliances, lawful, dues))
        for history, entry, interval in zip(histories, entries, by_risk, strict=True):
            entry.warnings.extend(segment_warnings(network, history, entry, by_risk=interval is not None))
        found = list(map(self._violations, histories, compliances, lawful))
        reasons = list(map(list, map(partial(SegmentReasons, network), histories, compliances, lawful, entries)))
        open_defects = list(map(self._complete, histories, entries, found, reasons))
        return list(map(AssessedSegment, entries, open_defects, (due.chart for due in dues)))

    def _complete(
        self, history: History, entry: SegmentPlan, found: list[Violation], reasons: list[VerdictReason]
    ) -> list[tuple[Defect, OpenDefect]]:
        """Add what waits in the track to an entry, and then its violations and its verdict. Gives its open defects."""
        open_defects = self.defects.on(history)
        suspects, plugs = self.suspects.findings_on(history.now), self.plugs.findings_on(history, entry.due_date)
        entry.open_defects.extend(by_urgency([listed for _, listed in open_defects]))
        entry.open_suspects.extend(suspects.open)
        entry.plugs.extend(plugs.waiting)
        entry.violations.extend(violations.in_order([*found, *suspects.violations, *plugs.violations]))
        entry.verdict, entry.reasons = decide(
            [
                *reasons,
                *(reason for defect in entry.open_defects for reason in defect_reasons(defect, self._soon)),
                *suspects.reasons,
                *(reason for plug in entry.plugs for reason in plug_reasons(plug, self._soon)),
                *self._record_reasons.get(entry.segment_id, ()),
                *self._unknown_repairs(history, entry),
                *self._defects_somewhere_on_its_line(history, entry),
            ]
        )
        return open_defects

    def off_the_segments(self) -> OffTheSegments:
        """The defects and other records that lie on no segment in force, and the past of segments that have ended."""
        network, placed, found = self._network, self._network.placed["defects"], []
        known: dict[int, Defect] = {}  # those on ended segments, whose runs and relays are known
        for history in network.ended_histories():
            compliance = Compliance(history, network.as_of, self._policy)
            found += self._violations(history, compliance, Lawfulness(history, compliance, network.as_of, self._policy))
            found += self.plugs.findings_on(history, None).violations
            known |= {defect.record: defect for period in history.periods for defect in period.defects}
        in_force = np.repeat(network.layout.current, np.diff(placed.starts))
        records = np.flatnonzero(np.bincount(placed.record[in_force], minlength=len(network.defect_days)) == 0).tolist()
        defects = [known.get(record) or self.defects.off_the_segments(record) for record in records]
        open_defects = by_urgency([self.defects.entry(each, None) for each in defects if self.defects.is_open(each)])
        never_placed = set(placed.on_no_segment.tolist())
        for defect in defects if self.log.repairs_recorded else ():
            if defect.record in never_placed or self.defects.is_open(defect):
                found += violations.late_remedies(self.defects, defect, [None])
        reasons = [reason for defect in open_defects for reason in defect_reasons(defect, self._soon)]
        reasons += self._record_reasons.get(None, []) + self._network_doubts(len(records))
        suspects = self.suspects.findings_on(None)
        reasons += [
            *suspects.reasons,
            *sorted(self.plugs.reasons_off_the_segments(records), key=lambda each: each.message),
        ]
        return OffTheSegments(open_defects, suspects.open, reasons, found + suspects.violations)

    def _violations(self, history: History, compliance: Compliance, lawfulness: Lawfulness) -> list[Violation]:
        found = list(violations.on_segment(self._network, history, compliance, lawfulness))
        if self.log.repairs_recorded:
            held: dict[int, tuple[Defect, list[Period | None]]] = {}
            for period in history.periods:
                for defect in period.defects.among(self.log.outlasted_their_day):
                    held.setdefault(defect.record, (defect, []))[1].append(period)
            found += (late for each in held.values() for late in violations.late_remedies(self.defects, *each))
        return found

    def _unknown_repairs(self, history: History, entry: SegmentPlan) -> list[VerdictReason]:
        if self.log.repairs_recorded or self._policy.repairs_tracked_elsewhere:
            return []
        if not (in_track := sum(defect.relaid > self._network.as_of for defect in history.now.defects)):
            return []
        where = entry.model_dump(include={"segment_id", "line", "track", *STRETCH_FIELDS})
        return [_no_repairs(in_track, f"on {entry.segment_id}", **where)]

    def _defects_somewhere_on_its_line(self, history: History, entry: SegmentPlan) -> list[VerdictReason]:
        if not self._unmarked:
            return []
        line, track = entry.line.casefold(), int(self._network.layout.track[history.now.row])
        if not (rows := [row for each in (track, -1) for row in self._unmarked.get((line, each), ())]):
            return []
        message = (
            f"Line {entry.line} has {naming.counted(len(rows), 'open defect')} with no milepost, which may be on "
            f"{entry.segment_id}. Give each its milepost or its segment."
        )
        where = entry.model_dump(include={"segment_id", "line", "track"})
        day, defect_id = max(
            (self._network.defect_days[row], self._network.records.defects.defect_id[row]) for row in rows
        )
        where |= {"record_date": date_of(int(day)), "defect_id": defect_id or None}  # so that the latest can be found
        return [VerdictReason.of("defect_without_milepost", message, table="defects", **where)]

    @cached_property
    def _unmarked(self) -> dict[tuple[str, int], list[int]]:
        """The open defects that give a line but no milepost or segment, by line and track. -1 is any track."""
        defects, at = self._network.posted.defects, self._network.defect_places
        rows = np.flatnonzero(np.isnan(defects.milepost) & (at.named < 0) & (defects.line != ""))
        unrepaired = self.log.unrepaired() if len(rows) else set()
        found: dict[tuple[str, int], list[int]] = {}
        for row in unrepaired.intersection(rows.tolist()):
            found.setdefault((defects.line[row].casefold(), int(at.track[row])), []).append(row)
        return found

    def _network_doubts(self, defects_elsewhere: int) -> list[VerdictReason]:
        network, reasons = self._network, []
        if not network.layout.current.any():
            message = (
                f"No segment is in force on {date_of(network.as_of)}. Import the segments, or correct their dates."
            )
            reasons.append(VerdictReason.of("no_segments", message, table="segments"))
        if self.log.repairs_recorded or self._policy.repairs_tracked_elsewhere:
            return reasons
        if defects_elsewhere:
            reasons.append(_no_repairs(defects_elsewhere, "on no segment"))
        elif not len(network.records.defects):
            message = (
                "There are no defect records, so the plan cannot tell whether any defect is open. "
                f"Import the defects with a column for repair dates, even if there are none, {_TRACKED_ELSEWHERE}"
            )
            reasons.append(VerdictReason.of("no_defect_records", message, table="defects"))
        return reasons


def _no_repairs(defects: int, where: str, **about: object) -> VerdictReason:
    message = (
        f"The records have no way to show a repair, so {naming.counted(defects, 'defect')} {where} may still be open. "
        f"Import the defects with their repair dates, or import the actions, {_TRACKED_ELSEWHERE}"
    )
    return VerdictReason.of("no_repairs_recorded", message, table="defects", **about)
