"""The share of defects that break, for a weighted library of growth curves, and its two inverses.

INNOTRACK D4.2.2, section 3. Tonnage and days are alike here: the curves, intervals and waits share one clock.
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

MOST_TESTS = 200  # the shortest interval searched gives a detectable defect this many tests

_SCAN_STEP = 1.1
_SCAN_AT_ONCE = 8
_ROOT_CALLS = 12


class Library(NamedTuple):
    models: Sequence[PhysicalMisses]
    weights: Sequence[float]

    @property
    def longest_life(self) -> float:
        return max(model.growth.life_mgt for model in self.models)


def break_fraction(library: Library, intervals: Floats, action: ActionTimes) -> Floats:
    each = [missed_fraction(replace(model, action=action), intervals) for model in library.models]
    return np.asarray(np.minimum(np.average(each, axis=0, weights=library.weights), 1.0))


def longest_action(library: Library, interval: float, target: float) -> float | None:
    """One wait for every size. None if even immediate action misses the target."""
    from scipy.optimize import brentq

    def excess(wait: float) -> float:
        return float(break_fraction(library, np.array([interval]), ActionTimes((wait,)))[0]) - target

    return None if excess(0.0) > 0 else float(brentq(excess, 0.0, library.longest_life, rtol=1e-9))


def longest_interval(library: Library, action: ActionTimes, target: float) -> float | None:
    """None if no interval down to the shortest searched meets the target.

    It scans down from above, because where small defects wait long, testing more often can break more rails.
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
    """Falling, from an interval so long that too many defects meet no test at all."""
    longest = _SCAN_STEP * library.longest_life / (1 - target)
    window = max(model.growth.life_mgt - detectable_from_mgt(model) for model in library.models)
    shortest = max(window, 1e-9 * longest) / MOST_TESTS
    return np.geomspace(longest, shortest, int(np.log(longest / shortest) / np.log(_SCAN_STEP)) + 2)


def seconds(library: Library, intervals: Floats, actions: Sequence[ActionTimes], target: float | None) -> float:
    """Estimated time for the grid, and with a target for its inverses too."""

    def over(these: Floats, action: ActionTimes, calls: int = 1) -> float:
        return sum(missed_fraction_seconds(replace(each, action=action), these, calls=calls) for each in library.models)

    slowest = max(actions, key=lambda action: (len(action.mgt), max(action.mgt)))
    grid = len(actions) * over(intervals, slowest)
    if target is None:
        return grid
    scan = _scan(library, target)
    waits = _ROOT_CALLS * over(intervals, ActionTimes((1.0,)), calls=len(intervals))
    return grid + waits + len(actions) * over(scan, slowest, calls=len(scan) // _SCAN_AT_ONCE + _ROOT_CALLS)
