"""The time line of one defect or suspect, from the same assessment as the plan, so that the two cannot disagree."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import Any, get_args

import numpy as np

from models.days import date_of
from models.planning.remedy_steps import RemedySteps
from models.planning.verification import SuspectClock
from models.records import folded
from models.records.moments import HOUR_SECONDS, MomentRange
from models.track.history import Defect, History, Period
from models.track.placed_network import PlacedNetwork
from scenarios.plan import naming, violations
from scenarios.plan.assessment import Assessment
from scenarios.plan.field_schema import OpenSuspect, Plug
from scenarios.plan.posts import point_fields, post_of
from scenarios.plan.remedy_timeline import remedy_steps
from scenarios.plan.segment_entry import dated
from scenarios.plan.segment_schema import OpenDefect
from scenarios.plan.suspect_list import at_offset, suspect_name, within
from scenarios.plan.timeline_schema import LifeStep, LikelyDefect, StepKind, StepState, Timeline
from scenarios.plan.verdict_schema import Violation

RecordId = Callable[[str, int], int]  # from a table and one of its rows in the network's records

_TO_DO: tuple[StepState, ...] = ("overdue", "due", "open")
_KINDS: tuple[StepKind, ...] = get_args(StepKind)
_SAME_DAY = (
    "A run of the day when it went in does not count. If the plug itself was tested that day, correct its replacement: "
    "give that day as its last test, and 0 MGT."
)
_FOUND = {"defect": "a defect", "no_defect": "no defect"}


class Timelines:
    def __init__(self, network: PlacedNetwork, assessment: Assessment, id_of: RecordId) -> None:
        self._network, self._assessment, self._id_of = network, assessment, id_of

    def of_suspect(self, row: int) -> Timeline:
        """That of the defect that it became, if there is one."""
        links = self._network.suspect_links
        row = links.settled_by.get(row, row)
        return self.of_defect(links.defect_of[row]) if row in links.defect_of else self._timeline([row], None)

    def of_defect(self, row: int) -> Timeline:
        links = self._network.suspect_links
        return self._timeline(
            [each for each, its in links.defect_of.items() if its == row and each not in links.repeats], row
        )

    def _timeline(self, suspects: list[int], defect_row: int | None) -> Timeline:
        assessment, steps, late = self._assessment, list[LifeStep](), list[Violation]()
        suspects += [each for each, settling in self._network.suspect_links.settled_by.items() if settling in suspects]
        open_suspect = open_defect = plug = None
        doubts, verified_on = list[str](), set[date]()
        for row in suspects:
            period = history.now if (history := self._history_of("suspects", row)) else None
            clock = next(each for each in assessment.suspects.clocks_on(period) if each.record == row)
            suspect = assessment.suspects.entry(clock, period)
            steps += self._suspect_steps(clock, suspect)
            doubts += filter(None, [assessment.suspects.doubt_about(clock)])
            if clock.ended and self._network.suspects.verified_at[row]:
                verified_on.add(at_offset(clock.ended.earliest, self._network.policy.zone).date())
            late += assessment.suspects.violations_of(clock, suspect)
            open_suspect = suspect if clock.is_open else open_suspect
        if defect_row is None:
            subject: Any = suspect
            title = suspect_name(suspect)
        else:
            history, defect = self._defect(defect_row)
            subject = assessment.defects.entry(defect, history.now if history else None)
            remedies = RemedySteps(assessment.defects.remedies, assessment.log, defect, history, self._network.as_of)
            steps += remedy_steps(self._network, assessment.log, remedies, defect, subject, self._id_of)
            periods: list[Period | None] = [*history.periods] if history else [None]
            late += violations.late_remedies(assessment.defects, defect, periods)
            open_defect, title = subject if remedies.closed is None else None, naming.defect_name(subject)
            plug = self._follow_plugs(history, defect, steps, late) if history else None
            doubts += self._doubts_about(defect_row, open_defect, verified_on) if open_defect else []
        steps.sort(key=_in_order)
        is_unsettled = defect_row is None and any(each.state in _TO_DO for each in steps)
        return Timeline(
            title=naming.sentence(title),
            as_of=date_of(self._network.as_of),
            **subject.model_dump(include={"segment_id", "line", "track"}),
            **point_fields(post_of(subject)),
            suspect_records=sorted(self._id_of("suspects", row) for row in suspects),
            defect_record=None if defect_row is None else self._id_of("defects", defect_row),
            likely_defects=list(self._likely_defects(suspects[0])) if is_unsettled else [],
            doubts=doubts,
            steps=steps,
            next_step=next((each.step for each in steps if each.state in _TO_DO), None),
            open_suspect=open_suspect,
            open_defect=open_defect,
            plug=plug,
            violations=violations.in_order(late),
        )

    def _likely_defects(self, suspect: int) -> Iterator[LikelyDefect]:
        network, closed_days = self._network, self._assessment.log.closed_days
        for row in network.suspect_links.likely_defects(suspect):
            history, defect = self._defect(row)
            if min(closed_days[row], defect.relaid) >= network.days["suspects"][suspect]:
                entry = self._assessment.defects.entry(defect, history.now if history else None)
                yield LikelyDefect(
                    record=self._id_of("defects", row), defect_id=entry.defect_id, title=naming.defect_name(entry)
                )

    def _doubts_about(self, row: int, defect: OpenDefect, verified_on: set[date]) -> Iterator[str]:
        if defect.problem:
            yield f"{defect.problem} Correct its record, or have a designated person judge it."
        if defect.size_in_doubt_pct == self._network.records.defects.size_pct[row]:
            yield "If its size is wrong, correct its record."
        if verified_on and defect.found_on not in verified_on:
            yield (
                f"Its deadlines count from the date of its record, {defect.found_on}, but it was verified on "
                f"{max(verified_on)}. If that is when it was found, correct its record."
            )
        table = self._network.records.defects
        twins = (folded(table.defect_id) == defect.defect_id.casefold()) & (table.milepost == table.milepost[row])
        for other in np.flatnonzero(twins).tolist() if defect.defect_id else ():
            if other != row:
                yield f"A record of {table.date[other]} has the same number and milepost. If they are one, void one."

    def _history_of(self, table: str, record: int) -> History | None:
        row = self._network.row_holding(table, record)
        return None if row is None else self._network.history_of(int(self._network.layout.segment[row]))

    def _defect(self, row: int) -> tuple[History | None, Defect]:
        if history := self._history_of("defects", row):
            return history, next(each for each in history.now.defects if each.record == row)
        return None, self._assessment.defects.off_the_segments(row)

    def _suspect_steps(self, clock: SuspectClock, suspect: OpenSuspect) -> Iterator[LifeStep]:
        table, row, zone = self._network.suspects, clock.record, self._network.policy.zone
        record: dict[str, Any] = {"table": "suspects", "record": self._id_of("suspects", row)}
        test = f" by a {clock.method.replace('_', ' ')} test" * bool(clock.method)
        facts = ", ".join(naming.flaw_facts(suspect)) or "type and size not recorded"
        name = f"Suspect {suspect.suspect_id}".rstrip()
        yield LifeStep(
            step="indication",
            state="done",
            recorded=f"{name} indicated{test} on {self._when(clock.indicated)}: {facts}.",
            recorded_on=suspect.indicated_at.date(),
            **record,
        )
        due: dict[str, Any] = {"due_at": suspect.verify_by, "due_date": suspect.verify_by and suspect.verify_by.date()}
        if clock.is_open:
            state: StepState = "overdue" if clock.overdue else "due" if clock.limit else "open"
            yield LifeStep(step="verification", state=state, required=suspect.required, **due)
            return
        by = f" by {table.verified_by[row]}" * bool(table.verified_by[row])
        when = f"on {self._when(clock.ended)}" if clock.ended else "at a time that is not recorded"
        recorded = f"Its rail was taken out {when}."
        if clock.outcome in _FOUND:
            recorded = f"Verified{by} {when}: {_FOUND[clock.outcome]}."
        if clock.limit and clock.limit.hours and clock.verify_by and clock.indicated[0] == clock.indicated[1]:
            due["required"] = f"Verify it by {naming.moment(clock.verify_by, zone)} ({clock.limit.paragraph})."
        elif clock.limit:
            due["required"] = f"Verify it {within(clock.limit.hours)} ({clock.limit.paragraph})."
        yield LifeStep(
            step="verification",
            state="late" if clock.broken_limit else "done",
            recorded=recorded,
            recorded_on=at_offset((clock.ended or clock.indicated).earliest, zone).date(),
            **due | record,
        )
        if clock.lacks_defect:
            yield LifeStep(step="found", state="due", required=suspect.required)

    def _follow_plugs(
        self, history: History, defect: Defect, steps: list[LifeStep], late: list[Violation]
    ) -> Plug | None:
        """Add the steps and the violations of a defect's used plugs, and return the one that still waits."""
        plugs, waiting = self._assessment.plugs, None
        for used in (each for each in plugs.used.on(history) if each.defect.record == defect.record):
            plug = plugs.entry(used, history, self._assessment.segment(history).entry.due_date)
            late += plugs.violations_of(used, plug)
            if used.ended is None:
                waiting, state = plug, "overdue" if plug.overdue else "due" if plug.lawful_until else "open"
                same_day = any(day.day == used.installed and day.covered for day in history.now.run_days)
                done = {"recorded": "A slow order protects it." if plug.protected else _SAME_DAY * same_day}
            else:
                state = "late" if used.late else "done"
                what = "Tested by a valid run" if used.ended == used.tested else "Taken out"
                done = {"recorded": f"{what} on {date_of(used.ended)}.", "recorded_on": str(dated(used.ended))}
            steps.append(
                LifeStep.model_validate(
                    {"step": "plug_test", "state": state, "required": plug.required, "due_date": plug.lawful_until}
                    | done
                )
            )
        return waiting

    def _when(self, moment: MomentRange) -> str:
        zone = self._network.policy.zone
        if moment.latest - moment.earliest > HOUR_SECONDS:
            return str(at_offset(moment.earliest, zone).date())
        return naming.moment(moment.earliest, zone)


def _in_order(step: LifeStep) -> tuple[object, ...]:
    if step.state in _TO_DO:  # trains must be slowed before anything else
        return 1, step.step != "slow_order", _TO_DO.index(step.state), step.due_date or date.max
    day, rank = step.recorded_on or step.due_date or date.max, _KINDS.index(step.step)
    if step.step == "slow_order" and step.due_date and day < step.due_date:  # an earlier order met a later limit
        day, rank = step.due_date, _KINDS.index("reinspection")
    # A defect may have the date of its indication, but it is never found before it is verified.
    return 0, min(rank, _KINDS.index("slow_order")), day, rank
