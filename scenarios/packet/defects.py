"""A packet's defects, each with its whole story (49 CFR 213.241(c)(3) to (5)), and the actions that match none."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from models.days import LAST_DAY, date_of, day_of, days_of
from models.planning.defect_log import number_or_none
from models.planning.plugs import UsedPlug
from models.planning.remedy_steps import RemedySteps
from models.records import UNKNOWN, YES
from models.records.tables.actions import CLOSING_ACTIONS
from models.track.history import Defect, History, Period
from scenarios.packet import steps as story
from scenarios.packet.schema import DefectStep, PacketDefect, UnmatchedAction
from scenarios.packet.sources import PacketSources
from scenarios.packet.suspects import SuspectStory
from scenarios.plan.action_words import action_in_words
from scenarios.plan.posts import ends_in_row, point_fields
from scenarios.plan.verdict_schema import Violation
from scenarios.plan.violations import late_remedies


@dataclass
class _Held:
    """A defect, with what the segments that held it know of it."""

    defect: Defect
    periods: list[list[Period]] = field(default_factory=list)  # of each such segment. The latest segment is last
    history: History | None = None  # of the latest
    plugs: list[UsedPlug] = field(default_factory=list)


class DefectStories:
    def __init__(self, sources: PacketSources) -> None:
        self._sources, self._network, self._log = sources, sources.network, sources.assessment.log
        self._actions: dict[int, list[int]] = {}
        for action, row in self._log.defect_of.items():
            self._actions.setdefault(row, []).append(action)
        placed = self._network.placed["defects"]
        in_force = np.repeat(self._network.layout.current, np.diff(placed.starts))
        self._in_force, self._never_placed = set(placed.record[in_force].tolist()), set(placed.on_no_segment.tolist())
        held, first_day = self._gather(), sources.scope.first_day
        self._held = {row: each for row, each in held.items() if self._last_day(each) >= first_day}
        self.rows = set(self._held)
        self.earlier_of_unknown_state = sum(
            self._closed(each.defect) == LAST_DAY for row, each in held.items() if row not in self.rows
        )
        self.violations = {row: list(self._violations(each)) for row, each in self._held.items()}

    def entries(self, suspects: list[SuspectStory]) -> list[PacketDefect]:
        became: dict[int | None, list[SuspectStory]] = {}
        for suspect in suspects:
            became.setdefault(suspect.defect, []).append(suspect)
        entries = (self._entry(each, became.get(row, [])) for row, each in self._held.items())
        return sorted(entries, key=lambda each: (each.found_on, each.line, each.milepost or 0, each.record_id))

    def _gather(self) -> dict[int, _Held]:
        sources, off_the_segments = self._sources, self._sources.assessment.defects.off_the_segments
        held = {row: _Held(off_the_segments(row)) for row in sources.rows["defects"]}
        for history in sorted(sources.histories, key=lambda each: each.now.last_day):
            periods: dict[int, list[Period]] = {}
            for period in history.periods:
                for defect in period.defects.among(held.keys()):
                    held[defect.record].defect = defect
                    periods.setdefault(defect.record, []).append(period)
            plugs: dict[int, list[UsedPlug]] = {}
            for plug in sources.assessment.plugs.used.on(history):
                plugs.setdefault(plug.defect.record, []).append(plug)
            for row, own in periods.items():
                held[row].periods.append(own)
                held[row].history, held[row].plugs = history, plugs.get(row, [])
        return held

    def _closed(self, defect: Defect) -> int:
        closed = min(int(self._log.closed_days[defect.record]), defect.relaid)
        return closed if closed <= self._network.as_of else LAST_DAY

    def _last_day(self, held: _Held) -> int:
        """The last day of its story. If the records cannot show a repair, that is taken as the day it was found."""
        closed = self._closed(held.defect)
        if closed == LAST_DAY and not self._log.repairs_recorded:
            return held.defect.day
        acted = days_of(self._network.records.actions.date[self._actions.get(held.defect.record, [])]).tolist()
        return max([closed, *acted, *(plug.ended or LAST_DAY for plug in held.plugs)])

    def _violations(self, held: _Held) -> Iterator[Violation]:
        assessment, defect = self._sources.assessment, held.defect
        if self._log.repairs_recorded and defect.record in self._log.outlasted_their_day:
            for periods in held.periods:
                yield from late_remedies(assessment.defects, defect, periods)
            is_adrift = defect.record in self._never_placed or assessment.defects.is_open(defect)
            if is_adrift and defect.record not in self._in_force:
                yield from late_remedies(assessment.defects, defect, [None])
        if history := held.history:
            for plug in held.plugs:
                yield from assessment.plugs.violations_of(plug, assessment.plugs.entry(plug, history, None))

    def _entry(self, held: _Held, suspects: list[SuspectStory]) -> PacketDefect:
        network, table, defect = self._network, self._network.records.defects, held.defect
        row, closed, found_on = defect.record, self._closed(defect), date_of(defect.day)
        steps = [step for each in suspects for step in story.suspect_steps(each.entry, each.violations, found_on)]
        began = min([found_on, *(step.date for step in steps)])
        steps += self._steps(held, day_of(began))
        if self._log.repairs_recorded:
            remedies = self._sources.assessment.defects.remedies
            for needed in RemedySteps(remedies, self._log, defect, held.history, network.as_of).speeds():
                story.note_speed(steps, needed)
        for violation in self.violations[row]:
            story.mark_late(steps, violation)
        steps = story.in_order(steps)
        first = next((step for step in steps if step.kind in story.REMEDIES and step.date >= began), None)
        return PacketDefect(
            **self._sources.entered("defects", row),
            **point_fields(network.defect_post(row)),
            **{name: getattr(table, name)[row] for name in ("defect_id", "rail", "type", "type_code", "size_word")},
            **{name: number_or_none(getattr(table, name)[row]) for name in ("size_pct", "length_in", "depth_in")},
            found_on=found_on,
            found_by="service" if defect.service else "test",
            broken=None if network.broken[row] == UNKNOWN else bool(network.broken[row] == YES),
            first_remedy=first and first.kind,
            first_remedy_date=first and first.date,
            status="closed" if closed < LAST_DAY else "open" if self._log.repairs_recorded else "unknown",
            closed_on=date_of(closed) if closed < LAST_DAY else None,
            late=any(step.late for step in steps),
            steps=steps,
        )

    def _steps(self, held: _Held, began: int) -> Iterator[DefectStep]:
        network, defect, actions = self._network, held.defect, self._network.records.actions
        row, closed, how = defect.record, self._closed(defect), "in service" if defect.service else "by a test"
        time = network.records.defects.time[row]
        yield DefectStep(kind="found", date=date_of(defect.day), time=time, description=f"Found {how}")
        own = self._actions.get(row, [])
        limits = {
            plug.action: f"; lawful until {date_of(plug.lawful_until)}" for plug in held.plugs if plug.lawful_until
        }
        for action in own:
            yield DefectStep(
                kind=actions.action[action],
                date=actions.date[action].item(),
                time=actions.time[action],
                description=action_in_words(actions, action) + limits.get(action, ""),
                entered_by=self._sources.show("actions", action).author,
                action_record_id=self._sources.ids["actions"][action],
            )
        closings = {day_of(actions.date[each].item()) for each in own if actions.action[each] in CLOSING_ACTIONS}
        if closed < LAST_DAY and closed not in closings:
            if closed == self._log.closed_days[row]:
                yield DefectStep(kind="repaired", date=date_of(closed), description="Repaired or removed")
            else:
                yield DefectStep(kind="relaid", date=date_of(closed), description="Taken out when rail was laid")
        if held.history:
            days = began, self._last_day(held)
            yield from story.slow_order_steps(defect, held.periods[-1][-1], days, network.as_of)
            for plug in held.plugs:
                yield from story.plug_steps(plug, held.history.now)


class DefectNames:
    """Tells whether an action that gives no place is about a defect on other track."""

    def __init__(self, sources: PacketSources) -> None:
        numbers, ids, here = sources.network.records.defects.defect_id.tolist(), sources.ids["defects"], set[Any]()
        self._elsewhere = set[Any]()
        for row, number in enumerate(numbers):
            (here if row in sources.rows["defects"] else self._elsewhere).update((ids[row], number.casefold()))
        self._elsewhere -= here | {""}

    def is_elsewhere(self, defect_record: int, defect_id: str) -> bool:
        return (defect_record or defect_id.casefold()) in self._elsewhere


def unmatched_actions(sources: PacketSources, names: DefectNames) -> list[UnmatchedAction]:
    log, actions, found = sources.assessment.log, sources.network.posted.actions, []
    for row in sources.rows["actions"].keys() - log.defect_of.keys():
        day, ends = actions.date[row].item(), ends_in_row(actions, row)
        is_placed = actions.line[row] or actions.segment_id[row]
        is_elsewhere = not is_placed and names.is_elsewhere(int(actions.defect_record[row]), actions.defect_id[row])
        if day < sources.query.from_date or is_elsewhere:
            continue
        cause = "It repeats what another record says was done."
        if (meant := log.unmatched_actions.get(row)) is not None:
            cause = f"It could mean any of {meant} defects." if meant else "It matches no open defect."
        found.append(
            UnmatchedAction(
                **sources.entered("actions", row),
                **point_fields(ends and ends[0]),
                defect_id=actions.defect_id[row],
                date=day,
                description=action_in_words(actions, row),
                cause=cause + " It gives no place, so it may be about other track." * (not is_placed),
            )
        )
    return sorted(found, key=lambda each: (each.date, each.record_id))
