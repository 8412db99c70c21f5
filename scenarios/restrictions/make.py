"""Assembles the speed restrictions in force, from the same assessment as the plan's."""

import math
from collections.abc import Iterator
from datetime import date

from models.days import date_of
from models.track.history import Defect, History, Period
from scenarios.plan.assessment import AssessedSegment
from scenarios.plan.numbered_network import NumberedNetwork
from scenarios.plan.posts import true_span
from scenarios.plan.segment_schema import OpenDefect, SegmentPlan
from scenarios.plan.suspect_list import at_offset
from scenarios.plan.verdict_schema import VerdictReason
from scenarios.restrictions import causes
from scenarios.restrictions.schema import ComingRestriction, Restriction, RestrictionDoubt, RestrictionList
from scenarios.restrictions.slow_orders import OrdersInForce, speed_over, within_track_speed

# The plan's reasons that may hide a restriction, or call for one to which the rules give no speed.
_DOUBTS = {
    *("breach", "no_segments", "no_track_class", "no_tonnage", "segment_not_in_force", "equations_contradict"),
    *("suspect_in_doubt", "broken_unknown", "size_in_doubt", "plug_on_no_segment", "invalid_run_on_no_segment"),
    *("milepost_in_doubt", "record_past_the_line", "action_unmatched", "future_record", "rows_left_out"),
}
_NO_REPAIRS = RestrictionDoubt(
    code="open_defects_unknown",
    message="The records cannot show which defects are open, because they have no way to show a repair. So this list "
    "has no restriction for any defect. Get those from the system that tracks repairs, or import the repair dates.",
)


def make_restrictions(numbered: NumberedNetwork, *, name: str, revision: int) -> RestrictionList:
    """`name` and `revision` are those of the stored network."""
    network, assessment, zone = numbered.network, numbered.assessment, numbered.policy.zone
    finder, found, reasons, suspects = _Finder(numbered), list[Restriction](), list[VerdictReason](), []
    for history in network.histories():
        segment = assessment.segment(history)
        classes, rows = [segment.entry.track_class or ""], finder.on_segment(history, segment)
        found += (within_track_speed(each, classes, numbered.policy.rules) for each in rows)
        reasons += segment.entry.reasons
        suspects += segment.entry.open_suspects
    elsewhere = assessment.off_the_segments()
    found = OrdersInForce(numbered).with_causes([*found, *finder.off_the_segments()])
    lines = [*(each.line for each in found), *network.layout.rows.line[network.layout.current]]
    deadlines = (each.verify_by for each in suspects + elsewhere.open_suspects if each.verify_by and not each.overdue)
    is_past, is_known = network.as_of < network.today, assessment.log.repairs_recorded
    return RestrictionList(
        network=name,
        as_of=date_of(network.as_of),
        is_past=is_past,
        lines=sorted({line.casefold(): line for line in lines if line}.values(), key=str.casefold),
        records_revision=revision,
        made_at=at_offset(int(numbered.now), zone),
        holds_until=None if is_past else min(deadlines, default=None),
        open_defects_known=is_known,
        doubts=[*([] if is_known else [_NO_REPAIRS]), *_doubts(reasons + elsewhere.reasons, lines)],
        restrictions=sorted(found, key=lambda each: (each.line.casefold(), true_span(each), each.track, each.cause)),
        coming=sorted(finder.coming, key=lambda each: (each.from_date, each.line.casefold(), each.message)),
    )


def _doubts(reasons: list[VerdictReason], lines: list[str]) -> Iterator[RestrictionDoubt]:
    """A doubt about a line that the list lacks may be about any line, since its name may be a mistake."""
    known = set(map(str.casefold, lines))
    for code, message, line in dict.fromkeys((each.code, each.message, each.line) for each in reasons):
        if code in _DOUBTS:
            yield RestrictionDoubt(code=code, message=message, line=line if line.casefold() in known else "")


class _Finder:
    def __init__(self, numbered: NumberedNetwork) -> None:
        self._numbered, self._assessment, self._ids = numbered, numbered.assessment, numbered.ids
        self._on_segments: set[int] = set()
        self.coming: list[ComingRestriction] = []  # it is filled as the restrictions are found
        self._as_of = date_of(numbered.network.as_of)
        actions, self._ordered_on = numbered.network.records.actions, dict[int, date]()
        for action, row in numbered.assessment.log.defect_of.items():  # in order of their dates
            if actions.action[action] == "slow_order" or not math.isnan(actions.speed_mph[action]):
                self._ordered_on.setdefault(row, actions.date[action].item())

    def on_segment(self, history: History, segment: AssessedSegment) -> causes.Restrictions:
        entry, plugs, as_of = segment.entry, self._assessment.plugs, self._numbered.network.as_of
        self._on_segments.update(defect.record for defect in history.now.defects)
        for defect, listed in segment.open_defects:
            yield from self._for_defect(defect, listed, history.now, entry)
        yield from self._for_suspects(history.now, entry)
        for plug in plugs.used.on(history):
            if plug.is_past_its_limit:
                yield causes.for_plug(plugs.entry(plug, history, None), self._ids["defects"][plug.defect.record], entry)
        for gap in entry.gaps:
            ordered = speed_over(true_span(gap), history.now, as_of)
            yield from causes.for_gap(gap, entry, self._numbered.policy, ordered)

    def off_the_segments(self) -> causes.Restrictions:
        """Call this after `on_segment` has had every segment."""
        defects, network = self._assessment.defects, self._numbered.network
        ended = (each for history in network.ended_histories() for period in history.periods for each in period.defects)
        known = {defect.record: defect for defect in ended}
        for row in self._assessment.log.unrepaired() - self._on_segments:
            if defects.is_open(defect := known.get(row) or defects.off_the_segments(row)):
                yield from self._for_defect(defect, defects.entry(defect, None), None, None)
        yield from self._for_suspects(None, None)

    def _for_defect(
        self,
        defect: Defect,
        listed: OpenDefect,
        period: Period | None,
        segment: SegmentPlan | None,
    ) -> causes.Restrictions:
        record_id, size_doubt = self._ids["defects"][defect.record], listed.size_doubt()
        if size_doubt:
            listed = self._assessment.defects.entry(defect, period, at_worst=True)
            size_doubt += " This row takes it as that."
        self.coming += causes.coming_for(listed, record_id, self._as_of)
        return causes.for_defect(listed, record_id, segment, self._ordered_on.get(defect.record), size_doubt)

    def _for_suspects(self, period: Period | None, segment: SegmentPlan | None) -> causes.Restrictions:
        suspects = self._assessment.suspects
        for clock in suspects.clocks_on(period):
            if clock.is_open or clock.lacks_defect:
                entry, record_id = suspects.entry(clock, period), self._ids["suspects"][clock.record]
                self.coming += causes.coming_for(entry, record_id, self._as_of)
                yield from causes.for_suspect(entry, record_id, segment, is_verified=clock.lacks_defect)
