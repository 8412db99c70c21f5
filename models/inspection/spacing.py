"""Divides a span into intervals of bounded length at the least total cost. `schedule` uses it to space tests.

The method is our own: dynamic programming on successively finer grids. It needs neither derivatives nor convexity. A
gradient method could stall or stop at a local minimum, because the miss models have kinks and the physical one is not
convex.
"""

from collections.abc import Callable

import numpy as np

from models.numerics import Floats

Cost = Callable[[Floats, Floats], Floats]

_FIRST_REACH = 32  # how many grid steps each cut can move in either direction
_LATER_REACH = 6
_MOST_ROUNDS = 200
_PRECISION = 1e-8  # the last step, as a share of the longest interval


def least_cost_intervals(cost: Cost, *, total: float, count: int, shortest: float, longest: float) -> Floats:
    """The lengths of `count` consecutive intervals that add up to `total` and minimise the sum of their costs.

    `cost(starts, lengths)` takes arrays. Every length is between `shortest` and `longest`, in the unit of `total`. The
    search starts from equal intervals, so `total / count` must be within those bounds.
    """
    cuts = np.linspace(0, total, count + 1)
    reach, step = _FIRST_REACH, (longest - shortest) / _FIRST_REACH
    least = np.inf
    for _ in range(_MOST_ROUNDS):
        moves, value = _best_moves(cost, cuts, np.arange(-reach, reach + 1, dtype=np.float64) * step, shortest, longest)
        improved = value < least * (1 - 1e-14)
        if improved:
            cuts, least = cuts + moves, value
        if not improved or np.abs(moves).max() < (reach - 0.5) * step:  # else the best may lie further out
            reach, step = _LATER_REACH, step / 4
        if step < _PRECISION * longest:
            break
    return _settled_on_bounds(np.diff(cuts), total, shortest, longest)


def _best_moves(cost: Cost, cuts: Floats, offsets: Floats, shortest: float, longest: float) -> tuple[Floats, float]:
    """The offset for each cut that gives the least total cost, and that cost. The two ends stay put."""
    # Axes: the interval, its start's offset, its end's offset.
    starts = cuts[:-1, None, None] + offsets[:, None]
    lengths = np.diff(cuts)[:, None, None] + (offsets - offsets[:, None])
    slack = 1e-12 * cuts[-1]
    allowed = (lengths >= shortest - slack) & (lengths <= longest + slack)
    costs = np.where(allowed, cost(np.maximum(starts, 0), np.clip(lengths, shortest, longest)), np.inf)

    unmoved = len(offsets) // 2
    to_here = np.full(len(offsets), np.inf)
    to_here[unmoved] = 0.0
    came_from = []
    for interval_costs in costs:
        totals = to_here[:, None] + interval_costs
        came_from.append(totals.argmin(axis=0))
        to_here = totals.min(axis=0)
    path = [unmoved]
    for choices in reversed(came_from):
        path.append(choices[path[-1]])
    return offsets[path[::-1]], float(to_here[unmoved])


def _settled_on_bounds(intervals: Floats, total: float, shortest: float, longest: float) -> Floats:
    """Snap a length such as 29.9999998 to its bound of 30, and share the difference among the other intervals."""
    near = 100 * _PRECISION * longest
    intervals = np.where(intervals < shortest + near, shortest, intervals)
    intervals = np.where(intervals > longest - near, longest, intervals)
    free = (intervals > shortest) & (intervals < longest)
    takers = free if free.any() else np.ones_like(free)
    intervals[takers] += (total - intervals.sum()) / takers.sum()
    return np.clip(intervals, shortest, longest)
