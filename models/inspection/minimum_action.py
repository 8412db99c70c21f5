"""The fraction of defects that break the rail before they are repaired, and the longest times that meet a target.

A minimum action is the latest repair that a rule allows after a defect is detected. The question is that of INNOTRACK
D4.2.2, section 3. That report proposes Monte Carlo simulation; we integrate exactly, with `misses`.

Growth curves, test intervals and action times must share one time unit, which can be MGT or days.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from models.inspection.misses import (
    ActionTimes,
    PhysicalMisses,
    detectable_from_mgt,
    missed_fraction,
    missed_fraction_seconds,
)
from models.numerics import Floats

MOST_TESTS = 200  # at the shortest interval that is searched, a defect meets this many tests while detectable

_SCAN_STEP = 1.1
_SCAN_AT_ONCE = 8
_ROOT_CALLS = 12


class Library(NamedTuple):
    """A population of defects: a miss model for each growth curve, and the relative frequency of each."""

    models: Sequence[PhysicalMisses]
    weights: Sequence[float]

    @property
    def longest_life(self) -> float:
        """The life of the slowest growth curve, in the curves' time unit."""
        return max(model.growth.life_mgt for model in self.models)


def break_fraction(library: Library, intervals: Floats, action: ActionTimes) -> Floats:
    """The fraction of defects that break the rail, at each test interval and with these action times.

    It is the weighted mean of `misses.missed_fraction` over the library.
    """
    each = [missed_fraction(replace(model, action=action), intervals) for model in library.models]
    return np.asarray(np.minimum(np.average(each, axis=0, weights=library.weights), 1.0))


def longest_action(library: Library, interval: float, target: float) -> float | None:
    """The longest time from detection to repair, the same for every size, that keeps breaks within `target`.

    `target` is a fraction of all defects, and must be below 1. The result is in the unit of `interval`, and is None if
    even immediate repair misses the target.
    """
    from scipy.optimize import brentq

    def excess(wait: float) -> float:
        return float(break_fraction(library, np.array([interval]), ActionTimes((wait,)))[0]) - target

    return None if excess(0.0) > 0 else float(brentq(excess, 0.0, library.longest_life, rtol=1e-9))


def longest_interval(library: Library, action: ActionTimes, target: float) -> float | None:
    """The longest test interval that keeps the fraction of defects that break within `target`.

    The result is in the curves' time unit, and is None if no interval that was searched meets the target. The search
    scans down from long intervals because the fraction is not monotonic: if small defects may wait a long time, more
    frequent tests can lead to more breaks.
    """
    from scipy.optimize import brentq

    def excess(interval: float) -> float:
        return float(break_fraction(library, np.array([interval]), action)[0]) - target

    scan = _scan(library, target)
    for start in range(1, len(scan), _SCAN_AT_ONCE):
        met = np.flatnonzero(break_fraction(library, scan[start : start + _SCAN_AT_ONCE], action) <= target)
        if met.size:
            return float(brentq(excess, scan[start + met[0]], scan[start + met[0] - 1], rtol=1e-9))
    return None


def _scan(library: Library, target: float) -> Floats:
    """Descending intervals to try. The first is so long that more defects than the target meet no test at all."""
    longest = _SCAN_STEP * library.longest_life / (1 - target)
    window = max(model.growth.life_mgt - detectable_from_mgt(model) for model in library.models)
    shortest = max(window, 1e-9 * longest) / MOST_TESTS
    return np.geomspace(longest, shortest, int(np.log(longest / shortest) / np.log(_SCAN_STEP)) + 2)


def seconds(library: Library, intervals: Floats, actions: Sequence[ActionTimes], target: float | None) -> float:
    """The estimated processor time in seconds for `break_fraction` at every interval and action time.

    With a target, it includes `longest_action` and `longest_interval`.
    """

    def over(these: Floats, action: ActionTimes, calls: int = 1) -> float:
        return sum(missed_fraction_seconds(replace(each, action=action), these, calls=calls) for each in library.models)

    slowest = max(actions, key=lambda action: (len(action.mgt), max(action.mgt)))
    grid = len(actions) * over(intervals, slowest)
    if target is None:
        return grid
    scan = _scan(library, target)
    waits = _ROOT_CALLS * over(intervals, ActionTimes((1.0,)), calls=len(intervals))
    return grid + waits + len(actions) * over(scan, slowest, calls=len(scan) // _SCAN_AT_ONCE + _ROOT_CALLS)
