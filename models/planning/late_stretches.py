"""Joining the pieces of a segment that were late into stretches.

Positions are mileposts, and days are whole numbers.
"""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from models.numerics import TOLERANCE
from models.planning.untested import LateDays
from models.rules.search import SearchRequirement
from models.track.pieces import Piece


class LateStretch(NamedTuple):
    """A stretch that was past its lawful date for some consecutive days: its greatest extent, and all those days."""

    from_mp: float
    to_mp: float
    first_day: int
    last_day: int
    lasting: bool
    is_gap: bool  # tests left it out; otherwise the segment's test was late
    last_covered: int | None
    rule: SearchRequirement


class _Joined(NamedTuple):
    turn: int  # when it was last joined. Of two that began on one day, the earlier names the stretch's rule
    stretch: LateStretch


def days_on_long_stretches(pieces: Sequence[Piece], late: Iterable[LateDays], least_miles: float) -> list[list[int]]:
    """For each piece, the days on which it joined and left, by turns, a late stretch of more than `least_miles`.

    The whole segment counts at any length.
    """
    steps: dict[int, list[tuple[int, int]]] = {}
    for each in late:
        steps.setdefault(each.first_day, []).append((each.piece, 1))
        steps.setdefault(each.last_day + 1, []).append((each.piece, -1))
    edges = np.array([*(piece.from_mp for piece in pieces), pieces[-1].to_mp])
    times_late, counted = np.zeros(len(pieces), np.int32), np.zeros(len(pieces), bool)
    turns: list[list[int]] = [[] for _ in pieces]
    for day in sorted(steps):
        np.add.at(times_late, *np.transpose(steps[day]))
        is_late = times_late > 0
        ends = np.flatnonzero(np.diff(is_late, prepend=~is_late[0], append=~is_late[-1]))
        long_enough = (np.diff(edges[ends]) > least_miles + TOLERANCE) | (len(ends) == 2)
        counts = is_late & np.repeat(long_enough, np.diff(ends))
        for piece in np.flatnonzero(counts != counted).tolist():
            turns[piece].append(day)
        counted = counts
    return turns


def merged(stretches: Sequence[LateStretch]) -> list[LateStretch]:
    """Join the late stretches of one kind that touch on the track and overlap or follow each other in time."""
    if len(stretches) < 2:
        return list(stretches)
    in_order = list(map(_Joined._make, enumerate(sorted(stretches, key=lambda each: (each.first_day, each.from_mp)))))
    kinds = ([each for each in in_order if each.stretch.is_gap == is_gap] for is_gap in (False, True))
    joined = sorted(each for kind in kinds for each in _of_one_kind(kind))
    return sorted((each.stretch for each in joined), key=lambda each: (each.first_day, each.from_mp))


def _of_one_kind(in_order: list[_Joined]) -> list[_Joined]:
    """Goes through the days, so that each stretch need only be compared with its neighbours."""
    current: list[_Joined] = []  # those that reach the day. They cannot touch, so they are in order along the track
    ended: list[_Joined] = []  # in order of their last days
    for day, beginning in groupby(in_order, lambda each: each.stretch.first_day):
        over = [each for each in current if each.stretch.last_day < day - 1]
        ended += sorted(over, key=lambda each: each.stretch.last_day)
        current = [each for each in current if each.stretch.last_day >= day - 1]
        for turn, new in beginning:
            while joins := _take_touching(current, ended, new):
                parts = [*(each.stretch for each in sorted(joins)), new]
                new = min(parts, key=lambda each: each.first_day)._replace(
                    from_mp=min(each.from_mp for each in parts),
                    to_mp=max(each.to_mp for each in parts),
                    last_day=max(each.last_day for each in parts),
                    lasting=any(each.lasting for each in parts),
                )
            insort(current, _Joined(turn, new), key=lambda each: each.stretch.from_mp)
    return ended + current


def _take_touching(current: list[_Joined], ended: list[_Joined], new: LateStretch) -> list[_Joined]:
    """Remove from the two lists those that touch `new`, and return them."""
    low = bisect_left(current, new.from_mp - TOLERANCE, key=lambda each: each.stretch.to_mp)
    high = bisect_right(current, new.to_mp, key=lambda each: each.stretch.from_mp - TOLERANCE)
    touching, current[low:high] = current[low:high], []
    recent, apart = bisect_left(ended, new.first_day - 1, key=lambda each: each.stretch.last_day), list[_Joined]()
    for each in ended[recent:]:
        touches = each.stretch.from_mp - TOLERANCE <= new.to_mp and new.from_mp - TOLERANCE <= each.stretch.to_mp
        (touching if touches else apart).append(each)
    ended[recent:] = apart
    return touching
