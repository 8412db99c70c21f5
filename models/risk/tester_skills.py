"""Each tester's chance of finding a defect, fitted to what its passes found and what broke after them. It is our own.

Each segment's own rate is set aside, so rail that is old or bad counts neither for nor against whoever tests it. What
is left is how a segment's defects were shared out among its passes and its breaks. A trend over the years, the seasons,
and a growth life for each tester's own territory are fitted too, so that none of them passes for skill.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import ndtri, stdtrit

from models.inspection.formation import FormationCurve
from models.inspection.misses import PhysicalMisses
from models.numerics import DAYS_PER_YEAR, Floats, Ints
from models.risk.model import RiskModel
from models.risk.pass_outcomes import PASSES_REMEMBERED, OutcomeModel, PassHistory
from models.risk.season import SOLAR_DAYS
from models.track.passes import CarPass

# The spreads of our priors, all of logarithms.
_ALL_SKILLS, _OWN_SKILL, _ALL_LIVES, _TERRITORY_LIFE, _TREND_A_YEAR, _SEASON = 0.2, 0.5, 0.3, 0.1, 0.15, 0.08
_POWER_OF_AGEING = 0.2  # the spread of the error in how steeply the formation curve rises
_FEWEST_SEGMENTS = 6  # with fewer, the model's own error is the larger of the two, and needs no more widening
_MOST_STEPS, _SETTLED, _LIFE_STEP = 20, 0.01, 0.04
_MOST_PASSES = 20_000  # beyond so many, an even sample of the segments is used


class TesterSkills(NamedTuple):
    """The logarithm of each tester's skill."""

    logs: Floats
    covariances: Floats  # two of them: by the model, and by how much the segments really disagree
    defects: Floats  # that each one's passes found, or were followed by

    def contrast(self, weights: Floats) -> tuple[float, float]:
        """A weighted sum of the logarithms, and the larger of its two standard errors."""
        return float(weights @ self.logs), math.sqrt(max((self.covariances @ weights @ weights).max(), 0))


def fit_skills(
    model: RiskModel,
    curves: tuple[FormationCurve, PhysicalMisses],
    passes: Sequence[CarPass],
    shares: Sequence[tuple[int, int, float]],
    testers: int,
) -> TesterSkills | None:
    """The arguments are those of a `PassGatherer`. None if no defect came to light between two passes."""
    columns, (at, tester, share) = np.reshape(passes, (-1, 5)), np.reshape(shares, (-1, 3)).T
    covered = sparse.csr_array((share, (at.astype(int), tester.astype(int))), shape=(len(passes), testers))
    on = columns[:, 0].astype(int)
    kept = np.flatnonzero((np.bincount(on)[on] > 1) & (on % max(math.ceil(len(passes) / _MOST_PASSES), 1) == 0))
    if not len(kept):
        return None
    problem = _SkillProblem(model, curves, columns[kept], covered[kept])
    return problem.solve() if problem.seen.any() else None


class _SkillProblem:
    """An observation is the finds of a pass or the breaks after it.

    The unknowns are the skills, the network's life, each territory's life, two trends, and four terms of the season.
    """

    def __init__(
        self, model: RiskModel, curves: tuple[FormationCurve, PhysicalMisses], passes: Floats, covered: sparse.csr_array
    ) -> None:
        formation, self._outcomes = curves[0], OutcomeModel(curves[1], model.constants)
        segment, (day, mgt, found, breaks), count = passes[:, 0].astype(int), passes[:, 1:].T, len(passes)
        _, first, self._on, lengths = np.unique(segment, return_index=True, return_inverse=True, return_counts=True)
        self._history = history = _history(day, mgt, first[self._on], (first + lengths - 1)[self._on])
        self._testers = testers = covered.shape[1]
        # One more pass, by the average tester, stands for those before the records.
        self._covered = sparse.vstack([covered, sparse.csr_array(covered.sum(axis=0)[None] / covered.sum())]).tocsr()
        self._by_segment = sparse.csr_array((np.ones(2 * count), (np.tile(self._on, 2), np.arange(2 * count))))
        territory = self._by_segment[:, :count] @ covered
        territory = sparse.diags_array(1 / np.maximum(territory.sum(axis=1), 1e-12)) @ territory
        self._life_terms = sparse.hstack([sparse.csr_array(np.ones((count, 1))), territory[self._on]]).tocsr()
        # A segment's own fitted life is left out, since a poor tester would have shortened it.
        self._life_mgt = (model.life_mgt * np.exp(-model.own_lives.shift))[segment]

        life, last_mgt = model.calibration.life_mgt, history.since_mgt[:, 1]
        formed = (
            model.evidence.rates(formation, segment, mgt - 0.3 * life - last_mgt / 2, mgt - last_mgt, mgt),
            model.evidence.rates(formation, segment, mgt + history.next_mgt / 2 - life, mgt, mgt + history.next_mgt),
        )
        # Nothing is known before a segment's first pass, and the records may be incomplete after its last.
        counts = np.concatenate([np.arange(count) != first[self._on], (history.next_day > day) & bool(breaks.any())])
        self._rates = counts * np.nan_to_num(np.concatenate([model.calibration.weigh(each) for each in formed]))
        self.seen = np.concatenate([found, breaks]) * (self._rates > 0)

        days = np.concatenate([day, (day + history.next_day) / 2])
        season = np.column_stack([np.cos(math.tau * days / SOLAR_DAYS), np.sin(math.tau * days / SOLAR_DAYS)])
        is_break = (np.arange(2 * count) >= count)[:, None]
        ageing = np.log(np.where(self._rates > 0, self._rates, 1))
        trends = (days - day.mean()) / DAYS_PER_YEAR, ageing
        self._times = np.column_stack([*trends, season * ~is_break, season * is_break])

        spreads = [*[_OWN_SKILL] * testers, _ALL_LIVES, *[_TERRITORY_LIFE] * testers]
        spreads += [_TREND_A_YEAR, _POWER_OF_AGEING, *[_SEASON] * 4]
        prior, self._centre = np.diag(np.square(spreads)), np.zeros(len(spreads))
        prior[:testers, :testers] += _ALL_SKILLS**2
        # The mean of a few testers is held as firmly as that of many, since the network's fit has measured it.
        prior[:testers, :testers] -= _OWN_SKILL**2 / testers
        self._precision, self._centre[:testers] = np.linalg.inv(prior), math.log(1 - model.constants.miss)

    def solve(self) -> TesterSkills:
        """Fisher scoring."""
        point, testers = self._centre.copy(), self._testers
        for turn in range(_MOST_STEPS):
            expected, design = self._linearised(point)
            totals = np.maximum(self._totals(expected), 1e-300)
            weighted = sparse.diags_array(expected) @ design
            sums = self._by_segment @ weighted
            of_levels = sparse.csr_array(sums.T @ sparse.diags_array(1 / totals) @ sums)
            information = (design.T @ weighted).toarray() - of_levels.toarray()
            scores = self._by_segment @ (sparse.diags_array(self.seen - expected) @ design)
            covariance = np.linalg.inv(information + self._precision)
            slope = scores.sum(axis=0) - self._precision @ (point - self._centre)
            if (step := covariance @ slope) @ slope < _SETTLED:
                break
            point += step / max(1, np.abs(step).max() / 0.4) / (1 + turn // 6)
        observed = covariance @ ((scores.T @ scores).toarray() + self._precision) @ covariance
        covariances = np.array([covariance * self._dispersion(expected), observed])[:, :testers, :testers]
        covariances *= self._for_few_segments()
        defects = self._covered[:-1].T @ self.seen.reshape(2, -1).sum(axis=0)
        return TesterSkills(point[:testers], covariances, defects)

    def _linearised(self, point: Floats) -> tuple[Floats, sparse.csr_array]:
        """Each observation's expected count, given its segment's total, and the slopes of its logarithm."""
        skills, lives, times = np.split(point, [self._testers, 2 * self._testers + 1])
        by_pass = self._covered @ sparse.diags_array(np.exp(skills))
        life_mgt, earlier = self._life_mgt * np.exp(np.asarray(self._life_terms @ lives)), self._history.earlier
        now, longer = (
            self._outcomes.outcomes(self._history, by_pass.sum(axis=1), life_mgt * math.exp(step))
            for step in (0, _LIFE_STEP)
        )
        places = np.repeat(np.arange(now.mgt.size), earlier.shape[1]), np.tile(earlier.ravel(), 2)
        by_skill = sparse.csr_array(
            ((now.slopes / now.mgt[..., None]).ravel(), places), (now.mgt.size, len(earlier) + 1)
        )
        by_life = sparse.diags_array(np.log(longer.mgt / now.mgt).ravel() / _LIFE_STEP)
        terms = by_skill @ by_pass, by_life @ sparse.vstack([self._life_terms] * 2), sparse.csr_array(self._times)
        design = sparse.hstack(terms)
        expected = self._rates * now.mgt.ravel() * np.exp(self._times @ times)
        level = self._totals(self.seen) / np.maximum(self._totals(expected), 1e-300)
        return expected * np.tile(level[self._on], 2), design.tocsr()

    def _totals(self, counts: Floats) -> Floats:
        return np.asarray(self._by_segment @ counts)

    def _for_few_segments(self) -> float:
        """The factor on a variance that stands for Student's t, since a few busy segments hold most of the defects."""
        totals = self._totals(self.seen)
        count = max(float(totals.sum() ** 2 / (totals**2).sum()), _FEWEST_SEGMENTS)
        return count / (count - 1) * (float(stdtrit(count - 1, 0.975)) / float(ndtri(0.975))) ** 2

    def _dispersion(self, expected: Floats) -> float:
        """How much more the counts vary than Poisson counts would, and at least 1."""
        large = expected > 1
        return max(1.0, float(((self.seen - expected)[large] ** 2 / expected[large]).sum() / (large.sum() + 1)))


def _history(day: Floats, mgt: Floats, first: Ints, last: Ints) -> PassHistory:
    """`first` and `last` are those of each pass's segment. Earlier passes are taken as evenly spaced."""
    each = np.arange(len(day))
    earlier, following = each[:, None] - np.arange(PASSES_REMEMBERED + 1), np.minimum(each + 1, last)
    unrecorded, spacing_mgt = np.maximum(first[:, None] - earlier, 0), (mgt[last] - mgt[first]) / (last - first)
    return PassHistory(
        earlier=np.where(unrecorded > 0, len(day), earlier),
        since_mgt=mgt[:, None] - mgt[earlier + unrecorded] + unrecorded * spacing_mgt[:, None],
        day=day,
        next_day=day[following],
        next_mgt=mgt[following] - mgt,
        annual_mgt=(mgt[last] - mgt[first]) / (day[last] - day[first]) * DAYS_PER_YEAR,
    )
