"""Choosing renewal jobs within a limit, by taking whichever step gains most for what it uses, again and again.

A step starts a job, lengthens one, or adds its second rail. A job lies within one segment.
"""

import heapq
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from models.numerics import TOLERANCE, Floats, Ints

BOTH_RAILS = 2  # 0 and 1 are the single rails

_LENGTHS = np.array([1, 1.5, 2, 3, 4, 6, 10, 16, 32, 64])  # that a new job may have, as multiples of the shortest
_NEARLY_AS_GOOD = 0.99  # of such steps the largest is taken, which saves many small ones


class JobTariff(NamedTuple):
    """What a job uses, in any one unit."""

    one_rail_mile: float
    both_rails_mile: float
    start: float

    def a_mile(self, rails: int) -> float:
        """For a mile of track with these rails."""
        return self.both_rails_mile if rails == BOTH_RAILS else self.one_rail_mile


class RenewalJob(NamedTuple):
    """Some adjoining cells of a segment."""

    start: int
    stop: int
    rails: int


class _Step(NamedTuple):
    merit: float
    used: float
    job: RenewalJob  # as it will be afterwards


def choose_jobs(
    gains: Sequence[Floats],
    edges: Sequence[Floats],
    shortest_miles: float,
    *,
    limit: float,
    used: JobTariff,
    weighed: JobTariff,
) -> list[list[RenewalJob]]:
    """Each segment's jobs. `gains` are by rail and cell. A step is ranked by `weighed`, and limited by `used`."""
    segments = [_SegmentJobs(*each, shortest_miles, used, weighed) for each in zip(gains, edges, strict=True)]
    # A segment's place in the queue is a bound on its merit, so that most are never looked at closely.
    queue = [(-each.most_merit, at) for at, each in enumerate(segments) if each.most_merit > 0]
    heapq.heapify(queue)
    left, fresh = limit * (1 + TOLERANCE), dict[int, _Step]()
    while queue:
        _, at = heapq.heappop(queue)
        if (step := fresh.pop(at, None)) and step.used <= left:
            left -= step.used - used.start * segments[at].take(step.job)
        if step := segments[at].best_step(left):
            fresh[at] = step
            heapq.heappush(queue, (-step.merit, at))
    return [each.jobs for each in segments]


class _SegmentJobs:
    def __init__(
        self, gains: Floats, edges: Floats, shortest_miles: float, used: JobTariff, weighed: JobTariff
    ) -> None:
        self._gains, self._edges, self._shortest, self._used, self._weighed = (
            gains,
            edges,
            shortest_miles,
            used,
            weighed,
        )
        a_mile = gains / np.maximum(np.diff(edges), TOLERANCE)
        second_rail = min(weighed.one_rail_mile, weighed.both_rails_mile / 2)
        self.most_merit, self.jobs = float(a_mile.max()) / second_rail, list[RenewalJob]()

    def take(self, job: RenewalJob) -> int:
        """Add a job, in place of any that it overlaps. Returns how many starts are saved by joining it to others."""
        apart = [each for each in self.jobs if each.stop <= job.start or job.stop <= each.start]
        joined = [each for each in apart if each.rails == job.rails and {*each[:2]} & {*job[:2]}]
        ends = [end for each in (job, *joined) for end in each[:2]]
        self.jobs = sorted(
            [*(each for each in apart if each not in joined), RenewalJob(min(ends), max(ends), job.rails)]
        )
        return len(joined)

    def best_step(self, left: float) -> _Step | None:
        """None if no step that gains anything fits in what is left."""
        so_far = np.pad(np.cumsum([*self._gains, self._gains.sum(axis=0)], axis=1), ((0, 0), (1, 0)))
        steps = [*self._new_jobs(so_far, left), *self._changes(so_far, left)]
        return max(steps, default=None)

    def _new_jobs(self, so_far: Floats, left: float) -> Iterator[_Step]:
        edges, taken = self._edges, np.zeros(len(self._edges))
        if left < self._used.start + self._shortest * self._used.one_rail_mile:
            return
        for job in self.jobs:
            taken[job.start + 1 : job.stop + 1] = 1
        stops = np.searchsorted(edges, edges[:-1] + self._shortest * _LENGTHS[:, None] - 1e-6)
        starts, stops = np.nonzero(stops < len(edges))[1], stops[stops < len(edges)]
        is_free = np.cumsum(taken)[stops] == np.cumsum(taken)[starts]
        starts, stops = starts[is_free], stops[is_free]
        for rails, gained in enumerate(so_far):
            miles = edges[stops] - edges[starts]
            used, weighed = (each.start + miles * each.a_mile(rails) for each in (self._used, self._weighed))
            yield from _best_of(gained[stops] - gained[starts], weighed, used, left, (starts, stops, rails))

    def _changes(self, so_far: Floats, left: float) -> Iterator[_Step]:
        edges, tariffs = self._edges, (self._used, self._weighed)
        for at, (start, stop, rails) in enumerate(self.jobs):
            first = self.jobs[at - 1].stop if at else 0
            last = self.jobs[at + 1].start if at + 1 < len(self.jobs) else len(edges) - 1
            had_miles, had_gain = edges[stop] - edges[start], so_far[rails, stop] - so_far[rails, start]
            starts = np.concatenate([np.arange(first, start), np.full(last - stop, start)])
            stops = np.concatenate([np.full(start - first, stop), np.arange(stop, last) + 1])
            used, weighed = ((edges[stops] - edges[starts] - had_miles) * each.a_mile(rails) for each in tariffs)
            gains = so_far[rails, stops] - so_far[rails, starts] - had_gain
            yield from _best_of(gains, weighed, used, left, (starts, stops, rails))
            if rails != BOTH_RAILS:
                more, weight = (had_miles * (each.both_rails_mile - each.one_rail_mile) for each in tariffs)
                if more <= left and (gain := so_far[1 - rails, stop] - so_far[1 - rails, start]) > 0:
                    yield _Step(gain / weight, more, RenewalJob(start, stop, BOTH_RAILS))


def _best_of(
    gains: Floats, weighed: Floats, used: Floats, left: float, jobs: tuple[Ints, Ints, int]
) -> Iterator[_Step]:
    merits = np.where(used <= left, gains / weighed, 0)
    if (best := merits.max(initial=0)) > 0:
        at = int(np.where(merits >= _NEARLY_AS_GOOD * best, gains, 0).argmax())
        yield _Step(float(merits[at]), float(used[at]), RenewalJob(int(jobs[0][at]), int(jobs[1][at]), jobs[2]))
