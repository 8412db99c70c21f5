"""Racing many candidates on common random numbers, toward the front of two figures that should both be low.

Replicate r adds to batch r mod BATCHES. Any two candidates that ran the same replicates then have a paired interval
for their difference from the batch means, and memory grows with neither the replicates nor the pairs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from models.numerics import Floats, Ints
from models.sampling.ratios import LEVEL

BATCHES = 20

# Of each one-sided comparison. It is high because a candidate meets many rivals, in several rounds.
SURE = 0.999

Flags = NDArray[np.bool_]

_SURE_ERRORS, _LEVEL_ERRORS = stdtrit(BATCHES - 1, [SURE, (1 + LEVEL) / 2]).tolist()


def batch_sums(samples: Floats, first: int) -> Floats:
    """From (replicate, candidate, figure), starting at replicate `first`, to (candidate, figure, batch)."""
    sums = np.zeros((BATCHES, *samples.shape[1:]))
    np.add.at(sums, np.arange(first, first + len(samples)) % BATCHES, samples)
    return np.moveaxis(sums, 0, -1)


def front_of(means: Floats) -> Ints:
    """The rows that no other beats, by rising first figure. Of equal rows, the earliest."""
    order = np.lexsort((means[:, 1], means[:, 0]))
    least_before = np.minimum.accumulate(np.concatenate([[np.inf], means[order, 1]]))[:-1]
    return np.asarray(order[means[order, 1] < least_before])


class Contenders(NamedTuple):
    """The candidates still racing, all after the same replicates. The figures are a cost, then a risk."""

    batch_means: Floats  # (candidate, figure, batch)
    unseen: Floats  # for each figure, what rare events that no replicate has shown might add
    tolerance: Floats  # for each figure, the share of it that is not worth telling apart
    allowed: Flags  # a candidate that is allowed never yields to one that is not
    most_risk: float  # the target

    @property
    def means(self) -> Floats:
        return np.asarray(self.batch_means.mean(axis=-1))

    def scales(self) -> Floats:
        """What each candidate's tolerances are shares of: its own figures, but for a risk that is next to nothing.

        That is judged by the target, or by the cheapest candidate's risk if that is less.
        """
        means = self.means
        return np.maximum(means, [0.0, min(self.most_risk, means[front_of(means)[0], 1])])

    def meets_target(self) -> Flags:
        """With the whole of its interval."""
        return self.means[:, 1] + self._margins(self.batch_means, _LEVEL_ERRORS)[:, 1] <= self.most_risk

    def leaders(self) -> Ints:
        """The front of them all, with that of the allowed ones."""
        allowed = np.flatnonzero(self.allowed)
        return np.union1d(front_of(self.means), allowed[front_of(self.means[allowed])])

    def contenders(self) -> Ints:
        """The leaders, and those that no leader surely matches in both figures, within the tolerance."""
        leaders, (under, over) = self.leaders(), self._surely_under_and_over()
        beaten, slack = np.zeros(len(self.allowed), dtype=bool), self.tolerance * self.scales()
        for leader in leaders.tolist():
            _, most = self._excess_of(leader)
            # The tolerance must not trade a candidate that meets the target for one that misses it.
            as_safe = under[leader] | over | (most[:, 1] <= 0)
            beaten |= (most <= slack[leader]).all(axis=1) & as_safe & (self.allowed[leader] | ~self.allowed)
        beaten[leaders] = False
        return np.flatnonzero(~beaten)

    def is_settled(self) -> bool:
        """Whether more replicates could change neither the front, beyond the tolerance, nor who meets the target."""
        leaders, (under, over) = self.leaders(), self._surely_under_and_over()
        if len(self.contenders()) > len(leaders) or not (under | over)[leaders].all():
            return False
        front, slack = front_of(self.means), self.tolerance * self.scales()
        for leader in front.tolist():
            least, _ = self._excess_of(leader)
            might_beat = (least <= 0).all(axis=1) & (least < -slack[leader]).any(axis=1)
            might_beat[leader] = False
            if might_beat[front].any():
                return False
        return True

    def _excess_of(self, rival: int) -> tuple[Floats, Floats]:
        """The least and the most by which the rival's figures exceed each candidate's."""
        gaps = self.batch_means[rival] - self.batch_means
        mean, margin = gaps.mean(axis=-1), self._margins(gaps, _SURE_ERRORS)
        return mean - margin, mean + margin

    def _surely_under_and_over(self) -> tuple[Flags, Flags]:
        risk, margin = self.means[:, 1], self._margins(self.batch_means, _SURE_ERRORS)[:, 1]
        return risk + margin <= self.most_risk, risk - margin > self.most_risk

    def _margins(self, batch_means: Floats, errors: float) -> Floats:
        return np.asarray(np.maximum(errors * batch_means.std(axis=-1, ddof=1) / BATCHES**0.5, self.unseen))


def thinned(means: Floats, front: Ints, slack: Floats, keep: int | None) -> Ints:
    """The front without the points that a kept one matches in both figures, within their slack."""
    kept = [] if keep is None else [keep]
    for point in front.tolist():
        if not (means[kept] <= means[point] + slack[point]).all(axis=1).any():
            kept.append(point)
    return front[np.isin(front, kept)]
