"""The open defects, with what the rules ask for each on the plan's day."""

from datetime import date
from functools import cached_property

import numpy as np

from models.days import LAST_DAY, date_of
from models.planning.defect_log import DefectLog, number_or_none
from models.planning.remedies import Remedies, Remedy, SpeedDrop, slowest_order_over
from models.records import UNKNOWN, YES
from models.rules.rule_set import RuleSet
from models.track.history import Defect, History, Period
from models.track.placed_network import PlacedNetwork
from scenarios.plan.naming import TOO_SMALL, falling_limit, lower_speed_fields, notes_named, speed_limits, too_fast
from scenarios.plan.posts import plainest, point_fields, post_of
from scenarios.plan.segment_entry import dated
from scenarios.plan.segment_schema import OpenDefect


class OpenDefects:
    """Lists a network's defects that are still in the track."""

    def __init__(self, network: PlacedNetwork, log: DefectLog) -> None:
        self._network, self._log, self.remedies = network, log, Remedies(network, log)
        self._unrepaired = log.unrepaired()

    def on(self, history: History) -> list[tuple[Defect, OpenDefect]]:
        """The open defects of a segment that is in force."""
        unrepaired = history.now.defects.among(self._unrepaired)
        return [(each, self.entry(each, history.now)) for each in unrepaired if self.is_open(each)]

    def is_open(self, defect: Defect) -> bool:
        return defect.record in self._unrepaired and defect.relaid > self._network.as_of

    def off_the_segments(self, record: int) -> Defect:
        """A defect that lies on no segment. With no runs to go by, it is a service defect unless it says otherwise."""
        network, table = self._network, self._network.records.defects
        service = table.found_by[record] != "test"
        return Defect(int(network.defect_days[record]), record, float(table.milepost[record]), service, False, LAST_DAY)

    def entry(self, defect: Defect, period: Period | None, *, at_worst: bool = False) -> OpenDefect:
        """A defect with its remedy on the plan's day. `period` is None if it lies on no segment in force.

        `at_worst` takes a size that may have been meant as a fraction for one.
        """
        network, rows, table, row = (
            self._network,
            self._network.layout.rows,
            self._network.records.defects,
            defect.record,
        )
        as_of, rules, state = network.as_of, network.policy.rules, self._log.progress(row)[-1]
        if at_worst and (in_doubt := self._log.size_in_doubt_pct(row)):
            state = state._replace(size_pct=round(100 * in_doubt, 9))
        remedy, broken = self.remedies.on_day(defect, state, period, as_of), network.broken[row]
        speeds = slowest_order_over(defect.milepost, period, as_of), state.slow_order_mph
        word = table.size_word[row] if self.remedies.is_sized_in_words(defect, state) else ""
        overdue = remedy.deadline is not None and as_of > remedy.deadline and not remedy.advice_only
        is_in_track = min(self._log.closed_days[row], defect.relaid) > as_of
        drops = self.remedies.drops_after(defect, state, period, as_of) if is_in_track else []
        entry = OpenDefect(
            segment_id=rows.segment_id[period.row] if period else None,
            line=rows.line[period.row] if period else table.line[row] or table.segment_id[row],
            track=rows.track[period.row] if period else table.track[row],
            **point_fields(network.defect_post(row)),
            defect_id=table.defect_id[row],
            type=table.type[row],
            found_on=date_of(defect.day),
            size_pct=state.size_pct,
            length_in=state.length_in,
            options=remedy.options,
            in_effect=remedy.in_effect,
            barred_on=dated(state.barred_day),
            supervised=remedy.supervised,
            speed_limit_mph=remedy.speed_mph,
            passenger_speed_limit_mph=remedy.passenger_speed_mph,
            slow_order_mph=min((each for each in speeds if each is not None), default=None),
            deadline=dated(remedy.deadline),
            deadline_for=remedy.deadline_for,
            overdue=overdue,
            problem=remedy.problem,
            paragraph=rules.remedial_paragraph,
            rail=table.rail[row],
            found_by="service" if defect.service else "test",
            broken=None if broken == UNKNOWN else bool(broken == YES),
            depth_in=number_or_none(table.depth_in[row]),
            breakout=bool(table.breakout[row] == YES),
            required=_required(rules, remedy, drops, word, barred=state.barred_day is not None, overdue=overdue),
            urgent=remedy.urgent,
            restricts_speed=remedy.restricts_speed,
            advice_only=remedy.advice_only,
            strictest_class=remedy.strictest_class,
            type_code=table.type_code[row],
            size_word=word,
            rank_among_alike=self._ranks.get(row, 1),
            size_in_doubt_pct=self._log.size_in_doubt_pct(row) if is_in_track and not remedy.supervised else None,
            **lower_speed_fields(drops),
        )
        entry.supervised |= bool(entry.lapsed_inspection())
        entry.required = " ".join(filter(None, [entry.size_doubt(), entry.lapsed_inspection(), entry.required]))
        if entry.slow_order_is_too_fast():
            entry.required += f" {too_fast(entry.slow_order_mph or 0)}"
        return entry

    @cached_property
    def _ranks(self) -> dict[int, int]:
        """Repaired defects are ranked too, so that a repair does not hand its `work_id` to the defect beside it."""
        network, table = self._network, self._network.records.defects
        days, tracks = network.defect_days, network.defect_places.track
        alike: dict[tuple[object, ...], list[int]] = {}
        for row in np.flatnonzero((table.defect_id == "") & np.isin(days, days[list(self._unrepaired)])).tolist():
            milepost = plainest(network.defect_post(row))
            names = (
                (table.line[row], table.track[row], table.segment_id[row]) if tracks[row] < 0 or not milepost else ()
            )
            alike.setdefault((tracks[row], *names, days[row], milepost, table.type[row]), []).append(row)

        def order(row: int) -> tuple[object, ...]:
            sizes = (-(number_or_none(each[row]) or 0) for each in (table.size_pct, table.length_in, table.depth_in))
            facts = table.rail[row], table.found_by[row], table.broken[row], table.breakout[row]
            return *sizes, *facts, -self._log.closed_days[row], repr(self._log.progress(row))

        return {
            row: rank for rows in alike.values() if len(rows) > 1 for rank, row in enumerate(sorted(rows, key=order), 1)
        }


def _required(
    rules: RuleSet, remedy: Remedy, drops: list[SpeedDrop], size_word: str, *, barred: bool, overdue: bool
) -> str:
    if not remedy.in_effect:
        return remedy.problem or TOO_SMALL
    bars_are_late = overdue and remedy.deadline_for == "joint_bars"
    notes = (note for note in remedy.in_effect if not ((barred or bars_are_late) and rules.note_asks_for_bars(note)))
    at_track_speed = not (remedy.restricts_speed or remedy.urgent)
    sentences = [
        "Joint bars are on; keep them on until the rail is repaired." * barred,
        f"The time for joint bars has run out, so fit them now, under {notes_named(list(remedy.in_effect))}."
        * bars_are_late,
        *map(rules.note_in_words, notes),
        speed_limits(remedy.speed_mph or 0, remedy.passenger_speed_mph) * remedy.restricts_speed,
        f"This track's own limit, {remedy.speed_mph:g} mph for freight, is low enough{' today' * bool(drops)}."
        * at_track_speed,
        falling_limit(drops),
        f'Its size is given only as "{size_word}", so this is the strictest remedy short of a break.' * bool(size_word),
        "This is the strictest remedy of any class of track." * remedy.strictest_class,
        "On this class of track that is advice, not a requirement." * remedy.advice_only,
    ]
    return " ".join(filter(None, sentences))


def by_urgency(defects: list[OpenDefect]) -> list[OpenDefect]:
    """Sort defects: rail that must be watched, then overdue, then those with no known remedy, then by deadline."""
    return sorted(
        defects,
        key=lambda defect: (
            not defect.supervised,
            bool(defect.lapsed_inspection()),  # a larger defect, which no inspection would free, comes before it
            not defect.overdue,
            not defect.urgent,
            defect.problem is None and defect.size_in_doubt_pct is None,
            defect.deadline or date.max,
            defect.speed_limit_mph or float("inf"),
            defect.found_on,
            post.along if (post := post_of(defect)) else 0,
            (defect.defect_id, defect.line, defect.track, defect.rail, defect.type),
            (defect.size_pct or 0, defect.length_in or 0, defect.required),
        ),
    )
