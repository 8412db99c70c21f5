"""How long each piece of a segment has gone untested, and on which days that broke the rules.

The rules apply to all rail, so each piece is judged from its own last valid run, by its own tonnage, under the
requirement in force on each day. A piece is a *gap* from the day when a run on it is invalid, or when a test of the
segment leaves it out. Only a gap can be answered by relaying both rails or protected by a slow order (49 CFR
213.237(h)). Days are whole numbers, as in `models.days`.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import NamedTuple

from models.days import FIRST_DAY, LAST_DAY, date_of
from models.planning.compliance import Compliance, RuleInForce
from models.planning.day_ranges import DayRange, unprotected
from models.planning.lawful_days import LawfulDays
from models.rules.search import LastTest, SearchRequirement
from models.track import coverage
from models.track.coverage import Cover
from models.track.history import History, Period
from models.track.pieces import Piece, pieces_of


class Wait(NamedTuple):
    """The time for which a piece waited for its next test."""

    clock_day: int | None  # the run or relay from which the limits count; None if there is none on record
    first_day: int
    ended: int | None  # the day of the run or relay that ended it
    tests_before: Sequence[int]


class LateDays(NamedTuple):
    """Consecutive days on which one piece was past its lawful date."""

    piece: int
    first_day: int
    last_day: int
    lasting: bool  # it is still late at the end of the plan's day
    is_gap: bool
    invalid_run: bool
    clock_day: int | None
    rule: SearchRequirement


def last_test_on(piece: Piece, day: int, earlier_days: Sequence[int] | None) -> LastTest:
    """A test of this piece on that day, as a requirement takes it."""
    return LastTest(day, partial(piece.odometer.last_day_within, day) if piece.odometer else None, earlier_days)


def _wait_after(piece: Piece, tests_done: int) -> Wait:
    tested = piece.tested
    ended = tested[tests_done] if tests_done < len(tested) else None
    if not tests_done:
        return Wait(None, FIRST_DAY, ended, [])
    return Wait(tested[tests_done - 1], tested[tests_done - 1], ended, tested[: tests_done - 1])


class UntestedTime:
    """The pieces of a segment within the limits that it had in one period."""

    def __init__(self, history: History, period: Period, compliance: Compliance, as_of: int) -> None:
        self._tests, self._period, self._as_of = history.tests, period, as_of
        self._compliance, self._policy = compliance, compliance.policy
        self.pieces = pieces_of(period)
        self._first_run = period.run_days[0].day if period.run_days else None
        self._known_waits: dict[int, list[Wait]] = {}  # by piece
        self._next_covers: dict[int, int] = {}  # by day, when the first cover that began after it was complete

    @cached_property
    def latest_start(self) -> int | None:
        """The start of the latest cover of the whole segment, or None if it has never had one."""
        latest = next(coverage.covers(self._period.run_days, self._period.limits, self._policy.coverage_fraction), None)
        return max([each.start for each in (latest, *self._tests[-1:]) if each], default=None)

    def last_wait(self, piece: Piece) -> Wait:
        """The wait that has not ended."""
        return self._waits(piece)[-1] if piece.relays else _wait_after(piece, len(piece.tested))

    def _waits(self, piece: Piece) -> list[Wait]:
        if piece.position not in self._known_waits:
            self._known_waits[piece.position] = list(self._waits_of(piece))
        return self._known_waits[piece.position]

    def _waits_of(self, piece: Piece) -> Iterator[Wait]:
        for done, ended in enumerate([*piece.tested, None]):
            wait = _wait_after(piece, done)
            while piece.relays and (answer := self._answer(piece, wait)):
                answered, laid = answer
                yield wait._replace(ended=answered)
                if answered == wait.first_day:
                    laid = self._newest_answering(piece, wait, answered, laid)
                wait = Wait(laid, answered, ended, piece.tested[:done])
            yield wait

    def _answer(self, piece: Piece, wait: Wait) -> tuple[int, int] | None:
        """The day on which relays answered a gap in this wait, and when the older rail was laid."""
        last_day = min(wait.ended or LAST_DAY, self._as_of)
        if (gap_day := self._gap_day(piece, wait)) > last_day:
            return None
        renewal = piece.renewal_after(FIRST_DAY if wait.clock_day is None else wait.clock_day)
        return (max(renewal[0], gap_day), renewal[1]) if renewal and renewal[0] <= last_day else None

    def _newest_answering(self, piece: Piece, wait: Wait, day: int, laid: int) -> int:
        """The day from which a piece's limits count, after all the renewals that answered its gap on `day`.

        `laid` is that of the first. Each of the others would make a wait of that one day, on newer rail than `wait`,
        so they can add no late day, and a binary search passes over them.
        """
        newest_possible = day
        while laid < newest_possible:
            middle = (laid + newest_possible) // 2
            answer = self._answer(piece, wait._replace(clock_day=middle))
            laid, newest_possible = (answer[1], newest_possible) if answer and answer[0] == day else (laid, middle)
        return laid

    def protections(self, piece: Piece) -> list[DayRange]:
        """The first day and the day lifted of each slow order that is slow enough to protect a gap."""
        most_mph = self._policy.rules.protecting_speed_mph
        slow = (order for order in piece.slow_orders if most_mph is not None and order.speed_mph <= most_mph)
        return [(order.first_day, order.lifted_day) for order in slow]

    def late_days(self) -> list[LateDays]:
        """When each piece was late, whatever its length."""
        found: list[LateDays] = []
        rules = self._compliance.rules_during(self._period)
        counts_tests = any(each.rule.counts_tests_by_year for each in rules)
        for position, piece in enumerate(self.pieces if rules else ()):
            is_plain = not (piece.relays or counts_tests)
            for wait in self._waits_that_may_be_late(piece, rules) if is_plain else self._waits(piece):
                end = self._as_of if wait.ended is None else wait.ended
                for first, last, rule in rules:
                    if first <= end and wait.first_day <= last and (lawful := self._lawful(piece, wait, rule)) < end:
                        days = max(lawful + 1, first, wait.first_day), min(last, end)
                        found += self._split_at_gap(position, wait, days, rule)
        return found

    def _waits_that_may_be_late(self, piece: Piece, rules: list[RuleInForce]) -> list[Wait]:
        """A quick first check, which rules out the many tests that came in time under every one of the rules."""
        tested = piece.tested
        ends, doubtful = [*tested[1:], self._as_of], []
        for each in rules:
            lawful = self._compliance.lawful_days(each.rule, piece.odometer)
            doubtful += lawful.exceeded(tested, ends)
            if not tested or self._last_day_for_a_first_run(lawful) < tested[0]:
                doubtful.append(-1)
        return [_wait_after(piece, at + 1) for at in sorted(set(doubtful))] if doubtful else []

    def _split_at_gap(self, position: int, wait: Wait, days: DayRange, rule: SearchRequirement) -> Iterator[LateDays]:
        piece, (first, last) = self.pieces[position], days
        gap_day, invalid_day = self._gap_day(piece, wait), self._invalid_day(piece, wait)
        parts = [((first, min(last, gap_day - 1)), False)]
        for start, end in ((gap_day, invalid_day - 1), (invalid_day, LAST_DAY)):
            late = max(first, start), min(last, end)
            if late[0] <= late[1]:
                parts += [
                    (each, True) for each in unprotected(late, self.protections(piece), mended=late[1] == wait.ended)
                ]
        for (start, end), is_gap in parts:
            if start <= end:
                lasting = wait.ended is None and end == self._as_of
                yield LateDays(position, start, end, lasting, is_gap, start >= invalid_day, wait.clock_day, rule)

    def _lawful(self, piece: Piece, wait: Wait, rule: SearchRequirement) -> int:
        """The last day of a wait that is not a certain breach."""
        if wait.clock_day is None:
            return self._lawful_if_never_tested(piece, wait, rule)
        if rule.counts_tests_by_year:
            # The records may have begun part of the way through their first year, so it is not judged afterwards.
            year = date_of(wait.clock_day).year
            unknown = year == date_of(self._first_run or 0).year and any(
                each.clock_day is not None and date_of(each.clock_day).year > year for each in self._waits(piece)
            )
            last = last_test_on(piece, wait.clock_day, None if unknown else wait.tests_before)
            return rule.last_day_before_certain_breach(last) or LAST_DAY
        return self._compliance.lawful_days(rule, piece.odometer)[wait.clock_day]

    def _lawful_if_never_tested(self, piece: Piece, wait: Wait, rule: SearchRequirement) -> int:
        """Rail with no test on record is late now. Looking back, nothing is known before the segment's first test."""
        last_day = self._last_day_for_a_first_run(self._compliance.lawful_days(rule, piece.odometer))
        return min(last_day, self._as_of - 1 if wait.ended is None else LAST_DAY)

    def _last_day_for_a_first_run(self, lawful: LawfulDays) -> int:
        first_test = self._tests[0].end if self._tests else LAST_DAY
        return first_test if self._first_run is None else min(first_test, lawful[self._first_run])

    def _gap_day(self, piece: Piece, wait: Wait) -> int:
        """The day from which a piece was a gap in this wait, or LAST_DAY if it never was."""
        since = FIRST_DAY if wait.clock_day is None else wait.clock_day
        if since not in self._next_covers:
            self._next_covers[since] = next((cover.day for cover in self._covers if cover.start > since), LAST_DAY)
        day = min(self._next_covers[since], self._invalid_day(piece, wait))
        return LAST_DAY if wait.ended is not None and day >= wait.ended and wait.ended in piece.tested else day

    def _invalid_day(self, piece: Piece, wait: Wait) -> int:
        since = FIRST_DAY if wait.clock_day is None else wait.clock_day
        return piece.invalid[bisect_right(piece.invalid, since)] if piece.invalid[-1:] > [since] else LAST_DAY

    @cached_property
    def _covers(self) -> list[Cover]:
        own = coverage.covers(self._period.run_days, self._period.limits, self._policy.coverage_fraction)
        return sorted({*own, *(Cover(test.complete, test.start) for test in self._tests)})
