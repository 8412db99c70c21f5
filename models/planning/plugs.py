"""Used plug rails: how long each may wait for its first test in its new place (49 CFR 213.237(c)).

Days are whole numbers, positions are true distances, and tonnage is in MGT.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from models.days import LAST_DAY, days_of, earliest
from models.planning.day_ranges import DayRange, unprotected
from models.planning.defect_log import DefectLog, number_or_none
from models.planning.remedies import slow_orders_over
from models.rules.suspects_and_plugs import PlugLimit
from models.track.history import Defect, History, Period
from models.track.placed_network import PlacedNetwork
from models.track.rail_age import RelaidDefects
from models.track.spans import without

# Our own figure. Records of a defect's replacement that are this close in date are taken for one replacement.
SAME_REPLACEMENT_DAYS = 3


class UsedPlug(NamedTuple):
    """A used rail that replaced a defective one."""

    action: int  # its row in the actions table
    defect: Defect
    installed: int
    limit: PlugLimit
    was_tested: bool  # before it went in
    earlier_mgt: float | None  # between that test and its going in
    mgt_here: float | None  # up to the plan's day, or to `ended`
    lawful_until: int | None  # None if that never comes, cannot be known, or the plug never was lawful
    is_past_its_limit: bool  # on the safe reading, at the end of the plan's day
    protected: bool  # a slow order holds trains to the limit's speed on the plan's day
    tested: int | None  # the day of the first valid run over it
    ended: int | None  # that day, or the day when it was taken out
    late: list[DayRange]  # when it was certainly past its limit, with no such slow order


class UsedPlugs:
    """Finds the used plugs among a network's actions."""

    def __init__(self, network: PlacedNetwork, log: DefectLog) -> None:
        self._network, self._actions = network, network.records.actions
        self.of_defect: dict[int, list[int]] = {}  # by row of the defects, the actions that say what was put in
        for action in np.flatnonzero(self._actions.plug != "").tolist():
            if action in log.defect_of:
                self.of_defect.setdefault(log.defect_of[action], []).append(action)

    def replacements(self, defect: int) -> list[tuple[int, list[int]]]:
        """The days on which a plug went in for this defect, in order, each with its actions that call the plug used."""
        actions, by_day = self.of_defect.get(defect, []), dict[int, list[int]]()
        for day, action in sorted(zip(days_of(self._actions.date[actions]).tolist(), actions, strict=True)):
            first = next((each for each in by_day if day - each <= SAME_REPLACEMENT_DAYS), day)
            by_day.setdefault(first, []).extend([action] * (self._actions.plug[action] == "used"))
        return sorted(by_day.items())

    def on(self, history: History) -> Iterator[UsedPlug]:
        """Every used plug that went into a segment, unless its track need not be tested."""
        if not self.of_defect or (limit := self._network.policy.rules.plug_limit(history.now.use)) is None:
            return
        for defect in history.now.defects.among(self.of_defect.keys()):
            days = self.replacements(defect.record)
            for (installed, actions), (swapped, _) in zip(days, [*days[1:], (None, [])], strict=True):
                # Two records of one replacement may disagree, and then the worse counts.
                if plugs := [self._plug(each, defect, history, limit, (installed, swapped)) for each in actions]:
                    yield min(plugs, key=lambda plug: (plug.lawful_until or installed - 1, plug.was_tested))

    def _plug(
        self, action: int, defect: Defect, history: History, limit: PlugLimit, days: tuple[int, int | None]
    ) -> UsedPlug:
        """`days` are those on which it went in, and on which another plug took its place."""
        actions, as_of, now = self._actions, self._network.as_of, history.now
        installed, swapped = days
        was_tested, earlier_mgt = (
            not np.isnat(actions.plug_tested_date[action]),
            number_or_none(actions.plug_mgt[action]),
        )
        span = now.limits if math.isnan(defect.milepost) else (defect.milepost, defect.milepost)
        odometers = []
        if traffic := now.stretches:  # on the edge between two stretches, the heavier counts
            first, stop = bisect_left(traffic.edges, span[0]) - 1, bisect_right(traffic.edges, span[1])
            odometers = traffic.odometers[max(first, 0) : stop]
        tested = _first_covered(now, span, installed)
        ended = earliest(tested, self._relaid(now, defect, installed), swapped)
        last_day = as_of if ended is None else ended

        left_mgt = limit.max_mgt - (earlier_mgt or 0)
        last_within = installed - 1
        if was_tested and left_mgt >= 0:
            last_within = earliest(*(each.last_day_within(installed, left_mgt) for each in odometers)) or LAST_DAY
        # A plug whose earlier tonnage is not recorded has not been shown to be lawful, but nor is a violation certain.
        lawful_until = last_within if earlier_mgt is not None else installed - 1
        orders = [
            (order.first_day, order.lifted_day)
            for order in slow_orders_over(defect.milepost, now)
            if order.speed_mph <= limit.speed_mph
        ]
        late = [
            part
            for period in history.periods
            if (then := self._network.policy.rules.plug_limit(period.use)) and then.is_binding
            if (start := max(last_within + 1, period.first_day)) <= (end := min(last_day, period.last_day))
            for part in unprotected((start, end), orders, mended=end == ended)
        ]
        return UsedPlug(
            action=action,
            defect=defect,
            installed=installed,
            limit=limit,
            was_tested=was_tested,
            earlier_mgt=earlier_mgt,
            mgt_here=max((each.between(installed, last_day) for each in odometers), default=None),
            lawful_until=lawful_until if installed <= lawful_until < LAST_DAY else None,
            is_past_its_limit=ended is None and as_of > lawful_until,
            protected=any(first <= as_of < lifted for first, lifted in orders),
            tested=tested,
            ended=ended,
            late=_joined(late),
        )

    def _relaid(self, period: Period, defect: Defect, installed: int) -> int | None:
        """A relay of the day when the plug went in may be a record of that very plug, so it does not count."""
        if not period.relays:
            return None
        rail = self._network.rail_of(defect.record)
        day = RelaidDefects([defect.milepost], period.limits, period.relays).relaid_after(
            installed, defect.milepost, rail
        )
        return None if day == LAST_DAY else day


def _first_covered(period: Period, span: tuple[float, float], installed: int) -> int | None:
    """A run of the day when the plug went in does not count, because it most likely found the defect."""
    left = [span]
    for day in period.run_days[bisect_right(period.run_days, installed, key=lambda each: each.day) :]:
        if span[0] == span[1]:
            if any(start <= span[0] <= end for start, end in day.covered):
                return day.day
        elif not (left := without(left, day.covered)):
            return day.day
    return None


def _joined(ranges: list[DayRange]) -> list[DayRange]:
    joined: list[DayRange] = []
    for first, last in sorted(ranges):
        if joined and first == joined[-1][1] + 1:
            first = joined.pop()[0]
        joined.append((first, last))
    return joined
