"""A plan's suspects: those that are open, the reasons that they give, and the verifications that were late."""

import math
from collections.abc import Iterator
from datetime import UTC, datetime, timezone, tzinfo
from typing import Any, NamedTuple

import numpy as np

from models.planning.defect_log import DefectLog, number_or_none
from models.planning.remedies import Remedy, SpeedDrop, slowest_order_over, speed_drops
from models.planning.verification import SuspectClock, SuspectClocks
from models.records import YES
from models.records.moments import HOUR_SECONDS
from models.track.history import Period
from models.track.placed_network import PlacedNetwork
from scenarios.plan import naming
from scenarios.plan.field_schema import OpenSuspect
from scenarios.plan.posts import as_ends, point_fields, post_of, stretch_fields
from scenarios.plan.segment_schema import slow_order_covers
from scenarios.plan.verdict_schema import VerdictReason, Violation

_NEVER = datetime.max.replace(tzinfo=UTC)


class SuspectFindings(NamedTuple):
    open: list[OpenSuspect]
    reasons: list[VerdictReason]
    violations: list[Violation]


class SuspectList:
    """`now` is the real time, as a timestamp."""

    def __init__(self, network: PlacedNetwork, log: DefectLog, now: float) -> None:
        self._unrepaired = log.unrepaired() if network.suspect_links.contradicted else set()
        self._network, self._table, self._clocks = network, network.suspects, SuspectClocks(network, now)

    def clocks_on(self, period: Period | None) -> list[SuspectClock]:
        """Every suspect on a segment in force, or with None every suspect that is on none."""
        placed = self._network.placed["suspects"]
        if not len(self._table):
            return []
        if period:
            return self._clocks.of(placed.record[placed.on(period.row)].tolist(), period)
        in_force = np.repeat(self._network.layout.current, np.diff(placed.starts))
        return self._clocks.of(np.setdiff1d(np.arange(len(self._table)), placed.record[in_force]).tolist(), None)

    def findings_on(self, period: Period | None) -> SuspectFindings:
        found = SuspectFindings([], [], [])
        for clock in self.clocks_on(period):
            doubt = self.doubt_about(clock)
            if not (clock.is_open or clock.broken_limit or clock.lacks_defect or doubt):
                continue
            entry = self.entry(clock, period)
            name = naming.sentence(suspect_name(entry))
            if clock.is_open:
                found.open.append(entry)
                found.reasons.append(suspect_reason(entry))
            if clock.lacks_defect:
                remedy = self._clocks.protection(clock, period)
                code = "suspect_urgent" if remedy and remedy.urgent else "suspect_without_defect"
                found.reasons.append(_reason(code, entry, f"{name} was verified as a defect. {entry.required}"))
            if doubt:
                found.reasons.append(_reason("suspect_in_doubt", entry, f"{name} is in doubt. {doubt}"))
            found.violations.extend(self.violations_of(clock, entry))
        return found._replace(open=by_deadline(found.open)) if found.open else found

    def doubt_about(self, clock: SuspectClock) -> str:
        """What its record contradicts, and what to do about that. It is "" if it contradicts nothing."""
        if clock.outcome != "relaid" and clock.ended and clock.ended.latest < clock.indicated.earliest:
            return "It is recorded as verified before it was indicated. Correct one of its times."
        if (
            clock.outcome == "no_defect"
            and (defect := self._network.suspect_links.contradicted.get(clock.record)) in self._unrepaired
        ):
            number = self._network.records.defects.defect_id[defect]
            return f"It is recorded as no defect, but defect {number} is open there. Void that, or correct the suspect."
        return ""

    def entry(self, clock: SuspectClock, period: Period | None) -> OpenSuspect:
        """A suspect as the plan would list it if it were open."""
        network, table, row, limit = self._network, self._table, clock.record, clock.limit
        rows, zone, remedy = network.layout.rows, network.policy.zone, self._clocks.protection(clock, period)
        verify_by = None if clock.verify_by is None else at_offset(clock.verify_by, zone)
        milepost = float(table.milepost[row])
        drops = self._speed_drops(clock, period) if remedy else []
        size_pct = number_or_none(table.size_pct[row])
        slow_order_mph = slowest_order_over(milepost, period, network.as_of)
        sentences = [
            *self._deadline_in_words(clock),
            naming.suspected_size_doubt(size_pct),
            *self._protection_in_words(clock, remedy, slow_order_mph),
        ]
        return OpenSuspect(
            suspect_id=table.suspect_id[row],
            segment_id=rows.segment_id[period.row] if period else None,
            line=rows.line[period.row] if period else table.line[row] or table.segment_id[row],
            track=rows.track[period.row] if period else table.track[row],
            **point_fields(network.suspect_post(row)),
            rail=table.rail[row],
            indicated_at=at_offset(clock.indicated.earliest, zone),
            method=clock.method or None,
            type=table.type[row],
            size_pct=size_pct,
            length_in=number_or_none(table.length_in[row]),
            broken=bool(table.broken[row] == YES),
            hours_allowed=limit and limit.hours,
            verify_by=verify_by,
            overdue=clock.overdue,
            paragraph=limit.paragraph if limit else "",
            in_effect=remedy.in_effect if remedy else (),
            supervised=bool(remedy and (remedy.supervised or self._lacks_inspection(clock, remedy))),
            speed_limit_mph=remedy and remedy.speed_mph,
            passenger_speed_limit_mph=remedy and remedy.passenger_speed_mph,
            slow_order_mph=slow_order_mph,
            required=" ".join(filter(None, [*sentences, naming.falling_limit(drops)])),
            **naming.lower_speed_fields(drops),
        )

    def _speed_drops(self, clock: SuspectClock, period: Period | None) -> list[SpeedDrop]:
        drops = speed_drops(lambda day: self._clocks.protection(clock, period, day) or Remedy(), self._network.as_of)
        return [each._replace(unless="verified") if clock.is_open else each for each in drops]

    def violations_of(self, clock: SuspectClock, entry: OpenSuspect) -> Iterator[Violation]:
        """Its late verification, if it had one."""
        if clock.broken_limit is None or clock.late_from is None:
            return
        zone, ended = self._network.policy.zone, clock.ended
        outcome = "It has not been verified."
        if ended:
            done = "Its rail was taken out" if clock.outcome == "relaid" else "It was verified"
            is_exact = ended.latest - ended.earliest <= HOUR_SECONDS and clock.indicated[0] == clock.indicated[1]
            late = naming.duration(ended.earliest - clock.late_from)
            when = naming.moment(ended.earliest, zone) if is_exact else f"{at_offset(ended.earliest, zone):%Y-%m-%d}"
            outcome = f"{done} on {when}, {'' if is_exact else 'at least '}{late} late."
        yield Violation(
            kind="late_verification",
            from_date=at_offset(clock.late_from, zone).date(),
            to_date=ended and at_offset(ended.earliest, zone).date(),
            **_place(entry),
            defect_id=self._table.defect_id[clock.record] or None,
            paragraph=clock.broken_limit.paragraph,
            message=f"{naming.sentence(suspect_name(entry))} had to be verified "
            f"{within(clock.broken_limit.hours)}. {outcome}",
        )

    def _deadline_in_words(self, clock: SuspectClock) -> Iterator[str]:
        limit, table, row = clock.limit, self._table, clock.record
        if clock.lacks_defect:
            yield "No defect's record matches it, so record the defect, or say which one it is."
            return
        if limit is None or clock.verify_by is None:
            yield "The rules set no time for verifying it. Verify it, and record what is found."
            return
        by = naming.moment(clock.verify_by, self._network.policy.zone)
        if not limit.hours:
            yield f"Verify it at once ({limit.paragraph})."
        elif clock.overdue:
            yield f"It had to be verified by {by}, {within(limit.hours)} ({limit.paragraph}). Verify it now."
        else:
            yield f"Verify it by {by}, {within(limit.hours)} ({limit.paragraph})."
        unknown = {
            "the time of day": clock.indicated.latest - clock.indicated.earliest > HOUR_SECONDS,
            "the method of testing": not clock.method,
            "the suspected type": not table.type[row],
            "the suspected size": math.isnan(table.size_pct[row]) and math.isnan(table.length_in[row]),
        }
        if lacking := [what for what, is_unknown in unknown.items() if is_unknown]:
            yield f"This is the strictest reading, because its record lacks {naming.listed(lacking)}."

    def _lacks_inspection(self, clock: SuspectClock, remedy: Remedy) -> bool:
        """Whether trains may pass it unwatched only after an inspection, and the records show none that still holds."""
        has_lapsed = remedy.deadline is not None and self._network.as_of > remedy.deadline
        return remedy.urgent and not remedy.supervised and (clock.is_open or has_lapsed)

    def _protection_in_words(
        self, clock: SuspectClock, remedy: Remedy | None, order_mph: float | None
    ) -> Iterator[str]:
        if remedy is None or not remedy.in_effect:
            return
        paragraph = clock.limit.protection_paragraph if clock.limit and clock.overdue else ""
        source = f" ({paragraph})" if paragraph else ", to be safe"
        yield f"Until then, protect it under {naming.notes_named(list(remedy.in_effect))}{source}."
        if remedy.urgent:  # the other notes' speeds and days for bars would only confuse today's limit
            yield from map(self._network.policy.rules.note_in_words, remedy.in_effect)
        if self._lacks_inspection(clock, remedy):
            yield "The records show no such inspection, so watch every movement."
        if remedy.restricts_speed and remedy.speed_mph is not None:
            yield naming.speed_limits(remedy.speed_mph, remedy.passenger_speed_mph)
            if order_mph is not None and not slow_order_covers(order_mph, remedy.speed_mph):
                yield naming.too_fast(order_mph)


def at_offset(timestamp: float, zone: tzinfo) -> datetime:
    """The local time, with a fixed offset. Times of one zone would compare by the clock, which goes back in autumn."""
    local = datetime.fromtimestamp(timestamp, zone)
    return local.astimezone(timezone(local.utcoffset() or UTC.utcoffset(None)))


def by_deadline(suspects: list[OpenSuspect]) -> list[OpenSuspect]:
    return sorted(suspects, key=lambda each: (not each.overdue, each.verify_by or _NEVER, suspect_name(each)))


def suspect_name(suspect: OpenSuspect) -> str:
    """Such as "suspect S1 (detail fracture, 45%HA, indicated 2026-09-15) at K1, MP 112.2"."""
    return naming.flaw_name(f"suspect {suspect.suspect_id}", suspect, f"indicated {suspect.indicated_at.date()}")


def suspect_reason(suspect: OpenSuspect) -> VerdictReason:
    """What is wrong about an open suspect."""
    code, state = "suspect_open", "has not been verified"
    if suspect.overdue:
        code, state = "suspect_overdue", "is overdue for verification"
    elif suspect.broken:
        code, state = "suspect_urgent", "may be a broken rail"
    off_the_segments = " It lies on no segment." * (suspect.segment_id is None)
    return _reason(
        code, suspect, f"{naming.sentence(suspect_name(suspect))} {state}.{off_the_segments} {suspect.required}"
    )


def _reason(code: str, suspect: OpenSuspect, message: str) -> VerdictReason:
    return VerdictReason.of(code, message, table="suspects", record_date=suspect.indicated_at.date(), **_place(suspect))


def _place(suspect: OpenSuspect) -> dict[str, Any]:
    where = suspect.model_dump(include={"segment_id", "line", "track"}) | stretch_fields(as_ends(post_of(suspect)))
    return where | {"suspect_id": suspect.suspect_id or None}


def within(hours: float) -> str:
    return f"within {hours:g} hours of its indication" if hours else "at once"
