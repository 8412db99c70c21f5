"""A plan's used plug rails: those that wait for a test, the reasons that they give, and the times that one was late."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from models.days import date_of
from models.numerics import DAYS_PER_YEAR
from models.planning.defect_log import DefectLog
from models.planning.plugs import UsedPlug, UsedPlugs
from models.planning.remedies import slowest_order_over
from models.track.history import History
from models.track.placed_network import PlacedNetwork
from scenarios.plan import naming
from scenarios.plan.field_schema import Plug
from scenarios.plan.posts import as_ends, ends_in_row, point_fields, post_of, stretch_fields
from scenarios.plan.segment_entry import dated
from scenarios.plan.verdict_schema import VerdictReason, Violation


class PlugFindings(NamedTuple):
    waiting: list[Plug]
    violations: list[Violation]


class PlugList:
    def __init__(self, network: PlacedNetwork, log: DefectLog) -> None:
        self._network, self.used = network, UsedPlugs(network, log)

    def findings_on(self, history: History, segment_due: date | None) -> PlugFindings:
        found = PlugFindings([], [])
        for plug in self.used.on(history):
            if plug.ended is None or plug.late:
                entry = self.entry(plug, history, segment_due)
                found.waiting.extend([entry] * (plug.ended is None))
                found.violations.extend(self.violations_of(plug, entry))
        return found._replace(waiting=soonest_due(found.waiting)) if found.waiting else found

    def entry(self, plug: UsedPlug, history: History, segment_due: date | None) -> Plug:
        """A plug as the plan would list it if no run had covered it."""
        network, defect, limit, is_past = self._network, plug.defect, plug.limit, plug.is_past_its_limit
        rows, row, lawful_until = network.layout.rows, history.now.row, dated(plug.lawful_until)
        return Plug(
            segment_id=rows.segment_id[row],
            line=rows.line[row],
            track=rows.track[row],
            **point_fields(network.defect_post(defect.record)),
            rail=network.records.defects.rail[defect.record],
            defect_id=network.records.defects.defect_id[defect.record],
            defect_found_on=date_of(defect.day),
            installed_on=date_of(plug.installed),
            plug_tested_date=network.records.actions.plug_tested_date[plug.action].item(),
            plug_mgt=plug.earlier_mgt,
            mgt_here=plug.mgt_here,
            lawful_until=lawful_until,
            overdue=is_past and not plug.protected,
            protected=is_past and plug.protected,
            due_before_segment=is_past or (lawful_until or date.max) < (segment_due or date.max),
            speed_limit_mph=limit.speed_mph if is_past else None,
            passenger_speed_limit_mph=limit.passenger_speed_mph if is_past else None,
            slow_order_mph=slowest_order_over(defect.milepost, history.now, network.as_of),
            paragraph=limit.paragraph,
            required=_required(plug),
        )

    def violations_of(self, plug: UsedPlug, entry: Plug) -> Iterator[Violation]:
        """Each time that it was past its limit with no slow order."""
        for first, last in plug.late:
            lasting = plug.ended is None and last == self._network.as_of
            yield Violation(
                kind="plug_rail",
                from_date=date_of(first),
                to_date=None if lasting else date_of(last),
                **_place(entry),
                paragraph=entry.paragraph,
                message=f"{naming.sentence(plug_name(entry))} {_fault(plug)}. Its test "
                f"{naming.was_late(first, last, lasting=lasting)}, with no slow order of {plug.limit.speed_mph:g} mph "
                "on record.",
            )

    def reasons_off_the_segments(self, defects: list[int]) -> Iterator[VerdictReason]:
        """For the used plugs of these defects. A siding may have many, so only the last year's are doubted."""
        network, posted = self._network, self._network.posted.defects
        for row in self.used.of_defect.keys() & set(defects):
            day, used = self.used.replacements(row)[-1]
            if used and day > network.as_of - DAYS_PER_YEAR:
                message = (
                    f"The used plug of {date_of(day)} at {naming.place_in_row(posted, row)} lies on no segment, so its "
                    "next test is not followed. Correct its defect's place, or add a segment for that track."
                )
                about = {
                    "line": posted.line[row],
                    "track": posted.track[row],
                    **stretch_fields(ends_in_row(posted, row)),
                }
                about |= {"defect_id": posted.defect_id[row] or None, "record_date": date_of(network.defect_days[row])}
                yield VerdictReason.of("plug_on_no_segment", message, table="defects", **about)


def soonest_due(plugs: list[Plug]) -> list[Plug]:
    return sorted(
        plugs, key=lambda each: (not each.overdue, not each.protected, each.lawful_until or date.max, plug_name(each))
    )


def plug_name(plug: Plug) -> str:
    """Such as "the used plug of 2026-09-20 (right rail, for defect D1) at K1, MP 112.2"."""
    facts = ", ".join(
        filter(None, [plug.rail and f"{plug.rail} rail", plug.defect_id and f"for defect {plug.defect_id}"])
    )
    where = naming.place(plug.segment_id, plug.line, plug.track, as_ends(post_of(plug)))
    return f"the used plug of {plug.installed_on}{f' ({facts})' * bool(facts)} at {where}"


def plug_reasons(plug: Plug, soon: date) -> Iterator[VerdictReason]:
    """What is wrong about one plug. A date up to the day `soon` is near."""
    if plug.overdue:
        code, state = "plug_overdue", "is overdue for a test"
    elif plug.protected:
        code, state = "plug_restricted", "restricts speed"
    elif plug.lawful_until and plug.lawful_until <= soon:
        code, state = "plug_due_soon", "is due for a test"
    else:
        return
    message = f"{naming.sentence(plug_name(plug))} {state}. {plug.required}"
    yield VerdictReason.of(code, message, table="actions", record_date=plug.defect_found_on, **_place(plug))


def _place(plug: Plug) -> dict[str, Any]:
    where = plug.model_dump(include={"segment_id", "line", "track"}) | stretch_fields(as_ends(post_of(plug)))
    return where | {"defect_id": plug.defect_id or None}


def _fault(plug: UsedPlug) -> str:
    if not plug.was_tested:
        return "has no earlier test on record"
    return f"passed {plug.limit.max_mgt:g} MGT since its last test"


def _required(plug: UsedPlug) -> str:
    limit = plug.limit
    source = limit.paragraph if limit.is_binding else f"the safe reading of {limit.paragraph}"
    if not plug.is_past_its_limit:
        by = f"by {date_of(plug.lawful_until)}, " if plug.lawful_until is not None else ""
        return f"Test the plug {by}before it passes {limit.max_mgt:g} MGT since its last test ({source})."
    cause = f"The plug {_fault(plug)}"
    if plug.was_tested and plug.earlier_mgt is None:
        cause = "The tonnage that the plug had carried since its last test is not recorded, so it may be over the limit"
    speeds = naming.speed_limits(limit.speed_mph, limit.passenger_speed_mph)
    if plug.protected:
        return f"{cause} ({source}). Keep its slow order in force until it is tested or replaced."
    return f"{cause} ({source}). {speeds} Keep that until it is tested or replaced."
