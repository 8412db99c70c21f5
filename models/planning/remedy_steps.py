"""What one defect needed on each day that it was in the track, beside what was done. Days are whole numbers."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby
from typing import NamedTuple

from models.days import LAST_DAY
from models.planning.defect_log import DefectLog, DefectProgress
from models.planning.remedies import Remedies, Remedy, slow_orders_over
from models.track.history import Defect, History, Period


class SpeedHeld(NamedTuple):
    """A slow order over a defect, from the table of slow orders or from an action."""

    first_day: int
    lifted_day: int
    speed_mph: float


class SpeedNeeded(NamedTuple):
    """Consecutive days with one speed limit, and the slow orders that were slow enough on any of them."""

    first_day: int
    last_day: int
    remedy: Remedy
    orders: list[SpeedHeld]
    other_orders: list[SpeedHeld]  # those that were too fast, or that came only on the day of its repair


class DeadlineSet(NamedTuple):
    """One deadline for joint bars or an inspection."""

    remedy: Remedy
    last_day: int | None  # when an action ended it; None if none has
    was_late: bool  # with no slow order to make up for it


class RemedySteps:
    """`history` is None for a defect on no segment."""

    def __init__(self, remedies: Remedies, log: DefectLog, defect: Defect, history: History | None, as_of: int) -> None:
        self._remedies, self._defect, self._history, self._as_of = remedies, defect, history, as_of
        self._states = log.progress(defect.record)
        closed = min(int(log.closed_days[defect.record]), defect.relaid)
        self.closed = closed if closed <= as_of else None

    def first_remedy(self) -> Remedy:
        """The remedy on the day when it was found, before anything was done."""
        return self._remedy(self._states[0], self._defect.day)

    def speeds(self) -> list[SpeedNeeded]:
        """Each speed limit that it came under, up to the day before its repair."""
        end = self._as_of if self.closed is None else self.closed - 1
        spells = [
            spell
            for state, last in self._until_the_next()
            for spell in _alike_days(partial(self._remedy, state), state.since, min(last - 1, end))
        ]
        needed, held = [], self._speeds_held()
        for speed, alike in groupby(spells, lambda spell: _limit_of(spell[2])):
            run = list(alike)
            if speed is not None:
                first, last = run[0][0], run[-1][1]
                orders = [
                    each
                    for each in held
                    if each.speed_mph <= speed and each.first_day <= last and first < each.lifted_day
                ]
                until = last + 1 if last + 1 == self.closed else last
                others = [
                    each for each in held if each not in orders and each.first_day <= until and first < each.lifted_day
                ]
                needed.append(SpeedNeeded(first, last, run[0][2], orders, others))
        return needed

    def deadlines(self) -> list[DeadlineSet]:
        """Each deadline that it came under. There is none if it was repaired on the day when it was found."""
        if self.closed == self._defect.day:
            return []
        periods: list[Period | None] = [*self._history.periods] if self._history else [None]
        late = {_deadline_of(each.remedy) for period in periods for each in self._remedies.late(self._defect, period)}
        remedies = [(self._remedy(state, state.since), last) for state, last in self._until_the_next()]
        found = []
        for deadline, alike in groupby(remedies, lambda each: _deadline_of(each[0])):
            *_, (remedy, last) = alike
            if remedy.deadline is not None:
                found.append(DeadlineSet(remedy, None if last == LAST_DAY else last, deadline in late))
        return found

    def _until_the_next(self) -> Iterator[tuple[DefectProgress, int]]:
        """Each state with the day on which the next began, or LAST_DAY."""
        return zip(self._states, [*(each.since for each in self._states[1:]), LAST_DAY], strict=True)

    def _remedy(self, state: DefectProgress, day: int) -> Remedy:
        return self._remedies.on_day(self._defect, state, self._history.period_on(day) if self._history else None, day)

    def _speeds_held(self) -> list[SpeedHeld]:
        orders = slow_orders_over(self._defect.milepost, self._history.now if self._history else None)
        held = [SpeedHeld(each.first_day, each.lifted_day, each.speed_mph) for each in orders]
        for speed, alike in groupby(self._until_the_next(), lambda each: each[0].slow_order_mph):
            states = list(alike)
            held += [SpeedHeld(states[0][0].since, states[-1][1], speed)] if speed is not None else []
        return sorted(held)


def _limit_of(remedy: Remedy) -> float | None:
    return remedy.speed_mph if remedy.restricts_speed and not remedy.advice_only else None


def _deadline_of(remedy: Remedy) -> tuple[int | None, str | None]:
    return remedy.deadline, remedy.deadline_for


def _alike_days(remedy_on: Callable[[int], Remedy], first: int, last: int) -> Iterator[tuple[int, int, Remedy]]:
    """Ranges of days that each have one speed limit. Between actions a limit only falls, so halving finds them all."""
    if first > last:
        return
    if _limit_of(remedy := remedy_on(first)) == _limit_of(remedy_on(last)):
        yield first, last, remedy
    else:
        yield from _alike_days(remedy_on, first, (first + last) // 2)
        yield from _alike_days(remedy_on, (first + last) // 2 + 1, last)
