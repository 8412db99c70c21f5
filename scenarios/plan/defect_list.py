"""The open defects, with what the rules ask for each on the plan's day."""

from datetime import date

from models.days import date_of
from models.planning.open_defects import DefectLog, number_or_none
from models.records import YES
from models.track.history import History, PlacedNetwork
from scenarios.plan.segment_entry import dated
from scenarios.plan.segment_schema import OpenDefect


class OpenDefects:
    """Hands each unrepaired defect to its segment, and keeps those that lie on none."""

    def __init__(self, network: PlacedNetwork) -> None:
        self._network, self.log = network, DefectLog(network)
        self._unclaimed = self.log.unrepaired()

    def on(self, history: History) -> list[OpenDefect]:
        """The open defects of one segment, most urgent first."""
        unrepaired = [defect for defect in history.now.defects if defect.record in self._unclaimed]
        self._unclaimed.difference_update(defect.record for defect in unrepaired)
        in_track = (defect for defect in unrepaired if defect.relaid > self._network.as_of)
        return by_urgency([self.entry(defect.record, history.now.row, defect.service) for defect in in_track])

    def elsewhere(self) -> list[OpenDefect]:
        """The open defects that lie on no segment. Call it after `on` has been called for every segment."""
        found_by = self._network.records.defects.found_by
        return [self.entry(record, None, found_by[record] == "service") for record in sorted(self._unclaimed)]

    def entry(self, record: int, row: int | None, service: bool) -> OpenDefect:
        network, rows, defects = self._network, self._network.layout.rows, self._network.records.defects
        track_class, passenger = (None, False) if row is None else (rows.track_class[row], rows.passenger[row] == YES)
        state, remedy = (
            self.log.followed(record),
            self.log.remedy(record, track_class, passenger=passenger, service=service),
        )
        return OpenDefect(
            segment_id=None if row is None else rows.segment_id[row],
            line=defects.line[record] if row is None else rows.line[row],
            track=defects.track[record] if row is None else rows.track[row],
            milepost=number_or_none(defects.milepost[record]),
            defect_id=defects.defect_id[record],
            type=defects.type[record],
            found_on=date_of(int(network.defect_days[record])),
            size_pct=state.size_pct,
            length_in=state.length_in,
            options=remedy.options,
            in_effect=remedy.in_effect,
            barred_on=dated(state.barred_day),
            supervised=remedy.supervised,
            speed_limit_mph=remedy.speed_mph,
            passenger_speed_limit_mph=remedy.passenger_speed_mph,
            slow_order_mph=state.slow_order_mph,
            deadline=dated(remedy.deadline),
            deadline_for=remedy.deadline_for,
            overdue=remedy.deadline is not None and network.as_of > remedy.deadline,
            problem=remedy.problem,
            paragraph=network.policy.rules.remedial_paragraph,
        )


def by_urgency(defects: list[OpenDefect]) -> list[OpenDefect]:
    """Sort defects: rail that must be watched, then overdue, then those with no known remedy, then by deadline."""
    return sorted(
        defects,
        key=lambda defect: (
            not defect.supervised,
            not defect.overdue,
            defect.problem is None,
            defect.deadline or date.max,
            defect.speed_limit_mph or float("inf"),
            defect.found_on,
            defect.milepost or 0,
            defect.defect_id,
        ),
    )
