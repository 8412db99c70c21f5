"""Statistical racing: deciding which of many simulated candidates are still worth more replicates.

Each candidate has a cost and a risk, and both should be low. The aim is the Pareto front: the candidates that no other
beats in both. The rules for dropping candidates and for stopping are our own.

All candidates run on common random numbers, and replicate r is added to batch r mod BATCHES. The batch means then give
a paired confidence interval for the difference between any two candidates, in memory that grows with neither the number
of replicates nor the number of pairs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from models.numerics import Floats, Ints
from models.sampling.ratios import LEVEL

BATCHES = 20

# The confidence level of each one-sided comparison. It is high because a candidate is compared with many rivals in
# several rounds, and each comparison is a chance to drop it wrongly.
SURE = 0.999

Flags = NDArray[np.bool_]

_SURE_ERRORS, _LEVEL_ERRORS = stdtrit(BATCHES - 1, [SURE, (1 + LEVEL) / 2]).tolist()


def batch_sums(samples: Floats, first: int) -> Floats:
    """Sum samples shaped (replicate, candidate, figure) into batches shaped (candidate, figure, batch).

    `first` is the number of the first replicate in `samples`.
    """
    sums = np.zeros((BATCHES, *samples.shape[1:]))
    np.add.at(sums, np.arange(first, first + len(samples)) % BATCHES, samples)
    return np.moveaxis(sums, 0, -1)


def front_of(means: Floats) -> Ints:
    """The indices of the rows of (cost, risk) on the Pareto front, by rising cost. Of equal rows, the first is kept."""
    order = np.lexsort((means[:, 1], means[:, 0]))
    least_before = np.minimum.accumulate(np.concatenate([[np.inf], means[order, 1]]))[:-1]
    return np.asarray(order[means[order, 1] < least_before])


class Contenders(NamedTuple):
    """The candidates that are still in the race. All have run the same replicates. The figures are cost, then risk."""

    batch_means: Floats  # (candidate, figure, batch)
    unseen: Floats  # for each figure, how much might be added by rare events that no replicate has yet shown
    tolerance: Floats  # for each figure, the relative difference that is too small to matter
    allowed: Flags  # which candidates meet the constraints; these are never dropped for one that does not
    most_risk: float  # the target for the risk

    @property
    def means(self) -> Floats:
        """Each candidate's mean cost and risk, shaped (candidate, figure)."""
        return np.asarray(self.batch_means.mean(axis=-1))

    def scales(self) -> Floats:
        """The values that the relative tolerances multiply, shaped (candidate, figure).

        They are the candidate's own means, except that the scale of the risk has a floor, so that tiny risks are not
        told apart. The floor is the target, or the risk of the cheapest candidate if that is lower.
        """
        means = self.means
        return np.maximum(means, [0.0, min(self.most_risk, means[front_of(means)[0], 1])])

    def meets_target(self) -> Flags:
        """For each candidate, whether the whole 95% confidence interval of its risk is within the target."""
        return self.means[:, 1] + self._margins(self.batch_means, _LEVEL_ERRORS)[:, 1] <= self.most_risk

    def leaders(self) -> Ints:
        """The indices of the candidates on the overall Pareto front, or on the front of the allowed candidates."""
        allowed = np.flatnonzero(self.allowed)
        return np.union1d(front_of(self.means), allowed[front_of(self.means[allowed])])

    def contenders(self) -> Ints:
        """The indices of the candidates that should stay in the race.

        A candidate is dropped if it is not a leader and some leader is, with confidence SURE, at least as good in both
        figures, within the tolerance.
        """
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
        """Whether the race can stop.

        It can if more replicates would change neither the front, by more than the tolerance, nor which leaders meet the
        target.
        """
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
        """Lower and upper confidence bounds on how far the rival's figures exceed each candidate's."""
        gaps = self.batch_means[rival] - self.batch_means
        mean, margin = gaps.mean(axis=-1), self._margins(gaps, _SURE_ERRORS)
        return mean - margin, mean + margin

    def _surely_under_and_over(self) -> tuple[Flags, Flags]:
        risk, margin = self.means[:, 1], self._margins(self.batch_means, _SURE_ERRORS)[:, 1]
        return risk + margin <= self.most_risk, risk - margin > self.most_risk

    def _margins(self, batch_means: Floats, errors: float) -> Floats:
        return np.asarray(np.maximum(errors * batch_means.std(axis=-1, ddof=1) / BATCHES**0.5, self.unseen))


def thinned(means: Floats, front: Ints, slack: Floats, keep: int | None) -> Ints:
    """The front without its near-duplicates: points that a retained point matches in both figures, within `slack`.

    `slack` is in the units of `means` and has the same shape. The point `keep`, if given, is always retained.
    """
    kept = [] if keep is None else [keep]
    for point in front.tolist():
        if not (means[kept] <= means[point] + slack[point]).all(axis=1).any():
            kept.append(point)
    return front[np.isin(front, kept)]
