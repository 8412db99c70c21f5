"""How much worse than the rest of its segment each short cell of rail is. The method is our own.

Along a segment, the track passes from one hidden state to another: ordinary, or so many times as bad, on one rail or on
both. How much of the network is bad, how bad, and for how long a stretch, is fitted to the whole network. So where
defects bunch no more than chance explains, a bunch counts for little.
"""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from models.numerics import Floats

_LEVELS, _RAILS_AFFECTED = np.array([2.0, 4, 8, 16, 32]), {(1, 1): 0.5, (1, 0): 0.25, (0, 1): 0.25}
# By rail and state, the factor on the rate. The first state is ordinary track.
_FACTORS = np.array([(1, 1), *(level ** np.array(rails) for rails in _RAILS_AFFECTED for level in _LEVELS)]).T
# The candidates: the share of track that is bad, a state's mean miles, and the power by which worse states are rarer.
_HABITS = np.array(list(product((0.0003, 0.003, 0.01, 0.03, 0.1, 0.25), (0.3, 1.0, 3.0), (0.3, 2.0))))
_ROUNDS, _MOST_FITTED, _BATCH = 3, 100, 300
_LEVEL_STRENGTH = 3.0  # the weight of the network's rate in a segment's ordinary rate, as a number of defects


class CellCounts(NamedTuple):
    """One segment's cells."""

    expected: Floats  # by rail and cell: the defects at the network's rate for its age and curve
    seen: Floats  # in the first rail, in the second, and in either


class CellFactors(NamedTuple):
    """By rail and cell, the mean and the standard deviation of the factor on the segment's ordinary rate."""

    mean: Floats
    spread: Floats


def cell_factors(segments: Sequence[CellCounts], cell_miles: float) -> list[CellFactors]:
    """Each segment's factors, given its defects and the habits of the whole network."""
    if not segments:
        return []
    fitted = _Batch(segments[:: -(-len(segments) // _MOST_FITTED)], cell_miles)
    for _ in range(_ROUNDS):
        habit = _HABITS[fitted.log_likelihoods(_HABITS).argmax()]
        factors = fitted.refined(habit)
    if len(factors) == len(segments):
        return factors
    factors = []
    for start in range(0, len(segments), _BATCH):
        batch = _Batch(segments[start : start + _BATCH], cell_miles)
        factors += [batch.refined(habit) for _ in range(_ROUNDS)][-1]
    return factors


class _Batch:
    """Some segments side by side, padded with empty cells. Arrays are by cell, then segment."""

    def __init__(self, segments: Sequence[CellCounts], cell_miles: float) -> None:
        self._cell_miles, self._lengths = cell_miles, [each.seen.shape[1] for each in segments]
        padded = np.zeros((max(self._lengths), len(segments), 5))
        for at, each in enumerate(segments):
            padded[: self._lengths[at], at] = np.vstack(each).T
        self._expected, self._seen = padded[..., :2], padded[..., 2:]
        shares = (self._expected + 1e-12) / (self._expected + 1e-12).sum(axis=2, keepdims=True)
        self._of_counts = self._seen[..., :2] @ np.log(_FACTORS) + self._seen[..., 2:] * np.log(shares @ _FACTORS)
        self._level = self._ordinary_level(np.ones(2))

    def log_likelihoods(self, habits: Floats) -> Floats:
        """Of the batch's defects under each of these habits, up to a constant."""
        stay, shares = self._chain(habits)
        belief, total = shares, np.zeros(len(habits))
        for chances in self._chances():
            belief = belief * chances
            scale = belief.sum(axis=2, keepdims=True)
            total += np.log(scale).sum(axis=(1, 2))
            belief = stay / scale * belief + (1 - stay) * shares
        return total

    def refined(self, habit: Floats) -> list[CellFactors]:
        """The factors, by the forward-backward algorithm. Each call also revises the segments' ordinary rates."""
        stay, shares = (each[0] for each in self._chain(habit[None]))
        chances = self._chances()
        states, belief, later = np.empty_like(chances), shares, np.ones(chances.shape[1:])
        for cell, chance in enumerate(chances):
            states[cell] = belief = _normalised(belief * chance)
            belief = stay * belief + (1 - stay) * shares
        for cell in reversed(range(len(chances))):
            states[cell] *= later
            later = _normalised(later * chances[cell])
            later = stay * later + (1 - stay) * (later * shares).sum(axis=1, keepdims=True)
        states = _normalised(states)
        mean = states @ _FACTORS.T
        spread = np.sqrt(np.maximum(states @ _FACTORS.T**2 - mean**2, 0))
        self._level = self._ordinary_level(mean)
        return [CellFactors(mean[:n, at].T.copy(), spread[:n, at].T.copy()) for at, n in enumerate(self._lengths)]

    def _ordinary_level(self, factors: Floats) -> Floats:
        expected = (self._expected * factors).sum(axis=(0, 2))
        return np.asarray((_LEVEL_STRENGTH + self._seen.sum(axis=(0, 2))) / (_LEVEL_STRENGTH + expected))

    def _chances(self) -> Floats:
        """The Poisson chance of each cell's defects in each state, over that in its likeliest state."""
        logs = self._of_counts - self._level[:, None] * (self._expected @ _FACTORS)
        return np.asarray(np.exp(logs - logs.max(axis=2, keepdims=True)))

    def _chain(self, habits: Floats) -> tuple[Floats, Floats]:
        """By habit, the chance that a state lasts through a cell, and the chances of the state that follows it."""
        bad, miles, rarity = habits.T[..., None]
        by_level = bad * _normalised(_LEVELS**-rarity)
        shares = np.hstack([1 - bad, *(share * by_level for share in _RAILS_AFFECTED.values())])
        return np.exp(-self._cell_miles / miles)[:, None], shares[:, None]


def _normalised(weights: Floats) -> Floats:
    return np.asarray(weights / weights.sum(axis=-1, keepdims=True))
