"""What the rules require for a defect on a day, and when that was not done in time.

The plan and the pages get every remedy from here. Days are whole numbers, and speeds are in mph.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import pairwise
from typing import Literal, NamedTuple

from models.days import LAST_DAY
from models.numerics import DAYS_PER_YEAR
from models.planning.day_ranges import unprotected
from models.planning.defect_log import DefectLog, DefectProgress, number_or_none
from models.records import DEFECT_TYPES, UNKNOWN, YES
from models.records.defect_types import possible_types
from models.records.moments import local_day, moment_range
from models.rules.remedy import ClassNotCoveredError, FoundDefect, UnmeasuredError, option_in_effect
from models.rules.rule_set import RuleSet
from models.track.history import Defect, Period, SlowOrder
from models.track.placed_network import PlacedNetwork

_MEASUREMENTS = {"size_pct": "size in %HA", "length_in": "length", "depth_in": "depth"}
_STRICTEST_TYPE = "compound_fissure"  # stands in for the type of a broken rail, if that is unknown


@dataclass(frozen=True)
class Remedy:
    """What the rules require for a defect on one day. If that cannot be worked out, `problem` says why."""

    options: tuple[tuple[str, ...], ...] = ()
    in_effect: tuple[str, ...] = ()
    supervised: bool = False
    urgent: bool = False
    speed_mph: float | None = None
    passenger_speed_mph: float | None = None
    restricts_speed: bool = False
    deadline: int | None = None
    deadline_for: str | None = None
    advice_only: bool = False  # the rules do not bind this class of track
    strictest_class: bool = False  # the track's own class could not be used
    mildest_speed_mph: float | None = None  # in that case, the highest speed that any class would allow
    problem: str | None = None


class LateRemedy(NamedTuple):
    """Consecutive days on which a defect was past its deadline, with no slow order at the speed then required."""

    first_day: int
    last_day: int
    lasting: bool
    remedy: Remedy


class SpeedDrop(NamedTuple):
    """A lower speed limit that is to come, and the action that would avert it."""

    first_day: int
    speed_mph: float
    passenger_speed_mph: float | None
    unless: Literal["barred", "inspected", "repaired", "verified"] = "repaired"


def speed_drops(remedy_for: Callable[[int], Remedy], day: int) -> list[SpeedDrop]:
    """Each fall of the speed limit in the year after a day, if nothing is done.

    Between actions a limit only falls, so halving finds them all. The deadline is tried first, as the likeliest day.
    """
    remedy = cache(remedy_for)

    def between(first: int, last: int) -> list[SpeedDrop]:
        was, now = remedy(first), remedy(last)
        if now.speed_mph is None or _speeds_of(was) == _speeds_of(now):
            return []
        if last == first + 1:
            return [SpeedDrop(last, now.speed_mph, now.passenger_speed_mph)]
        return between(first, (first + last) // 2) + between((first + last) // 2, last)

    if remedy(day).speed_mph is None or remedy(day).advice_only:
        return []
    deadline = max(remedy(day).deadline or day, day)
    days = sorted({day, deadline, deadline + 1, day + DAYS_PER_YEAR})
    return [drop for first, last in pairwise(days) for drop in between(first, last)]


def _speeds_of(remedy: Remedy) -> tuple[float | None, float | None]:
    return remedy.speed_mph, remedy.passenger_speed_mph


def remedy_on(rules: RuleSet, defect: FoundDefect, day: int, *, passenger: bool = False) -> Remedy:
    """The remedy in effect. If the rules have none for its class of track, it is the strictest that any class has."""
    if defect.type not in DEFECT_TYPES:
        if not defect.broken:
            cause = "the remedial table does not list its type" if defect.type else "its type is not recorded"
            return Remedy(problem=f"Its remedy is unknown, because {cause}.")
        defect = replace(defect, type=_STRICTEST_TYPE)
    problem = None
    if defect.track_class in rules.track_classes:
        try:
            return _for_class(rules, defect, day, passenger)
        except ClassNotCoveredError as error:
            problem = str(error)
    remedies = []
    for name in rules.track_classes:
        try:
            remedies += (
                []
                if rules.remedies_are_advice(name)
                else [_for_class(rules, replace(defect, track_class=name), day, passenger)]
            )
        except ClassNotCoveredError:
            continue
    if not remedies:
        return Remedy(problem=problem or "Its remedy is unknown, because the class of its track is unknown.")
    strictest = min(
        remedies, key=lambda each: (not each.supervised, each.deadline or LAST_DAY, each.speed_mph or math.inf)
    )
    speeds = [each.speed_mph for each in remedies if each.speed_mph is not None]
    return replace(
        strictest,
        speed_mph=min(speeds, default=None),
        mildest_speed_mph=max(speeds, default=None),
        restricts_speed=any(each.restricts_speed for each in remedies),
        strictest_class=True,
        problem=problem or strictest.problem,
    )


def strictest_of(remedies: list[Remedy]) -> Remedy:
    """Of the remedies for the types that a defect may be, the most pressing, at the lowest speeds of any."""
    speeds = [each.speed_mph for each in remedies if each.speed_mph is not None]
    passenger_speeds = [each.passenger_speed_mph for each in remedies if each.passenger_speed_mph is not None]
    return replace(
        min(remedies, key=lambda each: (not each.supervised, not each.urgent, each.deadline or LAST_DAY)),
        speed_mph=min(speeds, default=None),
        passenger_speed_mph=min(passenger_speeds, default=None),
        restricts_speed=any(each.restricts_speed for each in remedies),
    )


def _for_class(rules: RuleSet, defect: FoundDefect, day: int, passenger: bool) -> Remedy:
    advice_only = rules.remedies_are_advice(defect.track_class)
    try:
        options = rules.remedy_options(defect)
    except UnmeasuredError as error:
        return Remedy(problem=f"Its remedy is unknown, because its {_MEASUREMENTS[error.field]} is not recorded.")
    if not options:
        return Remedy(advice_only=advice_only)
    option = option_in_effect(options, barred=defect.barred)
    deadlines = {"joint_bars": None if defect.barred else option.bars_due, "inspection": option.inspection_due}
    deadline, deadline_for = min(
        ((due, name) for name, due in deadlines.items() if due is not None), default=(None, None)
    )
    return Remedy(
        options=tuple(each.notes for each in options),
        in_effect=option.notes,
        supervised=option.supervised,
        urgent=option.urgent or option.supervised,
        speed_mph=option.speed_mph(day, passenger=False),
        passenger_speed_mph=option.speed_mph(day, passenger=True) if passenger else None,
        restricts_speed=any(option.restricts_speed(day, passenger=trains) for trains in {False, passenger}),
        deadline=deadline,
        deadline_for=deadline_for,
        advice_only=advice_only,
    )


class Remedies:
    """Applies the rules to the defects in a network's records."""

    def __init__(self, network: PlacedNetwork, log: DefectLog) -> None:
        self._network, self._log = network, log
        self._days_allowed: dict[tuple[object, ...], int] = {}

    def found_defect(self, defect: Defect, state: DefectProgress, period: Period | None) -> FoundDefect:
        """A defect in one state, as the rules take it. `period` is None if it lies on no segment."""
        table, broken = self._network.records.defects, self._network.broken[defect.record]
        # Exports write 0 for a measurement that was not taken.
        unsized_break = defect.service and broken == UNKNOWN and not state.size_pct
        found = FoundDefect(
            type=table.type[defect.record],
            track_class=period.use.track_class if period else "",
            found_day=defect.day,
            found_by_test=not defect.service,
            inspected_day=state.inspected_day,
            barred=state.barred_day is not None,
            size_pct=100.0 if unsized_break else state.size_pct or None,
            length_in=state.length_in or None,
            depth_in=number_or_none(table.depth_in[defect.record]) or None,
            breakout=bool(table.breakout[defect.record] == YES),
            broken=bool(broken == YES),
        )
        if not self.is_sized_in_words(defect, state):
            return found
        # These are the largest sizes that a record can give for a rail that is not cracked through.
        return replace(found, size_pct=found.size_pct or 99, length_in=1200, depth_in=found.depth_in or 12)

    def is_sized_in_words(self, defect: Defect, state: DefectProgress) -> bool:
        """Whether all that is known of a defect's size is a word such as "Large"."""
        return bool(self._network.records.defects.size_word[defect.record]) and not (state.size_pct or state.length_in)

    def on_day(self, defect: Defect, state: DefectProgress, period: Period | None, day: int) -> Remedy:
        """The remedy for a defect in one state on that day."""
        passenger = period is not None and period.use.passenger
        rules, found = self._network.policy.rules, self.found_defect(defect, state, period)
        kinds = self._possible_types(defect)
        if len(kinds) == 1:
            return remedy_on(rules, found, day, passenger=passenger)
        return strictest_of([remedy_on(rules, replace(found, type=kind), day, passenger=passenger) for kind in kinds])

    def drops_after(self, defect: Defect, state: DefectProgress, period: Period | None, day: int) -> list[SpeedDrop]:
        """The lower speeds that a defect in one state will come under after that day, soonest first."""

        def averted(drop: SpeedDrop) -> SpeedDrop:
            def is_averted(acted: DefectProgress) -> bool:
                speeds = _speeds_of(self.on_day(defect, acted, period, drop.first_day))
                return speeds != (drop.speed_mph, drop.passenger_speed_mph)

            if is_averted(state._replace(barred_day=drop.first_day - 1)):
                return drop._replace(unless="barred")
            if is_averted(state._replace(inspected_day=drop.first_day - 1)):
                return drop._replace(unless="inspected")
            return drop

        return list(map(averted, speed_drops(partial(self.on_day, defect, state, period), day)))

    def _possible_types(self, defect: Defect) -> tuple[str, ...]:
        table = self._network.records.defects
        return possible_types(table.type[defect.record], table.type_code[defect.record])

    def late(self, defect: Defect, period: Period | None) -> Iterator[LateRemedy]:
        """Each time within a period that a defect's bars or inspection were late and no slow order made up for it."""
        as_of, log = self._network.as_of, self._log
        closed = min(int(log.closed_days[defect.record]), defect.relaid)
        first, last = defect.day, min(closed, as_of)
        if period:
            first, last = max(first, period.first_day), min(last, period.last_day)
        states = log.progress(defect.record)
        if len(states) == 1 and last <= defect.day + self._first_days_allowed(defect, states[0], period):
            return
        orders = slow_orders_over(defect.milepost, period)
        for state, following in zip(states, [*states[1:], None], strict=True):
            end = min(last, following.since) if following else last
            remedy = self.on_day(defect, state, period, end)
            if (
                remedy.deadline is None
                or remedy.advice_only
                or remedy.problem
                or self.is_sized_in_words(defect, state)  # a violation must hold whatever the size
                or len(self._possible_types(defect)) > 1  # and whatever the type
                or not (remedy.restricts_speed or remedy.urgent)
            ):
                continue
            from_finding = remedy.deadline_for == "joint_bars" or state.inspected_day == defect.day
            days = max(first, state.since, remedy.deadline + 1 + self._days_unverified(defect) * from_finding), end
            if days[0] > days[1]:
                continue
            limit = remedy.mildest_speed_mph or remedy.speed_mph or 0.0  # a violation must hold whatever the class
            slow = [(order.first_day, order.lifted_day) for order in orders if order.speed_mph <= limit]
            slow += [
                (each.since, after.since if after else LAST_DAY)
                for each, after in zip(states, [*states[1:], None], strict=True)
                if each.slow_order_mph is not None and each.slow_order_mph <= limit
            ]
            goes_on = following is None and closed > as_of
            for start, stop in unprotected(days, slow, mended=not goes_on):
                yield LateRemedy(start, stop, goes_on and stop == as_of, remedy)

    def _days_unverified(self, defect: Defect) -> int:
        """A record may have the date of the indication, but a violation counts from the verification."""
        network, zone = self._network, self._network.policy.zone
        suspect = network.suspect_links.suspect_of.get(defect.record)
        if (
            suspect is None
            or defect.day < network.days["suspects"][suspect]
            or not network.suspects.verified_at[suspect]
        ):
            return 0
        return max(local_day(moment_range(network.suspects.verified_at[suspect], zone).earliest, zone) - defect.day, 0)

    def _first_days_allowed(self, defect: Defect, state: DefectProgress, period: Period | None) -> int:
        """The days from finding such a defect to its first deadline. Most defects are alike, so it is remembered."""
        table, row = self._network.records.defects, defect.record
        facts = table.type[row], table.breakout[row], self._network.broken[row], number_or_none(table.depth_in[row])
        key = (
            *facts,
            state.size_pct,
            state.length_in,
            bool(table.size_word[row]),
            defect.service,
            period and period.use,
        )
        if key not in self._days_allowed:
            deadline = self.on_day(defect, state, period, defect.day).deadline
            self._days_allowed[key] = LAST_DAY if deadline is None else deadline - defect.day
        return self._days_allowed[key]


def slow_orders_over(milepost: float, period: Period | None) -> Sequence[SlowOrder]:
    """The slow orders that certainly cover a milepost. If it is NaN, they must cover the whole segment."""
    if period is None:
        return ()
    start, end = period.limits if math.isnan(milepost) else (milepost, milepost)
    return [order for order in period.slow_orders if order.from_mp <= start and end <= order.to_mp]


def slowest_order_over(milepost: float, period: Period | None, day: int) -> float | None:
    """The lowest speed among those slow orders that are in force on a day, or None if none is."""
    orders = slow_orders_over(milepost, period)
    return min((order.speed_mph for order in orders if order.first_day <= day < order.lifted_day), default=None)
