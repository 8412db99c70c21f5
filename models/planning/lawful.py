"""A segment against the testing rules: its last lawful day, its gaps, and every time that it was in breach.

A stretch counts only if it is longer than `least_gap_miles`, since a shorter one may be a rounding of mileposts. A
stretch whose run was invalid counts at any length. Positions are mileposts, and days are whole numbers.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from models.days import FIRST_DAY, LAST_DAY
from models.numerics import TOLERANCE
from models.planning.compliance import Compliance
from models.planning.late_stretches import LateStretch, days_on_long_stretches, merged
from models.planning.policy import PlanPolicy
from models.planning.untested import LateDays, UntestedTime, Wait, last_test_on
from models.rules.search import SearchRequirement
from models.track.coverage import TEST_DAYS
from models.track.history import History
from models.track.pieces import Piece, adjoining, span_of
from models.track.spans import Span, first_on_any_stretch

LEAST_SKIP_MILES = 0.01  # a stretch this long that two tests have both left out is no rounding


class Gap(NamedTuple):
    """An untested stretch. `last_covered` is None if some of it has never been tested."""

    from_mp: float
    to_mp: float
    last_covered: int | None
    invalid_run: bool
    lawful_until: int | None
    overdue: bool
    protected: bool  # all of it is under a slow order that makes it lawful
    protected_until: int | None  # the last day of that, if the order is due to be lifted


class Lawfulness:
    """One segment's compliance with the testing rules on the day `as_of`, and before it."""

    def __init__(self, history: History, compliance: Compliance, as_of: int, policy: PlanPolicy) -> None:
        self._history, self._as_of, self._policy = history, as_of, policy
        self.rule = compliance.rule_on(as_of)
        stretches = []
        for period in history.periods:
            self._now = untested = UntestedTime(history, period, compliance, as_of)
            late = untested.late_days()
            self._late_now = self._long_enough(untested.pieces, [each for each in late if each.lasting])
            lasting = {each.piece for each in self._late_now}
            for each in self._on_long_stretches(untested.pieces, late):
                piece, still = untested.pieces[each.piece], each.lasting and each.piece in lasting
                days = each.first_day, each.last_day
                stretches.append(
                    LateStretch(piece.from_mp, piece.to_mp, *days, still, each.is_gap, each.clock_day, each.rule)
                )
        self.late_stretches = merged(stretches)
        self.in_breach = bool(self._late_now)
        self._waits = list(map(self._now.last_wait, self._now.pieces))

    def last_lawful_day(self, rule: SearchRequirement | None = None) -> int | None:
        """The last day for the next test, on whichever stretch reaches its limit first. Gaps have their own days.

        By default it is under the segment's own requirement, and under any stricter one that has been announced.
        """
        start = self._now.latest_start
        if start is None:
            return None
        by_year = self.rule and self.rule.counts_tests_by_year

        def tested_on(piece: Piece, wait: Wait) -> Sequence[int]:
            if piece.tested[-1:] >= [start]:
                return piece.tested
            # Where tests are counted by the year, crediting a gap with the segment's tests could put the date off.
            is_open_gap = (wait.clock_day or start) < start and self._protection_ends(piece) <= self._as_of
            if by_year and is_open_gap and piece.tested:
                return piece.tested
            return sorted({*piece.tested, *(test.start for test in self._history.tests), start})

        days = list(map(tested_on, self._now.pieces, self._waits))
        return self._first_to_run_out(range(len(days)), days, rule)

    def gaps(self) -> list[Gap]:
        """The stretches with no valid run since the last test began, and those whose last run was invalid."""
        pieces, since = self._now.pieces, self._now.latest_start
        if since is None:
            since = max((day for piece in pieces for day in piece.tested[-1:]), default=FIRST_DAY) - TEST_DAYS + 1
        clocks = [FIRST_DAY - TEST_DAYS if wait.clock_day is None else wait.clock_day for wait in self._waits]
        invalid = [piece.invalid[-1:] > [clock] for piece, clock in zip(pieces, clocks, strict=True)]
        untested = (at for at, clock in enumerate(clocks) if clock < since or invalid[at])
        late, gaps = {each.piece for each in self._late_now}, []
        for group in adjoining(untested):
            failed = [at for at in group if invalid[at]]
            if not failed and not self._counts(pieces, group):
                continue
            oldest = int(
                min([self._on_any_stretch(group, clocks[group.start : group.stop]), *(clocks[at] for at in failed)])
            )
            never = oldest < FIRST_DAY
            days = [[*self._waits[at].tests_before, max(clocks[at], oldest)] for at in group]
            lawful = None if never else self._first_to_run_out(group, days, None, [at - group.start for at in failed])
            lifted = min(self._protection_ends(pieces[at]) for at in group)
            slowed = lifted > self._as_of
            overdue = never and not slowed if self.rule is None else not late.isdisjoint(group)
            covered = None if never else oldest
            protected = slowed and not overdue
            until = lifted - 1 if protected and lifted < LAST_DAY else None
            gaps.append(Gap(*span_of(pieces, group), covered, bool(failed), lawful, overdue, protected, until))
        return gaps

    def skipped_twice(self) -> list[Span]:
        """The stretches, however short, that each of the last two tests left out and that no slow order protects."""
        if len(self._history.tests) < 2:
            return []
        pieces, since = self._now.pieces, self._history.tests[-2].start
        skipped = (
            at
            for at, wait in enumerate(self._waits)
            if (wait.clock_day is None or wait.clock_day < since) and self._protection_ends(pieces[at]) <= self._as_of
        )
        spans = (span_of(pieces, group) for group in adjoining(skipped))
        return [(start, end) for start, end in spans if end - start >= LEAST_SKIP_MILES - TOLERANCE]

    def _first_to_run_out(
        self,
        group: range,
        tested: Sequence[Sequence[int]],
        rule: SearchRequirement | None,
        at_any_length: Sequence[int] = (),
    ) -> int | None:
        """The last lawful day of some adjoining pieces, each tested on its own list of days."""

        def under(requirement: SearchRequirement | None) -> int:
            if requirement is None:
                return LAST_DAY
            days: list[int] = []
            before = None
            for at, own in zip(group, tested, strict=True):
                piece = self._now.pieces[at]
                alike = own if requirement.counts_tests_by_year else own[-1], id(piece.odometer)
                if alike != before:  # most pieces are like the one before them
                    day, before = requirement.last_lawful_day(last_test_on(piece, own[-1], own[:-1])) or LAST_DAY, alike
                days.append(day)
            return min([int(self._on_any_stretch(group, days)), *(days[at] for at in at_any_length)])

        last_day = under(rule or self.rule)
        for first_day, use in self._history.announced if rule is None else ():
            last_day = min(last_day, max(under(self._policy.rules.requirement_if_known(use)), first_day - 1))
        return None if last_day >= LAST_DAY else last_day

    def _on_any_stretch(self, group: range, days: Sequence[int]) -> float:
        return first_on_any_stretch([self._now.pieces[at].miles for at in group], days, self._policy.least_gap_miles)

    def _protection_ends(self, piece: Piece) -> int:
        """The day when the last slow order that protects a piece is lifted. It is past if there is none."""
        return max((lifted for _, lifted in self._now.protections(piece)), default=FIRST_DAY)

    def _counts(self, pieces: Sequence[Piece], group: range) -> bool:
        start, end = span_of(pieces, group)
        return end - start > self._policy.least_gap_miles + TOLERANCE or len(group) == len(pieces)

    def _long_enough(self, pieces: Sequence[Piece], together: Sequence[LateDays]) -> list[LateDays]:
        """Of pieces that were late on the same day, those that count."""
        groups = adjoining(sorted({each.piece for each in together}))
        counting = {at for group in groups if self._counts(pieces, group) for at in group}
        return [each for each in together if each.piece in counting or each.invalid_run]

    def _on_long_stretches(self, pieces: Sequence[Piece], late: list[LateDays]) -> Iterator[LateDays]:
        """The days on which each piece was late as part of a stretch that counts."""
        turns: list[list[int]] = []
        for each in late:
            if each.invalid_run or self._counts(pieces, range(each.piece, each.piece + 1)):
                yield each
                continue
            turns = turns or days_on_long_stretches(pieces, late, self._policy.least_gap_miles)
            own = turns[each.piece]
            for at in range(bisect_right(own, each.first_day) // 2 * 2, bisect_right(own, each.last_day), 2):
                first, after = max(own[at], each.first_day), min(own[at + 1], each.last_day + 1)
                yield each._replace(first_day=first, last_day=after - 1, lasting=each.lasting and after > self._as_of)
